"""What charts need from a solution beyond its table of values: its circuits, and the states inside its units."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np
from networkx.utils import UnionFind

from ...core.errors import SpecificationError
from ...flowsheet import Solution
from ...solver.expressions.expression import Expr, Symbol, Value, wrap
from ...solver.function import Function
from ...units import Unit
from ...units.heat_transfer.counterflow import Side
from ...units.parts.ports import Port


class Solved:
    """`units` are bound to the symbols of the solve, so a chart draws from the unit's own expressions."""

    def __init__(self, solution: Solution) -> None:
        if not isinstance(solution, Solution):
            raise SpecificationError(
                f"This chart takes a solution, not a {type(solution).__name__}. Give it what plant.solve() returns."
            )
        self.solution, self._point = solution, solution._point
        model = self._point.model
        self.layout, self._groups = model.layout, model.structure.tape.groups
        self.units: dict[str, Unit] = {name: model.trace.units[name] for name in model.layout.units}

    def stream(self, port: Port) -> str:
        return str(port._state.name)

    def value(self, port: Port, quantity: str) -> float:
        return self._point.values[f"{self.stream(port)}.{quantity}"]

    def sides(self, unit: Unit) -> list[list[Port]]:
        """The unit's ports, grouped by the fluid that passes between them."""
        sides = defaultdict(list)
        for port in unit._ports.values():
            if not port.kind._is_shaft:
                sides[port.side].append(port)
        return list(sides.values())

    @cached_property
    def circuits(self) -> list[list[str]]:
        """The streams that exchange mass with each other. Fuel, air and their flue gas are one circuit."""
        joined = UnionFind(self.layout.streams)
        for unit in self.units.values():
            converting = []
            for side in self.sides(unit):
                streams = [self.stream(port) for port in side]
                joined.union(*streams)
                taken, given = (
                    [self.value(port, "m") for port in side if port.kind._outward == outward]
                    for outward in (False, True)
                )
                if not (taken and given and math.isclose(sum(taken), sum(given), rel_tol=1e-7, abs_tol=1e-9)):
                    converting += streams
            joined.union(*converting)
        circuits = defaultdict(list)
        for name in self.layout.streams:
            circuits[joined[name]].append(name)
        return list(circuits.values())

    def boils(self, streams: Sequence[str]) -> bool:
        dryness = [x for stream in streams if math.isfinite(x := self._point.values[f"{stream}.x"])]
        return bool(dryness) and max(dryness) - min(dryness) > 0.01

    def numbers(self, expressions: Sequence[Value]) -> list[float]:
        if not expressions:
            return []
        return list(Function(self._groups, list(map(wrap, expressions)))(self._point.vector).tolist())

    def along(self, path: Callable[[Expr], Sequence[Expr]], positions: np.ndarray) -> np.ndarray:
        """A row for each expression that `path` returns, and a column for each position."""
        position = Symbol("position")
        function = Function([*self._groups, [position]], path(position))
        values = np.tile(np.append(self._point.vector[: len(self._groups)], 0.0), (len(positions), 1))
        values[:, -1] = positions
        points = values[:, function.reads]
        results, off_table = function.on_tables(points)
        for row in np.flatnonzero(off_table):
            results[row] = function.on_references(points[row])
        return results.T

    def positions(self, sides: Sequence[Side], count: int) -> np.ndarray:
        """Even steps from 0 to 1, and every place between at which a side starts or ends a change of phase."""
        kinks = self.numbers([position for side in sides for position in side.phase_changes()])
        return np.union1d(np.linspace(0, 1, count), [kink for kink in kinks if 0 < kink < 1])
