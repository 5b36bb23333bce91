"""Symbolic values: ordinary Python arithmetic on them records what was computed."""

from __future__ import annotations

import itertools
import math
import operator
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from functools import lru_cache, reduce
from numbers import Real
from typing import Any, NoReturn, TypeAlias

from ...core.errors import SpecificationError
from . import opcodes as op

Value: TypeAlias = "Expr | float"

_serials = itertools.count()


class Expr:
    """One operation on earlier values. `a == b` makes an `Equation`, and `a >= b` an `Inequality`."""

    __slots__ = ("args", "data", "op", "serial")

    def __init__(self, code: int, args: tuple[Expr, ...] = (), data: Any = None) -> None:
        self.op = code
        self.args = args
        self.data = data
        self.serial = next(_serials)  # arguments always come first, so this is a valid order of evaluation

    def __add__(self, other: Value) -> Expr:
        return apply(op.ADD, self, wrap(other))

    def __radd__(self, other: Value) -> Expr:
        return apply(op.ADD, wrap(other), self)

    def __sub__(self, other: Value) -> Expr:
        return apply(op.SUB, self, wrap(other))

    def __rsub__(self, other: Value) -> Expr:
        return apply(op.SUB, wrap(other), self)

    def __mul__(self, other: Value) -> Expr:
        return apply(op.MUL, self, wrap(other))

    def __rmul__(self, other: Value) -> Expr:
        return apply(op.MUL, wrap(other), self)

    def __truediv__(self, other: Value) -> Expr:
        return apply(op.DIV, self, wrap(other))

    def __rtruediv__(self, other: Value) -> Expr:
        return apply(op.DIV, wrap(other), self)

    def __pow__(self, other: Value) -> Expr:
        exponent = wrap(other)
        return self * self if exponent.equals(2) else apply(op.POW, self, exponent)

    def __rpow__(self, other: Value) -> Expr:
        return apply(op.POW, wrap(other), self)

    def __neg__(self) -> Expr:
        return 0.0 - self

    def __pos__(self) -> Expr:
        return self

    def __abs__(self) -> Expr:
        return apply(op.ABS, self)

    def __eq__(self, other: Value) -> Equation:  # type: ignore[override]
        return Equation(self, wrap(other))

    def __ge__(self, other: Value) -> Inequality:
        return Inequality(self - other)

    def __le__(self, other: Value) -> Inequality:
        return Inequality(other - self)

    __gt__, __lt__ = __ge__, __le__
    __hash__ = object.__hash__

    def __bool__(self) -> bool:
        _refuse_branch()

    def __float__(self) -> float:
        if self.op == op.CONSTANT:
            return float(self.data)
        raise SpecificationError(
            "A symbolic value is not a number yet, so float() and the math module cannot take it. "
            "Use exp, log and sqrt from stodola.units, or numpy's."
        )

    def __format__(self, spec: str) -> str:
        if not spec:
            return repr(self)
        raise SpecificationError(
            'A symbolic value cannot stand in an f-string yet. Write Check(..., "it is {dp:.3g}", dp=self.dp).'
        )

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Value, **options: Any) -> Any:
        if method != "__call__" or options or ufunc.__name__ not in _UFUNCS:
            raise SpecificationError(
                f"numpy.{ufunc.__name__} cannot take a symbolic value. These can: {', '.join(_UFUNCS)}."
            )
        return _UFUNCS[ufunc.__name__](*map(wrap, inputs))

    def equals(self, number: float) -> bool:
        """Whether this is that very constant."""
        return self.op == op.CONSTANT and self.data == number


class Symbol(Expr):
    """A named quantity, given or unknown.

    `typical` is the start of last resort, and `floor` the size below which errors count as absolute.
    A cold start stays between `low` and `high`; every iteration keeps a `positive` value above zero.
    A continuation shortens a stride in which the value changes by more than `leap`.
    """

    __slots__ = ("floor", "high", "leap", "low", "may_be_undefined", "name", "positive", "typical")

    def __init__(
        self,
        name: str,
        *,
        typical: float = 1.0,
        floor: float = 1.0,
        low: float = -math.inf,
        high: float = math.inf,
        leap: float = math.inf,
        positive: bool = False,
        may_be_undefined: bool = False,
    ) -> None:
        super().__init__(op.SYMBOL)
        self.name = name
        self.typical = typical
        self.floor = floor
        self.low = max(low, 0.0) if positive else low
        self.high = high
        self.leap = leap
        self.positive = positive
        self.may_be_undefined = may_be_undefined

    def __repr__(self) -> str:
        return f"Symbol({self.name!r})"


@dataclass(frozen=True, eq=False)
class Equation:
    """Two values that must be equal."""

    left: Expr
    right: Expr

    @property
    def residual(self) -> Expr:
        return self.left - self.right

    def __bool__(self) -> bool:
        _refuse_branch()


@dataclass(frozen=True, eq=False)
class Inequality:
    """A margin that must not be negative. Combine two with & or |."""

    margin: Expr

    def __and__(self, other: Inequality) -> Inequality:
        return Inequality(minimum(self.margin, other.margin))

    def __or__(self, other: Inequality) -> Inequality:
        return Inequality(maximum(self.margin, other.margin))

    def __bool__(self) -> bool:
        _refuse_branch()


def _refuse_branch() -> NoReturn:
    raise SpecificationError(
        "A symbolic value has no truth value yet, so `if`, min() and max() cannot take it. "
        "Use where(a > b, this, that), minimum() or maximum() from stodola.units."
    )


def wrap(value: Value) -> Expr:
    """A number as a constant; an expression as it is."""
    if isinstance(value, Expr):
        return value
    if isinstance(value, (float, int, Real)):
        return _constant(float(value))
    raise SpecificationError(f"An equation takes numbers and symbolic values, not {value!r}.")


@lru_cache(maxsize=1024)
def _constant(number: float) -> Expr:
    """Shared, because a few constants recur all through a trace. Adding zero makes -0 and 0 one."""
    return Expr(op.CONSTANT, (), number + 0.0)


_ON_NUMBERS: dict[int, Callable[..., float]] = {
    op.ADD: operator.add,
    op.SUB: operator.sub,
    op.MUL: operator.mul,
    op.DIV: operator.truediv,
    op.POW: math.pow,
    op.MIN: min,
    op.MAX: max,
    op.EXP: math.exp,
    op.LOG: math.log,
    op.SQRT: math.sqrt,
    op.SIGNED_SQRT: lambda x: math.copysign(math.sqrt(abs(x)), x),
    op.SIGNED_SQUARE: lambda x: x * abs(x),
    op.ABS: abs,
}
_NEUTRAL = {(op.ADD, 0), (op.SUB, 0), (op.MUL, 1), (op.DIV, 1), (op.POW, 1)}  # as the second argument


def simplified(code: int, args: tuple[Expr, ...]) -> Expr | None:
    """A plainer equal of an operation, if there is one. A pressure drop of zero thus leaves no trace."""
    if code == op.WHERE:
        chosen, otherwise, margin = args
        if margin.op == op.CONSTANT:
            return chosen if margin.data > 0 else otherwise
        return chosen if chosen is otherwise else None
    if code not in _ON_NUMBERS:
        return None
    a, b = args[0], args[-1]
    if a.op == op.CONSTANT:
        if b.op == op.CONSTANT:
            try:
                return wrap(_ON_NUMBERS[code](*(arg.data for arg in args)))
            except (ArithmeticError, ValueError):
                return None
        if (code, a.data) in ((op.ADD, 0), (op.MUL, 1)):
            return b
        if (code, a.data) in ((op.MUL, 0), (op.DIV, 0), (op.POW, 1)):
            return a
    elif b.op == op.CONSTANT:
        if (code, b.data) in _NEUTRAL:
            return a
        if (code, b.data) == (op.MUL, 0):
            return b
        if (code, b.data) == (op.POW, 0):
            return wrap(1.0)
    elif a is b:
        if code == op.SUB:
            return wrap(0.0)
        if code in (op.MIN, op.MAX):
            return a
    return None


def apply(code: int, *args: Expr) -> Expr:
    plainer = simplified(code, args)
    return Expr(code, args) if plainer is None else plainer


def exp(x: Value) -> Expr:
    return apply(op.EXP, wrap(x))


def log(x: Value) -> Expr:
    """The natural logarithm."""
    return apply(op.LOG, wrap(x))


def sqrt(x: Value) -> Expr:
    return apply(op.SQRT, wrap(x))


def signed_sqrt(x: Value) -> Expr:
    """The square root of the magnitude, with the sign kept, so that an iteration may pass through zero."""
    return apply(op.SIGNED_SQRT, wrap(x))


def signed_square(x: Value) -> Expr:
    """x |x|. A flow law written with it has a finite slope at no flow, and can still be solved for the flow."""
    return apply(op.SIGNED_SQUARE, wrap(x))


def minimum(*values: Value) -> Expr:
    return reduce(lambda a, b: apply(op.MIN, a, b), map(wrap, values))


def maximum(*values: Value) -> Expr:
    return reduce(lambda a, b: apply(op.MAX, a, b), map(wrap, values))


def clip(x: Value, low: Value, high: Value) -> Expr:
    return minimum(maximum(x, low), high)


def inside(x: Expr, low: Value, high: Value) -> Inequality:
    """low <= x <= high."""
    return minimum(x - low, high - x) >= 0


def where(condition: Inequality | bool, chosen: Value, otherwise: Value) -> Expr:
    """`chosen` where the condition holds strictly, else `otherwise`.

    The kernel skips the branch that it does not need, if that branch was written after the condition.
    """
    if isinstance(condition, Equation | Expr):
        raise SpecificationError("where() takes a comparison with > or <, such as a.m > 0; equality is never exact.")
    if not isinstance(condition, Inequality):
        return wrap(chosen if condition else otherwise)
    return apply(op.WHERE, wrap(chosen), wrap(otherwise), condition.margin)


def polynomial(coefficients: Sequence[Value], x: Value) -> Expr:
    """c0 + c1 x + c2 x² + ..."""
    return reduce(lambda total, c: total * x + c, reversed(coefficients), wrap(0.0))


def between(low: float, high: float) -> Expr:
    """For guesses: the middle of the range on the first cold start, and anywhere in it on later ones."""
    draw = Expr(op.DRAW)
    return low * (high / low) ** draw if low > 0 else low + (high - low) * draw


def root(
    residual: Callable[[Expr], Expr], guess: Value, bracket: tuple[Value, Value], key: Hashable, *uses: Value
) -> Expr:
    """The argument at which a rising function is zero, with exact derivatives.

    `uses` are all the symbolic values that the function reads. With `key`, which names the function, they let
    the tape find a root only once. Beyond the bracket the function is continued as a straight line.
    """
    trial = Expr(op.TRIAL, tuple(map(wrap, (guess, *bracket, *uses))), key)
    return Expr(op.ROOT, (residual(trial), trial))


_UFUNCS: dict[str, Callable[..., Any]] = {
    "add": operator.add,
    "subtract": operator.sub,
    "multiply": operator.mul,
    "divide": operator.truediv,
    "power": operator.pow,
    "negative": operator.neg,
    "absolute": abs,
    "exp": exp,
    "log": log,
    "sqrt": sqrt,
    "minimum": minimum,
    "maximum": maximum,
    "equal": operator.eq,
    "greater": operator.gt,
    "greater_equal": operator.ge,
    "less": operator.lt,
    "less_equal": operator.le,
}
