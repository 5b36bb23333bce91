"""The parts of a plant that a diagram greys."""

from __future__ import annotations

from typing import NamedTuple

from ...flowsheet import Solution
from ...flowsheet.accounts.views import SolutionView
from ...solver.kernel.layout import IDLE
from ...units.parts.idle import least_flow


class Idle(NamedTuple):
    units: frozenset[str] = frozenset()
    lines: frozenset[str] = frozenset()


def idle_parts(solution: Solution) -> Idle:
    """Streams with no flow; units with such a side, or with no duty or power; and the shafts of those units."""
    view = SolutionView(solution)
    if not view.point.is_idle:
        return Idle()
    values, units = solution.values, set()
    for name, flow in zip(view.units, view.numbers([least_flow(unit) for unit in view.units.values()]), strict=True):
        duties = [values[f"{name}.{q}"] for q in ("power", "heat", "fuel_power") if f"{name}.{q}" in values]
        if abs(flow) < IDLE or (duties and not any(duties)):
            units.add(name)
    streams = {name for name in view.layout.streams if values[f"{name}.m"] == 0}
    shafts = {
        name
        for source, target, name in solution.plant.graph.edges(keys=True)
        if name not in view.layout.streams and units & {source, target}
    }
    return Idle(frozenset(units), frozenset(streams | shafts))
