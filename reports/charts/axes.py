"""What the charts of tables share: reading a column, plain ticks, and the marks where a control takes over."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ...core.errors import SpecificationError, UnknownNameError, suggestion
from ..notation import heading
from ..style import INK, plain

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

_MARKS = "Ds^vP<>X"


def plain_ticks(axes: Axes) -> None:
    """Rounding noise on a constant is not blown up to fill the axis."""
    low, high = axes.get_ylim()
    if high - low < 1e-4 * abs(high):
        axes.set_ylim(low - 0.05 * abs(high), high + 0.05 * abs(high))
    axes.xaxis.set_major_formatter("{x:z,.10g}")
    axes.yaxis.set_major_formatter("{x:z,.10g}")


def column(table: pd.DataFrame, name: str) -> np.ndarray:
    if name not in table:
        raise UnknownNameError(f"The table has no column '{name}'. {suggestion(str(name), map(str, table))}")
    try:
        return np.array(table.loc[:, [name]].iloc[:, 0], dtype=float)
    except (TypeError, ValueError):
        raise SpecificationError(f"The column '{name}' does not hold numbers. Choose another.") from None


def mark_takeovers(axes: Axes, rows: pd.DataFrame, x: str, y: str) -> None:
    """Those of the sweep's takeovers that lie among these rows. A result is read off the line between two rows."""
    events, units = rows.attrs.get("controls", ()), rows.attrs.get("units", {})
    inputs = [name for name in rows.attrs.get("inputs", ()) if name in rows]
    if not (events and inputs and len(rows)):
        return
    spans = {name: (np.nanmin(column(rows, name)), np.nanmax(column(rows, name))) for name in inputs}
    along = next((name for name, (low, high) in spans.items() if low < high), inputs[0])
    order = np.argsort(column(rows, along))

    def place(event: dict[str, float], name: str) -> float:
        between = np.interp(event[along], column(rows, along)[order], column(rows, name)[order])
        return float(event.get(name, between)) * heading(name, units).scale

    for number, kind in enumerate(dict.fromkeys((event["control"], event["event"]) for event in events)):
        places = [
            (place(event, x), place(event, y))
            for event in events
            if (event["control"], event["event"]) == kind
            and all(low <= event[name] <= high for name, (low, high) in spans.items())
        ]
        if places:
            look = {"markersize": 5, "markerfacecolor": "white", "color": INK, "zorder": 4}
            label = plain(f"{kind[0].rpartition('.')[0]}: {kind[1]}")
            axes.plot(*np.transpose(places), _MARKS[number % len(_MARKS)], label=label, **look)
