"""The entry point: solve block after block, from cold or from a neighbour, for one point or a whole sweep."""

import math
from typing import cast

import numpy as np

from .evaluate import NO_DRAW, VALUES_ONLY, WITH_PARTIALS, differentiate, run
from .jit import EntryPoint, compiled, index, inlined
from .layout import (
    BODY,
    COLD,
    CONTINUE,
    CONTINUE_ANYWHERE,
    DIVERGED,
    END,
    EXPECTED,
    FAILED_BLOCK,
    FAILED_CHECK,
    FAILED_STORE,
    FINEST,
    FIRST,
    FLOOR,
    FOUND,
    FROM,
    GUESSES,
    HARD_LOW,
    LAST,
    LEAP,
    LINEARISE,
    OFF_TABLE,
    REACHED,
    SECOND,
    SINGULAR,
    SIZE,
    TAIL,
    THIRD,
    TO,
    UNSOLVED,
    VIOLATED,
    WARM,
    Code,
    Work,
)
from .newton import newton
from .sparse import determinant_sign

_NOT_COLD = index(-1)  # in place of a seed
_UNBOUNDED = cast(bool, np.False_)  # a plain False would have numba compile Newton twice
_ATTEMPTS = 24
_COLD_ITERATIONS, _WARM_ITERATIONS = index(60), index(16)
_LEAP = 3.0  # no pressure changes by more than this factor in one stride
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


@inlined
def _solve_warm(code: Code, work: Work, block: int) -> int:
    """The determinant changes its sign at a fold, so a solution with the other sign lies on another branch."""
    flags = newton(code, work, block, _UNBOUNDED, _WARM_ITERATIONS)
    if not flags & UNSOLVED:
        work.orientation[FOUND, block] = sign = determinant_sign(work, code.blocks[block, SIZE])
        if sign == -work.orientation[EXPECTED, block]:
            flags |= DIVERGED
    return _finish(code, work, block, flags)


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
            flags |= _solve_warm(code, work, block)
        if flags & UNSOLVED or (cold and flags & VIOLATED):
            break
    return flags


@inlined
def _remember(work: Work, depth: int) -> int:
    history = work.history
    for j in range(history.shape[1]):
        history[THIRD, j], history[SECOND, j] = history[SECOND, j], history[LAST, j]
        history[LAST, j] = work.values[j]
    return min(depth + 1, 3)


@compiled
def _position(code: Code, history: np.ndarray, inputs: np.ndarray, point: np.ndarray) -> float:
    """Where a point lies on the line from the second last point (-1) to the last (0); NaN if it is off that line."""
    along = stride = distance = 0.0
    for slot in inputs:
        scale = 1 / max(abs(history[LAST, slot]), code.limits[slot, FLOOR])
        step = (history[LAST, slot] - history[SECOND, slot]) * scale
        offset = (point[slot] - history[LAST, slot]) * scale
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
            earlier = _position(code, history, inputs, history[THIRD]) if depth >= 3 else math.nan
            if earlier < -1.2:
                third, bend = earlier, here * (here + 1) / earlier
    for j in range(len(code.columns) - 1):
        slot = code.columns[j, 0]
        value = last = history[LAST, slot]
        if slope != 0:
            recent = last - history[SECOND, slot]
            value += slope * recent
            if bend != 0:
                value += bend * ((history[THIRD, slot] - history[SECOND, slot]) / (third + 1) - recent)
        values[slot] = value if value > code.limits[slot, HARD_LOW] else last


@inlined
def _leapt(code: Code, work: Work) -> bool:
    """Whether Newton went so far from the last solution that it may have crossed two folds."""
    for j in range(len(code.columns) - 1):
        slot = code.columns[j, 0]
        last, now = work.history[LAST, slot], work.values[slot]
        if code.limits[slot, HARD_LOW] == 0 and (now > _LEAP * last or last > _LEAP * now):
            return True
        if abs(now - last) > code.limits[slot, LEAP]:
            return True
    return False


@compiled
def _continue(code: Code, work: Work, inputs: np.ndarray, depth: int, refused: int) -> tuple[int, int]:
    """Continuation: move the inputs from the last solution to TO, in strides that shrink where Newton fails."""
    history = work.history
    for slot in inputs:
        history[FROM, slot] = history[LAST, slot]
    reached, stride, flags = 0.0, 1.0, 0
    for _ in range(_STRIDES):
        share = min(reached + stride, 1.0)
        for slot in inputs:
            work.values[slot] = history[TO, slot] + (1 - share) * (history[FROM, slot] - history[TO, slot])
        _predict(code, work, inputs, depth)
        flags = _solve(code, work, _NOT_COLD)
        if not flags & UNSOLVED and share - reached > 10 * work.report[FINEST] and _leapt(code, work):
            flags |= DIVERGED
        if flags & refused:
            stride = 0.4 * (share - reached)
            depth = min(depth, 2)
            if stride < work.report[FINEST]:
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

    A continuation ends at the first point that it refuses. Failing is slow, and Python must be able to interrupt.
    """
    history, values = work.history, work.values
    for j in range(history.shape[1]):
        history[LAST, j] = values[j]
    depth = 1
    refused = UNSOLVED | VIOLATED if task == CONTINUE else UNSOLVED if task == CONTINUE_ANYWHERE else 0
    for row in range(len(status)):
        for i in range(len(inputs)):
            values[inputs[i]] = history[TO, inputs[i]] = points[row, i]
        if task in (COLD, WARM):
            flags = _solve(code, work, seed if task == COLD else _NOT_COLD)
        elif task == LINEARISE:
            flags = run(code, work, code.blocks[0, TAIL], code.blocks[1, TAIL], NO_DRAW, WITH_PARTIALS)
            differentiate(code, work, code.blocks[1, FIRST], code.blocks[1, SIZE])
        else:
            flags, depth = _continue(code, work, inputs, depth, refused)
        status[row] = flags
        for i in range(len(outputs)):
            results[row, i] = values[outputs[i]]
        if flags & refused:
            return
