"""Turn tape nodes into the kernel's instructions, so that nothing is computed twice or in a branch not taken."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import groupby

from .expressions import opcodes as op
from .expressions.tape import Node, Tape, cone

Guard = tuple[int, int]  # the skip instruction, and the slot of its condition


class Schedule:
    """A growing list of instructions (operation, result, a, b, c). `roots` are all that will ever be asked for."""

    def __init__(self, tape: Tape, roots: Iterable[Node]) -> None:
        self.code: list[tuple[int, int, int, int, int]] = []
        self.sites: list[Node] = []  # the look-ups, numbered as the kernel numbers them
        self.done: set[int] = set()
        self.most_carries = 0
        self._probes: dict[int, int] = {}
        self._site_numbers: dict[int, int] = {}
        self._loop_starts: dict[int, int] = {}
        self._guards = _guards(tape, roots)

    def compute(self, roots: Iterable[Node]) -> None:
        """Add what the roots still need."""
        self.write(cone(roots, self.done), self.done)

    def compute_provisionally(self, root: Node, provisional: set[int]) -> None:
        """The same for values that a later iteration makes stale; they are noted in `provisional` instead."""
        self.write(cone([root], self.done, provisional), provisional)

    def statement(self, code: int, target: int, value: Node, number: int = 0, gate: Node | None = None) -> None:
        self.code.append((code, target, value.slot, (value if gate is None else gate).slot, number))

    def write(self, nodes: Sequence[Node], noted: set[int], depth: int = 0) -> None:
        for guards, members in groupby(nodes, key=lambda node: self._guards[node.slot][depth : depth + 1]):
            run = list(members)
            if not guards:
                for node in run:
                    self.code.append(self._instruction(node))
                noted.update(node.slot for node in run)
                continue
            (skip, condition), at = guards[0], len(self.code)
            skippable = (len(run) > 1 or run[0].op not in op.ARITHMETIC) and (
                condition in noted or condition in self.done
            )
            if skippable:
                self.code.append((skip, 0, condition, condition, 0))
            self.write(run, noted, depth + 1)
            if skippable:
                self.code[at] = (skip, 0, condition, condition, len(self.code))

    def _instruction(self, node: Node) -> tuple[int, int, int, int, int]:
        args, code, slot = node.args, node.op, node.slot
        if code == op.DRAW:
            return code, slot, slot, slot, 0
        if code == op.TRIAL:
            self._loop_starts[slot] = len(self.code) + 1
        if code == op.PROBE:
            self._probes[node.data], self.most_carries = len(self.code), max(self.most_carries, len(args))
            return code, slot, slot, slot, len(args)
        if len(args) > 2:
            return code, slot, args[0].slot, args[1].slot, args[2].slot
        extra = 0
        if code == op.ROOT:
            extra = self._loop_starts[args[1].slot]
        elif code in op.SAMPLED:
            extra = self._probes[node.data]
            last_carry = extra + self.code[extra][4]
            self.code[last_carry] = (*self.code[last_carry][:4], len(self.code))
        elif code in op.LOOKUPS:
            extra = self._site_numbers.setdefault(slot, len(self.sites))
            if extra == len(self.sites):
                self.sites.append(node)
        return code, slot, args[0].slot, args[-1].slot, extra


def _guards(tape: Tape, roots: Iterable[Node]) -> dict[int, tuple[Guard, ...]]:
    """For each node, the branches of `where` that all its uses lie within, from the outermost in."""
    guards: dict[int, tuple[Guard, ...]] = dict.fromkeys((root.slot for root in roots), ())
    for node in reversed(tape.nodes):
        own = guards.get(node.slot)
        if own is None:
            continue
        for position, arg in enumerate(node.args):
            path = own
            if node.op == op.WHERE and position < 2:
                path += ((op.SKIP_IF if position else op.SKIP_UNLESS, node.args[2].slot),)
            if path:
                others = guards.get(arg.slot, path)
                path = tuple(guard for guard in path if guard[1] < arg.slot and guard in others)
            guards[arg.slot] = path
    return guards
