"""Choose the column of a time series, and bring it to the unit asked for."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np

from ...core.errors import SpecificationError, suggestion
from ...core.measures import both_readings, convert_quietly
from ...core.spellings import way_out_of
from ...core.wording import option
from ..cells import ENERGY, split_header
from ..table import Sheet
from ..weather.published import WeatherSheet
from ..weather.quantities import QUANTITIES

_PRICE = re.compile(rf"(?P<money>[^/]*?)\s*(?:/|\bper )\s*(?P<energy>{ENERGY})", re.IGNORECASE)
_CENTS = re.compile(
    r"(?:(?:euro? ?|€ ?)?(?:cents?|cts?)|c ?(?:€|eur)?|¢|p|pence|gr|[öø]re|snt|rp\.|rappen)\.?", re.IGNORECASE
)
_CODES = {"€": "EUR", "EURO": "EUR", "EUROS": "EUR", "£": "GBP", "ZŁ": "PLN", "ZL": "PLN", "$": "USD"}
_COUNTER = re.compile(r"(?i)(?:|#|id|index|n[or]\.?|row|unnamed: 0)")


def _spelt(unit: str) -> str:
    """Headers are careless of case, so a small m is mega there. Only mW is left to be doubted."""
    unit = re.sub(r"^m(?=[wJ](?:$|[/_]|th|e))", "M", unit.strip())
    return re.sub(r"(?<=[JWh])/[HS]$", lambda per: per[0].lower(), unit)


def in_cents(unit: str) -> bool:
    return bool((match := _PRICE.fullmatch(unit)) and _CENTS.fullmatch(match["money"]))


def currency(unit: str | None) -> str | None:
    """That of a price, if it names one."""
    match = _PRICE.fullmatch(unit or "")
    if not match or not match["money"] or in_cents(match[0]):
        return None
    return _CODES.get(match["money"].upper(), match["money"].upper())


def on_money(source: str, unit: str) -> list[str]:
    """A note where a price may not be in the money that is meant."""
    if in_cents(source) and not in_cents(unit):
        return [f"Prices in {source} were converted to their whole currency. Give any others in that currency."]
    match = _PRICE.fullmatch(source)
    if match and match["energy"].lower() == "kwh" and currency(source) not in (None, *_CODES.values()):
        return [f"'{match['money']}' was taken to be a whole currency. If not, give {option('file_unit', 'ct/kWh')}."]
    return []


def _converted(values: np.ndarray, source: str, unit: str, hours: np.ndarray | float, name: str) -> np.ndarray:
    """An energy in each interval of so many `hours` becomes a power, if one is asked for."""
    have, want = _PRICE.fullmatch(source), _PRICE.fullmatch(unit)
    if have or want:
        if not (have and want) or len({currency(source), currency(unit)} - {None}) > 1:
            raise SpecificationError(f"{name} is given in '{source}', which does not convert to '{unit}'.")
        cents = in_cents(unit) - in_cents(source)
        return values * 100.0**cents * convert_quietly(1.0, _spelt(want["energy"]), _spelt(have["energy"]), name)
    if is_energy(source) and not is_energy(unit):
        return convert_quietly(convert_quietly(values, _spelt(source), "kWh", name) / hours, "kW", _spelt(unit), name)
    return convert_quietly(values, _spelt(source), _spelt(unit), name)


def is_energy(unit: str | None) -> bool:
    if unit in (None, "kW", "°C"):  # which spares the usual file the import of pint
        return False
    try:
        convert_quietly(1.0, _spelt(unit or ""), "kWh", "")
    except SpecificationError:
        return False
    return True


def on_ambiguity(source: str, unit: str, name: str) -> str | None:
    """A warning, if the unit has two readings. Of a price, that is its unit of energy."""
    if price := _PRICE.fullmatch(source):
        return both_readings(price["energy"], "kWh", f"The energy of {name}")
    return both_readings(_spelt(source), "kWh" if is_energy(source) else _spelt(unit), name)


def _fits(source: str, unit: str) -> bool:
    try:
        _converted(np.ones(1), source, unit, 1, "")
    except SpecificationError:
        return False
    return True


def heading(sheet: Sheet, column: int) -> str:
    return sheet.header[column] or f"column {column + 1}"


def _counts_rows(sheet: Sheet) -> bool:
    cells = sheet.sample(0)[:20]
    counting = all(map(str.isdecimal, cells)) and all(abs(int(a) - int(b)) == 1 for a, b in pairwise(cells))
    return counting and _COUNTER.fullmatch(sheet.header[0]) is not None


def columns_named(sheet: Sheet, column: str, offered: Iterable[int]) -> list[int]:
    """By its header, by its name without the unit, or as "column 3"."""
    headings, wanted = [heading(sheet, i) for i in range(len(sheet.header))], " ".join(str(column).split())
    found = [i for i, text in enumerate(headings) if wanted in (text, f"column {i + 1}")] or [
        i for i, text in enumerate(headings) if wanted.lower() in (text.lower(), split_header(text)[0].lower())
    ]
    if not found:
        raise SpecificationError(
            f"{sheet.source}, line {sheet.header_line}, has no column '{column}'. "
            f"{suggestion(wanted, (headings[i] for i in offered))}"
        )
    return found


def _of_weather(sheet: Sheet, unit: str | None) -> list[int]:
    """Of a weather file's temperatures the air's is meant, of its pressures the site's, and of its sunlight all."""
    if isinstance(sheet, WeatherSheet) and unit is not None:
        for quantity in ("T_ambient", "relative_humidity", "p_ambient", "ghi", "wind_speed"):
            if _fits(QUANTITIES[quantity].unit, unit) and quantity in sheet.quantities:
                return sheet.quantities[quantity]
        if _fits("°C", unit):
            raise SpecificationError(
                f"{sheet.source} has no column that is known as the air's temperature. "
                f"Fetch it with one, or name another with {option('column', 'NAME')}."
            )
    return []


def _currency_in_name(header: str) -> str | None:
    """As in SpotPriceEUR."""
    found = re.search(r"(?<![A-Z])(EUR|USD|GBP|PLN|CHF|DKK|NOK|SEK|CZK)\)?$", header)
    return found[1] if found else None


def choose_column(sheet: Sheet, free: Sequence[int], column: str | None, unit: str | None) -> int:
    """The one named, or the only one of the `free` columns of numbers that can be in `unit`."""
    where = f"{sheet.source}, line {sheet.header_line}"
    if column is not None:
        found = columns_named(sheet, column, free)
    elif not (found := _of_weather(sheet, unit)):
        found = [i for i in free if sheet.holds_numbers(i)]
        found = [i for i in found if i > 0 or not _counts_rows(sheet)] or found
        if unit is not None:
            units = {i: split_header(sheet.header[i])[1] for i in free}
            found = [i for i, own in units.items() if (_fits(own, unit) if own else i in found)] or found
            found = [i for i in found if _currency_in_name(sheet.header[i]) == (currency(unit) or "")] or found
        # With no column of numbers, the first cell that is not one shows why.
        found = found or [i for i in free if sheet.sample(i)][-1:]
        if not found:
            raise SpecificationError(
                f"{where}, has no column of values beside its times. Check that it is the right file."
            )
    if len(found) > 1:
        names = [heading(sheet, i) for i in found]
        # An example would be copied, so either all are shown or none.
        ways = [
            option("column", name if names.count(name) == 1 else f"column {i + 1}")
            for i, name in zip(found, names, strict=True)
        ]
        raise SpecificationError(
            f"{where}, has several columns that may be meant: {', '.join(map(repr, names[:24]))}. "
            f"Choose one: {' or '.join(ways) if len(ways) <= 4 else option('column', 'NAME')}."
        )
    return found[0]


def own_unit(sheet: Sheet, column: int, unit: str | None, notes: list[str]) -> str | None:
    """The unit in the column's header, or the only fitting one in the title above it."""
    if (own := split_header(sheet.header[column])[1]) is not None or unit is None:
        return own
    for within in re.findall(r"\[(.*?)\]", sheet.header[column]):  # as in Q[MW]total
        if within and _fits(within, unit):
            return str(within)
    in_title = {found for line in sheet.title if (found := split_header(line)[1]) and _fits(found, unit)}
    if len(in_title) == 1:
        own = in_title.pop()
    assumed = (
        f"{own}, as the title has it"
        if own
        else f"money per {unit[1:]}"
        if unit.startswith("/")
        else unit or "fractions"
    )
    if not own and (price := _PRICE.fullmatch(unit)) and (money := _currency_in_name(sheet.header[column])):
        own = assumed = f"{money}/{price['energy']}"
    example = (
        "ct/kWh" if _PRICE.fullmatch(unit) else "K" if _fits("°C", unit) else "MW" if _fits("MW", unit) else unit or "%"
    )
    notes.append(
        f"'{heading(sheet, column)}' names no unit, and was taken to be in {assumed}. "
        f"If it is not, give its unit, such as {option('file_unit', example)}."
    )
    return own


def in_unit(sheet: Sheet, column: int, values: np.ndarray, source: str, unit: str, hours: np.ndarray) -> np.ndarray:
    try:
        return _converted(values, source, unit, hours, f"'{heading(sheet, column)}'")
    except SpecificationError:
        if _PRICE.fullmatch(source) and (price := _PRICE.fullmatch(unit)):
            way_out = f"Ask for '/{price['energy']}', which keeps the file's currency"
        elif meant := way_out_of(source):
            way_out = f"It is easily misread. In the header or with {option('file_unit', 'UNIT')}, write {meant}"
        else:
            way_out = (
                f"Choose another with {option('column', 'NAME')}. Only if the header is wrong, give the unit that its "
                f"numbers are in with {option('file_unit', 'UNIT')}"
            )
        raise SpecificationError(
            f"{sheet.source}, line {sheet.header_line}: '{heading(sheet, column)}' is in '{source}', which does not "
            f"convert to '{unit}'. {way_out}."
        ) from None
