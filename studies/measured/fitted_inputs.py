"""The numbers that a calibration may change: inputs, sizes, and the points or coefficients of curves."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...core.errors import SpecificationError, UnknownNameError
from ...core.measures import to_plant_units
from ...flowsheet import Curve, Design
from ...flowsheet.compiling.layout import Layout
from ...flowsheet.compiling.specifications import sizes
from ...flowsheet.solving.point import Point
from ...units.parts.curve import span_of


@dataclass(frozen=True)
class Fitted:
    """One number. `index` is its place among a curve's points or coefficients."""

    quantity: str
    index: int | None
    start: float
    low: float
    high: float

    @property
    def name(self) -> str:
        return self.quantity if self.index is None else f"{self.quantity}[{self.index}]"


def located(layout: Layout, name: str) -> tuple[str, int | None]:
    """The quantity in "pump.eta_s" or "pump.eta_s[2]", and the index if there is one."""
    try:
        return layout.resolve(name), None
    except UnknownNameError:
        if not (indexed := re.fullmatch(r"(.+)\[(\d+)\]", str(name))):
            raise
        return layout.resolve(indexed[1]), int(indexed[2])


def fitted_inputs(design: Point, starts: Mapping[str, Any], bounds: Mapping[str, Any], as_sized: bool) -> list[Fitted]:
    layout, given = design.model.layout, design.specifications.given
    limits = {located(layout, name): _limits(layout, name, pair) for name, pair in bounds.items()}
    fitted: dict[tuple[str, int | None], Fitted] = {}
    for name, start in starts.items():
        quantity, index = located(layout, name)
        variable, spec = layout.variables[quantity], given.get(quantity)
        _require_input(design, quantity, as_sized)
        numbers: dict[int | None, float] = {None: design.value(quantity)}
        if isinstance(spec, Curve):
            numbers = {i: number for i, number in enumerate(numbers_of(spec))}  # noqa: C416
        if index is not None and index not in numbers:
            has = f"has the numbers [0] to [{len(numbers) - 1}]" if isinstance(spec, Curve) else "follows no Curve"
            raise SpecificationError(f"There is no {name} to fit: {quantity} {has}.")
        free = isinstance(spec, Curve) and spec.points is None
        for i in numbers if index is None else [index]:
            low, high = limits.get((quantity, i), limits.get((quantity, None), (-math.inf, math.inf)))
            low, high = (low, high) if free else (max(low, variable.low), min(high, variable.high))
            value = numbers[i] if start is None else to_plant_units(start, variable.unit, name)
            entry = Fitted(quantity, i, min(max(value, low), high), low, high)
            if not low < high or (start is not None and entry.start != value):
                raise SpecificationError(
                    f"{entry.name} starts at {value:g}, and its bounds leave it from {low:g} to {high:g}. "
                    "Give it room, and a start within it."
                )
            if fitted.setdefault((quantity, i), entry) is not entry:
                raise SpecificationError(f"{entry.name} is named twice in fit. Name it once.")
    for quantity, index in limits:
        if not any(key == (quantity, index) or (key[0], None) == (quantity, index) for key in fitted):
            raise SpecificationError(f"{quantity} has bounds, but is not fitted. Name it in fit, or drop its bounds.")
    return list(fitted.values())


def _limits(layout: Layout, name: str, pair: Any) -> tuple[float, float]:
    if not isinstance(pair, list | tuple) or len(pair) != 2:
        raise SpecificationError(f"The bounds of {name} are {pair!r}. Give (low, high), with None for an open end.")
    unit = layout.variables[located(layout, name)[0]].unit
    low, high = (None if end is None else to_plant_units(end, unit, f"A bound of {name}") for end in pair)
    return -math.inf if low is None else low, math.inf if high is None else high


def _require_input(design: Point, quantity: str, as_sized: bool) -> None:
    layout, specifications = design.model.layout, design.specifications
    standing_for = sizes(layout)
    if quantity in ({**specifications.held(layout), **standing_for} if as_sized else specifications.given):
        return
    own = [size for size in standing_for if size.rpartition(".")[0] == quantity.rpartition(".")[0]]
    own = [size for size in own if standing_for[size] == quantity] or own
    if quantity in specifications.given:
        raise SpecificationError(
            f"{quantity} holds at the design point only, and this fit keeps the equipment as it is sized. "
            f"Fit {' or '.join(own) or 'a size'} in its place."
        )
    way_out = f"Fit {' or '.join(own)}, or give" if own else "Give"
    raise SpecificationError(
        f"{quantity} is a result, so it cannot be fitted. {way_out} it a value in the plant first."
    )


def numbers_of(curve: Curve) -> list[float]:
    return list(curve.polynomial or [y for _, y in curve.points or ()])


def curve_with(curve: Curve, numbers: Sequence[float], stretch: float = 1.0) -> Curve:
    """The curve with other points or coefficients, over an argument that is `stretch` times as large."""
    if curve.points is None:
        polynomial = [c / stretch**power for power, c in enumerate(numbers)]
        return Curve(polynomial=polynomial, over=curve.over, relative=curve.relative)
    points = [(x * stretch, y) for (x, _), y in zip(curve.points, numbers, strict=True)]
    return Curve(points, over=curve.over, relative=curve.relative)


def specifications_for(fitted: Iterable[Fitted], values: Iterable[float], given: Mapping[str, Any]) -> dict[str, Any]:
    """What to give the plant for these values, in the form in which each was given."""
    changed: dict[str, Any] = {}
    for entry, value in zip(fitted, values, strict=True):
        spec: Any = changed.get(entry.quantity, given.get(entry.quantity))
        if entry.index is None:
            changed[entry.quantity] = Design(float(value)) if isinstance(spec, Design) else float(value)
        else:
            numbers = numbers_of(spec)
            numbers[entry.index] = float(value)
            changed[entry.quantity] = curve_with(spec, numbers)
    return changed


class CurveSlopes:
    """A curve's derivatives by its argument and by its numbers."""

    def __init__(self, curve: Curve) -> None:
        from scipy.interpolate import PchipInterpolator

        self._numbers, self._span = np.array(numbers_of(curve)), span_of(curve)
        if curve.points:
            # The interpolation keeps from overshooting, so it is not linear in the points: these are differences.
            x, y = np.array(curve.points).T
            self._step = 1e-6 * (np.abs(y).max() or 1.0)
            steps = self._step * np.eye(len(y))
            self._splines = PchipInterpolator(x, y[:, None] + np.hstack([np.zeros((len(y), 1)), steps, -steps]))

    def __call__(self, x: float) -> tuple[float, np.ndarray]:
        if self._span is None:
            polynomial = np.polynomial.Polynomial(self._numbers)
            return float(polynomial.deriv()(x)), x ** np.arange(len(self._numbers))
        x = min(max(x, self._span[0]), self._span[1])
        above, below = np.split(self._splines(x)[1:], 2)
        return float(self._splines(x, 1)[0]), (above - below) / (2 * self._step)
