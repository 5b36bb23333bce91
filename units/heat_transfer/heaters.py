"""Units that add heat to one stream, or take heat from it."""

from __future__ import annotations

from collections.abc import Mapping

from ...solver.expressions.checks import Checks
from ...solver.expressions.expression import Expr, between
from ...solver.kernel.layout import IDLE
from ..parts.example import Example
from ..parts.idle import Standstill
from ..parts.ports import Inlet, Outlet
from ..parts.quantities import Parameter, Variable
from ..parts.relations import passage
from ..parts.roles import Role
from ..parts.unit import Equations, Guesses, Unit, roughly
from . import symbols


class _Duty(Unit):
    inlet, outlet = Inlet(), Outlet()
    heat = Variable("duty", "kW", low=0)
    dp = Parameter("pressure drop", "bar", low=0, default=0)

    _direction: int

    def equations(self) -> Equations:
        a, b = self.inlet, self.outlet
        yield from passage(a, b, self.dp)
        yield "energy", self._direction * self.heat == a.m * (b.h - a.h)

    def checks(self) -> Checks:
        if self.given("heat"):
            yield Standstill(
                (abs(self.inlet.m) / IDLE >= 1) | (self.heat <= 1e-4),
                "it has no flow, so it cannot pass {heat:.5g} kW. Set its heat to 0 as well, or free it.",
                heat=self.heat,
            )

    def guesses(self) -> Guesses:
        yield roughly(self.outlet.T == self.inlet.T + self._direction * between(5, 120))


class Heater(_Duty):
    """Adds heat from outside the flowsheet. In a plant that burns no fuel, the summary counts it as fuel."""

    role = Role.HEATER
    symbol = symbols.HEATER

    _direction = 1

    def accounts(self) -> Mapping[str, Expr]:
        return {"heat_input": self.heat}

    example = Example(heat=1000, inlet={"fluid": "Water", "m": 10, "p": 6, "T": 50}, part_load={"heat": 500})


class Cooler(_Duty):
    """Rejects heat to the surroundings."""

    role = Role.COOLER
    symbol = symbols.COOLER

    _direction = -1

    example = Example(heat=1000, inlet={"fluid": "Water", "m": 10, "p": 6, "T": 50}, part_load={"heat": 500})


class HeatConsumer(Cooler):
    """A district-heating network or a process. Its duty is the heat in the plant's summary."""

    role = Role.COOLER | Role.CONSUMER
    symbol = symbols.CONSUMER

    def accounts(self) -> Mapping[str, Expr]:
        return {"heat": self.heat}

    example = Example(heat=1000, inlet={"fluid": "Water", "p": 6, "T": 90}, outlet={"T": 50}, part_load={"heat": 500})
