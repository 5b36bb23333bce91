"""The hours in which a plant may run."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import count, pairwise, takewhile
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np

from ...core.errors import SpecificationError
from .conditions import Conditions

if TYPE_CHECKING:
    import pandas as pd

_SPARE_HOURS = 48  # that still belong to the year before


def overhauls(time: pd.DatetimeIndex, share: float) -> list[tuple[slice, int]]:
    """Each twelve months from the first hour on, and what is left, with the hours that its overhaul takes."""
    import pandas as pd

    anniversaries = (int(time.searchsorted(time[0] + pd.DateOffset(years=years))) for years in count(1))
    edges = [0, *takewhile(lambda hour: hour < len(time) - _SPARE_HOURS, anniversaries), len(time)]
    return [(slice(a, b), length) for a, b in pairwise(edges) if (length := round((1 - share) * (b - a)))]


def availability_of(conditions: Conditions, share: float | None, outages: Sequence[Sequence[Any]] | None) -> np.ndarray:
    """Whether the plant may run in each hour. What `share` leaves is an overhaul in each year.

    It lies where the demand is lowest, or the price if there is no demand.
    """
    time = conditions.time
    available = np.ones(len(time), dtype=bool)
    worth = conditions.total_demand if conditions.total_demand.any() else conditions.price
    for hours, length in overhauls(time, share) if share is not None else ():
        total = np.concatenate([[0], np.cumsum(worth[hours])])
        start = hours.start + int((total[length:] - total[:-length]).argmin())
        available[start : start + length] = False
    return available & ~within(time, () if outages is None else outages, "outages", "outage")


def within(time: pd.DatetimeIndex, periods: Any, keyword: str, one: str) -> np.ndarray:
    """The hours of some periods, each a (start, end)."""
    import pandas as pd

    found = np.zeros(len(time), dtype=bool)
    for period in [periods] if isinstance(periods, str | Real) else periods:
        try:
            first, end = (pd.Timestamp(str(moment)) for moment in period)  # type: ignore[union-attr,unused-ignore]
            hours = (time >= first) & (time < end)
        except (TypeError, ValueError):
            raise SpecificationError(
                f"{keyword} holds {period!r}. Give a list of (start, end), such as [('2019-07-01', '2019-07-15')]."
            ) from None
        if not hours.any():
            raise SpecificationError(
                f"The {one} from {first} to {end} covers none of the hours from {time[0]} to {time[-1]}. "
                "Check its year, and that it starts before it ends."
            )
        found |= hours
    return found
