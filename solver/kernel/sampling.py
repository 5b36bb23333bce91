"""Adaptive sampling of a function from 0 to 1, for the loops of `expressions/interval.py`.

A panel has five samples, and a parabola through each half. How far its quarter points lie off the parabola through the
other three tells whether its halves become panels in turn. The integral is a function of the samples, so its
derivatives are theirs, weighted. The lowest value has those of one last sample, taken where it lies.

One over a parabola is integrated exactly, however near zero it comes. A panel's own integral fades into that of its
halves as the misfit grows, so the result never jumps when the panels change.
"""

import math

import numpy as np

from ..expressions import opcodes as op
from .jit import compiled, index, inlined
from .layout import TANGENTS, Code, Work

# Columns of Work.samples. GRADIENT is the first of one for each carry. Rows 0, 1 and 2 lie at 0, 1 and 0.5; then come
# the two quarter points of each panel, and last the lowest point, if that is sought and lies inside.
_AT, _VALUE, _WEIGHT, _OFFSET, GRADIENT = range(5)
KNOWN, _BY_QUARTER = 5, (0, 3, 2, 4, 1)

# Columns of Work.panels. FADE is how far its halves replace it, and SHARE how much of it counts in the whole.
_START, _MIDDLE, _END, _HALVES, _FADE, _SHARE, _INTEGRAL, PANEL_SIZE = range(8)
MOST_PANELS = 255
MOST_SAMPLES = 4 + 2 * MOST_PANELS

# The last row of Work.panels is the loop's state.
_STATE = MOST_PANELS
_TAKING, _PANELS, _BEST = range(3)

_MISFIT = 1e-2  # of a panel's smallest sample: from here to twice this, its halves take over
_FLAT = 1e-7  # the misfit at which the search for the lowest value ends
_INSIDE, _AT_AN_END = 2.0, 24.0  # misfits by which a half may lie below its parabola; a narrow dip can hide at an end
_NARROWEST = 1e-7
_TINY = 1e-9


@inlined
def _misfits(f: tuple[float, float, float, float, float]) -> tuple[float, float]:
    return f[1] - (3 * f[0] + 6 * f[2] - f[4]) / 8, f[3] - (3 * f[4] + 6 * f[2] - f[0]) / 8


@inlined
def _rows(panels: np.ndarray, p: int) -> tuple[int, int, int, int, int]:
    return int(panels[p, _START]), 3 + 2 * p, int(panels[p, _MIDDLE]), 4 + 2 * p, int(panels[p, _END])


@inlined
def _values(samples: np.ndarray, rows: tuple[int, int, int, int, int]) -> tuple[float, float, float, float, float]:
    a, b, c, d, e = rows
    return samples[a, _VALUE], samples[b, _VALUE], samples[c, _VALUE], samples[d, _VALUE], samples[e, _VALUE]


@inlined
def _add_panel(panels: np.ndarray, start: int, middle: int, end: int, share: float) -> None:
    p = int(panels[_STATE, _PANELS])
    panels[p, _START], panels[p, _MIDDLE], panels[p, _END], panels[p, _SHARE] = start, middle, end, share
    panels[_STATE, _PANELS] = p + 1


@compiled
def _parabola(a: float, middle: float, b: float) -> tuple[float, float, float, float]:
    """The mean of one over the parabola through three values, and its derivatives by them."""
    g = math.sqrt(a * b)
    r = max((2 * middle - 0.5 * (a + b)) / g, 1e-12 - 1)
    u = r - 1
    if abs(u) < 0.01:
        mean = 1 + u * (-1 / 3 + u * (2 / 15 + u * (-2 / 35 + u * (8 / 315 + u * (-8 / 693 + u * 16 / 3003)))))
        slope = -1 / 3 + u * (4 / 15 + u * (-6 / 35 + u * (32 / 315 + u * (-40 / 693 + u * 96 / 3003))))
    else:
        square = u * (r + 1)
        root = math.sqrt(abs(square))
        mean = (math.log(r + root) if u > 0 else math.acos(r)) / root
        slope = (1 - r * mean) / square
    by_control, by_ln_g = slope / (g * g), -(mean + r * slope) / g
    return mean / g, 0.5 * (by_ln_g / a - by_control), 2 * by_control, 0.5 * (by_ln_g / b - by_control)


@inlined
def _divide(samples: np.ndarray, panels: np.ndarray, p: int, integrating: bool) -> None:
    """Make panels of those halves of a panel that need a closer look."""
    rows = _rows(panels, p)
    f = _values(samples, rows)
    early, late = _misfits(f)
    panels[p, _HALVES], panels[p, _FADE] = panels[_STATE, _PANELS], 0.0
    if panels[_STATE, _PANELS] + 2 > MOST_PANELS or samples[rows[4], _AT] - samples[rows[0], _AT] < _NARROWEST:
        return
    misfit, fade = abs(early) + abs(late), 0.0
    if integrating:
        excess = min(((early * early + late * late) / (_MISFIT * min(f)) ** 2 - 1) / 3, 1.0)
        panels[p, _FADE] = fade = excess * excess * (3 - 2 * excess) if excess > 0 else 0.0
    else:
        panels[_STATE, _BEST] = min(panels[_STATE, _BEST], min(f))
    for i in (0, 2):
        margin = _AT_AN_END if rows[2 * i] < 2 else _INSIDE
        floor = 2 * f[i + 1] - 0.5 * (f[i] + f[i + 2]) - margin * misfit  # the half stays above this or its ends
        if fade > 0 if integrating else misfit > _FLAT and floor < panels[_STATE, _BEST]:
            _add_panel(panels, rows[i], rows[i + 1], rows[i + 2], panels[p, _SHARE] * fade)
            if not integrating:
                panels[p, _FADE] += 1 + i // 2  # one bit for each half


@compiled
def _integral(samples: np.ndarray, panels: np.ndarray) -> float:
    """From the finest panels up. Each sample gets its weight."""
    for p in range(int(panels[_STATE, _PANELS]) - 1, -1, -1):
        rows, fade, share = _rows(panels, p), panels[p, _FADE], panels[p, _SHARE]
        f, own, finer = _values(samples, rows), 0.0, 0.0
        if fade < 1:
            half = 0.5 * (samples[rows[4], _AT] - samples[rows[0], _AT])
            for i in (0, 2):
                found = _parabola(f[i], f[i + 1], f[i + 2])
                own += half * found[0]
                for j in range(3):
                    samples[rows[i + j], _WEIGHT] += share * (1 - fade) * half * found[1 + j]
        if fade > 0:
            finer = panels[int(panels[p, _HALVES]), _INTEGRAL] + panels[int(panels[p, _HALVES]) + 1, _INTEGRAL]
        panels[p, _INTEGRAL] = own + fade * (finer - own)
        if 0 < fade < 1:
            (early, late), least = _misfits(f), min(f)
            scale = 1 / (_MISFIT * least) ** 2
            ratio = (early * early + late * late) * scale
            excess = (ratio - 1) / 3
            pull = share * (finer - own) * 4 * excess * (1 - excess)
            by_values = ((late - 3 * early) / 8, early, -0.75 * (early + late), late, (early - 3 * late) / 8)
            for j in range(5):
                samples[rows[j], _WEIGHT] += pull * scale * by_values[j]
                if f[j] == least:
                    samples[rows[j], _WEIGHT] -= pull * ratio / least
                    least = math.nan
    return panels[0, _INTEGRAL]


@compiled
def _lowest_at(samples: np.ndarray, panels: np.ndarray) -> float:
    """Where the halves that were not divided are lowest."""
    best, at = math.inf, 0.0
    for p in range(int(panels[_STATE, _PANELS])):
        rows = _rows(panels, p)
        f = _values(samples, rows)
        for i in (0, 2):
            if not int(panels[p, _FADE]) & (1 + i // 2):
                a, b = f[i], f[i + 2]
                control = 2 * f[i + 1] - 0.5 * (a + b)
                if not math.isfinite(control):
                    return math.nan
                t, value = (1.0, b) if b < a else (0.0, a)
                if control < value:
                    t = (a - control) / (a - 2 * control + b)
                    value = a - t * (a - control)
                if value < best:
                    best, at = value, (1 - t) * samples[rows[i], _AT] + t * samples[rows[i + 2], _AT]
    return at


@inlined
def _keep_gradient(code: Code, work: Work, probe: int, closing: int, row: int) -> None:
    """The derivatives of a sample by the carries, in one backward pass. Constants lie before the probe."""
    instructions, adjoints, partials = code.instructions, work.adjoints, work.partials
    carries, first = index(instructions[probe, 4]), instructions[probe, 1]
    if instructions[closing, 2] > first:
        adjoints[instructions[closing, 2]] = 1.0
    for k in range(closing - 1, probe + carries, -1):
        operation, node = instructions[k, 0], instructions[k, 1]
        weight = adjoints[node]
        if weight != 0 and operation not in op.STATEMENTS:
            adjoints[node] = 0.0
            for i in range(2):
                if operation != op.TRIAL and instructions[k, 2 + i] > first:
                    adjoints[instructions[k, 2 + i]] += weight * partials[node, i]
    for i in range(carries):
        node = instructions[probe + 1 + i, 1]
        work.samples[row, GRADIENT + i], adjoints[node] = adjoints[node], 0.0


@inlined
def begin(work: Work) -> None:
    samples, panels = work.samples, work.panels
    for quarter in range(KNOWN):
        samples[_BY_QUARTER[quarter], _AT], samples[quarter, _OFFSET] = quarter / 4, 0.0
    panels[_STATE, _TAKING], panels[_STATE, _PANELS], panels[_STATE, _BEST] = -1, 0, math.inf
    _add_panel(panels, index(0), index(2), index(1), 1.0)


@inlined
def _keep(samples: np.ndarray, row: int, value: float, integrating: bool) -> None:
    samples[row, _VALUE], samples[row, _WEIGHT] = _TINY if integrating and value < _TINY else value, 0.0


@inlined
def _offset(samples: np.ndarray, at: float) -> float:
    """What brings the tables onto the known values, where those are exact."""
    quarter = min(int(4 * at), 3)
    before, after = samples[_BY_QUARTER[quarter], _OFFSET], samples[_BY_QUARTER[quarter + 1], _OFFSET]
    return before + (4 * at - quarter) * (after - before)


@inlined
def advance(code: Code, work: Work, closing: int, partials_too: int) -> bool:
    """Take the sample that has just been computed. Then either move the probe, or store the result and return True."""
    instructions, values, samples, panels = code.instructions, work.values, work.samples, work.panels
    probe, integrating = index(instructions[closing, 4]), instructions[closing, 0] == op.RECIPROCAL
    row, value = int(panels[_STATE, _TAKING]), values[instructions[closing, 2]]
    needed = 3 + 2 * int(panels[_STATE, _PANELS])
    if row < 0:
        for i in range(KNOWN):
            _keep(samples, index(i), values[instructions[probe + 1 + i, 1]], integrating)
        row = -1 if work.report[TANGENTS] else KNOWN - 1
    elif row < KNOWN:
        samples[row, _OFFSET] = values[instructions[probe + 1 + row, 1]] - value
    else:
        _keep(
            samples, row, value + _offset(samples, samples[row, _AT]) if work.report[TANGENTS] else value, integrating
        )
        if partials_too and (integrating or row == needed):
            _keep_gradient(code, work, probe, closing, row)
    if row > 2 and row % 2 == 0:
        _divide(samples, panels, (row - 4) // 2, integrating)
        needed = 3 + 2 * int(panels[_STATE, _PANELS])

    panels[_STATE, _TAKING] = row = row + 1
    if row < needed:
        if row >= KNOWN:
            rows = _rows(panels, (row - 3) // 2)
            samples[row, _AT] = 0.5 * (samples[rows[2], _AT] + samples[rows[0] if row % 2 else rows[4], _AT])
        values[instructions[probe, 1]] = samples[row, _AT]
        return False

    result, first = instructions[closing, 1], KNOWN
    if integrating:
        values[result] = _integral(samples, panels)
    elif row > needed:
        values[result], samples[needed, _WEIGHT], first = samples[needed, _VALUE], 1.0, needed
    else:
        at = _lowest_at(samples, panels)
        if 0 < at < 1:
            values[instructions[probe, 1]] = samples[row, _AT] = at
            return False
        end, first = 1 if at > 0 else 0, row
        values[result], samples[end, _WEIGHT] = samples[end, _VALUE] if at == at else at, 1.0
    if partials_too:
        work.partials[result, 0], work.partials[result, 1] = 0.0, 1.0
        for i in range(index(instructions[probe, 4]) if first < row else KNOWN):
            total = samples[i, _WEIGHT] if i < KNOWN else 0.0
            for j in range(first, row if i >= KNOWN else 0):
                total += samples[j, _WEIGHT] * samples[j, GRADIENT + i]
            work.partials[instructions[probe + 1 + i, 1], 1] = total
    return True
