"""Expressions compiled for evaluation on numbers, and for their exact derivatives."""

from __future__ import annotations

import contextlib
from collections.abc import Sequence
from functools import cached_property

import numpy as np
from scipy.sparse import csc_array

from ..core.errors import PropertyRangeError
from .expressions.expression import Expr, Symbol
from .expressions.tape import Tape, building
from .kernel import layout
from .program import Program, Stage, Statement, slots_array
from .reference import finish


class Function:
    """Outputs as functions of inputs. An input is a group of symbols that are equal."""

    @building()
    def __init__(self, inputs: Sequence[Sequence[Symbol]], outputs: Sequence[Expr]) -> None:
        self._tape = Tape(inputs)
        self._nodes = self._tape.record(outputs)
        self.reads = sorted(set().union(*(node.reads for node in self._nodes)))
        """The inputs that the outputs depend on."""
        self._inputs = slots_array(self.reads)

    @cached_property
    @building()
    def _program(self) -> Program:
        return Program(self._tape, [Stage(statements=[Statement(None, node) for node in self._nodes])])

    @cached_property
    def _outputs(self) -> np.ndarray:
        return self._program.places[slots_array([node.slot for node in self._nodes])]

    def on_tables(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The outputs for rows of the inputs in `reads`, and for each row whether it left the tables."""
        work = self._program.workspace()
        results, status = self._program.run(work, layout.WARM, self._inputs, points, self._outputs)
        self._program.release(work)
        return results, status != 0

    def on_references(self, point: np.ndarray, everywhere: bool = False) -> np.ndarray:
        """The outputs for one row, with the exact functions where the tables end, or `everywhere`."""
        work = self._program.workspace()
        work.values[self._inputs] = point
        settled = not finish(self._program, work, everywhere)
        results = work.values[self._outputs] if settled else np.full(len(self._outputs), np.nan)
        self._program.release(work)
        return results

    def __call__(self, values: np.ndarray, exact: bool = False) -> np.ndarray:
        """The outputs for one value of every input."""
        point = values[self._inputs]
        if not exact:
            results, off_table = self.on_tables(point[None, :])
            if not off_table[0]:
                return results[0]
        return self.on_references(point, exact)

    @cached_property
    @building()
    def _linear_program(self) -> Program:
        return Program(self._tape, [Stage(), Stage(self._nodes, self.reads)])

    def jacobian(self, values: np.ndarray) -> csc_array:
        """The derivative of each output by each input."""
        program = self._linear_program
        work = program.workspace()
        work.values[: program.size] = values
        if program.run_once(work, layout.LINEARISE) & layout.OFF_TABLE:
            with contextlib.suppress(PropertyRangeError):  # then no solution lies here, and rough slopes must do
                finish(program, work, False, layout.LINEARISE)
        slots, starts = program.code.columns.T.astype(int)
        columns = np.repeat(slots[:-1], np.diff(starts))
        matrix = csc_array((work.jacobian, (program.code.rows, columns)), shape=(len(self._nodes), program.size))
        program.release(work)
        return matrix


def number(expression: Expr) -> float:
    """The value of an expression that holds no symbols."""
    return float(Function([], [expression])(np.zeros(0))[0])
