"""The arrays that Python hands to the kernel, and the codes that come back."""

from typing import NamedTuple

import numpy as np


class Code(NamedTuple):
    """What the kernel only reads. Threads share it."""

    instructions: np.ndarray  # [operation, result, a, b, c]
    tables: np.ndarray  # the address of the table of each look-up site
    blocks: np.ndarray  # one row for each Newton block, with the columns below
    equations: np.ndarray  # [residual slot, first link, first entry], and a closing row
    links: np.ndarray  # [node, a, b]: each equation's chain rule, from its residual down to the unknowns
    entries: np.ndarray  # [unknown's slot, place in the Jacobian]
    columns: np.ndarray  # [unknown's slot, first place in the Jacobian], and a closing row
    rows: np.ndarray  # the equation, within its block, of each place in the Jacobian
    limits: np.ndarray  # by symbol, with the columns below


class Work(NamedTuple):
    """What the kernel writes. Each thread has its own."""

    values: np.ndarray  # by slot; the symbols come first
    partials: np.ndarray  # by slot: the derivatives of a node by its two arguments
    adjoints: np.ndarray  # by slot; all zero between uses
    sites: np.ndarray  # by look-up site: the column and the cell that it used last
    tangents: np.ndarray  # by look-up site, with the columns below; read only while report[TANGENTS] is set
    jacobian: np.ndarray
    vectors: np.ndarray  # Newton's vectors, as long as the largest block
    pivots: np.ndarray  # the factorisation's index vectors
    factor_rows: np.ndarray
    factor_values: np.ndarray
    history: np.ndarray  # the symbols at the points solved last, in the rows below
    orientation: np.ndarray  # by block: the sign of its Jacobian's determinant, in the rows below
    report: np.ndarray  # with the places below
    samples: np.ndarray  # of the function that is being sampled; see `sampling.py`
    panels: np.ndarray


# Columns of Code.blocks. Instructions: guesses from GUESSES, residuals from BODY, what follows from TAIL to END.
GUESSES, BODY, TAIL, END, FIRST, SIZE = range(6)

# Columns of Code.limits. A cold start keeps within LOW and HIGH; every iteration stays above HARD_LOW.
LOW, HIGH, HARD_LOW, FLOOR, LEAP = range(5)

# Columns of Work.tangents; AT and SLOPES are pairs. Until a tangent is in use, SLOPES are the table's.
STATE, IN_USE, VALUE, AT, SLOPES, TANGENT_SIZE = 0, 1, 2, 3, 5, 7
UNVISITED, COVERED, UNCOVERED = range(3)

# Rows of Work.history: the last three points solved, and a continuation's two ends.
LAST, SECOND, THIRD, FROM, TO, HISTORY_SIZE = range(6)

# Rows of Work.orientation. A continuation refuses a solution whose sign is not the one EXPECTED, unless that is 0.
FOUND, EXPECTED = range(2)

# Places in Work.report. FINEST is the shortest stride of a continuation, as a share of its way.
FAILED_CHECK, FAILED_STORE, FAILED_BLOCK, REACHED, TANGENTS, FINEST, REPORT_SIZE = range(7)

# The status of a point is a sum of these flags; 0 is solved.
OFF_TABLE, VIOLATED, UNDEFINED, DIVERGED, SINGULAR = 1, 2, 4, 8, 16
UNSOLVED = UNDEFINED | DIVERGED | SINGULAR

# Tasks.
COLD, WARM, CONTINUE, CONTINUE_ANYWHERE, LINEARISE = range(5)

# A checked margin may be this far below zero.
CHECK_TOLERANCE = 1e-7


# A check may name a gate. While that is smaller than this, the check does not apply.
IDLE = 1e-7
