"""Checks that every unit gets, whoever wrote it."""

from __future__ import annotations

from ...properties.gases.departure import departure
from ...properties.gases.fuels import Fuel, Solid
from ...properties.gases.gas import Gas, IdealMixture
from ...properties.inside import mist_in
from ...solver.expressions.checks import Check, Checks, verbatim
from ...solver.expressions.expression import maximum, where, wrap
from .inside import stream_ports
from .ports import Port, Shaft
from .unit import Unit, declared

_LIBRARY = __name__.removesuffix(".parts.guards")
_CLOSED, _NOISE = 1e-6, 1e-4  # kJ/kg and kJ/(kg K)
_ALWAYS_IDEAL = 2.0  # bar
_REAL_SHARE, _REAL_KELVIN = 0.05, 3.0
_TRACE_OF_FROST = 5e-5  # of the mass


def guards(unit: Unit) -> Checks:
    yield from _unbooked(unit)
    yield from _second_law(unit)
    gases = [port for port in stream_ports(unit) if isinstance(port.fluid, IdealMixture)]
    inlets = {port.side: port for port in reversed(gases) if not port.is_outlet}
    outlets = {port.side: port for port in reversed(gases) if port.is_outlet}
    for side in sorted(inlets.keys() & outlets.keys()):
        yield _nearly_ideal(inlets[side], outlets[side])
        if isinstance(outlets[side].fluid, Gas):
            yield _free_of_frost(outlets[side])


def _nearly_ideal(a: Port, b: Port) -> Check:
    """A gas that passes through a unit is taken as ideal. It then neither cools in a valve nor packs more densely."""
    p = maximum(a.p, b.p)
    dense = p > _ALWAYS_IDEAL  # written first, so that the kernel skips the rest
    before, after = departure(a.fluid, a.p, a.T), departure(b.fluid, b.p, b.T)
    share, kelvin = maximum(before.share, after.share), abs(after.kelvin - before.kelvin)
    excess = maximum(share / _REAL_SHARE, kelvin / (_REAL_KELVIN + _REAL_SHARE * abs(b.T - a.T)))
    return Check(
        where(dense, excess, 0) <= 1,
        f"{verbatim(a.fluid.name)} is taken as an ideal gas, which is far off at {{p:.4g}} bar: by about "
        "{percent:.0f} % in heat capacity or volume, and {kelvin:.0f} K at the outlet. "
        "Use a real fluid, such as Methane or Nitrogen.",
        error="range",
        p=p,
        percent=100 * share,
        kelvin=kelvin,
    )


def _free_of_frost(b: Port) -> Check:
    freezes = b.T < 1
    frost = mist_in(b.fluid, b.p, b.T)
    return Check(
        (b.T >= 0) | (where(freezes, frost, 0) / _TRACE_OF_FROST <= 1),
        "its gas leaves at {T:.4g} °C, where {water:.3g} kg/s of its water would freeze. Frost and its heat are left "
        "out. Dry the gas first, or keep it above 0 °C.",
        error="range",
        T=b.T,
        water=frost * b.m,
    )


def _unbooked(unit: Unit) -> Checks:
    """A power that is on no shaft and in no account would be missing from the summary."""
    if "power" in unit.variables() and not (dict(unit.accounts()) or declared(type(unit), Shaft)):
        message = (
            "its power of {power:.5g} kW is in no figure of the summary. Give it a Shaft, or book it in accounts()."
        )
        yield Check(abs(unit._value("power")) <= 0, message, error=None, power=unit._value("power"))


def _second_law(unit: Unit) -> Checks:
    """A unit is adiabatic if its streams' enthalpy changes by just its `power`. It then cannot lower their entropy.

    The library's units check the conditions that the second law rests on, and need no such guard.
    """
    if type(unit).equations.__module__.startswith(f"{_LIBRARY}."):
        return
    ports = stream_ports(unit)
    converts = any(p.kind.makes or p.kind.own_composition or isinstance(p.fluid, Fuel | Solid) for p in ports)
    entering, leaving = ({port.side for port in ports if port.is_outlet == way} for way in (False, True))
    if converts or not ports or entering != leaving:
        return
    flows = [(port.m if port.is_outlet else -port.m, port) for port in ports]
    enthalpy, entropy = (sum((m * getattr(port, name) for m, port in flows), wrap(0)) for name in "hs")
    through = sum(abs(port.m) for port in ports)
    power = unit._value("power") if "power" in unit.variables() else 0
    yield Check(
        (abs(abs(enthalpy) - abs(power)) >= _CLOSED * through + 1e-6) | (entropy >= -_NOISE * through),
        "it exchanges no heat with its surroundings, yet destroys {entropy:.3g} kW/K of entropy. "
        "Check the signs in its equations, and the pressures and temperatures around it.",
        entropy=-entropy,
    )
