"""The two dispatches alone, against brute force."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stodola.studies.annual import commitment
from stodola.studies.annual.dispatch import Starts, Store, Task
from stodola.studies.annual.optimal import Costs, SearchLimits, optimal
from stodola.studies.annual.rule import by_rule

RANGES = ((0, 2), (2, 5))  # of heat, in each of two ways to run


def keeps(running, up, down):
    """Every stretch but the first and the last is long enough."""
    stretches = [(on, len(list(hours))) for on, hours in itertools.groupby(running)]
    return all(length >= (up if on else down) for on, length in stretches[1:-1])


def starts_of(running):
    return sum(now and not before for before, now in itertools.pairwise(running))


def random_task(seed, hours, capacity):
    random = np.random.default_rng(seed)
    fixed, slope = random.uniform(-2, 4, (2, hours)), random.uniform(-0.5, 1.5, (2, hours))
    fixed[:, random.random(hours) < 0.1] = np.nan  # an outage
    low, high = np.array(RANGES, dtype=float).T[..., None] * np.ones(hours)
    task = Task(random.integers(0, 6, hours) * 1.0, low, high, Store(capacity))
    return task, Costs(fixed + slope * low, fixed + slope * task.most, np.ones(hours)), fixed, slope


@pytest.mark.parametrize("seed", range(18))
def test_starts_and_minimum_times_match_brute_force(seed):
    hours, capacity, starts = 7, 3 * (seed % 2), Starts(1.5 * (seed % 3), 1 + seed % 4, 1 + seed // 6)
    task, costs, fixed, slope = random_task(seed, hours, capacity)

    def least_cost(running):
        cheapest = {0: starts.cost * starts_of(running)}  # by the store's level, for which whole numbers suffice
        for t, on in enumerate(running):
            choices = [(0, 0.0)]
            if on:
                ways = [(way, heat) for way, (low, high) in enumerate(RANGES) for heat in range(low, high + 1)]
                choices = [(q, fixed[w, t] + slope[w, t] * q) for w, q in ways if np.isfinite(fixed[w, t])]
            before, cheapest = cheapest, {}
            for (level, cost), (heat, own), after in itertools.product(before.items(), choices, range(capacity + 1)):
                if 0 <= (boiler := task.demand[t] + after - level - heat) <= task.demand[t]:
                    cheapest[after] = min(cheapest.get(after, np.inf), cost + own + boiler)
        return min(cheapest.values(), default=np.inf)

    schedules = [on for on in itertools.product((False, True), repeat=hours) if keeps(on, starts.up, starts.down)]
    plan = optimal(task, costs, SearchLimits(hours, 0, 10), starts)
    running, chosen = plan.way >= 0, (plan.way, np.arange(hours))
    cost = (fixed[chosen] + slope[chosen] * plan.heat)[running].sum() + (task.demand + plan.flow - plan.heat).sum()
    assert tuple(running) in schedules
    assert cost + starts.cost * starts_of(running) == pytest.approx(min(map(least_cost, schedules)))


@settings(max_examples=25)
@given(st.integers(0, 10**6), st.floats(0.1, 9), st.integers(1, 9), st.integers(1, 9))
def test_dynamic_programming_keeps_every_limit(seed, capacity, up, down):
    task, costs, fixed, _ = random_task(seed, 40, capacity)
    plan = commitment.committed(task, costs, Starts(0.3, up, down))
    assert keeps(plan.way >= 0, up, down)
    assert not (np.isnan(fixed[0]) & (plan.way >= 0)).any()
    assert np.allclose(plan.level, plan.flow.cumsum()) and 0 <= plan.level.min() <= plan.level.max() <= capacity


@given(st.lists(st.booleans(), min_size=1, max_size=12), st.integers(1, 4), st.integers(1, 4))
def test_a_schedule_is_judged_by_its_stretches(running, up, down):
    assert Starts(0, up, down).allow(np.array(running)) == keeps(running, up, down)


@pytest.mark.parametrize("capacity", [2.0, 9.0, 40.0])
def test_rounding_does_not_change_the_rule(capacity):
    random = np.random.default_rng(2)
    demand, price = random.uniform(1, 9, 8760), random.uniform(50, 300, 8760)

    def heat(rounding):
        low, high = np.full(8760, 3.0), np.full(8760, 10.0)
        return by_rule(Task(demand * rounding, low / rounding, high, Store(capacity * rounding, 0.999)), price).heat

    assert heat(1 + 1e-15) == pytest.approx(heat(1), abs=1e-7)


@pytest.mark.parametrize("seed", range(6))
def test_dynamic_programming_comes_close_to_the_proved_optimum(seed, monkeypatch):
    monkeypatch.setattr(commitment, "_MOST_KEPT", 0)  # in blocks of 100 hours
    hours, starts = 130 if seed == 0 else 36, Starts(1.5 * (seed % 3), 1 + seed, 1 + seed % 3)
    task, costs, fixed, slope = random_task(seed, hours, 3)
    task = replace(task, store=Store(3.3, 0.99, 2.7))
    costs = replace(costs, at_most=fixed + slope * task.most)

    def saving(plan):
        running, chosen = plan.way >= 0, (plan.way, np.arange(hours))
        own = (fixed[chosen] + slope[chosen] * plan.heat)[running].sum() + starts.cost * starts_of(running)
        return (plan.heat - plan.flow).sum() - own

    plan, best = commitment.committed(task, costs, starts), optimal(task, costs, SearchLimits(hours, 0, 20), starts)
    assert keeps(plan.way >= 0, starts.up, starts.down)
    assert np.allclose(plan.level, 0.99 * np.r_[0, plan.level[:-1]] + plan.flow) and abs(plan.flow).max() < 2.7 + 1e-9
    assert (task.demand + plan.flow - plan.heat).min() > -1e-9 and 0 <= plan.level.min() <= plan.level.max() <= 3.3
    assert 0.98 * saving(best) <= saving(plan) <= saving(best) + 1e-6
