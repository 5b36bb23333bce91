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


def consumers_of(design: Solution) -> list[str]:
    return [name for name, unit in SolutionView(design).layout.units.items() if plays(unit, Role.CONSUMER)]


def network_of(design: Solution, way_out: str) -> tuple[str, str]:
    """The streams of supply and return: at the one HeatConsumer, or else around the units that deliver heat."""
    layout = SolutionView(design).layout
    found = [(f"{name}.inlet", f"{name}.outlet") for name in consumers_of(design)] or _around_suppliers(layout)
    if len(found) != 1:
        raise SpecificationError(
            f"{design.plant.name} has {len(found)} places where a heat network could be joined. {way_out}"
        )
    return found[0]


def _flow(layout: Layout, through_coolers: bool = True) -> nx.DiGraph:
    """Which stream leads to which."""
    flow = nx.DiGraph()
    flow.add_nodes_from(layout.streams)
    for name, unit in layout.units.items():
        if through_coolers or not plays(unit, Role.COOLER):
            for entering, leaving in layout.sides(name):
                flow.add_edges_from(product(entering, leaving))
    return flow


def _stream(layout: Layout, name: str) -> str:
    return layout.resolve(f"{name}.T").removesuffix(".T")


def heat_of(design: Solution, network: Sequence[str]) -> str:
    """The quantity that is the heat of the network between two streams: the plant's, unless some goes elsewhere."""
    layout = SolutionView(design).layout
    supply, back = (_stream(layout, name) for name in network)
    if consumers := consumers_of(design):
        inlets, first, last = dict.fromkeys(consumers, "inlet"), supply, back
    else:
        inlets = {name: heated_ports(unit)[0] for name, unit in layout.units.items() if usefulness(unit)}
        first, last = back, supply
    flow = _flow(layout)
    flow.remove_node(last)
    between = {first, *nx.descendants(flow, first)} if first != last else set()
    on_it = [name for name, port in inlets.items() if layout.at[Endpoint(name, port)].name in between]
    if len(on_it) in (0, len(inlets)):
        return "heat"
    if len(on_it) > 1:
        way_out = "Give each consumer a load of its own" if consumers else "Give the network a HeatConsumer"
        raise SpecificationError(
            f"{' and '.join(on_it)} share the network, but the plant delivers other heat too, so no one quantity is "
            f"the network's heat. {way_out}."
        )
    return f"{on_it[0]}.heat"


def takes_steam(design: Solution, stream: str) -> bool:
    return design[f"{stream}.x"] > 0


def _around_suppliers(layout: Layout) -> list[tuple[str, str]]:
    """Each outlet after which the water is heated no more, with each inlet before which it is not heated."""
    flow = _flow(layout, through_coolers=False)  # they close the loop
    suppliers = [unit for unit in layout.units.values() if usefulness(unit)]
    ends = [[Endpoint(unit.name, port) for port in heated_ports(unit)] for unit in suppliers]
    inlets, outlets = ({layout.at[end[i]].name: str(end[i]) for end in ends} for i in (0, 1))
    last = [port for name, port in outlets.items() if inlets.keys().isdisjoint({name, *nx.descendants(flow, name)})]
    first = [port for name, port in inlets.items() if outlets.keys().isdisjoint({name, *nx.ancestors(flow, name)})]
    return list(product(last, first))


def is_input(plant: Flowsheet, name: str) -> bool:
    """Whether it is given off-design."""
    return not isinstance(plant.given(name), Design | None)


def freed_by_heat(plant: Flowsheet, curve: LoadCurve) -> list[str]:
    """The inputs that follow when the heat is given."""
    moves_itself = curve.quantity != "heat" and is_input(plant, curve.quantity)
    return [*curve.free, *([curve.quantity] if moves_itself else [])]


def freed_by_demand(design: Solution, consumer: str) -> list[str]:
    """The input that says what a consumer takes: its heat, or else a flow on its branch."""
    plant, layout = design.plant, SolutionView(design).layout
    flow = _flow(layout)
    unbranched = nx.Graph((a, b) for a, b in flow.edges if flow.out_degree(a) == flow.in_degree(b) == 1)
    branch = nx.single_source_shortest_path_length(unbranched, _stream(layout, f"{consumer}.inlet"))
    return [name for name in (f"{consumer}.heat", *(f"{stream}.m" for stream in branch)) if is_input(plant, name)][:1]


def freed_by_temperatures(plant: Flowsheet, network: Sequence[str]) -> list[str]:
    """The network's flow, if it is an input. It follows when both temperatures are given."""
    return [f"{stream}.m" for stream in network if is_input(plant, f"{stream}.m")][:1]


def minimum_load_of(design: Solution, curve: LoadCurve) -> float:
    """The heat at the low end of the load curve, over the design heat."""
    if curve.quantity == "heat" or curve.minimum == 0:
        return curve.minimum
    lowest = design.off_design({curve.quantity: curve.minimum * design[curve.quantity]}, free=curve.free)
    return lowest["heat"] / design["heat"]
