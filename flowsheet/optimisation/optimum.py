"""The best design: from what the user asks to a problem for the search, and back."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from ...core.errors import SpecificationError
from ...core.measures import to_plant_units
from ...core.wording import worded
from ...units.parts.quantities import Design, Variable
from ..compiling.model import Model
from ..compiling.specifications import Specifications
from ..solution import Solution
from ..solving.derivatives import with_inputs
from ..solving.off_design import off_design_model
from ..solving.point import Point
from ..solving.sweep import column_of
from .search import Box, Search
from .trials import Limit, Objective, Station, Trial, Trials, bounded

if TYPE_CHECKING:
    import pandas as pd

    from ..plant import Flowsheet

Bounds = Mapping[str, tuple[Any, Any]]

MOST_POINTS = 200

_LOAD = Variable("share of the design load", low=0, high=5)  # more was meant in per cent


class Optimum(Solution):
    """A design solution like any other, with what the search found."""

    objective: float
    """Over load points, their weighted mean."""
    inputs: dict[str, float]
    """The varied inputs."""
    binding: dict[str, float]
    """The bounds and constraints that the optimum lies on, with their values."""
    solves: int
    _goal: str
    _notes: list[str]

    def _findings(self) -> pd.DataFrame:
        """The objective, the varied inputs and the limits that bind."""
        import pandas as pd

        layout = self._design.model.layout
        rows = [(self._goal, self.objective, "objective")]
        rows += [(name, x, "varied" + ", at its bound" * (name in self.binding)) for name, x in self.inputs.items()]
        rows += [(name, x, "limit that binds") for name, x in self.binding.items() if name not in self.inputs]
        plain = [name.removeprefix("mean ").partition(" at ")[0] for name, *_ in rows]
        units = [layout.variables[layout.resolve(name)].unit if name in self else "" for name in plain]
        table = pd.DataFrame(rows, columns=["quantity", "value", "role"]).set_index("quantity")
        return table.assign(unit=units)[["value", "unit", "role"]]

    @property
    def warnings(self) -> list[str]:
        return [*super().warnings, *self._notes]


def optimize(
    plant: Flowsheet,
    maximize: Objective | None,
    minimize: Objective | None,
    vary: Bounds,
    subject_to: Bounds | None,
    points: Any,
    weights: Sequence[Any] | None,
    free: tuple[str, ...],
    subject_to_points: Bounds | None,
    starts: int,
) -> Optimum:
    objective = minimize if maximize is None else maximize
    if (maximize is None) == (minimize is None) or not (isinstance(objective, str) or callable(objective)):
        raise SpecificationError("Give either maximize= or minimize=, as the name of a result or a function of them.")
    if isinstance(starts, bool) or not isinstance(starts, int) or not 1 <= starts <= 100:
        raise SpecificationError(f"starts is {starts!r}. Give a whole number from 1 to 100.")
    if points is None and (weights is not None or free or subject_to_points):
        raise SpecificationError("weights, free and subject_to_points are for load points. Give points= as well.")
    model, specifications = plant._design_model()
    box = _box(model, specifications, vary)
    names = [model.layout.resolve(name) for name in box.names]
    model = with_inputs(model, names)
    stations = [Station(model, float(points is None))]
    stations += [] if points is None else _load_points(plant, model, specifications, names, points, weights, free)
    limits = [
        bounded(station.model, i, name, bound, is_high)
        for i, station in enumerate(stations)
        for name, bounds in _ranges(model, (subject_to_points if i else subject_to) or {}, "subject_to").items()
        for bound, is_high in zip(bounds, (False, True), strict=True)
        if math.isfinite(bound)
    ]
    search = Search(Trials(stations, specifications, names, objective, limits), box, -1 if minimize is None else 1)
    optimum = _optimum(plant, search, search.best(starts))
    optimum._goal = "mean " * (points is not None) + (objective if isinstance(objective, str) else "objective")
    return optimum


def _ranges(model: Model, ranges: Any, what: str) -> dict[str, tuple[float, float]]:
    if not isinstance(ranges, Mapping):
        raise SpecificationError(f"{what} is {ranges!r}. Give a mapping, such as {{'live.p': (4, 12)}}.")
    found = {}
    for name, pair in ranges.items():
        unit = model.layout.variables[model.layout.resolve(name)].unit
        if not isinstance(pair, tuple | list) or len(pair) != 2:
            raise SpecificationError(f"{what} has {pair!r} for {name}. Give (low, high), with None for an open end.")
        low, high = (
            end if bound is None or bound == end else to_plant_units(bound, unit, f"A bound of {name}")
            for bound, end in zip(pair, (-math.inf, math.inf), strict=True)
        )
        if low > high:
            raise SpecificationError(f"The bounds of {name} are {low:g} and {high:g}. Give the low one first.")
        found[name] = low, high
    return found


def _box(model: Model, specifications: Specifications, vary: Bounds) -> Box:
    ranges, rows = _ranges(model, vary, "vary"), []
    names = [model.layout.resolve(name) for name in ranges]
    if not names or len(set(names)) < len(names):
        raise SpecificationError("vary must name one or more inputs, each once, as in vary={'live.p': (4, 12)}.")
    with_inputs(model, names)
    for name, (typed, (low, high)) in zip(names, ranges.items(), strict=True):
        variable: Variable = model.layout.variables[name]
        now: Any = specifications.at_design()[name]
        least = 1e-6 * now if variable.positive else variable.low
        if low > variable.high or high < least:
            raise SpecificationError(f"{typed} cannot lie from {low:g} to {high:g}. Give bounds {variable._valid}.")
        low, high = max(low, least), min(high, variable.high)
        rows.append((low, high, min(max(now, low), high)))
    return Box(list(ranges), *np.array(rows).T)


def _load_points(
    plant: Flowsheet,
    design: Model,
    specifications: Specifications,
    varied: Sequence[str],
    points: Any,
    weights: Iterable[float] | None,
    free: tuple[str, ...],
) -> list[Station]:
    layout, curve = design.layout, plant.load_curve
    if not hasattr(points, "keys") or not len(list(points)):
        raise SpecificationError("points takes columns like a sweep's, such as {'load': [1, 0.7, 0.4]}.")
    if "load" in points and curve is None:
        way_out = worded("Set plant.load_curve, or name inputs in points", file="Add a [load_curve] table")
        raise SpecificationError(f"This plant has no load curve. {way_out}.")
    scaled = layout.resolve(curve.quantity) if curve and "load" in points else None
    names = {typed: scaled if scaled and typed == "load" else layout.resolve(typed) for typed in points}
    kinds = {typed: _LOAD if typed == "load" else layout.variables[n] for typed, n in names.items()}
    columns = {typed: column_of(points[typed], kinds[typed], typed) for typed in names}
    count = len(next(iter(columns.values())))
    shares = np.ones(count) if weights is None else column_of(weights, Variable("weight"), "weights").astype(float)
    if not 0 < count <= MOST_POINTS or any(len(column) != count for column in (shares, *columns.values())):
        raise SpecificationError(f"The columns of points, and weights, must be equally long: 1 to {MOST_POINTS} rows.")
    if not (np.isfinite(shares).all() and (shares >= 0).all() and shares.sum() > 0):
        raise SpecificationError("Give weights that are not negative and not all zero, such as hours in a year.")
    if len(set(names.values())) < len(names):
        raise SpecificationError(f"Two of {', '.join(names)} are the same quantity. Set it once.")
    freed = dict.fromkeys(map(layout.resolve, (*free, *(curve.free if curve and scaled else ()))))
    model = off_design_model(layout, specifications, list(names.values()), freed)
    model = with_inputs(model, set(varied) & dict(model.mode.constants).keys())
    stations = []
    for row in range(count):
        values = {typed: kinds[typed]._number(float(columns[typed][row]), typed) for typed in names}
        label = ", ".join(f"{typed} = {value:g}" for typed, value in values.items())
        changes = {names[typed]: value for typed, value in values.items() if typed != "load"}
        factors = {scaled: values["load"]} if scaled else {}
        stations.append(Station(model, shares[row] / shares.sum(), label, changes, factors))
    return stations


def _optimum(plant: Flowsheet, search: Search, best: Trial) -> Optimum:
    box, stations = search.box, search.trials.stations
    inputs = dict(zip(box.names, best.inputs.tolist(), strict=True))
    model, before = stations[0].model, search.trials.specifications.given
    spelt = {model.layout.resolve(name): name for name in inputs}
    plant = plant.variant(
        {
            name: Design(inputs[typed]) if isinstance(before[name], Design) else inputs[typed]
            for name, typed in spelt.items()
        }
    )
    point = Point(model, plant._design_model()[1], best.vectors[0], False)
    optimum = Optimum(point, point, plant)
    optimum.objective, optimum.inputs, optimum.solves = float(best.values[0]), inputs, search.trials.solves

    def named(limit: Limit) -> str:
        return f"{limit.name} at {stations[limit.station].label}" if limit.station else limit.name

    limits = search.binding(best)
    ends = zip(box.names, best.inputs.tolist(), box.low, box.high, strict=True)
    optimum.binding = {name: value for name, value, low, high in ends if value in (low, high)}
    optimum.binding |= {named(limit): limit.bound for limit in limits if limit.bound is not None}
    beyond = [limit.message for limit in limits if limit.bound is None]
    beyond += [str(search.blocked.explain())] if search.blocked else []
    optimum._notes = [
        f"The optimum lies where the plant's solutions end. A design beyond it was refused: {message}"
        for message in beyond
    ]
    return optimum
