"""A plant at its site: its flowsheet joined to the hours' conditions, and the ways in which it can run in them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from ...core.errors import SpecificationError
from ...flowsheet import Solution
from ..heat_following import freed_by_temperatures
from .conditions import Conditions
from .leeway import Leeway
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
    series: bool = True,
    outputs: Iterable[str] = (),
    workers: int = 1,
) -> Site:
    """A further consumer gets its load, up to its rating or else its design heat."""
    time, T_plant = conditions.time, np.full(len(conditions.time), np.nan)
    served = {
        name: np.minimum(load, (ratings or {}).get(name, design[f"{name}.heat"]))
        for name, load in conditions.other_loads.items()
    }
    of_consumers = {f"{name}.heat": heat for name, heat in served.items()}
    for name in {"heat", leeway.heat, *of_consumers}.intersection(conditions.inputs):
        raise SpecificationError(f"The dispatch sets {name}, so it cannot be among the inputs. Give it as load.")
    inputs, capacity = {**conditions.inputs, **of_consumers}, _capacity(design, leeway, of_consumers)
    streams = network.streams if network else None
    if streams:
        T_plant = plant_temperature(design, streams, conditions, capacity if series else None)
        inputs |= {f"{streams[0]}.T": T_plant, f"{streams[1]}.T": conditions.T_return}
        leeway = replace(leeway, free=[*leeway.free, *freed_by_temperatures(design.plant, streams)])
    operation = Operation(design, leeway, inputs, len(time), lambda i: f"{time[i]:%Y-%m-%d %H:%M}", outputs, workers)
    try:
        ways = ways_of(operation, available)
    except SpecificationError as error:
        if streams:
            error.args = (f"If the plant cannot follow the network's temperatures, {keep_it_fixed()} {error}",)
        raise
    if streams:
        for way in ways:
            way.high[:] = np.minimum(way.high, most_heat(conditions, T_plant))
            way.possible[way.low > way.high] = False
    return Site(operation, conditions, network, available, ways, capacity, T_plant, served)


def _capacity(design: Solution, leeway: Leeway, of_consumers: Iterable[str]) -> float:
    if leeway.heat is None or not leeway.bounds:
        return leeway.span[1]
    inputs = {name: np.array([design[name]]) for name in of_consumers}
    try:
        ways = ways_of(Operation(design, leeway, inputs, 1, lambda _: "design"), np.ones(1, dtype=bool))
    except SpecificationError:  # it needs the year's inputs too, and if they do not help, the year says so
        ways = []
    return max((float(way.high[0]) for way in ways), default=0) or design[leeway.heat]
