"""Positive-displacement expanders."""

from __future__ import annotations

import math
from functools import cached_property

from ...solver.expressions.checks import Check, Checks
from ...solver.expressions.expression import Expr, between, maximum, minimum, signed_sqrt
from ..parts.example import Example
from ..parts.idle import flows_at_all
from ..parts.ports import Inlet, Outlet, Shaft
from ..parts.quantities import Parameter, Sized, Variable
from ..parts.relations import pressure_falls
from ..parts.roles import Role
from ..parts.unit import Equations, Guesses, Unit, roughly
from . import symbols
from .turbines import FOG, isentropic_drop, takes_vapour

# A nozzle chokes at 0.53 to 0.61 of its inlet pressure. The flux peaks there, so one ratio is within 0.5 % for all.
_CHOKING = 0.57


class VolumetricExpander(Unit):
    """A scroll, screw, vane or piston expander, after the semi-empirical model of Lemort and others (2009).

    The vapour is throttled in the inlet port. Some leaks past through a nozzle. The rest fills the chambers, expands
    isentropically by the built-in volume ratio, and then at constant volume to the outlet pressure.

    Give `speed`. Give the three sizes of a known machine, or let the design point find them: `swept_volume` from the
    flow, `eta_internal` from `eta_s`, and `volume_ratio` from `mismatch=1`. Off-design the machine swallows its volume,
    so the pressure before it slides unless you free `speed`. When it is off, it is shut in, and nothing leaks.

    Limits: the casing's heat is taken from the exhaust, so it does not cool the charge. There is no clearance volume,
    no oil in the vapour and no valve against over-expansion. The inlet is no wetter than x = 0.85.
    """

    role = Role.TURBINE
    symbol = symbols.EXPANDER

    inlet, outlet, shaft = Inlet(phase="vapour"), Outlet(), Shaft(gives=True)
    volume_ratio = Sized("built-in volume ratio", low=1)
    speed = Parameter("shaft speed", "rpm", positive=True)
    swept_volume = Sized("volume taken in with each revolution", "cm³", positive=True, shuts=True)
    eta_internal = Sized("work of the chambers over that of ideal ones", positive=True, high=1, stands_for="eta_s")
    leak_area = Parameter("throat of the one nozzle that stands for all leaks", "mm²", low=0, default=0)
    inlet_resistance = Parameter("loss coefficient of the inlet port over its area squared", "1/cm⁴", low=0, default=0)
    friction_torque = Parameter("mechanical loss; its heat goes to the exhaust", "N·m", low=0, default=0)
    UA = Parameter("conductance from the mean of inlet and outlet to the surroundings", "kW/K", low=0, default=0)
    T_ambient = Parameter("temperature of the surroundings", "°C", default=20)
    power = Variable("shaft power", "kW")
    loss = Variable("heat lost to the surroundings", "kW")
    leakage = Variable("flow that passes the chambers by", "kg/s")
    eta_s = Variable("shaft power over that of an isentropic expansion of the whole flow", high=1, sizing=True)
    filling_factor = Variable("volume flow at the inlet over the volume swept")
    pressure_ratio = Variable("inlet over outlet pressure", positive=True)
    mismatch = Variable("final over outlet pressure; above 1 is under-expansion", positive=True, sizing=True)

    @cached_property
    def _p_charge(self) -> Expr:
        a = self.inlet
        return a.p - 500 * self.inlet_resistance * a.m**2 * a.v  # ζ ρ c² / 2, from cm⁴ and into bar

    def _expanded(self, p: Expr) -> tuple[Expr, Expr]:
        """The enthalpy given up and the specific volume, when the charge expands isentropically to this pressure."""
        fluid = self.inlet.fluid
        h = fluid.h_ps(p, fluid.s_ph(self._p_charge, self.inlet.h))
        return self.inlet.h - h, fluid.v_ph(p, h)

    def equations(self) -> Equations:
        a, b = self.inlet, self.outlet
        swept = 1e-6 * self.swept_volume * self.speed / 60  # m³/s
        v_charge = a.fluid.v_ph(self._p_charge, a.h)
        p_opening = self.mismatch * b.p
        drop, v_opening = self._expanded(p_opening)
        work = drop + 100 * v_opening * (p_opening - b.p)
        running = minimum(100 * self.relative("swept volume", self.swept_volume), 1)  # 0 when it is off
        friction = running * self.friction_torque * self.speed * math.pi / 30_000
        drop_to_throat, v_throat = self._expanded(maximum(b.p, _CHOKING * self._p_charge))

        yield "mass", b.m == a.m
        yield "pressure ratio", a.p == self.pressure_ratio * b.p
        yield "leakage", self.leakage == 1e-6 * running * self.leak_area * signed_sqrt(2000 * drop_to_throat) / v_throat
        yield "displacement", a.m - self.leakage == swept / v_charge
        yield "filling", self.filling_factor == a.m * a.v / swept
        yield "built-in expansion", v_opening == self.volume_ratio * v_charge
        yield "power", self.power == self.eta_internal * (a.m - self.leakage) * work - friction
        yield "efficiency", self.eta_s == self.power / (a.m * isentropic_drop(a, b))
        yield "heat loss", self.loss == running * self.UA * ((a.T + b.T) / 2 - self.T_ambient)
        yield "energy", b.h == a.h - (self.power + self.loss) / a.m

    def checks(self) -> Checks:
        a = self.inlet
        yield pressure_falls(a, self.outlet)
        yield flows_at_all(abs(a.m))
        yield from takes_vapour(a, FOG)
        yield Check(
            self._p_charge >= self.outlet.p,
            "its inlet port would take the whole pressure difference. Lower the flow or inlet_resistance.",
        )
        yield Check(
            a.m >= self.leakage,
            "{leakage:.4g} kg/s would leak, more than the {m:.4g} kg/s that enter. Raise the flow or lower leak_area.",
            leakage=self.leakage,
            m=a.m,
        )
        yield Check(
            self.power >= 0,
            "it would have to be driven, with {deficit:.4g} kW: at a pressure ratio of {ratio:.3g}, over-expansion and "
            "friction take all its work. Raise that ratio, or lower volume_ratio or the speed.",
            deficit=-self.power,
            ratio=self.pressure_ratio,
        )
        yield Check(
            abs(self.loss) <= a.m * isentropic_drop(a, self.outlet),
            "its casing passes {loss:.4g} kW, more than its ideal work, which is too much to take from the exhaust "
            "alone. Raise the flow or lower UA.",
            error="range",
            loss=abs(self.loss),
        )

    def guesses(self) -> Guesses:
        a, b = self.inlet, self.outlet
        yield self.mismatch == self.pressure_ratio / self.volume_ratio ** between(0.95, 1.25)
        yield roughly(self.volume_ratio == self.pressure_ratio / self.mismatch)
        yield roughly(b.p == a.p / (self.volume_ratio * between(0.8, 1.8)))
        yield roughly(b.h == a.h - between(0.4, 0.8) * isentropic_drop(a, b))
        yield roughly(a.m == 1e-6 * self.swept_volume * self.speed / 60 / a.v)

    example = Example(
        volume_ratio=5,
        swept_volume=120,
        speed=2000,
        eta_internal=0.8,
        leak_area=15,
        inlet_resistance=0.5,
        friction_torque=2,
        UA=0.005,
        inlet={"fluid": "R245fa", "p": 10, "T": 124},
        outlet={"p": 1.5},
        part_load={"speed": 1200},
    )
