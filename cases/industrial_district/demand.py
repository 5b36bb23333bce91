"""The industrial district's 50 demand periods. The paper describes them and gives their peaks; the rest is assumed."""

from __future__ import annotations

from statistics import NormalDist
from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    import pandas as pd

T_SETBACK = 6.0  # °C indoors, when nobody is there; section 3

# Assumed: the plain around Udine, in five years that range from cold to warm.
T_MEAN, YEARLY_SWING, DAILY_SWING, SPREAD, YEARS = 13.0, 10.0, 4.5, 3.0, 5
T_WORKSHOP, T_HOME, T_HEATING_LIMIT = 18.0, 20.0, 15.0
CLASSES = 10  # of outdoor temperature, equally wide, in each span of the week


def demand_periods(process_share: float) -> pd.DataFrame:
    """For each period its `hours`, and the demand of `firms` and of `homes` over their peaks."""
    import pandas as pd

    time = np.arange(8760)
    hour, weekday = time % 24, time // 24 % 7 < 5
    usual = T_MEAN - YEARLY_SWING * np.cos(2 * np.pi * (time / 24 - 15) / 365)
    usual -= DAILY_SWING * np.cos(2 * np.pi * (hour - 3) / 24)
    outdoor = np.array([usual + NormalDist(0, SPREAD).inv_cdf((year + 0.5) / YEARS) for year in range(YEARS)])
    awake = (hour >= 6) & (hour < 22)
    spans = {
        "warm-up": awake & weekday & (hour < 8),
        "work": weekday & (hour >= 8) & (hour < 18),
        "evening": awake & weekday & (hour >= 18),
        "weekend": awake & ~weekday,
        "night": ~awake,
    }
    rows = []
    for span, during in spans.items():
        T = outdoor[:, during].ravel()
        indoors = (T_WORKSHOP if span in ("warm-up", "work") else T_SETBACK, T_SETBACK if span == "night" else T_HOME)
        firms, homes = (np.maximum(inside - T, 0) * (T < T_HEATING_LIMIT) for inside in indoors)
        classes = np.digitize(T, np.linspace(T.min(), T.max(), CLASSES + 1)[1:-1])
        for members in classes == np.arange(CLASSES)[:, None]:
            rows.append((span, members.sum() / YEARS, *(values[members].mean() for values in (T, firms, homes))))
    table = pd.DataFrame(rows, columns=["span", "hours", "T_outdoor", "firms", "homes"])
    firms = (1 - process_share) * table["firms"] / table["firms"].max() + process_share * (table["span"] == "work")
    return table.assign(firms=firms / firms.max(), homes=table["homes"] / table["homes"].max())
