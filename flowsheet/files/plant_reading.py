"""A plant from its file. The file holds only data: every type and fluid that it names is looked up in a table."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from typing import Any

from ... import units as library
from ...core.errors import SpecificationError, UnknownNameError, suggestion
from ...core.measures import to_plant_units
from ...core.wording import Interface, worded_for
from ...properties import Backend, Fluid, fluid
from ...units import Unit
from ...units.parts.curve import Curve
from ...units.parts.inside import (
    has_numbered_ports,
    options_of,
    ports_of,
)
from ...units.parts.ports import Port
from ...units.parts.quantities import Design, Held
from ...units.parts.stream import STATE
from ..building.connection import Endpoint, any_stream_variables
from ..building.load_curve import LoadCurve
from ..building.names import SUMMARY
from ..plant import Flowsheet
from .stored_fluids import FluidReader
from .stored_operating import read_operating
from .stored_operation import read_operation
from .stored_variants import SECTIONS, find_variant, variants_of, with_variant
from .toml_reading import Entry, read_toml

PLANT, SOLUTION = "stodola-plant", "stodola-solution"
NEWEST = {PLANT: 2, SOLUTION: 2}  # a file is written in the oldest version that holds it
FREE, HELD = "free", "held"
OWN = "own."  # before the type of a unit that the caller supplies, so that no later library unit can take its place

_KEYS = {
    PLANT: ("format", "version", "name", *SECTIONS, "variants"),
    SOLUTION: ("format", "version", "saved_by", "checksum", "name", *SECTIONS, "design", "off_design"),
}
_CURVE_KEYS = ("points", "polynomial", "over", "relative")


def load_plant(
    path: str | os.PathLike[str],
    variant: str | None = None,
    *,
    units: Iterable[type[Unit]] = (),
    fluids: Iterable[Backend | Fluid] = (),
) -> Flowsheet:
    """The plant of a plant file or of a saved solution, or one of its variants.

    A file never holds code. If it names unit classes or back ends of your own, pass them in `units` and `fluids`.
    """
    return read_plant(checked_document(read_toml(path)), variant, units, fluids)


def list_variants(path: str | os.PathLike[str]) -> dict[str, str]:
    """The variants in a plant file, each with its description."""
    variants = variants_of(checked_document(read_toml(path)))
    return {name: v.value["description"].text() if "description" in v.value else "" for name, v in variants.items()}


def checked_document(document: Entry) -> Entry:
    """The version comes first, because a newer file may well have keys that are unknown here."""
    given = document.table()
    if "format" not in given or "version" not in given:
        missing, start = "version" if "format" in given else "format", f'format = "{PLANT}" and version = 1'
        near = [entry for key, entry in given.items() if suggestion(key, [missing]).startswith("Did")]
        fault = f"Did you mean '{missing}'?" if near else f"The key '{missing}' is missing."
        raise (*near, document)[0].error(f"{fault} A plant file starts with the two lines {start}.")
    kind, version = given["format"], given["version"]
    if kind.text() not in _KEYS:
        raise kind.expected(f'"{PLANT}"')
    newest = NEWEST[kind.value]
    if type(version.value) is not int or version.value < 1:
        raise version.expected("the version of the format, such as 1, without quotes")
    if version.value > newest:
        raise version.error(
            f"The file comes from a newer stodola: it has format version {version.value}, and this one reads up to "
            f"{newest}. Upgrade stodola."
        )
    document.table(_KEYS[kind.value])
    return document


def library_types() -> dict[str, type[Unit]]:
    found = {name: getattr(library, name) for name in library.__all__}
    return {name: kind for name, kind in found.items() if _is_unit_type(kind) and kind is not Unit}


def _is_unit_type(kind: Any) -> bool:
    return isinstance(kind, type) and issubclass(kind, Unit)


def _listed(given: Any) -> list[Any]:
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]


@worded_for(Interface.FILE)
def read_plant(
    document: Entry, variant: str | None, units: Iterable[type[Unit]], fluids: Iterable[Backend | Fluid]
) -> Flowsheet:
    types = library_types()
    for kind in _listed(units):
        if not _is_unit_type(kind):
            raise SpecificationError(f"units= takes classes of your own, as in units=[Strainer], not {kind!r}.")
        types[OWN + kind.__name__] = kind
    variants = variants_of(document)
    named = document.value.get("name") or document.holding("Plant")
    tables = document
    if variant is not None:
        variant = find_variant(str(variant), variants, document)
        named = variants[variant].value.get("name") or variants[variant].holding(f"{named.text()} {variant}")
        tables = with_variant(document, variant)
    name = named.text()
    with named.blamed():
        plant = Flowsheet(name)
    return _Builder(plant, tables, types, FluidReader(tables.part("fluids"), map(fluid, _listed(fluids)))).build()


class _Builder:
    """Makes the calls that a script would, one key at a time, so that each error has its line."""

    def __init__(self, plant: Flowsheet, tables: Entry, types: Mapping[str, type[Unit]], fluids: FluidReader) -> None:
        self.plant, self.tables, self.types, self.fluids = plant, tables, types, fluids
        self._mentioned: list[tuple[Entry, str, str]] = []  # names of quantities, and who may own them

    def build(self) -> Flowsheet:
        for section, add in (("units", self._unit), ("streams", self._stream), ("shafts", self._shaft)):
            for name, entry in self.tables.part(section).items():
                add(name, entry)
        for name, entry in self.tables.part("plant", SUMMARY).items():
            spec = self._spec(entry, "")
            with entry.blamed():
                self.plant.set({name: spec})
        for name, entry in self.tables.part("positions").items():
            column, row = entry.numbers("[column, row]", 2)
            with entry.blamed():
                self.plant.positions[self.plant[name].name] = column, row
        read_operation(self.plant, self.tables, lambda entry: self._spec(entry, None), self.fluids)
        if "load_curve" in self.tables.value:
            self._load_curve(self.tables.value["load_curve"])
        if "operating" in self.tables.value:
            read_operating(self.plant, self.tables.value["operating"])
        if self._is_closed():  # a group may speak of the plant that it will be a part of
            for mention in self._mentioned:
                self._require_quantity(*mention)
        return self.plant

    def _unit(self, name: str, table: Entry) -> None:
        if isinstance(table.value, str):
            raise table.expected(f'a table, such as {{ type = "{table.value}" }}')
        given = table.table()
        kind = self._type(self._required(table, "type", '"Pump"'))
        del given["type"]
        count = given.pop("count", None) if has_numbered_ports(kind) else None
        with (count or table).blamed():
            unit = self.plant.add(_made(kind, name, *([count.plain] if count else [])))
        options = options_of(kind)
        for key, entry in sorted(given.items(), key=lambda item: item[0] not in options):
            value = entry.plain if key in options else self._spec(entry, name, unit)
            with entry.blamed():
                try:
                    unit.set(**{key: value})
                except UnknownNameError:
                    raise _unknown_key(unit, key) from None

    def _required(self, table: Entry, key: str, example: str) -> Entry:
        """Where a key is missing, the slip is usually elsewhere: in its spelling, or in the name of the table."""
        given = table.table()
        if key in given:
            return given[key]
        for other, entry in given.items():
            if other not in ("from", "to", *STATE) and suggestion(other, [key]).startswith("Did"):
                raise entry.error(f"There is no key '{other}' here. Did you mean '{key}'?")
            if entry.is_table and key in entry.value:
                raise entry.error(f'Put a name with a dot in quotes: "{table.keys[-1]}.{other}".')
        if table.keys[0] == "variants" and not given.keys() & {"from", "to"}:
            section, name = table.keys[-2:]
            others = suggestion(name, (other for other in self.tables.part(section) if other != name))
            raise table.error(f"There is no {section[:-1]} '{name}' to change, and a new one needs '{key}'. {others}")
        return table.need(key, example)

    def _type(self, entry: Entry) -> type[Unit]:
        name = entry.text()
        if name in self.types:
            return self.types[name]
        if name.startswith(OWN):
            raise entry.error(
                f"'{name.removeprefix(OWN)}' is Python code, which a file never holds. Load the file from Python, and "
                f"pass that class in units=[...]. {suggestion(name, (n for n in self.types if n.startswith(OWN)))}"
            )
        way_out = suggestion(name, self.types) or f"Choose from: {', '.join(self.types)}."
        raise entry.error(f"There is no type of unit '{name}'. {way_out}")

    def _stream(self, name: str, table: Entry) -> None:
        source, target = (
            self._port(self._required(table, key, example), key == "from", False)
            for key, example in (("from", '"pump.outlet"'), ("to", '"boiler.inlet"'))
        )
        with table.blamed():
            self.plant.connect(source, target, name)
        for key, entry in table.table().items():
            if key in ("from", "to"):
                continue
            if key != "fluid" and key not in any_stream_variables():
                near = suggestion(key, ["from", "to", "fluid", *any_stream_variables()])
                raise entry.error(f"A stream has no key '{key}'. {near or f'The usual ones are: {_USUAL}.'}")
            value = self.fluids.named(entry) if key == "fluid" else self._spec(entry, name)
            with entry.blamed():
                self.plant._store(self.plant._connections[name].changed({key: value}))

    def _shaft(self, start: str, entry: Entry) -> None:
        given = entry.table(("to", "name")) if entry.is_table else {}
        source = self._port(entry.holding(start), True, True)
        target = self._port(entry.need("to", '"generator"') if entry.is_table else entry, False, True)
        name = given["name"].text() if "name" in given else None
        with entry.blamed():
            self.plant.connect(source, target, name)

    def _port(self, entry: Entry, outward: bool, shaft: bool) -> Port:
        """A port by its name, or by that of its unit where this leaves no choice that matters."""
        name, what = entry.text(), "shaft" if shaft else "outlet" if outward else "inlet"
        if name in self.plant._units:
            ports = ports_of(self.plant[name]).values()
            fitting = [port for port in ports if (port.is_outlet, port.is_shaft) == (outward, shaft)]
            if not fitting:
                raise entry.error(
                    f"'{name}' has no {what}{' to connect in this direction' if shaft else ''}. Check the name."
                )
            if shaft and not outward:
                return min(fitting, key=lambda port: Endpoint(name, port.name) in self.plant._taken)
            if len(fitting) > 1:
                raise entry.error(f"'{name}' has several {what}s. Name one: {', '.join(map(str, fitting[:8]))}.")
            return fitting[0]
        with entry.blamed():
            port = self.plant._port(name)
        if port.is_shaft != shaft:
            raise entry.error(
                f"{port} is {'not ' if shaft else ''}a shaft. Connect it under [{'streams' if shaft else 'shafts'}]."
            )
        return port

    def _spec(self, entry: Entry, owner: str | None, unit: Unit | None = None) -> Any:
        """A value as a script would give it. Numbers and their units are checked by whoever takes it."""
        if isinstance(entry.value, str) and entry.value.strip().lower() in (FREE, "none"):
            return None
        if isinstance(entry.value, str) and entry.value.strip().lower() == HELD:
            return Held()
        if isinstance(entry.value, list) and unit:
            return [self._spec(entry.holding(item), owner) for item in entry.value]
        if not entry.is_table:
            return entry.value
        given = entry.table(("design", *_CURVE_KEYS))
        if list(given) == ["design"]:
            return Design(given["design"].plain)
        if "design" in given or ("points" in given) == ("polynomial" in given):
            raise entry.error("Give one of { design = ... }, { points = [...] } and { polynomial = [...] }.")
        return self._curve(entry, owner)

    def _curve(self, table: Entry, owner: str | None) -> Curve:
        arguments: dict[str, Any] = {}
        for key, entry in table.table().items():
            if key == "points":
                rows = entry.value if isinstance(entry.value, list) else [entry.plain]
                arguments[key] = [entry.holding(row).numbers("pairs [x, value] of plain numbers", 2) for row in rows]
            elif key == "polynomial":
                arguments[key] = entry.numbers("[c0, c1, ...] as plain numbers")
            elif key == "over":
                arguments[key] = entry.text()
                self._mentioned += [] if owner is None else [(entry, entry.text(), owner)]
            else:
                arguments[key] = entry.flag()
        if arguments.get("relative") is False and "over" not in arguments:
            raise table.error("A curve over the load is always relative. Name what it follows, with over.")
        with table.blamed():
            return Curve(**arguments)

    def _load_curve(self, table: Entry) -> None:
        given = table.table(("quantity", "free", "minimum"))
        quantity = table.need("quantity", '"heat"')
        arguments: dict[str, Any] = {"quantity": quantity.text()}
        self._mentioned.append((quantity, quantity.text(), ""))
        if free := given.get("free"):
            arguments["free"] = free.texts()
            self._mentioned += [(free, name, "") for name in free.texts()]
        with given.get("minimum", table).blamed():
            if "minimum" in given:
                arguments["minimum"] = to_plant_units(given["minimum"].plain, "", "minimum")
            self.plant.load_curve = LoadCurve(**arguments)

    def _is_closed(self) -> bool:
        ports = (port for unit in self.plant._units.values() for port in ports_of(unit).values())
        return all(port.is_shaft or Endpoint(port.unit.name, port.name) in self.plant._taken for port in ports)

    def _require_quantity(self, entry: Entry, name: str, owner: str) -> None:
        """A curve may name a quantity of its own unit or stream without saying whose it is."""
        own = self._quantities(owner)
        whose, _, quantity = name.rpartition(".")
        if name in SUMMARY or name in own or quantity in self._quantities(f"{owner}.{whose}"):
            return
        if not whose:
            raise entry.error(f"There is no quantity '{name}'. {suggestion(name, [*own, *SUMMARY])}")
        if quantity not in (valid := self._quantities(whose)):
            with entry.blamed():
                self.plant._owner(name)
            raise entry.error(f"'{whose}' has no quantity '{quantity}'. {suggestion(quantity, valid)}")

    def _quantities(self, owner: str) -> list[str]:
        of_unit = self.plant[owner].variables() if owner in self.plant._units else ()
        of_stream = any_stream_variables() if self.plant._find_connection(owner) else ()
        return [name for name in (*of_unit, *of_stream) if not name.startswith("_")]


_USUAL = ", ".join(["from", "to", "fluid", *STATE])


def _made(kind: type[Unit], *arguments: Any) -> Unit:
    try:
        return kind(*arguments)
    except TypeError as error:
        raise SpecificationError(
            f"A {kind.__name__} cannot be made from its name alone ({error}). Declare its other arguments as a "
            "Parameter or an Option."
        ) from error


def _unknown_key(unit: Unit, key: str) -> SpecificationError:
    kind = type(unit)
    valid = [*unit.variables(), *options_of(kind), *(["count"] if has_numbered_ports(kind) else [])]
    on_stream = " Give a state or a fluid under [streams]." if key in ("fluid", *STATE) else ""
    near = suggestion(key, (name for name in valid if not name.startswith("_"))) or "It takes only its type."
    return SpecificationError(f"This {kind.__name__} has no key '{key}'. {near}{on_stream}")
