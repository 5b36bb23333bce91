"""Measurements as users bring them: operating points in rows, or the sensors of one point in rows."""

from __future__ import annotations

import math
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...core.errors import SpecificationError, UnknownNameError, suggestion
from ...core.measures import convert, convert_quietly, is_quantity, to_plant_units
from ...core.wording import is_printable, renaming
from ...datafiles.cells import Percentage, is_missing, is_number, is_unit, split_header
from ...datafiles.table import Sheet, read_sheet
from ...flowsheet.compiling.layout import Layout
from ...flowsheet.solving.sweep import column_of

_WITH_UNIT = re.compile(r"\s*±?\s*([-+−]?[\d.,]+(?:[eE][-+]?\d+)?)\s*([^\d\s.,].*)?")
_HEADERS = {
    "quantity": ("quantity", "variable"),
    "value": ("value", "measured", "reading"),
    "uncertainty": ("uncertainty", "tolerance"),
    "unit": ("unit", "units"),
    "sensor": ("sensor", "tag"),
}


@dataclass(frozen=True)
class Points:
    """Columns in plant units, by canonical name, with NaN for a gap. `labels` are lines of a file, or an index."""

    columns: dict[str, np.ndarray]
    labels: list[Any]
    label: str
    notes: list[str]
    zeros: dict[str, float]  # of each column's scale, in plant units


@dataclass(frozen=True)
class Sensor:
    """In plant units. The uncertainty is the half-width of a 95 % interval."""

    name: str
    quantity: str
    value: float
    uncertainty: float


def _zero(read_in: str | None, unit: str, name: str) -> float:
    """Where the scale of a reading starts, in plant units. It matters for a gauge pressure or a temperature."""
    return float(convert_quietly(0.0, read_in, unit, name)) if read_in else 0.0


def half_width(given: Any, reading: Any, unit: str, name: str) -> Any:
    """An uncertainty in plant units, from a number, a text with its unit, or a per cent of the reading.

    `reading` is in plant units, and counts from the zero of its own scale.
    """
    label = f"The uncertainty of {name}"
    typed = _WITH_UNIT.fullmatch(given) if isinstance(given, str) else None
    given = given.strip().lstrip("±") if typed else given
    if typed and (typed[2] or "").strip() == "%":
        width = to_plant_units(given, "", label) * np.abs(reading)
    elif unit == "°C":
        width = to_plant_units(given, "K", label)
    else:  # less its zero, for a gauge pressure
        width = to_plant_units(given, unit, label) - _zero(
            typed[2].strip() if typed and typed[2] else None, unit, label
        )
    if np.any(np.asarray(width) <= 0):
        raise SpecificationError(
            f"{label} is {given!r}, which comes to {np.nanmin(width):g}. Give one above zero, as the half-width of "
            "its 95 % interval; a reading of zero needs it in units, not in per cent."
        )
    return width


def _resolved(layout: Layout, header: str) -> tuple[str, str | None]:
    """The quantity and the unit of a header. A name such as split.fractions[0] has brackets of its own."""
    plain = re.fullmatch(r"(.*?\S)\s*\[([^\[\]]*)\]", header.strip())
    for name, unit in [(header.strip(), None), *([(plain[1], plain[2].strip())] if plain else [])]:
        try:
            return layout.resolve(name), unit
        except UnknownNameError:
            continue
    name, unit = split_header(header)
    return layout.resolve(name), unit


def _is_quantity_name(layout: Layout, header: str) -> bool:
    try:
        _resolved(layout, header)
    except UnknownNameError:
        return False
    return True


def _with_units(column: Any) -> Any:
    """pandas would strip the unit from a pint array."""
    if not is_quantity(column):
        return column
    return [None if math.isnan(x) else f"{x!r} {column.units:D}" for x in np.atleast_1d(column.magnitude).tolist()]


def _frame(data: Any) -> Any:
    import pandas as pd

    if isinstance(data, pd.DataFrame):
        return data
    try:
        return pd.DataFrame(
            {name: _with_units(column) for name, column in data.items()} if isinstance(data, Mapping) else list(data)
        )
    except (ValueError, TypeError) as error:
        raise SpecificationError(
            f"The measurements are not a table ({error}). Give a DataFrame, columns of equal length, or a file's path."
        ) from None


def read_points(data: Any, layout: Layout, renamed: Mapping[str, str | None], **options: Any) -> Points:
    """`data` is a path, a DataFrame or a mapping of columns. `options` are those of `read_sheet`, and `decimal`."""
    decimal = options.pop("decimal", None)
    sheet = frame = None
    if isinstance(data, str | os.PathLike):
        sheet = read_sheet(
            data,
            suits=lambda found: any(h in renamed or _is_quantity_name(layout, h) for h in found.header),
            **options,
        )
        source, headers, notes = sheet.source, sheet.header, list(sheet.notes)
    else:
        frame = _frame(data)
        source, headers, notes = "The table", [str(header) for header in frame.columns], []
    for header in renamed.keys() - {*headers, *(split_header(header)[0] for header in headers)}:
        raise UnknownNameError(f"{source} has no column '{header}'. {suggestion(str(header), headers)}")

    found: dict[str, tuple[int, str | None]] = {}
    unused = []
    for i, header in enumerate(headers):
        bare, own_unit = split_header(header)
        meant = renamed.get(header, renamed.get(bare, header))
        if not meant or meant in ("converged", "reason"):  # a sweep's own columns
            continue
        try:
            name, unit = _resolved(layout, meant)
        except UnknownNameError as error:
            if meant != header or re.search(r"\w\.[^\W\d]", bare):
                raise UnknownNameError(
                    f"{source}, column '{header}': {error} To leave it out, give {renaming(header, None)}."
                ) from None
            unused.append(header)
            continue
        if name in found:
            raise SpecificationError(
                f"{source} has two columns for {name}: '{headers[found[name][0]]}' and '{header}'. Keep one."
            )
        found[name] = i, unit or (own_unit if meant != header else None)
    if not found:
        raise SpecificationError(
            f"{source} has no column named like a quantity; it has {', '.join(map(repr, headers[:12]))}. Head them "
            f"like 'live.T [°C]', or rename them with {renaming('its header', 'live.T [°C]')}."
        )
    if unused:
        notes.append(f"{source}: these columns name no quantity, and were left out: {', '.join(unused)}.")

    if sheet is not None:
        raw = dict(zip(found, map(np.array, sheet.numbers([i for i, _ in found.values()], decimal)), strict=True))
        labels, label = [line for line, _ in sheet.rows], "line"
    else:
        assert frame is not None
        raw = {}
        for name, (i, unit) in found.items():
            variable, cells = layout.variables[name], frame.iloc[:, i]
            if unit is None and (unit := frame.attrs.get("units", {}).get(headers[i])):
                found[name] = i, unit
            if unit is not None and cells.dtype.kind not in "fiu" and not all(map(is_number, map(str, cells.dropna()))):
                raise SpecificationError(f"{source}: '{headers[i]}' names its unit, so give plain numbers under it.")
            plain = cells if hasattr(cells.values, "quantity") else cells.to_numpy(na_value=np.nan, dtype=object)
            raw[name] = np.asarray(column_of(plain, variable, name), dtype=float)
        labels, label = list(frame.index), "row"
    columns = {
        name: raw[name] if unit is None else convert(raw[name], unit, layout.variables[name].unit, name)
        for name, (_, unit) in found.items()
    }
    for name, values in columns.items():
        if np.isinf(values).any():
            raise SpecificationError(f"{source}: {name} holds infinity. Give finite numbers, or leave a gap.")
        if np.isnan(values).all():
            notes.append(f"{source}: the column for {name} is empty.")
    zeros = {name: _zero(unit, layout.variables[name].unit, name) for name, (_, unit) in found.items()}
    return Points(columns, labels, label, notes, zeros)


def read_sensors(data: Any, layout: Layout, **options: Any) -> tuple[list[Sensor], list[str]]:
    """The sensors, and notes on what was passed over. `options` are as for `read_points`."""
    notes: list[str] = []
    if isinstance(data, str | os.PathLike):
        decimal = options.pop("decimal", None)
        sheet = read_sheet(
            data,
            recognised=lambda header: _role(header) is not None,
            suits=lambda found: "quantity" in map(_role, found.header),
            **options,
        )
        rows = list(_rows_of_sheet(sheet, decimal))
        notes = [*sheet.notes, *_left_out(sheet.source, sheet.header, [row for _, row in sheet.rows])]
    elif isinstance(data, Mapping) and "quantity" not in data:
        rows = list(_rows_of_mapping(data))
    else:
        frame = _frame(data)
        frame = frame if "quantity" in map(_role, map(str, frame.columns)) else frame.reset_index()
        at = _roles("The table", [str(header) for header in frame.columns])
        cells = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
        notes = _left_out("The table", [str(header) for header in frame.columns], cells)
        in_percent = _in_percent(str(frame.columns[at["uncertainty"]]))
        rows = [
            (f"The table, row {i}", {r: row[c] for r, c in at.items()})
            for i, row in zip(frame.index, cells, strict=True)
        ]
        for _, row in rows:
            if in_percent and isinstance(row["uncertainty"], int | float):
                row["uncertainty"] = f"{row['uncertainty']} %"

    sensors: dict[str, Sensor] = {}
    for where, row in rows:
        if row["value"] is None or (isinstance(row["value"], float) and math.isnan(row["value"])):
            notes.append(f"{where}: {row['quantity']} has no value, and was left out.")
            continue
        try:
            sensor = _sensor(row, layout)
        except SpecificationError as error:
            raise type(error)(f"{where}: {error}") from None
        if sensor.name in sensors and row.get("sensor"):
            raise SpecificationError(f"{where}: there is already a sensor '{sensor.name}'. Give each its own name.")
        names = (sensor.name if n == 1 else f"{sensor.name} #{n}" for n in range(1, len(rows) + 2))
        name = next(name for name in names if name not in sensors)
        sensors[name] = replace(sensor, name=name)
    if not sensors:
        raise SpecificationError("There are no measurements. Give some, as {'live.T': (510, 2), 'live.m': (8, '1 %')}.")
    return list(sensors.values()), notes


def _sensor(row: Mapping[str, Any], layout: Layout) -> Sensor:
    quantity, unit = _resolved(layout, str(row["quantity"]))
    unit, own = row.get("unit") or unit, layout.variables[quantity].unit
    if row["uncertainty"] is None:
        raise SpecificationError(f"{quantity} has no uncertainty. Give the half-width of its 95 % interval.")

    def with_unit(cell: Any) -> Any:
        bare = not is_quantity(cell) and (not isinstance(cell, str) or is_number(cell))
        return f"{cell} {unit}" if unit and bare and unit != own else cell

    read = with_unit(row["value"])
    value = to_plant_units(read, own, quantity)
    typed = _WITH_UNIT.fullmatch(read) if isinstance(read, str) else None
    zero = _zero(format(read.units, "D") if is_quantity(read) else typed[2] if typed else None, own, quantity)
    uncertainty = with_unit(row["uncertainty"])
    if unit == "%" and uncertainty != row["uncertainty"]:  # points, as the value is in per cent
        uncertainty = to_plant_units(uncertainty, "", f"The uncertainty of {quantity}")
    name = "".join(sign if is_printable(sign) else " " for sign in str(row.get("sensor") or quantity))
    return Sensor(name, quantity, value, float(half_width(uncertainty, value - zero, own, quantity)))


def _role(header: str) -> str | None:
    word = re.match(r"[a-z]*", header.strip().lower())
    return next((role for role, words in _HEADERS.items() if word and word[0] in words), None)


def _in_percent(header: str) -> bool:
    """As "uncertainty [%]" is; in "uncertainty (95 %)" it is the level of confidence."""
    return "%" in re.sub(r"95 ?%", "", header)


def _roles(source: str, headers: list[str]) -> dict[str, int]:
    roles = [_role(header) for header in headers]
    for role in _HEADERS:
        if roles.count(role) > 1 or (role not in roles and role not in ("unit", "sensor")):
            raise SpecificationError(
                f"{source} needs one column '{role}', and has {', '.join(map(repr, headers[:12]))}. Give a row for "
                "each sensor, under the headers quantity, value and uncertainty, and if you like unit and sensor."
            )
    if unit := split_header(headers[roles.index("value")])[1]:
        raise SpecificationError(f"{source} gives '{unit}' for all its values. Give units in a column 'unit'.")
    return {role: i for i, role in enumerate(roles) if role}


def _left_out(source: str, headers: list[str], rows: Sequence[Sequence[Any]]) -> list[str]:
    """A note on the columns that have no role. One that holds units is refused, as the values would be misread."""
    roles = [_role(header) for header in headers]
    others = {i: [str(row[i]) for row in rows if row[i]] for i, role in enumerate(roles) if role is None}
    for i, cells in others.items():
        if "unit" not in roles and 2 * sum(map(is_unit, cells)) > len(cells):
            raise SpecificationError(f"{source}: the column '{headers[i]}' holds units. Head it 'unit'.")
    named = [headers[i] for i, cells in others.items() if cells and headers[i] != "index"]
    return [f"{source}: these columns were left out: {', '.join(named)}."] if named else []


def _rows_of_mapping(data: Mapping[str, Any]) -> Iterator[tuple[str, dict[str, Any]]]:
    for quantity, given in data.items():
        several = isinstance(given, list | tuple) and all(isinstance(pair, list | tuple) for pair in given)
        for pair in given if several else [given]:
            if not isinstance(pair, list | tuple) or len(pair) != 2:
                raise SpecificationError(
                    f"The measurement of {quantity} is {given!r}. Give (value, uncertainty), or a list of such pairs."
                )
            yield "The measurements", {"quantity": quantity, "value": pair[0], "uncertainty": pair[1]}


def _rows_of_sheet(sheet: Sheet, decimal: str | None) -> Iterator[tuple[str, dict[str, Any]]]:
    """A cell may hold a unit after its number, so the numbers are parted from them first."""
    at = _roles(sheet.source, sheet.header)
    numeric = [at["value"], at["uncertainty"]]
    rows, units = [(line, list(row)) for line, row in sheet.rows], {}
    for line, row in rows:
        for column in numeric:
            if not is_number(row[column]) and (typed := _WITH_UNIT.fullmatch(row[column])):
                row[column], units[line, column] = typed[1], typed[2]
    for (line, row), *numbers in zip(rows, *replace(sheet, rows=rows).numbers(numeric, decimal), strict=True):
        cells: dict[str, Any] = {role: None if is_missing(row[i]) else str(row[i]) for role, i in at.items()}
        for role, column, number in zip(("value", "uncertainty"), numeric, numbers, strict=True):
            unit = units.get((line, column)) or ("%" if _in_percent(sheet.header[column]) else None)
            if isinstance(shown := row[column], Percentage):
                number, unit = shown.per_cent, "%"
            cells[role] = None if math.isnan(number) else f"{number!r} {unit}" if unit else number
        yield f"{sheet.source}, line {line}", cells
