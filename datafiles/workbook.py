"""The cells of an Excel workbook, as text."""

from __future__ import annotations

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from decimal import Decimal
from functools import lru_cache
from itertools import repeat
from typing import Any

from ..core.errors import SpecificationError, StodolaError, suggestion
from .cells import NumberOf1904, Percentage, StoredNumber, UnsavedFormula

LARGEST_UNPACKED = 100_000_000  # bytes
MOST_CELLS = 3_000_000

_NO_RESULT = re.compile(rb"(?:</(?:\w+:)?f>|<(?:\w+:)?f [^>]*/>)(?!\s*<(?:\w+:)?v>[^<])")

Row = tuple[int, list[str]]
"""A line of a file, counted from 1, and its cells."""


def read_workbook(content: bytes, source: str, sheet: str | None) -> dict[str, list[Row]]:
    """The rows of the sheet named, or of every sheet that is not hidden. A formula gives its saved result."""
    import openpyxl

    try:
        # An archive yields no more than the sizes that it declares.
        archive = zipfile.ZipFile(io.BytesIO(content))
        if sum(part.file_size for part in archive.infolist()) > LARGEST_UNPACKED:
            raise SpecificationError(
                f"{source} unpacks to more than {LARGEST_UNPACKED // 10**6} MB, the limit. "
                "Save the sheet that you need by itself."
            )
        with warnings.catch_warnings(action="ignore"):  # of styles and extensions, which are not read
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)
            pages = {page.title: page for page in book.worksheets}
            if sheet is not None and sheet not in pages:
                raise SpecificationError(f"{source} has no sheet '{sheet}'. {suggestion(str(sheet), pages)}")
            names = [sheet] if sheet is not None else [n for n, page in pages.items() if page.sheet_state == "visible"]
            formulas = None
            if any(_NO_RESULT.search(archive.read(part)) for part in archive.namelist() if "sheets/" in part):
                formulas = openpyxl.load_workbook(io.BytesIO(content), read_only=True, keep_links=False)
            number = NumberOf1904 if book.epoch.year == 1904 else StoredNumber
            return dict(_rows({name: pages[name] for name in names}, formulas, number, source))
    except StodolaError:
        raise
    except Exception:  # a damaged archive fails in as many ways as it has parts
        raise SpecificationError(
            f"{source} is damaged, or is an archive but no Excel workbook. Save it as .xlsx or CSV."
        ) from None


def _cells(page: Any) -> Any:
    page.reset_dimensions()  # some programs declare too few rows
    return page.iter_rows()


def _rows(
    pages: dict[str, Any], formulas: Any, number: type[StoredNumber], source: str
) -> Iterator[tuple[str, list[Row]]]:
    """`formulas` is the same workbook with its formulas in place of their results, if any may have none."""
    count = 0
    for name, page in pages.items():
        rows, as_typed = [], _cells(formulas[name]) if formulas else repeat(())
        for line, (cells, typed) in enumerate(zip(_cells(page), as_typed, strict=False), 1):
            count += len(cells) or 1
            if count > MOST_CELLS:
                raise SpecificationError(
                    f"{source} has more than {MOST_CELLS:,} cells, the limit. Save the columns that you need alone."
                )
            row = [_text(cell, number) for cell in cells]
            for i, cell in enumerate(typed):
                if cell.data_type == "f" and not row[i] and cells[i].data_type == "n":  # "" is saved as text
                    row[i] = UnsavedFormula("0")
            if any(row):
                rows.append((line, row))
        yield name, rows


@lru_cache(maxsize=256)
def _per_cent_sign(number_format: str) -> str | None:
    """A bare % "scales" a number by 100, and one in quotes or behind a backslash only "labels" it."""
    pieces = re.findall(r'"[^"]*"|[\\_*].|\[[^\]]*\]|.', number_format)  # _% is a space as wide as the sign
    if "%" in pieces:
        return "scales"
    return "labels" if any(re.fullmatch(r'\\%|" ?% ?"', piece) for piece in pieces) else None


def _text(cell: Any, number: type[StoredNumber]) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, int | float) and not isinstance(value, bool):
        if sign := _per_cent_sign(cell.number_format):
            return Percentage(repr(value) if sign == "scales" else Decimal(repr(value)).scaleb(-2))
        return number(repr(value))
    if isinstance(value, datetime.datetime) and number is NumberOf1904 and value < datetime.datetime(1904, 1, 3):
        value -= datetime.datetime(1904, 1, 1)
    if isinstance(value, datetime.datetime) and value.year <= 1900:  # 24:00 is stored as the calendar's first day
        value = datetime.timedelta(days=value.day == 1, hours=value.hour, minutes=value.minute)
    if isinstance(value, datetime.datetime):  # a column filled by adding 1/24 drifts by milliseconds
        value = (value + datetime.timedelta(seconds=0.5)).replace(microsecond=0)
    if isinstance(value, datetime.timedelta):
        return "{:02}:{:02}".format(*divmod(round(value.total_seconds() / 60), 60))
    return str(value).strip()
