"""A variant in a plant file has the plant's own tables, with only what differs. Here it is applied, and found."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from ...core.errors import suggestion
from .toml_reading import Entry, Keys

REMOVE = "remove"

_OF_VERSION_1 = {"plant": 1, "load_curve": 1, "fluids": 2, "units": 2, "streams": 2, "shafts": 1, "positions": 1}
SECTIONS = {**_OF_VERSION_1, "controls": 2, "requirements": 1, "ratings": 2, "modes": 2, "operating": 1}
"""The tables of a plant, each with the number of its levels that a variant changes key by key."""

_OWN_KEYS = ("description", "name", "base")


def version_for(sections: Iterable[str]) -> int:
    """The oldest version of the format that has these tables."""
    return 1 if set(sections) <= _OF_VERSION_1.keys() else 2


def folded(name: str) -> str:
    return re.sub(r"[\s_-]", "", name).lower()


def variants_of(document: Entry) -> dict[str, Entry]:
    variants = document.part("variants")
    owners = {name: section for section in ("streams", "units") for name in document.part(section)}
    for variant in variants.values():
        for key, entry in variant.table().items():
            owner, _, quantity = key.partition(".")
            if owner in owners and key not in (*_OWN_KEYS, *SECTIONS):
                quantity = quantity or next(iter(entry.value if entry.is_table else ()), "...")
                raise entry.error(f"Say which table it is in, as in {owners[owner]}.{owner}.{quantity} = ...")
        variant.table((*_OWN_KEYS, *SECTIONS))
    return variants


def find_variant(typed: str, variants: Mapping[str, Entry], asked_at: Entry) -> str:
    """As for the published cases, the name may differ in case, spaces and hyphens."""
    matches = [typed] if typed in variants else [name for name in variants if folded(name) == folded(typed)]
    if len(matches) != 1:
        way_out = suggestion(typed, variants) if variants else "The file has no [variants]."
        raise asked_at.error(f"There is no variant '{typed}'. {way_out}")
    return matches[0]


def with_variant(document: Entry, name: str) -> Entry:
    """The plant's tables as they stand in a variant, after those that it builds on."""
    variants = variants_of(document)
    chain = {name: variants[name]}
    while base := variants[name].value.get("base"):
        name = find_variant(base.text(), variants, base)
        if name in chain:
            raise base.error(f"The variants {', '.join(chain)} build on each other in a circle. Take one base out.")
        chain[name] = variants[name]
    tables = {key: entry for key, entry in document.value.items() if key in SECTIONS}
    for variant in reversed(chain.values()):
        before = set(document.holding(tables).part("units"))
        for section, levels in SECTIONS.items():
            if section in variant.value:
                _change(tables, section, variant.value[section], levels)
        _drop_loose_ends(tables, variant, before, set(document.holding(tables).part("units")))
    return document.holding(tables)


def _change(table: dict[str, Entry], key: str, change: Entry, levels: int) -> None:
    if change.value == REMOVE:
        if table.pop(key, None) is None:
            raise change.error(f"There is no '{key}' to remove. {suggestion(key, table)}")
    elif levels:
        old = table.get(key)
        merged = old.table() if old else {}
        for inner, entry in change.table().items():
            _change(merged, inner, entry, levels - 1)
        table[key] = change.holding(merged)
    else:
        table.pop(key, None)  # so that what the variant gives is applied last
        table[key] = change


def _drop_loose_ends(tables: dict[str, Entry], variant: Entry, before: set[str], after: set[str]) -> None:
    """A unit takes its position with it, and the streams and shafts that the variant has not led elsewhere."""

    def is_gone(end: Any) -> bool:
        return isinstance(end, str) and end not in after and (end if end in before else end.rpartition(".")[0]) in gone

    gone = before - after
    for section in tables.keys() & {"streams", "shafts", "positions"} if gone else ():
        kept = {}
        for key, entry in tables[section].table().items():
            given = entry.plain if entry.is_table else {"to": entry.value}
            ends = given.get("from") if section == "streams" else key, given.get("to")
            if key in variant.part(section) or not any(map(is_gone, ends)):
                kept[key] = entry
        tables[section] = tables[section].holding(kept)


def differences(old: Mapping[str, Any], new: Mapping[str, Any]) -> list[tuple[Keys, Any]]:
    """What a variant must say to turn the tables `old` into `new`."""
    return [change for section, levels in SECTIONS.items() for change in _differences(old, new, (section,), levels)]


def _differences(old: Mapping[str, Any], new: Mapping[str, Any], keys: Keys, levels: int) -> Iterator[tuple[Keys, Any]]:
    key = keys[-1]
    if key not in new:
        if key in old:
            yield keys, REMOVE
    elif levels and (key in old or len(keys) == 1):
        before, after = old.get(key, {}), new[key]
        for inner in (*(inner for inner in before if inner not in after), *after):
            yield from _differences(before, after, (*keys, inner), levels - 1)
    elif key not in old or old[key] != new[key]:
        yield keys, new[key]
