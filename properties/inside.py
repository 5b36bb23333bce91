"""What units, flowsheets and studies ask of a fluid beyond its properties.

Each kind of fluid answers with a private member, so that none of this is promised to users.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping
from typing import Any

from ..solver.expressions.checks import Checks
from ..solver.expressions.expression import Expr, Value
from .base import Boundary, Fluid
from .gases.fuels import Fuel
from .gases.gas import Gas


def family_of(fluid: Fluid) -> Hashable:
    """Fluids of one family may be mixed."""
    return fluid._family


def identity_of(fluid: Fluid) -> Hashable:
    """Equal for fluids that have the same properties."""
    return fluid._identity


def recipe_of(fluid: Fluid) -> tuple[str, Mapping[str, Any]] | None:
    """What made it and from what, to be stored as it was typed."""
    return fluid._recipe


def with_composition(fluid: Fluid, composition: Mapping[str, Value]) -> Any:
    return fluid._with_composition(composition, fluid.name)


def conserved_shares(fluid: Fluid) -> Mapping[str, Value]:
    """For each entry of `composition`, the share of the whole mass that mixing conserves."""
    return fluid._shares()


def extra_quantities(fluid: Fluid, p: Expr, T: Expr) -> Mapping[str, tuple[str, Callable[[], Expr]]]:
    """What a stream of this fluid reports besides its state, each with its unit."""
    return fluid._extra_quantities(p, T)


def phase_boundaries(fluid: Fluid, p: Expr) -> list[Boundary]:
    """Where an exchanger is split, by rising enthalpy."""
    return fluid._boundaries(p)


def typical_state(fluid: Fluid) -> tuple[float, float]:
    """A pressure and a temperature to start from when nothing better is known."""
    return fluid._typical_state()


def enthalpy_bounds(fluid: Fluid) -> tuple[float, float]:
    """Enthalpies between which a cold start stays."""
    return fluid._h_bounds()


def range_checks(fluid: Fluid, p: Expr, T: Expr) -> Checks:
    return fluid._range_checks(p, T)


def saturation_checks(fluid: Fluid, p: Expr) -> Checks:
    return fluid._saturation_checks(p)


def atoms_of(fuel: Fuel) -> Mapping[str, Any]:
    """kmol of each element in a kg, those of the moisture included."""
    return fuel._atoms


def mist_in(gas: Gas, p: Expr, T: Expr) -> Expr:
    """The condensed share of the mass."""
    return gas._mist(p, T)


def dew_point_when_sprayed(gas: Gas, p: Expr, h: Expr, T: Expr) -> Expr:
    """The dew point once water has evaporated into the gas and so cooled it to T. At the wet bulb, that is T."""
    return gas._dew_point_when_sprayed(p, h, T)
