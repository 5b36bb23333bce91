"""A sized plant in the hours of a year: its flowsheet's solution in any of them, however it is run."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from ...core.errors import InfeasibleError
from ...flowsheet import Solution
from ...flowsheet.accounts.views import SolutionView
from ...flowsheet.solving.departure import Departure
from ...flowsheet.solving.off_design import off_design_of
from ...flowsheet.solving.sweep import sweep
from .leeway import Leeway

FIGURES = ("power_gross", "power_net", "fuel")

_SAMPLE = 12  # points that are tried first, because a point without a solution costs a thousand with one
_ON_THE_LIMIT = 1e-6  # relative


@dataclass(frozen=True, eq=False)
class Setting:
    """What is held, beside the hour's inputs: each a number, or one for each hour. And what it `frees` for that."""

    held: Mapping[str, float | np.ndarray] = field(default_factory=dict)
    frees: tuple[str, ...] = ()

    def also(self, name: str, value: float | np.ndarray) -> Setting:
        return replace(self, held={**self.held, name: value})


@dataclass(frozen=True, eq=False)
class Solved:
    """Each output in each hour. One that was asked for in vain has its `failure`, or the limit that is `broken`."""

    figures: dict[str, np.ndarray]
    failure: np.ndarray
    broken: np.ndarray
    holds: np.ndarray

    @property
    def reason(self) -> np.ndarray:
        return np.where(self.failure != "", self.failure, self.broken)


class Operation:
    """Solves hours in sweeps, and each distinct point once. `inputs` are what each hour brings; `when` names one."""

    def __init__(
        self,
        design: Solution,
        leeway: Leeway,
        inputs: Mapping[str, np.ndarray],
        hours: int,
        when: Callable[[int], str],
        outputs: Iterable[str] = (),
        workers: int = 1,
    ) -> None:
        self.design, self.leeway, self.inputs, self.hours, self.when = design, leeway, inputs, hours, when
        self._view, self._workers = SolutionView(design), workers
        self._in_mode = self._view.departure.switched(self._view.design, leeway.mode)
        figures = [name for name in (*FIGURES, "heat") if name in design.summary]
        self.outputs = list(dict.fromkeys([*figures, *filter(None, [leeway.heat]), *leeway.bounds, *outputs]))
        self._solved: dict[tuple[str, ...], dict[tuple[float, ...], tuple[list[float], str]]] = {}

    def _columns(self, setting: Setting) -> dict[str, np.ndarray]:
        held = {name: np.broadcast_to(setting.held[name], self.hours) for name in sorted(setting.held)}
        return {**held, **self.inputs}

    def _free(self, setting: Setting) -> tuple[str, ...]:
        resolve = self._view.layout.resolve
        given, freed = set(map(resolve, [*setting.held, *self.inputs])), [*self.leeway.free, *setting.frees]
        return tuple(name for name in dict.fromkeys(map(resolve, freed)) if name not in given)

    def check(self, setting: Setting) -> None:
        """Raise `SpecificationError` if the plant cannot be run by holding these quantities."""
        shared, design = self._shared(setting), self._view.design
        off_design_of(shared.base(design), (*self._columns(setting), *shared.changes), shared.free)

    def _shared(self, setting: Setting) -> Departure:
        return self._in_mode.before(self._view.design, self._columns(setting), self._free(setting))

    def required(self, setting: Setting, wanted: np.ndarray) -> Solved:
        """As `at`, but an hour that does not hold raises."""
        solved = self.at(setting, wanted, trial=True)
        for hour in np.flatnonzero(wanted & ~solved.holds).tolist():
            raise InfeasibleError(f"the plant has no solution in {self.when(hour)}. {solved.reason[hour]}")
        return solved

    def at(self, setting: Setting, wanted: np.ndarray, *, trial: bool = False) -> Solved:
        """The `wanted` hours. If a first sample of them all fail, so do the rest of a `trial`; otherwise it raises."""
        hours, columns = np.flatnonzero(wanted), self._columns(setting)
        points = np.column_stack([*columns.values()] or [np.zeros(self.hours)])[hours]
        keys, known = list(map(tuple, points.round(8).tolist())), self._solved.setdefault(tuple(columns), {})

        def solve(rows: np.ndarray) -> list[str]:
            table, reasons = self._sweep(setting, dict(zip(columns, points[rows].T, strict=False)))
            known.update(zip((keys[row] for row in rows), zip(table, reasons, strict=True), strict=True))
            return reasons

        rows = np.array(list({key: row for row, key in enumerate(keys) if key not in known}.values()), dtype=int)
        if len(rows) >= _SAMPLE and (trial or not any(self._solved.values())):
            sample = rows[np.linspace(0, len(rows) - 1, _SAMPLE).astype(int)]
            if trial:  # it may have a solution only at an extreme
                sample = rows[np.r_[points[rows].argmin(0), points[rows].argmax(0), len(rows) // 2]]
            sample, rows = np.unique(sample), np.setdiff1d(rows, sample)
            if all(reasons := solve(sample)):
                if not trial:
                    raise InfeasibleError(
                        f"The plant has no solution in any of {_SAMPLE} hours across the year. Check the network's "
                        f"temperatures and the minimum load. At {self.when(hours[sample[0]])}: {reasons[0]}"
                    )
                known.update(dict.fromkeys((keys[row] for row in rows), known[keys[sample[0]]]))
                rows = rows[:0]
        if len(rows):
            solve(rows)

        table, failure = np.full((self.hours, len(self.outputs)), np.nan), np.full(self.hours, "", dtype=object)
        if keys:
            table[hours], failure[hours] = zip(*map(known.__getitem__, keys), strict=True)
        figures = dict.fromkeys(FIGURES, np.zeros(self.hours)) | dict(zip(self.outputs, table.T, strict=True))
        broken = self._broken(figures)
        return Solved(figures, failure, broken, wanted & (failure == "") & (broken == ""))

    def _sweep(self, setting: Setting, columns: Mapping[str, np.ndarray]) -> tuple[list[list[float]], list[str]]:
        if not columns:  # every hour is the same
            try:
                point = self.design.off_design(mode=self.leeway.mode)
            except InfeasibleError as error:
                return [[np.nan] * len(self.outputs)], [str(error)]
            return [[point[name] for name in self.outputs]], [""]
        shared = self._shared(setting)
        table = sweep(
            shared.base(self._view.design), columns, self.outputs, shared, self._workers, None, second_solutions=False
        )
        return table[self.outputs].to_numpy().tolist(), table["reason"].tolist()

    def _broken(self, figures: Mapping[str, np.ndarray]) -> np.ndarray:
        broken, leeway = np.full(self.hours, "", dtype=object), self.leeway
        for name, (low, high) in (
            leeway.bounds | ({leeway.heat: leeway.span} if leeway.heat and leeway.follows else {})
        ).items():
            slack = _ON_THE_LIMIT * max(abs(end) for end in (low, high, self.design[name], 1) if np.isfinite(end))
            broken[figures[name] < low - slack] = f"{name} would be below its limit of {low:g}."
            broken[figures[name] > high + slack] = f"{name} would be above its limit of {high:g}."
        return broken

    def warnings(self, setting: Setting, ran: np.ndarray) -> Iterator[tuple[int, str]]:
        """Those of the hours at the extremes of each input, each with its hour. A sweep's own include mere trials."""
        hours, columns = np.flatnonzero(ran), self._columns(setting)
        extremes = {hours[pick(c[hours])] for c in columns.values() for pick in (np.argmin, np.argmax)}
        for hour in sorted(extremes or hours[:1]):
            changes = {name: column[hour] for name, column in columns.items()}
            point = self.design.off_design(changes, free=self._free(setting), mode=self.leeway.mode)
            yield from ((hour, message) for message in point.warnings)
