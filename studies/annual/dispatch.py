"""Who delivers the heat in each hour: the plant, the store or the peak boilers. Heat is in kW, and a step is 1 h."""

from __future__ import annotations

import math
import time
from dataclasses import dataclass

import numpy as np

from ...core.progress import progress
from ...core.wording import worded
from ..milp.programme import Programme, TimeLimitError


@dataclass(frozen=True)
class Store:
    """It starts empty, and only the plant charges it."""

    capacity: float = 0.0  # kWh
    keeps: float = 1.0  # share of its content, from one hour to the next
    rate: float = math.inf  # kW, in or out


@dataclass(frozen=True, eq=False)
class Task:
    """In each hour the plant stands, or delivers from `low` to `high`. Where `high` is zero, it stands."""

    demand: np.ndarray
    low: np.ndarray
    high: np.ndarray
    store: Store

    @property
    def most(self) -> np.ndarray:
        """The most heat that has somewhere to go; zero where that is less than the plant's minimum."""
        most = np.minimum(self.high, self.demand + min(self.store.capacity, self.store.rate))
        return np.where(most >= self.low, most, 0.0)


@dataclass(frozen=True, eq=False)
class Plan:
    heat: np.ndarray
    flow: np.ndarray  # into the store; negative out of it
    level: np.ndarray  # kWh at the hour's end


def by_rule(task: Task, price: np.ndarray, first_hour: int = 0) -> Plan:
    """The rule of Kalina and Świerzewski (2019), Eqs. 28 to 31. Each day's mean demand chooses its mode.

    Above the plant's range it runs as high as it can. Within it, the day's heat is made in the dearest hours. Below
    it, the plant runs at its minimum until the store is full, and stands until it is empty. In every mode the store
    comes before the boilers.
    """
    store, hours = task.store, len(task.demand)

    def by_day(values: np.ndarray) -> np.ndarray:
        return np.pad(values, (first_hour, -(first_hour + hours) % 24)).reshape(-1, 24)

    def by_hour(values: np.ndarray) -> list[float]:
        return list(np.broadcast_to(values, demand.shape).ravel()[first_hour : first_hour + hours].tolist())

    demand, most = by_day(task.demand), by_day(task.most)
    low = np.minimum(by_day(task.low), most)
    mean = demand.sum(1, keepdims=True) / by_day(np.ones(hours)).sum(1, keepdims=True)
    above, below = mean >= by_day(task.high).max(1, keepdims=True), mean < low.max(1, keepdims=True)
    planned, aim = _dearest_hours_first(demand, low, most, by_day(price), store)

    rows, level, heat = [], 0.0, 0.0
    for wanted, least, top, is_above, is_below, plan, aimed in zip(
        *map(by_hour, (demand, low, most, above, below, planned, aim)), strict=True
    ):
        level *= store.keeps
        stored, top = min(level, store.rate), min(top, wanted + store.capacity - level)
        if is_above:
            wish = top
        elif is_below:
            wish = least if heat else 0.0
        else:  # the hours between the limits make up for losses, and for any other departure from the plan
            wish = max(wanted + aimed - level, least) if least < plan < top else plan
        wish = max(wish, wanted - stored)
        heat = min(max(wish, least), top) if wish > 0 and top >= least else 0.0
        flow = max(heat - wanted, -stored)
        level = min(level + flow, store.capacity)
        rows.append((heat, flow, level))
    return Plan(*np.array(rows).T)


def _dearest_hours_first(
    demand: np.ndarray, low: np.ndarray, high: np.ndarray, price: np.ndarray, store: Store
) -> tuple[np.ndarray, np.ndarray]:
    """The heat and the store's level, a row for each day. The store is half full at each midnight (Eq. 13).

    From the dearest hour down, each gets all that still fits, between the emptiest that the store can be before it
    and the fullest that it may be after it. For one store without losses, that maximises Eq. 31.
    """
    heat, days, full = np.clip(demand - store.rate, low, high), np.arange(len(demand)), store.capacity
    emptiest, fullest = np.full((2, 25, len(demand)), full / 2)

    def follow() -> None:
        surplus = (heat - demand).T
        for hour in range(24):
            emptiest[hour + 1] = np.clip(emptiest[hour] + surplus[hour], 0, full)
            fullest[23 - hour] = np.clip(fullest[24 - hour] - surplus[23 - hour], 0, full)

    for hour in np.argsort(-price, axis=1, kind="stable").T:
        follow()
        fits = demand[days, hour] + fullest[hour + 1, days] - emptiest[hour, days]
        heat[days, hour] = np.clip(fits, heat[days, hour], high[days, hour])
    follow()
    return heat, emptiest[1:].T


@dataclass(frozen=True, eq=False)
class Costs:
    """An hour of the plant costs `at_low` at its minimum and `at_most` at `Task.most`, and is linear between them."""

    at_low: np.ndarray
    at_most: np.ndarray
    boiler: np.ndarray  # of a kWh


@dataclass(frozen=True)
class SearchLimits:
    horizon: int  # hours
    gap: float  # of what the plant saves against the boilers alone
    time_limit: float  # seconds, for all the plans


def optimal(task: Task, costs: Costs, search: SearchLimits) -> Plan:
    """Plan the cheapest schedule up to the horizon, keep its first two thirds, and plan again."""
    hours, deadline = len(task.demand), time.monotonic() + search.time_limit
    horizon = search.horizon if task.store.capacity else hours  # with no store, no hour depends on another
    parts: list[np.ndarray] = []
    start, level = 0, 0.0
    with progress(hours, "hours") as advance:
        while start < hours:
            kept = hours - start if start + horizon >= hours else math.ceil(2 * horizon / 3)
            try:
                plan = _cheapest(
                    task, costs, slice(start, start + horizon), level, search.gap, deadline - time.monotonic()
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
            parts.append(plan[:kept])
            start, level = start + kept, plan[kept - 1, 2]
            advance(kept)
    return Plan(*np.concatenate(parts).T)


def _cheapest(task: Task, costs: Costs, window: slice, start: float, gap: float, time_limit: float) -> np.ndarray:
    """A row of heat, flow and level for each hour of the window."""
    store, demand, most = task.store, task.demand[window], task.most[window]
    low, hours = np.minimum(task.low[window], most), len(demand)
    programme, first = Programme("The optimal dispatch"), np.arange(hours) == 0
    running, extra = programme.variables(hours, high=most > 0, integer=True), programme.variables(hours, high=1)
    flow = programme.variables(hours, low=-np.minimum(demand, store.rate), high=store.rate)
    level = programme.variables(hours, high=store.capacity)
    heat, before = low * running + (most - low) * extra, store.keeps * (level.roll(1) * ~first + start * first)
    programme.require(extra <= running, level == before + flow, heat - flow <= demand)
    # These follow from the above, but not in the relaxation: a running plant must store what the network cannot take.
    surplus = np.maximum(low - demand, 0) * running
    programme.require(before + surplus <= store.capacity, level >= surplus)
    at_low, at_most = costs.at_low[window], costs.at_most[window]
    cost = at_low * running + (at_most - at_low) * extra - costs.boiler[window] * (heat - flow)
    best = programme.minimize(cost, time_limit=time_limit, gap=gap)
    return _within_bounds(store, start, demand, best[heat] * best[running], best[flow])


def _within_bounds(store: Store, level: float, demand: np.ndarray, heats: np.ndarray, flows: np.ndarray) -> np.ndarray:
    """HiGHS meets its constraints to a tolerance. This makes the balances and the store's bounds exact."""
    rows = []
    for wanted, heat, flow in zip(demand.tolist(), heats.tolist(), flows.tolist(), strict=True):
        level *= store.keeps
        flow = min(max(flow, heat - wanted, -level), store.capacity - level, store.rate)
        level = min(level + flow, store.capacity)
        rows.append((min(heat, wanted + flow), flow, level))
    return np.array(rows)
