"""The [fluids] of a plant file, and the names by which its streams call a fluid."""

from __future__ import annotations

import os
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import asdict, dataclass
from itertools import count
from pathlib import PureWindowsPath
from typing import Any

from ...core.errors import SpecificationError, suggestion
from ...core.measures import KELVIN, to_plant_units
from ...properties import FittedFluid, Fluid, Gas, GasFuel, SolidFuel, air, wood
from ...properties.gases.gas import GAS_SPECIES
from ...properties.gases.species import SPECIES
from ...properties.inside import identity_of, recipe_of
from ...properties.registry import by_name, is_path, known_name, linear_liquid, unknown_fluid
from ...properties.sources.fitted import coefficients_of, load_fluid, read_model
from ...units.parts.unit import checked_name
from .stored_variants import REMOVE, folded
from .toml_reading import Entry
from .toml_writing import Remarked, with_unit

_ANALYSIS = ("C", "H", "O", "N", "S", "ash")


@dataclass(frozen=True)
class _FluidKind:
    """Each of `keys` has the unit of its number, or the parts of its composition."""

    make: Callable[..., Fluid]
    keys: Mapping[str, str | tuple[str, ...]]


_KINDS = {
    "air": _FluidKind(air, {"relative_humidity": "", "T": "°C", "p": "bar"}),
    "wood": _FluidKind(wood, {"moisture": "", "ash": "", "lhv": "kJ/kg"}),
    "Gas": _FluidKind(Gas, {"mass": GAS_SPECIES, "mole": GAS_SPECIES}),
    "GasFuel": _FluidKind(GasFuel, {"mass": tuple(SPECIES), "mole": tuple(SPECIES)}),
    "SolidFuel": _FluidKind(SolidFuel, {"dry_mass": _ANALYSIS, "moisture": "", "lhv": "kJ/kg", "lhv_dry": "kJ/kg"}),
}
_LIQUID = {
    "T_range": "[lowest, highest] in °C",
    "cp": "[value at 0 °C, rise for each K] in kJ/(kg K)",
    "rho": "[value at 0 °C, rise for each K] in kg/m³",
}
_KEYS = {
    **{name: tuple(kind.keys) for name, kind in _KINDS.items()},
    "liquid": tuple(_LIQUID),
    "fitted": ("model", "notes"),
    "own": (),
}


class FluidReader:
    """Finds the fluid that a stream names. A fluid is made only when it is used, and then only once."""

    def __init__(self, tables: Mapping[str, Entry], own: Iterable[Fluid]) -> None:
        self._tables, self._own = tables, list(own)
        self._made: dict[str, Fluid] = {}
        for table in tables.values():
            if "type" not in table.table():
                table.table({key: None for keys in (("type", "name"), *_KEYS.values()) for key in keys})
            kind = table.need("type", '"wood"')
            if kind.text() not in _KEYS:
                raise kind.error(f"There is no type of fluid '{kind.value}'. {suggestion(kind.value, _KEYS)}")
            table.table(("type", "name", *_KEYS[kind.value]))

    def named(self, entry: Entry) -> Fluid:
        """One of the file's own fluids; else a fitted fluid's file; else one that comes with stodola."""
        name = entry.text()
        key = name if name in self._tables else next((k for k in self._tables if folded(k) == folded(name)), name)
        if key not in self._made:
            self._made[key] = self._from_table(key) if key in self._tables else self._from_elsewhere(entry)
        return self._made[key]

    def _from_elsewhere(self, entry: Entry) -> Fluid:
        name = entry.text()
        with entry.blamed():
            if not is_path(name):
                if found := by_name(name):
                    return found
                raise unknown_fluid(name, self._tables)
            if PureWindowsPath(name).anchor:
                raise SpecificationError("Give the path from the plant file's folder, so that both can move together.")
            path = entry.source.folder / name.replace("\\", "/")
            if not os.path.isfile(path):
                raise SpecificationError(f"There is no file {path}. The path counts from the plant file's folder.")
            return load_fluid(path)

    def _from_table(self, key: str) -> Fluid:
        table = self._tables[key]
        given = table.table()
        kind, name = given.pop("type").value, given.pop("name").text() if "name" in given else key
        with table.blamed():
            checked_name(name, "fluid")
        if kind == "own":
            return self._passed_in(table, name)
        if kind == "fitted":
            return _read_fitted(table, name)
        if kind == "liquid":
            return _read_liquid(table, name)
        if kind == "SolidFuel":
            table.need("dry_mass", "{ C = 0.5, H = 0.06, O = 0.43, ash = 0.01 }")
        arguments = {key: _read_argument(entry, _KINDS[kind].keys[key]) for key, entry in given.items()}
        with table.blamed():
            made = _KINDS[kind].make(**arguments)
        made.name = name
        return made

    def _passed_in(self, table: Entry, name: str) -> Fluid:
        for candidate in self._own:
            if candidate.name == name:
                return candidate
        raise table.error(
            f"The properties of '{name}' are Python code, which a file never holds. Load the file from Python, and "
            f"pass that back end in fluids=[...]. {suggestion(name, (own.name for own in self._own))}"
        )


def _read_argument(entry: Entry, form: str | tuple[str, ...]) -> Any:
    if isinstance(form, tuple):
        return {part: _read_argument(share, "") for part, share in entry.table(form).items()}
    with entry.blamed():
        return to_plant_units(entry.plain, form, entry.keys[-1])


def _read_liquid(table: Entry, name: str) -> Fluid:
    (low, high), cp, rho = (table.need(key, form).numbers(form, 2) for key, form in _LIQUID.items())
    if not -KELVIN < low < high:
        raise table.value["T_range"].expected(_LIQUID["T_range"])
    for key, (at_zero, slope), least, most in (("cp", cp, 0.05, 20), ("rho", rho, 50, 25_000)):
        if not all(least < at_zero + slope * T < most for T in (low, high)):
            raise table.value[key].expected(f"{_LIQUID[key]}, so that it stays between {least:g} and {most:g}")
    return linear_liquid(name, (low, high), (cp[0], cp[1]), (rho[0], rho[1]))


def _read_fitted(table: Entry, name: str) -> Fluid:
    model = table.need("model", "{ ... }, as it was exported")
    model.table(("T_range", "p_range", "cp", "density", "vapour", "correlations"))
    notes = table.value["notes"].texts() if "notes" in table.value else ()
    try:
        return FittedFluid(read_model({**model.plain, "name": name}), notes=notes)
    except (ValueError, LookupError, TypeError, AttributeError) as error:
        fault = f"it lacks {error}" if isinstance(error, KeyError) else error
        raise model.error(f"This is not a fitted fluid's model ({fault}). Export the plant again.") from None


class FluidWriter:
    """Gives each fluid a name for the streams to use, and a table where the name alone does not say enough."""

    def __init__(self, fluids: Iterable[Fluid]) -> None:
        distinct = {_distinction(fluid): fluid for fluid in fluids}
        self._names = {key: name for key, fluid in distinct.items() if (name := known_name(fluid))}
        self.tables: dict[str, dict[str, Any]] = {}
        self.own: list[Fluid] = []
        taken = {folded(name) for name in (*self._names.values(), REMOVE)}
        for key, fluid in distinct.items():
            if key not in self._names:
                labels = (fluid.name + (f" {number}" if number > 1 else "") for number in count(1))
                label = self._names[key] = next(label for label in labels if folded(label) not in taken)
                taken.add(folded(label))
                kind, content = self._described(fluid)
                self.tables[label] = {"type": kind, **({"name": fluid.name} if label != fluid.name else {}), **content}

    def name_of(self, fluid: Fluid) -> str:
        return self._names[_distinction(fluid)]

    def _described(self, fluid: Fluid) -> tuple[str, dict[str, Any]]:
        if type(fluid) is FittedFluid:
            if recipe := recipe_of(fluid):
                return "liquid", {key: Remarked(list(recipe[1][key]), form) for key, form in _LIQUID.items()}
            model = {key: value for key, value in asdict(coefficients_of(fluid)).items() if value and key != "name"}
            return "fitted", {"model": model, **({"notes": fluid.notes} if fluid.notes else {})}
        if type(fluid) in (Gas, GasFuel, SolidFuel):
            kind, arguments = _recipe(fluid)
            given = {key: value for key, value in arguments.items() if value is not None}
            return kind, {key: _written_argument(value, _KINDS[kind].keys[key]) for key, value in given.items()}
        if any(other.name == fluid.name for other in self.own):
            raise SpecificationError(
                f"Two different back ends are named '{fluid.name}', and a file tells them apart by name. Rename one."
            )
        self.own.append(fluid)
        return "own", {}


def _distinction(fluid: Fluid) -> tuple[type, str, Hashable]:
    return type(fluid), fluid.name, identity_of(fluid)


def _recipe(fluid: Any) -> tuple[str, Mapping[str, Any]]:
    """The way that it was typed, if that still gives this fluid; else what it consists of."""
    recipe = recipe_of(fluid)
    if recipe and identity_of(_KINDS[recipe[0]].make(**recipe[1])) == identity_of(fluid):
        return recipe
    if isinstance(fluid, SolidFuel):
        return "SolidFuel", {"dry_mass": fluid.dry_mass, "moisture": fluid.moisture, "lhv_dry": fluid.lhv_dry}
    return type(fluid).__name__, {"mass": {species: share for species, share in fluid.mass.items() if share > 0}}


def _written_argument(value: Any, form: str | tuple[str, ...]) -> Any:
    if isinstance(form, tuple):
        return {part: _written_argument(share, "") for part, share in value.items()}
    return with_unit(to_plant_units(value, form, "A fluid's value"), form)
