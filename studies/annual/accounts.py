"""The books of a year: its hourly table, and the totals."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ...core.errors import SpecificationError
from .conditions import Conditions
from .dispatch import Plan, Store

if TYPE_CHECKING:
    import pandas as pd

ENERGIES = (
    *("demand", "heat", "boiler_heat", "store_charge", "store_discharge", "store_loss"),
    *("power_gross", "power_net", "fuel", "boiler_fuel"),
)
UNITS = {
    **dict.fromkeys(ENERGIES, "kW"),
    **dict.fromkeys(("T_outdoor", "T_supply", "T_return", "T_plant"), "°C"),
    "store_level": "kWh",
    "price": "/MWh",
}


@dataclass(frozen=True)
class Tariff:
    """Money for each MWh: of the plant's fuel, of the boilers' fuel, and on top of the price for gross power."""

    fuel_price: float
    boiler_fuel_price: float
    premium: float
    boiler_efficiency: float | Callable[[np.ndarray], np.ndarray]

    def boiler_fuel(self, heat: np.ndarray) -> np.ndarray:
        efficiency, fuel, firing = self.boiler_efficiency, np.zeros(len(heat)), heat > 0
        values = np.asarray(efficiency(heat[firing]) if callable(efficiency) else efficiency)
        if not (values > 0).all():
            raise SpecificationError(f"boiler_efficiency gives {values.min():g}. It must stay above zero.")
        fuel[firing] = heat[firing] / values
        return fuel

    def revenue(self, figures: Mapping[str, np.ndarray], price: np.ndarray) -> np.ndarray:
        return np.asarray(price * figures["power_net"] + self.premium * figures["power_gross"]) / 1000

    def plant_cost(self, figures: Mapping[str, np.ndarray], price: np.ndarray) -> np.ndarray:
        return np.asarray(self.fuel_price * figures["fuel"] / 1000 - self.revenue(figures, price))

    def boiler_cost(self, heat: np.ndarray) -> np.ndarray:
        return self.boiler_fuel_price * self.boiler_fuel(heat) / 1000


def hourly_columns(
    conditions: Conditions, store: Store, schedule: Plan, figures: Mapping[str, np.ndarray], tariff: Tariff
) -> dict[str, np.ndarray]:
    boiler_heat = conditions.demand + schedule.flow - schedule.heat
    boiler_heat[boiler_heat < 1e-10 * conditions.demand.max()] = 0  # rounding fires no boiler
    return {
        "heat": schedule.heat,
        "boiler_heat": boiler_heat,
        "store_charge": np.maximum(schedule.flow, 0),
        "store_discharge": np.maximum(-schedule.flow, 0),
        "store_loss": (1 - store.keeps) * np.append(0, schedule.level[:-1]),
        "store_level": schedule.level,
        **figures,
        "boiler_fuel": tariff.boiler_fuel(boiler_heat),
        "revenue": tariff.revenue(figures, conditions.price),
        "cost": tariff.plant_cost(figures, conditions.price) + tariff.boiler_cost(boiler_heat),
    }


def totals(hourly: pd.DataFrame, store: Store, tariff: Tariff) -> dict[str, float]:
    energy = {name: float(hourly[name].sum()) / 1000 for name in ENERGIES}
    running = hourly["running"].to_numpy()
    summary = {
        "hours": len(hourly),
        "peak_kW": float(hourly["demand"].max()),
        "mean_price": float(hourly["price"].mean()),
        **{f"{name}_MWh": value for name, value in energy.items()},
        "store_capacity_MWh": store.capacity / 1000,
        "running_hours": int(running.sum()),
        "full_load_hours": float(hourly["load"].sum()),
        "starts": int((running[1:] & ~running[:-1]).sum()),
        "unsolved_hours": int(((hourly["reason"] != "") & ~running).sum()),
        "heat_share": 1 - energy["boiler_heat"] / energy["demand"],
    }
    if energy["fuel"]:
        summary["eta_el"] = energy["power_net"] / energy["fuel"]
        summary["eta_total"] = (energy["power_net"] + energy["heat"]) / energy["fuel"]
    return summary | {
        "revenue": float(hourly["revenue"].sum()),
        "fuel_cost": tariff.fuel_price * energy["fuel"],
        "boiler_fuel_cost": tariff.boiler_fuel_price * energy["boiler_fuel"],
        "cost": float(hourly["cost"].sum()),
    }
