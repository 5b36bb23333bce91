"""Ideal-gas species, from CoolProp's ideal-gas heat capacities. Enthalpy is zero at 25 °C."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache

import numpy as np

from ...core.cache import Arrays, cached_arrays
from ...core.measures import ATMOSPHERE, GAS_CONSTANT, KELVIN, T_REFERENCE
from ...solver.expressions.splines import Spline, pack_spline, quintic_pieces
from ..sources.coolprop import coolprop_key, equation_of_state, library

ATOMIC_MASS = {"C": 12.0107, "H": 1.00794, "O": 15.9994, "N": 14.0067, "S": 32.065, "Ar": 39.948}  # kg/kmol

LATENT_HEAT = 2442.0  # kJ/kg, of water at 25 °C, as heating values count it

T_TABLES = (-90.0, 3000.0)  # °C; beyond any stream's range, so that a flame temperature has room
T_WATER = (-90.0, 300.0)  # °C; below 0.01 °C the condensate is supercooled water, not ice


@dataclass(frozen=True)
class Species:
    coolprop: str
    atoms: dict[str, int]
    h_formation: float  # MJ/kmol at 25 °C, as a gas (NIST Chemistry WebBook)
    critical: tuple[float, float, float]  # K, bar and the acentric factor (CoolProp)

    @property
    def molar_mass(self) -> float:
        return sum(ATOMIC_MASS[element] * count for element, count in self.atoms.items())


SPECIES = {
    "N2": Species("Nitrogen", {"N": 2}, 0.0, (126.2, 34.0, 0.037)),
    "O2": Species("Oxygen", {"O": 2}, 0.0, (154.6, 50.5, 0.022)),
    "Ar": Species("Argon", {"Ar": 1}, 0.0, (150.7, 48.6, -0.002)),
    "CO2": Species("CarbonDioxide", {"C": 1, "O": 2}, -393.51, (304.1, 73.8, 0.224)),
    "H2O": Species("Water", {"H": 2, "O": 1}, -241.826, (647.1, 220.6, 0.344)),
    "SO2": Species("SulfurDioxide", {"S": 1, "O": 2}, -296.81, (430.6, 78.9, 0.256)),
    "CH4": Species("Methane", {"C": 1, "H": 4}, -74.87, (190.6, 46.0, 0.011)),
    "C2H6": Species("Ethane", {"C": 2, "H": 6}, -84.0, (305.3, 48.7, 0.099)),
    "C3H8": Species("n-Propane", {"C": 3, "H": 8}, -104.7, (369.9, 42.5, 0.152)),
    "C4H10": Species("n-Butane", {"C": 4, "H": 10}, -125.6, (425.1, 38.0, 0.201)),
    "H2": Species("Hydrogen", {"H": 2}, 0.0, (33.1, 13.0, -0.219)),
    "CO": Species("CarbonMonoxide", {"C": 1, "O": 1}, -110.53, (132.9, 35.0, 0.050)),
}
MOLAR_MASS = {name: species.molar_mass for name, species in SPECIES.items()}


@cache
def _arrays() -> Arrays:
    return cached_arrays(coolprop_key("species-2"), _sample)


@cache
def curve(name: str) -> Spline:
    """A function of T in °C: "h N2" (kJ/kg) or "s N2" (kJ/(kg K), at one atmosphere) for any species;
    for water, "ln p_sat" (bar) and "latent heat" (kJ/kg, from the liquid to the ideal gas)."""
    return Spline("The temperature of a gas", _arrays()[name], rising=name != "latent heat")


def water_vapour_enthalpy() -> float:
    """Water as an ideal gas at 25 °C, on the steam tables' scale. It links a gas's enthalpy to its condensate's."""
    return float(_arrays()["h steam"])


def _ideal_gas(name: str, T: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Enthalpy, and entropy at one atmosphere, on CoolProp's scale: from the ideal part of the Helmholtz energy."""
    cp = library()
    eos = equation_of_state(SPECIES[name].coolprop)
    eos.specify_phase(cp.iphase_gas)
    rows = []
    for kelvin in T + KELVIN:
        eos.update(cp.DmolarT_INPUTS, ATMOSPHERE * 1e5 / (GAS_CONSTANT * kelvin), kelvin)
        R, energy = eos.gas_constant() / eos.molar_mass() / 1e3, eos.tau() * eos.dalpha0_dTau()
        rows.append((R * kelvin * (1 + energy), R * (energy - eos.alpha0())))
    return np.array(rows)[:, 0], np.array(rows)[:, 1]


def _sample() -> Arrays:
    def packed(T: np.ndarray, values: np.ndarray) -> np.ndarray:
        return pack_spline(T, quintic_pieces(T, values))

    arrays = {}
    T = np.geomspace(T_TABLES[0] + KELVIN, T_TABLES[1] + KELVIN, 60) - KELVIN
    for name in SPECIES:
        h, s = _ideal_gas(name, np.append(T, T_REFERENCE))
        arrays[f"h {name}"], arrays[f"s {name}"] = packed(T, h[:-1] - h[-1]), packed(T, s[:-1] - s[-1])

    cp = library()
    water = equation_of_state("Water")
    T = np.concatenate([np.arange(T_WATER[0], 0, 5.0), [0.01], np.arange(5, T_WATER[1] + 1, 5.0)])
    ln_p, h_liquid = np.zeros(len(T)), np.zeros(len(T))
    for i in np.flatnonzero(T > 0):
        water.update(cp.QT_INPUTS, 0, T[i] + KELVIN)
        ln_p[i], h_liquid[i] = np.log(water.p() / 1e5), water.hmass() / 1e3
    # Below the triple point: a constant heat capacity, and Clausius-Clapeyron with it.
    cold, triple = T < 0, int(np.argmax(T > 0))
    h_liquid[cold] = h_liquid[triple] + 4.22 * (T[cold] - T[triple])
    latent = _ideal_gas("H2O", T)[0] - h_liquid
    kelvin, first = T[cold] + KELVIN, T[triple] + KELVIN
    slope = (latent[triple] - latent[triple - 1]) / (T[triple] - T[triple - 1])
    integral = (latent[triple] - slope * first) * (1 / first - 1 / kelvin) + slope * np.log(kelvin / first)
    ln_p[cold] = ln_p[triple] + integral * MOLAR_MASS["H2O"] / GAS_CONSTANT
    arrays["ln p_sat"], arrays["latent heat"] = packed(T, ln_p), packed(T, latent)
    arrays["h steam"] = _ideal_gas("H2O", np.array([T_REFERENCE]))[0][0]
    return arrays
