"""No flow is solved as a trace of flow. An idle branch has the limit of its states, and nothing divides by zero."""

from __future__ import annotations

from collections import defaultdict

from ...solver.expressions.checks import Check
from ...solver.expressions.expression import Expr, minimum, where, wrap
from ...solver.kernel.layout import IDLE
from .inside import ports_of, stream_ports
from .ports import Shaft
from .quantities import Sized, Variable
from .unit import Unit

_TRACES = {"kg/s": 1e-9, "kW": 3e-8}  # so that a trace of heat warms a trace of flow but a little
# An idle consumer must take more than all its supplies let through, or none of them could set its pressure.
OF_AN_ACTUATOR, LEAK = 1e-3, 1e-13  # of a trace; and kg/s through a shut valve
_OF_A_SIZE = 1e-12
NO_POWER, NO_SIZE = 1e-4, 1e-6  # less is what a trace leaves: in kW, and of a size that shuts its unit


def trace_of(variable: Variable, usual: float = 0.0) -> float:
    """What stands for zero: in a flow, a duty or a power, and in a size that shuts its unit."""
    return _OF_A_SIZE * usual if isinstance(variable, Sized) and variable.shuts else _TRACES.get(variable.unit, 0.0)


def traced(variable: Variable, value: float) -> float:
    return value or trace_of(variable)


def least_flow(unit: Unit) -> Expr:
    """Through any of a traced unit's sides. The unit is idle when that is none; without streams, its shafts count."""
    ports = stream_ports(unit)
    if not ports and (shafts := [port for port in ports_of(unit).values() if not isinstance(port.kind, Shaft)]):
        return IDLE / NO_POWER * sum((abs(shaft.power) for shaft in shafts), wrap(0))
    sides: dict[str, Expr] = defaultdict(lambda: wrap(0))
    for port in [port for port in ports if not port.is_outlet] or ports:
        sides[port.kind.side or ""] += port.m
    return minimum(*map(abs, sides.values())) if len(sides) > 1 else next(iter(sides.values()), wrap(1))


def least_size(unit: Unit) -> Expr:
    """Of those that shut a traced unit. It is off when that is none, even if its streams flow on."""
    sizes = [unit._value(name) for name, v in unit.variables().items() if isinstance(v, Sized) and v.shuts]
    return minimum(*sizes) if len(sizes) > 1 else next(iter(sizes), wrap(1))


def stirring(outflow: Expr) -> Expr:
    """Traces may run backwards. In an idle mixer each inflow weighs this much more, so the mix lies between them."""
    return where(abs(outflow) < IDLE, 4 * _TRACES["kg/s"], 0)


class Standstill(Check):
    """Unlike the others, it applies to an idle unit too."""


def flows_at_all(flow: Expr) -> Check:
    """With no flow at all, any temperatures satisfy the balances. A plant that cannot run has that false solution."""
    return Standstill(
        1e14 * flow >= 1, "nothing flows through it, so the plant stands still. Give it more load or a hotter source."
    )
