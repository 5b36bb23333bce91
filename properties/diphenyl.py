"""The fit of Diphenyl-DiphenylEther. `python -m stodola.properties.diphenyl [FILE]` redoes it and prints its errors.

The liquid and its vapour pressure are Therminol VP-1's, as CoolProp's INCOMP::TVP1 gives the maker's table. The rest
is mixed from the pure components' coefficients in Perry's Chemical Engineers' Handbook, 8th edition, section 2.
No state of any plant enters the fit.
"""

from __future__ import annotations

import sys
from dataclasses import dataclass

import numpy as np

from ..core.measures import KELVIN
from .sources.coolprop import IncompressibleLiquid
from .sources.fit import fit_fluid
from .sources.fitted import FittedFluid

NAME = "Diphenyl-DiphenylEther"


@dataclass(frozen=True)
class Component:
    mass_share: float
    molar_mass: float
    T_critical: float  # K
    p_critical: float  # bar
    p_sat: tuple[float, ...]  # Pa
    h_vap: tuple[float, ...]  # J/mol
    cp_ideal: tuple[float, ...]  # J/(kmol K)
    mu_vapour: tuple[float, ...]  # Pa s
    k_vapour: tuple[float, ...]  # W/(m K)

    def at(self, T: np.ndarray) -> dict[str, np.ndarray]:
        """The handbook's equations at T in kelvin, in plant units."""
        p, c = self.p_sat, self.cp_ideal
        cp = c[0] + c[1] * (c[2] / T / np.sinh(c[2] / T)) ** 2 + c[3] * (c[4] / T / np.cosh(c[4] / T)) ** 2
        mu, k = (c[0] * T ** c[1] / (1 + c[2] / T + c[3] / T**2) for c in (self.mu_vapour, self.k_vapour))
        return {
            "p_sat": np.exp(p[0] + p[1] / T + p[2] * np.log(T) + p[3] * T**6) / 1e5,
            "h_vap": self.h_vap[0] * (1 - T / self.T_critical) ** self.h_vap[1] / self.molar_mass,
            "cp_ideal": cp / 1e3 / self.molar_mass,
            "mu_vapour": mu,
            "k_vapour": k,
        }


BIPHENYL = Component(
    0.265,
    154.208,
    773.0,
    33.8,
    (77.314, -9910.4, -7.5079, 2.2385e-18),
    (76350, 0.39182),
    (107590, 421050, 1904.1, 417850, 828.81),
    (1.3874e-06, 0.4434, 678.22, 0),
    (2.8646e-06, 1.4098, -391.35, 156820),
)
DIPHENYL_ETHER = Component(
    0.735,
    170.207,
    766.8,
    30.8,
    (59.969, -8585.5, -5.1538, 1.9983e-18),
    (68243, 0.30877),
    (109850, 434120, 1622.2, 364550, 743.62),
    (2.8451e-08, 0.93622, 0, 0),
    (0.00014629, 0.9377, 745.89, 0),
)


def refit() -> FittedFluid:
    components = (BIPHENYL, DIPHENYL_ETHER)
    by_mass = np.array([c.mass_share for c in components])
    amounts = by_mass / [c.molar_mass for c in components]
    by_mole = amounts / amounts.sum()

    T = np.append(np.linspace(12, 397, 36), [410, 425])
    liquid = IncompressibleLiquid("Therminol VP-1", "TVP1")
    sheet = {name: np.full(len(T), np.nan) for name in ("p_sat", "rho", "cp", "mu", "k")}
    for i, temperature in enumerate(T[T <= liquid.T_range[1]]):
        state = liquid.state(1.0, temperature, "liquid")
        sheet["rho"][i], sheet["p_sat"][i] = 1 / state.v, liquid.p_boil(temperature + 1e-6)
        for name in ("cp", "mu", "k"):
            sheet[name][i] = getattr(liquid, name)(1.0, state, "liquid")
    pure = [c.at(T + KELVIN) for c in components]
    for name, shares in (("h_vap", by_mass), ("cp_ideal", by_mass), ("mu_vapour", by_mole), ("k_vapour", by_mole)):
        sheet[name] = shares @ [values[name] for values in pure]
    sheet["h_vap"][(T < 200) | (T > 397)] = np.nan  # below 200 °C the handbook and the maker disagree on p_sat
    return fit_fluid(
        {"T": T, **sheet},
        NAME,
        molar_mass=1 / amounts.sum(),
        T_critical=by_mole @ [c.T_critical for c in components] - KELVIN,
        p_critical=by_mole @ [c.p_critical for c in components],
    )


if __name__ == "__main__":
    fitted = refit()
    print(fitted.report.to_string(float_format="{:.4g}".format))
    if len(sys.argv) > 1:
        fitted.save(sys.argv[1])
