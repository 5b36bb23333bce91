"""Find the columns of a table that tell the time, and read them. Times are whole minutes from 1970."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import lru_cache

import numpy as np

from ...core.errors import SpecificationError
from ...core.wording import option
from ..cells import NumberOf1904, is_missing, is_number, split_header, to_number, without_accents
from ..table import Sheet
from .clock import DAY, EPOCH, HOUR, change_days

_MONTHS = (
    "jan|ene|gen|sty",
    "feb|fev|lut",
    "mar|mrz|maer|mrt|maart",
    "apr|avr|abr|kwi",
    "ma[yij]|mei|mag",
    "jun|juin|giu|cze",
    "jul|juil|lug|lip",
    "aug|aou|ago|sie",
    "sep|set|wrz",
    "o[ck]t|ott|paz",
    "nov|lis",
    "de[cz]|dic|gru",
)
_PARTS = {
    "year": "year|yr|yyyy|jahr|rok|annee|ano|anno|jaar|vuosi",
    "month": "month|mo|monat|miesiac|mois|mese?|maand|kuukausi|kk",
    "day": "day|dy|dd|tag|dzien|jour|dia|giorno|dag|paiva|pv",
    "hour": "hours?|hr|hh?|he|stunden?|std|godzina|godz|heures?|hora|ora|uur|timme|period[eo]?|time|zeit|uhrzeit",
    "minute": "minutes?|min|minuta",
}
_TIME_NAME = re.compile(r"dat[eu]|\bdata\b|time|zeit|czas|doba|fecha|\b(?:day|tag|utc|epoch|unix|ts)\b")
_END_NAME = re.compile(r"\b(?:end|ende|ending|to|until|bis|do|fin)\b")

_CLOCK = (
    r"(?P<h>\d\d?)(?P<twice>[AB])?(?:[:.h]?(?P<m>\d\d)(?:[:.]?(?P<s>\d\d(?:[.,]\d+)?))?)?\s*(?:(?P<half>[ap])\.?m\.?)?"
    r"\s*(?:(?P<utc>Z|UTC|GMT(?=[-+]))?(?P<offset>[-+]\d\d?(?::?\d\d)?)?|\(?[A-Z]{1,5}\)?)"
)
_TIME = re.compile(_CLOCK, re.IGNORECASE)
_DATE = re.compile(
    r"(?:[a-z]{2,12}\.?,? )??(?:"  # a weekday
    r"(?P<y>(?:19|20)\d\d)(?P<mo>\d\d)(?P<d>\d\d)"
    r"|(?P<a>\d{4}|\d\d?)(?P<mark>[-./]) ?(?P<b>\d\d?)[-./] ?(?P<c>\d{4}|\d\d?)(?!\d)\.?"
    r"|(?P<day>\d\d?)(?:st|nd|rd|th)?[-./ ]*(?P<month>[a-z]{3,12})[-./, ]*(?P<year>\d{4}|\d\d)(?!\d)"
    r"|(?P<month2>[a-z]{3,12})\.? (?P<day2>\d\d?)(?:st|nd|rd|th)?,? (?P<year2>\d{4})"
    r")(?:(?:,? +|[T_:])?(?P<time>\d.*))?",
    re.IGNORECASE,
)
_COUNTS = (["1", "2", "3"], ["", "1", "2"], ["24", "23", "22"], ["23", "22", "21"])
_EXCEL_1970, _EXCEL_1970_FROM_1904 = 25_569, 24_107  # Excel counts days


@dataclass(frozen=True)
class Stamp:
    """A date as written, with what follows it. If `in_doubt`, its day and month may be the other way round."""

    year: int
    month: int
    day: int
    time: str
    in_doubt: bool = False


@dataclass(frozen=True)
class TimeColumns:
    """Where a table has its time: a date or its three parts, then a time of day or an hour. `spare` holds the rest."""

    date: tuple[int, ...]
    clock: tuple[int, ...]
    spare: tuple[int, ...]


@dataclass(frozen=True)
class Times:
    """For each row, the time as written, and its distance from UTC if every row gives one."""

    minutes: np.ndarray
    offsets: np.ndarray | None
    ends: bool | None
    """Whether they mark the ends of their intervals, if the file says."""


def _words(header: str) -> str:
    return " ".join(re.findall("[a-z]+", without_accents(split_header(header)[0] or header).lower()))


def _month(name: str) -> int:
    return next((i for i, starts in enumerate(_MONTHS, 1) if re.match(starts, name.lower())), 0)


def _year(text: str) -> int:
    return int(text) if len(text) > 2 else 1969 + (int(text) - 69) % 100


def _stamp(cell: str) -> Stamp | None:
    text = re.split(r"\s[-–]\s(?=.{8})|(?<=\d:\d\d)\s[-–]\s", without_accents(cell[:100]))[0]  # of a span, its start
    if not text.isascii():
        text = re.sub("[年月]", "-", text).replace("日", "")
    if match := _DATE.fullmatch(text.removesuffix(".0") if text[:-2].isdigit() else text):
        time = match["time"] or ""
        if match["y"]:
            return Stamp(int(match["y"]), int(match["mo"]), int(match["d"]), time)
        if match["a"] and len(match["a"]) == 4:
            return Stamp(int(match["a"]), int(match["b"]), int(match["c"]), time)
        if match["a"]:  # with points, the day comes first everywhere
            return Stamp(_year(match["c"]), int(match["b"]), int(match["a"]), time, match["mark"] != ".")
        month = _month(match["month"] or match["month2"])
        return Stamp(_year(match["year"] or match["year2"]), month, int(match["day"] or match["day2"]), time)
    number = to_number(cell.replace(",", "."), ".") or 0
    if 20_000 < number < 80_000:
        minutes = round((number - (_EXCEL_1970_FROM_1904 if isinstance(cell, NumberOf1904) else _EXCEL_1970)) * DAY)
    elif 3e8 < number < 4e9 or 3e11 < number < 4e12:  # Unix time, in seconds or milliseconds
        minutes = round(number / (60 if number < 4e9 else 60_000))
    else:
        return None
    day = EPOCH + timedelta(minutes // DAY)
    return Stamp(
        day.year, day.month, day.day, f"{minutes % DAY // HOUR}:{minutes % HOUR:02}{'Z' if number > 3e8 else ''}"
    )


@lru_cache(maxsize=4096)
def _clock(text: str, alone: bool = False) -> tuple[int, int | None] | None:
    """Minutes from midnight and from UTC. In a column `alone`, 01:00-02:00 is a span, and has no offset."""
    text = without_accents(text)
    if alone and re.fullmatch(r"0[.,]\d{3,}|0[.,]2?5|0[.,]75", text):  # Excel's fraction of a day
        return round(float(text.replace(",", ".")) * DAY), None
    text = re.sub(r"^H|[.,]0$", "", re.split(r"\s?[-–]\s?(?=\d)", text)[0]) if alone else text
    if not (match := _TIME.fullmatch(text or "0")):
        return None
    hour, minute = int(match["h"]), int(match["m"] or 0)
    if minute > 59 or hour > (12 if match["half"] else 25):
        return None
    if match["half"]:
        hour = hour % 12 + 12 * (match["half"].lower() == "p")
    offset = 0 if match["utc"] else None
    if match["offset"]:
        digits = match["offset"][1:].replace(":", "")
        hours, minutes = divmod(int(digits), 100) if len(digits) > 2 else (int(digits), 0)
        offset = (HOUR * hours + minutes) * (-1 if match["offset"][0] == "-" else 1)
    return HOUR * hour + minute + (float((match["s"] or "0").replace(",", ".")) >= 30), offset


def by_hour(sheet: Sheet) -> Sheet:
    """A table with a row for each day and a column for each hour, as one with a row for each hour. Others stay."""
    for labels, rows in ((sheet.header, sheet.rows), (sheet.rows[0][1], sheet.rows[1:])):
        clocks = {i: clock[0] for i, label in enumerate(labels) if i and label and (clock := _clock(label, True))}
        if set(range(HOUR, DAY, HOUR)) <= set(clocks.values()) and rows and not _is_date(labels[0]):
            # Inside the table an empty cell is an hour that the day lacks, or shows as a gap anyway.
            edges = {(rows[0][0], min(clocks)), (rows[-1][0], max(i for i in clocks if clocks[i] <= DAY))}
            long = [(n, [row[0], labels[i], row[i]]) for n, row in rows for i in clocks if row[i] or (n, i) in edges]
            title = sheet.title if labels is sheet.header else [*sheet.title, " ".join(sheet.header)]
            return replace(sheet, header=["date", "hour", "value"], rows=long, title=[*title, labels[0]])
    return sheet


def find_layout(sheet: Sheet) -> TimeColumns:
    """Dates and times are known by their cells, and plain numbers by their header or their place."""
    names = [_words(header) for header in sheet.header]
    samples = [sheet.sample(i)[:50] for i in range(len(names))]

    def holding(test: Callable[[str], object]) -> list[int]:
        """The start of an interval comes before its end."""
        found = [i for i, cells in enumerate(samples) if 2 * sum(bool(test(cell)) for cell in cells) > len(cells)]
        return sorted(found, key=lambda i: bool(_END_NAME.search(names[i])))

    def named(part: str) -> list[int]:
        pattern = rf"(?:delivery |trading )?(?:{_PARTS[part]})(?: (?:of|ending|end|no|nr|number|utc|cet)\b.*)?"
        return [i for i, name in enumerate(names) if re.fullmatch(pattern, name)]

    dates, numbers = holding(_is_date), holding(is_number)
    year, month, day, hours, minute = map(named, _PARTS)
    parts = (year[0], month[0], day[0]) if year and month and day else ()
    compact = [
        i
        for i in holding(lambda cell: _DATE.fullmatch(cell.removesuffix(".0")))
        if i == 0 or _TIME_NAME.search(names[i])
    ]
    serial = [i for i in dates if _TIME_NAME.search(names[i]) and not parts and _is_steady(samples[i])]
    dates = [i for i in dates if i not in numbers or i in compact] or serial[:1]
    times = [i for i in holding(_is_time) if i not in dates]
    hours = [i for i in hours if i not in dates + times]
    spare = (*dates, *times, *year, *month, *day, *hours, *minute)

    for i in dates:
        if len({stamp.time for stamp in map(_stamp, samples[i]) if stamp}) > 1:
            return TimeColumns((i,), (), spare)
    when = tuple(dates[:1]) or parts
    if when and not times + hours:  # an hour column under any name stands beside its date
        hours = [i for i in numbers if i == max(when) + 1 and [c.lstrip("0") for c in samples[i][:3]] in _COUNTS]
    return TimeColumns(when, tuple(times[:1] or hours and hours[:1] + minute[:1]), spare)


def _is_date(cell: str) -> bool:
    stamp = _stamp(cell)
    return stamp is not None and 0 < stamp.month < 32 and 0 < stamp.day < 32


def _is_time(cell: str) -> bool:
    return bool(re.search(r"(?i)\d:\d|\d ?[-–] ?\d|m$", cell) and _clock(cell, True))


def _is_steady(cells: list[str]) -> bool:
    """A load of some 40,000 kW looks like Excel's count of days, but does not stay within one year."""
    years = [stamp.year + stamp.month / 12 for stamp in map(_stamp, cells) if stamp]
    return max(years) - min(years) <= 1


def read_stamps(sheet: Sheet, layout: TimeColumns) -> list[Stamp]:
    sheet.require_results(layout.date + layout.clock)
    stamps = []
    for line, row in sheet.rows:
        cell = "-".join(row[i].removesuffix(".0") for i in layout.date) if len(layout.date) > 1 else row[layout.date[0]]
        if (stamp := _stamp(cell)) is None:
            fault = "has no date" if is_missing(cell) else f"has '{cell[:60]}', which is not a date"
            raise SpecificationError(
                f"{sheet.source}, line {line}, {fault}. Write one as 2019-01-31, or delete the row."
            )
        stamps.append(stamp)
    return stamps


def is_day_first(tables: Sequence[tuple[Sheet, TimeColumns, list[Stamp]]]) -> bool:
    """Any date past the twelfth of a month settles it, for all the files."""
    votes, example = 0, None
    for sheet, layout, stamps in tables:
        for (line, row), stamp in zip(sheet.rows, stamps, strict=True):
            if stamp.in_doubt and stamp.day != stamp.month:
                if max(stamp.day, stamp.month) > 12:
                    votes += 1 if stamp.day > 12 else -1
                example = example or f"{sheet.source}, line {line}: '{row[layout.date[0]]}'"
    if example and not votes:
        raise SpecificationError(
            f"{example} may have its day or its month first. "
            f"Say which: {option('day_first', True)} or {option('day_first', False)}."
        )
    return votes >= 0


def read_times(sheet: Sheet, layout: TimeColumns, stamps: list[Stamp], day_first: bool) -> Times:
    days, clocks, offsets = [], [], []
    for (line, row), stamp in zip(sheet.rows, stamps, strict=True):
        month, day = (stamp.day, stamp.month) if stamp.in_doubt and not day_first else (stamp.month, stamp.day)
        time = _time_of_day(row, layout) if layout.clock else stamp.time
        clock = _clock(time, bool(layout.clock)) if all(row[i] for i in layout.clock) else None
        try:
            days.append((date(stamp.year, month, day) - EPOCH).days)
        except ValueError:
            clock = None
        if clock is None or not 1900 < stamp.year < 2200:
            written = " ".join(row[i] for i in layout.date + layout.clock)
            order = f", read with {option('day_first', day_first)}" if stamp.in_doubt else ""
            raise SpecificationError(
                f"{sheet.source}, line {line}: '{written[:60]}' is no date and time{order}. Correct the row."
            )
        clocks.append(clock[0])
        offsets.append(clock[1])
    zoned = [offset is not None for offset in offsets]
    if any(zoned) and not all(zoned):
        raise SpecificationError(
            f"{sheet.source}, line {sheet.rows[zoned.index(not zoned[0])][0]}: some times give their distance from "
            "UTC and some do not. Write them all in one way."
        )
    midnight, minutes = DAY * np.array(days), np.array(clocks)
    ends = True if _END_NAME.search(_words(sheet.header[(layout.clock or layout.date)[0]])) else None
    numbered = len(layout.clock) == 1 and all(
        re.fullmatch(r"(?i)H?\d\d?(?:[AB]|\.0)?", c) for c in sheet.sample(layout.clock[0])
    )
    if layout.clock and " - " in sheet.rows[0][1][layout.clock[0]]:
        ends = False
    elif minutes.min() > 0 and (minutes.max() >= DAY or numbered and minutes.min() == HOUR):
        ends = True
        if numbered:
            _renumber(midnight, minutes)
    return Times(midnight + minutes, np.array(offsets) if zoned[0] else None, ends)


def times_of_day(sheet: Sheet, layout: TimeColumns) -> np.ndarray | None:
    """Minutes from midnight, if every row has them."""
    clocks = [_clock(_time_of_day(row, layout), True) for _, row in sheet.rows] if layout.clock else [None]
    return np.array([clock[0] for clock in clocks if clock]) if all(clocks) else None


def _time_of_day(row: list[str], layout: TimeColumns) -> str:
    return ":".join(row[i].removesuffix(".0").zfill(2) for i in layout.clock)


def _renumber(midnight: np.ndarray, minutes: np.ndarray) -> None:
    """Markets number the days of a clock change 1 to 23 and 1 to 25. Give those hours their times on the clock."""
    for changes in change_days(midnight.min(), midnight.max()):
        for day, forward in changes:
            today = midnight == day
            if set(minutes[today] // HOUR) == set(range(1, 24 if forward else 26)):
                minutes[today & (minutes > (2 if forward else 3) * HOUR)] += HOUR if forward else -HOUR
