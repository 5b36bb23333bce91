"""Say which specifications are too many or too few, in the user's own names, and what to do next."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace

from ...core.errors import SpecificationError
from ...core.wording import freeing, worded
from ...solver.structure.blocks import Overdetermined, Underdetermined
from ...units.parts.inside import (
    is_source,
)
from ...units.parts.quantities import Parameter, Sized
from ..building.names import is_public
from ..compiling.controls import MOVE
from ..compiling.model import Model
from ..compiling.trace import FORMULA

_MOST_NAMES = 40


def listed(names: Iterable[object], most: int = _MOST_NAMES) -> str:
    unique = list(dict.fromkeys(map(str, names)))
    return ", ".join(unique[:most]) + (f" and {len(unique) - most} more" if len(unique) > most else "")


def _count(number: int) -> str:
    return "one specification" if number == 1 else f"{number} specifications"


def require_well_posed(model: Model, defaulted: frozenset[str], changed: Sequence[str] = ()) -> None:
    """Raise unless every unknown has an equation of its own. `changed` are the inputs of an off-design call."""
    if model.well_posed:
        return
    # Defaults are simplified away in a model, so they are put back to see whether they take part.
    inputs = (*model.setup.inputs, *(name for name, _ in model.setup.constants))
    full = Model(model.layout, replace(model.setup, inputs=inputs, constants=()))
    model = model if full.well_posed else full
    faults = [_too_many(model, part, defaulted, changed) for part in model.structure.overdetermined]
    faults += [_too_few(model, part) for part in model.structure.underdetermined]
    raise SpecificationError("\n".join(faults[:10]))


def _too_many(model: Model, part: Overdetermined, defaulted: frozenset[str], changed: Sequence[str]) -> str:
    equations = [model.trace.equations[i] for i in part.equations]
    names = [s.name for s in part.given if is_public(s.name) and s.name not in model.layout.limits]
    names += [f"{e.owner}.{e.label.removeprefix('curve of ')}" for e in equations if e.label.startswith("curve of ")]
    names += [e.label.removeprefix(MOVE) for e in equations if e.label.startswith(MOVE)]
    formulas = [f"the formula {e.owner!r}" for e in equations if e.label == FORMULA]
    if not names and not formulas:
        return (
            f"These equations determine the same things twice: {listed(equations)}. Check the connections between them."
        )
    variables = model.layout.variables
    sized = [name for name in names if model.setup.off_design and isinstance(variables[name], Sized)]
    typed = [name for name in names if name not in defaulted and name not in sized]
    typed.sort(key=lambda name: (name not in changed, isinstance(variables[name], Parameter)))
    parts = [listed([*typed, *formulas])] if typed or formulas else []
    parts += [f"the sizes {listed(sized, 8)}"] if sized else []
    parts += [
        f"the defaults {listed(sorted(defaults, key=lambda n: n.rpartition('.')[0] not in model.layout.units), 8)}"
        for defaults in [[n for n in names if n in defaulted]]
        if defaults
    ]
    some = "one" if part.excess == 1 else part.excess
    if model.setup.off_design:
        in_free = worded("in free=[...]", command="with --free (for a curve, under free in [load_curve])")
        design = worded("Design(...)", file="{ design = ... }")
        way_out = f"Name {some} of them {in_free}, or mark as {design} what holds only at the design point."
        if likely := [name for name in typed if name not in changed and _is_inner_state(model, name)]:
            way_out += f" Look first at {listed(likely, 8)}."
    else:
        way_out = f"Remove {some} of them; setting a value to {freeing()} also takes away a default."
    where = "Off-design there is" if model.setup.off_design else "There is"
    return f"{where} {_count(part.excess)} too many. In conflict: {'; '.join(parts)}. {way_out}"


def _is_inner_state(model: Model, name: str) -> bool:
    """Neither a unit's parameter, nor a state with which a stream enters the plant."""
    stream = model.layout.streams.get(name.rpartition(".")[0])
    enters = stream is not None and is_source(model.layout.units[stream.source.unit])
    return not (enters or isinstance(model.layout.variables[name], Parameter))


def _too_few(model: Model, part: Underdetermined) -> str:
    variables, specified = model.layout.variables, model.trace.specified
    names = [symbol.name for symbol in part.unknowns if is_public(symbol.name) and symbol.name not in specified]
    names = [name for name in names if model.setup.off_design or not isinstance(variables[name], Sized)]
    for i, name in enumerate(names):
        owner, _, quantity = name.rpartition(".")
        if quantity == "h" and owner in model.layout.streams and f"{owner}.T" not in specified:
            names[i] = f"{owner}.T"

    def usual_first(name: str) -> tuple[bool, bool, bool]:
        owner = name.rpartition(".")[0]
        stream = model.layout.streams.get(owner)
        return not isinstance(variables[name], Parameter), stream is None, bool(stream and owner == str(stream.source))

    some = "one" if part.missing == 1 else part.missing
    where, verb = ("Off-design there is", "Free less, or give") if model.setup.off_design else ("There is", "Give")
    instead = (
        " A stream's h, x, superheat or subcooling serves as well as its T."
        if (any(n.endswith(".T") for n in names))
        else ""
    )
    return (
        f"{where} {_count(part.missing)} too few. {verb} {some} of: {listed(sorted(names, key=usual_first))}.{instead}"
    )
