"""What the VTT report publishes on sizing for a small network. Nothing here enters the study."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from ...studies import StudyResult
from ..ledger import Difference, Figure

OLD, NEW, LIMITS = "With the old oil boiler", "With new boilers", "Limits for building the CHP plant"

SCENARIOS: dict[str, dict[str, float]] = {"base": {}, "dearer power": {"price_change": 2}}

# For plants A, B and C.
TABLE_7 = {
    "cost_EUR_per_MWh": (17.358, 14.348, 14.400),
    "fixed_cost_EUR_per_MWh": (6.644, 6.921, 6.778),
    "running_cost_EUR_per_MWh": (10.714, 7.427, 7.622),
    "chp_heat_kW": (2169, 2570, 2277),
    "chp_power_kW": (361, 977, 1002),
    "chp_full_load_h": (6958, 6297, 6757),
    "chp_share_of_heat": (0.893, 0.958, 0.910),
    "chp_share_of_peak": (0.478, 0.567, 0.502),
}
TABLE_8 = {
    "cost_EUR_per_MWh": (15.425, 14.911, 14.840),
    "fixed_cost_EUR_per_MWh": (3.963, 6.770, 6.952),
    "running_cost_EUR_per_MWh": (11.462, 8.141, 7.888),
    "chp_heat_kW": (0, 1607, 1472),
    "oil_boiler_kW": (1217, 1217, 1217),
    "wood_boiler_kW": (3377, 1770, 1905),
    "chp_power_kW": (0, 611, 648),
    "chp_full_load_h": (0, 7734, 7929),
    "chp_share_of_heat": (0, 0.736, 0.691),
    "chp_share_of_peak": (0, 0.355, 0.325),
}
TABLE_9 = {
    "highest_cost_EUR_per_kW": (2517, 1725, 1664),
    "price_change_EUR_per_MWh": (9.16, -1.75, -1.85),
    "price_change_percent": (43.6, -7.5, -7.2),
}

_BOILERS = {OLD: "old boiler", NEW: "new boilers", LIMITS: "new boilers"}
_NAMES = {
    "cost_EUR_per_MWh": "cost of heat, EUR/MWh",
    "fixed_cost_EUR_per_MWh": "fixed cost, EUR/MWh",
    "running_cost_EUR_per_MWh": "variable cost, EUR/MWh",
    "chp_heat_kW": "CHP heat, kW",
    "chp_power_kW": "CHP power, kW",
    "oil_boiler_kW": "oil boiler, kW",
    "wood_boiler_kW": "wood boiler, kW",
    "chp_full_load_h": "CHP full-load hours",
    "chp_share_of_heat": "CHP share of the heat",
    "chp_share_of_peak": "CHP share of the peak",
    "highest_cost_EUR_per_kW": "highest investment, EUR/kW",
    "price_change_EUR_per_MWh": "change of the power price, EUR/MWh",
    "price_change_percent": "change of the power price, %",
}

# The report does not print its demand. These rows, each with its size, give it.
_CALIBRATES = {"fixed_cost_EUR_per_MWh": "the annual demand", "chp_share_of_peak": "the peak demand"}

_LOST = "The cost equation (Eq. 42) is lost, so the fuel is our reading of Eq. 6."
_FUEL_A = f"{_LOST} It is 2.1 % below Table 4's for this plant. With Table 4's fuel we get"
_FUEL_B = f"{_LOST} Each 1 % of fuel moves this limit by 47 EUR/kW, and Table 4's fuel is 0.4 % above ours."
_THIN = Difference(
    "By Table 9, the report's plants miss at 8 % by under 2 % of their investment. Ours are built up to 8.7 % (B) and "
    "8.1 % (C); with 1 % more fuel, up to 8.2 % and 7.6 %.",
    1,
)
_NEAR = Difference(
    f"The two plants are within 0.2 EUR/MWh in both calculations. {_LOST} For plant C it is 4.3 % above Table 4's, "
    "which is worth 0.5 to 0.6 EUR/MWh.",
    0.5,
)
_DIFFERS = {
    ("A", "highest_cost_EUR_per_kW"): Difference(f"{_FUEL_A} 2,510 EUR/kW.", 200),
    ("A", "price_change_EUR_per_MWh"): Difference(f"{_FUEL_A} 8.95 EUR/MWh.", 1.6),
    ("A", "price_change_percent"): Difference(f"{_FUEL_A} 42.4 %.", 8),
    ("B", "highest_cost_EUR_per_kW"): Difference(f"{_FUEL_B} Our mean power price, 0.24 EUR/MWh higher, adds 32.", 105),
}
_YES_NO = "1 is yes, 0 is no."


def _tolerance(column: str, value: float) -> float:
    """3 % on the cost and 12 % on whatever follows a size. A limit may miss by 5 % of the investment or the price."""
    absolute = {"price_change_EUR_per_MWh": 1.0, "price_change_percent": 5.0}
    relative = {"cost_EUR_per_MWh": 0.03, "highest_cost_EUR_per_kW": 0.05}
    return absolute.get(column, relative.get(column, 0.12) * value)


def _cell(table: str, plant: str, column: str) -> Callable[[StudyResult], float]:
    return lambda result: result.tables[table].at[plant, column]


def _above(table: str, plant: str, column: str, value: float) -> Callable[[StudyResult], float]:
    return lambda result: result.tables[table].at[plant, column] > value


def _over_the_cheapest(table: str, plant: str) -> Callable[[StudyResult], float]:
    def read(result: StudyResult) -> float:
        costs = result.tables[table]["cost_EUR_per_MWh"]
        return costs[plant] - costs.min()

    return read


def _beyond_8_percent(plant: str) -> Callable[[StudyResult], float]:
    return lambda result: max(100 * result.tables[LIMITS].at[plant, "highest_discount_rate"] - 8, 0)


def figures() -> Iterator[Figure]:
    yield Figure("base", "mean power price, EUR/MWh", 20.95, 0.03 * 20.95, "VTT 3.3.1", "mean_price_EUR_per_MWh")
    for table, number, columns in ((OLD, 7, TABLE_7), (NEW, 8, TABLE_8), (LIMITS, 9, TABLE_9)):
        for i, plant in enumerate("ABC"):
            for column, values in columns.items():
                yield Figure(
                    "base",
                    f"plant {plant}, {_BOILERS[table]}, {_NAMES[column]}",
                    values[i],
                    _tolerance(column, values[i]),
                    f"VTT Table {number}",
                    _cell(table, plant, column),
                    (_CALIBRATES.get(column, "") if table == OLD else ""),
                    _DIFFERS.get((plant, column)),
                )
    yield from _findings()


def _findings() -> Iterator[Figure]:
    """What the report says in words. Where ours can differ, the row holds by how much."""

    def finding(what: str, true: bool, source: str, read: Callable[[StudyResult], float]) -> Figure:
        return Figure("base", what, float(true), 0, f"VTT {source}", read, note=_YES_NO)

    for plant, size in zip("ABC", TABLE_8["chp_heat_kW"], strict=True):
        built = _above(NEW, plant, "chp_heat_kW", 0)
        yield finding(f"plant {plant}, new boilers, is built", size > 0, "Table 8", built)
        what = f"plant {plant}, new boilers, points of interest above 8 % at which it is still built"
        yield Figure("base", what, 0, 0, "VTT 3.3.2", _beyond_8_percent(plant), differs=None if plant == "A" else _THIN)
    for plant, cost, true in (("A", 5000, True), ("B", 4500, False), ("C", 4000, False)):
        built = _above(LIMITS, plant, "highest_cost_with_old_boiler_EUR_per_kW", cost)
        yield finding(f"plant {plant}, old boiler, is built at {cost} EUR/kW", true, "3.3.1", built)
    for variant, table, plant, source, differs in (
        ("base", OLD, "B", "Table 7", None),
        ("base", NEW, "C", "Table 8", _NEAR),
        ("dearer power", OLD, "C", "3.3.1", _NEAR),
    ):
        what = f"plant {plant}, {_BOILERS[table]}, cost over the cheapest plant's, EUR/MWh"
        yield Figure(variant, what, 0, 0, f"VTT {source}", _over_the_cheapest(table, plant), differs=differs)
