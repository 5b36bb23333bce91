"""How far a real gas is from the ideal one. It is an estimate, to warn by.

The second virial coefficient is Abbott's fit to Pitzer's correlation, with Kay's rule for the mixture.
"""

from __future__ import annotations

from typing import NamedTuple

from ...core.measures import GAS_CONSTANT, KELVIN
from ...solver.expressions.expression import Expr, maximum
from .gas import IdealMixture
from .species import MOLAR_MASS, SPECIES


class Nonideality(NamedTuple):
    share: Expr  # by which the volume or the heat capacity is off, whichever is more
    kelvin: Expr  # by which the real gas is warmer than the ideal one of the same enthalpy


def departure(gas: IdealMixture, p: Expr, T: Expr) -> Nonideality:
    mole = gas.mole
    T_critical, p_critical, acentric = (sum(y * SPECIES[s].critical[i] for s, y in mole.items()) for i in range(3))
    molar_cp = (gas._sum("h", T + 1) - gas._sum("h", T)) * sum(y * MOLAR_MASS[s] for s, y in mole.items())
    T_r, p_r = maximum(T + KELVIN, 1) / T_critical, p / p_critical
    simple, polar = T_r**-1.6, acentric * T_r**-4.2
    volume = p_r / T_r * (0.083 + 0.139 * acentric - 0.422 * simple - 0.172 * polar)
    enthalpy = GAS_CONSTANT * T_critical * p_r * (0.083 + 0.139 * acentric - 1.097 * simple - 0.894 * polar)
    heat_capacity = GAS_CONSTANT * p_r / T_r * (1.755 * simple + 3.756 * polar)
    return Nonideality(maximum(abs(volume), heat_capacity / molar_cp), -enthalpy / molar_cp)
