"""How a unit declares its quantities, and the ways in which one can be given."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeAlias

from ...core.errors import SpecificationError
from ...core.measures import to_plant_units
from ...core.wording import literal
from ...solver.expressions.expression import Expr
from .curve import Curve

if TYPE_CHECKING:
    from .unit import Unit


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

    def __get__(self, unit: Unit | None, owner: type | None = None) -> Expr:
        """Inside `equations`, the symbolic value. Outside, what was given, or None."""
        found: Any = self if unit is None else unit._value(self.name)
        return found  # type: ignore[no-any-return,unused-ignore]

    def __set__(self, unit: Unit, value: Any) -> None:
        unit.set(**{self.name: value})

    @property
    def _valid(self) -> str:
        """The valid range in words."""
        unit = f" {self.unit}" if self.unit else ""
        if self.high < math.inf:
            return f"from {'above ' * self.positive}{self.low:g} to {self.high:g}{unit}"
        return f"above 0{unit}" if self.positive else f"at least {self.low:g}{unit}"

    def _admits(self, number: Any) -> Any:
        return (number > 0 if self.positive else number >= self.low) & (number <= self.high)

    def _number(self, value: Any, name: str) -> float:
        """A value in any unit, converted and checked."""
        number = to_plant_units(value, self.unit, name)
        if not self._admits(number):
            per_cent = (
                f" For {number:g} %, write {number / 100:g}." if not self.unit and 1 < number <= 100 * self.high else ""
            )
            raise SpecificationError(f"{name} is {number:g}. Give a value {self._valid}.{per_cent}")
        return number

    def _spec(self, value: Any, name: str) -> Spec:
        if value is None or isinstance(value, Curve | Held):
            return value
        return Design(self._number(value.value, name)) if isinstance(value, Design) else self._number(value, name)


class Parameter(Variable):
    """A quantity that is usually given. It can be freed and solved for like any other."""


class Sized(Variable):
    """A quantity that the design point determines, and that off-design holds.

    Giving or freeing the quantity named in `stands_for` off-design lets go of this one.
    """

    def __init__(self, description: str, unit: str = "", *, stands_for: str | None = None, **options: Any) -> None:
        super().__init__(description, unit, **options)
        self.stands_for = stands_for


class Option:
    """A choice that changes which equations a unit has: a flag, a count, or one of some words."""

    def __init__(self, description: str, default: Any, choices: Any = (False, True)) -> None:
        self.description, self.default, self.choices = description, default, choices

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __get__(self, unit: Unit | None, owner: type | None = None) -> Any:
        return self if unit is None else unit._options.get(self.name, self.default)

    def __set__(self, unit: Unit, value: Any) -> None:
        unit.set(**{self.name: value})

    def _choice(self, value: Any, name: str) -> Any:
        for choice in self.choices:
            if str(value).strip().lower() == str(choice).lower():
                return choice
        span = self.choices
        valid = (
            f"a whole number from {span[0]} to {span[-1]}"
            if isinstance(span, range)
            else " or ".join(map(literal, span))
        )
        raise SpecificationError(f"{name} is {value!r}. Give {valid}.")
