"""A pipe."""

from __future__ import annotations

from collections.abc import Mapping

from ...solver.expressions.checks import Check, Checks
from ...solver.expressions.expression import Expr, clip, exp, maximum, where
from ...solver.kernel.layout import IDLE
from ..parts.example import Example
from ..parts.idle import Standstill
from ..parts.ports import Inlet, Outlet
from ..parts.quantities import Parameter, Sized, Spec, Variable
from ..parts.relations import gas_share, passage
from ..parts.unit import Equations, Guesses, Unit
from . import symbols

_PIPE_STEPS = 12


class Pipe(Unit):
    """Loses pressure by friction and heat to its surroundings. Give each loss at the design flow, or give `UA`."""

    symbol = symbols.PIPE

    inlet, outlet = Inlet(), Outlet()
    dp = Variable("pressure drop", "bar", low=0, default=0, sizing=True)
    dp_design = Sized("pressure drop at the design flow", "bar", low=0, stands_for="dp")
    loss = Variable("heat lost", "kW", sizing=True)
    UA = Sized("conductance to the surroundings", "kW/K", low=0, stands_for="loss")
    T_ambient = Parameter("temperature of the surroundings", "°C", default=15)

    def defaults(self, given: Mapping[str, Spec]) -> Mapping[str, float]:
        insulated = not {"loss", "UA"} & given.keys()
        return {**super().defaults(given), **({"UA": 0.0} if insulated else {})}

    def equations(self) -> Equations:
        a, b = self.inlet, self.outlet
        yield from passage(a, b, self.dp)
        friction = self._bound.relative("dynamic pressure", a.m**2 * a.v, self.dp_design)
        yield "friction", self.dp == self.dp_design * friction
        yield "cooling", b.h == self._cooled(self.UA / maximum(a.m, 1e-12))
        yield "energy", self.loss == a.m * (a.h - b.h)

    def checks(self) -> Checks:
        a, b = self.inlet, self.outlet
        if not self._bound.off_design:
            yield Standstill(
                (abs(a.m) / IDLE >= 1) | (self.dp <= 0),
                "it has no flow at the design point, so its drop of {dp:.4g} bar cannot size it. "
                "Size it in a mode in which it has a flow, give it a rating, or leave out the drop.",
                dp=self.dp,
            )
        if self.given("loss"):
            yield Standstill(
                (abs(a.m) / IDLE >= 1) | (abs(self.loss) <= 0),
                "it has no flow, so its loss of {loss:.4g} kW cannot size it. Give it UA instead.",
                loss=self.loss,
            )
            yield Check(
                self.loss * (a.fluid.T_ph(a.p, b.h) - self.T_ambient) >= 0,
                "that loss would take the stream to {T:.4g} °C, past its surroundings' {ambient:.4g} °C. Give less.",
                T=b.T,
                ambient=self.T_ambient,
            )
        yield Check(
            gas_share(self.inlet) * (self.dp - self.dp_design) <= 0.1 * self.inlet.p,
            "its drop of {dp:.3g} bar follows the inlet's density, and a gas that expands so far loses more. "
            "Divide it into several pipes.",
            error="range",
            dp=self.dp,
        )

    def _cooled(self, conductance_per_flow: Expr) -> Expr:
        """Integrate m dh = -(T - T_ambient) dUA by the midpoint rule.

        The variable is the logarithm of the enthalpy above ambient, so no step can pass the ambient temperature.
        """
        fluid, p = self.inlet.fluid, self.inlet.p
        T = clip(self.T_ambient, fluid.T_range[0] + 1, fluid.T_range[1] - 2)  # frost is continued in a straight line
        h_ambient = fluid.h_pT(p, T) + (self.T_ambient - T) * (fluid.h_pT(p, T + 1) - fluid.h_pT(p, T))

        def decay(excess: Expr, share: float) -> Expr:
            slope = where(abs(excess) > 1e-6, (fluid.T_ph(p, h_ambient + excess) - self.T_ambient) / excess, 1)
            return exp(-share * conductance_per_flow * slope)

        excess = self.inlet.h - h_ambient
        for _ in range(_PIPE_STEPS):
            excess = excess * decay(excess * decay(excess, 0.5 / _PIPE_STEPS), 1 / _PIPE_STEPS)
        return h_ambient + excess

    def guesses(self) -> Guesses:
        yield self.UA == self.loss / (self.inlet.T - self.T_ambient)

    example = Example(dp=0.5, loss=20, inlet={"fluid": "Water", "m": 10, "p": 6, "T": 50}, part_load={"inlet.m": 5})
