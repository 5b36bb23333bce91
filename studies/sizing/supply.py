"""The cheapest sizes of boilers, CHP plants and a store for a year's heat load, and how to run them."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from ...core.errors import SpecificationError, suggestion
from ..arguments import checked
from ..milp.programme import Linear, Programme, ProvedOptimum
from ..result import StudyResult
from .heat_sources import HeatSource, HeatStore, InvestmentCost
from .records import Periods, listed

if TYPE_CHECKING:
    import pandas as pd

NOTHING = 1e-4  # kW or kWh; a size below this is the solver's rounding


def size_supply(
    periods: pd.DataFrame | Mapping[str, Any],
    sources: Sequence[HeatSource],
    *,
    fuel_prices: Mapping[str, float],
    discount_rate: float,
    store: HeatStore | None = None,
    fuel_limits: Mapping[str, float] | None = None,
    cooling: float | None = None,
    grant: float = 0.0,
    time_limit: float = 60,
) -> StudyResult:
    """Choose and size `sources` for the least yearly cost: annuities, maintenance and fuel, less the power sold.

    `periods` has the columns `hours`, `load` (kW) and `price` (of power, per MWh), and may have `pumping` (kW of power
    bought). For a store its rows are in time order, or a column `day` groups them into typical days of equal steps.
    `fuel_prices` are per MWh and `fuel_limits` in MWh a year. Heat is dumped only if `cooling` is given: the power that
    the coolers take, over their heat. `grant` is a share of every investment.
    """
    supply = Supply(periods, sources, fuel_prices, fuel_limits, discount_rate, grant, cooling)
    supply.meet(supply.periods.column("load", low=0), supply.sources, store)
    return supply.solve(time_limit)


@dataclass(frozen=True, eq=False)
class _Built:
    """One source's variables. `running` is the capacity in use in each period."""

    size: Linear
    count: Linear
    running: Linear
    heat: Linear
    power: Linear
    fuel: Linear
    investment: Linear
    rated_power: float  # over the rated heat


class Supply:
    """The programme: `meet` each load from some of the sources, then `solve`."""

    def __init__(
        self,
        periods: Any,
        sources: Sequence[HeatSource],
        fuel_prices: Mapping[str, float],
        fuel_limits: Mapping[str, float] | None,
        discount_rate: float,
        grant: float,
        cooling: float | None,
    ) -> None:
        self.periods = Periods(periods)
        self.count, self.hours = self.periods.count, self.periods.hours
        self.sources: list[HeatSource] = listed(sources, HeatSource, "sources")
        fuels = [source.fuel for source in self.sources]
        self.fuel_prices = _by_fuel(fuel_prices, "fuel_prices")
        for fuel in fuels:
            if fuel not in self.fuel_prices:
                raise SpecificationError(f"fuel_prices has no {fuel!r}. {suggestion(str(fuel), self.fuel_prices)}")
        self.fuel_limits = _by_fuel(fuel_limits or {}, "fuel_limits", low=0)
        for fuel in self.fuel_limits.keys() - self.fuel_prices.keys():
            raise SpecificationError(f"fuel_limits names {fuel!r}, which has no price. {suggestion(str(fuel), fuels)}")
        self.discount_rate, self.grant = discount_rate, checked(grant, "grant", low=0, high=1)
        self.cooling = None if cooling is None else checked(cooling, "cooling", low=0, high=1)

        advice = "Allow larger sources or more fuel, or add a boiler for the loads that the others cannot follow."
        self.programme = Programme("The heat supply", advice=advice)
        self.built: dict[HeatSource, _Built] = {}
        self.warnings = self.periods.warnings()
        self.investment = self.fixed_cost = self.maintenance = self.other_cost = Linear.of(0)
        self.dumped = self.level = Linear.of(np.zeros(self.count))
        self.pumping = np.zeros(self.count)
        self.decisions: list[tuple[str, Linear, Linear]] = []

    def invest(self, cost: InvestmentCost, count: Any, size: Any) -> Linear:
        """Book an investment. Returns what is paid after the grant."""
        amount = Linear.of(cost._investment(count, size))
        self.investment += (1 - self.grant) * amount
        self.fixed_cost += cost._yearly_share(self.discount_rate, self.grant) * amount
        self.maintenance += cost.maintenance * amount
        return (1 - self.grant) * amount

    def meet(
        self, load: np.ndarray, sources: Sequence[HeatSource], store: HeatStore | None = None, *, network: bool = True
    ) -> None:
        delivered = sum((self._add(source, network).heat for source in sources), Linear.of(np.zeros(self.count)))
        if network:
            self.pumping = self.periods.column("pumping", 0.0, low=0)
        if self.cooling is not None:
            dumped = self.programme.variables(self.count)
            self.dumped, delivered = self.dumped + dumped, delivered - dumped
        if store is not None:
            delivered -= self._add_store(store)
        self.programme.require(delivered == load)

    def _size(self, name: str, smallest: float, largest: float, discrete: bool) -> tuple[Linear, Linear]:
        size = self.programme.variables(high=largest)
        if not discrete:
            return size, Linear.of(1)
        count = self.programme.binaries()
        self.programme.require(size >= smallest * count, size <= largest * count)
        self.decisions.append((name, size, count))
        return size, count

    def _add(self, source: HeatSource, network: bool) -> _Built:
        points = source._points(self.count)
        usable = np.isfinite(points).all(axis=0)
        if not usable.all():
            self.warnings.append(
                f"{source.name} has no solution at {(~usable).sum()} of its {usable.size} points, and is not run there."
            )
        heat, power, fuel = np.where(usable, points, 0.0)
        size, count = self._size(source.name, source.smallest, source.largest, source._discrete)
        at_point = self.programme.variables(heat.shape, high=np.where(usable, math.inf, 0))
        running = at_point.sum(0)
        self.programme.require(running == size if source.always_on else running <= size)
        investment = self.invest(source.cost, count, size)
        if network:
            investment += self.invest(source.connection, count, size)
        made, sold, burnt = ((at_point * per_size).sum(0) for per_size in (heat, power, fuel))
        self.built[source] = _Built(size, count, running, made, sold, burnt, investment, power.max())
        return self.built[source]

    def _add_store(self, store: HeatStore) -> Linear:
        """Returns the heat that it takes in each period, in kW."""
        if not isinstance(store, HeatStore):
            raise SpecificationError(f"store is {store!r}. Give a HeatStore.")
        before, step = self._sequence()
        size, count = self._size("the store", 0, store.largest, bool(store.cost.fixed))
        self.invest(store.cost, count, size)
        self.level = self.programme.variables(self.count)
        self.programme.require(self.level <= size)
        return (self.level - self.level[before] * (1 - store.loss) ** (step / 24)) / step

    def _sequence(self) -> tuple[np.ndarray, np.ndarray]:
        """The period before each, and its length in hours. A store ends a typical day, or the year, as it began."""
        before, step = np.roll(np.arange(self.count), 1), self.hours.copy()
        if "day" not in self.periods.table:
            if not 0 < step.min() <= step.max() <= 24:
                raise SpecificationError(
                    "A store needs periods in time order, each of up to 24 h. Or group them with a column 'day'."
                )
            return before, step
        days = np.broadcast_to(np.asarray(self.periods.table["day"], str), self.count)
        for day in np.unique(days):
            rows = np.flatnonzero(days == day)
            if not np.allclose(self.hours[rows], self.hours[rows[0]]):
                raise SpecificationError(f"The periods of day {day} differ in their hours. Give a day equal steps.")
            before[rows], step[rows] = np.roll(rows, 1), 24 / rows.size
        return before, step

    def _MWh(self, kW: Any) -> Any:
        return (kW * self.hours).sum() / 1000

    def solve(self, time_limit: float) -> StudyResult:
        burnt: dict[str, Linear] = defaultdict(lambda: Linear.of(0))
        rooms: dict[str, Linear] = defaultdict(lambda: Linear.of(0))
        sold = -self.pumping - (self.cooling or 0.0) * self.dumped
        for source, built in self.built.items():
            burnt[source.fuel] += self._MWh(built.fuel)
            sold += built.power
            if source.site is not None:
                rooms[source.site] += built.size / source.largest
        self.programme.require(*(room <= 1 for room in rooms.values()))
        self.programme.require(*(burnt[fuel] <= limit for fuel, limit in self.fuel_limits.items()))
        price = self.periods.column("price", None if sold.weights.any() or sold.constant.any() else 0.0)
        fuel_cost = sum((self.fuel_prices[fuel] * amount for fuel, amount in burnt.items()), Linear.of(0))
        running_cost = fuel_cost + self.other_cost - self._MWh(sold * price)

        best = self.programme.minimize(
            self.fixed_cost + running_cost, time_limit=checked(time_limit, "time_limit", "s", low=0)
        )
        for name, size, count in self.decisions:
            if best[size] > 1 and not best[count]:  # HiGHS takes a millionth for a zero
                raise SpecificationError(f"The largest size of {name} is too large to decide on. Give a realistic one.")
        figures = {"cost": self.fixed_cost + running_cost, "fixed_cost": self.fixed_cost, "running_cost": running_cost}
        figures |= {"investment": self.investment, "maintenance": self.maintenance}
        figures |= {"power_MWh": self._MWh(sold), "dumped_MWh": self._MWh(self.dumped)}
        summary = {name: float(best[value]) for name, value in figures.items()}
        summary["store_kWh"] = float(best[self.level].max())
        return StudyResult("The cheapest heat supply", summary, self._tables(best), self.warnings)

    def _tables(self, best: ProvedOptimum) -> dict[str, pd.DataFrame]:
        import pandas as pd

        rows = {}
        for source, built in self.built.items():
            used = best[built.running].max()  # a size that costs nothing may be anything above this
            size = max(used, source.smallest) if used > NOTHING else 0.0
            heat, power, fuel = (
                self._MWh(best[flow]) if size else 0.0 for flow in (built.heat, built.power, built.fuel)
            )
            rows[source.name] = {
                "fuel": source.fuel,
                "size_kW": size,
                "power_kW": size * built.rated_power,
                "investment": float(best[built.investment]),
                "heat_MWh": heat,
                "power_MWh": power,
                "fuel_MWh": fuel,
                "full_load_hours": 1000 * heat / size if size else 0.0,
            }
        heat = pd.DataFrame({source.name: best[built.heat] for source, built in self.built.items()})
        others = pd.DataFrame({"hours": self.hours, "dumped_kW": best[self.dumped], "store_kWh": best[self.level]})
        if isinstance(self.periods.table, pd.DataFrame):
            heat.index = others.index = self.periods.table.index
        sources = pd.DataFrame.from_dict(rows, orient="index").rename_axis("source")
        return {"sources": sources, "heat": heat, "periods": others}


def _by_fuel(values: Any, name: str, **limits: float) -> dict[str, float]:
    if not isinstance(values, Mapping):
        raise SpecificationError(f"{name} is {values!r}. Give a number for each fuel, such as {{'wood': 20}}.")
    return {fuel: checked(value, f"{name} of {fuel!r}", "", **limits) for fuel, value in values.items()}
