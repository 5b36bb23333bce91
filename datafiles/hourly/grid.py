"""Lay the values of one or more files on a grid of equal steps: clock changes, repeated times and gaps."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...core.errors import SpecificationError
from ...core.wording import option, worded
from .clock import HOUR, Clock, clock_of, covers_a_change, moment, steady, written

WAYS = {"gaps": ("interpolate", "hold", "zero"), "duplicates": ("first", "last", "mean")}
_YEAR = 8784 * HOUR


@dataclass
class FileValues:
    """One file's values, NaN where empty, each for so many `steps` of minutes from its time."""

    source: str
    name: str
    unit: str | None
    lines: np.ndarray
    times: np.ndarray
    offsets: np.ndarray | None
    values: np.ndarray
    steps: np.ndarray


@dataclass(frozen=True)
class Mending:
    """What the user allows. Zero is offered for a gap only if it `may_be_zero`, as a load may and a price may not."""

    gaps: str | None
    duplicates: str | None
    may_be_zero: bool


def on_grid(
    parts: list[FileValues], step: int, summed: bool, mending: Mending, notes: list[str]
) -> tuple[int, np.ndarray, Clock]:
    """The first hour, a value for each `step` minutes of whole hours from it, and their clock."""
    pieces, gaps, duplicates = [], mending.gaps, mending.duplicates
    for i, part in enumerate(parts):
        n = part.steps // step
        if (part.offsets is None) != (parts[0].offsets is None):
            raise SpecificationError(
                f"Only one of {parts[0].source} and {part.source} gives its times' distance from UTC. "
                "Write them all in one way."
            )
        times = part.times if part.offsets is None else part.times - part.offsets + _first_offset(parts[0])
        pieces.append(
            (
                np.repeat(times, n) + step * (np.arange(n.sum()) - np.repeat(n.cumsum() - n, n)),
                np.repeat(part.values / (n if summed else 1), n),
                np.repeat(part.lines, n),
                np.full(n.sum(), i),
            )
        )
    local, values, lines, files = map(np.concatenate, zip(*pieces, strict=True))
    known = np.isfinite(values)
    if not known.any():
        raise SpecificationError(f"{parts[0].source} has no values under '{parts[0].name}'. Choose another column.")

    def place(i: int) -> str:
        return f"{parts[files[i]].source}, line {lines[i]}"

    source = parts[0].source + (" and the other files" if len(parts) > 1 else "")
    times, changes = local.copy(), list[int]()
    if parts[0].offsets is None:
        times[known], changes = steady(local[known], files[known], step)
        # An empty row moves with the nearest full one.
        order = np.flatnonzero(known)[np.argsort(local[known], kind="stable")]
        times[~known] += np.interp(local[~known], local[order], (times - local)[order]).astype(int) // step * step
        clock = clock_of(times[known], (local - times)[known], None)
        if changes:
            days = " and ".join(written(day)[:10] for day in changes)
            notes.append(f"{source}: the clocks changed on {days}. The series keeps to the clock of its first hour.")
    else:
        offset = _first_offset(parts[0])
        ahead = np.concatenate([part.offsets for part in parts if part.offsets is not None]) - offset
        clock = clock_of(np.concatenate([part.times for part in parts]) - ahead, ahead, offset)
        sign, (hours, minutes) = "-+"[offset >= 0], divmod(abs(offset), HOUR)
        notes.append(f"{source}: the series keeps to the clock of its first hour, UTC{sign}{hours:02}:{minutes:02}.")

    first = int(times.min()) // HOUR * HOUR
    slots, size = (times - first) // step, (int(times.max() - first) // HOUR + 1) * (HOUR // step)
    rows = np.flatnonzero(known)[np.argsort(slots[known], kind="stable")]
    filled, at, counts = np.unique(slots[rows], return_index=True, return_counts=True)
    if (twice := np.flatnonzero(counts > 1)).size:
        one, other = rows[at[twice[0]] : at[twice[0]] + 2]
        fault = f"{place(other)}, repeats {written(local[other])} of {place(one)}{in_all(twice.size, 'times repeat')}"
        if duplicates is None and 2 * np.count_nonzero(np.diff(values[rows])[np.diff(slots[rows]) == 0]) > len(filled):
            raise SpecificationError(
                f"{fault}, most with another value. So these are several series, or the times lack their minutes or "
                "their AM and PM. Give one series, with its times in full."
            )
        if (
            parts[0].offsets is None
            and twice.size * step <= HOUR * (1 + size * step // _YEAR)
            and _is_night(local[other])
        ):
            fault += ". If the clocks went back then, give the times with their distance from UTC"
        if duplicates is None:
            raise SpecificationError(f"{fault}. Delete one, or say which to keep: {_ways('duplicates', 3)}.")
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
        if parts[0].offsets is None and (day := covers_a_change(np.unique(times[known]), step, changes)) is not None:
            fault += (
                f". Values are missing in the night of {written(day)[:10]}, when some clocks change. If these did, "
                "the later values are an hour off: give the times with their distance from UTC"
            )
        if gaps is None:
            raise SpecificationError(
                f"{fault}. Add what is missing, or fill it: {_ways('gaps', 2 + mending.may_be_zero)}."
            )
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


def _first_offset(part: FileValues) -> int:
    return 0 if part.offsets is None else int(part.offsets[(part.times - part.offsets).argmin()])


def _is_night(minutes: int) -> bool:
    return moment(minutes).weekday() >= 4 and moment(minutes).hour in (23, 0, 1, 2, 3)


def _ways(name: str, count: int) -> str:
    first, *others = WAYS[name][:count]
    *some, last = [option(name, first), *(worded(repr(other), command=other) for other in others)]
    return f"{', '.join(some)} or {last}"


def in_all(count: int, what: str) -> str:
    return f" ({count:,} {what} in all)" if count > 1 else ""


def _length(minutes: int) -> str:
    return f"{minutes:,} minutes" if minutes % HOUR else f"{minutes // HOUR:,} hour{'s' if minutes > HOUR else ''}"
