"""From shaft power to electricity."""

from __future__ import annotations

from collections.abc import Mapping

from ...solver.expressions.checks import Check, Checks
from ...solver.expressions.expression import Expr
from ..parts.example import Example
from ..parts.ports import Port, Shafts
from ..parts.quantities import Parameter, Variable
from ..parts.unit import Equations, Unit
from . import symbols


class Generator(Unit):
    """Driven by `count` shafts. A pump or a compressor on one of them takes its power first."""

    symbol = symbols.GENERATOR

    count = 1
    shafts = Shafts()
    eta = Parameter("electrical and mechanical efficiency", positive=True, high=1)
    shaft_power = Variable("net power of the shafts", "kW")
    power = Variable("electrical power", "kW")

    @property
    def shaft(self) -> Port:
        """The first of `shafts`."""
        return self.shafts[0]

    def equations(self) -> Equations:
        yield "shafts", self.shaft_power == sum(shaft.power for shaft in self.shafts)
        yield "power", self.power == self.eta * self.shaft_power

    def checks(self) -> Checks:
        yield Check(
            self.shaft_power >= 0,
            "its shafts take {deficit:.5g} kW more than they give. Raise the turbine's inlet temperature or its load.",
            deficit=-self.shaft_power,
        )

    def load(self, quantity: str) -> Expr:
        return self.shaft_power

    def accounts(self) -> Mapping[str, Expr]:
        return {"power": self.power}

    example = Example(eta=0.97, shafts=[1000], part_load={"eta": 0.95})
