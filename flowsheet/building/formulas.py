"""An equation or a limit between any quantities of a plant. It is kept as text, which is parsed and never run."""

from __future__ import annotations

import ast
import math
import operator
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ...core.errors import SpecificationError, suggestion
from ...solver.expressions import opcodes as op
from ...solver.expressions.expression import (
    Equation,
    Expr,
    Inequality,
    Symbol,
    exp,
    log,
    maximum,
    minimum,
    signed_sqrt,
    sqrt,
    where,
    wrap,
)

MOST_CHARACTERS = 2000

_WORD = r"[^\W\d]\w*(?:\[\d+\])?"
_PLAIN_NAME = rf"{_WORD}(?:\.{_WORD})*"
_TOKEN = re.compile(
    rf"""\s*(?:(?P<number>(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)(?![\w.])|(?P<function>[^\W\d]\w*)(?=\s*\()"""
    rf"""|(?P<name>{_PLAIN_NAME})|'(?P<single>[^']+)'|"(?P<double>[^"]+)"|(?P<sign>\*\*|[<>=]=?|[-+*/^(),≤≥]))""",
)
_SIGNS = {"=": "==", "^": "**", "≤": "<=", "≥": ">="}
_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
    ast.Eq: operator.eq,
    ast.GtE: operator.ge,
    ast.Gt: operator.ge,
    ast.LtE: operator.le,
    ast.Lt: operator.le,
}
_FUNCTIONS: dict[str, Callable[..., Expr]] = {
    "abs": abs,
    "exp": exp,
    "log": log,
    "sqrt": sqrt,
    "signed_sqrt": signed_sqrt,
    "min": minimum,
    "max": maximum,
    "where": where,
}
_INFIX = {op.ADD: "+", op.SUB: "-", op.MUL: "*", op.DIV: "/", op.POW: "**"}
_CALLED = {op.ABS: "abs", op.EXP: "exp", op.LOG: "log", op.SQRT: "sqrt", op.SIGNED_SQRT: "signed_sqrt"}
_CALLED |= {op.MIN: "min", op.MAX: "max"}
_EXAMPLE = "Write it as 'bleed.m == 0.1 * live.m' or 'live.T - feed.T <= 400'."


@dataclass(frozen=True)
class Formula:
    text: str

    def __post_init__(self) -> None:
        if not isinstance(self.on(Symbol), Equation | Inequality):
            raise SpecificationError(f"The formula {self.text!r} compares nothing. {_EXAMPLE}")
        if not self.names:
            raise SpecificationError(f"The formula {self.text!r} names no quantity. {_EXAMPLE}")

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys(name for kind, name in _tokens(self.text) if kind == "name"))

    def renamed(self, new_name: Callable[[str], str]) -> Formula:
        words = (_written(new_name(word)) if kind == "name" else word for kind, word in _tokens(self.text))
        return Formula(" ".join(words))

    def on(self, value_of: Callable[[str], Expr]) -> Any:
        """The equation or the inequality, with these symbolic values. Python's parser sees only numbers and signs."""
        tokens = _tokens(self.text)
        values = {f"v{i}": value_of(word) for i, (kind, word) in enumerate(tokens) if kind == "name"}
        plain = " ".join(f"v{i}" if kind == "name" else word for i, (kind, word) in enumerate(tokens))
        try:
            return _built(ast.parse(plain, mode="eval").body, values)
        except (SyntaxError, TypeError, RecursionError, MemoryError, SpecificationError):
            raise SpecificationError(f"The formula {self.text!r} cannot be read. {_EXAMPLE}") from None


def _require_short(text: str) -> None:
    if len(text) > MOST_CHARACTERS:
        raise SpecificationError(
            f"A formula may have {MOST_CHARACTERS:,} characters. Write a unit of your own instead."
        )


def _tokens(text: str) -> list[tuple[str, str]]:
    _require_short(text)
    tokens, at = [], 0
    while text[at:].strip():
        match = _TOKEN.match(text, at)
        if match is None:
            raise SpecificationError(
                f"The formula {text!r} cannot be read from {text[at:].strip()[:20]!r} on. Numbers are in plant units, "
                "and a name with spaces or signs, or one that starts with a digit, stands in quotes."
            )
        kind, at = match.lastgroup or "", match.end()
        word = match[kind]
        if kind == "function" and word not in _FUNCTIONS:
            raise SpecificationError(f"A formula has no function '{word}'. {suggestion(word, _FUNCTIONS)}")
        if kind == "number" and not math.isfinite(float(word)):
            raise SpecificationError(f"The number {word} in a formula is too large. Check it.")
        word = re.sub(r"^0+(?=\d)", "", word) if kind == "number" else word
        tokens.append(("name", word) if kind in ("single", "double") else (kind, _SIGNS.get(word, word)))
    return tokens


def _built(node: ast.expr, values: dict[str, Expr]) -> Any:
    match node:
        case ast.Constant(value=int() | float() as number):
            return wrap(float(number))
        case ast.Name(id=name) if name in values:
            return values[name]
        case ast.UnaryOp(op=sign, operand=operand):
            return _OPERATORS[type(sign)](_built(operand, values))
        case ast.BinOp(left=left, op=sign, right=right) | ast.Compare(left=left, ops=[sign], comparators=[right]):
            return _OPERATORS[type(sign)](wrap(_built(left, values)), wrap(_built(right, values)))
        case ast.Call(func=ast.Name(id=name), args=arguments, keywords=[]) if name in _FUNCTIONS:
            return _FUNCTIONS[name](*(_built(argument, values) for argument in arguments))
    raise SyntaxError


class _Names:
    def __getitem__(self, name: str) -> Symbol:
        return Symbol(str(name))


def formula_of(given: Any) -> Formula:
    """From text, or from a function such as `lambda r: r["bleed.m"] == 0.1 * r["live.m"]`, which is called once."""
    if isinstance(given, str):
        return Formula(given.strip())
    relation = given(_Names()) if callable(given) else None
    if isinstance(relation, Equation):
        return Formula(f"{_side(relation.left)} == {_side(relation.right)}")
    if isinstance(relation, Inequality):
        return Formula(_compared(relation.margin, ">="))
    raise SpecificationError(
        f"{given!r} gives no comparison of quantities. Give a formula, or a function such as "
        "lambda r: r['bleed.m'] == 0.1 * r['live.m']."
    )


def _compared(margin: Expr, sign: str) -> str:
    left, right = margin.args if margin.op == op.SUB else (margin, wrap(0))
    return f"{_side(left)} {sign} {_side(right)}"


def _side(expression: Expr) -> str:
    text = _printed(expression)
    return text[1:-1] if expression.op in _INFIX else text


def _printed(expression: Expr) -> str:
    code, args = expression.op, expression.args
    if isinstance(expression, Symbol):
        return _written(expression.name)
    if code == op.CONSTANT:
        number = repr(expression.data).removesuffix(".0")
        return f"({number})" if expression.data < 0 else number
    if code in _INFIX:
        text = f"({_printed(args[0])} {_INFIX[code]} {_printed(args[1])})"
    elif code in _CALLED:
        text = f"{_CALLED[code]}({', '.join(map(_side, args))})"
    elif code == op.WHERE:
        text = f"where({_compared(args[2], '>')}, {_side(args[0])}, {_side(args[1])})"
    else:
        raise SpecificationError("A formula cannot call a fluid's functions. Use the quantities of a stream instead.")
    _require_short(text)
    return text


def _written(name: str) -> str:
    return name if re.fullmatch(_PLAIN_NAME, name) else f'"{name}"' if "'" in name else f"'{name}'"
