"""A plant as a file to read and to edit."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from ...core.errors import SpecificationError, StodolaError, suggestion
from ...properties import Fluid
from ...units import Unit
from ...units.parts.curve import Curve
from ...units.parts.inside import (
    choices_of,
    has_numbered_ports,
    own_attributes,
    ports_of,
    specifications_of,
)
from ...units.parts.quantities import Design, Held, Spec, Variable
from ...units.parts.unit import checked_name
from ..building.connection import Connection, any_stream_variables
from ..building.names import SUMMARY
from ..plant import Flowsheet
from .plant_reading import FREE, HELD, OWN, PLANT, library_types, read_plant
from .stored_fluids import FluidWriter
from .stored_operating import operating_table
from .stored_operation import operation_tables
from .stored_variants import SECTIONS, differences, version_for
from .toml_reading import TomlText, parse_toml
from .toml_writing import Remarked, assignments, table_lines, with_unit, write_text

_LEGEND = f"""\
# A number without a unit is in bar (absolute), °C, K, kg/s, kJ/kg, kW or kW/K, or is a fraction.
# {{ design = ... }} holds at the design point only, and "{FREE}" takes a value or a default away.
"""


def save_plant(
    plant: Flowsheet,
    path: str | os.PathLike[str],
    *,
    variants: Mapping[str, Flowsheet] | None = None,
    descriptions: Mapping[str, str] | None = None,
    overwrite: bool = False,
) -> None:
    """Write a plant file, which stands alone. `variants` are stored as differences, each with its description."""
    if not isinstance(variants, Mapping | None) or not isinstance(descriptions, Mapping | None):
        raise SpecificationError("variants and descriptions are mappings by name, as in variants={'small': plant}.")
    for given in (plant, *(variants or {}).values()):
        if not isinstance(given, Flowsheet):
            raise SpecificationError(
                f"save_plant stores a Flowsheet, not {given!r}. For a solved plant, use save_solution."
            )
    for name in (descriptions or {}).keys() - (variants or {}).keys():
        raise SpecificationError(f"There is no variant '{name}' to describe. {suggestion(str(name), variants or {})}")
    version, text = plant_text(plant, variants or {}, descriptions or {})
    write_text(path, f'{_LEGEND}format = "{PLANT}"\nversion = {version}\n{text}', overwrite)


def plant_text(plant: Flowsheet, variants: Mapping[str, Flowsheet], descriptions: Mapping[str, str]) -> tuple[int, str]:
    """The format's version, and all that follows the first lines. It is read back, so that all that is stored opens."""
    describer = _Describer([plant, *variants.values()])
    tables = describer.tables(plant)
    lines = [*assignments(("name",), plant.name), *_plant_lines(tables)]
    bases: dict[str | None, dict[str, Any]] = {None: tables}
    for name, variant in variants.items():
        own = {"description": " ".join(str(descriptions[name]).split())} if name in descriptions else {}
        if variant.name != f"{plant.name} {checked_name(name, 'variant')}":
            own["name"] = variant.name
        wanted = describer.tables(variant)
        lines += _variant_lines(name, own, wanted, bases)
        bases[name] = wanted
    text = "\n".join(lines) + "\n"

    try:
        document = parse_toml(TomlText("its file", text, Path()))
        for chosen, original in ((None, plant), *variants.items()):
            _require_same(original, read_plant(document, chosen, describer.own.values(), describer.fluids.own))
    except StodolaError as error:
        fault = str(error).partition(", ")[2].partition(", ")[2] if str(error).startswith("its file, ") else error
        raise SpecificationError(f"The plant '{plant.name}' cannot be stored. {fault}") from None
    return version_for(section for tables in bases.values() for section in tables), text


def _plant_lines(tables: Mapping[str, Any]) -> Iterator[str]:
    for section, table in tables.items():
        if SECTIONS[section] == 1:
            yield from table_lines((section,), table)
        else:
            for name, entry in table.items():
                yield from table_lines((section, name), entry)


def _variant_lines(
    name: str, own: Mapping[str, str], wanted: Mapping[str, Any], bases: Mapping[str | None, Mapping[str, Any]]
) -> list[str]:
    """Built on the plant; or on an earlier variant whose every change it shares, where that takes fewer lines."""
    changes = differences(bases[None], wanted)
    shared = [base for base, tables in bases.items() if all(c in changes for c in differences(bases[None], tables))]

    def built_on(base: str | None) -> list[str]:
        lines = list(table_lines(("variants", name), own if base is None else {**own, "base": base}))
        return lines + [line for change in differences(bases[base], wanted) for line in assignments(*change)]

    return min(map(built_on, shared), key=len)


class _Describer:
    """Turns plants into tables, with one set of names for the fluids and the classes of them all."""

    def __init__(self, plants: list[Flowsheet]) -> None:
        named = [c.fluid for plant in plants for c in plant._connections.values() if c.fluid]
        rated = [v for plant in plants for r in plant._ratings.values() for v in r.values() if isinstance(v, Fluid)]
        self.fluids = FluidWriter([*named, *rated])
        self.own: dict[str, type[Unit]] = {}
        self._library = {kind: name for name, kind in library_types().items()}

    def tables(self, plant: Flowsheet) -> dict[str, Any]:
        connections, curve = plant._connections.values(), plant.load_curve
        tables = {
            "plant": _specs(plant._figures, SUMMARY),
            "load_curve": curve and {"quantity": curve.quantity, "free": list(curve.free), "minimum": curve.minimum},
            "fluids": self.fluids.tables,
            "units": {name: self._unit(unit) for name, unit in plant._units.items()},
            "streams": {c.name: self._stream(c) for c in connections if not c.is_shaft},
            "shafts": dict(_shaft(plant, c) for c in connections if c.is_shaft),
            "positions": {str(name): _position(name, place) for name, place in plant.positions.items()},
            **operation_tables(plant, partial(_spec, explained=False), self.fluids),
            "operating": operating_table(plant),
        }
        return {section: table for section, table in tables.items() if table}

    def _unit(self, unit: Unit) -> dict[str, Any]:
        kind = type(unit)
        if kind not in self._library and self.own.setdefault(kind.__name__, kind) is not kind:
            raise SpecificationError(
                f"Two different classes are named {kind.__name__}, and a file tells them apart by name. Rename one."
            )
        given = {name: v if isinstance(v, bool | int | float) else str(v) for name, v in choices_of(unit).items()}
        given |= _specs(specifications_of(unit), unit.variables())
        if "type" in given:
            raise SpecificationError(f"In a file, 'type' names the class of {unit!r}. Rename that quantity or option.")
        count = {"count": unit.count} if has_numbered_ports(kind) else {}
        return {"type": self._library.get(kind, OWN + kind.__name__), **count, **given}

    def _stream(self, stream: Connection) -> dict[str, Any]:
        fluid = {"fluid": self.fluids.name_of(stream.fluid)} if stream.fluid else {}
        given = _specs(stream.specs, any_stream_variables(), explained=False)
        return {"from": str(stream.source), "to": str(stream.target), **fluid, **given}


def _shaft(plant: Flowsheet, shaft: Connection) -> tuple[str, Any]:
    ports = ports_of(plant[shaft.source.unit]).values()
    alone = sum(port.is_shaft and port.is_outlet for port in ports) == 1
    named = shaft.name != str(shaft.source)
    target = {"to": str(shaft.target), "name": shaft.name} if named else str(shaft.target)
    return shaft.source.unit if alone else str(shaft.source), target


def _position(name: str, place: Any) -> list[float]:
    try:
        return [float(number) for number in place]
    except (TypeError, ValueError):
        raise SpecificationError(f"The position of '{name}' is {place!r}. Give (column, row).") from None


def _specs(specs: Mapping[str, Spec], variables: Mapping[str, Variable], explained: bool = True) -> dict[str, Any]:
    return {name: _spec(spec, variables[name], explained) for name, spec in specs.items() if name in variables}


def _spec(spec: Spec, variable: Variable, explained: bool) -> Remarked:
    remarks, unit = ([variable.description] if explained else []), variable.unit
    value: Any = FREE
    if isinstance(spec, Curve):
        value = {"points": spec.points} if spec.points else {"polynomial": spec.polynomial}
        if spec.over:
            value |= {"over": spec.over, "relative": bool(spec.relative)}
    elif isinstance(spec, Held):
        value, unit = HELD, ""
    elif spec is not None:
        value = with_unit(spec.value if isinstance(spec, Design) else spec, unit)
        unit = "" if isinstance(value, str) else unit
        value = {"design": value} if isinstance(spec, Design) else value
    return Remarked(value, ", ".join(remarks + ([unit] if unit and spec is not None else [])))


def _require_same(original: Flowsheet, loaded: Flowsheet) -> None:
    """A class of the user's may keep more than a file can hold."""
    for name, unit in original._units.items():
        kept, restored = _state(unit), _state(loaded[name])
        for key in kept.keys() | restored.keys():
            if repr(kept.get(key)) != repr(restored.get(key)):
                raise SpecificationError(
                    f"A file would lose the '{key}' of {unit!r}. Declare it as a Parameter or an Option."
                )


def _state(unit: Unit) -> dict[str, Any]:
    specs = {name: spec for name, spec in specifications_of(unit).items() if name in unit.variables()}
    return {**own_attributes(unit), "count": unit.count, **specs, **choices_of(unit)}
