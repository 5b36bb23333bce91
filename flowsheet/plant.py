"""What users hold: a flowsheet, its solution and its optimum.

Each leads to the others, so they stand together. They only hand the work on to the folders beside this file.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Executor
from typing import TYPE_CHECKING, Any

import numpy as np

from ..core.errors import SpecificationError, UnknownNameError
from ..core.wording import worded
from ..units.parts.quantities import checked_number
from .accounts.results import Results
from .building.instructions import Instructed
from .building.names import names_of
from .optimisation.best_running import Optimiser, best_for_each, of_the_plant
from .optimisation.envelope import envelope, inner_points
from .optimisation.problem import optimize
from .optimisation.question import Bounds, Constraints, Running, objective_of, running
from .optimisation.trials import Objective
from .solving.departure import Departure, Free
from .solving.derivatives import sensitivity
from .solving.design import design_model, solve_design
from .solving.off_design import off_design_model, off_design_of
from .solving.point import Point
from .solving.resizing import design_sensitivity
from .solving.roots import answer
from .solving.sweep import sweep

if TYPE_CHECKING:
    import pandas as pd


class Flowsheet(Instructed):
    """A plant. Add units, connect their ports, and solve."""

    def variant(self, specifications: Mapping[str, Any] | None = None, name: str | None = None) -> Flowsheet:
        """An independent copy, with these specifications changed."""
        other = Flowsheet(name or self.name)
        other.include(self)
        other.load_curve, other._figures, other._last_layout = self.load_curve, dict(self._figures), self._last_layout
        other.positions, other.operating = dict(self.positions), self.operating
        other._modes = dict(self._modes)
        other.set(specifications or {})
        return other

    def check(self, off_design: bool = False) -> None:
        """Raise `SpecificationError` for an open port, a missing fluid or a wrong count of specifications.

        Nothing is solved. With `off_design`, the count is also checked with the sizes held.
        """
        _require_flag(off_design, "off_design")
        model, specifications = design_model(self, solving=False)
        if off_design:
            off_design_model(model.layout, specifications, (), ())

    def solve(self, exact: bool = False) -> Solution:
        """Solve the design point, with no starting values. `exact` finishes on CoolProp instead of its tables."""
        _require_flag(exact, "exact")
        point = solve_design(self, exact)
        return Solution(point, point, self.variant())

    def optimize(
        self,
        *,
        maximize: Objective | None = None,
        minimize: Objective | None = None,
        vary: Bounds,
        subject_to: Constraints | None = None,
        points: Any = None,
        weights: Sequence[Any] | None = None,
        free: str | Iterable[str] = (),
        subject_to_points: Constraints | None = None,
        starts: int = 1,
    ) -> Optimum:
        """The best design. `vary` bounds inputs and `subject_to` bounds results, as (low, high) with None for open.

        The objective is a result's name, or a function such as `lambda r: r["power_net"] - 0.2 * r["cooler.UA"]`.
        With `points` and `free`, as for a sweep, it is the mean over those off-design points, by `weights`; a column
        "load" follows the load curve. The search is local, from the present values and `starts` - 1 other designs.
        """
        found = optimize(
            self.variant,
            maximize,
            minimize,
            vary,
            subject_to,
            points,
            weights,
            names_of(free),
            subject_to_points,
            starts,
        )
        plant = self.variant(found.specifications)
        point = Point(found.model, design_model(plant)[1], found.vector, False)
        best = Optimum(point, point, plant)
        best.objective, best.inputs, best.binding, best.solves = (
            found.objective,
            found.inputs,
            found.binding,
            found.solves,
        )
        best._goal, best._notes = found.goal, found.warnings
        return best


class Solution(Results):
    """Read any quantity as `solution["turbine.power"]`. Later changes to the plant do not affect it."""

    _plant: Flowsheet

    @property
    def plant(self) -> Flowsheet:
        """A copy of the plant, as it was when its design was solved."""
        return self._plant.variant()

    @property
    def design(self) -> Solution:
        """The design point that sized the plant: this solution itself, unless it is off-design."""
        return self if self._point is self._design else Solution(self._design, self._design, self._plant)

    def off_design(
        self,
        changes: Mapping[str, Any] | None = None,
        *,
        free: Free = (),
        mode: str | None = None,
        exact: bool | None = None,
    ) -> Solution:
        """The plant as sized, with other inputs. To give a result, name an input in `free`, or set it to None.

        Where two solutions give that result, the one on the design's branch is returned, with a warning. To choose,
        give the freed input a range, as in free={"air.m": (4000, None)}.

        `mode` names one of the plant's modes. On an off-design solution, the changes add to those that it already has,
        and it stays in its mode unless another is named.
        """
        if not isinstance(changes, Mapping | None) and not hasattr(changes, "items"):
            raise SpecificationError(f"off_design takes a mapping, such as {{'oil_in.T': 265}}, not {changes!r}.")
        _require_flag(exact, "exact")
        asked = {} if changes is None else dict(changes.items())  # type: ignore[union-attr,unused-ignore]
        freed = dict(free) if isinstance(free, Mapping) else dict.fromkeys(names_of(free))
        freed |= {name: freed.get(name) for name, value in asked.items() if value is None}
        asked = {name: value for name, value in asked.items() if value is not None}
        kept = self._departure.switched(self._design, mode).before(self._design, asked, freed)
        asked |= kept.changes
        try:
            problem = off_design_of(kept.base(self._design), tuple(asked), kept.free)
        except SpecificationError as error:
            curve = self._plant.load_curve
            if curve and not isinstance(error, UnknownNameError):
                error.args = (f"{error} Its load curve moves {', '.join(curve.free or [curve.quantity])}.",)
            raise
        numbers = [
            checked_number(variable, value, name)
            for variable, (name, value) in zip(problem.variables, asked.items(), strict=True)
        ]
        point = answer(problem, np.array(numbers), kept.ranges, self._point.exact if exact is None else exact)
        departure = Departure(dict(zip(problem.names, numbers, strict=True)), kept.free, kept.ranges, kept.mode)
        return Solution(point, self._design, self._plant, departure)

    def sweep(
        self,
        inputs: Mapping[str, Any] | pd.DataFrame,
        outputs: str | Iterable[str] | None = None,
        *,
        free: Free = (),
        mode: str | None = None,
        workers: int = 1,
        executor: Executor | None = None,
    ) -> pd.DataFrame:
        """An off-design point for each row of `inputs`: the inputs, the `outputs`, `converged` and `reason`.

        `outputs` are the summary's unless named. A failed point is NaN and spoils no other. `workers` is a number
        of threads; `executor` is any `concurrent.futures` executor. The table's `attrs["warnings"]` lists the warnings.
        """
        return self._sweep(inputs, outputs, free, mode, workers, executor)

    def _sweep(
        self,
        inputs: Mapping[str, Any] | pd.DataFrame,
        outputs: str | Iterable[str] | None,
        free: Free,
        mode: str | None = None,
        workers: int = 1,
        executor: Executor | None = None,
        labels: Mapping[str, np.ndarray] | None = None,
    ) -> pd.DataFrame:
        wanted = list(self._point.model.trace.figures) if outputs is None else names_of(outputs)
        kept = self._departure.switched(self._design, mode).before(
            self._design, inputs if hasattr(inputs, "keys") else (), free
        )
        return sweep(kept.base(self._design), inputs, wanted, kept, workers, executor, labels)

    def sensitivity(self, of: str | Iterable[str], to: str | Iterable[str]) -> pd.DataFrame:
        """Exact derivatives in plant units: a row for each result in `of`, and a column for each input in `to`.

        On a design solution the plant is sized anew for the change. Off-design its sizes are held, and are inputs too.
        """
        if self._point is self._design:
            return design_sensitivity(self._plant.variant, self._point, names_of(of), names_of(to))
        return sensitivity(self._point, names_of(of), names_of(to))

    def curve(
        self,
        loads: Iterable[float] | None = None,
        outputs: str | Iterable[str] | None = None,
        *,
        mode: str | None = None,
    ) -> pd.DataFrame:
        """The part-load curve, as the plant's `load_curve` defines it: a sweep with a first column `load`."""
        definition = self._plant.load_curve
        if definition is None:
            raise SpecificationError(
                "This plant has no load curve. "
                + worded(
                    "Set plant.load_curve = LoadCurve(...), or use sweep().",
                    command="Add a [load_curve] table, or use stodola sweep.",
                )
            )
        fractions = definition.loads() if loads is None else np.array(list(loads), dtype=float)
        inputs = {definition.quantity: fractions * self._design.value(definition.quantity)}
        table = self._sweep(inputs, outputs, definition.free, mode, labels={"load": fractions})
        table.insert(0, "load", fractions)
        return table

    def _running(
        self,
        vary: Bounds | None,
        subject_to: Constraints | None,
        free: Free,
        mode: str | None,
        conditions: tuple[str, ...] = (),
    ) -> Running:
        if vary is None:
            vary, subject_to = self._plant.operating.vary, {**self._plant.operating.subject_to, **(subject_to or {})}
        departure = self._departure.switched(self._design, mode)
        return running(self._point, self._design, departure, vary, subject_to, free, conditions)

    def envelope(
        self,
        x: str,
        y: str,
        *,
        vary: Bounds | None = None,
        subject_to: Constraints | None = None,
        free: Free = (),
        mode: str | None = None,
        outputs: str | Iterable[str] = (),
    ) -> pd.DataFrame:
        """The outline of every pair of x and y that the plant can reach, as built, with a row for each point.

        The rows go clockwise. They hold x, y, the inputs in `vary` and any `outputs`; `binding`, which names the limits
        that a point lies on; and `corner`, which is true where those change. The plant's own checks are limits too.
        Without `vary`, the inputs and limits are those of `plant.operating`.
        """
        table = envelope(self._running(vary, subject_to, free, mode), x, y, names_of(outputs))
        free = free if isinstance(free, Mapping) else table.attrs["free"]
        table.attrs["envelope"] = {"x": x, "y": y, "vary": vary, "subject_to": subject_to, "free": free, "mode": mode}
        return table

    def optimize(
        self,
        *,
        maximize: Objective | None = None,
        minimize: Objective | None = None,
        vary: Bounds | None = None,
        subject_to: Constraints | None = None,
        free: Free = (),
        mode: str | None = None,
        starts: int = 1,
    ) -> Optimum:
        """The best way to run the plant as built: an off-design solution, with the findings of `Flowsheet.optimize`.

        The bounds are sampled, and the search goes on from the best two samples, or the best `starts`.
        """
        objective, plant = objective_of(maximize, minimize, starts), self._running(vary, subject_to, free, mode)
        found = Optimiser(plant, objective, 1 if minimize is None else -1, starts).best()
        solution = self.off_design(found.inputs, free=free, mode=mode)
        best = Optimum(solution._point, self._design, self._plant, solution._departure)
        best.objective, best.inputs, best.binding = found.objective, found.inputs, found.binding
        best.solves, best._notes = found.solves, found.warnings
        best._goal = objective if isinstance(objective, str) else "objective"
        return best

    def optimize_each(
        self,
        conditions: Mapping[str, Any] | pd.DataFrame,
        outputs: str | Iterable[str] | None = None,
        *,
        maximize: Objective | None = None,
        minimize: Objective | None = None,
        vary: Bounds | None = None,
        subject_to: Constraints | None = None,
        free: Free = (),
        mode: str | None = None,
        starts: int = 1,
    ) -> pd.DataFrame:
        """`optimize` for each row of `conditions`: a table like a sweep's, with `objective`, the inputs and `binding`.

        A column that is no quantity of the plant, such as "price", is for the objective to read.
        """
        objective, names = objective_of(maximize, minimize, starts), of_the_plant(conditions)
        plant = self._running(vary, subject_to, free, mode, names)
        extra = [name for name in conditions if name not in names]
        optimiser = Optimiser(plant, objective, 1 if minimize is None else -1, starts, extra)
        wanted = list(self._point.model.trace.figures) if outputs is None else names_of(outputs)
        return best_for_each(plant, optimiser, conditions, wanted)


def within_envelope(solution: Solution, edge: pd.DataFrame, least: str, pairs: np.ndarray) -> np.ndarray:
    """At each pair of an envelope's x and y, the least that a result can be. NaN where the plant cannot run."""
    asked = dict(edge.attrs["envelope"])
    x, y = asked.pop("x"), asked.pop("y")
    return inner_points(solution._running(**asked), x, y, least, pairs)


class Optimum(Solution):
    """A solution like any other, with what the search found."""

    objective: float
    """Over load points, their weighted mean."""
    inputs: dict[str, float]
    """The varied inputs."""
    binding: dict[str, float]
    """The bounds and constraints that the optimum lies on, with their values."""
    solves: int
    _goal: str
    _notes: list[str]

    @property
    def warnings(self) -> list[str]:
        return [*super().warnings, *self._notes]


def findings_table(solution: Optimum) -> pd.DataFrame:
    """The objective, the varied inputs and the limits that bind."""
    import pandas as pd

    layout, inputs, binding = solution._design.model.layout, solution.inputs, solution.binding
    rows = [(solution._goal, solution.objective, "objective")]
    rows += [(name, x, "varied, at its bound" if name in binding else "varied") for name, x in inputs.items()]
    rows += [(name, x, "limit that binds") for name, x in binding.items() if name not in inputs]
    plain = [name.removeprefix("mean ").partition(" at ")[0] for name, *_ in rows]
    units = [layout.variables[layout.resolve(name)].unit if name in solution else "" for name in plain]
    table = pd.DataFrame(rows, columns=["quantity", "value", "role"]).set_index("quantity")
    return table.assign(unit=units)[["value", "unit", "role"]]


def _require_flag(value: Any, name: str) -> None:
    if not isinstance(value, int | np.bool_ | None):
        way_out = " To change inputs first, use plant.variant({...})." if isinstance(value, Mapping) else ""
        raise SpecificationError(f"{name} is {value!r}. Give True or False.{way_out}")
