"""What the other packages read of a unit, and how they make the copies that are traced.

These are functions, because any member of `Unit` could collide with a name in a user's class.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, TypeVar

from .ports import Port, Several
from .quantities import Option, Spec
from .roles import Role
from .unit import Binding, Unit, declared, nearest

U = TypeVar("U", bound=Unit)


def ports_of(unit: Unit) -> Mapping[str, Port]:
    return unit._ports


def stream_ports(unit: Unit) -> list[Port]:
    return [port for port in unit._ports.values() if not port.is_shaft]


def specifications_of(unit: Unit) -> Mapping[str, Spec]:
    """The quantities that were given."""
    return unit._specs


def choices_of(unit: Unit) -> Mapping[str, Any]:
    """The options that were given."""
    return unit._options


def options_of(kind: type[Unit]) -> Mapping[str, Option]:
    return declared(kind, Option)


def has_numbered_ports(kind: type[Unit]) -> bool:
    return bool(declared(kind, Several))


def own_attributes(unit: Unit) -> dict[str, Any]:
    """Its name, and what a user's subclass keeps on itself."""
    return {
        name: value for name, value in vars(unit).items() if name not in ("_specs", "_options", "_ports", "_binding")
    }


def plays(unit: Unit, roles: Role) -> bool:
    """Whether a unit has any of these roles."""
    return bool((nearest(type(unit), Role) or Role.NONE) & roles)


def heated_ports(unit: Unit) -> tuple[str, str]:
    """The inlet and the outlet of the stream that an exchanger or an engine heats."""
    return ("coolant_in", "coolant_out") if plays(unit, Role.ENGINE) else ("cold_in", "cold_out")


def is_source(unit: Unit) -> bool:
    return {port.is_outlet for port in stream_ports(unit)} == {True}


def is_sink(unit: Unit) -> bool:
    return {port.is_outlet for port in stream_ports(unit)} == {False}


def copy_of(unit: U, name: str | None = None, specifications: Mapping[str, Spec] | None = None) -> U:
    other = unit._copy(name)
    if specifications is not None:
        other._specs = dict(specifications)
    return other


def bound(unit: U, binding: Binding) -> U:
    """A copy whose quantities are symbolic."""
    other = unit._copy()
    other._binding = binding
    return other


def binding_of(unit: Unit) -> Binding:
    return unit._bound


def softness(unit: Unit) -> Any:
    """Inside `equations`: zero in every result. On the way to one, the solver may raise it to give a switch a slope."""
    return unit._bound.softness()


def value_of(unit: Unit, quantity: str) -> Any:
    """Inside `equations`, the symbolic value of any quantity, such as "fractions[0]"."""
    return unit._value(quantity)
