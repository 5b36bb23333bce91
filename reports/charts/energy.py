"""Where a plant's energy goes. Fuels count by their lower heating value, and gases from 25 °C."""

from __future__ import annotations

import contextlib
import math
from collections import Counter, defaultdict
from typing import NamedTuple

import networkx as nx

from ...flowsheet.accounts.views import SolutionView
from ...flowsheet.building.connection import Endpoint
from ...properties import Gas
from ...properties.gases.fuels import Fuel, Solid
from ...properties.gases.species import water_vapour_enthalpy
from ...units import Unit
from ...units.parts.idle import NO_POWER
from ...units.parts.inside import (
    heated_ports,
    plays,
    ports_of,
)
from ...units.parts.ports import Port, Shaft
from ...units.parts.roles import Role

_NOTHING = 1e-7  # of the largest flow


class EnergyNode(NamedTuple):
    """`kind` is "fuel", "power", "heat", "loss" or "circuit". `key` tells apart nodes that have one label."""

    label: str
    kind: str
    key: str = ""


_POWER_IN, _POWER_OUT = EnergyNode("Power", "power", "in"), EnergyNode("Power", "power", "out")


def energy_flows(view: SolutionView) -> nx.DiGraph:
    """A graph without loops, whose edges have `kW`. Heat that a circuit recovers for itself is not in it."""
    circuits = _circuit_nodes(view)
    flows: dict[tuple[EnergyNode, EnergyNode], float] = defaultdict(float)
    crossing: dict[EnergyNode, list[Port]] = defaultdict(list)
    for unit in view.units.values():
        ports = [port for side in view.sides(unit) for port in side]
        if len(ports) == 1:
            crossing[circuits[view.stream(ports[0])]] += ports
            continue
        gains = _gains(view, unit, ports, circuits)
        total = sum(gain for gain in gains.values() if gain > 0)
        for giver, given in gains.items():
            for taker, taken in gains.items():
                if given < 0 < taken:
                    flows[giver, taker] -= given * taken / total
    sold = _sold(view, circuits)
    for circuit, ports in crossing.items():
        for node, leaving in _boundary(view, ports, sold[circuit]).items():
            flows[(circuit, node) if leaving > 0 else (node, circuit)] += abs(leaving)

    graph = nx.DiGraph()
    graph.add_weighted_edges_from(((a, b, kW) for (a, b), kW in flows.items()), weight="kW")
    _cancel_loops(graph, _NOTHING * max(flows.values(), default=0) + (NO_POWER if view.point.is_idle else 1e-9))
    _split_own_use(graph)
    return graph


def _flowing(view: SolutionView, circuit: list[str]) -> list[str]:
    """The streams that have a state; of an idle circuit, any one."""
    return [stream for stream in circuit if view.solution[f"{stream}.m"]] or circuit[:1]


def _circuit_nodes(view: SolutionView) -> dict[str, EnergyNode]:
    fluids, labels = view.layout.fluids, []
    for circuit in view.circuits:
        burns = any(isinstance(fluids[s], Fuel) for s in circuit) and any(isinstance(fluids[s], Gas) for s in circuit)
        name, flowing = fluids[circuit[0]].name, _flowing(view, circuit)
        labels.append(
            "Combustion gas" if burns else "Water and steam" if name == "Water" and view.boils(flowing) else name
        )
    counts = Counter(labels)
    nodes: dict[str, EnergyNode] = {}
    for label, circuit in zip(labels, view.circuits, strict=True):
        hottest = max(
            _flowing(view, circuit), key=lambda stream: (round(view.solution[f"{stream}.T"], 3), "." not in stream)
        )
        nodes |= dict.fromkeys(
            circuit, EnergyNode(f"{label}, circuit of {hottest}" if counts[label] > 1 else label, "circuit", hottest)
        )
    return nodes


def _carried(view: SolutionView, port: Port) -> tuple[float, float]:
    """The chemical and the sensible energy that leave a unit through a port, kW."""
    flow = view.value(port, "m") * (1 if port.is_outlet else -1)
    zero = water_vapour_enthalpy() if port.fluid.name == "Water" else 0.0  # where the water in a gas has its zero
    chemical = view.value(port, "lhv") if isinstance(port.fluid, Fuel) else 0.0
    return flow * chemical, flow * (view.value(port, "h") - zero)


def _gains(
    view: SolutionView, unit: Unit, ports: list[Port], circuits: dict[str, EnergyNode]
) -> dict[EnergyNode, float]:
    """What each circuit, shaft and the surroundings receive from a unit. They add up to zero."""
    gains: dict[EnergyNode, float] = defaultdict(float)
    for port in ports:
        gains[circuits[view.stream(port)]] += sum(_carried(view, port))
    booked = view.books[unit.name]
    gains[_POWER_OUT] += booked.get("power", 0.0)
    gains[_POWER_IN] -= booked.get("own_use", 0.0)
    for port in ports_of(unit).values():
        if isinstance(port.kind, Shaft):
            power = view.solution[f"{unit.name}.power"] * (1 if port.kind.gives else -1)
            shaft = view.layout.at.get(Endpoint(unit.name, port.name))
            open_end = _POWER_OUT if port.kind.gives else _POWER_IN
            gains[_shaft(shaft.target.unit) if shaft else open_end] += power
        elif port.is_shaft:
            gains[_shaft(unit.name)] -= view.numbers([port.power])[0]
    outside = EnergyNode(unit.name, "fuel", "unit")
    gains[outside] = -booked.get("heat_input", 0.0)
    rest = -sum(gains.values())
    if rest < 0:
        gains[outside] += rest
    elif "heat" in booked:
        gains[EnergyNode(f"Heat: {unit.name}", "heat")] = rest
    else:
        gains[EnergyNode(f"{'Rejected' if plays(unit, Role.COOLER) else 'Loss'}: {unit.name}", "loss")] = rest
    return gains


def _shaft(generator: str) -> EnergyNode:
    return EnergyNode(f"Shaft of {generator}", "power")


def _sold(view: SolutionView, circuits: dict[str, EnergyNode]) -> dict[EnergyNode, float]:
    """What the summary counts as heat in each circuit, in a plant that has no consumer."""
    sold: dict[EnergyNode, float] = defaultdict(float)
    if not any("heat" in booked for booked in view.books.values()):
        for name, unit in view.units.items():
            if heat := view.books[name].get("heat_output"):
                outlets = [port for side in view.sides(unit) for port in side if port.is_outlet]
                heated = ports_of(unit).get(heated_ports(unit)[1]) or next(iter(outlets), None)
                if heated:
                    sold[circuits[view.stream(heated)]] += heat
    return sold


def _boundary(view: SolutionView, ports: list[Port], sold: float) -> dict[EnergyNode, float]:
    """What leaves a circuit through its sources and sinks. A fluid that passes through counts by its change.

    Only as much of that is heat as the summary has `sold` in this circuit.
    """
    leaving: dict[EnergyNode, float] = defaultdict(float)
    passing: dict[bool, list[Port]] = defaultdict(list)
    burns = any(isinstance(port.fluid, Fuel) for port in ports)
    warmth = 0.0
    for port in ports:
        chemical, sensible = _carried(view, port)
        if chemical:
            leaving[EnergyNode(f"Fuel: {port.fluid.name}", "fuel", str(port.is_outlet))] -= chemical
        if plays(port.unit, Role.STACK) or (burns and isinstance(port.fluid, Gas) and not port.is_outlet):
            leaving[EnergyNode(f"Flue gas: {port.unit.name}", "loss")] -= sensible
        elif isinstance(port.fluid, Fuel | Solid) or (burns and isinstance(port.fluid, Gas)):
            warmth += sensible
        else:
            passing[isinstance(port.fluid, Gas)].append(port)
    label, kind = ("Air and fuel above 25 °C", "fuel") if warmth > 0 else ("Warming air and fuel to 25 °C", "loss")
    leaving[EnergyNode(label, kind)] = -warmth
    for _, through in sorted(passing.items()):
        ends = ([view.stream(port) for port in through if port.is_outlet == way] for way in (True, False))
        label = " → ".join(", ".join(names) for names in ends if names)
        net = -sum(_carried(view, port)[1] for port in through)
        if net < 0 and not any(port.is_outlet for port in through):  # water condensed from a gas
            label = f"Latent heat: {label}"
        if net > 0:
            heat = net if math.isclose(net, sold, rel_tol=1e-6) else min(net, sold)
            sold -= heat
            leaving[EnergyNode(label, "heat", "streams")] = heat
            leaving[EnergyNode(f"Not sold: {label}", "loss", "streams")] = net - heat
        else:
            leaving[EnergyNode(label, "fuel", "streams")] = net
    return leaving


def _cancel_loops(graph: nx.DiGraph, nothing: float) -> None:
    """Taking the same amount from every edge of a loop leaves each node in balance."""
    with contextlib.suppress(nx.NetworkXNoCycle):
        while True:
            graph.remove_edges_from([(a, b) for a, b, kW in graph.edges(data="kW") if kW <= nothing])
            loop = nx.find_cycle(graph)
            circulating = min(graph.edges[edge]["kW"] for edge in loop)
            for edge in loop:
                graph.edges[edge]["kW"] -= circulating
    graph.remove_nodes_from(list(nx.isolates(graph)))


def _split_own_use(graph: nx.DiGraph) -> None:
    """The power that the plant uses itself is shown leaving on one side and entering on the other."""
    if _POWER_IN not in graph or _POWER_OUT not in graph:
        return
    own, gross = graph.out_degree(_POWER_IN, "kW"), graph.in_degree(_POWER_OUT, "kW")
    names = {_POWER_IN: _POWER_IN._replace(label="Own use"), _POWER_OUT: _POWER_OUT._replace(label="Gross power")}
    if gross > own * (1 - _NOTHING):
        makers = list(graph.predecessors(_POWER_OUT))
        hub = makers[0] if len(makers) == 1 and makers[0].kind == "power" else _POWER_OUT
        if gross > own * (1 + _NOTHING):
            graph.add_edge(hub, EnergyNode("Net power", "power"), kW=gross - own)
        graph.add_edge(hub, EnergyNode("Own use", "power", "out"), kW=own)
        if hub != _POWER_OUT:
            graph.remove_node(_POWER_OUT)
    nx.relabel_nodes(graph, names, copy=False)
