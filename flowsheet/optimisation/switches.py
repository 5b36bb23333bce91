"""Where a plant's equations change their form: a control takes over, a valve shuts, a pinch moves.

Slopes jump there, and the best point often lies just there. A search that is fenced in on one side meets no jump.
"""

from __future__ import annotations

from collections.abc import Iterable

from ...solver.expressions import opcodes as op
from ...solver.expressions.expression import Expr

_OPENING, _CLOSING = (op.TRIAL, op.PROBE, op.CARRY, op.DRAW), (op.ROOT, *op.SAMPLED)


def switches_in(expressions: Iterable[Expr]) -> list[Expr]:
    """For each choice in these expressions, what changes its sign there. Those of inner iterations are left out."""
    found: dict[int, Expr] = {}
    stack = list(expressions)
    while stack:
        if (expression := stack.pop()).serial not in found:
            found[expression.serial] = expression
            stack += expression.args
    inner, switches = set(), []
    for serial, expression in sorted(found.items()):
        code, args = expression.op, expression.args
        if code in _OPENING or (code not in _CLOSING and any(arg.serial in inner for arg in args)):
            inner.add(serial)
        elif code in (op.MIN, op.MAX):
            switches.append(args[0] - args[1])
        elif code in (op.ABS, op.WHERE):
            switches.append(args[-1])
    return switches
