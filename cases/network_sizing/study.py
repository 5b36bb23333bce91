"""The best sizes of a CHP plant and boilers for a small Finnish network: chapter 3 of the VTT report.

The report lets the optimiser choose the water's temperatures too, and always finds the lowest allowed. With those, its
programme is linear. docs/cases/network-sizing.md lists the assumptions.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from ...flowsheet import SpecificationError
from ...studies import HeatSource, HeatStore, InvestmentCost, PartLoadPoints, StudyResult, size_supply
from ...studies.sizing.heat_sources import point_arrays
from ...units import Option, Parameter
from ..entries import Study
from ..steam import plant as steam
from ..steam.published import TABLE_5
from ..supply_charts import duration_chart, temperature_chart
from ..thresholds import threshold
from .heat_network import HeatNetwork
from .published import SCENARIOS, figures

if TYPE_CHECKING:
    import pandas as pd

# Table 6
T_OUTDOOR = np.array([-28.0, -23, -18, -13, -8, -3, 2, 7, 12, 18])
FREQUENCY = np.array([3080, 10951, 30972, 49110, 95311, 130903, 190794, 139117, 167180, 182580]) / 999_998

# Tables 4 and 5: the flowsheet of the same plant, and a, b, c and d of Eq. 6 in MW and °C.
PLANTS = {
    "A": ("steam-1.8", (0.265285, -0.013420, 0, 0.770670)),
    "B": ("steam-11", (0.501837, -0.049631, 0, 2.810384)),
    "C": ("steam-14.7", (0.579103, -0.047802, -0.012534, 2.449670)),
}
T_RATED = (115.0, 50.0)  # the supply and return at which the investment's power is counted

# Winter, spring, summer and autumn. The prices are the report's, in EUR/MWh. The temperatures are assumed, in place of
# the lost Figure 20: normal distributions for inland Finland, by their means and standard deviations.
SEASON_PRICES = np.array([27.18, 19.21, 16.92, 21.67])
SEASON_MEANS, SEASON_SPREADS = np.array([-7, 3, 15, 4.5]), np.array([7.5, 6.5, 4, 6.5])

_MONEY: dict[str, Any] = {"low": 0, "high": 1e5}
INPUTS: dict[str, Parameter | Option] = {
    "peak_demand": Parameter("the consumers' demand at -28 °C", "kW", low=10, high=1e6, default=4535),
    "annual_demand": Parameter("the consumers' demand in a year", "MWh", positive=True, default=16_950),
    "heat_loss": Parameter("of all pipes, per kelvin above the soil", "kW/K", low=0, high=1e3, default=0.9344298),
    "T_supply_min": Parameter("the coolest supply allowed", "°C", low=60, high=115, default=70),
    "wood_price": Parameter("EUR/MWh", default=10, **_MONEY),
    "oil_price": Parameter("EUR/MWh", default=20, **_MONEY),
    "price_change": Parameter("added to every power price, EUR/MWh", low=-1e3, high=1e3, default=0),
    "cost_A": Parameter("investment in plant A, EUR per kW of power", default=3888, **_MONEY),
    "cost_B": Parameter("investment in plant B, EUR per kW of power", default=1496, **_MONEY),
    "cost_C": Parameter("investment in plant C, EUR per kW of power", default=1429, **_MONEY),
    "oil_boiler_cost": Parameter("EUR/kW", default=133, **_MONEY),
    "wood_boiler_cost": Parameter("EUR/kW", default=200, **_MONEY),
    "efficiency": Parameter("of all boilers, the CHP plant's too", low=0.1, high=1.2, default=0.9),
    "discount_rate": Parameter("for the annuities", low=0, high=0.5, default=0.05),
    "years": Option("life of every investment", 20, range(1, 101)),
    "store_cost": Parameter("EUR/kWh", default=10, **_MONEY),
    "load_swing": Parameter("of the load about a day's mean, for the store", low=0, high=1, default=0.2),
    "price_swing": Parameter("of the power price about a day's mean, for the store", low=0, high=1, default=0.2),
    "plants": Option("where the CHP plants' power and fuel come from", "regression", ("regression", "flowsheet")),
}


def network(inputs: Mapping[str, Any]) -> HeatNetwork:
    """The space heating and hot water that give the peak and the year's demand."""
    shares = (20 - T_OUTDOOR) / 50
    peak, mean = inputs["peak_demand"], inputs["annual_demand"] / 8.76
    space_heating = (peak - mean) / (shares[0] - shares @ FREQUENCY)
    hot_water = peak - shares[0] * space_heating
    if space_heating <= 0 or hot_water < 0:
        raise SpecificationError(
            f"annual_demand does not fit a peak_demand of {peak:g} kW in this climate. "
            f"Give between {math.ceil(8.76 * peak * (shares @ FREQUENCY) / shares[0])} and {8.76 * peak:.0f} MWh."
        )
    # Eq. 17's 16.807 Pa/(kg/s)². A network for another peak has pipes to match, and so the same pressure drop.
    resistance = 16.807e-5 * (INPUTS["peak_demand"].default / peak) ** 2
    return HeatNetwork(
        space_heating=space_heating,
        hot_water=hot_water,
        heat_loss=inputs["heat_loss"],
        resistance=resistance,
        T_supply_min=inputs["T_supply_min"],
    )


def power_prices() -> np.ndarray:
    """Eq. 38: each season's price, weighted by how often that season has the temperature."""
    density = np.exp(-0.5 * ((T_OUTDOOR[:, None] - SEASON_MEANS) / SEASON_SPREADS) ** 2) / SEASON_SPREADS
    return np.asarray(density @ SEASON_PRICES / density.sum(axis=1))


def _fit(plant: str, coefficients: tuple[float, ...], load: Any, T_supply: Any, T_return: Any) -> Any:
    """The form of Eqs. 6 and 7, over the rated heat."""
    a, b, c, d = coefficients
    return a * load + (b * T_supply + c * T_return + d) / TABLE_5[PLANTS[plant][0]][0]


def rated_power(plant: str) -> float:
    return float(_fit(plant, TABLE_5[PLANTS[plant][0]][1], 1, *T_RATED))


def regression(plant: str, periods: pd.DataFrame, efficiency: float) -> PartLoadPoints:
    """Eqs. 6 to 11, at full load, at the two bends, and at the load where the power ends."""
    name, of_fuel = PLANTS[plant]
    _, of_power, bends = TABLE_5[name]
    water = periods["T_supply"].to_numpy(), periods["T_return"].to_numpy()

    def power(load: Any) -> Any:
        return _fit(plant, of_power, load, *water) - sum(r * np.maximum(L - load, 0) for r, L in bends)

    lowest = np.maximum(-power(0) / (of_power[0] + sum(r for r, _ in bends)), 0)
    loads = np.array(np.broadcast_arrays(1, *(L for _, L in bends), lowest))
    # As printed, Eq. 6 is only what the steam takes up beyond the district heat.
    return PartLoadPoints(loads, power(loads), (loads + _fit(plant, of_fuel, loads, *water)) / efficiency)


def flowsheet(plant: str, periods: pd.DataFrame) -> PartLoadPoints:
    water = {"water_supply.T": periods["T_supply"], "water_return.T": periods["T_return"]}
    return PartLoadPoints.from_plant(steam.build(PLANTS[plant][0]), inputs=water)


@dataclass(frozen=True, eq=False)
class _Problem:
    """One CHP plant on the network, beside the old oil boiler or beside new boilers."""

    inputs: Mapping[str, Any]
    periods: pd.DataFrame
    plant: str
    part_load: PartLoadPoints
    always_on: bool
    old_boiler: bool = False

    def solve(self, *, price: Any = None, store: bool = False, **changes: float) -> StudyResult:
        given = {**self.inputs, "cost": self.inputs[f"cost_{self.plant}"], **changes}

        def costing(per_size: float) -> InvestmentCost:
            return InvestmentCost(per_size=per_size, years=given["years"])

        per_kW = given["cost"] * rated_power(self.plant)
        boiler = partial(HeatSource, efficiency=given["efficiency"])
        sources = [
            HeatSource(
                "CHP plant", fuel="wood", cost=costing(per_kW), part_load=self.part_load, always_on=self.always_on
            ),
            boiler("wood boiler", fuel="wood", cost=costing(given["wood_boiler_cost"])),
            boiler("oil boiler", fuel="oil", cost=costing(0 if self.old_boiler else given["oil_boiler_cost"])),
        ]
        return size_supply(
            self.periods if price is None else self.periods.assign(price=price),
            sources[::2] if self.old_boiler else sources,
            fuel_prices={"wood": given["wood_price"], "oil": given["oil_price"]},
            discount_rate=given["discount_rate"],
            store=HeatStore(cost=costing(given["store_cost"])) if store else None,
        )

    def builds(self, **changes: Any) -> bool:
        return bool(self.solve(**changes).tables["sources"].at["CHP plant", "size_kW"] > 0)

    def by_the_hour(self) -> _Problem:
        """Each class of temperature as a typical day, whose load and price peak at noon."""
        days = self.periods.loc[self.periods.index.repeat(24)].reset_index(names="day")
        swing = -np.cos(2 * np.pi * (days.index % 24) / 24)
        days["hours"] /= 24
        days["load"] *= 1 + self.inputs["load_swing"] * swing
        days["price"] += days["price"].abs() * self.inputs["price_swing"] * swing
        points = point_arrays(self.part_load, len(self.periods), self.plant)
        return replace(self, periods=days, part_load=PartLoadPoints(*points.repeat(24, axis=2)))

    def row(self, result: StudyResult) -> dict[str, float]:
        """A column of Tables 7 and 8."""
        sources, demand = result.tables["sources"], self.inputs["annual_demand"]
        chp = sources.loc["CHP plant"]
        return {
            **{f"{name}_EUR_per_MWh": result[name] / demand for name in ("cost", "fixed_cost", "running_cost")},
            "chp_heat_kW": chp["size_kW"],
            "chp_power_kW": chp["size_kW"] * rated_power(self.plant),
            **{f"{name.replace(' ', '_')}_kW": size for name, size in sources["size_kW"].iloc[1:].items()},
            "chp_full_load_h": chp["full_load_hours"],
            "chp_share_of_heat": chp["heat_MWh"] / demand,
            "chp_share_of_peak": chp["size_kW"] / self.inputs["peak_demand"],
        }

    def limits(self) -> dict[str, float]:
        """Table 9: the investment, power prices and interest at which the plant is only just built."""
        price, old = self.periods["price"].to_numpy(), replace(self, old_boiler=True)
        return {
            "highest_cost_EUR_per_kW": threshold(lambda cost: self.builds(cost=cost), 0, 20_000, 1),
            "price_change_EUR_per_MWh": threshold(lambda step: self.builds(price=price + step), -200, 200, 0.01),
            "price_change_percent": threshold(lambda step: self.builds(price=price * (1 + step / 100)), -100, 900, 0.1),
            "highest_discount_rate": threshold(lambda rate: self.builds(discount_rate=rate), -0.1, 0.7, 1e-4),
            "highest_cost_with_old_boiler_EUR_per_kW": threshold(lambda cost: old.builds(cost=cost), 0, 40_000, 1),
        }

    def with_store(self) -> dict[str, float]:
        hourly = self.by_the_hour()
        result = hourly.solve(store=True)
        sizes = {name: value for name, value in self.row(result).items() if name.endswith("_kW")}
        return {
            "cost_EUR_per_MWh": result["cost"] / self.inputs["annual_demand"],
            "cost_without_store_EUR_per_MWh": hourly.solve()["cost"] / self.inputs["annual_demand"],
            "store_kWh": result["store_kWh"],
            **sizes,
        }


def compute(inputs: Mapping[str, Any]) -> StudyResult:
    import pandas as pd

    periods = network(inputs).periods(T_OUTDOOR, hours=8760 * FREQUENCY)
    periods["price"] = power_prices() + inputs["price_change"]
    problems = {
        # The report's plants never stop. A flowsheet's lowest load is above the summer's, so those may.
        "regression": [
            _Problem(inputs, periods, p, regression(p, periods, inputs["efficiency"]), True) for p in PLANTS
        ],
        "flowsheet": [_Problem(inputs, periods, p, flowsheet(p, periods), False) for p in PLANTS],
    }
    chosen, other = inputs["plants"], next(name for name in problems if name != inputs["plants"])
    warnings: dict[str, None] = {}

    def table(row: Callable[[_Problem], dict[str, float]], source: str = chosen) -> pd.DataFrame:
        return pd.DataFrame([row(problem) for problem in problems[source]], pd.Index(list(PLANTS), name="plant"))

    def sized(problem: _Problem, old_boiler: bool) -> dict[str, float]:
        result = replace(problem, old_boiler=old_boiler).solve()
        warnings.update(
            {line.replace("CHP plant", f"Plant {problem.plant}'s flowsheet"): None for line in result.warnings}
        )
        return problem.row(result)

    old, new = table(partial(sized, old_boiler=True)), table(partial(sized, old_boiler=False))
    limits = table(_Problem.limits)
    if limits.isna().any(axis=None):
        warnings["Some limits are missing: that plant is built, or not, over the whole range searched."] = None
    names = {"hours": "duration_h", "flow": "flow_kg_per_s", "price": "price_EUR_per_MWh"}
    tables = {
        "With the old oil boiler": old,
        "With new boilers": new,
        "Limits for building the CHP plant": limits,
        "With new boilers and a store": table(_Problem.with_store),
        f"With the old oil boiler, by {other}": table(partial(sized, old_boiler=True), other),
        f"With new boilers, by {other}": table(partial(sized, old_boiler=False), other),
        "Network": periods.rename(columns=lambda c: names.get(c, f"{c}_C" if c.startswith("T_") else f"{c}_kW")),
    }
    best = problems[chosen][new["cost_EUR_per_MWh"].argmin()]
    summary = {
        "demand_MWh": periods["demand"] @ periods["hours"] / 1000,
        "peak_demand_kW": periods["demand"].max(),
        "loss_MWh": periods["loss"] @ periods["hours"] / 1000,
        "mean_price_EUR_per_MWh": periods["price"] @ FREQUENCY,
        "least_cost_with_old_boiler_EUR_per_MWh": old["cost_EUR_per_MWh"].min(),
        "least_cost_with_new_boilers_EUR_per_MWh": new["cost_EUR_per_MWh"].min(),
    }
    plans = {
        f"Plant {best.plant} with the old oil boiler": replace(best, old_boiler=True).solve(),
        f"Plant {best.plant} with new boilers": best.solve(),
    }
    charts = {
        "Load-duration curve": partial(duration_chart, plans),
        "Network temperatures": partial(temperature_chart, periods),
    }
    return StudyResult(TITLE, {name: float(value) for name, value in summary.items()}, tables, list(warnings), charts)


TITLE = "Sizing a CHP plant and boilers for a small network (VTT, chapter 3)"
STUDY = Study(TITLE, INPUTS, compute, figures, SCENARIOS)
