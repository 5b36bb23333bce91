"""The cells of an Excel workbook, as text."""

from __future__ import annotations

import datetime
import io
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

from ..core.errors import SpecificationError, StodolaError, suggestion
from .cells import Percentage, StoredNumber

LARGEST_UNPACKED = 100_000_000  # bytes
MOST_CELLS = 3_000_000

Row = tuple[int, list[str]]
"""A line of a file, counted from 1, and its cells."""


def read_workbook(content: bytes, source: str, sheet: str | None) -> dict[str, list[Row]]:
    """The rows of the sheet named, or of every sheet that is not hidden. A formula gives its saved result."""
    import openpyxl

    try:
        # An archive yields no more than the sizes that it declares.
        if sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(content)).infolist()) > LARGEST_UNPACKED:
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
            return dict(_rows({name: pages[name] for name in names}, source))
    except StodolaError:
        raise
    except Exception:  # a damaged archive fails in as many ways as it has parts
        raise SpecificationError(
            f"{source} is damaged, or is an archive but no Excel workbook. Save it as .xlsx or CSV."
        ) from None


def _rows(pages: dict[str, Any], source: str) -> Iterator[tuple[str, list[Row]]]:
    count = 0
    for name, page in pages.items():
        page.reset_dimensions()  # some programs declare too few rows
        rows = []
        for line, cells in enumerate(page.iter_rows(), 1):
            count += len(cells) or 1
            if count > MOST_CELLS:
                raise SpecificationError(
                    f"{source} has more than {MOST_CELLS:,} cells, the limit. Save the columns that you need alone."
                )
            if any(row := [_text(cell) for cell in cells]):
                rows.append((line, row))
        yield name, rows


def _text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, int | float) and not isinstance(value, bool):
        return (Percentage if cell.number_format.endswith("%") else StoredNumber)(repr(value))
    if isinstance(value, datetime.datetime) and value.year <= 1900:  # 24:00 is stored as the calendar's first day
        value = datetime.timedelta(days=value.day == 1, hours=value.hour, minutes=value.minute)
    if isinstance(value, datetime.datetime):  # a column filled by adding 1/24 drifts by milliseconds
        value = (value + datetime.timedelta(seconds=0.5)).replace(microsecond=0)
    if isinstance(value, datetime.timedelta):
        return "{:02}:{:02}".format(*divmod(round(value.total_seconds() / 60), 60))
    return str(value).strip()
