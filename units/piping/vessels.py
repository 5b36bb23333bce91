"""Vessels of the water and steam cycle."""

from __future__ import annotations

from ...properties.inside import saturation_checks
from ...solver.expressions.checks import Check, Checks
from ...solver.expressions.expression import Value, between, maximum, minimum
from ..parts.example import Example
from ..parts.ports import Inlet, Outlet
from ..parts.quantities import Parameter, Variable
from ..parts.relations import junction, pressure_falls
from ..parts.roles import Role
from ..parts.stream import dryness, guess_boiling, require_boiling
from ..parts.unit import Equations, Guesses, Unit, roughly
from . import symbols
from .junctions import Mixer


class FeedWaterTank(Mixer):
    """A deaerator. It draws as much steam as brings all its inflows to the boil, at the pressure of that steam."""

    role = Role.NONE
    symbol = symbols.TANK

    def equations(self) -> Equations:
        b = self.outlet
        require_boiling(b)
        yield from super().equations()
        yield "boiling", b.h == b.fluid.h_px(b.p, 0)

    def checks(self) -> Checks:
        return saturation_checks(self.outlet.fluid, self.outlet.p)

    def guesses(self) -> Guesses:
        yield from guess_boiling(self.outlet)
        yield from super().guesses()

    example = Example(inlets=[{"fluid": "Water", "m": 10, "T": 90}, {"p": 3, "T": 180}], part_load={"inlets[0].m": 5})


class Drum(Unit):
    """Parts the mixture from the evaporator into saturated steam and water. The feed makes up for the steam.

    A feed that flashes brings vapour of its own, so `circulation_ratio` can be below 1.
    """

    role = Role.DRUM
    symbol = symbols.DRUM

    feed, riser, steam, downcomer = Inlet(phase="liquid"), Inlet(), Outlet(), Outlet()
    circulation_ratio = Parameter("riser flow over steam flow", low=0)

    def equations(self) -> Equations:
        steam = self.steam
        require_boiling(steam)
        yield from junction([self.feed, self.riser], [self.downcomer, steam])
        for port in (self.feed, self.riser, self.downcomer):
            yield f"{port.name} pressure", port.p == steam.p
        yield "dry steam", steam.h == steam.fluid.h_px(steam.p, 1)
        yield "boiling water", self.downcomer.h == steam.fluid.h_px(steam.p, 0)
        yield "circulation", self.riser.m == self.circulation_ratio * steam.m

    def checks(self) -> Checks:
        riser = self.riser
        yield from saturation_checks(self.steam.fluid, self.steam.p)
        yield Check(
            (riser.h <= self.steam.h + 1e-3) | (riser.m <= 0),
            "its riser is superheated, at {T:.5g} °C, so the evaporator runs dry. Raise circulation_ratio.",
            error=None,
            T=riser.T,
        )

    def guesses(self) -> Guesses:
        yield from guess_boiling(self.steam, self.downcomer, self.riser)
        yield self.riser.h == self.steam.fluid.h_px(self.steam.p, 1.1 / maximum(self.circulation_ratio, 1.1))

    example = Example(
        circulation_ratio=8,
        feed={"fluid": "Water", "m": 5, "p": 40, "T": 230},
        riser={"x": 0.13},
        part_load={"feed.m": 3},
    )


class Separator(Unit):
    """Drains the water from wet steam. Dry steam passes unchanged."""

    symbol = symbols.SEPARATOR

    inlet, vapour, liquid = Inlet(), Outlet(), Outlet()
    efficiency = Parameter("share of the liquid that it removes", low=0, high=1, default=1)

    def equations(self) -> Equations:
        a, vapour, liquid = self.inlet, self.vapour, self.liquid
        require_boiling(a)
        drained = self.efficiency * (1 - a.fluid.x_ph(a.p, a.h))
        yield "mass", a.m == vapour.m + liquid.m
        yield "drain", liquid.m == drained * a.m
        yield "boiling water", liquid.h == a.fluid.h_px(a.p, 0)
        yield "energy", vapour.h == (a.h - drained * liquid.h) / (1 - drained)
        yield "vapour pressure", vapour.p == a.p
        yield "liquid pressure", liquid.p == a.p

    def checks(self) -> Checks:
        a = self.inlet
        yield from saturation_checks(a.fluid, a.p)
        yield Check(
            dryness(a, 1) >= 1e-6, "its inlet is all liquid, at {T:.5g} °C. Heat it, or lower its pressure.", T=a.T
        )

    def guesses(self) -> Guesses:
        return guess_boiling(self.liquid, self.vapour)

    example = Example(inlet={"fluid": "Water", "m": 2, "p": 10, "x": 0.9}, part_load={"inlet.m": 1})


class Attemperator(Unit):
    """Sprays water into steam to keep it from exceeding `T_max`. Cooler steam passes unchanged."""

    symbol = symbols.ATTEMPERATOR

    inlet, spray, outlet = Inlet(phase="vapour"), Inlet(phase="liquid"), Outlet()
    T_max = Parameter("set point", "°C")
    spray_fraction = Variable("spray over outlet flow")

    def _drop(self) -> Value:
        return 0

    def equations(self) -> Equations:
        a, spray, b = self.inlet, self.spray, self.outlet
        yield "mass", b.m == a.m + spray.m
        yield "pressure", b.p == a.p - self._drop()
        yield "control", b.h == minimum(a.h, b.fluid.h_pT(b.p, self.T_max))
        yield "energy", self.spray_fraction == (a.h - b.h) / (a.h - spray.h)
        yield "spray", spray.m == self.spray_fraction * b.m

    def checks(self) -> Checks:
        spray, b = self.spray, self.outlet
        yield Check(
            spray.p >= b.p,
            "the spray, at {spray:.5g} bar, cannot enter steam at {steam:.5g} bar. Take it from after the feed pump.",
            spray=spray.p,
            steam=b.p,
        )
        yield Check(
            dryness(b, 1) >= 1 - 1e-9,
            "the steam would leave wet or as water, at {T:.5g} °C. Raise T_max above the boiling point.",
            T=b.T,
        )

    def guesses(self) -> Guesses:
        yield self.outlet.T == self.T_max
        yield roughly(self.inlet.T == self.T_max + between(5, 80))

    example = Example(
        T_max=480,
        inlet={"fluid": "Water", "m": 10, "p": 60, "T": 510},
        spray={"p": 70, "T": 110},
        part_load={"inlet.m": 6, "inlet.T": 490},
    )


class BypassStation(Attemperator):
    """Lets steam down to a lower pressure, and sprays water into it to keep it from exceeding `T_max`.

    The spray needs only the pressure after it. As a turbine's bypass, make its inlet's flow the actuator of a control.

    Limits: it has no size, so it passes any flow, and may idle at the design point. For a size, put a ReductionValve
    before an Attemperator.
    """

    symbol = symbols.BYPASS_STATION

    dp = Variable("pressure drop of the steam", "bar", low=0)

    def _drop(self) -> Value:
        return self.dp

    def checks(self) -> Checks:
        yield pressure_falls(self.inlet, self.outlet)
        yield from super().checks()

    example = Example(
        T_max=180,
        inlet={"fluid": "Water", "m": 10, "p": 60, "T": 480},
        spray={"p": 12, "T": 105},
        outlet={"p": 5},
        part_load={"inlet.m": 4, "inlet.T": 450},
    )
