"""A year of operation, hour by hour."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from ...core.errors import SpecificationError
from ...core.wording import argument, flag, option, worded
from ...flowsheet import Flowsheet, Solution
from ...flowsheet.accounts.views import SolutionView
from ...flowsheet.building.names import names_of
from ...flowsheet.building.operating import overridden
from ...properties import fluid
from ...units.parts.quantities import chosen
from ..arguments import checked, design_of
from ..result import Findings
from .accounts import UNITS, Tariff, energies, totals
from .availability import availability_of, overhauls, within
from .conditions import Conditions, Hourly, gather
from .dispatch import Starts, Store
from .leeway import heat_leeway, power_leeway, ranges_of
from .network import Network, network_for
from .optimal import SearchLimits
from .running import Run
from .site import Site, site_of

if TYPE_CHECKING:
    import pandas as pd

# Krosno in 2019, after Kalina and Świerzewski. In PLN for each MWh: wood at 18.22 PLN/GJ, and coal at 14.50 PLN/GJ
# with allowances at 103.20 PLN/t for 94.6 kg of CO2 a GJ.
FUEL_PRICE, BOILER_FUEL_PRICE = 65.6, 87.3
AVAILABILITY, BOILER_EFFICIENCY = 0.95, 0.835
STORE_LOSS = 0.01  # of its content, a day


@dataclass(frozen=True, eq=False, repr=False)
class Year(Findings):
    """`hourly` has its units in `attrs["units"]`. `notes` say what was synthetic or assumed."""

    title: str
    design: Solution
    summary: Mapping[str, float]
    hourly: pd.DataFrame
    warnings: Sequence[str] = ()
    notes: Sequence[str] = ()

    def _remarks(self) -> list[str]:
        return [*self.notes, *super()._remarks()]

    @property
    def monthly(self) -> pd.DataFrame:
        """The totals of each month."""
        months = self.hourly.groupby(self.hourly.index.strftime("%Y-%m").rename("month"))
        table = (months[energies(self.hourly)].sum() / 1000).add_suffix("_MWh")
        return table.assign(running_hours=months["running"].sum(), cost=months["cost"].sum())


def year(
    plant: Flowsheet | Solution,
    *,
    load: Hourly | Mapping[str, Hourly] = None,
    prices: Hourly = None,
    weather: Hourly = None,
    peak: float | str | None = None,
    dispatch: Literal["rule", "optimal"] = "rule",
    store: float | str = 0,
    store_loss: float | str = STORE_LOSS,
    store_rate: float | str | None = None,
    availability: float | str | None = None,
    outages: Sequence[Sequence[Any]] | None = None,
    minimum_load: float | str | None = None,
    fuel_price: float | None = None,
    boiler_fuel_price: float | None = None,
    premium: float = 0,
    boiler_efficiency: float | str | Callable[[np.ndarray], np.ndarray] = BOILER_EFFICIENCY,
    boilers: Literal["series", "parallel"] = "series",
    heating_curve: Sequence[Sequence[float]] | None = None,
    T_supply: Hourly = None,
    T_return: Hourly = None,
    network: Sequence[str] | Literal["fixed"] | None = None,
    free: str | Iterable[str] | None = None,
    inputs: Mapping[str, Hourly] | None = None,
    outputs: str | Iterable[str] = (),
    vary: Mapping[str, Any] | None = None,
    subject_to: Mapping[str, Any] | None = None,
    modes: str | Iterable[str] | Mapping[str, Any] | None = None,
    start_cost: float | None = None,
    minimum_up_time: float | str | None = None,
    minimum_down_time: float | str | None = None,
    horizon: int = 168,
    gap: float | str = 0.001,
    time_limit: float = 120,
    workers: int = 1,
) -> Year:
    """Run any plant through a year, with peak boilers and a store of `store` m³. docs/year.md has every option.

    `load` (kW), `prices` (for each MWh) and `weather` (°C) are each a file, a list of files, a Series, an array or one
    number. What is left out is synthetic. `load` may map consumers to their series, and one of the `inputs` may be
    "weather". Within `vary`, `subject_to` and `modes` the plant chooses how to run. Every running hour is an
    off-design solution of the flowsheet.
    """
    optimise = chosen(("rule", "optimal"), dispatch, "dispatch") == "optimal"
    in_series = chosen(("series", "parallel"), boilers, "boilers") == "series"
    search = SearchLimits(
        math.ceil(checked(horizon, "horizon", "h", low=1)),
        checked(gap, "gap", low=0, high=1),
        checked(time_limit, "time_limit", "s", low=0),
    )
    if availability is None and outages is None:
        availability = AVAILABILITY
    share = None if availability is None else checked(availability, "availability", low=0, high=1)
    lowest = None if minimum_load is None else checked(minimum_load, "minimum_load", low=0, high=1)
    volume = checked(store, "store", "m³", low=0)

    design = design_of(plant, "year")
    layout, heat_pump = SolutionView(design).layout, "cop" in design.summary
    asked = overridden(
        design.plant.operating,
        layout.resolve,
        inputs=inputs,
        vary=vary,
        subject_to=subject_to,
        modes=modes,
        start_cost=start_cost,
        minimum_up_time=minimum_up_time,
        minimum_down_time=minimum_down_time,
    )
    starts = Starts(asked.start_cost, *(max(math.ceil(h), 1) for h in (asked.minimum_up_time, asked.minimum_down_time)))
    tariff = Tariff(
        checked((0 if heat_pump else FUEL_PRICE) if fuel_price is None else fuel_price, "fuel_price"),
        checked(BOILER_FUEL_PRICE if boiler_fuel_price is None else boiler_fuel_price, "boiler_fuel_price"),
        checked(premium, "premium"),
        boiler_efficiency
        if callable(boiler_efficiency)
        else checked(boiler_efficiency, "boiler_efficiency", positive=True, high=1.2),
    )
    varied, limits = ranges_of(design, asked.vary), ranges_of(design, asked.subject_to)
    for name in varied.keys() & map(layout.resolve, asked.inputs):
        raise SpecificationError(f"{name} is among the inputs, so the plant cannot also vary it. Leave one out.")
    loads, followers = _by_consumer(load), None if free is None else names_of(free)
    if design.summary.get("heat", 0) > 0:
        joined: Network | None = network_for(design, list(loads), network)
        assert joined
        load = loads.pop(joined.consumer) if joined.consumer else load
        ratings = {name: varied.pop(f"{name}.heat")[1] for name in loads if f"{name}.heat" in varied}
        leeway = heat_leeway(design, joined.heat, joined.others, followers, varied, limits, lowest)
    else:
        for_heat = {"load": load, "peak": peak, "store": volume or None, "T_supply": T_supply, "T_return": T_return}
        _require_power(design, for_heat | {"heating_curve": heating_curve, "network": network})
        joined, ratings, leeway = None, {}, power_leeway(design, followers, varied, limits, lowest, asked.inputs)

    extra = names_of(outputs)
    conditions = gather(
        {"load": load, "prices": prices, "weather": weather, "T_supply": T_supply, "T_return": T_return}
        | dict(asked.inputs),
        peak=peak,
        heating_curve=heating_curve,
        input_units={name: layout.variables[layout.resolve(name)].unit for name in asked.inputs},
        other_loads=loads,
        heat=joined is not None,
    )
    tank = store_of(
        conditions,
        volume,
        checked(store_loss, "store_loss", low=0, high=1),
        math.inf if store_rate is None else checked(store_rate, "store_rate", "kW", positive=True),
    )
    for name in extra:
        layout.resolve(name)
    available = availability_of(conditions, share, outages)
    seasons = {
        mode: None if periods is None else within(conditions.time, periods, "modes", f"period of '{mode}'")
        for mode, periods in asked.modes.items()
    }
    how: dict[str, Any] = {"ratings": ratings, "modes": seasons, "series": in_series, "outputs": extra}
    site = site_of(design, conditions, available, joined, leeway, **how, workers=workers)
    run = Run(site, tank, tariff, starts)
    hourly = run.optimally(search) if optimise else run.by_rule()
    units = {name: layout.variables[layout.resolve(name)].unit for name in [*asked.inputs, *site.operation.outputs]}
    units |= dict.fromkeys(energies(hourly), "kW") | UNITS
    hourly.attrs["units"] = {name: units.get(name, "") for name in hourly}

    follows_curve = bool(joined and joined.streams)
    notes = [*conditions.notes, *(conditions.curve_notes if follows_curve or volume else ())]
    notes += [*(joined.notes if joined else ()), *run.notes, *_on_overhauls(site, share)]
    warnings = [*conditions.warnings, *run.warnings(hourly)]
    if not follows_curve and (T_supply is not None or T_return is not None):
        warnings.append(
            "The plant keeps its design's temperatures, so those given for the network size only the store."
        )
    if not joined and not asked.inputs:
        following = worded("inputs={'air.T': 'weather'}", command="--input air.T=weather")
        warnings.append(f"No input follows the weather, so it changes nothing. Name one, as in {following}.")
    if not starts.allow(hourly["running"].to_numpy()):
        warnings.append(
            f"The rule does not keep the minimum up and down times. To keep them, give {option('dispatch', 'optimal')}."
        )
    burns = "fuel" in design.summary and not heat_pump
    assumed = {"fuel_price": FUEL_PRICE} if fuel_price is None and burns else {}
    assumed |= {"boiler_fuel_price": BOILER_FUEL_PRICE} if boiler_fuel_price is None and joined else {}
    _on_assumed_prices(assumed, conditions.currency, notes, warnings)
    if "fuel" not in design.summary and design.summary.get("power_net", 0) >= 0:
        notes.append("The flowsheet has no fuel, so the heat that drives it costs nothing.")
    return Year(f"A year of {layout.name}", design, totals(hourly, tank, tariff, heat_pump), hourly, warnings, notes)


def _by_consumer(load: Any) -> dict[str, Hourly]:
    """The loads of a mapping, or of a table's columns; none if it is one series."""
    if not isinstance(load, Mapping) and not hasattr(load, "columns"):
        return {}
    if not (loads := {name: load[name] for name in load}):
        raise SpecificationError("load names no consumer. Give one series, or one for each consumer.")
    return loads


def _require_power(design: Solution, for_heat: Mapping[str, Any]) -> None:
    name = design.plant.name
    if given := [keyword for keyword, value in for_heat.items() if value is not None]:
        raise SpecificationError(
            f"{name} delivers no heat, so it cannot follow a heat load. Give it a HeatConsumer, or leave out "
            f"{argument(given[0])} to run it for its power alone."
        )
    if not design.summary.get("power_net", 0) > 0:
        raise SpecificationError(f"{name} delivers no heat and no power, so it has no year. Give it a HeatConsumer.")


def _on_overhauls(site: Site, share: float | None) -> list[str]:
    if share is None or share == 1:
        return []
    lengths = [length for _, length in overhauls(site.conditions.time, share)] or [0]
    least = "least demand" if site.network else "the lowest prices"
    each = " in each year" if len(lengths) > 1 else ""
    return [f"At an availability of {100 * share:g} %, the plant stands for the {lengths[0]:,} hours of {least}{each}."]


def _on_assumed_prices(
    assumed: Mapping[str, float], currency: str | None, notes: list[str], warnings: list[str]
) -> None:
    if assumed:
        listed = " and ".join(f"{name} {price:g}" for name, price in assumed.items())
        notes.append(f"Assumed as at Krosno in 2019, in PLN/MWh: {listed}.")
    if assumed and currency not in (None, "PLN"):
        options = " and ".join(worded(name, command=flag(name)) for name in assumed)
        warnings.append(
            f"The prices are in {currency}, but a fuel's price is assumed in PLN, so the cost mixes the "
            f"two. Give {options} in {currency}/MWh."
        )


def store_of(conditions: Conditions, volume: float, loss: float = STORE_LOSS, rate: float = math.inf) -> Store:
    """A stratified tank between the network's mean temperatures (Kalina and Świerzewski, Eq. 27)."""
    if not volume:
        return Store()
    water, hot, cold = fluid("Water"), conditions.T_supply.mean(), conditions.T_return.mean()
    p = water.p_sat(hot) + 1
    capacity = volume / water.v_pT(p, hot) * (water.h_pT(p, hot) - water.h_pT(p, cold)) / 3600
    return Store(float(capacity), (1 - loss) ** (1 / 24), rate)
