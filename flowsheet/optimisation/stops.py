"""What the envelope and the best way to run both ask of an operating range, and their words for what stops them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np

from ...core.errors import InfeasibleError, SpecificationError
from ..solving.failures import failure
from .climb import Aim, Climber, Tag
from .operating import FAR, OperatingRange, Probe
from .trials import Limit

NO_SOLUTION = "no solution"
"""What binds where the plant's solutions end, and none of its checks says why."""

_TRIES = 6  # to find a way to run the plant, if no sample is one


def surveyed(
    space: OperatingRange, held: Sequence[float], results: Sequence[str], extra: Sequence[float] = ()
) -> OperatingRange:
    """With these values of the inputs that are not varied. Raises an error if nothing has a solution there."""
    space.survey(held, extra)
    if space.samples:
        return space
    problem, target = space.problem, space.problem.traced(np.array([*space.box.start, *held]))
    outcome = space.model.system.on_branch(problem.anchor, problem.inputs, target)
    if outcome.solved:
        raise SpecificationError(f"{', '.join(results)} or a constraint has no value here. Choose one that has.")
    raise InfeasibleError(
        f"No point that was tried within vary has a solution. At {space.described(0 * space.low)}: "
        f"{failure(space.model, outcome)}"
    )


def way_to_run(climber: Climber) -> Probe:
    """Any point that keeps all limits. The design point need not."""
    space = climber.space

    def shortfall(state: Probe) -> float:
        return float(np.minimum(-state.margins / space.sizes, 10)[space.broken(state)].sum())

    samples, misses = sorted(space.samples, key=shortfall), []
    if not space.broken(samples[0]).any():
        return samples[0]
    nothing = np.zeros(len(samples[0].results))
    for start in samples[:_TRIES]:
        if summit := climber.climb(Aim(nothing, nothing[None][:0], np.zeros(0)), start):
            return summit.state
        misses += [start, climber.closest or start]
    closest, first = min(misses, key=shortfall), len(space.limits)
    broken = np.flatnonzero(space.broken(closest))
    margins = {space.limits[row]: closest.margins[row] for row in broken[broken < first]}
    missed = [f"{limit.missed_by(margin)}." for limit, margin in margins.items()]
    for row in broken[broken >= first][:1]:
        missed.append(space.model.explain(space.model.conditions[row - first], closest.vector))
    raise InfeasibleError(
        f"No point within vary keeps all limits. The closest has {space.described(closest.at)}. "
        f"There {' '.join(missed)} Loosen the limits, or widen vary."
    )


def require_closed(space: OperatingRange, states: Iterable[Probe], otherwise: str) -> None:
    for state in states:
        for name, at in zip(space.box.names, state.at, strict=True):
            if abs(at) > 0.999 * FAR:
                side = "upper" if at > 0 else "lower"
                raise SpecificationError(f"{otherwise}: no limit stops {name}. Give its {side} bound.")


def limits_named(space: OperatingRange, tags: Iterable[Tag]) -> list[Limit]:
    """The inputs first, and each name once. A check of the plant has no bound, and goes by its unit or stream."""
    box, limits = space.box, []
    for kind, number in sorted(tags, key=lambda tag: ({"margin": 1, "wall": 2}.get(tag[0], 0), tag[1])):
        if kind == "wall":
            limits.append(Limit(0, NO_SOLUTION, []))
        elif kind != "margin":
            bound = float((box.high if kind == "high" else box.low)[number])
            limits.append(Limit(0, box.names[number], [], bound, kind == "high"))
        elif number < len(space.limits):
            limits.append(space.limits[number])
        else:
            limits.append(Limit(0, space.model.conditions[number - len(space.limits)].owner or "plant", []))
    return list({limit.name: limit for limit in limits}.values())
