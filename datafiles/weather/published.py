"""The table of a weather file, with what its format says of it."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from ...core.errors import SpecificationError
from ..cells import is_missing, split_header, to_number
from ..table import Sheet
from .quantities import named_columns


@dataclass(frozen=True)
class WeatherSheet(Sheet):
    """Its headers carry their units, and a value that the format marks as missing is an empty cell."""

    quantities: Mapping[str, list[int]] = field(default_factory=dict)
    site: Mapping[str, float] = field(default_factory=dict)  # latitude, longitude and elevation
    sites: Mapping[str, Mapping[str, float]] = field(default_factory=dict)  # by its first column, if it has several
    utc_offset: int | None = None  # minutes, of a clock that never changes
    standard_time: bool = False  # whether that is the place's own clock in winter
    typical: bool = False  # whether its years say only where each month was taken from
    day_first: bool | None = None
    ends: bool | None = None  # whether a time is the end of its interval
    sunlight_at: float = 0.5  # the middle of the time that its sunlight is for, in steps from the start of the row's

    def of_its_site(self) -> WeatherSheet:
        """Once its rows are those of one place."""
        if not self.sites:
            return self
        site = dict(self.sites.get(self.rows[0][1][0]) or next(iter(self.sites.values())))
        return replace(self, utc_offset=int(site.pop("utc_offset")), site=site)


def published(sheet: Sheet, renamed: dict[str, str] | None = None, **facts: Any) -> WeatherSheet:
    return WeatherSheet(**vars(sheet), quantities=named_columns(sheet, renamed), **facts)


def with_units(sheet: Sheet, units: Mapping[str, str]) -> Sheet:
    """For a format that keeps its units in a legend."""
    header = [f"{name} [{units[name]}]" if name in units else name for name in sheet.header]
    return replace(sheet, header=header)


def without_marks(sheet: Sheet, marks: Mapping[str, float]) -> Sheet:
    """Empty the cells that hold their column's mark for a missing value."""
    columns = {i: marks[name] for i, header in enumerate(sheet.header) if (name := split_header(header)[0]) in marks}
    for _, row in sheet.rows:
        for i, mark in columns.items():
            if "99" in row[i] and to_number(row[i].replace(",", "."), ".") == mark:
                row[i] = ""
    return sheet


def stated(cell: object, what: str, source: str, limit: float) -> float:
    """A number from the head of a file."""
    text = str(cell).strip().replace(",", ".")
    number = None if is_missing(text) else to_number(text, ".")
    if number is None or not math.fabs(number) <= limit:
        raise SpecificationError(
            f"{source} gives its {what} as '{str(cell)[:60]}'. Correct it, or fetch the file again."
        )
    return number


def site_of(source: str, latitude: object, longitude: object, elevation: object = None) -> dict[str, float]:
    site = {
        "latitude": stated(latitude, "latitude", source, 90),
        "longitude": stated(longitude, "longitude", source, 180),
    }
    known = elevation is not None and not is_missing(str(elevation))
    return site | ({"elevation": stated(elevation, "elevation", source, 10_000)} if known else {})


def sheet_from(source: str, rows: list[tuple[int, list[str]]], at: int, delimiter: str) -> Sheet:
    """The table under the header in row `at`. It ends with the last row that is half full, so before any legend."""
    line, header = rows[at]
    header = header[: max(i for i, name in enumerate(header) if name) + 1]
    body = [(n, row) for n, row in rows[at + 1 :] if row[: len(header)] != header and not row[0].startswith(("*", "#"))]
    while (
        body and not any(map(str.isdigit, body[-1][1][0][:1])) and sum(map(bool, body[-1][1])) <= len(header) // 2 + 1
    ):
        body.pop()
    for n, row in body:
        if any(row[len(header) :]) or delimiter == " " and len(row) < len(header):
            raise SpecificationError(
                f"{source}, line {n}, has {len(row)} cells under {len(header)} names. Correct it, or fetch it again."
            )
    if not body:
        raise SpecificationError(f"{source} has no rows of weather. Check that it is whole.")
    padded = [(n, (row + [""] * len(header))[: len(header)]) for n, row in body]
    return Sheet(source, header, padded, line, delimiter=delimiter)
