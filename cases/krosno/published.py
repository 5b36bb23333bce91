"""What Kalina and Świerzewski publish for the Krosno block. Nothing here enters a flowsheet."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any

from ...flowsheet import Solution
from ..ledger import Difference, Figure

if TYPE_CHECKING:
    import pandas as pd

POWER_NET, HEAT = 1255.0, 5341.0  # kW
ETA_BOILER = 0.854

_LOSSES = "the boiler's two loss terms"
_AT_FULL_LOAD = (
    "Eq. 21 gives more than the generator's rating of 1,400 kW, and more than the 1,374 kW that the rated oil duty "
    "leaves after the rated condenser heat."
)
_AT_PART_LOAD = (
    "As printed, Eq. 21 has the power-to-heat ratio rise from 0.27 at full load to 0.36 at 30 %, while by Eq. 23 the "
    "oil cools by 89 K. A sliding-pressure cycle cannot do that; ours falls."
)


def oil_temperature(heat: Any, T_water: float) -> Any:
    """Eq. 23 in °C and kW, with its last term read as a square."""
    return 155.7 + 0.8288 * T_water + 0.023 * heat - 0.81e-5 * T_water * heat + 1.95e-7 * heat**2


def generator_power(heat: Any, T_water: float) -> Any:
    """Eq. 21 in kW, at the oil temperature of Eq. 23."""
    ratio = oil_temperature(heat, T_water) / T_water
    return -183.3 + 87.49 * ratio + 0.3291 * heat + 14.21 * ratio**2 - 0.03988 * ratio * heat + 4.998e-6 * heat**2


def boiler_efficiency(load: Any) -> Any:
    """Eq. 19, times the nominal efficiency."""
    return ETA_BOILER * (-0.1142 * load**2 + 0.1315 * load + 0.9828)


def characteristic(design: Solution) -> pd.DataFrame:
    """The flowsheet's part-load curve beside the paper's regressions."""
    table = design.curve(outputs=["power_gross", "oil_supply.T", "eta_boiler"])
    heat, T_water = table["load"] * HEAT, design["water_supply.T"]
    table["Eq. 21"], table["Eq. 23"] = generator_power(heat, T_water), oil_temperature(heat, T_water)
    table["Eq. 19"] = boiler_efficiency(table["load"])
    return table[["load", "heat", "power_gross", "Eq. 21", "oil_supply.T", "Eq. 23", "eta_boiler", "Eq. 19"]]


def _at(load: float, name: str) -> Callable[[Solution], float]:
    return lambda design: design.off_design({"heat": load * design["heat"]}, free="oil_supply.T")[name]


def figures() -> Iterator[Figure]:
    source = "Krosno sections 1 and 2"
    yield Figure("base", "power_net", POWER_NET, 0.05 * POWER_NET, source, "power_net", "the generator's efficiency")
    yield Figure("base", "heat", HEAT, 0.02 * HEAT, source, "heat", "the live pressure")
    yield Figure("base", "wood.lhv", 10_000, 2000, source, "wood.lhv", "the wood's moisture")
    for load in (1.0, 0.65, 0.3):
        at = f"at {100 * load:.0f} % heat"
        efficiency = round(boiler_efficiency(load), 3)
        yield Figure("base", f"eta_boiler {at}", efficiency, 0.015, "Krosno Eq. 19", _at(load, "eta_boiler"), _LOSSES)
        power = round(generator_power(load * HEAT, 80.0))
        # The reasons hold for as long as ours keeps the rated ratio at full load, and 70 % of it at 30 %.
        least = POWER_NET * load * (1 - 0.3 * (1 - load) / 0.7)
        differs = Difference(_AT_FULL_LOAD if load == 1 else _AT_PART_LOAD, power - least)
        yield Figure(
            "base", f"power_gross {at}", power, 0.05 * power, "Krosno Eq. 21", _at(load, "power_gross"), differs=differs
        )
