"""A property is written once, on symbolic values. This runs it on floats and arrays too, through the kernel."""

from __future__ import annotations

import functools
import inspect
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np

from ..core.errors import PropertyRangeError, SpecificationError
from ..core.measures import convert, is_quantity, to_plant_units
from ..solver.expressions.checks import Checks, explained
from ..solver.expressions.expression import Expr, Symbol, wrap
from ..solver.function import Function
from ..solver.kernel.layout import CHECK_TOLERANCE

F = TypeVar("F", bound=Callable[..., Any])

STATE_UNITS = {"p": "bar", "T": "°C", "h": "kJ/kg", "s": "kJ/(kg K)", "x": "", "v": "m³/kg"}


def state_function(valid: Callable[..., Checks]) -> Callable[[F], F]:
    """`valid(fluid, result, *arguments)` gives the checks that numbers must pass."""

    def decorate(method: F) -> F:
        signature = inspect.signature(method)
        names = list(signature.parameters)[1:]

        @functools.wraps(method)
        def on_any_values(fluid: Any, *args: Any, **keywords: Any) -> Any:
            if keywords or len(args) != len(names):
                args = signature.bind(fluid, *args, **keywords).args[1:]
            if any(isinstance(value, Expr) for value in (*args, *fluid.composition.values())):
                return method(fluid, *map(wrap, args))
            compiled = vars(fluid).setdefault("_compiled", {})
            if method not in compiled:
                compiled[method] = _Compiled(fluid, method, valid, names)
            return compiled[method](args)

        return cast(F, on_any_values)

    return decorate


class _Compiled:
    def __init__(self, fluid: Any, method: Callable[..., Expr], valid: Callable[..., Checks], names: list[str]) -> None:
        self.label, self.names = f"{fluid.name}.{method.__name__}", names
        symbols = [Symbol(name) for name in names]
        result = method(fluid, *symbols)
        self.inputs = [[symbol] for symbol in symbols]
        self.checks = [check for check in valid(fluid, result, *symbols) if check.error]
        self.function = Function(self.inputs, [result, *(check.margin for check in self.checks)])

    def __call__(self, args: tuple[Any, ...]) -> Any:
        columns = np.broadcast_arrays(*(self._numbers(name, arg) for name, arg in zip(self.names, args, strict=True)))
        points = np.column_stack([column.ravel() for column in columns])
        results, off_table = self.function.on_tables(points[:, self.function.reads])
        for row in np.flatnonzero(off_table | ~(results[:, 1:] >= -CHECK_TOLERANCE).all(axis=1)):
            try:
                if off_table[row]:
                    results[row] = self.function.on_references(points[row, self.function.reads])
            finally:  # a check says more than an exact function's refusal
                self._require(points[row], results[row, 1:])
        if not np.isfinite(results[:, 0]).all():
            call = self._call(points[np.argmin(np.isfinite(results[:, 0]))])
            raise PropertyRangeError(f"{call}: the fluid's data for this property do not reach that state.")
        values = results[:, 0].reshape(columns[0].shape)
        return values.copy() if values.ndim else float(values)

    def _numbers(self, name: str, value: Any) -> np.ndarray:
        label, unit = f"{name} in {self.label}", STATE_UNITS[name]
        if is_quantity(value):
            value = convert(value.magnitude, format(value.units, "D"), unit, label)
        if isinstance(value, str) or value is None:
            value = to_plant_units(value, unit, label)
        try:
            numbers = np.asarray(value, dtype=float)
        except (TypeError, ValueError):
            raise SpecificationError(f"{label} is {value!r}. Give numbers in {unit}.") from None
        if not np.isfinite(numbers).all():
            raise SpecificationError(f"{label} holds NaN or infinity. Give finite numbers.")
        return numbers

    def _require(self, point: np.ndarray, margins: np.ndarray) -> None:
        for check, margin in zip(self.checks, margins, strict=True):
            if not margin >= -CHECK_TOLERANCE:
                details = Function(self.inputs, list(check.values.values()))
                numbers = details.on_tables(point[None, details.reads])[0][0]
                reason = explained(check, dict(zip(check.values, numbers, strict=True)))
                raise PropertyRangeError(f"{self._call(point)}: {reason}") from None

    def _call(self, point: np.ndarray) -> str:
        return f"{self.label}({', '.join(f'{n}={value:.6g}' for n, value in zip(self.names, point, strict=True))})"
