"""The half of a `Flowsheet` that says how it is run, and where its units get their sizes."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any

from ...core.errors import SpecificationError, UnknownNameError, suggestion
from ...units.parts.inside import copy_of, ports_of
from ...units.parts.quantities import Design, Held, Spec, checked_spec
from ...units.parts.unit import checked_name
from .blueprint import Blueprint
from .connection import Connection, Endpoint
from .controls import OperatingMode, checked_control
from .formulas import formula_of
from .names import names_of


class Instructed(Blueprint):
    def control(
        self,
        quantity: str,
        *,
        at_least: Any = None,
        at_most: Any = None,
        by: str | Mapping[str, tuple[Any, Any] | None],
        mode: str | None = None,
    ) -> None:
        """An actuator rests until the quantity would pass the limit, and then moves just enough to hold it there.

        `by` names one that moves from 0 with no end, or gives each its (rest, end); they move one after the other,
        and past the last end the limit gives way. Each counts as one given value. The limit is an input, named like
        "feed.p.at_least". With `mode`, the control acts in that mode alone.
        """
        control, limit = checked_control(self._quantity, quantity, {"at_least": at_least, "at_most": at_most}, by)
        if mode is not None and mode not in self._modes:
            raise UnknownNameError(
                f"There is no mode '{mode}'. {suggestion(str(mode), self._modes) or 'Define it first.'}"
            )
        others = self._controls if mode is None else self._modes[mode].controls
        for other in (other for other in others.values() if other.name != control.name):
            for name in {a.name for a in control.actuators} & {a.name for a in other.actuators}:
                raise SpecificationError(
                    f"{control.name} and {other.name} would fight over {name}. Give each an actuator of its own, "
                    "such as two valves in a row, or two flows side by side."
                )
        if mode is None:
            self._controls[control.name], self._figures[control.name] = control, limit
        else:
            old = self._modes[mode]
            changes, controls = {**old.changes, control.name: limit}, {**old.controls, control.name: control}
            self._modes[mode] = replace(old, changes=changes, controls=controls)

    def require(self, relation: str | Callable[[Any], Any], name: str | None = None) -> None:
        """An equation between any quantities, which counts as one given value; or a limit, beyond which is no solution.

        Give a formula, as "bleed.m == 0.1 * live.m", or a function, as `lambda r: r["live.T"] - r["feed.T"] <= 400`.
        """
        formula = formula_of(relation)
        for quantity in formula.names:
            self._quantity(quantity)
        self._requirements[formula.text if name is None else checked_name(name, "requirement")] = formula

    def mode(
        self,
        name: str,
        changes: Mapping[str, Any] | None = None,
        *,
        free: str | Iterable[str] = (),
        off: str | Iterable[str] = (),
        sizes: str | Iterable[str] = (),
    ) -> None:
        """A named way to run the plant off-design. It says only what differs from the design.

        `off` names units that pass no flow or heat, and controls and requirements that do not act. The units in `sizes`
        get their size in this mode, from their own sizing quantities and from any `Design(...)` among the changes.
        """
        checked_name(name, "mode")
        if not isinstance(changes, Mapping | None):
            raise SpecificationError(f"The mode '{name}' takes a mapping, such as {{'town.heat': 0}}, not {changes!r}.")
        values: dict[str, Spec] = {}
        for typed, value in (changes or {}).items():
            own, variable = self._quantity(typed)
            if own in values:
                raise SpecificationError(f"The mode '{name}' sets {own} twice. Set it once.")
            if isinstance(value, Held) or (isinstance(value, Design) and not names_of(sizes)):
                raise SpecificationError(f"In the mode '{name}', {typed} is {value!r}. Give a number, a Curve or None.")
            values[own] = checked_spec(variable, value, typed)
        freed = [self._quantity(typed)[0] for typed in names_of(free)]
        freed += [own for own, value in values.items() if value is None]
        values = {own: value for own, value in values.items() if value is not None}
        for own in values.keys() & freed:
            raise SpecificationError(f"In the mode '{name}', {own} is both set and freed. Do one or the other.")
        can_be_off = [*self._units, *self._controls, *self._requirements]
        for part in set(names_of(off)) - set(can_be_off):
            raise UnknownNameError(
                f"There is no unit, control or requirement '{part}' to be off. {suggestion(str(part), can_be_off)}"
            )
        for unit in names_of(sizes):
            sized_in = [other for other, mode in self._modes.items() if other != name and unit in mode.sizes]
            if self[unit].name in self._ratings or sized_in or unit in names_of(off):
                raise SpecificationError(
                    f"The mode '{name}' cannot size {unit}: it is off there, or is sized elsewhere."
                )
        self._modes[name] = OperatingMode(values, tuple(dict.fromkeys(freed)), names_of(off), names_of(sizes))

    @property
    def modes(self) -> list[str]:
        return list(self._modes)

    def rate(self, unit: str, rating: Mapping[str, Any] | None) -> None:
        """Size a unit by a point from its data sheet, such as {"heat": "5 MW", "hot_in.p": 0.2, "cold_in.m": 120, ...}.

        The names are the unit's own quantities, and those of the streams at its ports. At the plant's design point the
        unit then runs as built. None takes the rating away.
        """
        rated = self[unit]
        if rating is None:
            self._ratings.pop(unit, None)
            return
        if not isinstance(rating, Mapping) or not rating:
            raise SpecificationError(f"The rating of {unit} is {rating!r}. Give a mapping, such as {{'inlet.m': 10}}.")
        for name, mode in self._modes.items():
            if unit in mode.sizes:
                raise SpecificationError(f"{unit} is sized in the mode '{name}', so it takes no rating.")
        values: dict[str, Any] = {}
        ports = [name for name, port in ports_of(rated).items() if not port.is_shaft]
        for name, value in rating.items():
            port, _, quantity = str(name).rpartition(".")
            if port and port not in ports:
                raise UnknownNameError(f"{rated!r} has no port '{port}' (in its rating). {suggestion(port, ports)}")
            if port:
                end = Endpoint(unit, port)
                stream = Connection(str(end), end, end).changed({quantity: value})
                values[name] = stream.fluid if quantity == "fluid" else stream.specs[quantity]
            else:
                copy_of(rated).set(**{name: value})
                values[name] = checked_spec(self._quantity(f"{unit}.{name}")[1], value, f"{unit}.{name}")
            if not (quantity == "fluid" or isinstance(values[name], float | None)):
                raise SpecificationError(f"The rating of {unit} has {value!r} for {name}. Give a number.")
        self._ratings[unit] = values
