"""Valves."""

from __future__ import annotations

from ...solver.expressions.checks import Check, Checks
from ...solver.expressions.expression import Expr, maximum, minimum, signed_sqrt, sqrt
from ..parts.example import Example
from ..parts.idle import LEAK
from ..parts.inside import softness
from ..parts.ports import Inlet, Outlet, Port
from ..parts.quantities import Parameter, Sized, Variable
from ..parts.relations import gas_share, passage, pressure_falls
from ..parts.stream import boiling_pressure, dryness
from ..parts.unit import Equations, Guesses, Unit
from . import symbols

_RECOVERY = 0.9  # F_L of IEC 60534


class Valve(Unit):
    """Throttles a stream at constant enthalpy."""

    symbol = symbols.VALVE

    inlet, outlet = Inlet(), Outlet()
    dp = Variable("pressure drop", "bar", low=0)

    def equations(self) -> Equations:
        yield from passage(self.inlet, self.outlet, self.dp)
        yield "energy", self.outlet.h == self.inlet.h

    def checks(self) -> Checks:
        yield pressure_falls(self.inlet, self.outlet)

    def guesses(self) -> Guesses:
        a, b = self.inlet, self.outlet
        if b.fluid.saturation_range and "T" in b.stream.values:  # a liquid cools only by flashing
            yield b.p == minimum(boiling_pressure(b.fluid, b.T), a.p)

    example = Example(dp=2, inlet={"fluid": "Water", "m": 10, "p": 6, "T": 50}, part_load={"inlet.m": 5})


class CheckValve(Unit):
    """Open with no drop, or shut with no flow while the pressure after it is the higher.

    Its `resistance` only helps the solver on its way, and is zero in every result.
    """

    symbol = symbols.CHECK_VALVE

    inlet, outlet = Inlet(), Outlet()
    dp = Variable("pressure drop; negative while it is shut", "bar")

    def equations(self) -> Equations:
        a, b = self.inlet, self.outlet
        resistance = softness(self) * a.p
        yield from passage(a, b, self.dp)
        yield "energy", b.h == a.h
        yield "open or shut", minimum(resistance * a.m - self.dp, a.m - LEAK) == 0

    def guesses(self) -> Guesses:
        yield self.dp == 0

    example = Example(inlet={"fluid": "Water", "m": 10, "p": 6, "T": 50}, part_load={"inlet.m": 5})


def _flashing_drop(a: Port) -> Expr:
    """The drop beyond which a liquid's flow rises no more."""
    if a.fluid.saturation_range is None:
        return _RECOVERY**2 * a.p
    boiling, critical = minimum(boiling_pressure(a.fluid, a.T), a.p), a.fluid.saturation_range[1]
    return _RECOVERY**2 * (a.p - boiling * (0.96 - 0.28 * sqrt(boiling / critical)))


class ReductionValve(Valve):
    """A valve that holds the pressure after it, as long as it need not open beyond its size.

    Give that pressure on the stream, and a flow beyond its size is refused. Give it as `p_set` instead, and the valve
    stays wide open while the pressure gives way; it also shuts while another supply holds the pressure higher.

    Its flow follows IEC 60534. A vapour or gas chokes at a pressure ratio of one half. A liquid chokes where it
    flashes, with a globe valve's recovery factor of 0.9. A wet inlet lies between the two, which is rough.
    """

    symbol = symbols.CONTROL_VALVE

    opening = Variable("flow coefficient in use over that of the open valve", low=0, default=0.7, sizing=True)
    Kvs = Sized("flow coefficient of the open valve", "m³/h", low=0, stands_for="opening", shuts=True)
    p_set = Parameter("set point of the pressure after it", "bar", positive=True)

    def equations(self) -> Equations:
        a = self.inlet
        compressible = gas_share(a)
        dp = minimum(self.dp, compressible * a.p / 2 + (1 - compressible) * _flashing_drop(a))
        expansion = 1 - compressible * 2 * dp / (3 * a.p)
        yield from super().equations()
        yield "capacity", 3600 * a.m == self.opening * self.Kvs * expansion * signed_sqrt(1000 * dp / a.v)
        if self.given("p_set") and not self.given("opening"):
            shortfall = self.p_set - self.outlet.p
            yield "holding, wide open or shut", maximum(minimum(shortfall, 1 - self.opening), LEAK - a.m) == 0
        else:
            yield "set point", self.outlet.p == self.p_set

    def guesses(self) -> Guesses:
        yield from super().guesses()
        if self.given("p_set"):
            yield self.outlet.p == self.p_set

    def checks(self) -> Checks:
        yield from super().checks()
        fault = "it is wide open and choked" if self.given("p_set") else "it would have to open to {percent:.4g} %"
        hint = "" if self.given("p_set") else " To let the pressure give way, give it as p_set."
        message = f"{fault}. Lower the flow, or size it with a smaller opening.{hint}"
        yield Check(self.opening <= 1, message, percent=100 * self.opening)
        x = dryness(self.inlet, 1)
        message = "its inlet is wet, at x = {x:.3g}, so its Kvs and its opening are rough."
        yield Check((x <= 0.02) | (x >= 0.9), message, error=None, x=x)

    example = Example(inlet={"fluid": "Water", "m": 2, "p": 20, "T": 300}, outlet={"p": 4}, part_load={"inlet.m": 1})
