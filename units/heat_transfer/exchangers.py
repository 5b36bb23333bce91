"""Counterflow exchangers between two streams."""

from __future__ import annotations

from collections.abc import Mapping

from ...properties.inside import saturation_checks
from ...solver.expressions.checks import Check, Checks
from ...solver.expressions.expression import Expr, between, wrap
from ..parts.example import Example
from ..parts.ports import Inlet, Outlet
from ..parts.quantities import Option, Parameter, Sized, Spec, Variable
from ..parts.relations import passage
from ..parts.roles import Role
from ..parts.stream import dryness, h_subcooled, require_boiling
from ..parts.unit import Equations, Guesses, roughly
from . import symbols
from .counterflow import Side
from .surface import Surface, side

USEFUL = "whether its heat counts as delivered heat, in a plant that has no HeatConsumer"


class HeatExchanger(Surface):
    """Counterflow, split into zones where either stream starts or ends a change of phase."""

    role = Role.EXCHANGER
    symbol = symbols.EXCHANGER

    hot_in, hot_out, cold_in, cold_out = Inlet(), Outlet(), Inlet(), Outlet()
    dp_hot = Parameter("pressure drop of the hot side", "bar", low=0, default=0)
    dp_cold = Parameter("pressure drop of the cold side", "bar", low=0, default=0)
    useful = Option(USEFUL, "auto", (False, True, "auto"))

    def sides(self) -> tuple[Side, Side]:
        return side(self.hot_out, self.hot_in, self.dp_hot), side(self.cold_in, self.cold_out, self.dp_cold)

    def flows(self) -> tuple[Expr, Expr]:
        return self.hot_in.m, self.cold_in.m

    def hot_side(self) -> Equations:
        yield from passage(self.hot_in, self.hot_out, self.dp_hot, "hot")
        yield "hot energy", self.heat == self.hot_in.m * (self.hot_in.h - self.hot_out.h)

    def equations(self) -> Equations:
        yield from self.hot_side()
        yield from passage(self.cold_in, self.cold_out, self.dp_cold, "cold")
        yield "cold energy", self.heat == self.cold_in.m * (self.cold_out.h - self.cold_in.h)
        yield from super().equations()

    def guesses(self) -> Guesses:
        hot, cold = self.hot_in.T, self.cold_in.T
        if self.cold_out.on_saturation:
            yield self.cold_out.T == hot - between(8, 150)
        if self.hot_out.on_saturation:
            yield self.hot_out.T == self.cold_out.T + between(2, 30)
        yield self.hot_out.T == cold + between(0.1, 0.9) * (hot - cold)
        yield self.cold_out.T == cold + between(0.15, 0.95) * (hot - cold)
        yield roughly(self.hot_out.T == hot - between(5, 100))
        yield roughly(self.cold_out.T == cold + between(5, 100))
        yield from super().guesses()

    def accounts(self) -> Mapping[str, Expr]:
        return {"heat_output": self.heat} if self.useful is True else {}

    example = Example(
        pinch=5,
        hot_in={"fluid": "Water", "m": 50, "p": 10, "T": 150},
        cold_in={"fluid": "Isobutane", "p": 20, "T": 30},
        cold_out={"x": 1},
        part_load={"hot_in.m": 30},
    )


class Condenser(HeatExchanger):
    """An exchanger whose hot side leaves as saturated liquid, unless subcooling is given here or on that stream."""

    role = Role.EXCHANGER | Role.CONDENSER
    symbol = symbols.CONDENSER

    hot_in = Inlet(phase="vapour")
    ttd = Variable("terminal difference: saturation at the inlet minus cold outlet", "K", sizing=True)
    subcooling = Variable("of the condensate", "K", low=0, default=0)

    _sets_subcooling: tuple[str, ...] = ("hot_out.subcooling", "hot_out.x")

    def defaults(self, given: Mapping[str, Spec]) -> Mapping[str, float]:
        elsewhere = any(given.get(name) is not None for name in self._sets_subcooling)
        return {name: value for name, value in super().defaults(given).items() if name != "subcooling" or not elsewhere}

    def _subcooling_is_known(self) -> bool:
        return self.given("subcooling")

    def _stalls(self) -> Expr:
        """With no flow, its pressure may follow from its cold side. So it never stalls."""
        return wrap(0)

    def equations(self) -> Equations:
        b = self.hot_out
        require_boiling(b)
        yield from super().equations()
        yield "terminal difference", self.ttd == b.fluid.T_sat(self.hot_in.p) - self.cold_out.T
        if self._subcooling_is_known():  # the same relation, in the direction that has no flat stretch
            yield "condensate", b.h == h_subcooled(b.fluid, b.p, self.subcooling)
        else:
            yield "condensate", self.subcooling == b.fluid.T_px(b.p, 0) - b.T

    def checks(self) -> Checks:
        yield from saturation_checks(self.hot_out.fluid, self.hot_out.p)
        yield from super().checks()
        if self.cold_out.fluid.saturation_range:
            x = dryness(self.cold_out, 0)
            x_design = (1 + x) / self.relative("cold dryness", 1 + x) - 1
            message = "its cold side, which is liquid at design, boils: it leaves at x = {x:.3g}. Raise its pressure."
            yield Check((x <= 1e-6) | (x_design >= 1e-5), message, error=None, x=x)

    def guesses(self) -> Guesses:
        condensing = self.hot_out.fluid.T_sat(self.hot_out.p)
        if self.given("pinch"):  # further off, the pinch lies at the cold end and does not show the way
            yield condensing == self.cold_out.T + self.pinch - between(0, 10)
        yield condensing == self.cold_out.T + between(2, 30)
        yield self.cold_out.T == self.cold_in.T + between(0.4, 0.98) * (condensing - self.cold_in.T)
        yield roughly(condensing == self.cold_in.T + between(10, 60))
        yield from super().guesses()

    example = Example(
        ttd=4,
        hot_in={"fluid": "Water", "m": 0.7, "x": 0.95},
        cold_in={"fluid": "Water", "m": 10, "p": 6, "T": 50},
        part_load={"hot_in.m": 0.4},
    )


class FeedWaterHeater(Condenser):
    """A closed heater that draws as much bleed steam as it can condense. Give `ttd`; for a drain cooler, `dt_cold_end`.

    Off-design, level control keeps the drain cooler's effectiveness. `UA` follows the feed water's flow alone, because
    a condensing film is no worse with less steam. It idles while its steam would condense below the feed water.
    """

    symbol = symbols.FEED_WATER_HEATER

    hot_resistance = Parameter("the hot side's share of the resistance at design", low=0, high=1, default=0)
    subcooling = Variable("of the drain", "K", low=0, default=0, sizing=True)
    drain_effectiveness = Sized("subcooling over the most that the feed water allows", stands_for="subcooling")
    useful = Option(USEFUL, False)

    _sets_subcooling = (*Condenser._sets_subcooling, "dt_cold_end", "drain_effectiveness")

    def _subcooling_is_known(self) -> bool:
        return self.given("subcooling") or self.given("drain_effectiveness")

    def _stalls(self) -> Expr:
        return self.cold_in.T - self.hot_out.fluid.T_sat(self.hot_out.p)

    def equations(self) -> Equations:
        b = self.hot_out
        yield from super().equations()
        yield "drain cooler", self.subcooling == self.drain_effectiveness * (b.fluid.T_px(b.p, 0) - self.cold_in.T)

    def checks(self) -> Checks:
        yield from super().checks()
        if not (self._subcooling_is_known() or self.hot_out.on_saturation):
            x = dryness(self.hot_out, 0)
            message = "steam would blow through it, at x = {x:.3g}. Free its steam flow, or lower its dt_cold_end."
            yield Check(x <= 1e-6, message, x=x)

    example = Example(
        ttd=3,
        dt_cold_end=7,
        hot_in={"fluid": "Water", "p": 10, "T": 250},
        cold_in={"fluid": "Water", "m": 10, "p": 70, "T": 130},
        part_load={"cold_in.m": 6, "hot_in.p": 6},
    )
