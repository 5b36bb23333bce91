"""The best way to run a plant as built: at one point, or for each row of a table of conditions."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from ...core.errors import ConvergenceError, SpecificationError, StodolaError, UnknownNameError, suggestion
from ...core.progress import progress
from ...solver.expressions.expression import Expr, Symbol
from ...units.parts.quantities import Variable, checked_number
from ..building.names import SUMMARY
from ..compiling.model import Model
from ..solving.sweep import column_of, sweep
from .climb import Aim, Climber, Summit
from .operating import OperatingRange
from .question import Running
from .stops import NO_SOLUTION, limits_named, require_closed, surveyed, way_to_run
from .trials import Limit, Objective, SymbolicResults, smallest_of, traced

if TYPE_CHECKING:
    import pandas as pd

_LEAST_STARTS = 2  # a control's switch can part one maximum from another


@dataclass(frozen=True)
class BestRunning:
    objective: float
    inputs: dict[str, float]
    binding: dict[str, float]
    solves: int
    warnings: list[str]


class RowResults(SymbolicResults):
    """Results, and beside them the columns of a table that are no quantities of the plant, such as a price."""

    def __init__(self, model: Model, names: Sequence[str]) -> None:
        super().__init__(model)
        self.symbols = {name: Symbol(name) for name in names}
        self.unread = set(names)

    def __getitem__(self, name: str) -> Expr:
        self.unread.discard(name)
        return self.symbols[name] if name in self.symbols else super().__getitem__(name)


class Optimiser:
    """Makes `sign` times the objective largest. It keeps within the models' ranges, unless no point does."""

    def __init__(
        self, plant: Running, objective: Objective, sign: float, starts: int, extra: Sequence[str] = ()
    ) -> None:
        self._plant, self._sign, self._starts = plant, sign, starts
        self._read = RowResults(plant.problem.model, extra)
        self._objective = traced(objective, self._read, "The objective")
        if unread := sorted(self._read.unread):
            raise UnknownNameError(
                f"The column '{unread[0]}' is no quantity of the plant, and the objective does not read it. "
                f"{suggestion(unread[0], SUMMARY, 0.8).partition(' Choose')[0] or 'Leave it out.'}"
            )
        self._spaces: dict[tuple[Any, ...], OperatingRange] = {}

    def best(self, conditions: Sequence[float] = (), extra: Sequence[float] = ()) -> BestRunning:
        held, model = [*conditions, *self._plant.kept.changes.values()], self._plant.problem.model
        ranges: tuple[Any, ...] = ()
        space, summit, solves = self._search(ranges, held, extra)
        left = list(model.ranges_left(summit.state.vector))
        passed_over = {check: model.explain(check, summit.state.vector) for check in left}
        for check in left:
            try:
                space, summit, more = self._search((*ranges, check), held, extra)
            except StodolaError:
                continue
            ranges, solves = (*ranges, check), solves + more
            for new in model.ranges_left(summit.state.vector).keys() - passed_over.keys():
                left.append(new)
                passed_over[new] = model.explain(new, summit.state.vector)
        limits = limits_named(space, summit.lies_on)
        warnings = [
            f"The optimum lies where the range of {check.owner} ends. A point beyond it was passed over: {message}"
            for check, message in passed_over.items()
            if any(limit.name == f"range of {check.owner}" for limit in limits)
        ]
        warnings += [
            "The optimum lies where the plant's solutions end"
            + ("." if limit.name == NO_SOLUTION else f", at a limit of {limit.name}.")
            for limit in limits
            if limit.bound is None and limit.name not in dict(model.setup.requirements)
        ]
        inputs = dict(zip(space.box.names, space.inputs(summit.state.at).tolist(), strict=True))
        binding = {limit.name: limit.bound or 0.0 for limit in limits}
        return BestRunning(float(summit.state.results[0]), inputs, binding, solves, warnings)

    def _search(
        self, ranges: tuple[Any, ...], held: Sequence[float], extra: Sequence[float]
    ) -> tuple[OperatingRange, Summit, int]:
        if ranges not in self._spaces:
            plant, symbols = self._plant, list(self._read.symbols.values())
            limits = [Limit(0, f"range of {check.owner}", smallest_of(check.item.margin), 0.0) for check in ranges]
            self._spaces[ranges] = OperatingRange(
                plant.problem, plant.box, [self._objective], [*plant.limits, *limits], symbols
            )
        space = surveyed(self._spaces[ranges], held, ["The objective"], extra)
        climber = Climber(space, thorough=True)
        sound = [state for state in space.samples if not space.broken(state).any()] or [way_to_run(climber)]
        heights = np.array([state.results[0] for state in sound])
        size = max(np.ptp(heights), np.linalg.norm(sound[0].slopes[0]), 1e-9 * abs(heights[0]), 1e-300)
        aim = Aim(np.array([self._sign / size]), np.zeros((0, 1)), np.zeros(0))
        starts = sorted(sound, key=aim.height, reverse=True)[: max(self._starts, _LEAST_STARTS)]
        found = [summit for start in starts if (summit := climber.climb(aim, start))]
        if not found:
            raise ConvergenceError(
                f"The search did not settle, from {space.described(starts[0].at)}. Give every input both bounds, or "
                "narrow them."
            )
        best = max(found, key=aim.merit)
        require_closed(space, [best.state], "The objective has no best value")
        return space, best, space.solves


def of_the_plant(conditions: Any) -> tuple[str, ...]:
    """The columns that name quantities. The others are for the objective."""
    if not hasattr(conditions, "keys") or not len(list(conditions)):
        raise SpecificationError("The conditions are columns like a sweep's, such as {'air.T': [0, 15, 30]}.")
    return tuple(name for name in conditions if not isinstance(name, str) or "." in name or name in SUMMARY)


def best_for_each(
    plant: Running, optimiser: Optimiser, conditions: Mapping[str, Any], outputs: Sequence[str]
) -> pd.DataFrame:
    """The optima are solved once more as a sweep, which gives the outputs and the warnings."""
    import pandas as pd

    layout, names, varied = plant.problem.model.layout, of_the_plant(conditions), list(plant.box.names)
    kinds = {name: layout.variables[layout.resolve(name)] if name in names else Variable(name) for name in conditions}
    columns = {name: column_of(conditions[name], kind, name) for name, kind in kinds.items()}
    indexes = [column.index for name in kinds if isinstance(column := conditions[name], pd.Series)]
    if len(set(map(len, columns.values()))) > 1 or not all(index.equals(indexes[0]) for index in indexes):
        raise SpecificationError("The columns of the conditions must have the same rows. Put them in one DataFrame.")
    table = pd.DataFrame(columns)
    found: dict[tuple[float, ...], BestRunning | str] = {}
    rows = [tuple(row) for row in table.to_numpy(dtype=float).tolist()]
    with progress(len(rows)) as advance:
        for row in rows:
            if row not in found:
                found[row] = _best_or_reason(optimiser, kinds, names, row)
            advance(1)
    optima = {i: best for i, row in enumerate(rows) if isinstance(best := found[row], BestRunning)}
    inputs = pd.DataFrame([best.inputs for best in optima.values()], list(optima), varied, dtype=float)
    inputs = inputs.join(table[list(names)])
    solved = sweep(plant.problem.design, inputs, outputs, plant.kept, 1, None)
    table["objective"] = pd.Series({i: best.objective for i, best in optima.items()}, dtype=float)
    table = table.join(solved.drop(columns=[*names, "converged", "reason"]))
    table["binding"] = [", ".join(optima[i].binding) if i in optima else "" for i in table.index]
    reasons = [solved["reason"][i] if i in optima else found[row] for i, row in enumerate(rows)]
    table["converged"], table["reason"] = [not reason for reason in reasons], reasons
    notes = dict.fromkeys(warning for best in optima.values() for warning in best.warnings)
    table.attrs = {"units": solved.attrs["units"], "warnings": [*solved.attrs["warnings"], *notes]}
    table.attrs["axes"] = list(kinds)
    return table.set_axis(indexes[0]) if indexes else table


def _best_or_reason(
    optimiser: Optimiser, kinds: Mapping[str, Variable], names: Sequence[str], row: Sequence[float]
) -> BestRunning | str:
    try:
        values = {name: checked_number(kinds[name], value, name) for name, value in zip(kinds, row, strict=True)}
        return optimiser.best([values[name] for name in names], [x for name, x in values.items() if name not in names])
    except StodolaError as error:
        return str(error)
