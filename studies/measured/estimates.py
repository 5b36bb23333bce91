"""Weighted least squares over measured points, and how far its estimates can be trusted."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from ...core.wording import argument
from .least_squares import Evaluation, Minimum, Spread, Unknowns, minimise
from .prediction import Predictor

if TYPE_CHECKING:
    import pandas as pd

_PULL = 1e-3  # towards the starting values, in standard deviations
_ROUNDS = 12  # of estimating the scatter and fitting again
_LEAST_SCATTER = 1e-4  # of the first guess at it; closer than this, exact data would show only the solver's rounding
_OUTLIER = 4.0  # standard deviations


@dataclass(frozen=True)
class Data:
    """A row for each point. `sigma` is each value's standard deviation, and `known` the columns where it was given."""

    labels: list[Any]
    label: str
    inputs: np.ndarray
    measured: np.ndarray
    sigma: np.ndarray
    known: np.ndarray

    def rows(self, chosen: Sequence[int]) -> Data:
        kept = list(chosen)
        labels = [self.labels[i] for i in kept]
        return Data(labels, self.label, self.inputs[kept], self.measured[kept], self.sigma[kept], self.known)

    @property
    def present(self) -> np.ndarray:
        return np.asarray(np.isfinite(self.measured))

    @property
    def column_of_each(self) -> np.ndarray:
        return np.nonzero(self.present)[1]


def estimate(predictor: Predictor, data: Data, start: np.ndarray, values: np.ndarray) -> Estimates:
    """Fit from `values`, weight each column by its scatter where none is given, and repeat until both settle."""
    present, column = data.present, data.column_of_each

    def evaluate(trial_values: np.ndarray) -> Evaluation:
        trial, sigma = predictor.trial(trial_values), data.sigma[present]
        points = [predictor.solve(trial.base, row) for row in data.inputs]
        errors = np.array([predictor.predictions(point) for point in points]) - data.measured
        return errors[present] / sigma, lambda: predictor.jacobians(trial, points)[present] / sigma[:, None]

    scale = np.abs(start)
    if not scale.all():  # for a start of zero, the change that moves the residuals as far as they are off, at least
        residuals, slopes = evaluate(values)
        effect = np.nan_to_num(np.linalg.norm(slopes(), axis=0))
        reach = max(float(np.linalg.norm(residuals)), 10 * math.sqrt(len(residuals)))
        scale = np.where(scale > 0, scale, reach / np.where(effect > 1e-9, effect, reach))
    low, high = (np.array([getattr(entry, end) for entry in predictor.fitted]) for end in ("low", "high"))
    unknowns, first_guess = Unknowns(start, scale, low, high), data.sigma

    estimated = [j for j in np.flatnonzero(~data.known) if present[:, j].any()]
    apart = all(present[:, j].sum() >= len(start) + 2 for j in estimated)
    groups = [[j] for j in estimated] if apart else [estimated]
    for left in reversed(range(_ROUNDS)):
        best = minimise(evaluate, values, unknowns, _PULL)
        values, redundancy, sigma = best.values, Spread(best.jacobian, scale).redundancy, data.sigma.copy()
        freedom = [(members := np.isin(column, group), float(redundancy[members].sum())) for group in groups]
        for group, (members, count) in zip(groups, freedom, strict=True):
            if count > 0.5:
                scatter = math.sqrt(np.sum(best.residuals[members] ** 2) / count)
                sigma[:, group] = np.maximum(sigma[:, group] * scatter, _LEAST_SCATTER * first_guess[:, group])
        ratio, data = data.sigma[present] / sigma[present], replace(data, sigma=sigma)
        if not left or ratio.max() < 1.03 * ratio.min():
            break
    best = replace(best, residuals=best.residuals * ratio, jacobian=best.jacobian * ratio[:, None])
    return Estimates(data, best, unknowns, freedom)


class Estimates:
    """Intervals from the Jacobian at the fit, with Student's t for the scatter that had to be estimated.

    `groups` are the residuals that share one estimated scatter, each with its degrees of freedom.
    """

    def __init__(self, data: Data, best: Minimum, unknowns: Unknowns, groups: list[tuple[np.ndarray, float]]) -> None:
        from scipy.special import chdtrc, stdtrit

        self.data, self.best, self._unknowns = data, best, unknowns
        self._spread = spread = Spread(best.jacobian, unknowns.scale)
        self.freedom = len(best.residuals) - spread.rank
        self.test: dict[str, float] = {}
        self._widening, gain = 1.0, spread.gain
        known = data.known[data.column_of_each]
        if (count := float(spread.redundancy[known].sum())) > 0.5:
            chi_square = float(np.sum(best.residuals[known] ** 2))
            self.test = {"chi_square": chi_square, "p_value": float(chdtrc(count, chi_square))}
            if self.test["p_value"] < 0.05:
                self._widening = math.sqrt(chi_square / count)
                gain = gain * np.where(known, self._widening, 1.0)
        self._covariance = gain @ gain.T
        variance = np.maximum(np.diag(self._covariance), 1e-300)
        # Welch and Satterthwaite's degrees of freedom, and Meier's allowance for weights that are themselves estimated.
        shares = [(np.sum(gain[:, members] ** 2, axis=1) / variance, max(n, 0.5)) for members, n in groups]
        parts = [share**2 / n for share, n in shares]
        variance = variance * (1 + 4 * sum(share * (1 - share) / n for share, n in shares))
        self._no_scatter = any(n <= 0.5 for _, n in groups)
        self.widths = stdtrit(1 / np.maximum(sum(parts), 1e-6), 0.975) * np.sqrt(variance)
        self._hidden = np.isinf(spread.deviations(np.eye(len(variance))))
        self.widths = np.where(self._hidden, np.inf, np.nan if self._no_scatter else self.widths)
        self.undetermined = self.widths > np.maximum(unknowns.scale, np.abs(best.values))

    def table(self, predictor: Predictor) -> pd.DataFrame:
        import pandas as pd

        variables, best, unknowns = predictor.layout.variables, self.best, self._unknowns
        widths = np.where(self._hidden, np.nan, self.widths)
        status = np.select([self.undetermined, best.at_limit], ["undetermined", "at a bound"], "fitted")
        columns = {
            "unit": [variables[entry.quantity].unit for entry in predictor.fitted],
            "start": unknowns.centre,
            "value": best.values,
            "low_95": np.maximum(best.values - widths, unknowns.low),
            "high_95": np.minimum(best.values + widths, unknowns.high),
            "status": status,
        }
        return pd.DataFrame(columns, index=pd.Index([entry.name for entry in predictor.fitted], name="parameter"))

    def correlation(self, names: list[str]) -> pd.DataFrame:
        import pandas as pd

        deviations = np.where(self._hidden, np.nan, np.sqrt(np.maximum(np.diag(self._covariance), 1e-300)))
        matrix = self._covariance / deviations / deviations[:, None]
        return pd.DataFrame(matrix, index=pd.Index(names, name="parameter"), columns=names)

    def warnings(self, predictor: Predictor) -> Iterator[str]:
        best, data, names = self.best, self.data, np.array([entry.name for entry in predictor.fitted])
        if best.stopped_short:
            yield f"The fit stopped short of its best, so do not rely on its values or intervals. {best.stopped_short}"
        idle = np.linalg.norm(best.jacobian * self._unknowns.scale, axis=0) < 1e-6
        for chosen, fault in (
            (idle, "no measured value depends on {}. Measure something that does, or do not fit it."),
            (self._hidden & ~idle, "changes of {} can make up for each other. Fit fewer, or measure more quantities."),
            (
                self.undetermined & ~self._hidden,
                "the interval of {} is wider than the value. Fit fewer, or add points.",
            ),
        ):
            if chosen.any():
                yield "The data cannot determine everything: " + fault.format(", ".join(names[chosen]))
        if self.undetermined.any():
            ends = ", ".join(f"{names[i]} = {best.values[i]:.4g}" for i in np.flatnonzero(self.undetermined))
            yield f"The calibrated plant holds {ends}, where the fit happened to end. Do not rely on that elsewhere."
        if (resting := best.at_limit & ~self.undetermined).any():
            yield f"{', '.join(names[resting])} came to rest on a bound, so the intervals are only a guide."
        if self._no_scatter:
            yield (
                "No values are left over to estimate the scatter, so there are no intervals. "
                f"Give {argument('uncertainty')}."
            )
        if self._widening > 1:
            yield (
                f"The residuals are {self._widening:.3g} times as large as the uncertainties allow, and the intervals "
                "are widened for it. The model lacks something, or the uncertainties are too small."
            )
        deviations = np.abs(best.residuals) / self._widening / np.sqrt(np.maximum(self._spread.redundancy, 0.01))
        if deviations.max() > _OUTLIER:
            row, column = np.argwhere(data.present)[deviations.argmax()]
            yield (
                f"{data.label.capitalize()} {data.labels[row]}: {predictor.outputs[column]} is "
                f"{deviations.max():.2g} standard deviations off the fit. Check that value."
            )
