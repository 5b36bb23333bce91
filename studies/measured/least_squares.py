"""Least squares on a plant, and how well it determines the unknowns. Residuals are in standard deviations."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...core.errors import ConvergenceError, StodolaError

Z_95 = 1.959964  # standard deviations in the half-width of a 95 % interval

_RESTARTS = 3
_MOST_TRIALS = 150
_NEGLIGIBLE, _ON_A_KINK = 0.01, 1.0  # of chi-square

Evaluation = tuple[np.ndarray, Callable[[], np.ndarray]]  # the residuals, and a way to their Jacobian


@dataclass(frozen=True)
class Unknowns:
    """`scale` is a large change of each. Where the data say nothing, each stays near its `centre`."""

    centre: np.ndarray
    scale: np.ndarray
    low: np.ndarray
    high: np.ndarray


@dataclass(frozen=True)
class Minimum:
    values: np.ndarray
    residuals: np.ndarray
    jacobian: np.ndarray
    at_limit: np.ndarray
    stopped_short: str  # why a better fit was out of reach; empty at a true minimum


def minimise(
    evaluate: Callable[[np.ndarray], Evaluation], start: np.ndarray, unknowns: Unknowns, pull: float
) -> Minimum:
    """`evaluate` may raise at any point but the start; the step is then shortened.

    A change of one `scale` from the centre costs as much as a residual of `pull`. That makes the minimum unique.
    """
    from scipy.optimize import least_squares, lsq_linear

    centre, scale = unknowns.centre, unknowns.scale
    low, high = (1 + (bound - centre) / scale for bound in (unknowns.low, unknowns.high))
    known: dict[bytes, tuple[np.ndarray, np.ndarray]] = {}
    refusals: list[str] = []
    count, best = 0, np.inf

    def values_at(z: np.ndarray) -> np.ndarray:
        return np.asarray(np.clip(centre + (z - 1) * scale, unknowns.low, unknowns.high))

    def residuals(z: np.ndarray) -> np.ndarray:
        nonlocal count, best
        if z.tobytes() in known:
            return known[z.tobytes()][0]
        try:
            found, slopes = evaluate(values_at(z))
            found = np.concatenate([found, pull * (z - 1), [1.0]])  # the constant makes the tolerance absolute
            if found @ found <= best or not known:  # only such a point can be accepted
                jacobian = np.vstack([slopes() * scale, pull * np.eye(len(z)), np.zeros(len(z))])
                if not np.isfinite(jacobian).all() or not np.isfinite(found).all():
                    raise ConvergenceError(
                        "a measured quantity has no value or no derivative there: a flow, a duty or a difference "
                        "that it depends on is zero. Leave it out, or start from other values."
                    )
                known.clear()
                known[z.tobytes()], count, best = (found, jacobian), len(found), float(found @ found)
        except StodolaError as error:
            if not known:
                raise
            refusals.append(str(error))
            return np.full(count, np.nan)
        return found

    def jacobian(z: np.ndarray) -> np.ndarray:
        """Asked for only at the best point so far, or a rounding error away from it."""
        return next(iter(known.values()))[1]

    inside = 1e-7 * np.minimum(high - low, 1)  # scipy's own step off a bound is too small to get away
    z = np.clip(1 + (start - centre) / scale, low + inside, high - inside)
    for _ in range(_RESTARTS):
        refusals.clear()
        before = best
        search = least_squares(residuals, z, jacobian, (low, high), ftol=1e-9, xtol=1e-12, max_nfev=_MOST_TRIALS)
        z = search.x
        found, slopes = residuals(z), jacobian(z)
        step = lsq_linear(slopes, -found, (low - z, high - z), method="bvls")
        # A minimum may lie on a kink, such as a saturation line. The slopes then promise a little more than there is.
        allowed = _ON_A_KINK if search.success and not refusals else _NEGLIGIBLE
        settled = found @ found - 2 * step.cost <= allowed + 1e-5 * (found @ found)
        if settled or before - best < 1e-6:
            break
    data = slice(count - len(z) - 1)
    at_limit = (step.active_mask != 0) & (np.abs(step.x) < 1e-3)
    reason = f"Just beyond, {refusals[-1]}" if refusals else "It does not settle; start from other values."
    return Minimum(values_at(z), found[data], slopes[data] / scale, at_limit, "" if settled else reason)


class Spread:
    """How well residuals with this Jacobian determine the unknowns.

    A direction is hidden if a change of one `scale` along it moves the residuals by less than `floor`.
    """

    def __init__(self, jacobian: np.ndarray, scale: np.ndarray, floor: float = 0.0) -> None:
        rows, columns = jacobian.shape
        left, strengths, right = np.linalg.svd(jacobian * scale, full_matrices=rows < columns)
        self.rank = int(np.sum(strengths > max(floor, 1e-8 * strengths.max(initial=0))))
        self.seen = left[:, : self.rank]
        """An orthonormal basis of the residuals that the unknowns can explain."""
        self._response = scale[:, None] * right[: self.rank].T / strengths[: self.rank]
        self._hidden = scale[:, None] * right[self.rank :].T

    @property
    def redundancy(self) -> np.ndarray:
        """For each residual, the share of its variance that is left after the fit."""
        return np.asarray(np.clip(1 - np.sum(self.seen**2, axis=1), 0, 1))

    @property
    def gain(self) -> np.ndarray:
        """How each unknown follows each residual."""
        return np.asarray(self._response @ self.seen.T)

    def deviations(self, gradients: np.ndarray) -> np.ndarray:
        """The standard deviation of quantities with these gradients; infinite where hidden directions move one more."""
        seen, hidden = (np.linalg.norm(gradients @ part, axis=1) for part in (self._response, self._hidden))
        return np.where(hidden > seen + 1e-12, np.inf, np.hypot(seen, hidden))
