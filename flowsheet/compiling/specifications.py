"""What is given: at the design point, and off-design."""

from __future__ import annotations

import math
from collections.abc import Collection, Hashable, Iterable, Mapping
from dataclasses import dataclass, field

from ...core.errors import SpecificationError
from ...core.wording import freeing
from ...units.parts.curve import Curve
from ...units.parts.inside import ports_of, specifications_of
from ...units.parts.quantities import Design, Held, Sized, Spec
from ..building.blueprint import Blueprint
from ..building.connection import Endpoint
from ..building.controls import Control, OperatingMode
from ..building.formulas import Formula
from .layout import Layout

_OF_FLOW = (".m", ".heat", ".power")  # their zeros are solved as traces
_MOVED = Curve(polynomial=[0])  # to a unit's defaults, an actuator looks like any quantity that follows a law


@dataclass(frozen=True)
class Setup:
    """Everything that decides which equations a layout has and what they are solved for; but no live value."""

    off_design: bool
    inputs: tuple[str, ...]
    constants: tuple[tuple[str, float], ...]  # defaults and zeros, which simplify the equations away
    curves: tuple[tuple[str, Curve], ...]
    controls: tuple[Control, ...] = ()
    requirements: tuple[tuple[str, Formula], ...] = ()
    exceptions: frozenset[str] = frozenset()  # units that are as built at design, or being sized off-design
    may_idle: bool = False  # whether checks wait until it is known if their unit has any flow
    provisional: frozenset[str] = frozenset()  # units whose size at design is only a start for a mode's

    def is_as_built(self, owner: str) -> bool:
        return self.off_design != (owner in self.exceptions)


@dataclass(frozen=True)
class Specifications:
    """By canonical name. `defaulted` are those that the user never gave, and `found` those marked `Held`."""

    given: Mapping[str, float | Design | Curve]
    defaulted: frozenset[str]
    found: frozenset[str]
    controls: tuple[Control, ...] = ()
    requirements: tuple[tuple[str, Formula], ...] = ()
    modes: Mapping[str, OperatingMode] = field(default_factory=dict)
    built: frozenset[str] = frozenset()
    """The units that were sized elsewhere. Their sizes are among the `given`, and `references` holds the rest."""
    references: Mapping[str, float] = field(default_factory=dict)

    def at_design(self) -> dict[str, float | Curve]:
        return {name: spec.value if isinstance(spec, Design) else spec for name, spec in self.given.items()}

    def numbers(self) -> dict[str, float | Curve]:
        """All that the design's model takes from outside."""
        return {**self.at_design(), **self.references}

    def held(self, layout: Layout) -> dict[str, float | Curve]:
        """What stays given off-design, apart from the sizes. It is NaN where the design finds it."""
        return dict.fromkeys(sorted(self.found), math.nan) | {
            name: spec
            for name, spec in self.given.items()
            if isinstance(spec, Curve) or not (isinstance(spec, Design) or layout.variables[name].sizing)
        }

    def setup(self, given: Mapping[str, float | Curve], off_design: bool, live: Collection[str] = ()) -> Setup:
        curves = {name: spec for name, spec in given.items() if isinstance(spec, Curve)}
        constants = {
            name: spec
            for name, spec in given.items()
            if not isinstance(spec, Curve) and name not in live and self._is_constant(name, spec)
        }
        inputs = sorted(given.keys() - curves.keys() - constants.keys())
        shut = any(value == 0 and f".{name}".endswith(_OF_FLOW) for name, value in given.items())
        return Setup(
            off_design,
            tuple(inputs),
            tuple(sorted(constants.items())),
            tuple(sorted(curves.items(), key=_name)),
            self.controls,
            self.requirements,
            frozenset() if off_design else self.built,
            off_design or shut or bool(self.controls or self.modes or self.built),
            frozenset(unit for mode in self.modes.values() for unit in mode.sizes) - self.built,
        )

    def _is_constant(self, name: str, value: float) -> bool:
        vanishes = value == 0 and not f".{name}".endswith(_OF_FLOW)
        return name in self.given and (name in self.defaulted or vanishes) and not name.endswith((".m", ".p", ".h"))


def _name(item: tuple[str, Hashable]) -> str:
    return item[0]


def collect(layout: Layout, plant: Blueprint) -> Specifications:
    """Gather the specifications of a plant, its units and its streams, and fill in the defaults."""
    units, connections = plant._units, plant._connections
    typed: dict[str, Spec] = {layout.resolve(name): spec for name, spec in plant._figures.items()}
    controls = tuple(resolved(layout, plant._controls[name]) for name in sorted(plant._controls))
    moved = {actuator.name: control for control in controls for actuator in control.actuators}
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
                seen |= {f"{port}.{q}": _MOVED for q in _quantities(moved, connection.name)}
        seen |= dict.fromkeys(_quantities(moved, unit.name), _MOVED)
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
    for name, control in moved.items():
        if typed.setdefault(name, None) is not None:
            raise SpecificationError(
                f"{name} is given, and {control.name} moves it too. Set it to {freeing()}: an actuator counts as given."
            )
    defaults = {name: value for name, value in defaults.items() if name not in typed and name in layout.variables}
    given = {name: spec for name, spec in typed.items() if not isinstance(spec, Held | None)}
    found = frozenset(name for name, spec in typed.items() if isinstance(spec, Held))
    requirements = tuple(sorted(plant._requirements.items(), key=_name))
    return Specifications({**given, **defaults}, frozenset(defaults), found, controls, requirements, dict(plant._modes))


def resolved(layout: Layout, control: Control) -> Control:
    return control.renamed(lambda name: layout.resolved_in(name, f"the control {control.name}"))


def _quantities(names: Iterable[str], owner: str) -> list[str]:
    return [quantity for whose, _, quantity in (name.rpartition(".") for name in names) if whose == owner]


def sizes(layout: Layout) -> dict[str, str | None]:
    """The name of every sized quantity, with that of the quantity that it stands for."""
    return {
        name: variable.stands_for and f"{name.rpartition('.')[0]}.{variable.stands_for}"
        for name, variable in layout.variables.items()
        if isinstance(variable, Sized)
    }
