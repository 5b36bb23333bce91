"""The books of a year: its hourly table, and the totals."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ...core.errors import SpecificationError
from .dispatch import STANDS, Plan, Store, started
from .operation import FIGURES
from .site import Site

if TYPE_CHECKING:
    import pandas as pd

ENERGIES = (
    *("demand", "heat", "boiler_heat", "store_charge", "store_discharge", "store_loss"),
    *("power_gross", "power_net", "fuel", "boiler_fuel", "other_heat"),
)
OF_A_CONSUMER = ("demand", "heat", "boiler_heat")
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


def hourly_table(
    site: Site,
    store: Store,
    plan: Plan,
    figures: Mapping[str, np.ndarray],
    tariff: Tariff,
    start_cost: float,
    reasons: np.ndarray,
) -> pd.DataFrame:
    """A plant that delivers no heat has no columns for it."""
    import pandas as pd

    given, operation, running = site.conditions, site.operation, plan.way != STANDS
    own = {name: np.where(running, figures[name], 0.0) for name in FIGURES}
    money = {"revenue": tariff.revenue(own, given.price)}
    if start_cost:
        money["start_cost"] = start_cost * started(running)
    cost = tariff.plant_cost(own, given.price) + money.get("start_cost", 0)
    brought = {"price": given.price, "T_outdoor": given.T_outdoor}
    state: dict[str, np.ndarray] = {"available": site.available, "running": running}
    if len(site.ways) > 1:
        state["way"] = np.array([*(way.name for way in site.ways), ""], dtype=object)[plan.way]
    if site.network:
        brought = {"demand": given.total_demand, **brought, "T_supply": given.T_supply, "T_return": given.T_return}
        state |= {"load": plan.heat / site.capacity, "T_plant": np.where(running, site.T_plant, np.nan)}
        state |= _heat_columns(site, store, plan, figures["heat"])
        money = {"boiler_fuel": tariff.boiler_fuel(state["boiler_heat"]), **money}
        cost = cost + tariff.boiler_cost(state["boiler_heat"])
    else:
        state["load"] = own["power_net"] / operation.design["power_net"]
    columns = {**brought, **given.inputs, **state, **own}
    columns |= {name: figures[name] for name in operation.outputs if name not in columns}
    reason = pd.Series(reasons, given.time, dtype=object)
    return pd.DataFrame({**columns, **money, "cost": cost, "reason": reason}, given.time)


def _heat_columns(site: Site, store: Store, plan: Plan, delivered: np.ndarray) -> dict[str, np.ndarray]:
    """The sums over the consumers that have a load, and then each one's own if there are several."""
    given, running = site.conditions, plan.way != STANDS
    short = given.demand + plan.flow - plan.heat
    short[short < 1e-10 * given.demand.max()] = 0  # rounding fires no boiler
    books = {site.network and site.network.consumer: (given.demand, plan.heat, short)}
    for name, load in given.other_loads.items():
        books[name] = load, site.served[name] * running, load - site.served[name] * running
    _, heat, boiler_heat = np.sum(list(books.values()), axis=0)
    columns = {
        "heat": heat,
        "boiler_heat": boiler_heat,
        "store_charge": np.maximum(plan.flow, 0),
        "store_discharge": np.maximum(-plan.flow, 0),
        "store_loss": (1 - store.keeps) * np.append(0, plan.level[:-1]),
        "store_level": plan.level,
    }
    if site.network and site.network.has_other_heat:
        columns["other_heat"] = np.where(running, delivered - heat, 0.0)
    for consumer, own in books.items() if len(books) > 1 else ():
        columns |= {f"{consumer}.{name}": kW for name, kW in zip(OF_A_CONSUMER, own, strict=True)}
    return columns


def energies(hourly: pd.DataFrame) -> list[str]:
    """The columns whose sums are energies."""
    consumers = [name.removesuffix(".boiler_heat") for name in hourly if name.endswith(".boiler_heat")]
    own = [f"{consumer}.{name}" for consumer in consumers for name in OF_A_CONSUMER]
    return [name for name in (*ENERGIES, *own) if name in hourly]


def totals(hourly: pd.DataFrame, store: Store, tariff: Tariff, heat_pump: bool) -> dict[str, float]:
    energy = {name: float(hourly[name].sum()) / 1000 for name in energies(hourly)}
    running, heats = hourly["running"].to_numpy(), "demand" in hourly
    delivered = energy.get("heat", 0) + energy.get("other_heat", 0)
    summary = {
        "hours": len(hourly),
        "peak_kW": float(hourly["demand"].max()) if heats else None,
        "mean_price": float(hourly["price"].mean()),
        **{f"{name}_MWh": value for name, value in energy.items()},
        "store_capacity_MWh": store.capacity / 1000 if heats else None,
        "running_hours": int(running.sum()),
        "full_load_hours": float(hourly["load"].sum()),
        "starts": int(started(running).sum()),
        "unsolved_hours": int(((hourly["reason"] != "") & ~running).sum()),
        "heat_share": 1 - energy["boiler_heat"] / energy["demand"] if heats else None,
        "eta_el": energy["power_net"] / energy["fuel"] if energy["fuel"] else None,
        "eta_total": (energy["power_net"] + delivered) / energy["fuel"] if energy["fuel"] else None,
        "cop": -delivered / energy["power_net"] if heat_pump and energy["power_net"] else None,
        "revenue": float(hourly["revenue"].sum()),
        "fuel_cost": tariff.fuel_price * energy["fuel"],
        "boiler_fuel_cost": tariff.boiler_fuel_price * energy["boiler_fuel"] if heats else None,
        "start_cost": float(hourly["start_cost"].sum()) if "start_cost" in hourly else None,
        "cost": float(hourly["cost"].sum()),
    }
    return {name: value for name, value in summary.items() if value is not None}
