"""Internal combustion: the gas engine, and the combustor of a gas turbine."""

from __future__ import annotations

from collections.abc import Mapping

from ...properties.gases.fuels import GasFuel
from ...solver.expressions.checks import Check, Checks
from ...solver.expressions.expression import Expr, between, maximum, minimum
from ..heat_transfer.exchangers import USEFUL
from ..parts.example import Example
from ..parts.ports import Inlet, Outlet
from ..parts.quantities import Option, Parameter, Variable
from ..parts.relations import passage
from ..parts.roles import Role
from ..parts.unit import Equations, Guesses, roughly
from . import symbols
from .combustion import Burner

_HOTTEST_JACKET = 150.0  # °C


class Combustor(Burner):
    """Burns a gas in compressed air. With a Compressor before it and a TurbineStage after it, it is a gas turbine."""

    symbol = symbols.COMBUSTOR

    fuel = Inlet(side="fuel", takes=GasFuel)

    def equations(self) -> Equations:
        yield from self.combustion()
        yield "loss", self.loss == self.loss_fraction * self.fuel_power
        yield "energy", self.flue.h == self.h_adiabatic - self.loss_fraction * self.fuel.fluid.lhv / self.gas_yield

    example = Example(
        fuel={"fluid": "Natural gas", "p": 20, "T": 25},
        air={"fluid": "Air", "m": 50, "p": 12, "T": 350},
        flue={"T": 1100},
        part_load={"flue.T": 900},
    )


class GasEngine(Burner):
    """An engine with its generator. Give the exhaust's temperature; the rest of the heat goes to the coolant.

    For part load, give `eta` as a Curve: it follows the electrical power.
    """

    role = Role.ENGINE
    symbol = symbols.ENGINE

    fuel = Inlet(side="fuel", takes=GasFuel)
    coolant_in, coolant_out = Inlet(), Outlet()
    eta = Parameter("electrical efficiency", positive=True, high=1)
    power = Variable("electrical power", "kW", low=0)
    heat = Variable("heat to the coolant, from jacket, oil and charge air", "kW", low=0)
    useful = Option(USEFUL, "auto", (False, True, "auto"))

    def equations(self) -> Equations:
        a, b = self.coolant_in, self.coolant_out
        yield from self.combustion()
        yield "power", self.power == self.eta * self.fuel_power
        yield "loss", self.loss == self.loss_fraction * self.fuel_power
        yield "energy", self.power + self.heat + self.loss == self.released
        yield from passage(a, b, side="coolant")
        yield "coolant energy", self.heat == a.m * (b.h - a.h)

    def checks(self) -> Checks:
        a, b, exhaust = self.coolant_in, self.coolant_out, self.flue
        yield from super().checks()
        yield Check(
            b.T <= maximum(exhaust.T, _HOTTEST_JACKET),
            "its coolant leaves at {T:.4g} °C, hotter than its exhaust and than any jacket. Give it more coolant.",
            error="range",
            T=b.T,
        )
        yield Check(
            exhaust.T >= minimum(a.T, self.air.T),
            "its exhaust leaves at {T:.4g} °C, colder than its air and its coolant. Lower its heat or its efficiency.",
            error="range",
            T=exhaust.T,
        )
        message = "its efficiency is {eta:.3g}, and no engine reaches 0.6. Check what is given around it."
        yield Check(self.eta <= 0.6, message, error=None, eta=self.eta)

    def load(self, quantity: str) -> Expr:
        return self.power

    def guesses(self) -> Guesses:
        yield from super().guesses()
        yield roughly(self.coolant_out.T == self.coolant_in.T + between(3, 30))

    def accounts(self) -> Mapping[str, Expr]:
        return {
            **super().accounts(),
            "power": self.power,
            **({"heat_output": self.heat} if self.useful is True else {}),
        }

    example = Example(
        power=1000,
        eta=0.4,
        air_ratio=1.8,
        loss_fraction=0.05,
        fuel={"fluid": "Natural gas", "p": 4, "T": 25},
        air={"fluid": "Air", "p": 1.01325, "T": 25},
        flue={"T": 430},
        coolant_in={"fluid": "Water", "p": 4, "T": 70},
        coolant_out={"T": 90},
        part_load={"power": 600},
    )
