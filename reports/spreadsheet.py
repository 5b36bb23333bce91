"""Write results as an Excel workbook or a CSV file, with the units in the headers."""

from __future__ import annotations

import csv
import io
import math
import os
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from datetime import date, datetime
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from ..core.cache import announce
from ..core.errors import SpecificationError, suggestion
from ..core.writing import failing_clearly
from ..datafiles.cells import split_header
from ..flowsheet import Optimum, Solution
from ..flowsheet.accounts.views import SolutionView
from ..flowsheet.building.names import SUMMARY
from ..flowsheet.plant import findings_table
from ..studies import StudyResult, Year
from ..units.parts.stream import STATE
from .files import Target
from .notation import counts_rows, storable

if TYPE_CHECKING:
    import pandas as pd

Rows: TypeAlias = list[list[Any]]
"""A table, its header first."""

FORMAT_VERSION = 1
_EXCEL_ROWS, _EXCEL_COLUMNS = 1_048_576, 16_384
_FORMULA = re.compile(r"'*\s*[-+=@]|[\t\r]")


def write_tables(result: Any, path: str | os.PathLike[str], *, table: str | None = None, decimal: str = ".") -> None:
    """Write a solution, a sweep, a curve, a year or a study to a file that ends in .xlsx or .csv.

    A workbook has a sheet for each table. A CSV file holds one: the main one, unless `table` names another.
    With `decimal=","` it has decimal commas and semicolons. A DataFrame's units come from its `attrs["units"]`.
    """
    target = Target(path, ".xlsx", ".csv")
    if decimal not in (".", ","):
        raise SpecificationError(f"decimal is {decimal!r}. Give '.' or ','.")
    tables, main = _tables(result)
    if table is not None and table not in tables:
        raise SpecificationError(f"The result has no table '{table}'. {suggestion(str(table), tables)}")
    if target.ending == ".xlsx":
        with failing_clearly(path):  # openpyxl builds the sheets in temporary files
            target.write(_workbook(tables if table is None else {table: tables[table]}))
        return
    target.write(_csv(tables[table or main], decimal))
    if table is None and isinstance(result, StudyResult) and len(result.tables) > 1:
        announce(f"{path} holds only the table '{main}'. A file that ends in .xlsx holds all {len(result.tables)}.")


def _tables(result: Any) -> tuple[dict[str, Rows], str]:
    """The result's tables by name, and the name of the main one."""
    import pandas as pd

    if isinstance(result, pd.Series):
        name = "value" if result.name is None else result.name
        return {"table": _rows(result.to_frame(name), {name: result.attrs.get("unit")})}, "table"
    if isinstance(result, pd.DataFrame):
        return {"table": _rows(result)}, "table"
    if isinstance(result, Solution):
        tables, main = _of_solution(result), "values"
        tables |= {"optimum": _rows(findings_table(result))} if isinstance(result, Optimum) else {}
    elif isinstance(result, StudyResult):
        own = {str(name): _rows(frame) for name, frame in result.tables.items()}
        tables = {_unused("summary", own): _figures(result.summary.items()), **own}
        main = next(iter(own), "summary")
    elif isinstance(result, Year):
        tables = {"summary": _figures(result.summary.items())}
        tables |= {"monthly": _rows(result.monthly), "hourly": _rows(result.hourly)}
        main = "hourly"
    else:
        raise SpecificationError(
            f"A {type(result).__name__} has no tables. Give a solution, a sweep, a curve, a year or a study's result."
        )
    for kind in ("warnings", "notes"):
        if lines := getattr(result, kind, ()):
            tables[_unused(kind, tables)] = [[kind], *([line] for line in lines)]
    return tables, main


def _of_solution(solution: Solution) -> dict[str, Rows]:
    import pandas as pd

    layout, values = SolutionView(solution).layout, solution.values
    summary = [(_headed(name, SUMMARY[name].unit), value) for name, value in solution.summary.items()]
    units = {
        name: {
            "type": type(unit).__name__,
            **{
                _headed(quantity, variable.unit): values[f"{name}.{quantity}"]
                for quantity, variable in unit.variables().items()
                if f"{name}.{quantity}" in values
            },
        }
        for name, unit in layout.units.items()
    }
    every = [(_headed(name, layout.variables[layout.resolve(name)].unit), v) for name, v in values.items()]
    controls = solution.controls
    for column, names in (("unit", controls.index), ("actuator's unit", controls["actuator"])):
        controls[column] = [layout.variables[name].unit for name in names]
    return {
        "summary": _figures([("mode", solution.mode), *summary] if solution.mode else summary),
        **({"controls": _rows(controls)} if len(controls) else {}),
        "streams": _rows(solution.streams, {name: variable.unit for name, variable in STATE.items()}),
        "units": _rows(pd.DataFrame(list(units.values()), pd.Index(units, name="unit"))),
        "values": _figures(dict(summary + every).items()),
    }


def _figures(figures: Iterable[tuple[str, Any]]) -> Rows:
    return [["quantity", "value"], *([name, _cell(value)] for name, value in figures)]


def _headed(name: Any, unit: str | None) -> str:
    """A name that already ends in its unit stays as it is. A plain number says so, if its name seems to hold a unit."""
    text = " ".join(filter(None, map(str, name))) if isinstance(name, tuple) else str(name)
    bare, seen = split_header(text)
    ends_in_it = seen == unit and bare != text and text.startswith(bare)
    if unit is None or ends_in_it or not (unit or seen):
        return text
    return f"{text} [{unit or '-'}]"


def _rows(frame: pd.DataFrame, units: Mapping[Any, str | None] | None = None) -> Rows:
    """The index comes first, unless it only counts the rows."""
    units = frame.attrs.get("units", {}) if units is None else units
    index = frame.index
    levels = [] if counts_rows(index) else range(index.nlevels)
    unnamed = "time" if index.dtype.kind == "M" else "name"
    names = [unnamed if index.names[i] is None else index.names[i] for i in levels] + list(frame.columns)
    columns = [index.get_level_values(i) for i in levels] + [frame.iloc[:, i] for i in range(frame.shape[1])]
    cells = ([None if gap else _cell(v) for v, gap in zip(c.tolist(), c.isna(), strict=True)] for c in columns)
    return [[_headed(name, units.get(name)) for name in names], *map(list, zip(*cells, strict=True))]


def _cell(value: Any) -> Any:
    """Nothing, a truth value, a finite number, a time with no zone, or text."""
    if isinstance(value, bool | np.bool_):
        return bool(value)
    if isinstance(value, float | Real):
        if not math.isfinite(value):
            return None if math.isnan(value) else str(float(value))
        return int(value) if isinstance(value, Integral) else float(value)
    return value if value is None or isinstance(value, date) and not getattr(value, "tzinfo", None) else str(value)


def _unused(name: str, taken: Iterable[str]) -> str:
    lowered = {other.lower() for other in taken}
    candidates = [name, *(f"{name[:26]} ({i + 2})" for i in range(len(lowered)))]
    return next(candidate for candidate in candidates if candidate.lower() not in lowered)


def _csv(rows: Rows, decimal: str) -> bytes:
    def text(value: Any) -> str:
        if isinstance(value, str):  # a spreadsheet would run a formula, even in quotes
            return f"'{value}" if _FORMULA.match(value) else value
        if isinstance(value, float):
            return repr(value).replace(".", decimal)
        return "" if value is None else str(value)

    content = io.StringIO()
    csv.writer(content, delimiter=";" if decimal == "," else ",").writerows(map(text, row) for row in rows)
    return content.getvalue().encode("utf-8-sig", errors="replace")  # without the mark, Excel misreads °C


def _workbook(tables: Mapping[str, Rows]) -> bytes:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    for name, rows in tables.items():
        if len(rows) > _EXCEL_ROWS or len(rows[0]) > _EXCEL_COLUMNS:
            raise SpecificationError(f"The table '{name}' is too large for a sheet of Excel. Write it as .csv.")

    def cell(sheet: Any, value: Any, heading: bool) -> Any:
        if not isinstance(value, str):
            return value
        made = WriteOnlyCell(sheet, storable(value))
        made.data_type = "s"  # not a formula, nor an error such as #N/A
        if _FORMULA.match(value):
            made.quotePrefix = True  # and it stays text when it is edited
        if heading:
            made.font = Font(name="Calibri", size=11, bold=True)
        return made

    book = Workbook(write_only=True)
    book.properties.creator, book.properties.version = "stodola", str(FORMAT_VERSION)
    content = io.BytesIO()
    try:
        for name, rows in tables.items():
            title = re.sub(r"[][:*?/\\]", " ", storable(name))[:31].strip("' ") or "table"
            sheet = book.create_sheet(_unused(title, book.sheetnames))
            sheet.freeze_panes = "B2"
            for i, column in enumerate(zip(*rows[:200], strict=True), 1):
                widest = max(len(str(value)) if isinstance(value, str | datetime) else 10 for value in column)
                sheet.column_dimensions[get_column_letter(i)].width = min(widest, 100) + 2
            for i, row in enumerate(rows):
                sheet.append([cell(sheet, value, i == 0) if value != "" else None for value in row])
        book.save(content)
    except OSError:
        for sheet in book.worksheets:  # or each would fail again, with a traceback, when it is collected
            with suppress(Exception):
                sheet.close()
        raise
    return content.getvalue()
