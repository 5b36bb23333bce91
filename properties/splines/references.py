"""What each table stands for, computed on the back end itself. Arguments are those of the table: x, then h."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from functools import lru_cache

from ...core.errors import PropertyRangeError
from ..backend import Backend, Phase, State
from .sampling import FIELDS, position_of, pressure_at


class References:
    def __init__(self, backend: Backend, scale: float) -> None:
        self.backend, self.scale = backend, scale
        self._isobar = lru_cache(maxsize=256)(self._find_isobar)

    @contextlib.contextmanager
    def _refusing(self, where: str) -> Iterator[None]:
        try:
            yield
        except (ValueError, ArithmeticError) as error:
            low, high = self.backend.T_range
            raise PropertyRangeError(
                f"{self.backend.name} has no state at {where} ({error}). "
                f"Keep it within {low:.6g} to {high:.6g} °C, or choose another fluid."
            ) from None

    def _find_isobar(self, p: float) -> tuple[tuple[Phase, ...], list[State]]:
        low, high = self.backend.p_range
        if not 0.999 * low <= p <= 1.001 * high:
            raise ValueError(f"its pressures run from {low:.6g} to {high:.6g} bar")
        phases = self.backend._phases_at(p)
        return phases, self.backend._edges(p, phases)

    def _field(self, name: str, p: float, h: float) -> float:
        phases, edges = self._isobar(p)
        measure = FIELDS[name].measure
        if len(phases) == 2 and edges[1].h <= h <= edges[2].h:
            liquid, vapour = (measure(self.backend, p, edges[1 + i], phases[i]) for i in (0, 1))
            return liquid + (h - edges[1].h) / (edges[2].h - edges[1].h) * (vapour - liquid)
        band = int(len(phases) == 2 and h > edges[2].h)
        below, above = edges[2 * band : 2 * band + 2]
        if not below.h - 1e-3 <= h <= above.h + 1e-3:
            raise ValueError("too cold" if h < below.h else "too hot")
        inner = below.h < h < above.h
        state = self.backend._state_ph(p, h, phases[band], below, above) if inner else below if h <= below.h else above
        return measure(self.backend, p, state, phases[band])

    def field(self, name: str, x: float, h: float) -> float:
        p = pressure_at(x, self.scale)
        with self._refusing(f"{p:.6g} bar and {h:.6g} kJ/kg"):
            return self._field(name, p, h)

    def enthalpy(self, name: str, x: float, value: float) -> float:
        """The lowest enthalpy at which T or s has this value."""
        from scipy.optimize import brentq

        p = pressure_at(x, self.scale)
        with self._refusing(f"{p:.6g} bar and {name} = {value:.6g}"):
            edges = self._isobar(p)[1]
            for below, above in zip(edges, edges[1:], strict=False):
                for edge in (below, above):
                    if abs(value - getattr(edge, name)) < 1e-9:
                        return edge.h
                if getattr(below, name) < value < getattr(above, name):
                    return float(brentq(lambda h: self._field(name, p, h) - value, below.h, above.h, xtol=1e-11))
            raise ValueError("too cold" if value < getattr(edges[0], name) else "too hot")

    def saturated(self, name: str, side: int, x: float) -> float:
        p = pressure_at(x, self.scale)
        with self._refusing(f"saturation at {p:.6g} bar"):
            return float(getattr(self.backend._saturated(p)[side], name))

    def saturation_position(self, side: int, T: float) -> float:
        from scipy.optimize import brentq

        low, high = self.backend._saturation_range() or (0.0, 0.0)
        ends = (position_of(p, self.scale) for p in (low * (1 + 1e-12), high * (1 - 1e-12)))
        with self._refusing(f"saturation at {T:.6g} °C"):
            return float(brentq(lambda x: self.saturated("T", side, x) - T, *ends, xtol=1e-14))
