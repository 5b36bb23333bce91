"""The best design: from what the user asks to a problem for the search, and back."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...core.errors import SpecificationError
from ...core.wording import worded
from ...units.parts.quantities import Design, Variable, checked_number
from ..building.blueprint import Blueprint
from ..compiling.model import Model
from ..compiling.specifications import Specifications
from ..solving.derivatives import with_inputs
from ..solving.design import design_model
from ..solving.off_design import off_design_model
from ..solving.resizing import Resizing, Variant
from ..solving.sweep import column_of
from .question import Bounds, Constraints, box_of, limits_of, objective_of, varied
from .search import Search
from .trials import Limit, Objective, Station, Trial, Trials

MOST_POINTS = 200

_LOAD = Variable("share of the design load", low=0, high=5)  # more was meant in per cent


@dataclass(frozen=True)
class BestDesign:
    """The best design, as the kernel's values for `model`, and as the `specifications` that give it."""

    model: Model
    vector: np.ndarray
    specifications: dict[str, float | Design]
    goal: str
    objective: float
    inputs: dict[str, float]
    binding: dict[str, float]
    solves: int
    warnings: list[str]


def optimize(
    variant: Variant,
    maximize: Objective | None,
    minimize: Objective | None,
    vary: Bounds,
    subject_to: Constraints | None,
    points: Any,
    weights: Sequence[Any] | None,
    free: tuple[str, ...],
    subject_to_points: Constraints | None,
    starts: int,
) -> BestDesign:
    objective = objective_of(maximize, minimize, starts)
    if points is None and (weights is not None or free or subject_to_points):
        raise SpecificationError("weights, free and subject_to_points are for load points. Give points= as well.")
    plant = variant({})
    model, specifications = design_model(plant)
    names = varied(model.layout, vary)
    model = with_inputs(model, names)
    box = box_of(model.layout, vary, specifications.at_design().__getitem__)
    stations = [Station(model, float(points is None))]
    stations += [] if points is None else _load_points(plant, model, specifications, names, points, weights, free)
    limits = [
        limit
        for i, station in enumerate(stations)
        for limit in limits_of(station.model, i, subject_to_points if i else subject_to)
    ]
    trials = Trials(stations, specifications, Resizing(variant, model, specifications, names), objective, limits)
    search = Search(trials, box, -1 if minimize is None else 1)
    goal = objective if isinstance(objective, str) else "objective"
    return _findings(search, search.best(starts), goal if points is None else f"mean {goal}")


def _load_points(
    plant: Blueprint,
    design: Model,
    specifications: Specifications,
    inputs: Sequence[str],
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
    model = with_inputs(model, set(inputs) & dict(model.setup.constants).keys())
    stations = []
    for row in range(count):
        values = {typed: checked_number(kinds[typed], float(columns[typed][row]), typed) for typed in names}
        label = ", ".join(f"{typed} = {value:g}" for typed, value in values.items())
        changes = {names[typed]: value for typed, value in values.items() if typed != "load"}
        factors = {scaled: values["load"]} if scaled else {}
        stations.append(Station(model, shares[row] / shares.sum(), label, changes, factors))
    return stations


def _findings(search: Search, best: Trial, goal: str) -> BestDesign:
    box, stations = search.box, search.trials.stations
    inputs = dict(zip(box.names, best.inputs.tolist(), strict=True))
    model, before = stations[0].model, search.trials.specifications.given
    values = {model.layout.resolve(name): value for name, value in inputs.items()}
    specifications = {name: Design(x) if isinstance(before[name], Design) else x for name, x in values.items()}

    def named(limit: Limit) -> str:
        return f"{limit.name} at {stations[limit.station].label}" if limit.station else limit.name

    limits = search.binding(best)
    ends = zip(box.names, best.inputs.tolist(), box.low, box.high, strict=True)
    binding = {name: value for name, value, low, high in ends if value in (low, high)}
    binding |= {named(limit): limit.bound for limit in limits if limit.bound is not None}
    beyond = [limit.message for limit in limits if limit.bound is None]
    beyond += [str(search.blocked.explain())] if search.blocked else []
    warnings = [
        f"The optimum lies where the plant's solutions end. A design beyond it was refused: {m}" for m in beyond
    ]
    warnings += [
        f"The optimum lies where the {named(limit)} ends. A design beyond it was passed over: {limit.message}"
        for limit in limits
        if limit.check
    ]
    objective, solves = float(best.values[0]), search.trials.solves
    return BestDesign(model, best.vectors[0], specifications, goal, objective, inputs, binding, solves, warnings)
