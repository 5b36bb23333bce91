"""The figures of the whole plant."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Mapping

from ...core.errors import SpecificationError, suggestion
from ...properties.gases.fuels import Fuel
from ...properties.gases.gas import Gas
from ...solver.expressions.expression import Expr, wrap
from ...units import Unit
from ...units.parts.inside import (
    is_source,
    plays,
    ports_of,
    stream_ports,
    value_of,
)
from ...units.parts.ports import Port, Shaft
from ...units.parts.roles import Role

_ACCOUNTS = (
    "fuel",
    "heat",
    "power",
    "own_use",
    "heat_input",
    "heat_output",
    "water",
    "loss_stack",
    "loss_firing",
    "unmixing",
)


def plant_figures(units: Collection[Unit], circuits: Mapping[str, str]) -> dict[str, Expr]:
    """Those of SUMMARY that the plant has, from its units while they are traced."""
    totals: dict[str, Expr] = defaultdict(lambda: wrap(0))
    for unit in units:
        for account, value in dict(unit.accounts()).items():
            if account not in _ACCOUNTS:
                raise SpecificationError(f"{unit!r} books to '{account}'. {suggestion(account, _ACCOUNTS)}")
            totals[account] += value
        for port in ports_of(unit).values():
            if isinstance(port.kind, Shaft) and not port.connected:
                totals["power" if port.kind.gives else "own_use"] += value_of(unit, "power")

    figures = {}
    for name, accounts in (("fuel", ("fuel", "heat_input")), ("heat", ("heat", "heat_output")), ("water", ("water",))):
        if kept := [account for account in accounts if account in totals]:
            figures[name] = totals[kept[0]]
    if "power" in totals or "own_use" in totals:
        figures["power_gross"], figures["power_net"] = totals["power"], totals["power"] - totals["own_use"]
    compresses = any(plays(unit, Role.COMPRESSOR) for unit in units)
    generates = not totals["power"].equals(0)
    for suffix, power in (("", totals["power"] - totals["own_use"]), ("_gross", totals["power"])):
        if "fuel" in figures and generates:
            figures[f"eta_el{suffix}"] = power / figures["fuel"]
        if "fuel" in figures and (generates or ("heat" in figures and not suffix)):
            figures[f"eta_total{suffix}"] = (power + figures.get("heat", 0)) / figures["fuel"]
        if "heat" in figures and generates:
            figures[f"power_to_heat{suffix}"] = power / figures["heat"]
    if "heat" in figures and "power_net" in figures and not generates and "fuel" not in totals and compresses:
        figures["cop"] = figures["heat"] / totals["own_use"]
    if "loss_stack" in totals and "fuel" in totals:
        figures |= {loss: totals[loss] for loss in ("loss_stack", "loss_firing")}
    if "loss_stack" in figures and any(plays(unit, Role.BOILER) for unit in units):
        supplied = figures["fuel"] + _heat_credits(units, circuits)
        figures["eta_boiler"] = 1 - (totals["loss_stack"] + totals["loss_firing"]) / supplied
    return figures


def _heat_credits(units: Collection[Unit], circuits: Mapping[str, str]) -> Expr:
    """The heat above 25 °C that air and fuel bring to the fire, but for what they take from the flue gas."""
    fired = {
        circuits[port.stream.name]
        for unit in units
        if plays(unit, Role.STACK) or any(isinstance(port.kind.makes, Gas) for port in stream_ports(unit))
        for port in stream_ports(unit)
        if isinstance(port.fluid, Gas) and "cold" not in port.side and "coolant" not in port.side
    }

    def within(port: Port) -> bool:
        return isinstance(port.fluid, Fuel) or circuits[port.stream.name] in fired

    credit = wrap(0)
    for unit in units:
        ports = stream_ports(unit)
        if plays(unit, Role.EXCHANGER):
            ports = [] if within(ports_of(unit)["hot_in"]) else ports
        elif not (is_source(unit) or plays(unit, Role.HEATER)):
            continue
        credit += sum(port.m * (port.h if port.is_outlet else -port.h) for port in ports if within(port))
    return credit
