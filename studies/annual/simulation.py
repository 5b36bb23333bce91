"""A year of operation, hour by hour."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from ...core.errors import SpecificationError
from ...core.wording import flag, worded
from ...flowsheet import Flowsheet, Solution
from ...flowsheet.accounts.views import SolutionView
from ...flowsheet.building.names import names_of
from ...properties import fluid
from ...units.parts.quantities import chosen
from ..arguments import checked, design_of
from ..heat_following import minimum_load_of
from ..result import Findings
from .accounts import ENERGIES, UNITS, Tariff, totals
from .conditions import Conditions, Hourly, availability_of, gather
from .dispatch import SearchLimits, Store
from .operation import Operation
from .running import Run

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
        table = (months[list(ENERGIES)].sum() / 1000).add_suffix("_MWh")
        return table.assign(running_hours=months["running"].sum(), cost=months["cost"].sum())


def year(
    plant: Flowsheet | Solution,
    *,
    load: Hourly = None,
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
    horizon: int = 168,
    gap: float | str = 0.001,
    time_limit: float = 120,
    workers: int = 1,
) -> Year:
    """Run a plant through a year, with peak boilers and a store of `store` m³. docs/year.md has every option.

    `load` (kW), `prices` (for each MWh) and `weather` (°C) are each a file, a list of files, a Series, an array or one
    number. What is left out is synthetic. Every running hour is an off-design solution of the flowsheet.
    """
    optimise = chosen(("rule", "optimal"), dispatch, "dispatch") == "optimal"
    in_series = chosen(("series", "parallel"), boilers, "boilers") == "series"
    search = SearchLimits(
        math.ceil(checked(horizon, "horizon", "h", low=1)),
        checked(gap, "gap", low=0, high=1),
        checked(time_limit, "time_limit", "s", low=0),
    )
    tariff = Tariff(
        checked(FUEL_PRICE if fuel_price is None else fuel_price, "fuel_price"),
        checked(BOILER_FUEL_PRICE if boiler_fuel_price is None else boiler_fuel_price, "boiler_fuel_price"),
        checked(premium, "premium"),
        boiler_efficiency
        if callable(boiler_efficiency)
        else checked(boiler_efficiency, "boiler_efficiency", positive=True, high=1.2),
    )
    if availability is None and outages is None:
        availability = AVAILABILITY
    share = None if availability is None else checked(availability, "availability", low=0, high=1)
    if not isinstance(inputs, Mapping | None):
        raise SpecificationError(f"inputs is {inputs!r}. Give a mapping, such as {{'wood.moisture': values}}.")

    design = design_of(plant, "year")
    layout = SolutionView(design).layout
    extra = names_of(outputs)
    units = {name: layout.variables[layout.resolve(name)].unit for name in [*(inputs or ()), *extra]}
    conditions = gather(
        {"load": load, "prices": prices, "weather": weather, "T_supply": T_supply, "T_return": T_return}
        | dict(inputs or {}),
        peak=peak,
        heating_curve=heating_curve,
        input_units={name: units[name] for name in inputs or ()},
    )
    operation = Operation(
        design,
        conditions,
        network=network,
        free=None if free is None else names_of(free),
        outputs=[name for name in extra if name != "heat"],
        series=in_series,
        workers=workers,
    )
    lowest = _minimum_load(design, minimum_load)
    tank = store_of(
        conditions,
        checked(store, "store", "m³", low=0),
        checked(store_loss, "store_loss", low=0, high=1),
        math.inf if store_rate is None else checked(store_rate, "store_rate", "kW", positive=True),
    )
    run = Run(operation, conditions, tank, tariff, availability_of(conditions, share, outages), lowest)
    hourly = run.optimally(search) if optimise else run.by_rule()
    hourly.attrs["units"] = {name: (units | UNITS).get(name, "") for name in hourly}

    curve_notes = conditions.curve_notes if operation.joined or tank.capacity else ()
    notes = [*conditions.notes, *curve_notes, *operation.notes, *run.notes]
    warnings = [*conditions.warnings, *run.warnings(hourly), *operation.warnings(hourly["heat"].to_numpy())]
    if not operation.joined and (T_supply is not None or T_return is not None):
        warnings.append(
            "The plant keeps its design's temperatures, so those given for the network size only the store."
        )
    if share is not None and share < 1:
        hours = round((1 - share) * len(hourly))
        notes.append(
            f"At an availability of {100 * share:g} %, the plant stands for the {hours:,} hours of least demand."
        )
    assumed = {"fuel_price": FUEL_PRICE} if fuel_price is None and "fuel" in design.summary else {}
    assumed |= {"boiler_fuel_price": BOILER_FUEL_PRICE} if boiler_fuel_price is None else {}
    if assumed:
        listed = " and ".join(f"{name} {price:g}" for name, price in assumed.items())
        notes.append(f"Assumed as at Krosno in 2019, in PLN/MWh: {listed}.")
    if assumed and conditions.currency not in (None, "PLN"):
        options = " and ".join(worded(name, command=flag(name)) for name in assumed)
        warnings.append(
            f"The prices are in {conditions.currency}, but a fuel's price is assumed in PLN, so the cost mixes the "
            f"two. Give {options} in {conditions.currency}/MWh."
        )
    if "fuel" not in design.summary and design.summary.get("power_net", 0) >= 0:
        notes.append("The flowsheet has no fuel, so the heat that drives it costs nothing.")
    return Year(f"A year of {layout.name}", design, totals(hourly, tank, tariff), hourly, warnings, notes)


def _minimum_load(design: Solution, given: float | str | None) -> float:
    if given is not None:
        return checked(given, "minimum_load", low=0, high=1)
    if (curve := design.plant.load_curve) is None:
        raise SpecificationError("The plant has no load curve, so give minimum_load, such as 0.4.")
    return minimum_load_of(design, curve)


def store_of(conditions: Conditions, volume: float, loss: float = STORE_LOSS, rate: float = math.inf) -> Store:
    """A stratified tank between the network's mean temperatures (Kalina and Świerzewski, Eq. 27)."""
    if not volume:
        return Store()
    water, hot, cold = fluid("Water"), conditions.T_supply.mean(), conditions.T_return.mean()
    p = water.p_sat(hot) + 1
    capacity = volume / water.v_pT(p, hot) * (water.h_pT(p, hot) - water.h_pT(p, cold)) / 3600
    return Store(float(capacity), (1 - loss) ** (1 / 24), rate)
