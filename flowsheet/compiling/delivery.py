"""Which exchangers and engines deliver heat, where the plant has no consumer and the user has not said."""

from __future__ import annotations

from collections.abc import Mapping

from ...units import Unit
from ...units.parts.inside import (
    choices_of,
    heated_ports,
    is_sink,
    options_of,
    plays,
    ports_of,
    stream_ports,
)
from ...units.parts.roles import Role
from ..building.connection import Endpoint


def usefulness(unit: Unit) -> bool | str:
    """The option `useful` of an exchanger or an engine. No other unit supplies heat."""
    supplies = plays(unit, Role.EXCHANGER | Role.CONDENSER | Role.ENGINE) and "useful" in options_of(type(unit))
    return choices_of(unit).get("useful", options_of(type(unit))["useful"].default) if supplies else False


def delivering(units: Mapping[str, Unit], circuits: Mapping[Endpoint, str], of_gas: set[str]) -> set[str]:
    """Those with useful="auto" that heat a network. `circuits` names the circuit at each port.

    A network is what an engine, a condenser or an exchanger with useful=True heats. It is no gas, and no working fluid,
    which some unit takes in as vapour. A loop that only hands its heat on is none; what it heats takes its place.
    """

    def at(unit: Unit, port: str) -> str:
        return circuits[Endpoint(unit.name, port)]

    def heated(unit: Unit) -> str:
        return at(unit, heated_ports(unit)[0])

    working = {
        at(unit, name)
        for unit in units.values()
        for name, port in ports_of(unit).items()
        if port.kind.phase == "vapour"
    }
    with_an_end = {
        at(unit, port.name)
        for unit in units.values()
        if is_sink(unit) or plays(unit, Role.COOLER)
        for port in stream_ports(unit)
    }
    suppliers = [unit for unit in units.values() if usefulness(unit)]
    reached = {
        heated(unit) for unit in suppliers if usefulness(unit) is True or plays(unit, Role.CONDENSER | Role.ENGINE)
    }
    reached -= working | of_gas
    links = [unit for unit in units.values() if plays(unit, Role.EXCHANGER) and at(unit, "hot_in") != heated(unit)]
    loops = {at(unit, "hot_in") for unit in links if usefulness(unit) is True or at(unit, "hot_in") not in with_an_end}
    while further := {heated(u) for u in links if usefulness(u) and at(u, "hot_in") in reached & loops} - (
        reached | working | of_gas
    ):
        reached |= further
    networks = reached - loops
    return {
        unit.name
        for unit in suppliers
        if usefulness(unit) == "auto"
        and heated(unit) in networks
        and (plays(unit, Role.ENGINE) or at(unit, "hot_in") not in networks)
    }
