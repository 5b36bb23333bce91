"""How a sized plant follows a heat network: where they are joined, which inputs give way, and how low it can go."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import product

import networkx as nx

from ..core.errors import SpecificationError
from ..flowsheet import Design, Flowsheet, LoadCurve, Solution
from ..flowsheet.accounts.views import SolutionView
from ..flowsheet.building.connection import Endpoint
from ..flowsheet.compiling.delivery import usefulness
from ..flowsheet.compiling.layout import Layout
from ..units.parts.inside import (
    heated_ports,
    plays,
)
from ..units.parts.roles import Role


def network_of(design: Solution, way_out: str) -> tuple[str, str]:
    """The streams of supply and return: at the one HeatConsumer, or else around the units that deliver heat."""
    layout = SolutionView(design).layout
    consumers = [name for name, unit in layout.units.items() if plays(unit, Role.CONSUMER)]
    found = [(f"{name}.inlet", f"{name}.outlet") for name in consumers] or _around_suppliers(layout)
    if len(found) != 1:
        raise SpecificationError(
            f"{design.plant.name} has {len(found)} places where a heat network could be joined. {way_out}"
        )
    return found[0]


def _around_suppliers(layout: Layout) -> list[tuple[str, str]]:
    """Each outlet after which the water is heated no more, with each inlet before which it is not heated."""
    flow = nx.DiGraph()
    flow.add_nodes_from(layout.streams)
    for name, unit in layout.units.items():
        if not plays(unit, Role.COOLER):  # it closes the loop
            for entering, leaving in layout.sides(name):
                flow.add_edges_from(product(entering, leaving))
    suppliers = [unit for unit in layout.units.values() if usefulness(unit)]
    ends = [[Endpoint(unit.name, port) for port in heated_ports(unit)] for unit in suppliers]
    inlets, outlets = ({layout.at[end[i]].name: str(end[i]) for end in ends} for i in (0, 1))
    last = [port for name, port in outlets.items() if inlets.keys().isdisjoint({name, *nx.descendants(flow, name)})]
    first = [port for name, port in inlets.items() if outlets.keys().isdisjoint({name, *nx.ancestors(flow, name)})]
    return list(product(last, first))


def _is_input(plant: Flowsheet, name: str) -> bool:
    """Whether it is given off-design."""
    return not isinstance(plant.given(name), Design | None)


def freed_by_heat(plant: Flowsheet, curve: LoadCurve) -> list[str]:
    """The inputs that follow when the heat is given."""
    is_input = curve.quantity != "heat" and _is_input(plant, curve.quantity)
    return [*curve.free, *([curve.quantity] if is_input else [])]


def freed_by_temperatures(plant: Flowsheet, network: Sequence[str]) -> list[str]:
    """The network's flow, if it is an input. It follows when both temperatures are given."""
    return [f"{stream}.m" for stream in network if _is_input(plant, f"{stream}.m")][:1]


def minimum_load_of(design: Solution, curve: LoadCurve) -> float:
    """The heat at the low end of the load curve, over the design heat."""
    if curve.quantity == "heat" or curve.minimum == 0:
        return curve.minimum
    lowest = design.off_design({curve.quantity: curve.minimum * design[curve.quantity]}, free=curve.free)
    return lowest["heat"] / design["heat"]
