"""Where the sun stands, what falls on a tilted plane, and a synthetic year of sunshine.

Weather is a table with a row for each hour, indexed by the hour's start: `ghi` and `dhi`, the mean global and diffuse
irradiance on the horizontal in W/m², and `T_ambient` in °C. Angles are in degrees; azimuths run from north to east.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from ...core.errors import SpecificationError
from ...units import Parameter
from ...units.parts.quantities import checked_number
from ..annual.synthetic import calendar
from ..arguments import checked

if TYPE_CHECKING:
    import pandas as pd

SOLAR_CONSTANT = 1361.0  # W/m²

LATITUDE = Parameter("latitude; negative in the south", "deg", low=-90, high=90, default=38.0)
TILT = Parameter("the collectors' angle to the horizontal", "deg", low=0, high=90, default=30.0)
CLEARNESS = Parameter("sunlight on the ground over that above the air, in a year", low=0.3, high=0.7, default=0.55)
T_MEAN = Parameter("mean temperature of the air", "°C", low=-30, high=40, default=18.0)

# The seasons of the synthetic year grow with the latitude up to here, and are then those of the Aegean.
_FULL_SEASONS, _CLEARNESS_SWING, _SEASONAL_SWING, _DAILY_SWING, _WARMEST_DAY = 38.0, 0.08, 9.0, 4.0, 205

_CLOUDLESS = 0.8  # an hour's highest clearness
_MOMENTS = (np.arange(12) + 0.5) / 12  # within an hour
_RANGES = {"ghi": (-20.0, 1500.0, "W/m²"), "dhi": (-20.0, 1500.0, "W/m²"), "T_ambient": (-90.0, 70.0, "°C")}


def _series(angle: np.ndarray, constant: float, *pairs: tuple[float, float]) -> np.ndarray:
    return np.asarray(
        constant + sum(a * np.cos(n * angle) + b * np.sin(n * angle) for n, (a, b) in enumerate(pairs, 1))
    )


def sun_path(time: pd.DatetimeIndex, latitude: float, longitude: float | None) -> tuple[np.ndarray, np.ndarray]:
    """The sun's direction, as (east, north, up) by hour by moment, and each hour's irradiance above the air.

    By the series of Spencer (1971). With no `longitude`, the times are solar time.
    """
    if (time.tz is None) != (longitude is None):
        raise SpecificationError(
            "Clock times need both a time zone and a longitude. Give both, as in weather.tz_localize('Etc/GMT-2') for "
            "two hours east of Greenwich and longitude=23.7; or neither, if the times are solar time."
        )
    time = time if longitude is None else time.tz_convert("UTC")
    hours = np.asarray(time.hour + time.minute / 60)
    year = 2 * np.pi * (np.asarray(time.day_of_year) - 1 + (hours - 12) / 24) / 365
    declination = _series(year, 0.006918, (-0.399912, 0.070257), (-0.006758, 0.000907), (-0.002697, 0.00148))[:, None]
    angle = np.radians(15 * (hours[:, None] + _MOMENTS - 12))
    if longitude is not None:
        equation_of_time = _series(year, 0.0000075, (0.001868, -0.032077), (-0.014615, -0.040849))
        angle += np.radians(longitude) + equation_of_time[:, None]
    place, outward = np.radians(latitude), np.cos(declination) * np.cos(angle)
    east = -np.cos(declination) * np.sin(angle)
    north = np.cos(place) * np.sin(declination) - np.sin(place) * outward
    up = np.sin(place) * np.sin(declination) + np.cos(place) * outward
    nearness = _series(year, 1.00011, (0.034221, 0.00128), (0.000719, 0.000077))
    return np.array([east, north, up]), SOLAR_CONSTANT * nearness


def _diffuse_share(clearness: np.ndarray) -> np.ndarray:
    """Of an hour's global irradiance, by Erbs, Klein and Duffie (1982)."""
    middle = np.polyval([12.336, -16.638, 4.388, -0.1604, 0.9511], clearness)
    return np.select([clearness <= 0.22, clearness <= 0.8], [1 - 0.09 * clearness, middle], 0.165)


def _ratio(above: np.ndarray, below: np.ndarray) -> np.ndarray:
    return np.asarray(np.divide(above, below, out=np.zeros(np.shape(above)), where=below > 0))


def _checked(weather: Any) -> dict[str, np.ndarray]:
    import pandas as pd

    if not isinstance(weather, pd.DataFrame) or not {"ghi", "T_ambient"} <= set(weather.columns) or weather.empty:
        raise SpecificationError(
            "The weather must be a DataFrame with the columns ghi (W/m²) and T_ambient (°C), and dhi if it is known."
        )
    time = weather.index
    if not isinstance(time, pd.DatetimeIndex) or (time[1:] - time[:-1] != pd.Timedelta(hours=1)).any():
        raise SpecificationError(
            "The weather's index must be the starts of consecutive hours. Read it with read_weather."
        )
    columns = {}
    for name, (low, high, unit) in _RANGES.items():
        if name in weather:
            values = columns[name] = pd.to_numeric(weather[name], errors="coerce").to_numpy(float, na_value=np.nan)
            if len(wrong := np.flatnonzero(~((low <= values) & (values <= high)))):
                raise SpecificationError(
                    f"The weather's {name} is {weather[name].iloc[wrong[0]]} at {time[wrong[0]]}. "
                    f"Give a number from {low:g} to {high:g} {unit} for every hour."
                )
    return columns


def on_plane(
    weather: pd.DataFrame, *, latitude: Any, longitude: Any, tilt: Any, azimuth: Any, albedo: Any
) -> tuple[pd.DataFrame, list[str]]:
    """Each hour's weather as a SolarCollector takes it, and warnings. Its tubes run up the slope.

    The sky and the ground are equally bright in all directions. With no `azimuth`, the plane faces the equator.
    """
    import pandas as pd

    columns, warnings = _checked(weather), list(weather.attrs.get("notes", ()))
    if latitude is None and (latitude := weather.attrs.get("latitude")) is None:
        raise SpecificationError("The weather does not say where it is from. Give the site's latitude=, in degrees.")
    if longitude is None and weather.index.tz is not None:
        longitude = weather.attrs.get("longitude")
    elif longitude is None and "_clock" in weather.attrs:
        warnings.append("The weather's times name no zone, and were taken as solar time. Give a zone and a longitude.")
    latitude = checked_number(LATITUDE, latitude, "latitude")
    longitude = None if longitude is None else checked(longitude, "longitude", "deg", low=-180, high=180)
    azimuth = 180.0 * (latitude >= 0) if azimuth is None else azimuth
    facing = np.radians(checked(azimuth, "azimuth", "deg", low=0, high=360))
    slope, reflected = np.radians(checked_number(TILT, tilt, "tilt")), checked(albedo, "albedo", low=0, high=1)
    sun, above_the_air = sun_path(weather.index, latitude, longitude)
    sun = sun * (sun[2] > 0)
    height = sun[2].mean(axis=1)

    total, most = np.maximum(columns["ghi"], 0), above_the_air * height  # sensors read a little below zero at night
    sky = np.maximum(columns["dhi"], 0) if "dhi" in columns else total * _diffuse_share(_ratio(total, most))
    direct = np.clip(total - sky, 0, most)

    forward = np.sin(facing) * sun[0] + np.cos(facing) * sun[1]
    normal = np.sin(slope) * forward + np.cos(slope) * sun[2]
    along, across = np.cos(slope) * forward - np.sin(slope) * sun[2], np.cos(facing) * sun[0] - np.sin(facing) * sun[1]
    lit = np.maximum(normal, 0)
    plane = {
        "beam": direct * _ratio(lit.mean(axis=1), height),
        "diffuse": (total - direct) * (1 + np.cos(slope)) / 2 + total * reflected * (1 - np.cos(slope)) / 2,
        **{
            name: np.degrees(_ratio((lit * np.arctan2(abs(sideways), lit)).sum(axis=1), lit.sum(axis=1))).clip(0, 90)
            for name, sideways in (("angle_longitudinal", along), ("angle_transversal", across))
        },
        "T_ambient": columns["T_ambient"],
    }
    if (excess := np.maximum(total - most, 0).sum()) > 0.005 * total.sum():
        warnings.append(
            f"{100 * excess / total.sum():.2g} % of the sunlight is more than the sun could give at those hours. Check "
            "the latitude, the longitude and the time zone, and that each time is the start of its hour."
        )
    if 0 < total.max() < 2:
        warnings.append(f"ghi is {total.max():.3g} at most. It must be in W/m², not in kW/m².")
    return pd.DataFrame(plane, index=weather.index), warnings


def _daily_clearness(mean: np.ndarray) -> np.ndarray:
    """Dull and bright days about each day's mean, by the distribution of Bendt, Collares-Pereira and Rabl (1981).

    The brightest day is that of Hollands and Huget (1983).
    """
    lowest, highest = 0.05, np.maximum(0.6313 + 0.267 * mean - 11.9 * (mean - 0.75) ** 8, mean + 0.03)
    levels = np.linspace(0, 1, 201)
    skews = np.linspace(-30.05, 30.05, 602)  # the density goes as exp(skew * level); none of these is zero
    weights = np.exp(np.outer(skews, levels))
    skew = np.interp((mean - lowest) / (highest - lowest), weights @ levels / weights.sum(axis=1), skews)
    skew = np.where(abs(skew) < 1e-6, 1e-6, skew)
    rank = (np.arange(1, len(mean) + 1) * (np.sqrt(5) - 1) / 2) % 1  # any few weeks get an even spread of days
    return np.asarray(lowest + (highest - lowest) * np.log1p(rank * np.expm1(skew)) / skew)


def solar_weather(
    *, latitude: float | str = 38.0, clearness: float | str = 0.55, T_mean: float | str = 18.0
) -> pd.DataFrame:
    """A synthetic year in solar time, the same on every run: `ghi` and `dhi` in W/m², and `T_ambient` in °C.

    `clearness` is the sunlight on the ground over that above the air. The defaults are like the coast of Attica.
    """
    import pandas as pd

    latitude, time = checked_number(LATITUDE, latitude, "latitude"), calendar()
    days, hours = np.arange(1, 366)[:, None], np.arange(24) + 0.5
    summer = np.clip(latitude / _FULL_SEASONS, -1, 1) * np.cos(2 * np.pi * (days - _WARMEST_DAY) / 365)
    sun, above_the_air = sun_path(time, latitude, None)
    most = (above_the_air * np.maximum(sun[2], 0).mean(axis=1)).reshape(365, 24)

    sunlit = most.sum(axis=1, keepdims=True)
    about_the_mean = summer - np.average(summer, weights=sunlit)
    daily = _daily_clearness(
        (checked_number(CLEARNESS, clearness, "clearness") + _CLEARNESS_SWING * about_the_mean).ravel()
    )
    # The air is clearest at noon: Collares-Pereira and Rabl (1979), with their coefficients for a day of twelve hours.
    ghi = most * (0.66 + 0.42 * np.cos(np.radians(15 * (hours - 12))))
    for _ in range(20):  # what a cloudless hour cannot hold goes to the others
        ghi = np.minimum(daily[:, None] * sunlit * _ratio(ghi, ghi.sum(axis=1, keepdims=True)), _CLOUDLESS * most)
    T = (
        checked_number(T_MEAN, T_mean, "T_mean")
        + _SEASONAL_SWING * summer
        + _DAILY_SWING * np.cos(np.pi * (hours - 15) / 12)
    )
    columns = {"ghi": ghi, "dhi": ghi * _diffuse_share(_ratio(ghi, most)), "T_ambient": T}
    return pd.DataFrame({name: values.ravel() for name, values in columns.items()}, index=time)
