"""What flows in each stream, as the legend names and colours it."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from itertools import cycle
from typing import NamedTuple

import networkx as nx

from ...flowsheet import Flowsheet, SpecificationError
from ...flowsheet.accounts.views import PlantView
from ...properties import Fluid, Gas
from ...properties.gases.fuels import Fuel, Solid
from ...units.parts.inside import (
    plays,
    ports_of,
)
from ...units.parts.roles import Role


class Medium(NamedTuple):
    name: str
    colour: str
    width: float = 2.0
    dashes: str | None = None


SHAFT = Medium("Shaft", "#4b5563", 4.0)
NO_FLOW = Medium("No flow", "#b4bac2", 1.6)
_UNKNOWN = Medium("Stream", "#4b5563")
_STEAM, _WATER, _OTHER_WATER = "#d62828", "#1d5fd1", "#0fa3b1"
_WORKING = [("#b5179e", "#2b9348"), ("#e5547c", "#5a4fcf"), ("#7b2cbf", "#006d77")]  # as vapour and as liquid
_LIQUIDS = ["#f07f13", "#a44a3f", "#8a9a1b"]
_GASES = ["#7a5c46", "#52616b"]
_SOLID_FUELS = ["#556b2f", "#86a83c", "#b08968"]
_GAS_FUEL, _COAL, _AIR, _ASH = "#8338ec", "#1f2328", "#d4a900", "#9aa0a6"
_WET = 0.005, 0.7  # the vapour fractions between which a stream counts as neither liquid nor vapour


def media(plant: Flowsheet, values: Mapping[str, float]) -> dict[str, Medium]:
    """For each stream. Phases need a solution's values, and fluids a plant that is complete."""
    try:
        fluids = PlantView(plant).layout.fluids
    except SpecificationError:
        return dict.fromkeys(PlantView(plant).connections, _UNKNOWN)
    palettes = cycle(_WORKING), cycle(_LIQUIDS), cycle(_GASES), cycle(_SOLID_FUELS)
    dryness = {stream: _dryness(stream, fluid, values) for stream, fluid in fluids.items()}
    utility = _utility_water(plant, fluids, dryness)
    colours: dict[str, tuple[str, str]] = {"Water": (_STEAM, _WATER)}
    found = {}
    for stream in (name for name in PlantView(plant).connections if name in fluids):
        fluid, x = fluids[stream], dryness[stream]
        name = fluid.name
        if name not in colours:
            colours[name] = next(palettes[0]) if fluid.saturation_range else (_colour(fluid, *palettes[1:]),) * 2
        vapour, liquid = colours[name]
        words = (
            ("Steam", "Water and steam", "Water")
            if name == "Water"
            else [f"{name}, {phase}" for phase in ("vapour", "two-phase", "liquid")]
        )
        if stream in utility:
            found[stream] = Medium(utility[stream], _OTHER_WATER)
        elif math.isnan(x):
            found[stream] = Medium(name, liquid, 3.0 if isinstance(fluid, Gas | Solid) else 2.0)
        elif x >= _WET[1]:
            found[stream] = Medium(words[0], vapour, 2.4)
        else:
            found[stream] = Medium(words[1], liquid, 2.0, "7 3") if x > _WET[0] else Medium(words[2], liquid)
    for name in colours.keys() - {"Water"}:  # a fluid that keeps one phase needs no word for it
        streams = [stream for stream in found if fluids[stream].name == name]
        if len({found[stream] for stream in streams}) == 1:
            found |= {stream: found[stream]._replace(name=name) for stream in streams}
    return found


def _colour(fluid: Fluid, liquids: Iterator[str], gases: Iterator[str], solid_fuels: Iterator[str]) -> str:
    """Of a fluid that does not boil."""
    if isinstance(fluid, Solid) and fluid.name.lower().endswith("coal"):
        return _COAL
    if isinstance(fluid, Solid):
        return next(solid_fuels) if isinstance(fluid, Fuel) else _ASH
    if isinstance(fluid, Gas):
        return _AIR if fluid.name == "Air" else next(gases)
    return _GAS_FUEL if isinstance(fluid, Fuel) else next(liquids)


def _dryness(stream: str, fluid: Fluid, values: Mapping[str, float]) -> float:
    """Above the critical pressure, a fluid counts as vapour when it is above the critical temperature."""
    if not values or fluid.saturation_range is None:
        return math.nan
    if f"{stream}.x" in values:
        return values[f"{stream}.x"]
    highest = fluid.saturation_range[1]
    return float(values[f"{stream}.p"] < highest or values[f"{stream}.T"] > fluid.T_sat(highest))


def _utility_water(plant: Flowsheet, fluids: dict[str, Fluid], dryness: dict[str, float]) -> dict[str, str]:
    """The streams of water circuits that never boil, where they must be told from one that does, with their names."""
    circuits, connections = nx.MultiGraph(), PlantView(plant).connections
    for stream, fluid in fluids.items():
        if fluid.name == "Water":
            ends = connections[stream].source, connections[stream].target
            circuits.add_edge(*((end.unit, ports_of(plant[end.unit])[end.port].side) for end in ends), stream)
    found: dict[str, str] = {}
    for sides in nx.connected_components(circuits):
        streams = [stream for _, _, stream in circuits.edges(sides, keys=True)]
        if all(dryness[stream] <= _WET[0] for stream in streams):
            heats = any(plays(plant[unit], Role.CONSUMER) for unit, _ in sides)
            found |= dict.fromkeys(streams, "Heating water" if heats else "Water, outer circuit")
    return found if len(found) < circuits.number_of_edges() else {}
