"""A compiled system of equations, and the order in which the ways of solving it are tried."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from operator import itemgetter

import numpy as np

from ..core.errors import PropertyRangeError
from .expressions import opcodes as op
from .expressions.expression import Expr
from .kernel import layout
from .kernel.layout import Work
from .program import Program, Stage, Statement
from .reference import finish
from .structure.blocks import Block, Structure
from .structure.starts import Guess, Starter

_COLD_ROUNDS = 4  # each tries many starts for every block


@dataclass(frozen=True)
class Outcome:
    """How a solve ended. Unless it is `solved`, the values serve only to explain why."""

    values: np.ndarray
    flags: int = 0
    condition: int | None = None  # the first condition that is violated
    block: Block | None = None  # the block that could not be solved
    refusal: PropertyRangeError | None = None  # from an exact function
    reached: float | None = None  # how much of the way a continuation got, if it stopped short

    @property
    def solved(self) -> bool:
        return not self.flags

    @property
    def singular(self) -> bool:
        return bool(self.flags & layout.SINGULAR)


class System:
    """A well-posed structure, compiled with the margins that a solution must keep and the guesses to start from."""

    def __init__(self, structure: Structure, margins: Sequence[Expr] = (), guesses: Sequence[Guess] = ()) -> None:
        self.structure = structure
        tape = structure.tape
        self.margins = tape.record(margins)
        starter = Starter(structure, guesses)

        # Each margin is checked as soon as it can be, so that the cause of a failure is met before its effects.
        solved_at = {slot: i for i, block in enumerate(structure.blocks) for slot in block.unknowns}
        checks: dict[int, list[Statement]] = defaultdict(list)
        first_use = {margin: number for number, margin in reversed(list(enumerate(self.margins)))}
        for margin, number in sorted(first_use.items(), key=itemgetter(1)):
            last = max((solved_at.get(slot, -1) for slot in margin.reads), default=-1)
            checks[last].append(Statement(op.CHECK, margin, number=number))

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

    def solve(self, values: np.ndarray, exact: bool = False, rounds: int = _COLD_ROUNDS) -> Outcome:
        """Solve from cold. Only the given entries of `values` are read."""
        outcomes = []
        for seed in range(rounds):
            work = self._workspace(values)
            outcome = self._conclude(work, self.program.run_once(work, layout.COLD, seed), exact)
            if outcome.solved or outcome.condition in self._certain or not self._iterated:
                return outcome
            outcomes.append(outcome)
        return min(outcomes, key=lambda outcome: (outcome.condition is None, not outcome.singular))

    def continued(self, solution: np.ndarray, inputs: np.ndarray, target: np.ndarray, exact: bool = False) -> Outcome:
        """Solve for other values of the `inputs` slots, starting from a solution."""
        stopped = self._follow(solution, inputs, target, layout.CONTINUE, exact)
        if stopped.solved or stopped.reached is None:
            return stopped
        # The way may lead through infeasible points; and if the end is one, it tells by how much.
        beyond = self._follow(solution, inputs, target, layout.CONTINUE_ANYWHERE, exact)
        if beyond.solved:
            return beyond
        values = solution.copy()
        values[inputs] = target
        cold = self.solve(values, exact, rounds=1)
        if cold.solved or cold.condition in self._certain:
            return cold
        return beyond if beyond.reached is None and beyond.condition == stopped.condition else stopped

    def sweep(
        self, solution: np.ndarray, inputs: np.ndarray, points: np.ndarray, outputs: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Continue from point to point inside the kernel, up to and including the first that fails.

        Returns the `outputs` slots of those points, and which of them need `continued`.
        """
        work = self._workspace(solution)
        results, status = self.program.run(work, layout.CONTINUE, inputs, points, outputs)
        self.program.release(work)
        failed = np.flatnonzero(status > layout.OFF_TABLE)
        done = failed[0] + 1 if len(failed) else len(points)
        return results[:done], status[:done] != 0

    def _workspace(self, values: np.ndarray) -> Work:
        work = self.program.workspace()
        work.values[: len(values)] = values
        return work

    def _follow(self, solution: np.ndarray, inputs: np.ndarray, target: np.ndarray, task: int, exact: bool) -> Outcome:
        work = self._workspace(solution)
        flags = int(self.program.run(work, task, inputs, target[None, :])[1][0])
        reached = float(work.report[layout.REACHED])
        return self._conclude(work, flags, exact, reached if reached < 1 else None)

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
