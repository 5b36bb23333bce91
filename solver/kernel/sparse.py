"""Sparse LU factorisation with partial pivoting, after Gilbert and Peierls (1988).

Column j of the factors is stored as its part of U, then the reciprocal pivot, then its part of L.
Entries name their row in the original matrix.
"""

import numpy as np

from .jit import compiled, index, inlined
from .layout import Code, Work

# Rows of Work.pivots.
_STEP_OF_ROW, _ROW_OF_STEP, _START, _DIAGONAL, _SEEN, _REACH, _STACK, _RESUME = range(8)
PIVOT_VECTORS = 8

SCRATCH = 0  # the row of Work.vectors that this module uses

OUT_OF_ROOM = -1

_NEGLIGIBLE = 1e-12  # a pivot this far below its column's largest entry is rounding error


@inlined
def _reach(pivots: np.ndarray, rows: np.ndarray, row: int, mark: int, top: int) -> int:
    """Depth-first search for the rows that an entry fills in; they are stacked in the order of elimination."""
    depth = 0
    pivots[_STACK, 0] = row
    while depth >= 0:
        row = pivots[_STACK, depth]
        step = pivots[_STEP_OF_ROW, row]
        if pivots[_SEEN, row] != mark:
            pivots[_SEEN, row] = mark
            pivots[_RESUME, depth] = pivots[_DIAGONAL, step] + 1 if step >= 0 else 0
        k, end = pivots[_RESUME, depth], pivots[_START, step + 1] if step >= 0 else 0
        while k < end and pivots[_SEEN, rows[k]] == mark:
            k += 1
        if k < end:
            pivots[_RESUME, depth] = k + 1
            depth += 1
            pivots[_STACK, depth] = rows[k]
        else:
            depth -= 1
            top -= 1
            pivots[_REACH, top] = row
    return top


@compiled
def factorise(code: Code, work: Work, first: int, size: int) -> int:
    """Factorise a block's Jacobian, and return the number of dependent columns. Those take no part in a solve."""
    pivots, rows, factors, x = work.pivots, work.factor_rows, work.factor_values, work.vectors
    for i in range(size):
        pivots[_STEP_OF_ROW, i] = pivots[_SEEN, i] = -1
        x[SCRATCH, i] = 0.0
    stored = dependent = 0
    for j in range(size):
        pivots[_START, j] = stored
        top, largest = size, 0.0
        for k in range(code.columns[first + j, 1], code.columns[first + j + 1, 1]):
            row = index(code.rows[k])
            x[SCRATCH, row] = work.jacobian[k]
            largest = max(largest, abs(work.jacobian[k]))
            if work.jacobian[k] != 0 and pivots[_SEEN, row] != j:
                top = _reach(pivots, rows, row, j, top)
        if stored + size - top + 1 > len(rows):
            return OUT_OF_ROOM
        chosen, pivot = -1, 0.0
        for t in range(top, size):
            row = pivots[_REACH, t]
            step, entry = pivots[_STEP_OF_ROW, row], x[SCRATCH, row]
            if step >= 0 and entry != 0:
                rows[stored], factors[stored] = row, entry
                stored += 1
                x[SCRATCH, row] = 0.0
                for k in range(pivots[_DIAGONAL, step] + 1, pivots[_START, step + 1]):
                    x[SCRATCH, rows[k]] -= factors[k] * entry
            elif abs(entry) > abs(pivot):
                chosen, pivot = row, entry
        regular = abs(pivot) > _NEGLIGIBLE * largest
        reciprocal = 1 / pivot if regular else 0.0
        dependent += not regular
        pivots[_ROW_OF_STEP, j] = chosen if regular else -1
        pivots[_DIAGONAL, j] = stored
        factors[stored] = reciprocal
        stored += 1
        if regular:
            pivots[_STEP_OF_ROW, chosen] = j
            x[SCRATCH, chosen] = 0.0
        for t in range(top, size):
            row = pivots[_REACH, t]
            if x[SCRATCH, row] != 0 and regular:
                rows[stored], factors[stored] = row, x[SCRATCH, row] * reciprocal
                stored += 1
            x[SCRATCH, row] = 0.0
        pivots[_START, j + 1] = stored
    return dependent


@compiled
def solve(work: Work, size: int, source: int, target: int) -> None:
    """Solve with the last factors, from one row of Work.vectors into another."""
    pivots, rows, factors, x = work.pivots, work.factor_rows, work.factor_values, work.vectors
    for i in range(size):
        x[SCRATCH, i] = x[source, i]
    for j in range(size):
        if pivots[_ROW_OF_STEP, j] >= 0:
            entry = x[SCRATCH, pivots[_ROW_OF_STEP, j]]
            for k in range(pivots[_DIAGONAL, j] + 1, pivots[_START, j + 1]):
                x[SCRATCH, rows[k]] -= factors[k] * entry
    for j in range(size - 1, -1, -1):
        entry = x[SCRATCH, max(pivots[_ROW_OF_STEP, j], 0)] * factors[pivots[_DIAGONAL, j]]
        x[target, j] = entry
        for k in range(pivots[_START, j], pivots[_DIAGONAL, j]):
            x[SCRATCH, rows[k]] -= factors[k] * entry


@compiled
def determinant_sign(work: Work, size: int) -> int:
    """Of the regular matrix that was factorised last: the pivots' signs, and one more for each swap of rows."""
    pivots, sign = work.pivots, 1
    for j in range(size):
        if work.factor_values[pivots[_DIAGONAL, j]] < 0:
            sign = -sign
        pivots[_SEEN, j] = pivots[_ROW_OF_STEP, j]
    for j in range(size):
        while pivots[_SEEN, j] != j:
            other = pivots[_SEEN, j]
            pivots[_SEEN, j], pivots[_SEEN, other] = pivots[_SEEN, other], other
            sign = -sign
    return sign
