"""Draws a spread-out diagram together, one axis at a time, as a linear programme.

Whatever faces something else along the axis stays on its side of it, so nothing comes to overlap or to cross.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...units.parts.shapes import Box, bounds
from .labels import CLEAR, END_ROOM, LEADER, Label, arrange
from .placement import Cell, Line
from .routing import Drawing

_SYMBOL, _PIECE, _LABEL = range(3)
_ROOM = np.array([[34, 22, 12], [22, 18, 14], [12, 14, 10]])  # that is left between two kinds of thing
_FACING = np.array([[16, 7, CLEAR], [7, 10, CLEAR + 2], [CLEAR, CLEAR + 2, CLEAR]])  # nearer than this, sideways
_PIN_GAP = 60


class _Thing(NamedTuple):
    kind: int
    box: Box
    mover: int  # the variable that is its displacement
    owner: str | Line


class _Programme:
    """Its variables are displacements. To move nothing is always allowed, so it always has a solution."""

    def __init__(self) -> None:
        self.weights: list[float] = []
        self._limits: dict[tuple[int, int], float] = {}

    def variable(self) -> int:
        self.weights.append(0.0)
        return len(self.weights) - 1

    def approach(self, low: int, high: int, most: float) -> None:
        """Let two things, of which `low` is nearer the origin, come closer by no more than this."""
        if low != high:
            self._limits[low, high] = min(max(most, 0), self._limits.get((low, high), np.inf))

    def tie(self, one: int, other: int) -> None:
        self.approach(one, other, 0)
        self.approach(other, one, 0)

    def shorten(self, low: int, high: int, weight: float) -> None:
        self.weights[high] += weight
        self.weights[low] -= weight

    def attract(self, one: int, other: int, apart: float, weight: float) -> None:
        """Pay for any distance between two things, of which `other` is now further from the origin by `apart`."""
        (low, high), near, far = (one, other) if apart >= 0 else (other, one), self.variable(), self.variable()
        for inner, outer, most in ((near, low, 0), (near, high, abs(apart)), (low, far, abs(apart)), (high, far, 0)):
            self.approach(inner, outer, most)
        self.shorten(near, far, weight)

    def solve(self) -> np.ndarray:
        from scipy.optimize import linprog
        from scipy.sparse import csr_array

        count = len(self._limits)
        entries = np.tile([1.0, -1.0], count), (np.arange(count).repeat(2), np.ravel(list(self._limits)))
        limits = np.floor(list(self._limits.values()))
        ranges = [(0, 0)] + [(None, None)] * (len(self.weights) - 1)
        matrix = csr_array(entries, shape=(count, len(self.weights)))
        result = linprog(self.weights, matrix, limits, bounds=ranges, method="highs-ds")
        return result.x.round() if result.success else np.zeros(len(self.weights))


def compact(drawing: Drawing, labels: Sequence[Label], pins: Mapping[str, Cell]) -> None:
    """Between the passes, the labels take the best places that there are then."""
    rows = [_in_line(drawing, axis) for axis in range(2)]
    for _ in range(3):
        for axis in (1, 0):
            _squeeze(drawing, labels, pins, rows[axis], axis)
        arrange(labels, drawing, again=True)


def _in_line(drawing: Drawing, axis: int) -> list[tuple[str, str]]:
    """Neighbours in a column or a row, which look best if they stay in line."""
    at = drawing.centres
    order = sorted(at, key=lambda unit: (at[unit][axis], at[unit][1 - axis]))
    return [(a, b) for a, b in pairwise(order) if at[a][axis] == at[b][axis]]


def _squeeze(
    drawing: Drawing, labels: Sequence[Label], pins: Mapping[str, Cell], in_line: list[tuple[str, str]], axis: int
) -> None:
    programme = _Programme()
    units = {unit: programme.variable() for unit in drawing.centres}
    things = [_Thing(_SYMBOL, drawing.box(unit), mover, unit) for unit, mover in units.items()]
    movers: dict[Line, list[int]] = {}  # of each point
    jogs = set()
    for line, path in drawing.paths.items():
        first = int(drawing.poses[line.source].nozzles[line.source_port][axis + 2] != 0)  # the first piece across
        own = movers[line] = [units[line.source]] * len(path)
        own[-1] = units[line.target]
        thing_of = {}
        for i in range(first, len(path) - 1, 2):
            mover = units[line.source] if i == 0 else units[line.target] if i == len(path) - 2 else programme.variable()
            own[i] = own[i + 1] = mover
            thing_of[i] = len(things)
            things.append(_Thing(_PIECE, bounds([(x, y) for x, y in path[i : i + 2]]), mover, line))
            if len(path) == 2:
                programme.tie(mover, units[line.target])
        for i in range(1 - first, len(path) - 1, 2):
            low, high = sorted((i, i + 1), key=lambda point: path[point][axis])
            length, inner = path[high][axis] - path[low][axis], 0 < i < len(path) - 2
            before, after = (path[k + 1][1 - axis] - path[k][1 - axis] for k in (i - 1, i + 1)) if inner else (1, -1)
            if is_jog := before * after >= 0:  # it may shrink to nothing
                jogs.add((thing_of[i - 1], thing_of[i + 1]))
            programme.approach(own[low], own[high], length - (0 if is_jog else 18))
            programme.shorten(own[low], own[high], 20 if is_jog and length <= 48 else 1)

    riders = []
    for label in labels:
        if isinstance(label.owner, str):
            mover = units[label.owner]
        elif (mover := movers[label.owner][label.piece]) != movers[label.owner][label.piece + 1]:
            mover = _slider(programme, label, drawing.paths[label.owner], movers[label.owner], axis)
        riders.append(mover)
        things.append(_Thing(_LABEL, label.box, mover, label.owner))

    _keep_apart(programme, things, jogs, axis)
    for a, b in pairwise(sorted(pins, key=lambda unit: pins[unit][axis])):
        if pins[a][axis] == pins[b][axis]:
            programme.tie(units[a], units[b])
        programme.approach(units[a], units[b], drawing.centres[b][axis] - drawing.centres[a][axis] - _PIN_GAP)

    for a, b in in_line:
        programme.attract(units[a], units[b], drawing.centres[b][axis] - drawing.centres[a][axis], 0.6)

    moves = programme.solve().tolist()
    for unit, mover in units.items():
        drawing.centres[unit][axis] += moves[mover]
    for line, path in drawing.paths.items():
        for point, mover in zip(path, movers[line], strict=True):
            point[axis] += moves[mover]
    for label, mover in zip(labels, riders, strict=True):
        label.x, label.y = label.x + moves[mover] * (1 - axis), label.y + moves[mover] * axis


def _slider(programme: _Programme, label: Label, path: list[list[float]], movers: list[int], axis: int) -> int:
    """The variable of a label that may slide along its piece, as long as its leader meets it."""
    mover = programme.variable()
    leader = label.box[axis] + (label.width, label.height)[axis] // 2
    low, high = sorted((label.piece, label.piece + 1), key=lambda point: path[point][axis])
    programme.approach(movers[low], mover, leader - path[low][axis] - END_ROOM[low == len(path) - 1])
    programme.approach(mover, movers[high], path[high][axis] - leader - END_ROOM[high == len(path) - 1])
    programme.attract(movers[low], mover, leader - (path[low][axis] + path[high][axis]) // 2, 0.01)
    return mover


def _keep_apart(programme: _Programme, things: list[_Thing], jogs: set[tuple[int, int]], axis: int) -> None:
    boxes, kind = np.array([thing.box for thing in things]), np.array([thing.kind for thing in things])
    ahead = boxes[None, :, axis] - boxes[:, None, axis + 2]
    aside = boxes[None, :, 1 - axis] - boxes[:, None, 3 - axis]
    facing = (np.maximum(aside, aside.T) < _FACING[np.ix_(kind, kind)]) & (ahead >= 0)
    spare = ahead - _ROOM[np.ix_(kind, kind)]
    for i, j in np.argwhere(facing).tolist():
        if (min(i, j), max(i, j)) not in jogs:
            own = _LABEL in (things[i].kind, things[j].kind) and things[i].owner == things[j].owner
            programme.approach(things[i].mover, things[j].mover, ahead[i, j] - LEADER if own else spare[i, j])
    near, far = programme.variable(), programme.variable()  # the edges of the sheet
    programme.shorten(near, far, 4)
    low, high = boxes[:, axis].min(), boxes[:, axis + 2].max()
    for thing in things:
        programme.approach(near, thing.mover, thing.box[axis] - low)
        programme.approach(thing.mover, far, high - thing.box[axis + 2])
