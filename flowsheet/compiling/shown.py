"""What is shown of a point in which some branch is idle: zero for its flows and duties, and NaN for its states."""

from __future__ import annotations

import math

from ...solver.expressions.expression import Expr, where
from ...solver.kernel.layout import IDLE
from ...units.parts.idle import least_flow
from ...units.parts.quantities import Sized
from ..building.names import SUMMARY, is_public
from .trace import Trace

_LEAST = {"kg/s": IDLE, "kW": 1e-4, "m³/h": 1e-5, "m³/s": 1e-6}  # anything less is what a trace of flow leaves
_DIVISORS = {"eta": "fuel", "power_to_heat": "heat", "cop": "power_net"}


def shown(trace: Trace, name: str) -> Expr:
    value = trace.expression(name)
    if not is_public(name) or name in trace.layout.limits:
        return value
    variable, (owner, _, quantity) = trace.layout.variables[name], name.rpartition(".")
    if variable.unit in _LEAST:
        return where(abs(value) < _LEAST[variable.unit], 0, value)
    if name in SUMMARY:
        divisor = next(figure for start, figure in _DIVISORS.items() if name.startswith(start))
        return where(abs(trace.figures[divisor]) < _LEAST["kW"], math.nan, value)
    if isinstance(variable, Sized) and variable.shuts:
        return where(abs(value) < 1e-7, 0, value)
    if name in trace.specified or variable.unit == "bar":
        return value
    if owner in trace.units and quantity in trace.units[owner].variables():
        has_meaning = (
            variable.unit == "" and variable.low == 0 and not variable.positive and not variable.may_be_undefined
        )
        return value if has_meaning else where(abs(least_flow(trace.units[owner])) < IDLE, math.nan, value)
    stream = trace.streams[owner]
    return value if quantity in stream.fluid.composition else where(abs(stream.m) < IDLE, math.nan, value)
