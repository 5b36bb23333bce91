"""The warnings of a sweep: for each kind, how many points have it, and the first of them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ...solver.kernel.layout import CHECK_TOLERANCE
from ..compiling.model import Model

_OTHER_BRANCH, _SECOND_SOLUTION = -2, -1  # in place of the number of a check


class _Warning(NamedTuple):
    first: int  # row
    points: int
    message: str  # at that row


class SweepWarnings:
    def __init__(self) -> None:
        self._kinds: dict[int, _Warning] = {}  # by the number of the model's warning check

    def note(self, model: Model, rows: np.ndarray, slots: Sequence[int], states: np.ndarray) -> None:
        """`states` holds the kernel's values in the sorted `slots`, for each of these rows."""
        margins = model.warning_margins
        violated = margins.on_tables(states[:, np.searchsorted(slots, margins.reads)])[0] < -CHECK_TOLERANCE
        for number in np.flatnonzero(violated.any(axis=0)).tolist():
            among = np.flatnonzero(violated[:, number])
            first, values = among[rows[among].argmin()], np.zeros(model.size)
            values[slots] = states[first]
            self._add(
                number, _Warning(int(rows[first]), len(among), model.explain(model.warning_checks[number], values))
            )

    def note_other_branch(self, row: int, message: str) -> None:
        self._add(_OTHER_BRANCH, _Warning(row, 1, message))

    def note_second_solution(self, row: int, message: str) -> None:
        self._add(_SECOND_SOLUTION, _Warning(row, 1, message))

    def merge(self, batch: SweepWarnings, start: int) -> None:
        for number, kind in batch._kinds.items():
            self._add(number, kind._replace(first=start + kind.first))

    def _add(self, number: int, kind: _Warning) -> None:
        known = self._kinds.get(number)
        self._kinds[number] = min(kind, known)._replace(points=kind.points + known.points) if known else kind

    def messages(self, columns: Mapping[str, np.ndarray]) -> list[str]:
        """`columns` tell the points apart."""
        told = []
        for _, kind in sorted(self._kinds.items()):
            at = ", ".join(f"{name} = {column[kind.first]:g}" for name, column in columns.items())
            others = f" and {kind.points - 1:,} more point{'s' if kind.points > 2 else ''}" if kind.points > 1 else ""
            told.append(f"At {at}{others}: {kind.message}")
        return told
