"""All the weather of a file, as one table."""

from __future__ import annotations

from collections.abc import Mapping
from datetime import date, timedelta, timezone
from typing import TYPE_CHECKING, Any

import numpy as np

from ...core.errors import SpecificationError, suggestion
from ...core.wording import option
from ..cells import split_header
from ..weather.published import WeatherSheet
from ..weather.quantities import QUANTITIES, is_sunlight, named_columns
from .column import columns_named, heading
from .series import Dated, Paths, dated_tables, hourly

if TYPE_CHECKING:
    import pandas as pd

_DISPENSABLE = ("p_sea_level", "T_dew", "wind_speed")


def read_weather(
    paths: Paths,
    *,
    columns: Mapping[str, str | None] | None = None,
    where: Mapping[str, Any] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    day_first: bool | None = None,
    start: str | date | None = None,
    stamps: str | None = None,
    gaps: str | None = None,
    duplicates: str | None = None,
) -> pd.DataFrame:
    """The weather of each hour, from EPW, TMY3, PVGIS, DWD, FMI or Open-Meteo, or from a table with their names.

    `year` and `solar_year` take the result. It has those of `T_ambient`, `relative_humidity`, `p_ambient`, `ghi`,
    `dhi`, `dni`, `p_sea_level`, `T_dew` and `wind_speed` that the file has. `columns` maps a header to one of these, or
    to None. The other options are those of `read_series`. `attrs` holds the `units`, the `notes`, and the `latitude`,
    `longitude` and `elevation` if the file gives them.
    """
    import pandas as pd

    notes: list[str] = []
    tables = dated_tables(paths, notes, where, sheet, encoding, decimal, day_first, start, stamps, gaps, duplicates)
    found = [_quantities(table, columns or {}) for table in tables]
    series = {}
    for quantity, (unit, low, high, _) in QUANTITIES.items():
        chosen = [held[quantity] for held in found if quantity in held]
        if len(chosen) < len(tables):
            notes += [f"{quantity} was left out, as only some of the files have values for it."] if chosen else []
            continue
        own_notes: list[str] = []
        try:
            in_per_cent = "%" if quantity == "relative_humidity" and _exceeds(tables[0], chosen[0], decimal) else None
            values = hourly(tables, chosen, unit, in_per_cent, own_notes)
            if (wrong := values[(values < low) | (values > high)]).size:
                raise SpecificationError(
                    f"{tables[0].sheet.source}: '{heading(tables[0].sheet, chosen[0])}' comes to "
                    f"{f'{wrong.iloc[0]:g} {unit}'.strip()} at {wrong.index[0]:%Y-%m-%d %H:%M}, outside {low:g} to "
                    f"{high:g}. Check the value, and the unit in the header."
                )
        except SpecificationError as error:
            if quantity not in _DISPENSABLE:
                leaving = option("columns", {heading(tables[0].sheet, chosen[0]): None})
                raise SpecificationError(f"{error} To do without {quantity}, give {leaving}.") from None
            own_notes = [f"{quantity} was left out. {error}"]
        else:
            series[quantity] = _over_its_hour(values, tables[0], own_notes) if is_sunlight(quantity) else values
        notes += own_notes
    if not series:
        first = tables[0].sheet
        raise SpecificationError(
            f"{first.source} has no column that is known as weather; it has {', '.join(map(repr, first.header[:12]))}. "
            f"Say what they hold, as in {option('columns', {'its header': 'T_ambient'})}."
        )
    clock = next(iter(series.values())).attrs["_clock"]
    table = _completed(pd.DataFrame(series), notes)
    if clock["utc_offset"] is not None:
        table = table.tz_localize(timezone(timedelta(minutes=clock["utc_offset"])))
    first = tables[0].sheet
    table.attrs = {
        **(first.site if isinstance(first, WeatherSheet) else {}),
        "units": {name: QUANTITIES[name].unit for name in table},
        "notes": list(dict.fromkeys(notes)),
        "_clock": clock,
    }
    return table


def _quantities(table: Dated, renamed: Mapping[str, str | None]) -> dict[str, int]:
    """The column of each quantity that has any values."""
    sheet = table.sheet
    found = dict(sheet.quantities if isinstance(sheet, WeatherSheet) else named_columns(sheet))
    for header, quantity in renamed.items():
        if quantity is not None and quantity not in QUANTITIES:
            raise SpecificationError(f"'{quantity}' is no quantity of weather. {suggestion(str(quantity), QUANTITIES)}")
        meant = columns_named(sheet, header, table.free)
        found = {name: [i for i in held if i not in meant] for name, held in found.items()}
        found |= {quantity: meant} if quantity else {}
    found = {name: [i for i in held if i in table.free and sheet.sample(i)] for name, held in found.items()}
    for quantity, held in found.items():
        if len(held) > 1:
            raise SpecificationError(
                f"{sheet.source} has several columns for {quantity}: "
                f"{', '.join(repr(heading(sheet, i)) for i in held)}. "
                f"Choose one, with {option('columns', {'its header': quantity})}."
            )
    return {quantity: held[0] for quantity, held in found.items() if held}


def _exceeds(table: Dated, column: int, decimal: str | None) -> bool:
    """Whether a humidity with no unit is too large for a fraction."""
    sheet = table.sheet
    if split_header(sheet.header[column])[1] is not None:
        return False
    return bool(np.nanmax(sheet.numbers([column], decimal)[0]) > 1.1)


def _over_its_hour(sunlight: pd.Series, table: Dated, notes: list[str]) -> pd.Series:
    """Publishers give the sunlight of the hour before, or of a moment. The first and last hours are held."""
    late = table.sunlight_late()
    if abs(late) < 0.01:
        return sunlight
    notes.append(f"The sunlight was moved by {60 * late:+.0f} minutes, to stand for the hour that each time starts.")
    hours = np.arange(len(sunlight))
    return 0 * sunlight + np.interp(hours, hours + late, sunlight)


def _completed(table: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """Global sunlight is the direct on the horizontal and the diffuse together."""
    if "bhi" in table and "dhi" in table and "ghi" not in table:
        table["ghi"] = table["bhi"] + table["dhi"]
    elif "bhi" in table and "ghi" in table and "dhi" not in table:
        table["dhi"] = table["ghi"] - table["bhi"]
    if "relative_humidity" in table and (above := int((table["relative_humidity"] > 1).sum())):
        table["relative_humidity"] = table["relative_humidity"].clip(upper=1)
        notes.append(f"A humidity above 100 % was taken as 100 %, in {above:,} hours.")
    return table[[name for name in QUANTITIES if name in table and name != "bhi"]]
