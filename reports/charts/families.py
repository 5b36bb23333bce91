"""A sweep over two or three inputs, as families of lines or as contours. The third has a column for each value."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from ...core.errors import SpecificationError
from ..notation import heading, rounded
from ..style import INK, RED, SMALL, legend, new_chart, plain
from .axes import column, mark_takeovers, plain_ticks

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_LINES, _MOST_COLUMNS, _MOST_MARKERS = 10, 4, 25


def other_inputs(table: pd.DataFrame, x: str) -> list[str]:
    """The swept inputs that change apart from x. One that only follows it, as a return follows its supply, is none."""
    swept = [name for name in table.attrs.get("axes", table.attrs.get("inputs", ())) if name in table]
    if x not in swept:
        swept = swept[1:]  # a result stands in for the first input
    others = [name for name in swept if name != x and len(set(column(table, name))) > 1]
    order = np.argsort(column(table, x), kind="stable")

    def follows(name: str) -> bool:
        steps, repeats = np.diff(column(table, name)[order]), np.diff(column(table, x)[order]) == 0
        turns = np.count_nonzero(np.diff(np.sign(steps[steps != 0])))
        return bool(not steps[repeats].any() and turns <= max(len(steps) // 10, 1))

    return [name for name in others if not follows(name)]


def family_chart(table: pd.DataFrame, x: str, by: Sequence[str], outputs: Sequence[str], contours: bool) -> Figure:
    if not 1 <= len(by) <= 2:
        raise SpecificationError(
            f"{'Contours' if contours else 'Families of lines'} are drawn over two or three inputs, not {len(by) + 1}. "
            "Select the rows to draw, or name the others with by=."
        )
    units = table.attrs.get("units", {})
    parts = [("", table)]
    if len(by) == 2:
        third = column(table, by[1])
        parts = [(_amount(by[1], value, units), table[third == value]) for value in _some(third, _MOST_COLUMNS)]
    count = len(parts) * len(outputs)
    columns = len(parts) if len(parts) > 1 else min(count, 2 if count == 4 else 3)
    rows = math.ceil(count / columns)
    figure, grid = new_chart(rows, columns, size=(max(3.5 * columns, 6), 2.9 * rows + 0.9), squeeze=False)
    panels = iter(grid.flat)
    for name in outputs:
        about, first = heading(name, units), None
        for (caption, part), axes in zip(parts, panels, strict=False):
            if contours:
                _contours(axes, part, x, by[0], name, column(table, name) * about.scale)
            else:
                _lines(axes, part, x, by[0], name, _some(column(table, by[0]), _MOST_LINES))
                if first:
                    axes.sharey(first)
            first = first or axes
            words = ", ".join(filter(None, [str(about) if contours else about.label, caption]))
            axes.set_title(plain(words), loc="left", fontsize=SMALL + 0.5, color=INK)
            axes.set(xlabel=plain(heading(x, units)), ylabel=plain(heading(by[0], units) if contours else about.unit))
            plain_ticks(axes)
    for axes in panels:
        axes.remove()
    legend(figure, max(columns, 2))
    return figure


def _some(values: np.ndarray, most: int) -> np.ndarray:
    distinct = np.unique(values[np.isfinite(values)])
    return np.asarray(distinct[np.unique(np.linspace(0, len(distinct) - 1, most).round().astype(int))])


def _amount(name: str, value: float, units: dict[str, str]) -> str:
    about = heading(name, units)
    return f"{about.label} = {rounded(value * about.scale)} {about.unit}".strip()


def _lines(axes: Axes, table: pd.DataFrame, x: str, by: str, name: str, levels: np.ndarray) -> None:
    from matplotlib import colormaps

    units = table.attrs.get("units", {})
    for level, colour in zip(levels, colormaps["viridis"](np.linspace(0, 0.88, len(levels))), strict=True):
        rows = table[column(table, by) == level]
        rows = rows.iloc[np.argsort(column(rows, x))]
        along, values = (column(rows, key) * heading(key, units).scale for key in (x, name))
        marker = "o" if len(rows) <= _MOST_MARKERS else ""
        axes.plot(along, values, color=colour, marker=marker, markersize=2.5, label=plain(_amount(by, level, units)))
    for level in levels:
        mark_takeovers(axes, table[column(table, by) == level], x, name)
    if "converged" in table and len(failed := column(table, x)[~table["converged"].to_numpy(dtype=bool)]):
        bottom = {"transform": axes.get_xaxis_transform(), "color": RED, "clip_on": False, "label": "No solution"}
        axes.plot(failed * heading(x, units).scale, np.zeros(len(failed)), "x", **bottom)


def _contours(axes: Axes, table: pd.DataFrame, x: str, y: str, name: str, everywhere: np.ndarray) -> None:
    """The points need not lie on a grid. No colour is drawn beside one that has no solution."""
    from matplotlib.ticker import MaxNLocator
    from matplotlib.tri import Triangulation

    units = table.attrs.get("units", {})
    across, up, z = (column(table, key) * heading(key, units).scale for key in (x, y, name))
    given = np.isfinite(across + up)
    across, up, z = across[given], up[given], z[given]
    known = np.isfinite(z)
    try:
        triangles = Triangulation(across / (np.ptp(across) or 1), up / (np.ptp(up) or 1)).triangles
    except (RuntimeError, ValueError):
        raise SpecificationError(f"The points lie on one line of {x} and {y}, so they have no contours.") from None
    triangles = triangles[known[triangles].all(axis=1)]
    if len(triangles) and np.ptp(z[known]) > 1e-9 * abs(z[known]).max():
        levels = MaxNLocator(9, steps=[1, 2, 2.5, 5, 10]).tick_values(np.nanmin(everywhere), np.nanmax(everywhere))
        mesh, z = Triangulation(across, up, triangles), np.nan_to_num(z)
        axes.tricontourf(mesh, z, levels=levels, cmap="Blues", alpha=0.6)
        lines = axes.tricontour(mesh, z, levels=levels, colors=INK, linewidths=0.6)
        axes.clabel(lines, fmt=lambda value: f"{value:z,.10g}", fontsize=SMALL - 1)
    elif known.any():
        axes.text(0.5, 0.5, f"{rounded(z[known][0])} throughout", ha="center", transform=axes.transAxes, color=INK)
    axes.grid(False)
    if not known.all():
        axes.plot(across[~known], up[~known], "x", color=RED, markersize=4, label="No solution")
    axes.update_datalim(np.column_stack([across, up]))
    mark_takeovers(axes, table, x, y)
