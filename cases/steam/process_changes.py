"""Which process changes pay in each steam plant (VTT report, section 4.4 and Appendix A).

Every combination of changes is built as a flowsheet and optimised, with its steam pressures fixed and with them free.
Equation numbers are those of Appendix A.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import partial
from itertools import combinations, pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from ...core.progress import progress
from ...flowsheet import Curve, Flowsheet, Solution, StodolaError
from ...reports.style import PALETTE, legend, new_chart
from ...solver.expressions.tape import building
from ...studies import StudyResult, annuity_factor
from ...units import Option, Parameter, WorkingStage
from . import plant as steam

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

# The plant covers 80 % of its network's energy with 65 % of its peak (section 4.4.3). The network's own peak-load
# time is not stated there, so it is that of the report's chapter 3.
HOURS = 0.80 / 0.65 * 16_950 / 4.535

INPUTS: dict[str, Parameter | Option] = {
    "plant": Option("the plant to study", "all", ("all", *steam.PLANTS)),
    "pressures": Option("of the added extractions", "both", ("both", "fixed", "free")),
    "electricity_price": Parameter("price of electricity, EUR/MWh", low=0, default=30),
    "gas_price": Parameter("price of natural gas, EUR/MWh", low=0, default=17),
    "co2_price": Parameter("value of saved CO2, EUR/t", low=0, default=0),
    "hours": Parameter("yearly time at full load", "h", positive=True, high=8760, default=HOURS),
    "discount_rate": Parameter("interest rate", low=0, high=1, default=0.05),
    "years": Option("lifetime of the changes", 15, range(1, 101)),
    "dryer_cost": Parameter("investment in a fuel dryer, EUR", low=0, default=300_000),
}

CO2_COAL, CO2_GAS, ETA_COAL = (
    0.341,
    0.202,
    0.45,
)  # t/MWh of fuel (IPCC's default factors), and a coal plant's efficiency
EXCHANGER_COST, AREA_COST = 8000.0, 100.0  # EUR; EUR/m²
U_WATER, U_REHEATER = 4.0, 0.1  # kW/(m² K)
TOPPINGS = {  # the quantity that sets the size, and the price in EUR/kW at 1 MW with its exponent (Eqs. 15 and 16)
    "engine": ("engine.power", 514.2, -0.0760),
    "gas-turbine": ("gas_generator.power", 1251.1, -0.3925),
}
PRICES = np.arange(20.0, 51.0, 5.0)  # EUR/MWh

# Assumed limits of the search.
TTD, LEAST_DRYNESS = (2.0, 30.0), 0.85  # K, of the added heater; at the exhaust


class Change:
    """One combination of process changes to one plant."""

    def __init__(self, base: Solution, plant: Flowsheet, changes: tuple[str, ...], inputs: Mapping[str, Any]) -> None:
        self.base, self.plant, self.changes, self.inputs = base, plant, changes, inputs
        self.heater = max(name for name in plant.graph if name.startswith("heater_")) if "preheat" in changes else ""
        self.extracts = bool({"reheat", "preheat"} & set(changes))
        self.exchangers = {
            name: U_WATER for name in (self.heater, ("upper_condenser" if "two-stage" in changes else "")) if name
        }
        self.exchangers |= {"reheater": U_REHEATER} if "reheat" in changes else {}

    def investment(self, results: Any) -> Any:
        """In EUR: Eqs. 10, 11, 15 and 16."""
        cost = sum(EXCHANGER_COST + AREA_COST * results[f"{name}.UA"] / U for name, U in self.exchangers.items())
        for size, price, exponent in TOPPINGS.values():
            if size.partition(".")[0] in self.plant:
                cost += price * results[size] * (results[size] / 1000) ** exponent
        return cost + self.inputs["dryer_cost"] * ("dryer" in self.changes)

    def figures(self, results: Any) -> dict[str, Any]:
        """The wood is the same in every combination, so all further fuel is gas."""
        return {
            "added_power_kW": results["power_net"] - self.base["power_net"],
            "gas_kW": results["fuel"] - self.base["fuel"] if "gas" in self.plant else 0.0,
            "investment_kEUR": self.investment(results) / 1000,
        }

    def best(self, free: bool) -> Solution:
        vary: dict[str, tuple[Any, Any]] = {}
        limits: dict[str, tuple[Any, Any]] = {}
        if self.heater:
            vary[f"{self.heater}.ttd"] = TTD
        if "reheat" in self.changes:
            hottest = self.plant["attemperator"].T_max
            vary["hot_reheat.T"] = hottest - 150, hottest
        design = self.plant.solve()
        if free and self.extracts:
            name, low, high = _added_extraction(self.plant, design)
            vary[name] = 1.1 * low, high / 1.1
        if free and "two-stage" in self.changes:  # the condenser that is there keeps its terminal difference
            vary |= {"exhaust.p": (0.2, 0.6), "water_between.T": (58, 82)}
            limits["condenser.ttd"] = design["condenser.ttd"], None
        if not vary:
            return design
        limits["exhaust.x"] = LEAST_DRYNESS, None
        return self.plant.optimize(
            maximize=lambda r: profit(self.figures(r), self.inputs), vary=vary, subject_to=limits
        )


def co2_saved(figures: Any, inputs: Mapping[str, Any]) -> Any:
    """In t a year: Eq. 27."""
    return inputs["hours"] / 1000 * (figures["added_power_kW"] * CO2_COAL / ETA_COAL - figures["gas_kW"] * CO2_GAS)


def profit(figures: Any, inputs: Mapping[str, Any]) -> Any:
    """Over the unchanged plant, in kEUR a year: Eqs. 28 to 31."""
    hourly = inputs["electricity_price"] * figures["added_power_kW"] - inputs["gas_price"] * figures["gas_kW"]
    annuity = annuity_factor(years=inputs["years"], discount_rate=inputs["discount_rate"])
    running = inputs["hours"] * hourly / 1000 + inputs["co2_price"] * co2_saved(figures, inputs)
    return running / 1000 - annuity * figures["investment_kEUR"]


def _sections(plant: Flowsheet) -> list[list[str]]:
    """The working stages, in rows from one extraction or reheat to the next."""
    graph, rows = plant.graph, list[list[str]]()
    for name, unit in graph.nodes(data="unit"):
        if isinstance(unit, WorkingStage):
            if not isinstance(plant[next(graph.predecessors(name))], WorkingStage):
                rows.append([])
            rows[-1].append(name)
    return rows


def _added_extraction(plant: Flowsheet, design: Solution) -> tuple[str, float, float]:
    """The pressure for the reheat and the added heater, which is the highest; then the next below and above it."""
    first, second = _sections(plant)[:2]
    return f"{second[0]}.inlet.p", design[f"{second[-1]}.outlet.p"], design[f"{first[0]}.inlet.p"]


def _flowsheet(name: str, changes: tuple[str, ...]) -> Flowsheet:
    """The stages between two extractions share their pressure ratio, so that they follow an extraction that moves."""
    plant = steam.build(name, *changes)
    for row in _sections(plant):
        for stage, following in pairwise(row):
            same = Curve(polynomial=[0, 1], over=f"{following}.pressure_ratio")
            plant.set({f"{stage}.outlet.p": None, f"{stage}.pressure_ratio": same})
    return plant


def _without_topping(name: str) -> list[tuple[str, ...]]:
    optional = [change for change in ("reheat", "preheat", "two-stage", "dryer") if change in steam.variants(name)]
    return [chosen for count in range(len(optional) + 1) for chosen in combinations(optional, count)]


def _with_toppings(name: str, changes: tuple[str, ...]) -> Iterator[tuple[tuple[str, ...], Flowsheet]]:
    """No topping, then each in three sizes. The sizes share one flowsheet, which is then traced once."""
    yield changes, _flowsheet(name, changes)
    for topping, (size, _, _) in TOPPINGS.items():
        plant = _flowsheet(name, (*changes, f"{topping}-{steam.TOPPING_SHARES[0]}"))
        for percent, power in zip(steam.TOPPING_SHARES, steam.PLANTS[name].topping_sizes, strict=True):
            plant.set({"gas.m": None, size: power})
            yield (*changes, f"{topping}-{percent}"), plant


def _row(change: Change, free: bool) -> dict[str, Any]:
    try:
        best = change.best(free)
    except StodolaError as error:
        return {"reason": str(error)}
    figures = change.figures(best)
    extraction = best[_added_extraction(change.plant, best)[0]] if change.extracts else np.nan
    return {
        "profit_kEUR_per_year": profit(figures, change.inputs),
        "co2_saved_t_per_year": co2_saved(figures, change.inputs),
        **figures,
        **{name: best[name] for name in ("power_to_heat", "eta_el", "eta_total")},
        "extraction_bar": extraction,
        "reason": "",
    }


@building()  # the models die here, so one pass of the collector frees them all
def _rows(name: str, base: Solution, without_topping: tuple[str, ...], inputs: Mapping[str, Any]) -> list[Any]:
    return [
        {"plant": name, "pressures": pressures, "changes": "+".join(changes) or "base"}
        | _row(Change(base, plant, changes, inputs), pressures == "free")
        for changes, plant in _with_toppings(name, without_topping)
        for pressures in (("fixed", "free") if inputs["pressures"] == "both" else [inputs["pressures"]])
    ]


def compute(inputs: Mapping[str, Any]) -> StudyResult:
    import pandas as pd

    names = list(steam.PLANTS) if inputs["plant"] == "all" else [inputs["plant"]]
    bases, rows = {name: steam.build(name).solve() for name in names}, []
    families = [(name, changes) for name in names for changes in _without_topping(name)]
    with progress(len(families), "combinations") as advance:
        for name, without_topping in families:
            rows += _rows(name, bases[name], without_topping, inputs)
            advance(1)
    table = pd.DataFrame(rows)
    solved, failed = table[table["reason"] == ""].drop(columns="reason"), table[table["reason"] != ""]
    best = best_of(solved, inputs)
    by_price = pd.concat(
        best_of(solved, {**inputs, "electricity_price": price}).iloc[:, :4].assign(electricity_EUR_per_MWh=price)
        for price in PRICES
    ).sort_values(["plant", "pressures"], key=lambda column: pd.factorize(column)[0], kind="stable", ignore_index=True)
    summary = {"combinations": len(table) // table["pressures"].nunique(), "unsolved": len(failed)}
    summary |= {f"profit_{p}_kEUR_per_year": own["profit_kEUR_per_year"].sum() for p, own in best.groupby("pressures")}
    warnings = [
        f"{len(failed)} of {len(table)} optimisations have no solution, and are left out. The first is "
        f"{first.plant} {first.changes}: {first.reason}"
        for first in failed.head(1).itertuples()
    ]
    tables = {"best changes": best, "by price of electricity": by_price, "all combinations": table}
    charts = {"Profit of the best changes": partial(_chart, solved, inputs)}
    return StudyResult("Process changes in the steam plants", summary, tables, warnings, charts)


def best_of(table: pd.DataFrame, inputs: Mapping[str, Any]) -> pd.DataFrame:
    """The best row of each plant, with fixed and with free pressures, at these prices."""
    priced = table.assign(profit_kEUR_per_year=profit(table, inputs))
    winners = priced.groupby(["plant", "pressures"], sort=False)["profit_kEUR_per_year"].idxmax()
    return priced.loc[winners].reset_index(drop=True)


def _chart(table: pd.DataFrame, inputs: Mapping[str, Any]) -> Figure:
    figure, axes = new_chart()
    prices = np.linspace(PRICES[0], PRICES[-1], 61)
    for colour, (name, own) in zip(PALETTE, table.groupby("plant", sort=False), strict=False):
        for style, (pressures, rows) in zip(("-", "--"), own.groupby("pressures"), strict=False):
            profits = [profit(rows, {**inputs, "electricity_price": price}).max() for price in prices]
            axes.plot(prices, profits, style, color=colour, label=f"{name}, pressures {pressures}")
    axes.set(xlabel="Price of electricity, EUR/MWh", ylabel="Added profit, kEUR a year", ylim=(0, None))
    legend(figure)
    return figure
