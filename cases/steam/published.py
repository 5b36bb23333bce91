"""What the VTT report publishes for its steam plants. Nothing here enters a flowsheet."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from ...flowsheet import Solution
from ..ledger import Difference, Figure

# Table 10: live steam in kg/s, net power and heat in kW, electrical efficiency, power-to-heat ratio, total efficiency.
TABLE_10 = {
    "steam-1.8": (3.8, 1800, 8300, 0.16, 0.22, 0.88),
    "steam-6": (7.9, 6200, 16_500, 0.24, 0.38, 0.87),
    "steam-11": (13.8, 11_000, 25_800, 0.26, 0.43, 0.88),
    "steam-14.7": (16.1, 13_600, 28_400, 0.28, 0.48, 0.88),
}

# Table 11: power-to-heat ratio, electrical efficiency, total efficiency.
_BOTH = "reheat+preheat"
TABLE_11 = {
    "steam-1.8": {"base": (0.23, 0.17, 0.90), "two-stage": (0.26, 0.19, 0.90), _BOTH: (0.25, 0.18, 0.90)},
    "steam-6": {
        "base": (0.34, 0.23, 0.90),
        "two-stage": (0.39, 0.25, 0.89),
        _BOTH: (0.42, 0.26, 0.90),
        f"engine-10+{_BOTH}+dryer": (0.41, 0.24, 0.84),
        f"engine-25+{_BOTH}+dryer": (0.42, 0.25, 0.84),
        f"engine-50+{_BOTH}+dryer": (0.53, 0.30, 0.83),
    },
    "steam-11": {
        "base": (0.43, 0.27, 0.89),
        "two-stage": (0.45, 0.28, 0.90),
        _BOTH: (0.48, 0.29, 0.90),
        f"engine-10+{_BOTH}+dryer": (0.50, 0.27, 0.79),
        f"engine-25+{_BOTH}+dryer": (0.57, 0.29, 0.80),
        f"engine-50+{_BOTH}+dryer": (0.65, 0.32, 0.81),
    },
    "steam-14.7": {
        "base": (0.48, 0.29, 0.90),
        _BOTH: (0.56, 0.32, 0.88),
        f"gas-turbine-10+{_BOTH}+dryer": (0.50, 0.28, 0.83),
        f"engine-25+{_BOTH}+dryer": (0.56, 0.30, 0.82),
    },
}

# Tables 4 and 5, in MW and °C: heat at full load; a, b, c and d of Eq. 7; (r, L) of Eqs. 8 and 9.
TABLE_5 = {
    "steam-1.8": (8.3, (0.170036, -0.013255, 0, 1.493472), ((0.073020, 0.9), (0.057123, 0.7))),
    "steam-11": (26, (0.407082, -0.049126, 0, 4.938716), ((0.070207, 0.85), (0.087737, 0.6))),
    "steam-14.7": (30, (0.480720, -0.047368, -0.012324, 4.868050), ((0.079772, 0.8), (0.095694, 0.6))),
}

# Tables 10 and 11 differ by 0.04 on the same plant's ratio.
TOLERANCES = {"power_to_heat": 0.04, "eta_el": 0.02, "eta_total": 0.02}

_TURBINE = "the turbine's division into modules and the generator's efficiency"

_HIGH_TOTAL = Difference(
    "Table 11 gives 0.89 to 0.90 where Table 10 gives 0.87 to 0.88 for the same plants. "
    "At Table 10's flue-gas temperatures the stack alone takes more than 0.10.",
    0.035,
)
_DRYER = Difference(
    "The report's dryer costs 6 to 11 points of total efficiency, whatever the engine's size, and its data are not "
    "published. Ours dries with flue gas that is otherwise lost, and gains 5 points or more.",
    0.15,
)
_JACKET = Difference(
    "Our engine's coolant heats the network; the report uses only the exhaust. Without that heat our ratio is within "
    "the tolerance.",
    0.08,
)
_SAME_RATIO = Difference("The report prints no higher a ratio with this engine or turbine than without it.", 0.07)
_SECOND_HEATER = Difference(
    "Table 10's steam flow implies that this plant already has a feed-water heater, so ours adds a second, which "
    "gains less than a first; and our base ratio is 0.03 below the report's.",
    0.08,
)


def figures(name: str) -> Iterator[Figure]:
    heater = "the feed-water heater's pressure" if name == "steam-14.7" else ""
    quantities = ("live.m", "power_net", "heat", "eta_el", "power_to_heat", "eta_total")
    calibrates = {"live.m": heater, **dict.fromkeys(("power_net", "eta_el", "power_to_heat"), _TURBINE)}
    for quantity, value in zip(quantities, TABLE_10[name], strict=True):
        tolerance = TOLERANCES.get(quantity, 0.05 * value)
        yield Figure("base", quantity, value, tolerance, "VTT Table 10", quantity, calibrates.get(quantity, ""))
    for variant, row in TABLE_11[name].items():
        for quantity, value in zip(("power_to_heat", "eta_el", "eta_total"), row, strict=True):
            sets = calibrates.get(quantity, "") if variant == "base" else ""  # the same plant as in Table 10
            differs = _difference(name, variant, quantity)
            yield Figure(variant, quantity, value, TOLERANCES[quantity], "VTT Table 11", quantity, sets, differs)
    if name in TABLE_5:
        for load in (0.9, 0.8, 0.7, 0.6, 0.5):
            published = round(_regression(name, load) / _regression(name, 1), 4)
            quantity = f"power at {100 * load:.0f} % of the heat, relative"
            yield Figure("base", quantity, published, 0.05, "VTT Eqs. 7 to 9, Table 5", _relative_power(load))


def _difference(name: str, variant: str, quantity: str) -> Difference | None:
    if "dryer" not in variant:
        return (
            _HIGH_TOTAL
            if quantity == "eta_total"
            else _SECOND_HEATER
            if (name, variant) == ("steam-14.7", _BOTH)
            else None
        )
    if quantity != "power_to_heat":
        return _DRYER
    return (
        _SAME_RATIO
        if TABLE_11[name][variant][0] <= TABLE_11[name][_BOTH][0]
        else _JACKET
        if name == "steam-11"
        else None
    )


def _regression(name: str, load: float) -> float:
    """The report's net power in MW, with water at 85/55 °C."""
    full, (a, b, c, d), bends = TABLE_5[name]
    return a * load * full + b * 85 + c * 55 + d - sum(r * max(L - load, 0) * full for r, L in bends)


def _relative_power(load: float) -> Callable[[Solution], float]:
    return lambda design: float(design.curve([load], "power_net")["power_net"].iloc[0]) / design["power_net"]
