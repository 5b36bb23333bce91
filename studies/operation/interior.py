"""A third result, such as the fuel, over the whole of an envelope."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ...core.errors import SpecificationError
from ...flowsheet import Solution
from ...flowsheet.accounts.views import SolutionView
from ...flowsheet.optimisation.outline import beyond
from ...flowsheet.plant import within_envelope

if TYPE_CHECKING:
    import pandas as pd

_CLEAR = 0.01  # of the extent; nearer points add nothing to the outline's own


def outline_of(solution: Solution, edge: pd.DataFrame) -> tuple[str, str, np.ndarray]:
    """The names of x and y, and their values in a row for each point."""
    SolutionView(solution)
    asked = getattr(edge, "attrs", {}).get("envelope")
    if (
        not asked
        or len(edge) != len(edge.attrs["edges"])
        or not {*edge.attrs["inputs"], asked["x"], asked["y"]} <= {*edge}
    ):
        raise SpecificationError("This takes a solution, and the whole table that its envelope() returned.")
    return asked["x"], asked["y"], edge[[asked["x"], asked["y"]]].to_numpy(dtype=float)


def extent_of(outline: np.ndarray) -> np.ndarray:
    return np.asarray(np.maximum(np.ptp(outline, axis=0), 1e-6 * abs(outline).max(axis=0) + 1e-9))


def on_outline(solution: Solution, edge: pd.DataFrame, result: str) -> np.ndarray:
    """Rows of x, y and the result. Where there are several ways to run the plant, it is the least."""
    (x, y, outline), asked, inputs = outline_of(solution, edge), edge.attrs["envelope"], edge.attrs["inputs"]
    table = solution.sweep(
        {name: edge[name] for name in inputs}, [x, y, result], free=asked["free"], mode=asked["mode"]
    )
    if (abs(table[[x, y]].to_numpy() - outline) > 1e-3 * extent_of(outline)).any(axis=1).mean() > 0.5:
        raise SpecificationError("The envelope is not that of this solution. Give the one that it was traced from.")
    values = table[result].to_numpy()
    if len(inputs) > 2:
        values = np.fmin(values, within_envelope(solution, edge, result, outline))
    return np.column_stack([outline, values])[np.isfinite(values)]


def inside(solution: Solution, edge: pd.DataFrame, result: str, count: int) -> np.ndarray:
    """The same on a grid of `count` by `count`, as far as that lies within the outline."""
    outline = outline_of(solution, edge)[2]
    low, extent, shares = outline.min(axis=0), extent_of(outline), (np.arange(count) + 0.5) / count
    ring = (outline - low) / extent
    pairs = np.array([(a, b) for a in shares for b in shares if beyond(ring, np.array([a, b])) < -_CLEAR])
    if not len(pairs):
        return np.zeros((0, 3))
    pairs = low + extent * pairs
    return np.column_stack([pairs, within_envelope(solution, edge, result, pairs)])
