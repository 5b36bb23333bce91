"""Complete combustion, element by element, with energy counted from 25 °C."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property

from ...properties.gases.fuels import ASH, Fuel, Solid
from ...properties.gases.gas import DRY_SPECIES, Gas
from ...properties.gases.species import MOLAR_MASS
from ...properties.inside import atoms_of
from ...solver.expressions.checks import Check, Checks
from ...solver.expressions.expression import Expr, between, minimum, wrap
from ..parts.idle import flows_at_all
from ..parts.ports import Inlet, Outlet
from ..parts.quantities import Parameter, Variable
from ..parts.roles import Role
from ..parts.unit import Equations, Guesses, Unit, roughly

_DISSOCIATES, _GOES_OUT = 1700.0, 600.0  # °C
_MOST_LOST = 0.95  # of the heat that the gas gives up


def flue_outlet() -> Outlet:
    """The composition here is only where a cold start begins."""
    typical = {"N2": 0.68, "O2": 0.05, "Ar": 0.01, "CO2": 0.16, "H2O": 0.1}
    return Outlet(side="flue", makes=Gas(mass=typical, name="Flue gas"))


class Burner(Unit):
    """What every unit that burns a fuel shares. `air` may be any gas with oxygen in it, such as an engine's exhaust."""

    fuel, air, flue = Inlet(side="fuel", takes=Fuel), Inlet(side="air", takes=Gas), flue_outlet()
    air_ratio = Parameter("oxygen supplied over oxygen needed", low=1)
    air_fuel_ratio = Variable("kg of air for each kg of fuel", positive=True)
    fuel_power = Variable("fuel flow times its lower heating value", "kW")
    T_adiabatic = Variable("flame temperature with no heat lost and no dissociation", "°C")
    loss_fraction = Parameter("loss as a share of the fuel power", low=0, high=1, default=0)
    loss = Variable("all losses but the flue gas's: radiation, unburnt fuel, hot ash", "kW")
    dp_gas = Parameter("pressure drop from the air to the flue gas", "bar", low=0, default=0)

    @cached_property
    def oxygen_demand(self) -> Expr:
        """kg for each kg of fuel."""
        atoms = atoms_of(self.fuel.fluid)
        return wrap((atoms["C"] + atoms["H"] / 4 + atoms["S"] - atoms["O"] / 2) * MOLAR_MASS["O2"])

    @cached_property
    def products(self) -> dict[str, Expr]:
        """kg of each species of the flue gas, for each kg of fuel."""
        atoms = atoms_of(self.fuel.fluid)
        formed = {"CO2": atoms["C"], "H2O": atoms["H"] / 2, "SO2": atoms["S"], "N2": atoms["N"] / 2, "Ar": atoms["Ar"]}
        products = {
            name: self.air_fuel_ratio * share + formed.get(name, 0.0) * MOLAR_MASS[name]
            for name, share in self.air.fluid.mass.items()
        }
        return {**products, "O2": products["O2"] - self.oxygen_demand}

    @cached_property
    def gas_yield(self) -> Expr:
        """kg of flue gas for each kg of fuel."""
        return self.air_fuel_ratio + (1 - self.fuel.fluid.ash)

    @cached_property
    def h_adiabatic(self) -> Expr:
        return (self.fuel.h + self.fuel.fluid.lhv + self.air_fuel_ratio * self.air.h) / self.gas_yield

    @property
    def released(self) -> Expr:
        """The heat that the flue gas has given up when it leaves, kW."""
        return self.flue.m * (self.h_adiabatic - self.flue.h)

    def combustion(self) -> Equations:
        fuel, air, flue, products = self.fuel, self.air, self.flue, self.products
        yield "air flow", air.m == self.air_fuel_ratio * fuel.m
        yield "air ratio", self.air_ratio * self.oxygen_demand == self.air_fuel_ratio * air.fluid.mass["O2"]
        yield "gas mass", flue.m == self.gas_yield * fuel.m
        yield "gas pressure", flue.p == air.p - self.dp_gas
        yield "H2O", flue.fluid.composition["moisture"] == products["H2O"] / self.gas_yield
        for name in DRY_SPECIES[1:]:
            yield (
                name,
                flue.fluid.composition[f"dry_mass_{name}"] == products[name] / (self.gas_yield - products["H2O"]),
            )
        yield "fuel power", self.fuel_power == fuel.m * fuel.fluid.lhv
        yield "flame", self.T_adiabatic == flue.fluid.T_ph(flue.p, self.h_adiabatic)

    def load(self, quantity: str) -> Expr:
        return self.fuel_power

    def checks(self) -> Checks:
        fuel, air = self.fuel, self.air
        yield flows_at_all(abs(fuel.m))
        yield Check(
            wrap(fuel.fluid.lhv) >= 0,
            "the fuel is too wet to burn: its heating value is {lhv:.4g} kJ/kg. Lower its moisture.",
            lhv=fuel.fluid.lhv,
        )
        yield Check(
            self.air_ratio >= 1,
            "the air holds only {share:.3g} of the oxygen that the fuel needs. Give it more air or less fuel.",
            share=self.air_ratio,
        )
        if not isinstance(fuel.fluid, Solid):
            yield Check(
                fuel.p >= self.flue.p,
                "the fuel gas, at {fuel:.4g} bar, cannot enter against {air:.4g} bar. Raise its pressure.",
                fuel=fuel.p,
                air=air.p,
            )
        yield Check(
            self.h_adiabatic >= self.flue.h,
            "the flue gas would leave at {T:.5g} °C, above the flame's {flame:.5g} °C. "
            "Lower that temperature, the air ratio or the fuel's moisture.",
            T=self.flue.T,
            flame=self.flue.fluid.T_ph(self.flue.p, self.h_adiabatic),
        )
        yield Check(
            self.flue.T <= _DISSOCIATES,
            f"its gas leaves at {{T:.5g}} °C. Above {_DISSOCIATES:g} °C it dissociates, which is left out, so it "
            "would be cooler. Raise the air ratio.",
            error="range",
            T=self.flue.T,
        )

    def guesses(self) -> Guesses:
        yield self.air_ratio == between(1.1, 3.5)
        yield roughly(self.flue.h == self.h_adiabatic * between(0.15, 0.7))

    def accounts(self) -> Mapping[str, Expr]:
        return {"fuel": self.fuel_power, "loss_firing": self.loss}


class Firebox(Burner):
    """A burner with walls that take up heat, and an outlet for the ash.

    The ash leaves at 25 °C: the heat that it really carries off is part of `loss`.
    """

    role = Role.BOILER

    ash = Outlet(side="ash", makes=ASH)
    heat = Variable("heat taken up", "kW", low=0)
    loss_fixed = Parameter("loss that does not change with load, while it burns", "kW", low=0, default=0)

    @cached_property
    def _most_lost(self) -> Expr | None:
        """The fixed loss fades with the fire, through loads that are refused, so that the way to no load is open."""
        if self._bound.off_design and not self.loss_fixed.equals(0):
            return _MOST_LOST * (self.released - self.loss_fraction * self.fuel_power)
        return None

    def firing(self) -> Equations:
        yield from self.combustion()
        yield "ash mass", self.ash.m == self.fuel.m * self.fuel.fluid.ash
        yield "ash pressure", self.ash.p == self.flue.p
        yield "ash enthalpy", self.ash.h == 0
        fixed = self.loss_fixed if self._most_lost is None else minimum(self.loss_fixed, self._most_lost)
        yield "loss", self.loss == fixed + self.loss_fraction * self.fuel_power
        yield "gas energy", self.heat + self.loss == self.released

    def checks(self) -> Checks:
        yield from Burner.checks(self)
        if self._most_lost is not None:
            yield Check(
                self.loss_fixed <= self._most_lost,
                "its fixed loss of {loss:.4g} kW would take nearly all its heat. Raise the load, or turn it off.",
                loss=self.loss_fixed,
            )
        yield Check(
            self.T_adiabatic >= _GOES_OUT,
            f"its flame reaches only {{T:.4g}} °C, and below {_GOES_OUT:g} °C the fuel does not burn out as assumed. "
            "Lower the air ratio or the fuel's moisture.",
            error="range",
            T=self.T_adiabatic,
        )

    def guesses(self) -> Guesses:
        yield from super().guesses()
        yield roughly(self.heat == self.fuel_power * between(0.4, 0.9))
