"""A dispatch and the flowsheet, brought to agree."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from ...core.errors import InfeasibleError
from .accounts import Tariff, hourly_table
from .commitment import LEVELS, committed
from .dispatch import STANDS, Plan, Starts, Store, Task
from .network import too_hot
from .operation import Solved
from .optimal import Costs, SearchLimits, horizon_of, optimal
from .rule import by_rule
from .site import Site
from .ways import best_way, figures_of

if TYPE_CHECKING:
    import pandas as pd

_ATTEMPTS = 3  # loads at which a way may fail in an hour, before it is given up there
_PROVED_HOURS = 48  # with both a store and starts that matter
_BETWEEN = (0.2, 0.4, 0.6, 0.8)  # of a way's range of heat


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
        self._led_by_heat = np.array([[bool(way.heat) and not way.operation.leeway.choices] for way in site.ways])
        self.plan: Plan | None = None

    def by_rule(self) -> pd.DataFrame:
        self.plan, table = self._confirmed(self._ruled)
        return table

    def optimally(self, search: SearchLimits) -> pd.DataFrame:
        """The programme's costs are linear, so the flowsheet judges its schedule against the rule's."""
        rule = self.by_rule()
        plan, best = self._confirmed(lambda: self._cheapest(search))
        if best["cost"].sum() <= rule["cost"].sum() or not self.starts.allow(rule["running"].to_numpy()):
            self.notes.append(self._method(search))
            self.plan = plan
            return best
        self.notes.append(
            f"The rule's schedule is kept: on the flowsheet it costs {best['cost'].sum() - rule['cost'].sum():,.2f} "
            "less than the one planned on linear costs."
        )
        return rule

    @property
    def _is_too_long_to_prove(self) -> bool:
        return self.task.store.capacity > 0 and self.starts.matter and self.operation.hours > _PROVED_HOURS

    def _method(self, search: SearchLimits) -> str:
        if self._is_too_long_to_prove:
            return f"The starts are planned for all hours at once, on {LEVELS} levels of the store. No gap is proved."
        rolls = horizon_of(self.task, search, self.starts) < self.operation.hours
        plan = f"The dispatch looks {search.horizon:,} hours ahead, and each plan" if rolls else "The dispatch"
        return f"{plan} is optimal within {100 * search.gap:g} % of what the plant saves."

    def _ruled(self) -> Plan | None:
        """The rule sets the heat, and the price the way to make it. A plant without heat makes what power it can."""
        task, price = self.task, self.conditions.price
        ceiling = np.full(len(price), np.inf)
        while True:  # until no hour's heat lies in a gap between two ways
            possible = self._possible & (task.low <= ceiling)
            high = np.minimum(np.where(possible, task.high, 0).max(0), ceiling)
            low = np.minimum(np.where(possible, task.low, np.inf).min(0), high)
            plan = by_rule(Task(task.demand, low, high, task.store), price, self.conditions.time[0].hour)
            covering = self._covering(plan.heat)
            if not (between := (plan.heat > 0) & ~covering.any(0)).any():
                break
            ceiling[between] = np.where(possible & (task.high < plan.heat), task.high, 0).max(0)[between]
        needed = plan.heat + self._served > 0
        covering &= needed | ~self._led_by_heat
        if (solutions := self._solved(np.broadcast_to(plan.heat, covering.shape), covering)) is None:
            return None
        if self.site.network:
            gains = [-self.tariff.plant_cost(solved.figures, price) for solved in solutions]
        else:
            gains = [solved.figures["power_net"] for solved in solutions]
        return replace(plan, way=best_way(gains, solutions, np.where(needed, -np.inf, 0)))

    def _cheapest(self, search: SearchLimits) -> Plan | None:
        task, price = self.task, self.conditions.price
        idle = self._led_by_heat & (self._served == 0)  # such a way stands at zero, so its line starts just above
        task.low[:] = np.maximum(task.low, 1e-3 * task.high * idle)
        wanted = self._possible & task.fits
        if (at_low := self._solved(task.low, wanted)) is None or (at_most := self._solved(task.most, wanted)) is None:
            return None
        demand, cost = self.conditions.total_demand, self.tariff.boiler_cost
        shifted = np.minimum(task.demand, self.site.capacity) + self._served
        boiler = (cost(demand) - cost(np.maximum(demand - shifted, 0))) / np.where(shifted > 0, shifted, 1)

        def costs(solutions: list[Solved]) -> np.ndarray:
            own = [np.where(s.holds, self.tariff.plant_cost(s.figures, price), np.nan) for s in solutions]
            return np.asarray(own - boiler * self._served)

        # Where a plant chooses, its heat gets dearer along an edge, as when a valve starts to dam up the steam.
        bending = wanted & np.array([[bool(way.heat and way.operation.leeway.choices)] for way in self.ways])
        heats = [task.demand, *(task.low + share * (task.high - task.low) for share in _BETWEEN)]
        between = [
            (heat, costs(self._tried(heat, bending & (task.low < heat) & (heat < task.most))))
            for heat in (np.broadcast_arrays(*heats) if bending.any() else ())
        ]
        # With a store, choosing the way as well takes minutes. The edges of one mode are then mixed for the plan.
        modes = np.array([id(way.operation) for way in self.ways])
        edges = [np.flatnonzero((modes == mode) & bending.any(1)).tolist() for mode in dict.fromkeys(modes.tolist())]
        blends = [ways for ways in edges if len(ways) > 1 and task.store.capacity]
        lines = Costs(costs(at_low), costs(at_most), boiler, between, blends)
        if self._is_too_long_to_prove:
            return committed(task, lines, self.starts)
        plan = optimal(task, lines, search, self.starts)
        if not blends:
            return plan
        covering = self._covering(plan.heat) & (modes[:, None] == modes[plan.way]) & (plan.way != STANDS)
        if (solutions := self._solved(np.broadcast_to(plan.heat, covering.shape), covering)) is None:
            return None
        way = best_way([-self.tariff.plant_cost(solved.figures, price) for solved in solutions], solutions, -np.inf)
        return replace(plan, way=np.where(way == STANDS, plan.way, way))

    def _covering(self, heat: np.ndarray) -> np.ndarray:
        """Whether each way can give the heat of each hour."""
        tie = 1e-7 * self.site.capacity
        return np.asarray(self._possible & (self.task.low <= heat + tie) & (heat - tie <= self.task.high))

    def _tried(self, heats: np.ndarray, wanted: np.ndarray) -> list[Solved]:
        rows = zip(self.ways, heats, wanted, strict=True)
        return [way.operation.at(way.giving(heat), hours) for way, heat, hours in rows]

    def _solved(self, heats: np.ndarray, wanted: np.ndarray) -> list[Solved] | None:
        """The flowsheet in each way; or None, after moving the nearer end of its range in each hour that failed."""
        solutions = self._tried(heats, wanted)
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
        return found + self._of_the_flowsheet()

    def _of_the_flowsheet(self) -> list[str]:
        """One warning for each unit, from the design and from each way in which the plant has run."""
        assert self.plan
        found = {message.partition(":")[0]: message for message in self.operation.design.warnings}
        for number, way in enumerate(self.ways):
            if (ran := self.plan.way == number).any():
                for hour, message in way.operation.warnings(way.giving(self.plan.heat), ran):
                    found.setdefault(message.partition(":")[0], f"At {self.operation.when(hour)}, {message}")
        return list(found.values())
