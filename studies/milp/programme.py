"""Linear and mixed-integer programmes, written on arrays of variables and solved with HiGHS."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...core.errors import ConvergenceError, InfeasibleError, SpecificationError
from . import highs

GAP = 1e-7  # relative; HiGHS would stop at 1e-4, which can hide the better of two designs
LARGEST = 1e15  # HiGHS refuses a larger coefficient


class UnboundedError(InfeasibleError):
    """The objective has no limit, so no real plant is the best."""


class TimeLimitError(ConvergenceError):
    """The search stopped before it had proved an optimum. `gap` is a fraction, infinite if nothing was found."""

    def __init__(self, message: str, gap: float = math.inf) -> None:
        super().__init__(message)
        self.gap = gap


class Linear:
    """An array of linear expressions. It adds, scales, indexes and broadcasts like a numpy array."""

    __array_ufunc__ = None  # so that `array * linear` comes here

    def __init__(self, columns: np.ndarray, weights: np.ndarray, constant: np.ndarray) -> None:
        """The last axis of `columns` and `weights` runs over the terms of one expression."""
        self.shape = np.broadcast_shapes(columns.shape[:-1], weights.shape[:-1], np.shape(constant))
        terms = (*self.shape, columns.shape[-1])
        self.columns, self.weights = np.broadcast_to(columns, terms), np.broadcast_to(weights, terms)
        self.constant = np.broadcast_to(constant, self.shape)

    @staticmethod
    def of(value: Linear | ArrayLike) -> Linear:
        return value if isinstance(value, Linear) else Linear(np.empty(0, int), np.empty(0), np.asarray(value, float))

    def __add__(self, other: Linear | ArrayLike) -> Linear:
        other = Linear.of(other)
        constant = self.constant + other.constant
        a, b = (Linear(side.columns, side.weights, constant) for side in (self, other))
        return Linear(np.concatenate([a.columns, b.columns], -1), np.concatenate([a.weights, b.weights], -1), constant)

    def __mul__(self, factor: ArrayLike) -> Linear:
        factor = np.asarray(factor, float)
        return Linear(self.columns, self.weights * factor[..., None], self.constant * factor)

    __radd__, __rmul__ = __add__, __mul__

    def __truediv__(self, divisor: ArrayLike) -> Linear:
        return self * (1 / np.asarray(divisor, float))

    def __neg__(self) -> Linear:
        return self * -1

    def __sub__(self, other: Linear | ArrayLike) -> Linear:
        return self + -Linear.of(other)

    def __rsub__(self, other: ArrayLike) -> Linear:
        return -self + other

    def __getitem__(self, index: Any) -> Linear:
        of_terms = (*np.index_exp[index], slice(None))
        return Linear(self.columns[of_terms], self.weights[of_terms], self.constant[index])

    def roll(self, shift: int) -> Linear:
        """As `numpy.roll` along the first axis: `level.roll(1)` is the level a step before, in a closed cycle."""
        return self[np.roll(np.arange(self.shape[0]), shift)]

    def sum(self, axis: int | None = None) -> Linear:
        constant = np.asarray(self.constant.sum(axis))
        if axis is None:
            return Linear(self.columns.ravel(), self.weights.ravel(), constant)
        columns, weights = (
            np.moveaxis(terms, axis % len(self.shape), -2).reshape(*constant.shape, -1)
            for terms in (self.columns, self.weights)
        )
        return Linear(columns, weights, constant)

    def __le__(self, other: Linear | ArrayLike) -> Constraint:
        return Constraint(self - other, equal=False)

    def __ge__(self, other: Linear | ArrayLike) -> Constraint:
        return Constraint(-self + other, equal=False)

    def __eq__(self, other: Linear | ArrayLike) -> Constraint:  # type: ignore[override]
        return Constraint(self - other, equal=True)


@dataclass(frozen=True, eq=False)
class Constraint:
    """`excess` is at most zero, or `equal` to it."""

    excess: Linear
    equal: bool

    def __bool__(self) -> bool:
        raise SpecificationError("A constraint is neither true nor false. Write `a <= x <= b` as two constraints.")


@dataclass(frozen=True, eq=False)
class ProvedOptimum:
    """A proved optimum. `optimum[expression]` is the value of any variables or expression, in their shape."""

    objective: float
    x: np.ndarray

    def __getitem__(self, expression: Linear | ArrayLike) -> np.ndarray:
        terms = Linear.of(expression)
        return np.asarray((self.x[terms.columns] * terms.weights).sum(-1) + terms.constant)


class Programme:
    """Declare `variables`, `require` constraints, then `minimize`. Anything but an optimum raises.

    `name` starts each error's message, and `advice` is the way out of an infeasible programme.
    """

    def __init__(self, name: str = "The programme", *, advice: str = "Relax a limit.") -> None:
        self.name, self.advice = name, advice
        self._low, self._high, self._integer = np.empty(0), np.empty(0), np.empty(0, bool)
        self._constraints: list[Constraint] = []

    def variables(
        self,
        shape: int | tuple[int, ...] = (),
        *,
        low: ArrayLike = 0,
        high: ArrayLike = np.inf,
        integer: ArrayLike = False,
    ) -> Linear:
        columns = self._low.size + np.arange(np.prod(shape, dtype=int)).reshape(shape)
        self._low = np.append(self._low, np.broadcast_to(np.asarray(low, float), shape))
        self._high = np.append(self._high, np.broadcast_to(np.asarray(high, float), shape))
        self._integer = np.append(self._integer, np.broadcast_to(np.asarray(integer, bool), shape))
        return Linear(np.asarray(columns)[..., None], np.ones(1), np.zeros(()))

    def binaries(self, shape: int | tuple[int, ...] = ()) -> Linear:
        return self.variables(shape, high=1, integer=True)

    def require(self, *constraints: Constraint) -> None:
        self._constraints += constraints

    def minimize(self, objective: Linear, *, time_limit: float = 60, gap: float = GAP) -> ProvedOptimum:
        """The least sum of `objective`, proved to within the relative `gap`, in at most `time_limit` seconds."""
        total = objective.sum()
        # A last variable, held at one, carries the constant, so that the gap is relative to the whole objective.
        cost = np.append(np.bincount(total.columns, total.weights, self._low.size), total.constant)
        integer, bounds = np.append(self._integer, False), (np.append(self._low, 1), np.append(self._high, 1))
        matrix, low, high = self._rows(cost.size)
        if not np.all(np.abs(np.concatenate([cost, matrix.data, high])) < LARGEST) or np.isnan(bounds).any():
            raise SpecificationError(f"{self.name} holds a number that is missing or far too large. Check the inputs.")

        problem = bounds, integer, (matrix, low, high)
        options = {"time_limit": max(float(time_limit), 0.0), "mip_rel_gap": float(gap)}
        found = highs.minimum(cost, *problem, options)
        status = found.status
        if status == highs.UNDECIDED:
            status = highs.minimum(0 * cost, *problem, options).status  # with no objective, it can only be infeasible
            status = highs.UNBOUNDED if status == highs.OPTIMAL else status
        if status != highs.OPTIMAL or found.x is None:
            raise self._failure(status, found.gap, time_limit)
        rows, slack = matrix @ found.x, 1e-5 * (1 + abs(matrix) @ abs(found.x))
        if np.any((rows < low - slack) | (rows > high + slack)):  # its presolve has been known to do this
            raise ConvergenceError(f"{self.name} was not solved. The optimum that HiGHS reports breaks a constraint.")
        x = np.clip(np.where(integer, np.round(found.x), found.x), *bounds) + 0.0
        return ProvedOptimum(float(cost @ x), x)

    def _rows(self, width: int) -> tuple[Any, np.ndarray, np.ndarray]:
        """The sparse matrix of all constraints, and each row's least and greatest value."""
        from scipy.sparse import coo_array, vstack

        blocks, low, high = [coo_array((0, width))], np.empty(0), np.empty(0)
        for constraint in self._constraints:
            excess = constraint.excess
            limit = -excess.constant.ravel()
            rows = np.repeat(np.arange(limit.size), excess.columns.shape[-1])
            blocks.append(coo_array((excess.weights.ravel(), (rows, excess.columns.ravel())), (limit.size, width)))
            low = np.append(low, limit if constraint.equal else np.full(limit.size, -np.inf))
            high = np.append(high, limit)
        matrix = vstack(blocks).tocsc()
        matrix.eliminate_zeros()
        return matrix, low, high

    def _failure(self, status: str, gap: float, time_limit: float) -> Exception:
        if status == highs.INFEASIBLE:
            return InfeasibleError(f"{self.name} is infeasible: no choice meets all its constraints. {self.advice}")
        if status == highs.UNBOUNDED:
            return UnboundedError(f"{self.name} is unbounded: more is always better. Give each size or flow a limit.")
        if status != highs.STOPPED:
            return ConvergenceError(f"{self.name} was not solved. HiGHS reports: {status.removeprefix('k')}.")
        reached = "It has no solution with a known gap" if math.isinf(gap) else f"The gap is still {100 * gap:.3g} %"
        return TimeLimitError(
            f"{self.name} stopped at its time limit of {time_limit:g} s, without a proved optimum. {reached}. "
            "Raise time_limit.",
            gap,
        )
