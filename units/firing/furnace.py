"""The first zone of a boiler."""

from __future__ import annotations

from collections.abc import Mapping

from ...core.measures import KELVIN
from ...solver.expressions.checks import Check, Checks
from ...solver.expressions.expression import Expr, between, maximum, sqrt
from ..parts.example import Example
from ..parts.ports import Inlets, Outlets, Port
from ..parts.quantities import Design, Option, Parameter, Sized, Spec, Variable
from ..parts.relations import passage
from ..parts.unit import Equations, Guesses, roughly
from . import symbols
from .combustion import Firebox

_RADIANT_SHARE = {"grate": 0.9, "fluidised bed": 0.4}


class Furnace(Firebox):
    """Burns a solid fuel or a gas, and heats `count` streams in parallel: its walls, and any bundles in it.

    Give the flue gas's temperature as `Design(...)`. Off-design, each stream's duty follows radiation from the flame
    and convection from the gas. Over a grate, the flame radiates at the geometric mean of its adiabatic and its exit
    temperature. A bubbling fluidised bed is stirred, and radiates at its exit temperature.
    """

    symbol = symbols.FURNACE

    count = 1
    inlets, outlets = Inlets(side="cold", separate=True), Outlets(side="cold", separate=True)
    kind = Option("how the fuel burns", "grate", tuple(_RADIANT_SHARE))
    radiant_share = Parameter("share of radiation in the duty at design: 0.9 on a grate, 0.4 in a bed", low=0, high=1)
    convection_exponent = Parameter("power of the gas flow that convection follows", low=0, high=2, default=0.6)

    def variables(self) -> Mapping[str, Variable]:
        variables = dict(super().variables())
        for i in range(self.count):
            variables[f"heats[{i}]"] = Variable("duty of one stream", "kW", low=0)
            variables[f"heats_design[{i}]"] = Sized("that duty at design", "kW", stands_for=f"heats[{i}]")
        return variables

    def defaults(self, given: Mapping[str, Spec]) -> Mapping[str, float]:
        return {**super().defaults(given), "radiant_share": _RADIANT_SHARE[self.kind]}

    def _streams(self) -> list[tuple[int, Port, Port]]:
        return [(i, a, b) for i, (a, b) in enumerate(zip(self.inlets, self.outlets, strict=True))]

    def equations(self) -> Equations:
        gas = self.flue.T + KELVIN
        flame = sqrt(gas * (self.T_adiabatic + KELVIN)) if self.kind == "grate" else gas
        flow = maximum(self.relative("gas flow", self.flue.m), 1e-6) ** self.convection_exponent
        yield from self.firing()
        yield "duties", self.heat == sum(self._value(f"heats[{i}]") for i in range(self.count))
        for i, a, b in self._streams():
            heat, wall = self._value(f"heats[{i}]"), b.T + KELVIN
            radiation = self.relative(f"radiation {i}", flame**4 - wall**4)
            convection = flow * self.relative(f"convection {i}", gas - wall)
            transfer: Expr = convection + self.radiant_share * (radiation - convection)
            yield from passage(a, b, side=f"stream {i}")
            yield f"stream {i} energy", heat == a.m * (b.h - a.h)
            yield f"stream {i} heat transfer", heat == self._value(f"heats_design[{i}]") * transfer

    def checks(self) -> Checks:
        yield from super().checks()
        for i, _, b in self._streams():
            yield Check(
                self.flue.T >= b.T,
                f"the gas leaves at {{gas:.5g}} °C, colder than outlets[{i}] at {{wall:.5g}} °C. "
                "Raise the flue gas's temperature or the load.",
                gas=self.flue.T,
                wall=b.T,
            )

    def guesses(self) -> Guesses:
        yield from super().guesses()
        for _, a, b in self._streams():
            yield roughly(b.h == a.h + between(30, 600))

    example = Example(
        air_ratio=1.4,
        loss_fraction=0.02,
        fuel={"fluid": "Wood", "m": 1, "T": 25},
        air={"fluid": "Air", "p": 1.01325, "T": 25},
        flue={"T": Design(850)},
        inlets=[{"fluid": "Water", "p": 60, "x": 0}],
        outlets=[{"x": 0.15}],
        part_load={"fuel.m": 0.6},
    )
