"""What a user varies and constrains, checked and put into plant units."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...core.errors import SpecificationError
from ...core.wording import worded
from ...units.parts.quantities import valid_range
from ..compiling.layout import Layout
from ..compiling.model import Model
from ..solving.departure import Departure, Free, checked_range
from ..solving.off_design import OffDesign, off_design_of
from ..solving.point import Point
from .search import Box
from .trials import Limit, Objective, bounded

Bounds = Mapping[str, tuple[Any, Any]]
Constraints = Mapping[Any, tuple[Any, Any]]
"""Each key is the name of a result, or a function of the results."""


def objective_of(maximize: Objective | None, minimize: Objective | None, starts: int) -> Objective:
    objective = minimize if maximize is None else maximize
    if (maximize is None) == (minimize is None) or not (isinstance(objective, str) or callable(objective)):
        raise SpecificationError("Give either maximize= or minimize=, as the name of a result or a function of them.")
    if isinstance(starts, bool) or not isinstance(starts, int) or not 1 <= starts <= 100:
        raise SpecificationError(f"starts is {starts!r}. Give a whole number from 1 to 100.")
    return objective


def _ranges(layout: Layout, ranges: Any, what: str) -> dict[str, tuple[Objective, float, float]]:
    """By the name that findings use. A function without one is numbered by its place."""
    if not isinstance(ranges, Mapping):
        raise SpecificationError(f"{what} is {ranges!r}. Give a mapping, such as {{'live.p': (4, 12)}}.")
    found: dict[str, tuple[Objective, float, float]] = {}
    for number, (key, pair) in enumerate(ranges.items(), 1):
        if callable(key) and what != "vary":
            name, unit = getattr(key, "__name__", "<lambda>"), ""
            name = f"constraint {number}" if name == "<lambda>" or name in found or name in ranges else name
        elif isinstance(key, str):
            name, unit = key, layout.variables[layout.resolve(key)].unit
        else:
            raise SpecificationError(f"{what} has the key {key!r}. Give the name of a quantity, such as 'live.p'.")
        if not isinstance(pair, tuple | list) or len(pair) != 2:
            raise SpecificationError(f"{what} has {pair!r} for {name}. Give (low, high), with None for an open end.")
        found[name] = key, *checked_range(pair, unit, name)
    return found


def limits_of(model: Model, station: int, constraints: Constraints | None) -> list[Limit]:
    return [
        bounded(model, station, name, result, bound, is_high)
        for name, (result, *bounds) in _ranges(model.layout, constraints or {}, "subject_to").items()
        for bound, is_high in zip(bounds, (False, True), strict=True)
        if math.isfinite(bound)
    ]


def varied(layout: Layout, vary: Bounds) -> list[str]:
    names = [layout.resolve(name) for name in _ranges(layout, vary, "vary")]
    if not names or len(set(names)) < len(names):
        example = worded("vary={'live.p': (4, 12)}", command="--vary live.p=4:12")
        raise SpecificationError(f"vary must name one or more inputs, each once, as in {example}.")
    return names


def box_of(layout: Layout, vary: Bounds, present: Callable[[str], Any]) -> Box:
    """It starts from the `present` value of each input."""
    rows = []
    for typed, (_, low, high) in _ranges(layout, vary, "vary").items():
        variable, now = layout.variables[layout.resolve(typed)], present(layout.resolve(typed))
        if not math.isfinite(now):
            raise SpecificationError(f"{typed} has no value at this point, so it cannot be varied from here.")
        least = 1e-6 * now if variable.positive else variable.low
        if low > variable.high or high < least:
            raise SpecificationError(
                f"{typed} cannot lie from {low:g} to {high:g}. Give bounds {valid_range(variable)}."
            )
        low, high = max(low, least), min(high, variable.high)
        rows.append((low, high, min(max(now, low), high)))
    return Box(list(vary), *np.array(rows).T)


@dataclass(frozen=True)
class Running:
    """A plant as built, with inputs to vary. `kept` is what else departs from the design."""

    kept: Departure
    problem: OffDesign  # its inputs are the varied ones, then the conditions, then those that are kept
    box: Box
    limits: list[Limit]


def running(
    point: Point,
    design: Point,
    departure: Departure,
    vary: Bounds,
    subject_to: Constraints | None,
    free: Free,
    conditions: tuple[str, ...] = (),
) -> Running:
    layout = design.model.layout
    varied(layout, vary)
    kept = departure.before(design, [*vary, *conditions], free)
    problem = off_design_of(kept.base(design), (*vary, *conditions, *kept.changes), kept.free)
    limits = limits_of(problem.model, 0, subject_to) + limits_of(problem.model, 0, kept.ranges)
    start = (
        point if point.model.setup.controls == problem.model.setup.controls else problem.point(problem.anchor.values)
    )
    return Running(kept, problem, box_of(layout, vary, start.raw), limits)
