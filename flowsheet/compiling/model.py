"""A layout compiled for one setup. It holds no values, so solutions and threads share it."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from ...core.errors import SpecificationError
from ...core.wording import freeing
from ...solver.expressions.checks import Check, explained, verbatim
from ...solver.expressions.expression import Expr, where
from ...solver.expressions.tape import building
from ...solver.function import Function
from ...solver.kernel.layout import CHECK_TOLERANCE, IDLE
from ...solver.structure.blocks import Structure
from ...solver.system import System
from ...units.parts.idle import NO_SIZE, trace_of, traced
from .guesses import guesses
from .layout import Layout
from .shown import Shown
from .specifications import Setup
from .trace import SOFTNESS, Labelled, Trace

_MOST_MODELS = 64  # kept for one layout


class Model:
    @building()
    def __init__(self, layout: Layout, setup: Setup) -> None:
        self.layout, self.setup = layout, setup
        self.trace = trace = Trace(layout, setup)
        residuals = [equation.item.residual for equation in trace.equations]
        self.structure = Structure(list(trace.symbols.values()), residuals, trace.given, trace.states)
        self.slots = {name: self.structure.tape.slot(symbol) for name, symbol in trace.symbols.items()}
        self.names = tuple(group[0].name for group in self.structure.tape.groups)
        """A name for each of the kernel's values."""
        self.size = len(self.names)
        self._functions: dict[Hashable, Function] = {}
        self.derivatives: dict[Hashable, Any] = {}
        """What has been compiled for sensitivities."""

    @property
    def well_posed(self) -> bool:
        return not (self.structure.overdetermined or self.structure.underdetermined)

    @cached_property
    def conditions(self) -> list[Labelled]:
        """The checks that a solution must pass, as the system numbers them."""
        trace, structure = self.trace, self.structure
        checks = [Labelled("", "", self._closure_check(i)) for i in range(len(structure.closures))] + trace.checks
        for block in structure.blocks:
            equation = trace.equations[block.equations[0]]
            if equation.label == "T" and block.unknowns == [self.slots.get(f"{equation.owner}.h")]:
                checks += [
                    Labelled(equation.owner, "", check, trace.streams[equation.owner].m)
                    for check in trace.streams[equation.owner].off_saturation()
                ]
        return [check for check in checks if check.item.error]

    def _closure_check(self, number: int) -> Check:
        closure = self.structure.closures[number]
        owners = ", ".join(sorted({self.trace.equations[i].owner for i in closure.equations}))
        given = ", ".join(f"{verbatim(s.name)} = {{v{i}:.6g}}" for i, s in enumerate(closure.symbols))
        return Check(
            abs(closure.gap) <= 0,
            f"The paths through {verbatim(owners)} form a loop, and what is given along it misses closing by "
            f"{{gap:.4g}}{': ' if given else ''}{given}. "
            f"Make the paths agree, or free one value by setting it to {freeing()}.",
            error=SpecificationError,
            gap=abs(closure.gap),
            **{f"v{i}": symbol for i, symbol in enumerate(closure.symbols)},
        )

    @cached_property
    @building()
    def system(self) -> System:
        margins = [check.item.margin for check in self.conditions]
        gates = {i: check.gate for i, check in enumerate(self.conditions) if check.gate is not None}
        soft = self.slots.get(SOFTNESS)
        return System(self.structure, margins, guesses(self.trace), gates, self.setup.may_idle, soft)

    def vector(self, values: Mapping[str, Any]) -> np.ndarray:
        """The kernel's values, with the inputs filled in."""
        vector = np.zeros(self.size)
        for name in self.setup.inputs:
            vector[self.slots[name]] = traced(self.layout.variables[name], values[name])
        for name in self.trace.references.keys() & self.slots.keys():
            vector[self.slots[name]] = values[name]
        return vector

    @cached_property
    def watched(self) -> tuple[list[int], np.ndarray]:
        """The slots of the flows and of the inputs that stand for them, and below what each means no flow."""
        variables = self.layout.variables
        least = {self.slots[name]: 2 * trace_of(variables[name]) for name in self.setup.inputs}
        least |= {self.slots[name]: NO_SIZE for name in self.setup.inputs if getattr(variables[name], "shuts", False)}
        least |= {self.slots[f"{name}.m"]: IDLE for name in self.layout.streams if f"{name}.m" in self.slots}
        slots = sorted(slot for slot, value in least.items() if value)
        return slots, np.array([least[slot] for slot in slots])

    def is_idle(self, watched: np.ndarray) -> Any:
        """Whether any branch has no flow: for the values in the `watched` slots, or for each row of them."""
        return (np.abs(watched) < self.watched[1]).any(axis=-1)

    @cached_property
    def _shown(self) -> Shown:
        return Shown(self.trace)

    def shown_function(self, names: tuple[str, ...]) -> Function:
        """The named quantities as users see them, where a branch may be idle."""
        return self._compiled((Shown, names), lambda: list(map(self._shown, names)))

    def _compiled(self, key: Hashable, expressions: Callable[[], Sequence[Expr]]) -> Function:
        if key not in self._functions:
            self._functions[key] = Function(self.structure.tape.groups, expressions())
        return self._functions[key]

    def function(self, names: tuple[str, ...]) -> Function:
        """The named quantities, as a function of the kernel's values."""
        return self._compiled(names, lambda: [self.trace.expression(name) for name in names])

    def residual_function(self, equations: Sequence[int]) -> Function:
        return self._compiled(tuple(equations), lambda: [self.trace.equations[i].item.residual for i in equations])

    def explain(self, check: Labelled, values: np.ndarray) -> str:
        """A check's message, with the numbers of one point."""
        function = self._compiled(check, lambda: list(check.item.values.values()))
        numbers = function.on_tables(values[None, function.reads])[0][0].tolist()
        message = explained(check.item, dict(zip(check.item.values, numbers, strict=True)))
        return f"{check.owner}: {message}" if check.owner else str(message)

    @cached_property
    def warning_checks(self) -> list[Labelled]:
        """The checks that only warn."""
        return [check for check in self.trace.checks if not check.item.error]

    @cached_property
    def warning_margins(self) -> Function:
        return Function(self.structure.tape.groups, list(map(gated_margin, self.warning_checks)))

    @cached_property
    def warning_slots(self) -> list[int]:
        """Those of the kernel's values that any warning or its message reads."""
        quoted = [value for check in self.warning_checks for value in check.item.values.values()]
        return sorted({*self.warning_margins.reads, *Function(self.structure.tape.groups, quoted).reads})

    def warnings(self, values: np.ndarray) -> list[str]:
        return [self.explain(check, values) for check in self._violated(values)]

    def ranges_left(self, values: np.ndarray) -> dict[Labelled, float]:
        """The warnings that a model is outside its range, and by how much."""
        return {check: excess for check, excess in self._violated(values).items() if check.item.ends_range}

    def _violated(self, values: np.ndarray) -> dict[Labelled, float]:
        margins = self.warning_margins(values)
        return {self.warning_checks[i]: -float(margins[i]) for i in np.flatnonzero(margins < -CHECK_TOLERANCE)}


def gated_margin(check: Labelled) -> Expr:
    margin: Expr = check.item.margin
    return margin if check.gate is None else where(abs(check.gate) < IDLE, 1, margin)


def model_of(layout: Layout, setup: Setup) -> Model:
    model = layout.models.get(setup)
    if model is None:
        if len(layout.models) >= _MOST_MODELS:
            layout.models.clear()
        model = layout.models[setup] = Model(layout, setup)
    return model
