"""How the sizes from ratings and modes follow a change of the design."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from ...core.errors import StodolaError
from ...units.parts.quantities import Design, Sized
from ..building.blueprint import Blueprint
from ..compiling.model import Model
from ..compiling.specifications import Specifications
from .derivatives import sensitivity, slopes_of
from .design import design_model
from .point import Point

if TYPE_CHECKING:
    import pandas as pd

Variant = Callable[[Mapping[str, Any]], Blueprint]

_STEP = 1e-5  # relative; the sizes settle to 1e-10


class Resizing:
    """Those sizes are inputs of the design's model, but come from other solutions, so their slopes are differences."""

    def __init__(self, variant: Variant, model: Model, specifications: Specifications, inputs: Sequence[str]) -> None:
        self._variant, self.inputs, self._given = variant, inputs, specifications.given
        variables, given = model.layout.variables, model.structure.given
        sizes = [
            name
            for name in specifications.given
            if name.rpartition(".")[0] in specifications.built and isinstance(variables[name], Sized)
        ]
        self.names = [name for name in (*sizes, *specifications.references) if model.slots.get(name) in given]
        self.names = [name for name in self.names if name not in inputs]

    def sizes(self, values: np.ndarray) -> np.ndarray:
        if not self.names:
            return np.zeros(0)
        changes = {
            name: Design(x) if isinstance(self._given[name], Design) else x
            for name, x in zip(self.inputs, values.tolist(), strict=True)
        }
        numbers = design_model(self._variant(changes))[1].numbers()
        return np.array([numbers[name] for name in self.names])

    def chained(self, slopes: np.ndarray, values: np.ndarray) -> np.ndarray:
        """From slopes by the inputs and then the sizes, to slopes by the inputs alone."""
        if not self.names:
            return slopes
        here, count = self.sizes(values), len(values)
        total = slopes[:, :count].copy()
        for i, step in enumerate(np.diag(_STEP * np.maximum(abs(values), 1e-2))):
            total[:, i] += slopes[:, count:] @ self._change(values, step, here) / step[i]
        return total

    def _change(self, values: np.ndarray, step: np.ndarray, here: np.ndarray) -> np.ndarray:
        """Over one step. At the end of an input's range, it is taken to the one side."""
        sides = []
        for way in (1, -1):
            try:
                sides.append(way * (self.sizes(values + way * step) - here))
            except StodolaError:
                if way < 0 and not sides:
                    raise
        return np.asarray(np.nan_to_num(np.mean(sides, axis=0)))


def design_sensitivity(variant: Variant, design: Point, of: Sequence[str], to: Sequence[str]) -> pd.DataFrame:
    inputs = [design.model.layout.resolve(name) for name in to]
    resizing = Resizing(variant, design.model, design.specifications, inputs)
    table = sensitivity(design, of, to)
    if resizing.names:
        slopes = np.hstack([table, slopes_of(design, of, resizing.names)])
        table.loc[:] = resizing.chained(slopes, np.array([design.specifications.numbers()[name] for name in inputs]))
    return table
