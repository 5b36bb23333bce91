"""Take the changes to and from summer time out of local times, given as whole minutes from 1970."""

from __future__ import annotations

from collections import Counter
from datetime import date, datetime, timedelta
from typing import NotRequired, TypedDict

import numpy as np

HOUR, DAY = 60, 1440
EPOCH = date(1970, 1, 1)

# Clocks go forward, then back, on the first Sunday from this month and day.
_RULES = {
    "Europe": ((3, 25), (10, 25)),
    "North America": ((3, 8), (11, 1)),
    "Australia": ((10, 1), (4, 1)),
    "New Zealand": ((9, 24), (4, 1)),
}
_NIGHT = 4 * HOUR  # by when they have changed


def moment(minutes: int) -> datetime:
    return datetime(1970, 1, 1) + timedelta(minutes=int(minutes))


def written(minutes: int) -> str:
    return f"{moment(minutes):%Y-%m-%d %H:%M}"


def change_days(first: int, last: int) -> list[list[tuple[int, bool]]]:
    """For each region, the midnights before its clock changes in these years, and whether the clocks go forward."""
    return [
        sorted(
            (DAY * ((earliest := date(year, *start)) - EPOCH).days + DAY * (6 - earliest.weekday()), forward)
            for year in range(moment(first).year, moment(last).year + 1)
            for start, forward in zip(rule, (True, False), strict=True)
        )
        for rule in _RULES.values()
    ]


def steady(times: np.ndarray, files: np.ndarray, step: int) -> tuple[np.ndarray, list[int]]:
    """The times on a clock that runs on from the earliest, and the days on which the local one changed.

    A missing or repeated hour counts as a clock change only if the series shows every change that its region has.
    A change that falls in a gap is then taken to have happened. Of a time that one of the `files` repeats, the first
    is taken as summer time.
    """
    for changes in change_days(times.min(), times.max()):
        shifts, hidden = {}, {}
        for day, forward in changes:
            shift = _skipped(times, day, step) if forward else _repeated(times, files, day, step)
            if shift is not None:
                shifts[day] = shift
            elif (last := _before_a_gap(times, day, step)) is not None:
                hidden[day] = np.where(times > last, -HOUR if forward else HOUR, 0)
            elif times.min() <= day + HOUR and day + _NIGHT <= times.max():
                break
        else:
            if shifts:
                return times + sum((shifts | hidden).values()), sorted(shifts | hidden)
    return times, []


def _before_a_gap(times: np.ndarray, day: int, step: int) -> int | None:
    """The last time before a gap of an hour or more, in the hours of this night in which clocks change."""
    times = np.unique(times)
    missing_from, missing_until = times[:-1] + step, times[1:]
    overlap = np.minimum(missing_until, day + _NIGHT) - np.maximum(missing_from, day + HOUR)
    return int(times[overlap.argmax()]) if overlap.size and overlap.max() >= HOUR else None


def covers_a_change(times: np.ndarray, step: int, known: list[int]) -> int | None:
    """A night in a gap, in which some region's clocks change. None if the series' own changes are `known`."""
    days = sorted(day for changes in change_days(times.min(), times.max()) for day, _ in changes)
    return None if known else next((day for day in days if _before_a_gap(times, day, step) is not None), None)


class Clock(TypedDict):
    """What is known of the clock that a series keeps to. It is plain data, as it travels in a Series' attrs."""

    utc_offset: int | None
    changes: list[int]  # of the local clock, on the series' own
    in_summer: bool  # whether it keeps to summer time, if it shows any change
    standard_time: NotRequired[bool]  # if it is known to be the place's own in winter


def clock_of(times: np.ndarray, ahead: np.ndarray, utc_offset: int | None) -> Clock:
    """`ahead` is the local time less each of `times`."""
    order = np.argsort(times, kind="stable")
    changes = times[order][1:][np.diff(ahead[order]) != 0]
    return Clock(utc_offset=utc_offset, changes=changes.tolist(), in_summer=bool(ahead.min() < 0))


def lag(clock: Clock, leader: Clock, first: int, last: int) -> int | None:
    """How far a clock is behind that of a series from `first` to `last`. None if they may differ by an unknown time.

    Times that give no distance from UTC are taken as local times of one place.
    """
    if clock["utc_offset"] is not None and leader["utc_offset"] is not None:
        return leader["utc_offset"] - clock["utc_offset"]
    if clock.get("standard_time") and leader["changes"]:
        return HOUR * leader["in_summer"]
    if any(
        one["utc_offset"] is not None and not (one["changes"] or one.get("standard_time")) for one in (clock, leader)
    ):
        return None
    if clock["changes"] and leader["changes"]:
        return HOUR * (leader["in_summer"] - clock["in_summer"])
    if clock["changes"] and not any(first < change <= last for change in clock["changes"]):  # within one season
        changed = sum(change <= first for change in clock["changes"]) % 2
        return changed * (-HOUR if clock["in_summer"] else HOUR)
    return None if clock["in_summer"] or leader["in_summer"] else 0


def _skipped(times: np.ndarray, day: int, step: int) -> np.ndarray | None:
    night = np.unique(times[(times >= day - step) & (times <= day + _NIGHT)])
    jumps = np.flatnonzero(np.diff(night) == HOUR + step)
    usual = day + 2 * HOUR - step  # any other jump is a gap
    return np.where(times > min(night[jumps], key=lambda last: abs(last - usual)), -HOUR, 0) if jumps.size else None


def _repeated(times: np.ndarray, files: np.ndarray, day: int, step: int) -> np.ndarray | None:
    seen: Counter[tuple[int, int]] = Counter()
    again = []
    for i in np.flatnonzero((times >= day) & (times < day + _NIGHT)):
        seen[files[i], times[i]] += 1
        if seen[files[i], times[i]] > 1:
            again.append(i)
    if not again or np.ptp(times[again]) >= HOUR or 2 * len(set(times[again])) <= HOUR // step:
        return None
    shift = np.where(times >= times[again].min() + HOUR, HOUR, 0)
    shift[again] = HOUR
    return shift
