"""Where a plant's solutions end, with no margin that tells beforehand. Nearby, such a wall is taken as a plane."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .operating import OperatingRange, Probe

_FINE = 1e-6  # how closely a wall is found
_ASIDE = 2e-3  # the distance between the points that give its direction
_CLEAR = 2e-5  # is kept from it
_NEAR = 1e-3  # a check that is this close to its end is the cause of the wall


@dataclass(frozen=True, eq=False)
class Wall:
    """`last` is the last solution before it, and `normal` points inwards. `check` is the margin that ends there."""

    last: Probe
    normal: np.ndarray
    check: int | None

    def margin(self, at: np.ndarray) -> float:
        return float(self.normal @ (at - self.last.at)) - _CLEAR


def last_before(space: OperatingRange, start: Probe, target: np.ndarray, strict: bool) -> Probe | None:
    """The last solution on the way to `target`, or None if that is reached. If `strict`, checks end the way too."""
    way = target - start.at
    last, reached, stride, shortest = start, 0.0, 0.5, _FINE / max(float(np.linalg.norm(way)), _FINE)
    while stride >= shortest:
        share = min(reached + stride, 1.0)
        state = space.solve(start.at + share * way, last, sloped=False)
        if state is None or (strict and space.breaks_a_check(state)):
            stride = (share - reached) / 2
        elif share == 1:
            return None
        else:
            last, reached = state, share
    return last


def wall_between(space: OperatingRange, start: Probe, target: np.ndarray, strict: bool) -> Wall | None:
    if (last := last_before(space, start, target, strict)) is None:
        return None
    sound = [state.at for state in space.samples if not space.breaks_a_check(state)] or [start.at]
    for inside in (np.mean(sound, axis=0), 2 * start.at - target):
        outward = (last.at - inside) / max(float(np.linalg.norm(last.at - inside)), _FINE)
        if (normal := _normal(space, last, outward, strict)) is not None:
            break
    else:
        normal = -outward
    return Wall(last, normal, _cause(space, last, normal))


def _normal(space: OperatingRange, last: Probe, outward: np.ndarray, strict: bool) -> np.ndarray | None:
    """From where the wall is met beside this point. Parallel rays meet it after lengths that differ linearly."""
    count, back = len(outward), 10 * _ASIDE
    free = np.flatnonzero(space.low < space.high)
    chords = []
    for axis in np.delete(free, abs(outward[free]).argmax()):
        aside = -np.copysign(_ASIDE, outward[axis]) * np.eye(count)[axis]
        foot = last.at + aside - back * outward
        if last_before(space, last, foot, strict) or not (start := space.solve(foot, last, sloped=False)):
            return None
        if (hit := last_before(space, start, foot + 2 * back * outward, strict)) is None:
            return None
        chords.append(hit.at - last.at)
    normal = np.zeros(count)
    normal[free] = np.linalg.lstsq(np.array([*chords, outward])[:, free], -np.eye(len(free))[-1])[0]
    return normal / np.linalg.norm(normal)


def _cause(space: OperatingRange, last: Probe, normal: np.ndarray) -> int | None:
    """The check that fails just beyond; or one that is about to, as when the equations end where a flow does."""
    first = len(space.limits)
    beyond = space.solve(last.at - _CLEAR * normal, last, sloped=False)
    if beyond and space.breaks_a_check(beyond):
        return first + int(space.broken(beyond)[first:].argmax())
    before = space.solve(last.at + _NEAR * normal, last, sloped=False)
    ending = ((before or last).margins > 2 * abs(last.margins) + 1e-6)[first:]
    return first + int(ending.argmax()) if ending.any() else None
