"""Run every unit's and every stream's equations on symbolic values, for one setup."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial
from types import SimpleNamespace
from typing import Any

from ...core.errors import SpecificationError, StodolaError, UnknownNameError
from ...core.rounding import told_apart
from ...core.wording import setting
from ...properties import Fluid
from ...properties.inside import enthalpy_bounds, typical_state, with_composition
from ...solver.expressions.checks import Check, Checks, verbatim
from ...solver.expressions.expression import Equation, Expr, Symbol, Value, inside, where, wrap
from ...solver.kernel.layout import IDLE
from ...units import Unit
from ...units.parts.curve import Curve, curve_at, span_of
from ...units.parts.guards import guards
from ...units.parts.idle import NO_SIZE, Standstill, least_flow, least_size
from ...units.parts.inside import (
    bound,
    plays,
    ports_of,
    stream_ports,
    value_of,
)
from ...units.parts.ports import Shaft
from ...units.parts.quantities import Sized, Variable, valid_range
from ...units.parts.roles import Role
from ...units.parts.stream import STATE, StreamState, stream_variables
from ...units.parts.unit import Binding
from ..building.connection import Endpoint
from ..building.formulas import Formula
from ..building.names import SUMMARY
from .controls import control_equations
from .layout import Layout
from .sale import Sale
from .specifications import Setup
from .summary import plant_figures

FORMULA = "formula"  # the label of a user's equation
SOFTNESS = "._softness"
_ENTHALPY_LEAP = 600.0  # kJ/kg; beyond it may lie another phase, with a solution of its own

# By plant unit: the start of last resort, and the size below which an error counts as absolute.
_SCALES = {"kW": (1000.0, 1e-2), "kg/s": (2.0, 1e-4), "bar": (1.0, 1e-4), "kW/K": (20.0, 1e-3), "K": (10.0, 10.0)}
_SCALES |= {"°C": (100.0, 100.0), "kJ/kg": (300.0, 100.0), "": (1.0, 0.1)}


@dataclass(frozen=True, eq=False)
class Labelled:
    """An equation or a check, and the unit or stream that it belongs to."""

    owner: str
    label: str
    item: Any
    gate: Expr | None = None  # of a check: the flow without which it does not apply

    def __str__(self) -> str:
        return f"{self.owner} ({self.label})"


class Trace:
    """Units and streams are taken in the order of their names, so the order of declaration changes no result."""

    def __init__(self, layout: Layout, setup: Setup) -> None:
        self.layout, self.setup = layout, setup
        self._curves = dict(setup.curves)
        self._inputs = set(setup.inputs)
        self.values: dict[str, Expr] = {name: wrap(value) for name, value in setup.constants}
        for name, curve in setup.curves:
            if curve.relative and not setup.is_as_built(self._owner(name)):  # the load is 1, so it is a plain number
                self.values[name] = curve_at(curve, 1.0)
        self._moved = {actuator.name for control in setup.controls for actuator in control.actuators}
        self.specified = {*self._inputs, *self.values, *self._curves, *self._moved}
        self.symbols: dict[str, Symbol] = {}
        self.given: set[Symbol] = set()
        self.states: set[Symbol] = set()
        self.references: dict[str, Expr] = {}
        """The values that off-design is relative to: their formulas at design, their symbols off-design."""
        self.equations: list[Labelled] = []
        self.checks: list[Labelled] = []

        self._fluids: dict[str, Fluid] = {}
        self._gates: dict[str, Expr] = {}
        self.streams = {name: self._stream(name) for name in sorted(layout.streams)}
        self.units = {name: self._unit(layout.units[name]) for name in sorted(layout.units)}
        self._couple_shafts()
        self._gates = {name: stream.m for name, stream in self.streams.items()}
        self._gates |= {name: least_flow(unit) for name, unit in self.units.items() if ports_of(unit)}
        for name, stream in self.streams.items():
            self._gather(name, stream, stream.m)
        for name, unit in self.units.items():
            self._gather(name, unit, self._gates.get(name))
            self._add_checks(name, [*guards(unit), *self._has_a_size(unit)])
        self.figures = plant_figures(self.units.values(), layout.circuits)
        self.sale = Sale(self.units, layout.circuits, layout.guessed_useful, layout.guessed_useless, self.figures)
        for name, check in self.sale.doubts():
            self._add_checks(name, [check])
        for name in sorted(self.specified & SUMMARY.keys()):
            self.equations.append(Labelled("plant", name, self._value(name) == self._figure(name)))
        for control in setup.controls:
            self._value(control.name)
            self._value(control.demand, typical=-1.0, floor=1.0)
            equations = control_equations(control, self.expression, layout.variables, self._softness())
            self.equations += [Labelled(control.name, *equation) for equation in equations]
        for name, formula in setup.requirements:
            self._require(name, formula)
        for name, curve in self._curves.items():
            self._follow(name, curve)
        self._check_bounds()

    def expression(self, name: str) -> Expr:
        """Any quantity, by its canonical name."""
        if name in self.values:
            return self.values[name]
        if name in self.references:
            return self.references[name]
        if name == SOFTNESS:
            return wrap(0)
        owner, _, quantity = name.rpartition(".")
        if f"{owner}.{quantity.removeprefix('_')}" in self.layout.limits:  # a control that does not act here
            return wrap(math.nan)
        return self.streams[owner].quantity(quantity) if owner else self._figure(name)

    def _figure(self, name: str) -> Expr:
        if name not in self.figures:
            needs_heat = "heat" not in self.figures and name.startswith(("heat", "cop", "power_to_heat"))
            way_out = (
                f" To count heat as delivered, add a HeatConsumer, or give an exchanger {setting('useful', True)}."
            )
            raise UnknownNameError(
                f"This plant has no '{name}'. Its summary holds: {', '.join(self.figures) or 'nothing'}."
                + (way_out if needs_heat else "")
            )
        return self.figures[name]

    def _value(self, name: str, **traits: Any) -> Expr:
        if name not in self.values:
            self.values[name] = self._symbol(name, name in self._inputs, _traits(self.layout.variables[name]) | traits)
        return self.values[name]

    def _symbol(self, name: str, given: bool, traits: dict[str, Any]) -> Symbol:
        symbol = self.symbols[name] = Symbol(name, **traits)
        if given:
            self.given.add(symbol)
        return symbol

    def _stream(self, name: str) -> StreamState:
        fluid, holder = self.layout.fluids[name], self.layout.holders[name]
        low, high = enthalpy_bounds(fluid)
        values = {
            "m": self._value(f"{name}.m"),
            "p": self._value(f"{name}.p", typical=typical_state(fluid)[0], high=fluid.p_range[1], positive=True),
            "h": self._value(f"{name}.h", typical=0.7 * low + 0.3 * high, low=low, high=high, leap=_ENTHALPY_LEAP),
        }
        self.states |= {value for value in values.values() if isinstance(value, Symbol)}
        for quantity in stream_variables(fluid):
            if f"{name}.{quantity}" in self.specified and quantity not in fluid.composition:
                values[quantity] = self._value(f"{name}.{quantity}")
        composition = {
            key: self._value(f"{holder}.{key}", typical=float(value), low=-1e-3)
            for key, value in fluid.composition.items()
        }
        if holder not in self._fluids:
            self._fluids[holder] = with_composition(fluid, composition)
        enters_turbine = plays(self.layout.units[self.layout.streams[name].target.unit], Role.TURBINE)
        expanded = enters_turbine and self.layout.comes_from_a_turbine(name)
        return StreamState(name, self._fluids[holder], values, expanded)

    def _unit(self, declared: Unit) -> Unit:
        names = {quantity: f"{declared.name}.{quantity}" for quantity in declared.variables()}
        given = {quantity for quantity, name in names.items() if name in self.specified}
        values = {quantity: self._value(name) for quantity, name in names.items()}
        relative, as_built = partial(self._relative, declared.name), self.setup.is_as_built(declared.name)
        unit = bound(declared, Binding(values, given, relative, as_built, self._softness))
        for port in stream_ports(unit):
            port.attach(self.streams[self.layout.at[Endpoint(unit.name, port.name)].name])
        return unit

    def _couple_shafts(self) -> None:
        for unit in self.units.values():
            for port in ports_of(unit).values():
                if isinstance(port.kind, Shaft) and (shaft := self.layout.at.get(Endpoint(unit.name, port.name))):
                    power = value_of(unit, "power")
                    turning = SimpleNamespace(power=power if port.kind.gives else -power)
                    for end in (port, ports_of(self.units[shaft.target.unit])[shaft.target.port]):
                        end.attach(turning)

    def _relative(self, owner: str, label: str, value: Expr, size: Value = 1) -> Expr:
        name = f"{owner}._design {label}"
        if not self.setup.is_as_built(owner):
            self.references[name] = where(abs(self._gates.get(owner, wrap(1))) < IDLE, 0, value)
            return wrap(1)
        if name not in self.references:
            self.references[name] = self._symbol(name, True, {})
            idle = where(abs(self.references[name]) > 0, 0, abs(value * size))
            message = (
                f"its {verbatim(label)} is zero at the design point, so what should follow it keeps its design value. "
                "Design the plant with this part at work."
            )
            self._add_checks(owner, [Check(idle <= 0, message, error="range")])
        reference = self.references[name]
        return where(abs(reference) > 0, value / reference, 1)

    def _softness(self) -> Expr:
        if SOFTNESS not in self.symbols:
            self._symbol(SOFTNESS, True, {})
        return self.symbols[SOFTNESS]

    def _owner(self, name: str) -> str:
        """A control's limit belongs to the unit or the stream of its quantity."""
        return self.layout.limits.get(name, name).rpartition(".")[0]

    def _add_checks(self, owner: str, checks: Iterable[Check]) -> None:
        self.checks += [Labelled(owner or "plant", "", check, self._gates.get(owner)) for check in checks]

    def _has_a_size(self, unit: Unit) -> Checks:
        """A size that shuts the unit cannot be found from a point at which the unit is idle."""
        sizes = {name: v for name, v in unit.variables().items() if isinstance(v, Sized) and v.shuts}
        if not sizes:
            return
        name = f"{unit.name}._design use"
        if not self.setup.is_as_built(unit.name):
            alike = [
                q for q, v in unit.variables().items() for s in sizes.values() if (q, v.unit) == (s.stands_for, s.unit)
            ]
            is_given = any(map(unit.given, [*sizes, *alike]))  # a UA is a size, and an opening is none
            self.references[name] = wrap(1) if is_given else where(abs(least_flow(unit)) < IDLE, 0, 1)
            return
        self.references[name] = self._symbol(name, True, {})
        if all(map(unit.given, sizes)):
            yield Check(
                self.references[name] >= 0.5,
                "it is idle at the design point, so it has no size. Size it in a mode in which it works, "
                "or give it a rating.",
                error=SpecificationError,
            )

    def _require(self, name: str, formula: Formula) -> None:
        relation = formula.on(lambda typed: self.expression(self.layout.resolved_in(typed, f"the formula {name!r}")))
        if isinstance(relation, Equation):
            self.equations.append(Labelled(name, FORMULA, relation))
        else:
            said = "this limit" if name == formula.text else verbatim(formula.text)
            check = Check(relation, f"{said} is missed by {{excess:.4g}}. Stay within it.", excess=-relation.margin)
            self.checks.append(Labelled(name, "", check))

    def _gather(self, owner: str, part: Unit | StreamState, gate: Expr | None) -> None:
        try:
            for item in part.equations():
                if not (isinstance(item, tuple) and len(item) == 2 and isinstance(item[1], Equation)):
                    raise SpecificationError(
                        f"its equations() yields {item!r}. Yield a name and an equation: 'mass', b.m == a.m."
                    )
                self.equations.append(Labelled(owner, *item))
            for check in part.checks():
                if not isinstance(check, Check):
                    raise SpecificationError(
                        'its checks() must yield Check(a.p >= b.p, "what is wrong, and the way out").'
                    )
                always = isinstance(check, Standstill) and owner not in self.setup.provisional
                self.checks.append(Labelled(owner, "", check, None if always else gate))
        except StodolaError as error:
            if not str(error).startswith(owner):
                error.args = (f"{owner}: {error}",)
            raise

    def argument(self, name: str, curve: Curve) -> tuple[str, Expr]:
        """What the curve of a quantity follows: its name, and its value before it is made relative."""
        owner, _, quantity = self.layout.limits.get(name, name).rpartition(".")
        if curve.over is not None:
            try:
                over = self.layout.resolve(f"{owner}.{curve.over}")
            except UnknownNameError:
                over = self.layout.resolve(curve.over)
            return over, self.expression(over)
        if not owner:
            raise SpecificationError(f"The Curve for {name} must name what it follows, with over=.")
        return "load", self.units[owner].load(quantity) if quantity in self._own(owner) else self.streams[owner].m

    def reference_of(self, name: str) -> str:
        """The name under which the design value of a relative curve's argument is kept."""
        owner = self._owner(name)
        return f"{owner}._design argument of {name.removeprefix(f'{owner}.')}"

    def _follow(self, name: str, curve: Curve) -> None:
        owner = self._owner(name)
        quantity = name.removeprefix(f"{owner}.")
        over, x = self.argument(name, curve)
        if curve.relative:
            x = self._relative(owner, f"argument of {quantity}", x)
        if name in self.symbols:
            at = x
            if curve.over is None and not curve.points and self.layout.variables[name].positive:
                at = where(
                    abs(self._gates.get(owner, wrap(1))) < IDLE, 1, x
                )  # an efficiency may fall to zero with the load
            self.equations.append(
                Labelled(owner or "plant", f"curve of {quantity}", self.values[name] == curve_at(curve, at))
            )
        if span := span_of(curve):
            low, high = span
            message = (
                f"the curve of {quantity} runs from {low:g} to {high:g}, and {verbatim(over)} is at {{x:.7g}}. "
                "Add points to the curve, or stay within it."
            )
            self._add_checks(owner, [Check(inside(x, low, high), message, x=x)])

    def _own(self, owner: str) -> Any:
        return self.units[owner].variables() if owner in self.units else ()

    def _check_bounds(self) -> None:
        """Given values were checked when they were typed; results and curves are checked here."""
        for name, value in self.values.items():
            variable = self.layout.variables[name]
            owner, _, quantity = name.rpartition(".")
            bounded = variable.low > -math.inf or variable.high < math.inf
            checked_by_its_stream = quantity in STATE and quantity not in self._own(owner)
            if bounded and (name in self._curves or not (name in self.specified or checked_by_its_stream)):
                low = variable.low - 1e-4 * (variable.unit == "kW")  # streams that touch leave a trace of a duty
                holds = inside(value, low, variable.high) if variable.high < math.inf else value >= low
                if variable.may_be_undefined:  # as a ratio of flows is, where there are none
                    flows = [abs(port.m) for port in stream_ports(self.units[owner])] or [wrap(1)]
                    holds = where(abs(value) < 1e300, holds.margin, 1) >= 0
                    holds |= sum(flows, wrap(0)) <= 1e-6
                if variable.sizing and owner in self.units and self.setup.is_as_built(owner):  # such as a pinch
                    holds = where(least_size(self.units[owner]) < NO_SIZE, 1, holds.margin) >= 0
                message = partial(_out_of_bounds, quantity, variable)
                self._add_checks(owner, [Check(holds, message, value=value)])


def _out_of_bounds(quantity: str, variable: Variable, value: float) -> str:
    shown = f"{told_apart(value, variable.low, variable.high, digits=5)} {variable.unit}".strip()
    return (
        f"its {quantity} ({variable.description}) would be {shown}, and must be {valid_range(variable)}. "
        "Check what is given around it."
    )


def _traits(variable: Variable) -> dict[str, Any]:
    typical, floor = _SCALES.get(variable.unit, (1.0, 1.0))
    if not variable.low < typical < variable.high:
        typical = variable.low + (0.7 * (variable.high - variable.low) if variable.high < math.inf else typical)
    return {
        "typical": variable.default or (typical if math.isfinite(typical) else variable.high - 1),
        "floor": floor,
        "low": variable.low,
        "high": variable.high,
        "may_be_undefined": variable.may_be_undefined,
    }
