"""The checks of arguments that several studies share."""

from __future__ import annotations

from typing import Any

from ..core.errors import SpecificationError
from ..flowsheet import Flowsheet, Solution
from ..units import Variable
from ..units.parts.quantities import checked_number


def checked(value: Any, name: str, unit: str = "", **limits: Any) -> float:
    """A number in `unit`, within the `limits` that a Variable takes."""
    return checked_number(Variable("", unit, **limits), value, name)


def solution_of(plant: Any, study: str) -> Solution:
    """A solution as it is, or a flowsheet's design point."""
    if not isinstance(plant, Flowsheet | Solution):
        raise SpecificationError(
            f"{study}() takes a Flowsheet or its solution, not {plant!r}. For a case, use case(name)."
        )
    return plant.solve() if isinstance(plant, Flowsheet) else plant


def design_of(plant: Any, study: str) -> Solution:
    """For a study that counts its loads from the design point, so that no other point can stand for it."""
    solution = solution_of(plant, study)
    if solution.design is not solution:
        raise SpecificationError(
            f"{study}() takes a design, not an off-design point. Give solution.design, or a calibration's plant."
        )
    return solution
