"""The operating envelope: from what the user asks to an outline, and back to a table."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from ...core.errors import ConvergenceError, SpecificationError
from ..solving.sweep import sweep
from .climb import Aim, Climber
from .operating import OperatingRange
from .outline import GapError, Outline, Vertex
from .question import Running
from .stops import limits_named, require_closed, surveyed, way_to_run
from .trials import Limit

if TYPE_CHECKING:
    import pandas as pd

_OPEN = "The envelope is open"


def operating_range(plant: Running, results: Sequence[str]) -> OperatingRange:
    model = plant.problem.model
    expressions = [model.trace.expression(model.layout.resolve(name)) for name in results]
    space = OperatingRange(plant.problem, plant.box, expressions, plant.limits)
    return surveyed(space, list(plant.kept.changes.values()), results)


def envelope(plant: Running, x: str, y: str, outputs: Sequence[str]) -> pd.DataFrame:
    layout = plant.problem.model.layout
    if not (isinstance(x, str) and isinstance(y, str)) or layout.resolve(x) == layout.resolve(y):
        raise SpecificationError("An envelope takes the names of two results, such as 'heat' and 'power_net'.")
    space = operating_range(plant, (x, y))
    climber = Climber(space)
    try:
        outline = Outline(climber, way_to_run(climber))
        require_closed(space, outline.extremes, _OPEN)
        vertices = outline.vertices()
    except GapError as gap:
        a, b = (f"{x} = {end.results[0]:.5g}, {y} = {end.results[1]:.5g}" for end in gap.ends)
        raise ConvergenceError(
            f"The envelope could not be followed from {a} to {b}. The region may lie in separate parts. "
            "Narrow vary to one of them."
        ) from None
    table = _table(plant, space, vertices, x, y, outputs)
    if outline.left_out:
        state = outline.left_out[0]
        table.attrs["warnings"].append(
            f"The plant also runs outside this outline, at {x} = {state.results[0]:.5g} and {y} = "
            f"{state.results[1]:.5g}, with {space.described(state.at)}. Narrow vary to trace that part by itself."
        )
    return table


def _table(
    plant: Running, space: OperatingRange, vertices: Sequence[Vertex], x: str, y: str, outputs: Sequence[str]
) -> pd.DataFrame:
    """The points are solved once more as any sweep is, which gives the other outputs and the warnings."""
    require_closed(space, [vertex.state for vertex in vertices], _OPEN)
    names = list(space.box.names)
    inputs = np.array([space.inputs(vertex.state.at) for vertex in vertices])
    table = sweep(plant.problem.design, dict(zip(names, inputs.T, strict=True)), [x, y, *outputs], plant.kept, 1, None)
    found = np.array([vertex.state.results for vertex in vertices])
    same = np.isclose(table[[x, y]], found, rtol=0, atol=1e-4 * abs(found).max(axis=0) + 1e-9).all(axis=1)
    if not same.all():
        row = int(same.argmin())
        table.attrs["warnings"].append(
            f"At {space.described(vertices[row].state.at)}, the envelope's point is reached from its neighbours, "
            f"but not straight from the design. {table['reason'][row] or 'The plant has a second steady state there.'}"
        )
        table.loc[~same, [name for name in outputs if name not in names]] = np.nan
        table.loc[~same, [x, y]] = found[~same]
    table = table[list(dict.fromkeys([x, y, *names, *outputs]))].copy()
    table.attrs.pop("controls", None)
    table["binding"] = [", ".join(x.name for x in limits_named(space, vertex.binding)) for vertex in vertices]
    table["corner"] = [vertex.corner for vertex in vertices]
    table.attrs["edges"] = [", ".join(map(_with_bound, limits_named(space, vertex.edge))) for vertex in vertices]
    return table


def _with_bound(limit: Limit) -> str:
    return limit.name if limit.bound is None else f"{limit.name} {'≤' if limit.is_high else '≥'} {limit.bound:g}"


def inner_points(plant: Running, x: str, y: str, least: str, pairs: np.ndarray) -> np.ndarray:
    """For each pair of x and y, the result `least` where the plant is run so that it is smallest; or else NaN."""
    space = operating_range(plant, (x, y, least))
    climber = Climber(space)
    known = [state for state in space.samples if not space.breaks_a_check(state)] or [way_to_run(climber)]
    scale = np.diag(1 / np.maximum([*np.ptp(pairs, axis=0), max(abs(state.results[2]) for state in known)], 1e-9))
    found = np.full(len(pairs), np.nan)
    for i, pair in enumerate(pairs):
        aim = Aim(-scale[2], scale[:2], scale[:2, :2] @ pair)
        misses = np.array([state.results for state in known]) @ aim.across.T - aim.levels
        for nearest in np.linalg.norm(misses, axis=1).argsort()[:2]:
            if summit := climber.climb(aim, known[nearest]):
                known.append(summit.state)
                found[i] = summit.state.results[2]
                break
    return found
