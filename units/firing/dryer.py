"""Drying a solid fuel with a hot gas."""

from __future__ import annotations

from collections.abc import Mapping

from ...properties.gases.fuels import SolidFuel
from ...properties.gases.gas import Gas
from ...properties.inside import dew_point_when_sprayed
from ...solver.expressions.checks import Check, Checks
from ...solver.expressions.expression import Expr, between, exp, maximum, minimum
from ..heat_transfer.flue_gas import same_but_moisture
from ..parts.example import Example
from ..parts.idle import NO_SIZE
from ..parts.ports import Inlet, Outlet
from ..parts.quantities import Design, Parameter, Sized, Variable
from ..parts.unit import Equations, Guesses, Unit
from . import symbols

_BOUND_WATER = 0.1  # of the wet mass
_OVERDRIED = -5e-4  # the moisture at which drying stops; it is refused unless the dryer is idle


class FuelDryer(Unit):
    """Gas and fuel flow together, and the gas takes up the water. The fuel leaves at the spent gas's wet bulb;
    gas that cannot warm it so far does not dry it.

    Give the gas's outlet temperature or the fuel's final moisture as `Design(...)`. When it is off, both pass by.

    Limits: the fuel's surface stays wet, which is far from true below a moisture of 0.1.
    """

    symbol = symbols.DRYER

    fuel_in, fuel_out = Inlet(takes=SolidFuel), Outlet(own_composition=True)
    gas_in, gas_out = Inlet(takes=Gas), Outlet(own_composition=True)
    evaporation = Variable("water taken from the fuel", "kg/s")
    transfer_units = Sized("NTU of the gas at its design flow", low=0, shuts=True)
    ua_exponent = Parameter("power of the gas flow that heat transfer follows", low=0, high=2, default=0.6)
    loss = Parameter("heat lost to the surroundings", "kW", low=0, default=0)

    def _heating_value_gained(self) -> Expr:
        return self.fuel_out.m * self.fuel_out.fluid.lhv - self.fuel_in.m * self.fuel_in.fluid.lhv

    def _lost(self) -> Expr:
        """The loss fades with its size or a flow, through flows that are refused, so that the way to zero is open."""
        if self.loss.equals(0) or not self._bound.off_design:
            return self.loss
        brought = self.gas_in.m * maximum(self.gas_in.h, 20) * minimum(100 * self.transfer_units, 1)
        return minimum(self.loss, brought, 1e4 * self.fuel_in.m)

    def equations(self) -> Equations:
        wet, dried, a, b = self.fuel_in, self.fuel_out, self.gas_in, self.gas_out
        yield "fuel mass", dried.m == wet.m - self.evaporation
        yield "gas mass", b.m == a.m + self.evaporation
        yield "dry fuel", dried.m * (1 - dried.fluid.moisture) == wet.m * (1 - wet.fluid.moisture)
        yield "dry gas", b.m * (1 - b.fluid.mass["H2O"]) == a.m * (1 - a.fluid.mass["H2O"])
        yield from same_but_moisture(a, b)
        yield from same_but_moisture(wet, dried)
        yield "fuel pressure", dried.p == wet.p
        yield "gas pressure", b.p == a.p
        # The latent heat appears as the gain in the fuel's lower heating value.
        warming = dried.m * dried.h - wet.m * wet.h
        yield "energy", a.m * a.h - b.m * b.h == warming + self._heating_value_gained() + self._lost()
        below_wet_bulb = dew_point_when_sprayed(b.fluid, b.p, b.h, dried.T) - dried.T  # this or the drying is zero
        drying = minimum(below_wet_bulb, 1000 * (wet.fluid.moisture - dried.fluid.moisture))
        if self._bound.off_design:
            drying = maximum(drying, 1000 * (_OVERDRIED - dried.fluid.moisture))
        yield "fuel temperature", drying == 0
        transfer_units = self.transfer_units * maximum(self.relative("gas flow", a.m), 1e-6) ** (self.ua_exponent - 1)
        yield "heat transfer", b.T - dried.T == (a.T - dried.T) * exp(-transfer_units)

    def checks(self) -> Checks:
        yield Check(
            (self._lost() >= self.loss) | (self.transfer_units / NO_SIZE <= 1),
            "its loss of {loss:.4g} kW is too much for so little gas or fuel. Raise the flows, or turn it off.",
            loss=self.loss,
        )
        yield Check(
            self.gas_out.T >= self.fuel_out.T,
            "the gas would leave at {T:.4g} °C, below its dew point of {dew:.4g} °C. Dry less, or bring "
            "more or hotter gas.",
            T=self.gas_out.T,
            dew=self.fuel_out.T,
        )
        yield Check(
            self.fuel_out.fluid.moisture >= 0,
            "the gas would take more water than the fuel holds. Let it leave hotter, or bring less of it.",
        )
        moisture = self.fuel_out.fluid.moisture
        yield Check(
            (moisture >= _BOUND_WATER) | (moisture >= self.fuel_in.fluid.moisture),
            f"it dries the fuel to a moisture of {{moisture:.3g}}. Below {_BOUND_WATER:g} the water is bound, so a "
            "real dryer is slower and its fuel hotter. Dry less.",
            error="range",
            moisture=moisture,
        )

    def guesses(self) -> Guesses:
        yield self.fuel_out.fluid.moisture == self.fuel_in.fluid.moisture * between(0.6, 1)
        yield self.fuel_out.T == maximum(self.gas_out.fluid.dew_point(self.gas_out.p) + 1, 25)
        yield self.gas_out.fluid.mass["H2O"] == self.gas_in.fluid.mass["H2O"] + between(0.01, 0.05)

    def accounts(self) -> Mapping[str, Expr]:
        """The plant's fuel is counted as it is delivered, before drying."""
        return {"fuel": -self._heating_value_gained(), "loss_firing": self._lost()}

    example = Example(
        fuel_in={"fluid": "Wood", "m": 1, "T": 25},
        gas_in={"fluid": "Air", "m": 5, "p": 1, "T": 170},
        gas_out={"T": Design(90)},
        part_load={"gas_in.m": 3},
    )
