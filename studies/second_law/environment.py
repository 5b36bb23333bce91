"""The surroundings that exergy is counted from, and the exergy of a fluid in them.

All that takes part in combustion is put on one scale: its enthalpy and entropy are zero when it is burnt to N2, O2,
Ar, CO2, H2O and SO2, each a pure gas at 25 °C and one atmosphere. The gases already count from there.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

from ...core.errors import SpecificationError
from ...core.measures import ATMOSPHERE, GAS_CONSTANT, KELVIN, T_REFERENCE
from ...properties import Fluid, Gas, GasFuel, SolidFuel, air
from ...properties.gases.fuels import ASH
from ...properties.gases.species import ATOMIC_MASS, LATENT_HEAT, MOLAR_MASS, SPECIES, curve, water_vapour_enthalpy
from ...properties.inside import atoms_of, with_composition
from ...solver.function import number

# Standard chemical exergies at 25 °C and one atmosphere, MJ/kmol (Szargut, Morris and Steward, 1988).
STANDARD_EXERGY = {"N2": 0.72, "O2": 3.97, "Ar": 11.69, "CO2": 19.87, "H2O": 9.5, "SO2": 313.4, "S": 609.6}
STANDARD_EXERGY |= {"CH4": 831.65, "C2H6": 1495.84, "C3H8": 2154.0, "C4H10": 2805.8, "H2": 236.1, "CO": 275.1}

_STANDARD_KELVIN = T_REFERENCE + KELVIN


@dataclass(frozen=True)
class Chemistry:
    """What puts a fluid on the common scale: offsets to its h and s, and the kmol that a kg of it burns to."""

    h: float = 0.0
    s: float = 0.0
    burnt: Mapping[str, float] | None = None  # None for an inert fluid; oxygen that is used up counts as negative


@dataclass(frozen=True)
class Exergy:
    """Of one kg, in kJ/kg."""

    thermal: float
    mechanical: float
    chemical: float

    @property
    def physical(self) -> float:
        return self.thermal + self.mechanical

    @property
    def total(self) -> float:
        return self.physical + self.chemical


class Environment:
    """Moist air at the ambient state. Air holds no SO2, so that keeps its standard chemical exergy."""

    def __init__(self, T: float, p: float, relative_humidity: float) -> None:
        self.T, self.p, self.kelvin = T, p, T + KELVIN
        self._potentials = {}  # h - T s of each species in the air, kJ/kmol
        RT = GAS_CONSTANT * self.kelvin
        for name, share in air(relative_humidity, T, p).mole.items():
            pure = MOLAR_MASS[name] * (_at(f"h {name}", T) - self.kelvin * _at(f"s {name}", T))
            dilution = -1000 * STANDARD_EXERGY[name] if name == "SO2" else RT * math.log(share)
            self._potentials[name] = pure + RT * math.log(p / ATMOSPHERE) + dilution

    def exergy(self, fluid: Fluid, chemistry: Chemistry, p: float, h: float, s: float) -> Exergy:
        cooled, dead = self._free_enthalpy(fluid, p), self._free_enthalpy(fluid, self.p)
        chemical = 0.0
        if chemistry.burnt is not None:
            dispersed = sum(amount * self._potentials[name] for name, amount in chemistry.burnt.items())
            if isinstance(fluid, SolidFuel):
                dispersed += fluid.ash * self._free_enthalpy(ASH, self.p)
            chemical = dead + chemistry.h - self.kelvin * chemistry.s - dispersed
        return Exergy(h - self.kelvin * s - cooled, cooled - dead, chemical)

    def _free_enthalpy(self, fluid: Fluid, p: float) -> float:
        """h - T s at the ambient temperature. Outside a fluid's range, as in frost, its heat capacity is held."""
        low, high = fluid.T_range
        T = min(max(self.T, low + 1), high - 2)
        h = fluid.h_pT(p, T)
        s = fluid.s_ph(p, h)
        if T != self.T:
            cp = fluid.h_pT(p, T + 1) - h
            h, s = h + cp * (self.T - T), s + cp * math.log(self.kelvin / (T + KELVIN))
        return float(h - self.kelvin * s)


def chemistry_of(fluid: Fluid) -> Chemistry:
    """Of a gas or a fuel; any other fluid is inert."""
    if isinstance(fluid, Gas):
        return Chemistry(burnt={name: share / MOLAR_MASS[name] for name, share in fluid.mass.items()})
    if isinstance(fluid, GasFuel):
        burnt = _burnt(atoms_of(fluid))
        unmixed = sum(1000 * STANDARD_EXERGY[name] * share / MOLAR_MASS[name] for name, share in fluid.mass.items())
        return Chemistry(fluid.lhv, _implied_entropy(fluid.lhv, burnt, unmixed), burnt)
    if isinstance(fluid, SolidFuel):
        dry = with_composition(fluid, {"moisture": 0.0})
        s_dry = _implied_entropy(dry.lhv, _burnt(atoms_of(dry)), _standard_exergy_of_solid(dry))
        s = (1 - fluid.moisture) * s_dry + fluid.moisture * _entropy_of_liquid_water(LATENT_HEAT)
        return Chemistry(fluid.lhv, s, _burnt(atoms_of(fluid)))
    return Chemistry()


def chemistry_of_water(water: Fluid) -> Chemistry:
    """For water that comes out of a gas or goes into one."""
    p = water.p_sat(T_REFERENCE)
    s = _entropy_of_liquid_water(_at("latent heat", T_REFERENCE)) - water.s_ph(p, water.h_px(p, 0))
    return Chemistry(-water_vapour_enthalpy(), s, {"H2O": 1 / MOLAR_MASS["H2O"]})


@cache
def _at(name: str, T: float) -> float:
    return number(curve(name)(T))


def _entropy_of_liquid_water(latent_heat: float) -> float:
    expansion = math.log(ATMOSPHERE) - _at("ln p_sat", T_REFERENCE)
    return GAS_CONSTANT / MOLAR_MASS["H2O"] * expansion - latent_heat / _STANDARD_KELVIN


def _burnt(atoms: Mapping[str, Any]) -> dict[str, float]:
    oxygen = atoms["O"] / 2 - atoms["C"] - atoms["H"] / 4 - atoms["S"]
    formed = {"CO2": atoms["C"], "H2O": atoms["H"] / 2, "SO2": atoms["S"], "N2": atoms["N"] / 2, "Ar": atoms["Ar"]}
    return {**formed, "O2": oxygen}


def _implied_entropy(lhv: float, burnt: Mapping[str, float], standard_exergy: float) -> float:
    """The entropy that gives a fuel its standard exergy. With it, the exergy follows for any other ambient state."""
    of_products = sum(1000 * STANDARD_EXERGY[name] * amount for name, amount in burnt.items())
    return (lhv + of_products - standard_exergy) / _STANDARD_KELVIN


def _standard_exergy_of_solid(dry: SolidFuel) -> float:
    """Szargut and Styrylska's ratio to the heating value, as Kotas (1985) gives it: one form for coal, one for wood."""
    shares = dry.dry_mass
    if not shares["O"] < 2.67 * shares["C"]:
        raise SpecificationError(
            f"The chemical exergy of {dry.name} is not known: the correlation needs carbon, and less than 2.67 kg of "
            "oxygen for each kg of it. Check the fuel's dry_mass."
        )
    h, o, n = (shares[element] / shares["C"] for element in "HON")
    if o <= 0.667:
        ratio = 1.0437 + 0.1882 * h + 0.0610 * o + 0.0404 * n
    else:
        ratio = (1.0438 + 0.1882 * h - 0.2509 * o * (1 + 0.7256 * h) + 0.0383 * n) / (1 - 0.3035 * o)
    sulphur = 1000 * (STANDARD_EXERGY["S"] + SPECIES["SO2"].h_formation) / ATOMIC_MASS["S"]
    return float(ratio * dry.lhv + sulphur * shares["S"])
