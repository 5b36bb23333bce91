"""The best share of cogeneration in a district-heating system whose plant cofires biomass: the cofiring paper.

docs/cases/cogeneration-share.md lists the assumptions.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import cache, partial
from typing import TYPE_CHECKING, Any

import numpy as np

from ...core.progress import progress
from ...flowsheet import Flowsheet
from ...reports.style import AMBER, HEAT, PALETTE, legend, new_chart, title
from ...studies import StudyResult
from ...units import Option, Parameter
from ..entries import Study
from . import plant as cofiring_plant
from .duration import raiss_periods
from .plant import PEAK, T_RETURN, T_SUPPLY, rating
from .published import BIOMASS_SHARES, BY_PRICE, BY_RATIO, HOT_WATER_RATIOS, equation_24, figures
from .sizing import RATING, Cogeneration, CogenerationPrices

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

GJ_PER_MWH = 3.6
INVESTMENT, SCALE_EXPONENT = 12_902_395, 0.6354  # Eq. 23: EUR for 1 MW

# Assumed: the network's water when the heating starts, and in summer. The supply is 5 K above Table 1's tap water.
T_SUPPLY_MILD, T_RETURN_MILD = 70.0, 45.0

_MONEY: dict[str, Any] = {"low": 0, "high": 1e4}
INPUTS: dict[str, Parameter | Option] = {
    "hot_water_ratio": Parameter("m: hot tap water over the highest space heating", low=0.02, high=1, default=0.2),
    "biomass_share": Parameter("b: of the fuel's chemical energy", low=0, high=0.5, default=0.1),
    "peak": Parameter("the network's highest demand", "kW", low=1000, high=1e7, default=PEAK),
    "T_start": Parameter("outdoors, when the heating starts", "°C", low=0, high=20, default=12),
    "T_design": Parameter("outdoors, on the coldest day", "°C", low=-50, high=5, default=-20),
    "T_room": Parameter("indoors", "°C", low=15, high=25, default=20),
    "T_supply": Parameter("on the coldest day", "°C", low=90, high=140, default=T_SUPPLY),
    "T_return": Parameter("on the coldest day", "°C", low=45, high=75, default=T_RETURN),
    "power_price": Parameter("PLN/MWh", default=200, **_MONEY),
    "red_certificate": Parameter("PLN/MWh from high-efficiency cogeneration", default=24, **_MONEY),
    "green_certificate": Parameter("PLN/MWh from biomass", default=270, **_MONEY),
    "coal_price": Parameter("PLN/GJ", default=12, **_MONEY),
    "biomass_price": Parameter("PLN/GJ", default=29, **_MONEY),
    "oil_price": Parameter("PLN/GJ, for the peak boiler", default=58, **_MONEY),
    "investment": Parameter("EUR for 1 MW, in Eq. 23", low=0, default=INVESTMENT),
    "fixed_cost_rate": Parameter("of the investment, a year", low=0, high=1, default=0.1),
    "maintenance_rate": Parameter("of the investment, a year", low=0, high=1, default=0.04),
    "materials_rate": Parameter("auxiliary materials, over the fuel's cost", low=0, high=1, default=0.1),
    "season": Parameter("assumed: the heating season's length", "h", low=1000, high=8760, default=5400),
    "exchange_rate": Parameter("assumed: PLN for a EUR of 2011", positive=True, default=4.12),
    "peak_boiler_efficiency": Parameter("assumed", low=0.1, high=1.2, default=0.9),
    "own_use": Parameter("assumed: fans and mills, over the gross power", low=0, high=0.5, default=0.04),
    "rating": RATING,
}
_VARIED = ("power_price", "coal_price", "biomass_price", "red_certificate", "green_certificate", "investment")


def periods(inputs: Mapping[str, Any]) -> pd.DataFrame:
    """Eqs. 12 and 14, with the water's temperatures on a straight heating curve."""
    climate = {name: inputs[name] for name in ("hot_water_ratio", "season", "T_design", "T_start", "T_room")}
    table = raiss_periods(inputs["peak"], **climate)
    outdoor = inputs["T_design"], inputs["T_start"]
    for name, mild in (("T_supply", T_SUPPLY_MILD), ("T_return", T_RETURN_MILD)):
        table[name] = np.interp(table["T_outdoor"], outdoor, (inputs[name], mild))
    return table


def terms(inputs: Mapping[str, Any]) -> tuple[CogenerationPrices, Callable[[float], float]]:
    """The prices of Eqs. 17, 20 and 21, and the yearly cost of Eq. 23's investment."""
    b, per_MWh = inputs["biomass_share"], GJ_PER_MWH * (1 + inputs["materials_rate"])
    prices = CogenerationPrices(
        power=inputs["power_price"],
        fuel=per_MWh * ((1 - b) * inputs["coal_price"] + b * inputs["biomass_price"]),
        peak_heat=per_MWh * inputs["oil_price"] / inputs["peak_boiler_efficiency"],
        net_premium=b * inputs["green_certificate"],
        cogeneration_premium=inputs["red_certificate"],
    )
    yearly = inputs["investment"] * inputs["exchange_rate"] * (inputs["fixed_cost_rate"] + inputs["maintenance_rate"])
    return prices, lambda power: yearly * (power / 1000) ** SCALE_EXPONENT


def system(inputs: Mapping[str, Any], plant: Flowsheet) -> Cogeneration:
    """The plant is designed anew for each share, because a larger one heats the water further."""

    def designed(share: float) -> Flowsheet:
        design = rating(share * inputs["peak"], share, inputs["T_supply"], inputs["T_return"])
        return plant.variant({**design, "blender.shares[1]": inputs["biomass_share"]})

    return Cogeneration(periods(inputs), designed, "cooling_steam.m", inputs["own_use"], inputs["rating"])


def compute(inputs: Mapping[str, Any]) -> StudyResult:
    import pandas as pd

    plant = cofiring_plant.build()
    plant.check()  # so that its variants share one compiled model

    @cache
    def at(m: float, b: float) -> Cogeneration:
        return system({**inputs, "hot_water_ratio": m, "biomass_share": b}, plant)

    grid = [(m, b) for m in HOT_WATER_RATIOS for b in BIOMASS_SHARES]
    at_an_end: list[bool] = []
    with progress(1 + len(grid) + 2 * len(_VARIED), "optimisations") as advance:

        def best_share(**changes: float) -> float:
            given = {**inputs, **changes}
            searched = at(given["hot_water_ratio"], given["biomass_share"])
            share = searched.best_share(*terms(given))
            at_an_end.append(share in searched.scanned[[0, -1]])
            advance(1)
            return share

        best = at(inputs["hot_water_ratio"], inputs["biomass_share"]).best(*terms(inputs))
        advance(1)
        by_ratio = pd.DataFrame(grid, columns=["hot_water_ratio", "biomass_share"])
        by_ratio["best_share"] = [best_share(hot_water_ratio=m, biomass_share=b) for m, b in grid]
        by_ratio["published_share"] = [equation_24(m, b) for m, b in grid]
        changed = [[best_share(**{name: factor * inputs[name]}) for factor in (0.9, 1.1)] for name in _VARIED]
    by_price = pd.DataFrame(changed, pd.Index(_VARIED, name="input"), ["lower_share", "higher_share"])

    plane = np.linalg.lstsq(np.c_[grid, np.ones(len(grid))], by_ratio["best_share"], rcond=None)[0]
    summary = {
        **_in_millions(best.summary),
        "published_share": equation_24(inputs["hot_water_ratio"], inputs["biomass_share"]),
        **dict(zip(("hot_water_slope", "biomass_slope", "intercept"), map(float, plane), strict=True)),
    }
    shown = ["rated_power_kW", "peak_heat_MWh", "power_net_MWh", "fuel_MWh", "capital_cost", "profit"]
    scan = pd.DataFrame(_in_millions(best.tables["shares"][shown])).reset_index()
    year = pd.concat([periods(inputs).filter(like="T_").add_suffix("_C"), best.tables["periods"]], axis=1)
    tables = {
        BY_RATIO: by_ratio,
        BY_PRICE: by_price,
        "Profit against the share": scan,
        "The year at the best share": year.rename(columns={"hours": "duration_h"}),
    }
    warnings = list(best.warnings)
    if any(at_an_end):
        warnings.append("Some shares in the tables are at an end of the range searched, or where the plant can run.")
    charts = {
        "The best share of cogeneration": partial(_share_chart, by_ratio, by_price, best["share"]),
        "The year and the profit": partial(_year_chart, year, scan, best["share"]),
    }
    return StudyResult(TITLE, summary, tables, warnings, charts)


def _in_millions(columns: Mapping[str, Any]) -> dict[str, Any]:
    """The same, with the money in million PLN and under the paper's names."""
    names = {"net_premium": "green_certificates", "cogeneration_premium": "red_certificates"}
    money = {name for name in columns if name.endswith(("_sales", "premium", "_cost")) or name in ("profit", "saving")}
    return dict((f"{names.get(n, n)}_MPLN", v / 1e6) if n in money else (n, v) for n, v in columns.items())


def _share_chart(by_ratio: pd.DataFrame, by_price: pd.DataFrame, base: float) -> Figure:
    """The paper's Figs. 3 and 4."""
    figure, (left, right) = new_chart(1, 2, size=(9, 4.5))
    for (b, rows), colour in zip(by_ratio.groupby("biomass_share"), PALETTE, strict=False):
        left.plot(rows["hot_water_ratio"], rows["best_share"], "o-", color=colour, label=f"{100 * b:g} % biomass")
        left.plot(rows["hot_water_ratio"], rows["published_share"], "--", color=colour, linewidth=1)
    left.plot([], [], "--", color="black", linewidth=1, label="The paper's Eq. 24")
    title(left, "Against hot water and biomass")
    left.set(
        xlabel="Hot water over the highest space heating", ylabel="Best share of the peak", xticks=HOT_WATER_RATIOS
    )
    change = by_price - base
    change = change.loc[change.abs().max(axis=1).sort_values().index]
    names = [name.replace("_", " ").capitalize() for name in change.index]
    for column, offset, colour in (("lower", -0.2, PALETTE[5]), ("higher", 0.2, AMBER)):
        places = np.arange(len(names)) + offset
        right.barh(places, change[f"{column}_share"], 0.4, color=colour, label=f"10 % {column}")
    right.set_yticks(range(len(names)), names)
    title(right, "Against prices")
    right.set(xlabel="Change of the best share")
    legend(figure, 6)
    return figure


def _year_chart(year: pd.DataFrame, scan: pd.DataFrame, best: float) -> Figure:
    figure, (left, right) = new_chart(1, 2, size=(9, 4.5))
    edges = np.r_[0, year["hours"].cumsum()]
    heat, load = year["heat_kW"] / 1000, year["load_kW"] / 1000
    left.stairs(heat, edges, fill=True, color=HEAT, label="Heat from the plant")
    left.stairs(load, edges, baseline=heat, fill=True, color=AMBER, label="Heat from the peak boiler")
    left.stairs(year["power_net_kW"] / 1000, edges, baseline=None, color="black", label="Net power")
    title(left, "The year at the best share")
    left.set(xlabel="Hours of the year", ylabel="MW", xlim=(-0.01 * edges[-1], edges[-1]))
    profit = scan.set_index("share")["profit_MPLN"]
    right.plot(profit.index, profit, ".-")
    right.plot(best, profit[best], "o", color=PALETTE[0], markersize=9, label="Best share")
    title(right, "Profit by Eq. 17, without heat sales")
    right.set(xlabel="Share of the peak", ylabel="Million PLN a year")
    legend(figure)
    return figure


TITLE = "The best share of cogeneration, with biomass cofired"
STUDY = Study(TITLE, INPUTS, compute, figures)
