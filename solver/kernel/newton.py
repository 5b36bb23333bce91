"""Damped, scaled, bounded Newton-Raphson on one block."""

import math

from .evaluate import NO_DRAW, WITH_PARTIALS, differentiate, run
from .jit import compiled, inlined
from .layout import BODY, DIVERGED, FIRST, FLOOR, HARD_LOW, HIGH, LOW, SINGULAR, SIZE, TAIL, Code, Work
from .sparse import OUT_OF_ROOM, factorise, solve

# Rows of Work.vectors, after the factorisation's.
_RESIDUAL, _ROW_SCALE, _ORIGIN, _STEP, _NEXT_STEP, _WEIGHT = range(1, 7)
VECTORS = 7

# A residual counts against the change that its equation would see if every unknown changed by its own size.
TOLERANCE = 1e-12
_NOISE = 1e-10  # accepted where rounding keeps a step from doing better
_SHORTEST = 1e-3
_TO_BOUND = 0.9  # the part of the way to a bound that one step may go
_FORCED_STEPS = 4
_FAST, _MOST_ITERATIONS = 0.3, 100  # towards a double root each step quarters the residual; such steps are not counted


@inlined
def _scale_rows(code: Code, work: Work, first: int, size: int) -> None:
    vectors, columns = work.vectors, code.columns
    for i in range(size):
        vectors[_ROW_SCALE, i] = 0.0
    for j in range(first, first + size):
        magnitude = max(abs(work.values[columns[j, 0]]), code.limits[columns[j, 0], FLOOR])
        for k in range(columns[j, 1], columns[j + 1, 1]):
            vectors[_ROW_SCALE, code.rows[k]] += abs(work.jacobian[k]) * magnitude
    for i in range(size):
        vectors[_ROW_SCALE, i] = 1 / vectors[_ROW_SCALE, i] if vectors[_ROW_SCALE, i] != 0 else 1.0
    for k in range(columns[first, 1], columns[first + size, 1]):
        work.jacobian[k] *= vectors[_ROW_SCALE, code.rows[k]]


@inlined
def _measure(code: Code, work: Work, first: int, size: int) -> float:
    """Gather the scaled residuals, and return their length."""
    total = 0.0
    for i in range(size):
        scale = work.vectors[_ROW_SCALE, i]
        residual = work.values[code.equations[first + i, 0]] * scale if scale > 0 else math.nan
        work.vectors[_RESIDUAL, i] = residual
        total += residual * residual
    return math.sqrt(total)


@inlined
def _length(work: Work, step: int, size: int) -> float:
    total = 0.0
    for j in range(size):
        total += (work.vectors[step, j] * work.vectors[_WEIGHT, j]) ** 2
    return math.sqrt(total)


@inlined
def _move(code: Code, work: Work, first: int, size: int, damping: float, bounded: bool) -> None:
    for j in range(size):
        slot, origin = code.columns[first + j, 0], work.vectors[_ORIGIN, j]
        low = code.limits[slot, LOW if bounded else HARD_LOW]
        high = code.limits[slot, HIGH] if bounded else math.inf
        step = -damping * work.vectors[_STEP, j]
        work.values[slot] = origin + min(max(step, _TO_BOUND * (low - origin)), _TO_BOUND * (high - origin))


@compiled
def newton(code: Code, work: Work, block: int, bounded: bool, iterations: int) -> int:
    """Solve a block from the values at hand, and return its flags.

    A step is accepted when it shrinks the residuals or the next Newton step. The second test is Deuflhard's; it
    does not depend on how the equations are scaled. A few steps that pass neither are forced, to get over kinks.
    """
    body, tail = code.blocks[block, BODY], code.blocks[block, TAIL]
    first, size = code.blocks[block, FIRST], code.blocks[block, SIZE]
    vectors, tolerance = work.vectors, TOLERANCE * math.sqrt(size)
    flags = run(code, work, body, tail, NO_DRAW, WITH_PARTIALS)
    forced = slow = 0
    for _ in range(_MOST_ITERATIONS):
        if slow >= iterations:
            break
        differentiate(code, work, first, size)
        _scale_rows(code, work, first, size)
        error = _measure(code, work, first, size)
        if not math.isfinite(error):
            return DIVERGED
        dependent = factorise(code, work, first, size)
        if dependent == OUT_OF_ROOM:
            return DIVERGED
        if error <= tolerance:
            return SINGULAR if dependent else flags
        solve(work, size, _RESIDUAL, _STEP)
        for j in range(size):
            slot = code.columns[first + j, 0]
            vectors[_ORIGIN, j] = origin = work.values[slot]
            vectors[_WEIGHT, j] = 1 / max(abs(origin), abs(origin - vectors[_STEP, j]), code.limits[slot, FLOOR])
        length = _length(work, _STEP, size)
        if dependent and length < 1e-9:
            return DIVERGED

        damping = 1.0
        while True:
            _move(code, work, first, size, damping, bounded)
            flags = run(code, work, body, tail, NO_DRAW, WITH_PARTIALS)
            trial = _measure(code, work, first, size)
            # After a long step the scales are out of date, and the next iteration has to confirm the result.
            near = not dependent and length < 0.1
            if near and (trial <= tolerance or (length < 1e-7 and 0.5 * error < trial < _NOISE)):
                return flags
            if trial < (1 - 0.25 * damping) * error:
                break
            if math.isfinite(trial):
                solve(work, size, _RESIDUAL, _NEXT_STEP)
                if _length(work, _NEXT_STEP, size) < (1 - 0.25 * damping) * length:
                    break
            damping *= 0.4
            if damping < _SHORTEST:
                forced += 1
                if forced > _FORCED_STEPS:
                    return DIVERGED
                _move(code, work, first, size, 0.1, bounded)
                flags = run(code, work, body, tail, NO_DRAW, WITH_PARTIALS)
                break
        if not trial < _FAST * error:
            slow += 1
    return DIVERGED
