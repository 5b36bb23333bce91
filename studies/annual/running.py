"""A dispatch and the flowsheet, brought to agree."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from .accounts import Tariff, hourly_columns
from .conditions import Conditions
from .dispatch import Costs, Plan, SearchLimits, Store, Task, by_rule, optimal
from .operation import Operation

if TYPE_CHECKING:
    import pandas as pd

_ATTEMPTS = 3  # loads at which an hour may fail, before the plant stands in it


class Run:
    """Dispatches one plant, and narrows its range in the hours where the flowsheet has no solution."""

    def __init__(
        self,
        operation: Operation,
        conditions: Conditions,
        store: Store,
        tariff: Tariff,
        available: np.ndarray,
        minimum_load: float,
    ) -> None:
        self.operation, self.conditions, self.tariff, self.available = operation, conditions, tariff, available
        high = operation.capacity * available
        self.task = Task(conditions.demand, minimum_load * high, high, store)
        self.notes: list[str] = []
        self._failures, self._reasons = np.zeros(len(high), dtype=int), np.full(len(high), "", dtype=object)

    def by_rule(self) -> pd.DataFrame:
        return self._table(lambda: by_rule(self.task, self.conditions.price, self.conditions.time[0].hour))

    def optimally(self, search: SearchLimits) -> pd.DataFrame:
        """The programme's costs are linear, so the flowsheet judges its schedule against the rule's."""
        rule, best = self.by_rule(), self._table(lambda: self._cheapest(search))
        if best["cost"].sum() <= rule["cost"].sum():
            rolling = self.task.store.capacity and search.horizon < len(best)
            plan = f"The dispatch looks {search.horizon:,} hours ahead, and each plan" if rolling else "The dispatch"
            self.notes.append(f"{plan} is optimal within {100 * search.gap:g} % of what the plant saves.")
            return best
        self.notes.append(
            f"The rule's schedule is kept: on the flowsheet it costs {best['cost'].sum() - rule['cost'].sum():,.2f} "
            "less than the one planned on linear costs."
        )
        return rule

    def _cheapest(self, search: SearchLimits) -> Plan:
        task, price = self.task, self.conditions.price
        while True:
            # A plant with no minimum has no solution at zero, so its line starts just above.
            task.low[:] = np.maximum(task.low, 1e-3 * task.high)
            most = task.most
            if (at_low := self._solved(np.minimum(task.low, most))) and (at_most := self._solved(most)):
                break
        cost, shifted = self.tariff.boiler_cost, np.minimum(task.demand, self.operation.capacity)
        boiler = (cost(task.demand) - cost(task.demand - shifted)) / np.where(shifted > 0, shifted, 1)
        costs = Costs(self.tariff.plant_cost(at_low, price), self.tariff.plant_cost(at_most, price), boiler)
        return optimal(task, costs, search)

    def _solved(self, heat: np.ndarray) -> dict[str, np.ndarray] | None:
        """The flowsheet's figures; or None, after moving the nearer limit of each hour that failed."""
        figures, reasons = self.operation.at(heat)
        failed, low, high = reasons != "", self.task.low, self.task.high
        if not failed.any():
            return figures
        self._reasons = np.where(self._reasons == "", reasons, self._reasons)
        self._failures += failed
        step, upper = 0.1 * self._failures * self.operation.capacity, heat > (low + high) / 2
        high[:], low[:] = np.where(failed & upper, heat - step, high), np.where(failed & ~upper, heat + step, low)
        stands = (self._failures >= _ATTEMPTS) | (low > high)
        low[stands] = high[stands] = 0
        return None

    def _table(self, dispatch: Callable[[], Plan]) -> pd.DataFrame:
        import pandas as pd

        schedule = dispatch()
        while (figures := self._solved(schedule.heat)) is None:
            schedule = dispatch()
        given = self.conditions
        columns = {
            **{name: getattr(given, name) for name in ("demand", "price", "T_outdoor", "T_supply", "T_return")},
            **given.inputs,
            "available": self.available,
            "running": schedule.heat > 0,
            "load": schedule.heat / self.operation.capacity,
            "T_plant": np.where(schedule.heat > 0, self.operation.T_plant, np.nan),
            **hourly_columns(given, self.task.store, schedule, figures, self.tariff),
            "reason": pd.Series(self._reasons, given.time, dtype=object),
        }
        return pd.DataFrame(columns, given.time)

    def warnings(self, hourly: pd.DataFrame) -> list[str]:
        found, failed = [], hourly[hourly["reason"] != ""]
        if len(failed):
            found.append(
                f"In {len(failed):,} hours the flowsheet has no solution at some load. The plant runs at another "
                f"load in {failed['running'].sum():,} of them, and stands in the rest. The first is "
                f"{failed.index[0]:%Y-%m-%d %H:%M}: {failed['reason'].iloc[0]}"
            )
        demand, capacity = hourly["demand"], self.operation.capacity
        sizes = f"It delivers {capacity:,.0f} kW, and the demand is {demand.min():,.0f} to {demand.max():,.0f} kW."
        if self.available.any() and not hourly["running"].any():
            found.append(f"The plant never runs. {sizes} Check the load's unit and the prices, or give a peak.")
        elif demand.min() > 2 * capacity:
            found.append(f"The plant is far smaller than the load. {sizes} To scale the load, give a peak.")
        return found
