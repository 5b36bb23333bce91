"""The entry point: solve block after block, from cold or from a neighbour, for one point or a whole sweep."""

import math

import numpy as np

from .evaluate import NO_DRAW, VALUES_ONLY, WITH_PARTIALS, differentiate, run
from .jit import EntryPoint, compiled, index, inlined
from .layout import (
    BODY,
    COLD,
    CONTINUE,
    END,
    FAILED_BLOCK,
    FAILED_CHECK,
    FAILED_STORE,
    FIRST,
    FLOOR,
    GUESSES,
    HARD_LOW,
    LINEARISE,
    OFF_TABLE,
    REACHED,
    SINGULAR,
    SIZE,
    TAIL,
    UNSOLVED,
    VIOLATED,
    WARM,
    Code,
    Work,
)
from .newton import newton

# Rows of Work.history: the last three points solved, the call's first point, and a continuation's two ends.
_LAST, _SECOND, _THIRD, _HOME, _FROM, _TO = range(6)
HISTORY = 6

_NOT_COLD = index(-1)  # in place of a seed
_ATTEMPTS = 24
_COLD_ITERATIONS, _WARM_ITERATIONS = index(60), index(16)
_SHORTEST_STRIDE = 2e-4
_STRIDES = 400


@inlined
def _finish(code: Code, work: Work, block: int, flags: int) -> int:
    """Run the formulas and checks that follow a block."""
    if flags & UNSOLVED:
        work.report[FAILED_BLOCK] = block
        return flags
    return flags | run(code, work, code.blocks[block, TAIL], code.blocks[block, END], NO_DRAW, VALUES_ONLY)


@compiled
def _solve_cold(code: Code, work: Work, block: int, seed: int) -> int:
    """Try start after start until one gives a solution that passes its checks. Else show the most telling failure.

    Every third start may leave the bounds: a flow that converges below zero says more than no convergence.
    """
    best, best_rank, flags = 0, 4, 0
    for turn in range(_ATTEMPTS + 1):
        attempt = turn if turn < _ATTEMPTS else best
        work.report[FAILED_CHECK] = work.report[FAILED_BLOCK] = -1
        run(code, work, code.blocks[block, GUESSES], code.blocks[block, BODY], seed * _ATTEMPTS + attempt, VALUES_ONLY)
        flags = _finish(code, work, block, newton(code, work, block, attempt % 3 != 2, _COLD_ITERATIONS))
        if flags <= OFF_TABLE:
            break
        rank = (1 if flags & OFF_TABLE else 0) if flags & VIOLATED else 2 if flags & SINGULAR else 3
        if rank < best_rank:
            best, best_rank = attempt, rank
    return flags


@compiled
def _solve(code: Code, work: Work, seed: int) -> int:
    """One point. Block 0 has no unknowns; it holds the formulas that come before any iteration."""
    cold = seed != _NOT_COLD
    work.report[FAILED_CHECK] = work.report[FAILED_STORE] = work.report[FAILED_BLOCK] = -1
    flags = 0
    for block in range(len(code.blocks)):
        if block == 0:
            flags = _finish(code, work, block, flags)
        elif cold:
            flags |= _solve_cold(code, work, block, seed)
        else:
            flags |= _finish(code, work, block, newton(code, work, block, cold, _WARM_ITERATIONS))
        if flags & UNSOLVED or (cold and flags & VIOLATED):
            break
    return flags


@inlined
def _remember(work: Work, depth: int) -> int:
    history = work.history
    for j in range(history.shape[1]):
        history[_THIRD, j], history[_SECOND, j] = history[_SECOND, j], history[_LAST, j]
        history[_LAST, j] = work.values[j]
    return min(depth + 1, 3)


@compiled
def _position(code: Code, history: np.ndarray, inputs: np.ndarray, point: np.ndarray) -> float:
    """Where a point lies on the line from the second last point (-1) to the last (0); NaN if it is off that line."""
    along = stride = distance = 0.0
    for slot in inputs:
        scale = 1 / max(abs(history[_LAST, slot]), code.limits[slot, FLOOR])
        step = (history[_LAST, slot] - history[_SECOND, slot]) * scale
        offset = (point[slot] - history[_LAST, slot]) * scale
        along, stride, distance = along + step * offset, stride + step * step, distance + offset * offset
    return along / stride if along * along > 0.999 * stride * distance else math.nan


@compiled
def _predict(code: Code, work: Work, inputs: np.ndarray, depth: int) -> None:
    """Start the unknowns from the last solution, extrapolated where the points lie on a line."""
    history, values = work.history, work.values
    slope = bend = 0.0
    third = -2.0
    if depth >= 2:
        here = _position(code, history, inputs, values)
        if abs(here) <= 4:
            slope = here
            earlier = _position(code, history, inputs, history[_THIRD]) if depth >= 3 else math.nan
            if earlier < -1.2:
                third, bend = earlier, here * (here + 1) / earlier
    for j in range(len(code.columns) - 1):
        slot = code.columns[j, 0]
        value = last = history[_LAST, slot]
        if slope != 0:
            recent = last - history[_SECOND, slot]
            value += slope * recent
            if bend != 0:
                value += bend * ((history[_THIRD, slot] - history[_SECOND, slot]) / (third + 1) - recent)
        values[slot] = value if value > code.limits[slot, HARD_LOW] else last


@compiled
def _continue(code: Code, work: Work, inputs: np.ndarray, depth: int, refused: int) -> tuple[int, int]:
    """Continuation: move the inputs from the last solution to _TO, in strides that shrink where Newton fails."""
    history = work.history
    for slot in inputs:
        history[_FROM, slot] = history[_LAST, slot]
    reached, stride, flags = 0.0, 1.0, 0
    for _ in range(_STRIDES):
        share = min(reached + stride, 1.0)
        for slot in inputs:
            work.values[slot] = history[_TO, slot] + (1 - share) * (history[_FROM, slot] - history[_TO, slot])
        _predict(code, work, inputs, depth)
        flags = _solve(code, work, _NOT_COLD)
        if flags & refused:
            stride = 0.4 * (share - reached)
            depth = min(depth, 2)
            if stride < _SHORTEST_STRIDE:
                break
        else:
            depth = _remember(work, depth)
            reached, stride = share, 1.5 * stride
            if reached == 1:
                break
    work.report[REACHED] = reached
    return flags if reached == 1 or flags & refused else flags | UNSOLVED, depth


@EntryPoint
def kernel(
    code: Code,
    work: Work,
    task: int,
    seed: int,
    inputs: np.ndarray,
    points: np.ndarray,
    outputs: np.ndarray,
    results: np.ndarray,
    status: np.ndarray,
) -> None:
    """For each point: put its values in the `inputs` slots, do the task, and copy out the `outputs` slots.

    CONTINUE ends at the first point that fails. Failing is slow, and Python must get its turn to be interrupted.
    """
    history, values = work.history, work.values
    for j in range(history.shape[1]):
        history[_HOME, j] = history[_LAST, j] = values[j]
    depth = 1
    for row in range(len(status)):
        for i in range(len(inputs)):
            values[inputs[i]] = history[_TO, inputs[i]] = points[row, i]
        if task in (COLD, WARM):
            flags = _solve(code, work, seed if task == COLD else _NOT_COLD)
        elif task == LINEARISE:
            flags = run(code, work, code.blocks[0, TAIL], code.blocks[1, TAIL], NO_DRAW, WITH_PARTIALS)
            differentiate(code, work, code.blocks[1, FIRST], code.blocks[1, SIZE])
        else:
            refused = UNSOLVED | VIOLATED if task == CONTINUE else UNSOLVED
            flags, depth = _continue(code, work, inputs, depth, refused)
        status[row] = flags
        for i in range(len(outputs)):
            results[row, i] = values[outputs[i]]
        if task == CONTINUE and flags & (UNSOLVED | VIOLATED):
            return
