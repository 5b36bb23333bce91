"""The symbols of this family, after the custom of heat-balance sheets."""

from __future__ import annotations

import math
from functools import partial

from ..parts.shapes import (
    ANY_WAY,
    FLAME,
    ONCE,
    THROUGH,
    TRACK,
    Pose,
    Seat,
    Stroke,
    circle,
    disliking,
    polygon,
    polyline,
    poses,
    rectangle,
    seats,
)
from ..parts.symbol import drawn
from ..parts.unit import Unit

SUN = "#ffd23f"


def _zigzag(reach: float, port: str) -> Stroke:
    return polyline(-reach, 0, -12, 0, -6, -9, 6, 9, 12, 0, reach, 0, line=port)


def _hairpin(reach: float, port: str) -> Stroke:
    return polyline(reach, -12, -11, -12, 3, 0, -11, 12, reach, 12, line=port)


def _exchanger(unit: Unit, shell: str = "square", either_in_tubes: bool = False) -> list[Pose]:
    """The zigzag is the tubes. They cross the shell, or enter and leave it on one side."""
    found = []
    for tubes, around, cost in [("cold", "hot", 0), ("hot", "cold", 2)][: 1 + either_in_tubes]:
        tube_in, tube_out, shell_in, shell_out = (f"{s}_{end}" for s in (tubes, around) for end in ("in", "out"))
        body = circle(0, 0, 22, shell_in) if shell == "round" else rectangle(-22, -22, 22, 22, shell_in)
        across = {tube_in: seats("W"), tube_out: seats("E"), shell_in: seats("N"), shell_out: seats("S")}
        found += poses([body, _zigzag(22, tube_in)], across, ANY_WAY, cost)
        for sign, extra in ((1, 10), (-1, 18)):  # in counterflow, or seemingly not
            back = {tube_in: [Seat("E", sign * TRACK)], tube_out: [Seat("E", -sign * TRACK)]}
            ends = {shell_in: [Seat("N"), Seat("W", 0, 10)], shell_out: [Seat("S"), Seat("W", 0, 10)]}
            found += poses([body, _hairpin(22, tube_in)], back | ends, ANY_WAY, cost + extra)
        facing = {tube_in: [Seat("E", TRACK)], tube_out: [Seat("E", -TRACK)]}
        facing |= {shell_in: [Seat("W", -TRACK)], shell_out: [Seat("W", TRACK)]}
        found += poses([body, _hairpin(22, tube_in)], facing, ANY_WAY, cost + 22)
    return found


def _condenser(unit: Unit, shell: str) -> list[Pose]:
    """Vapour comes from above, and its condensate falls."""
    return disliking(
        _exchanger(unit, shell),
        lambda pose: 20 * (1 + pose.nozzles["hot_in"].dy) + 16 * (1 - pose.nozzles["hot_out"].dy),
    )


def _duty(unit: Unit, inwards: bool) -> list[Pose]:
    """Tubes, with an arrow for the heat that comes or goes."""
    tip, base = (-17, -25) if inwards else (-34, -26)
    arrow = [
        polyline(0, -34, 0, -17, line="#c2410c"),
        polygon(0, tip, -4, base, 4, base, fill="#c2410c", line="#c2410c"),
    ]
    body = rectangle(-22, -16, 22, 16, "#fdebd3" if inwards else "#e1f0fa")
    return poses([body, _zigzag(22, "inlet"), *arrow], THROUGH, ANY_WAY)


def _consumer(unit: Unit) -> list[Pose]:
    house = polygon(-22, 22, -22, -18, 0, -32, 22, -18, 22, 22)
    found = poses([house, _zigzag(22, "inlet")], THROUGH)
    for sign, cost in ((1, 0), (-1, 3)):
        ends = {"inlet": [Seat("E", -sign * TRACK)], "outlet": [Seat("E", sign * TRACK)]}
        found += poses([house, _hairpin(22, "inlet")], ends, cost=cost)
    return found


def _collector(unit: Unit) -> list[Pose]:
    panel = [polygon(-18, -12, 30, -12, 18, 12, -30, 12, fill="#c9d8ee")]
    panel += [polyline(x + 6, -12, x - 6, 12) for x in (-12, 0, 12)]
    rays = [(math.cos(i * math.pi / 4), math.sin(i * math.pi / 4)) for i in range(8)]
    sun = [polyline(*(round(c, 1) for r in (7, 11) for c in (r * x - 16, r * y - 27)), line=FLAME) for x, y in rays]
    ends = {"inlet": [Seat("W"), Seat("S", -TRACK, 6)], "outlet": [Seat("E"), Seat("S", TRACK, 6)]}
    return poses([*panel, *sun, circle(-16, -27, 5, SUN, FLAME)], ends)


def _stack(unit: Unit) -> list[Pose]:
    strokes = [polygon(-13, 12, -7, -46, 7, -46, 13, 12, fill="inlet"), polyline(-8, -38, 8, -38)]
    return poses(strokes, {"inlet": [*seats("WE"), Seat("S", 0, 8)]}, ONCE)


EXCHANGER = drawn(partial(_exchanger, either_in_tubes=True))
TUBE_BANK = drawn(_exchanger)
ROUND_SHELL = drawn(partial(_exchanger, shell="round"))
CONDENSER = drawn(partial(_condenser, shell="round"))
FEED_WATER_HEATER = drawn(partial(_condenser, shell="square"))
HEATER = drawn(partial(_duty, inwards=True))
COOLER = drawn(partial(_duty, inwards=False))
CONSUMER = drawn(_consumer)
COLLECTOR = drawn(_collector)
STACK = drawn(_stack)
