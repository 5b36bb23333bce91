"""Plant units, and the conversion of what users type into them."""

from __future__ import annotations

import math
import re
from functools import cache, lru_cache
from numbers import Real
from typing import Any

from .errors import SpecificationError, warn
from .spellings import above_atmosphere, for_pint, readings, way_out_of

KELVIN = 273.15
ATMOSPHERE = 1.01325  # bar
GAS_CONSTANT = 8.314462618  # kJ/(kmol K)
T_REFERENCE = 25.0  # °C; heating values, gases and fuels count from here

NUMBER = r"[-+−]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_NUMBER_AND_UNIT = re.compile(rf"\s*({NUMBER})\s*(.*?)\s*", re.DOTALL)
_LONGEST_UNIT = 100
_UNIT_TEXT = re.compile(r"(?:[^\W\d]|[ °%/()·*.]|(?<![\d^*])(?:\*\*|\^)?-?\d(?![\d^]|\*\*)){1,64}")


def to_plant_units(value: Any, unit: str, name: str) -> float:
    """A number, a string such as "6 MPa" or a pint quantity, as a finite number in `unit`. "K" is a difference."""
    if isinstance(value, str):
        number = _from_text(value, unit, name)
    elif isinstance(value, Real) and not isinstance(value, bool):
        number = float(value)
    elif is_quantity(value) and isinstance(value.magnitude, Real):
        number = float(convert(value.magnitude, format(value.units, "D"), unit, name))
    else:
        raise SpecificationError(f"{name} is {value!r}. Give a number{_in(unit)}, or a string with its unit.")
    if not math.isfinite(number):
        raise SpecificationError(f"{name} is {number}. Give a finite number{_in(unit)}.")
    return number


def is_quantity(value: Any) -> bool:
    return hasattr(value, "magnitude") and hasattr(value, "units")


def _in(unit: str) -> str:
    return f" in {unit}" if unit else ""


def _from_text(text: str, unit: str, name: str) -> float:
    match = _NUMBER_AND_UNIT.fullmatch(text.replace("−", "-"))
    if not match or (match[2][:1] in tuple(",.0123456789") and not re.fullmatch(r"\s*\S+\s+1/\D+", text)):
        raise SpecificationError(
            f"{name} is {text!r}. Give a finite number with a decimal point and no separators, "
            f"then its unit, such as '12.5{' ' + unit if unit else ''}'."
        )
    number, typed = float(match[1]), match[2]
    return float(convert(number, typed, unit, name)) if typed else number


def convert(magnitude: Any, source: str, unit: str, name: str) -> Any:
    """A number or an array, from the unit `source` to `unit`. A unit with two readings gives a warning."""
    converted = convert_quietly(magnitude, source, unit, name)
    if source != unit and (message := both_readings(source, unit, name)):
        warn(message)
    return converted


def both_readings(source: str, unit: str, name: str) -> str | None:
    """The warning for a unit that is ambiguous."""
    first, second, why = _readings(source)
    if second is None:
        return None
    taken, other = (f"{convert_quietly(1.0, one, unit, name):.4g} {unit}".strip() for one in (first, second))
    return (
        f"{name} is given in '{source}', and 1 {source} was read as {taken}. {why}, so it may mean {other}. "
        f"Write '{first}' for the first, or '{second}' for the second."
    )


def convert_quietly(magnitude: Any, source: str, unit: str, name: str) -> Any:
    """For a unit that has been warned of already, or is only being tried."""
    if source == unit:
        return magnitude
    if meant := way_out_of(source):
        raise SpecificationError(f"{name} is given in '{source}', which is easily misread. Write {meant}.")
    if gauge := above_atmosphere(source):
        if name.rpartition(".")[2].startswith("dp"):
            raise SpecificationError(f"{name} is a difference, which has no gauge offset. Give it in '{gauge}'.")
        return convert_quietly(magnitude, gauge, unit, name) + convert_quietly(ATMOSPHERE, "bar", unit, name)
    registry = _registry()
    try:
        typed, target = (registry.parse_units(_respelt(text)) for text in (source, unit))
        quantity = registry.Quantity(magnitude, typed)
        if unit == "K":
            quantity = quantity - registry.Quantity(0.0, typed)
        # A frequency counts revolutions, where pint would count radians.
        from_angle, to_angle = ("radian" in str(registry.get_root_units(u)[1]) for u in (typed, target))
        if from_angle != to_angle and quantity.check("1/[time]"):
            quantity = quantity * registry.revolution ** (1 if to_angle else -1)
        return quantity.to(target).magnitude
    except Exception:  # pint raises many kinds of error, not all of them its own
        wanted = f"{unit} or a unit that converts to it, spelt as in SI" if unit else "a plain number, or %"
        raise SpecificationError(
            f"{name} is given in '{source}', which is unknown or does not fit. Use {wanted}."
        ) from None


_readings = lru_cache(maxsize=256)(readings)


@lru_cache(maxsize=256)
def _respelt(text: str) -> str:
    if len(text) > _LONGEST_UNIT:
        raise ValueError(text)
    text = for_pint(_readings(text)[0])
    if text and not _UNIT_TEXT.fullmatch(text):  # pint would evaluate any arithmetic in it
        raise ValueError(text)
    return text


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()
