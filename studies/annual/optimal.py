"""The dispatch at least cost, as a mixed-integer programme."""

from __future__ import annotations

import math
import time
from dataclasses import dataclass

import numpy as np

from ...core.progress import progress
from ...core.wording import worded
from ..milp.programme import Linear, Programme, TimeLimitError
from .dispatch import STANDS, Plan, Starts, Store, Task


@dataclass(frozen=True, eq=False)
class Costs:
    """An hour of the plant costs `at_low` at its minimum and `at_most` at `Task.most`, and is linear between them.

    Like the task, they may have a row for each way to run. They are NaN where the plant cannot run in that way.
    """

    at_low: np.ndarray
    at_most: np.ndarray
    boiler: np.ndarray  # of a kWh


@dataclass(frozen=True)
class SearchLimits:
    horizon: int  # hours
    gap: float  # of what the plant saves against the boilers alone
    time_limit: float  # seconds, for all the plans


def optimal(task: Task, costs: Costs, search: SearchLimits, starts: Starts | None = None) -> Plan:
    """Plan the cheapest schedule up to the horizon, keep its first two thirds, and plan again."""
    hours, deadline, starts = len(task.demand), time.monotonic() + search.time_limit, starts or Starts()
    horizon = search.horizon if task.store.capacity else hours  # with no store, the whole year is quickly solved
    step = math.ceil(2 * horizon / 3)
    horizon = max(horizon, step + starts.up - 1)  # a start that is kept must be seen through
    rows = np.empty((0, 4))
    with progress(hours, "hours") as advance:
        while (start := len(rows)) < hours:
            window, left = slice(start, start + horizon), deadline - time.monotonic()
            try:
                plan = _cheapest(task, costs, starts, window, rows, SearchLimits(horizon, search.gap, left))
            except TimeLimitError as error:
                gap = f"a gap of {100 * error.gap:.3g} %" if math.isfinite(error.gap) else "no known gap"
                raise TimeLimitError(
                    f"The optimal dispatch reached its time limit of {search.time_limit:g} s without a proved optimum. "
                    f"It had planned {start:,} of {hours:,} hours, and the next plan has {gap}. "
                    "Allow a wider gap with a shorter horizon, such as 0.02 and 24, or raise "
                    f"{worded('time_limit', command='--time-limit')}.",
                    error.gap,
                ) from None
            rows = np.concatenate([rows, plan if window.stop >= hours else plan[:step]])
            advance(len(rows) - start)
    heat, flow, level, way = rows.T
    return Plan(heat, flow, level, way.astype(int))


def _cheapest(
    task: Task, costs: Costs, starts: Starts, window: slice, past: np.ndarray, search: SearchLimits
) -> np.ndarray:
    """A row of heat, flow, level and way for each hour of the window, as `past` has them for the hours before it."""
    store, demand = task.store, task.demand[window]
    low, most, fits, at_low, at_most = (
        np.atleast_2d(values)[:, window] for values in (task.low, task.most, task.fits, costs.at_low, costs.at_most)
    )
    possible = fits & np.isfinite(at_low + at_most)
    low, most, at_low, at_most = (np.where(possible, values, 0.0) for values in (low, most, at_low, at_most))
    hours, stored = len(demand), past[-1, 2] if len(past) else 0.0
    programme, first = Programme("The optimal dispatch"), np.arange(hours) == 0
    chosen, extra = programme.variables(low.shape, high=possible, integer=True), programme.variables(low.shape, high=1)
    flow = programme.variables(hours, low=-np.minimum(demand, store.rate), high=store.rate)
    level = programme.variables(hours, high=store.capacity)
    heats, before = low * chosen + (most - low) * extra, store.keeps * (level.roll(1) * ~first + stored * first)
    heat, running = heats.sum(0), chosen.sum(0)
    programme.require(extra <= chosen, level == before + flow, heat - flow <= demand)
    # These follow from the above, but not in the relaxation: a running plant must store what the network cannot take.
    surplus = (np.maximum(low - demand, 0) * chosen).sum(0)
    programme.require(before + surplus <= store.capacity, level >= surplus)
    if len(low) > 1:
        programme.require(running <= 1)
    cost = (at_low * chosen + (at_most - at_low) * extra).sum(0) - costs.boiler[window] * (heat - flow)
    if starts.matter:
        cost += starts.cost * _starts(programme, running, starts, past[:, 3] != STANDS)
    best = programme.minimize(cost, time_limit=search.time_limit, gap=search.gap)
    way = np.where(best[running] > 0, best[chosen].argmax(0), STANDS)
    return np.c_[_within_bounds(store, stored, demand, (best[heats] * best[chosen]).sum(0), best[flow]), way]


def _starts(programme: Programme, running: Linear, starts: Starts, ran: np.ndarray) -> Linear:
    """Whether each hour is a start. A start among the last `up` hours keeps the plant on, and a stop keeps it off.

    With those two inequalities, the relaxation of a plant without a store is already whole.
    """
    hour = np.arange(running.shape[0])
    first, follows = hour == 0, (hour > 0) | (len(ran) > 0)
    start, stop = (programme.variables(len(hour), high=follows) for _ in range(2))
    before = running.roll(1) * ~first + ran[-1:].sum() * first
    programme.require(start - stop == (running - before) * follows)
    changed = np.diff(ran.astype(int), prepend=ran[:1])
    for change, earlier, length, state in (
        (start, changed > 0, starts.up, running),
        (stop, changed < 0, starts.down, 1 - running),
    ):
        # How many such changes lie in the last `length` hours: each hour adds its own, and forgets the oldest.
        recent, history = programme.variables(len(hour), high=1), np.r_[np.zeros(length), earlier][-length:]
        oldest = change.roll(length) * (hour >= length) + np.r_[history, np.zeros(len(hour))][hour]
        programme.require(recent == recent.roll(1) * ~first + history.sum() * first + change - oldest, recent <= state)
    return start


def _within_bounds(store: Store, level: float, demand: np.ndarray, heats: np.ndarray, flows: np.ndarray) -> np.ndarray:
    """HiGHS meets its constraints to a tolerance. This makes the balances and the store's bounds exact."""
    rows = []
    for wanted, heat, flow in zip(demand.tolist(), heats.tolist(), flows.tolist(), strict=True):
        level *= store.keeps
        flow = min(max(flow, heat - wanted, -level), store.capacity - level, store.rate)
        level = min(level + flow, store.capacity)
        rows.append((min(heat, wanted + flow), flow, level))
    return np.array(rows)
