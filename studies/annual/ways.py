"""The ways in which a plant can run in each hour. They are the edges of its envelope, found on the flowsheet.

A way holds as many quantities as the plant can choose, each at a limit or in the middle of its range. What is left to
set is the heat, between two corners at which one more limit is reached.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from ...core.errors import SpecificationError
from .operation import Operation, Setting, Solved


@dataclass(frozen=True, eq=False)
class Way:
    """In each hour in which it is `possible`, it gives from `low` to `high` of heat. `reason` says what failed.

    The dispatch sets the quantity `heat`; with None, the way is one point.
    """

    operation: Operation
    setting: Setting
    heat: str | None
    low: np.ndarray
    high: np.ndarray
    possible: np.ndarray
    reason: np.ndarray

    @property
    def name(self) -> str:
        held = [f"{name} = {value:g}" for name, value in self.setting.held.items()]
        return ", ".join([*filter(None, [self.operation.leeway.mode]), *held]) or "normal"

    def giving(self, heat: np.ndarray) -> Setting:
        return self.setting.also(self.heat, heat) if self.heat else self.setting


def ways_of(operation: Operation, available: np.ndarray) -> list[Way]:
    """Those that hold only inputs come first."""
    leeway = operation.leeway
    ends = [(name, end) for name, span in leeway.bounds.items() for end in dict.fromkeys(span) if math.isfinite(end)]
    middles = [(name, sum(leeway.bounds[name]) / 2) for name in leeway.varied]
    stops = [*ends, *(middle for middle in middles if math.isfinite(middle[1]) and middle not in ends)]
    settings = [Setting(dict(held)) for held in combinations(stops, leeway.choices) if len(dict(held)) == len(held)]
    settings.sort(key=lambda setting: not setting.held.keys() <= leeway.varied.keys())
    if not settings:
        raise SpecificationError(
            f"Nothing limits {' and '.join(leeway.varied)}. Give each a lowest or a highest value."
        )
    if leeway.heat is None or not leeway.follows:
        return list(_points(operation, _posed(operation, settings), available))
    posed = _posed(operation, [setting.also(leeway.heat, 0) for setting in settings])
    held = [Setting({name: x for name, x in setting.held.items() if name != leeway.heat}) for setting in posed]
    return [_edge(operation, setting, leeway.heat, ends, available) for setting in held]


def _posed(operation: Operation, settings: Sequence[Setting], required: bool = True) -> list[Setting]:
    """Those that the plant can hold. A limit on what the varied inputs cannot move makes no way and no corner."""
    found, errors = [], []
    for setting in settings:
        try:
            operation.check(setting)
            found.append(setting)
        except SpecificationError as error:
            errors.append(error)
    if required and not found:
        raise errors[0]
    return found


def _points(operation: Operation, settings: Sequence[Setting], available: np.ndarray) -> Iterator[Way]:
    """A result is held at its limit only in the hours in which some setting of the inputs does not keep within it."""
    varied, lead = operation.leeway.varied, operation.leeway.heat
    doubtful = available & (not np.isfinite(list(varied.values())).all())
    for setting in settings:
        of_inputs = setting.held.keys() <= varied.keys()
        solved = operation.at(setting, available if of_inputs else doubtful, trial=True)
        if of_inputs:
            doubtful = doubtful | (available & ~solved.holds)
        heat = np.where(solved.holds, np.maximum(solved.figures[lead], 0) if lead else 0.0, 0.0)
        reason = solved.failure if of_inputs else _none(operation)
        yield Way(operation, setting, None, heat, heat.copy(), solved.holds, reason)


def _none(operation: Operation) -> np.ndarray:
    return np.full(operation.hours, "", dtype=object)


def _edge(
    operation: Operation, setting: Setting, heat: str, ends: Sequence[tuple[str, float]], available: np.ndarray
) -> Way:
    """An edge has two corners, so each candidate is tried only in the hours that still lack one."""
    span, hours = operation.leeway.span, operation.hours
    if not ends:
        return Way(
            operation,
            setting,
            heat,
            np.full(hours, span[0]),
            np.full(hours, span[1]),
            available.copy(),
            _none(operation),
        )
    of_heat = [(heat, end) for end in reversed(span) if math.isfinite(end)]
    others = [(name, end) for name, end in ends if name not in setting.held]
    candidates = [*of_heat, *others] if math.isfinite(span[1]) else [*others, *of_heat]
    low, high, reason = np.full(hours, np.inf), np.full(hours, -np.inf), _none(operation)
    unsolved: list[tuple[float, np.ndarray]] = []
    short = 1e-6 * operation.design[heat]
    for name, end in candidates:
        if (lacking := available & ~(high - low > short)).any() and _posed(operation, [setting.also(name, end)], False):
            corner = operation.at(setting.also(name, end), lacking, trial=True)
            found = np.where(corner.holds, np.clip(corner.figures[heat], *span), np.nan)
            low, high = np.fmin(low, found), np.fmax(high, found)
            if name == heat:
                unsolved.append((end, corner.failure != ""))
                reason = np.where(reason == "", corner.failure, reason)
    lone = (low <= high) & ~(high - low > short)
    for end, failed in unsolved:  # the flowsheet ends before any limit does, and the dispatch will find where
        low, high = np.where(lone & failed, np.fmin(low, end), low), np.where(lone & failed, np.fmax(high, end), high)
    possible = low <= high
    reason[possible | bool(setting.held)] = ""
    return Way(operation, setting, heat, np.where(possible, low, 0), np.where(possible, high, 0), possible, reason)


def figures_of(solutions: Sequence[Solved], way: np.ndarray) -> dict[str, np.ndarray]:
    """Those of each hour's way; NaN where the plant stands."""
    hours = np.arange(len(way))
    return {
        name: np.where(way >= 0, np.array([solved.figures[name] for solved in solutions])[way, hours], np.nan)
        for name in solutions[0].figures
    }


def best_way(gains: Sequence[np.ndarray], solutions: Sequence[Solved], least: float | np.ndarray) -> np.ndarray:
    """In each hour the way that gains most, of those that hold; or -1, unless it gains more than `least`."""
    held = np.where([solved.holds for solved in solutions], gains, -np.inf)
    return np.where(held.max(0) > least, held.argmax(0), -1)
