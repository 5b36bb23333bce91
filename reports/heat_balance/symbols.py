"""The symbol of each kind of unit, after the custom of heat-balance sheets.

A machine on a shaft has the ports SHAFT_IN and SHAFT_OUT here, because a train is drawn as one shaft through them all.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from ...units import Unit
from ...units.parts.shapes import (
    ANY_WAY,
    LEVEL,
    TRACK,
    UPRIGHT,
    Pose,
    Seat,
    Stroke,
    arc,
    circle,
    fitted,
    letters,
    polygon,
    polyline,
    poses,
    rectangle,
    seats,
)

SHAFT_IN, SHAFT_OUT = "<shaft", "shaft>"
INK, METAL, FLAME, SUN = "#222", "#e4e7eb", "#f28c1b", "#ffd23f"
_AXIS = -TRACK  # shafts run above the middle of their row, so that steam can pass straight from stage to stage
_ONCE = UPRIGHT[:1]
_THROUGH = {"inlet": seats("W"), "outlet": seats("E")}


def _numbered(unit: Unit, name: str) -> list[str]:
    return [f"{name}[{i}]" for i in range(unit.count)]


def _disliking(found: list[Pose], cost: Callable[[Pose], int]) -> list[Pose]:
    return [replace(pose, cost=pose.cost + cost(pose)) for pose in found]


def _zigzag(reach: float, port: str) -> Stroke:
    return polyline(-reach, 0, -12, 0, -6, -9, 6, 9, 12, 0, reach, 0, line=port)


def _hairpin(reach: float, port: str) -> Stroke:
    return polyline(reach, -12, -11, -12, 3, 0, -11, 12, reach, 12, line=port)


def _flame(x: float, y: float) -> Stroke:
    outline = [*arc(0, 3, 7, 7, -10, 190), -4, -5, -2, -1, 1, -12, 4, -4]
    return polygon(*(c + (y if i % 2 else x) for i, c in enumerate(outline)), fill=FLAME, line="#c2410c")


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
    return _disliking(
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
    return poses([body, _zigzag(22, "inlet"), *arrow], _THROUGH, ANY_WAY)


def _consumer(unit: Unit) -> list[Pose]:
    house = polygon(-22, 22, -22, -18, 0, -32, 22, -18, 22, 22)
    found = poses([house, _zigzag(22, "inlet")], _THROUGH)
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


def _machine(unit: Unit, widening: bool, mark: Sequence[Stroke] = ()) -> list[Pose]:
    first, last = (18, 30) if widening else (30, 18)
    casing = polygon(-20, _AXIS - first, 20, _AXIS - last, 20, _AXIS + last, -20, _AXIS + first, fill=METAL)
    ports = {
        "inlet": [Seat("N", -TRACK), Seat("W", 0, 4), Seat("S", -TRACK, 24 if widening else 0)],
        "outlet": [Seat("S", TRACK), Seat("E", 0, 10), Seat("N", TRACK, 45 if widening else 0)],
        SHAFT_IN: [Seat("W", _AXIS), Seat("E", _AXIS, 20)],
        SHAFT_OUT: [Seat("E", _AXIS), Seat("W", _AXIS, 20)],
    }
    return poses([casing, *mark], ports, _ONCE) + poses([casing, *mark], ports, UPRIGHT[1:], 60 if widening else 15)


def _generator(unit: Unit) -> list[Pose]:
    wave = [c for i in range(13) for c in (i * 1.5 - 9, round(_AXIS + 9 - 3 * math.sin(i * math.pi / 6), 1))]
    strokes = [circle(0, _AXIS, 20), letters(0, _AXIS - 4, "G", 16), polyline(*wave)]
    return poses(strokes, {SHAFT_IN: [Seat("W", _AXIS), Seat("E", _AXIS, 20)]}, _ONCE)


def _pump(unit: Unit, fan: bool = False) -> list[Pose]:
    inside = [polyline(-9, -12, 14, -5), polyline(-9, 12, 14, 5)] if fan else [polyline(0, -15, 15, 0, 0, 15)]
    ends = {"inlet": [Seat("W"), *seats("NS", cost=9)], "outlet": seats("E")}
    driven = _THROUGH | dict.fromkeys([SHAFT_IN, SHAFT_OUT], seats("NS"))
    return [pose for ports in (ends, driven) for pose in poses([circle(0, 0, 15), *inside], ports, ANY_WAY)]


def _water_turbine(unit: Unit) -> list[Pose]:
    return _machine(unit, widening=True, mark=[polyline(-8, _AXIS - 8, 0, _AXIS + 8, 8, _AXIS - 8, line="inlet")])


def _valve(unit: Unit, controlled: bool = False) -> list[Pose]:
    drive = [polyline(0, 0, 0, -11), polygon(*arc(0, -11, 7, 6, 180, 360))] if controlled else []
    return poses([polygon(-13, -8, 13, 8, 13, -8, -13, 8), *drive], _THROUGH, ANY_WAY)


def _pipe(unit: Unit) -> list[Pose]:
    lagging = [polyline(x - 3, 6, x + 3, -6) for x in range(-16, 17, 8)]
    return poses([rectangle(-24, -6, 24, 6), *lagging], _THROUGH, ANY_WAY)


def _terminal(unit: Unit, port: str) -> list[Pose]:
    flag = polygon(-11, -8, 3, -8, 11, 0, 3, 8, -11, 8, fill=port)
    leftwards = -1 if port == "outlet" else 1
    found = poses([flag], {port: seats("E" if port == "outlet" else "W")}, ANY_WAY)
    return _disliking(found, lambda pose: 2 * abs(pose.nozzles[port].dy) + (pose.nozzles[port].dx == leftwards))


def _stack(unit: Unit) -> list[Pose]:
    strokes = [polygon(-13, 12, -7, -46, 7, -46, 13, 12, fill="inlet"), polyline(-8, -38, 8, -38)]
    return poses(strokes, {"inlet": [*seats("WE"), Seat("S", 0, 8)]}, _ONCE)


def _junction(unit: Unit, many: str, one: str) -> list[Pose]:
    """A dot, or a header where there are more branches than a dot has sides."""
    branches = _numbered(unit, many)
    if len(branches) <= 3:
        return poses([circle(0, 0, 4, INK)], dict.fromkeys([one, *branches], seats("WESN")), _ONCE)
    half = len(branches) // 2
    offsets = [2 * TRACK * i - TRACK * half for i in range(half + 1)]
    bar = rectangle(offsets[0] - 8, -4, offsets[-1] + 8, 4, INK)
    return poses([bar], {one: seats("W")} | dict.fromkeys(branches, seats("NS", offsets)), [*UPRIGHT, *ANY_WAY[4::2]])


def _tank(unit: Unit) -> list[Pose]:
    """A storage vessel under its deaerating dome."""
    offsets = [sign * 24 * i for i in range(1, max(1, unit.count // 2 - 1) + 1) for sign in (-1, 1)]
    half = offsets[-1] + 8
    strokes = [
        polygon(-10, -12, *arc(0, -25, 10, 7, 180, 360), 10, -12),
        polygon(*arc(half, 0, 9, 15, -90, 90), *arc(-half, 0, 9, 15, 90, 270)),
        polygon(*arc(half, 0, 9, 15, 0, 90), *arc(-half, 0, 9, 15, 90, 180), fill="outlet"),
    ]
    inflows = dict.fromkeys(
        _numbered(unit, "inlets"), [*seats("NWE"), *seats("N", offsets, 4), *seats("S", offsets, 10)]
    )
    return poses(strokes, {"outlet": seats("S")} | inflows, _ONCE)


def _drum(unit: Unit) -> list[Pose]:
    ports = {
        "steam": seats("N"),
        "downcomer": [*seats("S"), Seat("W", TRACK, 6), Seat("E", TRACK, 6)],
        "feed": [*seats("WE"), *seats("S", (-TRACK, TRACK), 6)],
        "riser": [*seats("WE"), *seats("S", (-TRACK, TRACK), 6)],
    }
    return poses([circle(0, 0, 20), polygon(*arc(0, 0, 20, 20, 0, 180), fill="downcomer")], ports, _ONCE)


def _separator(unit: Unit) -> list[Pose]:
    strokes = [
        polygon(*arc(0, -16, 14, 8, 180, 360), 14, 10, 0, 26, -14, 10),
        polygon(14, 10, 0, 26, -14, 10, fill="liquid"),
    ]
    return poses(strokes, {"inlet": seats("W"), "vapour": [Seat("N"), Seat("E", 0, 4)], "liquid": seats("S")})


def _attemperator(unit: Unit) -> list[Pose]:
    jets = [polyline(0, 13, 0, 5, line="spray"), *(polyline(0, 5, x, -6, line="spray") for x in (-6, 0, 6))]
    ports = {"inlet": [Seat("W"), Seat("N", 0, 8)], "outlet": [Seat("E"), Seat("N", 0, 8)], "spray": seats("S")}
    return poses([circle(0, 0, 13), *jets], ports, ANY_WAY)


def _firebox(unit: Unit, coils: Sequence[tuple[str, str]] = ()) -> list[Pose]:
    """A flame under its heating surfaces. The first two coils may take either wall; any more lie above them."""
    coils = coils or list(zip(_numbered(unit, "inlets"), _numbered(unit, "outlets"), strict=True))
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


def _membrane(unit: Unit) -> list[Pose]:
    """The diagonal is the membrane, and the permeate leaves beyond it."""
    ports = {"feed": seats("W"), "permeate": seats("E"), "brine": seats("S")}
    return poses([rectangle(-30, -16, 30, 16), polygon(-30, -16, 30, -16, 30, 16, fill="permeate")], ports, LEVEL)


def _box(unit: Unit, ports: Sequence[str]) -> list[Pose]:
    """For a kind of unit that has no symbol: a box with the capitals of its class."""
    kind = type(unit).__name__
    mark = ("".join(filter(str.isupper, kind)) if sum(map(str.isupper, kind)) > 1 else kind)[:3]
    reach = len(ports) // 8 + 1
    offsets = [TRACK * i for i in range(-reach, reach + 1) if i]
    half = TRACK * reach + 12
    places = seats("WENS") + (seats("WENS", offsets, 4) if len(ports) > 2 else [])
    return poses([rectangle(-half, -half, half, half), letters(0, 0, mark, 13)], dict.fromkeys(ports, places), _ONCE)


SYMBOLS: dict[str, Callable[[Unit], list[Pose]]] = {
    "AirPreheater": _exchanger,
    "Attemperator": _attemperator,
    "Boiler": partial(_firebox, coils=[("inlet", "outlet")]),
    "Combustor": _combustor,
    "Compressor": partial(_machine, widening=False),
    "Condenser": partial(_condenser, shell="round"),
    "Cooler": partial(_duty, inwards=False),
    "Drum": _drum,
    "Economiser": _exchanger,
    "Evaporator": _exchanger,
    "Fan": partial(_pump, fan=True),
    "FeedWaterHeater": partial(_condenser, shell="square"),
    "FeedWaterTank": _tank,
    "FlueGasCondenser": partial(_exchanger, shell="round"),
    "FuelDryer": _dryer,
    "FuelMixer": partial(_junction, many="inlets", one="outlet"),
    "Furnace": _firebox,
    "GasEngine": _engine,
    "Generator": _generator,
    "HeatConsumer": _consumer,
    "HeatExchanger": partial(_exchanger, either_in_tubes=True),
    "Heater": partial(_duty, inwards=True),
    "HydraulicTurbine": _water_turbine,
    "Mixer": partial(_junction, many="inlets", one="outlet"),
    "Pipe": _pipe,
    "Pump": _pump,
    "ReductionValve": partial(_valve, controlled=True),
    "Reheater": _exchanger,
    "ReverseOsmosis": _membrane,
    "Separator": _separator,
    "Sink": partial(_terminal, port="inlet"),
    "SolarCollector": _collector,
    "Source": partial(_terminal, port="outlet"),
    "Splitter": partial(_junction, many="outlets", one="inlet"),
    "Stack": _stack,
    "Superheater": _exchanger,
    "Valve": _valve,
    "VolumetricExpander": partial(_machine, widening=True, mark=[circle(0, _AXIS, 9), circle(2, _AXIS, 4)]),
    "_Expansion": partial(_machine, widening=True),
}


def kinds(unit: Unit) -> list[str]:
    """The library's classes that a unit derives from, nearest first."""
    library = Unit.__module__.removesuffix("parts.unit")
    return [base.__name__ for base in type(unit).__mro__ if base.__module__.startswith(library)]


def poses_of(unit: Unit, ports: Sequence[str]) -> list[Pose]:
    """The ways to draw a unit with lines at these ports."""
    symbol = next((SYMBOLS[kind] for kind in kinds(unit) if kind in SYMBOLS), None)
    return (fitted(symbol(unit), ports) if symbol else []) or _box(unit, ports)
