"""Off-design: the design's sizes are held, and other quantities are given."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from ...core.errors import SpecificationError, suggestion
from ...solver.program import slots_array
from ...solver.system import Anchor
from ...units.parts.curve import Curve
from ...units.parts.idle import trace_of
from ..compiling.layout import Layout
from ..compiling.model import Model, model_of
from ..compiling.specifications import Specifications, sizes
from .control_states import wrong_way
from .diagnosis import require_well_posed
from .point import Point


def off_design_model(
    layout: Layout,
    specifications: Specifications,
    names: Sequence[str],
    free: Iterable[str],
    sizing: frozenset[str] = frozenset(),
) -> Model:
    """Hold the sizes, release what holds only at design, then give `names` and release `free`.

    The units in `sizing` are sized here instead.
    """
    standing_for = sizes(layout)
    given: dict[str, float | Curve] = {**specifications.held(layout), **dict.fromkeys(standing_for, np.nan)}
    size_of = {quantity: size for size, quantity in standing_for.items() if quantity}
    free = list(free)
    moved = {actuator.name for control in specifications.controls for actuator in control.actuators}
    specifications = _by_hand(specifications, {*names, *free})
    acting = {control.name for control in specifications.controls}
    for name in layout.limits.keys() - acting:
        if name in (*names, *free):
            raise SpecificationError(f"The control {name} does not act here, so its limit cannot be changed or freed.")
        given.pop(name, None)
    for name in free:
        if name in names:
            raise SpecificationError(f"{name} is both set and freed. Do one or the other.")
        if name not in moved and given.pop(name if name in given else size_of.get(name, name), None) is None:
            held = [known for known in given if known not in specifications.defaulted]
            way_out = suggestion("", held) or "Free a value that the plant gives."
            raise SpecificationError(f"{name} is already a result off-design, so it cannot be freed. {way_out}")
    for name in [
        *names,
        *(name for name, spec in given.items() if isinstance(spec, Curve) or name in specifications.found),
    ]:
        given.pop(size_of.get(name, ""), None)
    given |= dict.fromkeys(names, np.nan)
    for name in (name for name in standing_for if name.rpartition(".")[0] in sizing):
        given.pop(name, None)
    setup = specifications.setup(given, True, [*names, *standing_for])
    model = model_of(layout, replace(setup, exceptions=sizing))
    require_well_posed(model, specifications.defaulted, names)
    return model


def _by_hand(specifications: Specifications, taken: set[str]) -> Specifications:
    """An actuator that is set or freed leaves its control."""
    controls = (
        replace(c, actuators=tuple(a for a in c.actuators if a.name not in taken)) for c in specifications.controls
    )
    return replace(specifications, controls=tuple(control for control in controls if control.actuators))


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
        self.anchor = _anchor(model, design.vector_for(model))
        self._traces = np.array(
            [trace_of(v, x) for v, x in zip(self.variables, self.anchor.values[self.inputs], strict=True)]
        )
        self.trades: Any = None
        """Kept here by `roots`, which works them out when they are first needed."""

    def traced(self, targets: np.ndarray) -> np.ndarray:
        """One point or many, with a trace in place of each flow or duty that is zero."""
        return targets if targets.all() else np.where(targets == 0, self._traces, targets)

    @cached_property
    def wrong_way(self) -> dict[str, str]:
        """The controls that act the wrong way at the design point, each with its message."""
        return wrong_way(self.point(self.anchor.values))

    def point(self, values: np.ndarray, exact: bool = False) -> Point:
        return Point(self.model, self.design.specifications, values, exact)


def _anchor(model: Model, values: np.ndarray) -> Anchor:
    """The design point solves any model of its layout, unless a mode gives it another curve or takes a law away."""
    anchor = model.system.anchor(values)
    if not anchor.signs.any() and model.system.iterates and (cold := model.system.solve(values, rounds=1)).solved:
        return model.system.anchor(cold.values)
    return anchor


def off_design_of(design: Point, names: tuple[str, ...], free: tuple[str, ...]) -> OffDesign:
    prepared: OffDesign | None = design.off_designs.get((names, free))
    if prepared is None:
        prepared = design.off_designs[names, free] = OffDesign(design, names, free)
    return prepared
