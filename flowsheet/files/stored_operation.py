"""The tables of a plant file that say how it is run: controls, requirements, modes and ratings."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from ...units.parts.quantities import Spec, Variable
from ..building.controls import BOUNDS, Actuator, Control, OperatingMode
from ..plant import Flowsheet
from .stored_fluids import FluidReader, FluidWriter
from .toml_reading import Entry

_OF_A_VALUE = {"design", "points", "polynomial"}
_OF_A_CONTROL = ("limit", "by")
_OF_A_MODE = ("set", "free", "off", "sizes", "controls")
_NO_END = "none"


def read_operation(plant: Flowsheet, tables: Entry, value_of: Callable[[Entry], Any], fluids: FluidReader) -> None:
    """`value_of` reads a number, a curve or a word as a script would give it."""

    def controls(table: Mapping[str, Entry], mode: str | None) -> None:
        for name, entry in named_entries(table, set(_OF_A_CONTROL)):
            quantity, _, bound = name.rpartition(".")
            if bound not in BOUNDS or not entry.is_table:
                raise entry.error(
                    'Name a control after its limit, as in "feed.p.at_least" = { limit = 2.7, by = "pegging.m" }.'
                )
            entry.table(_OF_A_CONTROL)
            limit, by = value_of(entry.need("limit", "2.7")), _actuators(entry.need("by", '"pegging.m"'))
            with entry.blamed():
                plant.control(quantity, **{bound: limit}, by=by, mode=mode)

    controls(tables.part("controls"), None)
    for name, entry in tables.part("requirements").items():
        formula = name if entry.value is True else entry.text()
        with entry.blamed():
            plant.require(formula, name)
    for name, table in tables.part("ratings").items():
        rating = {
            key: fluids.named(entry) if key.endswith(".fluid") else value_of(entry)
            for key, entry in named_entries(table.table(), _OF_A_VALUE)
        }
        with table.blamed():
            plant.rate(name, rating)
    for name, table in tables.part("modes").items():
        given = table.table(_OF_A_MODE)
        changes = {}
        for key, entry in named_entries(table.part("set"), _OF_A_VALUE):
            changes[key] = value_of(entry)
            with entry.blamed():
                plant._quantity(key)
        lists = {key: given[key].texts() for key in ("free", "off", "sizes") if key in given}
        with table.blamed():
            plant.mode(name, changes, **lists)
        controls(table.part("controls"), name)


def named_entries(table: Mapping[str, Entry], own_keys: set[str], before: str = "") -> Iterator[tuple[str, Entry]]:
    """Each entry by its whole name, whether that stands in quotes or TOML has parted it at its dots."""
    for key, entry in table.items():
        if entry.is_table and entry.value and own_keys.isdisjoint(entry.value):
            yield from named_entries(entry.value, own_keys, f"{before}{key}.")
        else:
            yield before + key, entry


def _actuators(by: Entry) -> Any:
    if not by.is_table:
        return by.texts()
    spans = {}
    for name, entry in named_entries(by.table(), set()):
        if not isinstance(entry.value, list) or len(entry.value) != 2:
            raise entry.expected(f'[rest, end], with "{_NO_END}" for no end')
        rest, end = entry.value
        spans[name] = rest, None if str(end).strip().lower() == _NO_END else end
    return spans


def operation_tables(plant: Flowsheet, written: Callable[[Spec, Variable], Any], fluids: FluidWriter) -> dict[str, Any]:
    def value(name: str, spec: Spec) -> Any:
        return written(spec, plant._quantity(name)[1])

    def controls(table: Mapping[str, Control], limits: Mapping[str, Spec]) -> dict[str, Any]:
        return {name: {"limit": value(name, limits[name]), "by": _by(c.actuators)} for name, c in table.items()}

    def mode(given: OperatingMode) -> dict[str, Any]:
        parts = {
            "set": {name: value(name, spec) for name, spec in given.changes.items() if name not in given.controls},
            **{key: list(getattr(given, key)) for key in ("free", "off", "sizes")},
            "controls": controls(given.controls, given.changes),
        }
        return {key: part for key, part in parts.items() if part}

    def rating(unit: str, given: Mapping[str, Any]) -> dict[str, Any]:
        return {
            key: fluids.name_of(spec) if key.endswith(".fluid") else value(f"{unit}.{key}", spec)
            for key, spec in given.items()
        }

    return {
        "controls": controls(plant._controls, plant._figures),
        "requirements": {name: name == formula.text or formula.text for name, formula in plant._requirements.items()},
        "ratings": {unit: rating(unit, given) for unit, given in plant._ratings.items()},
        "modes": {name: mode(given) for name, given in plant._modes.items()},
    }


def _by(actuators: tuple[Actuator, ...]) -> Any:
    if [actuator[1:] for actuator in actuators] == [(0, math.inf)]:
        return actuators[0].name
    return {a.name: [a.rest, _NO_END if a.end == math.inf else a.end] for a in actuators}
