"""A network's year from a few numbers, for a place that has no measured load."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ...core.errors import SpecificationError
from ...studies.arguments import checked

if TYPE_CHECKING:
    import pandas as pd

YEAR, _STEPS = 8760.0, 32


def _coldness(x: np.ndarray) -> np.ndarray:
    """How cold it is for the share x of the heating season: 1 on the coldest day, and 0 when the heating starts."""
    return np.asarray(1 - np.cbrt(x) + x**2 * (1 - np.sqrt(x)))


def raiss_periods(
    peak: float | str,
    *,
    hot_water_ratio: float | str,
    season: float | str,
    T_design: float | str,
    T_start: float | str = 12,
    T_room: float | str = 20,
) -> pd.DataFrame:
    """Raiss's duration curve, from the coldest hours to the summer: `hours`, `T_outdoor`, `load` and its `spread`.

    `peak` (kW) is the whole load at `T_design`. Hot water, needed all year, is `hot_water_ratio` times the highest
    space heating. The heating runs for `season` hours, below `T_start`. The summer's row has that temperature.
    """
    import pandas as pd

    highest = checked(peak, "peak", "kW", positive=True)
    ratio = checked(hot_water_ratio, "hot_water_ratio", low=0)
    hours = checked(season, "season", "h", positive=True, high=YEAR)
    named = {"T_design": T_design, "T_start": T_start, "T_room": T_room}
    coldest, start, room = (checked(value, name, "°C", low=-70, high=40) for name, value in named.items())
    if not coldest < start <= room:
        raise SpecificationError(
            f"T_design, T_start and T_room are {coldest:g}, {start:g} and {room:g}. Make them rise."
        )

    x = np.linspace(0, 1, _STEPS + 1) ** 3  # steps of nearly equal temperature
    outdoor = start - (start - coldest) * _coldness(x)
    load = highest * (ratio + (room - outdoor) / (room - coldest)) / (1 + ratio)
    return pd.DataFrame(
        {
            "hours": np.r_[hours * np.diff(x), YEAR - hours],
            "T_outdoor": np.r_[(outdoor[:-1] + outdoor[1:]) / 2, start],
            "load": np.r_[(load[:-1] + load[1:]) / 2, highest * ratio / (1 + ratio)],
            "spread": np.r_[-np.diff(load), 0],
        }
    )
