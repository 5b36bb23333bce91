"""Checks that every unit gets, whoever wrote it."""

from __future__ import annotations

from ...properties.gases.fuels import Fuel, Solid
from ...solver.expressions.checks import Check, Checks
from ...solver.expressions.expression import wrap
from .inside import stream_ports
from .ports import Shaft
from .unit import Unit, declared

_LIBRARY = __name__.removesuffix(".parts.guards")
_CLOSED, _NOISE = 1e-6, 1e-4  # kJ/kg and kJ/(kg K)


def guards(unit: Unit) -> Checks:
    yield from _unbooked(unit)
    yield from _second_law(unit)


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
