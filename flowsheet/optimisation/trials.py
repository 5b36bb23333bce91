"""An optimisation problem as numbers: its objective and its limits, with exact gradients, at trial designs."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...core.errors import ConvergenceError, SpecificationError, StodolaError
from ...solver.expressions import opcodes as op
from ...solver.expressions.expression import Expr, wrap
from ...solver.program import slots_array
from ...solver.system import Outcome
from ..compiling.model import Model
from ..compiling.specifications import Specifications
from ..compiling.trace import Labelled
from ..solving.derivatives import Derivatives
from ..solving.failures import failure
from ..solving.point import Point
from ..solving.resizing import Resizing

Objective = str | Callable[[Any], Any]


@dataclass(frozen=True, eq=False)
class Limit:
    """A bound on a result, at the design (station 0) or at a load point. One with no `bound` is a check of the plant.

    One with a `check` is the end of a model's range. Designs beyond it solve, so it is kept like a user's bound.
    It holds when none of its `margins` is negative. A pinch has one for each place where it can lie, so each is smooth.
    """

    station: int
    name: str
    margins: Sequence[Expr]
    bound: float | None = None
    is_high: bool = False
    message: str = ""
    check: Labelled | None = None
    size: float = 0.0  # of a margin that was met, for where it has no slope

    def missed_by(self, margin: float, where: str = "") -> str:
        bound = self.bound or 0
        value, side = (bound - margin, "at most") if self.is_high else (bound + margin, "at least")
        return f"{self.name}{where} is {value:.6g}, not {side} {bound:g}"


def smallest_of(expression: Expr) -> list[Expr]:
    """The terms of which an expression is the minimum."""
    return [term for arg in expression.args for term in smallest_of(arg)] if expression.op == op.MIN else [expression]


def bounded(model: Model, station: int, name: str, result: Objective, bound: float, is_high: bool) -> Limit:
    value = traced(result, SymbolicResults(model), f"The function for {name}")
    definitions = [e.item.right for e in model.trace.equations if e.item.left is value and e.item.right.op == op.MIN]
    terms = smallest_of(definitions[0]) if definitions else smallest_of(value)
    return Limit(station, name, [bound - value] if is_high else [term - bound for term in terms], bound, is_high)


class SymbolicResults:
    """What a user's objective reads: `results["turbine.power"]` is a symbolic value."""

    def __init__(self, model: Model) -> None:
        self._model = model

    def __getitem__(self, name: str) -> Expr:
        return self._model.trace.expression(self._model.layout.resolve(name))


@dataclass(frozen=True)
class Station:
    """The design or a load point. A load point takes its inputs from the design, but for `changes` and `factors`."""

    model: Model
    weight: float
    label: str = ""
    changes: Mapping[str, float] | None = None
    factors: Mapping[str, float] | None = None  # of the design's values


@dataclass(frozen=True)
class Trial:
    """One solved design. Row 0 of `values` and `slopes` is the objective; the limits' margins follow."""

    inputs: np.ndarray
    vectors: list[np.ndarray]
    values: np.ndarray
    slopes: np.ndarray


class UnsolvedError(Exception):
    """A trial has no solution. `limit` is the check that it ran into, if it ran into one."""

    def __init__(self, explain: Callable[[], StodolaError], station: int, condition: int | None) -> None:
        self.explain, self.station, self.condition = explain, station, condition


class Trials:
    def __init__(
        self,
        stations: Sequence[Station],
        specifications: Specifications,
        resizing: Resizing,
        objective: Objective,
        limits: Iterable[Limit],
    ) -> None:
        self.stations, self.specifications, self.limits = stations, specifications, list(limits)
        self.solves = 0
        """How many times a plant was solved, or failed to be."""
        design = stations[0].model
        self._cold = design.vector(specifications.numbers())
        self._resizing = resizing
        self._inputs = [slots_array([design.slots[name] for name in (*resizing.inputs, *resizing.names)])]
        self._inputs += [slots_array(sorted(station.model.structure.given)) for station in stations[1:]]
        self._objectives = [
            station.weight * traced(objective, SymbolicResults(station.model), "The objective")
            if station.weight
            else wrap(0)
            for station in stations
        ]
        self._passed = [
            [station.model.names[slot] for slot in slots]
            for station, slots in zip(stations[1:], self._inputs[1:], strict=True)
        ]
        self._learnt: set[tuple[int, int | Labelled]] = set()
        self._compile()

    def _compile(self) -> None:
        self.limits.sort(key=lambda limit: limit.station)
        self.rows = [limit for limit in self.limits for _ in limit.margins]
        self._derivatives, design = [], self.stations[0].model
        self._sizes = list(dict.fromkeys(name for names in self._passed for name in names))
        for i, station in enumerate(self.stations):
            expressions = [self._objectives[i], *(m for x in self.limits if x.station == i for m in x.margins)]
            expressions += [design.trace.expression(name) for name in self._sizes] if i == 0 else []
            self._derivatives.append(Derivatives(station.model, expressions, self._inputs[i].tolist()))

    def learn(self, unsolved: UnsolvedError) -> bool:
        """Make the check that a trial ran into a limit, so that the search can follow it. False if it is not new."""
        number, condition = unsolved.station, unsolved.condition
        if condition is None or (number, condition) in self._learnt:
            return False
        self._learnt.add((number, condition))
        check = self.stations[number].model.conditions[condition]
        message = str(unsolved.explain())
        self.limits.append(Limit(number, check.owner or "plant", smallest_of(check.item.margin), message=message))
        self._compile()
        return True

    def _learn_ranges(self, vectors: list[np.ndarray]) -> None:
        """Make a limit of each model's range, once a trial has left it."""
        known = len(self.limits)
        for number, (station, vector) in enumerate(zip(self.stations, vectors, strict=True)):
            for check, excess in station.model.ranges_left(vector).items():
                if (number, check) not in self._learnt:
                    self._learnt.add((number, check))
                    margins, message = smallest_of(check.item.margin), station.model.explain(check, vector)
                    self.limits.append(
                        Limit(number, f"range of {check.owner}", margins, 0.0, False, message, check, excess)
                    )
        if len(self.limits) > known:
            self._compile()

    def waive(self, limits: Collection[Limit]) -> None:
        """Give up these ranges. They are not learnt again."""
        self.limits = [limit for limit in self.limits if limit not in limits]
        self._compile()

    def at(self, inputs: np.ndarray, near: Trial | None = None) -> Trial:
        """Solve from a neighbour, or from cold. Raises `UnsolvedError`."""
        design = self.stations[0].model
        given = np.append(inputs, _or_unsolved(lambda: self._resizing.sizes(inputs)))
        if near is None:
            start = self._cold.copy()
            start[self._inputs[0]] = given
            vectors = [self._solved(0, design.system.solve(start, rounds=1))]
        else:
            vectors = [self._solved(0, design.system.continued(near.vectors[0], self._inputs[0], given))]
        point = Point(design, self.specifications, vectors[0], False)
        for i, station in enumerate(self.stations[1:], 1):
            at_design, slots = point.vector_for(station.model), self._inputs[i]
            target = at_design[slots] * self._shares(i) + self._fixed(i)
            start = at_design if near is None else near.vectors[i]
            vectors.append(self._solved(i, station.model.system.continued(start, slots, target)))
        self._learn_ranges(vectors)
        return self.measured(inputs, vectors)

    def _shares(self, number: int) -> np.ndarray:
        changes, factors = self.stations[number].changes or {}, self.stations[number].factors or {}
        return np.array([0.0 if name in changes else factors.get(name, 1.0) for name in self._passed[number - 1]])

    def _fixed(self, number: int) -> np.ndarray:
        return np.array([(self.stations[number].changes or {}).get(name, 0.0) for name in self._passed[number - 1]])

    def _solved(self, number: int, outcome: Outcome) -> np.ndarray:
        self.solves += 1
        if outcome.solved:
            return outcome.values

        def explain() -> StodolaError:
            error = failure(self.stations[number].model, outcome)
            error.args = (f"At {self.stations[number].label}: {error}",) if number else error.args
            return error

        raise UnsolvedError(explain, number, outcome.condition)

    def measured(self, inputs: np.ndarray, vectors: list[np.ndarray]) -> Trial:
        """Read a solved trial. A load point depends on the varied inputs through the sizes that it holds."""
        own = len(self._sizes)
        values, slopes = self._derivatives[0].function(vectors[0]), self._derivatives[0](vectors[0])
        of_sizes = dict(zip(self._sizes, slopes[len(slopes) - own :], strict=True))
        table = np.column_stack([values, slopes])[: len(values) - own]
        for i, derivatives in enumerate(self._derivatives[1:], 1):
            inner = self._shares(i)[:, None] * np.array([of_sizes[name] for name in self._passed[i - 1]])
            rows = np.column_stack([derivatives.function(vectors[i]), derivatives(vectors[i]) @ inner])
            table[0] += rows[0]
            table = np.vstack([table, rows[1:]])
        if not np.isfinite(table).all():
            row = int(np.flatnonzero(~np.isfinite(table).all(axis=1))[0])
            what = self.rows[row - 1].name if row else "The objective"
            message = f"{what} has no value or no derivative at this design. Choose a quantity that has one."
            raise UnsolvedError(lambda: ConvergenceError(message), 0, None)
        return Trial(inputs, vectors, table[:, 0], _or_unsolved(lambda: self._resizing.chained(table[:, 1:], inputs)))


def _or_unsolved(compute: Callable[[], np.ndarray]) -> np.ndarray:
    try:
        return compute()
    except StodolaError as error:
        refusal = error
        raise UnsolvedError(lambda: refusal, 0, None) from error


def traced(result: Objective, results: SymbolicResults, what: str) -> Expr:
    """A result's name, or a function of the results, as an expression."""
    value = results[result] if isinstance(result, str) else result(results)
    if not isinstance(value, Expr):
        raise SpecificationError(
            f"{what} gives {value!r}. Compute it from its argument, as in lambda r: 0.1 * r['power_net']."
        )
    return value
