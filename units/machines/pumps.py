"""Machines that raise a stream's pressure."""

from __future__ import annotations

from ...core.errors import SpecificationError
from ...properties.gases.gas import IdealMixture
from ...solver.expressions.checks import Check, Checks
from ...solver.expressions.expression import between
from ..parts.example import Example
from ..parts.ports import Inlet, Outlet, Shaft
from ..parts.quantities import Parameter, Variable
from ..parts.relations import DRY, free_of_mist, gas_share
from ..parts.roles import Role
from ..parts.stream import dryness, past_dryness
from ..parts.unit import Equations, Guesses, Unit, roughly
from . import symbols


class _Compression(Unit):
    inlet, outlet, shaft = Inlet(), Outlet(), Shaft(gives=False)
    eta_s = Parameter("isentropic efficiency", positive=True, high=1)
    power = Variable("shaft power", "kW")
    dp = Variable("pressure rise", "bar", low=0)

    def equations(self) -> Equations:
        a, b = self.inlet, self.outlet
        yield "mass", b.m == a.m
        yield "pressure", b.p == a.p + self.dp
        yield "compression", b.h - a.h == (a.fluid.h_ps(b.p, a.s) - a.h) / self.eta_s
        yield "power", self.power == a.m * (b.h - a.h)

    def checks(self) -> Checks:
        yield Check(
            self.outlet.p >= self.inlet.p,
            "the pressure would fall through it, from {p_in:.5g} to {p_out:.5g} bar. "
            "Raise the pressure after it, or lower the one before it.",
            p_in=self.inlet.p,
            p_out=self.outlet.p,
        )

    def guesses(self) -> Guesses:
        yield roughly(self.outlet.p == self.inlet.p * between(1.5, 15))


class Pump(_Compression):
    """Raises a liquid's pressure to whatever the plant needs."""

    role = Role.PUMP
    symbol = symbols.PUMP

    inlet = Inlet(phase="liquid")

    def checks(self) -> Checks:
        a = self.inlet
        if isinstance(a.fluid, IdealMixture):
            raise SpecificationError(f"{self.name}: a Pump cannot take {a.fluid.name}. Use a Fan or a Compressor.")
        if a.fluid.saturation_range:

            def boiling(x: float, T: float, p: float, T_sat: float) -> str:
                state = "vapour" if x >= 1 else f"partly vapour (x = {x:.3g})"
                return (
                    f"the inlet is {state}: it is at {T:.5g} °C, and at {p:.4g} bar it boils at {T_sat:.1f} °C. "
                    "Cool the inlet, raise its pressure, or give it x=0."
                )

            x = dryness(a, 0)
            yield Check(x <= 1e-6, boiling, x=x, T=a.T, p=a.p, T_sat=a.fluid.T_sat(a.p))
            message = "its inlet is above the critical point, and more like a gas. That takes a Compressor."
            yield Check(gas_share(a) <= 0.5, message, error=None)
        yield from super().checks()

    example = Example(
        eta_s=0.75, inlet={"fluid": "Water", "m": 10, "p": 6, "T": 50}, outlet={"p": 60}, part_load={"inlet.m": 5}
    )


class Compressor(_Compression):
    """Raises the pressure of a gas or a vapour. Connect its shaft to a generator to drive it from a turbine."""

    role = Role.COMPRESSOR
    symbol = symbols.COMPRESSOR

    inlet = Inlet(phase="vapour")
    pressure_ratio = Variable("outlet over inlet pressure", low=1)

    def equations(self) -> Equations:
        yield from super().equations()
        yield "pressure ratio", self.outlet.p == self.pressure_ratio * self.inlet.p

    def checks(self) -> Checks:
        a, b = self.inlet, self.outlet
        if a.fluid.saturation_range:
            for port, fault in ((a, "the inlet holds liquid"), (b, "the compression ends wet")):
                supercritical = port.p >= a.fluid.saturation_range[1]
                yield Check(
                    (past_dryness(a.fluid, port.p, port.h, DRY) >= 0) | supercritical,
                    fault + ", at x = {x:.3g}, and its efficiency is one for dry vapour. Superheat the inlet.",
                    error="range",
                    x=dryness(port, 1),
                )
        yield from free_of_mist(a, "That water evaporates in it. To drain it first, cool in a FlueGasCondenser.")
        yield from super().checks()

    example = Example(
        eta_s=0.8,
        inlet={"fluid": "R134a", "m": 1, "p": 3, "superheat": 5},
        outlet={"p": 14},
        part_load={"inlet.m": 0.5},
    )


class Fan(Compressor):
    """A compressor for the small pressure rise of combustion air or flue gas; give it `dp`."""

    role = Role.FAN
    symbol = symbols.FAN

    def guesses(self) -> Guesses:
        yield roughly(self.dp == between(0.005, 0.1))

    example = Example(eta_s=0.7, dp=0.02, inlet={"fluid": "Air", "m": 10, "p": 1, "T": 20}, part_load={"inlet.m": 5})
