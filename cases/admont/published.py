"""What chapter 5 of the VTT report publishes for Admont. Nothing here enters a flowsheet."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from ...flowsheet import Solution
from ..ledger import Figure

# Table 13, on gross power: total efficiency, electrical efficiency, power-to-heat ratio.
TABLE_13 = {
    "BM": (0.844, 0.219, 0.350),
    "BM PL": (0.777, 0.201, 0.348),
    "BM FG 500": (0.850, 0.207, 0.322),
    "BM PH 200": (0.848, 0.210, 0.329),
    "BM PH 100": (0.851, 0.201, 0.310),
    "BM PH OFF": (0.857, 0.195, 0.294),
    "BM 2B": (0.836, 0.180, 0.274),
    "BM 2B SH": (0.843, 0.195, 0.300),
    "BM 2B SH PL": (0.777, 0.179, 0.299),
    "DM": (0.888, 0.177, 0.248),
    "DM PL": (0.854, 0.170, 0.248),
    "BM DMT": (0.888, 0.231, 0.351),
    "BM DMT PL": (0.853, 0.221, 0.351),
}
SOURCES = {"BM": "VTT Figure 58", "DM": "VTT Figure 59"}

_LOSSES, _GENERATOR = "the boiler's two loss terms", "the generator's efficiency"

# Flows in kg/s and powers in kW, for BM and DM, with the parameter that each was used to set.
FLOWS = {
    "fuel": (3362.3, 7382.7, f"{_LOSSES} and the heating value"),
    "fuel.m": (0.2505, 0.5501, "the heating value"),
    "cold_air.m": (1.1572, 2.5410, "the air for each kg of fuel"),
    "flue_1.m": (1.3743, 3.0177, "the slag for each kg of fuel"),
    "evaporator.heat": (2727.6, 2727.6, "the oil's enthalpy"),
    "lp_evaporator.heat": (None, 3584.4, ""),
    "generator.power": (735.55, 1304.7, _GENERATOR),
    "heat": (2102.9, 5251.4, ""),
    "water_supply.m": (7.7019, 19.233, ""),
    "condenser.heat": (1984.1, 2346.5, ""),
    "hp_condenser.heat": (None, 2645.2, ""),
    "economiser.heat": (118.81, 259.79, ""),
    "air_preheater.heat": (330.62, 725.97, ""),
    "live.m": (5.6229, 6.4830, ""),
}

# °C, likewise.
TEMPERATURES = {
    "oil_return.T": (None, 225.4, ""),
    "water_between.T": (None, 79.14, ""),
    "water_warmed.T": (111.4, 111.8, ""),
    "flue_2.T": (191.5, 191.3, ""),
    "flue_3.T": (113.5, 113.8, "the economiser's cold end"),
}

# The working fluid in flow order from the live vapour: stream, °C, kJ/kg. None where it is an input.
STATES: dict[str, list[tuple[str, float | None, float]]] = {
    "BM": [
        ("live", None, 1022.2),
        ("exhaust", 271.6, 889.28),
        ("desuperheated", None, 659.86),
        ("condensate", 131.0, 306.99),
        ("feed", 128.2, 307.70),
        ("preheated", 246.0, 537.13),
    ],
    "DM": [
        ("live", None, 1022.2),
        ("hp_exhaust", 289.0, 921.21),
        ("hp_desuperheated", 210.0, 781.58),
        ("hp_condensate", 166.7, 373.56),
        ("lp_feed", 164.4, 373.67),
        ("lp_live", None, 926.56),
        ("exhaust", 234.3, 823.05),
        ("desuperheated", 138.2, 668.93),
        ("half_preheated", 209.7, 461.82),
        ("preheated", 275.5, 601.45),
    ],
}
_STATE_CALIBRATES = {
    ("DM", "hp_desuperheated"): "the cold end of the high-pressure regenerator",
    ("DM", "desuperheated"): "the outlet of the low-pressure regenerator",
}


def figures() -> Iterator[Figure]:
    for variant, row in TABLE_13.items():
        names = ("eta_total_gross", "eta_el_gross", "power_to_heat_gross")
        sets = (_LOSSES, f"{_LOSSES} and {_GENERATOR}", _GENERATOR) if variant in SOURCES else ("", "", "")
        for name, published, tolerance, calibrates in zip(names, row, (0.005, 0.005, 0.007), sets, strict=True):
            yield Figure(variant, name, published, tolerance, "VTT Table 13", name, calibrates)
    for column, (variant, source) in enumerate(SOURCES.items()):
        for table in (FLOWS, TEMPERATURES):
            for name, entry in table.items():
                if (value := entry[column]) is not None:
                    tolerance = 5.0 if table is TEMPERATURES else 0.03 * float(value)
                    yield Figure(variant, name, float(value), tolerance, source, name, entry[2])
        yield from _states(variant, source)


def _states(variant: str, source: str) -> Iterator[Figure]:
    """The report's enthalpies have another zero than ours, so the change from each state to the next is compared."""
    states = STATES[variant]
    for (before, _, h_before), (stream, T, h) in zip([states[-1], *states], states, strict=False):
        if T is not None:
            name = f"{stream}.T"
            calibrates = _STATE_CALIBRATES.get((variant, stream), "")
            yield Figure(variant, name, T, 5.0, source, name, calibrates)
        change, name = round(h - h_before, 2), f"{stream}.h - {before}.h"
        tolerance = max(0.03 * abs(change), 5.0)
        yield Figure(variant, name, change, tolerance, source, _rise(before, stream))


def _rise(before: str, after: str) -> Callable[[Solution], float]:
    return lambda design: design[f"{after}.h"] - design[f"{before}.h"]
