"""Units that add heat to one stream, or take heat from it."""

from __future__ import annotations

from collections.abc import Mapping

from ...solver.expressions.expression import Expr, between
from ..parts.ports import Inlet, Outlet
from ..parts.quantities import Parameter, Variable
from ..parts.unit import Equations, Guesses, Unit, roughly
from ..piping.pipes import passage


class _Duty(Unit):
    inlet, outlet = Inlet(), Outlet()
    heat = Variable("duty", "kW", low=0)
    dp = Parameter("pressure drop", "bar", low=0, default=0)

    _direction: int

    def equations(self) -> Equations:
        a, b = self.inlet, self.outlet
        yield from passage(a, b, self.dp)
        yield "energy", self._direction * self.heat == a.m * (b.h - a.h)

    def guesses(self) -> Guesses:
        yield roughly(self.outlet.T == self.inlet.T + self._direction * between(5, 120))


class Heater(_Duty):
    """Adds heat from outside the flowsheet. In a plant that burns no fuel, the summary counts it as fuel."""

    _direction = 1

    def accounts(self) -> Mapping[str, Expr]:
        return {"heat_input": self.heat}


class Cooler(_Duty):
    """Rejects heat to the surroundings."""

    _direction = -1


class HeatConsumer(Cooler):
    """A district-heating network or a process. Its duty is the heat in the plant's summary."""

    def accounts(self) -> Mapping[str, Expr]:
        return {"heat": self.heat}
