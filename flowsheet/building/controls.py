"""How a plant is run: its controls and its operating modes."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from ...core.errors import SpecificationError
from ...units.parts.quantities import Design, Held, Spec, Variable, checked_number, checked_spec

BOUNDS = {"at_least": 1, "at_most": -1}
"""Each with the way in which its control pushes the quantity."""


class Actuator(NamedTuple):
    """It moves from `rest` towards `end`, which may be infinite."""

    name: str
    rest: float
    end: float


@dataclass(frozen=True)
class Control:
    """Its limit is an input of the plant, under the control's `name`."""

    quantity: str
    bound: str
    actuators: tuple[Actuator, ...]

    @property
    def name(self) -> str:
        return f"{self.quantity}.{self.bound}"

    @property
    def demand(self) -> str:
        """The name of its unknown. Below 0 it rests; from 0 to 1 the first actuator moves, then the next, and so on."""
        return f"{self.quantity}._{self.bound}"

    @property
    def exhausted_from(self) -> float:
        return len(self.actuators) if math.isfinite(self.actuators[-1].end) else math.inf

    def state(self, demand: float) -> str:
        return "resting" if demand <= 0 else "holding" if demand < self.exhausted_from else "exhausted"

    def moving(self, demand: float) -> Actuator:
        """The actuator that moves, or else the one that is next to."""
        return self.actuators[int(min(max(demand, 0), len(self.actuators) - 1))]

    def renamed(self, new_name: Callable[[str], str]) -> Control:
        actuators = tuple(actuator._replace(name=new_name(actuator.name)) for actuator in self.actuators)
        return replace(self, quantity=new_name(self.quantity), actuators=actuators)


@dataclass(frozen=True)
class OperatingMode:
    """What differs from the design. `off` names units, controls and requirements; `sizes` the units that it sizes."""

    changes: Mapping[str, Spec] = field(default_factory=dict)
    free: tuple[str, ...] = ()
    off: tuple[str, ...] = ()
    sizes: tuple[str, ...] = ()
    controls: Mapping[str, Control] = field(default_factory=dict)


Lookup = Callable[[str], tuple[str, Variable]]  # from any name of a quantity to its own, and its declaration


def checked_control(find: Lookup, quantity: str, limits: Mapping[str, Any], by: Any) -> tuple[Control, Spec]:
    """The control, and its limit."""
    quantity, variable = find(quantity)
    given = {bound: limit for bound, limit in limits.items() if limit is not None}
    if len(given) != 1:
        raise SpecificationError(
            f"Give the control of {quantity} either at_least or at_most. For both, add two controls."
        )
    ((bound, limit),) = given.items()
    ranges = {by: None} if isinstance(by, str) else dict.fromkeys(by) if isinstance(by, list | tuple) else by
    if not isinstance(ranges, Mapping) or not ranges:
        raise SpecificationError(f"by is {by!r}. Name an actuator, or give several as {{'bypass.m': (8, 0), ...}}.")
    actuators = tuple(_actuator(*find(name), span) for name, span in ranges.items())
    control = Control(quantity, bound, actuators)
    names = [actuator.name for actuator in actuators]
    if quantity in names or len(set(names)) < len(names):
        raise SpecificationError(
            f"{control.name} names a quantity twice. An actuator moves another quantity than itself."
        )
    for actuator in actuators[:-1]:
        if math.isinf(actuator.end):
            raise SpecificationError(
                f"{actuator.name} has no end, so the actuator after it would never move. Give it (rest, end)."
            )
    return control, checked_limit(variable, limit, control.name)


def checked_limit(variable: Variable, limit: Any, name: str) -> Spec:
    if isinstance(limit, Design | Held):
        raise SpecificationError(f"{name} holds at design and off-design alike. Give it a number or a Curve.")
    return checked_spec(variable, limit, name)


def _actuator(name: str, variable: Variable, span: Any) -> Actuator:
    pair = (0, None) if span is None else span
    if not isinstance(pair, tuple | list) or len(pair) != 2 or pair[0] is None:
        raise SpecificationError(f"The actuator {name} has {span!r}. Give (rest, end), with None for no end.")
    rest = checked_number(variable, pair[0], f"The rest of {name}")
    endless = pair[1] is None or pair[1] == math.inf
    end = variable.high if endless else checked_number(variable, pair[1], f"The end of {name}")
    if rest == end:
        raise SpecificationError(f"The actuator {name} rests and ends at {rest:g}, so it cannot move. Give two values.")
    return Actuator(name, rest, end)
