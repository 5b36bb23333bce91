"""Fit a plant's inputs, sizes and curves to measured operating points."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from ...core.errors import SpecificationError, StodolaError, suggestion
from ...flowsheet import Curve, Flowsheet, Solution
from ...flowsheet.accounts.views import SolutionView
from ...flowsheet.building.names import names_of
from ...flowsheet.compiling.specifications import sizes
from ...flowsheet.solving.off_design import off_design_model
from ..result import StudyResult
from .estimates import Data, estimate
from .fitted_inputs import Fitted, fitted_inputs, located
from .least_squares import Z_95
from .measurements import Points, half_width, read_points
from .prediction import Predictor

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Calibration(StudyResult):
    """`values` holds the fitted numbers by name, and `undetermined` the names of those that the data cannot fix.

    `solution` is the calibrated plant at its design inputs, to go off-design from. `plant` is its flowsheet.
    """

    values: Mapping[str, float]
    undetermined: Sequence[str]
    solution: Solution
    plant: Flowsheet


def calibrate(
    plant: Flowsheet | Solution,
    measurements: Any,
    *,
    fit: str | Iterable[str] | Mapping[str, Any],
    inputs: str | Iterable[str] = (),
    free: str | Iterable[str] = (),
    bounds: Mapping[str, Any] | None = None,
    uncertainty: Mapping[str, Any] | None = None,
    check: Any = None,
    columns: Mapping[str, str | None] | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Calibration:
    """Change what `fit` names until the plant, off-design, best matches the measurements.

    `measurements` is a DataFrame or a CSV or Excel file with a row for each point, its columns named like
    "live.T [°C]" or renamed by `columns`. Those that are inputs off-design, or named in `inputs`, set the point; the
    others are to be matched. `fit` may map names to starting values. `uncertainty` holds 95 % half-widths by column;
    without one, a column is weighted by its own scatter. `check` holds more points, which are only predicted.

    A flowsheet is designed anew for each trial. A solution, or a fit of any size, keeps the equipment as it is sized.
    """
    base, fitted, as_sized = _prepared(plant, fit, _mapping(bounds, "bounds"))
    layout = SolutionView(base).layout
    read = partial(
        read_points,
        layout=layout,
        renamed=_mapping(columns, "columns"),
        sheet=sheet,
        decimal=decimal,
        encoding=encoding,
    )
    freed = tuple(map(layout.resolve, names_of(free)))
    points = _on_inputs(base, read(measurements), freed)
    given, outputs = _roles(base, points, fitted, names_of(inputs), freed)
    predictor = Predictor(base, fitted, as_sized, given, outputs, freed)
    everything = _data(points, predictor, _mapping(uncertainty, "uncertainty"))
    warnings = [*points.notes]
    if check is not None:
        spare = _on_inputs(base, read(check), freed)
        warnings += [note for note in spare.notes if note not in warnings]
        checked = _data(spare, predictor, {})

    start = values = np.array([entry.start for entry in fitted])
    before, failures = _predicted(predictor, predictor.trial(start).base, everything)
    usable = np.flatnonzero(everything.present.any(axis=1)).tolist()
    if failures.keys() >= set(usable):
        first = failures[usable[0]]
        raise type(first)(f"No point can be solved with the starting values. The first: {first}")
    used: list[int] = []
    while len(solvable := [i for i in usable if i not in failures]) > len(used):
        used = solvable  # points that fail at the start may come within reach as the fit improves
        estimates = estimate(predictor, everything.rows(used), start, values)
        values = estimates.best.values
        trial = predictor.trial(values)
        after, failures = _predicted(predictor, trial.base, everything)
    warnings += _left_out(everything, failures)

    solution, calibrated = predictor.calibrated(trial)
    summary = {"points": len(used), "parameters": len(fitted), "degrees_of_freedom": estimates.freedom}
    tables = {
        "parameters": estimates.table(predictor),
        "errors": _errors(predictor, everything, after, before),
        "residuals": _residuals(predictor, everything, after),
        "correlation": estimates.correlation([entry.name for entry in fitted]),
    }
    warnings += estimates.warnings(predictor)
    warnings += _misfits(tables["errors"], everything)
    if as_sized:
        warnings += _departure(predictor, calibrated, estimates.data, after[used])
    if check is not None:
        predicted, failures = _predicted(predictor, trial.base, checked)
        tables |= {"check errors": _errors(predictor, checked, predicted)}
        tables |= {"check residuals": _residuals(predictor, checked, predicted)}
        summary["check_points"] = len(checked.labels) - len(failures)
        warnings += _left_out(checked, failures, " of the check")
    return Calibration(
        f"Calibration of {layout.name}",
        {**summary, **estimates.test},
        tables,
        warnings,
        values={entry.name: float(value) for entry, value in zip(fitted, values, strict=True)},
        undetermined=[entry.name for entry, lost in zip(fitted, estimates.undetermined, strict=True) if lost],
        solution=solution,
        plant=calibrated,
    )


def _mapping(given: Any, name: str) -> Mapping[str, Any]:
    if not isinstance(given, Mapping | None):
        raise SpecificationError(f"{name} is {given!r}. Give a mapping by name, such as {{'live.T': ...}}.")
    return given or {}


def _prepared(plant: Any, fit: Any, bounds: Mapping[str, Any]) -> tuple[Solution, list[Fitted], bool]:
    """The solved plant, what is fitted, and whether the equipment stays as it is sized."""
    if not isinstance(plant, Flowsheet | Solution):
        raise SpecificationError(f"calibrate() takes a Flowsheet or its solution, not {plant!r}.")
    starts = (
        dict(fit) if isinstance(fit, Mapping) else dict.fromkeys(names_of(fit) if isinstance(fit, Iterable) else ())
    )
    if not starts:
        raise SpecificationError("Name what to fit, as in fit=['turbine.eta_s'].")
    as_sized = isinstance(plant, Solution)
    if curves := {name: start for name, start in starts.items() if isinstance(start, Curve)}:
        plant = (plant.plant if isinstance(plant, Solution) else plant).variant(curves)
        starts |= dict.fromkeys(curves)
    base = plant if isinstance(plant, Solution) else plant.solve()
    layout, given = SolutionView(base).layout, SolutionView(base).specifications.given
    as_sized |= any(located(layout, name)[0] in sizes(layout).keys() - given.keys() for name in starts)
    return base, fitted_inputs(SolutionView(base).design, starts, bounds, as_sized), as_sized


def _on_inputs(base: Solution, points: Points, free: tuple[str, ...]) -> Points:
    """A flow or a pressure that is measured further along a line stands for the input that it equals."""
    view = SolutionView(base)
    layout, specifications = view.layout, view.specifications
    try:
        model = off_design_model(layout, specifications, (), ())
    except SpecificationError:  # the plant is well posed only with the fit's own inputs and freed ones
        model = view.design.model
    columns = dict(points.columns)
    for name in points.columns:
        if (slot := model.slots.get(name)) in model.structure.given:
            same = model.names[slot]
            if same in specifications.held(layout) and same not in columns and same not in free:
                columns[same] = columns.pop(name)
    return replace(points, columns=columns)


def _roles(
    base: Solution, points: Points, fitted: Sequence[Fitted], inputs: Sequence[str], free: tuple[str, ...]
) -> tuple[list[str], list[str]]:
    """The columns that set a point, and those that are to be matched."""
    view = SolutionView(base)
    layout, specifications = view.layout, view.specifications
    named = [layout.resolve(name) for name in inputs]
    for name in named:
        if name not in points.columns:
            raise SpecificationError(f"{name} is in inputs, but has no column. {suggestion(name, points.columns)}")
    held = {name for name, spec in specifications.held(layout).items() if not isinstance(spec, Curve)}
    held = {*held, *sizes(layout), *view.departure.changes} - {*free, *map(layout.resolve, view.departure.free)}
    quantities = {entry.quantity for entry in fitted}
    for name in quantities.intersection([*named, *free]):
        raise SpecificationError(f"{name} is fitted, so it can be neither an input nor freed. Name it once.")
    given = [name for name in points.columns if name in named or name in held - quantities]
    if len(given) == len(points.columns):
        raise SpecificationError(
            f"Every column is an input of the plant ({', '.join(given)}), so there is nothing to match. "
            "Add a column for a result, such as a power."
        )
    return given, [name for name in points.columns if name not in given]


def _data(points: Points, predictor: Predictor, uncertainty: Mapping[str, Any]) -> Data:
    layout, count = predictor.layout, len(points.labels)
    for name in predictor.inputs:
        if name not in points.columns:
            raise SpecificationError(f"The points to check have no column for the input {name}. Add it.")
    inputs, measured = (
        np.array([points.columns.get(name, np.full(count, np.nan)) for name in names]).reshape(len(names), count).T
        for names in (predictor.inputs, predictor.outputs)
    )
    if not np.isfinite(measured).any():
        raise SpecificationError(f"There is no measured value of {' or '.join(predictor.outputs)}. Add some points.")
    widths = {layout.resolve(name): width for name, width in uncertainty.items()}
    for name in widths.keys() - set(predictor.outputs):
        fault = "is an input, which counts as exact" if name in predictor.inputs else "has no column"
        raise SpecificationError(f"{name} has an uncertainty, but {fault}. {suggestion(name, predictor.outputs)}")
    sigma = np.empty_like(measured)
    for j, name in enumerate(predictor.outputs):
        unit, values = layout.variables[name].unit, measured[:, j]
        if name in widths:
            sigma[:, j] = half_width(widths[name], values - points.zeros.get(name, 0), unit, name) / Z_95
        else:  # a first guess
            size = np.abs(values[np.isfinite(values)])
            sigma[:, j] = 1.0 if unit in ("°C", "K") or not size.any() else 0.01 * size.mean()
    known = np.array([name in widths for name in predictor.outputs])
    return Data(points.labels, points.label, inputs, measured, sigma, known)


def _predicted(predictor: Predictor, base: Solution, data: Data) -> tuple[np.ndarray, dict[int, StodolaError]]:
    predicted, failures = np.full(data.measured.shape, np.nan), {}
    for i, row in enumerate(data.inputs):
        try:
            if gaps := [name for name, value in zip(predictor.inputs, row, strict=True) if math.isnan(value)]:
                raise SpecificationError(f"It has no value for {', '.join(gaps)}.")
            values = predictor.predictions(predictor.solve(base, row))
            for name, value, wanted in zip(predictor.outputs, values, data.present[i], strict=True):
                if wanted and not math.isfinite(value):
                    raise SpecificationError(f"{name} has no meaning there. Leave that column out.")
            predicted[i] = values
        except StodolaError as error:
            failures[i] = error
    return predicted, failures


def _left_out(data: Data, failures: Mapping[int, StodolaError], of: str = "") -> list[str]:
    listed = [f"{data.label.capitalize()} {data.labels[i]}{of} is left out. {error}" for i, error in failures.items()]
    return listed[:5] + (
        [f"So are {len(listed) - 5} more, which the residuals show as empty."] if len(listed) > 5 else []
    )


def _errors(predictor: Predictor, data: Data, after: np.ndarray, before: np.ndarray | None = None) -> pd.DataFrame:
    """For each measured quantity, the errors of the prediction in its own unit."""
    import pandas as pd

    measured = pd.DataFrame(data.measured, columns=pd.Index(predictor.outputs, name="quantity"))
    errors = after - measured
    units = pd.Series([predictor.layout.variables[name].unit for name in measured], measured.columns)
    percent = (100 * errors / measured.where(measured != 0)).abs().mean().where(units != "°C")
    columns = {"unit": units.replace("°C", "K"), "points": errors.count(), "bias": errors.mean()}
    if before is not None:
        columns["rms_at_start"] = ((before - measured) ** 2).mean() ** 0.5
    columns |= {"rms": (errors**2).mean() ** 0.5, "largest": errors.abs().max(), "mean_error_percent": percent}
    return pd.DataFrame(columns)


def _misfits(errors: pd.DataFrame, data: Data) -> Iterator[str]:
    """Noise alone leaves five errors so nearly equal in one column of 250, and more errors far less often."""
    for row, measured in zip(errors.itertuples(), data.measured.T, strict=True):
        if row.mean_error_percent > 50:
            yield f"{row.Index} is still off by more than half. Check the unit of its column, and the model."
        elif row.points >= 5 and abs(row.bias) > max(0.95 * row.rms, 1e-4 * np.nanmean(np.abs(measured))):
            amount = f"{abs(row.bias):.3g} {row.unit}".strip()
            yield (
                f"{row.Index} is predicted about {amount} too {'high' if row.bias > 0 else 'low'} at every point, so "
                "the fitted values may be off beyond their intervals. Check its sensor, or fit what it depends on."
            )


def _residuals(predictor: Predictor, data: Data, predicted: np.ndarray) -> pd.DataFrame:
    import pandas as pd

    variables = predictor.layout.variables
    columns = dict(zip(predictor.inputs, data.inputs.T, strict=True))
    units = {name: variables[name].unit for name in predictor.inputs}
    for name, measured, computed in zip(predictor.outputs, data.measured.T, predicted.T, strict=True):
        unit = variables[name].unit
        columns |= {f"{name} measured": measured, f"{name} predicted": computed, f"{name} error": computed - measured}
        units |= {f"{name} measured": unit, f"{name} predicted": unit, f"{name} error": unit.replace("°C", "K")}
    table = pd.DataFrame(columns, index=pd.Index(data.labels, name=data.label, tupleize_cols=False))
    table.attrs["units"] = units
    return table


def _departure(predictor: Predictor, plant: Flowsheet, data: Data, fit: np.ndarray) -> list[str]:
    """The flowsheet has another design point than the fit had, which a part-load law may notice."""
    way_out = "For exact results, go off-design from the calibration's `solution`."
    try:
        design = plant.solve()
    except StodolaError as error:
        return [f"The calibrated flowsheet does not solve at design. {error} {way_out}"]
    quantities = {entry.quantity for entry in predictor.fitted}
    point, base = SolutionView(design).point, SolutionView(predictor.base)
    kept = base.departure.before(base.design, quantities)
    again = _predicted(predictor, Solution(point, point, plant, kept), data)[0]
    gap = np.nan_to_num(np.abs(again - fit), nan=np.inf)[data.present]
    allowed = np.maximum(0.3 * data.sigma, 1e-4 * np.abs(fit))[data.present]
    if (gap <= allowed).all():
        return []
    worst = int(np.argmax(gap / allowed))
    name = predictor.outputs[data.column_of_each[worst]]
    return [
        f"The calibrated flowsheet has a new design point, and misses the fit by {gap[worst]:.3g} in {name}. {way_out}"
    ]
