"""Which controls hold, and whether they act as they should."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from ...core.errors import StodolaError
from ..building.controls import BOUNDS, Control
from ..compiling.model import model_of
from .derivatives import Derivatives
from .point import Point

_AT_A_SWITCH = 0.02  # of demand
_NOTHING = 1e-9  # an effect, against the quantity's size over the actuator's
_MOST_TAKEOVERS = 500


def effects(point: Point) -> np.ndarray:
    """How far each control's quantity (row) moves the right way for each one's actuator, while none of them acts."""
    model, controls = point.model, point.model.setup.controls
    demands = [point.raw(control.demand) for control in controls]
    moving = [control.moving(demand) for control, demand in zip(controls, demands, strict=True)]
    key = (effects, *moving)
    if key not in model.derivatives:
        names = {control.name for control in controls}
        inputs = {*model.setup.inputs, *(a.name for control in controls for a in control.actuators)} - names
        by_hand = replace(
            model.setup,
            inputs=tuple(sorted(inputs)),
            constants=tuple(item for item in model.setup.constants if item[0] not in names),
            curves=tuple(item for item in model.setup.curves if item[0] not in names),
            controls=(),
        )
        frozen = model_of(model.layout, by_hand)
        quantities = [frozen.trace.expression(control.quantity) for control in controls]
        slopes = Derivatives(frozen, quantities, [frozen.slots[a.name] for a in moving]) if frozen.well_posed else None
        model.derivatives[key] = frozen, slopes
    frozen, slopes = model.derivatives[key]
    if slopes is None:
        return np.full((len(controls),) * 2, np.nan)
    ways = [BOUNDS[control.bound] / max(abs(point.raw(control.quantity)), 1e-3) for control in controls]
    moves = [np.sign(a.end - a.rest) * max(abs(point.raw(a.name)), abs(a.rest), 1e-3) for a in moving]
    return np.asarray(np.outer(ways, moves) * slopes(point.vector_for(frozen)))


def wrong_way(point: Point, among: Sequence[Control] | None = None) -> dict[str, str]:
    """The controls whose actuator makes things worse, each with its message."""
    controls, found = point.model.setup.controls, {}
    if not (controls if among is None else among):
        return {}
    try:
        own = np.diag(effects(point))
    except StodolaError:  # a state beyond a fluid's range
        return {}
    for control, effect in zip(controls, own, strict=True):
        if effect < -_NOTHING and (among is None or control in among):
            actuator = control.moving(point.raw(control.demand))
            moves = "rises" if actuator.end > actuator.rest else "falls"
            found[control.name] = (
                f"{control.name} acts the wrong way: as {actuator.name} {moves}, "
                f"{control.quantity} {'falls' if BOUNDS[control.bound] > 0 else 'rises'}. "
                "Swap the actuator's rest and end, or choose another."
            )
    return found


def acting(point: Point, margin: float = 0.0) -> list[Control]:
    return [control for control in point.model.setup.controls if point.raw(control.demand) > -margin]


def fights(point: Point, among: Sequence[Control]) -> Iterator[str]:
    """Two controls fight where each undoes more of the other's work than it does of its own."""
    if len(among) > 1:
        table, place = effects(point), {control: i for i, control in enumerate(point.model.setup.controls)}
        for a, b in combinations(among, 2):
            (own_a, on_a), (on_b, own_b) = table[np.ix_(*[[place[a], place[b]]] * 2)]
            if min(own_a, own_b) > _NOTHING and max(on_a, on_b) < 0 and on_a * on_b > (1 - 1e-6) * own_a * own_b:
                yield (
                    f"{a.name} and {b.name} fight: what one does, the other undoes, so both limits cannot hold. "
                    "Move the limits apart, or give one control another actuator."
                )


def why_stuck(point: Point) -> Iterator[str]:
    """At the last solution on a way: what is wrong with the controls that act there, or are about to."""
    about_to = acting(point, _AT_A_SWITCH)
    if not about_to:
        return
    yield from wrong_way(point, about_to).values()
    yield from fights(point, about_to)
    for control, effect in zip(point.model.setup.controls, np.diag(effects(point)), strict=True):
        if control in about_to and abs(effect) <= _NOTHING:
            actuator = control.moving(point.raw(control.demand)).name
            yield (
                f"{control.name} cannot hold: {actuator} does not move {control.quantity} here. "
                f"Choose another actuator, or give it an end so that the limit can give way."
            )


def takeovers(
    controls: Sequence[Control], demands: np.ndarray, inputs: dict[str, np.ndarray]
) -> list[dict[str, object]]:
    """Where a control changes its state or its actuator, between two rows of a sweep that differ in one input alone."""
    found: list[dict[str, object]] = []
    points = np.column_stack(list(inputs.values()))
    if len(points) < 2:
        return found
    varied = np.flatnonzero(np.ptp(np.nan_to_num(points), axis=0))
    on_a_line = len(varied) > 1 and _on_a_line(np.nan_to_num(points[:, varied]))
    for along in varied[:1] if on_a_line else varied:
        others = [] if on_a_line else [i for i in varied if i != along]
        order = np.lexsort(points[:, [along, *others]].T)
        joined = (np.diff(points[order][:, others], axis=0) == 0).all(axis=1)
        for control, demand in zip(controls, demands[order].T, strict=True):
            for switch in range(len(control.actuators) + (1 if np.isfinite(control.exhausted_from) else 0)):
                past = demand > switch
                crossed = joined & (past[1:] != past[:-1]) & np.isfinite(np.diff(demand))
                for i in np.flatnonzero(crossed)[: max(_MOST_TAKEOVERS - len(found), 0)]:
                    share = (switch - demand[i]) / (demand[i + 1] - demand[i])
                    at = points[order[i]] + share * (points[order[i + 1]] - points[order[i]])
                    runs_out = switch == len(control.actuators)
                    event = "runs out" if runs_out else f"{control.actuators[switch].name} takes over"
                    found.append(
                        {"control": control.name, "event": event, **dict(zip(inputs, at.tolist(), strict=True))}
                    )
    return found


def _on_a_line(points: np.ndarray) -> bool:
    shares = (points - points.min(axis=0)) / np.ptp(points, axis=0)
    return bool(np.allclose(np.minimum(abs(shares - shares[:, :1]), abs(1 - shares - shares[:, :1])), 0, atol=1e-9))
