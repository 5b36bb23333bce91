"""The symbols of this family, after the custom of heat-balance sheets."""

from __future__ import annotations

from functools import partial

from ..parts.shapes import (
    ANY_WAY,
    INK,
    ONCE,
    THROUGH,
    TRACK,
    UPRIGHT,
    Pose,
    Seat,
    arc,
    circle,
    disliking,
    numbered,
    polygon,
    polyline,
    poses,
    rectangle,
    seats,
)
from ..parts.symbol import drawn
from ..parts.unit import Unit


def _valve(unit: Unit, controlled: bool = False) -> list[Pose]:
    drive = [polyline(0, 0, 0, -11), polygon(*arc(0, -11, 7, 6, 180, 360))] if controlled else []
    return poses([polygon(-13, -8, 13, 8, 13, -8, -13, 8), *drive], THROUGH, ANY_WAY)


def _check_valve(unit: Unit) -> list[Pose]:
    """The filled half points the way that it lets the flow go."""
    return poses([polygon(-13, -8, 0, 0, -13, 8, fill=INK), polygon(13, -8, 0, 0, 13, 8)], THROUGH, ANY_WAY)


def _pipe(unit: Unit) -> list[Pose]:
    lagging = [polyline(x - 3, 6, x + 3, -6) for x in range(-16, 17, 8)]
    return poses([rectangle(-24, -6, 24, 6), *lagging], THROUGH, ANY_WAY)


def _terminal(unit: Unit, port: str) -> list[Pose]:
    flag = polygon(-11, -8, 3, -8, 11, 0, 3, 8, -11, 8, fill=port)
    leftwards = -1 if port == "outlet" else 1
    found = poses([flag], {port: seats("E" if port == "outlet" else "W")}, ANY_WAY)
    return disliking(found, lambda pose: 2 * abs(pose.nozzles[port].dy) + (pose.nozzles[port].dx == leftwards))


def _junction(unit: Unit, many: str, one: str) -> list[Pose]:
    """A dot, or a header where there are more branches than a dot has sides."""
    branches = numbered(many, unit.count)
    if len(branches) <= 3:
        return poses([circle(0, 0, 4, INK)], dict.fromkeys([one, *branches], seats("WESN")), ONCE)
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
        numbered("inlets", unit.count), [*seats("NWE"), *seats("N", offsets, 4), *seats("S", offsets, 10)]
    )
    return poses(strokes, {"outlet": seats("S")} | inflows, ONCE)


def _drum(unit: Unit) -> list[Pose]:
    ports = {
        "steam": seats("N"),
        "downcomer": [*seats("S"), Seat("W", TRACK, 6), Seat("E", TRACK, 6)],
        "feed": [*seats("WE"), *seats("S", (-TRACK, TRACK), 6)],
        "riser": [*seats("WE"), *seats("S", (-TRACK, TRACK), 6)],
    }
    return poses([circle(0, 0, 20), polygon(*arc(0, 0, 20, 20, 0, 180), fill="downcomer")], ports, ONCE)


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


def _bypass_station(unit: Unit) -> list[Pose]:
    """A control valve whose outlet side takes the spray."""
    strokes = [
        polygon(-16, -10, 16, 10, 16, -10, -16, 10),
        polygon(0, 0, 16, 10, 16, -10, fill="spray"),
        polyline(0, 0, 0, -12),
        polygon(*arc(0, -12, 7, 6, 180, 360)),
        polyline(0, 14, 0, 8, 9, 0, line="spray"),
    ]
    return poses(strokes, {**THROUGH, "spray": seats("S")}, ANY_WAY)


SOURCE = drawn(partial(_terminal, port="outlet"), minor=True)
SINK = drawn(partial(_terminal, port="inlet"), minor=True)
SPLITTER = drawn(partial(_junction, many="outlets", one="inlet"), minor=True)
MIXER = drawn(partial(_junction, many="inlets", one="outlet"), minor=True)
VALVE = drawn(_valve, minor=True)
CHECK_VALVE = drawn(_check_valve, minor=True)
CONTROL_VALVE = drawn(partial(_valve, controlled=True))
PIPE = drawn(_pipe)
TANK = drawn(_tank)
DRUM = drawn(_drum)
SEPARATOR = drawn(_separator)
ATTEMPERATOR = drawn(_attemperator)
BYPASS_STATION = drawn(_bypass_station)
