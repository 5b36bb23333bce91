"""Off-design: the design's sizes are held, and other quantities are given."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from ...core.errors import SpecificationError, suggestion
from ...solver.program import slots_array
from ...units.parts.curve import Curve
from ..compiling.layout import Layout
from ..compiling.model import Model, model_of
from ..compiling.specifications import Specifications, sizes
from .diagnosis import require_well_posed
from .point import Point


def off_design_model(
    layout: Layout, specifications: Specifications, names: Sequence[str], free: Iterable[str]
) -> Model:
    """Hold the sizes, release what holds only at design, then give `names` and release `free`."""
    standing_for = sizes(layout)
    given: dict[str, float | Curve] = {**specifications.held(layout), **dict.fromkeys(standing_for, np.nan)}
    size_of = {quantity: size for size, quantity in standing_for.items() if quantity}
    for name in free:
        if name in names:
            raise SpecificationError(f"{name} is both set and freed. Do one or the other.")
        if given.pop(name if name in given else size_of.get(name, name), None) is None:
            held = [known for known in given if known not in specifications.defaulted]
            way_out = suggestion("", held) or "Free a value that the plant gives."
            raise SpecificationError(f"{name} is already a result off-design, so it cannot be freed. {way_out}")
    for name in [
        *names,
        *(name for name, spec in given.items() if isinstance(spec, Curve) or name in specifications.found),
    ]:
        given.pop(size_of.get(name, ""), None)
    given |= dict.fromkeys(names, np.nan)
    model = model_of(layout, specifications.mode(given, True, [*names, *standing_for]))
    require_well_posed(model, specifications.defaulted, names)
    return model


class OffDesign:
    """What all points share that change the inputs `names` of one design, and free the inputs `free`."""

    def __init__(self, design: Point, names: Sequence[str], free: Sequence[str]) -> None:
        layout = design.model.layout
        self.design = design
        self.names = [layout.resolve(name) for name in names]
        self.free = list(dict.fromkeys(map(layout.resolve, free)))
        if len(set(self.names)) < len(names):
            raise SpecificationError(f"Two of {', '.join(names)} are the same quantity. Set it once.")
        self.variables = [layout.variables[name] for name in self.names]
        self.model = model = off_design_model(layout, design.specifications, self.names, self.free)
        self.inputs = slots_array([model.slots[name] for name in self.names])
        self.anchor = model.system.anchor(design.vector_for(model))
        self.trades: Any = None
        """Kept here by `roots`, which works them out when they are first needed."""

    def point(self, values: np.ndarray, exact: bool = False) -> Point:
        return Point(self.model, self.design.specifications, values, exact)


def off_design_of(design: Point, names: tuple[str, ...], free: tuple[str, ...]) -> OffDesign:
    prepared: OffDesign | None = design.off_designs.get((names, free))
    if prepared is None:
        prepared = design.off_designs[names, free] = OffDesign(design, names, free)
    return prepared
