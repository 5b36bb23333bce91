"""The names of quantities: "<unit or stream>.<quantity>", or one of the figures of the whole plant."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from ...core.errors import SpecificationError, suggestion
from ...units.parts.quantities import Variable

SUMMARY = {
    "fuel": Variable("fuel power", "kW", low=0),
    "heat": Variable("heat delivered", "kW", low=0),
    "power_gross": Variable("gross power", "kW"),
    "power_net": Variable("net power", "kW"),
    "eta_el": Variable("electrical efficiency, net"),
    "eta_total": Variable("total efficiency, net"),
    "power_to_heat": Variable("power-to-heat ratio, net"),
    "eta_el_gross": Variable("electrical efficiency, gross"),
    "eta_total_gross": Variable("total efficiency, gross"),
    "power_to_heat_gross": Variable("power-to-heat ratio, gross"),
    "cop": Variable("coefficient of performance"),
    "water": Variable("fresh water made", "m³/h", low=0),
    "loss_stack": Variable("flue-gas loss", "kW"),
    "loss_firing": Variable("other losses of firing", "kW"),
    "eta_boiler": Variable("boiler efficiency, by losses"),
}


def is_public(name: str) -> bool:
    """Neither a unit's private unknown, nor a value that is kept from the design point."""
    return not name.rpartition(".")[2].startswith("_") and "._design " not in name


def unknown_owner(name: str, owners: Iterable[str]) -> str:
    owner, dot, _ = name.rpartition(".")
    if not dot:
        return f"'{name}' is not a quantity. Write it as '<unit or stream>.<quantity>'. {suggestion(name, SUMMARY)}"
    return f"There is no unit or stream '{owner}' (in '{name}'). {suggestion(owner, owners)}"


def names_of(names: str | Iterable[str] | None) -> tuple[str, ...]:
    if isinstance(names, Mapping) and any(isinstance(value, tuple | list) for value in names.values()):
        raise SpecificationError(
            f"{names!r} holds a range, which only off_design and sweep take. Give the names alone."
        )
    return (names,) if isinstance(names, str) else () if names is None else tuple(names)
