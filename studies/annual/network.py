"""How the loads of a year meet a plant: whose heat is dispatched, and at which temperatures."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ...core.errors import SpecificationError, UnknownNameError, suggestion
from ...core.wording import option, worded
from ...flowsheet import Solution
from ...flowsheet.accounts.views import SolutionView
from ..heat_following import consumers_of, heat_of, network_of, takes_steam
from .conditions import Conditions

_FAR_ABOVE = 20.0  # K over the design's supply temperature


def keep_it_fixed() -> str:
    return f"keep the design's temperatures with {option('network', 'fixed')}."


@dataclass(frozen=True)
class Network:
    """`heat` is the quantity that the dispatch sets. The `streams`, supply and return, follow the hour's temperatures.

    `consumer` is the one whose load that is, where loads are given by name. The `others` take their own loads first.
    """

    heat: str
    streams: tuple[str, str] | None
    consumer: str | None = None
    others: Sequence[str] = ()
    has_other_heat: bool = False  # for which no load is given
    notes: Sequence[str] = ()


def network_for(
    design: Solution, named: Sequence[str] = (), streams: Sequence[str] | Literal["fixed"] | None = None
) -> Network:
    """`named` are the consumers that have a load of their own. Of them, the first that takes water is the network."""
    consumers = consumers_of(design)
    for name in named:
        if name not in consumers:
            way_out = suggestion(str(name), consumers) if consumers else "It has none, so give one series."
            raise UnknownNameError(f"load names '{name}', which is no HeatConsumer of {design.plant.name}. {way_out}")
    if streams not in (None, "fixed") and (isinstance(streams, str) or len(streams or ()) != 2):
        raise SpecificationError(f"network is {streams!r}. Give the streams as ('supply', 'return'), or 'fixed'.")
    given = None if streams is None or isinstance(streams, str) else (streams[0], streams[1])

    heat, consumer, notes = "heat", None, []
    if named:
        consumer = min(named, key=lambda name: takes_steam(design, f"{name}.inlet"))
        consumer = (given and _at(design, named, given)) or consumer
        heat = f"{consumer}.heat" if len(consumers) > 1 else "heat"
        found = (f"{consumer}.inlet", f"{consumer}.outlet")
    elif given:
        heat = heat_of(design, given)
    elif streams is None:
        by_name = worded("load={'town': ..., 'process': ...}", command="--load town=FILE --load process=FILE")
        found = network_of(
            design,
            f"Say whose each load is, as in {by_name}; name the network's streams in Python, as "
            f"network=('supply', 'return'); or {keep_it_fixed()}",
        )
    elif len(consumers) > 1:
        notes.append(f"The load is that of {' and '.join(consumers)} together.")

    if streams is None and takes_steam(design, found[0]):
        notes.append("The plant delivers steam, so it keeps the temperatures of its design.")
    elif streams is None:
        given = found
    if has_other_heat := heat != "heat" and len(named) < max(len(consumers), 1):
        whose = " and ".join(named) or heat.removesuffix(".heat")
        notes.append(f"The load is that of {whose}. The plant's other heat comes on top, while it runs.")
    return Network(heat, given, consumer, [name for name in named if name != consumer], has_other_heat, notes)


def _at(design: Solution, named: Sequence[str], streams: tuple[str, str]) -> str | None:
    """The consumer between two streams, if just one is."""
    try:
        consumer = heat_of(design, streams).removesuffix(".heat")
    except SpecificationError:
        return None
    return consumer if consumer in named else None


def plant_temperature(
    design: Solution, streams: tuple[str, str], conditions: Conditions, capacity: float | None
) -> np.ndarray:
    """Of the water as it leaves the plant. With a `capacity`, boilers in series finish the heating above it."""
    supply, back = streams
    resolve = SolutionView(design).layout.resolve
    for stream, keyword in ((supply, "T_supply"), (back, "T_return")):
        if resolve(f"{stream}.T") in map(resolve, conditions.inputs):
            raise SpecificationError(f"inputs holds a temperature of the network. Give it as {keyword}.")
    rise = conditions.T_supply - conditions.T_return
    if capacity is not None:  # it takes its design flow, or all the water if that is less
        whole_flow = rise * capacity / np.maximum(conditions.demand, capacity)
        rise = np.minimum(rise, np.maximum(np.ceil(10 * whole_flow) / 10, design[f"{supply}.T"] - design[f"{back}.T"]))
    return np.asarray(conditions.T_return + rise)


def most_heat(conditions: Conditions, T_plant: np.ndarray) -> np.ndarray:
    """Where the boilers finish the heating, the plant cannot heat more water than the network has."""
    share = (T_plant - conditions.T_return) / (conditions.T_supply - conditions.T_return)
    return np.where(share < 1 - 1e-9, (1 + 1e-9) * share * conditions.demand, np.inf)


def too_hot(design: Solution, supply: str, T: np.ndarray) -> list[str]:
    """The flowsheet may solve there, but it knows few of its equipment's limits."""
    T_design = design[f"{supply}.T"]
    if not (far := T_design + _FAR_ABOVE < T).any():
        return []
    return [
        f"In {far.sum():,} hours the plant heats the water more than {_FAR_ABOVE:g} K above its design's "
        f"{T_design:.4g} °C, up to {np.nanmax(T):.4g} °C. Check that it can. Give your network's temperatures, "
        f"or {keep_it_fixed()}"
    ]
