"""Records whose numbers are converted and checked as they are made, and the columns of a table of periods."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import MISSING, dataclass, field, fields
from typing import Any

import numpy as np

from ...core.errors import SpecificationError, suggestion
from ...units import Parameter
from ...units.parts.quantities import checked_number


def number(unit: str = "", default: Any = MISSING, **limits: Any) -> Any:
    """A keyword-only field of a `Record`. It is at least zero, unless `limits` say otherwise."""
    return field(default=default, kw_only=True, metadata={"declared": Parameter("", unit, **{"low": 0, **limits})})


@dataclass(frozen=True, eq=False)
class Record:
    def __post_init__(self) -> None:
        owner = repr(getattr(self, "name", "")).replace("''", f"a {type(self).__name__}")
        for entry in fields(self):
            value = getattr(self, entry.name)
            if "declared" in entry.metadata and not (isinstance(value, float) and value == entry.default == math.inf):
                checked = checked_number(entry.metadata["declared"], value, f"{entry.name} of {owner}")
                object.__setattr__(self, entry.name, checked)


def listed(items: Any, kind: type, name: str) -> list[Any]:
    """One or more records of one kind, no two with the same name."""
    found = list(items) if isinstance(items, Iterable) else [items]
    if not found or not all(isinstance(item, kind) for item in found):
        raise SpecificationError(f"{name} must be a list of one or more {kind.__name__}.")
    names = [item.name for item in found if hasattr(item, "name")]
    if twice := [label for label in names if names.count(label) > 1]:
        raise SpecificationError(f"Two {name} are called {twice[0]!r}. Give each its own name.")
    return found


def per_period(values: Any, name: str, count: int | None = None, *, low: float = -math.inf) -> np.ndarray:
    """A finite number for each of `count` periods. One number stands for all."""
    try:
        array = np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        array = np.array(math.nan)
    if array.ndim > 1 or not array.size or not np.isfinite(array).all():
        raise SpecificationError(f"{name} is empty, or not made of finite numbers. Give one number for each period.")
    if array.min() < low:
        raise SpecificationError(f"{name} falls to {array.min():g}. Give values of at least {low:g}.")
    if count is not None and array.shape not in ((), (count,)):
        raise SpecificationError(f"{name} has {array.size} values. Give one, or one for each of the {count} periods.")
    return np.broadcast_to(array, array.size if count is None else count)


class Periods:
    """The parts of a year: a DataFrame, or a mapping of columns, with at least the column `hours`."""

    def __init__(self, table: Any) -> None:
        if not hasattr(table, "keys") or "hours" not in table:
            raise SpecificationError("periods has no column 'hours'. Give a DataFrame or a mapping of columns.")
        self.table, self.count = table, max(np.size(table[name]) for name in table)
        self.hours = self.column("hours", low=0)

    def column(self, name: str, default: float | None = None, *, low: float = -math.inf) -> np.ndarray:
        if name not in self.table and default is None:
            raise SpecificationError(f"periods has no column '{name}'. {suggestion(name, map(str, self.table))}")
        return per_period(self.table.get(name, default), f"The column '{name}'", self.count, low=low)

    def warnings(self) -> list[str]:
        if 8700 <= self.hours.sum() <= 8800:
            return []
        return [f"The periods last {self.hours.sum():g} h, but carry the fixed costs of a whole year."]
