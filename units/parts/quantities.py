"""How a unit declares its quantities, and the ways in which one can be given."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, TypeAlias

from ...core.errors import SpecificationError
from ...core.measures import to_plant_units
from ...core.rounding import snapped, told_apart
from ...core.wording import literal
from ...solver.expressions.expression import Expr
from .curve import Curve


@dataclass(frozen=True)
class Design:
    """A value that is given at the design point only. Off-design it is a result."""

    value: Any


@dataclass(frozen=True)
class Held:
    """A result at the design point, which then keeps its value off-design."""


Spec: TypeAlias = float | Design | Held | Curve | None  # None takes a default away


class Variable:
    """A quantity of a unit. It is a result unless it is given. Outside `low` to `high`, it is refused.

    A `sizing` quantity, when given, sizes the unit at the design point and is a result off-design.
    """

    def __init__(
        self,
        description: str,
        unit: str = "",
        *,
        low: float = -math.inf,
        high: float = math.inf,
        default: float | None = None,
        positive: bool = False,
        sizing: bool = False,
        may_be_undefined: bool = False,
    ) -> None:
        self.description, self.unit, self.default = description, unit, default
        self.low, self.high, self.positive = 0.0 if positive else low, high, positive
        self.sizing, self.may_be_undefined = sizing, may_be_undefined

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __get__(self, unit: Any, owner: type | None = None) -> Expr:
        """Inside `equations`, the symbolic value. Outside, what was given, or None."""
        found: Any = self if unit is None else unit._value(self.name)
        return found  # type: ignore[no-any-return,unused-ignore]

    def __set__(self, unit: Any, value: Any) -> None:
        unit.set(**{self.name: value})


class Parameter(Variable):
    """A quantity that is usually given. It can be freed and solved for like any other."""


class Sized(Variable):
    """A quantity that the design point determines, and that off-design holds.

    Giving or freeing the quantity named in `stands_for` off-design lets go of this one.
    If it `shuts` the unit, nothing passes when it is zero, and a mode in which the unit is off makes it so.
    """

    def __init__(
        self, description: str, unit: str = "", *, stands_for: str | None = None, shuts: bool = False, **options: Any
    ) -> None:
        super().__init__(description, unit, **options)
        self.stands_for, self.shuts = stands_for, shuts


class Option:
    """A choice that changes which equations a unit has: a flag, a count, or one of some words."""

    def __init__(self, description: str, default: Any, choices: Any = (False, True)) -> None:
        self.description, self.default, self.choices = description, default, choices

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __get__(self, unit: Any, owner: type | None = None) -> Any:
        return self if unit is None else unit._options.get(self.name, self.default)

    def __set__(self, unit: Any, value: Any) -> None:
        unit.set(**{self.name: value})


def valid_range(variable: Variable) -> str:
    """In words."""
    unit = f" {variable.unit}" if variable.unit else ""
    if variable.high < math.inf:
        return f"from {'above ' if variable.positive else ''}{variable.low:g} to {variable.high:g}{unit}"
    return f"above 0{unit}" if variable.positive else f"at least {variable.low:g}{unit}"


def admits(variable: Variable, number: Any) -> Any:
    """For a number, or for each of an array."""
    return (number > 0 if variable.positive else number >= variable.low) & (number <= variable.high)


def rounded_in(variable: Variable, number: Any) -> Any:
    """Rounding just past a bound counts as the bound. For a number, or for each of an array."""
    return snapped(number, -math.inf if variable.positive else variable.low, variable.high)


def checked_number(variable: Variable, value: Any, name: str) -> float:
    """A value in any unit, converted and checked."""
    number: float = rounded_in(variable, to_plant_units(value, variable.unit, name))
    if not admits(variable, number):
        in_per_cent = not variable.unit and 1.001 < number <= 100 * variable.high
        hint = f" For {number:g} %, write {number / 100:g}." if in_per_cent else ""
        shown = told_apart(number, variable.low, variable.high)
        raise SpecificationError(f"{name} is {shown}. Give a value {valid_range(variable)}.{hint}")
    return number


def checked_spec(variable: Variable, value: Any, name: str) -> Spec:
    if value is None or isinstance(value, Curve | Held):
        return value
    if isinstance(value, Design):
        return Design(checked_number(variable, value.value, name))
    return checked_number(variable, value, name)


def chosen(choices: Any, value: Any, name: str) -> Any:
    """The one of an option's choices that a value stands for, in any case and as text too."""
    for choice in choices:
        if str(value).strip().lower() == str(choice).lower():
            return choice
    counts = [choice for choice in choices if type(choice) is int]
    is_range = len(counts) > 1 and counts == list(range(counts[0], counts[-1] + 1))
    words = [f"a whole number from {counts[0]} to {counts[-1]}"] if is_range else []
    words += [literal(choice) for choice in choices if not (is_range and type(choice) is int)]
    raise SpecificationError(f"{name} is {value!r}. Give {' or '.join(words)}.")
