"""Read an hourly series from files as people save them."""

from __future__ import annotations

import math
import os
import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date, datetime
from typing import TYPE_CHECKING, Any

import numpy as np

from ...core.errors import SpecificationError, warn
from ...core.wording import option, worded
from ..cells import is_missing, split_header
from ..table import Sheet, read_sheet
from .clock import DAY, HOUR, Clock, clock_of, moment, steady, written
from .column import choose_column, currency, heading, in_unit, is_energy, on_ambiguity, on_money, own_unit
from .timestamps import TimeColumns, Times, by_hour, find_layout, is_day_first, read_stamps, read_times

if TYPE_CHECKING:
    import pandas as pd

_CHOICES = {
    "day_first": (True, False),
    "stamps": ("start", "end"),
    "gaps": ("interpolate", "hold", "zero"),
    "duplicates": ("first", "last", "mean"),
}
_HOURS_OF_A_LEAP_YEAR = 8784


@dataclass
class _Part:
    """One file's values, NaN where empty, each for `step` minutes from its time."""

    source: str
    name: str
    unit: str | None
    lines: np.ndarray
    times: np.ndarray
    offsets: np.ndarray | None
    values: np.ndarray
    step: int


def read_series(
    paths: str | os.PathLike[str] | Iterable[str | os.PathLike[str]],
    *,
    unit: str | None = None,
    column: str | None = None,
    file_unit: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    day_first: bool | None = None,
    start: str | date | None = None,
    stamps: str | None = None,
    gaps: str | None = None,
    duplicates: str | None = None,
) -> pd.Series:
    """One value for each hour, from a CSV file or a workbook, or from several in any order.

    `unit` is what to convert to: "kW", "°C", or "/MWh" for a price in the file's currency. The other options settle
    what a file leaves open, and an error names the one that is needed. The index holds the start of each hour, on a
    clock that does not change. `attrs["notes"]` lists all that was assumed, filled or passed over.
    """
    import pandas as pd

    _check(day_first=day_first, stamps=stamps, gaps=gaps, duplicates=duplicates)
    sheets = [
        by_hour(read_sheet(path, sheet=sheet, encoding=encoding, decimal=decimal, suits=_is_dated))
        for path in _listed(paths)
    ]
    notes = [note for table in sheets for note in table.notes]
    layouts = [find_layout(table) for table in sheets]
    timed, parts = _times(sheets, layouts, day_first, start, notes), []
    columns = [
        choose_column(table, layout.spare + layout.clock, column, None if file_unit else unit)
        for table, layout in zip(sheets, layouts, strict=True)
    ]
    stated = [split_header(table.header[chosen])[1] for table, chosen in zip(sheets, columns, strict=True)]
    for table, chosen, times, in_header in zip(sheets, columns, timed, stated, strict=True):
        # file_unit fills in for the files that name none. Only if all name one does it correct them.
        own = file_unit if file_unit and (all(stated) or not in_header) else own_unit(table, chosen, unit, notes)
        if in_header not in (None, own):
            notes.append(f"'{heading(table, chosen)}' was read as {own}, in place of its header's {in_header}.")
        table = table if gaps is None else _without_words(table, chosen, notes)
        parts.append(_part(table, chosen, times, own, unit, decimal, stamps, notes))
    parts.sort(key=lambda part: part.times.min())
    result_unit = _common_unit(parts, unit)

    step = math.gcd(*(part.step for part in parts))
    summed = is_energy(result_unit)
    first, values, clock = _on_grid(parts, step, summed, gaps, duplicates, notes)
    dated_by = " ".join(sheets[0].header[i] for i in (*layouts[0].date, *layouts[0].clock))
    if clock["utc_offset"] is None and not clock["changes"] and re.search(r"(?i)utc(?! ?[-+−])", dated_by):
        clock["utc_offset"] = 0
        notes.append(f"{sheets[0].source}: the times are those under '{dated_by}', in UTC.")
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


def _times(
    sheets: list[Sheet], layouts: list[TimeColumns], day_first: bool | None, start: str | date | None, notes: list[str]
) -> list[Times]:
    for sheet, layout in zip(sheets, layouts, strict=True):
        if layout.date and start is not None:
            raise SpecificationError(f"{sheet.source} has dates of its own. Leave out {option('start', str(start))}.")
        if not layout.date:
            if start is None or len(sheets) > 1:
                raise SpecificationError(
                    f"{sheet.source}, line {sheet.rows[0][0]}, has no date. If one file holds all the hours in order, "
                    f"give the first, such as {option('start', '2019-01-01')}."
                )
            return [_counted(sheet, layout, start, notes)]
    tables = [(sheet, layout, read_stamps(sheet, layout)) for sheet, layout in zip(sheets, layouts, strict=True)]
    order = is_day_first(tables) if day_first is None else day_first
    return [read_times(*table, order) for table in tables]


def _counted(sheet: Sheet, layout: TimeColumns, start: str | date, notes: list[str]) -> Times:
    """The times of rows that have no date: an hour apart, or as a column numbers the hours of the year."""
    try:
        first = datetime.fromisoformat(str(start)).replace(tzinfo=None)
    except ValueError:
        raise SpecificationError(f"start is {start!r}. Write it as '2019-01-01' or '2019-01-01 06:00'.") from None
    lines = np.array([line for line, _ in sheet.rows])
    hours = np.arange(len(lines))
    numbers = [row[layout.clock[0]] for _, row in sheet.rows] if layout.clock else [""]
    if all(number.isdecimal() and len(number) < 6 for number in numbers) and max(map(int, numbers)) > 25:
        hours = np.array(list(map(int, numbers))) - min(map(int, numbers))
    elif len(lines) > _HOURS_OF_A_LEAP_YEAR:
        raise SpecificationError(
            f"{sheet.source} has {len(lines):,} rows, more than a year has hours, and no dates. Add a column of times."
        )
    elif (blank := np.flatnonzero(np.diff(lines) > 1)).size:
        notes.append(
            f"{sheet.source}: {blank.size} blank lines, from line {lines[blank[0]] + 1}, were not counted as hours."
        )
    return Times(int((first - moment(0)).total_seconds()) // 60 + HOUR * hours, None, False)


def _is_word(cell: str) -> bool:
    return not is_missing(cell) and not re.search(r"\d", cell)


def _without_words(sheet: Sheet, column: int, notes: list[str]) -> Sheet:
    """A cell with no digit, such as a meter's "fault", is a gap. One with a digit may be a mistyped number."""
    words = [(n, row[column]) for n, row in sheet.rows if _is_word(row[column])]
    if not words:
        return sheet
    line, word = words[0]
    notes.append(f"{sheet.source}, line {line}: '{word[:60]}' counts as a gap{_in_all(len(words), 'cells of text')}.")
    rows = [(n, [*row[:column], "", *row[column + 1 :]] if _is_word(row[column]) else row) for n, row in sheet.rows]
    return replace(sheet, rows=rows)


def _part(
    sheet: Sheet,
    column: int,
    times: Times,
    own: str | None,
    unit: str | None,
    decimal: str | None,
    stamps: str | None,
    notes: list[str],
) -> _Part:
    lines, minutes, offsets = np.array([line for line, _ in sheet.rows]), times.minutes, times.offsets
    values = np.array(sheet.numbers([column], decimal)[0])
    step = _step(sheet, minutes)
    if phase := int(minutes[0] % step):
        notes.append(f"Times {phase} minutes into their interval were moved to its start.")
    elif (
        stamps == "end"
        or stamps is None
        and (times.ends or times.ends is None and _look_like_ends(minutes, step, notes))
    ):
        minutes = minutes - step
    known = values[np.isfinite(values)]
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
        values = in_unit(sheet, column, values, own, unit, step / HOUR)
        notes += on_money(own, unit)
        if doubt := on_ambiguity(own, unit, f"'{heading(sheet, column)}'"):
            notes.append(doubt)
            warn(doubt)
    # A file that runs backwards has the second of a repeated hour first.
    order = slice(None, None, -1 if np.sign(np.diff(minutes)).sum() < 0 else 1)
    name = split_header(heading(sheet, column))[0] or heading(sheet, column)
    offsets = None if offsets is None else offsets[order]
    return _Part(sheet.source, name, own, lines[order], (minutes - phase)[order], offsets, values[order], step)


def _step(sheet: Sheet, minutes: np.ndarray) -> int:
    """The commonest distance between two times."""
    distances, counts = np.unique(np.diff(np.unique(minutes)), return_counts=True)
    step = int(distances[counts.argmax()]) if counts.size else HOUR
    if HOUR % step and HOUR not in distances:
        raise SpecificationError(
            f"{sheet.source}, line {sheet.rows[1][0]}: the times are {step / HOUR:g} hours apart. "
            "Give a row for each hour or for equal parts of one, with its time of day beside its date."
        )
    step = HOUR if HOUR % step else step
    for i in np.flatnonzero(minutes % step != np.bincount(minutes % step).argmax()):
        raise SpecificationError(
            f"{sheet.source}, line {sheet.rows[i][0]}: {written(minutes[i])} is out of step with the other times, "
            f"which are {step} minutes apart. Correct it, or put rows with another step in a file of their own."
        )
    return step


def _look_like_ends(minutes: np.ndarray, step: int, notes: list[str]) -> bool:
    if minutes.min() % DAY != step or minutes.max() % DAY:
        return False
    notes.append(
        "The times run from one step past midnight to midnight, so each was taken as the end of its interval. "
        f"If it is the start, give {option('stamps', 'start')}."
    )
    return True


def _common_unit(parts: list[_Part], unit: str | None) -> str | None:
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


def _on_grid(
    parts: list[_Part], step: int, summed: bool, gaps: str | None, duplicates: str | None, notes: list[str]
) -> tuple[int, np.ndarray, Clock]:
    """The first hour, a value for each `step` minutes of whole hours from it, and their clock."""
    pieces = []
    for i, part in enumerate(parts):
        n = part.step // step
        if (part.offsets is None) != (parts[0].offsets is None):
            raise SpecificationError(
                f"Only one of {parts[0].source} and {part.source} gives its times' distance from UTC. "
                "Write them all in one way."
            )
        times = part.times if part.offsets is None else part.times - part.offsets + _first_offset(parts[0])
        pieces.append(
            (
                (times[:, None] + step * np.arange(n)).ravel(),
                np.repeat(part.values / (n if summed else 1), n),
                np.repeat(part.lines, n),
                np.full(n * len(times), i),
            )
        )
    local, values, lines, files = map(np.concatenate, zip(*pieces, strict=True))
    known = np.isfinite(values)
    if not known.any():
        raise SpecificationError(f"{parts[0].source} has no values under '{parts[0].name}'. Choose another column.")

    def place(i: int) -> str:
        return f"{parts[files[i]].source}, line {lines[i]}"

    times = local.copy()
    if parts[0].offsets is None:
        times[known], changes = steady(local[known], files[known], step)
        # An empty row moves with the nearest full one.
        order = np.flatnonzero(known)[np.argsort(local[known], kind="stable")]
        times[~known] += np.interp(local[~known], local[order], (times - local)[order]).astype(int) // step * step
        clock = clock_of(times[known], (local - times)[known], None)
        if changes:
            days = " and ".join(written(day)[:10] for day in changes)
            source = parts[0].source + (" and the other files" if len(parts) > 1 else "")
            notes.append(f"{source}: the clocks changed on {days}. The series keeps to the clock of its first hour.")
    else:
        offset = _first_offset(parts[0])
        ahead = np.concatenate([part.offsets for part in parts if part.offsets is not None]) - offset
        clock = clock_of(np.concatenate([part.times for part in parts]) - ahead, ahead, offset)
        sign, (hours, minutes) = "-+"[offset >= 0], divmod(abs(offset), HOUR)
        notes.append(f"The series keeps to the clock of its first hour, UTC{sign}{hours:02}:{minutes:02}.")

    first = int(times.min()) // HOUR * HOUR
    slots, size = (times - first) // step, (int(times.max() - first) // HOUR + 1) * (HOUR // step)
    rows = np.flatnonzero(known)[np.argsort(slots[known], kind="stable")]
    filled, at, counts = np.unique(slots[rows], return_index=True, return_counts=True)
    if (twice := np.flatnonzero(counts > 1)).size:
        one, other = rows[at[twice[0]] : at[twice[0]] + 2]
        fault = f"{place(other)}, repeats {written(local[other])} of {place(one)}{_in_all(twice.size, 'times repeat')}"
        if duplicates is None:
            raise SpecificationError(f"{fault}. Delete one, or say which to keep: {_ways('duplicates')}.")
        notes.append(f"{fault}. The {duplicates} of each was kept.")
    if len(filled) < size:
        hole = int(np.append(filled != np.arange(len(filled)), True).argmax())
        resumes = int(filled[hole]) if hole < len(filled) else size
        empty = np.flatnonzero(slots == hole)
        near = empty[0] if empty.size else rows[at[min(hole, len(at) - 1)]]
        since = first + hole * step + local[near] - times[near]
        fault = f"{place(near)}: there is no value for {_length((resumes - hole) * step)} from {written(since)}" + (
            f" ({_length((size - len(filled)) * step)} in all)" if size - len(filled) > resumes - hole else ""
        )
        if 2 * len(filled) < size:
            raise SpecificationError(
                f"{fault}, which is too much to fill. Check the dates, and that no file is left out."
            )
        if gaps is None:
            raise SpecificationError(f"{fault}. Add what is missing, or fill it: {_ways('gaps')}.")
        notes.append(f"{fault}. Filled by {option('gaps', gaps)}.")

    ordered = values[rows]
    kept = (
        np.add.reduceat(ordered, at) / counts
        if duplicates == "mean"
        else ordered[at + (counts - 1) * (duplicates == "last")]
    )
    return first, _filled(filled, kept, size, gaps), clock


def _filled(slots: np.ndarray, values: np.ndarray, size: int, gaps: str | None) -> np.ndarray:
    """Before the first value and after the last, to interpolate or to hold is to take the nearest."""
    every = np.arange(size)
    if gaps == "interpolate":
        return np.interp(every, slots, values)
    held = values[np.maximum(np.searchsorted(slots, every, side="right") - 1, 0)]
    return np.where(np.isin(every, slots), held, 0.0) if gaps == "zero" else held


def _first_offset(part: _Part) -> int:
    return 0 if part.offsets is None else int(part.offsets[(part.times - part.offsets).argmin()])


def _ways(name: str) -> str:
    first, second, third = _CHOICES[name]
    return f"{option(name, first)}, " + worded(f"{second!r} or {third!r}", command=f"{second} or {third}")


def _in_all(count: int, what: str) -> str:
    return f" ({count:,} {what} in all)" if count > 1 else ""


def _length(minutes: int) -> str:
    return f"{minutes:,} minutes" if minutes % HOUR else f"{minutes // HOUR:,} hour{'s' if minutes > HOUR else ''}"
