"""Plants as graphs of units and streams, solved at design and off-design."""

from ..core.errors import ConvergenceError, InfeasibleError, PropertyRangeError, SpecificationError, StodolaError
from ..units.parts.curve import Curve
from ..units.parts.quantities import Design, Held
from .building.load_curve import LoadCurve
from .building.operating import Operating
from .files.plant_reading import list_variants, load_plant
from .files.plant_writing import save_plant
from .files.stored_solution import load_solution, save_solution
from .plant import Flowsheet, Optimum, Solution

__all__ = [
    "ConvergenceError",
    "Curve",
    "Design",
    "Flowsheet",
    "Held",
    "InfeasibleError",
    "LoadCurve",
    "Operating",
    "Optimum",
    "PropertyRangeError",
    "Solution",
    "SpecificationError",
    "StodolaError",
    "list_variants",
    "load_plant",
    "load_solution",
    "save_plant",
    "save_solution",
]
