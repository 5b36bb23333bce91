"""Solid and gaseous fuels: what they are made of, and the heat that they give."""

from __future__ import annotations

import copy
from collections.abc import Callable, Hashable, Mapping
from typing import Any

from ...core.errors import SpecificationError
from ...core.measures import ATMOSPHERE, KELVIN, T_REFERENCE, to_plant_units
from ...core.rounding import snapped
from ...solver.expressions.expression import Expr, Value, exp, log, wrap
from ..base import Fluid
from .gas import IdealMixture, fractions, mass_fractions
from .species import ATOMIC_MASS, LATENT_HEAT, MOLAR_MASS, SPECIES

_CP_WATER = 4.186  # kJ/(kg K)

# Typical stem wood, dry and free of ash: mass fractions, and the lower heating value in kJ/kg.
_WOOD = {"C": 0.504, "H": 0.062, "O": 0.4288, "N": 0.005, "S": 0.0002}
_WOOD_LHV = 19_200.0


class Fuel(Fluid):
    """Anything that a furnace takes. Everything is for one kg as fired."""

    @property
    def _atoms(self) -> Mapping[str, Any]:
        """kmol of each element, those of the moisture included."""
        raise NotImplementedError

    @property
    def ash(self) -> Any:
        return 0.0

    @property
    def lhv(self) -> Any:
        """The lower heating value at 25 °C, kJ/kg."""
        raise NotImplementedError

    def _extra_quantities(self, p: Expr, T: Expr) -> Mapping[str, tuple[str, Callable[[], Expr]]]:
        return {"lhv": ("kJ/kg", lambda: wrap(self.lhv))}


class Solid(Fluid):
    """A solid of constant heat capacity. Enthalpy and entropy are zero at 25 °C."""

    p_range = (1e-3, 200.0)
    T_range = (-50.0, 1500.0)

    def __init__(self, name: str, cp: float, density: float) -> None:
        self.name, self._cp_dry, self._density = name, cp, density

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_compiled"}

    @property
    def _family(self) -> Hashable:
        return "solid", self._cp_dry, self._density

    def defaults(self) -> Mapping[str, Value]:
        return {**self.composition, "p": ATMOSPHERE}

    @property
    def _cp(self) -> Any:
        moisture = self.composition.get("moisture", 0.0)
        return (1 - moisture) * self._cp_dry + moisture * _CP_WATER

    def _h_pT(self, p: Expr, T: Expr) -> Expr:
        return (T - T_REFERENCE) * self._cp

    def _T_ph(self, p: Expr, h: Expr) -> Expr:
        return T_REFERENCE + h / self._cp

    def _s_ph(self, p: Expr, h: Expr) -> Expr:
        return log((self._T_ph(p, h) + KELVIN) / (T_REFERENCE + KELVIN)) * self._cp

    def _h_ps(self, p: Expr, s: Expr) -> Expr:
        return self._h_pT(p, (T_REFERENCE + KELVIN) * exp(s / self._cp) - KELVIN)

    def _v_ph(self, p: Expr, h: Expr) -> Expr:
        return wrap(1 / self._density)

    def _extra(self, name: str, p: Expr, h: Expr) -> Expr:
        return wrap(self._cp) if name == "cp" else self._lacks(name)

    def _typical_state(self) -> tuple[float, float]:
        return ATMOSPHERE, T_REFERENCE

    def _h_bounds(self) -> tuple[float, float]:
        return -300.0, 2000.0


ASH = Solid("Ash", cp=0.84, density=2000.0)


class SolidFuel(Solid, Fuel):
    """`dry_mass` holds the mass fractions of C, H, O, N, S and ash in the dry fuel. `moisture` is the water's share
    of the wet mass. Give the lower heating value in kJ/kg, either as fired (`lhv`) or of the dry fuel (`lhv_dry`).
    """

    T_range = (-50.0, 250.0)

    def __init__(
        self,
        *,
        dry_mass: Mapping[str, Any],
        moisture: Any = 0.0,
        lhv: Any = None,
        lhv_dry: Any = None,
        name: str = "Solid fuel",
    ) -> None:
        super().__init__(name, cp=1.3, density=700.0)
        self.dry_mass = fractions(dry_mass, ("C", "H", "O", "N", "S", "ash"), f"{name}'s dry_mass")
        water = _fraction(moisture, f"The moisture of {name}")
        self.composition = {"moisture": water}
        if (lhv is None) == (lhv_dry is None):
            raise SpecificationError(f"Give {name} one heating value: lhv (as fired) or lhv_dry.")
        typed = to_plant_units(lhv if lhv_dry is None else lhv_dry, "kJ/kg", f"The heating value of {name}")
        self.lhv_dry = (typed + LATENT_HEAT * water) / (1 - water) if lhv_dry is None else typed
        if typed < 200 or self.lhv_dry > 60_000:
            raise SpecificationError(
                f"The heating value of {name} is {typed:g} kJ/kg, which no solid fuel has at that moisture. "
                "Give it in kJ/kg, or with its unit, such as '18.5 MJ/kg'."
            )
        heating_value = {"lhv" if lhv_dry is None else "lhv_dry": typed}
        self._recipe = "SolidFuel", {"dry_mass": dict(dry_mass), "moisture": water, **heating_value}

    @property
    def _family(self) -> Hashable:
        return "solid fuel", tuple(self.dry_mass.values()), self.lhv_dry

    def _with_composition(self, composition: Mapping[str, Value], name: str) -> SolidFuel:
        other = copy.copy(self)
        other.name, other.composition = name, composition
        return other

    @property
    def moisture(self) -> Any:
        return self.composition["moisture"]

    @property
    def _atoms(self) -> Mapping[str, Any]:
        atoms = {e: (1 - self.moisture) * (self.dry_mass.get(e, 0.0) / mass) for e, mass in ATOMIC_MASS.items()}
        water = self.moisture / MOLAR_MASS["H2O"]
        return {**atoms, "H": atoms["H"] + 2 * water, "O": atoms["O"] + water}

    @property
    def ash(self) -> Any:
        return (1 - self.moisture) * self.dry_mass["ash"]

    @property
    def lhv(self) -> Any:
        return self.lhv_dry - (self.lhv_dry + LATENT_HEAT) * self.moisture


def wood(moisture: Any = 0.5, *, ash: Any = 0.01, lhv: Any = None) -> SolidFuel:
    """Typical wood. `moisture` is a share of the wet mass and `ash` of the dry mass. `lhv` is as fired, in kJ/kg."""
    ash = _fraction(ash, "The ash of the wood")
    dry_mass = {**{element: share * (1 - ash) for element, share in _WOOD.items()}, "ash": ash}
    lhv_dry = _WOOD_LHV * (1 - ash) if lhv is None else None
    fuel = SolidFuel(dry_mass=dry_mass, moisture=moisture, lhv=lhv, lhv_dry=lhv_dry, name="Wood")
    fuel._recipe = "wood", {"moisture": moisture, "ash": ash, "lhv": lhv}
    return fuel


def _fraction(value: Any, name: str) -> float:
    number: float = snapped(to_plant_units(value, "", name), 0, 1)
    if not 0 <= number < 1:
        raise SpecificationError(f"{name} is {number:g}. Give a mass fraction from 0 to below 1, not per cent.")
    return number


class GasFuel(IdealMixture, Fuel):
    """An ideal mixture of CH4, C2H6, C3H8, C4H10, H2, CO and the species of air, by `mass` or by `mole`.

    Its heating value follows from the enthalpies of formation. Enthalpy is zero at 25 °C.
    """

    T_range = (-70.0, 1000.0)

    def __init__(
        self, *, mass: Mapping[str, Any] | None = None, mole: Mapping[str, Any] | None = None, name: str = "Fuel gas"
    ) -> None:
        self.name = name
        self.mass = {species: share for species, share in mass_fractions(mass, mole, SPECIES, name).items() if share}
        self._recipe = "GasFuel", {"mass": copy.copy(mass), "mole": copy.copy(mole)}

    def __getstate__(self) -> dict[str, Any]:
        return {"name": self.name, "mass": self.mass}

    @property
    def _family(self) -> Hashable:
        return "gas fuel", tuple(self.mass.items())

    @property
    def _atoms(self) -> Mapping[str, Any]:
        return {e: sum(n * SPECIES[s].atoms.get(e, 0) for s, n in self._amounts.items()) for e in ATOMIC_MASS}

    @property
    def lhv(self) -> Any:
        atoms = self._atoms
        products = {"CO2": atoms["C"], "H2O": atoms["H"] / 2, "SO2": atoms["S"]}
        before, after = (sum(n * SPECIES[s].h_formation for s, n in side.items()) for side in (self._amounts, products))
        return 1000 * (before - after)

    def _T_ph(self, p: Expr, h: Expr) -> Expr:
        """Written without p, so that a missing pressure is not thought to follow from a temperature."""
        return super()._T_ph(wrap(1.0), h)

    def _typical_state(self) -> tuple[float, float]:
        return 5.0, T_REFERENCE

    def _h_bounds(self) -> tuple[float, float]:
        return -1500.0, 15000.0
