"""What the VTT report publishes on the economics of its process changes. Nothing here enters the study."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from ...studies import StudyResult
from ..entries import Study
from ..ledger import Difference, Figure
from ..thresholds import threshold
from . import process_changes
from .process_changes import INPUTS, profit
from .published import TOLERANCES

_DEFAULTS: dict[str, Any] = {name: declared.default for name, declared in INPUTS.items()}
_TABLE_11_PRICES = {**_DEFAULTS, "gas_price": 15}
_SHARE = 0.3  # the tolerance on yearly sums, because the report does not give its hours
_BOTH = "reheat+preheat"
_ALL = f"{_BOTH}+two-stage"

_LESS_GAS = (
    "The profit is a small difference of large sums. The report's profit and CO2 imply our electricity within 9 %, "
    "from 5 to 14 % less gas, which is worth up to 92 kEUR a year. Its engines' efficiencies are not published."
)
_SMALL_REHEAT = (
    "The report's CO2 implies 67 kW more at our hours, and ours gains 141 kW. Its reheat and bleed pressures are not "
    "published, and its own Table 12 gains nine times as much with the second condenser added."
)
_SECOND_HEATER = (
    "Our plant already has a feed-water heater, as section 4.4.3 says, so a second gains little. The report's CO2 "
    "implies 1,490 kW more at our hours, and ours gains 918 kW."
)
_NO_GAS = (
    "The report's profit and CO2 together imply 1,100 MWh of gas a year, and our turbine of that size burns 21,000. "
    "The difference is worth 300 kEUR a year."
)
_FEWER_HOURS = "The report's profit and CO2 imply 16 % less of both electricity and gas, as from 3,850 hours."

# Table 11: profit in kEUR a year, the same with CO2 at 8 EUR/t, CO2 saved in t a year, and any reason to differ.
TABLE_11 = {
    ("steam-1.8", "two-stage"): (19.7, 23.8, 520, ""),
    ("steam-1.8", _BOTH): (7.7, 9.6, 235, _SMALL_REHEAT),
    ("steam-6", "two-stage"): (33.2, 40.2, 876, ""),
    ("steam-6", _BOTH): (73.7, 88.6, 1864, ""),
    ("steam-6", f"{_BOTH}+dryer+engine-10"): (98.0, 137.0, 4873, _LESS_GAS),
    ("steam-6", f"{_BOTH}+dryer+engine-25"): (79.7, 140.0, 7538, _LESS_GAS),
    ("steam-6", f"{_BOTH}+dryer+engine-50"): (44.2, 129.2, 10_623, _LESS_GAS),
    ("steam-11", "two-stage"): (70.2, 84.5, 1793, ""),
    ("steam-11", _BOTH): (134.5, 161.7, 3394, ""),
    ("steam-11", f"{_BOTH}+dryer+engine-10"): (126.5, 186.7, 7524, _LESS_GAS),
    ("steam-11", f"{_BOTH}+dryer+engine-25"): (96.0, 188.1, 11_517, _LESS_GAS),
    ("steam-11", f"{_BOTH}+dryer+engine-50"): (32.4, 174.7, 17_781, _LESS_GAS),
    ("steam-14.7", _BOTH): (201.8, 243.5, 5210, _SECOND_HEATER),
    ("steam-14.7", f"{_BOTH}+dryer+gas-turbine-10"): (270.7, 362.4, 11_582, _NO_GAS),
    ("steam-14.7", f"{_BOTH}+dryer+engine-25"): (9.3, 97.6, 11_036, _FEWER_HOURS),
}
_MOST_MONEY = {_LESS_GAS: 140, _SMALL_REHEAT: 15, _SECOND_HEATER: 110, _NO_GAS: 300, _FEWER_HOURS: 70}

_UNREAL_GAIN = (
    "Table 12 raises this plant's electrical efficiency from 0.17 to 0.28, where Table 11's simulations of the same "
    "changes add up to 0.20. Ours reaches 0.19."
)
_OTHER_TOTAL = "Table 12 gives 0.90 to 0.94 for plants that Table 10 gives 0.87 to 0.88, as we do."
_ABOVE_TABLE_10 = "Table 12 gives this plant 0.02 more than Table 10 does, and we are within tolerance of Table 10."
_DRYER = (
    "Our dryer uses flue gas that is otherwise lost, and adds 5 points of total efficiency and 6 % of heat. The "
    "report's, whose data are not published, adds none."
)
_ENGINE = (
    "The size of Table 12's engine is not published. It saves 1.3 to 2.6 times the CO2 of ours, which is half "
    "the plant's power, the largest of Table 11. Our engine's coolant also heats the network, which lowers the ratio."
)
_COOLANT = "Our engine's coolant heats the network, which is worth about 6 points; the report uses only the exhaust."
_BELOW_TABLE_11 = "Table 12 saves less with these changes than Table 11 does with only two of them (3,394 t)."
_NO_GAIN = (
    "Table 12 shows no gain in efficiency from this reheat, at a pressure that is not published. Ours gains 1.5 points."
)

# Table 12: CO2 saved in t a year, power-to-heat ratio, electrical and total efficiency, and any reason to differ.
TABLE_12 = {
    ("steam-1.8", "base"): (None, 0.23, 0.17, 0.90, _OTHER_TOTAL),
    ("steam-1.8", _ALL): (2237, 0.45, 0.28, 0.90, _UNREAL_GAIN),
    ("steam-1.8", f"{_ALL}+engine-50"): (5087, 0.59, 0.31, 0.85, _UNREAL_GAIN),
    ("steam-6", "base"): (None, 0.34, 0.23, 0.90, _OTHER_TOTAL),
    ("steam-6", f"{_ALL}+dryer"): (5381, 0.49, 0.29, 0.90, _DRYER),
    ("steam-6", f"{_ALL}+dryer+engine-50"): (16_252, 0.66, 0.35, 0.87, _ENGINE),
    ("steam-11", "base"): (None, 0.41, 0.27, 0.94, _OTHER_TOTAL),
    ("steam-11", _ALL): (3269, 0.47, 0.29, 0.90, _BELOW_TABLE_11),
    ("steam-11", f"{_ALL}+dryer+engine-50"): (24_958, 0.66, 0.35, 0.87, _ENGINE),
    ("steam-14.7", "base"): (None, 0.50, 0.30, 0.90, _ABOVE_TABLE_10),
    ("steam-14.7", "reheat"): (1079, 0.50, 0.30, 0.90, _NO_GAIN),
    ("steam-14.7", "reheat+engine-50"): (34_943, 0.78, 0.36, 0.81, _ENGINE),
}
_MOST_MISS = {"power_to_heat": 0.25, "eta_el": 0.1, "eta_total": 0.07}

# Section 4.4.3: the best changes at 30 EUR/MWh, and the price from which an engine pays.
CHOICES = {
    "steam-1.8": (_ALL, 45),
    "steam-6": (f"{_ALL}+dryer", 42),
    "steam-11": (_ALL, 42),
    "steam-14.7": ("reheat", 44),
}
_MORE_CHANGES = Difference(
    "We also choose the dryer, which adds 630 to 790 kW here for the same 300 kEUR as in the 6 MW plant, where the "
    "report chooses it too; and a second heater in the largest plant, which the report does not offer.",
    0.6,
)
_TURBINE_PAYS = Difference(
    "Our turbine, with its exhaust, adds 0.42 to 0.43 kW for each kW of gas, nearly as much as the engine. The "
    "report's turbine data are not published, and its own Table 11 ranks a turbine first at a ratio of 2.",
    1.3,
)


def _own(result: StudyResult, plant: str) -> Any:
    table = result.tables["all combinations"]
    return table[(table["plant"] == plant) & (table["pressures"] == "fixed")].set_index("changes")


def _reader(plant: str, changes: str, read: Callable[[Any], float]) -> Callable[[StudyResult], float]:
    return lambda result: read(_own(result, plant).loc[changes])


def _column(name: str) -> Callable[[Any], float]:
    return lambda row: float(row[name])


def _pays_from(result: StudyResult, plant: str, topping: str, per: float = 1) -> float:
    """The price of electricity from which the best combination with the topping beats the best without gas."""
    own = _own(result, plant)

    def pays(price: float) -> bool:
        profits = profit(own, {**_DEFAULTS, "electricity_price": price})
        return bool(profits[own.index.str.contains(topping)].max() > profits[own["gas_kW"] == 0].max())

    return threshold(pays, 10, 150, 0.05) / per


def _share_of_best(result: StudyResult, plant: str, changes: str) -> float:
    profits = _own(result, plant)["profit_kEUR_per_year"]
    return float(profits[changes] / profits.max())


def _saving(plant: str, changes: str, saved: float, source: str, reason: str) -> Figure:
    read = _reader(plant, changes, _column("co2_saved_t_per_year"))
    differs = Difference(reason, 1.5 * saved) if reason else None
    return Figure("fixed", f"{plant} {changes}, CO2 saved", saved, _SHARE * saved, source, read, differs=differs)


def _why_total(changes: str) -> str:
    return _DRYER if "dryer" in changes else _COOLANT if "engine" in changes else _OTHER_TOTAL


def figures() -> Iterator[Figure]:
    for (plant, changes), (plain, with_co2, saved, reason) in TABLE_11.items():
        differs = Difference(reason, _MOST_MONEY[reason]) if reason else None
        for label, value, co2_price in (("profit", plain, 0), ("profit with CO2", with_co2, 8)):
            read = _reader(plant, changes, partial(profit, inputs={**_TABLE_11_PRICES, "co2_price": co2_price}))
            yield Figure(
                "fixed", f"{plant} {changes}, {label}", value, _SHARE * value, "VTT Table 11", read, "", differs
            )
        yield _saving(plant, changes, saved, "VTT Table 11", reason)

    for (plant, changes), (saving, *ratios, reason) in TABLE_12.items():
        if saving:
            yield _saving(plant, changes, saving, "VTT Table 12", reason)
        for name, value in zip(_MOST_MISS, ratios, strict=True):
            why = _why_total(changes) if name == "eta_total" else reason
            sets = "the turbine's modules, through Table 10" if changes == "base" and name != "eta_total" else ""
            read, differs = _reader(plant, changes, _column(name)), Difference(why, _MOST_MISS[name])
            yield Figure(
                "fixed", f"{plant} {changes}, {name}", value, TOLERANCES[name], "VTT Table 12", read, sets, differs
            )

    for plant, (changes, price) in CHOICES.items():
        source = "VTT section 4.4.3"
        read = partial(_share_of_best, plant=plant, changes=changes)
        differs = _MORE_CHANGES if plant in ("steam-11", "steam-14.7") else None
        yield Figure("fixed", f"{plant}, {changes}, share of the best profit", 1, 0, source, read, differs=differs)
        read = partial(_pays_from, plant=plant, topping="engine")
        yield Figure("fixed", f"{plant}, price from which an engine pays", price, 0.1 * price, source, read)
        read = partial(_pays_from, plant=plant, topping="gas-turbine", per=_DEFAULTS["gas_price"])
        label = f"{plant}, price over that of gas from which a turbine pays"
        yield Figure("fixed", label, 3.5, 0.5, source, read, differs=_TURBINE_PAYS)


STUDY = Study(
    "The process changes that pay in the four steam plants (VTT, section 4.4)",
    INPUTS,
    process_changes.compute,
    figures,
    {"fixed": {"pressures": "fixed"}},
)
