"""Read-only views of a plant and of a solution. Studies, reports and the command see no more of either."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property
from types import MappingProxyType

import numpy as np
from networkx.utils import UnionFind

from ...core.errors import SpecificationError
from ...solver.expressions.expression import Expr, Symbol, Value, wrap
from ...solver.function import Function
from ...units import Unit
from ...units.heat_transfer.counterflow import Side
from ...units.parts.inside import ports_of, value_of
from ...units.parts.ports import Port, Shaft
from ..building.blueprint import Blueprint
from ..building.connection import Connection
from ..compiling.layout import Layout, layout_of
from ..compiling.model import Model
from ..solving.design import design_model
from .results import Results


class PlantView:
    """A plant as it stands, complete or not."""

    def __init__(self, plant: Blueprint) -> None:
        self._blueprint = plant
        self.units: Mapping[str, Unit] = MappingProxyType(plant._units)
        self.connections: Mapping[str, Connection] = MappingProxyType(plant._connections)

    @property
    def layout(self) -> Layout:
        """Raises `SpecificationError` while a port is open or a fluid is missing."""
        return layout_of(self._blueprint)

    @property
    def model(self) -> Model:
        """Of the design point. Raises `SpecificationError` also for a wrong count of specifications."""
        return design_model(self._blueprint, solving=False)[0]


class SolutionView:
    """A solved point, beyond its table of values: how it was asked for, its circuits, and the insides of its units."""

    def __init__(self, solution: Results) -> None:
        if not isinstance(solution, Results):
            raise SpecificationError(
                f"This takes a solution, not a {type(solution).__name__}. Give it what plant.solve() returns."
            )
        self.solution, self.point, self.design = solution, solution._point, solution._design
        self.is_design, self.specifications = (
            self.point is self.design,
            solution._departure.base(self.design).specifications,
        )
        self.layout, self.load_curve = self.point.model.layout, solution._plant.load_curve
        self.departure = solution._departure
        self._groups = self.point.model.structure.tape.groups

    @cached_property
    def units(self) -> Mapping[str, Unit]:
        """Bound to the symbols of the solve, so a chart draws from the unit's own expressions."""
        return {name: self.point.model.trace.units[name] for name in self.layout.units}

    @cached_property
    def books(self) -> Mapping[str, Mapping[str, float]]:
        """For each unit: its accounts, and where it has them its "duty", its "loss", "work_in" and "work_out"."""
        terms = [(name, *entry) for name, unit in self.units.items() for entry in _entries(unit)]
        books: dict[str, dict[str, float]] = {name: {} for name in self.units}
        for (name, account, _), kW in zip(terms, self.numbers([value for *_, value in terms]), strict=True):
            books[name][account] = books[name].get(account, 0.0) + kW
        return books

    def stream(self, port: Port) -> str:
        return str(port.stream.name)

    def value(self, port: Port, quantity: str) -> float:
        return self.point.values[f"{self.stream(port)}.{quantity}"]

    def sides(self, unit: Unit) -> list[list[Port]]:
        """The unit's ports, grouped by the fluid that passes between them."""
        sides = defaultdict(list)
        for port in ports_of(unit).values():
            if not port.is_shaft:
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
                    [self.value(port, "m") for port in side if port.is_outlet == outward] for outward in (False, True)
                )
                if not (taken and given and math.isclose(sum(taken), sum(given), rel_tol=1e-7, abs_tol=1e-9)):
                    converting += streams
            joined.union(*converting)
        circuits = defaultdict(list)
        for name in self.layout.streams:
            circuits[joined[name]].append(name)
        return list(circuits.values())

    def boils(self, streams: Sequence[str]) -> bool:
        dryness = [x for stream in streams if math.isfinite(x := self.point.values[f"{stream}.x"])]
        return bool(dryness) and max(dryness) - min(dryness) > 0.01

    def numbers(self, expressions: Sequence[Value]) -> list[float]:
        if not expressions:
            return []
        return list(Function(self._groups, list(map(wrap, expressions)))(self.point.vector, self.point.exact).tolist())

    def along(self, path: Callable[[Expr], Sequence[Expr]], positions: np.ndarray) -> np.ndarray:
        """A row for each expression that `path` returns, and a column for each position."""
        position = Symbol("position")
        function = Function([*self._groups, [position]], path(position))
        values = np.tile(np.append(self.point.vector[: len(self._groups)], 0.0), (len(positions), 1))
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


def _entries(unit: Unit) -> Iterator[tuple[str, Value]]:
    accounts, variables = unit.accounts(), unit.variables()
    yield from accounts.items()
    yield from ((to, accounts[of]) for of, to in (("power", "work_out"), ("own_use", "work_in")) if of in accounts)
    for quantity, account in (("heat", "duty"), ("loss", "loss")):
        if quantity in variables and variables[quantity].unit == "kW":
            fades = quantity == "loss" and "loss_firing" in accounts and unit.given("loss")  # as the unit goes idle
            yield account, accounts["loss_firing"] if fades else value_of(unit, quantity)
    for port in ports_of(unit).values():
        if isinstance(port.kind, Shaft):
            yield "work_out" if port.kind.gives else "work_in", value_of(unit, "power")
        elif port.is_shaft:
            yield "work_in", port.power
