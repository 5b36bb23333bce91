"""The symbols of this family, after the custom of heat-balance sheets."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial

from ..parts.shapes import (
    ANY_WAY,
    METAL,
    ONCE,
    SHAFT_IN,
    SHAFT_OUT,
    THROUGH,
    TRACK,
    UPRIGHT,
    Pose,
    Seat,
    Stroke,
    circle,
    letters,
    polygon,
    polyline,
    poses,
    seats,
)
from ..parts.symbol import drawn
from ..parts.unit import Unit

_AXIS = -TRACK  # shafts run above the middle of their row, so that steam can pass straight from stage to stage


def _machine(unit: Unit, widening: bool, mark: Sequence[Stroke] = ()) -> list[Pose]:
    first, last = (18, 30) if widening else (30, 18)
    casing = polygon(-20, _AXIS - first, 20, _AXIS - last, 20, _AXIS + last, -20, _AXIS + first, fill=METAL)
    ports = {
        "inlet": [Seat("N", -TRACK), Seat("W", 0, 4), Seat("S", -TRACK, 24 if widening else 0)],
        "outlet": [Seat("S", TRACK), Seat("E", 0, 10), Seat("N", TRACK, 45 if widening else 0)],
        SHAFT_IN: [Seat("W", _AXIS), Seat("E", _AXIS, 20)],
        SHAFT_OUT: [Seat("E", _AXIS), Seat("W", _AXIS, 20)],
    }
    return poses([casing, *mark], ports, ONCE) + poses([casing, *mark], ports, UPRIGHT[1:], 60 if widening else 15)


def _generator(unit: Unit) -> list[Pose]:
    wave = [c for i in range(13) for c in (i * 1.5 - 9, round(_AXIS + 9 - 3 * math.sin(i * math.pi / 6), 1))]
    strokes = [circle(0, _AXIS, 20), letters(0, _AXIS - 4, "G", 16), polyline(*wave)]
    return poses(strokes, {SHAFT_IN: [Seat("W", _AXIS), Seat("E", _AXIS, 20)]}, ONCE)


def _pump(unit: Unit, fan: bool = False) -> list[Pose]:
    inside = [polyline(-9, -12, 14, -5), polyline(-9, 12, 14, 5)] if fan else [polyline(0, -15, 15, 0, 0, 15)]
    ends = {"inlet": [Seat("W"), *seats("NS", cost=9)], "outlet": seats("E")}
    driven = THROUGH | dict.fromkeys([SHAFT_IN, SHAFT_OUT], seats("NS"))
    return [pose for ports in (ends, driven) for pose in poses([circle(0, 0, 15), *inside], ports, ANY_WAY)]


def _water_turbine(unit: Unit) -> list[Pose]:
    return _machine(unit, widening=True, mark=[polyline(-8, _AXIS - 8, 0, _AXIS + 8, 8, _AXIS - 8, line="inlet")])


TURBINE = drawn(partial(_machine, widening=True))
EXPANDER = drawn(partial(_machine, widening=True, mark=[circle(0, _AXIS, 9), circle(2, _AXIS, 4)]))
WATER_TURBINE = drawn(_water_turbine)
COMPRESSOR = drawn(partial(_machine, widening=False))
PUMP = drawn(_pump)
FAN = drawn(partial(_pump, fan=True))
GENERATOR = drawn(_generator)
