"""Solve an equation for one unknown by algebra, where it occurs once under operations that can be undone."""

import math

from ..expressions import opcodes as op
from ..expressions.expression import Expr, exp, log, signed_sqrt, where, wrap
from ..expressions.tape import Node, Tape, cone


def isolate(tape: Tape, residual: Node, unknown: int) -> Node | None:
    """The value of the symbol in slot `unknown` at which the residual is zero, or None if that takes iteration."""
    node, target = residual, wrap(0.0)
    while node.op != op.SYMBOL:
        if node.op == op.ROOT:
            node, target = _at_known_root(tape, node, target), wrap(0.0)
            continue
        holders = [i for i, arg in enumerate(node.args) if unknown in arg.reads]
        undone = _undo(node, holders[0], target) if len(holders) == 1 else None
        if undone is None:
            return None
        node, target = node.args[holders[0]], undone
    return tape.record([target])[0]


def _undo(node: Node, position: int, target: Expr) -> Expr | None:
    """What the argument at `position` must be for the node to equal the target."""
    first, other = position == 0, node.args[-1 - position]
    match node.op:
        case op.ADD:
            return target - other
        case op.SUB:
            return target + other if first else other - target
        case op.MUL:
            return Expr(op.DIV, (target, other))  # not simplified: 0 / 0 must show as undefined
        case op.DIV:
            return target * other if first else other / target
        case op.EXP:
            return log(target)
        case op.LOG:
            return exp(target)
        case op.SQRT:
            return where(target < 0, math.nan, target * target)
        case op.SIGNED_SQRT:
            return target * abs(target)
        case op.SIGNED_SQUARE:
            return signed_sqrt(target)
        case op.CURVE if node.data.rising:
            return node.data.inverse(target)
        case op.CURVE_INVERSE:
            return node.data(target)
        case op.SURFACE if not first and node.data.rising:
            return node.data.inverse(other, target)
        case op.SURFACE_INVERSE if not first:
            return node.data(other, target)
    return None


def _at_known_root(tape: Tape, node: Node, value: Expr) -> Node:
    """The residual of an inner iteration, with its root put in."""
    residual, trial = node.args
    replaced: dict[int, Expr] = {trial.slot: value}
    for step in cone([residual], range(trial.slot + 1)):
        if any(arg.slot in replaced for arg in step.args):
            args = tuple(replaced.get(arg.slot, arg) for arg in step.args)
            replaced[step.slot] = Expr(step.op, args, step.data)
    return tape.record([replaced[residual.slot]])[0]
