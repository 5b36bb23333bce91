"""A result over the whole range of one input. This finds the folds, and so every root and the most attainable value."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ...solver.kernel import layout
from ...solver.program import slots_array
from ...solver.system import FINEST, ROUGH, Anchor, Outcome
from ...units.parts.idle import traced
from ...units.parts.quantities import Variable
from ..compiling.model import Model

Range = tuple[float, float]
ANY = (-math.inf, math.inf)

_LEAST, _MOST, _RATIO = 0.02, 5.0, 1.1  # of the design value: how far a scan goes, and its step
_KELVINS, _KELVIN_STEP = 150.0, 4.0  # the same for a temperature
_MOST_STEPS = 200
_FLAT = 1e-9  # a change in the result that is only rounding


@dataclass(frozen=True)
class Sample:
    """`end` is the continuation that stopped here, and a sample that `turns` is a maximum or a minimum."""

    x: float
    y: float
    values: np.ndarray
    feasible: bool
    turns: bool = False
    end: Outcome | None = None


def grid(variable: Variable, at_design: float, asked: Range) -> np.ndarray:
    """From the design value to either side, as far as a plant can be meant to go, or as the user asks."""
    ends = [at_design, *(end for end in asked if math.isfinite(end))]
    if variable.unit in ("°C", "K") or at_design <= 0 or variable.low < 0:
        reach = _KELVINS if variable.unit in ("°C", "K") else (_MOST - 1) * (abs(at_design) or 1.0)
        low, high = min(at_design - reach, *ends), max(at_design + reach, *ends)
        step = max(reach * _KELVIN_STEP / _KELVINS, (high - low) / _MOST_STEPS)
        points = at_design + step * np.arange((low - at_design) // step, (high - at_design) // step + 1)
    else:
        low, high = min(_LEAST * at_design, *(end for end in ends if end > 0)), max(_MOST * at_design, *ends)
        step = max(math.log(_RATIO), math.log(high / low) / _MOST_STEPS)
        points = at_design * np.exp(
            step * np.arange(math.log(low / at_design) // step, math.log(high / at_design) // step + 1)
        )
    least = 1e-6 * at_design if variable.positive else traced(variable, variable.low)
    return np.unique(np.clip([*points, *ends, high], max(low, least), min(high, variable.high)))


class Scan:
    """The last of `inputs` runs over `points`, while the others stay at `held`.

    It passes through infeasible states. A `precise` scan also finds where the feasible ones end.
    """

    def __init__(
        self,
        model: Model,
        anchor: Anchor,
        inputs: np.ndarray,
        held: np.ndarray,
        result: str,
        points: np.ndarray,
        precise: bool,
    ) -> None:
        self._model, self._signs, self._inputs, self._held = model, anchor.signs, inputs, held
        self._result = model.function((result,))
        self.samples: list[Sample] = []
        """By rising input."""
        if (first := self._first(anchor, points)) is not None:
            below, above = (
                self._run(first, side, precise) for side in (points[points < first.x][::-1], points[points > first.x])
            )
            self.samples = [*reversed(below), first, *above]
            if precise:
                self._add(self._limits())
            self._add(self._turning_points())

    def at(self, x: float, near: Sample) -> Sample | None:
        outcome = self._follow(near.values, x, anywhere=True)
        return None if outcome.reached is not None else self._sample(outcome.values, outcome.solved)

    def crossings(self, y: float) -> Iterator[tuple[Sample, Sample]]:
        """Each pair of neighbours between which the result passes this value."""
        for a, b in pairwise(self.samples):
            if min(a.y, b.y) <= y <= max(a.y, b.y) and a.y != b.y and (a.feasible or b.feasible):
                yield a, b

    def is_open(self, start: float, end: float) -> bool:
        """Whether the input can move from one value to the other without running into a limit."""
        way = [sample for sample in self.samples if min(start, end) <= sample.x <= max(start, end)]
        return not any(a.feasible and not b.feasible for a, b in pairwise(way if start < end else way[::-1]))

    def _follow(self, values: np.ndarray, x: float, anywhere: bool) -> Outcome:
        target = np.append(self._held, x)
        return self._model.system.follow(Anchor(values, self._signs), self._inputs, target, anywhere=anywhere)

    def _sample(self, values: np.ndarray, feasible: bool, end: Outcome | None = None) -> Sample:
        y = self._result.on_tables(values[None, self._result.reads])[0][0, 0]
        return Sample(float(values[self._inputs[-1]]), float(y), values, feasible, end=end)

    def _first(self, anchor: Anchor, points: np.ndarray) -> Sample | None:
        """At the input's design value. If the other changes leave no solution there, then further off."""
        home = int(np.abs(points - anchor.values[self._inputs[-1]]).argmin())
        for i in dict.fromkeys(np.clip(home + np.array([0, -4, 4, -8, 8, -14, 14]), 0, len(points) - 1).tolist()):
            outcome = self._follow(anchor.values, points[i], anywhere=True)
            if outcome.reached is None:
                return self._sample(outcome.values, outcome.solved)
        return None

    def _run(self, first: Sample, points: np.ndarray, precise: bool) -> list[Sample]:
        if not len(points):
            return []
        rows = np.column_stack([np.tile(self._held, (len(points), 1)), points])
        states, flags = self._model.system.sweep(
            Anchor(first.values, self._signs),
            self._inputs,
            rows,
            slots_array(range(self._model.size)),
            anywhere=True,
            finest=FINEST if precise else ROUGH,
        )
        solved = flags & layout.UNSOLVED == 0
        ys = self._result.on_tables(states[solved][:, self._result.reads])[0][:, 0].tolist()
        feasible = (flags & layout.VIOLATED == 0).tolist()
        samples = [Sample(*row) for row in zip(points.tolist(), ys, states, feasible, strict=False)]
        if precise and not solved.all() and (last := [first, *samples][-1]).feasible:
            samples += self._limit(last, points[len(samples)])
        return samples

    def _limit(self, feasible: Sample, beyond: float) -> list[Sample]:
        stopped = self._follow(feasible.values, beyond, anywhere=False)
        return [] if stopped.trail is None else [self._sample(stopped.trail[0], True, stopped)]

    def _limits(self) -> Iterator[Sample]:
        for a, b in pairwise(self.samples):
            if a.feasible != b.feasible:
                yield from self._limit(a, b.x) if a.feasible else self._limit(b, a.x)

    def _turning_points(self) -> Iterator[Sample]:
        for a, b, c in zip(self.samples, self.samples[1:], self.samples[2:], strict=False):
            rise, fall = b.y - a.y, b.y - c.y
            if b.feasible and rise * fall > 0 and max(abs(rise), abs(fall)) > _FLAT * abs(b.y):
                yield self._extreme(a, b, c)

    def _extreme(self, a: Sample, b: Sample, c: Sample) -> Sample:
        from scipy.optimize import minimize_scalar

        sign, found = math.copysign(1, a.y - b.y), [b]

        def height(x: float) -> float:
            sample = self.at(x, b)
            found.append(sample or a)
            return sign * found[-1].y

        minimize_scalar(height, bounds=(a.x, c.x), options={"xatol": 1e-6 * (c.x - a.x)})
        best = min(found, key=lambda sample: sign * sample.y)
        return Sample(best.x, best.y, best.values, best.feasible, turns=True)

    def _add(self, more: Iterator[Sample]) -> None:
        by_x = {sample.x: sample for sample in (*self.samples, *more)}
        self.samples = [by_x[x] for x in sorted(by_x)]
