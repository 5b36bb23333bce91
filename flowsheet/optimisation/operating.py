"""The ways in which a built plant can be run: its results and the margins to its limits, over the varied inputs."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...solver.expressions.expression import Expr, Symbol, where
from ...solver.function import Function
from ...solver.kernel import layout
from ...solver.program import slots_array
from ...solver.system import ROUGH, Anchor
from ..compiling.trace import Labelled
from ..solving.off_design import OffDesign
from .search import Box
from .switches import switches_in
from .trials import Limit

FAR = 1000.0  # in widths: where an open end is taken to have no end

_STEP = 1e-6  # of a difference quotient. The kernel solves a point in less time than it takes to factorise for slopes
_SAMPLES = 16  # for each input
_MOST_CORNERS = 32
_MET = 1e-8  # of a margin's size


class Stencil(NamedTuple):
    """The kernel's values at `origin`, and one step along each input from there."""

    origin: np.ndarray
    steps: np.ndarray
    rows: np.ndarray


@dataclass(frozen=True, eq=False)
class Probe:
    """A solution of the equations, which may break limits. `at` is in coordinates in which each range is about 1."""

    at: np.ndarray
    vector: np.ndarray
    results: np.ndarray
    margins: np.ndarray  # to the user's limits, and then to the plant's checks
    slopes: np.ndarray  # of the results, and then of the margins
    stencil: Stencil


class OperatingRange:
    """The first inputs of `problem` vary within `box`. The results may also read some `extra` symbols."""

    def __init__(
        self,
        problem: OffDesign,
        box: Box,
        results: Sequence[Expr],
        limits: Sequence[Limit],
        extra: Sequence[Symbol] = (),
    ) -> None:
        self.problem, self.model, self.box, self._results = problem, problem.model, box, len(results)
        self.limits = [limit for limit in limits for _ in limit.margins]
        """One for each margin that the user gave."""
        self._own = [*results, *(margin for limit in limits for margin in limit.margins)]
        self._groups = [*self.model.structure.tape.groups, *([symbol] for symbol in extra)]
        self._function = Function(self._groups, [*self._own, *map(_applying, self.model.conditions)])
        self._slots, self._inputs = slots_array(range(self.model.size)), problem.inputs

        ends = np.abs(np.nan_to_num([box.low, box.high, box.start], posinf=0, neginf=0)).max(axis=0)
        span = box.high - box.low
        self._width = np.where(np.isfinite(span) & (span > 0), span, np.where(ends > 0, ends, 1.0))
        self.low = np.maximum((box.low - box.start) / self._width, -FAR)
        self.high = np.minimum((box.high - box.start) / self._width, FAR)

    def survey(self, held: Sequence[float], extra: Sequence[float] = ()) -> None:
        """Set the problem's other inputs and the extra symbols, and sample the box."""
        self._held, self._extra, self.solves = np.array(held), np.array(extra), 0
        self.samples = self._sampled()
        """Solutions spread over the box."""
        table = np.array([state.margins for state in self.samples] or [np.zeros(1)])
        self.sizes = np.maximum(np.median(abs(table - table[0]), axis=0), 1e-6)
        """What each margin typically changes by."""

    def described(self, at: np.ndarray) -> str:
        return ", ".join(f"{name} = {x:.6g}" for name, x in zip(self.box.names, self.inputs(at), strict=True))

    def inputs(self, at: np.ndarray) -> np.ndarray:
        """In plant units. A point on a bound has the very number that was given."""
        values = self.box.start + at * self._width
        values = np.where((abs(at - self.low) < 1e-10) & (at > -FAR), self.box.low, values)
        return np.where((abs(at - self.high) < 1e-10) & (at < FAR), self.box.high, values)

    def broken(self, state: Probe) -> np.ndarray:
        """For each margin, whether it is not kept."""
        allowed = np.full(len(state.margins), layout.CHECK_TOLERANCE)
        allowed[: len(self.limits)] = _MET * self.sizes[: len(self.limits)]
        return state.margins < -allowed

    def solve(self, at: np.ndarray, near: Probe | None = None, *, sloped: bool = True) -> Probe | None:
        """From a neighbour, through states that break limits too. One that is not `sloped` gives up soon."""
        steps = np.where(at + _STEP > self.high, -_STEP, _STEP)
        points = np.vstack([at, at + np.diag(steps)]) if sloped else at[None]
        targets = self.problem.traced(np.hstack([self.inputs(points), np.tile(self._held, (len(points), 1))]))
        anchor, system = self.problem.anchor, self.model.system
        anchor = anchor if near is None else Anchor(near.vector, anchor.signs)
        self.solves += 1
        vectors, flags = system.sweep(
            anchor, self._inputs, targets, self._slots, anywhere=True, finest=ROUGH if sloped else 0.5
        )
        if (flags & layout.UNSOLVED).any():
            return None
        stencil = np.hstack([vectors, np.tile(self._extra, (len(vectors), 1))])
        values, off_table = self._function.on_tables(stencil[:, self._function.reads])
        for row in np.flatnonzero((off_table | (flags & layout.OFF_TABLE > 0)) & (flags & layout.VIOLATED == 0)):
            outcome = system.follow(Anchor(vectors[row], anchor.signs), self._inputs, targets[row], anywhere=True)
            if outcome.refusal or outcome.flags & layout.UNSOLVED:
                return None
            vectors[row] = stencil[row, : self.model.size] = outcome.values
            values[row] = self._function(stencil[row])
        if not np.isfinite(values).all():
            if not np.isfinite(values[:, : self._results + len(self.limits)]).all():
                return None
            values = np.nan_to_num(values, nan=-1.0, posinf=1e30, neginf=-1e30)
        slopes = (values[1:] - values[0]).T / steps[: len(values) - 1]
        results, margins = values[0, : self._results], values[0, self._results :]
        return Probe(at.copy(), vectors[0], results, margins, slopes, Stencil(at.copy(), steps, stencil))

    @cached_property
    def _switches(self) -> Function:
        residuals = [equation.item.residual for equation in self.model.trace.equations]
        return Function(self._groups, switches_in([*residuals, *self._own]))

    def switches(self, state: Probe) -> tuple[np.ndarray, np.ndarray]:
        """For each place where the equations change their form: a value that changes its sign there, and its slopes."""
        origin, steps, rows = state.stencil
        values = np.nan_to_num(self._switches.on_tables(rows[:, self._switches.reads])[0], posinf=0, neginf=0)
        slopes = (values[1:] - values[0]).T / steps
        return values[0] + slopes @ (state.at - origin), slopes

    def _sampled(self) -> list[Probe]:
        """The start, the corners, and points spread evenly between. An open end is sampled for a width or two."""
        count = len(self.low)
        low, high = np.where(self.low > -FAR, self.low, -1.0), np.where(self.high < FAR, self.high, 1.5)
        corners = list(itertools.product((0.0, 1.0), repeat=count)) if 2**count <= _MOST_CORNERS else []
        found: list[Probe] = []
        for at in [np.zeros(count), *(low + (high - low) * np.array([*_spread(_SAMPLES * count, count), *corners]))]:
            near = min(found, key=lambda state: math.dist(state.at, at), default=None)
            if state := self.solve(at, near) or (self.solve(at) if near and self.breaks_a_check(near) else None):
                found.append(state)
        return found

    def breaks_a_check(self, state: Probe) -> bool:
        return bool((state.margins[len(self.limits) :] < -layout.CHECK_TOLERANCE).any())


def _applying(check: Labelled) -> Expr:
    """An idle unit is not held to its checks."""
    margin = check.item.margin
    return margin if check.gate is None else where((abs(check.gate) < layout.IDLE) & (margin < 0), 0, margin)


def _spread(count: int, dimensions: int) -> np.ndarray:
    """Points in the unit cube that leave no large gap: multiples of the powers of a generalised golden ratio."""
    ratio = 2.0
    for _ in range(30):
        ratio = (1 + ratio) ** (1 / (dimensions + 1))
    return np.asarray((0.5 + np.outer(np.arange(count), ratio ** -np.arange(1.0, dimensions + 1))) % 1)
