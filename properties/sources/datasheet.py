"""A fluid's data sheet: recognise its columns and their units, and check its numbers."""

from __future__ import annotations

import os
import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...core.errors import SpecificationError, suggestion
from ...core.measures import convert
from ...core.spellings import by_letters, letters
from ...core.wording import renaming
from ...datafiles.table import Sheet, read_sheet


@dataclass(frozen=True)
class Column:
    """Headers are compared in lower case, without spaces or signs. A header with no unit is in plant units."""

    names: str
    unit: str
    quantity: str
    plausible: tuple[float, float]


_RHO, _HEAT_CAPACITY = "(?:rho|density)", "(?:cp|(?:specific)?heatcapacity|specificheat)"
_MU, _K = "(?:mu|u|eta|(?:dynamic|absolute)?viscosity)", "(?:k|lambda|(?:thermal)?conductivity)"


def _liquid(name: str) -> str:
    return f"(?:liquid)?{name}(?:liquid|liq)?"


def _vapour(name: str) -> str:
    return f"(?:vapou?r|gas){name}|{name}(?:vapou?r|vap|gas)"


COLUMNS = {
    "T": Column("temperature|temp|t", "°C", "temperature", (-270, 1500)),
    "p_sat": Column("psat|pvap|vapou?rpressure|saturationpressure", "bar", "pressure", (1e-15, 300)),
    "rho": Column(_liquid(_RHO), "kg/m³", "density", (50, 20000)),
    "cp": Column(_liquid(_HEAT_CAPACITY), "kJ/(kg K)", "heat capacity", (0.1, 30)),
    "mu": Column(_liquid(_MU), "Pa s", "viscosity", (1e-6, 1e4)),
    "nu": Column("nu|kinematicviscosity", "m²/s", "kinematic viscosity", (1e-9, 0.05)),
    "k": Column(_liquid(_K), "W/(m K)", "conductivity", (0.01, 200)),
    "h_vap": Column(
        "hvap|latentheat|(?:heat|enthalpy)ofvapori[sz]ation",
        "kJ/kg",
        "enthalpy",
        (1, 7000),
    ),
    "rho_vapour": Column(_vapour(_RHO), "kg/m³", "density", (1e-15, 1000)),
    "cp_vapour": Column(_vapour(_HEAT_CAPACITY), "kJ/(kg K)", "heat capacity", (0.1, 30)),
    "cp_ideal": Column(f"cp0|cpideal(?:gas)?|idealgas{_HEAT_CAPACITY}", "kJ/(kg K)", "heat capacity", (0.1, 30)),
    "mu_vapour": Column(_vapour(_MU), "Pa s", "viscosity", (1e-7, 1e-3)),
    "k_vapour": Column(_vapour(_K), "W/(m K)", "conductivity", (1e-4, 1)),
}


@dataclass(frozen=True)
class DataSheet:
    """Columns in plant units, by rising temperature, with NaN where the sheet has no value."""

    columns: dict[str, np.ndarray]
    unused: list[str]
    notes: list[str]

    def points(self, name: str) -> tuple[np.ndarray, np.ndarray]:
        """The temperatures at which a quantity is given, and its values."""
        values = self.columns.get(name, np.full(len(self.columns["T"]), np.nan))
        return self.columns["T"][np.isfinite(values)], values[np.isfinite(values)]


def _recognise(header: str) -> tuple[str, str | None] | None:
    """The quantity and the unit of a header. The unit is None where the quantity is clear but its unit is not."""
    text = unicodedata.normalize("NFKC", header).lower().replace("μ", "u").replace("ρ", "rho").replace("λ", "lambda")
    words = [word for word in re.findall("[a-z0-9]+", text) if word != "in"]
    for split in range(len(words), 0, -1):
        for name, column in COLUMNS.items():
            if re.fullmatch(column.names, "".join(words[:split])):
                rest, known = words[split:], by_letters(column.quantity)
                units = (known.get(letters("".join(rest[:end]))) for end in range(len(rest), 0, -1))
                scaled = any(re.fullmatch(r"x?10\d*|1e\d*|x", word) for word in rest)
                return name, None if scaled else next(filter(None, units), None) if rest else column.unit
    return None


def _read(
    path: str | os.PathLike[str], renamed: Mapping[str, str | None], page: str | None, encoding: str | None
) -> Sheet:
    def recognised(header: str) -> bool:
        return _recognise(renamed.get(header, header) or "") is not None

    def suits(sheet: Sheet) -> bool:
        return sum(map(recognised, sheet.header)) > 1

    sheet = read_sheet(path, sheet=page, encoding=encoding, recognised=recognised, suits=suits)
    if not suits(sheet):
        raise SpecificationError(
            f"{path} has no header row that names two known columns. Separate the columns with commas, semicolons or "
            "tabs, and give each a name and a unit, such as 'T [°C]'."
        )
    return sheet


def read_data_sheet(
    data: Any,
    renamed: Mapping[str, str | None],
    decimal: str | None,
    page: str | None = None,
    encoding: str | None = None,
) -> DataSheet:
    """`data` is a path, a DataFrame or a mapping of columns. `page` names the sheet of a workbook."""
    if isinstance(data, str | os.PathLike):
        sheet = _read(data, renamed, page, encoding)
    else:
        sheet, decimal = _as_sheet(data), decimal or "."
    for header in set(renamed) - set(sheet.header):
        raise SpecificationError(f"{sheet.source} has no column '{header}'. {suggestion(header, sheet.header)}")
    found: dict[str, tuple[int, str]] = {}
    unused = []
    for i, header in enumerate(sheet.header):
        name, unit = _recognise(renamed.get(header, header) or "") or (None, None)
        if name is None:
            unused += [header] if header else []
        elif unit is None or name in found:
            fault = "has no unit that is known" if unit is None else f"is a second column for {name}"
            raise SpecificationError(
                f"{sheet.source}: '{header}' {fault}. Rename it as "
                f"{renaming(header, f'{name} [{COLUMNS[name].unit}]')} "
                f"with its true unit, or leave it out with {renaming(header, None)}."
            )
        else:
            found[name] = i, unit
    numbers = sheet.numbers([i for i, _ in found.values()], decimal)
    columns = {
        name: _checked(sheet, name, i, convert(np.array(values), unit, COLUMNS[name].unit, sheet.header[i]))
        for (name, (i, unit)), values in zip(found.items(), numbers, strict=True)
    }
    for name in ("T", "rho", "cp"):
        if name not in columns:
            raise SpecificationError(
                f"{sheet.source} has no column for {name}; it has {', '.join(map(repr, sheet.header))}. "
                f"Head one '{name} [{COLUMNS[name].unit}]', or rename it with "
                f"{renaming('its header', f'{name} [unit]')}."
            )
    if "nu" in columns:
        columns.setdefault("mu", columns.pop("nu") * columns["rho"])
    return DataSheet(_by_temperature(sheet, columns), unused, sheet.notes)


def _as_sheet(data: Any) -> Sheet:
    import pandas as pd

    try:
        table = pd.DataFrame(data)
    except (ValueError, TypeError) as error:
        raise SpecificationError(f"The data sheet is not a table ({error}). Give a DataFrame or a file.") from None
    table = table.reset_index() if table.index.name else table
    rows = [["" if pd.isna(cell) else str(cell) for cell in row] for row in table.itertuples(index=False)]
    return Sheet("The data sheet", [str(name) for name in table.columns], list(enumerate(rows, 1)))


def _checked(sheet: Sheet, name: str, column: int, values: np.ndarray) -> np.ndarray:
    low, high = COLUMNS[name].plausible
    if name == "p_sat":
        values = np.where(values == 0, np.nan, values)  # sheets print 0.0 for a pressure too small to show
    for i in np.flatnonzero((values < low) | (values > high)):
        raise SpecificationError(
            f"{sheet.source}, line {sheet.rows[i][0]}: '{sheet.header[column]}' comes to {values[i]:.6g} "
            f"{COLUMNS[name].unit}, outside {low:g} to {high:g}. Check the value, and the unit in the header."
        )
    return values


def _by_temperature(sheet: Sheet, columns: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    table = np.column_stack(list(columns.values()))
    filled = np.isfinite(table).any(axis=1)
    for i in np.flatnonzero(filled & np.isnan(columns["T"])):
        raise SpecificationError(
            f"{sheet.source}, line {sheet.rows[i][0]}, has no temperature. Add it, or delete the row."
        )
    order = [i for i in np.argsort(columns["T"], kind="stable") if filled[i]]
    return {name: values[order] for name, values in columns.items()}
