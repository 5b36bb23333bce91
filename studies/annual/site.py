"""A plant at its site: its flowsheet joined to the hours' conditions, and the ways in which it can run in them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from ...core.errors import SpecificationError
from ...flowsheet import Solution
from ..heat_following import freed_by_temperatures
from .conditions import Conditions
from .leeway import Leeway, joint, leeway_in, required_ranges
from .network import Network, keep_it_fixed, most_heat, plant_temperature
from .operation import Operation
from .ways import Way, ways_of


@dataclass(frozen=True, eq=False)
class Site:
    """`capacity` is the most heat at the design's conditions. `served` is what each further consumer gets in a run."""

    operation: Operation
    conditions: Conditions
    network: Network | None
    available: np.ndarray
    ways: list[Way]
    capacity: float
    T_plant: np.ndarray
    served: Mapping[str, np.ndarray]


def site_of(
    design: Solution,
    conditions: Conditions,
    available: np.ndarray,
    network: Network | None,
    leeway: Leeway,
    *,
    ratings: Mapping[str, float] | None = None,
    modes: Mapping[str, np.ndarray | None] | None = None,
    series: bool = True,
    outputs: Iterable[str] = (),
    workers: int = 1,
) -> Site:
    """A further consumer gets its load, up to its rating or else its design heat.

    Each of the `modes` is a choice in every hour; or it has hours of its own, in which it is the only one.
    """
    time, T_plant = conditions.time, np.full(len(conditions.time), np.nan)

    def when(hour: int) -> str:
        return f"{time[hour]:%Y-%m-%d %H:%M}"

    served = {
        name: np.minimum(load, (ratings or {}).get(name, design[f"{name}.heat"]))
        for name, load in conditions.other_loads.items()
    }
    of_consumers = {f"{name}.heat": heat for name, heat in served.items()}
    for name in {"heat", leeway.heat, *of_consumers}.intersection(conditions.inputs):
        raise SpecificationError(f"The dispatch sets {name}, so it cannot be among the inputs. Give it as load.")
    hours = _hours_of(modes or {}, available)
    leeways = {mode: _leeway(design, leeway, mode, served) for mode in hours}
    inputs, capacity = {**conditions.inputs, **of_consumers}, _capacity(design, leeways[None], of_consumers)
    streams, flow = network.streams if network else None, []
    if streams:
        T_plant = plant_temperature(design, streams, conditions, capacity if series else None)
        inputs |= {f"{streams[0]}.T": T_plant, f"{streams[1]}.T": conditions.T_return}
        flow = freed_by_temperatures(design.plant, streams)
    outputs = [*leeways[None].bounds, *outputs]
    operations = [
        Operation(design, replace(own, free=[*own.free, *flow]), inputs, len(time), when, outputs, workers)
        for own in leeways.values()
    ]
    try:
        ways = [way for operation in operations for way in ways_of(operation, hours[operation.leeway.mode])]
    except SpecificationError as error:
        if streams:
            error.args = (f"If the plant cannot follow the network's temperatures, {keep_it_fixed()} {error}",)
        raise
    if streams:
        for way in ways:
            way.high[:] = np.minimum(way.high, most_heat(conditions, T_plant))
            way.possible[way.low > way.high] = False
    return Site(operations[0], conditions, network, available, ways, capacity, T_plant, served)


def _hours_of(modes: Mapping[str, np.ndarray | None], available: np.ndarray) -> dict[str | None, np.ndarray]:
    """Those in which each mode may be used. None stands for the plant as designed."""
    taken = np.any([np.zeros_like(available), *(own for own in modes.values() if own is not None)], axis=0)
    return {mode: available & (~taken if own is None else own) for mode, own in [(None, None), *modes.items()]}


def _leeway(design: Solution, leeway: Leeway, mode: str | None, others: Iterable[str]) -> Leeway:
    leeway = replace(leeway, limits=joint(leeway.limits, required_ranges(design, mode)))
    return leeway if mode is None else leeway_in(design, mode, leeway, others)


def _capacity(design: Solution, leeway: Leeway, of_consumers: Iterable[str]) -> float:
    if leeway.heat is None or not leeway.bounds:
        return leeway.span[1]
    inputs = {name: np.array([design[name]]) for name in of_consumers}
    try:
        ways = ways_of(Operation(design, leeway, inputs, 1, lambda _: "design"), np.ones(1, dtype=bool))
    except SpecificationError:  # it needs the year's inputs too, and if they do not help, the year says so
        ways = []
    return max((float(way.high[0]) for way in ways), default=0) or design[leeway.heat]
