"""The operating envelope, with the limit on each edge and lines of equal fuel."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ...flowsheet import Solution
from ...flowsheet.accounts.views import SolutionView
from ...studies import DispatchModel
from ...studies.operation.interior import extent_of, inside, on_outline, outline_of
from ..notation import heading
from ..style import AMBER, BLUE, FAINT, FUEL, GREEN, GREY, INK, PURPLE, RED, SMALL, TEAL, legend, new_chart, plain
from .axes import plain_ticks

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_EDGES = (BLUE, RED, GREEN, AMBER, PURPLE, TEAL)
_GRID = 16


def envelope_chart(
    solution: Solution | DispatchModel, envelope: pd.DataFrame | None = None, *, lines: str | None = "fuel"
) -> Figure:
    """A solution's `envelope`, with lines on which the result `lines` is equal. Or a dispatch model, over its own."""
    model = solution if isinstance(solution, DispatchModel) else None
    solution, envelope = (
        (solution.solution, solution.envelope) if isinstance(solution, DispatchModel) else (solution, envelope)
    )
    x, y, outline = outline_of(solution, envelope)
    assert envelope is not None
    across, up = (heading(name, envelope.attrs["units"]) for name in (x, y))
    scale = np.array([across.scale, up.scale])
    figure, axes = new_chart(size=(7.5, 5.4))
    (region,) = axes.fill(*(outline * scale).T, color=FAINT, alpha=0.55, linewidth=0)
    _edges(axes, outline * scale, envelope.attrs["edges"])
    axes.plot(*(outline * scale)[envelope["corner"].to_numpy()].T, "o", color=INK, markersize=4, zorder=4)
    axes.plot(solution.design[x] * scale[0], solution.design[y] * scale[1], "*", color=INK, ms=11, label="Design point")
    if lines and lines not in (x, y) and (lines != "fuel" or solution.design.summary.get("fuel")):
        inner = inside(solution, envelope, lines, _GRID)
        points = np.vstack([on_outline(solution, envelope, lines), inner[np.isfinite(inner[:, 2])]])
        layout = SolutionView(solution).layout
        about = heading(lines, {lines: layout.variables[layout.resolve(lines)].unit})
        if len(inner) and np.ptp(points[:, 2]) > 1e-6 * abs(points[:, 2]).max():
            _levels(axes, points * (*scale, about.scale), region, str(about))
    for _, corners in model.tables["corners"].groupby("piece") if model else ():
        axes.fill(corners[x], corners[y], fill=False, color=INK, linestyle="--", linewidth=0.9, label="Model", zorder=3)
    axes.set(xlabel=plain(across), ylabel=plain(up))
    axes.use_sticky_edges = False
    axes.margins(0.04)
    plain_ticks(axes)
    legend(figure, 3)
    return figure


def _edges(axes: Axes, outline: np.ndarray, limits: list[str]) -> None:
    """Each in the colour of its limits."""
    kinds = list(dict.fromkeys(filter(None, limits)))
    closed, start = np.vstack([outline, outline[:1]]), 0
    for end in range(1, len(closed)):
        if end == len(limits) or limits[end] != limits[start]:
            number = kinds.index(limits[start]) if limits[start] else None
            axes.plot(
                *closed[start : end + 1].T,
                color=GREY if number is None else _EDGES[number % len(_EDGES)],
                linestyle="-" if (number or 0) < len(_EDGES) else "-.",
                linewidth=2,
                label=plain(limits[start] or "No limit binds"),
            )
            start = end


def _levels(axes: Axes, points: np.ndarray, region: object, label: str) -> None:
    from matplotlib.tri import Triangulation

    even = points[:, :2] / extent_of(points[:, :2])
    mesh = Triangulation(points[:, 0], points[:, 1], Triangulation(*even.T).triangles)
    drawn = axes.tricontour(mesh, points[:, 2], levels=8, colors=FUEL, linewidths=0.8)
    drawn.set_clip_path(region)
    axes.clabel(drawn, fmt=lambda value: f"{value:,.10g}", fontsize=SMALL - 1)
    axes.plot([], [], color=FUEL, linewidth=0.8, label=plain(label))
