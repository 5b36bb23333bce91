"""Say why a solve failed: a physical cause, and how far the plant can go."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from itertools import chain
from typing import Any

import numpy as np

from ...core.errors import ConvergenceError, PropertyRangeError, SpecificationError, StodolaError, UnattainableError
from ...solver.function import Function
from ...solver.structure.blocks import Block
from ...solver.system import Outcome
from ...units.parts.inside import (
    is_source,
    ports_of,
)
from ..building.names import is_public
from ..compiling.model import Model
from .diagnosis import listed

_LARGEST_SVD = 1500
_NOISE = 1e-14  # in the margin of a branch that has no flow
_NEAR = 3  # strides like the last one


def failure(model: Model, outcome: Outcome, changes: Mapping[str, tuple[float, float]] | None = None) -> StodolaError:
    """The error for a solve that failed. `changes` holds each changed input's values at design and as asked."""
    error = _failure(model, outcome, changes)
    if not (changes or error.bad_input):
        error.args = (" ".join([str(error), *_boiling_supplies(model, outcome.values)]),)
    return error


def _boiling_supplies(model: Model, values: np.ndarray) -> Iterator[str]:
    """Water that is meant to enter as a liquid, and is steam, makes a plant fail far from the cause."""
    layout, given = model.layout, dict(model.setup.constants) | {n: values[model.slots[n]] for n in model.setup.inputs}
    for name, stream in layout.streams.items():
        fluid, p, T = layout.fluids[name], given.get(f"{name}.p"), given.get(f"{name}.T")
        taker = ports_of(layout.units[stream.target.unit])[stream.target.port].kind
        enters = is_source(layout.units[stream.source.unit]) and taker.phase != "vapour"
        if enters and fluid.name == "Water" and p and T and 0.01 < p < 220 and T > fluid.T_sat(p):
            yield f"'{name}' enters as steam, at {p:.5g} bar and {T:.5g} °C. If it should not, mend that first."


def _failure(model: Model, outcome: Outcome, changes: Mapping[str, tuple[float, float]] | None) -> StodolaError:
    progress = ""
    if outcome.reached is not None and changes:
        reached = outcome.reached
        there = listed(f"{name} = {start + reached * (end - start):.5g}" for name, (start, end) in changes.items())
        asked = listed(f"{name} = {round(end, 7):.6g}" for name, (_, end) in changes.items())
        progress = f"From the design point to {asked}, solutions end {100 * reached:.3g} % of the way, at {there}. "
    if outcome.condition is not None:
        check = model.conditions[outcome.condition]
        error: StodolaError = check.item.error(
            progress + ("Just beyond, " if progress else "") + model.explain(check, outcome.values)
        )
        if isinstance(error, PropertyRangeError):
            error.bad_input = model.system.margins[outcome.condition].reads <= model.structure.given
        return error
    if outcome.trail is not None and (outcome.reached or 0) > 0 and not outcome.refusal:
        return UnattainableError(progress + what_ends(model, outcome))
    if outcome.refusal or outcome.block is None:
        return outcome.refusal or ConvergenceError(
            f"{progress}The solution does not settle on the fluids' exact properties. Solve without exact=True, or "
            "move the states away from the edge of their range."
        )
    if outcome.singular:
        return _singular(model, outcome.block, outcome.values, progress)
    equations = [model.trace.equations[i] for i in outcome.block.equations]
    if outcome.block.formula is not None:
        return ConvergenceError(
            f"{progress}{equations[0]} gives no value for {listed(_names(model, outcome.block.unknowns))}: it divides "
            "by zero, or leaves a function's range. Look there for a flow, a duty or a difference that is zero."
        )
    residuals = _linearised(model, outcome.block, outcome.values)[0]
    worst = [equations[i] for i in np.argsort(-np.nan_to_num(np.abs(residuals), nan=np.inf))[:3]]
    way_out = (
        "Stay short of that point, or free another input."
        if progress
        else f"They depend on {listed(_inputs(model, outcome.block), 12) or 'results found earlier'}. "
        "Check that those can be met together, or solve an easier case first by giving temperatures and pressures."
    )
    return ConvergenceError(
        f"{progress}No solution was found: in the nearest state, {listed(worst)} cannot be met. {way_out}"
    )


def _names(model: Model, slots: Iterable[int]) -> list[str]:
    names = [model.structure.tape.groups[slot][0].name for slot in slots]
    return [name if is_public(name) else f"{name.rpartition('.')[0]}.pinch" for name in names]


def _inputs(model: Model, block: Block) -> list[str]:
    slots = set().union(*(model.structure.residuals[i].reads for i in block.equations)) & model.structure.given
    return [name for slot in sorted(slots) if is_public(name := model.structure.tape.groups[slot][0].name)]


def _linearised(model: Model, block: Block, values: np.ndarray) -> tuple[np.ndarray, Any]:
    """A block's residuals and Jacobian, scaled as Newton scales them."""
    function = model.residual_function(block.equations)
    sizes = [max(abs(values[slot]), model.structure.tape.groups[slot][0].floor) for slot in block.unknowns]
    with np.errstate(all="ignore"):
        jacobian = function.jacobian(values)[:, block.unknowns].multiply(np.array(sizes)).tocsr()
        scale = abs(jacobian).sum(axis=1)
        scale = np.where(scale > 0, scale, 1.0)
        return function.on_tables(values[None, function.reads])[0][0] / scale, jacobian.multiply(1 / scale[:, None])


def _singular(model: Model, block: Block, values: np.ndarray, progress: str) -> StodolaError:
    equations, unknowns = block.equations, block.unknowns
    if len(equations) <= _LARGEST_SVD:
        left, _, right = np.linalg.svd(np.nan_to_num(_linearised(model, block, values)[1].toarray()))
        equations = [i for i, weight in zip(equations, left[:, -1], strict=True) if abs(weight) > 1e-6]
        unknowns = [slot for slot, weight in zip(unknowns, right[-1], strict=True) if abs(weight) > 1e-6]
    given = listed(_inputs(model, Block(equations, unknowns, None)), 12)
    return SpecificationError(
        f"{progress}The specifications are of the right number, but do not determine "
        f"{listed(_names(model, unknowns), 12)}: "
        f"the equations {listed((model.trace.equations[i] for i in equations), 12)} are dependent. "
        f"Give one of those quantities in place of {f'one of {given}' if given else 'another'}."
    )


def what_ends(model: Model, outcome: Outcome) -> str:
    """Why a continuation found no solution beyond its last one."""
    if outcome.condition is not None:
        return f"Just beyond, {model.explain(model.conditions[outcome.condition], outcome.values)}"
    assert outcome.trail is not None
    last, before = outcome.trail
    return next(
        chain(_at_the_critical_point(model, last), _at_a_limit(model, last, before), _runaway(model, last, before))
    )


def _at_the_critical_point(model: Model, values: np.ndarray) -> Iterator[str]:
    """A superheat or a vapour fraction loses its meaning there."""
    for name, stream in model.trace.streams.items():
        slot, limits = model.slots.get(f"{name}.p"), stream.fluid.saturation_range
        if stream.on_saturation and limits and slot is not None and values[slot] > 0.98 * limits[1]:
            yield f"There, '{name}' has reached the critical pressure of {stream.fluid.name}, {limits[1]:.4g} bar."


def _at_a_limit(model: Model, last: np.ndarray, before: np.ndarray) -> Iterator[str]:
    """The equations may lose their solution just as a flow or a pressure drop vanishes, before a check can object."""
    margins = Function(model.structure.tape.groups, [check.item.margin for check in model.conditions])
    now, earlier = margins.on_tables(np.array([last, before])[:, margins.reads])[0]
    with np.errstate(all="ignore"):
        strides_left = np.where((earlier > now + _NOISE) & (now > 0), now / (earlier - now), np.inf)
    if strides_left.min(initial=np.inf) < _NEAR:
        first = int(np.argmax(strides_left <= 1.5 * strides_left.min()))
        beyond = last + (strides_left[first] + 1) * (last - before)
        yield f"Just beyond, {model.explain(model.conditions[first], beyond)}"


def _runaway(model: Model, last: np.ndarray, before: np.ndarray) -> Iterator[str]:
    """At a fold, the state that the plant can no longer hold changes fastest."""
    variables, groups = model.layout.variables, model.structure.tape.groups
    moves = np.nan_to_num(last - before) / np.maximum(abs(np.nan_to_num(last)), [group[0].floor for group in groups])
    names = {}
    for slot, group in enumerate(groups):
        flows_or_pressures = [s.name for s in group if s.name in variables and s.name.endswith((".m", ".p"))]
        if flows_or_pressures and slot not in model.structure.given and moves[slot]:
            names[slot] = min(flows_or_pressures, key=lambda name: name.count("."))
    if not names:
        yield "Beyond that the plant has no steady state. Stay short of that point."
        return
    slot = max(names, key=lambda slot: abs(moves[slot]))
    yield (
        f"There {names[slot]} has {'risen' if moves[slot] > 0 else 'fallen'} to {last[slot]:.5g} "
        f"{variables[names[slot]].unit}, and beyond that the plant has no steady state. Stay short of that point."
    )
