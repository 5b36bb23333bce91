"""Find the table in a CSV file or a workbook. Data sheets, hourly series and measured points all come through here."""

from __future__ import annotations

import csv
import io
import os
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import islice
from typing import TYPE_CHECKING

from ..core.errors import SpecificationError
from ..core.wording import option
from .cells import (
    Percentage,
    StoredNumber,
    UnsavedFormula,
    is_missing,
    is_number,
    is_unit,
    is_value,
    split_header,
    to_number,
    unescaped,
)
from .textfile import decode, read_bytes
from .workbook import MOST_CELLS, Row, read_workbook

if TYPE_CHECKING:
    import pandas as pd

_SAMPLE = 200  # rows that decide the delimiter, the header and what each column holds
_WIDEST = 16_384  # columns, as in Excel
_TOTAL = re.compile(r"(?i)(?:grand )?(?:totals?|sum(?:me|a)?|gesamt|razem)\W*")
_STATISTIC = re.compile(r"(?i)(?:mean|average|mittel(?:wert)?|(?:min|max)(?:imum)?)\W*")  # or the name of a point
_PER_CENT = re.compile(r"(?i)%|[\[(](?:in )?(?:per ?cent|prozent)[\])]")
_COMMENT = re.compile(r"#(?![A-Z/0]+[!?]?$|#+$)")  # not an error of Excel's


@dataclass(frozen=True)
class Sheet:
    """A table of text cells. Each row comes with its line in the file, and `notes` say what was passed over."""

    source: str
    header: list[str]
    rows: list[Row]
    header_line: int = 1
    title: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    delimiter: str = ","

    def sample(self, column: int) -> list[str]:
        """The first cells of a column that are not empty."""
        return list(islice((row[column] for _, row in self.rows if not is_missing(row[column])), _SAMPLE))

    def holds_numbers(self, column: int) -> bool:
        cells = self.sample(column)
        return 2 * sum(map(is_number, cells)) >= len(cells) > 0

    def numbers(self, columns: Sequence[int], decimal: str | None = None) -> list[list[float]]:
        """The numbers in these columns; NaN for an empty cell. The cells decide between a decimal point and comma."""
        if decimal not in (None, ".", ","):
            raise SpecificationError(f"decimal is {decimal!r}. Give '.' or ','.")
        self.require_results(columns)
        mark = decimal or self._decimal_mark(columns)
        return [[self._number(line, i, row[i], mark) for line, row in self.rows] for i in columns]

    def require_results(self, columns: Sequence[int]) -> None:
        """A program that writes formulas does not work them out."""
        for line, row in self.rows:
            for i in columns:
                if isinstance(row[i], UnsavedFormula):
                    raise SpecificationError(
                        f"{self.source}, line {line}: the formula under '{self.header[i]}' has no saved result. "
                        "Open the workbook in Excel or LibreOffice, and save it."
                    )

    def _readings(self, columns: Iterable[int]) -> Iterator[tuple[int, str, float | None, float | None]]:
        """Each cell with a point or a comma, and its number if either is the decimal mark."""
        for column in columns:
            for line, row in self.rows:
                if ("." in (cell := row[column]) or "," in cell) and not isinstance(cell, StoredNumber):
                    yield line, cell, to_number(cell, "."), to_number(cell, ",")

    def _decimal_mark(self, columns: Sequence[int]) -> str:
        doubtful = None
        for line, cell, point, comma in self._readings(columns):
            if (point is None) != (comma is None):
                return "," if point is None else "."
            if point is not None and (doubtful is None or "," in cell and "," not in doubtful[1]):
                doubtful = line, cell
        if doubtful is None:
            return "."
        others = (i for i in range(len(self.header)) if i not in columns and self.holds_numbers(i))
        for _, _, point, comma in self._readings(others):
            if (point is None) != (comma is None):
                return "," if point is None else "."
        line, cell = doubtful
        if "." in cell and self.delimiter == ",":  # where commas part the columns, points are decimal
            return "."
        raise SpecificationError(
            f"{self.source}, line {line}: '{cell}' may have a decimal {'point' if '.' in cell else 'comma'} or a "
            f"thousands separator. Name the decimal mark: {option('decimal', ',')} or {option('decimal', '.')}."
        )

    def _number(self, line: int, column: int, cell: str, mark: str) -> float:
        number = to_number(cell, mark)
        if number is None:
            raise SpecificationError(
                f"{self.source}, line {line}: '{cell[:60]}' under '{self.header[column]}' is not a number with "
                f"'{mark}' as its decimal mark. Correct the cell, or leave it empty."
            )
        return cell.per_cent if isinstance(cell, Percentage) and _PER_CENT.search(self.header[column]) else number


def read_sheet(
    path: str | os.PathLike[str],
    *,
    content: bytes | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    recognised: Callable[[str], bool] | None = None,
    suits: Callable[[Sheet], bool] | None = None,
) -> Sheet:
    """The table of a delimited file or a workbook.

    If the caller knows its columns' names, the header is the row with the most `recognised` cells. Of several sheets,
    the only one that has numbers and `suits` is taken. `content` is the file's, if it has been read.
    """
    content, source = content or read_bytes(path), str(path)
    if content.startswith(b"PK\x03\x04"):
        pages = read_workbook(content, source, sheet)
        label = "{}, sheet '{}'" if sheet or len(pages) > 1 else "{}"
        tables = {
            name: _table(label.format(source, name), rows, "", recognised) for name, rows in pages.items() if rows
        }
        table = _only(source, tables, suits)
    else:
        text, guessed = decode(content, source, encoding)
        delimiter = _delimiter(text, source, decimal)
        table = _table(source, list(split_rows(text, delimiter, source)), delimiter, recognised)
        if table and guessed and not re.sub("[°²³µ€]", "", "".join(table.header)).isascii():
            table.notes.append(
                f"{source} is not in Unicode, and was read as {guessed}. If its names look wrong, give its code page, "
                f"such as {option('encoding', 'cp1250')}."
            )
    if table is None or not table.rows:
        raise SpecificationError(
            f"{source} has no header with rows of values below it. Check that it is the right file."
        )
    return table


def _only(source: str, tables: dict[str, Sheet | None], suits: Callable[[Sheet], bool] | None) -> Sheet | None:
    filled = {name: t for name, t in tables.items() if t and any(map(t.holds_numbers, range(len(t.header))))}
    fitting = [name for name, table in filled.items() if suits is None or suits(table)] or list(filled)
    if len(fitting) > 1:
        raise SpecificationError(
            f"{source} has tables on the sheets {', '.join(map(repr, fitting))}. "
            f"Choose one, such as {option('sheet', fitting[0])}."
        )
    if not fitting:
        return next(iter(tables.values()), None)
    table = filled[fitting[0]]
    if others := [repr(name) for name in filled if name != fitting[0]]:
        table.notes.append(f"{source}: only the sheet '{fitting[0]}' was read, not {', '.join(others)}.")
    return table


def split_rows(text: str, delimiter: str, source: str) -> Iterator[Row]:
    """The rows that are not blank. The delimiter " " is any run of spaces, and "\n" leaves one column."""
    if delimiter in " \n":
        cell = re.compile(r'"[^"]*"|\S+(?: [\[(][^\])]{0,40}[\])])?' if delimiter == " " else r"\S.*")
        lines: Iterable[Row] = (
            (i, [c.strip('"') for c in cell.findall(s)]) for i, s in enumerate(io.StringIO(text), 1)
        )
    else:
        lines = _delimited(text, delimiter, source)
    count = 0
    for line, cells in lines:
        count += len(cells) or 1
        if count > MOST_CELLS or len(cells) > _WIDEST:
            raise SpecificationError(
                f"{source} has more than {MOST_CELLS:,} cells or {_WIDEST:,} columns, the limits. "
                "Save the columns that you need alone."
            )
        if any(row := list(map(unescaped, cells))):
            yield line, row


def _delimited(text: str, delimiter: str, source: str) -> Iterator[Row]:
    end = "\0"  # a last line of our own, which only an unclosed quote joins to a cell
    reader, line = csv.reader(io.StringIO(f"{text}\n{end}"), delimiter=delimiter, skipinitialspace=True), 1
    try:
        for cells in reader:
            if cells == [end]:
                return
            if cells and cells[-1].endswith(end):
                break
            yield line, cells
            line = reader.line_num + 1
    except csv.Error:
        pass
    raise SpecificationError(f"{source}, line {line}, has a quote that is not closed, or an endless cell. Correct it.")


def _delimiter(text: str, source: str, decimal: str | None) -> str:
    """The one that lays bare the most values. Commas and spaces come last, since they stand inside numbers too."""
    scores: dict[str, int] = {}
    for delimiter in "\t;|,\n ":
        rows: list[list[str]] = []
        with suppress(SpecificationError):  # raised again, if this delimiter wins
            for _, row in islice(split_rows(text[:200_000], delimiter, source), _SAMPLE):
                rows.append(row)
        if delimiter == "\n":
            scores[delimiter] = sum(is_number(row[0]) for row in rows)
        elif _parts_columns(rows, delimiter, source, decimal) and (delimiter != " " or len(scores) == 1):
            scores[delimiter] = sum(is_value(cell) for row in rows for cell in row)
    return max(scores, key=scores.__getitem__)


def _parts_columns(rows: list[list[str]], delimiter: str, source: str, decimal: str | None) -> bool:
    """False if few rows have the delimiter, or if it stands within the numbers of a single column."""
    data = [row for row in rows if any(map(is_value, row))] or rows
    if 2 * sum(len(row) > 1 for row in data) <= len(data):
        return False
    if delimiter not in ", " or 2 * sum(is_number(delimiter.join(row)) for row in data) <= len(data):
        return True
    headings = rows[: rows.index(data[0])]
    if delimiter == "," and not headings and decimal is None:
        raise SpecificationError(
            f"{source} has no header, so '{','.join(data[0])}' may be one number or two. "
            f"Name the decimal mark: {option('decimal', ',')} or {option('decimal', '.')}."
        )
    return delimiter == "," and decimal != "," and (not headings or len(headings[-1]) > 1)


def _table(source: str, rows: list[Row], delimiter: str, recognised: Callable[[str], bool] | None) -> Sheet | None:
    if not rows:
        return None
    sample = [row for _, row in rows[:_SAMPLE]]
    valued = _value_columns(sample)
    at = _header_row(sample, valued, recognised)
    first = at + 1
    header = rows[at][1] if at >= 0 else [""] * max(map(len, sample))
    repeats = [header]
    if 0 < first < len(rows) and _is_row_of_units(units := rows[first][1], valued, lenient=recognised is not None):
        first, repeats = first + 1, [header, units]
        header = [_with_unit(name, unit) for name, unit in zip(header, units + [""] * len(header), strict=False)]

    body: list[Row] = []
    skipped: list[Row] = []
    for line, row in rows[first:]:
        comment = _COMMENT.match(row[0]) and (0 in valued or not any(map(is_value, row)))
        (skipped if comment or row in repeats else body).append((line, row))
    while len(body) > 1 and _is_footer(body[-1][1], valued):
        skipped.append(body.pop())

    # A column with no name is a column all the same, unless it may be the far side of a decimal comma.
    width = len(header) if delimiter == "," else max([len(header), *(len(row) for _, row in body)])
    if width * len(body) > 2 * MOST_CELLS:
        raise SpecificationError(f"{source} spans more than {MOST_CELLS:,} cells, the limit. Delete stray cells.")
    for line, row in body:
        if any(row[width:]):
            raise SpecificationError(
                f"{source}, line {line}, has more cells than the header. If those are decimal commas, "
                "save the file with semicolons between the columns."
            )
        row += [""] * (width - len(row))
    notes = []
    if skipped:
        lines = sorted(line for line, _ in skipped)
        listed = ", ".join(map(str, lines[:8])) + (f" and {len(lines) - 8} more" if len(lines) > 8 else "")
        notes.append(f"{source}: comments, totals or repeated headers were passed over, on line {listed}.")
    if above := [line for line, row in rows[: max(at, 0)] if len(row) > 1 and all(map(is_value, row))]:
        notes.append(f"{source}: the values on line {above[0]} stand above the header, and were taken as a title.")
    title = [" ".join(filter(None, row)) for _, row in rows[: max(at, 0)]]
    return Sheet(source, header + [""] * (width - len(header)), body, rows[max(at, 0)][0], title, notes, delimiter)


def _value_columns(rows: list[list[str]]) -> set[int]:
    """The columns that mostly hold numbers, dates or times, judged on the rows that have any."""
    votes: Counter[int] = Counter()
    for row in rows:
        if any(kinds := [is_value(cell) for cell in row]):
            votes.update({i: 1 if kind else -1 for i, kind in enumerate(kinds) if not is_missing(row[i])})
    return {i for i, vote in votes.items() if vote >= 0}


def _texts(row: list[str], valued: set[int]) -> list[str]:
    return [cell for i, cell in enumerate(row) if i in valued and not is_missing(cell) and not is_value(cell)]


def _header_row(rows: list[list[str]], valued: set[int], recognised: Callable[[str], bool] | None) -> int:
    """The row with the most words above values; of equals, the nearest above them. -1 if there is none."""
    if recognised and max(known := [sum(map(recognised, row)) for row in rows]) > 1:
        return known.index(max(known))
    counts = [sum(is_value(cell) for i, cell in enumerate(row) if i in valued) for row in rows]
    data = [i for i, row in enumerate(rows) if counts[i] and not _texts(row, valued)]
    full = [i for i in data if 2 * counts[i] > max(counts[j] for j in data)] or [len(rows)]
    # Words further down, or beside a date, are a slip among the values.
    dated = [0 in valued and len(row) > 1 and is_value(row[0]) and not is_number(row[0]) for row in rows]
    limit = next((i for i in full if {i + 1, i + 2} <= set(full)), full[-1])
    scores = [
        0 if counts[i] and (i > full[0] or dated[i]) else len(_texts(row, valued)) - 0.5 * row[0].startswith("#")
        for i, row in enumerate(rows[:limit])
    ]
    if max(scores, default=0) <= 0:
        return 0 if not valued or not rows[0][0] and 0 in valued else -1
    first = scores.index(max(scores))
    end = next((i for i in full if i > first), len(scores))
    at = max(i for i in range(first, end) if scores[i] == scores[first])
    return at - 1 if at > first and scores[at - 1] == scores[at] and _is_row_of_units(rows[at], valued) else at


def _is_row_of_units(row: list[str], valued: set[int], lenient: bool = False) -> bool:
    if any(map(is_value, row)):
        return False
    if words := _texts(row, valued):
        return lenient or 2 * sum(is_unit(word) or not any(map(str.isalnum, word)) for word in words) >= len(words)
    return len(valued) > 1 and not any(map(str.isalnum, "".join(row)))  # dashes alone


def _with_unit(name: str, unit: str) -> str:
    if not re.search(r"[\w%]", unit) or is_missing(unit) or split_header(name)[1] == unit.strip("[]()"):
        return name
    return f"{name} {unit if unit[0] in '[(' else f'[{unit}]'}".strip()


def _is_footer(row: list[str], valued: set[int]) -> bool:
    """A note below the table, or a row of totals."""
    first = next(filter(None, row))
    if _TOTAL.fullmatch(first) or _STATISTIC.fullmatch(first) and row.index(first) in valued:
        return True
    words = _texts(row, valued)
    if is_missing(first) or any(map(is_value, row)) or any(re.match(r"[-+−]?\d", cell) for cell in (first, *words)):
        return False  # "68 °F" is a value too
    return bool(words) or sum(map(bool, row)) == 1


def read_table(
    path: str | os.PathLike[str], *, sheet: str | None = None, decimal: str | None = None, encoding: str | None = None
) -> pd.DataFrame:
    """The table of a CSV file or an Excel workbook. Columns of numbers are floats, NaN where empty; others are text.

    The columns' names have no units. `attrs` holds the `units` by column as the header writes them, each row's `lines`
    in the `source`, and `notes` on what was passed over.
    """
    import pandas as pd

    table = read_sheet(path, sheet=sheet, encoding=encoding, decimal=decimal)
    used = [i for i, header in enumerate(table.header) if header or table.sample(i)]
    headers = {i: table.header[i] or f"column {i + 1}" for i in used}
    for header, count in Counter(headers.values()).items():
        if count > 1:
            raise SpecificationError(
                f"{table.source}, line {table.header_line}, has {count} columns '{header}'. Rename or delete one."
            )
    parts = {i: split_header(header) for i, header in headers.items()}
    taken = Counter(name for name, _ in parts.values())
    names = {i: name if name and taken[name] == 1 else headers[i] for i, (name, _) in parts.items()}
    numeric = [i for i in used if _is_numeric(table, i, parts[i][1])]
    numbers = dict(zip(numeric, table.numbers(numeric, decimal), strict=True))
    frame = pd.DataFrame(
        {names[i]: numbers[i] if i in numbers else [str(row[i]) for _, row in table.rows] for i in used}
    )
    frame.attrs = {
        "units": {names[i]: unit for i, (_, unit) in parts.items() if unit is not None},
        "lines": [line for line, _ in table.rows],
        "source": table.source,
        "notes": table.notes,
    }
    return frame


def _is_numeric(table: Sheet, column: int, unit: str | None) -> bool:
    """A first column with no unit may hold labels, such as 1, 2 and 2a."""
    if column == 0 and unit is None:
        return all(is_number(row[0]) or is_missing(row[0]) for _, row in table.rows)
    return table.holds_numbers(column) or not table.sample(column)
