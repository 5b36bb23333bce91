"""Units joined by streams, with what is given about them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, TypeVar

import networkx as nx

from ...core.errors import SpecificationError, UnknownNameError, suggestion
from ...units import Unit
from ...units.parts.curve import Curve
from ...units.parts.inside import copy_of, ports_of, specifications_of
from ...units.parts.ports import Port, Ports
from ...units.parts.quantities import Spec, Variable, checked_spec
from ...units.parts.unit import checked_name
from .connection import Connection, Endpoint, any_stream_variables
from .controls import BOUNDS, Control, OperatingMode, checked_limit
from .formulas import Formula
from .load_curve import LoadCurve
from .names import SUMMARY, unknown_owner
from .operating import Operating

U = TypeVar("U", bound=Unit)

MOST_UNITS = 5_000  # about a minute to trace, and 4 GB


class Blueprint:
    """The half of a `Flowsheet` that is built and changed. It solves nothing."""

    def __init__(self, name: str = "Plant") -> None:
        self.name = checked_name(name, "plant")
        self.load_curve: LoadCurve | None = None
        self.operating = Operating()
        self.positions: dict[str, tuple[float, float]] = {}
        """Units that the diagram keeps in place: a column from the left, and a row from the top."""
        self._units: dict[str, Unit] = {}
        self._connections: dict[str, Connection] = {}
        self._taken: dict[Endpoint, str] = {}  # the connection at each port
        self._figures: dict[str, Spec] = {}  # of the summary, and the limits of the controls
        self._controls: dict[str, Control] = {}
        self._requirements: dict[str, Formula] = {}
        self._modes: dict[str, OperatingMode] = {}
        self._ratings: dict[str, Mapping[str, Any]] = {}
        self._last_layout: Any = None  # the shape that was solved last, and its layout with the models

    def __repr__(self) -> str:
        return f"<Flowsheet {self.name!r}: {len(self._units)} units, {len(self._connections)} connections>"

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_last_layout": None}

    def __getitem__(self, name: str) -> Any:
        """The unit of that name."""
        if name not in self._units:
            raise UnknownNameError(f"There is no unit '{name}'. {suggestion(str(name), self._units)}")
        return self._units[name]

    def __contains__(self, name: str) -> bool:
        """Whether the plant has a unit or a stream of that name."""
        return name in self._units or name in self._connections

    @property
    def graph(self) -> nx.MultiDiGraph:
        """A fresh graph: units are its nodes, by name; streams and shafts are its edges, keyed by name."""
        graph = nx.MultiDiGraph(name=self.name)
        graph.add_nodes_from((name, {"unit": unit}) for name, unit in self._units.items())
        for name, c in self._connections.items():
            kind = "shaft" if c.is_shaft else "stream"
            graph.add_edge(
                c.source.unit, c.target.unit, name, kind=kind, source_port=c.source.port, target_port=c.target.port
            )
        return graph

    # Building.

    def add(self, unit: U) -> U:
        if not isinstance(unit, Unit):
            raise SpecificationError(f"add() takes a unit, such as Pump('pump'), not {unit!r}.")
        if unit.name in self._units:
            raise SpecificationError(f"The plant already has a unit named '{unit.name}'. Choose another name.")
        if len(self._units) >= MOST_UNITS:
            raise SpecificationError(f"A plant may have {MOST_UNITS:,} units. Split it into several plants.")
        self._units[unit.name] = unit
        return unit

    def connect(self, source: Port | str, target: Port | str, name: str | None = None, **specifications: Any) -> None:
        """Join an outlet to an inlet, each a port or its name. Keywords give the stream's `fluid` and quantities.

        A stream without a name takes that of its source, such as "turbine.outlet".
        """
        start, end = self._port(source), self._port(target)
        if start.is_shaft and end.is_shaft and end.is_outlet:
            raise SpecificationError(
                f"Cannot connect {start} to {end}. Connect both to the shafts of one Generator; "
                "give it eta=1 and power=0 if one machine only drives the other."
            )
        if not start.is_outlet or end.is_outlet:
            raise SpecificationError(f"Cannot connect {start} to {end}. Name an outlet first, then an inlet.")
        if start.is_shaft != end.is_shaft:
            raise SpecificationError(f"Cannot connect {start} to {end}. A shaft connects only to a generator's shaft.")
        ends = [Endpoint(port.unit.name, port.name) for port in (start, end)]
        for taken in ends:
            if taken in self._taken:
                way_out = (
                    "A generator has one shaft for each machine: raise its count, and use shafts[1]."
                    if start.is_shaft
                    else "To branch, use a Splitter or a Mixer."
                )
                raise SpecificationError(f"{taken} is already connected, by '{self._taken[taken]}'. {way_out}")
        name = str(start) if name is None else checked_name(name, "stream")
        if name in self._connections:
            raise SpecificationError(f"The plant already has a stream named '{name}'. Choose another name.")
        self._store(Connection(name, ends[0], ends[1], start.is_shaft).changed(specifications))

    def _store(self, connection: Connection) -> None:
        self._connections[connection.name] = connection
        self._taken |= dict.fromkeys((connection.source, connection.target), connection.name)

    def _port(self, port: Port | str) -> Port:
        if isinstance(port, str):
            unit, _, name = port.rpartition(".")
            if unit not in self._units:
                raise UnknownNameError(
                    f"There is no unit '{unit or port}' (in '{port}'). {suggestion(unit or port, self._units)}"
                )
            ports = ports_of(self._units[unit])
            found = ports.get(name) or ports.get(f"{name}s[0]" if self._units[unit].count == 1 else "")
            if found is None:
                raise UnknownNameError(f"'{unit}' has no port '{name}'. {suggestion(name, ports)}")
            return found
        if not isinstance(port, Port):
            own = ports_of(port).values() if isinstance(port, Unit) else ()
            example = f"{port}[0]" if isinstance(port, Ports) else next(iter(own), "pump.outlet")
            raise SpecificationError(f"connect() takes ports, such as {example}, not {port!r}.")
        if self._units.get(port.unit.name) is not port.unit:
            raise SpecificationError(
                f"{port.unit!r} is not in this plant. Add it with plant.add(...); in a copy, use "
                f"plant['{port.unit.name}']."
            )
        return port

    # Varying.

    def set(self, specifications: Mapping[str, Any]) -> None:
        """Give quantities, options or fluids by name; None frees a quantity. If one is refused, none is changed."""
        if not isinstance(specifications, Mapping):
            raise SpecificationError(f"set() takes a mapping, such as {{'live.p': 8}}, not {specifications!r}.")
        own: dict[str, Spec] = {}
        of_units: dict[str, dict[str, Any]] = {}
        streams: dict[str, Connection] = {}
        named: dict[tuple[str | None, str], str] = {}
        for name, value in specifications.items():
            owner, quantity = self._owner(name)
            if (first := named.setdefault((None if owner is None else owner.name, quantity), name)) != name:
                raise SpecificationError(f"{first} and {name} are the same quantity. Set it once.")
            if owner is None:
                check = checked_spec if name in SUMMARY else checked_limit
                own[quantity] = check(self._quantity(name)[1], value, name)
            elif isinstance(owner, Unit):
                of_units.setdefault(owner.name, {})[quantity] = value
            else:
                streams[owner.name] = streams.get(owner.name, owner).changed({quantity: value})
        for unit, changes in of_units.items():
            copy_of(self._units[unit]).set(**changes)
        for unit, changes in of_units.items():
            self._units[unit].set(**changes)
        self._figures |= own
        self._connections |= streams

    def given(self, name: str) -> Spec:
        """What was given for a quantity, in plant units; None if nothing was."""
        owner, quantity = self._owner(name)
        return (
            self._figures if owner is None else specifications_of(owner) if isinstance(owner, Unit) else owner.specs
        ).get(quantity)

    def _owner(self, name: str) -> tuple[Unit | Connection | None, str]:
        """The unit or stream that a name refers to, None for the plant itself, and the quantity."""
        if name in SUMMARY:
            return None, name
        owner, _, quantity = str(name).rpartition(".")
        if quantity in BOUNDS and owner not in self._units:
            control = f"{self._quantity(owner)[0]}.{quantity}"
            if control not in self._controls:
                raise UnknownNameError(f"There is no control '{name}'. {suggestion(control, self._controls)}")
            return None, control
        stream = self._find_connection(owner)
        if owner in self._units and (stream is None or hasattr(type(self._units[owner]), quantity)):
            return self._units[owner], quantity
        unit, _, port = owner.rpartition(".")
        if stream is None and unit in self._units and port in ports_of(self._units[unit]):
            raise SpecificationError(f"{owner} is not connected, so there is no stream for '{name}'. Connect it first.")
        if stream is None:
            raise UnknownNameError(unknown_owner(str(name), [*self._units, *self._connections]))
        return stream, quantity

    def _quantity(self, name: str) -> tuple[str, Variable]:
        """A quantity's own name, whichever port it was named by, and its declaration."""
        owner, _, quantity = str(name).rpartition(".")
        if quantity in BOUNDS and owner not in self._units:
            own, variable = self._quantity(owner)
            return f"{own}.{quantity}", variable
        holder, quantity = self._owner(name)
        if holder is None:
            return quantity, SUMMARY[quantity]
        variables = holder.variables() if isinstance(holder, Unit) else any_stream_variables()
        if quantity not in variables or quantity.startswith("_"):
            valid = [known for known in variables if not known.startswith("_")]
            raise UnknownNameError(f"'{holder.name}' has no quantity '{quantity}'. {suggestion(quantity, valid)}")
        return f"{holder.name}.{quantity}", variables[quantity]

    def include(self, group: Blueprint, prefix: str = "") -> None:
        """Copy in the units and streams of another flowsheet, their names prefixed. Its open ports stay open."""
        if not isinstance(group, Blueprint):
            raise SpecificationError(
                f"include() takes a Flowsheet, not {group!r}. For a published plant, use case(name)."
            )
        for old, present, what in (
            (group._units, self._units, "unit"),
            (group._connections, self._connections, "stream"),
        ):
            for name in old:
                if prefix + name in present:
                    raise SpecificationError(
                        f"The plant already has a {what} named '{prefix}{name}'. Give another prefix."
                    )
        for unit in list(group._units.values()):
            self.add(copy_of(unit, prefix + unit.name, group._prefixed(specifications_of(unit), prefix)))
        for c in list(group._connections.values()):
            source, target = (Endpoint(prefix + end.unit, end.port) for end in (c.source, c.target))
            self._store(
                replace(c, name=prefix + c.name, source=source, target=target, specs=group._prefixed(c.specs, prefix))
            )
        self._include_operation(group, prefix)

    def _include_operation(self, group: Blueprint, prefix: str) -> None:
        """Its controls, requirements and ratings. Its modes speak of a whole plant, and stay behind."""

        def new_name(name: str) -> str:
            return name if name in SUMMARY else prefix + name

        limits = group._prefixed(group._figures, prefix)
        for name, control in group._controls.items():
            copied = control.renamed(new_name)
            self._controls[copied.name], self._figures[copied.name] = copied, limits[name]
        for name, formula in group._requirements.items():
            copy = formula.renamed(new_name) if prefix else formula
            self._requirements[copy.text if name == formula.text else prefix + name] = copy
        self._ratings |= {prefix + name: rating for name, rating in group._ratings.items()}

    def _prefixed(self, specs: Mapping[str, Spec], prefix: str) -> dict[str, Spec]:
        """A curve that follows a quantity of this flowsheet keeps following it under its new name."""
        renamed = dict(specs)
        for quantity, spec in specs.items():
            if (
                prefix
                and isinstance(spec, Curve)
                and spec.over
                and any(spec.over.startswith(f"{name}.") for name in (*self._units, *self._connections))
            ):
                renamed[quantity] = Curve(
                    spec.points, polynomial=spec.polynomial, over=prefix + spec.over, relative=spec.relative
                )
        return renamed

    def remove(self, unit: str) -> None:
        """Take out a unit and the streams at it. The ports at their other ends are then open.

        The name of a control or a requirement takes that out instead.
        """
        if unit not in self._units and (unit in self._controls or unit in self._requirements):
            for table in (self._controls, self._requirements, self._figures):
                table.pop(unit, None)
            return
        for port in ports_of(self[unit]):
            if name := self._taken.get(Endpoint(unit, port)):
                self.disconnect(name)
        del self._units[unit]
        self.positions.pop(unit, None)
        self._ratings.pop(unit, None)

    def disconnect(self, stream: str) -> None:
        """Take out a stream, by its name or that of a port at either end, with what is given on it."""
        connection = self._connections.pop(self._connection(stream).name)
        del self._taken[connection.source], self._taken[connection.target]

    def insert(
        self, stream: str, inlet: Port | str, outlet: Port | str, name: str | None = None, **specifications: Any
    ) -> None:
        """Lead a stream through a unit. The stream keeps its name and specifications downstream of the unit.

        `name` and the keywords are for the new stream, from the old source to `inlet`.
        """
        old, before = self._connection(stream), (dict(self._connections), dict(self._taken))
        try:
            self.disconnect(old.name)
            automatic = old.name == str(old.source)
            self.connect(outlet, str(old.target), None if automatic else old.name, fluid=old.fluid, **old.specs)
            self.connect(str(old.source), inlet, name, **specifications)
        except SpecificationError:
            self._connections, self._taken = before
            raise

    def _find_connection(self, name: str) -> Connection | None:
        unit, _, port = str(name).rpartition(".")
        return self._connections.get(name) or self._connections.get(self._taken.get(Endpoint(unit, port), ""))

    def _connection(self, name: str) -> Connection:
        found = self._find_connection(name)
        if found is None:
            raise UnknownNameError(f"There is no stream '{name}'. {suggestion(str(name), self._connections)}")
        return found
