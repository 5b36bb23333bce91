"""Exact derivatives of results by inputs, from the Jacobian at a solution: the implicit function theorem."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from ...core.errors import ConvergenceError, SpecificationError, suggestion
from ...core.wording import freeing
from ...solver.expressions.expression import Expr
from ...solver.function import Function
from ..compiling.model import Model, model_of
from ..compiling.specifications import sizes
from .point import Point

if TYPE_CHECKING:
    import pandas as pd


class Derivatives:
    """Of some expressions by some input slots. Only the equations that the expressions depend on take part."""

    def __init__(self, model: Model, expressions: Sequence[Expr], inputs: Sequence[int]) -> None:
        structure, groups = model.structure, model.structure.tape.groups
        self.function = Function(groups, expressions)
        needed, equations, self._unknowns = set(self.function.reads), [], []
        for block in reversed(structure.blocks):
            if not needed.isdisjoint(block.unknowns):
                needed.update(*(structure.residuals[i].reads for i in block.equations))
                equations += block.equations
                self._unknowns += block.unknowns
        self._residuals = model.residual_function(equations)
        self._inputs = list(inputs)
        self._floors = np.array([groups[slot][0].floor for slot in self._unknowns])

    def __call__(self, vector: np.ndarray) -> np.ndarray:
        """A row for each expression and a column for each input. NaN where there is no derivative."""
        from scipy.sparse.linalg import splu

        outer = self.function.jacobian(vector)
        moves = np.zeros((len(vector), len(self._inputs)))  # how each of the kernel's values follows each input
        moves[self._inputs, range(len(self._inputs))] = 1
        if self._unknowns:
            jacobian = self._residuals.jacobian(vector)
            square, sizes = jacobian[:, self._unknowns], np.maximum(abs(vector[self._unknowns]), self._floors)
            with np.errstate(all="ignore"):
                square.data *= np.repeat(sizes, np.diff(square.indptr))
                scales = np.bincount(square.indices, abs(square.data), len(sizes))
                square.data /= scales[square.indices]
                try:
                    moves[self._unknowns] = -sizes[:, None] * splu(square).solve(jacobian @ moves / scales[:, None])
                except RuntimeError:  # singular
                    moves.fill(np.nan)
        return np.asarray(outer @ moves)


def with_inputs(model: Model, names: Iterable[str]) -> Model:
    """The same model, in which these given quantities can change: a default or a zero is otherwise simplified away."""
    layout, setup, wanted = model.layout, model.setup, set(names)
    constants = dict(setup.constants)
    for name in sorted(wanted - {*setup.inputs, *constants}):
        size = {quantity: size for size, quantity in sizes(layout).items()}.get(name)
        if name in dict(setup.curves):
            raise SpecificationError(f"{name} follows a Curve, so it is no input. Give it as a number first.")
        raise SpecificationError(
            f"{name} is a result {'off-design' if setup.off_design else 'at design'}, not an input. "
            + (f"Use {size}." if size in setup.inputs else suggestion(name, setup.inputs) or "Name one that is given.")
        )
    if woken := wanted & constants.keys():
        kept = tuple((name, value) for name, value in setup.constants if name not in woken)
        model = model_of(layout, replace(setup, inputs=tuple(sorted({*setup.inputs, *woken})), constants=kept))
    for closure in model.structure.closures:
        tied = [symbol.name for symbol in closure.symbols]
        if stuck := sorted(wanted.intersection(tied)):
            raise SpecificationError(
                f"{stuck[0]} cannot change alone: it lies on a loop of given values that must close. "
                f"Free another value on that loop by setting it to {freeing()}."
            )
    if not model.well_posed:
        raise SpecificationError(f"The plant is well posed only while {', '.join(sorted(woken))} keeps its value.")
    return model


def sensitivity(point: Point, of: Sequence[str], to: Sequence[str]) -> pd.DataFrame:
    import pandas as pd

    if not of or not to:
        raise SpecificationError("Name results and inputs, as in sensitivity(of=['turbine.power'], to=['live.p']).")
    table = slopes_of(point, of, [point.model.layout.resolve(name) for name in to])
    if point.is_idle:  # a state that has no meaning has no slope
        table[np.isnan(point.read([point.model.layout.resolve(name) for name in of]))] = np.nan
    return pd.DataFrame(table, index=pd.Index(of, name="of"), columns=pd.Index(to, name="to"))


def slopes_of(point: Point, of: Sequence[str], own_names: Sequence[str]) -> np.ndarray:
    results, inputs = tuple(map(point.model.layout.resolve, of)), tuple(own_names)
    model = with_inputs(point.model, set(inputs) - point.specifications.references.keys())
    if (results, inputs) not in model.derivatives:
        expressions = [model.trace.expression(name) for name in results]
        model.derivatives[results, inputs] = Derivatives(model, expressions, [model.slots[name] for name in inputs])
    vector = point.vector_for(model)
    table = model.derivatives[results, inputs](vector)
    defined = np.isfinite(point.evaluate(results))
    if lacking := [
        name for name, row, has in zip(of, table, defined, strict=True) if has and not np.isfinite(row).all()
    ]:
        raise ConvergenceError(
            f"{', '.join(lacking)} has no derivative here: a flow, a duty or a difference that it depends on is zero. "
            "Move a little away from this point."
        )
    table[~defined] = np.nan
    return table + 0.0
