"""The interface that every fluid shares."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass
from typing import Any, NoReturn

import numpy as np

from ..core.errors import PropertyRangeError
from ..solver.expressions.checks import Check, Checks, verbatim
from ..solver.expressions.expression import Expr, Value, clip, exp, inside, log, maximum, root, wrap
from .numeric import state_function


@dataclass(frozen=True)
class Boundary:
    """An enthalpy at which the temperature has a kink, and what happens there on heating and on cooling."""

    h: Expr
    heating: str
    cooling: str


def _at_pT(fluid: Fluid, result: Expr, p: Expr, T: Expr) -> Checks:
    return fluid._range_checks(p, T)


def _at_ph(fluid: Fluid, result: Expr, p: Expr, h: Expr) -> Checks:
    return fluid._range_checks(p, fluid.T_ph(p, h))


def _at_px(fluid: Fluid, result: Expr, p: Expr, x: Value = 1.0) -> Checks:
    yield Check(inside(wrap(x), 0, 1), "x is {x:.6g}; give a fraction from 0 to 1.", error=PropertyRangeError, x=x)
    yield from fluid._saturation_checks(p)


class Fluid:
    """Properties in plant units. Every function takes floats, arrays or symbolic values.

    On numbers, a state outside the fluid's range raises `PropertyRangeError`.
    `x` is the vapour's share of the mass; between the phases, cp, k and 1/mu are averaged by it.
    """

    name: str
    T_range: tuple[float, float]
    """The temperatures at which the fluid may be used, °C."""
    p_range: tuple[float, float]
    """The pressures at which the fluid may be used, bar."""
    saturation_range: tuple[float, float] | None = None
    """The pressures at which the fluid boils, bar; None if it has one phase."""
    composition: Mapping[str, Value] = {}
    """The fractions that may differ from stream to stream."""
    _recipe: tuple[str, Mapping[str, Any]] | None = None

    def __repr__(self) -> str:
        return f"<fluid {self.name}>"

    @state_function(_at_pT)
    def h_pT(self, p: Any, T: Any) -> Any:
        """Enthalpy, kJ/kg."""
        return self._h_pT(p, T)

    @state_function(_at_px)
    def h_px(self, p: Any, x: Any) -> Any:
        liquid, vapour = self._saturated_h(p)
        return vapour if x.equals(1) else liquid + x * (vapour - liquid)

    @state_function(lambda fluid, h, p, s: _at_ph(fluid, h, p, h))
    def h_ps(self, p: Any, s: Any) -> Any:
        return self._h_ps(p, s)

    @state_function(_at_ph)
    def T_ph(self, p: Any, h: Any) -> Any:
        """Temperature, °C."""
        return self._T_ph(p, h)

    @state_function(_at_px)
    def T_px(self, p: Any, x: Any) -> Any:
        """The boiling temperature. Only for a blend does it depend on `x`."""
        bubble, dew = self._saturated_T(p)
        return dew if x.equals(1) else bubble + x * (dew - bubble)

    @state_function(_at_ph)
    def s_ph(self, p: Any, h: Any) -> Any:
        """Entropy, kJ/(kg K)."""
        return self._s_ph(p, h)

    @state_function(_at_ph)
    def v_ph(self, p: Any, h: Any) -> Any:
        """Specific volume, m³/kg."""
        return self._v_ph(p, h)

    @state_function(lambda fluid, x, p, h: iter([*fluid._saturation_checks(p), *_at_ph(fluid, x, p, h)]))
    def x_ph(self, p: Any, h: Any) -> Any:
        """Vapour fraction: 0 for any liquid, 1 for any vapour."""
        liquid, vapour = self._saturated_h(p)
        return clip((h - liquid) / (vapour - liquid), 0, 1)

    @state_function(_at_px)
    def T_sat(self, p: Any) -> Any:
        """Saturation temperature, °C; a blend's dew point."""
        return self._saturated_T(p)[1]

    @state_function(lambda fluid, p, T: fluid._saturation_checks(p))
    def p_sat(self, T: Any) -> Any:
        """Saturation pressure, bar; a blend's dew pressure."""
        return self._p_sat(T)

    @state_function(_at_ph)
    def cp_ph(self, p: Any, h: Any) -> Any:
        """Isobaric heat capacity, kJ/(kg K)."""
        return self._extra("cp", p, h)

    @state_function(_at_ph)
    def mu_ph(self, p: Any, h: Any) -> Any:
        """Dynamic viscosity, Pa s."""
        return self._extra("mu", p, h)

    @state_function(_at_ph)
    def k_ph(self, p: Any, h: Any) -> Any:
        """Thermal conductivity, W/(m K)."""
        return self._extra("k", p, h)

    @state_function(_at_pT)
    def v_pT(self, p: Any, T: Any) -> Any:
        return self.v_ph(p, self.h_pT(p, T))

    @state_function(_at_px)
    def v_px(self, p: Any, x: Any) -> Any:
        return self.v_ph(p, self.h_px(p, x))

    @state_function(_at_pT)
    def cp_pT(self, p: Any, T: Any) -> Any:
        return self.cp_ph(p, self.h_pT(p, T))

    @state_function(_at_px)
    def cp_px(self, p: Any, x: Any) -> Any:
        return self.cp_ph(p, self.h_px(p, x))

    @state_function(_at_pT)
    def mu_pT(self, p: Any, T: Any) -> Any:
        return self.mu_ph(p, self.h_pT(p, T))

    @state_function(_at_px)
    def mu_px(self, p: Any, x: Any) -> Any:
        return self.mu_ph(p, self.h_px(p, x))

    @state_function(_at_pT)
    def k_pT(self, p: Any, T: Any) -> Any:
        return self.k_ph(p, self.h_pT(p, T))

    @state_function(_at_px)
    def k_px(self, p: Any, x: Any) -> Any:
        return self.k_ph(p, self.h_px(p, x))

    @state_function(lambda fluid, p, T, h: fluid._vapour_checks(p, T, h))
    def p_Th(self, T: Any, h: Any) -> Any:
        """Pressure of a vapour or a wet state, bar. A liquid's enthalpy says too little about its pressure."""
        return self._on_saturation_axis(lambda p: maximum(self.T_ph(p, h), self.T_px(p, 0)) - T, "p_Th", T, h)

    @state_function(lambda fluid, T, h: fluid._saturation_checks(fluid._p_of_boiling_liquid(h)))
    def T_liquid_h(self, h: Any) -> Any:
        """Temperature of the saturated liquid that has this enthalpy, °C."""
        return self.T_px(self._p_of_boiling_liquid(h), 0)

    @state_function(lambda fluid, h, s: fluid._dew_line_checks(s))
    def h_vapour_s(self, s: Any) -> Any:
        """Enthalpy of the saturated vapour that has this entropy, on the longest stretch where that is unique."""
        low, high, at_low, at_high = self._dew_line()
        sign = 1.0 if at_high > at_low else -1.0
        p = self._on_saturation_axis(lambda p: sign * (self.s_ph(p, self.h_px(p, 1)) - s), "s", s, span=(low, high))
        return self.h_px(p, 1)

    # Other packages reach these through `inside`, which says what each is for.

    @property
    def _family(self) -> Hashable:
        return self

    @property
    def _identity(self) -> Hashable:
        return self._family, tuple(self.composition.values())

    def _with_composition(self, composition: Mapping[str, Value], name: str) -> Fluid:
        return self

    def defaults(self) -> Mapping[str, Value]:
        """What is given on the stream that names this fluid, unless the user says otherwise."""
        return self.composition

    def _shares(self) -> Mapping[str, Value]:
        return self.composition

    def _extra_quantities(self, p: Expr, T: Expr) -> Mapping[str, tuple[str, Callable[[], Expr]]]:
        return {}

    def _boundaries(self, p: Expr) -> list[Boundary]:
        return []

    def _typical_state(self) -> tuple[float, float]:
        return 2.0, sum(self.T_range) / 2

    def _h_bounds(self) -> tuple[float, float]:
        raise NotImplementedError

    def _range_checks(self, p: Expr, T: Expr) -> Checks:
        for value, unit, (low, high) in ((p, "bar", self.p_range), (T, "°C", self.T_range)):
            yield Check(
                inside(value, low, high),
                f"{{value:.6g}} {unit} is outside the range of {verbatim(self.name)}, {low:.6g} to {high:.6g} {unit}. "
                f"If you gave it, check its unit ({unit}); if not, the flows and duties that lead to it.",
                error=PropertyRangeError,
                value=value,
            )

    def _saturation_checks(self, p: Expr) -> Checks:
        low, high = self.saturation_range or self._lacks("saturation state")
        yield Check(
            inside(log(p), float(log(low)), float(log(high))),
            f"{verbatim(self.name)} has a saturation state only from {low:.6g} to {high:.6g} bar, and this one would "
            "be at {p:.6g} bar. Stay within that range, or give the state by p and T.",
            error=PropertyRangeError,
            p=p,
        )

    # What each kind of fluid implements, on symbolic values alone.

    def _h_pT(self, p: Expr, T: Expr) -> Expr:
        raise NotImplementedError

    def _h_ps(self, p: Expr, s: Expr) -> Expr:
        raise NotImplementedError

    def _T_ph(self, p: Expr, h: Expr) -> Expr:
        raise NotImplementedError

    def _s_ph(self, p: Expr, h: Expr) -> Expr:
        raise NotImplementedError

    def _v_ph(self, p: Expr, h: Expr) -> Expr:
        raise NotImplementedError

    def _extra(self, name: str, p: Expr, h: Expr) -> Expr:
        self._lacks(name)

    def _saturated_h(self, p: Expr) -> tuple[Expr, Expr]:
        self._lacks("saturation state")

    def _saturated_T(self, p: Expr) -> tuple[Expr, Expr]:
        self._lacks("saturation state")

    def _p_sat(self, T: Expr) -> Expr:
        self._lacks("saturation state")

    def _lacks(self, what: str) -> NoReturn:
        raise PropertyRangeError(f"{self.name} has no {what}. Use other quantities, or a fluid that has one.")

    # The rarer inverses.

    def _on_saturation_axis(
        self, residual: Callable[[Expr], Expr], key: str, *uses: Expr, span: tuple[float, float] | None = None
    ) -> Expr:
        """The subcritical pressure at which a residual that rises with pressure is zero."""
        low, high = map(log, span or self.saturation_range or self._lacks("saturation state"))
        return exp(root(lambda u: residual(exp(u)), (low + high) / 2, (low, high), (self, key), *uses))

    def _p_of_boiling_liquid(self, h: Expr) -> Expr:
        return self._on_saturation_axis(lambda p: self.h_px(p, 0) - h, "h", h)

    def _vapour_checks(self, p: Expr, T: Expr, h: Expr) -> Checks:
        yield from self._saturation_checks(p)
        yield Check(
            h >= self.h_px(p, 0),
            "{T:.6g} °C and {h:.6g} kJ/kg is a liquid, whose pressure cannot be told from these. Give p.",
            error=PropertyRangeError,
            T=T,
            h=h,
        )

    def _dew_line(self) -> tuple[float, float, float, float]:
        """The widest range of pressure over which the saturated vapour's entropy is monotonic, and its ends."""
        p = np.geomspace(*(self.saturation_range or self._lacks("saturation state")), 400)
        s, T = self.s_ph(p, self.h_px(p, 1)), self.T_sat(p)
        turns = [0, *(np.flatnonzero(np.diff(np.diff(s) > 0)) + 1), len(p) - 1]
        first, last = max(zip(turns, turns[1:], strict=False), key=lambda run: T[run[1]] - T[run[0]])
        first, last = first + (first > 0), last - (last < len(p) - 1)
        return p[first], p[last], s[first], s[last]

    def _dew_line_checks(self, s: Expr) -> Checks:
        low, high = sorted(self._dew_line()[2:])
        message = f"s is {{s:.6g}}; give the entropy of a saturated vapour, from {low:.6g} to {high:.6g} kJ/(kg K)."
        yield Check(inside(s, low, high), message, error=PropertyRangeError, s=s)
