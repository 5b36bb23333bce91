"""Read an hourly series from files as people save them."""

from __future__ import annotations

import math
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from ...core.errors import SpecificationError, warn
from ...core.measures import KELVIN
from ...core.wording import option
from ..cells import Percentage, is_missing, split_header
from ..table import Sheet
from ..weather.formats import read_any
from ..weather.published import WeatherSheet
from ..weather.quantities import is_sunlight
from .clock import DAY, HOUR, moment, written
from .column import choose_column, currency, heading, in_unit, is_energy, on_ambiguity, on_money, own_unit
from .grid import WAYS, FileValues, Mending, in_all, on_grid
from .labels import check_other_labels, chosen_rows, names_places, require_one_place, time_zone_column
from .steps import steps_of
from .timestamps import TimeColumns, Times, by_hour, find_layout, is_day_first, read_stamps, read_times
from .undated import as_one_year, counted

if TYPE_CHECKING:
    import pandas as pd

Paths: TypeAlias = str | os.PathLike[str] | Iterable[str | os.PathLike[str]]

_CHOICES = {"day_first": (True, False), "stamps": ("start", "end"), **WAYS}


@dataclass(frozen=True)
class Dated:
    """A file's table, the start of each row and its length in minutes, and how its values are to be read."""

    sheet: Sheet
    free: list[int]  # the columns that tell neither the time nor the place
    starts: np.ndarray
    offsets: np.ndarray | None
    steps: np.ndarray
    decimal: str | None
    gaps: str | None
    duplicates: str | None

    def sunlight_late(self) -> float:
        """Hours by which the file's sunlight lies after the middle of the interval that its row is taken for."""
        at = self.sheet.sunlight_at if isinstance(self.sheet, WeatherSheet) else 0.5
        return (at - 0.5) * int(self.steps.max()) / HOUR


def read_series(
    paths: Paths,
    *,
    unit: str | None = None,
    column: str | None = None,
    file_unit: str | None = None,
    where: Mapping[str, Any] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    day_first: bool | None = None,
    start: str | date | None = None,
    stamps: str | None = None,
    gaps: str | None = None,
    duplicates: str | None = None,
) -> pd.Series:
    """One value for each hour, from a CSV file, a workbook or a weather file, or from several in any order.

    `unit` is what to convert to: "kW", "°C", or "/MWh" for a price in the file's currency. The other options settle
    what a file leaves open, and an error names the one that is needed. The index holds the start of each hour, on a
    clock that does not change. `attrs["notes"]` lists all that was assumed, filled or passed over.
    """
    notes: list[str] = []
    tables = dated_tables(paths, notes, where, sheet, encoding, decimal, day_first, start, stamps, gaps, duplicates)
    columns = [choose_column(table.sheet, table.free, column, None if file_unit else unit) for table in tables]
    known = tables[0].sheet.quantities if isinstance(tables[0].sheet, WeatherSheet) else {}
    late = round(HOUR * tables[0].sunlight_late())
    if late and any(columns[0] in held for quantity, held in known.items() if is_sunlight(quantity)):
        notes.append(f"This sunlight lies {late:+} minutes from the hour that each time starts. read_weather moves it.")
    return hourly(tables, columns, unit, file_unit, notes)


def dated_tables(
    paths: Paths,
    notes: list[str],
    where: Mapping[str, Any] | None,
    sheet: str | None,
    encoding: str | None,
    decimal: str | None,
    day_first: bool | None,
    start: str | date | None,
    stamps: str | None,
    gaps: str | None,
    duplicates: str | None,
) -> list[Dated]:
    """The files' tables, with the rows of one place and their times."""
    _check(day_first=day_first, stamps=stamps, gaps=gaps, duplicates=duplicates)
    sheets = [
        read_any(path, sheet=sheet, encoding=encoding, decimal=decimal, suits=_is_dated) for path in _listed(paths)
    ]
    notes += [note for table in sheets for note in table.notes]
    sheets, settled = chosen_rows(sheets, where or {})
    require_one_place(sheets, settled, notes)
    sheets = [table.of_its_site() if isinstance(table, WeatherSheet) else by_hour(table) for table in sheets]
    _require_one_site(sheets)
    layouts, tables = [find_layout(table) for table in sheets], []
    for table, layout, times in zip(sheets, layouts, _times(sheets, layouts, day_first, start, notes), strict=True):
        free = [i for i in range(len(table.header)) if i not in layout.spare + layout.clock]
        labels = [i for i in free if heading(table, i) in settled or names_places(table, i)]
        free = [i for i in free if i not in labels] or free
        offsets = _offsets(table, layout, notes) if times.offsets is None else times.offsets
        check_other_labels(table, free, times.minutes, duplicates is not None, notes)
        starts, steps = _intervals(table, times, stamps, notes)
        tables.append(Dated(table, free, starts, offsets, steps, decimal, gaps, duplicates))
    return tables


def hourly(
    tables: Sequence[Dated], columns: Sequence[int], unit: str | None, file_unit: str | None, notes: list[str]
) -> pd.Series:
    """One column of each table, as one series."""
    import pandas as pd

    stated = [split_header(table.sheet.header[i])[1] for table, i in zip(tables, columns, strict=True)]
    parts = []
    for table, chosen, in_header in zip(tables, columns, stated, strict=True):
        # file_unit fills in for the files that name none. Only if all name one does it correct them.
        own = file_unit if file_unit and (all(stated) or not in_header) else own_unit(table.sheet, chosen, unit, notes)
        if in_header not in (None, own):
            notes.append(f"'{heading(table.sheet, chosen)}' was read as {own}, in place of its header's {in_header}.")
        parts.append(_values(table, chosen, own, unit, notes))
    parts.sort(key=lambda part: part.times.min())
    result_unit = _common_unit(parts, unit)

    step = math.gcd(*{int(step) for part in parts for step in np.unique(part.steps)})
    summed = is_energy(result_unit)
    may_be_zero = not re.search(r"°|deg|bar|Pa|/.?Wh$", result_unit or "")
    first, values, clock = on_grid(
        parts, step, summed, Mending(tables[0].gaps, tables[0].duplicates, may_be_zero), notes
    )
    if isinstance(sheet := tables[0].sheet, WeatherSheet) and sheet.standard_time:
        clock["standard_time"] = True
    hours = values.reshape(-1, HOUR // step)
    if step < HOUR:
        notes.append(f"The values for each {step} minutes were {'summed' if summed else 'averaged'} to hours.")
    index = pd.date_range(moment(first), periods=len(hours), freq="h", name="time")
    series = pd.Series(hours.sum(axis=1) if summed else hours.mean(axis=1), index, name=parts[0].name)
    series.attrs = {"unit": result_unit, "notes": list(dict.fromkeys(notes)), "_clock": clock}
    return series


def _check(**options: Any) -> None:
    for name, value in options.items():
        if value is not None and value not in _CHOICES[name]:
            raise SpecificationError(f"{name} is {value!r}. Choose from: {', '.join(map(repr, _CHOICES[name]))}.")


def _is_dated(sheet: Sheet) -> bool:
    return bool(find_layout(sheet).date)


def _listed(paths: Any) -> list[str | os.PathLike[str]]:
    listed = list(paths) if isinstance(paths, Iterable) and not isinstance(paths, str) else [paths]
    if not listed or not all(isinstance(path, str | os.PathLike) for path in listed):
        raise SpecificationError("No file is named. Give the path of a CSV file or a workbook, or a list of paths.")
    return listed


def _require_one_site(sheets: list[Sheet]) -> None:
    placed = [sheet for sheet in sheets if isinstance(sheet, WeatherSheet) and sheet.site]
    for other in placed[1:]:
        if any(abs(other.site[name] - placed[0].site[name]) > 0.1 for name in ("latitude", "longitude")):
            raise SpecificationError(f"{placed[0].source} and {other.source} are of different places. Leave one out.")


def _times(
    sheets: list[Sheet], layouts: list[TimeColumns], day_first: bool | None, start: str | date | None, notes: list[str]
) -> list[Times]:
    for sheet, layout in zip(sheets, layouts, strict=True):
        if layout.date and start is not None:
            raise SpecificationError(f"{sheet.source} has dates of its own. Leave out {option('start', str(start))}.")
        if not layout.date:
            sheet.require_results(range(len(sheet.header)))
            if start is None or len(sheets) > 1:
                raise SpecificationError(
                    f"{sheet.source}, line {sheet.rows[0][0]}, has no date. Write dates as 2019-01-31 13:00. Or, if "
                    "one file holds all the hours in order, give the date of its first row, such as "
                    f"{option('start', '2019-01-01')}."
                )
            return [counted(sheet, layout, start, notes)]
    tables = [(sheet, layout, read_stamps(sheet, layout)) for sheet, layout in zip(sheets, layouts, strict=True)]
    if day_first is None and isinstance(sheets[0], WeatherSheet):
        day_first = sheets[0].day_first
    order, timed = is_day_first(tables) if day_first is None else day_first, []
    for sheet, layout, stamps in tables:
        typical = isinstance(sheet, WeatherSheet) and sheet.typical
        timed.append(read_times(sheet, layout, as_one_year(sheet, stamps, order, typical, notes), order))
    return timed


def _offsets(sheet: Sheet, layout: TimeColumns, notes: list[str]) -> np.ndarray | None:
    """The distance from UTC of times that do not give it themselves: by the format, a column or their header."""
    if isinstance(sheet, WeatherSheet) and sheet.utc_offset is not None:
        return np.full(len(sheet.rows), sheet.utc_offset)
    zones = set() if (i := time_zone_column(sheet)) is None else {row[i].upper() for _, row in sheet.rows}
    dated_by = " ".join(sheet.header[i] for i in (*layout.date, *layout.clock))
    if re.search(r"(?i)utc(?! ?[-+−])", dated_by):
        notes.append(f"{sheet.source}: the times are those under '{dated_by}', in UTC.")
    elif zones != {"UTC"}:
        return None
    return np.zeros(len(sheet.rows), dtype=int)


def _intervals(sheet: Sheet, times: Times, stamps: str | None, notes: list[str]) -> tuple[np.ndarray, np.ndarray]:
    """Each row's start, and its length."""
    minutes, ends = times.minutes, times.ends
    if isinstance(sheet, WeatherSheet) and sheet.ends is not None:
        ends = sheet.ends
    ends = ends if stamps is None else stamps == "end"
    steps = steps_of(sheet, minutes, ends is not False and (ends or _from_and_to_midnight(minutes)))
    if steps.min() < steps.max():
        change = int(np.flatnonzero(np.diff(steps))[0])
        notes.append(
            f"{sheet.source}, line {sheet.rows[change + 1][0]}: the step changes from {steps[change]} to "
            f"{steps[change + 1]} minutes, at {written(minutes[change + 1])}."
        )
    if phase := int(minutes[0] % steps[0]):
        notes.append(f"Times {phase} minutes into their interval were moved to its start.")
        return minutes - phase, steps
    if ends is None and minutes.min() % DAY == steps[minutes.argmin()] and _from_and_to_midnight(minutes):
        ends = True
        notes.append(
            "The times run from one step past midnight to midnight, so each was taken as the end of its interval. "
            f"If it is the start, give {option('stamps', 'start')}."
        )
    return (minutes - steps if ends else minutes), steps


def _from_and_to_midnight(minutes: np.ndarray) -> bool:
    return bool(0 < minutes.min() % DAY <= HOUR and minutes.max() % DAY == 0)


def _is_word(cell: str) -> bool:
    return not is_missing(cell) and not re.search(r"\d", cell)


def _without_words(sheet: Sheet, column: int, notes: list[str]) -> Sheet:
    """A cell with no digit, such as a meter's "fault", is a gap. One with a digit may be a mistyped number."""
    words = [(n, row[column]) for n, row in sheet.rows if _is_word(row[column])]
    if not words:
        return sheet
    line, word = words[0]
    notes.append(f"{sheet.source}, line {line}: '{word[:60]}' counts as a gap{in_all(len(words), 'cells of text')}.")
    rows = [(n, [*row[:column], "", *row[column + 1 :]] if _is_word(row[column]) else row) for n, row in sheet.rows]
    return replace(sheet, rows=rows)


def _values(table: Dated, column: int, own: str | None, unit: str | None, notes: list[str]) -> FileValues:
    sheet = table.sheet if table.gaps is None else _without_words(table.sheet, column, notes)
    # A file that runs backwards has the second of a repeated hour first.
    order = slice(None, None, -1 if np.sign(np.diff(table.starts)).sum() < 0 else 1)
    values = np.array(sheet.numbers([column], table.decimal)[0])
    if (own or unit) == "%":
        shown = [row[column] for _, row in sheet.rows]
        values = np.array([c.per_cent if isinstance(c, Percentage) else x for c, x in zip(shown, values, strict=True)])
    known = values[order][np.isfinite(values[order])]
    if (
        is_energy(own)
        and len(known) > 48
        and known[-1] > known[len(known) // 2] > known[0]
        and min(np.diff(known)) >= 0
    ):
        raise SpecificationError(
            f"{sheet.source}, line {sheet.header_line}: '{heading(sheet, column)}' only ever rises, as a meter's "
            "readings do. Give the energy of each interval, which is the difference between two readings."
        )
    if own is not None and unit is not None:
        values = in_unit(sheet, column, values, own, unit, table.steps / HOUR)
        notes += on_money(own, unit)
        if doubt := on_ambiguity(own, unit, f"'{heading(sheet, column)}'"):
            notes.append(doubt)
            warn(doubt)
        if unit == "K" and re.match("°|deg", own):
            notes.append(
                "K is a difference of temperatures, so it has no offset. For an absolute one, ask for 'kelvin'."
            )
    if (unit or own) == "°C" and (marks := np.flatnonzero(values < -KELVIN)).size:
        line, row = sheet.rows[marks[0]]
        notes.append(f"{sheet.source}, line {line}: {row[column]} is no temperature, and counts as a gap.")
        values[marks] = np.nan
    name = split_header(heading(sheet, column))[0] or heading(sheet, column)
    lines = np.array([line for line, _ in sheet.rows])
    offsets = None if table.offsets is None else table.offsets[order]
    return FileValues(
        sheet.source, name, own, lines[order], table.starts[order], offsets, values[order], table.steps[order]
    )


def _common_unit(parts: list[FileValues], unit: str | None) -> str | None:
    kinds = {part.unit if unit is None else currency(part.unit): part for part in parts}
    named = [part for kind, part in kinds.items() if kind is not None]
    if len(named) > 1:
        raise SpecificationError(
            f"{named[0].source} is in {named[0].unit}, but {named[1].source} is in {named[1].unit}. "
            f"Bring them to one {'currency' if unit else 'unit, or give the unit to convert to'}."
        )
    if unit is None:
        return named[0].unit if named else None
    return f"{currency(named[0].unit)}{unit}" if named and unit.startswith("/") else unit
