"""The dispatch by rule."""

from __future__ import annotations

import numpy as np

from .dispatch import STANDS, Plan, Store, Task

_TIE = 1e-9  # of the plant's capacity: heats this close are equal, so that rounding decides nothing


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

    rows, level, heat, tie = [], 0.0, 0.0, _TIE * task.high.max()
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
            wish = max(wanted + aimed - level, least) if least + tie < plan < top - tie else plan
        wish = max(wish, wanted - stored)
        heat = min(max(wish, least), top) if wish > tie and top >= least else 0.0
        flow = max(heat - wanted, -stored)
        level = min(level + flow, store.capacity)
        rows.append((heat, flow, level))
    heats, flows, levels = np.array(rows).T
    return Plan(heats, flows, levels, np.where(heats > 0, 0, STANDS))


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
