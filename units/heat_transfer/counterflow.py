"""The temperature profile of two streams in counterflow, split where either changes phase.

A position runs from 0 at the cold end to 1 at the hot end, in proportion to the heat transferred.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...properties.base import Fluid
from ...properties.inside import phase_boundaries
from ...solver.expressions.expression import (
    Expr,
    Inequality,
    Value,
    clip,
    exp,
    inside,
    log,
    maximum,
    minimum,
    polynomial,
    sqrt,
    where,
    wrap,
)

SPAN = 10.0  # K; see `Counterflow.mean_difference`
TOUCHING = 1e-7  # K; the closest that two streams get, so that rounding never makes them cross
_SLIVER = 1e-9  # of the duty
_PROBE, _STEPS, _REACH = 0.004, (0.2, 0.04), 0.4  # of a quarter of a zone
_CUBIC = np.linalg.inv(np.vander([0, 1, 3, 4], increasing=True)).round(14).tolist()  # from values to coefficients


class End(NamedTuple):
    """A stream's state at one end of an exchanger. A port will do as well."""

    p: Expr
    h: Expr
    T: Expr


@dataclass(frozen=True, eq=False)
class Side:
    fluid: Fluid
    cold: End
    hot: End

    def p(self, position: Value) -> Expr:
        return self.cold.p + position * (self.hot.p - self.cold.p)

    def h(self, position: Value) -> Expr:
        return self.cold.h + position * (self.hot.h - self.cold.h)

    def T(self, position: Value) -> Expr:
        return self.fluid.T_ph(self.p(position), self.h(position))

    def phase_changes(self) -> list[Expr]:
        """The position of each of the fluid's boundaries; it lies beyond 0 to 1 where the stream does not reach it."""
        positions = []
        at_ends = zip(phase_boundaries(self.fluid, self.cold.p), phase_boundaries(self.fluid, self.hot.p), strict=True)
        for i, (first, last) in enumerate(at_ends):
            rise = maximum((self.hot.h - self.cold.h) - (last.h - first.h), 1e-9)
            position = (first.h - self.cold.h) / rise
            if self.hot.p is not self.cold.p:  # the boundary is not quite straight in p; correct for that
                for _ in range(2):
                    near = clip(position, 0, 1)
                    position = near + (phase_boundaries(self.fluid, self.p(near))[i].h - self.h(near)) / rise
            positions.append(position)
        return positions


@dataclass(frozen=True, eq=False)
class ProfilePoint:
    position: Expr
    difference: Expr
    label: str = ""


class Zone(NamedTuple):
    """Its `position` and `difference` are functions of quarters of the zone, and `samples` the difference at each."""

    width: Expr
    filled: Inequality
    position: Callable[[Value], Expr]
    difference: Callable[[Value], Expr]
    samples: list[Expr]


class Counterflow:
    def __init__(self, hot: Side, cold: Side, sections: int = 1) -> None:
        self.hot, self.cold = hot, cold
        self.cold_end = ProfilePoint(wrap(0), hot.cold.T - cold.cold.T, "at the cold end")
        self.hot_end = ProfilePoint(wrap(1), hot.hot.T - cold.hot.T, "at the hot end")
        cooling = [boundary.cooling for boundary in phase_boundaries(hot.fluid, hot.hot.p)]
        heating = [boundary.heating for boundary in phase_boundaries(cold.fluid, cold.hot.p)]
        of_hot, of_cold = (
            list(map(self._landmark, hot.phase_changes(), cooling)),
            list(map(self._landmark, cold.phase_changes(), heating)),
        )
        self.landmarks = [self.cold_end, self.hot_end, *of_hot, *of_cold]
        zones = pairwise([self.cold_end, *_merged(of_hot, of_cold), self.hot_end])
        self.points = [point for zone in zones for point in self._divided(*zone, sections)] + [self.hot_end]
        self.closest = minimum(*(point.difference for point in self.points))
        """The smallest difference at the ends of the zones."""

    def difference(self, position: Value) -> Expr:
        return self.hot.T(position) - self.cold.T(position)

    def _landmark(self, position: Expr, label: str) -> ProfilePoint:
        """A boundary that is not reached comes to rest on an end, where it makes an empty zone."""
        within, beyond = inside(position, _SLIVER, 1 - _SLIVER), position > 0.5
        return ProfilePoint(
            where(within, position, where(beyond, 1, 0)),
            where(within, self.difference(position), where(beyond, self.hot_end.difference, self.cold_end.difference)),
            label,
        )

    def _divided(self, a: ProfilePoint, b: ProfilePoint, sections: int) -> list[ProfilePoint]:
        width = b.position - a.position
        filled = width > 0
        positions = [a.position + width * (i / sections) for i in range(1, sections)]
        return [a, *(ProfilePoint(at, where(filled, self.difference(at), a.difference)) for at in positions)]

    @cached_property
    def pinch(self) -> Expr:
        """The smallest difference anywhere. Where heat capacities vary, it can lie inside a zone."""
        return minimum(self.closest, *map(self._dip, self._zones))

    @cached_property
    def _zones(self) -> list[Zone]:
        return [self._zone(a, b) for a, b in pairwise(self.points)]

    def _zone(self, a: ProfilePoint, b: ProfilePoint) -> Zone:
        width = b.position - a.position
        filled = width > 0

        def position(quarters: Value) -> Expr:
            return a.position + quarters * (width / 4)

        at = self._sketch(a, b, position)
        return Zone(width, filled, position, at, [a.difference, at(1), at(2), at(3), b.difference])

    @cached_property
    def roughness(self) -> Expr:
        """The conductance that the zones' log means give, over that of each zone in four parts, less one."""
        whole = parts = wrap(0)
        for zone in self._zones:
            ends = [(d := maximum(sample, TOUCHING), log(d)) for sample in zone.samples]
            means = [_log_mean(a, b, ln_a, ln_b) for (a, ln_a), (b, ln_b) in [(ends[0], ends[4]), *pairwise(ends)]]
            whole += where(zone.filled, zone.width / means[0], 0)
            parts += where(zone.filled, zone.width / 4 * sum(1 / mean for mean in means[1:]), 0)
        return whole / parts - 1

    def _dip(self, zone: Zone) -> Expr:
        """The lowest difference in a zone: three samples, then three parabolas if it lies inside."""
        _, filled, position, at, f = zone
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
        """Duty over UA: the log-mean differences of the zones, in series.

        A log mean has an infinite slope where the streams touch, as they do in an oversized exchanger or at no flow.
        So the profile is shifted to have `closest_for(approach)` as its smallest difference, whose logarithm is
        known exactly. The result is then nearly linear in `approach`, through zero, and crossing streams do no harm.
        """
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


def closest_for(approach: Expr) -> Expr:
    """The difference d for which `approach` is the log mean of d and d + SPAN."""
    decay = exp(-SPAN / maximum(approach, 1e-9))
    return maximum(SPAN * decay / (1 - decay), TOUCHING)


def approach_for(closest: Expr) -> Expr:
    return SPAN / log(1 + SPAN / closest)


def _log_mean(a: Expr, b: Expr, ln_a: Expr, ln_b: Expr) -> Expr:
    """Near-equal ends take Paterson's form, which is exact to rounding there."""
    ln_ratio = ln_a - ln_b
    return where(abs(ln_ratio) > 0.005, (a - b) / ln_ratio, (a + b) / 6 + sqrt(a * b) * (2 / 3))


def _merged(first: list[ProfilePoint], second: list[ProfilePoint]) -> list[ProfilePoint]:
    """Two lists that are in order as one, by a fixed pattern of swaps."""
    points = [*first, *second]
    for i in range(len(second)):
        for j in reversed(range(i, len(first) + i)):
            a, b = points[j], points[j + 1]
            swapped = a.position > b.position
            points[j] = ProfilePoint(where(swapped, b.position, a.position), where(swapped, b.difference, a.difference))
            points[j + 1] = ProfilePoint(
                where(swapped, a.position, b.position), where(swapped, a.difference, b.difference)
            )
    return points
