"""Correction curves, as for an acceptance test: how each result changes when one condition leaves its reference."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...core.errors import SpecificationError, UnknownNameError, suggestion
from ...core.measures import to_plant_units
from ...flowsheet import Solution
from ...flowsheet.accounts.views import SolutionView
from ...flowsheet.building.names import names_of
from ..result import StudyResult

_USUAL = ("power_net", "heat", "fuel", "eta_el", "cop", "water")
_STEPS = 21


@dataclass(frozen=True, eq=False, repr=False)
class Corrections(StudyResult):
    """`summary` holds the results at the reference. Each condition has a table with a factor for each result."""

    def factors(self, conditions: Mapping[str, Any]) -> dict[str, float]:
        """For each result, the product of the curves' factors. Divide a measured result by it, to correct it."""
        product = dict.fromkeys(self.summary, 1.0)
        for name, given in conditions.items():
            if name not in self.tables:
                raise UnknownNameError(f"There is no curve for '{name}'. {suggestion(str(name), self.tables)}")
            table = self.tables[name]
            value, along = to_plant_units(given, table.attrs["units"][name], name), table[name].to_numpy()
            for result in product:
                product[result] *= float(np.interp(value, along, table[f"{result} factor"], math.nan, math.nan))
            if not all(map(math.isfinite, product.values())):
                raise SpecificationError(
                    f"The curve for {name} has no value at {value:g}. It runs from {along[0]:g} to {along[-1]:g}, "
                    "where the plant has a solution."
                )
        return product


def correction_curves(
    reference: Solution,
    conditions: Mapping[str, Any],
    outputs: str | Iterable[str] | None = None,
    *,
    free: Any = (),
    hold: str | Iterable[str] = (),
    mode: str | None = None,
) -> Corrections:
    """Change each condition alone, over (low, high) or a list of values. A factor is a result over its reference.

    The results in `hold` stay at their reference, while the inputs in `free` follow.
    """
    layout = SolutionView(reference).layout
    if not isinstance(conditions, Mapping) or not conditions:
        raise SpecificationError("Give the conditions with their ranges, such as {'cooling.T': (5, 30)}.")
    start = reference.off_design(mode=mode) if mode else reference
    held = {name: start[name] for name in names_of(hold)}
    start = start.off_design(held, free=free) if held or free else start
    usual = [name for name in _USUAL if start.summary.get(name) and name not in held]
    results = {name: start[name] for name in (usual if outputs is None else names_of(outputs))}
    if not results:
        raise SpecificationError("The plant has no key figures to correct. Name some outputs.")
    if lacking := [name for name, value in results.items() if not (value and math.isfinite(value))]:
        raise SpecificationError(f"{lacking[0]} is zero or has no value at the reference. Name other outputs.")
    tables, warnings = {}, []
    for name, given in conditions.items():
        at, unit = start[name], layout.variables[layout.resolve(name)].unit
        table = start.sweep({name: _values(name, given, unit, at)}, list(results))
        attrs = table.attrs
        table.insert(1, "change", table[name] - at)
        for result, value in results.items():
            table.insert(len(table.columns) - 2, f"{result} factor", table[result] / value)
        attrs["units"]["change"] = "K" if unit == "°C" else unit
        table.attrs = attrs | {"drawn": [f"{result} factor" for result in results], "reference": at}
        failed = table[~table["converged"]]
        warnings += attrs["warnings"]
        warnings += [f"No solution at {name} = {x:g}. {why}" for x, why in failed[[name, "reason"]].to_numpy()[:1]]
        tables[name] = table.drop(columns=["converged", "reason"]) if failed.empty else table
    return Corrections(f"{layout.name}: correction curves", results, tables, warnings)


def _values(name: str, given: Any, unit: str, reference: float) -> np.ndarray:
    """They include the reference, so that each curve passes through 1."""
    if isinstance(given, str | Mapping) or not hasattr(given, "__len__") or not len(given):
        raise SpecificationError(f"{name} has {given!r}. Give (low, high), or a list of values.")
    values = np.array([to_plant_units(value, unit, name) for value in given])
    values = np.linspace(values[0], values[1], _STEPS) if isinstance(given, tuple) and len(given) == 2 else values
    return np.union1d(values[~np.isclose(values, reference, rtol=1e-9, atol=0)], [reference])
