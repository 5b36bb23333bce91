"""Turbine stages."""

from __future__ import annotations

from functools import cached_property

from ...core.errors import SpecificationError
from ...properties.gases.gas import IdealMixture
from ...solver.expressions.checks import Check, Checks
from ...solver.expressions.expression import Expr, between, log, maximum, signed_sqrt, where
from ..parts.example import Example
from ..parts.ports import Inlet, Outlet, Port, Shaft
from ..parts.quantities import Design, Parameter, Sized, Variable
from ..parts.relations import flows_at_all, passage, pressure_falls
from ..parts.roles import Role
from ..parts.stream import dryness, if_it_boils
from ..parts.unit import Equations, Guesses, Unit, roughly
from . import symbols


def isentropic_drop(inlet: Port, outlet: Port) -> Expr:
    return inlet.h - inlet.fluid.h_ps(outlet.p, inlet.s)


def takes_vapour(inlet: Port) -> Checks:
    fluid = inlet.fluid
    if fluid.saturation_range:
        yield Check(
            if_it_boils(fluid, inlet.p, lambda p: inlet.h - fluid.h_px(p, 0), 1) >= 0,
            "the inlet is liquid: it is at {T:.5g} °C, and boils at {boiling:.4g} °C. "
            "Give the inlet a superheat, a higher temperature or a lower pressure.",
            T=inlet.T,
            boiling=fluid.T_sat(inlet.p),
        )


class _Expansion(Unit):
    role = Role.TURBINE
    symbol = symbols.TURBINE

    inlet, outlet, shaft = Inlet(phase="vapour"), Outlet(), Shaft(gives=True)
    eta_s = Parameter("isentropic efficiency with dry vapour", low=0, high=1)
    baumann = Parameter("efficiency lost for each unit of mean wetness; about 1", low=0, high=3, default=0)
    exhaust_loss = Parameter("leaving loss; its Curve follows the exhaust's volume flow", "kJ/kg", low=0, default=0)
    pressure_ratio = Variable("inlet over outlet pressure", low=1)
    power = Variable("shaft power", "kW", low=0)

    @cached_property
    def isentropic_drop(self) -> Expr:
        return isentropic_drop(self.inlet, self.outlet)

    def equations(self) -> Equations:
        a, b = self.inlet, self.outlet
        wetness = 1 - (dryness(a, 1) + dryness(b, 1)) / 2
        yield "mass", b.m == a.m
        yield "pressure ratio", a.p == self.pressure_ratio * b.p
        yield (
            "expansion",
            a.h - b.h == self.eta_s * (1 - self.baumann * wetness) * self.isentropic_drop - self.exhaust_loss,
        )
        yield "power", self.power == a.m * (a.h - b.h)

    def load(self, quantity: str) -> Expr:
        return self.outlet.m * self.outlet.v if quantity == "exhaust_loss" else self.inlet.m

    def checks(self) -> Checks:
        a, b = self.inlet, self.outlet
        yield pressure_falls(a, b)
        yield flows_at_all(abs(a.m))
        yield from takes_vapour(a)
        if a.fluid.saturation_range:
            x = dryness(b, 1)
            yield Check(x >= 0.85, "the exhaust is very wet, at x = {x:.3f}; blades erode below 0.85.", error=None, x=x)

    def guesses(self) -> Guesses:
        yield roughly(self.outlet.p == self.inlet.p / between(1.3, 12))
        yield roughly(self.outlet.h == self.inlet.h - between(0.7, 0.9) * self.isentropic_drop)


class TurbineStage(_Expansion):
    """A group of stages between two extractions, or the expander of a gas turbine.

    Off-design, Stodola's cone rule ties its pressures to its flow, so the pressure before it slides.
    """

    swallowing = Sized("cone-rule constant", low=0)

    def equations(self) -> Equations:
        a, b = self.inlet, self.outlet
        yield from super().equations()
        yield "cone rule", a.m == self.swallowing * signed_sqrt((a.p**2 - b.p**2) / (a.p * a.v))

    example = Example(
        eta_s=0.85,
        inlet={"fluid": "Water", "m": 10, "p": Design(60), "T": 500},
        outlet={"p": 1},
        part_load={"inlet.m": 6},
    )


class WorkingStage(TurbineStage):
    """A steam-turbine stage whose efficiency, unless given, grows with its mean volume flow (VTT, Eqs. 43 and 44)."""

    volume_flow = Variable("mean volume flow", "m³/s")

    def equations(self) -> Equations:
        a, b = self.inlet, self.outlet
        yield from super().equations()
        yield "volume flow", self.volume_flow == a.m * self.isentropic_drop / (100 * (a.p - b.p))
        if not self.given("eta_s"):
            yield "efficiency", self.eta_s == 0.023521 * log(maximum(self.volume_flow, 1e-9)) + 0.749538

    example = Example(
        inlet={"fluid": "Water", "m": 10, "p": Design(60), "T": 500}, outlet={"p": 10}, part_load={"inlet.m": 6}
    )


class RegulatingStage(_Expansion):
    """The first stage of a fixed-pressure turbine. Its valves pass any flow, so the pressure before it stays given.

    Unless `eta_s` is given, it is 0.75 at the design flow, peaks at 0.80 at nine tenths of it, and is zero at a
    tenth (VTT, section 4.3.2): two parabolas that meet at the peak.
    """

    flow_ratio = Variable("flow over design flow")

    def equations(self) -> Equations:
        yield from super().equations()
        yield "flow ratio", self.flow_ratio == self.relative("flow", self.inlet.m)
        if not self.given("eta_s"):
            beyond_peak = self.flow_ratio - 0.9
            yield "efficiency", self.eta_s == 0.8 - where(beyond_peak > 0, 5, 1.25) * beyond_peak**2

    def checks(self) -> Checks:
        yield Check(
            self.eta_s >= 0,
            "at {percent:.3g} % of its design flow it has no efficiency left, and cannot carry the load. "
            "Run nearer the design flow.",
            percent=100 * self.flow_ratio,
        )
        yield from super().checks()

    example = Example(
        inlet={"fluid": "Water", "m": 10, "p": 60, "T": 500}, outlet={"p": 40}, part_load={"inlet.m": 6, "outlet.p": 24}
    )


class HydraulicTurbine(Unit):
    """Recovers work from a liquid under pressure: a Pelton wheel, a piston motor or a pump run backwards.

    Limits: it has no size, so it passes any flow at any pressure. For part load, give `eta_s` as a Curve.
    """

    symbol = symbols.WATER_TURBINE

    inlet, outlet, shaft = Inlet(phase="liquid"), Outlet(), Shaft(gives=True)
    eta_s = Parameter("isentropic efficiency", low=0, high=1)
    power = Variable("shaft power", "kW")
    dp = Variable("pressure drop", "bar", low=0)

    def equations(self) -> Equations:
        a, b = self.inlet, self.outlet
        yield from passage(a, b, self.dp)
        yield "expansion", a.h - b.h == self.eta_s * isentropic_drop(a, b)
        yield "power", self.power == a.m * (a.h - b.h)

    def checks(self) -> Checks:
        a, b = self.inlet, self.outlet
        if isinstance(a.fluid, IdealMixture):
            raise SpecificationError(f"{self.name}: a HydraulicTurbine cannot take {a.fluid.name}. Use a TurbineStage.")
        yield pressure_falls(a, b)
        if a.fluid.saturation_range:
            x = dryness(b, 0)
            yield Check(
                x <= 1e-6,
                "the outlet is not all liquid, at x = {x:.3g}. Raise the pressure after it, or use a TurbineStage.",
                x=x,
            )

    example = Example(
        eta_s=0.9, inlet={"fluid": "Water", "m": 50, "p": 41, "T": 10}, outlet={"p": 1}, part_load={"inlet.m": 30}
    )
