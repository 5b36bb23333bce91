"""The tape: every distinct operation of a system once, in an order of evaluation."""

from __future__ import annotations

import contextlib
import gc
from collections.abc import Container, Hashable, Iterable, Iterator, Sequence
from operator import attrgetter
from typing import Any, cast

from ...core.errors import SpecificationError
from . import opcodes as op
from .expression import Expr, Symbol, simplified

_NOTHING: frozenset[int] = frozenset()
_MANY_OBJECTS = 20_000


class Node(Expr):
    """An operation on the tape. `slot` is where its value lives, and `reads` the slots of its symbols."""

    __slots__ = ("reads", "slot")
    args: tuple[Node, ...]

    def __init__(self, code: int, args: tuple[Node, ...], data: Any, slot: int, reads: frozenset[int]) -> None:
        super().__init__(code, args, data)
        self.slot = slot
        self.reads = reads


class Tape:
    """Each group of symbols that are known to be equal takes one slot; operations and constants follow."""

    def __init__(self, groups: Sequence[Sequence[Symbol]]) -> None:
        self.groups = groups
        self.nodes = [Node(op.SYMBOL, (), group[0], i, frozenset([i])) for i, group in enumerate(groups)]
        self._recorded = {symbol.serial: self.nodes[i] for i, group in enumerate(groups) for symbol in group}
        self._distinct: dict[Hashable, Node] = {}

    def slot(self, symbol: Symbol) -> int:
        return self._recorded[symbol.serial].slot

    def record(self, expressions: Sequence[Expr]) -> list[Node]:
        """Put expressions on the tape, sharing what is already there. They may be built on its nodes."""
        recorded = self._recorded
        for expr in _unrecorded(expressions, recorded):
            args = tuple([arg if type(arg) is Node else recorded[arg.serial] for arg in expr.args])
            recorded[expr.serial] = self._intern(expr, args)
        return [expr if type(expr) is Node else recorded[expr.serial] for expr in expressions]

    def _intern(self, expr: Expr, args: tuple[Node, ...]) -> Node:
        if expr.op == op.SYMBOL:
            raise SpecificationError(f"'{cast(Symbol, expr).name}' belongs to another plant or another solve.")
        plainer = simplified(expr.op, args)
        if plainer is not None:
            return plainer if type(plainer) is Node else self._intern(plainer, ())
        key = (expr.op, expr.serial if expr.op == op.DRAW else expr.data, *[arg.slot for arg in args])
        node = self._distinct.get(key)
        if node is None:
            reads = _NOTHING
            for arg in args:
                if not arg.reads <= reads:
                    reads = arg.reads if reads <= arg.reads else reads | arg.reads
            node = self._distinct[key] = Node(expr.op, args, expr.data, len(self.nodes), reads)
            self.nodes.append(node)
        return node


def _unrecorded(expressions: Iterable[Expr], recorded: Container[int]) -> list[Expr]:
    found: dict[int, Expr] = {}
    stack = list(expressions)
    while stack:
        expr = stack.pop()
        if expr.serial not in found and expr.serial not in recorded and type(expr) is not Node:
            found[expr.serial] = expr
            stack.extend(expr.args)
    return [found[serial] for serial in sorted(found)]


def cone(roots: Iterable[Node], *done: Container[int]) -> list[Node]:
    """The operations that the roots need, in order, leaving out those whose slots are done."""
    found: dict[int, Node] = {}
    stack = list(roots)
    while stack:
        node = stack.pop()
        if node.op in op.LEAVES or node.slot in found:
            continue
        for slots in done:
            if node.slot in slots:
                break
        else:
            found[node.slot] = node
            stack.extend(node.args)
    return sorted(found.values(), key=attrgetter("slot"))


@contextlib.contextmanager
def building() -> Iterator[None]:
    """Pause the garbage collector. Building makes many objects that all stay alive, and it would take half the time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            if gc.get_count()[0] > _MANY_OBJECTS:
                gc.collect(1)  # one pass makes them old; left alone, the collector takes two, the second far slower
            gc.enable()
