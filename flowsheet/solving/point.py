"""The numbers of one solved point."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from ..building.names import SUMMARY
from ..compiling.layout import Layout
from ..compiling.model import Model, model_of
from ..compiling.specifications import Mode, Specifications


class Point:
    """The kernel's values, and every other quantity from them when first asked for."""

    def __init__(self, model: Model, specifications: Specifications, vector: np.ndarray, exact: bool) -> None:
        self.model, self.specifications, self.vector, self.exact = model, specifications, vector, exact
        self.off_designs: dict[Any, Any] = {}
        """For a design point: what has been prepared for going off-design from it."""

    def __reduce__(self) -> tuple[Any, ...]:
        return _restored, (self.model.layout, self.model.mode, self.specifications, self.vector, self.exact)

    def evaluate(self, names: Sequence[str]) -> list[float]:
        return list(self.model.function(tuple(names))(self.vector, self.exact).tolist())

    def vector_for(self, model: Model) -> np.ndarray:
        """This point as the kernel's values for another mode of the same layout."""
        return self.vector if model is self.model else np.array(self.evaluate(model.names))

    def value(self, name: str) -> float:
        slot = self.model.slots.get(name)
        if slot is not None:
            return float(self.vector[slot])
        name = self.model.layout.resolve(name)
        return self.evaluate([name])[0] if name in SUMMARY or not self.exact else self.values[name]

    @cached_property
    def summary(self) -> dict[str, float]:
        names = list(self.model.trace.figures)
        return dict(zip(names, self.evaluate(names), strict=True))

    @cached_property
    def values(self) -> dict[str, float]:
        """Every public quantity of every unit and stream."""
        names = [
            name for name in self.model.layout.variables if name not in SUMMARY and "._" not in name[name.rfind(".") :]
        ]
        return dict(zip(names, self.evaluate(names), strict=True))


def _restored(layout: Layout, mode: Mode, specifications: Specifications, vector: np.ndarray, exact: bool) -> Point:
    return Point(model_of(layout, mode), specifications, vector, exact)
