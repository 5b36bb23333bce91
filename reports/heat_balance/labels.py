"""Finds room for the labels beside the units and streams."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ...units.parts.shapes import Box, bounds
from .placement import Line
from .routing import Drawing

LEADER = 9  # from a line to its cross
CLEAR = 4  # around a label
END_ROOM = 6, 16  # from a leader to a corner, and to the point of an arrow


@dataclass
class Label:
    """It belongs to a unit, or to a line, and then its leader meets the piece numbered `piece`."""

    owner: str | Line
    width: float
    height: float
    piece: int = 0
    x: float = 0  # of its top left corner
    y: float = 0

    @property
    def box(self) -> Box:
        return self.x, self.y, self.x + self.width, self.y + self.height


def _around(box: Box, label: Label) -> list[tuple[float, float, float, int]]:
    """Places beside a symbol: x, y, cost, and no piece."""
    left, top, right, bottom = box
    w, h, mx, my = label.width, label.height, (left + right) // 2, (top + bottom) // 2
    found: list[tuple[float, float, float, int]] = []
    for gap in (CLEAR, 12, 24, 40):
        above, below, before, after = top - gap - h, bottom + gap, left - gap - w - 2, right + gap + 2
        places: list[tuple[float, float, float]]
        places = [(mx - w // 2, above, 0), (mx - w // 2, below, 2), (after, my - h // 2, 4), (before, my - h // 2, 5)]
        for shift in (8, 20, 32):  # clear of a line that leaves the middle of a side, or beside the middle
            places += [(x, y, 6 + shift / 3) for x in (mx + shift, mx - shift - w) for y in (above, below)]
            places += [(x, y, 8 + shift / 3) for x in (after, before) for y in (my - shift - h, my + shift)]
        found += [(x, y, cost + 3 * gap, 0) for x, y, cost in places]
    return found


def _along(path: Sequence[Sequence[float]], label: Label) -> list[tuple[float, float, float, int]]:
    """Places beside a line: x, y, cost and the piece."""
    found = []
    for piece, (a, b) in enumerate(pairwise(path)):
        level = a[1] == b[1]
        start, end = (a[0], b[0]) if level else (a[1], b[1])
        room = abs(end - start) - END_ROOM[0] - END_ROOM[piece == len(path) - 2]
        for share in (0.5, 0.35, 0.65, 0.2, 0.8, 0.1, 0.9, 0, 1) if room >= 0 else ():
            at = start + math.copysign(END_ROOM[0] + round(share * room), end - start)
            cost = 8 * abs(share - 0.5) + 600 / (room + 30)
            if level:
                x = at - label.width // 2
                found += [(x, a[1] - LEADER - label.height, cost, piece), (x, a[1] + LEADER, cost + 1, piece)]
            else:
                y = at - label.height // 2
                found += [(a[0] + LEADER, y, cost, piece), (a[0] - LEADER - label.width, y, cost + 1, piece)]
    return found


def _gaps(boxes: np.ndarray, others: np.ndarray) -> np.ndarray:
    """Between each of some boxes and each of the others; negative where they overlap."""
    (left, top, right, bottom), b = boxes.T[:, :, None], others.T
    return np.maximum(np.maximum(left - b[2], b[0] - right), np.maximum(top - b[3], b[1] - bottom))


def _between(boxes: np.ndarray, other: Box) -> np.ndarray:
    """The space between each of some boxes and another."""
    edges = np.maximum(boxes[:, :2], other[:2]), np.minimum(boxes[:, 2:], other[2:])
    return np.c_[np.minimum(*edges), np.maximum(*edges)]


def arrange(labels: Sequence[Label], drawing: Drawing, again: bool = False) -> bool:
    """Move each label to a place where it touches nothing. False if there is not room for all.

    `again` is for labels that have such places already, and keeps them unless there are better ones.
    """
    things: list[tuple[Box, tuple[str | Line, ...]]] = [(drawing.box(unit), (unit,)) for unit in drawing.centres]
    for line, path in drawing.paths.items():
        x, y = path[-1]
        pieces = [bounds([(a[0], a[1]), (b[0], b[1])]) for a, b in pairwise(path)]
        things += [(box, (line, line.source, line.target)) for box in [*pieces, (x - 4, y - 4, x + 4, y + 4)]]
    fixed = np.array([box for box, _ in things])
    of_shaft = np.array([isinstance(owners[0], Line) and owners[0].is_shaft for _, owners in things])
    options = []
    for label in labels:
        owner = label.owner
        found = _around(drawing.box(owner), label) if isinstance(owner, str) else _along(drawing.paths[owner], label)
        places = np.array(found + ([(label.x, label.y, 60, label.piece)] if again else [])).reshape(-1, 4)
        boxes = np.c_[places[:, :2], places[:, :2] + (label.width, label.height)]
        gaps = _gaps(boxes, fixed)
        foreign = [owner not in owners for _, owners in things]
        places[:, 2] += np.clip(14 - gaps[:, foreign], 0, 14).sum(axis=1) / 2  # so that it is plain whose label it is
        if isinstance(owner, Line):
            places[:, 2] += 4 * np.clip(LEADER - gaps.min(axis=1), 0, LEADER)
        else:
            in_the_way = fixed[np.array(foreign) & ~of_shaft]
            places[:, 2] += 80 * (_gaps(_between(boxes, drawing.box(owner)), in_the_way) <= 0).any(axis=1)
        free = gaps.min(axis=1) >= CLEAR
        free[-1:] |= again
        if not free.any():
            return False
        options.append((places[free], boxes[free]))

    chosen = np.array([label.box for label in labels]) if again else np.full((len(labels), 4), -1e6)
    order = sorted(range(len(labels)), key=lambda i: (isinstance(labels[i].owner, Line), len(options[i][0])))
    for attempt in range(8):  # a label with no free place takes another's, which must then move
        for i in order:
            places, boxes = options[i]
            chosen[i] = -1e6
            gaps = _gaps(boxes, chosen)
            cost = places[:, 2] + 1000 * (gaps < CLEAR).sum(axis=1) + np.clip(30 - gaps, 0, 30).sum(axis=1) / 6
            best = int(cost.argmin())
            if cost[best] >= 1000 and again:
                best = -1
            elif cost[best] >= 1000:
                places[best, 2] += 40
            chosen[i] = boxes[best]
            (labels[i].x, labels[i].y), labels[i].piece = boxes[best, :2].tolist(), int(places[best, 3])
        if attempt and (_gaps(chosen, chosen) < CLEAR).sum() == len(labels):
            return True
    return False
