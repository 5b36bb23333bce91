"""Run a stretch of the tape, keeping each operation's partial derivatives for the chain rule."""

import math

import numpy as np

from ..expressions import opcodes as op
from .jit import compiled, floats_at, index, inlined
from .layout import (
    AT,
    CHECK_TOLERANCE,
    COVERED,
    FAILED_CHECK,
    FAILED_STORE,
    IDLE,
    IN_USE,
    OFF_TABLE,
    SLOPES,
    STATE,
    TANGENTS,
    UNCOVERED,
    UNDEFINED,
    VALUE,
    VIOLATED,
    Code,
    Work,
)
from .lookup import curve, surface
from .sampling import advance, begin

NO_DRAW = index(0)
VALUES_ONLY, WITH_PARTIALS = index(0), index(1)


@inlined
def _draw(slot: int, attempt: int) -> float:
    """0.5 on attempt 0; after that a hash, so that cold starts differ from each other but not from run to run."""
    if attempt == 0:
        return 0.5
    return (43758.5453 * math.sin(12.9898 * slot + 78.233 * attempt)) % 1.0


@inlined
def _elementary(operation: int, a: float, b: float) -> tuple[float, float, float]:
    if operation == op.LOG:
        return math.log(a), 1 / a, 0.0
    if operation == op.EXP:
        value = math.exp(a)
        return value, value, 0.0
    if operation == op.ABS:
        return abs(a), math.copysign(1.0, a), 0.0
    if operation == op.SIGNED_SQUARE:
        return a * abs(a), 2 * abs(a), 0.0
    if operation == op.POW:
        value = a**b
        return value, b * value / a if a != 0 else (1.0 if b == 1 else 0.0), value * math.log(a) if a > 0 else 0.0
    value = math.sqrt(a) if operation == op.SQRT else math.copysign(math.sqrt(abs(a)), a)
    return value, 0.5 / max(abs(value), 1e-10), 0.0


@compiled
def _slope_by_trial(instructions: np.ndarray, partials: np.ndarray, slopes: np.ndarray, start: int, at: int) -> float:
    """The derivative of an inner iteration's residual by its trial value, in one forward pass."""
    slopes[instructions[at, 3]] = 1.0
    for k in range(start, at):
        operation, node, a, b = instructions[k, 0], instructions[k, 1], instructions[k, 2], instructions[k, 3]
        if operation not in op.STATEMENTS and operation not in (op.TRIAL, op.DRAW):
            total = 0.0
            if partials[node, 0] != 0 and slopes[a] != 0:
                total += partials[node, 0] * slopes[a]
            if partials[node, 1] != 0 and slopes[b] != 0:
                total += partials[node, 1] * slopes[b]
            slopes[node] = total
    slope = slopes[instructions[at, 2]]
    for k in range(start - 1, at):
        slopes[instructions[k, 1]] = 0.0
    return slope


@compiled
def run(code: Code, work: Work, start: int, end: int, attempt: int, partials_too: int) -> int:
    """Execute instructions `start` to `end`, and return the flags that they raise.

    `attempt` numbers a cold start. Keeping the partial derivatives only where they are needed halves the memory that a
    large plant goes through.
    """
    instructions, values, partials = code.instructions, work.values, work.partials
    flags, rounds, loops, sampling = 0, 0, 0, False
    following = start
    while following < end:
        k = np.uint32(following)
        following += 1
        operation, node, c = instructions[k, 0], instructions[k, 1], instructions[k, 4]
        a, b = values[instructions[k, 2]], values[instructions[k, 3]]
        if operation == op.ADD:
            value, by_a, by_b = a + b, 1.0, 1.0
        elif operation == op.SUB:
            value, by_a, by_b = a - b, 1.0, -1.0
        elif operation == op.MUL:
            value, by_a, by_b = a * b, b, a
        elif operation == op.DIV:
            value, by_a = a / b, 1 / b
            by_b = -value * by_a
        elif operation == op.MIN:
            value, by_a, by_b = (b, 0.0, 1.0) if b < a or b != b else (a, 1.0, 0.0)
        elif operation == op.MAX:
            value, by_a, by_b = (b, 0.0, 1.0) if b > a or b != b else (a, 1.0, 0.0)
        elif operation == op.WHERE:
            value, by_a, by_b = (a, 1.0, 0.0) if values[c] > 0 else (b, 0.0, 1.0)
        elif operation in op.ELEMENTARY:
            value, by_a, by_b = _elementary(operation, a, b)
        elif operation in op.LOOKUPS:
            table, sites, tangents = floats_at(code.tables[c]), work.sites, work.tangents
            if operation in (op.CURVE, op.CURVE_INVERSE):
                found = curve(table, a, operation == op.CURVE_INVERSE, index(sites[c, 0]))
            else:
                found = surface(table, a, b, operation == op.SURFACE_INVERSE, index(sites[c, 0]), index(sites[c, 1]))
            value, by_a, by_b, covered, sites[c, 0], sites[c, 1] = found
            if sampling:  # a site has room for one tangent only, so samples stay on the tables
                pass
            elif not work.report[TANGENTS]:
                flags |= 0 if covered else OFF_TABLE
            elif tangents[c, IN_USE]:
                tangents[c, STATE] = COVERED if covered else UNCOVERED
                by_a, by_b = tangents[c, SLOPES], tangents[c, SLOPES + 1]
                value = tangents[c, VALUE] + by_a * (a - tangents[c, AT]) + by_b * (b - tangents[c, AT + 1])
            else:
                tangents[c, STATE] = COVERED if covered else UNCOVERED
                tangents[c, SLOPES], tangents[c, SLOPES + 1] = by_a, by_b
        elif operation in op.SAMPLED:
            sampling = not advance(code, work, index(k), partials_too)
            if sampling:
                following = index(c) + index(instructions[c, 4]) + 1
            continue
        elif operation == op.CARRY:
            value, by_a, by_b = b, 1.0, 0.0
            if c:
                following = index(c)
        elif operation == op.PROBE:
            begin(work)
            value, by_a, by_b = 0.0, 0.0, 0.0
        elif operation == op.TRIAL:
            # The chain rule never passes through a trial value, so its partials hold the bracket.
            value, by_a, by_b, rounds = min(max(a, b), values[c]), b, values[c], 0
            loops += 1
        elif operation == op.ROOT:
            trial = instructions[k, 3]
            slope = _slope_by_trial(instructions, partials, work.adjoints, index(c), index(k))
            value, by_a, by_b = b - a / slope, -1 / slope, 0.0
            partials[trial, 1 if a > 0 else 0] = b
            low, high = partials[trial, 0], partials[trial, 1]
            rounds += 1
            if abs(value - b) > 1e-8 * (1 + abs(b)) and high - low > 1e-12 * (1 + abs(b)):
                if rounds < 200:
                    values[trial] = value if low < value < high and rounds % 8 else 0.5 * (low + high)
                    following = index(c)
                    continue
                value = math.nan
            loops -= 1
        elif operation == op.DRAW:
            value, by_a, by_b = _draw(node, attempt), 0.0, 0.0
        elif operation in (op.SKIP_UNLESS, op.SKIP_IF):
            if (a > 0) == (operation == op.SKIP_IF):
                following = index(c)
            continue
        elif operation == op.CHECK:
            if not a >= -CHECK_TOLERANCE and not (abs(b) < IDLE and instructions[k, 2] != instructions[k, 3]):
                flags |= VIOLATED
                if work.report[FAILED_CHECK] < 0:
                    work.report[FAILED_CHECK] = c
            continue
        else:
            values[node] = a
            if operation == op.STORE and not math.isfinite(a):
                work.report[FAILED_STORE] = c
                return flags | UNDEFINED
            continue
        values[node] = value
        if partials_too or loops > 0:
            partials[node, 0] = by_a
            partials[node, 1] = by_b
    return flags


@compiled
def differentiate(code: Code, work: Work, first: int, size: int) -> None:
    """Fill in the Jacobian of a block that has just been run, with one backward pass for each equation."""
    equations, links, entries = code.equations, code.links, code.entries
    adjoints, partials = work.adjoints, work.partials
    for i in range(first, first + size):
        adjoints[equations[i, 0]] = 1.0
        for k in range(equations[i, 1], equations[i + 1, 1]):
            node = links[k, 0]
            weight = adjoints[node]
            if weight != 0:
                adjoints[node] = 0.0
                adjoints[links[k, 1]] += weight * partials[node, 0]
                adjoints[links[k, 2]] += weight * partials[node, 1]
        for k in range(equations[i, 2], equations[i + 1, 2]):
            work.jacobian[entries[k, 1]] = adjoints[entries[k, 0]]
            adjoints[entries[k, 0]] = 0.0
        adjoints[equations[i, 0]] = 0.0
