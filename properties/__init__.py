"""Fluids behind one interface: CoolProp's, thermal oils, fitted fluids, gases and fuels."""

from ..datafiles.table import read_table
from .backend import Backend, State
from .base import Fluid
from .gases.fuels import GasFuel, SolidFuel, wood
from .gases.gas import Gas, air
from .registry import fluid
from .sources.fit import fit_fluid
from .sources.fitted import FittedFluid

__all__ = [
    "Backend",
    "FittedFluid",
    "Fluid",
    "Gas",
    "GasFuel",
    "SolidFuel",
    "State",
    "air",
    "fit_fluid",
    "fluid",
    "read_table",
    "wood",
]
