"""Solar heat."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from ...solver.expressions.checks import Check, Checks
from ...solver.expressions.expression import Expr, between
from ..parts.example import Example
from ..parts.ports import Inlet, Outlet
from ..parts.quantities import Parameter, Sized, Variable
from ..parts.relations import passage
from ..parts.roles import Role
from ..parts.stream import past_dryness
from ..parts.unit import Equations, Guesses, Unit, roughly
from . import symbols


def loss_coefficient(k1: Any, k2: Any, excess: Any) -> Any:
    """W/(m² K), at this much above the ambient temperature. It takes numbers and symbolic values."""
    return k1 + k2 * abs(excess)


class SolarCollector(Unit):
    """A field of flat-plate or evacuated-tube collectors, by the coefficients of its test report (ISO 9806).

    `area` is the one that the report refers to: the gross area in current ones, the aperture in many older. Give it, or
    let the design point size it. The irradiance is that in the collector's plane. Give a table of incidence-angle
    modifiers as `Curve(points, over="angle_transversal")`. In a plant that burns no fuel, the summary counts the
    `incident` sunlight as fuel.

    Limits: the losses follow the mean of the inlet and outlet temperatures, which is wrong where the fluid boils or
    barely flows. Wind, long-wave radiation and shade between the rows are left out.
    """

    role = Role.HEATER | Role.COLLECTOR
    symbol = symbols.COLLECTOR

    inlet, outlet = Inlet(), Outlet()
    area = Sized("area that the coefficients refer to", "m²", positive=True, shuts=True)
    eta_0 = Parameter("efficiency with no heat loss, for a beam at right angles", positive=True, high=1)
    k1 = Parameter("linear loss coefficient", "W/(m²·K)", low=0)
    k2 = Parameter("quadratic loss coefficient", "W/(m²·K²)", low=0, default=0)
    beam = Parameter("beam irradiance", "W/m²", low=0)
    diffuse = Parameter("diffuse irradiance, from the sky and the ground", "W/m²", low=0, default=0)
    T_ambient = Parameter("temperature of the air", "°C", low=-100, high=100, default=20)
    angle_longitudinal = Parameter("the beam's angle to the normal, along the tubes", "deg", low=0, high=90, default=0)
    angle_transversal = Parameter("the beam's angle to the normal, across the tubes", "deg", low=0, high=90, default=0)
    iam_longitudinal = Parameter("incidence-angle modifier of the beam, along the tubes", low=0, default=1)
    iam_transversal = Parameter("incidence-angle modifier of the beam, across the tubes", low=0, default=1)
    iam_diffuse = Parameter("incidence-angle modifier of diffuse light", low=0, default=1)
    capacity = Parameter("effective heat capacity", "kJ/(m²·K)", low=0, default=0)
    warming = Parameter("rate at which the mean temperature rises", "K/h", default=0)
    dp = Parameter("pressure drop", "bar", low=0, default=0)
    incident = Variable("sunlight on that area", "kW")
    absorbed = Variable("sunlight taken up", "kW")
    loss = Variable("sunlight not taken up, and heat lost to the air", "kW")
    heat = Variable("heat to the stream", "kW")
    T_mean = Variable("mean of the inlet and outlet temperatures", "°C")
    efficiency = Variable("heat over incident sunlight", may_be_undefined=True)

    def _fluxes(self) -> tuple[Expr, Expr, Expr]:
        """What is absorbed, lost and left for the stream, in W/m²."""
        light = self.iam_longitudinal * self.iam_transversal * self.beam + self.iam_diffuse * self.diffuse
        excess = self.T_mean - self.T_ambient
        absorbed, lost = self.eta_0 * light, loss_coefficient(self.k1, self.k2, excess) * excess
        return absorbed, lost, absorbed - lost - self.capacity * self.warming / 3.6

    def equations(self) -> Equations:
        a, b = self.inlet, self.outlet
        taken_up, lost, gained = self._fluxes()
        yield from passage(a, b, self.dp)
        yield "mean temperature", self.T_mean == (a.T + b.T) / 2
        yield "sunlight", self.incident == self.area * (self.beam + self.diffuse) / 1000
        yield "optics", self.absorbed == self.area * taken_up / 1000
        yield "loss", self.loss == self.incident - self.absorbed + self.area * lost / 1000
        yield "gain", self.heat == self.area * gained / 1000
        yield "energy", self.heat == a.m * (b.h - a.h)
        yield "efficiency", self.efficiency == self.heat / self.incident

    def checks(self) -> Checks:
        a, b = self.inlet, self.outlet
        taken_up, lost, gained = self._fluxes()
        yield Check(
            (gained >= 0) | (b.T <= a.T),
            "the sun is too weak for these temperatures: it takes up {absorbed:.4g} W/m², and at {T:.4g} °C it loses "
            "{lost:.4g} W/m². Give it more irradiance or a cooler stream.",
            absorbed=taken_up,
            T=self.T_mean,
            lost=lost,
        )
        yield Check(
            self.heat >= 0, "it cools the stream by {deficit:.4g} kW; stop the flow.", error=None, deficit=-self.heat
        )
        yield Check(  # at one transfer unit, the mean temperature makes the heat 5 % too high
            loss_coefficient(self.k1, self.k2, self.T_mean - self.T_ambient) * abs(b.T - a.T) <= abs(gained),
            "its flow is so low that the stream nears stagnation, and the mean temperature overrates its heat. "
            "Raise the flow, or divide it into several collectors.",
            error="range",
        )
        if a.fluid.saturation_range:
            liquid, vapour = past_dryness(a.fluid, b.p, b.h, 1e-6) <= 0, past_dryness(a.fluid, a.p, a.h, 1 - 1e-6) >= 0
            yield Check(
                liquid | vapour | (b.p >= a.fluid.saturation_range[1]) | (b.h <= a.h),
                "the fluid boils in it, so the mean temperature and the losses are rough.",
                error="range",
            )

    def guesses(self) -> Guesses:
        yield roughly(self.outlet.T == self.inlet.T + between(5, 40))

    def accounts(self) -> Mapping[str, Expr]:
        return {"heat_input": self.incident}

    example = Example(
        area=20,
        eta_0=0.8,
        k1=3.5,
        k2=0.015,
        beam=700,
        inlet={"fluid": "Water", "p": 3, "T": 40},
        outlet={"T": 60},
        part_load={"beam": 400},
    )
