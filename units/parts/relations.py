"""The balances and checks that units of several families share."""

from __future__ import annotations

from collections.abc import Sequence

from ...properties import Gas
from ...properties.gases.gas import IdealMixture
from ...properties.inside import phase_boundaries
from ...solver.expressions.checks import Check, Checks
from ...solver.expressions.expression import Expr, Value, where, wrap
from .ports import Port
from .stream import dryness
from .unit import Equations

DRY = 0.999  # the vapour fraction from which a machine's vapour counts as dry


def passage(inlet: Port, outlet: Port, dp: Expr | float = 0.0, side: str = "") -> Equations:
    """One stream through a unit: it keeps its mass and loses `dp` of pressure."""
    yield f"{side} mass".strip(), outlet.m == inlet.m
    yield f"{side} pressure".strip(), outlet.p == inlet.p - dp


def junction(inlets: Sequence[Port], outlets: Sequence[Port], stirred: Value = 0) -> Equations:
    """The mass and energy balances of an adiabatic vessel. `stirred` adds to each inflow's weight in the second."""
    yield "mass", sum((b.m for b in outlets), wrap(0)) == sum(a.m for a in inlets)
    # Counted from one outlet's enthalpy, so that a wrong total flow does not spoil the balance while iterating.
    base = outlets[0].h
    yield (
        "energy",
        sum(((a.m + stirred) * (a.h - base) for a in inlets), wrap(0)) == sum(b.m * (b.h - base) for b in outlets),
    )


def free_of_mist(gas: Port, way_out: str) -> Checks:
    if isinstance(gas.fluid, Gas):
        message = "its gas is at {T:.4g} °C, below its dew point of {dew:.4g} °C, so it carries mist. " + way_out
        dew = gas.fluid.dew_point(gas.p)
        yield Check((gas.T + 0.05 >= dew) | (dew <= -89), message, error=None, T=gas.T, dew=dew)


def gas_share(a: Port) -> Expr:
    """Above the critical pressure, a fluid counts as a gas beyond the critical enthalpy."""
    if a.fluid.saturation_range is None:
        return wrap(isinstance(a.fluid, IdealMixture))
    return dryness(a, where(a.h > phase_boundaries(a.fluid, a.p)[1].h, 1, 0))


def pressure_falls(inlet: Port, outlet: Port) -> Check:
    return Check(
        inlet.p >= outlet.p,
        "the pressure would rise through it, from {p_in:.5g} to {p_out:.5g} bar. "
        "Raise the pressure before it, or lower the one after it.",
        p_in=inlet.p,
        p_out=outlet.p,
    )
