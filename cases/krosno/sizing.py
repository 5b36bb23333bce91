"""Which ORC unit and which hot-water store pay best at Krosno, after sections 3 and 4 of Kalina and Świerzewski.

The paper's load, temperatures and prices are not published, so the study runs on the synthetic year. Its findings
are compared in kind. docs/cases/krosno.md has the method and the assumptions.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from ...core.progress import progress
from ...flowsheet import Design, Solution
from ...reports import sizing_map
from ...studies import Grant, Premium, StudyResult, appraise
from ...studies.annual.accounts import Tariff
from ...studies.annual.availability import availability_of
from ...studies.annual.conditions import gather
from ...studies.annual.leeway import heat_leeway
from ...studies.annual.network import network_for
from ...studies.annual.running import Run
from ...studies.annual.simulation import AVAILABILITY, BOILER_EFFICIENCY, store_of
from ...studies.annual.site import site_of
from ...units import Parameter
from ..entries import Study
from ..ledger import Difference, Figure
from . import plant as krosno

if TYPE_CHECKING:
    import pandas as pd

POWERS = (200, 400, 800, 1200, 1400, 1600, 2000, 2400, 2800, 3200, 4000, 5000)  # kW at the generator
STORES = (0, 200, 500, 1000, 2000, 5000)  # m³
GJ_PER_MWH = 3.6
BOILER_MINIMUM, BOILER_MAXIMUM = 0.2, 1.2  # of a coal boiler's rating

# Assumed. The paper has four boilers of 4.8 or 10 MW, but not how many of each.
COAL_BOILERS = (4800.0, 10_000.0, 10_000.0, 10_000.0)  # kW
COAL_CO2 = 0.0946  # t/GJ: the IPCC's default for bituminous coal

INPUTS = {
    "peak": Parameter("the network's highest demand", "kW", positive=True, default=30_000),
    "wood_price": Parameter("PLN for each GJ", default=18.22),
    "coal_price": Parameter("PLN for each GJ", default=14.5),
    "allowance_price": Parameter("PLN for each tonne of CO2", low=0, default=103.2),
    "certificate_price": Parameter("PLN for each MWh at the generator", low=0, default=130),
    "own_price": Parameter("PLN for each MWh that the company need not buy", default=370),
    "grant": Parameter("share of the investment", low=0, high=1, default=0.3),
    "discount_rate": Parameter("a year", low=0, high=1, default=0.05),
    "years": Parameter("economic life", low=1, high=100, default=15),
    # Assumed: the paper states none of these.
    "market_price": Parameter("mean price of exports, PLN for each MWh", low=0, default=230),
    "own_use": Parameter("the company's own demand for electricity", "kW", low=0, default=200),
    "exchange_rate": Parameter("PLN for each EUR", positive=True, default=4.3),
    "tax_rate": Parameter("on profit, after straight-line depreciation", low=0, high=1, default=0.19),
}


def unit_efficiency(power: float) -> float:
    """Eq. 7: the generator's power in kW over the oil's duty."""
    return 0.0122 * math.log(power) + 0.1004


def investment(power: float, volume: float, exchange_rate: float) -> float:
    """Eqs. 8 and 9 in PLN. Eq. 8 is read in EUR/kW, with the power in MW."""
    store = volume * (14_797 - 1409 * math.log(volume)) if volume else 0.0
    return float(exchange_rate * power * 5584.4 * (power / 1000) ** -0.266 + store)


def coal_boilers(heat: np.ndarray) -> np.ndarray:
    """The efficiency of the best set of boilers at one share of their ratings (Eq. 18).

    Below the smallest one's minimum, it cycles at that minimum. Beyond them all, more boilers like them are assumed.
    """
    ratings = np.zeros(1)
    for rating in COAL_BOILERS:
        ratings = np.union1d(ratings, ratings + rating)
    share = heat[:, None] / ratings[1:]
    share[:, 0], share[:, -1] = np.maximum(share[:, 0], BOILER_MINIMUM), np.minimum(share[:, -1], BOILER_MAXIMUM)
    allowed = (share >= BOILER_MINIMUM) & (share <= BOILER_MAXIMUM)
    return np.asarray(BOILER_EFFICIENCY * (allowed * (2.1056 * share - 1.1056 * share**2)).max(axis=1))


def designs() -> Iterator[tuple[float, Solution]]:
    """The Krosno flowsheet, designed for each power. The turbine is as good as Eq. 7 needs it to be."""
    plant = krosno.build()
    for power in POWERS:
        scale = power / unit_efficiency(power) / (krosno.HOT_LOOP + krosno.SPLIT_LOOP)
        plant.set(krosno.oil_flows(scale) | {"boiler.loss_fixed": scale * krosno.LOSS_FIXED})
        eta_s = plant.variant({"turbine.eta_s": None, "generator.power": Design(power)}).solve()["turbine.eta_s"]
        plant.set({"turbine.eta_s": eta_s})
        yield power, plant.solve()


def _appraised(hourly: pd.DataFrame, coal_before: float, cost: float, given: Mapping[str, Any]) -> dict[str, float]:
    """Eq. 10, with all three kinds of support, without the grant, and with none."""
    coal_saved = GJ_PER_MWH * (coal_before - hourly["boiler_fuel"].sum()) / 1000
    own = hourly["power_net"].clip(upper=given["own_use"]) / 1000
    flows = {
        "exports": (hourly["power_net"] / 1000 - own) @ hourly["price"],
        "own use": given["own_price"] * own.sum(),
        "coal": given["coal_price"] * coal_saved,
        "wood": -given["wood_price"] * GJ_PER_MWH * hourly["fuel"].sum() / 1000,
    }
    allowances = Premium(given["allowance_price"], COAL_CO2 * coal_saved, name="allowances")
    certificates = Premium(given["certificate_price"], hourly["power_gross"].sum() / 1000, name="certificates")
    value = partial(appraise, cost, flows, **{name: given[name] for name in ("years", "discount_rate", "tax_rate")})
    supported = value(support=[allowances, certificates, Grant(given["grant"])])
    no_grant = value(support=[allowances, certificates])
    return {
        "investment_MPLN": cost / 1e6,
        "npv_supported_MPLN": supported["npv"] / 1e6,
        "npv_no_grant_MPLN": no_grant["npv"] / 1e6,
        "npv_unsupported_MPLN": value()["npv"] / 1e6,
        "irr_percent": 100 * supported["irr"],
        "discounted_payback_years": supported["discounted_payback_years"],
        "discounted_payback_no_grant_years": no_grant["discounted_payback_years"],
        "allowances_MPLN": given["allowance_price"] * COAL_CO2 * coal_saved / 1e6,
        "certificates_MPLN": given["certificate_price"] * hourly["power_gross"].sum() / 1e9,
    }


def compute(given: Mapping[str, Any]) -> StudyResult:
    import pandas as pd

    conditions = gather({}, peak=given["peak"])
    conditions.price[:] *= given["market_price"] / conditions.price.mean()
    tariff = Tariff(0, 0, 0, coal_boilers)  # the rule does not look at costs
    available, coal_before = availability_of(conditions, AVAILABILITY, None), tariff.boiler_fuel(conditions.demand)
    rows, warnings = [], ["The load, the weather and the prices are synthetic, because the paper's are not published."]
    with progress(len(POWERS) * len(STORES), "years") as advance:
        for power, design in designs():
            leeway = heat_leeway(design, "heat", minimum_load=krosno.MINIMUM_LOAD)
            site = site_of(design, conditions, available, network_for(design), leeway)
            for volume in STORES:
                run = Run(site, store_of(conditions, volume), tariff)
                hourly, cost = run.by_rule(), investment(power, volume, given["exchange_rate"])
                if unsolved := (hourly["reason"] != "").sum():
                    warnings.append(f"With {power} kW and {volume} m³, {unsolved} hours have no solution at some load.")
                rows.append(
                    {
                        "power_kW": power,
                        "store_m3": volume,
                        "running_hours": hourly["running"].sum(),
                        "power_net_MWh": hourly["power_net"].sum() / 1000,
                        **_appraised(hourly, coal_before.sum(), cost, given),
                    }
                )
                advance(1)

    table = pd.DataFrame(rows)
    plain = table[table["store_m3"] == 0]
    best, best_plain = (part.loc[part["npv_supported_MPLN"].idxmax()] for part in (table, plain))
    if best["npv_supported_MPLN"] <= 0:
        warnings.append("No size pays, even with support. The best is the one that loses least.")
    summary = {
        **{f"best_{name}": best[name] for name in ("power_kW", "store_m3")},
        "best_npv_MPLN": best["npv_supported_MPLN"],
        **{f"its_{name}": best[name] for name in ("irr_percent", "discounted_payback_years")},
        "best_power_without_store_kW": best_plain["power_kW"],
        "best_npv_without_store_MPLN": best_plain["npv_supported_MPLN"],
        "best_npv_unsupported_MPLN": table["npv_unsupported_MPLN"].max(),
    }
    chart = partial(sizing_map, table, x="power_kW", y="store_m3")
    return StudyResult(
        STUDY.title,
        {name: float(value) for name, value in summary.items()},
        {"sizes": table},
        warnings,
        {
            "NPV with support": partial(chart, value="npv_supported_MPLN"),
            "NPV without support": partial(chart, value="npv_unsupported_MPLN"),
        },
    )


_SMALL_STORE = Difference(
    "The smallest store already lets the unit run in batches below its minimum load, and a start costs nothing here. "
    "With 500 m³ the NPV is 4 % lower.",
    300,
)
_STORE_PAYS = Difference(
    "The synthetic summer load lies below the minimum of units from 2,000 kW, so a store gives the best one 1,900 more "
    "running hours. At the built size, whose minimum lies below that load, it adds under 1 %.",
    0.25,
)
_FINANCING = Difference(
    "The paper does not say which financing its payback has. Ours has the grant; without it, it is 13 years.", 4.5
)


def _npv(result: StudyResult) -> pd.DataFrame:
    return result.tables["sizes"].pivot(index="power_kW", columns="store_m3", values="npv_supported_MPLN")


def _flat(result: StudyResult) -> bool:
    npv, best = _npv(result).max(axis=1), result["best_power_kW"]
    return bool(npv[abs(npv.index - best) <= best / 3].min() >= 0.8 * npv.max())


def _allowances_lead(result: StudyResult) -> bool:
    table = result.tables["sizes"]
    best = table.loc[table["npv_supported_MPLN"].idxmax()]
    return bool(best["allowances_MPLN"] > best["certificates_MPLN"])


def figures() -> Iterator[Figure]:
    """The paper gives most findings in words. Those that hold count as 1, and the thresholds are our reading."""
    source = "Krosno sections 4 and 5"
    findings: dict[str, Callable[[StudyResult], bool]] = {
        "no size pays without support": lambda r: r["best_npv_unsupported_MPLN"] < 0,
        "the best size pays with support": lambda r: r["best_npv_MPLN"] > 0,
        "a store moves the best size up": lambda r: r["best_power_kW"] > r["best_power_without_store_kW"],
        "a third off the best size keeps 80 % of the NPV": _flat,
        "the built size has 80 % of the best NPV without a store": lambda r: (
            _npv(r).loc[1400, 0] >= 0.8 * r["best_npv_without_store_MPLN"]
        ),
        "allowances bring more than certificates": _allowances_lead,
    }
    for finding, holds in findings.items():
        yield Figure("base", finding, 1, 0, source, holds, note="1 is yes.")
    yield Figure("base", "best_power_kW", 2400, 400, source, "best_power_kW", note="Within one step of the grid.")
    yield Figure("base", "best_store_m3", 500, 250, source, "best_store_m3", differs=_SMALL_STORE)
    yield Figure(
        "base",
        "share that a store adds to the best NPV",
        0,
        0.1,
        source,
        lambda r: r["best_npv_MPLN"] / r["best_npv_without_store_MPLN"] - 1,
        differs=_STORE_PAYS,
        note="The paper says that it adds little.",
    )
    payback = "its_discounted_payback_years"
    yield Figure("base", "discounted payback of the best size, years", 12, 2, source, payback, differs=_FINANCING)


STUDY = Study("Sizing the ORC unit and the store at Krosno (Kalina and Świerzewski)", INPUTS, compute, figures)
