"""How long each row of a series lasts. Times are whole minutes from 1970."""

from __future__ import annotations

import numpy as np

from ...core.errors import SpecificationError
from ..table import Sheet
from .clock import HOUR, written

_FEWEST_HOURS = 3  # in a row, that show a step to be the file's own and no gap


def steps_of(sheet: Sheet, minutes: np.ndarray, ends: bool) -> np.ndarray:
    """The minutes of each row. `ends` is whether a time is the end of its interval."""
    changing = _changing(minutes - ends, ends)
    return np.full(len(minutes), _commonest(sheet, minutes)) if changing is None else changing


def _changing(minutes: np.ndarray, ends: bool) -> np.ndarray | None:
    """As when a market goes over from hours to quarter hours. None if the file has one step."""
    times = np.unique(minutes)
    hours, first, counts = np.unique(times // HOUR, return_index=True, return_counts=True)
    own = np.gcd(np.gcd.reduceat((times + ends) % HOUR, first), HOUR)
    whole = np.where(own * counts == HOUR, own, 0)
    starts = np.flatnonzero(np.diff(whole, prepend=-1))
    lengths = np.diff(starts, append=len(whole))
    shown = np.flatnonzero((np.repeat(lengths, lengths) >= _FEWEST_HOURS) & (whole > 0))
    if len(steps := set(whole[shown])) < 2:
        return None
    # An hour that shows no step of its own has the shorter of those around it.
    every = np.arange(len(hours))
    before = shown[np.maximum(np.searchsorted(shown, every, side="right") - 1, 0)]
    after = shown[np.minimum(np.searchsorted(shown, every), len(shown) - 1)]
    each = np.gcd(own, np.gcd(whole[before], whole[after]))
    return np.asarray(each[np.searchsorted(hours, minutes // HOUR)]) if set(each) <= steps else None


def _commonest(sheet: Sheet, minutes: np.ndarray) -> int:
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
