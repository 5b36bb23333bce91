"""The design point."""

from __future__ import annotations

from ..building.blueprint import Blueprint
from ..compiling.layout import layout_of
from ..compiling.model import Model, model_of
from ..compiling.specifications import Specifications, collect
from .diagnosis import require_well_posed
from .failures import failure
from .point import Point


def design_model(plant: Blueprint) -> tuple[Model, Specifications]:
    layout = layout_of(plant)
    specifications = collect(layout, plant._units, plant._connections, plant._figures)
    model = model_of(layout, specifications.mode(specifications.at_design(), False))
    require_well_posed(model, specifications.defaulted)
    return model, specifications


def solve_design(plant: Blueprint, exact: bool) -> Point:
    model, specifications = design_model(plant)
    outcome = model.system.solve(model.vector(specifications.at_design()), exact)
    if not outcome.solved:
        raise failure(model, outcome)
    return Point(model, specifications, outcome.values, exact)
