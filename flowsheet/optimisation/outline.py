"""The outline of all the pairs of two results that a plant can reach.

It starts from the points that lie furthest in a few directions. Each chord between two points is then split by the
outermost point on its perpendicular, until the chords follow the outline and each lies on one edge.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from .climb import Aim, Climber, Summit, Tag
from .operating import OperatingRange, Probe

# Lengths are shares of the region's extent in each result.
_LONGEST = 0.16  # chord that is left after one more split
_SAG = 4e-4  # the same for its distance from the outline
_SAME = 2e-6
_CROWDED = 1e-3  # points this near to a corner served only to find it
_OUTSIDE = 2e-3
_NOTCH = 0.02
_DIRECTIONS = 0.4 + np.arange(6) * math.pi / 3  # none is square to an axis, along which edges often run
_MOST_CLIMBS, _SECOND_LOOKS = 3000, 10
_JUMP = 10  # times as far apart in the inputs as in the results


@dataclass(frozen=True)
class Vertex:
    """`edge` holds the limits of the edge that leaves it."""

    state: Probe
    binding: frozenset[Tag]
    edge: frozenset[Tag]
    corner: bool


@dataclass(eq=False)
class _Node:
    """A point of the outline. It is the outermost that was found on the line through it in the direction `outward`."""

    summit: Summit
    outward: np.ndarray
    smooth: bool = False  # the chord to the next node is near enough to the outline, but may hide a corner
    done: bool = False


class GapError(Exception):
    """Between two points of the region, no way to run the plant was found."""

    def __init__(self, a: Probe, b: Probe) -> None:
        self.ends = a, b


class Outline:
    """Of the first two results. `start` keeps all limits."""

    def __init__(self, climber: Climber, start: Probe) -> None:
        self._climber, self._climbs = climber, 0
        self._space: OperatingRange = climber.space
        self._known = [start, *(state for state in self._space.samples if not self._space.broken(state).any())]
        self._rescale([*self._known, *(s for s in self._space.samples if not self._space.breaks_a_check(s))])
        self._ring = self._extremes()
        self.extremes = [node.summit.state for node in self._ring]
        before = self._scale
        self._rescale(self.extremes)
        for node in self._ring:
            node.outward = node.outward * before.max(axis=1) / self._scale.max(axis=1)
            node.outward /= np.linalg.norm(node.outward)
        self.left_out: list[Probe] = []
        """Ways to run the plant that were found, and that the outline does not enclose."""

    def vertices(self) -> list[Vertex]:
        """Clockwise, from the lowest of the leftmost corners. A point left outside shows a part that was missed."""
        ring = self._ring = self._hull(self._ring)
        for _ in range(_SECOND_LOOKS):
            while (i := next((i for i, node in enumerate(ring) if not node.done), None)) is not None:
                self._split(i)
            places = np.array([self._place(node.summit.state) for node in ring])
            distances = {state: beyond(places, self._place(state)) for state in self._known}
            self.left_out = sorted((s for s in distances if distances[s] > _OUTSIDE), key=distances.__getitem__)[::-1]
            nearest = [np.linalg.norm(places - self._place(state), axis=1).argsort() for state in self.left_out[:3]]
            if not any(
                self._improve(i, s) for s, order in zip(self.left_out, nearest, strict=False) for i in order[:3]
            ):
                break
        else:
            raise GapError(self.left_out[0], ring[0].summit.state)
        vertices = self._labelled([node.summit for node in ring])
        first = min(
            range(len(vertices)), key=lambda i: (not vertices[i].corner, *self._place(vertices[i].state).round(5))
        )
        return vertices[first:] + vertices[:first]

    def _rescale(self, states: Sequence[Probe]) -> None:
        pairs = np.array([state.results[:2] for state in states])
        self._scale = np.eye(2, len(states[0].results))
        self._scale /= np.maximum(np.ptp(pairs, axis=0), 1e-4 * abs(pairs).max(axis=0) + 1e-9)[:, None]

    def _place(self, state: Probe) -> np.ndarray:
        return np.asarray(self._scale @ state.results)

    def _best(self, aim: Aim, starts: Sequence[Probe], near: Sequence[Summit] = ()) -> Summit | None:
        self._climbs += len(starts)
        walls = [wall for summit in near[:1] for wall in summit.walls]
        found = [summit for start in starts if (summit := self._climber.climb(aim, start, walls))]
        self._known += [summit.state for summit in found]
        return max(found, key=lambda summit: round(aim.height(summit.state), 9), default=None)

    def _towards(self, direction: np.ndarray) -> Aim:
        return Aim(direction @ self._scale, self._scale[:0], np.zeros(0))

    def _along_line(self, place: np.ndarray, outward: np.ndarray) -> Aim:
        along = np.array([outward[1], -outward[0]])
        return Aim(outward @ self._scale, (along @ self._scale)[None], np.array([along @ place]))

    def _extremes(self) -> list[_Node]:
        nodes = []
        for outward in np.column_stack([np.cos(_DIRECTIONS), np.sin(_DIRECTIONS)]):
            aim = self._towards(outward)
            if summit := self._best(aim, [max(self._known, key=aim.height)]):
                nodes.append(_Node(summit, outward))
        if not nodes:
            raise GapError(self._known[0], self._known[-1])
        return nodes

    def _hull(self, nodes: Sequence[_Node]) -> list[_Node]:
        """Clockwise, each once."""
        places: dict[_Node, np.ndarray] = {}
        for node in nodes:
            if all(math.dist(self._place(node.summit.state), other) > _CROWDED for other in places.values()):
                places[node] = self._place(node.summit.state)
        centre = np.mean(list(places.values()), axis=0)
        return sorted(places, key=lambda node: math.atan2(*(places[node] - centre)))

    def _improve(self, i: int, start: Probe) -> bool:
        """Another way to run the plant may lead further out than the one that a node was found from."""
        node = self._ring[i]
        aim = self._along_line(self._place(node.summit.state), node.outward)
        found = self._best(aim, [start])
        if found is None or aim.height(found.state) < aim.height(node.summit.state) + 10 * _SAME:
            return False
        node.summit = found
        for changed in (self._ring[i - 1], node):
            changed.smooth = changed.done = False
        return True

    def _split(self, i: int) -> None:
        """Put a node into the chord that leaves node i, or find that it needs none."""
        node, following = self._ring[i], (i + 1) % len(self._ring)
        a, b = node.summit, self._ring[following].summit
        start, end = self._place(a.state), self._place(b.state)
        length, one_edge = math.dist(start, end), _edge(a, b) is not None
        if self._climbs > _MOST_CLIMBS:
            raise GapError(a.state, b.state)
        jumps = length > _SAME and math.dist(a.state.at, b.state.at) > (_JUMP if one_edge else 2) * length + 0.02
        if jumps and (self._improve(i, b.state) or self._improve(following, a.state)):
            return
        node.done = length < _SAME or (node.smooth and one_edge)
        if node.done:
            return
        along = (end - start) / length
        outward, middle = np.array([-along[1], along[0]]), (start + end) / 2
        if (
            length < _LONGEST
            and len(self._ring) > 3
            and max(outward @ n.outward for n in (node, self._ring[following])) < -0.5
        ):
            self._ring[i - 1].done = node.done = False  # the two have passed each other
            del self._ring[i if b.sharp and not a.sharp else following]
            return
        point = None if one_edge or length < _CROWDED else self._corner(a, b, along, outward)
        if point is None:
            aim = self._along_line(middle, outward)
            point = self._best(aim, self._starts(a, b, aim, one_edge, length), [a if a.walls else b])
            point = point or self._best(aim, [a.state, b.state, *self._nearest(aim, 3)])
            sag = abs(outward @ (self._place(point.state) - middle)) if point else math.inf
            if (
                point
                and sag > 0.3 * length > _SAME
                and self._improve(i, point.state) | self._improve(following, point.state)
            ):
                return
            node.done = point is None or (length < _NOTCH and sag > 2 * length)  # the perpendicular grazes the outline
            if node.done and length > _NOTCH:
                raise GapError(a.state, b.state)
            node.smooth = length < _CROWDED or (length < _LONGEST and sag < _SAG)
        if point and not node.done:
            self._ring.insert(i + 1, _Node(point, outward, node.smooth))

    def _starts(self, a: Summit, b: Summit, aim: Aim, one_edge: bool, length: float) -> list[Probe]:
        """With more inputs than results, or beyond a fold, several ways to run the plant compete for an edge."""
        halfway = (
            self._space.solve((a.state.at + b.state.at) / 2, a.state)
            if one_edge and not (a.switches or b.switches)
            else None
        )
        starts = [halfway] if halfway and not self._space.breaks_a_check(halfway) else [a.state, b.state]
        return [*starts, *(self._nearest(aim, 2) if length > 2 * _LONGEST else ())]

    def _nearest(self, aim: Aim, count: int) -> list[Probe]:
        """The samples that promise most."""
        samples = [state for state in self._space.samples if not self._space.breaks_a_check(state)]
        return sorted(samples, key=lambda state: 2 * abs(aim.misses(state)[0]) - aim.height(state))[:count]

    def _corner(self, a: Summit, b: Summit, along: np.ndarray, outward: np.ndarray) -> Summit | None:
        """One that points outwards lies furthest beyond the chord. Any other is closed in on by halving."""
        start, chord = self._place(a.state), self._place(b.state) - self._place(a.state)
        aim = replace(self._towards(outward), reach=1.1 * math.dist(a.state.at, b.state.at))
        found = self._best(aim, [a.state], [a if a.walls else b])
        if found is None or not found.sharp:
            return None
        offset, length = self._place(found.state) - start, float(along @ chord)
        apart = min(np.linalg.norm(offset), np.linalg.norm(offset - chord)) > _SAME
        joins = (a.sharp or a.held_by <= found.lies_on) and (b.sharp or b.held_by <= found.lies_on)
        return found if apart and joins and outward @ offset > 0 and 0 < along @ offset < length else None

    def _labelled(self, ring: list[Summit]) -> list[Vertex]:
        """A corner is where the edge changes. Of the points that crowd round it, one stays."""
        edges = [_edge(a, b) for a, b in pairwise([*ring, ring[0]])]
        apart = [math.dist(self._place(a.state), self._place(b.state)) for a, b in pairwise([*ring, ring[0]])]
        ends = [i for i, length in enumerate(apart) if length > _CROWDED] or [len(ring) - 1]
        vertices = []
        for before, last in pairwise([ends[-1] - len(ring), *ends]):
            arriving = ring[before].held_by if edges[before] is None else edges[before]
            leaving = ring[last].held_by if edges[last] is None else edges[last]
            assert arriving is not None and leaving is not None
            crowd = range(before + 1, last + 1)
            changes = [j for i in crowd[:-1] if edges[i] != arriving for j in (i, i + 1)][:2] or [last]
            sharp = [i for i in crowd if ring[i].sharp and arriving | leaving <= ring[i].lies_on]
            chosen = ring[max(sharp or changes, key=lambda i: len(ring[i].lies_on))]
            here, previous, following = (
                self._place(s.state) for s in (chosen, ring[before], ring[last + 1 - len(ring)])
            )
            is_tip = (here - previous) @ (following - here) <= 0 and chosen.sharp  # of a region as thin as a line
            binding = arriving | leaving | (chosen.held_by if is_tip else frozenset())
            vertices.append(Vertex(chosen.state, binding, leaving, bool(is_tip or arriving != leaving)))
        return vertices


def _edge(a: Summit, b: Summit) -> frozenset[Tag] | None:
    """The limits of the one edge on which two points lie, if they do."""
    for corner, other in ((a, b), (b, a)):
        if corner.sharp and not other.sharp and other.held_by <= corner.lies_on:
            return other.held_by
    if a.sharp and b.sharp:
        return (a.held_by & b.held_by) or None
    return a.held_by if a.held_by == b.held_by else None


def beyond(ring: np.ndarray, point: np.ndarray) -> float:
    """How far a point lies outside a polygon. It is negative inside."""
    a, b = ring - point, np.roll(ring, -1, axis=0) - point
    sides = b - a
    shares = np.clip(-(a * sides).sum(axis=1) / np.maximum((sides**2).sum(axis=1), 1e-300), 0, 1)
    distance = float(np.linalg.norm(a + shares[:, None] * sides, axis=1).min())
    turns = np.arctan2(a[:, 0] * b[:, 1] - a[:, 1] * b[:, 0], (a * b).sum(axis=1)).sum()
    return -distance if abs(turns) > math.pi else distance
