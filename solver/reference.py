"""Finish a solution on the exact functions that the tables stand for.

The kernel never calls Python. Instead each look-up is replaced by the exact function's tangent at the current
point, the kernel solves again, and so on until nothing moves: Newton-Raphson once more, one level up.
"""

from __future__ import annotations

import math
from collections.abc import Callable

from ..core.errors import PropertyRangeError
from .expressions import opcodes as op
from .expressions.tape import Node
from .kernel import layout
from .kernel.layout import Work
from .program import Program

_ROUNDS = 40
_SETTLED = 1e-10


def finish(program: Program, work: Work, everywhere: bool, task: int = layout.WARM) -> int:
    """Use the exact functions where the tables end, or `everywhere`. Returns the kernel's last flags."""
    work.tangents.fill(0.0)
    work.report[layout.TANGENTS] = 1
    for _ in range(_ROUNDS):
        work.tangents[:, layout.STATE] = layout.UNVISITED
        flags = program.run_once(work, task)
        if flags & layout.UNSOLVED:
            return flags
        moved, refusals = False, []
        known: dict[tuple[object, ...], float] = {}
        for number, site in enumerate(program.sites):
            state = work.tangents[number, layout.STATE]
            wanted = everywhere or work.tangents[number, layout.IN_USE] > 0
            if state == layout.UNCOVERED or (state == layout.COVERED and wanted and _reference(site)):
                try:
                    moved |= _set_tangent(program, work, number, state == layout.COVERED, known)
                except PropertyRangeError as refusal:
                    refusals.append(refusal)
        if not moved:
            if refusals:
                raise refusals[0]
            return flags
    return layout.DIVERGED


def _reference(site: Node) -> Callable[..., float] | None:
    return site.data.reference if site.op in (op.CURVE, op.SURFACE) else site.data.inverse_reference


def _set_tangent(
    program: Program, work: Work, number: int, covered: bool, known: dict[tuple[object, ...], float]
) -> bool:
    """Returns whether the kernel's value was still off the exact one."""
    site = program.sites[number]
    current, *args = work.values[program.places[[node.slot for node in (site, *site.args)]]].tolist()
    if not all(map(math.isfinite, args)):
        return False
    exact = _reference(site)
    if exact is None:
        low, high = site.data.span
        raise PropertyRangeError(f"{site.data.name} is known only from {low:.6g} to {high:.6g}; stay within that.")
    key = (exact, *args)
    if key not in known:
        known[key] = exact(*args)
    value = known[key]
    if abs(value - current) <= _SETTLED * (1 + abs(value)) and work.tangents[number, layout.IN_USE] > 0:
        return False
    slopes = work.tangents[number, layout.SLOPES :].tolist()
    if not covered:
        for i, arg in enumerate(args):
            step = 1e-7 * (1 + abs(arg))
            slopes[i] = (exact(*args[:i], arg + step, *args[i + 1 :]) - value) / step
    work.tangents[number, layout.IN_USE :] = (1.0, value, args[0], args[-1], *slopes)
    return True
