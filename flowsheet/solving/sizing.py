"""Units that get their size elsewhere than at the design point: from a rating, or in a mode of their own."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ...core.errors import ConvergenceError, SpecificationError, StodolaError
from ...solver.program import slots_array
from ...units import Sink, Source
from ...units.parts.idle import trace_of
from ...units.parts.inside import copy_of, specifications_of, stream_ports
from ...units.parts.quantities import Design, Held, Parameter, Sized
from ..building.blueprint import Blueprint
from ..compiling.layout import Layout
from ..compiling.specifications import Specifications, collect
from .failures import failure
from .modes import in_mode
from .off_design import off_design_model
from .point import Point

Solver = Callable[[Layout, Specifications], Point]
Sizes = dict[str, float]  # of the sized quantities, and of the values that off-design is relative to

_ROUNDS, _SETTLED = 40, 1e-10
_THERMAL = ("T", "h", "s", "x", "v", "superheat", "subcooling")


def with_sizes(layout: Layout, plant: Blueprint, solve: Solver, in_modes: bool = True) -> Specifications:
    """The plant's specifications, in which such units are as built. `solve` finds a design point from cold."""
    specifications = collect(layout, plant)
    sizing = {name: mode for name, mode in specifications.modes.items() if mode.sizes}
    for name, mode in sizing.items():
        for unit in set(mode.sizes) - layout.units.keys():
            raise SpecificationError(f"The mode '{name}' sizes {unit}, which the plant does not have. Define it anew.")
        marked = {
            layout.resolved_in(q, f"the mode '{name}'"): v for q, v in mode.changes.items() if isinstance(v, Design)
        }
        specifications = _giving(specifications, marked)
    sizes: Sizes = {}
    typical = _typical_states(layout, specifications, plant, solve)
    for unit, rating in plant._ratings.items():
        sizes |= _rated(layout, plant, unit, rating, solve, typical)
    specifications = _as_built(layout, specifications, sizes, plant._ratings)
    return _sized_in_modes(layout, specifications, list(sizing), solve) if sizing and in_modes else specifications


def _giving(specifications: Specifications, values: Mapping[str, Any]) -> Specifications:
    given = {**specifications.given, **values}
    return replace(specifications, given=given, defaulted=specifications.defaulted - values.keys())


def _sizing_values(layout: Layout, specifications: Specifications, units: Collection[str]) -> dict[str, float]:
    """What sizes these units: their own sizing quantities and `Design` values."""
    return {
        name: spec.value if isinstance(spec, Design) else spec
        for name, spec in specifications.given.items()
        if name.rpartition(".")[0] in units
        and (isinstance(spec, Design) or (isinstance(spec, float) and layout.variables[name].sizing))
    }


def _as_built(
    layout: Layout, specifications: Specifications, sizes: Sizes, units: Collection[str], spent: Collection[str] = ()
) -> Specifications:
    spent = {*spent, *_sizing_values(layout, specifications, units)}
    held = {name: value for name, value in sizes.items() if name in layout.variables}
    given = {name: spec for name, spec in specifications.given.items() if name not in spent}
    return replace(
        _giving(replace(specifications, given=given), held),
        built=specifications.built | set(units),
        references={**specifications.references, **{name: x for name, x in sizes.items() if name not in held}},
    )


def _sizes_at(point: Point, units: Collection[str]) -> Sizes:
    layout = point.model.layout
    names = [f"{unit}.{q}" for unit in units for q, v in layout.units[unit].variables().items() if isinstance(v, Sized)]
    names += [name for name in point.model.trace.references if name.rpartition("._design ")[0] in units]
    return dict(zip(names, point.evaluate(names), strict=True))


# Ratings.


def _rated(
    layout: Layout,
    plant: Blueprint,
    name: str,
    rating: Mapping[str, Any],
    solve: Solver,
    typical: Callable[[], Point | None],
) -> Sizes:
    """The unit alone, between sources and sinks."""
    unit, bench = plant._units[name], Blueprint(f"the rating of {name}")
    variables = unit.variables()
    kept = {
        quantity: spec
        for quantity, spec in specifications_of(unit).items()
        if quantity in variables
        and not isinstance(spec, Held)
        and (
            isinstance(variables[quantity], Parameter | Sized)
            or variables[quantity].unit != "kW"
            or isinstance(spec, Design)
        )
    }
    own = {q: v if v is None else Design(v) for q, v in rating.items() if "." not in q}
    rated = bench.add(copy_of(unit, None, {**kept, **own}))
    for port in stream_ports(rated):
        given = {q: v for key, v in rating.items() for at, _, q in [key.rpartition(".")] if at == port.name}
        if port.is_outlet:
            bench.connect(port, bench.add(Sink(f"after {port}")).inlet, str(port), **given)
        else:
            fluid = layout.fluids[layout.resolve(f"{port}.m").removesuffix(".m")]
            bench.connect(bench.add(Source(f"before {port}")).outlet, port, str(port), **{"fluid": fluid, **given})
    try:
        if (
            _gives_a_size(layout, name, rating)
            and (left_open := list(_left_open(rated, rating)))
            and (point := typical())
        ):
            bench.set({f"{name}.{quantity}": point.raw(layout.resolve(f"{name}.{quantity}")) for quantity in left_open})
        alone = Layout(bench.name, bench._units, bench._connections)
        return _sizes_at(solve(alone, collect(alone, bench)), [name])
    except StodolaError as error:
        error.args = (f"In the rating of {name}: {error}",)
        raise


def _gives_a_size(layout: Layout, unit: str, rating: Mapping[str, Any]) -> dict[str, Design]:
    """Those of its values that are sizes, or stand for one."""
    sized = {q: v for q, v in layout.units[unit].variables().items() if isinstance(v, Sized)}
    names = {*sized, *(variable.stands_for for variable in sized.values())}
    return {f"{unit}.{q}": Design(value) for q, value in rating.items() if q in names and value is not None}


def _left_open(unit: Any, rating: Mapping[str, Any]) -> Iterator[str]:
    """The states at its inlets of which a rating says nothing, if it says nothing of its outlets or its duty either."""
    ports = stream_ports(unit)
    if "heat" in rating or any(key.startswith(f"{port.name}.") for port in ports if port.is_outlet for key in rating):
        return
    for port in (port for port in ports if not port.is_outlet):
        yield from (f"{port.name}.{q}" for q in "mp" if f"{port.name}.{q}" not in rating)
        if not any(f"{port.name}.{q}" in rating for q in _THERMAL):
            yield f"{port.name}.h"


def _typical_states(
    layout: Layout, specifications: Specifications, plant: Blueprint, solve: Solver
) -> Callable[[], Point | None]:
    """The design point with the rated sizes taken as they stand, for a rating that gives a size and only its flows."""
    found: list[Point | None] = []

    def typical() -> Point | None:
        if not found:
            sizes = {q: v for unit, r in plant._ratings.items() for q, v in _gives_a_size(layout, unit, r).items()}
            try:
                found.append(solve(layout, _giving(specifications, sizes)))
            except StodolaError:
                found.append(None)
        return found[0]

    return typical


# Modes.


def _sized_in_modes(layout: Layout, first: Specifications, names: list[str], solve: Solver) -> Specifications:
    """Each needs the other's sizes, so the design and those modes are solved in turn until no size moves.

    The first design sizes every unit. One that is idle there gets a trace of a size, from which its mode continues.
    """
    design = solve(layout, first)
    sizing = [_SizingMode(design, name) for name in names]
    units = [unit for mode in sizing for unit in mode.units]
    spent = [name for mode in sizing for name in mode.marked]
    sizes: Sizes = {}
    for _ in range(_ROUNDS):
        before, sizes = sizes, {name: x for mode in sizing for name, x in mode.sizes_for(design).items()}
        specifications = _as_built(layout, first, sizes, units, spent)
        if before and np.allclose(list(before.values()), list(sizes.values()), rtol=_SETTLED, atol=0, equal_nan=True):
            return specifications
        design = solve(layout, specifications)
    raise ConvergenceError(
        f"The sizes of {', '.join(units)} and the design point keep changing each other. Give them ratings instead."
    )


class _SizingMode:
    def __init__(self, first: Point, name: str) -> None:
        layout, mode = first.model.layout, first.specifications.modes[name]
        self.name, self.units = name, mode.sizes
        self.marked = [layout.resolve(quantity) for quantity, spec in mode.changes.items() if isinstance(spec, Design)]
        start, changes, free = in_mode(first, name, sizing=True)
        self._specifications = start.specifications
        self._changes = _sizing_values(layout, first.specifications, self.units) | changes
        self._model = off_design_model(layout, start.specifications, list(self._changes), free, frozenset(self.units))
        self._values = start.vector_for(self._model)

    def sizes_for(self, design: Point) -> Sizes:
        model = self._model
        target = design.vector_for(model, self._specifications.given).copy()
        for name, value in self._changes.items():
            target[model.slots[name]] = value or trace_of(model.layout.variables[name], target[model.slots[name]])
        inputs = slots_array(sorted(model.structure.given))
        outcome = model.system.continued(self._values, inputs, target[inputs])
        if not outcome.solved:
            error = failure(model, outcome)
            error.args = (f"In the mode '{self.name}', which sizes {', '.join(self.units)}: {error}",)
            raise error
        self._values = outcome.values
        return _sizes_at(Point(model, self._specifications, outcome.values, False), self.units)
