"""The lowest value of a function from 0 to 1, and the integral of its reciprocal, with exact derivatives.

Five values stand on the tape, and are often enough. Where its shape needs more, the kernel takes them in a loop:

    PROBE    where the function is sampled next
    CARRY    the five values, then each one that the function reads from outside; the last jumps to the loop's end
    ...      the function
    LOWEST or RECIPROCAL, which jumps back until it has samples enough

The carries form a chain, into whose partial derivatives the kernel writes those of the result.
"""

from __future__ import annotations

from collections.abc import Callable

from . import opcodes as op
from .expression import Expr, Value


class Course:
    """A smooth function, which is `first` at 0 and `last` at 1."""

    def __init__(self, function: Callable[[Value], Expr], first: Expr, last: Expr) -> None:
        self._function = function
        self._known = [first, last, function(0.5), function(0.25), function(0.75)]

    def lowest(self) -> Expr:
        return _sampled(op.LOWEST, self._function, self._known)

    def reciprocal_integral(self, shift: Value = 0) -> Expr:
        """Of one over the function plus `shift`. That sum must be positive, but may come very near zero."""
        return _sampled(op.RECIPROCAL, lambda at: self._function(at) + shift, [value + shift for value in self._known])


def _sampled(code: int, function: Callable[[Expr], Expr], known: list[Expr]) -> Expr:
    """The function is written as a draft, and then copied so that all that does not vary stands before the loop."""
    draft = Expr(op.PROBE)
    result = function(draft)
    body = _varying(result, draft)
    varying = {draft, *body}
    read = [arg for expr in body for arg in expr.args if arg.op != op.CONSTANT]
    uses = [expr for expr in dict.fromkeys([*read, result]) if expr not in varying]

    link = probe = Expr(op.PROBE, (*known, *uses), draft.serial)
    copies = {draft: probe}
    for place, use in enumerate(probe.args):
        link = Expr(op.CARRY, (link, use))
        if place >= len(known):
            copies[use] = link
    for expr in body:
        copies[expr] = Expr(expr.op, tuple([copies.get(arg, arg) for arg in expr.args]), expr.data)
    return Expr(code, (copies[result], link), probe.data)


def _varying(result: Expr, argument: Expr) -> list[Expr]:
    """The operations that lead from the argument to the result, in order."""
    later: dict[int, Expr] = {}
    stack = [result]
    while stack:
        expr = stack.pop()
        if expr.serial > argument.serial and expr.serial not in later:
            later[expr.serial] = expr
            stack.extend(expr.args)
    varying = {argument.serial: argument}
    for serial in sorted(later):
        if any(arg.serial in varying for arg in later[serial].args):
            varying[serial] = later[serial]
    return list(varying.values())[1:]
