"""What is given: at the design point, and off-design."""

from __future__ import annotations

import math
from collections.abc import Collection, Hashable, Mapping
from dataclasses import dataclass

from ...core.errors import SpecificationError
from ...units import Unit
from ...units.parts.curve import Curve
from ...units.parts.inside import ports_of, specifications_of
from ...units.parts.quantities import Design, Held, Sized, Spec
from ..building.connection import Connection, Endpoint
from .layout import Layout


@dataclass(frozen=True)
class Mode:
    """Everything that decides which equations a layout has and what they are solved for; but no live value."""

    off_design: bool
    inputs: tuple[str, ...]
    constants: tuple[tuple[str, float], ...]  # defaults and zeros, which simplify the equations away
    curves: tuple[tuple[str, Curve], ...]


@dataclass(frozen=True)
class Specifications:
    """By canonical name. `defaulted` are those that the user never gave, and `found` those marked `Held`."""

    given: Mapping[str, float | Design | Curve]
    defaulted: frozenset[str]
    found: frozenset[str]

    def at_design(self) -> dict[str, float | Curve]:
        return {name: spec.value if isinstance(spec, Design) else spec for name, spec in self.given.items()}

    def held(self, layout: Layout) -> dict[str, float | Curve]:
        """What stays given off-design, apart from the sizes. It is NaN where the design finds it."""
        return dict.fromkeys(sorted(self.found), math.nan) | {
            name: spec
            for name, spec in self.given.items()
            if isinstance(spec, Curve) or not (isinstance(spec, Design) or layout.variables[name].sizing)
        }

    def mode(self, given: Mapping[str, float | Curve], off_design: bool, live: Collection[str] = ()) -> Mode:
        curves = {name: spec for name, spec in given.items() if isinstance(spec, Curve)}
        constants = {
            name: spec
            for name, spec in given.items()
            if not isinstance(spec, Curve) and name not in live and self._is_constant(name, spec)
        }
        inputs = sorted(given.keys() - curves.keys() - constants.keys())
        return Mode(
            off_design, tuple(inputs), tuple(sorted(constants.items())), tuple(sorted(curves.items(), key=_name))
        )

    def _is_constant(self, name: str, value: float) -> bool:
        return name in self.given and (name in self.defaulted or value == 0) and not name.endswith((".m", ".p", ".h"))


def _name(item: tuple[str, Hashable]) -> str:
    return item[0]


def collect(
    layout: Layout, units: Mapping[str, Unit], connections: Mapping[str, Connection], own: Mapping[str, Spec]
) -> Specifications:
    """Gather the specifications of a plant, its units and its streams, and fill in the defaults."""
    typed: dict[str, Spec] = dict(own)
    defaults: dict[str, float] = {}
    for unit in units.values():
        typed |= {
            f"{unit.name}.{quantity}": spec
            for quantity, spec in specifications_of(unit).items()
            if quantity in unit.variables()
        }
        seen = dict(specifications_of(unit))
        for port in ports_of(unit):
            if connection := layout.at.get(Endpoint(unit.name, port)):
                seen |= {f"{port}.{quantity}": spec for quantity, spec in connections[connection.name].specs.items()}
        seen = {name: None if isinstance(spec, Held) else spec for name, spec in seen.items()}
        defaults |= {f"{unit.name}.{quantity}": float(value) for quantity, value in unit.defaults(seen).items()}
    for stream in layout.streams:
        for quantity, spec in connections[stream].specs.items():
            name = layout.resolve(f"{stream}.{quantity}")
            if typed.get(name) is not None and spec is not None:
                raise SpecificationError(
                    f"{name} is given twice along the same stream, once on '{stream}'. Remove one."
                )
            typed[name] = typed.get(name) if spec is None else spec
        if stream in layout.naming:
            defaults |= {
                f"{stream}.{quantity}": float(value) for quantity, value in layout.fluids[stream].defaults().items()
            }
    for stream in layout.streams:  # where a gas is named, its humidity takes the place of its moisture
        humidity = typed.get(f"{stream}.relative_humidity")
        if connections[stream].fluid and not isinstance(humidity, Held | None):
            typed.setdefault(layout.resolve(f"{stream}.moisture"), Held() if isinstance(humidity, Design) else None)
    defaults = {name: value for name, value in defaults.items() if name not in typed and name in layout.variables}
    given = {name: spec for name, spec in typed.items() if not isinstance(spec, Held | None)}
    found = frozenset(name for name, spec in typed.items() if isinstance(spec, Held))
    return Specifications({**given, **defaults}, frozenset(defaults), found)


def sizes(layout: Layout) -> dict[str, str | None]:
    """The name of every sized quantity, with that of the quantity that it stands for."""
    return {
        name: variable.stands_for and f"{name.rpartition('.')[0]}.{variable.stands_for}"
        for name, variable in layout.variables.items()
        if isinstance(variable, Sized)
    }
