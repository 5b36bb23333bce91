"""How a unit is drawn in the heat-balance diagram."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from ...core.errors import SpecificationError, suggestion
from .inside import ports_of
from .shapes import (
    ANY_WAY,
    ONCE,
    SHAFT_IN,
    SHAFT_OUT,
    TRACK,
    UPRIGHT,
    Box,
    Pose,
    Seat,
    Stroke,
    bounds,
    fitted,
    letters,
    polygon,
    polyline,
    poses,
    rectangle,
    seats,
)
from .unit import Unit, nearest

_SIDES = {"left": "W", "right": "E", "top": "N", "bottom": "S"}
_OPPOSITE = {"W": "E", "E": "W", "N": "S", "S": "N"}
_LARGEST = 40  # pixels from the centre; the diagram's grid has no room for more


class DiagramSymbol:
    """Declare it in a unit's class, as `symbol = DiagramSymbol(...)`, or borrow one: `symbol = Valve.symbol`.

    Each of `lines` runs through points (x, y), in pixels from the centre with y downwards. One that ends where it
    began is filled. `ports` gives a port's side: "left", "right", "top" or "bottom". The others take any free place.
    `text` stands in the centre. An `upright` symbol may be mirrored, but is never turned.
    """

    def __init__(
        self,
        *lines: Sequence[tuple[float, float]],
        ports: Mapping[str, str] | None = None,
        text: str = "",
        upright: bool = False,
    ) -> None:
        if not lines:
            raise SpecificationError("A DiagramSymbol needs a line, such as [(-15, -10), (15, 0), (-15, 10)].")
        outlines = _around_the_centre([*map(_points, lines)])
        strokes = [*map(_stroke, outlines), *([letters(0, 0, str(text), 13)] if text else [])]
        box = bounds(point for stroke in strokes for point in stroke.points)
        sides = dict(ports or {})
        for port, side in sides.items():
            if side not in _SIDES:
                raise SpecificationError(f"A DiagramSymbol puts {port} at {side!r}. {suggestion(str(side), _SIDES)}")

        def draw(unit: Unit) -> list[Pose]:
            names = ports_of(unit)
            for port in sides.keys() - names.keys():
                raise SpecificationError(
                    f"The symbol of {unit!r} has a port '{port}', and it has none. {suggestion(port, names)}"
                )
            streams = {port: _SIDES[side] for port, side in sides.items() if not names[port].is_shaft}
            places = _stream_seats(unit, streams, box)
            shafts: dict[str, list[Seat]] = {}
            for shaft in (one for one in names.values() if one.is_shaft):
                shafts |= _shaft_seats(shaft.is_outlet, sides.get(shaft.name), box)
            turns = UPRIGHT if upright else ANY_WAY
            # Where the streams leave the shaft no seat, it takes any free place.
            return poses(strokes, places | shafts, turns) or poses(strokes, places, turns)

        self._draw: Callable[[Any], list[Pose]] = draw
        self._minor = False


def drawn(draw: Callable[[Any], list[Pose]], minor: bool = False) -> DiagramSymbol:
    """A symbol whose poses depend on the unit, or are too many to list. A `minor` one gets a modest label."""
    symbol = DiagramSymbol.__new__(DiagramSymbol)
    symbol._draw, symbol._minor = draw, minor
    return symbol


def _tracks(side: str, box: Box) -> list[int]:
    """The offsets along a side at which a line meets the symbol, the middle first."""
    low, high = box[::2] if side in "NS" else box[1::2]
    return sorted(range(TRACK * math.ceil(low / TRACK), math.floor(high) + 1, TRACK), key=abs)


def _stream_seats(unit: Unit, sides: Mapping[str, str], box: Box) -> dict[str, list[Seat]]:
    """Ports that share a side stand in their order, with a free track between them if there is room."""
    places: dict[str, list[Seat]] = {}
    for word, side in _SIDES.items():
        sharing, tracks = [port for port in sides if sides[port] == side], _tracks(side, box)
        if len(sharing) > len(tracks):
            raise SpecificationError(
                f"The symbol of {unit!r} has {len(sharing)} ports at the {word}, and room for {len(tracks)}. "
                f"Make that side longer, by {TRACK} pixels for each, or move a port."
            )
        apart = [TRACK * (2 * i + 1 - len(sharing)) for i in range(len(sharing))]
        offsets = apart if set(apart) <= set(tracks) else sorted(tracks[: len(sharing)])
        places |= {port: seats(side, [offset]) for port, offset in zip(sharing, offsets, strict=True)}
    return places


def _shaft_seats(is_a_machines: bool, word: str | None, box: Box) -> dict[str, list[Seat]]:
    """A train's shaft passes through a machine, and ends in a generator. It runs one track above the middle."""
    side = _SIDES[word or ("right" if is_a_machines else "left")]

    def along(side: str) -> list[Seat]:
        return [Seat(side, offset, abs(offset + TRACK * (side in "WE"))) for offset in _tracks(side, box)]

    def anywhere(best: str) -> list[Seat]:
        return along(best) + [Seat(side, 0, 40) for side in _OPPOSITE if side != best]

    own = along(side) if word else anywhere(side)
    return {SHAFT_OUT: own, SHAFT_IN: anywhere(_OPPOSITE[side])} if is_a_machines else {SHAFT_IN: own}


def _around_the_centre(lines: list[np.ndarray]) -> list[np.ndarray]:
    """Ports aim at the centre, so lines that were drawn from a corner or an edge are moved onto it."""
    low, high = np.vstack(lines).min(axis=0), np.vstack(lines).max(axis=0)
    return [line - np.where((low < 0) & (high > 0), 0, (low + high) / 2) for line in lines]


def _points(line: Any) -> np.ndarray:
    try:
        points = np.array(line, dtype=float)
    except (TypeError, ValueError):
        points = np.zeros(0)
    if points.ndim != 2 or points.shape[1] != 2 or len(points) < 2 or not (abs(points) <= _LARGEST).all():
        raise SpecificationError(
            f"A DiagramSymbol has the line {line!r}. Give two or more points (x, y), from -{_LARGEST} to {_LARGEST}."
        )
    return points


def _stroke(points: np.ndarray) -> Stroke:
    closed = (points[0] == points[-1]).all()
    return polygon(*points[:-1].ravel().tolist()) if closed else polyline(*points.ravel().tolist())


def poses_of(unit: Unit, ports: Sequence[str]) -> list[Pose]:
    """The ways to draw a unit with lines at these ports."""
    symbol = nearest(type(unit), DiagramSymbol)
    return (fitted(symbol._draw(unit), ports) if symbol else []) or _box(unit, ports)


def is_minor(unit: Unit) -> bool:
    symbol = nearest(type(unit), DiagramSymbol)
    return symbol is not None and symbol._minor


def _box(unit: Unit, ports: Sequence[str]) -> list[Pose]:
    """For a kind of unit that has no symbol: a box with the capitals of its class."""
    kind = type(unit).__name__
    mark = ("".join(filter(str.isupper, kind)) if sum(map(str.isupper, kind)) > 1 else kind)[:3]
    reach = len(ports) // 8 + 1
    offsets = [TRACK * i for i in range(-reach, reach + 1) if i]
    half = TRACK * reach + 12
    places = seats("WENS") + (seats("WENS", offsets, 4) if len(ports) > 2 else [])
    return poses([rectangle(-half, -half, half, half), letters(0, 0, mark, 13)], dict.fromkeys(ports, places), ONCE)
