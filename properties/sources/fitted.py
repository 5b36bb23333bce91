"""A fitted fluid, its report, and its file."""

from __future__ import annotations

import json
import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from ...core.errors import SpecificationError
from ...core.wording import worded
from ...core.writing import save
from ...datafiles.textfile import read_text
from ...solver.expressions.expression import Expr, inside, where
from ..splines.sampled_fluid import TabulatedFluid
from .gibbs import Correlation, FittedBackend, GibbsModel, Vapour

if TYPE_CHECKING:
    import pandas as pd

FORMAT, FORMAT_VERSION = "stodola-fluid", 1

Residuals = Mapping[str, Sequence[Sequence[float]]]  # by quantity: rows of T, the sheet's value, the fitted value


class FittedFluid(TabulatedFluid):
    """What `fit_fluid` returns. `notes` says what the fit left out or assumed."""

    def __init__(self, model: GibbsModel, residuals: Residuals | None = None, notes: Sequence[str] = ()) -> None:
        super().__init__(FittedBackend(model))
        self._model, self._residuals, self.notes = model, residuals or {}, list(notes)

    def __reduce__(self) -> tuple[Any, ...]:
        return FittedFluid, (self._model, self._residuals, self.notes)

    @property
    def residuals(self) -> pd.DataFrame:
        """A row for each value of the data sheet, in plant units. `error` is relative."""
        import pandas as pd

        rows = [(name, *row, row[2] / row[1] - 1) for name, rows in self._residuals.items() for row in rows]
        return pd.DataFrame(rows, columns=["quantity", "T", "data", "fitted", "error"])

    @property
    def report(self) -> pd.DataFrame:
        """A row for each quantity: its points, their range, and the relative errors."""
        table = self.residuals.assign(size=lambda table: table["error"].abs()).groupby("quantity", sort=False)
        return table.agg(
            points=("T", "count"),
            T_min=("T", "min"),
            T_max=("T", "max"),
            mean_error=("size", "mean"),
            max_error=("size", "max"),
        )

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a JSON file that `fluid(path)` opens."""
        content = {"format": FORMAT, "version": FORMAT_VERSION, "model": asdict(self._model), "notes": self.notes}
        lines = [
            f" {json.dumps(key)}: {json.dumps(value)}"
            for key, value in {**content, "residuals": self._residuals}.items()
        ]
        save(path, ("{\n" + ",\n".join(lines) + "\n}\n").encode())

    def _extra(self, name: str, p: Expr, h: Expr) -> Expr:
        """Viscosity and conductivity are undefined beyond their own data."""
        value = super()._extra(name, p, h)
        if name == "cp":
            return value
        T, lines = self._T_ph(p, h), self._model.correlations

        def known(line: Correlation) -> Expr:
            return where(inside(T, line.T_range[0] - 1e-6, line.T_range[1] + 1e-6), value, math.nan)

        if self._model.vapour is None:
            return known(lines[name])
        return where(h > self._saturated_h(p)[0], known(lines[f"{name}_vapour"]), known(lines[name]))


def load_fluid(path: str | os.PathLike[str]) -> FittedFluid:
    text = read_text(path)
    try:
        content = json.loads(text)
        if content["format"] != FORMAT:
            raise ValueError(f"its format is {content['format']!r}")
        if content["version"] > FORMAT_VERSION:
            raise SpecificationError(
                f"{path} has format version {content['version']}, and this stodola reads up to {FORMAT_VERSION}. "
                "Upgrade stodola."
            )
        residuals = {name: [_numbers(row, 3) for row in rows] for name, rows in content["residuals"].items()}
        return FittedFluid(read_model(content["model"]), residuals, [str(note) for note in content["notes"]])
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError, OverflowError) as error:
        fault = f"it lacks {error}" if isinstance(error, KeyError) else error
        raise SpecificationError(
            f"{path} is not a fitted fluid ({fault}). Make one from a data sheet with "
            f"{worded('fit_fluid(sheet).save(path)', file='stodola fit')}."
        ) from None


def _numbers(values: Any, count: int | None = None) -> list[float]:
    numbers = [float(value) for value in values]
    if (
        not isinstance(values, list)
        or not all(map(math.isfinite, numbers))
        or len(numbers) != (count or len(numbers) or 1)
    ):
        raise ValueError(f"{values!r} is not a list of {count or 'finite'} numbers")
    return numbers


def _range(values: Any) -> tuple[float, float]:
    low, high = _numbers(values, 2)
    return low, high


def _correlation(stored: Any) -> Correlation:
    return Correlation(_numbers(stored["coefficients"]), _range(stored["T_range"]), bool(stored["arrhenius"]))


def read_model(stored: Any) -> GibbsModel:
    vapour = None
    if given := stored.get("vapour"):
        names = ("molar_mass", "T_critical", "p_critical", "acentric_factor", "h_zero", "s_zero")
        scalars = dict(zip(names, _numbers([given[name] for name in names]), strict=True))
        vapour = Vapour(cp_ideal=_numbers(given["cp_ideal"]), virial=_numbers(given["virial"], 3), **scalars)
    return GibbsModel(
        str(stored["name"]),
        _range(stored["T_range"]),
        _range(stored["p_range"]),
        _numbers(stored["cp"]),
        _correlation(stored["density"]),
        vapour,
        {name: _correlation(line) for name, line in stored.get("correlations", {}).items()},
    )


def coefficients_of(fluid: FittedFluid) -> GibbsModel:
    return fluid._model
