"""The exergy balance of one unit, found from its ports and its accounts alone, so that it serves any unit."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from ...core.measures import KELVIN
from ...properties import Fluid
from ...properties.gases.fuels import Fuel
from ...solver.kernel.layout import IDLE
from ...units import Unit
from ...units.parts.inside import (
    plays,
)
from ...units.parts.roles import Role
from .environment import Exergy

CLOSES = 1e-6  # of the largest flow of energy through a unit

_SUNLIGHT = 0.75 * 5772  # K; black-body radiation from the sun's surface carries 4/3 of the entropy of as much heat


@dataclass(frozen=True)
class Flow:
    """A solved stream. `energy` and `entropy` are per kg, on the scale that all of a plant's streams share."""

    name: str
    fluid: Fluid
    m: float
    p: float
    h: float
    T: float
    energy: float
    entropy: float
    specific: Exergy

    @property
    def exergy(self) -> float:
        return self.m * self.specific.total


@dataclass(frozen=True)
class Passage:
    """Streams that exchange matter inside a unit."""

    inlets: Sequence[Flow]
    outlets: Sequence[Flow]

    def gain(self, quantity: str) -> float:
        """What leaves less what enters: of "energy" in kW, or of "entropy" in kW/K."""
        after, before = (sum(f.m * getattr(f, quantity) for f in flows) for flows in (self.outlets, self.inlets))
        return float(after - before)

    @property
    def exergy_gain(self) -> float:
        return sum(f.exergy for f in self.outlets) - sum(f.exergy for f in self.inlets)

    @property
    def keeps_its_mass(self) -> bool:
        return math.isclose(sum(f.m for f in self.inlets), sum(f.m for f in self.outlets), rel_tol=1e-9, abs_tol=IDLE)


@dataclass(frozen=True)
class UnitBalance:
    """In kW. `heat_exergy` enters with the heat that the unit takes from outside the flowsheet; negative, it leaves."""

    fuel: float
    product: float
    destruction: float  # exergy in less exergy out
    entropy_generated: float  # kW/K, from the balance of entropy
    heat: float
    heat_exergy: float
    separation: float  # the least work that parts what the unit parts
    undeclared: float  # energy that the streams take up, and that the unit does not book
    size: float


def passages_of(sides: Sequence[Passage]) -> list[Passage]:
    """A side that only enters or only leaves, such as a burner's fuel, joins those whose mass changes."""
    if all(side.inlets and side.outlets for side in sides):
        return list(sides)
    apart = [side for side in sides if side.inlets and side.outlets and side.keeps_its_mass]
    joined = [side for side in sides if not any(side is other for other in apart)]
    return [*apart, Passage([f for s in joined for f in s.inlets], [f for s in joined for f in s.outlets])]


def unit_balance(
    unit: Unit, passages: Sequence[Passage], booked: Mapping[str, float], ambient: float, T_heat: float | None
) -> UnitBalance:
    """`booked` holds the unit's accounts, its `heat` and `loss` as "duty" and "loss", and its work, in and out.

    Its "unmixing" is the change in a solute's entropy of mixing, in kW/K. `ambient` and `T_heat` are in kelvin.
    """
    booked = defaultdict(float, booked)
    flows = [flow for passage in passages for flow in (*passage.inlets, *passage.outlets)]
    work = booked["work_in"] - booked["work_out"]
    size = max(
        booked["work_in"],
        booked["heat_input"],
        *(abs(f.m) * (abs(f.energy) + abs(f.specific.total)) for f in flows),
        1e-9,
    )
    heat, lost = _heat_from_outside(unit, passages, booked, work, CLOSES * size)
    undeclared = sum(passage.gain("energy") for passage in passages) - work - heat + lost
    if abs(undeclared) <= CLOSES * size:
        undeclared = 0.0
    heat, lost = heat + max(undeclared, 0), lost + max(-undeclared, 0)

    if T_heat is None and plays(unit, Role.COLLECTOR):
        T_heat = _SUNLIGHT if heat else None
    if T_heat is not None and not heat:
        heat, lost = -lost, 0.0
    heat_entropy = heat / (T_heat or _mean_temperature(passages, heat, ambient)) if heat else 0.0
    heat_exergy = heat - ambient * heat_entropy
    separation = -ambient * booked["unmixing"]
    destruction = work + heat_exergy - separation - sum(passage.exergy_gain for passage in passages)
    generated = (
        sum(passage.gain("entropy") for passage in passages) + booked["unmixing"] - heat_entropy + lost / ambient
    )

    rejected = heat < 0 and not booked["heat"] and heat_exergy < 0
    others = [separation, booked["work_out"], -booked["work_in"], 0.0 if rejected else -heat_exergy]
    changes = _changes(passages, others)
    fuel, product = -sum(c for c in changes if c < 0), sum(c for c in changes if c > 0)
    return UnitBalance(fuel, product, destruction, generated, heat, heat_exergy, separation, undeclared, size)


def _heat_from_outside(
    unit: Unit, passages: Sequence[Passage], booked: Mapping[str, float], work: float, tolerance: float
) -> tuple[float, float]:
    """The heat that the unit takes from outside the flowsheet, and the heat that it loses to the surroundings."""
    if not passages:  # a generator
        return 0.0, work
    heat = -booked["duty"] if plays(unit, Role.COOLER) else booked["heat_input"] - booked["heat"]
    if abs(sum(passage.gain("energy") for passage in passages) - work - heat) <= tolerance < abs(booked["loss"]):
        return heat, 0.0  # its `loss` is of something that never reached the streams
    return heat, booked["loss"]


def _mean_temperature(passages: Sequence[Passage], heat: float, ambient: float) -> float:
    """The heat over the entropy that it brings to the stream, friction apart; kelvin."""
    passage = max(passages, key=lambda passage: passage.gain("energy") * heat)
    if len(passage.inlets) == len(passage.outlets) == 1 and passage.keeps_its_mass:
        a, b = passage.inlets[0], passage.outlets[0]
        if abs(b.h - a.h) < 1e-6:
            return a.T + KELVIN
        rise = sum(a.fluid.s_ph(p, b.h) - a.fluid.s_ph(p, a.h) for p in {a.p, b.p}) / len({a.p, b.p})
        return float((b.h - a.h) / rise)
    temperatures = [flow.T + KELVIN for flow in (*passage.inlets, *passage.outlets)]
    return max(temperatures) if heat > 0 else min(temperatures, default=ambient)


def _changes(passages: Sequence[Passage], others: Sequence[float]) -> list[float]:
    """Each gain of exergy in the unit, which is a product, and each drop, which is a fuel."""
    changes = list(others)
    heats_something = any(change > 0 for change in others) or len(passages) > 1
    for passage in passages:
        burnt = sum(f.exergy for f in passage.inlets if isinstance(f.fluid, Fuel))
        burns = burnt > 0 and not any(isinstance(f.fluid, Fuel) for f in passage.outlets)
        leaving = sum(f.m for f in passage.outlets)
        if burns and not heats_something:
            changes += [-burnt, passage.exergy_gain + burnt]
        elif not burns and len(passage.inlets) > 1 and passage.keeps_its_mass and leaving > 0:
            mixed = sum(f.exergy for f in passage.outlets) / leaving
            changes += [f.m * mixed - f.exergy for f in passage.inlets]
        else:
            changes.append(passage.exergy_gain)
    return changes
