"""Charts of tables: a part-load curve or any other sweep, and the sizing map."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np

from ...core.errors import SpecificationError
from ...flowsheet.building.names import names_of
from ..notation import heading, rounded
from ..style import BLUE, FUEL, GREY, HEAT, INK, RED, SMALL, TEAL, legend, new_chart, plain, title
from .axes import column, mark_takeovers, plain_ticks
from .families import family_chart, other_inputs

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_USUAL = (("fuel", "heat"), ("power_gross", "power_net"), ("eta_el",), ("eta_total",), ("power_to_heat",))
_RARE = ("eta_el_gross", "eta_total_gross", "power_to_heat_gross", "loss_stack", "loss_firing")
_COLOURS = {"fuel": FUEL, "heat": HEAT, "power_gross": TEAL}
_MOST_MARKERS = 40


def curve_chart(
    table: pd.DataFrame,
    *,
    x: str | None = None,
    outputs: str | Iterable[str] | None = None,
    by: str | Iterable[str] | None = None,
    contours: bool | None = None,
) -> Figure:
    """The `outputs` of a curve or a sweep over the column `x`, by default the first. Failed points are marked.

    A sweep over more inputs has a line for each value of the second and a column for each of the third; `by` names
    them. With `contours`, or if the points are scattered, the second input is the upright axis.
    """
    _require_table(table)
    x = table.columns[0] if x is None else x
    outputs = table.attrs.get("drawn") if outputs is None else outputs
    others = other_inputs(table, x) if by is None else names_of(by)
    scattered = bool(others) and len(set(column(table, others[0]))) > len(table) / 2
    if contours or (others and not (scattered and len(others) > 1)):
        names = [name for panel in _panels(table, [x, *others], outputs) for name in panel]
        return family_chart(table, x, others, names, scattered if contours is None else contours)
    return _single(table, x, outputs, joined=not others)


def _single(table: pd.DataFrame, x: str, outputs: str | Iterable[str] | None, joined: bool) -> Figure:
    along, units = column(table, x), table.attrs.get("units", {})
    order, across = np.argsort(along), heading(x, units)
    along = along[order] * across.scale
    panels = _panels(table, [x], outputs)
    columns = min(len(panels), 2 if len(panels) == 4 else 3)
    rows = math.ceil(len(panels) / columns)
    figure, grid = new_chart(rows, columns, size=(max(3.4 * columns, 5.5), 2.9 * rows + 0.3), squeeze=False)
    failed = along[~table["converged"].to_numpy(dtype=bool)[order]] if "converged" in table else along[:0]
    marks: dict[str, Any] = {}
    for axes, names in zip(grid.flat, panels, strict=False):
        headings = [heading(name, units) for name in names]
        for name, about in zip(names, headings, strict=True):
            values, marker = (
                column(table, name)[order] * about.scale,
                ("o" if len(table) <= _MOST_MARKERS or not joined else ""),
            )
            axes.plot(
                along,
                values,
                color=_COLOURS.get(name, BLUE),
                marker=marker,
                markersize=3,
                linestyle="-" if joined else "",
                label=plain(about.label),
            )
        if len(names) > 1:
            axes.legend(
                loc="lower left", bbox_to_anchor=(0, 1), ncols=2, frameon=False, fontsize=SMALL, borderaxespad=0
            )
        else:
            axes.set_title(plain(headings[0].label), loc="left", fontsize=SMALL + 0.5, color=INK)
        lines = len(axes.lines)
        for name in names:
            mark_takeovers(axes, table, x, name)
        if "reference" in table.attrs and x == table.columns[0]:
            axes.axvline(table.attrs["reference"] * across.scale, color=GREY, linewidth=0.8, label="Reference")
        marks |= {line.get_label(): line for line in axes.lines[lines:]}
        axes.set(xlabel=plain(across), ylabel=plain(headings[0].unit))
        plain_ticks(axes)
        if len(failed):
            bottom = {"transform": axes.get_xaxis_transform(), "color": RED, "clip_on": False}
            (marks["No solution"],) = axes.plot(failed, np.zeros(len(failed)), "x", **bottom)
    for axes in grid.flat[len(panels) :]:
        axes.remove()
    if marks:
        figure.legend(
            marks.values(), marks, loc="outside lower center", ncols=max(columns, 2), frameon=False, fontsize=SMALL
        )
    return figure


def _panels(table: pd.DataFrame, inputs: list[str], outputs: str | Iterable[str] | None) -> list[list[str]]:
    """The names in each panel. Only the summary's usual pairs share one."""
    if outputs is None:
        numeric = [name for name in table.select_dtypes("number") if name not in inputs]
        names = [name for name in numeric if name not in _RARE] or numeric
    else:
        names = [outputs] if isinstance(outputs, str) else list(outputs)
    if not names:
        raise SpecificationError(f"The table has nothing to draw over '{inputs[0]}'. Name some outputs in the sweep.")
    panels = defaultdict(list)
    for name in dict.fromkeys(names):
        panels[next((usual for usual in _USUAL if name in usual), (name,))].append(name)
    return [panels[key] for key in sorted(panels, key=lambda key: _USUAL.index(key) if key in _USUAL else len(_USUAL))]


def sizing_map(table: pd.DataFrame, *, x: str, value: str, y: str | None = None, best: str = "highest") -> Figure:
    """`value` over one or two sizes, from a table with a row for each design. `best` is "highest" or "lowest"."""
    _require_table(table)
    if best not in ("highest", "lowest"):
        raise SpecificationError(f"best is {best!r}. Give 'highest' or 'lowest'.")
    units = table.attrs.get("units", {})
    sizes = [x] if y is None else [x, y]
    numbers = {name: column(table, name) * heading(name, units).scale for name in (*sizes, value)}
    if table.duplicated(sizes).any() or table[sizes].isna().any(axis=None):
        raise SpecificationError(
            f"The table must have one row for each {' and '.join(sizes)}. Select the rows to draw, or name y."
        )
    z, about = numbers[value], heading(value, units)
    if not np.isfinite(z).any():
        raise SpecificationError(f"No row of the table has a value for '{value}'. See why its points failed.")
    sizes = [name for name in sizes if np.ptp(numbers[name])] or [x]
    across, up = numbers[sizes[0]], numbers[sizes[1]] if len(sizes) == 2 else z
    figure, axes = new_chart(size=(7.5, 4.8))
    if len(sizes) == 2:
        _filled(axes, across, up, z, str(about), best)
    else:
        order = np.argsort(across)
        axes.plot(across[order], z[order], marker="o", markersize=3)
        axes.margins(y=0.1)
    axes.set(xlabel=plain(heading(sizes[0], units)), ylabel=plain(heading((*sizes, value)[1], units)))
    plain_ticks(axes)
    at = int(np.nanargmax(z) if best == "highest" else np.nanargmin(z))
    axes.plot(across[at], up[at], "*", markersize=14, color="white", markeredgecolor=INK, clip_on=False, zorder=5)
    legend(figure)
    where = ", ".join(f"{rounded(numbers[name][at])} {heading(name, units).unit}".strip() for name in sizes)
    title(axes, f"{best.capitalize()}: {rounded(z[at])} {about.unit}".strip() + f" at {where}")
    return figure


def _filled(axes: Axes, x: np.ndarray, y: np.ndarray, z: np.ndarray, label: str, best: str) -> None:
    """Darker blue is better. Where a value is negative, red is on the wrong side of zero."""
    from matplotlib.colors import CenteredNorm
    from matplotlib.ticker import MaxNLocator

    (xs, across), (ys, row) = np.unique(x, return_inverse=True), np.unique(y, return_inverse=True)
    grid = np.full((len(ys), len(xs)), np.nan)
    grid[row, across] = z
    low, high, known = np.nanmin(z), np.nanmax(z), np.isfinite(z)
    levels = MaxNLocator(14, steps=[1, 2, 2.5, 5, 10]).tick_values(low, high)
    colours, norm = ("RdBu", CenteredNorm(0, 1.2 * np.abs(levels).max())) if low < 0 else ("Blues", None)
    filled = axes.contourf(xs, ys, grid, levels=levels, cmap=colours + ("_r" if best == "lowest" else ""), norm=norm)
    if low < 0 < high:
        axes.contour(xs, ys, grid, levels=[0], colors=INK, linewidths=1)
        axes.plot([], [], color=INK, linewidth=1, label="Zero")
    axes.grid(False)
    axes.plot(x[known], y[known], ".", color=INK, markersize=3, clip_on=False, label="Computed")
    if not known.all():
        axes.plot(x[~known], y[~known], "x", color=RED, clip_on=False, label="No solution")
    bar = axes.figure.colorbar(filled, ax=axes, label=plain(label))
    bar.ax.tick_params(labelsize=SMALL)


def _require_table(table: Any) -> None:
    import pandas as pd

    if not isinstance(table, pd.DataFrame) or table.empty:
        given = "an empty one" if isinstance(table, pd.DataFrame) else f"a {type(table).__name__}"
        raise SpecificationError(f"This chart takes a table with rows, such as solution.curve(), not {given}.")
