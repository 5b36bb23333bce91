"""Which exchangers and engines deliver heat, where the plant has no consumer and the user has not said."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping

from ...core.wording import setting
from ...solver.expressions.checks import Check
from ...units import Condenser, Cooler, GasEngine, HeatExchanger, Sink, Unit
from ..building.connection import Endpoint

Supplier = HeatExchanger | GasEngine

_LUKEWARM = 32.0  # °C; floor heating takes 35


def heated_ports(unit: Supplier) -> tuple[str, str]:
    """The inlet and the outlet of the stream that it heats."""
    return ("coolant_in", "coolant_out") if isinstance(unit, GasEngine) else ("cold_in", "cold_out")


def delivering(units: Mapping[str, Unit], circuits: Mapping[Endpoint, str], of_gas: set[str]) -> set[str]:
    """Those with useful="auto" that heat a network. `circuits` names the circuit at each port.

    A network is what an engine, a condenser or an exchanger with useful=True heats. It is no gas, and no working fluid,
    which some unit takes in as vapour. A loop that only hands its heat on is none; what it heats takes its place.
    """

    def at(unit: Unit, port: str) -> str:
        return circuits[Endpoint(unit.name, port)]

    def heated(unit: Supplier) -> str:
        return at(unit, heated_ports(unit)[0])

    working = {
        at(unit, name) for unit in units.values() for name, port in unit._ports.items() if port.kind.phase == "vapour"
    }
    with_an_end = {at(unit, "inlet") for unit in units.values() if isinstance(unit, Sink | Cooler)}
    suppliers = [unit for unit in units.values() if isinstance(unit, Supplier) and unit.useful]
    reached = {heated(unit) for unit in suppliers if unit.useful is True or isinstance(unit, Condenser | GasEngine)}
    reached -= working | of_gas
    links = [unit for unit in units.values() if isinstance(unit, HeatExchanger) and at(unit, "hot_in") != heated(unit)]
    loops = {at(unit, "hot_in") for unit in links if unit.useful is True or at(unit, "hot_in") not in with_an_end}
    while further := {heated(u) for u in links if u.useful and at(u, "hot_in") in reached & loops} - (
        reached | working | of_gas
    ):
        reached |= further
    networks = reached - loops
    return {
        unit.name
        for unit in suppliers
        if unit.useful == "auto"
        and heated(unit) in networks
        and (isinstance(unit, GasEngine) or at(unit, "hot_in") not in networks)
    }


def too_cold_to_sell(units: Mapping[str, Unit], guessed: Collection[str]) -> Iterator[tuple[str, Check]]:
    """A warning for each condenser that was taken to heat a network, and seems to be on cooling water."""
    if any("heat" in dict(unit.accounts()) for unit in units.values()):
        return
    for name, unit in units.items():
        if name in guessed and isinstance(unit, Condenser):
            message = (
                "its duty counts as delivered heat, though it warms its water to only {T:.3g} °C. "
                f"Give it {setting('useful', False)} if that is waste heat, or {setting('useful', True)} if not."
            )
            yield name, Check(unit.cold_out.T >= _LUKEWARM, message, error=None, T=unit.cold_out.T)
