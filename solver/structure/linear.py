"""What the linear equations reveal: quantities that are equal, and balances that follow from others.

A closed loop states its mass balance once too often, and two parallel branches their pressure drop.
"""

from __future__ import annotations

import heapq
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

from networkx.utils import UnionFind

from ..expressions import opcodes as op
from ..expressions.expression import Expr, Symbol, wrap

Form = dict[Symbol | None, float]  # coefficients by symbol; None holds the constant

_ROUNDING = 1e-12


@dataclass
class Reduction:
    """The system without its aliases and redundant equations. Equations keep their original numbers."""

    groups: list[list[Symbol]]  # equal symbols; a given one comes first
    residuals: dict[int, Expr]
    closures: list[Closure] = field(default_factory=list)


@dataclass
class Closure:
    """A loop of equations whose sum holds only given values, which must therefore cancel."""

    gap: Expr
    equations: list[int]
    symbols: list[Symbol]


def reduce_linear(
    symbols: Sequence[Symbol], residuals: Sequence[Expr], given: Collection[Symbol], states: Collection[Symbol]
) -> Reduction:
    """Loops are sought among the `states` alone, given or not, so a state given twice remains a conflict."""
    forms = {i: form for i, residual in enumerate(residuals) if (form := linear_form(residual)) is not None}
    kept = dict(enumerate(residuals))
    closures = []
    for i, rest, loop in _dependent_rows(forms, states):
        del forms[i], kept[i]
        gap = wrap(sum(c * (1.0 if symbol is None else symbol) for symbol, c in rest.items()))
        left = [symbol for symbol in rest if symbol is not None]
        if any(symbol not in given for symbol in left):
            forms[i], kept[i] = rest, gap
        elif rest:
            closures.append(Closure(gap, loop, left))
    return Reduction(_merge_aliases(symbols, forms, kept, given), kept, closures)


def linear_form(residual: Expr) -> Form | None:
    form: Form = {}
    stack = [(residual, 1.0)]
    while stack:
        expr, factor = stack.pop()
        if isinstance(expr, Symbol):
            form[expr] = form.get(expr, 0.0) + factor
        elif expr.op == op.CONSTANT:
            form[None] = form.get(None, 0.0) + factor * expr.data
        elif expr.op in (op.ADD, op.SUB):
            stack += [(expr.args[0], factor), (expr.args[1], factor if expr.op == op.ADD else -factor)]
        elif expr.op == op.MUL and op.CONSTANT in (expr.args[0].op, expr.args[1].op):
            number, other = expr.args if expr.args[0].op == op.CONSTANT else expr.args[::-1]
            stack.append((other, factor * number.data))
        else:
            return None
    return {symbol: c for symbol, c in form.items() if c}


def _dependent_rows(forms: dict[int, Form], states: Collection[Symbol]) -> list[tuple[int, Form, list[int]]]:
    """Gaussian elimination of the states: each row that loses them all, what is left of it, and the rows it took."""
    pivots: dict[Symbol | None, int] = {}  # state -> the step that eliminates it
    steps: list[tuple[int, Symbol | None, Form, dict[int, float]]] = []  # row, pivot, reduced row, steps used
    dependent = []
    for i in sorted(forms, key=lambda i: len(forms[i])):
        row = {symbol: c for symbol, c in forms[i].items() if symbol in states}
        if not row:
            continue
        used: dict[int, float] = {}
        due = sorted(pivots[symbol] for symbol in row if symbol in pivots)
        while due:
            step = heapq.heappop(due)
            _, pivot, other, _ = steps[step]
            if pivot in row:
                used[step] = row[pivot] / other[pivot]
                _subtract(row, other, used[step])
                for symbol in other:
                    if symbol in row and symbol in pivots:
                        heapq.heappush(due, pivots[symbol])
        if row:
            pivot = next(iter(row))
            pivots[pivot] = len(steps)
            steps.append((i, pivot, row, used))
            continue
        rest, loop = dict(forms[i]), [i]
        for step in range(max(used), -1, -1):
            if abs(factor := used.get(step, 0.0)) > _ROUNDING:
                source, _, _, earlier = steps[step]
                loop.append(source)
                _subtract(rest, forms[source], factor)
                for other_step, weight in earlier.items():
                    used[other_step] = used.get(other_step, 0.0) - factor * weight
        dependent.append((i, rest, loop))
    return dependent


def _subtract(row: Form, other: Form, factor: float) -> None:
    for symbol, c in other.items():
        row[symbol] = row.get(symbol, 0.0) - factor * c
        if abs(row[symbol]) < _ROUNDING:
            del row[symbol]


def _merge_aliases(
    symbols: Sequence[Symbol], forms: dict[int, Form], kept: dict[int, Expr], given: Collection[Symbol]
) -> list[list[Symbol]]:
    """Join the symbols of each `a == b` and drop the equation, unless both sides are already given."""
    equal = UnionFind()
    fixed = {symbol.serial for symbol in given}
    for i, form in forms.items():
        pair = [symbol for symbol in form if symbol is not None]
        if len(pair) == len(form) == 2 and sum(form.values()) == 0:
            a, b = (equal[symbol.serial] for symbol in pair)
            if a != b and not (a in fixed and b in fixed):
                equal.union(a, b)
                if a in fixed or b in fixed:
                    fixed.add(equal[a])
                del kept[i]
    groups: dict[int, list[Symbol]] = {}
    for symbol in symbols:
        group = groups.setdefault(equal[symbol.serial], [])
        group.insert(0 if symbol in given else len(group), symbol)
    return list(groups.values())
