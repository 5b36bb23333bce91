"""The dispatch at least cost, as a mixed-integer programme."""

from __future__ import annotations

import math
import time
from collections.abc import Sequence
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
    `between` are further heats with their costs, at which the line bends wherever they lie below it.
    The ways of one of the `blends` may be mixed within an hour, which spares the search a choice among them.
    """

    at_low: np.ndarray
    at_most: np.ndarray
    boiler: np.ndarray  # of a kWh
    between: Sequence[tuple[np.ndarray, np.ndarray]] = ()
    blends: Sequence[Sequence[int]] = ()


@dataclass(frozen=True)
class SearchLimits:
    horizon: int  # hours
    gap: float  # of what the plant saves against the boilers alone
    time_limit: float  # seconds, for all the plans


def horizon_of(task: Task, search: SearchLimits, starts: Starts) -> int:
    """With no store, the whole year is quickly solved. Starts are planned only for all hours at once."""
    return search.horizon if task.store.capacity and not starts.matter else len(task.demand)


def optimal(task: Task, costs: Costs, search: SearchLimits, starts: Starts | None = None) -> Plan:
    """Plan the cheapest schedule up to the horizon, keep its first two thirds, and plan again."""
    hours, deadline, starts = len(task.demand), time.monotonic() + search.time_limit, starts or Starts()
    horizon = horizon_of(task, search, starts)
    step = math.ceil(2 * horizon / 3)
    rows = np.empty((0, 4))
    with progress(hours, "hours") as advance:
        while (start := len(rows)) < hours:
            window, left = slice(start, start + horizon), deadline - time.monotonic()
            try:
                plan = _cheapest(
                    task, costs, starts, window, rows[-1, 2] if start else 0.0, SearchLimits(horizon, search.gap, left)
                )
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
    task: Task, costs: Costs, starts: Starts, window: slice, stored: float, search: SearchLimits
) -> np.ndarray:
    """A row of heat, flow, level and way for each hour of the window, which starts with `stored` in the store."""
    store, demand = task.store, task.demand[window]
    low, most, fits, at_low, at_most = (
        np.atleast_2d(values)[:, window] for values in (task.low, task.most, task.fits, costs.at_low, costs.at_most)
    )
    possible = fits & np.isfinite(at_low + at_most)
    low, most, at_low, at_most = (np.where(possible, values, 0.0) for values in (low, most, at_low, at_most))
    hours = len(demand)
    programme, first = Programme("The optimal dispatch"), np.arange(hours) == 0
    # A way runs at its least heat, and moves from there towards its most and towards each point between.
    points = [(most, at_most), *((heat[:, window], cost[:, window]) for heat, cost in costs.between)]
    rise, dearer = np.array([(heat - low, cost - at_low) for heat, cost in points]).swapaxes(0, 1)
    useful = possible & (dearer * rise[0] < dearer[0] * rise)
    useful[0] = True
    rise, dearer = np.where(useful, rise, 0), np.where(useful, dearer, 0)
    blended = np.isin(np.arange(len(low)), [way for blend in costs.blends for way in blend])
    chosen = programme.variables(low.shape, high=possible, integer=~blended[:, None])
    programme.require(*(chosen[list(blend)].sum(0) == programme.binaries(hours) for blend in costs.blends))
    towards = programme.variables(rise.shape, high=useful)
    flow = programme.variables(hours, low=-np.minimum(demand, store.rate), high=store.rate)
    level = programme.variables(hours, high=store.capacity)
    heats, before = low * chosen + (rise * towards).sum(0), store.keeps * (level.roll(1) * ~first + stored * first)
    heat, running = heats.sum(0), chosen.sum(0)
    programme.require(towards.sum(0) <= chosen, level == before + flow, heat - flow <= demand)
    # These follow from the above, but not in the relaxation: a running plant must store what the network cannot take.
    surplus = (np.maximum(low - demand, 0) * chosen).sum(0)
    programme.require(before + surplus <= store.capacity, level >= surplus)
    if len(low) > 1:
        programme.require(running <= 1)
    cost = (at_low * chosen + (dearer * towards).sum(0)).sum(0) - costs.boiler[window] * (heat - flow)
    if starts.matter:
        cost += starts.cost * _starts(programme, running, starts)
    best = programme.minimize(cost, time_limit=search.time_limit, gap=search.gap)
    on = best[running] > 0.5
    way = np.where(on, best[chosen].argmax(0), STANDS)
    given = np.where(blended[:, None], best[heats] * (on & blended[way]), best[heats] * best[chosen]).sum(0)
    return np.c_[_within_bounds(store, stored, demand, given, best[flow]), way]


def _starts(programme: Programme, running: Linear, starts: Starts) -> Linear:
    """Whether each hour is a start. A start among the last `up` hours keeps the plant on, and a stop keeps it off.

    With those two inequalities, the relaxation of a plant without a store is already whole.
    """
    hour = np.arange(running.shape[0])
    follows = hour > 0
    start, stop = (programme.variables(len(hour), high=follows) for _ in range(2))
    programme.require(start - stop == (running - running.roll(1)) * follows)
    for change, length, state in ((start, starts.up, running), (stop, starts.down, 1 - running)):
        # How many such changes lie in the last `length` hours: each hour adds its own, and forgets the oldest.
        recent, oldest = programme.variables(len(hour), high=1), change.roll(length) * (hour >= length)
        programme.require(recent == recent.roll(1) * follows + change - oldest, recent <= state)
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
