"""A fluid whose properties are tables sampled from a back end."""

from __future__ import annotations

import hashlib
import math
import re
from collections.abc import Callable, Hashable
from functools import cached_property, partial
from typing import Any

import numpy as np

from ...core.cache import Arrays, announce, cached_arrays
from ...core.errors import PropertyRangeError, SpecificationError
from ...solver.expressions.checks import Check, Checks, verbatim
from ...solver.expressions.expression import Expr, clip, exp, log, maximum, minimum, signed_sqrt
from ...solver.expressions.splines import Spline, SplineSurface, pack_spline, quintic_pieces
from ..backend import Backend
from ..base import Boundary, Fluid
from .references import References
from .sampling import tabulate

TABLE_FORMAT = 2  # raise it with any change to what the tables hold or how they are sampled


class TabulatedFluid(Fluid):
    """The tables are built, or read from the cache, when first needed."""

    def __init__(self, backend: Backend) -> None:
        for attribute in ("name", "T_range", "p_range"):
            if attribute not in vars(backend) and not hasattr(type(backend), attribute):
                raise SpecificationError(f"The back end {type(backend).__name__} must set `{attribute}`.")
        self.backend = backend
        self.name = backend.name
        self._extras: dict[str, SplineSurface] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return sampled, (self.backend,)

    @property
    def _family(self) -> Hashable:
        return self.backend.cache_key or id(self.backend)

    def _cached(self, part: str, build: Callable[[], Arrays]) -> Arrays:
        key = self.backend.cache_key
        if key is None:
            return build()

        def announced() -> Arrays:
            announce(
                f"Building property tables for {self.name}{'' if part == 'state' else f' ({part})'}. This happens once."
            )
            return build()

        digest = hashlib.sha256(f"{TABLE_FORMAT} {key}".encode()).hexdigest()[:16]
        return cached_arrays(f"{re.sub(r'[^A-Za-z0-9.]+', '-', key)[:48]}-{part}-{digest}", announced)

    @cached_property
    def _arrays(self) -> Arrays:
        return self._cached("state", lambda: {**tabulate(self.backend, ("T", "s", "pv")), **_limits(self.backend)})

    @cached_property
    def T_range(self) -> tuple[float, float]:  # type: ignore[override]
        return tuple(self._arrays["T_range"].tolist())

    @cached_property
    def p_range(self) -> tuple[float, float]:  # type: ignore[override]
        return tuple(self._arrays["p_range"].tolist())

    @cached_property
    def saturation_range(self) -> tuple[float, float] | None:  # type: ignore[override]
        return tuple(self._arrays["saturation_range"].tolist()) or None

    @cached_property
    def _exact(self) -> References:
        return References(self.backend, float(self._arrays["p_scale"]))

    def _surface(self, name: str, arrays: Arrays) -> SplineSurface:
        exact, rising = self._exact, name in ("T", "s")
        return SplineSurface(self.name, arrays[name], rising, partial(exact.field, name), partial(exact.enthalpy, name))

    @cached_property
    def _surfaces(self) -> dict[str, SplineSurface]:
        return {name: self._surface(name, self._arrays) for name in ("T", "s", "pv")}

    def _saturation_lines(self, name: str) -> tuple[Spline, Spline]:
        if f"{name}_liquid" not in self._arrays:
            self._lacks("saturation state")
        liquid, vapour = (
            Spline(
                self.name,
                self._arrays[f"{name}_{phase}"],
                name == "T",
                partial(self._exact.saturated, name, side),
                partial(self._exact.saturation_position, side),
            )
            for side, phase in enumerate(("liquid", "vapour"))
        )
        return (vapour, vapour) if np.allclose(liquid.data, vapour.data, rtol=1e-9, atol=1e-9) else (liquid, vapour)

    @cached_property
    def _h_lines(self) -> tuple[Spline, Spline]:
        return self._saturation_lines("h")

    @cached_property
    def _T_lines(self) -> tuple[Spline, Spline]:
        return self._saturation_lines("T")

    @cached_property
    def _boiling_line(self) -> Spline | None:
        return Spline(self.name, self._arrays["p_boil"]) if "p_boil" in self._arrays else None

    def _x(self, p: Expr) -> Expr:
        return signed_sqrt(log(p / self._exact.scale))

    def _h_pT(self, p: Expr, T: Expr) -> Expr:
        return self._surfaces["T"].inverse(self._x(p), T)

    def _h_ps(self, p: Expr, s: Expr) -> Expr:
        return self._surfaces["s"].inverse(self._x(p), s)

    def _T_ph(self, p: Expr, h: Expr) -> Expr:
        return self._surfaces["T"](self._x(p), h)

    def _s_ph(self, p: Expr, h: Expr) -> Expr:
        return self._surfaces["s"](self._x(p), h)

    def _v_ph(self, p: Expr, h: Expr) -> Expr:
        return self._surfaces["pv"](self._x(p), h) / p

    def _extra(self, name: str, p: Expr, h: Expr) -> Expr:
        field = "fluidity" if name == "mu" else name
        if field not in self._extras:
            self._extras[field] = self._surface(field, self._cached(field, lambda: tabulate(self.backend, [field])))
        value = self._extras[field](self._x(p), h)
        return 1 / value if name == "mu" else value

    def _saturated_h(self, p: Expr) -> tuple[Expr, Expr]:
        x = self._x(p)
        return self._h_lines[0](x), self._h_lines[1](x)

    def _saturated_T(self, p: Expr) -> tuple[Expr, Expr]:
        (bubble, dew), x = self._T_lines, self._x(p)
        at_dew = dew(x)
        return at_dew if bubble is dew else bubble(x), at_dew

    def _p_sat(self, T: Expr) -> Expr:
        x = self._T_lines[1].inverse(T)
        return self._exact.scale * exp(x * abs(x))

    def _boundaries(self, p: Expr) -> list[Boundary]:
        """Above the critical pressure, both stay at the critical enthalpy."""
        if self.saturation_range is None:
            return []
        liquid, vapour = self._h_lines
        x = clip(self._x(p), *liquid.span)
        return [
            Boundary(liquid(x), "where boiling starts", "where condensation ends"),
            Boundary(vapour(x), "where boiling ends", "where condensation starts"),
        ]

    def _typical_state(self) -> tuple[float, float]:
        low, high = self.T_range
        if self.saturation_range is None:
            return min(max(5.0, self.p_range[0]), self.p_range[1]), (low + high) / 2
        p_low, p_high = self.saturation_range
        return max(0.1 * p_high, math.sqrt(p_low * p_high)), min(max(80.0, 0.9 * low + 0.1 * high), (low + high) / 2)

    def _h_bounds(self) -> tuple[float, float]:
        return tuple(self._arrays["h_bounds"].tolist())

    def _range_checks(self, p: Expr, T: Expr) -> Checks:
        yield from super()._range_checks(p, T)
        name, rated = verbatim(self.name), float(self._arrays["T_rated"])
        if rated < self.T_range[1]:
            message = (
                f"{{T:.5g}} °C is above the stated range of {name}, {rated:.5g} °C; its properties are extrapolated."
            )
            yield Check(T <= rated, message, error="range", T=T)
        if line := self._boiling_line:
            low, high = line.span
            boiling = exp(line(minimum(maximum(T, low), high)))
            yield Check(
                p >= boiling,
                f"at {{T:.5g}} °C, {name} boils below {{boiling:.2g}} bar, and it is at {{p:.4g}} bar. "
                "Raise its pressure or lower its temperature.",
                error=PropertyRangeError,
                T=T,
                p=p,
                boiling=boiling,
            )


def _limits(backend: Backend) -> Arrays:
    """What is stored beside the tables, so that a cached fluid never wakes its back end."""
    limits = {
        "T_range": np.array(backend.T_range, dtype=float),
        "p_range": np.array(backend.p_range, dtype=float),
        "saturation_range": np.array(backend._saturation_range() or (), dtype=float),
        "p_scale": np.array(backend._p_scale()),
        "T_rated": np.array(backend._T_rated()),
    }
    boiling = np.array([(T, p) for T in np.linspace(*backend.T_range, 41) if (p := backend.p_boil(float(T)))])
    if len(boiling) > 1:
        limits["p_boil"] = pack_spline(boiling[:, 0], quintic_pieces(boiling[:, 0], np.log(boiling[:, 1])))
    return limits


_SHARED: dict[tuple[str, str], TabulatedFluid] = {}


def sampled(backend: Backend) -> TabulatedFluid:
    """The fluid of a back end. Its tables are built only once in a process."""
    if backend.cache_key is None:
        return vars(backend).get("_fluid") or vars(backend).setdefault("_fluid", TabulatedFluid(backend))
    fresh = TabulatedFluid(backend)
    return _SHARED.setdefault((fresh.name, backend.cache_key), fresh)
