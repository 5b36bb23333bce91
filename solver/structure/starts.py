"""Starting values: follow a block's own equations as far as algebra goes, and guess only where it stops."""

from __future__ import annotations

import heapq
import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from ..expressions.expression import Expr, Symbol, between, clip, inside, where
from ..expressions.tape import Node
from .blocks import Block, Structure
from .isolate import isolate

_LARGEST = 1e12


@dataclass(frozen=True, eq=False)
class Guess:
    """A relation that holds roughly. A lower rank is trusted more; a block's own equations come before all."""

    rank: int
    residual: Expr


class Starter:
    """Plans the cold start of each block, as a list of (unknown, value) in order."""

    def __init__(self, structure: Structure, guesses: Sequence[Guess]) -> None:
        self.structure = structure
        self.guesses_of: dict[int, list[tuple[int, int, Node]]] = defaultdict(list)
        nodes = structure.tape.record([guess.residual for guess in guesses])
        for number, (guess, node) in enumerate(zip(guesses, nodes, strict=True)):
            for slot in node.reads:
                self.guesses_of[slot].append((guess.rank, number, node))

    def plan(self, block: Block, known: set[int]) -> list[tuple[int, Node]]:
        tape = self.structure.tape
        unset = set(block.unknowns)
        relations = {slot: list(self.guesses_of[slot]) for slot in block.unknowns}
        for i in block.equations:
            residual = self.structure.residuals[i]
            for slot in residual.reads & unset:
                relations[slot].append((-1, i, residual))
        usable: list[tuple[int, int, int, Node]] = []

        def offer(slot: int) -> None:
            for rank, number, node in relations[slot]:
                left = [s for s in node.reads if s in unset or (s not in known and s not in relations)]
                if len(left) == 1 and left[0] in unset:
                    heapq.heappush(usable, (rank, number, left[0], node))

        for slot in block.unknowns:
            offer(slot)
        last_resorts = iter(sorted(block.unknowns, key=lambda slot: -len(relations[slot])))
        plan = []
        while unset:
            if usable:
                *_, slot, node = heapq.heappop(usable)
                value: Expr | None = isolate(tape, node, slot) if slot in unset else None
            else:
                slot = next(slot for slot in last_resorts if slot in unset)
                value = tape.groups[slot][0].typical * between(0.2, 5.0)
            if value is not None:
                plan.append((slot, tape.record([_within_bounds(value, tape.groups[slot])])[0]))
                unset.remove(slot)
                offer(slot)
        return plan


def bounds(group: Sequence[Symbol]) -> tuple[float, float]:
    """The range that symbols known to be equal have in common."""
    return max(symbol.low for symbol in group), min(symbol.high for symbol in group)


def _within_bounds(value: Expr, group: Sequence[Symbol]) -> Expr:
    """A start that is undefined, or negative where it cannot be, gives way to the typical value."""
    low, high = bounds(group)
    if any(symbol.positive for symbol in group) or (low, high) == (0, math.inf):
        least = 0.0 if any(symbol.positive for symbol in group) else -1e-300
        return where(inside(value, least, _LARGEST), clip(value, low, high), group[0].typical)
    return where(abs(value) < _LARGEST, clip(value, low, high), group[0].typical)
