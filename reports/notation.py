"""How names, units and numbers are written for a reader."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ..flowsheet.building.names import SUMMARY
from ..units import Unit, Variable

if TYPE_CHECKING:
    import pandas as pd

_WORDS = {"C": "°C", "degC": "°C", "percent": "%", "m2": "m²", "m3": "m³"}
_MONEY = "[kM]?(?:EUR|PLN|USD|GBP|CHF|SEK|NOK|DKK)"
_MEASURE = rf"(?:[kMG]?Wh?|[kMG]J|{_MONEY}|degC|[CKhst]|bar|kg|m[23]?|rpm|percent|years?|days?)"
_SUFFIX = re.compile(rf"(.+?)_({_MEASURE}(?:_per_{_MEASURE})*|per_{_MEASURE})")
_FRACTION = re.compile(r"load|irr|eta(_.*)?|(.*_)?(efficiency|share)")
_NO_STEM = re.compile(r"eta|.*_(?:kg|[kMG]J|[kMG]Wh?|m[23]|per)")  # eta_m is not in metres, nor flow_kg_s in seconds
_PHRASES = {
    "power net": "net power", "power gross": "gross power", "npv": "NPV", "irr": "IRR", "chp": "CHP", "co2": "CO2",
}  # fmt: skip
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def storable(text: str) -> str:
    """With a mark for each character that XML cannot hold, and so neither SVG nor a workbook."""
    return _NOT_XML.sub("\ufffd", text)


def capitalised(words: str) -> str:
    """A symbol at the start, such as the p of "p live", keeps its case."""
    return words[0].upper() + words[1:] if re.match(r"[a-z]{3}|(by|at|in|of|to|on) ", words) else words


class Heading(NamedTuple):
    """What a name stands for. A value times `scale` is in `unit`."""

    label: str
    unit: str = ""
    scale: float = 1.0

    def __str__(self) -> str:
        return f"{self.label}, {self.unit}" if self.unit else self.label


def heading(name: object, units: Mapping[str, str] | None = None) -> Heading:
    """The unit is that in `units`, or the one in which the name ends. Efficiencies and shares are in per cent."""
    name = str(name)
    unit = (units or {}).get(name, "")
    if name.endswith(" factor"):
        return Heading(f"{heading(name.removesuffix(' factor')).label} factor", unit)
    if "." in name:  # a quantity of the plant keeps the name by which it is read
        return Heading(name, unit)
    if name in SUMMARY and unit in ("", SUMMARY[name].unit):
        label, unit = SUMMARY[name].description, SUMMARY[name].unit
    else:
        stem = name
        if (ending := _SUFFIX.fullmatch(name)) and not _NO_STEM.fullmatch(ending[1]):
            stem = ending[1]
            unit = unit or "/".join(_WORDS.get(word, word) for word in ending[2].split("_per_")).replace("_", " ")
        label = stem.replace("_", " ")
        for words, phrase in _PHRASES.items():
            label = re.sub(rf"\b{words}\b", phrase, label)
    label = capitalised(label)
    return Heading(label, "%", 100.0) if not unit and _FRACTION.fullmatch(name) else Heading(label, unit)


def decimals_for(values: Iterable[float], digits: int = 4) -> int:
    """Enough for `digits` of the largest value or one more for the smallest, and none that are zero throughout."""
    sizes = [abs(value) for value in values if math.isfinite(value) and abs(value) > 1e-9]
    if not sizes:
        return 0
    of_largest, of_smallest = (math.floor(math.log10(size)) for size in (max(sizes), min(sizes)))
    most = max(digits - 1 - of_largest, min(1 - of_smallest, digits - of_largest), 0)
    return next((n for n in range(most) if all(round(size, n) == round(size, most + 2) for size in sizes)), most)


def fixed(value: float, decimals: int) -> str:
    """A dash stands for a value that does not exist."""
    return f"{value:z,.{decimals}f}" if math.isfinite(value) else "–"


def rounded(value: float, digits: int = 4) -> str:
    return fixed(value, decimals_for([value], digits))


def with_index(table: pd.DataFrame) -> pd.DataFrame:
    """The index becomes the first columns, unless it only counts the rows."""
    names = [name or "" for name in table.index.names]
    return table.reset_index(drop=counts_rows(table.index), names=names, allow_duplicates=True)


def counts_rows(index: pd.Index) -> bool:
    return not any(index.names) and index.dtype.kind in "iu"


def written(table: pd.DataFrame) -> tuple[list[Heading], list[tuple[str, ...]], list[bool]]:
    """Any table as headings and rows of text, and for each column whether it holds words.

    A column's numbers share their decimals, unless each row has a unit of its own.
    """
    import pandas as pd

    headings, columns, words = [], [], []
    for name, values in with_index(table).items():
        about = heading(" ".join(map(str, name)) if isinstance(name, tuple) else name, table.attrs.get("units"))
        words.append(not pd.api.types.is_numeric_dtype(values) or pd.api.types.is_bool_dtype(values))
        headings.append(about._replace(unit="") if words[-1] and about.scale != 1 else about)
        if words[-1]:
            columns.append([_word(value) for value in values])
            continue
        scaled = values.to_numpy(dtype=float, na_value=math.nan) * about.scale
        if "unit" in table and not about.unit:
            columns.append([rounded(value, 5) for value in scaled])
        else:
            decimals = decimals_for(scaled, 3 if about.unit == "%" and not (abs(scaled) >= 100).any() else 4)
            dates = name == "year" and not decimals
            columns.append([fixed(value, decimals).replace(",", ("," if not dates else "")) for value in scaled])
    return headings, list(zip(*columns, strict=True)), words


def _word(value: Any) -> str:
    import pandas as pd

    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if pd.api.types.is_scalar(value) and pd.isna(value):
        return ""
    return rounded(value) if isinstance(value, float) else str(value)


def notable(unit: Unit, values: Mapping[str, float]) -> list[tuple[str, Variable, float]]:
    """A unit's results and settings, without those that stand at their default or repeat another."""
    defaults = unit.defaults({})
    return [
        (quantity, variable, value)
        for quantity, variable in unit.variables().items()
        if (value := values.get(f"{unit.name}.{quantity}")) is not None
        and value != defaults.get(quantity)
        and not getattr(variable, "stands_for", None)
    ]
