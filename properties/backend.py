"""A back end: any source of properties on plain floats. It is sampled into tables, so its speed does not matter."""

from __future__ import annotations

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal, NamedTuple

from ..core.errors import PropertyRangeError, SpecificationError
from ..core.measures import KELVIN

Phase = Literal["liquid", "vapour", "supercritical"]


class State(NamedTuple):
    """°C, kJ/kg, kJ/(kg K) and m³/kg."""

    T: float
    h: float
    s: float
    v: float


@dataclass(frozen=True)
class Region:
    """A range of pressure with the same phases throughout: one, or liquid and vapour with the dome between."""

    p_low: float
    p_high: float
    phases: tuple[Phase, ...]


class Backend:
    """Subclass this to bring your own properties: set the attributes, and define `state`.

    A fluid that boils also defines `T_sat`. It must boil at every pressure in `p_range`, within `T_range`.
    """

    name: str
    T_range: tuple[float, float]
    """°C"""
    p_range: tuple[float, float]
    """bar"""
    phases: tuple[Phase, ...] = ("liquid",)
    """("liquid",), ("vapour",), or ("liquid", "vapour") for a fluid that boils."""
    cache_key: str | None = None
    """Set it to keep the tables on disk, and change it whenever the properties change."""

    def __getstate__(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if name != "_fluid"}

    def state(self, p: float, T: float, phase: Phase) -> State:
        """The state at `p` bar and `T` °C. At saturation, `phase` says which side is meant."""
        raise SpecificationError(f"The back end {type(self).__name__} must define state(p, T, phase).")

    def T_sat(self, p: float) -> float:
        """The boiling temperature, °C."""
        raise SpecificationError(f"The back end {type(self).__name__} has two phases, so it must define T_sat(p).")

    def p_boil(self, T: float) -> float | None:
        """For a liquid: the pressure below which it would boil, bar, where that is known."""
        return None

    def cp(self, p: float, state: State, phase: Phase) -> float:
        """kJ/(kg K). By default, the slope of the enthalpy."""
        step = 1e-2
        return (self.state(p, state.T + step, phase).h - self.state(p, state.T - step, phase).h) / (2 * step)

    def mu(self, p: float, state: State, phase: Phase) -> float:
        """Pa s."""
        raise PropertyRangeError(f"{self.name} has no viscosity for its {phase} phase.")

    def k(self, p: float, state: State, phase: Phase) -> float:
        """W/(m K)."""
        raise PropertyRangeError(f"{self.name} has no thermal conductivity for its {phase} phase.")

    # The rest serves the tables. Only a back end that reaches the critical point has reason to replace it.

    def _regions(self) -> list[Region]:
        """What to tabulate, by rising pressure."""
        (T_low, T_high), (p_low, p_high) = self.T_range, self.p_range
        if not (T_low < T_high and 0 < p_low < p_high):
            raise SpecificationError(f"{self.name}: T_range and p_range must be (low, high), with pressures above 0.")
        if tuple(self.phases) not in (("liquid",), ("vapour",), ("liquid", "vapour")):
            raise SpecificationError(
                f"{self.name}: phases is {self.phases!r}. Give ('liquid',), ('vapour',) or ('liquid', 'vapour')."
            )
        if len(self.phases) == 2 and not T_low < self.T_sat(p_low) < self.T_sat(p_high) < T_high:
            raise SpecificationError(
                f"{self.name} boils from {self.T_sat(p_low):.6g} to {self.T_sat(p_high):.6g} °C over its p_range, "
                f"which must lie inside its T_range, {T_low:.6g} to {T_high:.6g} °C. Narrow p_range."
            )
        self._require_consistent(math.sqrt(p_low * p_high))
        return [Region(p_low, p_high, tuple(self.phases))]

    def _require_consistent(self, p: float) -> None:
        """Catch the usual slips: another signature, J for kJ, a density for a volume."""
        try:
            edges = [
                State(*(float(getattr(edge, name)) for name in State._fields)) for edge in self._edges(p, self.phases)
            ]
        except (TypeError, AttributeError) as error:
            raise SpecificationError(
                f"{self.name}: state(self, p, T, phase) must return State(T=, h=, s=, v=) of numbers ({error})."
            ) from error
        for low, high in pairwise(edges):
            rise, gain = high.s - low.s, high.h - low.h
            if not (gain > 0 and 0.8 * (low.T + KELVIN) * rise <= gain <= 1.25 * (high.T + KELVIN) * rise):
                raise SpecificationError(
                    f"{self.name}: from {low.T:.5g} to {high.T:.5g} °C, h rises by {gain:.5g} and s by {rise:.5g}, "
                    "against dh = T ds. Give h in kJ/kg and s in kJ/(kg K), with T in °C."
                )
        volumes = [edge.v for edge in edges]
        if min(volumes) <= 0 or volumes[-1] < 0.98 * volumes[0] or (self.phases[0] == "liquid" and volumes[0] > 0.1):
            raise SpecificationError(
                f"{self.name}: v runs from {volumes[0]:.4g} to {volumes[-1]:.4g}. Give m³/kg, not a density."
            )

    def _phases_at(self, p: float) -> tuple[Phase, ...]:
        return tuple(self.phases)

    def _p_scale(self) -> float:
        """The pressure towards which the tables' pressure axis is stretched."""
        return math.e * self.p_range[1]

    def _saturation_range(self) -> tuple[float, float] | None:
        return self.p_range if len(self.phases) == 2 else None

    def _T_rated(self) -> float:
        """Above this temperature the properties are extrapolated, and a solution says so."""
        return self.T_range[1]

    def _T_lowest(self, p: float, phase: Phase) -> float:
        return self.T_range[0]

    def _saturated(self, p: float) -> tuple[State, State]:
        T = self.T_sat(p)
        return self.state(p, T, "liquid"), self.state(p, T, "vapour")

    def _edges(self, p: float, phases: tuple[Phase, ...]) -> list[State]:
        """The coldest state, the saturated ones if there are any, and the hottest."""
        coldest = self.state(p, self._T_lowest(p, phases[0]), phases[0])
        hottest = self.state(p, self.T_range[1], phases[-1])
        return [coldest, *(self._saturated(p) if len(phases) == 2 else ()), hottest]

    def _state_ph(self, p: float, h: float, phase: Phase, below: State, above: State) -> State:
        """The state at an enthalpy between two known ones on the same isobar."""
        from scipy.optimize import brentq

        return self.state(p, brentq(lambda T: self._enthalpy(p, T, phase) - h, below.T, above.T, xtol=1e-12), phase)

    def _enthalpy(self, p: float, T: float, phase: Phase) -> float:
        return self.state(p, T, phase).h
