"""Say why a plant cannot be solved, in the user's own names, and what to do next."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...core.errors import ConvergenceError, PropertyRangeError, SpecificationError, StodolaError
from ...core.wording import freeing, worded
from ...solver.structure.blocks import Block, Overdetermined, Underdetermined
from ...solver.system import Outcome
from ...units.parts.inside import (
    is_source,
    ports_of,
)
from ...units.parts.quantities import Parameter, Sized
from ..building.names import is_public
from ..compiling.model import Model

_MOST_NAMES = 40
_LARGEST_SVD = 1500


def _listed(names: Iterable[object], most: int = _MOST_NAMES) -> str:
    unique = list(dict.fromkeys(map(str, names)))
    return ", ".join(unique[:most]) + (f" and {len(unique) - most} more" if len(unique) > most else "")


def _count(number: int) -> str:
    return "one specification" if number == 1 else f"{number} specifications"


def require_well_posed(model: Model, defaulted: frozenset[str], changed: Sequence[str] = ()) -> None:
    """Raise unless every unknown has an equation of its own. `changed` are the inputs of an off-design call."""
    if model.well_posed:
        return
    # Defaults are simplified away in a model, so they are put back to see whether they take part.
    inputs = (*model.mode.inputs, *(name for name, _ in model.mode.constants))
    full = Model(model.layout, replace(model.mode, inputs=inputs, constants=()))
    model = model if full.well_posed else full
    faults = [_too_many(model, part, defaulted, changed) for part in model.structure.overdetermined]
    faults += [_too_few(model, part) for part in model.structure.underdetermined]
    raise SpecificationError("\n".join(faults[:10]))


def _too_many(model: Model, part: Overdetermined, defaulted: frozenset[str], changed: Sequence[str]) -> str:
    equations = [model.trace.equations[i] for i in part.equations]
    names = [symbol.name for symbol in part.given if is_public(symbol.name)]
    names += [f"{e.owner}.{e.label.removeprefix('curve of ')}" for e in equations if e.label.startswith("curve of ")]
    if not names:
        return (
            f"These equations determine the same things twice: {_listed(equations)}. Check the connections "
            "between them."
        )
    variables = model.layout.variables
    sized = [name for name in names if model.mode.off_design and isinstance(variables[name], Sized)]
    typed = [name for name in names if name not in defaulted and name not in sized]
    typed.sort(key=lambda name: (name not in changed, isinstance(variables[name], Parameter)))
    parts = [_listed(typed)] if typed else []
    parts += [f"the sizes {_listed(sized, 8)}"] if sized else []
    parts += [
        f"the defaults {_listed(sorted(defaults, key=lambda n: n.rpartition('.')[0] not in model.layout.units), 8)}"
        for defaults in [[n for n in names if n in defaulted]]
        if defaults
    ]
    some = "one" if part.excess == 1 else part.excess
    if model.mode.off_design:
        in_free = worded("in free=[...]", command="with --free (for a curve, under free in [load_curve])")
        design = worded("Design(...)", file="{ design = ... }")
        way_out = f"Name {some} of them {in_free}, or mark as {design} what holds only at the design point."
        if likely := [name for name in typed if name not in changed and _is_inner_state(model, name)]:
            way_out += f" Look first at {_listed(likely, 8)}."
    else:
        way_out = f"Remove {some} of them; setting a value to {freeing()} also takes away a default."
    where = "Off-design there is" if model.mode.off_design else "There is"
    return f"{where} {_count(part.excess)} too many. In conflict: {'; '.join(parts)}. {way_out}"


def _is_inner_state(model: Model, name: str) -> bool:
    """Neither a unit's parameter, nor a state with which a stream enters the plant."""
    stream = model.layout.streams.get(name.rpartition(".")[0])
    enters = stream is not None and is_source(model.layout.units[stream.source.unit])
    return not (enters or isinstance(model.layout.variables[name], Parameter))


def _too_few(model: Model, part: Underdetermined) -> str:
    variables, specified = model.layout.variables, model.trace.specified
    names = [symbol.name for symbol in part.unknowns if is_public(symbol.name) and symbol.name not in specified]
    names = [name for name in names if model.mode.off_design or not isinstance(variables[name], Sized)]
    for i, name in enumerate(names):
        owner, _, quantity = name.rpartition(".")
        if quantity == "h" and owner in model.layout.streams and f"{owner}.T" not in specified:
            names[i] = f"{owner}.T"

    def usual_first(name: str) -> tuple[bool, bool, bool]:
        owner = name.rpartition(".")[0]
        stream = model.layout.streams.get(owner)
        return not isinstance(variables[name], Parameter), stream is None, bool(stream and owner == str(stream.source))

    some = "one" if part.missing == 1 else part.missing
    where, verb = ("Off-design there is", "Free less, or give") if model.mode.off_design else ("There is", "Give")
    instead = (
        " A stream's h, x, superheat or subcooling serves as well as its T."
        if (any(n.endswith(".T") for n in names))
        else ""
    )
    return (
        f"{where} {_count(part.missing)} too few. {verb} {some} of: {_listed(sorted(names, key=usual_first))}.{instead}"
    )


def failure(model: Model, outcome: Outcome, changes: Mapping[str, tuple[float, float]] | None = None) -> StodolaError:
    """The error for a solve that failed. `changes` holds each changed input's values at design and as asked."""
    error = _failure(model, outcome, changes)
    if not (changes or error.bad_input):
        error.args = (" ".join([str(error), *_boiling_supplies(model, outcome.values)]),)
    if isinstance(error, ConvergenceError) and outcome.reached is not None:
        error.args = (" ".join([str(error), *_at_the_critical_point(model, outcome.values)]),)
    return error


def _at_the_critical_point(model: Model, values: np.ndarray) -> Iterator[str]:
    """A pressure that slides up to it ends a continuation: a superheat or a vapour fraction then loses its meaning."""
    for name, stream in model.trace.streams.items():
        slot, limits = model.slots.get(f"{name}.p"), stream.fluid.saturation_range
        if stream.on_saturation and limits and slot is not None and values[slot] > 0.98 * limits[1]:
            yield f"There, '{name}' has reached the critical pressure of {stream.fluid.name}, {limits[1]:.4g} bar."


def _boiling_supplies(model: Model, values: np.ndarray) -> Iterator[str]:
    """Water that is meant to enter as a liquid, and is steam, makes a plant fail far from the cause."""
    layout, given = model.layout, dict(model.mode.constants) | {n: values[model.slots[n]] for n in model.mode.inputs}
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
        there = _listed(f"{name} = {start + reached * (end - start):.5g}" for name, (start, end) in changes.items())
        asked = _listed(f"{name} = {end:.6g}" for name, (_, end) in changes.items())
        progress = f"From the design point to {asked}, solutions end {100 * reached:.3g} % of the way, at {there}. "
    if outcome.condition is not None:
        check = model.conditions[outcome.condition]
        error: StodolaError = check.item.error(
            progress + ("Just beyond, " if progress else "") + model.explain(check, outcome.values)
        )
        if isinstance(error, PropertyRangeError):
            error.bad_input = model.system.margins[outcome.condition].reads <= model.structure.given
        return error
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
            f"{progress}{equations[0]} gives no value for {_listed(_names(model, outcome.block.unknowns))}: it divides "
            "by zero, or leaves a function's range. Look there for a flow, a duty or a difference that is zero."
        )
    residuals = _linearised(model, outcome.block, outcome.values)[0]
    worst = [equations[i] for i in np.argsort(-np.nan_to_num(np.abs(residuals), nan=np.inf))[:3]]
    way_out = (
        "Stay short of that point, or free another input."
        if progress
        else f"They depend on {_listed(_inputs(model, outcome.block), 12) or 'results found earlier'}. "
        "Check that those can be met together, or solve an easier case first by giving temperatures and pressures."
    )
    return ConvergenceError(
        f"{progress}No solution was found for {_listed(_names(model, outcome.block.unknowns), 6)}. "
        f"The equations furthest from holding are {_listed(worst)}. {way_out}"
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
    given = _listed(_inputs(model, Block(equations, unknowns, None)), 12)
    return SpecificationError(
        f"{progress}The specifications are of the right number, but do not determine "
        f"{_listed(_names(model, unknowns), 12)}: "
        f"the equations {_listed((model.trace.equations[i] for i in equations), 12)} are dependent. "
        f"Give one of those quantities in place of {f'one of {given}' if given else 'another'}."
    )
