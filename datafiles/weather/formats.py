"""Each format is known by its content. To add one, write a function like these and list it in `_FORMATS`."""

from __future__ import annotations

import io
import json
import math
import os
import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from ...core.errors import SpecificationError
from ..cells import StoredNumber, is_number, without_accents
from ..table import Sheet, read_sheet, split_rows
from ..textfile import decode, read_bytes
from ..workbook import Row
from .published import WeatherSheet, published, sheet_from, site_of, stated, with_units, without_marks

_HEAD = 20_000  # characters, within which a format shows
_SUNLIGHT = "W/m²"


def read_any(
    path: str | os.PathLike[str], *, encoding: str | None, suits: Callable[[Sheet], bool], **options: Any
) -> Sheet:
    """A `WeatherSheet` if the file has a format that is known, and otherwise its table as any other's."""
    content, source = read_bytes(path), str(path)
    if not content.startswith(b"PK\x03\x04"):
        text = decode(content, source, encoding)[0]
        if re.match(r'\s*(?:\[\s*)?\{\s*"', text):
            return _json(text, source)
        for sign, read in _FORMATS:
            if found := re.search(sign, text[:_HEAD], re.MULTILINE):
                delimiter = found["delimiter"]
                rows = list(split_rows(text, delimiter, source))
                try:
                    return read(rows, delimiter, source)
                except (StopIteration, LookupError):  # its head was cut or edited, so it says no more than any table
                    break
    return _fmi(read_sheet(path, content=content, encoding=encoding, suits=suits, **options))


def _row_with(rows: list[Row], *names: str) -> int:
    return next(i for i, (_, row) in enumerate(rows) if set(names) <= set(row))


def _head(rows: list[Row], at: int, delimiter: str) -> str:
    return "\n".join(delimiter.join(row) for _, row in rows[:at])


def _stated_in(head: str, name: str) -> str | None:
    found = re.search(rf"{name}[^:\n]*:\s*([-+]?\d+(?:[.,]\d+)?)", head)
    return found[1] if found else None


# For each quantity of an EPW file, its unit and its mark for a missing value.
_EPW = {
    "temp_air": ("°C", 99.9),
    "temp_dew": ("°C", 99.9),
    "relative_humidity": ("%", 999),
    "atmospheric_pressure": ("Pa", 999_999),
    **dict.fromkeys(("etr", "etrn", "ghi_infrared", "ghi", "dni", "dhi"), (_SUNLIGHT, 9999)),
    "wind_direction": ("°", 999),
    "wind_speed": ("m/s", 999),
}


def _epw(rows: list[Row], delimiter: str, source: str) -> WeatherSheet:
    """pvlib names the columns and reads the site. The rows stay ours, so that a fault is told by its line."""
    from pvlib.iotools import read_epw

    location, at = rows[_row_with(rows, "LOCATION")][1], _row_with(rows, "DATA PERIODS")
    fields = [cell.replace(",", ".") for cell in [*location[:6], *[c for c in location if c][-4:]]]
    try:
        names, place = read_epw(io.StringIO(",".join(fields) + "\n" + "-\n" * 6 + "-" + ",-" * 34 + "\n2019,1,1,1"))
    except (ValueError, OverflowError):
        raise SpecificationError(
            f"{source}: its LOCATION does not end in a latitude, a longitude, a time zone and an elevation. Correct it."
        ) from None
    sheet = sheet_from(source, [(rows[at][0], list(names.columns)), *rows[at + 1 :]], 0, delimiter)
    per_hour = int(stated(rows[at][1][2], "records in an hour", source, 60))
    for _, row in sheet.rows:
        row[0] = row[0] if re.fullmatch(r"(?:19|2[01])\d\d", row[0]) else "2020" if row[1:3] == ["2", "29"] else "2019"
        if per_hour > 1 and row[3].isdecimal() and row[4].isdecimal():  # the minute ends its part of the hour
            row[3:5] = map(str, divmod(60 * (int(row[3]) - 1) + (int(row[4]) or 60), 60))
        else:
            row[4] = "0"
    sheet = without_marks(sheet, {name: mark for name, (_, mark) in _EPW.items()})
    sheet = with_units(sheet, {name: unit for name, (unit, _) in _EPW.items()})
    site = site_of(source, place["latitude"], place["longitude"], place["altitude"])
    offset = _stated_in(_head(rows, at, delimiter), "Irradiance Time Offset")
    if offset is not None or location[4:6] == ["ECMWF/ERA", "unknown"]:
        sheet.notes.append(f"{source} is from PVGIS, whose rows are in UTC whatever time zone its first line names.")
        at_moment = 0.0 if offset is None else 1 + stated(offset, "time offset", source, 2)
        return published(sheet, typical=True, utc_offset=0, sunlight_at=at_moment, site=site, ends=True)
    zone = round(60 * stated(place["TZ"], "time zone", source, 14))
    return published(sheet, typical=True, utc_offset=zone, standard_time=True, site=site, ends=True)


def _tmy3(rows: list[Row], delimiter: str, source: str) -> WeatherSheet:
    at = _row_with(rows, "Date (MM/DD/YYYY)")
    sheet = sheet_from(source, rows, at, delimiter)
    sheet = without_marks(sheet, {header.partition(" (")[0]: -9900 for header in sheet.header})
    facts: dict[str, Any] = {}
    above = (list(filter(None, row)) for _, row in rows[:at])
    if station := next((row for row in above if len(row) >= 6 and is_number(row[0])), None):
        zone = round(60 * stated(station[-4], "time zone", source, 14))
        facts = {"site": site_of(source, *station[-3:]), "utc_offset": zone, "standard_time": True}
    return published(sheet, typical=True, day_first=False, ends=True, **facts)


_PVGIS = {"T2m": "°C", "RH": "%", "SP": "Pa", "WS10m": "m/s", "WD10m": "°", "H_sun": "°", "P": "W"}
_PVGIS |= dict.fromkeys(("G(h)", "Gb(n)", "Gd(h)", "IR(h)", "G(i)", "Gb(i)", "Gd(i)", "Gr(i)"), _SUNLIGHT)


def _of_pvgis(sheet: Sheet, site: Mapping[str, float], offset: object, level: bool) -> WeatherSheet:
    """Its sunlight is that of a moment. A series gives it on the user's plane, which is weather only if it is level."""
    typical, minute = "G(h)" in sheet.header, sheet.rows[0][1][0][-2:]
    moment = int(minute) / 60 if minute.isdecimal() else 0.0
    moment = moment if offset is None else stated(offset, "time offset", sheet.source, 2)
    renamed = {"p": "power"} | ({"g i": "ghi", "gb i": "bhi", "gd i": "dhi"} if level else {})
    sheet = with_units(sheet, _PVGIS)
    return published(sheet, renamed, site=site, typical=typical, utc_offset=0, ends=False, sunlight_at=moment)


def _pvgis(rows: list[Row], delimiter: str, source: str) -> WeatherSheet:
    at = _row_with(rows, "T2m")
    head = _head(rows, at, delimiter if delimiter != "," else " ")
    place = [_stated_in(head, name) for name in ("Latitude", "Longitude", "Elevation")]
    site = site_of(source, *place) if place[0] else {}
    sheet, level = sheet_from(source, rows, at, delimiter), _stated_in(head, "Slope") == "0"
    return _of_pvgis(sheet, site, _stated_in(head, "Irradiance Time Offset"), level)


_DWD = {"t": "°C", "p": "hPa", "WR": "°", "WG": "m/s", "x": "g/kg", "RF": "%"} | dict.fromkeys("BDAE", _SUNLIGHT)


def _dwd(rows: list[Row], delimiter: str, source: str) -> WeatherSheet:
    """A test reference year, of 2010 or 2015. It has no year, and counts hours from 1 in Central European Time."""
    at = _row_with(rows, "MM", "DD", "HH", "t")
    sheet, head = with_units(sheet_from(source, rows, at, delimiter), _DWD), _head(rows, at, " ")
    header = [{"MM": "month", "DD": "day"}.get(name, name) for name in sheet.header]
    sheet = replace(sheet, header=[*header, "year"], rows=[(line, [*row, "2019"]) for line, row in sheet.rows])
    east, north, height = (_stated_in(head, name) for name in ("Rechtswert ", "Hochwert ", "Hoehenlage"))
    site = {}
    if east and north:
        grid = (stated(metres, "place", source, 1e7) for metres in (east, north))
        site = site_of(source, *_from_lambert(*grid), height)
    elif found := re.search(r"(\d+)\D{1,2}(\d+)'N\D+(\d+)\D{1,2}(\d+)'O\D+(\d+) Meter", head):
        latitude, longitude = (int(found[i]) + int(found[i + 1]) / 60 for i in (1, 3))
        site = site_of(source, latitude, longitude, found[5])
    sheet.notes.append(f"{source} is a typical year, which names no year. Its hours are dated 2019.")
    renamed = {"b": "bhi", "d": "dhi", "wg": "wind speed"}
    return published(sheet, renamed, site=site, utc_offset=60, standard_time=True, typical=True, ends=True)


def _from_lambert(east: float, north: float) -> tuple[float, float]:
    """Latitude and longitude from DWD's grid, EPSG 3034: Lambert's conformal cone on GRS 80, after Snyder (1987)."""
    radius, e = 6_378_137.0, 0.0818191910428

    def flattened(latitude: float) -> float:
        return float(((1 - e * math.sin(latitude)) / (1 + e * math.sin(latitude))) ** (e / 2))

    first, second, origin = parallels = [math.radians(degrees) for degrees in (35, 65, 52)]
    t = {at: math.tan(math.pi / 4 - at / 2) / flattened(at) for at in parallels}
    m = {at: math.cos(at) / math.sqrt(1 - (e * math.sin(at)) ** 2) for at in parallels}
    n = math.log(m[first] / m[second]) / math.log(t[first] / t[second])
    scale = radius * m[first] / (n * t[first] ** n)
    x, y = east - 4_000_000, scale * t[origin] ** n - (north - 2_800_000)
    latitude = origin
    for _ in range(6):
        latitude = math.pi / 2 - 2 * math.atan((math.hypot(x, y) / scale) ** (1 / n) * flattened(latitude))
    return round(math.degrees(latitude), 4), round(10 + math.degrees(math.atan2(x, y) / n), 4)


def _of_open_meteo(sheet: Sheet, places: list[Mapping[str, Any]]) -> WeatherSheet:
    """It keeps one distance from UTC throughout, and its sunlight is the mean of the step before the time."""
    source = sheet.source
    sites = {
        str(place.get("location_id", 0)): site_of(source, place["latitude"], place["longitude"], place.get("elevation"))
        | {"utc_offset": stated(place["utc_offset_seconds"], "distance from UTC", source, 50_400) // 60}
        for place in places
    }
    return published(sheet, sites=sites, ends=False, sunlight_at=-0.5)


def _open_meteo(rows: list[Row], delimiter: str, source: str) -> WeatherSheet:
    """Under the places, it has a table for each of current, quarter-hourly, hourly and daily values."""
    at, starts = _row_with(rows, "utc_offset_seconds"), [i for i, (_, row) in enumerate(rows) if "time" in row[:2]]
    places = [dict(zip(rows[at][1], row, strict=False)) for _, row in rows[at + 1 : starts[0]] if is_number(row[0])]
    tables = [rows[start:end] for start, end in zip(starts, [*starts[1:], None], strict=True)]
    tables = [table for table in tables if len(table) > 1]
    hourly = [
        t
        for t in tables
        if len(t) > 2 and all(re.search(r":00$|^\d+$", row[t[0][1].index("time")]) for _, row in t[1:])
    ]
    table = max(hourly or tables or [rows[starts[0] :]], key=len)
    sheet = sheet_from(source, table, 0, delimiter)
    if others := [str(other[0][0]) for other in tables if other is not table]:
        sheet.notes.append(f"{source}: the table on line {table[0][0]} was read, not that on line {', '.join(others)}.")
    return _of_open_meteo(sheet, list(places))


def _json(text: str, source: str) -> WeatherSheet:
    """As PVGIS and Open-Meteo serve it. Its rows are numbered in place of lines."""

    def table(header: list[str], records: Any) -> Sheet:
        rows = [["" if x is None else x if isinstance(x, str) else StoredNumber(float(x)) for x in r] for r in records]
        return sheet_from(source, list(enumerate([header, *rows])), 0, ",")

    try:
        content = json.loads(text)
        if isinstance(content, dict) and "outputs" in content:
            records = content["outputs"].get("tmy_hourly") or content["outputs"]["hourly"]
            inputs, names = content["inputs"], sorted(records[0], key=lambda name: not name.startswith("time"))
            place, slope = inputs["location"], inputs.get("mounting_system", {}).get("fixed", {}).get("slope", {})
            site = site_of(source, place["latitude"], place["longitude"], place.get("elevation"))
            sheet = table(names, ([record.get(name) for name in names] for record in records))
            return _of_pvgis(sheet, site, place.get("irradiance_time_offset"), slope.get("value") == 0)
        places = [{**p, "location_id": i} for i, p in enumerate(content if isinstance(content, list) else [content])]
        step = "hourly" if "hourly" in places[0] else "minutely_15"
        units = places[0][f"{step}_units"]
        header = [name if name == "time" else f"{name} ({unit})" for name, unit in units.items()]
        records = (
            [str(place["location_id"]), *record]
            for place in places
            for record in zip(*(place[step][name] for name in units), strict=True)
        )
        return _of_open_meteo(table(["location_id", *header], records), list(places))
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError, OverflowError):
        raise SpecificationError(
            f"{source} is JSON, but not whole hourly weather from PVGIS or Open-Meteo. Fetch it again, or as CSV."
        ) from None


def _fmi(sheet: Sheet) -> Sheet:
    """Observations in Finnish, English or Swedish, or a test reference year. These are plain tables, also in Excel."""
    names = [without_accents(header).lower() for header in sheet.header]
    if names[:6] == ["step", "year", "mon", "day", "hour", "temp"]:
        units = {"TEMP": "°C", "RH": "%", "WS": "m/s", "WDIR": "°"} | dict.fromkeys(("GHI", "DHI", "DNI"), _SUNLIGHT)
        sheet = with_units(replace(sheet, header=["STEP", "year", "month", *sheet.header[3:]]), units)
        return published(sheet, typical=True, utc_offset=120, standard_time=True, sunlight_at=-0.5)
    signs = {"aikavyohyke", "time zone", "tidszon", "havaintoasema", "observation station", "observationsstation"}
    at = next((i for i, name in enumerate(names[:2]) if name in ("vuosi", "year", "ar")), None)
    if at is None or not signs & set(names) or len(names) < at + 5 or not all(map(is_number, sheet.sample(at + 2))):
        return sheet
    header = [*sheet.header[:at], "year", "month", "day", *sheet.header[at + 3 :]]
    return published(replace(sheet, header=header), {"air pressure": "p sea level"}, sunlight_at=-0.5)


_D = r'"? *(?P<delimiter>[,;\t|]) *"?'
_FORMATS = (
    (rf'^[ "]*LOCATION{_D}(?s:.*)^[ "]*DATA PERIODS', _epw),
    (rf"Date \(MM/DD/YYYY\){_D}Time \(HH:MM\).*Dry-bulb", _tmy3),
    (rf'^[ "]*time(?:\(UTC\))?{_D}(?:T2m.*G\(h\)|.*H_sun.*T2m)', _pvgis),
    (r"\bMM(?P<delimiter>[ ,;\t]) *DD\W+HH\W.*\bt\W+p\W.*\bRF\b", _dwd),
    (rf"latitude{_D}longitude.*utc_offset_seconds", _open_meteo),
)
