"""Boilers, ORC units and a heating network for a furniture-making district: Chinese, Meneghetti and Nardin (2004).

The inputs are its Tables I, AI and BII. docs/cases/industrial-district.md lists the assumptions.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import TYPE_CHECKING, Any

import numpy as np

from ...studies import HeatSource, InvestmentCost, PartLoadPoints, StudyResult
from ...units import Option, Parameter
from ..entries import Study
from ..krosno import plant as krosno
from ..supply_charts import duration_chart, profit_chart
from ..thresholds import threshold
from .demand import demand_periods
from .planning import WITH, WITHOUT, CustomerGroup, plan_district
from .published import figures

if TYPE_CHECKING:
    import pandas as pd

# Each wood site: kW of boiler, years, and the fixed and per-kW cost of a boiler and of a boiler with an ORC unit.
_REFURBISHED = 15, (23_962, 14.821), (765_145, 188.2)
SITES = {
    "1": (2326, *_REFURBISHED),
    "2": (1750, *_REFURBISHED),
    "3": (1860, *_REFURBISHED),
    "4": (2800, *_REFURBISHED),
    "5": (6000, 20, (127_798, 79.045), (886_381, 260.8)),
    "6": (4000, 20, (79_874, 49.403), (838_457, 231.16)),
}
OWNERS = ("1", "2", "3", "4")  # firms that burn their own wood today
PEAK_OWNERS, PEAK_FIRMS, PEAK_HOMES = 4600.0, 12_600.0, 1300.0  # kW
FIRMS, HOMES = 60, 80
PRICE_FIRMS, PRICE_HOMES = 45.9, 88.2  # EUR/MWh: what their heat costs from gas
ETA_WOOD, ETA_GAS, ETA_BLEED = 0.75, 0.92, 0.90
ORC_POWER, ORC_HEAT, ORC_SMALLEST = 0.178, 0.794, 1500.0  # of the boiler's output; kW of it
BLEED_POWER = 0.13  # the power that the waste-to-energy plant loses, over the heat bled
COOLING, OPERATING_COST = 0.0292, 3.11 + 0.45  # power over heat dumped; EUR/MWh
WOOD_MWH_PER_T = 14.3 / 3.6
POWER_PRICES = (42.0, 142.0)  # EUR/MWh, without and with green certificates
SEARCHED = 256.0  # EUR/MWh: the highest price at which the ORC's threshold is sought

# t of CO2 equivalent per MWh. The paper gives the grid's. Gas and wood (its CH4 and N2O) are assumed.
CO2_POWER, CO2_GAS, CO2_WOOD = 0.578, 0.202, 0.007

OPERATIONS = ("heat-driven", "grid-driven", "heat-only")
_PRICE: dict[str, Any] = {"low": 0, "high": 1e4}
INPUTS: dict[str, Parameter | Option] = {
    "operation": Option(
        "whether the ORC units follow the heat, may dump it, or are left out", OPERATIONS[0], OPERATIONS
    ),
    "power_price": Parameter("EUR/MWh", default=POWER_PRICES[1], **_PRICE),
    "heat_price": Parameter("as a share of what the customers' heat costs from gas", low=0, high=5, default=1),
    "wood_price": Parameter("EUR/MWh", default=10.40, **_PRICE),
    "gas_price": Parameter("for the network's gas boiler, EUR/MWh", default=42.87, **_PRICE),
    "wood_surplus": Parameter("a year's wood beyond what its owners burn today", "t", low=0, high=1e7, default=12_000),
    "connected": Parameter("share of the paying customers who would join", low=0, high=3, default=1),
    "process_share": Parameter("process heat's share of the firms' peak", low=0, high=1, default=0.15),
    "length": Parameter("of the network", "m", low=0, high=1e6, default=6450),
    "pipe_cost": Parameter("EUR/m", default=210, **_PRICE),
    "loss": Parameter("share of the heat fed in that the network loses", low=0, high=0.9, default=0.14),
    "discount_rate": Parameter("for the annuities", low=0, high=0.5, default=0.06),
    "grant": Parameter("share of every investment", low=0, high=1, default=0.2),
    "orc": Option("the paper's constant efficiencies, or the Krosno flowsheet", "paper", ("paper", "flowsheet")),
    "time_limit": Parameter("for each programme", "s", low=0, default=30),
}


def orc_part_load(source: str) -> PartLoadPoints:
    """Either ORC unit, behind the paper's boiler."""
    if source == "paper":
        return PartLoadPoints([1.0], [ORC_POWER / ORC_HEAT], [1 / (ORC_HEAT * ETA_WOOD)])
    design = krosno.build().solve()
    heaters = [f"{name}.heat" for name in ("evaporator", "preheater", "split_preheater")]
    curve = design.curve(outputs=["heat", "power_net", *heaters])
    flows = curve["heat"], curve["power_net"], curve[heaters].sum(axis=1, skipna=False) / ETA_WOOD
    return PartLoadPoints(*(flow.to_numpy() / design["heat"] for flow in flows))


def sources(orc: PartLoadPoints | None) -> Iterator[HeatSource]:
    def source(name: str, cost: InvestmentCost, **others: Any) -> HeatSource:
        exchanger = InvestmentCost(fixed=6213.3, per_size=13.534, years=15, maintenance=cost.maintenance)
        return HeatSource(name, cost=cost, connection=exchanger, **others)

    for site, (size, years, boiler, unit) in SITES.items():
        cost = InvestmentCost(fixed=boiler[0], per_size=boiler[1], years=years, maintenance=0.07)
        yield source(f"boiler {site}", cost, fuel="wood", efficiency=ETA_WOOD, largest=size, site=site)
        if orc is not None:
            # The paper sizes a unit by its boiler, and we by its heat.
            share = 1 / (ETA_WOOD * np.ravel(orc.fuel)[0])
            cost = InvestmentCost(fixed=unit[0], per_size=unit[1] / share, years=years, maintenance=0.09)
            sizes = {"smallest": share * ORC_SMALLEST, "largest": share * size}
            yield source(f"ORC {site}", cost, fuel="wood", part_load=orc, site=site, **sizes)
    cost = InvestmentCost(fixed=28_818.29, per_size=18.29, years=15, maintenance=0.05)
    yield source("waste-to-energy", cost, fuel="steam", efficiency=ETA_BLEED, largest=6830)
    cost = InvestmentCost(fixed=23_852.70, per_size=43.14, years=20, maintenance=0.03)
    yield source("gas boiler", cost, fuel="gas", efficiency=ETA_GAS, largest=8000)


@dataclass(frozen=True, eq=False)
class _District:
    inputs: Mapping[str, Any]
    periods: pd.DataFrame
    orc: PartLoadPoints

    def changed(self, **changes: Any) -> _District:
        return replace(self, inputs={**self.inputs, **changes})

    def customers(self) -> list[CustomerGroup]:
        """The owners of boilers share their peak as they share the capacity, and get their heat for nothing."""
        firms, homes = self.periods["firms"].to_numpy(), self.periods["homes"].to_numpy()
        per_kW = PEAK_OWNERS / sum(SITES[site][0] for site in OWNERS)
        joined, price = self.inputs["connected"], self.inputs["heat_price"]
        return [
            CustomerGroup(
                "firms", joined * PEAK_FIRMS * firms, price=price * PRICE_FIRMS, count=joined * (FIRMS - len(OWNERS))
            ),
            CustomerGroup("homes", joined * PEAK_HOMES * homes, price=price * PRICE_HOMES, count=joined * HOMES),
            *(CustomerGroup(f"owner {site}", per_kW * SITES[site][0] * firms, site=site) for site in OWNERS),
        ]

    def demand(self) -> np.ndarray:
        return np.sum([np.asarray(group.demand) for group in self.customers()], axis=0)

    def MWh(self, kW: Any) -> float:
        return float(kW @ self.periods["hours"] / 1000)

    @property
    def owners_heat(self) -> float:
        return self.MWh(PEAK_OWNERS * self.periods["firms"])

    def plan(self) -> StudyResult:
        given = self.inputs
        return plan_district(
            self.periods.assign(price=given["power_price"]),
            self.customers(),
            list(sources(None if given["operation"] == "heat-only" else self.orc)),
            fuel_prices={
                "wood": given["wood_price"],
                "gas": given["gas_price"],
                "steam": BLEED_POWER * given["power_price"],
            },
            fuel_limits={"wood": given["wood_surplus"] * WOOD_MWH_PER_T + self.owners_heat / ETA_WOOD},
            pipe_cost=InvestmentCost(per_size=given["pipe_cost"], years=30, maintenance=0.05),
            substation_cost=InvestmentCost(fixed=3727.9, per_size=8.120, years=15, maintenance=0.05),
            operating_cost=OPERATING_COST,
            cooling=COOLING if given["operation"] == "grid-driven" else None,
            **{name: given[name] for name in ("discount_rate", "length", "loss", "grant", "time_limit")},
        )

    def avoided_co2(self, plan: StudyResult) -> float:
        """Against today: the owners burn wood, and all others gas."""
        fuel = plan.tables["sources"].groupby("fuel")["fuel_MWh"].sum()
        gas_replaced = plan["network"] * (self.MWh(self.demand()) - self.owners_heat) / ETA_GAS
        return float(
            CO2_GAS * (gas_replaced - fuel["gas"])
            + CO2_WOOD * (self.owners_heat / ETA_WOOD - fuel["wood"])
            + CO2_POWER * (plan["power_MWh"] - BLEED_POWER * fuel["steam"])
        )

    def row(self, plan: StudyResult) -> dict[str, float]:
        return {
            "network": plan["network"],
            "profit_EUR": plan["profit"],
            "investment_EUR": plan["investment"],
            "payback_years": plan["payback_years"],
            "orc_power_kW": _orc_power(plan, WITH if plan["network"] else WITHOUT),
            "power_MWh": plan["power_MWh"],
            "wood_t": plan.tables["sources"].query("fuel == 'wood'")["fuel_MWh"].sum() / WOOD_MWH_PER_T,
            "avoided_co2_t": self.avoided_co2(plan),
        }


def _orc_power(plan: StudyResult, option: str) -> float:
    table = plan.tables.get(f"sources {option}")
    return math.nan if table is None else float(table["power_kW"].sum())


def _by_heat_price(plan: StudyResult) -> tuple[float, float, float]:
    """Of a plan at the full heat price: the network's sales, its profit without them, and the profit with no network.

    The heat price changes no size, so these give the profit at any price.
    """
    options = plan.tables["options"].reindex([WITH, WITHOUT])
    sales = options.at[WITH, "heat_sales"]
    return sales, options.at[WITH, "profit"] - sales, options.at[WITHOUT, "profit"]


def compute(inputs: Mapping[str, Any]) -> StudyResult:
    import pandas as pd

    district = _District(inputs, demand_periods(inputs["process_share"]), orc_part_load(inputs["orc"]))
    solved = cache(lambda *values: district.changed(**dict(zip(inputs, values, strict=True))).plan())

    def plan(**changes: Any) -> StudyResult:
        return solved(*{**inputs, **changes}.values())

    best = plan()
    lowest_price = threshold(
        lambda p: _orc_power(plan(power_price=p, operation="heat-driven"), WITH) > 0, 0, SEARCHED, 2
    )

    by_price, profits, shares = {}, {}, np.linspace(0.3, 1.2, 91)
    for price in sorted({*POWER_PRICES, inputs["power_price"]}):
        full = plan(power_price=price, heat_price=1.0)
        sales, unsold, apart = _by_heat_price(full)
        by_price[price] = district.changed(heat_price=1.0).row(full)
        by_price[price]["lowest_heat_price"] = (apart - unsold) / sales if sales else math.nan
        profits[f"Power at {price:g} EUR/MWh"] = np.fmax(unsold + shares * sales, apart)

    by_operation = {
        operation: district.row(plan(operation=operation))
        | {"orc_power_without_network_kW": _orc_power(plan(operation=operation), WITHOUT)}
        for operation in OPERATIONS
    }
    by_connection = pd.DataFrame(
        {
            "operation": operation,
            "peak_kW": smaller.demand().max(),
            **smaller.row(plan(operation=operation, connected=share)),
        }
        for operation in OPERATIONS
        for share in (0.0, 0.25, 0.5, 0.75, 1.0)
        for smaller in [district.changed(connected=share)]
    )
    other = next(name for name in ("paper", "flowsheet") if name != inputs["orc"])
    by_orc = {
        inputs["orc"]: district.row(best),
        other: district.row(replace(district, orc=orc_part_load(other)).plan()),
    }

    def table(rows: Mapping[Any, Any], index: str) -> pd.DataFrame:
        return pd.DataFrame.from_dict(rows, orient="index").rename_axis(index)

    money = {name: f"{name}_EUR" for name in ("profit", "heat_sales", "cash_flow", "investment")}
    sizes = {f"{operation}_kW": plan(operation=operation).tables["sources"]["size_kW"] for operation in OPERATIONS}
    tables = {
        "Sources": best.tables["sources"].query("size_kW > 0").rename(columns=money),
        "With and without a network": best.tables["options"].rename(columns=money),
        "By operation": table(by_operation, "operation"),
        "Sizes by operation": pd.DataFrame(sizes).fillna(0.0),
        "By power price, at the full heat price": table(by_price, "power_price_EUR_per_MWh"),
        "By demand": by_connection,
        "By ORC model": table(by_orc, "orc"),
        "Demand periods": district.periods[["span", "hours", "T_outdoor"]]
        .assign(demand_kW=district.demand())
        .rename(columns={"hours": "duration_h", "T_outdoor": "T_outdoor_C"}),
    }
    summary = {
        **district.row(best),
        "lowest_heat_price": by_price[inputs["power_price"]]["lowest_heat_price"],
        "lowest_orc_power_price_EUR_per_MWh": lowest_price,
        "demand_MWh": district.MWh(district.demand()),
        "peak_demand_kW": district.demand().max(),
    }
    warnings = list(best.warnings)
    if math.isnan(lowest_price):
        warnings.append(f"From 0 to {SEARCHED:g} EUR/MWh, the power price does not decide whether ORC is built.")
    charts = {
        "Profit": partial(profit_chart, pd.DataFrame(profits, shares), by_connection),
        "Load-duration curve": partial(
            duration_chart, {f"The best plan, {WITH if best['network'] else WITHOUT}": best}
        ),
    }
    return StudyResult(TITLE, {name: float(value) for name, value in summary.items()}, tables, warnings, charts)


TITLE = "Boilers, ORC units and a network for an industrial district (Chinese, Meneghetti and Nardin)"
STUDY = Study(TITLE, INPUTS, compute, figures)
