"""Charts of a year's operation."""

from __future__ import annotations

from itertools import cycle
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
    figure, axes = new_chart(size=(9, 4.4))
    hours, (label, power) = np.arange(len(hourly)) + 0.5, _power(hourly)
    power = -np.sort(-power.to_numpy())
    if "demand" in hourly:
        _ranked_supply(axes, hourly)
        if power.any():
            axes.plot(hours, power, color=POWER, label=f"{label}, sorted on its own")
    else:
        axes.fill_between(hours, power, color=POWER, alpha=0.65, linewidth=0, label=label)
        axes.axhline(year.design["power_net"], color=INK, linewidth=1, linestyle="--", label="At design")
        axes.set_ylim(bottom=min(power[-1], 0))
        axes.yaxis.set_major_formatter("{x:z,.10g}")
    axes.set(xlabel="Hours", ylabel="Heat and power, kW" if "demand" in hourly else "Power, kW", xlim=(0, len(hourly)))
    axes.xaxis.set_major_formatter("{x:,.10g}")
    legend(figure, 6)
    return figure


def _power(hourly: pd.DataFrame) -> tuple[str, pd.Series]:
    """A plant that only takes power, as a heat pump does, has it drawn upwards."""
    power = hourly["power_net"]
    return ("Power bought", -power) if power.max() <= 0 > power.min() else ("Net power", power)


def _ranked_supply(axes: Axes, hourly: pd.DataFrame) -> None:
    ranked = hourly.sort_values("demand", ascending=False, kind="stable")
    step = np.arange(len(ranked)) * min(_MOST_STEPS, len(ranked)) // len(ranked)
    means = ranked[[*_SUPPLY, "store_charge"]].groupby(step).mean()
    _supply(axes, np.append(np.flatnonzero(np.diff(step, prepend=-1)), len(ranked)), means)
    axes.plot(np.arange(len(ranked)) + 0.5, ranked["demand"], color=INK, linewidth=1.3, label="Demand")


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
    label, power = _power(whole)
    table = hourly.select_dtypes("number").assign(power_net=power)
    table = table.resample("D").mean() if daily else table
    edges = np.append(date2num(table.index), date2num(hourly.index[-1] + pd.Timedelta(hours=1)))
    looks = {"power_net": (f"{label}, kW", POWER), "price": ("Price per MWh", PURPLE)}
    heats = "demand" in whole
    looks |= {"store_level": ("Store, kWh", TEAL)} if heats else {"T_outdoor": ("Outdoors, °C", AMBER)}
    looks = {name: look for name, look in looks.items() if name == "power_net" or whole[name].nunique() > 1}
    count = heats + len(looks)
    figure, panels = new_chart(
        count, size=(9, 2.1 + 1.3 * count), sharex=True, height_ratios=[2.4, *[1] * (count - 1)], squeeze=False
    )
    panels = panels[:, 0]
    panels[0].set_xlim(edges[[0, -1]])
    if heats:
        _supply(panels[0], edges, table)
        panels[0].stairs(table["demand"], edges, baseline=None, color=INK, linewidth=0.9, label="Demand")
        panels[0].set_ylabel("Heat, kW")
        for name, style in zip(_consumers(table), cycle(("--", ":", "-."))):
            demand, look = table[f"{name}.demand"], {"color": INK, "linewidth": 0.8, "linestyle": style}
            panels[0].stairs(demand, edges, baseline=None, label=f"Demand of {name}", **look)
        legend(figure, 4 if _consumers(table) else 6)
    for axes, (name, (label, colour)) in zip(panels[-len(looks) :], looks.items(), strict=True):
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
    return figure


def _consumers(table: pd.DataFrame) -> list[str]:
    return [name.removesuffix(".demand") for name in table if name.endswith(".demand")]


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
    """The first and the last hour of the week in which the plant's output changes most; None if all are drawn."""
    output = year.hourly.filter(["heat", "power_net"])
    if len(output) <= _MOST_HOURS:
        return None
    changes = output.diff().abs().sum(axis=1).rolling(_WEEK).sum().to_numpy()[_WEEK:]
    first = int(np.argmax(changes)) // 24 * 24
    return output.index[first], output.index[first + _WEEK - 1]
