"""What is shown of an idle branch: zero for its flows, duties and drops, and NaN for its states."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

from ...solver.expressions.expression import Expr, maximum, where, wrap
from ...solver.kernel.layout import IDLE
from ...solver.structure.linear import linear_form
from ...units.parts.idle import NO_POWER, NO_SIZE, least_flow, least_size
from ...units.parts.quantities import Sized, Variable
from ..building.names import SUMMARY, is_public
from .trace import Trace

# Anything less is what a trace of flow leaves.
_LEAST = {"kg/s": IDLE, "kW": NO_POWER, "m³/h": 1e-5, "m³/s": 1e-6}
_NO_SHARE, _NO_DROP = 1e-6, 1e-9
_DIVISORS = {"eta": "fuel", "power_to_heat": "heat", "cop": "power_net"}


class _Drop(NamedTuple):
    """The pressure falls by `sign` times a unit's quantity, from one stream to another."""

    before: str
    after: str
    sign: float


def _or_zero(value: Expr, least: float) -> Expr:
    return where(abs(value) < least, 0, value)


class Shown:
    def __init__(self, trace: Trace) -> None:
        self._trace, self._curves = trace, dict(trace.setup.curves)
        moved = {actuator.name for control in trace.setup.controls for actuator in control.actuators}
        self._given = trace.specified - moved

    def __call__(self, name: str) -> Expr:
        trace = self._trace
        value = trace.expression(name)
        if not is_public(name) or name in trace.layout.limits:
            return value
        variable, (owner, _, quantity) = trace.layout.variables[name], name.rpartition(".")
        if quantity == "loss" and name in self._given and owner in trace.units:
            unit = trace.units[owner]
            return where(abs(least_flow(unit)) < IDLE, 0, where(least_size(unit) < NO_SIZE, 0, value))
        if variable.unit in _LEAST:
            return _or_zero(value, _LEAST[variable.unit])
        if name in SUMMARY:
            divisor = next(figure for start, figure in _DIVISORS.items() if name.startswith(start))
            return where(abs(trace.figures[divisor]) < NO_POWER, math.nan, _or_zero(value, _NO_SHARE))
        if owner in trace.units and quantity in trace.units[owner].variables():
            return self._of_unit(name, variable, value, least_flow(trace.units[owner]))
        stream = trace.streams[owner]
        if quantity == "p":
            return self._pressure(owner)
        if name in trace.specified or variable.unit == "bar":
            return value
        return where(
            abs(stream.m) < IDLE, maximum(value, 0) if quantity in stream.fluid.composition else math.nan, value
        )

    def _of_unit(self, name: str, variable: Variable, value: Expr, flow: Expr) -> Expr:
        if isinstance(variable, Sized) and variable.shuts:
            return _or_zero(value, NO_SIZE)
        if drop := self._links[1].get(name):
            if name in self._given:
                return where(abs(self._trace.streams[drop.before].m) < IDLE, 0, value)
            before, after = (self._pressure(s) - self._trace.expression(f"{s}.p") for s in (drop.before, drop.after))
            return _or_zero(value + drop.sign * (before - after), _NO_DROP)
        follows_the_load = name in self._curves and self._curves[name].over is None
        if name in self._trace.specified and not follows_the_load:
            return value
        if variable.sizing:
            flow = where(least_size(self._trace.units[name.rpartition(".")[0]]) < NO_SIZE, 0, flow)
        meaningful = where(abs(flow) < IDLE, math.nan, value)
        can_vanish = variable.unit in ("", "kW/K") and variable.low == 0 and not variable.positive
        return where(abs(value) < _NO_SHARE, 0, meaningful) if can_vanish else meaningful

    @cached_property
    def _links(self) -> tuple[dict[str, list[str]], dict[str, _Drop]]:
        """From the equations between two pressures: the streams that have the same as each, and the units' drops."""
        trace = self._trace
        streams = {f"{name}.p": name for name in trace.streams}
        equal, drops = defaultdict(list), {}
        for equation in trace.equations:
            form = {getattr(s, "name", ""): c for s, c in (linear_form(equation.item.residual) or {}).items()}
            ends, others = [name for name in form if name in streams], [name for name in form if name not in streams]
            if len(ends) != 2 or form[ends[0]] != -form[ends[1]] or equation.owner not in trace.units:
                continue
            a, b = sorted(
                map(streams.__getitem__, ends), key=lambda s: trace.layout.streams[s].target.unit != equation.owner
            )
            if not others:
                equal[a].append(b)
                equal[b].append(a)
            elif len(others) == 1 and others[0].startswith(f"{equation.owner}."):
                drops[others[0]] = _Drop(a, b, -form[f"{a}.p"] / form[others[0]])
        return equal, drops

    def _level(self, stream: str) -> list[str]:
        """A stream, and all that have its pressure."""
        found = [stream]
        for name in found:
            found += [other for other in dict.fromkeys(self._links[0][name]) if other not in found]
        return found

    def _reached(self, stream: str, backwards_only: bool) -> Iterator[list[str]]:
        """The stream's own level of pressure, and those that only given drops part from it, the nearest first."""
        drops = [drop for name, drop in self._links[1].items() if name in self._given]
        steps = [(d.after, d.before) for d in drops] + [(d.before, d.after) for d in drops if not backwards_only]
        levels = [self._level(stream)]
        for level in levels:
            yield level
            for start, end in steps:
                if start in level and not any(end in known for known in levels):
                    levels.append(self._level(end))

    def _pressure(self, stream: str) -> Expr:
        """Given drops vanish with the flow. So an idle stream has the nearest pressure that is given or has a flow."""
        trace = self._trace
        upstream = list(self._reached(stream, backwards_only=True))
        seen = {name for level in upstream for name in level}
        levels = upstream + [level for level in self._reached(stream, backwards_only=False) if level[0] not in seen]
        pressure = trace.expression(f"{upstream[-1][0]}.p")
        for level in reversed(levels) if len(levels) > 1 else ():
            own = trace.expression(f"{level[0]}.p")
            flow = sum((abs(trace.streams[name].m) for name in level), wrap(0))
            is_given = any(f"{name}.p" in trace.specified for name in level)
            pressure = own if is_given else where(flow < IDLE, pressure, own)
        return pressure
