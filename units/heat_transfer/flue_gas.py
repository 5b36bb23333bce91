"""The zones along a boiler's flue-gas path. Each is a counterflow exchanger with the gas on its hot side.

They differ in how much of the resistance lies on the gas side, and so in how they follow the load.
"""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property

from ...properties.gases.gas import Gas
from ...properties.gases.species import T_WATER, curve, water_vapour_enthalpy
from ...properties.inside import mist_in
from ...properties.sources.coolprop import HelmholtzFluid
from ...properties.splines.sampled_fluid import sampled
from ...solver.expressions.checks import Check, Checks
from ...solver.expressions.expression import Expr, between, clip
from ..parts.example import Example
from ..parts.ports import Inlet, Outlet, Port
from ..parts.quantities import Design, Parameter, Variable
from ..parts.roles import Role
from ..parts.stream import dryness
from ..parts.unit import Equations, Guesses
from ..piping.terminals import Sink
from . import symbols
from .counterflow import End, Side
from .exchangers import HeatExchanger


def _gas_share(default: float) -> Parameter:
    return Parameter("the gas side's share of the resistance at design", low=0, high=1, default=default)


def stays_dry(gas: Port) -> Check:
    dew = gas.fluid.dew_point(gas.p)
    message = "the gas leaves at {T:.4g} °C, below its dew point of {dew:.4g} °C, and carries a mist."
    return Check(gas.T >= dew - 0.01, message, error=None, T=gas.T, dew=dew)


def same_but_moisture(inlet: Port, outlet: Port) -> Equations:
    """For a unit that only adds water to a gas or a fuel, or takes it away."""
    for name, value in outlet.fluid.composition.items():
        if name != "moisture":
            yield name, value == inlet.fluid.composition[name]


class _Zone(HeatExchanger):
    symbol = symbols.TUBE_BANK

    hot_in = Inlet(takes=Gas)
    ua_exponent = Parameter("power of the flow that each side's coefficient follows", low=0, high=2, default=0.6)

    def checks(self) -> Checks:
        yield from super().checks()
        yield stays_dry(self.hot_out)


class Evaporator(_Zone):
    """A convective tube bank in which water boils."""

    role = Role.EXCHANGER | Role.EVAPORATOR

    hot_resistance = _gas_share(1.0)

    example = Example(
        pinch=15,
        hot_in={"fluid": "Air", "m": 10, "p": 1, "T": 600},
        cold_in={"fluid": "Water", "p": 40, "x": 0},
        cold_out={"x": 0.2},
        part_load={"hot_in.m": 6},
    )


class Superheater(_Zone):
    """Heats the steam from the drum."""

    hot_resistance = _gas_share(0.85)

    example = Example(
        hot_in={"fluid": "Air", "m": 10, "p": 1, "T": 600},
        cold_in={"fluid": "Water", "m": 2, "p": 40, "x": 1},
        cold_out={"T": Design(450)},
        part_load={"hot_in.m": 6},
    )


class Reheater(_Zone):
    """Heats the steam between two turbine sections. Steam at that pressure carries heat off less well."""

    hot_resistance = _gas_share(0.75)

    example = Example(
        hot_in={"fluid": "Air", "m": 10, "p": 1, "T": 600},
        cold_in={"fluid": "Water", "m": 2, "p": 10, "T": 280},
        cold_out={"T": Design(450)},
        part_load={"hot_in.m": 6},
    )


class Economiser(_Zone):
    """Heats water or oil. It warns if the water starts to boil."""

    hot_resistance = _gas_share(0.95)

    def checks(self) -> Checks:
        yield from super().checks()
        x = dryness(self.cold_out, 0)
        yield Check(x <= 1e-6, "it is steaming: the water leaves at x = {x:.3f}.", error=None, x=x)

    example = Example(
        hot_in={"fluid": "Air", "m": 10, "p": 1, "T": 280},
        hot_out={"T": Design(190)},
        cold_in={"fluid": "Water", "m": 2, "p": 40, "T": 105},
        part_load={"hot_in.m": 6},
    )


class AirPreheater(_Zone):
    """Heats the combustion air."""

    hot_resistance = _gas_share(0.5)

    example = Example(
        hot_in={"fluid": "Air", "m": 10, "p": 1, "T": 280},
        hot_out={"T": Design(150)},
        cold_in={"fluid": "Air", "m": 8, "p": 1, "T": 25},
        part_load={"hot_in.m": 6, "cold_in.m": 5},
    )


class FlueGasCondenser(HeatExchanger):
    """Cools a gas below its dew point and drains the water. The gas leaves saturated."""

    symbol = symbols.ROUND_SHELL

    hot_in, hot_out = Inlet(takes=Gas), Outlet(own_composition=True)
    condensate = Outlet(side="condensate", makes=sampled(HelmholtzFluid("Water", "Water")))
    T_gas = Variable("temperature at which the gas and its condensate leave", "°C")

    @cached_property
    def _cooled(self) -> End:
        """The gas with its condensate still in it."""
        return End(self.hot_out.p, self.hot_in.fluid.h_pT(self.hot_out.p, self.T_gas), self.T_gas)

    def sides(self) -> tuple[Side, Side]:
        a = self.hot_in
        return Side(a.fluid, self._cooled, End(a.p, a.h, a.T)), super().sides()[1]

    def hot_side(self) -> Equations:
        a, b, water, T = self.hot_in, self.hot_out, self.condensate, self.T_gas
        condensed = mist_in(a.fluid, b.p, T)
        T_water = clip(T, T_WATER[0], a.fluid.dew_point(b.p))
        yield "hot mass", a.m == b.m + water.m
        yield "hot pressure", b.p == a.p - self.dp_hot
        yield "hot energy", self.heat == a.m * (a.h - self._cooled.h)
        yield "gas temperature", b.T == T
        yield (
            "moisture",
            b.fluid.composition["moisture"] == (a.fluid.composition["moisture"] - condensed) / (1 - condensed),
        )
        yield from same_but_moisture(a, b)
        yield "condensation", water.m == condensed * a.m
        yield "condensate pressure", water.p == b.p
        yield (
            "condensate enthalpy",
            water.h == water_vapour_enthalpy() + curve("h H2O")(T_water) - curve("latent heat")(T_water),
        )

    def guesses(self) -> Guesses:
        yield self.T_gas == self.cold_in.T + between(1, 20)
        yield from super().guesses()

    example = Example(
        dt_cold_end=5,
        hot_in={"fluid": "Air", "moisture": 0.16, "m": 10, "p": 1, "T": 170},
        cold_in={"fluid": "Water", "m": 80, "p": 6, "T": 40},
        part_load={"hot_in.m": 6},
    )


class Stack(Sink):
    """Where flue gas leaves. With a stack, the plant's summary holds the boiler's losses and efficiency."""

    role = Role.STACK
    symbol = symbols.STACK

    inlet = Inlet(takes=Gas)
    loss = Variable("heat in the gas above 25 °C, less the latent heat of any mist", "kW")

    def equations(self) -> Equations:
        yield "loss", self.loss == self.inlet.m * self.inlet.h

    def accounts(self) -> Mapping[str, Expr]:
        return {"loss_stack": self.loss}

    example = Example(inlet={"fluid": "Air", "m": 10, "p": 1, "T": 150}, part_load={"inlet.m": 6})
