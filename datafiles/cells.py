"""What a table's cell holds: a number, nothing, or a name with a unit."""

from __future__ import annotations

import math
import re
import unicodedata
from decimal import Decimal

from ..core.spellings import DATUM, OF_HEAT_OR_POWER, SHORT, USUAL, in_words


class StoredNumber(str):
    """A number that was stored as one, so it has a decimal point whatever the text around it has."""


class Percentage(StoredNumber):
    """A fraction that a workbook shows in per cent."""

    @property
    def per_cent(self) -> float:
        return float(Decimal(self).scaleb(2))


class NumberOf1904(StoredNumber):
    """A number in a workbook that counts its dates from 1904."""


class UnsavedFormula(StoredNumber):
    """A formula whose result the workbook does not hold. It passes for a number until it is needed."""


_MISSING = {"", "-", "--", "---", "–", "—", "n/a", "n/e", "na", "nan", "#n/a", "#nv", "null", "none"}
_NUMBERS = {
    mark: re.compile(
        rf"[-+]?(?:[1-9]\d{{0,2}}(?:[{group}]\d{{3}})+|\d+|(?=[{mark}]\d))(?:[{mark}]\d*)?(?:[eE][-+]?\d+)?"
    )
    for mark, group in (".,", ",.")
}
_DECORATION = re.compile(r"(?<=\d)[\s'’](?=\d{3}(?!\d))|^'|(?<=^-)\s+")
_MOMENT = re.compile(
    r"(?:[^\W\d]{2,12}\.?,? ){0,2}(?:\d{1,4}[-./年]\s?\d|\d\d?:\d\d|\d{8}[T :]\d"  # 2019-01-31, Mon 1.2.19, 10:00
    r"|\d\d?(?:st|nd|rd|th)?[-./ ]+[^\W\d]{3,12}[-./, ]+\d\d|\d\d?(?:st|nd|rd|th)?,? \d{4}\b)"  # 1 Feb 19, Feb 1, 2019
    r"|\d\d?(?:[AB]|\s[-–]\s\d\d?)$",  # the hours 2A and 00 - 01
    re.IGNORECASE,
)

_MONEY = r"(?:euros?|eur|usd|gbp|pln|chf|dkk|nok|sek|czk|[€$£¢]|zł|kr|ct|cents?|[öø]re)"
ENERGY = rf"{in_words('energy')}(?:{OF_HEAT_OR_POWER})?"
_UNIT = (
    rf"(?:{_MONEY}(?:\s?/\s?|[ _]per[ _]|_)|(?-i:[A-Z]{{3}}|gr|[pc])/|per[ _]){ENERGY}"
    rf"|{in_words(*(quantity for quantity in USUAL if quantity not in ('energy', 'power', 'pressure')))}"
    rf"|{ENERGY}(?:[/_](?:hr?|s))?|{in_words('power')}(?:{OF_HEAT_OR_POWER}|_?t)?(?:[/_]K)?"
    rf"|{in_words('pressure')}(?:{DATUM})?|deg(?:rees?)?[ _]?[CF]|(?-i:[CFKW]$)"
)
_WIDE_SIGNS = str.maketrans({"℃": "°C", "℉": "°F", "（": "(", "）": ")", "［": "[", "］": "]"})
_SHORT = {unit for units in SHORT.values() for unit in units}
_QUANTITY = re.compile(rf"[-+−±]?\d[\d.,]{{0,30}}\s?(?:{_UNIT})", re.IGNORECASE)
_BRACKETS = re.compile(
    r"(?!(?<=\w)\[\d+\])\[([^\[\]]*)\](?!\.?[^\W\d_])"
)  # not those of fractions[0], nor within a word
_PARENTHESES = re.compile(r"(?<![/\s])\s*\(((?:[^()]|\([^()]*\))*)\)|^\((.*)\)$")
_IN_WORDS = re.compile(rf"(?<![^\W_])(?<!\.)(?:{_UNIT})(?![^\W_])|°[CF]\b", re.IGNORECASE)


def unescaped(cell: str) -> str:
    """Without the space around it, or the signs that make a spreadsheet take it as text."""
    cell = cell.strip()
    if cell.startswith('="') and cell.endswith('"'):
        return cell[2:-1].strip()
    return cell[1:] if cell.startswith("'") and re.match(r"'+[-+=@\d]", cell) else cell


def without_accents(text: str) -> str:
    """Without accents, and with spaces of one kind."""
    return text if text.isascii() else re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text))


def _bare(cell: str) -> str:
    """Without the spaces and apostrophes that group digits."""
    return _DECORATION.sub("", re.sub("^[−–](?=.)", "-", unicodedata.normalize("NFKC", cell))).strip()


def is_missing(cell: str) -> bool:
    return cell.lower() in _MISSING


def to_number(cell: str, mark: str) -> float | None:
    """The number, if `mark` is the decimal mark. NaN for an empty cell, and None for anything else."""
    if is_missing(cell):
        return math.nan
    if len(cell) > 100:
        return None
    if isinstance(cell, StoredNumber):
        number = float(cell)
    elif _NUMBERS[mark].fullmatch(cell) or _NUMBERS[mark].fullmatch(cell := _bare(cell)):
        number = float(cell.replace(",."[mark == ","], "").replace(mark, "."))
    else:
        return None
    return number if math.isfinite(number) else None


def is_number(cell: str) -> bool:
    return not is_missing(cell) and any(to_number(cell, mark) is not None for mark in ".,")


def is_value(cell: str) -> bool:
    """A number, with its unit or without, a date or a time."""
    return is_number(cell) or bool(_MOMENT.match(cell) or _QUANTITY.fullmatch(cell))


def is_unit(cell: str) -> bool:
    name, unit = split_header(cell)
    return unit is not None and name.lower() in ("", "in")


def split_header(header: str) -> tuple[str, str | None]:
    """The name and the unit of "live.T [°C]", "Load (MW)", "Load in MW" or "load_MW". The unit is None if it has none.

    Square brackets hold a unit, unless a word goes on behind them. Elsewhere, only the usual units are known as such.
    """
    header = " ".join(header.translate(_WIDE_SIGNS).split())
    if len(header) > 300:
        return header, None
    if found := list(_BRACKETS.finditer(header)):
        units = [m for m in found if _IN_WORDS.search(m[1]) or m[1] == "-"] or found[-1:]
        of_a_plant = re.search(r"\.\w+ $", header[: found[-1].start()])  # whose names may hold anything
        match = found[-1] if of_a_plant or found[-1][1] == "-" and found[-1].start() > units[0].end() + 1 else units[0]
        return _without(header, match), match[1].strip().removeprefix("in ")
    if re.search(r"\]\.?[^\W\d_]", header):
        return header, None
    for match in _PARENTHESES.finditer(header):
        unit = (match[1] or match[2] or "").strip().removeprefix("in ")
        if _IN_WORDS.fullmatch(unit) or unit in _SHORT or re.fullmatch(r"-|\S+/(?:\S+|\(.*\))", unit):
            return _without(header, match), unit
    if re.search(r"(?i)temp\w*[ _][cfk]$", header):
        return header[:-2], header[-1].upper()
    if found := list(_IN_WORDS.finditer(header)):
        match = found[-1]
        unit = re.sub(r"(?i)(?<=deg)_|(?<=Pa)_", " ", match[0])
        unit = re.sub(r"/(k?g|m)/?K$", r"/(\1 K)", re.sub(r"(?i)[ _]?per[ _]|_(?!th|el?$)", "/", unit))
        name = header if header[match.end() :] else re.sub(r"(?: in)?[ _,/]*$", "", header[: match.start()])
        return name, unit
    return header, None


def _without(header: str, match: re.Match[str]) -> str:
    return f"{header[: match.start()].strip()} {header[match.end() :].strip()}".strip()
