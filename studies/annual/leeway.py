"""Where a plant may run: what the dispatch sets, which inputs give way, and the limits on them and on the results."""

from __future__ import annotations

import math
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from ...core.errors import SpecificationError
from ...core.wording import argument, worded
from ...flowsheet import Solution
from ...flowsheet.accounts.views import SolutionView
from ...flowsheet.compiling.specifications import sizes
from ...flowsheet.solving.departure import checked_range
from ...flowsheet.solving.modes import in_mode
from ..heat_following import consumers_of, freed_by_demand, freed_by_heat, is_input, minimum_load_of, takes_steam

Range = tuple[float, float]

_ANY_HEAT = (0.0, math.inf)
_PLAIN_LIMIT = re.compile(r"[^<>=]*?([<>])=?\s*(-?\s*[\d.]+(?:[eE][-+]?\d+)?)\s*")


@dataclass(frozen=True)
class Leeway:
    """The dispatch sets the quantity `heat`, if there is one, within `span`. `choices` more are then left to set.

    An input in `free` follows, unless it is itself set. `varied` are the ranges of inputs, and `limits` of results.
    Unless it `follows` the dispatch, the heat is whatever the choices give.
    """

    heat: str | None
    free: Sequence[str]
    span: Range = _ANY_HEAT
    choices: int = 0
    varied: Mapping[str, Range] = field(default_factory=dict)
    limits: Mapping[str, Range] = field(default_factory=dict)
    follows: bool = True
    mode: str | None = None

    @property
    def bounds(self) -> dict[str, Range]:
        return joint(self.varied, self.limits)


def _common(a: Range, b: Range) -> Range:
    return max(a[0], b[0]), min(a[1], b[1])


def ranges_of(design: Solution, given: Mapping[str, Any]) -> dict[str, Range]:
    layout = SolutionView(design).layout
    pairs = {layout.resolve(name): pair for name, pair in given.items()}
    return {name: checked_range(pair, layout.variables[name].unit, name) for name, pair in pairs.items()}


def required_ranges(design: Solution, mode: str | None = None) -> dict[str, Range]:
    """The plant's own requirements that bound one quantity by a number, as "tail.m >= 1.5" does."""
    view = SolutionView(design)
    found = []
    for _, formula in in_mode(view.design, mode).design.specifications.requirements:
        left = re.split("[<>]", formula.text)[0].strip().strip("'\"")
        if (plain := _PLAIN_LIMIT.fullmatch(formula.text)) and formula.names == [left]:
            name, end = view.layout.resolve(left), float(plain[2].replace(" ", ""))
            found.append({name: (end, math.inf) if plain[1] == ">" else (-math.inf, end)})
    return joint(*found)


def joint(*ranges: Mapping[str, Range]) -> dict[str, Range]:
    found: dict[str, Range] = {}
    for name, span in (item for given in ranges for item in given.items()):
        found[name] = _common(span, found.get(name, span))
    return found


def leeway_in(design: Solution, mode: str, leeway: Leeway, others: Iterable[str] = ()) -> Leeway:
    """What a mode leaves of it. Each input that the mode sets or frees takes a choice away, and the heat goes last."""
    changes, freed = in_mode(SolutionView(design).design, mode)[1:]
    for consumer in others:
        if not changes.keys().isdisjoint([f"{consumer}.heat", *freed_by_demand(design, consumer)]):
            raise SpecificationError(
                f"The mode '{mode}' sets what {consumer} takes, and so does its load. Leave one out."
            )
    left = leeway.choices + leeway.follows - len({*changes, *freed}.intersection(leeway.free))
    consumers = consumers_of(design)
    heats = [leeway.heat, *(f"{name}.heat" for name in consumers if len(consumers) == 1)]
    follows = leeway.follows and left > 0 and changes.keys().isdisjoint(heats)
    varied, limits = (
        {name: span for name, span in ranges.items() if name not in changes}
        for ranges in (leeway.varied, leeway.limits)
    )
    free = [name for name in leeway.free if name not in changes]
    return replace(
        leeway, free=free, choices=max(left - follows, 0), varied=varied, limits=limits, follows=follows, mode=mode
    )


def _inputs(design: Solution, varied: Iterable[str], but: Collection[str] = ()) -> list[str]:
    """The varied quantities, which must be inputs off-design, `but` for those that the load curve's inputs follow."""
    view = SolutionView(design)
    inputs = {*view.specifications.held(view.layout), *sizes(view.layout)}
    for name in set(varied) - inputs - set(but):
        raise SpecificationError(
            f"{name} is a result off-design, so it cannot be varied. Vary an input, and limit {name} with "
            f"{argument('subject_to')}."
        )
    return [name for name in varied if name in inputs]


def power_leeway(
    design: Solution,
    free: Sequence[str] | None,
    varied: Mapping[str, Range],
    limits: Mapping[str, Range],
    minimum_load: float | None,
    inputs: Collection[str],
) -> Leeway:
    """Of a plant that delivers no heat. It chooses its load on the load curve, unless the hour's `inputs` set that."""
    plant, resolve = design.plant, SolutionView(design).layout.resolve
    curve, varied = plant.load_curve, dict(varied)
    levers = [*_inputs(design, varied, [resolve(curve.quantity)] if curve else ()), *map(resolve, free or ())]
    if curve is None:
        if minimum_load is not None:
            raise SpecificationError(
                f"{plant.name} has no load curve, so it has no minimum load. Give it one, or the range of an input "
                f"with {argument('vary')}."
            )
        return Leeway(None, levers, (0, 0), len(varied), varied, limits, follows=False)
    quantity, followers = resolve(curve.quantity), list(map(resolve, curve.free if free is None else free))
    if varied.keys().isdisjoint(followers) and {*map(resolve, inputs)}.isdisjoint(followers):
        levers += [*followers, *([quantity] if is_input(plant, quantity) else [])]
        if quantity not in map(resolve, inputs):
            varied.setdefault(quantity, _on_curve(design, quantity, minimum_load))
    return Leeway(None, levers, (0, 0), len(varied), varied, limits, follows=False)


def _on_curve(design: Solution, quantity: str, minimum_load: float | None) -> Range:
    curve = design.plant.load_curve
    lowest = curve.minimum if curve and minimum_load is None else minimum_load
    low, high = sorted((max(lowest or 0, 1e-3) * design[quantity], design[quantity]))
    return low, high


def heat_leeway(
    design: Solution,
    heat: str,
    others: Sequence[str] = (),
    free: Sequence[str] | None = None,
    varied: Mapping[str, Range] | None = None,
    limits: Mapping[str, Range] | None = None,
    minimum_load: float | None = None,
) -> Leeway:
    """Of a plant whose `heat` is dispatched, while each of the consumers `others` takes what the hour asks."""
    plant, resolve, curve = design.plant, SolutionView(design).layout.resolve, design.plant.load_curve
    consumers, varied, limits = consumers_of(design), dict(varied or {}), dict(limits or {})
    same = {heat, f"{consumers[0]}.heat", "heat"} if len(consumers) == 1 else {heat}
    spans = [varied.pop(name) for name in sorted(same) if name in varied]
    own = [name for name in sorted(same - {"heat"}) if is_input(plant, name)]
    if (main := heat.removesuffix(".heat")) in consumers and takes_steam(design, f"{main}.inlet"):
        own = freed_by_demand(design, main)
    own += [name for consumer in others for name in freed_by_demand(design, consumer)]
    followers = list(map(resolve, free if free is not None else freed_by_heat(plant, curve) if curve else ()))
    levers = list(dict.fromkeys([*followers, *own, *_inputs(design, varied)]))
    if not levers and free is None and curve is None:
        way_out = worded(
            "Set its load curve, as plant.load_curve = LoadCurve('heat', free=['live.m'], minimum=0.4)",
            file="Add a [load_curve] table",
        )
        raise SpecificationError(
            f"{plant.name} does not say which input follows the load. {way_out}, or give {argument('free')}."
        )

    spare = len(levers) - 1 - len(others)
    by_curve = not spans and varied.keys().isdisjoint(followers) and not (curve is None and varied)
    if spare > len(varied) and not set(own) <= set(followers):  # as where the steam that gives no heat is condensed
        if curve is None or resolve(curve.quantity) in {*same, "heat", *varied}:
            raise SpecificationError(
                f"At a given heat, {plant.name} can still choose {followers[0]}. Give its range with "
                f"{argument('vary')}."
            )
        varied[resolve(curve.quantity)] = _on_curve(design, curve.quantity, minimum_load)
        by_curve, minimum_load = False, None

    span = _ANY_HEAT
    if by_curve:
        lowest = _minimum_load(design, minimum_load)
        if heat == "heat" or (curve and resolve(curve.quantity) == heat):
            lowest = curve.minimum if curve and heat != "heat" and minimum_load is None else lowest
            span = lowest * design[heat], design[heat]
        else:  # the load curve bounds the heat of all consumers together
            limits = joint(limits, {"heat": (lowest * design["heat"], design["heat"])})
    elif minimum_load is not None:
        span = minimum_load * design[heat], math.inf
    for other in [*spans, *(limits.pop(name) for name in sorted(same) if name in limits)]:
        span = _common(span, other)
    choices = max(min(spare, len(varied)), 0)
    is_ended = math.isfinite(span[1]) or limits or required_ranges(design) or len(varied) > choices
    if not is_ended:
        span = span[0], design[heat]
    if span[0] > span[1]:
        raise SpecificationError(
            f"The limits leave no heat: it must be at least {span[0]:,.0f} kW and at most {span[1]:,.0f} kW. Widen one."
        )
    if choices and heat == "heat" and own == [f"{name}.heat" for name in consumers] and own:
        heat = own[0]  # the same quantity, and with one freed input fewer
    return Leeway(heat, [*levers, *(["heat"] if is_input(plant, "heat") else [])], span, choices, varied, limits)


def _minimum_load(design: Solution, given: float | None) -> float:
    if given is not None:
        return given
    if (curve := design.plant.load_curve) is None:
        raise SpecificationError(
            f"The plant has no load curve, so give {worded('minimum_load', command='--minimum-load')}, such as 0.4, "
            f"or the ranges of its inputs with {argument('vary')}."
        )
    return minimum_load_of(design, curve)
