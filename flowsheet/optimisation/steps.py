"""The points that one run of SLSQP asks for, with a stand-in for each that has no solution."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from .operating import OperatingRange, Probe

Fences = Mapping[int, float]
"""The sign that each of some switches must keep."""

INSIDE_FENCE = 3e-6  # so that slopes are taken on one side of it
FLAT = 1e-5  # of the steepest slope of a result
_STUMBLES = 2  # trials with no solution, before the wall is looked for
_RETREAT = (0.99, 0.9, 0.6, 0.3)  # shares of a step that failed
_SETTLED = 1e-9  # a step


class BlockedError(Exception):
    """The way from a solution to a trial ends at a wall."""

    def __init__(self, start: Probe, target: np.ndarray) -> None:
        self.start, self.target = start, target


class StoppedError(Exception):
    """A run of SLSQP is not worth going on with: it has settled, or it lacks a check."""

    def __init__(self, settled: bool) -> None:
        self.settled = settled


class Steps:
    """A check that stands in the way is marked in `heeded`. If `strict`, a point that breaks one has no solution."""

    def __init__(self, space: OperatingRange, start: Probe, heeded: np.ndarray, fences: Fences, strict: bool) -> None:
        self._space, self._heeded, self._fences, self._strict = space, heeded, fences, strict
        self.last = start = self._fenced(start)
        """The latest true solution."""
        self._known = {start.at.tobytes(): (start, 0.0)}
        self._stumbles = 0
        self.trail = [start]

    def __call__(self, at: np.ndarray) -> Probe:
        return self._trial(at)[0]

    def penalty(self, at: np.ndarray) -> float:
        """Turns the search back where no margin does."""
        return self._trial(at)[1]

    def _trial(self, at: np.ndarray) -> tuple[Probe, float]:
        if at.tobytes() not in self._known:
            self._known[at.tobytes()] = self._new(np.clip(at, self._space.low, self._space.high))
        return self._known[at.tobytes()]

    def _new(self, at: np.ndarray) -> tuple[Probe, float]:
        space, before = self._space, self.last
        if (state := space.solve(at, before)) and not (self._strict and space.breaks_a_check(state)):
            self.last = self._fenced(state)
            self.trail.append(self.last)
            if math.dist(at, before.at) < _SETTLED:
                raise StoppedError(settled=True)
            return (state if self.last is state else _carried_on(self.last, at)), 0.0
        if not self._strict and (beyond := self._beyond_a_check(at)):
            return beyond, 0.0
        self._stumbles += 1
        if self._stumbles > _STUMBLES:
            raise BlockedError(self.last, at)
        return self.last, 10.0

    def _fenced(self, state: Probe) -> Probe:
        """A step along a curved switch ends across it. The nearest point on the right side then stands in."""
        space, rows, signs = self._space, list(self._fences), np.array([*self._fences.values()])
        for _ in range(4 if rows else 0):
            values, slopes = (part[rows] for part in space.switches(state))
            lengths = np.linalg.norm(slopes, axis=1)
            if not (across := signs * values < 0.5 * INSIDE_FENCE * lengths).any():
                break
            back = np.linalg.lstsq(slopes[across], (signs * INSIDE_FENCE * lengths - values)[across])[0]
            state = space.solve(np.clip(state.at + back, space.low, space.high), state) or state
        return state

    def _beyond_a_check(self, at: np.ndarray) -> Probe | None:
        """The equations often lose their solution soon after a check fails. Its margin is then carried on straight."""
        space, before = self._space, self.last
        for share in _RETREAT:
            state = space.solve(before.at + share * (at - before.at), before)
            if state and (space.breaks_a_check(before) or not space.breaks_a_check(state)):
                self.last = state
                break
        near, beyond = self.last, _carried_on(self.last, at)
        falls = near.margins - beyond.margins
        broken = space.broken(beyond) & (falls > FLAT * space.sizes * math.dist(at, near.at))
        if not broken.any():
            return None
        first = np.flatnonzero(broken)[np.argmin(near.margins[broken] / falls[broken])]
        if not self._heeded[first]:
            self._heeded[first] = True
            raise StoppedError(settled=False)
        return beyond


def _carried_on(state: Probe, at: np.ndarray) -> Probe:
    """What would be found there, if all slopes stayed."""
    results, margins = np.split(state.slopes @ (at - state.at), [len(state.results)])
    return replace(state, at=at, results=state.results + results, margins=state.margins + margins)
