"""The numbers of one solved point."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from ...solver.function import Function
from ..building.names import SUMMARY, is_public
from ..compiling.controls import taking_over
from ..compiling.layout import Layout
from ..compiling.model import Model, model_of
from ..compiling.specifications import Setup, Specifications
from ..compiling.trace import SOFTNESS


class Point:
    """The kernel's values, and every other quantity from them when first asked for."""

    def __init__(self, model: Model, specifications: Specifications, vector: np.ndarray, exact: bool) -> None:
        self.model, self.specifications, self.vector, self.exact = model, specifications, vector, exact
        self.off_designs: dict[Any, Any] = {}
        """For a design point: what has been prepared for going off-design from it."""

    def __reduce__(self) -> tuple[Any, ...]:
        return _restored, (self.model.layout, self.model.setup, self.specifications, self.vector, self.exact)

    def evaluate(self, names: Sequence[str]) -> list[float]:
        return list(self.model.function(tuple(names))(self.vector, self.exact).tolist())

    def read(self, names: Sequence[str]) -> list[float]:
        """As users see them. `evaluate` gives an idle branch's traces of flow, and the states that go with them."""
        if not self.is_idle:
            return self.evaluate(names)
        return list(self.model.shown_function(tuple(names))(self.vector, self.exact).tolist())

    @cached_property
    def is_idle(self) -> bool:
        return bool(self.model.is_idle(self.vector[self.model.watched[0]]))

    def vector_for(self, model: Model, limits: Mapping[str, Any] | None = None) -> np.ndarray:
        """This point as the kernel's values for another model of the same layout.

        A control that this point lacks takes over where the point stands, and then has to be brought to its `limits`.
        """
        if model is self.model:
            return self.vector
        known = self.model.trace.references.keys() | model.layout.variables.keys() | {SOFTNESS}
        names = [name for name in model.names if name in known]
        vector = np.ones(model.size)
        vector[[model.slots[name] for name in names]] = self.evaluate(names)
        for name, curve in model.setup.curves:  # one that only a mode has is relative to this point
            if curve.relative and (reference := model.trace.reference_of(name)) not in known:
                argument = Function(self.model.structure.tape.groups, [self.model.trace.argument(name, curve)[1]])
                vector[model.slots[reference]] = argument(self.vector)[0]
        for control in set(model.setup.controls) - set(self.model.setup.controls):
            limit = (limits or self.specifications.given).get(control.name)
            near = limit if isinstance(limit, float) else self.raw(control.quantity)
            demand, limit = taking_over(control, self.raw, model.layout.variables, near)
            vector[model.slots[control.demand]] = demand
            if control.name in model.slots:
                vector[model.slots[control.name]] = limit
        return vector

    def raw(self, name: str) -> float:
        slot = self.model.slots.get(name)
        return self.evaluate([name])[0] if slot is None else float(self.vector[slot])

    def value(self, name: str) -> float:
        slot = self.model.slots.get(name)
        if slot is not None and not self.is_idle:
            return float(self.vector[slot])
        name = self.model.layout.resolve(name)
        return self.shown[name] if self.exact and name in self.shown else self.read([name])[0]

    @cached_property
    def summary(self) -> dict[str, float]:
        names = list(self.model.trace.figures)
        return dict(zip(names, self.read(names), strict=True))

    @cached_property
    def values(self) -> dict[str, float]:
        """Every public quantity of every unit and stream, with the states of idle ones too."""
        names = [name for name in self.model.layout.variables if name not in SUMMARY and is_public(name)]
        return dict(zip(names, self.evaluate(names), strict=True))

    @cached_property
    def shown(self) -> dict[str, float]:
        """The same as users see them."""
        return dict(zip(self.values, self.read(list(self.values)), strict=True)) if self.is_idle else self.values


def _restored(layout: Layout, setup: Setup, specifications: Specifications, vector: np.ndarray, exact: bool) -> Point:
    return Point(model_of(layout, setup), specifications, vector, exact)
