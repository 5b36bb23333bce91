"""Piecewise polynomials in one and two variables, packed as the kernel reads them.

Both are flat arrays of floats. Counts and offsets are stored as floats too.

    spline   cells, knots..., then for each cell: 6 coefficients, covered
    surface  columns, knots..., the offset of each column
    column   bands, the offset of each band, then for each edge: 6 coefficients
    band     cells, knots..., then for each cell: 6 x 6 coefficients, covered

Coefficients rise in power, in the distance from the cell's first knot. A cell that is not covered is good enough
to iterate through, but a solution that ends there is finished on the table's reference function.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from . import opcodes as op
from .expression import Expr, Value, wrap

ORDER = 6  # coefficients of a quintic


@dataclass(frozen=True, eq=False)
class Piecewise:
    """Packed data, and the slow exact functions that it stands for, where there are any."""

    name: str
    data: np.ndarray
    rising: bool = False
    reference: Callable[..., float] | None = None
    inverse_reference: Callable[..., float] | None = None

    @property
    def span(self) -> tuple[float, float]:
        """The range of the first argument."""
        return float(self.data[1]), float(self.data[1 + int(self.data[0])])


class Spline(Piecewise):
    """A function of one variable."""

    def __call__(self, x: Value) -> Expr:
        return Expr(op.CURVE, (wrap(x),), self)

    def inverse(self, value: Value) -> Expr:
        """The argument at which a rising spline takes this value."""
        return Expr(op.CURVE_INVERSE, (wrap(value),), self)


class SplineSurface(Piecewise):
    """A function of x and y, in bands between edges y(x). Nothing is interpolated across an edge."""

    def __call__(self, x: Value, y: Value) -> Expr:
        return Expr(op.SURFACE, (wrap(x), wrap(y)), self)

    def inverse(self, x: Value, value: Value) -> Expr:
        """The lowest y at which a surface that rises with y takes this value."""
        return Expr(op.SURFACE_INVERSE, (wrap(x), wrap(value)), self)


@dataclass(frozen=True)
class Band:
    """One band of one column. Its knots run from 0 at the lower edge to 1 at the upper one."""

    knots: np.ndarray
    coefficients: np.ndarray  # [cell, power of the band's coordinate, power of x]
    covered: np.ndarray  # [cell]


@dataclass(frozen=True)
class Strip:
    """The part of a surface between two knots in x."""

    edges: np.ndarray  # [edge, power of x]
    bands: Sequence[Band]


def quintic_pieces(knots: np.ndarray, values: np.ndarray) -> np.ndarray:
    """The interpolating quintic spline along the first axis, as [cell, power, other axes...]."""
    from scipy.interpolate import make_interp_spline
    from scipy.special import factorial

    spline = make_interp_spline(knots, values, k=min(ORDER, len(knots)) - 1)
    return np.stack([spline(knots[:-1], nu=power) / factorial(power) for power in range(ORDER)], axis=1)


def pack_spline(knots: np.ndarray, coefficients: np.ndarray, covered: np.ndarray | bool = True) -> np.ndarray:
    """Pack coefficients [cell, power] of any degree up to five."""
    cells = np.zeros((len(coefficients), ORDER + 1))
    cells[:, : coefficients.shape[1]] = coefficients
    cells[:, ORDER] = covered
    return np.concatenate([[len(cells)], knots, cells.ravel()])


def pack_surface(knots: Sequence[float], columns: Sequence[Strip]) -> np.ndarray:
    offsets = np.zeros(len(columns))
    parts: list[np.ndarray] = [np.array([len(columns), *knots]), offsets]
    size = sum(map(len, parts))
    for i, column in enumerate(columns):
        offsets[i] = size
        head = np.concatenate([[len(column.bands)], np.zeros(len(column.bands)), column.edges.ravel()])
        parts.append(head)
        size += len(head)
        for j, band in enumerate(column.bands):
            head[1 + j] = size
            cells = np.column_stack([band.coefficients.reshape(-1, ORDER * ORDER), band.covered])
            parts.append(np.concatenate([[len(cells)], band.knots, cells.ravel()]))
            size += len(parts[-1])
    return np.concatenate(parts)
