"""A region and a result over it, as a few convex polygons with a plane on each. All lengths are scaled to about 1."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...flowsheet.optimisation.outline import beyond

_CUTS = np.linspace(0.1, 0.9, 9)
_THIN = 2e-3  # a region that is no wider is a line


@dataclass(frozen=True)
class Piece:
    """`corners` go clockwise, and stand for the `region`. `plane` gives the result from 1, x and y."""

    region: np.ndarray
    points: np.ndarray  # x, y and the result
    corners: np.ndarray
    plane: np.ndarray
    outline_error: float

    def errors(self, points: np.ndarray) -> np.ndarray:
        return np.asarray(self.plane[0] + points[:, :2] @ self.plane[1:] - points[:, 2])

    @property
    def error(self) -> float:
        return max(self.outline_error, float(abs(self.errors(self.points)).max()))


def in_pieces(outline: np.ndarray, points: np.ndarray, tolerance: float, most: int) -> list[Piece]:
    """The worst piece is cut in two where that helps most, until all are within the tolerance."""
    pieces = [_piece(outline, points, tolerance, exact=True)]
    while len(pieces) < most and (worst := max(pieces, key=lambda piece: piece.error)).error > tolerance:
        best = min(_halves(worst, tolerance), key=lambda pair: sum(p.error**2 for p in pair), default=None)
        if best is None:
            break
        pieces = [piece for piece in pieces if piece is not worst]
        pieces += [_piece(half.region, half.points, tolerance, exact=True) for half in best]
    return sorted(pieces, key=lambda piece: piece.points[:, 2].mean())


def _halves(piece: Piece, tolerance: float) -> Iterator[list[Piece]]:
    """Cuts along the result's level lines, across them, and along each axis."""
    slope = piece.plane[1:]
    for normal in (*np.eye(2), *((slope, slope[::-1] * (1, -1)) if slope.any() else ())):
        heights = piece.region @ normal
        for level in heights.min() + _CUTS * np.ptp(heights):
            sides = [sign * (piece.points[:, :2] @ normal - level) for sign in (1, -1)]
            if np.ptp(heights) > _THIN and min((side >= 0).sum() for side in sides) >= 3:
                yield [
                    _piece(_clipped(piece.region, sign * (heights - level)), piece.points[side >= 0], tolerance, False)
                    for sign, side in zip((1, -1), sides, strict=True)
                ]


def _clipped(ring: np.ndarray, heights: np.ndarray) -> np.ndarray:
    """The part of a polygon in which a linear function, with these values at its corners, is not negative."""
    kept = []
    for a, b, at_a, at_b in zip(ring, np.roll(ring, -1, axis=0), heights, np.roll(heights, -1), strict=True):
        kept += [a] if at_a >= 0 else []
        kept += [a + at_a / (at_a - at_b) * (b - a)] if at_a * at_b < 0 else []
    return np.array(kept)


def _piece(region: np.ndarray, points: np.ndarray, tolerance: float, exact: bool) -> Piece:
    """One that is not `exact` only serves to judge a cut."""
    from scipy.spatial import ConvexHull

    hull = region[ConvexHull(region, qhull_options="QJ").vertices[::-1]] if len(region) > 3 else region
    corners = _simplified(hull, tolerance / 2) if exact else hull
    sides = np.roll(corners, -1, axis=0) - corners
    along = np.vstack([corners + share * sides for share in (np.linspace(0, 1, 12) if exact else [0.5])])
    if not exact:
        along = along[np.linalg.norm(sides, axis=1).argsort()[-4:]]
    claimed = max(beyond(region, point) for point in along)
    lost = max(beyond(corners, point) for point in hull) if exact else 0.0
    return Piece(region, points, corners, _plane(points, exact), max(claimed, lost, 0.0))


def _simplified(ring: np.ndarray, tolerance: float) -> np.ndarray:
    """With as few of its corners as keep all the others within the tolerance."""
    first = int(np.linalg.norm(ring - ring.mean(axis=0), axis=1).argmax())
    kept = [first, int(np.linalg.norm(ring - ring[first], axis=1).argmax())]
    while max(distances := [beyond(ring[sorted(kept)], point) for point in ring]) > tolerance:
        kept.append(int(np.argmax(distances)))
    return ring[sorted(kept)]


def _plane(points: np.ndarray, exact: bool) -> np.ndarray:
    """With the smallest worst error, or else the least squares. Over a line, it has a slope along that alone."""
    from scipy.optimize import linprog

    centre = points[:, :2].mean(axis=0)
    axes = np.linalg.svd(points[:, :2] - centre, full_matrices=False)[2]
    axes = axes[np.ptp(points[:, :2] @ axes.T, axis=0) > (0, 5 * _THIN)]
    terms, values = np.column_stack([np.ones(len(points)), (points[:, :2] - centre) @ axes.T]), points[:, 2]
    if exact:
        limits = np.column_stack([np.vstack([terms, -terms]), -np.ones(2 * len(terms))])
        found = linprog(np.eye(limits.shape[1])[-1], limits, np.append(values, -values), bounds=(None, None)).x[:-1]
    else:
        found = np.linalg.lstsq(terms, values)[0]
    slope = found[1:] @ axes
    return np.array([found[0] - slope @ centre, *slope])
