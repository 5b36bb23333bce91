"""A program: tape nodes laid out as the arrays that the kernel runs."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from .expressions import opcodes as op
from .expressions.tape import Node, Tape, cone
from .kernel import layout, sampling
from .kernel.drive import kernel
from .kernel.layout import Code, Work
from .kernel.newton import VECTORS
from .kernel.sparse import PIVOT_VECTORS
from .schedule import Schedule
from .structure.starts import bounds

_ORDERING_PAYS = 60  # unknowns in a block
_FILL = 200  # room for the factors, in entries for each entry of the Jacobian

NO_SLOTS = np.zeros(0, dtype=np.uint32)
_NO_VALUES = np.zeros((1, 0))


@dataclass(frozen=True)
class Statement:
    """STORE a value in a symbol's slot, CHECK a margin, or only compute a value. `number` comes back on failure."""

    code: int | None
    value: Node
    target: int = 0
    number: int = 0
    gate: Node | None = None  # of a CHECK

    @property
    def nodes(self) -> list[Node]:
        return [self.value] if self.gate is None else [self.value, self.gate]


@dataclass
class Stage:
    """A Newton block with its cold start, and the statements that follow it. The first stage has only those."""

    residuals: Sequence[Node] = ()
    unknowns: Sequence[int] = ()
    start: Sequence[tuple[int, Node]] = ()
    statements: list[Statement] = field(default_factory=list)


class Program:
    def __init__(self, tape: Tape, stages: Sequence[Stage]) -> None:
        roots = [node for stage in stages for statement in stage.statements for node in statement.nodes]
        roots += [node for stage in stages for node in [*stage.residuals, *(value for _, value in stage.start)]]
        self._schedule = schedule = Schedule(tape, roots)
        self._spare = len(tape.nodes)  # the slot that takes derivatives by what is not unknown
        self._equations: list[tuple[int, int, int]] = []
        self._links: list[tuple[int, int, int]] = []
        self._entries: list[tuple[int, int]] = []
        self._columns: list[tuple[int, int]] = []
        self._rows: list[int] = []
        self._room = 1
        blocks = [self._add(stage, following) for stage, following in zip(stages, [*stages[1:], Stage()], strict=True)]

        self.sites = schedule.sites  # their nodes also keep the tables alive
        self.size = len(tape.groups)
        self._most_carries = schedule.most_carries
        instructions = _indices(schedule.code, 5)
        equations = _indices([*self._equations, (0, len(self._links), len(self._entries))], 3)
        self.places = _in_order_of_use(instructions, blocks, tape)
        """For each slot of the tape, where the kernel keeps its value. Symbols stay where they are."""
        instructions[:, 1:4] = self.places[instructions[:, 1:4]]
        with_third = np.isin(instructions[:, 0], (op.WHERE, op.TRIAL))
        instructions[with_third, 4] = self.places[instructions[with_third, 4]]
        equations[:, 0] = self.places[equations[:, 0]]
        self.code = Code(
            instructions,
            np.array([site.data.data.ctypes.data for site in self.sites], dtype=np.intp),
            np.array(blocks, dtype=np.int64),
            equations,
            self.places[_indices(self._links, 3)],
            _indices(self._entries, 2),
            _indices([*self._columns, (0, len(self._rows))], 2),
            np.array(self._rows, dtype=np.uint32),
            np.array(
                [
                    (
                        *bounds(group),
                        0.0 if any(s.positive for s in group) else -math.inf,
                        group[0].floor,
                        min(s.leap for s in group),
                    )
                    for group in tape.groups
                ]
            ).reshape(-1, 5),
        )
        self._constants = np.zeros(len(self.places))
        self._constants[self.places[:-1]] = [node.data if node.op == op.CONSTANT else 0.0 for node in tape.nodes]
        self._longest = max(max(len(stage.residuals), len(stage.unknowns)) for stage in stages) + 1
        self._idle: list[Work] = []
        del self._schedule, self._equations, self._links, self._entries, self._columns, self._rows

    def _add(self, stage: Stage, following: Stage) -> tuple[int, ...]:
        schedule = self._schedule
        guesses = len(schedule.code)
        provisional: set[int] = set()
        for slot, value in stage.start:
            schedule.compute_provisionally(value, provisional)
            schedule.statement(op.STORE_ANY, slot, value)
        body, first = len(schedule.code), len(self._equations)
        self._add_jacobian(stage, set(stage.unknowns))
        schedule.compute(stage.residuals)
        tail = len(schedule.code)
        for statement in stage.statements:
            schedule.compute(statement.nodes)
            if statement.code is not None:
                schedule.statement(statement.code, statement.target, statement.value, statement.number, statement.gate)
        # What the next block needs but does not change is computed here, outside its iteration.
        unknowns, needed = set(following.unknowns), cone(following.residuals, schedule.done)
        schedule.write([node for node in needed if unknowns.isdisjoint(node.reads)], schedule.done)
        return guesses, body, tail, len(schedule.code), first, len(stage.residuals)

    def _add_jacobian(self, stage: Stage, unknowns: set[int]) -> None:
        rows_of: dict[int, list[int]] = {slot: [] for slot in stage.unknowns}
        for row, residual in enumerate(stage.residuals):
            for slot in residual.reads & unknowns:
                rows_of[slot].append(row)
        places, first = {}, len(self._rows)
        for slot in _column_order(rows_of, len(stage.residuals)):
            self._columns.append((slot, len(self._rows)))
            for row in rows_of[slot]:
                places[row, slot] = len(self._rows)
                self._rows.append(row)
        self._room = max(self._room, min(len(unknowns) ** 2, _FILL * (len(self._rows) - first)) + len(unknowns) + 1)
        for row, residual in enumerate(stage.residuals):
            self._equations.append((residual.slot, len(self._links), len(self._entries)))
            self._entries += [(slot, places[row, slot]) for slot in residual.reads & unknowns]
            resume = self._spare
            for node in reversed(cone([residual], self._schedule.done)):
                if node.op != op.TRIAL and node.slot <= resume:
                    if node.op in op.SAMPLED:  # its derivatives are in its carries, so its loop is passed over
                        resume = node.args[1].slot
                    a, b = (
                        self._spare if arg is None or arg.op == op.TRIAL or unknowns.isdisjoint(arg.reads) else arg.slot
                        for arg in (*node.args, None)[:2]
                    )
                    self._links.append((node.slot, a, b))

    def workspace(self) -> Work:
        """Room for one thread to work in, with no trace of earlier use that could change a result."""
        try:
            work = self._idle.pop()
        except IndexError:
            slots, sites = len(self._constants), len(self.sites)
            return Work(
                self._constants.copy(),
                np.zeros((slots, 2)),
                np.zeros(slots),
                np.zeros((sites, 2), dtype=np.uint16),
                np.zeros((sites, layout.TANGENT_SIZE)),
                np.zeros(len(self.code.rows)),
                np.zeros((VECTORS, self._longest)),
                np.zeros((PIVOT_VECTORS, self._longest), dtype=np.int64),
                np.zeros(self._room, dtype=np.uint32),
                np.zeros(self._room),
                np.zeros((layout.HISTORY_SIZE, self.size)),
                np.zeros((2, len(self.code.blocks))),
                np.zeros(layout.REPORT_SIZE),
                np.zeros((sampling.MOST_SAMPLES, sampling.GRADIENT + self._most_carries)),
                np.zeros((sampling.MOST_PANELS + 1, sampling.PANEL_SIZE)),
            )
        work.report[layout.TANGENTS] = 0
        work.sites.fill(0)
        work.orientation.fill(0)
        return work

    def release(self, work: Work) -> None:
        """Hand a workspace back for the next call."""
        self._idle.append(work)

    def run(
        self,
        work: Work,
        task: int,
        inputs: np.ndarray = NO_SLOTS,
        points: np.ndarray = _NO_VALUES,
        outputs: np.ndarray = NO_SLOTS,
        seed: int = 0,
    ) -> tuple[np.ndarray, np.ndarray]:
        """Do the task at each point, and return the outputs and the status of each."""
        if points.shape[1] != len(inputs):
            raise ValueError("Each point needs one value for each input.")
        results, status = np.empty((len(points), len(outputs))), np.full(len(points), layout.DIVERGED, dtype=np.uint8)
        kernel(self.code, work, task, seed, inputs, np.require(points, float, ["C", "W"]), outputs, results, status)
        return results, status

    def run_once(self, work: Work, task: int = layout.WARM, seed: int = 0) -> int:
        return int(self.run(work, task, seed=seed)[1][0])


def slots_array(slots: Sequence[int]) -> np.ndarray:
    return np.array(slots, dtype=np.uint32)


def _indices(rows: Sequence[tuple[int, ...]], width: int) -> np.ndarray:
    return np.array(rows, dtype=np.uint32).reshape(-1, width)


def _in_order_of_use(instructions: np.ndarray, blocks: Sequence[tuple[int, ...]], tape: Tape) -> np.ndarray:
    """Number the values as a warm solve meets them. A plant too large for the cache then streams through memory."""
    warm = ~np.isin(instructions[:, 0], op.STATEMENTS)
    for block in blocks:
        warm[block[layout.GUESSES] : block[layout.BODY]] = False
    rank = np.full(len(tape.nodes) + 1, len(instructions))
    rank[instructions[warm, 1]] = np.flatnonzero(warm)
    rank[[node.slot for node in tape.nodes if node.op in op.LEAVES]] = -1
    return np.argsort(np.argsort(rank, kind="stable")).astype(np.uint32)


def _column_order(rows_of: dict[int, list[int]], height: int) -> list[int]:
    """An order of elimination that keeps the factors sparse: COLAMD for a large block, else short columns first."""
    slots = list(rows_of)
    if len(slots) < _ORDERING_PAYS or len(slots) != height:
        return sorted(slots, key=lambda slot: len(rows_of[slot]))
    from scipy.sparse import csc_array, eye_array
    from scipy.sparse.linalg import splu

    rows = np.array([row for slot in slots for row in rows_of[slot]], dtype=np.int32)
    starts = np.cumsum([0, *(len(rows_of[slot]) for slot in slots)], dtype=np.int32)
    pattern = csc_array((np.ones(len(rows)), rows, starts), shape=(height, height))
    regular = (pattern + (height + 1) * eye_array(height)).tocsc()  # equation j was matched to unknown j
    return [slots[j] for j in np.argsort(splu(regular, permc_spec="COLAMD").perm_c)]
