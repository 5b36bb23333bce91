"""What a plant predicts at measured operating points, and its exact derivatives by the numbers being fitted."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, cast

import numpy as np

from ...flowsheet import Curve, Design, Flowsheet, Solution
from ...flowsheet.accounts.views import SolutionView
from ...flowsheet.compiling.model import Model, model_of
from ...flowsheet.solving.derivatives import Derivatives, with_inputs
from ...flowsheet.solving.off_design import off_design_model
from ...flowsheet.solving.point import Point
from ...solver.expressions.expression import Expr
from ...solver.function import Function
from ...units.heat_transfer.surface import hot_flow_of
from .fitted_inputs import CurveSlopes, Fitted, curve_with, numbers_of, specifications_for


def _argument(model: Model, name: str, curve: Curve) -> Expr:
    """What a curve follows, before it is divided by its design value."""
    return model.trace.argument(name, curve)[1]


@dataclass(frozen=True)
class Candidate:
    """The plant with one set of values. `base` is the solution that each operating point is solved from."""

    base: Solution
    curves: Mapping[str, Curve]


class _Slopes:
    """Derivatives in a model where each fitted curve's quantity is an input. The curves are then closed around it."""

    def __init__(
        self, model: Model, outputs: Sequence[str], inputs: Sequence[str], curves: Mapping[str, Curve]
    ) -> None:
        self._model, self._outputs, self._inputs = model, len(outputs), len(inputs)
        arguments = [_argument(model, name, curve) for name, curve in curves.items()]
        expressions = [*map(model.trace.expression, outputs), *arguments]
        self._derivatives = Derivatives(model, expressions, [model.slots[name] for name in (*inputs, *curves)])
        self._arguments = Function(model.structure.tape.groups, arguments) if curves else None

    def at(self, point: Point) -> tuple[np.ndarray, np.ndarray]:
        """The derivatives of the outputs and the arguments, by the inputs and the curves' values; and the arguments."""
        vector = point.vector_for(self._model)
        return self._derivatives(vector), self._arguments(vector) if self._arguments else np.zeros(0)

    def closed(
        self, table: np.ndarray, d_inputs: np.ndarray, steepness: np.ndarray, d_curves: np.ndarray
    ) -> np.ndarray:
        """Each curve's value moves by `d_curves`, and by `steepness` times the move of its argument."""
        direct, by_curves = table[:, : self._inputs] @ d_inputs, table[:, self._inputs :]
        if not len(steepness):
            return np.asarray(direct)
        feedback = np.eye(len(steepness)) - steepness[:, None] * by_curves[self._outputs :]
        moves = np.linalg.solve(feedback, d_curves + steepness[:, None] * direct[self._outputs :])
        return np.asarray(direct + by_curves @ moves)


class Predictor:
    """With `as_sized`, the fitted values act off-design alone. Otherwise the design is solved again with them."""

    def __init__(
        self,
        base: Solution,
        fitted: Sequence[Fitted],
        as_sized: bool,
        inputs: Sequence[str],
        outputs: Sequence[str],
        free: tuple[str, ...],
    ) -> None:
        self.base, self.fitted, self.as_sized = base, fitted, as_sized
        self.inputs, self.outputs, self.free = list(inputs), list(outputs), free
        self._view = SolutionView(base)
        self.layout = layout = self._view.layout
        specifications = self._view.specifications
        self._plant = base.plant
        plain = [entry.quantity for entry in fitted if entry.index is None]
        curves: dict[str, Any] = {e.quantity: specifications.given[e.quantity] for e in fitted if e.index is not None}
        self._d_plain = np.eye(len(fitted))[[entry.index is None for entry in fitted]]

        kept = self._view.departure.before(self._view.design, [*inputs, *plain], free)
        held = specifications.held(layout)
        staying = [name for name in plain if as_sized or name in held]
        model = off_design_model(
            layout, specifications, [*inputs, *kept.changes, *staying, *curves], map(layout.resolve, kept.free)
        )
        shared = sorted({symbol.name for symbol in model.trace.given} - {*inputs, *curves})
        self._off_design = _Slopes(model, outputs, plain if as_sized else shared, curves)

        opened = {**specifications.at_design(), **dict.fromkeys(curves, np.nan)}
        at_design = model_of(layout, specifications.setup(opened, False))
        through = ([], []) if as_sized else (shared, plain)
        at_design = with_inputs(at_design, through[1])
        self._design = _Slopes(at_design, *through, curves) if curves or not as_sized else None

    def trial(self, values: np.ndarray) -> Candidate:
        design = self._view.design
        changed = specifications_for(self.fitted, values, design.specifications.given)
        curves = {name: spec for name, spec in changed.items() if isinstance(spec, Curve)}
        if not self.as_sized:
            return Candidate(self._plant.variant(changed).solve(), curves)
        if curves:
            specifications = replace(design.specifications, given={**design.specifications.given, **curves})
            design = Point(design.model, specifications, design.vector, design.exact)
        numbers = {name: spec.value if isinstance(spec, Design) else spec for name, spec in changed.items()}
        numbers = {name: number for name, number in numbers.items() if name not in curves}
        kept = self._view.departure.before(design, numbers)
        return Candidate(
            Solution(design, design, self._plant, replace(kept, changes={**kept.changes, **numbers})), curves
        )

    def solve(self, base: Solution, row: np.ndarray) -> Solution:
        return base.off_design(dict(zip(self.inputs, row.tolist(), strict=True)), free=self.free, exact=False)

    def predictions(self, point: Solution) -> list[float]:
        return SolutionView(point).point.evaluate(self.outputs)

    def jacobians(self, trial: Candidate, points: Sequence[Solution]) -> np.ndarray:
        """For each point, each output's derivative by each fitted number."""
        slopes = [CurveSlopes(curve) for curve in trial.curves.values()]
        relative = np.array([curve.relative for curve in trial.curves.values()], dtype=bool)
        d_inputs, reference, d_reference = (
            self._d_plain,
            np.ones(len(slopes)),
            np.zeros((len(slopes), len(self.fitted))),
        )
        if self._design is not None:
            table, x = self._design.at(SolutionView(trial.base).design)
            reference = np.where(relative & (x != 0), x, 1.0)
            if not self.as_sized:
                steepness, d_curves = self._of_curves(trial, slopes, np.where(relative, 1.0, x))
                total = self._design.closed(table, self._d_plain, steepness * ~relative, d_curves)
                d_inputs, d_x = np.split(total, [len(total) - len(slopes)])
                d_reference = d_x * relative[:, None]
        found = []
        for point in points:
            table, x = self._off_design.at(SolutionView(point).point)
            steepness, d_curves = self._of_curves(trial, slopes, x / reference)
            d_curves -= (steepness * x / reference**2)[:, None] * d_reference
            found.append(self._off_design.closed(table, d_inputs, steepness / reference, d_curves)[: len(self.outputs)])
        return np.array(found)

    def _of_curves(
        self, trial: Candidate, slopes: Sequence[CurveSlopes], x: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        steepness, by_fitted = np.zeros(len(slopes)), np.zeros((len(slopes), len(self.fitted)))
        for i, name in enumerate(trial.curves):
            steepness[i], by_numbers = slopes[i](float(x[i]))
            by_fitted[i] = [by_numbers[e.index] if e.quantity == name else 0.0 for e in self.fitted]
        return steepness, by_fitted

    def calibrated(self, trial: Candidate) -> tuple[Solution, Flowsheet]:
        """The calibrated plant at its design inputs, and a flowsheet that has this point as its design."""
        if not self.as_sized:
            return trial.base, trial.base.plant
        nominal = SolutionView(trial.base.off_design())
        design, point = nominal.design, nominal.point
        changes: dict[str, Any] = {}
        for name, spec in design.specifications.given.items():
            if isinstance(spec, Curve):
                moved = _moved(design, point, partial(_argument, name=name, curve=spec)) if spec.relative else 1.0
                changes[name] = curve_with(spec, numbers_of(spec), 1 / moved)
            elif not np.isclose(value := point.value(name), design.value(name), rtol=1e-10, atol=1e-10):
                changes[name] = Design(value) if isinstance(spec, Design) else value
        plant = self._plant.variant(changes | dict(_shares_of_resistance(design, point)))
        return Solution(point, design, plant, nominal.departure), plant


def _moved(design: Point, point: Point, of: Callable[[Model], Expr]) -> float:
    """A value at the point over that at design."""
    before, after = (Function(at.model.structure.tape.groups, [of(at.model)])(at.vector)[0] for at in (design, point))
    return float(after / before) if before and after else 1.0


def _shares_of_resistance(design: Point, point: Point) -> Iterator[tuple[str, float]]:
    """An exchanger's two sides share its resistance differently at other flows."""
    for name, unit in design.model.trace.units.items():
        if hot_flow_of(unit) is not None:
            share, exponent = point.value(f"{name}.hot_resistance"), point.value(f"{name}.ua_exponent")
            if exponent and 0 < share < 1:
                flow = _moved(design, point, partial(_hot_flow, name))
                moved = share * flow**-exponent * point.value(f"{name}.UA") / point.value(f"{name}.UA_design")
                if abs(moved - share) > 1e-9:
                    yield f"{name}.hot_resistance", moved


def _hot_flow(name: str, model: Model) -> Expr:
    return cast(Expr, hot_flow_of(model.trace.units[name]))
