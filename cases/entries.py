"""How a published plant or study describes itself to the registry."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from ..core.errors import UnknownNameError, suggestion
from ..flowsheet import Flowsheet
from ..studies import StudyResult
from ..units import Option, Parameter
from ..units.parts.quantities import checked_number, chosen
from .ledger import Figure


@dataclass(frozen=True)
class Case:
    """The first of `variants` is the base. If they are `combinable`, several may be joined with "+"."""

    title: str
    variants: Mapping[str, str]
    build: Callable[..., Flowsheet]
    figures: Callable[[], Iterable[Figure]]
    combinable: bool = False


@dataclass(frozen=True)
class Study:
    """`compute` gets a value for each of `inputs`. A figure's variant names one of `scenarios`: changed inputs."""

    title: str
    inputs: Mapping[str, Parameter | Option]
    compute: Callable[[Mapping[str, Any]], StudyResult]
    figures: Callable[[], Iterable[Figure]]
    scenarios: Mapping[str, Mapping[str, Any]] = field(default_factory=lambda: {"base": {}})

    def run(self, changes: Mapping[str, Any] | None = None) -> StudyResult:
        values = {name: declared.default for name, declared in self.inputs.items()}
        for name, value in (changes or {}).items():
            if name not in self.inputs:
                raise UnknownNameError(f"The study has no input '{name}'. {suggestion(str(name), self.inputs)}")
            declared = self.inputs[name]
            values[name] = (
                chosen(declared.choices, value, name)
                if isinstance(declared, Option)
                else checked_number(declared, value, name)
            )
        return self.compute(values)


@dataclass(frozen=True)
class Publication:
    """What a folder of this package offers, as `PUBLICATION`. Those with no `place` in the lists come last."""

    cases: Mapping[str, Case] = field(default_factory=dict)
    studies: Mapping[str, Study] = field(default_factory=dict)
    place: float = math.inf
