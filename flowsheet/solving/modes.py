"""An operating mode as an off-design question: other laws, and the values and freed inputs that go with them."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

from ...core.errors import SpecificationError, UnknownNameError, suggestion
from ...core.wording import worded
from ...units.parts.curve import Curve
from ...units.parts.idle import trace_of
from ...units.parts.inside import plays, stream_ports
from ...units.parts.quantities import Design, Sized
from ...units.parts.roles import Role
from ..building.controls import OperatingMode
from ..compiling.specifications import resolved
from .point import Point


class InMode(NamedTuple):
    """`design` is the design point, with the mode's controls, requirements and curves in place of its own."""

    design: Point
    changes: dict[str, float]
    free: tuple[str, ...]


def in_mode(design: Point, name: str | None, sizing: bool = False) -> InMode:
    """The mode's `Design` values count only while it is `sizing` its units."""
    if name is None:
        return InMode(design, {}, ())
    modes = design.specifications.modes
    if not isinstance(name, str) or name not in modes:
        way_out = suggestion(str(name), modes) or worded("Define it with plant.mode(...).", file="Add it to [modes].")
        raise UnknownNameError(f"There is no mode '{name}'. {way_out}")
    if (name, sizing) not in design.off_designs:
        design.off_designs[name, sizing] = _in_mode(design, modes[name], f"the mode '{name}'", sizing)
    found: InMode = design.off_designs[name, sizing]
    return found


def _in_mode(design: Point, mode: OperatingMode, where: str, sizing: bool) -> InMode:
    layout, before = design.model.layout, design.specifications
    values = {layout.resolved_in(name, where): spec for name, spec in mode.changes.items()}
    free = tuple(layout.resolved_in(name, where) for name in mode.free)
    own = {control.name: control for control in (resolved(layout, c) for c in mode.controls.values())}
    requirements = tuple((name, formula) for name, formula in before.requirements if name not in mode.off)
    units_off = [name for name in mode.off if name in layout.units]
    laws_off = set(mode.off) - set(units_off) - {name for name, _ in before.requirements}
    controls_off = {layout.resolved_in(name, where) for name in laws_off}

    moved = {actuator.name for control in own.values() for actuator in control.actuators}
    curves = {name: spec for name, spec in values.items() if isinstance(spec, Curve)}
    controls = list(own.values())
    changes: dict[str, float] = {}
    for control in before.controls:
        left = tuple(actuator for actuator in control.actuators if actuator.name not in {*moved, *curves})
        if control.name in own or control.name in controls_off:
            changes |= {actuator.name: actuator.rest for actuator in left}
        elif left:
            controls.append(replace(control, actuators=left))
    numbers = {name: spec.value if sizing and isinstance(spec, Design) else spec for name, spec in values.items()}
    changes |= {name: number for name, number in numbers.items() if isinstance(number, float)}
    limits = {name: changes[name] for name in own if name in changes}
    given = {name: spec for name, spec in before.given.items() if name not in moved} | curves | limits
    specifications = replace(
        before,
        given=given,
        found=before.found - moved,
        defaulted=before.defaulted - moved - curves.keys(),
        controls=tuple(sorted(controls, key=lambda control: control.name)),
        requirements=requirements,
    )
    point = Point(design.model, specifications, design.vector, design.exact)
    for unit in units_off:
        shut = _what_shuts(point, unit, {*changes}, {*free})
        if changes.setdefault(shut, 0.0):
            raise SpecificationError(f"In {where}, {unit} is off, but {shut} is {changes[shut]:g}. Leave one out.")
        if layout.variables[shut].positive:  # a size that users cannot give as zero
            changes[shut] = trace_of(layout.variables[shut], design.raw(shut))
    return InMode(point, {name: value for name, value in changes.items() if name not in free}, free)


def _what_shuts(design: Point, name: str, changed: set[str], freed: set[str]) -> str:
    """The quantity that is zero when a unit is off.

    That is an input, if the unit has one: its duty or power, the flow at its first inlet, its size, or any other flow.
    Failing all those it is the flow at its first inlet, for which the mode has to free an input.
    """
    layout, slots = design.model.layout, design.model.slots
    unit, ports = layout.units[name], stream_ports(layout.units[name])
    moved = {actuator.name for control in design.specifications.controls for actuator in control.actuators}
    inputs = {*design.specifications.held(layout), *moved, *changed} - freed
    duties = [f"{name}.{q}" for q in ("heat", "power", "fuel_power") if f"{name}.{q}" in inputs]
    flows = [layout.resolve(f"{name}.{port.name}.m") for port in sorted(ports, key=lambda port: port.is_outlet)]
    # A flow may be given anywhere along its line.
    given = [[other for other in sorted(inputs) if slots.get(other) == slots[flow]] for flow in flows]
    sizes = [f"{name}.{q}" for q, v in unit.variables().items() if isinstance(v, Sized) and v.shuts]
    has_two_sides = (
        len({port.side for port in ports if not port.is_outlet}) > 1 and "fuel_power" not in unit.variables()
    )
    first = [] if has_two_sides and sizes and not plays(unit, Role.CONDENSER) else given[0] if given else []
    others = [] if "fuel_power" not in unit.variables() else [other for line in given for other in line]
    sizes = [] if "fuel_power" in unit.variables() else sizes  # a boiler is shut by its fuel, not by its surface
    return next(iter([*duties, *first, *others, *sizes, *flows[:1], f"{name}.power"]))
