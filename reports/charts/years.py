"""Charts of a year's operation."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from ...core.errors import SpecificationError
from ...studies import Year
from ..style import AMBER, GREEN, HEAT, INK, LOSS, POWER, PURPLE, TEAL, legend, new_chart

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_SUPPLY = {"heat": ("Plant", HEAT), "store_discharge": ("From the store", AMBER), "boiler_heat": ("Boilers", LOSS)}
_MOST_STEPS, _WEEK = 365, 7 * 24
_MOST_HOURS = 31 * 24  # a longer stretch is drawn by days


def duration_chart(year: Year) -> Figure:
    """The hours by falling demand, with what covers it, and the net power's own duration curve."""
    hourly = _hourly(year)
    ranked = hourly.sort_values("demand", ascending=False, kind="stable")
    step = np.arange(len(ranked)) * min(_MOST_STEPS, len(ranked)) // len(ranked)
    means = ranked[[*_SUPPLY, "store_charge"]].groupby(step).mean()
    figure, axes = new_chart(size=(9, 4.4))
    _supply(axes, np.append(np.flatnonzero(np.diff(step, prepend=-1)), len(ranked)), means)
    hours = np.arange(len(ranked)) + 0.5
    axes.plot(hours, ranked["demand"], color=INK, linewidth=1.3, label="Demand")
    if hourly["power_net"].any():
        axes.plot(hours, -np.sort(-hourly["power_net"].to_numpy()), color=POWER, label="Net power, sorted on its own")
    axes.set(xlabel="Hours", ylabel="Heat and power, kW", xlim=(0, len(ranked)))
    axes.xaxis.set_major_formatter("{x:,.10g}")
    legend(figure, 6)
    return figure


def dispatch_chart(year: Year, *, start: Any = None, end: Any = None) -> Figure:
    """Heat, power, price and the store over time, from `start` to `end`. More than a month is drawn as daily means."""
    import pandas as pd
    from matplotlib.dates import AutoDateLocator, ConciseDateFormatter, date2num

    whole = _hourly(year)
    try:
        hourly = whole.loc[start:end]
    except (TypeError, ValueError, KeyError):
        hourly = whole[:0]
    if hourly.empty:
        raise SpecificationError(
            f"The year has no hours from {start!r} to {end!r}. "
            f"Give dates from '{whole.index[0]:%Y-%m-%d}' to '{whole.index[-1]:%Y-%m-%d}'."
        )
    daily = len(hourly) > _MOST_HOURS
    table = hourly.select_dtypes("number")
    table = table.resample("D").mean() if daily else table
    edges = np.append(date2num(table.index), date2num(hourly.index[-1] + pd.Timedelta(hours=1)))
    lower = {
        "power_net": ("Net power, kW", POWER),
        "price": ("Price per MWh", PURPLE),
        "store_level": ("Store, kWh", TEAL),
    }
    lower = {name: look for name, look in lower.items() if name == "power_net" or whole[name].nunique() > 1}
    figure, panels = new_chart(
        1 + len(lower), size=(9, 3.4 + 1.3 * len(lower)), sharex=True, height_ratios=[2.4, *[1] * len(lower)]
    )
    _supply(panels[0], edges, table)
    panels[0].stairs(table["demand"], edges, baseline=None, color=INK, linewidth=0.9, label="Demand")
    panels[0].set(ylabel="Heat, kW", xlim=edges[[0, -1]])
    for axes, (name, (label, colour)) in zip(panels[1:], lower.items(), strict=True):
        axes.stairs(table[name], edges, fill=True, color=colour, alpha=0.7)
        axes.set_ylabel(label)
        axes.yaxis.set_major_formatter("{x:z,.10g}")
    ticks = AutoDateLocator(tz=hourly.index.tz, maxticks=14)
    panels[-1].xaxis.set(
        major_locator=ticks, major_formatter=ConciseDateFormatter(ticks, tz=hourly.index.tz, show_offset=False)
    )
    period = f"{hourly.index[0]:%Y-%m-%d} to {hourly.index[-1]:%Y-%m-%d}"
    panels[-1].set_xlabel(f"{period}, {'daily means' if daily else 'hour by hour'}")
    figure.align_ylabels()
    legend(figure, 6)
    return figure


def _supply(axes: Axes, edges: np.ndarray, table: pd.DataFrame) -> None:
    """The sources of heat, stacked. Less what goes to the store, which hangs below zero, they are the demand."""
    below = np.zeros(len(table))
    for name, (label, colour) in _SUPPLY.items():
        if table[name].any():
            above = below + table[name].to_numpy()
            axes.stairs(above, edges, baseline=below, fill=True, color=colour, alpha=0.65, label=label)
            below = above
    if table["store_charge"].any():
        axes.stairs(-table["store_charge"], edges, fill=True, color=GREEN, alpha=0.65, label="To the store")
    axes.yaxis.set_major_formatter("{x:z,.10g}")


def _hourly(year: Year) -> pd.DataFrame:
    if not isinstance(year, Year):
        raise SpecificationError(f"This chart takes what studies.year() returns, not a {type(year).__name__}.")
    return year.hourly


def busiest_week(year: Year) -> tuple[pd.Timestamp, pd.Timestamp] | None:
    """The first and the last hour of the week in which the plant's heat changes most; None if all hours are drawn."""
    heat = year.hourly["heat"]
    if len(heat) <= _MOST_HOURS:
        return None
    changes = heat.diff().abs().rolling(_WEEK).sum().to_numpy()[_WEEK:]
    first = int(np.argmax(changes)) // 24 * 24
    return heat.index[first], heat.index[first + _WEEK - 1]
