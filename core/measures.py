"""Plant units, and the conversion of what users type into them."""

from __future__ import annotations

import math
import re
from functools import cache
from numbers import Real
from typing import Any

from .errors import SpecificationError

KELVIN = 273.15
ATMOSPHERE = 1.01325  # bar
GAS_CONSTANT = 8.314462618  # kJ/(kmol K)
T_REFERENCE = 25.0  # °C; heating values, gases and fuels count from here

NUMBER = r"[-+−]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_NUMBER_AND_UNIT = re.compile(rf"\s*({NUMBER})\s*(.*?)\s*", re.DOTALL)
_UNIT_TEXT = re.compile(r"(?:[^\W\d]|[ °%/()·*.]|(?<![\d^*])(?:\*\*|\^)?-?\d(?![\d^]|\*\*)){1,48}")
_SPELLINGS = (
    (r"^(?:C|oC|º ?C|° C|℃|deg C)$", "degC"),
    (r"^(?:F|º ?F|° F|deg F)$", "degF"),
    (r"^(m?bar|psi|kPa|MPa) ?(?:a|abs|\((?:a|abs)\))$", r"\1"),
    (r"/ ?(k?g|m|m2|m²)[ ·.]?K$", r"/(\1*K)"),
    (r"\b(c?m)([23])\b", r"\1**\2"),
    (r"\b([kM]W)_?(?:el?|th)$", r"\1"),
    (r"^-$", ""),
    (r"^(?:1? ?/ ?)(s|min|second|minute)$", r"\1**-1"),
    (r"(?i)^tph$", "t/h"),
    (r"(?i)^kg/cm(?:\*\*2|²)$", "kgf/cm**2"),
    *((rf"(?i)(?<![a-z]){usual}(?![a-z])", usual) for usual in ("bar", "kPa", "kW", "kJ", "kg", "degC", "degF")),
    (r"^(?:Mpa|MPA|mpa)$", "MPa"),
)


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
    """A number or an array, from the unit `source` to `unit`."""
    if source == unit:
        return magnitude
    if doubtful := re.match(r"(tons?|mt|MT)\b|mW$|mw$", source):
        meant = "t for the metric tonne" if doubtful[1] else "MW for megawatts"
        raise SpecificationError(f"{name} is given in '{source}', which is easily misread. Write {meant}.")
    if gauge := re.fullmatch(r"(m?bar|psi|kPa|MPa) ?(?:g|gauge|ü|\((?:g|gauge|ü)\))", source):
        if name.rpartition(".")[2].startswith("dp"):
            raise SpecificationError(f"{name} is a difference, which has no gauge offset. Give it in '{gauge[1]}'.")
        return convert(magnitude, gauge[1], unit, name) + convert(ATMOSPHERE, "bar", unit, name)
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


def _respelt(text: str) -> str:
    for spelling, standard in _SPELLINGS:
        text = re.sub(spelling, standard, text)
    if text and not _UNIT_TEXT.fullmatch(text):  # pint would evaluate any arithmetic in it
        raise ValueError(text)
    return text


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()
