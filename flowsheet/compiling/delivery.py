"""Which exchangers and engines deliver heat, where the plant has no consumer and the user has not said."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping

from ...core.wording import setting
from ...solver.expressions.checks import Check
from ...units import Unit
from ...units.parts.inside import (
    choices_of,
    is_sink,
    options_of,
    plays,
    ports_of,
    stream_ports,
)
from ...units.parts.roles import Role
from ..building.connection import Endpoint

_LUKEWARM = 32.0  # °C; floor heating takes 35


def usefulness(unit: Unit) -> bool | str:
    """The option `useful` of an exchanger or an engine. No other unit supplies heat."""
    supplies = plays(unit, Role.EXCHANGER | Role.CONDENSER | Role.ENGINE) and "useful" in options_of(type(unit))
    return choices_of(unit).get("useful", options_of(type(unit))["useful"].default) if supplies else False


def heated_ports(unit: Unit) -> tuple[str, str]:
    """The inlet and the outlet of the stream that an exchanger or an engine heats."""
    return ("coolant_in", "coolant_out") if plays(unit, Role.ENGINE) else ("cold_in", "cold_out")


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


def too_cold_to_sell(units: Mapping[str, Unit], guessed: Collection[str]) -> Iterator[tuple[str, Check]]:
    """A warning for each condenser that was taken to heat a network, and seems to be on cooling water."""
    if any("heat" in dict(unit.accounts()) for unit in units.values()):
        return
    for name, unit in units.items():
        if name in guessed and plays(unit, Role.CONDENSER):
            message = (
                "its duty counts as delivered heat, though it warms its water to only {T:.3g} °C. "
                f"Give it {setting('useful', False)} if that is waste heat, or {setting('useful', True)} if not."
            )
            T = ports_of(unit)["cold_out"].T
            yield name, Check(T >= _LUKEWARM, message, error=None, T=T)
