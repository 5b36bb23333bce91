"""What every unit is made of."""

from __future__ import annotations

import copy
import re
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING, Any, Self, TypeAlias

from ...core.errors import SpecificationError, UnknownNameError, suggestion
from ...core.wording import is_printable
from ...solver.expressions.checks import Checks
from ...solver.expressions.expression import Equation, Expr
from .ports import Connector, Port, Several
from .quantities import Option, Spec, Variable, checked_spec, chosen
from .roles import NEEDS, Role

Equations: TypeAlias = Iterator[tuple[str, Equation]]
Guesses: TypeAlias = Iterator[Equation]

MOST_PORTS = 1000

_cached: Callable[[Callable[..., Any]], Callable[..., Any]] = cache  # mypy takes a class for unhashable


@dataclass(frozen=True, eq=False)
class Rough(Equation):
    """A guess that is used only when no other unit has a better one."""


def roughly(guess: Equation) -> Equation:
    return Rough(guess.left, guess.right)


@dataclass(frozen=True)
class Binding:
    """What a unit's quantities stand for while its equations are traced."""

    values: Mapping[str, Expr]
    given: Collection[str]
    relative: Callable[..., Expr]  # of a label, a value, and perhaps the size that it scales
    off_design: bool
    softness: Callable[[], Expr]


def checked_name(name: Any, what: str) -> str:
    if not isinstance(name, str) or not is_printable(name) or not "".join(filter(str.isprintable, name)).strip():
        raise SpecificationError(f"The name of a {what} is {name!r}. Give a line of text first, such as 'turbine'.")
    return name


class Unit:
    """Subclass this: declare ports and quantities, and yield named equations.

    The class may also declare its `Role` in a plant, and its `DiagramSymbol`.
    Create a unit with its name, then any of its quantities as keywords. `count` is for units with numbered ports.
    """

    count = 2

    def __init__(self, name: str, count: int | None = None, **specifications: Any) -> None:
        self.name = checked_name(name, "unit")
        if count is not None:
            if not any(isinstance(kind, Several) for kind in declared(type(self), Connector).values()):
                raise SpecificationError(f"{self!r} takes only keywords after its name, not {count!r}.")
            self.count = chosen(range(1, MOST_PORTS + 1), count, f"The number of ports of {name}")
        self._specs: dict[str, Spec] = {}
        self._options: dict[str, Any] = {}
        self._binding: Binding | None = None
        self._make_ports()
        self.set(**specifications)
        _require_what_its_role_needs(self)

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.name!r})"

    # What a unit's author writes.

    def equations(self) -> Equations:
        """Yield (name, left == right). They hold at design and off-design alike."""
        return iter(())

    def checks(self) -> Checks:
        """Yield a `Check` for each condition that a real unit needs."""
        return iter(())

    def guesses(self) -> Guesses:
        """Yield relations that hold roughly, for a cold start. Most units need none."""
        return iter(())

    def accounts(self) -> Mapping[str, Expr]:
        """This unit's part in the plant's summary, in kW: "fuel", "heat", "power", "own_use" or "loss_firing".

        "water" is fresh water made, in m³/h, and "unmixing" the entropy of mixing that a solute gains, in kW/K.

        "heat_input" counts as fuel in a plant that burns none, and "heat_output" as heat in one that has no consumer.
        """
        return {}

    def load(self, quantity: str) -> Expr:
        """What a `Curve` for this quantity follows, relative to design: by default, the flow at the first inlet."""
        ports = [port for port in self._ports.values() if not port.is_shaft]
        named = [port for port in ports if port.kind.side and port.kind.side in quantity.split("_")]
        return (named or ports)[0].m

    def relative(self, label: str, value: Expr) -> Expr:
        """A value over what it was at the design point. `label` tells it from the unit's other such values."""
        return self._bound.relative(label, value)

    def given(self, name: str) -> bool:
        """Whether a quantity is given in the solve at hand."""
        if name not in self._bound.values:
            raise UnknownNameError(f"{self!r} has no quantity '{name}'. {suggestion(name, self._bound.values)}")
        return name in self._bound.given

    def variables(self) -> Mapping[str, Variable]:
        """The unit's quantities; override it where they depend on an option."""
        return declared(type(self), Variable)

    def defaults(self, given: Mapping[str, Spec]) -> Mapping[str, float]:
        """The values of what is not given. `given` also holds the specifications at the ports, as "inlet.T"."""
        return {name: variable.default for name, variable in self.variables().items() if variable.default is not None}

    # What a unit's user calls.

    def set(self, **specifications: Any) -> None:
        """Give quantities or options. None frees a quantity, even one with a default."""
        options = declared(type(self), Option)
        changed = self._copy()
        for name, value in specifications.items():
            if name in options:
                changed._options[name] = chosen(options[name].choices, value, f"{self.name}.{name}")
        variables = changed.variables()
        for name, value in specifications.items():
            if name in variables:
                changed._specs[name] = checked_spec(variables[name], value, f"{self.name}.{name}")
            elif name not in options:
                public = [known for known in (*variables, *options) if not known.startswith("_")]
                on_stream = (
                    " Give a stream's state and fluid in connect()." if re.fullmatch("[mpThsxv]|fluid", name) else ""
                )
                raise UnknownNameError(f"{self!r} has no quantity '{name}'. {suggestion(name, public)}{on_stream}")
        self._specs, self._options = changed._specs, changed._options

    # Other packages reach these through `inside`.

    def _make_ports(self) -> None:
        kinds = declared(type(self), Connector).values()
        self._ports = {name: Port(self, name, kind) for kind in kinds for name in kind._port_names(self.count)}

    def _copy(self, name: str | None = None) -> Self:
        other = copy.copy(self)
        other.name, other._specs, other._options = name or self.name, dict(self._specs), dict(self._options)
        other._make_ports()
        return other

    @property
    def _bound(self) -> Binding:
        if self._binding is None:
            raise SpecificationError(f"{self!r} has symbolic values only while a plant is solved.")
        return self._binding

    def _value(self, name: str) -> Any:
        return self._specs.get(name) if self._binding is None else self._binding.values[name]

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any:
            if name.startswith("_") or name == "name":
                raise AttributeError(name)
            if hasattr(type(self), name):  # a property failed; let it tell why
                return object.__getattribute__(self, name)
            known = [*declared(type(self), Connector), *(n for n in self.variables() if not n.startswith("_"))]
            raise UnknownNameError(f"{self!r} has no port or quantity '{name}'. {suggestion(name, known)}")

        def __setattr__(self, name: str, value: Any) -> None:
            """A misspelt quantity is refused. Only a user's own class may have attributes that we do not know."""
            kind = type(self)
            if name.startswith("_") or name == "name" or hasattr(kind, name) or not _is_ours(kind):
                object.__setattr__(self, name, value)
            else:
                self.set(**{name: value})


def _is_ours(unit_type: type) -> bool:
    return unit_type.__module__.startswith(__name__.removesuffix("parts.unit"))


@_cached
def declared(unit_type: Any, kind: Any) -> dict[str, Any]:
    """A class's ports, quantities or options, with those of its bases first."""
    attributes = {name: value for base in reversed(unit_type.__mro__) for name, value in vars(base).items()}
    return {name: value for name, value in attributes.items() if isinstance(value, kind)}


@_cached
def nearest(unit_type: Any, kind: Any) -> Any:
    """A class's role, symbol or example: its own, or else that of its nearest base, or None.

    They are known by their type, so a user's class may use the names `role` and `symbol` for anything else.
    """
    return next((value for base in unit_type.__mro__ for value in vars(base).values() if isinstance(value, kind)), None)


def _require_what_its_role_needs(unit: Unit) -> None:
    for role in nearest(type(unit), Role) or ():
        if lacking := [name for name in NEEDS.get(role, ()) if name not in (*unit._ports, *unit.variables())]:
            raise SpecificationError(
                f"{unit!r} has the role {role.name}, which needs {', '.join(lacking)}. Declare that, or drop the role."
            )
