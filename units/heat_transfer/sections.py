"""The textbook exchanger: each zone in a given number of equal sections, with one log mean for each."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...solver.expressions.expression import (
    Expr,
    Inequality,
    Value,
    clip,
    exp,
    log,
    maximum,
    minimum,
    polynomial,
    sqrt,
    where,
    wrap,
)
from .counterflow import SPAN, Counterflow, ProfilePoint, Side

_PROBE, _STEPS, _REACH = 0.004, (0.2, 0.04), 0.4  # of a quarter of a zone
_CUBIC = np.linalg.inv(np.vander([0, 1, 3, 4], increasing=True)).round(14).tolist()  # from values to coefficients


class Zone(NamedTuple):
    """Its `position` and `difference` are functions of quarters of the zone, and `samples` the difference at each."""

    filled: Inequality
    position: Callable[[Value], Expr]
    difference: Callable[[Value], Expr]
    samples: list[Expr]


class Sectioned(Counterflow):
    def __init__(self, hot: Side, cold: Side, sections: int) -> None:
        super().__init__(hot, cold)
        divided = [point for zone in pairwise(self.points) for point in self._divided(*zone, sections)]
        self.points = [*divided, self.hot_end]

    def _divided(self, a: ProfilePoint, b: ProfilePoint, sections: int) -> list[ProfilePoint]:
        width = b.position - a.position
        filled = width > 0
        positions = [a.position + width * (i / sections) for i in range(1, sections)]
        return [a, *(ProfilePoint(at, where(filled, self.difference(at), a.difference)) for at in positions)]

    @cached_property
    def closest(self) -> Expr:
        return minimum(*(point.difference for point in self.points))

    @cached_property
    def pinch(self) -> Expr:
        return minimum(self.closest, *(self._dip(self._zone(a, b)) for a, b in pairwise(self.points)))

    def _zone(self, a: ProfilePoint, b: ProfilePoint) -> Zone:
        width = b.position - a.position
        filled = width > 0

        def position(quarters: Value) -> Expr:
            return a.position + quarters * (width / 4)

        at = self._sketch(a, b, position)
        return Zone(filled, position, at, [a.difference, at(1), at(2), at(3), b.difference])

    def _dip(self, zone: Zone) -> Expr:
        """The lowest difference in a zone: three samples, then three parabolas if it lies inside."""
        filled, position, at, f = zone
        early, late, at_ends = minimum(f[0], f[1]), minimum(f[3], f[4]), minimum(f[0], f[4])
        # Near the critical point, a dip can hide just before the end of a zone.
        early_depth = where(early < f[2], f[0] - minimum(f[1], at(_PROBE)), 0)
        late_depth = where(late < f[2], f[4] - minimum(f[3], at(4 - _PROBE)), 0)
        central = f[2] < minimum(f[1], f[3])
        first = (early_depth > 0) & ((early < late) | (late_depth < 1e-12))
        dips = central | (early_depth > 0) | (late_depth > 0)

        def around_lowest(*options: Value) -> Expr:
            return where(central, options[1], where(first, options[0], options[2]))

        vertex = around_lowest(1, 2, 3) + _vertex(*(around_lowest(*f[i : i + 3]) for i in range(3)))
        for step in _STEPS:
            near = clip(vertex, step, 4 - step)
            vertex = near + clip(step * _vertex(at(near - step), at(near), at(near + step)), -_REACH, _REACH)
        lowest = minimum(at_ends, self.difference(position(clip(vertex, 0, 4))))
        return where(filled, where(dips, lowest, at_ends), f[0])

    def _sketch(self, a: ProfilePoint, b: ProfilePoint, position: Callable[[Value], Expr]) -> Callable[[Value], Expr]:
        """The difference along a zone, for finding where it is lowest. A gas is smooth and costly, so it is a cubic."""
        sides = ((1, self.hot), (-1, self.cold))

        def part(quarters: Value, of_gases: bool) -> Expr:
            chosen = [(sign, side) for sign, side in sides if bool(side.fluid.composition) == of_gases]
            return sum((sign * side.T(position(quarters)) for sign, side in chosen), wrap(0))

        if not (self.hot.fluid.composition or self.cold.fluid.composition):
            return lambda quarters: self.difference(position(quarters))
        known = [a.difference - part(0, False), part(1, True), part(3, True), b.difference - part(4, False)]
        cubic = [sum(weight * value for weight, value in zip(row, known, strict=True)) for row in _CUBIC]
        return lambda quarters: polynomial(cubic, quarters) + part(quarters, False)

    def mean_difference(self, approach: Expr) -> Expr:
        """The log means of the sections, in series. The logarithm of the smallest difference is known exactly."""
        positive = maximum(approach, 1e-9)
        decay = exp(-SPAN / positive)
        smallest, ln_smallest = SPAN * decay / (1 - decay), log(SPAN / (1 - decay)) - SPAN / positive
        shifted = []
        for point in self.points:
            excess = point.difference - self.closest
            apart = excess > 1e-12
            shifted.append((point.position, excess + smallest, where(apart, log(excess + smallest), ln_smallest)))
        resistance = wrap(0)
        for (start, a, ln_a), (end, b, ln_b) in pairwise(shifted):
            width = end - start
            resistance += where(width > 0, width / maximum(_log_mean(a, b, ln_a, ln_b), 1e-30), 0)
        return approach / positive / resistance


def _vertex(before: Expr, middle: Expr, after: Expr) -> Expr:
    """The lowest point of a parabola through three values, in steps from the middle one; far off if it has none."""
    return (before - after) / (2 * maximum(before - 2 * middle + after, 1e-9))


def _log_mean(a: Expr, b: Expr, ln_a: Expr, ln_b: Expr) -> Expr:
    """Near-equal ends take Paterson's form, which is exact to rounding there."""
    ln_ratio = ln_a - ln_b
    return where(abs(ln_ratio) > 0.005, (a - b) / ln_ratio, (a + b) / 6 + sqrt(a * b) * (2 / 3))
