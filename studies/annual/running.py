"""A dispatch and the flowsheet, brought to agree."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from ...core.errors import InfeasibleError
from .accounts import Tariff, hourly_table
from .dispatch import STANDS, Plan, Starts, Store, Task
from .network import too_hot
from .operation import Solved
from .optimal import Costs, SearchLimits, optimal
from .rule import by_rule
from .site import Site
from .ways import best_way, figures_of

if TYPE_CHECKING:
    import pandas as pd

_ATTEMPTS = 3  # loads at which a way may fail in an hour, before it is given up there


class Run:
    """Dispatches one plant, and narrows a way's range in the hours where the flowsheet has no solution."""

    def __init__(self, site: Site, store: Store, tariff: Tariff, starts: Starts | None = None) -> None:
        self.site, self.tariff, self.starts = site, tariff, starts or Starts()
        self.operation, self.conditions, self.ways = site.operation, site.conditions, site.ways
        low, high, self._possible = (
            np.array([getattr(way, part) for way in site.ways]) for part in ("low", "high", "possible")
        )
        self.task = Task(self.conditions.demand, low, high, store)
        self.notes: list[str] = []
        self._failures, self._reasons = np.zeros(low.shape, dtype=int), site.ways[0].reason
        for way in site.ways[1:]:
            self._reasons = np.where(self._reasons == "", way.reason, self._reasons)
        if site.available.any() and not self._possible.any():
            hour = int((self._reasons != "").argmax())
            why = f" At {self.operation.when(hour)}: {self._reasons[hour]}" if self._reasons[hour] else ""
            raise InfeasibleError(
                f"The plant can run within its limits in no hour of the year. Check them and the inputs.{why}"
            )
        self._served = sum(site.served.values(), np.zeros(self.operation.hours))
        self.plan: Plan | None = None

    def by_rule(self) -> pd.DataFrame:
        self.plan, table = self._confirmed(self._ruled)
        return table

    def optimally(self, search: SearchLimits) -> pd.DataFrame:
        """The programme's costs are linear, so the flowsheet judges its schedule against the rule's."""
        rule = self.by_rule()
        plan, best = self._confirmed(lambda: self._cheapest(search))
        if best["cost"].sum() <= rule["cost"].sum() or not self.starts.allow(rule["running"].to_numpy()):
            rolling = self.task.store.capacity and search.horizon < len(best)
            what = f"The dispatch looks {search.horizon:,} hours ahead, and each plan" if rolling else "The dispatch"
            self.notes.append(f"{what} is optimal within {100 * search.gap:g} % of what the plant saves.")
            self.plan = plan
            return best
        self.notes.append(
            f"The rule's schedule is kept: on the flowsheet it costs {best['cost'].sum() - rule['cost'].sum():,.2f} "
            "less than the one planned on linear costs."
        )
        return rule

    def _ruled(self) -> Plan | None:
        """The rule sets the heat, and the price the way to make it. A plant without heat makes what power it can."""
        task, price = self.task, self.conditions.price
        ceiling, tie = np.full(len(price), np.inf), 1e-9 * self.site.capacity
        while True:  # until no hour's heat lies in a gap between two ways
            possible = self._possible & (task.low <= ceiling)
            high = np.minimum(np.where(possible, task.high, 0).max(0), ceiling)
            low = np.minimum(np.where(possible, task.low, np.inf).min(0), high)
            plan = by_rule(Task(task.demand, low, high, task.store), price, self.conditions.time[0].hour)
            covering = possible & (task.low <= plan.heat + tie) & (plan.heat - tie <= task.high)
            if not (between := (plan.heat > 0) & ~covering.any(0)).any():
                break
            ceiling[between] = np.where(possible & (task.high < plan.heat), task.high, 0).max(0)[between]
        needed = plan.heat + self._served > 0
        if not self.operation.leeway.choices and self.site.network:
            covering &= needed
        if (solutions := self._solved(np.broadcast_to(plan.heat, covering.shape), covering)) is None:
            return None
        if self.site.network:
            gains = [-self.tariff.plant_cost(solved.figures, price) for solved in solutions]
        else:
            gains = [solved.figures["power_net"] for solved in solutions]
        return replace(plan, way=best_way(gains, solutions, np.where(needed, -np.inf, 0)))

    def _cheapest(self, search: SearchLimits) -> Plan | None:
        task, price = self.task, self.conditions.price
        if not self.operation.leeway.bounds:  # a plant with no minimum stands at zero, so its line starts just above
            task.low[:] = np.maximum(task.low, 1e-3 * task.high)
        wanted = self._possible & task.fits
        if (at_low := self._solved(task.low, wanted)) is None or (at_most := self._solved(task.most, wanted)) is None:
            return None
        demand, cost = self.conditions.total_demand, self.tariff.boiler_cost
        shifted = np.minimum(task.demand, self.site.capacity) + self._served
        boiler = (cost(demand) - cost(np.maximum(demand - shifted, 0))) / np.where(shifted > 0, shifted, 1)
        ends = [
            np.where(wanted, [self.tariff.plant_cost(s.figures, price) - boiler * self._served for s in end], np.nan)
            for end in (at_low, at_most)
        ]
        return optimal(task, Costs(ends[0], ends[1], boiler), search, self.starts)

    def _solved(self, heats: np.ndarray, wanted: np.ndarray) -> list[Solved] | None:
        """The flowsheet in each way; or None, after moving the nearer end of its range in each hour that failed."""
        solutions = [
            self.operation.at(way.giving(heat), hours)
            for way, heat, hours in zip(self.ways, heats, wanted, strict=True)
        ]
        failed, low, high = wanted & ~np.array([solved.holds for solved in solutions]), self.task.low, self.task.high
        if not failed.any():
            return solutions
        for solved in solutions:
            self._reasons = np.where(self._reasons == "", solved.reason, self._reasons)
        self._failures += failed
        step, upper = 0.1 * self._failures * self.site.capacity, heats > (low + high) / 2
        high[:], low[:] = np.where(failed & upper, heats - step, high), np.where(failed & ~upper, heats + step, low)
        self._possible &= (self._failures < _ATTEMPTS) & (low <= high)
        return None

    def _confirmed(self, dispatch: Callable[[], Plan | None]) -> tuple[Plan, pd.DataFrame]:
        """A plan whose every hour is a solution of the flowsheet, within all limits."""
        numbers = np.arange(len(self.ways))[:, None]
        while True:
            if plan := dispatch():
                heats = np.broadcast_to(plan.heat, self._possible.shape)
                if solutions := self._solved(heats, plan.way == numbers):
                    figures = figures_of(solutions, plan.way)
                    store, cost = self.task.store, self.starts.cost
                    return plan, hourly_table(self.site, store, plan, figures, self.tariff, cost, self._reasons)

    def warnings(self, hourly: pd.DataFrame) -> list[str]:
        """On the table that was last returned."""
        found, failed, network = [], hourly[hourly["reason"] != ""], self.site.network
        if len(failed):
            found.append(
                f"In {len(failed):,} hours the flowsheet has no solution at some load. The plant runs at another "
                f"load in {failed['running'].sum():,} of them, and stands in the rest. The first is "
                f"{failed.index[0]:%Y-%m-%d %H:%M}: {failed['reason'].iloc[0]}"
            )
        demand, capacity = self.task.demand, self.site.capacity
        sizes = f"It delivers {capacity:,.0f} kW, and the demand is {demand.min():,.0f} to {demand.max():,.0f} kW."
        if self.site.available.any() and not hourly["running"].any():
            way_out = f"{sizes} Check the load's unit and the prices, or give a peak."
            found.append(f"The plant never runs. {way_out if network else 'Check the prices and its limits.'}")
        elif network and demand.min() > 2 * capacity:
            found.append(f"The plant is far smaller than the load. {sizes} To scale the load, give a peak.")
        if network and network.streams:
            found += too_hot(self.operation.design, network.streams[0], hourly["T_plant"].to_numpy())
        assert self.plan
        ran = set(self.plan.way.tolist()) - {STANDS}
        return found + self.operation.warnings((self.ways[i].giving(self.plan.heat), self.plan.way == i) for i in ran)
