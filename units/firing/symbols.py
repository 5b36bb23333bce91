"""The symbols of this family, after the custom of heat-balance sheets."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from ..parts.shapes import (
    FLAME,
    LEVEL,
    METAL,
    TRACK,
    Pose,
    Seat,
    Stroke,
    arc,
    circle,
    letters,
    numbered,
    polygon,
    polyline,
    poses,
    rectangle,
    seats,
)
from ..parts.symbol import drawn
from ..parts.unit import Unit


def _flame(x: float, y: float) -> Stroke:
    outline = [*arc(0, 3, 7, 7, -10, 190), -4, -5, -2, -1, 1, -12, 4, -4]
    return polygon(*(c + (y if i % 2 else x) for i, c in enumerate(outline)), fill=FLAME, line="#c2410c")


def _firebox(unit: Unit, coils: Sequence[tuple[str, str]] = ()) -> list[Pose]:
    """A flame under its heating surfaces. The first two coils may take either wall; any more lie above them."""
    coils = coils or list(zip(numbered("inlets", unit.count), numbered("outlets", unit.count), strict=True))
    top = -40 - 48 * ((len(coils) - 1) // 2)
    walls = polygon(-36, top, -14, top - 14, 14, top - 14, 36, top, 36, 52, -36, 52, fill="#fff4e0")
    ports = {
        "flue": seats("N"),
        "fuel": [*seats("WE", (36,)), *seats("S", (-24, 24), 8)],
        "air": [*seats("WE", (36,)), *seats("S", (-24, 24), 4)],
        "ash": seats("S"),
    }
    found = []
    for flipped in ((), (0,), (1,), (0, 1))[: 2 * len(coils)]:  # upwards, as a rule
        strokes = [walls, _flame(0, 34), polyline(-20, 46, 20, 46)]
        ends: dict[str, list[Seat]] = {}
        for i, (inlet, outlet) in enumerate(coils):
            side, sign, y = "WE"[1 - i % 2], 1 - 2 * (i % 2), -48 * (i // 2)
            near = 6 if len(coils) > 1 else -20
            across = [sign * x for x in (36, near, near + 16, near, 36)]
            strokes.append(
                polyline(*(c for p in zip(across, (y, y, y - 12, y - 24, y - 24), strict=True) for c in p), line=inlet)
            )
            low, high = (outlet, inlet) if i in flipped else (inlet, outlet)
            ends |= {low: [Seat(side, y)], high: [Seat(side, y - 24)]}
        found += poses(strokes, ports | ends, cost=40 * (0 in flipped) + 8 * (1 in flipped))
    return found


def _combustor(unit: Unit) -> list[Pose]:
    ports = {"air": [Seat("W"), *seats("NS", cost=4)], "flue": [Seat("E"), *seats("NS", cost=4)], "fuel": seats("NSWE")}
    return poses([circle(0, 0, 20, "#fff4e0"), _flame(0, 1)], ports)


def _engine(unit: Unit) -> list[Pose]:
    block = [rectangle(-36, -22, 36, 22, METAL), *(circle(x, 0, 5.5) for x in (-25, -12, 1))]
    block += [circle(22, 0, 10), letters(22, 0, "G", 12)]
    ports = {"fuel": seats("W", (-TRACK, TRACK)), "air": [*seats("W", (-TRACK, TRACK)), Seat("N", -24)]}
    ports |= {"flue": seats("NE")} | dict.fromkeys(["coolant_in", "coolant_out"], seats("S", (-TRACK, TRACK)))
    return poses(block, ports, LEVEL)


def _dryer(unit: Unit) -> list[Pose]:
    strokes = [rectangle(-30, -18, 30, 18, "gas_in"), polyline(-30, 0, 30, 0, line="fuel_in")]
    strokes += [polyline(x, -4, x + 3, -8, x, -11, x + 3, -15) for x in (-14, -2, 10)]
    gas = dict.fromkeys(["gas_in", "gas_out"], seats("NS", (-TRACK, TRACK)))
    return poses(strokes, {"fuel_in": seats("W"), "fuel_out": seats("E")} | gas)


BOILER = drawn(partial(_firebox, coils=[("inlet", "outlet")]))
FURNACE = drawn(_firebox)
COMBUSTOR = drawn(_combustor)
ENGINE = drawn(_engine)
DRYER = drawn(_dryer)
