"""Where streams and shafts meet a unit."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, Literal

from ...core.errors import SpecificationError, UnknownNameError, suggestion
from ...properties.base import Fluid
from ...solver.expressions.expression import Expr


class Port:
    """One port of one unit. Inside `equations` it has the symbolic state of its stream, or the power of its shaft."""

    unit: Any
    name: str
    kind: Connector
    _state: Any
    m: Expr
    p: Expr
    h: Expr
    T: Expr
    s: Expr
    v: Expr
    x: Expr
    fluid: Any
    power: Expr
    on_saturation: bool
    """Whether the stream's x, superheat or subcooling is given, so that its temperature follows its pressure."""

    def __init__(self, unit: Any, name: str, kind: Connector) -> None:
        vars(self).update(unit=unit, name=name, kind=kind, _state=None)

    def __repr__(self) -> str:
        return f"{self.unit.name}.{self.name}"

    @property
    def side(self) -> str:
        return f"{self.kind.side}{self.name[self.name.index('[') :] if self.kind._separate else ''}"

    @property
    def is_shaft(self) -> bool:
        return self.kind._is_shaft

    @property
    def is_outlet(self) -> bool:
        """A machine's shaft is one too, whether it gives power or takes it."""
        return self.kind._outward

    @property
    def is_interchangeable(self) -> bool:
        """One of the numbered ports of a header, which may be drawn in any order."""
        return isinstance(self.kind, Several) and not (self.kind._separate or self.is_shaft)

    @property
    def stream(self) -> Any:
        """Inside `equations`, the `StreamState` at this port."""
        return self._state

    def attach(self, state: Any) -> None:
        self._state = state

    @property
    def connected(self) -> bool:
        return self._state is not None

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any:
            if name.startswith("_") or "_state" not in vars(self):
                raise AttributeError(name)
            if self._state is None:
                raise AttributeError(f"{self}.{name} is known only after a solve. Read solution['{self}.{name}'].")
            if not hasattr(type(self._state), name) and name not in vars(self._state):
                known = ["power"] if self.is_shaft else [*"mphTsvx", "fluid"]
                raise UnknownNameError(f"{self} has no '{name}'. {suggestion(name, known)}")
            return getattr(self._state, name)

        def __setattr__(self, name: str, value: Any) -> None:
            if not name.startswith("_"):
                raise SpecificationError(
                    f"{self}.{name} cannot be assigned. Give it in connect(), or use "
                    f"plant.set({{'{self}.{name}': ...}}). In equations(), write == for =."
                )
            vars(self)[name] = value


class Connector:
    """The declaration of a port.

    Ports of one `side` carry one fluid. By default `hot_in` and `hot_out` are of the side "hot", and so on, and all
    other ports share one side. With `own_composition`, the unit's equations relate this port's composition to the
    others'. `makes` is the fluid that the unit itself sends out, and `takes` the kind of fluid that it accepts.
    `phase` is the usual state here; it only guides the starting values.
    """

    _outward: bool
    _is_shaft = False
    _separate = False

    def __init__(
        self,
        *,
        side: str | None = None,
        own_composition: bool = False,
        makes: Fluid | None = None,
        takes: type[Fluid] = Fluid,
        phase: Literal["liquid", "vapour"] | None = None,
    ) -> None:
        self.side, self.own_composition, self.makes, self.takes, self.phase = side, own_composition, makes, takes, phase

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name
        if self.side is None:
            prefix = re.fullmatch(r"(.+)_(?:in|out|inlet|outlet)", name)
            self.side = prefix[1] if prefix else ""

    def _port_names(self, count: int) -> list[str]:
        return [self.name]


class _Single(Connector):
    def __get__(self, unit: Any, owner: type | None = None) -> Port:
        found: Any = self if unit is None else unit._ports[self.name]
        return found  # type: ignore[no-any-return,unused-ignore]


class Ports:
    """Numbered ports, from 0."""

    def __init__(self, label: str, ports: list[Port]) -> None:
        self._label, self._ports = label, ports

    def __repr__(self) -> str:
        return self._label

    def __len__(self) -> int:
        return len(self._ports)

    def __iter__(self) -> Iterator[Port]:
        return iter(self._ports)

    def __getitem__(self, index: int) -> Port:
        if not -len(self) <= index < len(self):
            raise SpecificationError(
                f"There is no {self._label}[{index}]; they run from 0 to {len(self) - 1}. "
                "For more, give the number after the unit's name."
            )
        return self._ports[index]


class Several(Connector):
    """As many ports as the number given after the unit's name. If `separate`, each number is a side of its own."""

    def __init__(self, *, separate: bool = False, **options: Any) -> None:
        super().__init__(**options)
        self._separate = separate

    def _port_names(self, count: int) -> list[str]:
        return [f"{self.name}[{i}]" for i in range(count)]

    def __get__(self, unit: Any, owner: type | None = None) -> Ports:
        if unit is None:
            return self  # type: ignore[return-value]
        return Ports(f"{unit.name}.{self.name}", [unit._ports[name] for name in self._port_names(unit.count)])


class Inlet(_Single):
    _outward = False


class Outlet(_Single):
    _outward = True


class Inlets(Several):
    _outward = False


class Outlets(Several):
    _outward = True


class Shaft(_Single):
    """Carries the unit's `power`, which it gives, or else takes. Left open, that counts as electricity."""

    _outward, _is_shaft = True, True

    def __init__(self, *, gives: bool) -> None:
        super().__init__()
        self.gives = gives


class Shafts(Several):
    """The driven ends of shafts."""

    _outward, _is_shaft = False, True
