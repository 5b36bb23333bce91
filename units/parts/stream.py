"""A stream's symbolic state. Its unknowns are m, p, h and its composition; all else follows from them."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from functools import cached_property

from ...core.errors import SpecificationError
from ...core.measures import KELVIN
from ...properties.base import Fluid
from ...properties.inside import extra_quantities, phase_boundaries, range_checks, saturation_checks
from ...solver.expressions.checks import Check, Checks, verbatim
from ...solver.expressions.expression import Expr, Value, between, clip, inside, maximum, minimum, where, wrap
from .ports import Port
from .quantities import Variable
from .unit import Equations, Guesses

STATE = {
    "m": Variable("mass flow", "kg/s", low=0),
    "p": Variable("absolute pressure", "bar", positive=True),
    "T": Variable("temperature", "°C", low=-KELVIN),
    "h": Variable("enthalpy", "kJ/kg"),
    "s": Variable("entropy", "kJ/(kg K)"),
    "x": Variable("vapour fraction", low=0, high=1),
    "v": Variable("specific volume", "m³/kg", positive=True),
    "superheat": Variable("temperature above the dew point", "K", low=0),
    "subcooling": Variable("temperature below the bubble point", "K", low=0),
}
ON_SATURATION = ("x", "superheat", "subcooling")

_SAME_TEMPERATURE = 0.01  # K


def stream_variables(fluid: Fluid) -> dict[str, Variable]:
    """Every quantity of a stream of this fluid."""
    composition = {name: Variable("mass fraction", low=0, high=1) for name in fluid.composition}
    extras = {
        name: Variable(name, unit) if unit else Variable(name, low=0, high=1)
        for name, (unit, _) in extra_quantities(fluid, wrap(1.0), wrap(20.0)).items()
    }
    return {**STATE, **composition, **extras}


def h_superheated(fluid: Fluid, p: Expr, superheat: Expr) -> Expr:
    dry = fluid.h_px(p, 1)
    return dry if superheat.equals(0) else maximum(dry, fluid.h_pT(p, fluid.T_sat(p) + superheat))


def h_subcooled(fluid: Fluid, p: Expr, subcooling: Expr) -> Expr:
    boiling = fluid.h_px(p, 0)
    return boiling if subcooling.equals(0) else minimum(boiling, fluid.h_pT(p, fluid.T_px(p, 0) - subcooling))


def if_it_boils(fluid: Fluid, p: Expr, value: Callable[[Expr], Value], otherwise: Value = math.nan) -> Expr:
    """A value that exists only at pressures where the fluid has a saturation state."""
    if fluid.saturation_range is None:
        return wrap(otherwise)
    low, high = fluid.saturation_range
    return where(inside(p, low * (1 - 1e-9), high * (1 + 1e-9)), value(clip(p, low, high)), otherwise)


def dryness(port: Port, otherwise: Value) -> Expr:
    """The vapour fraction, or `otherwise` for a stream that cannot boil at its pressure."""
    return if_it_boils(port.fluid, port.p, lambda p: port.fluid.x_ph(p, port.h), otherwise)


def past_dryness(fluid: Fluid, p: Expr, h: Expr, x: Value) -> Expr:
    """kJ/kg above that vapour fraction. It has a slope on both sides, and holds above the critical pressure too."""
    liquid, vapour = (boundary.h for boundary in phase_boundaries(fluid, p))
    return h - liquid - x * (vapour - liquid)


def boiling_pressure(fluid: Fluid, T: Expr) -> Expr:
    """Beyond the ends of the saturation line, that of the nearer end."""
    lowest, critical = (fluid.T_sat(wrap(p)) for p in fluid.saturation_range or ())
    return wrap(fluid.p_sat(clip(T, lowest, critical)))


def guess_boiling(*ports: Port) -> Guesses:
    """At a port where the fluid is saturated, a given temperature tells the pressure."""
    for port in ports:
        if port.fluid.saturation_range and "T" in port.stream.values:
            yield port.p == boiling_pressure(port.fluid, port.T)


def require_boiling(port: Port) -> None:
    if port.fluid.saturation_range is None:
        raise SpecificationError(f"{port} needs a fluid that boils and condenses, and {port.fluid.name} does not.")


class StreamState:
    """`values` holds m, p and h, and any other quantity that is specified."""

    def __init__(self, name: str, fluid: Fluid, values: Mapping[str, Expr], expanded: bool = False) -> None:
        self.name, self.fluid, self.values = name, fluid, values
        self.m, self.p, self.h = values["m"], values["p"], values["h"]
        self._pins = [name for name in ON_SATURATION if name in values]
        self.on_saturation = bool(self._pins)
        self.expanded = expanded
        """Whether it comes from a turbine, so that any liquid in it is a fine fog."""
        if self._pins and fluid.saturation_range is None:
            raise SpecificationError(
                f"{name}.{self._pins[0]} is given, but {fluid.name} does not boil. Give T instead."
            )

    def _T_from_saturation(self) -> Expr:
        """Smooth in p, which T(p, h) is not on a saturation line."""
        pin, fluid, p = self._pins[0], self.fluid, self.p
        if pin == "x":
            return fluid.T_px(p, self.values[pin])
        return fluid.T_sat(p) + self.values[pin] if pin == "superheat" else fluid.T_px(p, 0) - self.values[pin]

    @cached_property
    def _T_of_state(self) -> Expr:
        return self._T_from_saturation() if self._pins else self.fluid.T_ph(self.p, self.h)

    @property
    def T(self) -> Expr:
        return self.values["T"] if "T" in self.values else self._T_of_state

    @property
    def s(self) -> Expr:
        return self.fluid.s_ph(self.p, self.h)

    @property
    def v(self) -> Expr:
        return self.fluid.v_ph(self.p, self.h)

    @property
    def x(self) -> Expr:
        return if_it_boils(self.fluid, self.p, lambda p: self.fluid.x_ph(p, self.h))

    @property
    def superheat(self) -> Expr:
        return if_it_boils(self.fluid, self.p, lambda p: self.T - self.fluid.T_sat(p))

    @property
    def subcooling(self) -> Expr:
        return if_it_boils(self.fluid, self.p, lambda p: self.fluid.T_px(p, 0) - self.T)

    def quantity(self, name: str) -> Expr:
        if name in self.values:
            return self.values[name]
        if name in self.fluid.composition:
            return wrap(self.fluid.composition[name])
        return getattr(self, name) if name in STATE else extra_quantities(self.fluid, self.p, self.T)[name][1]()

    def equations(self) -> Equations:
        """One for each specified quantity that is not itself an unknown."""
        fluid, p, h = self.fluid, self.p, self.h
        for name, value in self.values.items():
            if name == "T":
                yield name, value == self._T_of_state
            elif name == "x":
                yield name, h == fluid.h_px(p, value)
            elif name == "superheat":
                yield name, h == h_superheated(fluid, p, value)
            elif name == "subcooling":
                yield name, h == h_subcooled(fluid, p, value)
            elif name in ("s", "v"):
                yield name, value == getattr(self, name)
            elif name not in STATE:
                yield name, value == extra_quantities(fluid, p, self.T)[name][1]()

    def checks(self) -> Checks:
        if self._pins:
            yield from saturation_checks(self.fluid, self.p)
        yield from range_checks(self.fluid, self.p, self.T)
        yield Check(
            self.m >= 0,
            "it would flow backwards, at {m:.4g} kg/s. Check the pressures and temperatures given at both its ends.",
            m=self.m,
        )

    def off_saturation(self) -> Checks:
        """For a stream whose enthalpy comes from p and T, which say nothing about it on the saturation line."""
        if self.fluid.saturation_range and not self._pins:
            fluid, p, T = self.fluid, self.p, self.T
            distance = if_it_boils(fluid, p, lambda p: maximum(T - fluid.T_sat(p), fluid.T_px(p, 0) - T), 1.0)
            yield Check(
                distance >= _SAME_TEMPERATURE,
                f"{{p:.6g}} bar and {{T:.6g}} °C is on the saturation line of {verbatim(fluid.name)}, between liquid "
                "and vapour. Give x or h in place of T or p.",
                error=SpecificationError,
                p=p,
                T=T,
            )

    def guess_phase(self, phase: str) -> Guesses:
        fluid, p = self.fluid, self.p
        if fluid.saturation_range is None:
            return
        edge = fluid.T_ph(p, phase_boundaries(fluid, p)[phase == "vapour"].h)
        # Most pumps draw from a condenser or a tank, but one in a water loop may run far below boiling.
        liquid = edge - between(0.2, 20) - maximum(between(-3, 1), 0) * minimum(edge - fluid.T_range[0], 200)
        yield self.h == fluid.h_pT(p, edge + between(3, 150) if phase == "vapour" else liquid)
        if phase == "vapour" and "T" in self.values:
            highest = fluid.T_sat(wrap(0.9 * fluid.saturation_range[1]))
            yield fluid.T_sat(p) == minimum(self.T, highest) - between(1, 80)
