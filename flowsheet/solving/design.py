"""The design point."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ...core.errors import SpecificationError
from ...solver.program import NO_SLOTS, slots_array
from ...solver.system import Outcome
from ..building.blueprint import Blueprint
from ..building.controls import BOUNDS
from ..compiling.layout import Layout, layout_of
from ..compiling.model import Model, model_of
from ..compiling.specifications import Specifications
from .control_states import acting, why_stuck, wrong_way
from .derivatives import with_inputs
from .diagnosis import require_well_posed
from .failures import failure
from .point import Point
from .sizing import with_sizes


def design_model(plant: Blueprint, solving: bool = True) -> tuple[Model, Specifications]:
    """Without `solving`, the units that a mode sizes are taken as sized at design."""
    layout = layout_of(plant)
    specifications = with_sizes(layout, plant, _solved, in_modes=solving)
    return _model(layout, specifications), specifications


def solve_design(plant: Blueprint, exact: bool) -> Point:
    model, specifications = design_model(plant)
    return _solved(model.layout, specifications, exact, model)


def _model(layout: Layout, specifications: Specifications) -> Model:
    model = model_of(layout, specifications.setup(specifications.at_design(), False))
    require_well_posed(model, specifications.defaulted)
    return model


def _solved(layout: Layout, specifications: Specifications, exact: bool = False, model: Model | None = None) -> Point:
    model = model or _model(layout, specifications)
    outcome = model.system.solve(model.vector(specifications.numbers()), exact)
    if specifications.controls and not (
        outcome.solved and not acting(Point(model, specifications, outcome.values, exact))
    ):
        outcome = _from_rest(model, specifications, outcome, exact)
    if not outcome.solved:
        raise failure(model, outcome)
    return Point(model, specifications, outcome.values, exact)


def _from_rest(model: Model, specifications: Specifications, cold: Outcome, exact: bool) -> Outcome:
    """Solve with every actuator at rest, and bring the limits in from where the quantities then stand.

    A cold start may fail on a control's switches, and one that acts the wrong way has several solutions.
    """
    layout, controls, numbers = model.layout, specifications.controls, specifications.at_design()
    for control in (control for control in controls if math.isinf(control.exhausted_from)):
        value, limit = numbers.get(control.quantity), numbers[control.name]
        if isinstance(value, float) and isinstance(limit, float) and BOUNDS[control.bound] * (value - limit) < 0:
            raise SpecificationError(
                f"{control.name} cannot hold at {limit:g}: {control.quantity} is given as {value:g}, so "
                f"{control.actuators[-1].name} does not move it. Change one of the two."
            )
    given = {name: spec for name, spec in specifications.given.items() if name not in layout.limits}
    given |= {actuator.name: actuator.rest for control in controls for actuator in control.actuators}
    at_rest = replace(specifications, given=given, controls=())
    plain = model_of(layout, replace(at_rest.setup(at_rest.at_design(), False), may_idle=True))
    resting = plain.system.solve(plain.vector(at_rest.numbers())) if plain.well_posed else None
    if resting is None or not resting.solved:
        return cold
    live = with_inputs(model, [name for name, _ in model.setup.constants if name in layout.limits])
    start = Point(plain, at_rest, resting.values, False).vector_for(live, specifications.given)
    inputs = slots_array(sorted(live.structure.given))
    outcome = live.system.on_branch(live.system.anchor(start), inputs, live.vector(specifications.numbers())[inputs])
    last = outcome.values if outcome.trail is None else outcome.trail[0]
    point = Point(live, specifications, last, False)
    if fault := next(iter(wrong_way(point, acting(point)).values()) if outcome.solved else why_stuck(point), None):
        raise SpecificationError(fault)
    if not outcome.solved:
        return cold
    return model.system.follow(model.system.anchor(point.vector_for(model)), NO_SLOTS, np.zeros(0), exact=exact)
