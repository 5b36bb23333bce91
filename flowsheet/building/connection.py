"""An edge of the flowsheet: a stream, or a shaft."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any, NamedTuple

from ...core.errors import SpecificationError, UnknownNameError, suggestion
from ...properties import Fluid, Gas, fluid, wood
from ...units.parts.quantities import Spec, Variable, checked_spec
from ...units.parts.stream import stream_variables


class Endpoint(NamedTuple):
    unit: str
    port: str

    def __str__(self) -> str:
        return f"{self.unit}.{self.port}"


@cache
def any_stream_variables() -> dict[str, Variable]:
    """Which of these a stream really has is known only when its fluid is."""
    return {**stream_variables(Gas(mass={"N2": 1})), **stream_variables(wood())}


@dataclass(frozen=True)
class Connection:
    name: str
    source: Endpoint
    target: Endpoint
    is_shaft: bool = False
    fluid: Fluid | None = None
    specs: Mapping[str, Spec] = field(default_factory=dict)

    def changed(self, specifications: Mapping[str, Any]) -> Connection:
        named, specs, variables = self.fluid, dict(self.specs), any_stream_variables()
        for quantity, value in specifications.items():
            if self.is_shaft:
                raise SpecificationError(
                    f"'{self.name}' is a shaft and takes no {quantity}. Give {self.source.unit}.power."
                )
            if quantity == "fluid":
                named = None if value is None else fluid(value)
            elif quantity in variables:
                specs[quantity] = checked_spec(variables[quantity], value, f"{self.name}.{quantity}")
            else:
                usual = ["fluid", *stream_variables(named or Fluid())]
                raise UnknownNameError(
                    f"The stream '{self.name}' has no quantity '{quantity}'. {suggestion(quantity, usual)}"
                )
        return replace(self, fluid=named, specs=specs)
