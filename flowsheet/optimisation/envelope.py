"""The operating envelope: from what the user asks to an outline, and back to a table."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from ...core.errors import ConvergenceError, InfeasibleError, SpecificationError
from ..solving.failures import failure
from ..solving.sweep import sweep
from .climb import Aim, Climber, Tag
from .operating import FAR, OperatingRange, Probe
from .outline import GapError, Outline, Vertex
from .question import Running

if TYPE_CHECKING:
    import pandas as pd

NO_SOLUTION = "no solution"
"""What binds where the plant's solutions end, and none of its checks says why."""

_TRIES = 6  # to find a way to run the plant, if no sample is one


def operating_range(plant: Running, results: Sequence[str]) -> OperatingRange:
    model = plant.problem.model
    expressions = [model.trace.expression(model.layout.resolve(name)) for name in results]
    held = list(plant.kept.changes.values())
    space = OperatingRange(plant.problem, plant.box, held, expressions, plant.limits)
    if not space.samples:
        problem, target = plant.problem, np.array([*plant.box.start, *held])
        outcome = model.system.on_branch(problem.anchor, problem.inputs, problem.traced(target))
        if outcome.solved:
            values = model.function(tuple(map(model.layout.resolve, results)))(outcome.values)
            lacking = [name for name, value in zip(results, values, strict=True) if not math.isfinite(value)]
            raise SpecificationError(f"{', '.join(lacking) or 'A constraint'} has no value here. Choose another.")
        raise InfeasibleError(
            f"No point that was tried within vary has a solution. At {_at(space, np.zeros(len(plant.box.names)))}: "
            f"{failure(model, outcome)}"
        )
    return space


def envelope(plant: Running, x: str, y: str, outputs: Sequence[str]) -> pd.DataFrame:
    layout = plant.problem.model.layout
    if not (isinstance(x, str) and isinstance(y, str)) or layout.resolve(x) == layout.resolve(y):
        raise SpecificationError("An envelope takes the names of two results, such as 'heat' and 'power_net'.")
    space = operating_range(plant, (x, y))
    climber = Climber(space)
    try:
        outline = Outline(climber, _way_to_run(climber))
        _require_closed(space, outline.extremes)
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
            f"{state.results[1]:.5g}, with {_at(space, state.at)}. Narrow vary to trace that part by itself."
        )
    return table


def _at(space: OperatingRange, at: np.ndarray) -> str:
    return ", ".join(f"{name} = {x:.6g}" for name, x in zip(space.box.names, space.inputs(at), strict=True))


def _way_to_run(climber: Climber) -> Probe:
    """Any point that keeps all limits. The design point need not."""
    space = climber.space

    def shortfall(state: Probe) -> float:
        return float(np.minimum(-state.margins / space.sizes, 10)[space.broken(state)].sum())

    samples, misses = sorted(space.samples, key=shortfall), []
    if not space.broken(samples[0]).any():
        return samples[0]
    for start in samples[:_TRIES]:
        if summit := climber.climb(Aim(np.zeros(2), np.zeros((0, 2)), np.zeros(0)), start):
            return summit.state
        misses += [start, climber.closest or start]
    closest, first = min(misses, key=shortfall), len(space.limits)
    broken = np.flatnonzero(space.broken(closest))
    missed = []
    for limit, margin in {space.limits[row]: closest.margins[row] for row in broken[broken < first]}.items():
        missed.append(f"{limit.missed_by(margin)}.")
    for row in broken[broken >= first][:1]:
        missed.append(space.model.explain(space.model.conditions[row - first], closest.vector))
    raise InfeasibleError(
        f"The envelope is empty: no point within vary keeps all limits. The closest has {_at(space, closest.at)}. "
        f"There {' '.join(missed)} Loosen subject_to, or widen vary."
    )


def _require_closed(space: OperatingRange, states: Iterable[Probe]) -> None:
    for state in states:
        for name, at in zip(space.box.names, state.at, strict=True):
            if abs(at) > 0.999 * FAR:
                side = "upper" if at > 0 else "lower"
                raise SpecificationError(f"The envelope is open: no limit stops {name}. Give its {side} bound.")


def _table(
    plant: Running, space: OperatingRange, vertices: Sequence[Vertex], x: str, y: str, outputs: Sequence[str]
) -> pd.DataFrame:
    """The points are solved once more as any sweep is, which gives the other outputs and the warnings."""
    _require_closed(space, [vertex.state for vertex in vertices])
    names = list(space.box.names)
    inputs = np.array([space.inputs(vertex.state.at) for vertex in vertices])
    table = sweep(plant.problem.design, dict(zip(names, inputs.T, strict=True)), [x, y, *outputs], plant.kept, 1, None)
    found = np.array([vertex.state.results for vertex in vertices])
    same = np.isclose(table[[x, y]], found, rtol=0, atol=1e-4 * abs(found).max(axis=0) + 1e-9).all(axis=1)
    if not same.all():
        row = int(same.argmin())
        table.attrs["warnings"].append(
            f"At {_at(space, vertices[row].state.at)}, the envelope's point is reached from its neighbours, but not "
            f"straight from the design. {table['reason'][row] or 'The plant has a second steady state there.'}"
        )
        table.loc[~same, [name for name in outputs if name not in names]] = np.nan
        table.loc[~same, [x, y]] = found[~same]
    table = table[list(dict.fromkeys([x, y, *names, *outputs]))].copy()
    table.attrs.pop("controls", None)
    table["binding"] = [", ".join(_named(space, vertex.binding, bounds=False)) for vertex in vertices]
    table["corner"] = [vertex.corner for vertex in vertices]
    table.attrs["edges"] = [", ".join(_named(space, vertex.edge, bounds=True)) for vertex in vertices]
    return table


def _named(space: OperatingRange, tags: Iterable[Tag], bounds: bool) -> list[str]:
    """The inputs first. A check of the plant goes by its unit or stream."""
    box, names = space.box, []
    for kind, number in sorted(tags, key=lambda tag: ({"margin": 1, "wall": 2}.get(tag[0], 0), tag[1])):
        if kind == "wall":
            name, bound, is_high = NO_SOLUTION, None, False
        elif kind != "margin":
            name, bound, is_high = box.names[number], (box.high if kind == "high" else box.low)[number], kind == "high"
        elif number < len(space.limits):
            name, bound, is_high = space.limits[number].name, space.limits[number].bound, space.limits[number].is_high
        else:
            name, bound, is_high = space.model.conditions[number - len(space.limits)].owner or "plant", None, False
        names.append(f"{name} {'≤' if is_high else '≥'} {bound:g}" if bounds and bound is not None else name)
    return list(dict.fromkeys(names))
