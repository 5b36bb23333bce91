"""Which equation determines which unknown, and in what order: matching and block-triangular form."""

from __future__ import annotations

import heapq
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, maximum_bipartite_matching

from ..expressions.expression import Expr, Symbol
from ..expressions.tape import Node, Tape
from .isolate import isolate
from .linear import reduce_linear


@dataclass(frozen=True)
class Block:
    """Equations that must be solved together. `formula` is set where algebra alone gives the one unknown."""

    equations: list[int]
    unknowns: list[int]
    formula: Node | None


@dataclass(frozen=True)
class Overdetermined:
    """A part with more equations than unknowns. Releasing `excess` of the given symbols would mend the count."""

    excess: int
    equations: list[int]
    given: list[Symbol]


@dataclass(frozen=True)
class Underdetermined:
    """A part with more unknowns than equations. Giving `missing` of the symbols would mend the count."""

    missing: int
    unknowns: list[Symbol]


class Structure:
    """The analysis of a system of equations, for one choice of what is given."""

    def __init__(
        self,
        symbols: Sequence[Symbol],
        residuals: Sequence[Expr],
        given: Collection[Symbol],
        states: Collection[Symbol] = (),
    ) -> None:
        reduction = reduce_linear(symbols, residuals, given, states)
        self.closures = reduction.closures
        self.tape = Tape(reduction.groups)
        self.given = frozenset(self.tape.slot(symbol) for symbol in given)
        nodes = self.tape.record(list(reduction.residuals.values()))
        self.residuals = dict(zip(reduction.residuals, nodes, strict=True))

        self._unknowns_of = {i: sorted(node.reads - self.given) for i, node in self.residuals.items()}
        numbers = list(self.residuals)
        incidence = _matrix(list(self._unknowns_of.values()), len(reduction.groups))
        matched = maximum_bipartite_matching(incidence, perm_type="column").tolist() if numbers else []
        self._solves = {i: slot for i, slot in zip(numbers, matched, strict=True) if slot >= 0}
        self._solved_by = {slot: i for i, slot in self._solves.items()}

        self.overdetermined = self._overdetermined()
        self.underdetermined = self._underdetermined()
        self.blocks = [] if self.overdetermined or self.underdetermined else self._blocks()

    def _overdetermined(self) -> list[Overdetermined]:
        """Dulmage-Mendelsohn: all that an unmatched equation reaches by taking other equations' unknowns."""
        spare = [i for i in self.residuals if i not in self._solves]
        rivals = {i: [self._solved_by[u] for u in us if u in self._solved_by] for i, us in self._unknowns_of.items()}
        overdetermined = []
        for excess, equations in _parts(spare, rivals):
            slots = set().union(*(self.residuals[i].reads & self.given for i in equations))
            overdetermined.append(
                Overdetermined(excess, equations, [self.tape.groups[slot][0] for slot in sorted(slots)])
            )
        return overdetermined

    def _underdetermined(self) -> list[Underdetermined]:
        """Dulmage-Mendelsohn: all that an unmatched unknown reaches by taking other unknowns' equations."""
        rivals: dict[int, list[int]] = {slot: [] for slot in range(len(self.tape.groups)) if slot not in self.given}
        for i, solved in self._solves.items():
            for slot in self._unknowns_of[i]:
                rivals[slot].append(solved)
        spare = [slot for slot in rivals if slot not in self._solved_by]
        return [
            Underdetermined(missing, [symbol for slot in slots for symbol in self.tape.groups[slot]])
            for missing, slots in _parts(spare, rivals)
        ]

    def _blocks(self) -> list[Block]:
        """Strongly connected parts in a solvable order. Formulas go first, so that guesses have more to go on."""
        numbers = list(self.residuals)
        if not numbers:
            return []
        row = {i: k for k, i in enumerate(numbers)}
        needs = [[row[self._solved_by[slot]] for slot in self._unknowns_of[i]] for i in numbers]
        count, labels = connected_components(_matrix(needs, len(numbers)), connection="strong")
        members: list[list[int]] = [[] for _ in range(count)]
        before: list[set[int]] = [set() for _ in range(count)]
        after: list[set[int]] = [set() for _ in range(count)]
        labels = labels.tolist()
        for k, label in enumerate(labels):
            members[label].append(numbers[k])
            for needed in {labels[other] for other in needs[k]} - {label}:
                before[label].add(needed)
                after[needed].add(label)
        blocks = [self._block(equations) for equations in members]
        ranks = [(b.formula is None, len(b.equations), b.equations[0], label) for label, b in enumerate(blocks)]
        ready = sorted(rank for rank, waits in zip(ranks, before, strict=True) if not waits)
        ordered = []
        while ready:
            label = heapq.heappop(ready)[-1]
            ordered.append(blocks[label])
            for later in after[label]:
                before[later].remove(label)
                if not before[later]:
                    heapq.heappush(ready, ranks[later])
        return ordered

    def _block(self, equations: list[int]) -> Block:
        unknowns = [self._solves[i] for i in equations]
        formula = isolate(self.tape, self.residuals[equations[0]], unknowns[0]) if len(equations) == 1 else None
        return Block(equations, unknowns, formula)


def _matrix(rows: Sequence[Sequence[int]], width: int) -> csr_array:
    starts = np.cumsum([0, *map(len, rows)], dtype=np.int32)
    columns = np.array([column for row in rows for column in row], dtype=np.int32)
    return csr_array((np.ones(len(columns)), columns, starts), shape=(len(rows), width))


def _parts(sources: Iterable[int], neighbours: Mapping[int, Sequence[int]]) -> list[tuple[int, list[int]]]:
    """What the sources reach, merged where it overlaps, each part with its number of sources."""
    parts: list[tuple[int, set[int]]] = []
    for source in sources:
        reached, stack = {source}, [source]
        while stack:
            fresh = set(neighbours[stack.pop()]) - reached
            reached |= fresh
            stack.extend(fresh)
        touching = [part for part in parts if not reached.isdisjoint(part[1])]
        parts = [part for part in parts if reached.isdisjoint(part[1])]
        parts.append((1 + sum(n for n, _ in touching), reached.union(*(members for _, members in touching))))
    return [(count, sorted(members)) for count, members in parts]
