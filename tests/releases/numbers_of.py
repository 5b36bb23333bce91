"""The numbers in a result, each under a name. Text is left out, because a release may reword it."""

from collections.abc import Mapping
from numbers import Real

import numpy as np
import pandas as pd

from stodola.flowsheet import Optimum, Solution
from stodola.studies import Calibration, Reconciliation, StudyResult, Year

MOST_ENTRIES, MOST_ROWS = 24, 4

PARTS = {
    Solution: ("summary", "values"),
    Optimum: ("objective", "inputs"),
    StudyResult: ("summary", "tables"),
    Calibration: ("values", "solution"),
    Reconciliation: ("consistent", "solution"),
    Year: ("summary", "monthly", "hourly"),
}


def spread(items, count):
    items = list(items)
    return items if len(items) <= count else [items[round(i)] for i in np.linspace(0, len(items) - 1, count)]


def numbers_of(value, name, sample=False):
    """Yields (name, number). A `sample` is what a release keeps, and is then looked up among all the numbers."""
    if isinstance(value, Real | np.bool_):
        yield name, float(value)
    elif isinstance(value, pd.DataFrame | pd.Series):
        yield from _of_table(pd.DataFrame(value), name, sample)
    elif isinstance(value, Mapping):
        is_long = sample and not name.endswith("summary")
        for key in spread(value, MOST_ENTRIES) if is_long else value:
            yield from numbers_of(value[key], f"{name}/{key}", sample)
    elif isinstance(value, np.ndarray):
        yield from _of_table(pd.DataFrame(np.atleast_1d(value)), name, sample)
    elif isinstance(value, list) and value and all(isinstance(row, dict) for row in value):
        yield from _of_table(pd.DataFrame(value), name, sample)
    elif isinstance(value, list | tuple):
        yield from numbers_of(dict(enumerate(value)), name, sample)
    else:
        for part in (part for kind, parts in PARTS.items() if isinstance(value, kind) for part in parts):
            yield from numbers_of(getattr(value, part), f"{name}/{part}", sample)


def _of_table(table, name, sample):
    """Rows that have names go by them, so that more may come. Others go by place, with the mean of each column."""
    is_named = table.index.is_unique and all(isinstance(label, str) for label in table.index)
    if not is_named:
        yield f"{name}/rows", float(len(table))
    for header, column in table.select_dtypes(["number", "bool"]).astype(float).items():
        cells = (column if is_named else column.reset_index(drop=True)).dropna()
        if is_named:
            rows = spread(cells.index, MOST_ROWS) if sample else cells.index
        else:
            rows = cells.index.intersection(spread(range(len(table)), MOST_ROWS))
        yield from ((f"{name}/{header}/{row}", float(cells[row])) for row in rows)
        if not is_named and len(table) > MOST_ROWS and len(cells):
            yield f"{name}/{header}/mean", float(cells.mean())
