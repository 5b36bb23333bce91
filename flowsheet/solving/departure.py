"""How an off-design point differs from its design, as the user asked for it."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from ...core.errors import SpecificationError
from ...core.measures import to_plant_units
from ..building.names import names_of
from ..compiling.layout import Layout
from .modes import in_mode
from .off_design import OffDesign, off_design_of
from .point import Point
from .scan import ANY, Range

Free = str | Iterable[str] | Mapping[str, tuple[Any, Any] | None]


@dataclass(frozen=True)
class Departure:
    """The inputs that are changed, those that are freed, and the ranges within which some of those must lie.

    They include those of its `mode`.
    """

    changes: Mapping[str, float] = field(default_factory=dict)
    free: tuple[str, ...] = ()
    ranges: Mapping[str, Range] = field(default_factory=dict)
    mode: str | None = None

    def base(self, design: Point) -> Point:
        """The design point, under the laws of the mode."""
        return design if self.mode is None else in_mode(design, self.mode).design

    def problem(self, design: Point) -> OffDesign:
        return off_design_of(self.base(design), tuple(self.changes), self.free)

    def switched(self, design: Point, mode: str | None) -> Departure:
        """In another mode, with what was changed and freed beyond the present one. None keeps the mode."""
        if mode is None or mode == self.mode:
            return self
        old, new = in_mode(design, self.mode), in_mode(design, mode)
        own = {name: value for name, value in self.changes.items() if old.changes.get(name) != value}
        freed = {name: self.ranges.get(design.model.layout.resolve(name)) for name in self.free if name not in old.free}
        kept = Departure(new.changes, new.free, {}, mode).before(design, own, freed)
        return replace(kept, changes={**kept.changes, **own})

    def before(self, design: Point, changed: Iterable[str], free: Free | None = ()) -> Departure:
        """What stays of this one when more inputs are `changed` and `free`. It frees those too, but changes no more."""
        layout = design.model.layout
        ranges = _ranges(layout, free) if isinstance(free, Mapping) else {}
        names = tuple(free) if isinstance(free, Mapping) else names_of(free)
        if not self.changes and not self.free:
            return Departure({}, names, ranges, self.mode)
        resolve = layout.resolve
        now_set, now_free = set(map(resolve, changed)), set(map(resolve, names))
        held = {name: value for name, value in self.changes.items() if name not in now_set | now_free}
        specifications = self.base(design).specifications
        inputs = {*specifications.held(layout), *(a.name for c in specifications.controls for a in c.actuators)}
        kept = [name for name in self.free if resolve(name) not in now_set]
        added = [name for name in names if resolve(name) in inputs or resolve(name) not in self.changes]
        ranges = {name: span for name, span in self.ranges.items() if name not in now_set | now_free} | ranges
        return Departure(held, tuple(dict.fromkeys([*kept, *added])), ranges, self.mode)


def checked_range(pair: Any, unit: str, name: str) -> Range:
    if not isinstance(pair, tuple | list) or len(pair) != 2:
        raise SpecificationError(f"The range of {name} is {pair!r}. Give (low, high), with None for an open end.")
    low, high = (
        end if bound is None or bound == end else to_plant_units(bound, unit, f"A bound of {name}")
        for bound, end in zip(pair, (-math.inf, math.inf), strict=True)
    )
    if low > high:
        raise SpecificationError(f"The bounds of {name} are {low:g} and {high:g}. Give the low one first.")
    return low, high


def _ranges(layout: Layout, free: Mapping[str, Any]) -> dict[str, Range]:
    pairs = {layout.resolve(name): pair for name, pair in free.items() if isinstance(pair, tuple | list)}
    ranges = {name: checked_range(pair, layout.variables[name].unit, name) for name, pair in pairs.items()}
    return {name: span for name, span in ranges.items() if span != ANY}
