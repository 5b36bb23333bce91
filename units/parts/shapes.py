"""What a symbol is made of: strokes, ports, and the poses in which it may be drawn. In pixels, with y downwards."""

from __future__ import annotations

import itertools
import math
import random
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

Point = tuple[float, float]
Box = tuple[float, float, float, float]  # left, top, right, bottom
Turn = tuple[int, int, int, int]  # a matrix, by rows

TRACK = 12  # between the ports on one side
MOST_POSES = 160
SHAFT_IN, SHAFT_OUT = "<shaft", "shaft>"  # a machine's ports here: a train is drawn as one shaft through them all
INK, METAL, FLAME = "#222", "#e4e7eb", "#f28c1b"
_AWAY = {"N": (0, -1), "E": (1, 0), "S": (0, 1), "W": (-1, 0)}

UPRIGHT: list[Turn] = [(1, 0, 0, 1), (-1, 0, 0, 1)]
ONCE = UPRIGHT[:1]
LEVEL: list[Turn] = [*UPRIGHT, (1, 0, 0, -1), (-1, 0, 0, -1)]
ANY_WAY: list[Turn] = [*LEVEL, (0, 1, 1, 0), (0, -1, 1, 0), (0, 1, -1, 0), (0, -1, -1, 0)]


class Stroke(NamedTuple):
    """`kind` is an SVG element. `fill` and `line` are colours, or the name of a port, for that of its medium."""

    kind: str
    points: tuple[Point, ...]
    fill: str = "none"
    line: str = ""
    radius: float = 0
    text: str = ""


class Nozzle(NamedTuple):
    """Where a line meets a symbol's box, and the step that leads away from it."""

    x: float
    y: float
    dx: int
    dy: int


class Seat(NamedTuple):
    """A place that a port may take: a side by the compass, an offset along it, and how much it is disliked."""

    side: str
    offset: int = 0
    cost: int = 0


@dataclass(frozen=True)
class Pose:
    strokes: tuple[Stroke, ...]
    box: Box
    nozzles: Mapping[str, Nozzle]
    cost: int = 0

    def turned(self, turn: Turn, cost: int = 0) -> Pose:
        def to(x: float, y: float) -> Point:
            return turn[0] * x + turn[1] * y, turn[2] * x + turn[3] * y

        return Pose(
            tuple(stroke._replace(points=tuple(to(*point) for point in stroke.points)) for stroke in self.strokes),
            bounds([to(*self.box[:2]), to(*self.box[2:])]),
            {port: Nozzle(*to(n.x, n.y), *map(int, to(n.dx, n.dy))) for port, n in self.nozzles.items()},
            self.cost + cost,
        )


def bounds(points: Iterable[Point]) -> Box:
    xs, ys = zip(*points, strict=True)
    return min(xs), min(ys), max(xs), max(ys)


def _paired(numbers: Sequence[float]) -> tuple[Point, ...]:
    return tuple(zip(numbers[::2], numbers[1::2], strict=True))


def polygon(*numbers: float, fill: str = "#fff", line: str = "") -> Stroke:
    return Stroke("polygon", _paired(numbers), fill, line)


def polyline(*numbers: float, line: str = "") -> Stroke:
    return Stroke("polyline", _paired(numbers), line=line)


def rectangle(left: float, top: float, right: float, bottom: float, fill: str = "#fff") -> Stroke:
    return polygon(left, top, right, top, right, bottom, left, bottom, fill=fill)


def circle(x: float, y: float, radius: float, fill: str = "#fff", line: str = "") -> Stroke:
    return Stroke("circle", ((x, y),), fill, line, radius)


def letters(x: float, y: float, text: str, size: float) -> Stroke:
    return Stroke("text", ((x, y),), radius=size, text=text)


def arc(x: float, y: float, rx: float, ry: float, start: float, end: float) -> list[float]:
    """The coordinates along an ellipse, clockwise in degrees from the east."""
    angles = [math.radians(start + (end - start) * i / 12) for i in range(13)]
    return [round(c, 1) for a in angles for c in (x + rx * math.cos(a), y + ry * math.sin(a))]


def seats(sides: str, offsets: Sequence[int] = (0,), cost: int = 0) -> list[Seat]:
    return [Seat(side, offset, cost) for side in sides for offset in offsets]


THROUGH = {"inlet": seats("W"), "outlet": seats("E")}


def numbered(name: str, count: int) -> list[str]:
    return [f"{name}[{i}]" for i in range(count)]


def disliking(found: list[Pose], cost: Callable[[Pose], int]) -> list[Pose]:
    return [replace(pose, cost=pose.cost + cost(pose)) for pose in found]


def _nozzle(box: Box, seat: Seat) -> Nozzle:
    dx, dy = _AWAY[seat.side]
    return Nozzle(box[1 + dx] if dx else seat.offset, box[2 + dy] if dy else seat.offset, dx, dy)


def poses(
    strokes: Sequence[Stroke], ports: Mapping[str, Sequence[Seat]], turns: Sequence[Turn] = UPRIGHT, cost: int = 0
) -> list[Pose]:
    """A symbol with its ports seated in every way, or in a sample of the ways where there are many."""
    reach = [(x, y, s.radius if s.kind == "circle" else 0) for s in strokes for x, y in s.points]
    left, top, right, bottom = bounds((x + sign * r, y + sign * r) for x, y, r in reach for sign in (-1, 1))
    box = math.floor(left), math.floor(top), math.ceil(right), math.ceil(bottom)
    found = [
        Pose(
            tuple(strokes),
            box,
            {port: _nozzle(box, seat) for port, seat in zip(ports, seating, strict=True)},
            cost + sum(seat.cost for seat in seating),
        )
        for seating in _seatings(list(ports.values()), MOST_POSES // len(turns))
    ]
    return [pose if turn == UPRIGHT[0] else pose.turned(turn) for turn in turns for pose in found]


def _seatings(choices: list[Sequence[Seat]], most: int) -> list[tuple[Seat, ...]]:
    def by_lot() -> Iterator[tuple[Seat, ...]]:
        lot = random.Random(0)
        for _ in range(most):
            taken: dict[tuple[str, int], Seat] = {}
            for options in choices:
                free = [seat for seat in options if seat[:2] not in taken] or options
                seat = min(free, key=lambda seat: seat.cost + 20 * lot.random())
                taken[seat[:2]] = seat
            if len(taken) == len(choices):
                yield tuple(taken.values())

    every = itertools.product(*choices) if math.prod(map(len, choices)) <= 8 * most else by_lot()
    valid = [seating for seating in every if len({seat[:2] for seat in seating}) == len(choices)]
    return sorted(valid, key=lambda seating: sum(seat.cost for seat in seating))[:most]


def fitted(found: Iterable[Pose], ports: Sequence[str]) -> list[Pose]:
    """The distinct poses for exactly these ports. One that a symbol does not know takes any free place on it."""
    distinct: dict[tuple[Nozzle, ...], Pose] = {}
    for number, pose in enumerate(
        sorted(found, key=lambda pose: (sum(p not in pose.nozzles for p in ports), pose.cost))
    ):
        nozzles = {port: pose.nozzles[port] for port in ports if port in pose.nozzles}
        if unknown := [port for port in ports if port not in nozzles]:
            spare = [_nozzle(pose.box, seat) for seat in seats("SEWN" if number % 2 else "SWEN", (0, TRACK, -TRACK))]
            left, top, right, bottom = pose.box
            spare = [n for n in spare if n not in nozzles.values() and left <= n.x <= right and top <= n.y <= bottom]
            nozzles |= dict(zip(unknown, spare, strict=False))
        if len(nozzles) == len(ports):
            cost = pose.cost + 30 * len(unknown)
            distinct.setdefault(tuple(nozzles[port] for port in ports), replace(pose, nozzles=nozzles, cost=cost))
    return list(distinct.values())
