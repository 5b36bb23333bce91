"""The symbols of this family, after the custom of heat-balance sheets."""

from __future__ import annotations

from ..parts.shapes import (
    LEVEL,
    Pose,
    polygon,
    poses,
    rectangle,
    seats,
)
from ..parts.symbol import drawn
from ..parts.unit import Unit


def _membrane(unit: Unit) -> list[Pose]:
    """The diagonal is the membrane, and the permeate leaves beyond it."""
    ports = {"feed": seats("W"), "permeate": seats("E"), "brine": seats("S")}
    return poses([rectangle(-30, -16, 30, 16), polygon(-30, -16, 30, -16, 30, 16, fill="permeate")], ports, LEVEL)


MEMBRANE = drawn(_membrane)
