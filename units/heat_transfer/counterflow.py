"""The temperature profile of two streams in counterflow, split where either changes phase.

A position runs from 0 at the cold end to 1 at the hot end, in proportion to the heat transferred.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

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
    where,
    wrap,
)
from ...solver.expressions.interval import Course

SPAN = 10.0  # K; see `Counterflow.mean_difference`
TOUCHING = 1e-7  # K; the closest that two streams get, so that rounding never makes them cross
_GAP = 1e-6  # K
_SLIVER = 1e-9  # of the duty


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


class _Stretch(NamedTuple):
    start: ProfilePoint
    width: Expr
    filled: Inequality
    difference: Course  # over the share of the zone


class Counterflow:
    """The profile as the fluids' properties give it, followed as closely as each zone needs."""

    def __init__(self, hot: Side, cold: Side) -> None:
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
        self.points = [self.cold_end, *_merged(of_hot, of_cold), self.hot_end]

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

    @cached_property
    def _zones(self) -> list[_Stretch]:
        return [self._between(a, b) for a, b in pairwise(self.points)]

    def _between(self, a: ProfilePoint, b: ProfilePoint) -> _Stretch:
        width = b.position - a.position
        filled = width > 0

        def along(side: Side) -> Callable[[Value], Expr]:
            p, dp = side.p(a.position), width * (side.hot.p - side.cold.p)
            h, dh = side.h(a.position), width * (side.hot.h - side.cold.h)
            return lambda share: side.fluid.T_ph(p + share * dp, h + share * dh)

        hot, cold = along(self.hot), along(self.cold)
        return _Stretch(a, width, filled, Course(lambda share: hot(share) - cold(share), a.difference, b.difference))

    @cached_property
    def pinch(self) -> Expr:
        """The smallest difference anywhere. Where heat capacities vary, it can lie inside a zone."""
        inner = [where(zone.filled, zone.difference.lowest(), zone.start.difference) for zone in self._zones]
        return minimum(*(point.difference for point in self.points), *inner)

    @property
    def closest(self) -> Expr:
        """The smallest of the differences that `mean_difference` rests on."""
        return self.pinch

    def mean_difference(self, approach: Expr) -> Expr:
        """Duty over UA: the harmonic mean of the difference, over the heat transferred.

        It has an infinite slope where the streams touch, as they do in an oversized exchanger or at no flow. So the
        profile is shifted to have `closest_for(approach)` as its smallest difference, and crossing streams do no harm.
        Within `_GAP` of touching the profile stays as it is, and the mean falls in step with `approach`, through zero.
        """
        decay = exp(-SPAN / maximum(approach, 1e-9))
        smallest = SPAN * decay / (1 - decay) + _GAP
        shift = smallest - self.closest
        resistance = wrap(0)
        for zone in self._zones:
            resistance += where(zone.filled, zone.width * zone.difference.reciprocal_integral(shift), 0)
        return approach / approach_for(smallest) / resistance


def closest_for(approach: Expr) -> Expr:
    """The difference d for which `approach` is the log mean of d and d + SPAN."""
    decay = exp(-SPAN / maximum(approach, 1e-9))
    return maximum(SPAN * decay / (1 - decay), TOUCHING)


def approach_for(closest: Expr) -> Expr:
    return SPAN / log(1 + SPAN / closest)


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
