"""Right-angled lines between placed symbols: shortest paths on a grid of tracks, where bends and crossings cost."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ...core.errors import SpecificationError
from ...units.parts.shapes import TRACK, Box, Pose
from .placement import Line, Place

_CHANNEL = 120  # the width that is assumed for a channel between two rows or columns while lines are sought
_BEND, _CROSSING, _BESIDE = 110.0, 420.0, 0.15  # in pixels of line; the last for each pixel off a channel's middle
_CLEAR, _STUB = 7, 18  # around a symbol; from a nozzle to the first corner


@dataclass
class Drawing:
    """Where everything is. A path's first and last points are nozzles, and its pieces turn at every point."""

    poses: dict[str, Pose]
    centres: dict[str, list[float]]
    paths: dict[Line, list[list[float]]]

    def box(self, unit: str) -> Box:
        (x, y), (left, top, right, bottom) = self.centres[unit], self.poses[unit].box
        return x + left, y + top, x + right, y + bottom


class _Tracks:
    """Along one axis: the tracks of each occupied row or column, with `spare` more in the channels between them."""

    def __init__(self, places: Mapping[str, Place], axis: int, spare: int) -> None:
        self.spare = spare
        self.middle: dict[int, int] = {}
        self._bands: list[tuple[float, float, list[float]]] = []
        for band in sorted({(place.column, place.row)[axis] for place in places.values()}):
            poses = [place.pose for place in places.values() if place[axis] == band]
            offsets = sorted({0, *(n[axis] for pose in poses for n in pose.nozzles.values() if not n[axis + 2])})
            low, high = min(pose.box[axis] for pose in poses), max(pose.box[axis + 2] for pose in poses)
            self.middle[band] = sum(spare + len(b[2]) for b in self._bands) + spare + offsets.index(0)
            self._bands.append((low, high, offsets))
        aside = [abs(i - (spare - 1) / 2) / spare for i in range(spare)]
        self.aside = np.array([a for _, _, offsets in self._bands for a in [*aside, *[0] * len(offsets)]] + aside)

    def positions(self, width: float) -> np.ndarray:
        """Of every track, with channels of this width."""
        step = max(TRACK, round(width / (self.spare + 1)))
        found, edge = [], 0.0
        for low, high, offsets in [*self._bands, (0, 0, [])]:
            found += [edge + step * (i + 1) for i in range(self.spare)]
            middle = edge + step * (self.spare + 1) - low
            found += [middle + offset for offset in offsets]
            edge = middle + high
        return np.array(found)


def _point(xs: np.ndarray, ys: np.ndarray, node: int) -> np.ndarray:
    i, j = divmod(node // 2, len(ys))
    return np.array([xs[i], ys[j]])


class _Grid:
    """Each meeting of two tracks is two nodes: an even one for running across, and the next for running down."""

    def __init__(self, columns: _Tracks, rows: _Tracks) -> None:
        from scipy.sparse import csr_array

        xs, ys = self._xs, self._ys = columns.positions(_CHANNEL), rows.positions(_CHANNEL)
        node = self._node = np.arange(2 * len(xs) * len(ys), dtype=np.int32).reshape(len(xs), len(ys), 2)
        one = np.concatenate([node[:-1, :, 0], node[:, :-1, 1], node[:, :, 0]], axis=None)
        other = np.concatenate([node[1:, :, 0], node[:, 1:, 1], node[:, :, 1]], axis=None)
        across = np.outer(np.diff(xs), 1 + _BESIDE * rows.aside)
        down = np.outer(1 + _BESIDE * columns.aside, np.diff(ys))
        lengths = np.concatenate([across, down, np.full(node.shape[:2], _BEND)], axis=None).round()
        self._graph = csr_array((np.tile(lengths, 2), (np.r_[one, other], np.r_[other, one])), shape=(node.size,) * 2)
        self._lengths = self._graph.data.copy()
        self._barred, self.used = np.zeros(node.size, bool), np.zeros(node.size, bool)

    def stand(self, pose: Pose, i: int, j: int) -> dict[str, int]:
        """Bar the nodes under a symbol and before its nozzles. Return the node at which each port's line is free.

        A port that lies outside the grid has none.
        """
        xs, ys = self._xs - self._xs[i], self._ys - self._ys[j]
        left, top, right, bottom = pose.box
        under = np.ix_((left - _CLEAR <= xs) & (xs <= right + _CLEAR), (top - _CLEAR <= ys) & (ys <= bottom + _CLEAR))
        self._barred[self._node[under]] = True
        doors = {}
        for port, n in pose.nozzles.items():
            a, b = i if n.dx else int(np.searchsorted(xs, n.x)), j if n.dy else int(np.searchsorted(ys, n.y))
            while 0 <= a + n.dx < len(xs) and 0 <= b + n.dy < len(ys):
                if (xs[a] - n.x) * n.dx + (ys[b] - n.y) * n.dy >= _STUB:
                    break
                a, b = a + n.dx, b + n.dy
                doors[port] = int(self._node[a, b, abs(n.dy)])
                self._barred[doors[port]] = True
        return doors

    def shortest(self, start: int, end: int) -> np.ndarray | None:
        from scipy.sparse.csgraph import dijkstra

        if not (0 <= start < self._node.size and 0 <= end < self._node.size):  # scipy does not check, and would abort
            return None
        toll = np.where(self._barred | self.used, np.inf, _CROSSING * self.used.reshape(-1, 2)[:, ::-1].ravel())
        toll[[start, end]] = 0
        self._graph.data = self._lengths + toll[self._graph.indices]
        if not (self._graph.data >= 0).all():  # tracks out of order; a negative length would exhaust the memory
            return None
        direct = np.abs(_point(self._xs, self._ys, start) - _point(self._xs, self._ys, end)).sum()
        for limit in (1.2 * direct + 2 * _BEND, np.inf):  # most lines need only a search of their neighbourhood
            costs, previous = dijkstra(self._graph, indices=start, return_predecessors=True, limit=limit)
            if np.isfinite(costs[end]):
                path = [end]
                while path[-1] != start:
                    path.append(previous[path[-1]])
                return np.array(path[::-1])
        return None


class Routes:
    """The lines of a plant as tracks, which `drawing` spreads out as widely as is asked."""

    def __init__(self, places: Mapping[str, Place], lines: Sequence[Line]) -> None:
        self._places, self._lines = places, lines
        most = max(len(place.pose.nozzles) for place in places.values())
        for spare in (5, 9, 9 + most):
            self._tracks = [_Tracks(places, axis, spare) for axis in range(2)]
            self._found: dict[Line, np.ndarray] = {}
            if self._search():
                return
        raise SpecificationError("The plant's lines are too tangled to draw. Change plant.positions, or draw a part.")

    def _middle(self, unit: str) -> tuple[int, int]:
        place = self._places[unit]
        return self._tracks[0].middle[place.column], self._tracks[1].middle[place.row]

    def _search(self) -> bool:
        """Find every line, short ones first. Each is then taken up again, when it can see the others."""
        grid = _Grid(*self._tracks)
        doors = {
            (unit, port): node
            for unit, place in self._places.items()
            for port, node in grid.stand(place.pose, *self._middle(unit)).items()
        }

        def distance(line: Line) -> tuple[bool, int]:
            (a, b), (c, d) = self._middle(line.source), self._middle(line.target)
            return not line.is_shaft, abs(a - c) + abs(b - d)

        order = sorted(self._lines, key=distance)
        for line in [*order, *reversed(order), *order]:
            if (before := self._found.get(line)) is not None:
                if len(set(before & 1)) == 1:  # straight
                    continue
                grid.used[before] = False
            ends = (line.source, line.source_port), (line.target, line.target_port)
            path = grid.shortest(*(doors.get(end, -1) for end in ends))
            if path is None:
                return False
            self._found[line], grid.used[path] = path, True
        return True

    def drawing(self, width: float, height: float) -> Drawing:
        """With channels of this width between the columns, and of this height between the rows."""
        xs, ys = self._tracks[0].positions(width), self._tracks[1].positions(height)
        centres = {unit: [float(xs[self._middle(unit)[0]]), float(ys[self._middle(unit)[1]])] for unit in self._places}
        paths = {}
        for line in self._lines:
            nodes = self._found[line]
            corners = [_point(xs, ys, node).tolist() for node in nodes[1:][np.diff(nodes & 1) != 0]]
            first, last = (
                [centres[unit][axis] + self._places[unit].pose.nozzles[port][axis] for axis in range(2)]
                for unit, port in ((line.source, line.source_port), (line.target, line.target_port))
            )
            paths[line] = [first, *corners, last]
        return Drawing({unit: place.pose for unit, place in self._places.items()}, centres, paths)
