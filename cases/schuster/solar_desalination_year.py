"""The solar desalination plant over a day and a year, and the effect of its tilt (Schuster, section 4.1 and Fig. 7)."""

from __future__ import annotations

import calendar
from collections.abc import Iterator, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

from ...reports import style
from ...studies import StudyResult, solar_year
from ...studies.solar import sun
from ...units import Option, Parameter
from ..entries import Study
from ..ledger import Figure
from . import solar_desalination as plant
from .common import source

if TYPE_CHECKING:
    import matplotlib.figure
    import pandas as pd

TILTS = (15.0, 30.0, 45.0, 60.0)

INPUTS: dict[str, Parameter | Option] = {
    "tilt": sun.TILT,
    "latitude": sun.LATITUDE,
    "clearness": sun.CLEARNESS,
    "T_mean": sun.T_MEAN,
    "salinity": Parameter("mass fraction of salt in the sea", positive=True, high=0.06, default=0.035),
    "T_collector": Parameter("at the field's outlet", "°C", low=82, high=130, default=plant.T_COLLECTOR),
    "minimum_load": Parameter("least share of the design heat", low=0.2, high=1, default=plant.MINIMUM_LOAD),
    "month": Option("the month whose sunniest day is shown", 6, range(1, 13)),
}
_MONTHS = list(calendar.month_abbr)[1:]


def _water(year: StudyResult) -> pd.Series:
    """m³ in each hour."""
    hours = year.tables["hourly"]
    return (hours["water"] * hours["running"]).fillna(0.0)


def _day(year: StudyResult, month: int) -> pd.DataFrame:
    import pandas as pd

    hours = year.tables["hourly"]
    light = hours["beam"] + hours["diffuse"]
    sunniest = light[light.index.month == month].resample("D").sum().idxmax()
    columns = {
        "irradiance_W_per_m2": light,
        "T_field_C": hours["T_field"],
        "running": hours["running"],
        "solar_heat_kW": hours["collector.heat"],
        "expander_kW": hours["expander.power"],
        "membrane_bar": hours["pressed.p"],
        "water_m3": _water(year),
    }
    day = pd.DataFrame(columns)[hours.index.normalize() == sunniest]
    return day.set_axis(pd.Index(day.index.hour, name="hour"))


def compute(inputs: Mapping[str, Any]) -> StudyResult:
    import pandas as pd

    design = (
        plant.build()
        .variant({"membrane.salinity": inputs["salinity"], "solar_supply.T": inputs["T_collector"]})
        .solve()
    )
    weather = sun.solar_weather(latitude=inputs["latitude"], clearness=inputs["clearness"], T_mean=inputs["T_mean"])
    run = partial(solar_year, design, weather, latitude=inputs["latitude"], minimum_load=inputs["minimum_load"])
    years = {tilt: run(tilt=tilt, outputs=["expander.power", "pressed.p"]) for tilt in sorted({*TILTS, inputs["tilt"]})}
    year, day = years[inputs["tilt"]], _day(years[inputs["tilt"]], inputs["month"])

    daily = pd.DataFrame({tilt: _water(one).resample("D").sum() for tilt, one in years.items()})
    months = daily.groupby(daily.index.month).mean().set_axis(pd.Index(_MONTHS, name="month"))
    tilts = pd.DataFrame(
        {
            "water_m3": daily.sum(),
            "running_hours": {tilt: one["running_hours"] for tilt, one in years.items()},
            "best_month_m3_per_day": months.max(),
            "worst_month_m3_per_day": months.min(),
        }
    ).rename_axis("tilt")
    summary = {
        "water_m3": year["water_m3"],
        "mean_water_m3_per_day": year["water_m3"] / len(daily),
        "sunniest_day_m3": float(day["water_m3"].sum()),
        **{key: year[key] for key in ("running_hours", "unsolved_hours", "sunlight_MWh", "solar_heat_MWh")},
        "collector_area_m2": design["collector.area"],
        "membrane_area_m2": design["membrane.area"],
    }
    warnings = [f"At a tilt of {tilt:g}°: {warning}" for tilt, one in years.items() for warning in one.warnings]
    tables = {"day": day, "months": months.rename(columns="tilt_{:g}_m3_per_day".format), "tilts": tilts}
    charts = {
        f"The sunniest day of {calendar.month_name[inputs['month']]}": partial(_day_chart, day),
        "Mean daily water by the collectors' tilt": partial(_months_chart, months),
    }
    return StudyResult("Solar desalination over a year", summary, tables, [*design.warnings, *warnings], charts)


def _day_chart(day: pd.DataFrame) -> matplotlib.figure.Figure:
    figure, (light, field, water) = style.new_chart(3, size=(7.5, 5.5), sharex=True)
    light.stairs(day["irradiance_W_per_m2"], range(25), color=style.AMBER, fill=True)
    light.set_ylabel("Sunlight, W/m²")
    field.plot(day.index + 1, day["T_field_C"], color=style.HEAT)
    field.set_ylabel("Field, °C")
    water.stairs(day["water_m3"], range(25), color=style.BLUE, fill=True)
    water.set(ylabel="Fresh water, m³/h", xlabel="Solar time, h", xlim=(0, 24), xticks=range(0, 25, 3))
    figure.align_ylabels()
    return figure


def _months_chart(months: pd.DataFrame) -> matplotlib.figure.Figure:
    figure, axes = style.new_chart()
    for tilt in months:
        axes.plot(months.index, months[tilt], marker="o", markersize=4, label=f"{tilt:g}°")
    axes.set(ylabel="Fresh water, m³ a day", ylim=(0, None))
    style.legend(figure, columns=5)
    return figure


def _flat_gives_more_in_summer(result: StudyResult) -> float:
    summer = result.tables["months"].iloc[5:7].sum()  # June and July
    return bool(summer.is_monotonic_decreasing)


def _steep_is_more_even(result: StudyResult) -> float:
    tilts = result.tables["tilts"]
    return bool((tilts["worst_month_m3_per_day"] / tilts["best_month_m3_per_day"]).is_monotonic_increasing)


def figures() -> Iterator[Figure]:
    text, note = source("section 4.1"), "The text gives no amounts of water, only that the tilt can do this."
    yield Figure(
        "base", "a flatter field gives more in summer (1 is yes)", 1, 0, text, _flat_gives_more_in_summer, note=note
    )
    yield Figure("base", "a steeper field evens out the year (1 is yes)", 1, 0, text, _steep_is_more_even, note=note)


STUDY = Study("Solar desalination over a day and a year (Schuster and others)", INPUTS, compute, figures)
