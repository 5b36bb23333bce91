"""A long dispatch with a store and with starts that matter, by dynamic programming over the store's level.

A mixed-integer programme takes many minutes here: its relaxation runs a fraction of the plant, and pays no start.
"""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from ...core.progress import progress
from .dispatch import STANDS, Plan, Starts, Task
from .optimal import Costs

LEVELS = 65  # of the store, between which the cost to come is interpolated
_HEATS = 9  # along each way's line
_NEVER = 1e30  # a cost, which unlike infinity can be interpolated
_MOST_KEPT = 10_000_000  # costs to come; beyond that, they are worked out twice


class _Hours:
    """The cost to come has a row for each state: running, then standing, each by the hours for which it still must."""

    def __init__(self, task: Task, costs: Costs, starts: Starts) -> None:
        low, most, fits, at_low, at_most = map(
            np.atleast_2d, (task.low, task.most, task.fits, costs.at_low, costs.at_most)
        )
        to_demand = np.clip((task.demand - low) / np.where(most > low, most - low, 1), 0, 1)
        line = [
            (low + x * (most - low), at_low + x * (at_most - at_low)) for x in (to_demand, *np.linspace(0, 1, _HEATS))
        ]
        points = [*line, *costs.between]
        self._heats = np.concatenate([heat for heat, _ in points]).T
        self._costs = np.concatenate([np.where(fits, cost, np.nan) for _, cost in points]).T
        self._ways = np.tile(np.arange(len(low)), len(points))
        self._task, self._boiler, self._starts = task, costs.boiler, starts
        self._grid = np.linspace(0, task.store.capacity, LEVELS)

    def _choices(self, hour: int, levels: np.ndarray, to_come: np.ndarray) -> tuple[np.ndarray, ...]:
        """From each level, for standing and for each heat: the way, heat, flow, and the costs by the next state."""
        store, demand, up = self._task.store, self._task.demand[hour], self._starts.up
        possible = np.isfinite(self._costs[hour])
        heat, own = np.append(0, self._heats[hour, possible])[:, None], np.append(0, self._costs[hour, possible])
        kept = store.keeps * levels
        flow = np.maximum(heat - demand, -np.minimum(kept, store.rate))  # the store comes before the boilers
        place = (kept + flow) * ((LEVELS - 1) / store.capacity)
        cost = own[:, None] - self._boiler[hour] * (heat - flow) + _NEVER * (place > LEVELS - 1 + 1e-9)
        below = np.minimum(place.astype(int), LEVELS - 2)
        share = np.minimum(place - below, 1)

        def ahead(rows: np.ndarray, choices: slice) -> np.ndarray:
            i, x = below[choices], share[choices]
            return np.asarray(cost[choices] + (1 - x) * rows.take(i, 1) + x * rows.take(i + 1, 1))

        ways = np.append(STANDS, self._ways[possible])
        return ways, heat, flow, ahead(to_come[:up], slice(1, None)), ahead(to_come[up:], slice(1))

    def before(self, hour: int, to_come: np.ndarray) -> np.ndarray:
        *_, running, standing = self._choices(hour, self._grid, to_come)
        on, off = running.min(1, initial=_NEVER), standing[:, 0]
        free_on, free_off = np.minimum(on[0], off[-1]), np.minimum(off[0], self._starts.cost + on[-1])
        return np.minimum(np.vstack([free_on, on[:-1], free_off, off[:-1]]), _NEVER)

    def best(self, hour: int, state: int, level: float, to_come: np.ndarray) -> tuple[int, float, float, int]:
        """The next state, and the heat, the flow and the way that lead to it."""
        ways, heat, flow, running, standing = self._choices(hour, np.array([level]), to_come)
        up, down, start = self._starts.up, self._starts.down, self._starts.cost
        if hour == 0:
            moves = {0: 0.0, up: 0.0}
        else:
            moves = {0: {0: 0.0, up + down - 1: 0.0}, up: {up: 0.0, up - 1: start}}.get(state, {state - 1: 0.0})
        least = np.append(running.min((1, 2), initial=np.inf), standing[:, 0, 0])
        state = min(moves, key=lambda to: least[to] + moves[to])
        choice = 1 + int(running[state].argmin()) if state < up else 0
        return state, float(heat[choice, 0]), float(flow[choice, 0]), int(ways[choice])


def committed(task: Task, costs: Costs, starts: Starts) -> Plan:
    """The costs to come are found from the last hour back. The plan then follows them forward, with exact balances."""
    hours, store, states = _Hours(task, costs, starts), task.store, starts.up + starts.down
    count = len(task.demand)
    blocks = list(pairwise([*range(0, count, max(_MOST_KEPT // (states * LEVELS), 100)), count]))

    def backwards(first: int, end: int, last: np.ndarray) -> list[np.ndarray]:
        to_come = [last]
        for hour in reversed(range(first, end)):
            to_come.append(hours.before(hour, to_come[-1]))
        return to_come[::-1]

    at_the_end = {count: np.zeros((states, LEVELS))}
    rows, state, level = [], 0, 0.0
    with progress(count, "hours") as advance:
        for first, end in reversed(blocks[1:]):
            at_the_end[first] = backwards(first, end, at_the_end[end])[0]
        for first, end in blocks:
            for hour, to_come in enumerate(backwards(first, end, at_the_end[end])[1:], first):
                state, heat, flow, way = hours.best(hour, state, level, to_come)
                level = min(store.keeps * level + flow, store.capacity)
                rows.append((heat, flow, level, way))
                advance(1)
    heats, flows, levels, ways = np.array(rows).T
    return Plan(heats, flows, levels, ways.astype(int))
