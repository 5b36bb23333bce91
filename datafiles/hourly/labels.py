"""A file may hold the series of several areas, stations or meters, told apart by a column of labels."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...core.errors import SpecificationError, suggestion
from ...core.wording import choosing
from ..cells import is_missing, is_number, split_header, without_accents
from ..table import Sheet
from .column import columns_named, heading
from .timestamps import find_layout

_PLACE = re.compile(
    r"(?:.*(?:area|zone|region|station|location|gebiet|omrade|asema|alue|strefa|stacja|standort)s?"
    r"|(?:.* )?(?:site|node|pnode|hub|country|city|meter|zahler|building|settlement point|map|bzn|fmisid))"
    r"(?: ?(?:id|name|code|no|nr|number))?"
)
_TIME_ZONE = re.compile(r"(?:time|zeit) ?zone|aikavyohyke|tidszon|tz")
_BIDDING_ZONE = re.compile(r"(?:DK|SE|NO)[1-5]")
_MOST_LISTED = 12


def _name(header: str) -> str:
    return " ".join(re.findall("[a-z]+", without_accents(header).lower()))


def time_zone_column(sheet: Sheet) -> int | None:
    return next((i for i, header in enumerate(sheet.header) if _TIME_ZONE.fullmatch(_name(header))), None)


def _label(cell: object) -> str:
    return str(cell).strip().removesuffix(".0")


def _labels(sheet: Sheet, column: int) -> list[str]:
    return sorted({_label(row[column]) for _, row in sheet.rows if not is_missing(row[column])})


def _listed(labels: Sequence[str]) -> str:
    more = f" and {len(labels) - _MOST_LISTED:,} more" if len(labels) > _MOST_LISTED else ""
    return ", ".join(repr(label[:60]) for label in labels[:_MOST_LISTED]) + more


def chosen_rows(sheets: list[Sheet], where: Mapping[str, Any]) -> tuple[list[Sheet], set[str]]:
    """The files with only the rows that have these labels, and the headers of the columns that are so settled."""
    if not isinstance(where, Mapping):
        raise SpecificationError(f"where is {where!r}. Give a column and its label, as {choosing('area', 'DK1')}.")
    settled = set()
    for name, given in where.items():
        wanted = [_label(one) for one in (given if isinstance(given, list | tuple | set) else [given])]
        columns = [columns_named(sheet, name, range(len(sheet.header)))[0] for sheet in sheets]
        held = sorted({label for sheet, i in zip(sheets, columns, strict=True) for label in _labels(sheet, i)})
        for label in [label for label in wanted or [""] if label not in held]:
            way_out = suggestion(label, held) if len(held) <= _MOST_LISTED else f"It has {_listed(held)}."
            raise SpecificationError(f"{sheets[0].source} has no '{label}' under '{name}'. {way_out}")
        settled |= {heading(sheet, i) for sheet, i in zip(sheets, columns, strict=True)}
        kept = [
            replace(sheet, rows=[(line, row) for line, row in sheet.rows if _label(row[i]) in wanted])
            for sheet, i in zip(sheets, columns, strict=True)
        ]
        sheets = [sheet for sheet in kept if sheet.rows]
    return sheets, settled


def names_places(sheet: Sheet, column: int) -> bool:
    """By its header or its cells. Numbers do so only if they are whole and few, as a region's load is not."""
    cells, name = sheet.sample(column), _name(sheet.header[column])
    if cells and all(map(_BIDDING_ZONE.fullmatch, cells)):
        return True
    if not _PLACE.fullmatch(name) or _TIME_ZONE.fullmatch(name) or split_header(sheet.header[column])[1]:
        return False
    if not sheet.holds_numbers(column):
        return True
    others = any(sheet.holds_numbers(i) for i in range(column + 1, len(sheet.header)))
    coded = (
        re.search("(?:id|code|no|nr|number)$", name) or others and 2 * len(_labels(sheet, column)) <= len(sheet.rows)
    )
    return bool(coded) and all(_label(cell).isdecimal() for cell in cells)


def _several(source: str, header: str, labels: Sequence[str]) -> str:
    return (
        f"{source} holds several series: '{header}' is {_listed(labels)}. "
        f"Choose one, such as {choosing(header, labels[0])}."
    )


def _takes_turns(sheet: Sheet, column: int) -> bool:
    """As the zones of a tariff do, again and again, while each time stands once."""
    cells, layout = [row[column] for _, row in sheet.rows], find_layout(sheet)
    if not layout.date or sum(map(str.__ne__, cells, cells[1:])) < 2 * len(set(cells)):
        return False
    times = {tuple(row[i] for i in layout.date + layout.clock) for _, row in sheet.rows}
    return len(cells) - len(times) <= len(cells) / 100 and not all(map(_BIDDING_ZONE.fullmatch, cells))


def require_one_place(sheets: Sequence[Sheet], settled: Collection[str], notes: list[str]) -> None:
    """Whether the places share their hours or follow each other, in one file or in several."""
    found: dict[str, set[str]] = {}
    for sheet in sheets:
        for i in range(len(sheet.header)):
            if heading(sheet, i) in settled or not names_places(sheet, i):
                continue
            if _takes_turns(sheet, i):
                notes.append(
                    f"{sheet.source}: {_listed(_labels(sheet, i))} take turns under '{heading(sheet, i)}', and were "
                    "read as one series."
                )
            else:
                found.setdefault(heading(sheet, i), set()).update(_labels(sheet, i))
    for header, labels in found.items():
        if len(labels) > 1:
            source = sheets[0].source + (", with the other files," if len(sheets) > 1 else "")
            raise SpecificationError(_several(source, header, sorted(labels)))


def check_other_labels(sheet: Sheet, free: Sequence[int], times: np.ndarray, merged: bool, notes: list[str]) -> None:
    """A column under any name tells series apart if it explains why times repeat. `merged` is the user's wish."""
    repeats = len(times) - len(np.unique(times))
    numeric = [i for i in free if sheet.holds_numbers(i)]
    for i in [i for i in free if i not in numeric] + numeric[:-1]:
        cells = [row[i] for _, row in sheet.rows]
        labels = _labels(sheet, i) if 1 < len(set(cells)) <= len(cells) / 2 else []
        if len(labels) < 2 or split_header(sheet.header[i])[1] or i == time_zone_column(sheet):
            continue
        parted = len(set(zip(times.tolist(), cells, strict=True))) - len(np.unique(times))
        most_at_once = max(Counter(times.tolist()).values())
        if 10 * repeats > len(times) and 4 * parted >= repeats / most_at_once and len(labels) <= 2 * most_at_once:
            if i in numeric and not all(map(str.isdecimal, labels)):
                continue
            if not merged:
                raise SpecificationError(_several(sheet.source, heading(sheet, i), labels))
            notes.append(f"{_several(sheet.source, heading(sheet, i), labels)} They were merged.")
        elif not any(map(is_number, labels)) and sum(map(str.__ne__, cells, cells[1:])) < len(labels) <= _MOST_LISTED:
            notes.append(
                f"{sheet.source}: '{heading(sheet, i)}' is {_listed(labels)} in turn, and all were read as one series. "
                f"To take one alone, give {choosing(heading(sheet, i), labels[0])}."
            )
