"""The operating point that lies furthest in one direction of the results: scipy's SLSQP, within limits and walls."""

from __future__ import annotations

import itertools
import math
import warnings
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...solver.kernel.layout import CHECK_TOLERANCE
from .operating import OperatingRange, Probe
from .steps import FLAT, INSIDE_FENCE, BlockedError, Fences, Steps, StoppedError
from .walls import Wall, wall_between

_ON = 1e-7  # a point this near to a limit lies on it
_INSIDE_LIMIT, _INSIDE_CHECK = 1e-10, 1e-8  # how far inside the search aims, so that it ends inside
_ON_LINE = 3e-7
_ROUNDS = 24
_SMOOTH = 12  # trials; a search that takes more has met a switch
_MOST_FENCES, _SWITCH_IS_NEAR = 2, 0.05
_WALL_IS_NEAR = 2e-3

Tag = tuple[str, int]
"""A limit: "low" or "high" with the number of an input, "margin" with that of a margin, or "wall"."""


@dataclass(frozen=True)
class Aim:
    """Make `direction @ results` largest, while `across @ results == levels`. All are scaled to about 1.

    The inputs stay within `reach` of where the search starts.
    """

    direction: np.ndarray
    across: np.ndarray
    levels: np.ndarray
    reach: float = math.inf

    def height(self, state: Probe) -> float:
        return float(self.direction @ state.results)

    def merit(self, summit: Summit) -> float:
        """A point on a switch keeps a hair's breadth from it, which is not held against it."""
        return self.height(summit.state) + (10 * INSIDE_FENCE if summit.switches else 0)

    def misses(self, state: Probe) -> np.ndarray:
        return np.asarray(self.across @ state.results - self.levels)


@dataclass(frozen=True, eq=False)
class Summit:
    """Of the limits that it `lies_on`, it is `held_by` those that keep it from going further.

    It is `sharp` if no result can change while it stays on them.
    """

    state: Probe
    lies_on: frozenset[Tag]
    held_by: frozenset[Tag]
    sharp: bool
    walls: Sequence[Wall]
    switches: Sequence[int]


class Climber:
    """Of the plant's many checks, it heeds those that have been seen to fail.

    A `thorough` one looks for a switch beside every point that it finds, and not only when a search is slow.
    """

    def __init__(self, space: OperatingRange, thorough: bool = False) -> None:
        self.space, self._thorough = space, thorough
        self._heeded = np.arange(len(space.sizes)) < len(space.limits)
        self._on_switches: dict[Probe, Sequence[int]] = {}
        self._trail: list[Probe] = []
        self.closest: Probe | None = None
        """The end of the last search, whether or not it kept the limits."""

    def climb(self, aim: Aim, start: Probe, walls: Sequence[Wall] = ()) -> Summit | None:
        """A search that starts on a switch, or stumbles over one, is made on each side of it."""
        summit, settled = self._on_each_side(aim, start, walls, self._on_switches.get(start, ()))
        if self._thorough or len(self._trail) > _SMOOTH or not settled:
            near, closest = summit.state if summit else self._trail[-1], self.closest
            if crossed := self._crossed(near):
                found, sure = self._on_each_side(aim, near, summit.walls if summit else walls, crossed)
                if found and (summit is None or aim.merit(found) > aim.merit(summit) - _ON):
                    summit, settled = found, sure or settled
            self.closest = closest
        # A check's margin may jump, or say nothing until it fails. If that defeats the search, checks are walls.
        sound = start if summit is None else summit.state
        if not settled and self._heeded[len(self.space.limits) :].any() and not self.space.breaks_a_check(sound):
            summit = self._climb(aim, sound, list(walls), {}, strict=True)[0] or summit
        if summit and summit.switches:
            self._on_switches[summit.state] = summit.switches
        return summit

    def _on_each_side(
        self, aim: Aim, start: Probe, walls: Sequence[Wall], switches: Sequence[int]
    ) -> tuple[Summit | None, bool]:
        found = [
            self._climb(aim, start, list(walls), dict(zip(switches, signs, strict=True)), strict=False)
            for signs in itertools.product((1.0, -1.0), repeat=len(switches))
        ]
        return max(found, key=lambda pair: aim.height(pair[0].state) if pair[0] else -math.inf)

    def _crossed(self, near: Probe) -> list[int]:
        """The switches that this point lies on, or lies near and that the last trials crossed."""
        values, slopes = self.space.switches(near)
        signs = np.array([self.space.switches(state)[0] for state in self._trail[-2 * _SMOOTH :]])
        steepness = np.linalg.norm(slopes, axis=1)
        passed = (signs.max(axis=0) > 1e-9) & (signs.min(axis=0) < -1e-9)
        crossed = np.flatnonzero((passed | (abs(values) < _WALL_IS_NEAR * steepness)) & (steepness > 1e-6))
        distances = abs(values[crossed]) / steepness[crossed]
        chosen: list[int] = []
        for row in crossed[distances.argsort()][: (distances < _SWITCH_IS_NEAR).sum()].tolist():
            if all(abs(slopes[row] @ slopes[other]) < 0.9999 * steepness[row] * steepness[other] for other in chosen):
                chosen.append(row)
        return chosen[:_MOST_FENCES]

    def _climb(
        self, aim: Aim, state: Probe, walls: list[Wall], fences: Fences, strict: bool
    ) -> tuple[Summit | None, bool]:
        """The best point that was met, and whether the search settled there."""
        space, best, doubts = self.space, None, 0
        for _ in range(_ROUNDS):
            heeded, trials = self._heeded.sum(), Steps(space, state, self._heeded, fences, strict)
            self._trail = trials.trail
            try:
                state, settled = self._run(aim, trials, walls, fences, strict)
            except StoppedError as stopped:
                state, settled = trials.last, stopped.settled
            except BlockedError as blocked:
                wall = wall_between(space, blocked.start, blocked.target, strict)
                walls += [wall] if wall else []
                state = (wall and space.solve(wall.last.at + 1e-4 * wall.normal, wall.last)) or blocked.start
                continue
            self.closest = state = self._onto_bounds(state)
            broken = space.broken(state)
            if (unheeded := broken & ~self._heeded).any():
                self._heeded[unheeded.argmax()] = True  # the first is the cause
            kept = not broken.any() and abs(aim.misses(state)).max(initial=0) < _ON_LINE
            gain = aim.height(state) - aim.height(best.state) if best else math.inf
            if kept and gain > (-1e-3 if walls else 0):  # a wall that was found anew may lie a little further in
                best = self._summit(aim, state, walls, fences)
            if self._heeded.sum() > heeded or self._moved_walls(state, walls, strict):
                continue
            if kept and (settled or gain < 1e-9):
                return best, True
            doubts += 1
            if doubts > (1 if fences or len(trials.trail) > _SMOOTH else 2):
                break
        return best, False

    def _onto_bounds(self, state: Probe) -> Probe:
        """A check may end where a bound does, and the search aims a little inside checks."""
        space = self.space
        at = np.where(
            state.at - space.low < _ON, space.low, np.where(space.high - state.at < _ON, space.high, state.at)
        )
        moved = space.solve(at, state) if abs(at - state.at).max() > 1e-10 else None
        return moved if moved and not space.broken(moved).any() else state

    def _moved_walls(self, state: Probe, walls: list[Wall], strict: bool) -> bool:
        """A plane stands for its wall only near where it was found. Look again for those that stop this point."""
        stale = [w for w in walls if w.margin(state.at) < _ON and math.dist(w.last.at, state.at) > _WALL_IS_NEAR]
        for wall in stale:
            walls.remove(wall)
        if stale and (found := wall_between(self.space, state, state.at - 0.05 * stale[-1].normal, strict)):
            walls.append(found)
        return bool(stale)

    def _run(self, aim: Aim, trials: Steps, walls: Sequence[Wall], fences: Fences, strict: bool) -> tuple[Probe, bool]:
        from scipy.optimize import minimize

        space, start, results = self.space, trials.last, len(trials.last.results)
        rows = np.flatnonzero(self._heeded[: len(space.limits)] if strict else self._heeded)
        is_check = rows >= len(space.limits)
        pinned: np.ndarray = np.fromiter(map(self._is_pinned, rows.tolist()), bool)
        once = pinned & np.array([row < len(space.limits) and space.limits[row].is_high for row in rows], dtype=bool)
        steepness = np.linalg.norm(start.slopes[results + rows], axis=1)
        sizes = np.maximum(steepness, 0.1 * space.sizes[rows])
        inside = np.where(is_check, _INSIDE_CHECK * steepness - 0.1 * CHECK_TOLERANCE, _INSIDE_LIMIT * steepness)
        inside[pinned] = 0
        normals = np.array([wall.normal for wall in walls]).reshape(-1, len(start.at))

        def margins(at: np.ndarray) -> np.ndarray:
            return np.asarray((trials(at).margins[rows] - inside) / sizes)

        def slopes(at: np.ndarray) -> np.ndarray:
            return np.asarray(trials(at).slopes[results + rows] / sizes[:, None])

        constraints = [
            {
                "type": "eq",
                "fun": lambda at: np.concatenate([aim.misses(trials(at)), margins(at)[once]]),
                "jac": lambda at: np.vstack([aim.across @ trials(at).slopes[:results], slopes(at)[once]]),
            },
            {
                "type": "ineq",
                "fun": lambda at: np.concatenate([margins(at)[~pinned], [wall.margin(at) for wall in walls]]),
                "jac": lambda at: np.vstack([slopes(at)[~pinned], normals]),
            },
        ]
        if fences:
            fenced = list(fences)
            scales = np.array([*fences.values()]) / np.maximum(
                np.linalg.norm(space.switches(start)[1][fenced], axis=1), 1e-6
            )
            constraints.append(
                {
                    "type": "ineq",
                    "fun": lambda at: scales * space.switches(trials(at))[0][fenced] - INSIDE_FENCE,
                    "jac": lambda at: scales[:, None] * space.switches(trials(at))[1][fenced],
                }
            )
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Values in x were outside bounds")
            found = minimize(
                lambda at: aim.height(start) - aim.height(trials(at)) + trials.penalty(at),
                start.at,
                jac=lambda at: -aim.direction @ trials(at).slopes[:results],
                method="SLSQP",
                bounds=np.clip(start.at[:, None] + [-aim.reach, aim.reach], space.low[:, None], space.high[:, None]),
                constraints=constraints,
                options={"ftol": 1e-10, "maxiter": 25},
            )
        trials(found.x)
        return trials.last, bool(found.success and math.dist(found.x, trials.last.at) < _ON)

    def _is_pinned(self, row: int) -> bool:
        """Whether this margin is to one of two equal bounds."""
        limits = self.space.limits
        return row < len(limits) and any(
            (other.name, other.bound, not other.is_high) == (limits[row].name, limits[row].bound, limits[row].is_high)
            for other in limits
        )

    def _summit(self, aim: Aim, state: Probe, walls: Sequence[Wall], fences: Fences) -> Summit:
        from scipy.optimize import nnls

        touched = [wall for wall in walls if wall.margin(state.at) < _ON]
        switches, slopes = self._switches_at(state, fences), state.slopes[: len(state.results)]
        normals = self._limits_at(state, touched, list(switches.values()))
        if not normals:
            return Summit(state, frozenset(), frozenset(), False, [], list(switches))
        columns = np.array(list(normals.values())).T
        across = np.array([*aim.across @ slopes, *switches.values()]).reshape(-1, len(state.at)).T
        pull = aim.direction @ slopes
        forces = nnls(np.hstack([columns, across, -across]), -pull)[0][: len(normals)]
        held = frozenset(tag for tag, force in zip(normals, forces, strict=True) if force > FLAT * 0.1)
        loose = slopes.T - columns @ np.linalg.lstsq(columns, slopes.T, rcond=1e-4)[0]
        sharp = bool((np.linalg.norm(loose, axis=0) <= FLAT * np.linalg.norm(slopes, axis=1)).all())
        return Summit(state, frozenset(normals), held, sharp, touched, list(switches))

    def _switches_at(self, state: Probe, fences: Fences) -> dict[int, np.ndarray]:
        """With their normals. A switch can hold a point too, but is no limit."""
        if not fences:
            return {}
        values, slopes = self.space.switches(state)
        lengths = np.linalg.norm(slopes, axis=1)
        return {i: slopes[i] / lengths[i] for i in fences if abs(values[i]) < 3 * INSIDE_FENCE * lengths[i]}

    def _limits_at(self, state: Probe, walls: Sequence[Wall], switches: Sequence[np.ndarray]) -> dict[Tag, np.ndarray]:
        """With their inward normals. A check that only repeats another limit, or a switch, is left out."""
        space, axes = self.space, np.eye(len(state.at))
        normals: dict[Tag, np.ndarray] = {("low", int(i)): axes[i] for i in np.flatnonzero(state.at - space.low < _ON)}
        normals |= {("high", int(i)): -axes[i] for i in np.flatnonzero(space.high - state.at < _ON)}
        others: list[tuple[Tag, np.ndarray]] = []
        for row in np.flatnonzero(self._heeded).tolist():
            slope = state.slopes[len(state.results) + row]
            steepness = float(np.linalg.norm(slope))
            repeats = row >= len(space.limits) and any(abs(slope @ n) > 0.999 * steepness for n in switches)
            if not repeats and steepness > FLAT * space.sizes[row] and state.margins[row] < _ON * steepness:
                others.append((("margin", row), slope / steepness))
        others += [(("wall", 0) if wall.check is None else ("margin", wall.check), wall.normal) for wall in walls]
        for tag, normal in others:
            if all(normal @ known < 1 - 1e-6 for known in normals.values()):
                normals.setdefault(tag, normal)
        return normals
