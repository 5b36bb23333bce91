"""The energy flows of a plant as bands."""

from __future__ import annotations

import textwrap
from itertools import pairwise
from typing import TYPE_CHECKING

import networkx as nx
import numpy as np

from ...core.errors import SpecificationError
from ...flowsheet import Solution
from ...flowsheet.accounts.views import SolutionView
from ..notation import rounded
from ..style import AMBER, FUEL, HEAT, INK, LOSS, POWER, SMALL, new_chart, plain
from .energy import EnergyNode, energy_flows

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_COLOURS = {"fuel": FUEL, "power": POWER, "heat": HEAT, "loss": LOSS, "circuit": AMBER}
_RANKS = {"power": 0, "fuel": 1, "circuit": 1, "heat": 2, "loss": 3}  # from the top
# Heights are in points; a column is one unit wide.
_FULL, _LINE, _GAP, _BAR = 210.0, 11.0, 7.0, 0.035


def sankey_chart(solution: Solution) -> Figure:
    """Energy from the fuel through each circuit to power, heat and losses. Shares are of the fuel, if there is one."""
    flows = energy_flows(SolutionView(solution))
    if not flows:
        raise SpecificationError("No energy enters or leaves this plant's circuits, so it has no Sankey chart.")
    graph, columns = _layered(flows)
    size = {node: max(graph.in_degree(node, "kW"), graph.out_degree(node, "kW")) for node in graph}
    entering = sum(size[node] for node in columns[0])
    whole = solution.summary.get("fuel") or sum(size[node] for node in columns[0] if node.label != "Own use")
    whole, scale = whole or entering, _FULL / entering
    ends = {*columns[0], *columns[-1]}
    labels = {
        node: [
            *textwrap.wrap(node.label, 30 if node in ends else 15, max_lines=4, placeholder="…"),
            f"{rounded(size[node], 3)} kW" + (f", {100 * size[node] / whole:.1f} %" if node in ends else ""),
        ]
        for node in flows
    }
    heights = {node: size[node] * scale for node in graph}
    room = {node: len(lines) * _LINE for node, lines in labels.items()}
    within = {node for node in flows if node not in ends and heights[node] > room[node] + 6}
    tops, total = _stacked(columns, heights, {node: 0 if node in within else room[node] for node in room})

    figure, axes = new_chart(size=(max(9, 2.6 + 1.4 * len(columns)), total / 72 + 0.3))
    axes.set_axis_off()
    axes.set(xlim=(-0.06, len(columns) - 0.94), ylim=(total, 0))
    at = {node: i for i, column in enumerate(columns) for node in column}
    _bands(axes, graph, at, tops, scale)
    for node, lines in labels.items():
        x, top, height = at[node], tops[node], max(heights[node], 0.6)
        axes.fill_between([x - _BAR, x + _BAR], top, top + height, color=_COLOURS[node.kind], linewidth=0, zorder=3)
        side = -1 if x == 0 else 1 if x == len(columns) - 1 else 0
        above = not side and node not in within
        axes.annotate(
            plain("\n".join(lines)),
            (x + side * _BAR, top if above else top + height / 2),
            (4 * side, 3 * above),
            textcoords="offset points",
            ha=("right", "center", "left")[side + 1],
            va="bottom" if above else "center",
            bbox=None if side else {"boxstyle": "round,pad=0.25", "facecolor": "white", "alpha": 0.9, "linewidth": 0},
            size=SMALL,
            color=INK,
            zorder=5,
        )
    return figure


def _layered(flows: nx.DiGraph) -> tuple[nx.DiGraph, list[list[EnergyNode]]]:
    """Inputs in the first column and outputs in the last. A band gets a node in each column that it passes."""
    at = {node: i for i, generation in enumerate(nx.topological_generations(flows)) for node in generation}
    last = max(at.values())
    at |= {node: last for node in flows if not flows.out_degree(node)}
    graph = nx.DiGraph()
    for number, (a, b, kW) in enumerate(flows.edges(data="kW")):
        kind = a.kind if b.kind == "circuit" else b.kind
        passed = {EnergyNode("", kind, f"{number} {i}"): i for i in range(at[a] + 1, at[b])}
        at |= passed
        graph.add_edges_from(pairwise([a, *passed, b]), kW=kW, kind=kind)
    columns = [[node for node in graph if at[node] == i] for i in range(last + 1)]
    columns[-1].sort(key=lambda node: (_RANKS[node.kind], -graph.in_degree(node, "kW")))
    backwards = [(columns[i], columns[i + 1], graph.succ) for i in reversed(range(last))]
    forwards = [(columns[i], columns[i - 1], graph.pred) for i in range(1, last + 1)]
    for column, fixed, neighbours in (backwards + forwards) * 3:  # each goes to the mean place of its neighbours
        place = {node: i for i, node in enumerate(fixed)}
        column.sort(key=lambda node: float(np.mean([place[other] for other in neighbours[node]])))
    return graph, columns


def _stacked(
    columns: list[list[EnergyNode]], heights: dict[EnergyNode, float], labels: dict[EnergyNode, float]
) -> tuple[dict[EnergyNode, float], float]:
    """The top of each node, with room for its label above or beside it, and the height of the whole."""
    tops, ends = {}, []
    for i, column in enumerate(columns):
        y = 0.0
        for node in column:
            label = labels.get(node, 0.0)
            above, below = (max(label - heights[node], 0) / 2,) * 2 if i in (0, len(columns) - 1) else (label, 0.0)
            tops[node] = y + _GAP + above
            y = tops[node] + heights[node] + below
        ends.append(y + _GAP)
    total = max(ends)
    return {
        node: tops[node] + (total - end) / 2 for column, end in zip(columns, ends, strict=True) for node in column
    }, total


def _bands(
    axes: Axes, graph: nx.DiGraph, at: dict[EnergyNode, int], tops: dict[EnergyNode, float], scale: float
) -> None:
    along = np.linspace(0, 1, 33)
    ease = np.clip((along - 0.12) / 0.76, 0, 1)
    ease = ease**2 * (3 - 2 * ease)
    leaving, arriving = dict(tops), dict(tops)
    for a, b, band in sorted(graph.edges(data=True), key=lambda edge: (tops[edge[0]], tops[edge[1]])):
        width, top = band["kW"] * scale, leaving[a] + ease * (arriving[b] - leaving[a])
        leaving[a] += width
        arriving[b] += width
        colour, thin = _COLOURS[band["kind"]], 0.6 * (width < 1.5)
        axes.fill_between(at[a] + along, top, top + width, color=colour, alpha=0.4, linewidth=thin, snap=False)
