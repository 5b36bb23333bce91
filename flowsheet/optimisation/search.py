"""The search for the best design: scipy's SLSQP, led round the designs that have no solution."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...core.errors import ConvergenceError, InfeasibleError
from ...solver.kernel.layout import CHECK_TOLERANCE
from .trials import Limit, Trial, Trials, UnsolvedError

# Lengths are in the search's coordinates, in which each input's range is about 1.
_INSIDE_LIMIT = 1e-7  # the search aims this far inside a user's limit, so that it ends inside
_INSIDE_CHECK = 1e-4  # and this far inside a check, beyond which there is no solution to learn from
_BINDS = 1e-5
_FIRST_STEP = 0.3
_SETTLED = 1e-7
_SAMPLES, _STARTS_TO_GIVE_UP, _ROUNDS, _HALVINGS = 128, 4, 12, 5


@dataclass(frozen=True)
class Box:
    """The varied inputs. One whose range spans more than a decade is searched in its logarithm."""

    names: Sequence[str]
    low: np.ndarray
    high: np.ndarray
    start: np.ndarray

    @property
    def _logarithmic(self) -> np.ndarray:
        return (self.low > 0) & (self.high > 10 * self.low) & np.isfinite(self.high)

    def _stretched(self, values: np.ndarray) -> np.ndarray:
        return np.where(self._logarithmic, np.log(np.where(self._logarithmic, values, 1)), values)

    @property
    def _width(self) -> np.ndarray:
        width = self._stretched(self.high) - self._stretched(self.low)
        return np.where(np.isfinite(width) & (width > 0), width, np.where(self.start == 0, 1, abs(self.start)))

    def coordinates(self, values: np.ndarray) -> np.ndarray:
        return (self._stretched(values) - self._stretched(self.start)) / self._width

    def values(self, x: np.ndarray) -> np.ndarray:
        stretched = self._stretched(self.start) + x * self._width
        values = np.where(self._logarithmic, np.exp(np.where(self._logarithmic, stretched, 0)), stretched)
        values = np.where(x == 0, self.start, values)
        values = np.where(x <= self.coordinates(self.low) + 1e-12, self.low, values)
        return np.where(x >= self.coordinates(self.high) - 1e-12, self.high, values)

    def slopes(self, trial: Trial) -> np.ndarray:
        return trial.slopes * self._width * np.where(self._logarithmic, trial.inputs, 1)

    def samples(self) -> Iterator[np.ndarray]:
        """The start, then points spread evenly over the box, the same on every run."""
        yield self.start
        from scipy.stats.qmc import Halton

        low, high = self.coordinates(self.low), self.coordinates(self.high)
        low, high = np.where(np.isfinite(low), low, -1), np.where(np.isfinite(high), high, 1)
        for share in Halton(len(self.names), scramble=False).random(_SAMPLES + 1)[1:]:
            yield self.values(low + share * (high - low))


class _RestartError(Exception):
    """The problem has gained a limit."""


class Search:
    """Minimises `sign` times the objective."""

    def __init__(self, trials: Trials, box: Box, sign: float) -> None:
        self.trials, self.box, self.sign = trials, box, sign
        self.blocked: UnsolvedError | None = None
        """What stopped the search that found the best design, if it ended where solutions end."""
        self._settled: Trial | None = None

    def best(self, starts: int) -> Trial:
        found: list[tuple[Trial, UnsolvedError | None]] = []
        misses: list[Trial] = []
        for start in self._starts():
            self.blocked = None
            trial = self._descend(start)
            trial = trial if self._shortfall(trial) == 0 else self._descend(trial, to_feasibility=True)
            if self._shortfall(trial) == 0:
                found.append((trial if self._settled is trial else self._descend(trial), self.blocked))
            else:
                misses.append(trial)
            if (found and len(found) + len(misses) >= starts) or len(misses) >= max(starts, _STARTS_TO_GIVE_UP):
                break
        if not found and (unmoved := self._unmoved(misses)):
            self.trials.waive(unmoved)
            return self.best(starts)
        if not found:
            raise self._impossible(min(map(self._current, misses), key=self._shortfall))
        trial, self.blocked = min(found, key=lambda pair: self.sign * pair[0].values[0])
        return self._current(trial)

    def _unmoved(self, misses: list[Trial]) -> list[Limit]:
        """The ranges that every design leaves by as much. Nothing is gained by that, so they only warn."""
        margins = np.array([self._current(trial).values[1:] for trial in misses])
        steepest = np.max([np.abs(self.box.slopes(self._current(trial))[1:]).max(axis=1) for trial in misses], axis=0)
        same = (margins.max(axis=0) < 0) & (np.ptp(margins, axis=0) + steepest <= 1e-6 * abs(margins[0]))
        return [limit for limit, unmoved in zip(self.trials.rows, same, strict=True) if unmoved and limit.check]

    def _starts(self) -> Iterator[Trial]:
        failures = []
        for count, inputs in enumerate(self.box.samples(), 1):
            try:
                yield self.trials.at(inputs)
            except UnsolvedError as unsolved:
                failures.append(unsolved)
            if count > _SAMPLES and len(failures) == count:
                at = ", ".join(f"{n} = {v:.6g}" for n, v in zip(self.box.names, self.box.start, strict=True))
                error = failures[0].explain()
                raise InfeasibleError(
                    f"None of {count} designs tried within the bounds has a solution. At {at}: {error}"
                )

    def _current(self, trial: Trial) -> Trial:
        """With the limits that were learnt since."""
        same = len(trial.values) == 1 + len(self.trials.rows)
        return trial if same else self.trials.measured(trial.inputs, trial.vectors)

    def _sizes(self, trial: Trial) -> np.ndarray:
        """What each margin changes by across the box."""
        floors = [1e-6 * max(abs(limit.bound or 0), 1e-3) for limit in self.trials.rows]
        slopes = np.linalg.norm(self.box.slopes(trial)[1:], axis=1)
        # A margin may be level here, as a resting actuator is, and move further on.
        sizes = np.where(slopes > floors, slopes, np.maximum(abs(trial.values[1:]), floors))
        return np.maximum(sizes, [limit.size for limit in self.trials.rows])

    def _violations(self, trial: Trial) -> np.ndarray:
        """A solved trial has passed every check, so only bounds and ranges count. Each is relative to its bound."""
        sizes = [np.inf if limit.bound is None else abs(limit.bound) or 1.0 for limit in self.trials.rows]
        relative = -self._current(trial).values[1:] / sizes
        allowed = [CHECK_TOLERANCE if limit.check else 1e-9 for limit in self.trials.rows]
        return np.where(relative > allowed, relative, 0)

    def _shortfall(self, trial: Trial) -> float:
        return float(np.linalg.norm(self._violations(trial)))

    def _merit(self, trial: Trial) -> tuple[float, float]:
        return self._shortfall(trial), self.sign * trial.values[0]

    def _descend(self, start: Trial, to_feasibility: bool = False) -> Trial:
        """Run SLSQP again from the best trial so far, until it reports success or gains nothing."""
        self._best, rounds = start, 0
        while rounds < _ROUNDS:
            before = self._best = self._current(self._best)
            try:
                done = self._run(before, to_feasibility)
            except _RestartError:
                continue
            rounds += 1
            (short, value), (short_before, value_before) = self._merit(self._best), self._merit(before)
            if to_feasibility or short:
                if short == 0 or short > 0.99 * short_before:
                    return self._best
            elif done or (not short_before and value_before - value <= _SETTLED * abs(value)):
                self._settled, self.blocked = self._best, None if done else self.blocked
                return self._best
        if self._shortfall(self._best):
            return self._best
        at = ", ".join(f"{n} = {v:.6g}" for n, v in zip(self.box.names, self._best.inputs, strict=True))
        raise ConvergenceError(
            f"The search was still improving when it stopped, at {at}. Give every input both bounds, or narrow them."
        )

    def _run(self, start: Trial, to_feasibility: bool) -> bool:
        """Whether SLSQP converged, at the best trial."""
        from scipy.optimize import minimize

        rows, box = self.trials.rows, self.box
        is_check = np.array([limit.bound is None for limit in rows], dtype=bool)
        names = [(limit.station, limit.name, limit.bound) for limit in rows]
        pinned = {name for name, x in zip(names, rows, strict=True) if x.is_high}
        pinned &= {name for name, x in zip(names, rows, strict=True) if not x.is_high}
        inside = np.where(is_check, _INSIDE_CHECK, [0 if name in pinned else _INSIDE_LIMIT for name in names])
        steepness = float(np.linalg.norm(box.slopes(start)[0])) / _FIRST_STEP
        scales = np.array([self.sign * max(steepness, 1e-6 * abs(start.values[0]), 1e-300), *self._sizes(start)])
        origin = np.array([start.values[0], *inside * scales[1:]])
        self._near, known = start, {}

        def table(x: np.ndarray) -> np.ndarray:
            """The value and the gradient of the objective, and of each margin."""
            if x.tobytes() not in known:
                trial = self._nearest(box.values(x))
                slopes = box.slopes(trial) / scales[:, None]
                beyond = x - box.coordinates(trial.inputs)
                values = (trial.values - origin) / scales + slopes @ beyond
                fixed = np.linalg.norm(slopes[1:], axis=1) < 1e-4  # a margin that sits at zero, whatever is varied
                values[1:][fixed & (values[1:] > -1e-2)] = 1
                if to_feasibility:
                    sizes = np.array([abs(limit.bound or 0) or 1.0 for limit in rows]) / scales[1:]
                    missing = np.where(is_check, 0, np.minimum(values[1:] - 1e-3, 0) / sizes)
                    total = max(float(np.linalg.norm(missing)), 1e-300)
                    values[0], slopes[0] = total, missing / sizes @ slopes[1:] / total
                if np.abs(beyond).max() > 1e-9 and (values[1:][is_check] > 0).all():
                    values[0] += 10 * np.linalg.norm(beyond) + 1e-6  # no limit tells SLSQP to turn back
                known[x.tobytes()] = np.column_stack([values, slopes])
            return known[x.tobytes()]

        kept = 1 + np.flatnonzero(is_check | (not to_feasibility))
        limits: list[dict[str, Any]] = [
            {"type": "ineq", "fun": lambda x: table(x)[kept, 0], "jac": lambda x: table(x)[kept, 1:]}
        ]
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Values in x were outside bounds")
            result = minimize(
                lambda x: table(x)[0, 0],
                box.coordinates(start.inputs),
                jac=lambda x: table(x)[0, 1:].copy(),
                method="SLSQP",
                bounds=list(zip(box.coordinates(box.low), box.coordinates(box.high), strict=True)),
                constraints=(limits if len(kept) else []),
                options={"ftol": 1e-9, "maxiter": 60},
            )
        if not (result.success or to_feasibility):
            self._halve_back(self._near)
        best = (self._best.values[0] - origin[0]) / scales[0]
        return bool(result.success and self.blocked is None and abs(result.fun - best) < 1e-3)

    def _halve_back(self, beyond: Trial) -> None:
        """Past a switch, a limit that is missed may have no slope to lead back. Halving finds where it is met."""
        if (
            self._shortfall(self._best)
            or not self._shortfall(beyond)
            or self._merit(beyond)[1] >= self._merit(self._best)[1]
        ):
            return
        met, missed = self._best.inputs, beyond.inputs
        for _ in range(_HALVINGS):
            trial = self._nearest((met + missed) / 2)
            met, missed = (met, trial.inputs) if self._shortfall(trial) else (trial.inputs, missed)

    def _nearest(self, inputs: np.ndarray) -> Trial:
        """The trial at these inputs, or else one near them that has a solution."""
        if np.array_equal(inputs, self._near.inputs):
            return self._near
        self.blocked, known = None, len(self.trials.rows)
        for candidate in self._retreat(inputs):
            try:
                self._near = self.trials.at(candidate, self._near)
            except UnsolvedError as unsolved:
                if self.trials.learn(unsolved):
                    raise _RestartError from None
                self.blocked = unsolved if unsolved.condition is None else self.blocked
            else:
                if len(self.trials.rows) > known:
                    raise _RestartError
                self._best = min(self._best, self._near, key=self._merit)
                break
        return self._near

    def _retreat(self, inputs: np.ndarray) -> Iterator[np.ndarray]:
        """The inputs; then ever further inside the known checks, whose edges curve; then back the way we came."""
        yield inputs
        box, near = self.box, self._near
        is_check = np.array([limit.bound is None for limit in self.trials.rows], dtype=bool)
        sizes = self._sizes(near)[is_check]
        normals, distances = box.slopes(near)[1:][is_check] / sizes[:, None], near.values[1:][is_check] / sizes
        x = box.coordinates(inputs)
        step = x - box.coordinates(near.inputs)
        for room in np.linalg.norm(step) * np.array([0.003, 0.02, 0.1, 0.3]):
            lacking = room - distances - normals @ step
            if (close := (lacking > 0) & (np.linalg.norm(normals, axis=1) > 0.5)).any():
                yield box.values(x + np.linalg.lstsq(normals[close], lacking[close], rcond=1e-2)[0])
        for share in 0.5 ** np.arange(1, _HALVINGS + 1):
            yield near.inputs + share * (inputs - near.inputs)

    def binding(self, trial: Trial) -> list[Limit]:
        distances = trial.values[1:] / self._sizes(trial)
        moves = np.linalg.norm(self.box.slopes(trial)[1:], axis=1) > 1e-4 * self._sizes(trial)
        near = [
            limit
            for limit, distance, can_move in zip(self.trials.rows, distances, moves, strict=True)
            if distance < (10 * _INSIDE_CHECK if limit.bound is None else _BINDS)
            and (can_move or (limit.bound is not None and not limit.check))
        ]
        return list(dict.fromkeys(near))

    def _impossible(self, closest: Trial) -> InfeasibleError:
        worst: dict[Limit, float] = {}
        for limit, margin, missed in zip(self.trials.rows, closest.values[1:], self._violations(closest), strict=True):
            if missed:
                worst[limit] = min(margin, worst.get(limit, 0))
        missed_limits, outside = [], []
        for limit, margin in worst.items():
            station = self.trials.stations[limit.station]
            where = f" at {station.label}" if station.label else ""
            if limit.check:
                missed_limits.append(f"the {limit.name} is left{where}")
                outside.append(station.model.explain(limit.check, closest.vectors[limit.station]))
            else:
                missed_limits.append(limit.missed_by(margin, where))
        at = ", ".join(f"{n} = {v:.6g}" for n, v in zip(self.box.names, closest.inputs, strict=True))
        others = [limit.name for limit in self.binding(closest) if limit not in worst]
        return InfeasibleError(
            f"No design was found that meets the constraints. The closest has {at}, where {'; '.join(missed_limits)}."
            + (f" It is also at the limit of {', '.join(dict.fromkeys(others))}." if others else "")
            + "".join(f" {message}" for message in outside)
            + (
                " Loosen those constraints, or widen the bounds."
                if len(outside) < len(worst)
                else " Or widen the bounds."
            )
        )
