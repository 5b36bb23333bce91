"""Turbine stages."""

from __future__ import annotations

from functools import cached_property
from itertools import pairwise

from ...core.errors import SpecificationError
from ...properties.gases.gas import IdealMixture
from ...solver.expressions.checks import Check, Checks
from ...solver.expressions.expression import (
    Expr,
    Value,
    between,
    clip,
    inside,
    log,
    maximum,
    signed_square,
    sqrt,
    where,
    wrap,
)
from ..parts.example import Example
from ..parts.idle import flows_at_all
from ..parts.ports import Inlet, Outlet, Port, Shaft
from ..parts.quantities import Design, Parameter, Sized, Variable
from ..parts.relations import DRY, passage, pressure_falls
from ..parts.roles import Role
from ..parts.stream import dryness, if_it_boils, past_dryness
from ..parts.unit import Equations, Guesses, Unit, roughly
from . import symbols

FOG = 0.85  # the least vapour fraction that a machine for vapour is built for
_WET_STEPS = 8
_WIDE_OPEN = 1.05  # of the design flow: the usual margin of a turbine's valves
_LAW_ENDS = 1.1  # of the design flow; there a regulating stage's law has fallen to 0.6
_VOLUME_FLOWS = (0.01, 1000.0)  # m³/s; beyond them the law's efficiency is below 0.64 or above 0.91


def isentropic_drop(inlet: Port, outlet: Port) -> Expr:
    return inlet.h - inlet.fluid.h_ps(outlet.p, inlet.s)


def takes_vapour(inlet: Port, least_dryness: Value) -> Checks:
    fluid = inlet.fluid
    if fluid.saturation_range:
        yield Check(
            if_it_boils(fluid, inlet.p, lambda p: inlet.h - fluid.h_px(p, 0), 1) >= 0,
            "the inlet is liquid: it is at {T:.5g} °C, and boils at {boiling:.4g} °C. "
            "Give the inlet a superheat, a higher temperature or a lower pressure.",
            T=inlet.T,
            boiling=fluid.T_sat(inlet.p),
        )

        def too_wet(x: float, least: float) -> str:
            if x < 0:
                return "the inlet is above the critical pressure, but as dense as a liquid. Make it hotter."
            return f"the inlet is wet, at x = {x:.3g}, and its efficiency holds from {least:g}. Dry or superheat it."

        holds = past_dryness(fluid, inlet.p, inlet.h, least_dryness) >= 0
        yield Check(holds, too_wet, error="range", x=dryness(inlet, -1), least=least_dryness)
    elif not isinstance(fluid, IdealMixture):
        yield Check(
            fluid.v_ph(0.9 * inlet.p, inlet.h) >= 1.01 * inlet.v,
            "its fluid is a liquid, and its size follows the law for a vapour. Use a HydraulicTurbine.",
            error="range",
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

    def _mean_wetness(self) -> Expr:
        """Baumann's mean of the wetness at both ends, for that share of the drop which lies below the dew line."""
        a, b, fluid = self.inlet, self.outlet, self.inlet.fluid
        if self.baumann.equals(0) or not fluid.saturation_range:
            return wrap(0)
        at_ends = 1 - (dryness(a, 1) + dryness(b, 1)) / 2
        is_wet = at_ends > 0
        # Along the dry expansion: the share of the drop so far, and the enthalpy above the dew line.
        line = [(wrap(0), past_dryness(fluid, a.p, a.h, 1))]
        for step in range(1, _WET_STEPS + 1):
            p = a.p * (b.p / a.p) ** (step / _WET_STEPS)
            drop = a.h - fluid.h_ps(p, a.s)
            line.append(
                (drop / maximum(self.isentropic_drop, 1e-9), past_dryness(fluid, p, a.h - self.eta_s * drop, 1))
            )
        wet_share = sum(
            (end - start) * (maximum(-first, 0) + maximum(-last, 0)) / maximum(abs(first) + abs(last), 1e-9)
            for (start, first), (end, last) in pairwise(line)
        )
        return where(is_wet, wet_share * at_ends, 0)

    def equations(self) -> Equations:
        a, b = self.inlet, self.outlet
        wetness = self._mean_wetness()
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
        yield from takes_vapour(a, FOG if a.stream.expanded else where(self.baumann > 0, FOG, DRY))
        if a.fluid.saturation_range:
            x = dryness(b, 1)
            yield Check(x >= FOG, "the exhaust is very wet, at x = {x:.3f}; blades erode below 0.85.", error=None, x=x)
            yield self._clear_of_the_dome()

    def _clear_of_the_dome(self) -> Check:
        """From near the critical point, a heavy vapour can be dry at both ends and wet on the way."""
        a, b, fluid = self.inlet, self.outlet, self.inlet.fluid
        shoulder = 0.85 * fluid.saturation_range[1]
        passes = inside(wrap(shoulder), b.p, a.p)
        p = clip(shoulder, b.p, a.p)
        h = fluid.h_ps(p, a.s)
        return Check(
            where(passes, past_dryness(fluid, p, h, FOG), 1) >= 0,
            "its expansion passes deep into the wet region, with x = {x:.2g} at {p:.4g} bar. Make the inlet hotter.",
            error="range",
            x=if_it_boils(fluid, p, lambda p: fluid.x_ph(p, h)),
            p=p,
        )

    def guesses(self) -> Guesses:
        yield roughly(self.outlet.p == self.inlet.p / between(1.3, 12))
        yield roughly(self.outlet.h == self.inlet.h - between(0.7, 0.9) * self.isentropic_drop)


class TurbineStage(_Expansion):
    """A group of stages between two extractions, or the expander of a gas turbine.

    Off-design, Stodola's cone rule ties its pressures to its flow, so the pressure before it slides.
    `baumann` charges only the wet part of the expansion.

    Limits: the inlet is dry vapour. After another stage, or with `baumann`, it may be as wet as x = 0.85.
    """

    swallowing = Sized("cone-rule constant", low=0, shuts=True)

    def equations(self) -> Equations:
        a, b = self.inlet, self.outlet
        yield from super().equations()
        yield "cone rule", signed_square(a.m / self.swallowing) == (a.p**2 - b.p**2) / (a.p * a.v)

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
        yield "volume flow", self.volume_flow == a.m * self.isentropic_drop / (100 * maximum(a.p - b.p, 1e-6))
        if not self.given("eta_s"):
            yield "efficiency", self.eta_s == 0.023521 * log(maximum(self.volume_flow, 1e-9)) + 0.749538

    def checks(self) -> Checks:
        yield from super().checks()
        if self.given("eta_s"):
            return
        if self.inlet.fluid.name != "Water":
            yield Check(wrap(0) >= 1, "its law of efficiency is one for steam. Give it eta_s.", error="range")
        low, high = _VOLUME_FLOWS
        yield Check(
            inside(log(maximum(self.volume_flow, 1e-9)), log(wrap(low)), log(wrap(high))),
            f"its law of efficiency is used from {low:g} to {high:g} m³/s, and it has {{flow:.3g}}. Give it eta_s.",
            error="range",
            flow=self.volume_flow,
        )

    example = Example(
        inlet={"fluid": "Water", "m": 10, "p": Design(60), "T": 500}, outlet={"p": 10}, part_load={"inlet.m": 6}
    )


class RegulatingStage(_Expansion):
    """The first stage of a fixed-pressure turbine. Its valves meter the flow, so the pressure before it stays given.

    Unless `eta_s` is given, it is 0.75 at the design flow, peaks at 0.80 at nine tenths of it, and is zero at a
    tenth (VTT, section 4.3.2): two parabolas that meet at the peak.

    Give `wide_open_flow`, and a flow that needs an `opening` above 1 is refused; thinner steam needs more. Without it,
    the valves are taken to be wide open at 105 % of the design flow, and any flow above the design's gets a warning.
    """

    flow_ratio = Variable("flow over design flow")
    wide_open_flow = Parameter("most that its valves pass of the design's steam", "kg/s", positive=True)
    opening = Variable("nozzle area in use over that of the open valves", low=0)

    def equations(self) -> Equations:
        a = self.inlet
        yield from super().equations()
        yield "flow ratio", self.flow_ratio == self.relative("flow", a.m)
        yield "nozzles", self.opening == a.m / self.wide_open_flow * self.relative("thinness", sqrt(a.v / a.p))
        if not self.given("wide_open_flow"):
            yield "usual margin", self.wide_open_flow == _WIDE_OPEN * a.m / self.flow_ratio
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
        yield from self._within_its_valves() if self.given("wide_open_flow") else self._within_its_design()
        yield from super().checks()

    def _within_its_valves(self) -> Checks:
        yield Check(
            self.opening <= 1,
            "its valves are wide open at {most:.5g} kg/s of this steam, and its flow is {m:.5g} kg/s. "
            "Lower the flow, or lead the rest through a bypass.",
            most=self.inlet.m / self.opening,
            m=self.inlet.m,
        )
        if not self.given("eta_s"):
            yield Check(
                self.flow_ratio <= _LAW_ENDS,
                f"its law of efficiency is used up to {100 * _LAW_ENDS:g} % of the design flow, and it has "
                "{percent:.4g} %. Give it eta_s.",
                error="range",
                percent=100 * self.flow_ratio,
            )

    def _within_its_design(self) -> Checks:
        area, percent = _WIDE_OPEN * self.opening, 100 * self.flow_ratio
        needed = area if self.given("eta_s") else maximum(area, self.flow_ratio)
        yield Check(
            needed <= _WIDE_OPEN,
            "its flow is {percent:.4g} % of the design flow, and needs {area:.4g} % of the design's nozzle area. "
            f"Its valves are wide open at about {100 * _WIDE_OPEN:g} %. Design it for the larger flow.",
            error="range",
            percent=percent,
            area=100 * area,
        )
        yield Check(
            (self.flow_ratio <= 1.001) | (needed >= _WIDE_OPEN),
            "its flow is {percent:.4g} % of the design flow. Give its wide_open_flow, if its valves pass that much.",
            error=None,
            percent=percent,
        )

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
