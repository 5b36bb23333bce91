"""A control as equations. They are linear piece by piece, so results are exact on each side of a switch.

One unknown, the demand, runs through all the pieces. While it is negative, it measures the room to the limit. From 0 to
1 it moves the first actuator, from 1 to 2 the second, and beyond the last it measures how far the limit gives way.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping

from ...solver.expressions.expression import Equation, Expr, clip, maximum, minimum
from ...units.parts.idle import OF_AN_ACTUATOR, trace_of
from ...units.parts.quantities import Variable
from ..building.controls import BOUNDS, Actuator, Control

MOVE = "move of "  # before an actuator's name, in the label of its equation

_SCALES = {"kW": 1000.0, "kg/s": 2.0, "°C": 10.0, "K": 10.0, "kJ/kg": 100.0, "kW/K": 20.0, "": 0.2}  # for a demand of 1


def _scale(variable: Variable) -> float:
    return _SCALES.get(variable.unit, 1.0)


def _travel(actuator: Actuator, variable: Variable) -> tuple[float, float]:
    """Where it rests, and how far it moves for a demand of 1."""
    shut = OF_AN_ACTUATOR * trace_of(variable)
    rest = actuator.rest or shut
    if math.isinf(actuator.end):
        return rest, math.copysign(_scale(variable), actuator.end)
    return rest, (actuator.end or shut) - rest


def control_equations(
    control: Control, value: Callable[[str], Expr], variables: Mapping[str, Variable], softness: Expr
) -> Iterator[tuple[str, Equation]]:
    demand, last = value(control.demand), control.exhausted_from
    for i, actuator in enumerate(control.actuators):
        rest, travel = _travel(actuator, variables[actuator.name])
        share = maximum(demand - i, 0) if math.isinf(actuator.end) else clip(demand - i, 0, 1)
        yield MOVE + actuator.name, value(actuator.name) == rest + travel * share
    room = BOUNDS[control.bound] * (value(control.quantity) - value(control.name)) / _scale(variables[control.name])
    given_way = maximum(demand - last, 0) if last < math.inf else 0
    yield "limit", room + minimum(demand, 0) + given_way + 10 * softness * demand == 0


def taking_over(
    control: Control, value: Callable[[str], float], variables: Mapping[str, Variable], limit: float
) -> tuple[float, float]:
    """The demand and the limit with which a point that was solved without this control satisfies it."""
    demand = 0.0
    for i, actuator in enumerate(control.actuators):
        rest, travel = _travel(actuator, variables[actuator.name])
        if (share := (value(actuator.name) - rest) / travel) > 1e-9:
            demand = i + (share if math.isinf(actuator.end) else min(share, 1 - 1e-9))
    if demand:
        return demand, value(control.quantity)
    step = BOUNDS[control.bound] * _scale(variables[control.name])
    room = max(1e-3, (value(control.quantity) - limit) / step)
    return -room, value(control.quantity) - room * step
