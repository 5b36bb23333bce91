"""Blending solid fuels, to fire them together."""

from __future__ import annotations

from collections.abc import Mapping

from ...properties.gases.blend import Blend, dry_composition
from ...properties.gases.fuels import SolidFuel
from ...solver.expressions.expression import wrap
from ..parts.example import Example
from ..parts.ports import Inlets, Outlet
from ..parts.quantities import Variable
from ..parts.unit import Equations, Guesses, Unit
from ..piping import symbols


class FuelMixer(Unit):
    """Blends `count` solid fuels, such as coal and wood, for one furnace. Each element and the heating value are kept.

    For all fuels but one, give its flow, its share of the mass (`fractions[i]`) or of the fuel power (`shares[i]`).

    Limits: a solid fuel's exergy is a correlation that does not quite add up, so the mixer's exergy balance is rough.
    """

    symbol = symbols.MIXER

    inlets = Inlets(side="fuel", separate=True, takes=SolidFuel)
    outlet = Outlet(side="blend", makes=Blend())

    def variables(self) -> Mapping[str, Variable]:
        kinds = {"fractions": "share of the blend's mass", "shares": "share of the blend's lower heating value"}
        return {
            f"{name}[{i}]": Variable(text, low=0, high=1) for name, text in kinds.items() for i in range(self.count)
        }

    def equations(self) -> Equations:
        b, blend = self.outlet, self.outlet.fluid
        parts = [(self._value(f"fractions[{i}]"), a) for i, a in enumerate(self.inlets)]
        yield "mass", sum((fraction for fraction, _ in parts), wrap(0)) == 1
        for i, (fraction, a) in enumerate(parts):
            yield f"fraction {i}", a.m == fraction * b.m
            yield f"share {i}", fraction * a.fluid.lhv == self._value(f"shares[{i}]") * blend.lhv
        yield "pressure", b.p == self.inlets[0].p
        yield "energy", b.h == sum(fraction * a.h for fraction, a in parts)
        yield "moisture", blend.moisture == sum(fraction * a.fluid.moisture for fraction, a in parts)
        for name in dry_composition(blend):
            brought = sum(fraction * (1 - a.fluid.moisture) * dry_composition(a.fluid)[name] for fraction, a in parts)
            yield name, blend.composition[name] == brought / (1 - blend.moisture)

    def guesses(self) -> Guesses:
        for i in range(self.count):
            yield self._value(f"fractions[{i}]") == 1 / self.count

    example = Example(
        inlets=[{"fluid": "Wood", "m": 2, "T": 10}, {"fluid": "Wood", "moisture": 0.1, "m": 1, "T": 30}],
        part_load={"inlets[0].m": 1},
    )
