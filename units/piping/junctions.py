"""Units that divide and join streams."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from ...core.errors import SpecificationError
from ...properties.inside import conserved_shares
from ..parts.example import Example
from ..parts.idle import stirring
from ..parts.ports import Inlet, Inlets, Outlet, Outlets
from ..parts.quantities import Variable, checked_spec
from ..parts.relations import junction
from ..parts.roles import Role
from ..parts.unit import Equations, Guesses, Unit, roughly
from . import symbols


class Splitter(Unit):
    """Divides a stream into `count` of the same state. `fractions=[0.3, None]` gives their shares of the flow."""

    role = Role.SPLITTER
    symbol = symbols.SPLITTER

    inlet, outlets = Inlet(), Outlets()

    def variables(self) -> Mapping[str, Variable]:
        share = Variable("share of the inlet flow", low=0, high=1, may_be_undefined=True)
        return {f"fractions[{i}]": share for i in range(self.count)}

    def set(self, **specifications: Any) -> None:
        if "fractions" in specifications:
            shares = specifications.pop("fractions")
            if not hasattr(shares, "__len__") or isinstance(shares, str) or len(shares) != self.count:
                raise SpecificationError(
                    f"{self.name}.fractions is {shares!r}. Give a list of {self.count}, None where unknown."
                )
            specs = [
                checked_spec(v, share, f"{self.name}.{n}")
                for (n, v), share in zip(self.variables().items(), shares, strict=True)
            ]
            numbers: list[Any] = [getattr(spec, "value", spec) for spec in specs]
            if all(isinstance(number, float) for number in numbers):
                if abs(sum(numbers) - 1) > 1e-6:
                    raise SpecificationError(
                        f"{self.name}.fractions add up to {sum(numbers):g}. Make them add up to 1."
                    )
                specs[-1] = None  # the mass balance gives the last
            specifications |= dict(zip(self.variables(), specs, strict=True))
        super().set(**specifications)

    def equations(self) -> Equations:
        a = self.inlet
        yield "mass", a.m == sum(b.m for b in self.outlets)
        for i, b in enumerate(self.outlets):
            yield f"pressure {i}", b.p == a.p
            yield f"enthalpy {i}", b.h == a.h
            yield f"fraction {i}", b.m == self._value(f"fractions[{i}]") * a.m

    example = Example(
        fractions=[0.3, None], inlet={"fluid": "Water", "m": 10, "p": 6, "T": 50}, part_load={"inlet.m": 5}
    )


class Mixer(Unit):
    """Joins `count` streams at one pressure. Gases may differ in composition."""

    role = Role.MIXER
    symbol = symbols.MIXER

    inlets, outlet = Inlets(own_composition=True), Outlet(own_composition=True)

    def equations(self) -> Equations:
        b = self.outlet
        stirred = stirring(b.m) if self._bound.off_design else 0
        yield from junction(list(self.inlets), [b], stirred)
        for i, a in enumerate(self.inlets):
            yield f"pressure {i}", a.p == b.p
        for name, share in conserved_shares(b.fluid).items():
            yield (
                name,
                (b.m + self.count * stirred) * share
                == sum((a.m + stirred) * conserved_shares(a.fluid)[name] for a in self.inlets),
            )

    def guesses(self) -> Guesses:
        first, b = self.inlets[0], self.outlet
        for name, value in b.fluid.composition.items():
            yield value == first.fluid.composition[name]
        yield roughly(b.h == sum(a.h for a in self.inlets) / self.count)

    example = Example(
        inlets=[{"fluid": "Water", "m": 10, "p": 6, "T": 50}, {"m": 4, "T": 120}], part_load={"inlets[0].m": 5}
    )
