"""The hours of a year: the series that were given, on one calendar, and synthetic ones for the rest."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Real
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from ...core.errors import SpecificationError
from ...core.measures import convert, is_quantity, to_plant_units
from ...datafiles.hourly.clock import HOUR, Clock, clock_of, lag
from ...datafiles.hourly.column import currency
from ...datafiles.hourly.series import read_series
from ...flowsheet.building.operating import of_weather
from ..arguments import checked
from . import synthetic

if TYPE_CHECKING:
    import pandas as pd

Hourly: TypeAlias = Any  # a path, a list of paths, a pandas Series, an array or one number

_PRICE = "/MWh"
_TEMPERATURES = {"weather": (-70, 60), "T_supply": (0, 400), "T_return": (0, 400)}  # °C that are credible
_WHOLE_YEARS = (8760, 8784)


@dataclass(frozen=True, eq=False)
class Conditions:
    """What the plant meets in each hour. `inputs` are further quantities of its flowsheet, by name.

    `demand` is the network's, and `other_loads` are those of further consumers, by name.
    """

    time: pd.DatetimeIndex
    demand: np.ndarray
    price: np.ndarray
    T_outdoor: np.ndarray
    T_supply: np.ndarray
    T_return: np.ndarray
    inputs: Mapping[str, np.ndarray] = field(default_factory=dict)
    notes: Sequence[str] = ()
    warnings: Sequence[str] = ()
    curve_notes: Sequence[str] = ()  # on the heating curve, which not every plant follows
    currency: str | None = None  # of the prices, where they state it
    other_loads: Mapping[str, np.ndarray] = field(default_factory=dict)

    @property
    def total_demand(self) -> np.ndarray:
        return sum(self.other_loads.values(), self.demand)


def gather(
    series: Mapping[str, Hourly],
    *,
    peak: Any = None,
    heating_curve: Sequence[Sequence[float]] | None = None,
    input_units: Mapping[str, str] | None = None,
    other_loads: Mapping[str, Hourly] | None = None,
    heat: bool = True,
) -> Conditions:
    """`series` may hold load, prices, weather, T_supply, T_return and the names of `input_units`, in order of rank.

    An input may follow the weather instead. Without `heat` there is no demand.
    """
    others = {f"{consumer} load": consumer for consumer in other_loads or ()}
    loads = {"load": series.get("load"), **{name: (other_loads or {})[consumer] for name, consumer in others.items()}}
    following = {
        name: found
        for name, unit in (input_units or {}).items()
        if (found := of_weather(series.get(name), name, unit)) is not None
    }
    series = loads | {name: value for name, value in series.items() if name not in following}
    units = (
        dict.fromkeys(loads, "kW") | {"prices": _PRICE} | dict.fromkeys(_TEMPERATURES, "°C") | {**(input_units or {})}
    )
    taken = {name: _taken(value, name, units[name]) for name, value in series.items() if value is not None}
    notes_of = (getattr(values, "attrs", {}).get("notes", ()) for values in taken.values())
    warnings = list(dict.fromkeys(note for notes in notes_of for note in notes))
    time, leader = _calendar(taken)
    on_one_clock = {name: _on_clock_of(leader, name, taken, warnings) for name in taken}
    given = {name: _aligned(values, name, time, leader, warnings) for name, values in on_one_clock.items()}
    for name, (low, high) in (dict.fromkeys(loads, (0, np.inf)) | _TEMPERATURES).items():
        if name in given:
            valid = f"from {low} to {high} °C" if name not in loads else "of at least 0 kW"
            outside = (given[name] < low) | (given[name] > high)
            _refuse(outside, time, f"{name} is {given[name][outside.argmax()]:g}", f"Give values {valid}.")
    for name in others.keys() - given.keys():
        raise SpecificationError(f"The {name} is None. Only the network's can be synthetic, so give a series.")
    if "load" in given and not any(given[name].any() for name in loads):
        raise SpecificationError("load is zero in every hour. Give the network's heat demand in kW.")
    if not 8736 <= len(time) <= 8808:
        warnings.append(f"The {leader} series has {len(time):,} hours, so the totals are not those of one year.")

    notes: list[str] = []
    T_outdoor = _weather(given, time, notes if heat or following else [], needed=bool(following))
    given |= {name: follow(T_outdoor) for name, follow in following.items()}
    demand = _demand(given, time, T_outdoor, peak, notes) if heat else np.zeros(len(time))
    if "prices" not in given:
        notes.append(f"The prices are synthetic, with a mean of {synthetic.MEAN_PRICE:g} PLN/MWh.")
    curve_notes: list[str] = []
    T_supply, T_return = _network(given, T_outdoor, heating_curve, curve_notes)
    _refuse(T_supply <= T_return, time, "The network's supply is no warmer than its return", "Check both temperatures.")
    price = given["prices"] if "prices" in given else synthetic.prices(time)
    inputs = {name: given[name] for name in input_units or () if name in given}
    money = currency(getattr(taken.get("prices"), "attrs", {}).get("unit"))
    further = {consumer: given[name] for name, consumer in others.items()}
    return Conditions(
        time, demand, price, T_outdoor, T_supply, T_return, inputs, notes, warnings, curve_notes, money, further
    )


def _refuse(wrong: np.ndarray, time: pd.DatetimeIndex, fault: str, way_out: str) -> None:
    if wrong.any():
        others = f", and in {wrong.sum() - 1:,} more hours" if wrong.sum() > 1 else ""
        raise SpecificationError(f"{fault} at {time[wrong.argmax()]:%Y-%m-%d %H:%M}{others}. {way_out}")


def _taken(value: Hourly, name: str, unit: str) -> pd.Series | np.ndarray:
    """A Series with hourly dates, an array without dates, or one number as an array of no dimension."""
    import pandas as pd

    paths = value if isinstance(value, list | tuple) and len(value) else [value]
    if all(isinstance(path, str | os.PathLike) for path in paths):
        try:
            return read_series(paths, unit=unit)
        except SpecificationError as error:
            if re.search(r"\w=", str(error)):
                error.args = (f"{error} Give the option to read_series(unit={unit!r}), and its result as {name}.",)
            raise
    if name == "weather" and isinstance(value, pd.DataFrame) and "T_ambient" in value:
        value = value["T_ambient"]
    if isinstance(value, Real):
        return np.array(to_plant_units(value, unit, name))
    stated = format(value.units, "D") if is_quantity(value) else getattr(value, "attrs", {}).get("unit")
    try:
        numbers = np.asarray(value.magnitude if is_quantity(value) else value, dtype=float)
    except (TypeError, ValueError):
        numbers = np.zeros(0)
    if numbers.ndim > 1 or not numbers.size:
        raise SpecificationError(
            f"{name} is a {type(value).__name__} that holds no single column of numbers. "
            "Give a file, a list of files, a Series, an array with a value for each hour, or one number."
        )
    if stated is None and isinstance(value, pd.Series) and "_clock" in value.attrs:  # a column of read_weather's
        stated = value.attrs.get("units", {}).get(value.name)
    if stated and unit != _PRICE:
        numbers = np.asarray(convert(numbers, stated, unit, name))
    elif stated and "/" in stated and not stated.endswith(_PRICE):
        raise SpecificationError(f"{name} is in {stated}. Give it for each MWh, as read_series(unit='/MWh') does.")
    dated = isinstance(value, pd.Series) and isinstance(value.index, pd.DatetimeIndex)
    if not np.isfinite(numbers).all():
        first = int(np.isfinite(numbers).argmin())
        raise SpecificationError(
            f"{name} has no value at {value.index[first] if dated else f'position {first}'}. Fill its gaps first."
        )
    if not dated:
        return numbers
    uneven = value.index[1:] - value.index[:-1] != pd.Timedelta(hours=1)
    if uneven.any():
        before, after = value.index[uneven.argmax() :][:2]
        raise SpecificationError(
            f"{name} goes from {before} to {after}. Give one value for each hour, in order, "
            "as series.resample('h').mean() makes them."
        )
    # A zone's clock changes are taken out: the first hour's clock runs on.
    hourly = pd.Series(numbers, pd.date_range(value.index[0].tz_localize(None).floor("h"), None, len(numbers), "h"))
    hourly.attrs = {"unit": stated if unit == _PRICE else unit, "notes": list(value.attrs.get("notes", ()))}
    hourly.attrs["_clock"] = _clock(value, hourly.index)
    if stated and stated != unit != _PRICE:  # pandas keeps attrs through arithmetic, so they may be out of date
        hourly.attrs["notes"].append(f"{name} is converted to {unit} from {stated}, the unit in its attrs.")
    return hourly


def _minutes(times: pd.DatetimeIndex) -> np.ndarray:
    return np.asarray(times.tz_localize(None).to_numpy().astype("datetime64[m]").astype(np.int64))


def _clock(series: pd.Series, steady: pd.DatetimeIndex) -> Clock:
    """From the index's time zone, or as the file showed it."""
    found: Clock = series.attrs.get("_clock") or Clock(utc_offset=None, changes=[], in_summer=False)
    if series.index.tz is None:
        return found
    offsets = _minutes(series.index) - _minutes(series.index.tz_convert("UTC"))
    if found.get("standard_time") and (offsets == found["utc_offset"]).all():
        return found
    return clock_of(_minutes(steady), offsets - offsets[0], int(offsets[0]))


def _on_clock_of(leader: str, name: str, taken: Mapping[str, Any], warnings: list[str]) -> Any:
    """A series with its hours named as the leader names them."""
    series = taken[name]
    if name == leader or isinstance(series, np.ndarray):
        return series
    first, last = _minutes(taken[leader].index[[0, -1]])
    behind = lag(series.attrs["_clock"], taken[leader].attrs["_clock"], first, last)
    if behind is None:
        warnings.append(
            f"The {name} and {leader} series may keep to different clocks, and are paired by their times as they "
            "stand. To be sure, give both in local time with its changes, or both with their distance from UTC."
        )
    elif hours := int(behind // HOUR):
        warnings.append(f"The times of the {name} series are moved by {hours:+} h, to the {leader} series' clock.")
        return series.shift(hours, freq="h")
    return series


def _calendar(taken: Mapping[str, Any]) -> tuple[pd.DatetimeIndex, str]:
    """That of the first series with dates, else one as long as the first array; and that series' name."""
    for name, values in taken.items():
        if not isinstance(values, np.ndarray):
            return values.index.rename("time"), name
    for name, values in taken.items():
        if values.ndim:
            return synthetic.calendar(len(values)), name
    return synthetic.calendar(), "synthetic"


def _aligned(values: Any, name: str, time: pd.DatetimeIndex, leader: str, warnings: list[str]) -> np.ndarray:
    """A series on the calendar. One of another year is matched by day and hour, with a warning."""
    import pandas as pd

    if isinstance(values, np.ndarray):
        if not values.ndim or len(values) == len(time):
            return np.broadcast_to(values, len(time)).copy()
        if len(values) not in _WHOLE_YEARS or len(time) not in _WHOLE_YEARS or time[0].day_of_year != 1:
            raise SpecificationError(
                f"{name} has {len(values):,} values, but the {leader} series has {len(time):,} hours. "
                "Make them equally long, or give both their dates."
            )
        values = pd.Series(values, synthetic.calendar(len(values)))
    own = values.index
    span = f"{own[0]:%Y-%m-%d %H:%M} to {own[-1]:%Y-%m-%d %H:%M}"
    if own[0] <= time[0] and time[-1] <= own[-1]:
        if len(own) > len(time):
            warnings.append(f"The {name} series runs from {span}. Only the hours of the {leader} series are used.")
        return np.asarray(values.reindex(time))

    def key(dates: pd.DatetimeIndex) -> np.ndarray:
        return np.asarray(dates.month * 10_000 + dates.day * 100 + dates.hour)

    by_date = values.groupby(key(own)).last()
    wanted = key(time)
    borrowed = (wanted // 100 == 229) & ~np.isin(wanted, by_date.index)
    exact = values.reindex(time).to_numpy()
    matched = np.where(np.isnan(exact), by_date.reindex(wanted - 100 * borrowed), exact)
    _refuse(
        np.isnan(matched),
        time,
        f"The {name} series runs from {span}, so it has no value for the {leader} series",
        "Give series that cover the same days of the year.",
    )
    dropped = (key(own) // 100 == 229).any() and not (wanted // 100 == 229).any()
    warnings.append(
        f"The {name} series runs from {span}, but the {leader} series starts on {time[0]:%Y-%m-%d}. They are matched "
        "by day and hour, so their weekdays and their weather differ."
        + (" 29 February repeats the day before." if borrowed.any() else "")
        + (" Its 29 February is left out." if dropped else "")
    )
    return matched


def _weather(given: Mapping[str, np.ndarray], time: pd.DatetimeIndex, notes: list[str], needed: bool) -> np.ndarray:
    if "weather" in given:
        return given["weather"]
    if "load" not in given:
        notes.append("The weather is synthetic, like that of south-east Poland.")
        return synthetic.weather(time)
    if {"T_supply", "T_return"} <= given.keys() and not needed:
        return np.full(len(time), np.nan)
    if len(time) < 8736 or np.ptp(given["load"]) == 0:  # its highest day need not be a cold one
        notes.append("The weather is synthetic, like that of south-east Poland, and does not follow the load.")
        return synthetic.weather(time)
    notes.append(f"The weather is synthetic: it follows the load, with {synthetic.T_COLDEST:g} °C on its highest day.")
    return synthetic.weather_behind(given["load"])


def _demand(
    given: Mapping[str, np.ndarray], time: pd.DatetimeIndex, T_outdoor: np.ndarray, peak: Any, notes: list[str]
) -> np.ndarray:
    if peak is not None:
        peak = checked(peak, "peak", "kW", positive=True)
    if "load" in given:
        if peak is None or not given["load"].any():
            return given["load"]
        notes.append(f"The load is scaled from a peak of {given['load'].max():,.0f} kW to one of {peak:,.0f} kW.")
        return np.asarray(given["load"] * (peak / given["load"].max()))
    peak, shape = peak or synthetic.PEAK, synthetic.load(time, T_outdoor)
    year = synthetic.calendar()
    highest = shape.max() if len(time) >= 8736 else synthetic.load(year, synthetic.weather(year)).max()
    notes.append(f"The load is synthetic: it follows the weather, with a yearly peak of {peak:,.0f} kW.")
    return np.asarray(shape * (peak / highest))


def _network(
    given: Mapping[str, np.ndarray], T_outdoor: np.ndarray, curve: Sequence[Sequence[float]] | None, notes: list[str]
) -> tuple[np.ndarray, np.ndarray]:
    if {"T_supply", "T_return"} <= given.keys():
        if curve is not None:
            raise SpecificationError("T_supply and T_return leave nothing for heating_curve to set. Leave one out.")
        return given["T_supply"], given["T_return"]
    if curve is None:
        curve = synthetic.HEATING_CURVE
        ends = [f"{supply:g}/{back:g} °C at {outdoors:g} °C" for outdoors, supply, back in (curve[0], curve[-1])]
        notes.append(f"The heating curve is assumed: from {ends[0]} outdoors to {ends[1]}.")
    try:
        outdoors, supply, back = np.array(
            sorted([to_plant_units(T, "°C", "heating_curve") for T in point] for point in curve)
        ).T
    except (TypeError, ValueError):
        raise SpecificationError(
            f"heating_curve is {curve!r}. Give points of (outdoors, supply, return) in °C, "
            "such as [(-15, 110, 60), (10, 70, 45)]."
        ) from None
    return (
        given.get("T_supply", np.interp(T_outdoor, outdoors, supply)),
        given.get("T_return", np.interp(T_outdoor, outdoors, back)),
    )
