"""A compiled system of equations, and the order in which the ways of solving it are tried."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..core.errors import PropertyRangeError
from .expressions import opcodes as op
from .expressions.expression import Expr
from .kernel import layout
from .kernel.layout import Work
from .program import Program, Stage, Statement, slots_array
from .reference import finish
from .structure.blocks import Block, Structure
from .structure.starts import Guess, Starter

_COLD_ROUNDS = 4  # each tries many starts for every block
_MOST_DETOURED = 4  # changed inputs
_SOFTNESSES = (1e-2, 1e-4, 1.0)  # which one suits depends on the size of the plant

FINEST, ROUGH = 2e-4, 0.03  # the shortest stride of a continuation that is to find where solutions end, or only whether


@dataclass(frozen=True)
class Outcome:
    """How a solve ended. Unless it is `solved`, the values serve only to explain why."""

    values: np.ndarray
    flags: int = 0
    condition: int | None = None  # the first condition that is violated
    block: Block | None = None  # the block that could not be solved
    refusal: PropertyRangeError | None = None  # from an exact function
    reached: float | None = None  # how much of the way a continuation got, if it stopped short
    trail: np.ndarray | None = None  # then the last solution on the way, and the one before
    final: bool = False  # whether the branch does reach the target, and is infeasible there

    @property
    def solved(self) -> bool:
        return not self.flags

    @property
    def singular(self) -> bool:
        return bool(self.flags & layout.SINGULAR)


class Anchor(NamedTuple):
    """A solution, and for each block the sign of its determinant, which says on which side of a fold it lies."""

    values: np.ndarray
    signs: np.ndarray

    def agrees_with(self, other: Anchor) -> bool:
        return bool((self.signs * other.signs >= 0).all())


def _ways(start: np.ndarray, target: np.ndarray) -> Iterator[np.ndarray]:
    """The straight one. Then, round a region without solutions, those that move one input first, or last."""
    yield target[None, :]
    moved = np.flatnonzero(start != target)
    if 2 <= len(moved) <= _MOST_DETOURED:
        for alone in np.eye(len(start), dtype=bool)[moved]:
            yield np.array([np.where(alone, target, start), target])
            if len(moved) > 2:
                yield np.array([np.where(alone, start, target), target])


class System:
    """A well-posed structure, compiled with the margins that a solution must keep and the guesses to start from."""

    def __init__(
        self,
        structure: Structure,
        margins: Sequence[Expr] = (),
        guesses: Sequence[Guess] = (),
        gates: Mapping[int, Expr] | None = None,
        patient: bool = False,
        softness: int | None = None,
    ) -> None:
        """A margin does not apply while its gate, by its number, is next to zero.

        A gate that is known only after its margin is left out, unless the system is `patient`.

        Where two ideal switches hand over to each other, the solution jumps and the Jacobian is singular. The given
        slot `softness` is zero in every solution; a way with it raised leads over such a jump.
        """
        self.structure, self._softness = structure, softness
        tape = structure.tape
        self.margins = tape.record(margins)
        starter = Starter(structure, guesses)

        # Each margin is checked as soon as it can be, so that the cause of a failure is met before its effects.
        solved_at = {slot: i for i, block in enumerate(structure.blocks) for slot in block.unknowns}
        checks: dict[int, list[Statement]] = defaultdict(list)
        gate_of = dict(zip(gates or {}, tape.record(list((gates or {}).values())), strict=True))
        written: set[tuple[int, int | None]] = set()
        for number, margin in enumerate(self.margins):
            gate = gate_of.get(number)
            own, with_gate = (
                max((solved_at.get(slot, -1) for slot in node.reads), default=-1)
                for node in (margin, margin if gate is None else gate)
            )
            if with_gate > own and (not patient or margin.reads <= structure.given):
                gate, with_gate = None, own
            key = margin.slot, None if gate is None else gate.slot
            if key not in written and (margin.slot, None) not in written:
                written.add(key)
                checks[max(own, with_gate)].append(Statement(op.CHECK, margin, number=number, gate=gate))

        stages = [Stage(statements=checks[-1])]
        self._iterated: list[Block] = []
        known = set(structure.given)
        for i, block in enumerate(structure.blocks):
            if block.formula is None:
                residuals = [structure.residuals[number] for number in block.equations]
                stages.append(Stage(residuals, block.unknowns, starter.plan(block, known)))
                self._iterated.append(block)
            else:
                optional = all(symbol.may_be_undefined for symbol in tape.groups[block.unknowns[0]])
                store = op.STORE_ANY if optional else op.STORE
                stages[-1].statements.append(Statement(store, block.formula, block.unknowns[0], i))
            stages[-1].statements += checks[i]
            known.update(block.unknowns)
        self._certain = {statement.number for statement in stages[0].statements if statement.code == op.CHECK}
        self.program = Program(tape, stages)

    @property
    def iterates(self) -> bool:
        return bool(self._iterated)

    def solve(self, values: np.ndarray, exact: bool = False, rounds: int = _COLD_ROUNDS) -> Outcome:
        """Solve from cold. Only the given entries of `values` are read."""
        outcome = self._from_cold(values, exact, rounds)
        if outcome.solved or self._softness is None or outcome.condition in self._certain:
            return outcome
        slots = slots_array([self._softness])
        for softness in _SOFTNESSES:
            start = values.copy()
            start[slots] = softness
            if not (soft := self._from_cold(start, False, 1)).flags & layout.UNSOLVED:
                hard = self.follow(self.anchor(soft.values), slots, np.zeros(1), anywhere=True, exact=exact)
                if hard.solved or (hard.reached is None and outcome.condition is None):
                    return hard
        return outcome

    def _from_cold(self, values: np.ndarray, exact: bool, rounds: int) -> Outcome:
        outcomes = []
        for seed in range(rounds):
            work = self._workspace(values)
            outcome = self._conclude(work, self.program.run_once(work, layout.COLD, seed), exact)
            if outcome.solved or outcome.condition in self._certain or not self._iterated:
                return outcome
            outcomes.append(outcome)
        return min(outcomes, key=lambda outcome: (outcome.condition is None, not outcome.singular))

    def anchor(self, solution: np.ndarray) -> Anchor:
        """A solution to continue from, which Newton polishes. If that fails, as on a fold, any branch will do."""
        work = self._workspace(solution)
        flags = self.program.run_once(work)
        signs = np.zeros(len(self._iterated) + 1) if flags & layout.UNSOLVED else work.orientation[layout.FOUND].copy()
        values = solution if flags & layout.UNSOLVED else work.values[: len(solution)].copy()
        self.program.release(work)
        return Anchor(values, signs)

    def continued(self, start: np.ndarray, inputs: np.ndarray, target: np.ndarray, exact: bool = False) -> Outcome:
        """Solve for other values of the `inputs` slots, by every way there is from a solution."""
        anchor = self.anchor(start)
        outcome = self.on_branch(anchor, inputs, target, exact)
        return outcome if outcome.solved else self.past_a_gap(anchor, inputs, target, outcome, exact)

    def on_branch(self, anchor: Anchor, inputs: np.ndarray, target: np.ndarray, exact: bool = False) -> Outcome:
        """The solution that can be reached from the anchor without passing a fold."""
        stopped = self.follow(anchor, inputs, target, exact=exact)
        if stopped.solved or stopped.reached is None:
            return stopped
        # The way may lead through infeasible points; and if the end is one, it tells by how much.
        for way in _ways(anchor.values[inputs], target):
            end = self._along(anchor, inputs, way, exact, FINEST if len(way) == 1 else ROUGH)
            if end.reached is None:
                return end if end.solved or end.condition == stopped.condition else replace(stopped, final=True)
        if stopped.condition is not None:
            return stopped
        return self._softly(anchor, inputs, target, exact) or stopped

    def _softly(self, anchor: Anchor, inputs: np.ndarray, target: np.ndarray, exact: bool) -> Outcome | None:
        if self._softness is None:
            return None
        others = inputs != self._softness
        slots = np.append(inputs[others], self._softness).astype(inputs.dtype)
        start, end = anchor.values[slots[:-1]], target[others]
        for softness in _SOFTNESSES:
            way = np.array([[*start, softness], [*end, softness], [*end, 0]])
            if (outcome := self._along(anchor, slots, way, exact, FINEST)).reached is None:
                return outcome
        return None

    def past_a_gap(
        self, anchor: Anchor, inputs: np.ndarray, target: np.ndarray, stopped: Outcome, exact: bool = False
    ) -> Outcome:
        """Where the equations jump, a cold start may find the branch again. Beyond a limit there is no answer."""
        if stopped.reached is None or stopped.final:
            return stopped
        values = anchor.values.copy()
        values[inputs] = target
        cold = self.solve(values, exact, rounds=1)
        if cold.condition in self._certain:
            return cold
        is_answer = cold.solved and stopped.condition is None and anchor.agrees_with(self.anchor(cold.values))
        return cold if is_answer else stopped

    def follow(
        self, anchor: Anchor, inputs: np.ndarray, target: np.ndarray, *, anywhere: bool = False, exact: bool = False
    ) -> Outcome:
        """One straight continuation. Unless it may go `anywhere`, it stops where a check is violated."""
        work = self._workspace(anchor.values, anchor.signs)
        task = layout.CONTINUE_ANYWHERE if anywhere else layout.CONTINUE
        return self._ended(work, int(self.program.run(work, task, inputs, target[None, :])[1][0]), exact)

    def sweep(
        self,
        anchor: Anchor,
        inputs: np.ndarray,
        points: np.ndarray,
        outputs: np.ndarray,
        *,
        anywhere: bool = False,
        finest: float = FINEST,
    ) -> tuple[np.ndarray, np.ndarray]:
        """Continue from point to point inside the kernel, up to and including the first that it refuses.

        Returns the `outputs` slots of those points, and the kernel's flags for each.
        """
        work = self._workspace(anchor.values, anchor.signs)
        work.report[layout.FINEST] = finest
        task = layout.CONTINUE_ANYWHERE if anywhere else layout.CONTINUE
        results, status = self.program.run(work, task, inputs, points, outputs)
        self.program.release(work)
        failed = np.flatnonzero(status & layout.UNSOLVED if anywhere else status > layout.OFF_TABLE)
        done = failed[0] + 1 if len(failed) else len(points)
        return results[:done], status[:done]

    def _workspace(self, values: np.ndarray, signs: np.ndarray | float = 0.0) -> Work:
        work = self.program.workspace()
        work.values[: len(values)] = values
        work.orientation[layout.EXPECTED], work.report[layout.FINEST] = signs, FINEST
        return work

    def _along(self, anchor: Anchor, inputs: np.ndarray, way: np.ndarray, exact: bool, finest: float) -> Outcome:
        work = self._workspace(anchor.values, anchor.signs)
        work.report[layout.FINEST] = finest
        return self._ended(work, int(self.program.run(work, layout.CONTINUE_ANYWHERE, inputs, way)[1][-1]), exact)

    def _ended(self, work: Work, flags: int, exact: bool) -> Outcome:
        reached = float(work.report[layout.REACHED])
        if reached == 1:
            return self._conclude(work, flags, exact)
        trail = work.history[[layout.LAST, layout.SECOND]]
        return replace(self._conclude(work, flags, exact, reached), trail=trail)

    def _conclude(self, work: Work, flags: int, exact: bool, reached: float | None = None) -> Outcome:
        outcome = self._outcome(work, flags, reached)
        if reached is None and not flags & layout.UNSOLVED and (flags & layout.OFF_TABLE or (exact and not flags)):
            try:
                finished = self._outcome(work, finish(self.program, work, exact), None)
            except PropertyRangeError as refusal:
                finished = Outcome(outcome.values, layout.OFF_TABLE, refusal=refusal)
            if finished.solved or finished.condition is not None or outcome.condition is None:
                outcome = finished
        self.program.release(work)
        return outcome

    def _outcome(self, work: Work, flags: int, reached: float | None) -> Outcome:
        values = work.values[: self.program.size].copy()
        if not flags:
            return Outcome(values)
        check, store, failed = (
            int(work.report[i]) for i in (layout.FAILED_CHECK, layout.FAILED_STORE, layout.FAILED_BLOCK)
        )
        block = self._iterated[failed - 1] if failed > 0 else None
        if flags & layout.UNDEFINED and block is None and store >= 0:
            block = self.structure.blocks[store]
        return Outcome(values, flags, check if flags & layout.VIOLATED else None, block, reached=reached)
