"""CoolProp as a back end. Importing CoolProp takes seconds, so that waits until a number is needed."""

from __future__ import annotations

import math
import re
import threading
from contextlib import suppress
from functools import cache, cached_property
from importlib.metadata import version
from typing import Any

import numpy as np

from ...core.cache import cached_arrays
from ...core.errors import PropertyRangeError, SpecificationError
from ...core.measures import KELVIN
from ..backend import Backend, Phase, Region, State

_P_LOWEST = 1e-5  # bar; tables start here, and CoolProp itself serves what lies below
_REFERENCE_LOCK = threading.Lock()


def library() -> Any:
    import CoolProp.CoolProp

    return CoolProp.CoolProp


def equation_of_state(name: str) -> Any:
    """On CoolProp's default reference state, as the cached tables are, even if the program has set another.

    `set_reference_state` acts on the whole process, but only on the states that are made after it.
    """
    cp = library()
    with _REFERENCE_LOCK:
        theirs = cp.AbstractState("HEOS", name)
        cp.set_reference_state(name, "DEF")
        ours = cp.AbstractState("HEOS", name)
        T, density = 1.1 * ours.T_critical(), 1.0
        for eos in (theirs, ours):
            eos.update(cp.DmolarT_INPUTS, density, T)
        if (theirs.hmolar(), theirs.smolar()) != (ours.hmolar(), ours.smolar()):
            cp.set_reference_state(name, T, density, theirs.hmolar(), theirs.smolar())
    return ours


@cache
def coolprop_key(what: str) -> str:
    """A cache key for something computed from CoolProp."""
    return f"coolprop-{version('CoolProp')}-{what}"


@cache
def pure_fluid_names() -> dict[str, str]:
    """CoolProp's name for each of its names and aliases."""

    def build() -> dict[str, np.ndarray]:
        names = library().get_global_param_string("FluidsList").split(",")
        pairs = [(alias, name) for name in names for alias in library().get_aliases(name)]
        return {"pairs": np.array([*pairs, *zip(names, names, strict=True)])}

    return dict(cached_arrays(coolprop_key("names"), build)["pairs"].tolist())


class _CoolPropBackend(Backend):
    """Holds one CoolProp state for each thread."""

    def __init__(self, name: str, identifier: str) -> None:
        self.name, self.identifier = name, identifier
        self.cache_key = coolprop_key(identifier)
        self._local = threading.local()

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.name, self.identifier)

    def _create(self) -> Any:
        raise NotImplementedError

    @property
    def _eos(self) -> Any:
        if not hasattr(self._local, "eos"):
            self._local.eos = self._create()
        return self._local.eos

    def _read(self) -> State:
        eos = self._eos
        return State(eos.T() - KELVIN, eos.hmass() / 1e3, eos.smass() / 1e3, 1 / eos.rhomass())

    def _move_to(self, state: State) -> Any:
        raise NotImplementedError

    def mu(self, p: float, state: State, phase: Phase) -> float:
        return self._transport(state, "viscosity")

    def k(self, p: float, state: State, phase: Phase) -> float:
        return self._transport(state, "conductivity")

    def _transport(self, state: State, name: str) -> float:
        try:
            return float(getattr(self._move_to(state), name)())
        except ValueError as error:
            raise PropertyRangeError(f"CoolProp has no {name} for {self.name} ({error}).") from None


class HelmholtzFluid(_CoolPropBackend):
    """A pure or pseudo-pure fluid, from its equation of state."""

    phases = ("liquid", "vapour")

    def _create(self) -> Any:
        return equation_of_state(self.identifier)

    @cached_property
    def T_range(self) -> tuple[float, float]:  # type: ignore[override]
        # The stated limit of many working fluids lies barely above their critical point; CoolProp goes half again.
        stated = self._eos.Tmax()
        return self._eos.Tmin() - KELVIN, max(stated, min(1.4 * stated, 1000.0)) - KELVIN

    @cached_property
    def p_range(self) -> tuple[float, float]:  # type: ignore[override]
        return 1e-9, self._eos.pmax() / 1e5

    def _T_rated(self) -> float:
        return float(self._eos.Tmax()) - KELVIN

    def _p_scale(self) -> float:
        return float(self._eos.p_critical()) / 1e5

    def _p_saturated(self, T: float, x: int = 0) -> float:
        self._eos.unspecify_phase()
        self._eos.update(library().QT_INPUTS, x, T + KELVIN)
        return float(self._eos.p()) / 1e5

    @cached_property
    def _dome(self) -> tuple[float, float]:
        return max(self._p_saturated(self.T_range[0]), self.p_range[0]), self._p_scale()

    def _saturation_range(self) -> tuple[float, float]:
        return self._dome[0], (1 - self._sliver) * self._dome[1]

    @property
    def _sliver(self) -> float:
        """The share of the critical pressure, just below it, where CoolProp's saturation states cannot be relied on."""
        return 1e-6 if self._eos.fluid_param_string("pure") == "true" else 2e-2

    def _phases_at(self, p: float) -> tuple[Phase, ...]:
        low, high = self._dome
        return ("vapour",) if p < low else ("liquid", "vapour") if p < high else ("supercritical",)

    @cached_property
    def _p_highest(self) -> float:
        return min(self.p_range[1], max(4 * self._p_scale(), min(400.0, 40 * self._p_scale())))

    def _regions(self) -> list[Region]:
        """The neighbourhood of the critical pressure gets finer grids of its own, and a sliver is left to CoolProp."""
        critical, both = self._p_scale(), self.phases
        lowest = max(self._p_saturated(self.T_range[0] + 0.1), _P_LOWEST)
        regions = [
            Region(_P_LOWEST, self._p_saturated(self.T_range[0], 1), ("vapour",)),
            Region(lowest, 0.8 * critical, both),
            Region(0.8 * critical, self._saturation_range()[1], both),
            Region((1 + 1e-6) * critical, min(1.3 * critical, self._p_highest), ("supercritical",)),
            Region(1.3 * critical, self._p_highest, ("supercritical",)),
        ]
        return [region for region in regions if region.p_high > 1.001 * region.p_low]

    @cached_property
    def _melting_slope(self) -> float:
        """K/bar. A straight line below the melting curve keeps the tables out of the solid."""
        try:
            melting = self._eos.melting_line(library().iT, library().iP, self._p_highest * 1e5) - KELVIN
        except ValueError:
            return 0.0
        return max(float(melting) - self.T_range[0], 0.0) / self._p_highest

    def _T_lowest(self, p: float, phase: Phase) -> float:
        return self.T_range[0] + self._melting_slope * max(p - self._dome[0], 0.0)

    def _saturated(self, p: float) -> tuple[State, State]:
        self._eos.unspecify_phase()
        states = []
        for x in (0, 1):
            self._eos.update(library().PQ_INPUTS, p * 1e5, x)
            states.append(self._read())
        return states[0], states[1]

    def _move_to(self, state: State) -> Any:
        return self._evaluate(state.T + KELVIN, 1 / state.v)

    def _evaluate(self, T: float, density: float) -> Any:
        eos = self._eos
        eos.specify_phase(library().iphase_gas)  # any single phase: it only turns off the search for the dome
        eos.update(library().DmassT_INPUTS, density, T)
        return eos

    def cp(self, p: float, state: State, phase: Phase) -> float:
        return float(self._move_to(state).cpmass()) / 1e3

    @cached_property
    def _densest(self) -> float:
        self._p_saturated(self.T_range[0])
        return float(self._eos.rhomass())

    def state(self, p: float, T: float, phase: Phase) -> State:
        """Newton in density, from the dense side or the dilute side. It serves the tables' outer edges."""
        cp, kelvin = library(), T + KELVIN
        dense = phase != "vapour" and kelvin < self._eos.T_critical()
        density = self._densest if dense else p * 1e5 * self._eos.molar_mass() / (8.314 * kelvin)
        density, step = min(density, self._densest), 1.0
        for _ in range(200):
            eos = self._evaluate(kelvin, density)
            if abs(step) < 1e-9:
                return self._read()
            step = (p * 1e5 - eos.p()) / (density * eos.first_partial_deriv(cp.iP, cp.iDmass, cp.iT))
            density *= 1 + min(max(step, -0.2), 0.2)
        raise ValueError(f"no density at {p:.6g} bar and {T:.6g} °C")

    def _state_ph(self, p: float, h: float, phase: Phase, below: State, above: State) -> State:
        """Newton in temperature and density: ten times faster than CoolProp's flash, and exact to rounding."""
        for _ in range(30):
            state = self._newton(p, h, below, above)
            if state is not None:
                return state
            # Close in from the dilute or the dense end, where the equation of state is tame.
            start, share = (below, 0.1) if phase == "liquid" else (above, 0.9)
            for _ in range(30):
                state = self._newton(p, below.h + share * (above.h - below.h), below, above, start)
                if state is not None:
                    below, above = (state, above) if state.h < h else (below, state)
                    break
                share = share / 2 if phase == "liquid" else (1 + share) / 2
        raise ValueError(f"no state at {p:.6g} bar and {h:.6g} kJ/kg")

    def _newton(self, p: float, h: float, below: State, above: State, start: State | None = None) -> State | None:
        cp, share = library(), (h - below.h) / (above.h - below.h)
        T = KELVIN + (start.T if start else below.T + share * (above.T - below.T))
        density = 1 / (start.v if start else below.v * (above.v / below.v) ** share)
        slope, settled = self._eos.first_partial_deriv, False
        try:
            for _ in range(25):
                eos = self._evaluate(T, density)
                p_T, p_d = slope(cp.iP, cp.iT, cp.iDmass), slope(cp.iP, cp.iDmass, cp.iT)
                if settled:
                    state = self._read()
                    return state if p_d > 0 and self._is_real(state, below, above) else None
                h_T, h_d = slope(cp.iHmass, cp.iT, cp.iDmass), slope(cp.iHmass, cp.iDmass, cp.iT)
                p_gap, h_gap, determinant = p * 1e5 - eos.p(), h * 1e3 - eos.hmass(), p_T * h_d - p_d * h_T
                dT, dd = (p_gap * h_d - p_d * h_gap) / determinant, (p_T * h_gap - p_gap * h_T) / determinant
                size = max(abs(dT) / T, abs(dd) / density)
                damping = min(1.0, 0.3 / size) if size else 1.0
                T, density, settled = T + damping * dT, density + damping * dd, size < 1e-8
        except (ValueError, ZeroDivisionError):
            pass
        return None

    def _is_real(self, state: State, below: State, above: State) -> bool:
        """An equation of state has false solutions inside the dome. They lie on no real isobar."""
        for low, high in ((below, state), (state, above)):
            gain, rise = high.h - low.h, high.s - low.s  # T ds = dh
            if not gain / (high.T + KELVIN) - 1e-7 <= rise <= gain / (low.T + KELVIN) + 1e-7:
                return False
        eos, cp, T = self._eos, library(), state.T + KELVIN
        if T > 0.995 * eos.T_critical():
            return True
        liquid, vapour = (eos.saturation_ancillary(cp.iDmolar, x, cp.iT, T) * eos.molar_mass() for x in (0, 1))
        return not 1.5 * vapour < 1 / state.v < 0.92 * liquid


class IncompressibleLiquid(_CoolPropBackend):
    """One of CoolProp's heat-transfer liquids, or a solution such as MEG-30%."""

    p_range = (0.01, 150.0)
    _SAFE = (300e5, 400e5)  # Pa; CoolProp refuses a liquid that would boil, and its h and s are linear in p

    def __init__(self, name: str, identifier: str) -> None:
        super().__init__(name, identifier)
        self.cache_key = coolprop_key(f"INCOMP-{identifier}")  # Water, Air and others are pure fluids too

    def _create(self) -> Any:
        solution = re.fullmatch(r"(\w+)(?:-([\d.]+)%|\[([\d.]+)\])", self.identifier)
        name = solution[1] if solution else self.identifier
        try:
            eos = library().AbstractState("INCOMP", name)
            is_solution = name in library().get_global_param_string("incompressible_list_solution").split(",")
            if is_solution != bool(solution):
                raise ValueError("a solution needs its concentration" if is_solution else "it has no concentration")
            if solution:
                share = float(solution[2]) / 100 if solution[2] else float(solution[3])
                try:
                    eos.set_mass_fractions([share])
                except ValueError:  # each solution is defined either by mass or by volume
                    eos.set_volu_fractions([share])
            eos.update(library().PT_INPUTS, self._SAFE[0], eos.Tmax())
        except (ValueError, RuntimeError) as error:
            raise SpecificationError(
                f"CoolProp cannot make the liquid '{self.identifier}' ({error}). Write it as INCOMP::T66 or "
                "INCOMP::MEG-30%, with a name from CoolProp's list of incompressible fluids."
            ) from None
        return eos

    @cached_property
    def T_range(self) -> tuple[float, float]:  # type: ignore[override]
        low = self._eos.Tmin()
        with suppress(ValueError):  # pure liquids and some solutions have no freezing curve
            low = max(low, self._eos.keyed_output(library().iT_freeze))
        return round(low - KELVIN, 9), round(self._eos.Tmax() - KELVIN, 9)

    def _at(self, pascal: float, T: float) -> State:
        low, high = self.T_range
        self._eos.update(library().PT_INPUTS, pascal, min(max(T, low + 1e-9), high - 1e-9) + KELVIN)
        return self._read()

    def _move_to(self, state: State) -> Any:
        self._at(self._SAFE[0], state.T)
        return self._eos

    def state(self, p: float, T: float, phase: Phase) -> State:
        first, second = (self._at(pascal, T) for pascal in self._SAFE)
        share = (p * 1e5 - self._SAFE[0]) / (self._SAFE[1] - self._SAFE[0])
        return State(T, first.h + share * (second.h - first.h), first.s + share * (second.s - first.s), first.v)

    def cp(self, p: float, state: State, phase: Phase) -> float:
        return float(self._move_to(state).cpmass()) / 1e3

    def p_boil(self, T: float) -> float | None:
        try:
            self._eos.update(library().QT_INPUTS, 0, min(T, self.T_range[1] - 1e-9) + KELVIN)
        except ValueError:
            return None
        p = float(self._eos.p()) / 1e5
        return p if 0 < p < math.inf else None
