"""How much of a network's peak a CHP plant should cover, when a peak boiler covers the rest."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from ...core.errors import ConvergenceError, InfeasibleError, SpecificationError
from ...flowsheet import Flowsheet, Solution
from ...studies.annual.leeway import Leeway
from ...studies.annual.operation import FIGURES, Operation, Setting, Solved
from ...studies.annual.ways import best_way, figures_of
from ...studies.arguments import checked, design_of
from ...studies.heat_following import freed_by_heat, freed_by_temperatures, minimum_load_of, network_of
from ...studies.result import StudyResult
from ...studies.sizing.records import Periods, Record, number
from ...units import Option
from ...units.parts.quantities import chosen

if TYPE_CHECKING:
    import pandas as pd

# Directive 2004/8/EC, Annexes II and III: from these overall efficiencies all the power counts as cogenerated, and
# from this saving of primary energy the cogeneration counts as efficient.
ALL_COGENERATED, ALL_COGENERATED_CONDENSING, LEAST_SAVING = 0.75, 0.8, 0.1

_SCANNED, _PRECISION = 10, 5e-4  # shares tried before the best is refined, and to how much
RATING = Option("the gross power paid for: the most it can give, or at design", "highest", ("highest", "design"))


@dataclass(frozen=True)
class CogenerationPrices(Record):
    """For each MWh, in any one currency. `peak_heat` is the peak boiler's cost of heat.

    `net_premium` is paid on all net power, and `cogeneration_premium` on that from high-efficiency cogeneration.
    That is judged against separate production at `eta_el_reference` and `eta_heat_reference`.
    """

    power: float = number(low=-math.inf)
    fuel: float = number(low=-math.inf)
    peak_heat: float = number()
    net_premium: float = number("", 0.0)
    cogeneration_premium: float = number("", 0.0)
    eta_el_reference: float = number("", 0.442, positive=True, high=1)
    eta_heat_reference: float = number("", 0.88, positive=True, high=1)


def size_cogeneration(
    periods: pd.DataFrame | Mapping[str, Any],
    plant: Flowsheet | Solution | Callable[[float], Flowsheet],
    *,
    prices: CogenerationPrices,
    capital_cost: Callable[[float], float],
    condensing: str | None = None,
    own_use: float = 0.0,
    rating: Literal["highest", "design"] = "highest",
    shares: tuple[float, float] = (0.1, 1.0),
) -> StudyResult:
    """The plant's rated heat, as a share of the peak load, that gives the highest yearly profit.

    `periods` has `hours` and `load` (kW). It may have `spread`, the width in kW of the band of loads in each period,
    and `T_supply` with `T_return`. `plant` is scaled to each size; a function of the share may redesign it instead.
    `capital_cost` gives the yearly cost from the gross power in kW: the highest, or by `rating` that at design.
    `condensing` names the input that lets the plant burn more fuel than its heat needs. `own_use` is a share of the
    gross power, beyond the flowsheet's. The `profit` leaves out the heat's sales, which no size changes; `saving` is
    what it gains on the peak boiler alone.
    """
    return Cogeneration(periods, plant, condensing, own_use, rating, shares).best(prices, capital_cost)


@dataclass(frozen=True, eq=False)
class _Running:
    """One size, with the ways in which it can run in each period."""

    heat: np.ndarray
    ways: list[Solved]
    rated_power: float
    rated: Mapping[str, float]
    design: Solution


class Cogeneration:
    """Keeps what it has solved, so that other prices cost little."""

    def __init__(
        self,
        periods: Any,
        plant: Flowsheet | Solution | Callable[[float], Flowsheet],
        condensing: str | None = None,
        own_use: float = 0.0,
        rating: str = "highest",
        shares: tuple[float, float] = (0.1, 1.0),
    ) -> None:
        self._periods = Periods(periods)
        column = self._periods.column
        self.hours, self.load, self.spread = self._periods.hours, column("load", low=0), column("spread", 0, low=0)
        self.water = [column(name, low=0) for name in ("T_supply", "T_return") if name in periods]
        if len(self.water) == 1 or (self.water and (self.water[0] <= self.water[1]).any()):
            raise SpecificationError("Give periods both T_supply and T_return, with the supply hotter, or neither.")
        if not self.load @ self.hours > 0 or (self.spread > 2 * self.load * (1 + 1e-9)).any():
            raise SpecificationError("periods has no load, or a spread that reaches below zero. Check those columns.")
        if np.shape(shares) != (2,):
            raise SpecificationError(f"shares is {shares!r}. Give the lowest and the highest, such as (0.1, 1).")
        lowest, highest = (checked(share, f"shares[{i}]", positive=True, high=1) for i, share in enumerate(shares))
        if lowest >= highest:
            raise SpecificationError(f"shares is {shares!r}. Give the lowest and the highest, in that order.")
        self.peak = float((self.load + self.spread / 2)[self.hours > 0].max())
        self._range = np.linspace(lowest, highest, _SCANNED)
        self._plant = plant if callable(plant) else design_of(plant, "size_cogeneration")
        self._condensing = condensing
        self._own_use = checked(own_use, "own_use", low=0, high=1)
        self._rating = chosen(RATING.choices, rating, "rating")
        self._solved: dict[float, _Running] = {}
        self.skipped: list[str] = []

    @cached_property
    def scanned(self) -> np.ndarray:
        """The shares that are tried first. Why the plant cannot run at any others is in `skipped`."""
        for share in self._range:
            try:
                self._running(share)
            except InfeasibleError as error:
                self.skipped.append(str(error))
        if len(self.skipped) > _SCANNED - 2:
            raise InfeasibleError(f"The plant can run at too few shares to compare. {self.skipped[0]}")
        return np.array([share for share in self._range if share in self._solved])

    def best_share(self, prices: CogenerationPrices, capital_cost: Callable[[float], float]) -> float:
        """Economies of scale can give the profit two peaks, so a scan comes before Brent's method."""
        from scipy.optimize import minimize_scalar

        def loss(share: float) -> float:
            return -self.year(share, prices, capital_cost)[0]["profit"]

        losses = [loss(share) for share in self.scanned]
        i = int(np.argmin(losses))
        around = self.scanned[max(i - 1, 0)], self.scanned[min(i + 1, len(losses) - 1)]
        found = minimize_scalar(loss, bounds=around, method="bounded", options={"xatol": _PRECISION})
        if not found.success:
            raise ConvergenceError(f"The search for the best share did not end: {found.message} Narrow its shares.")
        return float(found.x if found.fun < losses[i] else self.scanned[i])

    def best(self, prices: CogenerationPrices, capital_cost: Callable[[float], float]) -> StudyResult:
        import pandas as pd

        share = self.best_share(prices, capital_cost)
        summary, periods = self.year(share, prices, capital_cost)
        scan = [self.year(tried, prices, capital_cost)[0] for tried in sorted({share, *self.scanned})]
        warnings = [*self._running(share).design.warnings, *(f"Left out of the search: {why}" for why in self.skipped)]
        warnings += self._periods.warnings()
        if share in self.scanned[[0, -1]]:
            warnings.append(f"The best share, {share:g}, is at the end of the range searched.")
        if summary["saving"] < 0:
            warnings.append("Even at its best share the plant does not pay: the peak boiler alone costs less.")
        tables = {"shares": pd.DataFrame(scan).set_index("share"), "periods": pd.DataFrame(periods)}
        return StudyResult("The best share of cogeneration", summary, tables, warnings)

    def year(
        self, share: float, prices: CogenerationPrices, capital_cost: Callable[[float], float]
    ) -> tuple[dict[str, float], dict[str, np.ndarray]]:
        """The totals and the periods of one size. In each period the plant runs in the way that pays best, or stops."""
        if not isinstance(prices, CogenerationPrices) or not callable(capital_cost):
            raise SpecificationError(
                "Give prices as CogenerationPrices(...), and capital_cost as a function of the power in kW."
            )
        running, MWh = self._running(share), self.hours / 1000
        design = running.rated
        eta_heat = design["heat"] / design["fuel"]
        saving = 1 - 1 / (eta_heat / prices.eta_heat_reference + design["eta_el_gross"] / prices.eta_el_reference)
        ratio = design["power_to_heat_gross"]
        bonus = prices.cogeneration_premium * (saving >= LEAST_SAVING)

        def margin(kW: Mapping[str, np.ndarray]) -> np.ndarray:
            sales = (prices.power + prices.net_premium) * kW["power_net"] + prices.peak_heat * running.heat
            premium = bonus * np.minimum(kW["power_gross"], ratio * running.heat)
            return np.asarray(sales + premium - prices.fuel * kW["fuel"])

        way = best_way([margin(solved.figures) for solved in running.ways], running.ways, 0)
        gross, net, fuel = map(np.nan_to_num, figures_of(running.ways, way).values())
        heat = running.heat * (way >= 0)

        threshold = ALL_COGENERATED_CONDENSING if self._condensing else ALL_COGENERATED
        whole = (gross + heat) @ MWh >= threshold * (fuel @ MWh)
        cogenerated = gross @ MWh if whole else min(gross @ MWh, ratio * (heat @ MWh))
        money = {
            "power_sales": prices.power * (net @ MWh),
            "net_premium": prices.net_premium * (net @ MWh),
            "cogeneration_premium": bonus * cogenerated,
            "fuel_cost": -prices.fuel * (fuel @ MWh),
            "peak_heat_cost": -prices.peak_heat * ((self.load - heat) @ MWh),
            "capital_cost": -checked(capital_cost(running.rated_power), "What capital_cost returns"),
        }
        flows = {"heat": heat, "peak_heat": self.load - heat, "power_gross": gross, "power_net": net, "fuel": fuel}
        totals = {
            "share": share,
            "rated_heat_kW": share * self.peak,
            "rated_power_kW": running.rated_power,
            **{f"{name}_MWh": kW @ MWh for name, kW in flows.items()},
            "cogenerated_power_MWh": cogenerated,
            "primary_energy_saving": saving,
            **{name: -amount if name.endswith("_cost") else amount for name, amount in money.items()},
            "profit": sum(money.values()),
            "saving": sum(money.values()) + prices.peak_heat * (self.load @ MWh),
        }
        periods = {"hours": self.hours, "load_kW": self.load, **{f"{name}_kW": kW for name, kW in flows.items()}}
        return {name: float(value) for name, value in totals.items()}, periods

    def _running(self, share: float) -> _Running:
        if share not in self._solved:
            try:
                self._solved[share] = self._solve(share)
            except InfeasibleError as error:
                raise InfeasibleError(f"At a share of {share:.3g}: {error}") from None
        return self._solved[share]

    def _solve(self, share: float) -> _Running:
        design = design_of(self._plant(share), "size_cogeneration") if callable(self._plant) else self._plant
        plant = design.plant
        if (curve := plant.load_curve) is None:
            raise SpecificationError(f"{plant.name} has no load_curve. Set one, to say which input follows the heat.")
        rated, size = design.summary, share * self.peak
        if not all(rated.get(name, 0) > 0 for name in ("heat", *FIGURES)):
            raise SpecificationError(f"{plant.name} must take fuel, and give both heat and power.")
        scale, heat = size / rated["heat"], _mean_up_to(size, self.load, self.spread)
        used, unscaled = (heat > 0) & (self.hours > 0), heat / scale
        inputs, free = {}, freed_by_heat(plant, curve)
        if self.water:  # in series: the plant heats all the water as far as it can, and the peak boiler finishes
            (hot, cold), (supply, back) = self.water, network_of(design, "Leave T_supply and T_return out.")
            inputs = {f"{supply}.T": cold + (hot - cold) * heat / np.where(used, self.load, 1), f"{back}.T": cold}
            free += freed_by_temperatures(plant, (supply, back))
        operation = Operation(design, Leeway("heat", free), inputs, heat.size, "period {}".format)

        # Below its lowest load, a plant condenses the rest of its steam if it can. Otherwise it runs part of the time.
        lowest = minimum_load_of(design, curve) * rated["heat"]
        led = operation.required(Setting({"heat": np.maximum(unscaled, lowest)}), used)
        if self._condensing:
            fuel, low = led.figures["fuel"], used & (unscaled < lowest)
            least, full = (
                operation.required(Setting({"heat": unscaled, "fuel": fired}, (self._condensing,)), periods)
                for fired, periods in ((fuel, low), (np.maximum(fuel, rated["fuel"]), used))
            )
            ways = [self._scaled(led, scale, ~low), self._scaled(least, scale), self._scaled(full, scale)]
        else:
            ways = [self._scaled(led, scale * np.minimum(unscaled / (lowest or 1e-300), 1))]
        highest = np.nanmax([way.figures["power_gross"] for way in ways]) if self._rating == "highest" else 0
        return _Running(heat * used, ways, float(max(scale * rated["power_gross"], highest)), rated, design)

    def _scaled(self, way: Solved, scale: float | np.ndarray, periods: np.ndarray | bool = True) -> Solved:
        figures = {name: np.where(periods, scale * way.figures[name], np.nan) for name in FIGURES}
        figures["power_net"] -= self._own_use * figures["power_gross"]
        return replace(way, figures=figures, holds=way.holds & periods)


def _mean_up_to(limit: float, load: np.ndarray, spread: np.ndarray) -> np.ndarray:
    """The mean of min(load, limit) over a band of equally frequent loads. It is smooth in the limit."""
    above = np.clip(load + spread / 2 - limit, 0, spread)
    lost = np.divide(above**2, 2 * spread, out=np.zeros_like(above), where=spread > 0)
    return np.asarray(np.where(limit <= load - spread / 2, limit, load - lost))
