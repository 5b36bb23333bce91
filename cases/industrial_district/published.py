"""What Chinese, Meneghetti and Nardin publish in words; their figures are lost. Nothing here enters the study."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from ...studies import StudyResult
from ..ledger import Difference, Figure

SOURCE = "Chinese et al. (2004), section 5"
_PRICES, _OPERATION, _SIZES = "By power price, at the full heat price", "By operation", "Sizes by operation"

_CHEAP_BLEED = (
    "By Table AI the waste-to-energy plant's heat costs 0.13 of the power price, so at 42 EUR/MWh it is cheaper than "
    "wood. The paper's curves fit only if that heat stays dear. At its price for 142 EUR/MWh,"
)
_PAYBACK = Difference(f"{_CHEAP_BLEED} the payback is 3.1 years longer.", 3.5)
_ORDER = Difference(
    f"{_CHEAP_BLEED} a network without ORC needs 0.80 of the gas price, and the order is the paper's.", 0.1
)
_SPARE_WOOD = Difference(
    "The paper's wood runs out in both modes. Our assumed demand leaves 2,700 t a year for grid-driven running. "
    "With 3,000 t less wood the ratio is 1.06.",
    0.35,
)
_MARGINAL = Difference(
    "By Table AI a unit on site 4 that dumps its heat gains 22,000 EUR a year on 1.0 million invested. "
    "The gain ends at 136 EUR/MWh, inside the paper's range of 125 to 142.",
    500,  # the largest unit that site 4 can hold
)
_DEMAND = "The demand is assumed: with process heat at 5 or 30 % of the firms' peak, not 15 %, it is"


def _cell(table: str, row: float | str, column: str) -> Callable[[StudyResult], float]:
    return lambda result: result.tables[table].at[row, column]


def _ratio(table: str, column: str, row: float | str, other: float | str) -> Callable[[StudyResult], float]:
    return lambda result: result.tables[table].at[row, column] / result.tables[table].at[other, column]


def _above(read: Callable[[StudyResult], float], value: float) -> Callable[[StudyResult], float]:
    return lambda result: read(result) > value


def _one_central_unit(result: StudyResult) -> float:
    return [name for name in result.tables["Sources"].index if name.startswith("ORC")] in (["ORC 5"], ["ORC 6"])


def _larger_gas_boiler(result: StudyResult) -> float:
    sizes = result.tables[_SIZES].loc["gas boiler"]
    return sizes["grid-driven_kW"] > sizes["heat-driven_kW"]


def _rise_with_the_power_price(result: StudyResult) -> float:
    needed = result.tables[_PRICES]["lowest_heat_price"]
    return max(needed[142] - needed[42], 0)


def _first_network(result: StudyResult) -> float:
    peaks = result.tables["By demand"].query("network == 1").groupby("operation")["peak_kW"].min()
    return peaks.drop("heat-only").min() < peaks["heat-only"]


def figures() -> Iterator[Figure]:
    source = "Chinese et al. (2004), section 3"
    yield Figure("base", "peak demand, kW", 18_500, 185, source, "peak_demand_kW", "the firms' peak")
    for price, share in ((142, 0.6), (42, 0.7)):
        quantity = f"lowest heat price for a network, over the gas price, with power at {price} EUR/MWh"
        yield Figure("base", quantity, share, 0.1, SOURCE, _cell(_PRICES, price, "lowest_heat_price"))
    yield Figure("base", "lowest power price for ORC, EUR/MWh", 100, 20, SOURCE, "lowest_orc_power_price_EUR_per_MWh")
    yield Figure(
        "base", "payback with ORC, years", 6.86, 0.15 * 6.86, SOURCE, "payback_years", note=f"{_DEMAND} 8.7 or 5.9."
    )
    quantity, read = "payback without ORC, with power at 42 EUR/MWh, years", _cell(_PRICES, 42, "payback_years")
    yield Figure("base", quantity, 8.19, 0.15 * 8.19, SOURCE, read, differs=_PAYBACK)
    quantity, read = (
        "payback without ORC, with power at 142 EUR/MWh, years",
        _cell(_OPERATION, "heat-only", "payback_years"),
    )
    sets = "the power price at which this figure is read"
    yield Figure("base", quantity, 8.19, 0.15 * 8.19, SOURCE, read, sets, note=f"{_DEMAND} 9.7 or 7.0.")
    read = _ratio(_OPERATION, "profit_EUR", "grid-driven", "heat-driven")
    yield Figure("base", "profit, grid-driven over heat-driven", 1, 0.1, SOURCE, read, differs=_SPARE_WOOD)
    quantity = "rise of the lowest heat price from power at 42 to 142 EUR/MWh"
    yield Figure("base", quantity, 0, 0, SOURCE, _rise_with_the_power_price, differs=_ORDER, note="The paper's falls.")
    for operation, differs in (("heat-driven", None), ("grid-driven", _MARGINAL)):
        read = _cell(_OPERATION, operation, "orc_power_without_network_kW")
        yield Figure("base", f"ORC built without a network, {operation}, kW", 0, 0, SOURCE, read, differs=differs)

    def more(column: str, operation: str, other: str) -> Callable[[StudyResult], float]:
        return _above(_ratio(_OPERATION, column, operation, other), 1)

    findings = {
        "ORC raises the profit": more("profit_EUR", "heat-driven", "heat-only"),
        "the ORC unit is one, and central": _one_central_unit,
        "grid-driven needs a larger gas boiler": _larger_gas_boiler,
        "ORC makes a network pay at a lower demand": _first_network,
        "a network without ORC avoids CO2": _above(_cell(_OPERATION, "heat-only", "avoided_co2_t"), 0),
        "ORC avoids more CO2": more("avoided_co2_t", "heat-driven", "heat-only"),
        "grid-driven avoids still more CO2": more("avoided_co2_t", "grid-driven", "heat-driven"),
    }
    for finding, read in findings.items():
        yield Figure("base", finding, 1, 0, SOURCE, read, note="1 is yes, 0 is no.")
