"""Sample a back end into spline tables over pressure and enthalpy, refining each grid until it is accurate.

The pressure axis is x = ±sqrt|ln(p / p_scale)|. With the critical pressure as the scale, the saturation lines are
smooth in x right up to the critical point. Each phase is a band of its own, with enthalpy scaled from 0 to 1.
"""

from __future__ import annotations

import bisect
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ...core.errors import PropertyRangeError
from ...solver.expressions.splines import ORDER, Band, Strip, pack_spline, pack_surface, quintic_pieces
from ..backend import Backend, Phase, Region, State

_FIRST_KNOTS = 9
_ROUNDS = 10
_MOST_KNOTS = 150
_EDGE_AIM = 1e-5  # kJ/kg
_EDGE_LIMIT = 4e-4  # kJ/kg


@dataclass(frozen=True)
class Field:
    """A tabulated quantity. It must be linear in enthalpy inside the dome.

    Grids are refined towards `aim`. A cell that still errs by `limit` is left to the back end.
    """

    measure: Callable[[Backend, float, State, Phase], float]
    aim: float
    limit: float
    relative: bool


FIELDS = {
    "T": Field(lambda backend, p, state, phase: state.T, 1e-5, 3e-4, False),
    "s": Field(lambda backend, p, state, phase: state.s, 3e-8, 2e-6, False),
    "pv": Field(lambda backend, p, state, phase: p * state.v, 1e-6, 3e-5, True),
    "cp": Field(lambda backend, p, state, phase: backend.cp(p, state, phase), 1e-5, 3e-4, True),
    "fluidity": Field(lambda backend, p, state, phase: 1 / backend.mu(p, state, phase), 1e-5, 3e-4, True),
    "k": Field(lambda backend, p, state, phase: backend.k(p, state, phase), 1e-5, 3e-4, True),
}


def pressure_at(x: float, scale: float) -> float:
    return scale * math.exp(x * abs(x))


def position_of(p: float, scale: float) -> float:
    logarithm = math.log(p / scale)
    return math.copysign(math.sqrt(abs(logarithm)), logarithm)


class _Isobar:
    """The samples at one pressure. Each new state is sought between its two nearest neighbours."""

    def __init__(self, backend: Backend, p: float, phases: tuple[Phase, ...], fields: Sequence[Field]) -> None:
        self.backend, self.p, self.phases, self.fields = backend, p, phases, fields
        self.edges = backend._edges(p, phases)
        self._shares = [[0.0, 1.0] for _ in phases]
        self._states = [self.edges[2 * i : 2 * i + 2] for i in range(len(phases))]
        self._measured: dict[tuple[int, float], list[float]] = {}

    def sample(self, band: int, share: float) -> list[float]:
        if (band, share) not in self._measured:
            shares, states, phase = self._shares[band], self._states[band], self.phases[band]
            i = bisect.bisect_left(shares, share)
            if shares[i] != share:
                h = states[0].h + share * (states[-1].h - states[0].h)
                states.insert(i, self.backend._state_ph(self.p, h, phase, states[i - 1], states[i]))
                shares.insert(i, share)
            self._measured[band, share] = [f.measure(self.backend, self.p, states[i], phase) for f in self.fields]
        return self._measured[band, share]


class _Region:
    """The knots of one region, and the splines through them."""

    def __init__(self, backend: Backend, region: Region, fields: Sequence[Field]) -> None:
        self.backend, self.region, self.fields = backend, region, fields
        self.scale = backend._p_scale()
        self.x = np.linspace(
            position_of(region.p_low, self.scale), position_of(region.p_high, self.scale), _FIRST_KNOTS
        )
        self.shares = [np.linspace(0, 1, _FIRST_KNOTS) for _ in region.phases]
        self._isobars: dict[float, _Isobar] = {}
        for _ in range(_ROUNDS):
            if not self._refine():
                break

    def _isobar(self, x: float) -> _Isobar:
        if x not in self._isobars:
            self._isobars[x] = _Isobar(self.backend, pressure_at(x, self.scale), self.region.phases, self.fields)
        return self._isobars[x]

    def _samples(self, band: int, xs: np.ndarray, shares: np.ndarray) -> np.ndarray:
        """[x, share, field]"""
        listed = shares.tolist()
        values = np.array([[isobar.sample(band, share) for share in listed] for isobar in map(self._isobar, xs)])
        if not np.isfinite(values).all():
            raise ValueError("a property is not finite")
        return values

    def edges(self, xs: np.ndarray, quantity: str = "h") -> np.ndarray:
        return np.array([[getattr(state, quantity) for state in self._isobar(x).edges] for x in xs])

    def _error(self, estimate: np.ndarray, truth: np.ndarray, bound: str) -> np.ndarray:
        """The worst field's error, in multiples of its aim or its limit."""
        allowed = np.array([getattr(field, bound) for field in self.fields])
        size = np.where([field.relative for field in self.fields], np.abs(truth), 1.0)
        return np.asarray((np.abs(estimate - truth) / (allowed * size)).max(axis=-1))

    def _edge_error(self) -> np.ndarray:
        return np.asarray(np.abs(_halfway(self.x, self.edges(self.x)) - self.edges(_middles(self.x))).max(axis=1))

    def _refine(self) -> bool:
        """Halve each interval whose middle is off. Beside the critical point the aim is ten times looser."""
        middles = _middles(self.x)
        slack = 1 + 9 * np.exp(-((self.x / 0.3) ** 2))
        coarse = self._edge_error() > _EDGE_AIM * slack[1:]
        changed = False
        for band, shares in enumerate(self.shares):
            values = self._samples(band, self.x, shares)
            along = self._error(_halfway(self.x, values), self._samples(band, middles, shares), "aim")
            coarse |= along.max(axis=1) > slack[1:]
            estimate = _halfway(shares, values.swapaxes(0, 1)).swapaxes(0, 1)
            across = self._error(estimate, self._samples(band, self.x, _middles(shares)), "aim")
            self.shares[band] = _split(shares, (across > slack[:, None]).any(axis=0))
            changed |= len(self.shares[band]) > len(shares)
        count, self.x = len(self.x), _split(self.x, coarse)
        return changed or len(self.x) > count

    def covered_columns(self) -> np.ndarray:
        return np.asarray(self._edge_error() < _EDGE_LIMIT)

    def columns(self) -> list[list[Strip]]:
        """For each field, the columns of its surface."""
        edges = quintic_pieces(self.x, self.edges(self.x)).swapaxes(1, 2)
        middles, sound = _middles(self.x), self.covered_columns()[:, None]
        bands, ends = [], []
        for band, shares in enumerate(self.shares):
            values = self._samples(band, self.x, shares)
            along = quintic_pieces(self.x, values)  # [column, power of x, share, field]
            cells = quintic_pieces(shares, np.moveaxis(along, 2, 0)).transpose(4, 2, 0, 1, 3)
            halfway = _halfway(self.x, values)
            sides = self._error(halfway, self._samples(band, middles, shares), "limit")
            centre = _halfway(shares, halfway.swapaxes(0, 1)).swapaxes(0, 1)
            centres = self._error(centre, self._samples(band, middles, _middles(shares)), "limit")
            bands.append((shares, cells, sound & (np.maximum(centres, np.maximum(sides[:, 1:], sides[:, :-1])) < 1)))
            ends.append(along[:, :, -1 if band == 0 else 0].transpose(2, 0, 1))
        if len(bands) == 2:
            dome = np.zeros((len(self.fields), len(middles), 1, ORDER, ORDER))
            dome[:, :, 0, 0], dome[:, :, 0, 1] = ends[0], ends[1] - ends[0]
            bands.insert(1, (np.array([0.0, 1.0]), dome, bands[0][2][:, -1:] & bands[1][2][:, :1]))
        return [
            [
                Strip(edges[i], [Band(shares, cells[field, i], covered[i]) for shares, cells, covered in bands])
                for i in range(len(middles))
            ]
            for field in range(len(self.fields))
        ]


def _middles(knots: np.ndarray) -> np.ndarray:
    return np.asarray((knots[1:] + knots[:-1]) / 2)


def _halfway(knots: np.ndarray, values: np.ndarray) -> np.ndarray:
    from scipy.interpolate import make_interp_spline

    return np.asarray(make_interp_spline(knots, values, k=ORDER - 1)(_middles(knots)))


def _split(knots: np.ndarray, coarse: np.ndarray) -> np.ndarray:
    """Neighbouring intervals stay within a factor of two or so, which keeps a quintic from ringing."""
    if len(knots) + coarse.sum() > _MOST_KNOTS:
        return knots
    widths = np.diff(knots)
    after = np.where(coarse, widths / 2, widths)
    coarse = coarse | (after > 3 * np.minimum(np.r_[after[1:], np.inf], np.r_[np.inf, after[:-1]]))
    return np.sort(np.concatenate([knots, _middles(knots)[coarse]]))


def _uncovered(column: Strip) -> Strip:
    """A stand-in for a gap between regions: the start of the next column, held still."""
    first = np.arange(ORDER) == 0
    bands = [Band(band.knots, band.coefficients * first, np.zeros(len(band.covered))) for band in column.bands]
    return Strip(column.edges * first, bands)


def tabulate(backend: Backend, names: Sequence[str]) -> dict[str, np.ndarray]:
    """The packed surface of each named field, and the packed saturation curves of a fluid that boils."""
    grids, parts, failure = [], [], None
    for region in backend._regions():
        try:
            grid = _Region(backend, region, [FIELDS[name] for name in names])
            parts.append(grid.columns())
            grids.append(grid)
        except (ValueError, ArithmeticError) as error:  # the back end then serves this region point by point
            failure = failure or error
    if not grids:
        raise PropertyRangeError(f"{backend.name} fails within its own range ({failure}). Narrow its ranges.")

    knots = [float(grids[0].x[0])]
    surfaces: list[list[Strip]] = [[] for _ in names]
    for grid, part in zip(grids, parts, strict=True):
        gap = grid.x[0] > knots[-1] + 1e-12
        knots += grid.x[0 if gap else 1 :].tolist()
        for surface, columns in zip(surfaces, part, strict=True):
            surface += [_uncovered(columns[0]), *columns] if gap else columns
    tables = {name: pack_surface(knots, surface) for name, surface in zip(names, surfaces, strict=True)}

    edges = [grid.edges(grid.x) for grid in grids]
    tables["h_bounds"] = np.array([min(h.min() for h in edges), max(h.max() for h in edges)])
    if boiling := [grid for grid in grids if len(grid.region.phases) == 2]:
        x = np.concatenate([boiling[0].x[:1], *(grid.x[1:] for grid in boiling)])
        covered = np.concatenate([grid.covered_columns() for grid in boiling])
        for quantity in ("h", "T"):
            pieces = np.concatenate([quintic_pieces(grid.x, grid.edges(grid.x, quantity)) for grid in boiling])
            tables[f"{quantity}_liquid"] = pack_spline(x, pieces[:, :, 1], covered)
            tables[f"{quantity}_vapour"] = pack_spline(x, pieces[:, :, 2], covered)
    return tables
