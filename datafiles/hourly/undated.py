"""Times for rows that do not have their own: those with no date, and those of a typical year."""

from __future__ import annotations

import calendar
from dataclasses import replace
from datetime import date, datetime
from itertools import groupby, pairwise

import numpy as np

from ...core.errors import SpecificationError
from ..table import Sheet
from .clock import DAY, HOUR, moment
from .timestamps import Stamp, TimeColumns, Times, times_of_day

_HOURS_OF_A_LEAP_YEAR = 8784
_YEAR, _LEAP_YEAR = 2019, 2020  # those of a synthetic year too


def as_one_year(sheet: Sheet, stamps: list[Stamp], day_first: bool, typical: bool, notes: list[str]) -> list[Stamp]:
    """A typical year takes each month from another year. Unless its format says so, it is known by all twelve."""
    dates = [(s.year, s.day, s.month) if s.in_doubt and not day_first else (s.year, s.month, s.day) for s in stamps]
    months = [month for month, _ in groupby(dates, key=lambda day: day[:2])]
    numbers, counted = [month for _, month in months], sorted(12 * year + month for year, month in months)
    leap_day = any(day[1:] == (2, 29) for day in dates)
    if numbers != sorted(set(numbers)) or not (typical or len(numbers) == 12):
        return stamps
    one_run = all(later - earlier == 1 for earlier, later in pairwise(counted))
    lacks_leap_day = typical and not leap_day and any(calendar.isleap(year) and month == 2 for year, month in months)
    if one_run and not lacks_leap_day and not (typical and months[0][0] != months[-1][0]):
        return stamps
    year = _LEAP_YEAR if leap_day else _YEAR
    taken_from = sorted({year for year, _ in months})
    years = f"{taken_from[0]} to {taken_from[-1]}" if len(taken_from) > 1 else taken_from[0]
    notes.append(f"{sheet.source} is a typical year, with months from {years}. Its hours are dated {year}.")
    return [replace(stamp, year=year) for stamp in stamps]


def counted(sheet: Sheet, layout: TimeColumns, start: str | date, notes: list[str]) -> Times:
    """The times of rows that have no date: an hour apart, or as their times of day or hours of the year say."""
    try:
        first = datetime.fromisoformat(str(start)).replace(tzinfo=None)
    except ValueError:
        raise SpecificationError(f"start is {start!r}. Write it as '2019-01-01' or '2019-01-01 06:00'.") from None
    lines = np.array([line for line, _ in sheet.rows])
    minutes = HOUR * np.arange(len(lines))
    numbers = [row[layout.clock[0]] for _, row in sheet.rows] if layout.clock else [""]
    if all(number.isdecimal() and len(number) < 6 for number in numbers) and max(map(int, numbers)) > 25:
        minutes = HOUR * (np.array(list(map(int, numbers))) - min(map(int, numbers)))
    elif (clocks := times_of_day(sheet, layout)) is not None and (told := _by_the_clock(sheet, clocks)) is not None:
        minutes = told
    elif len(lines) > _HOURS_OF_A_LEAP_YEAR:
        raise SpecificationError(
            f"{sheet.source} has {len(lines):,} rows, more than a year has hours, and no dates. Add a column of times."
        )
    elif (blank := np.flatnonzero(np.diff(lines) > 1)).size:
        notes.append(
            f"{sheet.source}: {blank.size} blank lines, from line {lines[blank[0]] + 1}, were not counted as hours."
        )
    return Times(int((first - moment(0)).total_seconds()) // 60 + minutes, None, False)


def _by_the_clock(sheet: Sheet, clocks: np.ndarray) -> np.ndarray | None:
    """Minutes from the first row, if the times of day show that the rows are not simply an hour apart."""
    steps = np.diff(clocks) % DAY
    at_night = (clocks[1:] % DAY <= 4 * HOUR) & np.isin(steps, (0, 2 * HOUR))  # as when the clocks change
    odd = (steps != HOUR) & ~at_night
    if not odd.any() or not steps.any():
        return None
    if (backwards := np.flatnonzero(steps >= DAY // 2)).size:
        raise SpecificationError(
            f"{sheet.source}, line {sheet.rows[backwards[0] + 1][0]}: the time of day does not follow that of the row "
            "above, and there is no date to place it. Add a column of dates."
        )
    return np.concatenate([[0], np.cumsum(steps)])
