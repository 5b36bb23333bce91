"""A guard on users' own units. Those of the library check the conditions that the second law rests on."""

from __future__ import annotations

from ...properties.gases.fuels import Fuel, Solid
from ...solver.expressions.checks import Check, Checks
from ...solver.expressions.expression import wrap
from .unit import Unit

_LIBRARY = __name__.removesuffix(".parts.second_law")
_CLOSED, _NOISE = 1e-6, 1e-4  # kJ/kg and kJ/(kg K)


def second_law(unit: Unit) -> Checks:
    """A unit is adiabatic if its streams' enthalpy changes by just its `power`. It then cannot lower their entropy."""
    if type(unit).equations.__module__.startswith(f"{_LIBRARY}."):
        return
    ports = [port for port in unit._ports.values() if not port.kind._is_shaft]
    converts = any(p.kind.makes or p.kind.own_composition or isinstance(p.fluid, Fuel | Solid) for p in ports)
    entering, leaving = ({port.side for port in ports if port.kind._outward == way} for way in (False, True))
    if converts or not ports or entering != leaving:
        return
    flows = [(port.m if port.kind._outward else -port.m, port) for port in ports]
    enthalpy, entropy = (sum((m * getattr(port, name) for m, port in flows), wrap(0)) for name in "hs")
    through = sum(abs(port.m) for port in ports)
    power = unit._value("power") if "power" in unit.variables() else 0
    yield Check(
        (abs(abs(enthalpy) - abs(power)) >= _CLOSED * through + 1e-6) | (entropy >= -_NOISE * through),
        "it exchanges no heat with its surroundings, yet destroys {entropy:.3g} kW/K of entropy. "
        "Check the signs in its equations, and the pressures and temperatures around it.",
        entropy=-entropy,
    )
