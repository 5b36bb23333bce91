"""The model behind fitted fluids: one Gibbs function for the liquid and one for the vapour.

Enthalpy, entropy and volume are its derivatives, and saturation is where the two are equal. So whatever the
coefficients, the properties agree with each other and with Clausius-Clapeyron.
"""

from __future__ import annotations

import hashlib
import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from ...core.measures import GAS_CONSTANT, KELVIN
from ..backend import Backend, Phase, State

T_SCALE = 500.0  # K; polynomials are in T / T_SCALE
P_LIQUID = 1.0  # bar, at which the liquid's heat-capacity polynomial holds
_STEP = 1e-30  # of the complex-step derivative, which is exact to rounding


def horner(coefficients: Sequence[float], x: Any) -> Any:
    total = 0.0
    for c in reversed(coefficients):
        total = total * x + c
    return total


@dataclass(frozen=True)
class Correlation:
    """A polynomial in T / T_SCALE; or, if `arrhenius`, the exponential of one in T_SCALE / T."""

    coefficients: list[float]
    T_range: tuple[float, float]
    arrhenius: bool = False

    def __call__(self, T: Any) -> Any:
        theta = (T + KELVIN) / T_SCALE
        return np.exp(horner(self.coefficients, 1 / theta)) if self.arrhenius else horner(self.coefficients, theta)


@dataclass(frozen=True)
class Vapour:
    """An ideal gas with two virial terms from corresponding states, which `virial` scales to the data."""

    molar_mass: float
    T_critical: float  # °C
    p_critical: float
    acentric_factor: float
    cp_ideal: list[float]
    h_zero: float  # of the ideal gas at 0 °C and 1 bar
    s_zero: float
    virial: list[float]

    def gibbs(self, p: Any, kelvin: Any) -> Any:
        R, omega = GAS_CONSTANT / self.molar_mass, self.acentric_factor
        u, reduced = (self.T_critical + KELVIN) / kelvin, p / self.p_critical
        # Tsonopoulos (1974) for the second coefficient; Orbey and Vera (1983) for the third.
        B = 0.1445 - 0.33 * u - 0.1385 * u**2 - 0.0121 * u**3 - 0.000607 * u**8
        B = B + omega * (0.0637 + 0.331 * u**2 - 0.423 * u**3 - 0.008 * u**8)
        C = 0.01407 + 0.02432 * u**2.8 - 0.00313 * u**10.5
        C = C + omega * (-0.02676 + 0.0177 * u**2.8 + 0.04 * u**3 - 0.003 * u**6 - 0.00228 * u**10.5)
        second = (self.virial[0] + self.virial[1] * (u - 1)) * B * u * reduced
        third = self.virial[2] * (C - B * B) * (u * reduced) ** 2 / 2
        ideal = _from_cp(self.cp_ideal, kelvin) + self.h_zero - kelvin * self.s_zero
        return ideal + R * kelvin * (np.log(p) + second + third)


def _from_cp(cp: Sequence[float], kelvin: Any) -> Any:
    """h - T s of a polynomial heat capacity, both counted from 0 °C."""
    theta, zero = kelvin / T_SCALE, KELVIN / T_SCALE
    h, s = cp[0] * (theta - zero), cp[0] * np.log(theta / zero)
    for k, c in enumerate(cp[1:], 1):
        h = h + c * (theta ** (k + 1) - zero ** (k + 1)) / (k + 1)
        s = s + c * (theta**k - zero**k) / k
    return T_SCALE * h - kelvin * s


@dataclass(frozen=True)
class GibbsModel:
    """All the coefficients of a fitted fluid. The liquid's enthalpy and entropy are zero at 0 °C and 1 bar."""

    name: str
    T_range: tuple[float, float]
    p_range: tuple[float, float]
    cp: list[float]
    density: Correlation
    vapour: Vapour | None = None
    correlations: dict[str, Correlation] = field(default_factory=dict)  # p_sat of a liquid; mu, k, mu_vapour, k_vapour

    def gibbs(self, p: Any, kelvin: Any, phase: Phase) -> Any:
        if self.vapour and phase == "vapour":
            return self.vapour.gibbs(p, kelvin)
        return _from_cp(self.cp, kelvin) + 100 * (p - P_LIQUID) / self.density(kelvin - KELVIN)

    def state(self, p: Any, T: Any, phase: Phase) -> State:
        kelvin = T + KELVIN
        g = self.gibbs(p, kelvin + _STEP * 1j, phase)
        s = -g.imag / _STEP
        return State(T, g.real + kelvin * s, s, self.gibbs(p + _STEP * 1j, kelvin, phase).imag / _STEP / 100)

    def heat_capacity(self, p: Any, T: Any, phase: Phase) -> Any:
        return (self.state(p, T + 0.01, phase).h - self.state(p, T - 0.01, phase).h) / 0.02

    def imbalance(self, p: Any, T: Any) -> Any:
        """Zero at saturation, and close to ln(p / p_sat) beside it."""
        assert self.vapour
        kelvin = T + KELVIN
        gap = self.gibbs(p, kelvin, "vapour") - self.gibbs(p, kelvin, "liquid")
        return gap * self.vapour.molar_mass / (GAS_CONSTANT * kelvin)

    def p_sat(self, T: Any) -> Any:
        """Substitution from the ideal-gas side, where it converges on the real branch."""
        p = np.full(np.shape(T), 1e-12)
        for _ in range(200):
            p = p * np.exp(-self.imbalance(p, T))
        return p


class FittedBackend(Backend):
    def __init__(self, model: GibbsModel) -> None:
        self.model = model
        self.name, self.T_range, self.p_range = model.name, model.T_range, model.p_range
        self.phases = ("liquid", "vapour") if model.vapour else ("liquid",)
        self.cache_key = "fitted-" + hashlib.sha256(json.dumps(asdict(model)).encode()).hexdigest()[:24]

    def state(self, p: float, T: float, phase: Phase) -> State:
        return self.model.state(p, T, phase)

    def _enthalpy(self, p: float, T: float, phase: Phase) -> float:
        kelvin = T + KELVIN
        g = self.model.gibbs(p, kelvin + _STEP * 1j, phase)
        return float(g.real - kelvin * g.imag / _STEP)

    @cached_property
    def _boiling_curve(self) -> tuple[np.ndarray, np.ndarray]:
        T = np.linspace(*self.T_range, 200)
        with np.errstate(all="ignore"):
            ln_p = np.log(self.model.p_sat(T))
        usable = np.cumprod(np.r_[True, np.diff(ln_p) > 0]) > 0
        return ln_p[usable], T[usable]

    def T_sat(self, p: float) -> float:
        from scipy.optimize import brentq

        near = float(np.interp(np.log(p), *self._boiling_curve))
        return float(brentq(lambda T: self.model.imbalance(p, T), near - 5, near + 5, xtol=1e-12))

    def p_boil(self, T: float) -> float | None:
        line = self.model.correlations.get("p_sat")
        return float(line(T)) if line and T >= line.T_range[0] else None

    def mu(self, p: float, state: State, phase: Phase) -> float:
        line = self.model.correlations.get("mu" if phase == "liquid" else "mu_vapour")
        return float(line(state.T)) if line else super().mu(p, state, phase)

    def k(self, p: float, state: State, phase: Phase) -> float:
        line = self.model.correlations.get("k" if phase == "liquid" else "k_vapour")
        return float(line(state.T)) if line else super().k(p, state, phase)
