"""A boiler as one unit."""

from __future__ import annotations

from ...solver.expressions.checks import Checks
from ...solver.expressions.expression import Expr, between
from ..heat_transfer.counterflow import End, Side
from ..heat_transfer.flue_gas import stays_dry
from ..heat_transfer.surface import Surface, side
from ..parts.example import Example
from ..parts.ports import Inlet, Outlet
from ..parts.quantities import Design, Parameter, Variable
from ..parts.relations import passage
from ..parts.unit import Equations, Guesses, roughly
from . import symbols
from .combustion import Firebox


class Boiler(Firebox, Surface):
    """Burns a fuel to heat thermal oil or water, in counterflow from the flame to the flue-gas outlet.

    Give the flue gas's temperature as `Design(...)`: off-design, it follows from the boiler's size.
    """

    symbol = symbols.BOILER

    inlet, outlet = Inlet(side="cold"), Outlet(side="cold")
    dp = Parameter("pressure drop of the heated stream", "bar", low=0, default=0)
    efficiency = Variable("heat taken up over fuel power", may_be_undefined=True)
    hot_resistance = Parameter("the gas side's share of the resistance at design", low=0, high=1, default=1)
    ua_exponent = Parameter("power of the flow that each side's coefficient follows", low=0, high=2, default=0.6)

    def sides(self) -> tuple[Side, Side]:
        flue = self.flue
        gas = Side(flue.fluid, End(flue.p, flue.h, flue.T), End(flue.p, self.h_adiabatic, self.T_adiabatic))
        return gas, side(self.inlet, self.outlet, self.dp)

    def flows(self) -> tuple[Expr, Expr]:
        return self.flue.m, self.inlet.m

    def equations(self) -> Equations:
        yield from self.firing()
        yield from passage(self.inlet, self.outlet, self.dp)
        yield "energy", self.heat == self.inlet.m * (self.outlet.h - self.inlet.h)
        yield "efficiency", self.heat == self.efficiency * self.fuel_power
        yield from Surface.equations(self)

    def checks(self) -> Checks:
        yield from Firebox.checks(self)
        yield from Surface.checks(self)
        yield stays_dry(self.flue)

    def guesses(self) -> Guesses:
        yield from Firebox.guesses(self)
        yield roughly(self.outlet.T == self.inlet.T + between(10, 100))
        yield from Surface.guesses(self)

    example = Example(
        air_ratio=1.4,
        loss_fraction=0.02,
        fuel={"fluid": "Wood", "m": 1, "T": 25},
        air={"fluid": "Air", "p": 1.01325, "T": 25},
        flue={"T": Design(150)},
        inlet={"fluid": "Water", "p": 10, "T": 70},
        outlet={"T": 110},
        part_load={"fuel.m": 0.6},
    )
