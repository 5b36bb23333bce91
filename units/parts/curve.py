"""A quantity that follows a curve."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from ...core.errors import SpecificationError
from ...solver.expressions import opcodes as op
from ...solver.expressions.expression import Expr, Value, clip, polynomial, wrap
from ...solver.expressions.splines import Spline, pack_spline
from ...solver.function import number


class Curve:
    """Give this in place of a number, and the quantity follows it. Values are in plant units.

    `points` are (x, value) pairs, joined smoothly without overshoot; a solution beyond them is refused.
    `polynomial` is c0, c1, c2... of c0 + c1 x + c2 x² + ...
    x is the unit's load, its flow over its design flow, unless `over` names another quantity.
    With `relative`, that quantity is divided by its design value.
    """

    def __init__(
        self,
        points: Mapping[float, float] | Sequence[Sequence[float]] | None = None,
        *,
        polynomial: Sequence[float] | None = None,
        over: str | None = None,
        relative: bool = False,
    ) -> None:
        if (points is None) == (polynomial is None):
            raise SpecificationError("Give a Curve either points, as [(x, value), ...], or polynomial=[c0, c1, ...].")
        self.over, self.relative = over, relative or over is None
        self.points = None if points is None else _points(points)
        self.polynomial = None if polynomial is None else tuple(_numbers(polynomial, 1, "polynomial").tolist())

    def __repr__(self) -> str:
        shape = f"polynomial={list(self.polynomial)}" if self.polynomial else f"{list(self.points or ())}"
        return f"Curve({shape}" + (f", over={self.over!r}, relative={self.relative})" if self.over else ")")

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Curve) and repr(self) == repr(other)

    def __hash__(self) -> int:
        return hash(repr(self))

    @cached_property
    def _spline(self) -> Spline:
        from scipy.interpolate import PchipInterpolator

        x, y = np.array(self.points).T
        return Spline("A curve", pack_spline(x, PchipInterpolator(x, y).c[::-1].T))


def span_of(curve: Curve) -> tuple[float, float] | None:
    """From the first point to the last. A polynomial has no ends."""
    return (curve.points[0][0], curve.points[-1][0]) if curve.points else None


def curve_at(curve: Curve, x: Value) -> Expr:
    """The symbolic value. Beyond the points it stays level, so that an iteration can pass there."""
    if (span := span_of(curve)) is None:
        return polynomial(curve.polynomial or (), x)
    value = curve._spline(clip(x, *span))
    return wrap(number(value)) if wrap(x).op == op.CONSTANT else value


def _numbers(values: Any, dimensions: int, what: str) -> np.ndarray:
    try:
        numbers = np.array(values, dtype=float)
    except (TypeError, ValueError):
        numbers = np.zeros(0)
    if numbers.ndim != dimensions or not numbers.size or not np.isfinite(numbers).all():
        raise SpecificationError(f"A Curve has the {what} {values!r}. Give finite numbers in plant units.")
    return numbers


def _points(points: Any) -> tuple[tuple[float, float], ...]:
    pairs = _numbers(list(points.items()) if isinstance(points, Mapping) else points, 2, "points")
    if pairs.shape[1] != 2 or len(pairs) < 2 or len(set(pairs[:, 0])) < len(pairs):
        raise SpecificationError(f"A Curve has the points {points!r}. Give two or more (x, value) pairs, each x once.")
    return tuple((x, y) for x, y in sorted(pairs.tolist()))
