"""A plant's shape, frozen: its units and streams, the fluid in each stream, and the name of every quantity."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import Any

from networkx.utils import UnionFind

from ...core.errors import SpecificationError, UnknownNameError, suggestion
from ...core.wording import setting, worded
from ...properties import Fluid, Gas
from ...properties.inside import family_of, identity_of
from ...units import Unit
from ...units.parts.inside import choices_of, copy_of, own_attributes, plays, ports_of
from ...units.parts.ports import Shaft
from ...units.parts.quantities import Variable
from ...units.parts.roles import Role
from ...units.parts.stream import stream_variables
from ..building.blueprint import Blueprint
from ..building.connection import Connection, Endpoint
from ..building.controls import BOUNDS
from ..building.names import SUMMARY, unknown_owner
from .delivery import delivering, usefulness


def _shape(units: Mapping[str, Unit], connections: Mapping[str, Connection]) -> Hashable:
    """Equal for two states of a plant that differ at most in their specifications."""
    return (
        [
            (name, type(unit), unit.count, dict(choices_of(unit)), _comparable_attributes(unit))
            for name, unit in units.items()
        ],
        [(c.name, c.source, c.target, c.fluid and (c.fluid.name, identity_of(c.fluid))) for c in connections.values()],
    )  # type: ignore[return-value]


def _comparable_attributes(unit: Unit) -> list[Any]:
    """What a user's subclass keeps on itself. Any object that might have changed in place never compares equal."""
    kept = own_attributes(unit).values()
    return [value if isinstance(value, str | int | float | None) else object() for value in kept]


class Layout:
    def __init__(
        self, name: str, units: Mapping[str, Unit], connections: Mapping[str, Connection], limits: Iterable[str] = ()
    ) -> None:
        """`limits` are the names of the controls, in any mode."""
        if not units:
            way_out = worded("Add some with plant.add(...)", file="Add a [units] table")
            raise SpecificationError(f"The plant '{name}' has no units. {way_out}.")
        self.name = name
        self.units = {name: copy_of(unit) for name, unit in units.items()}
        self.streams = {name: c for name, c in connections.items() if not c.is_shaft}
        self.at = {end: c for c in connections.values() for end in (c.source, c.target)}
        self._require_connected()

        self.fluids: dict[str, Fluid] = {}
        """For each stream. Its composition holds numbers, which are given only on the streams in `naming`."""
        self.holders: dict[str, str] = {}
        """For each stream, the one under whose name its composition is kept."""
        self.naming: set[str] = set()
        self.circuits: dict[str, str] = {}
        """For each stream, the first of those that carry the same fluid."""
        self._assign_fluids()
        self.guessed_useful, self.guessed_useless = self._settle_useful()

        self.variables: dict[str, Variable] = dict(SUMMARY)
        for unit in self.units.values():
            self.variables |= {f"{unit.name}.{quantity}": variable for quantity, variable in unit.variables().items()}
        self._aliases: dict[str, str] = {}
        for stream in self.streams:
            for quantity, variable in stream_variables(self.fluids[stream]).items():
                full = f"{stream}.{quantity}"
                if full in self.variables:
                    raise SpecificationError(f"'{full}' could mean the unit or the stream '{stream}'. Rename one.")
                if quantity in self.fluids[stream].composition and self.holders[stream] != stream:
                    self._aliases[full] = f"{self.holders[stream]}.{quantity}"
                else:
                    self.variables[full] = variable
        self._stream_at = {str(end): c.name for end, c in self.at.items() if not c.is_shaft}
        self.limits: dict[str, str] = {}
        """For each control, the quantity that it limits."""
        for limit in limits:
            quantity, _, bound = limit.rpartition(".")
            quantity = self.resolved_in(quantity, f"the control {limit}")
            self.limits[f"{quantity}.{bound}"], of = quantity, self.variables[quantity]
            self.variables[f"{quantity}.{bound}"] = Variable(f"limit of {quantity}", of.unit, low=of.low, high=of.high)
            self.variables[f"{quantity}._{bound}"] = Variable("demand of a control")
        self.models: dict[Hashable, Any] = {}
        """What has been compiled for this layout, by setup."""

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "models": {}}

    def resolve(self, name: str) -> str:
        """The canonical name of a quantity. A stream may also be named by a port at either end."""
        if name in self.variables:
            return name
        owner, _, quantity = str(name).rpartition(".")
        if quantity in BOUNDS and owner not in self.units:
            if (limit := f"{self.resolve(owner)}.{quantity}") in self.limits:
                return limit
            raise UnknownNameError(f"There is no control '{name}'. {suggestion(limit, self.limits)}")
        full = name if owner in self.streams else f"{self._stream_at.get(owner, owner)}.{quantity}"
        full = self._aliases.get(full, full)
        if full in self.variables:
            return full
        owner = self._stream_at.get(owner, owner)
        if owner in self.units or owner in self.streams:
            own = [known.rpartition(".") for known in (*self.variables, *self._aliases)]
            valid = [quantity for whose, _, quantity in own if whose == owner and not quantity.startswith("_")]
            raise UnknownNameError(
                f"'{owner}' has no quantity '{quantity}' (in '{name}'). {suggestion(quantity, valid)}"
            )
        raise UnknownNameError(unknown_owner(str(name), [*self.units, *self.streams]))

    def resolved_in(self, name: str, where: str) -> str:
        try:
            return self.resolve(name)
        except UnknownNameError as error:
            raise UnknownNameError(f"In {where}: {error}") from None

    def sides(self, unit: str) -> list[tuple[list[str], list[str]]]:
        """For each side of a unit, the streams that enter and those that leave."""
        sides: dict[str, tuple[list[str], list[str]]] = defaultdict(lambda: ([], []))
        for port in ports_of(self.units[unit]).values():
            if not port.is_shaft:
                sides[port.side][port.is_outlet].append(self.at[Endpoint(unit, port.name)].name)
        return list(sides.values())

    def comes_from_a_turbine(self, stream: str) -> bool:
        """Whether only pipework lies between it and a turbine's exhaust."""
        ahead, seen = [stream], {stream}
        while ahead:
            name = ahead.pop()
            unit = self.units[self.streams[name].source.unit]
            if plays(unit, Role.TURBINE):
                return True
            if "heat" not in unit.variables() and not plays(unit, Role.DRUM | Role.PUMP | Role.COMPRESSOR):
                before = {inlet for inlets, outlets in self.sides(unit.name) if name in outlets for inlet in inlets}
                ahead += before - seen
                seen |= before
        return False

    def _require_connected(self) -> None:
        ports = [
            port for unit in self.units.values() for port in ports_of(unit).values() if not isinstance(port.kind, Shaft)
        ]
        if open_ports := [port for port in ports if Endpoint(port.unit.name, port.name) not in self.at]:
            raise SpecificationError(
                f"{', '.join(map(str, open_ports[:20]))} {'is' if len(open_ports) == 1 else 'are'} not connected. "
                + (
                    "Connect a machine's shaft to each shaft of a generator."
                    if all(port.is_shaft for port in open_ports)
                    else "Connect every port; a stream that enters or leaves the plant needs a Source or a Sink."
                )
            )

    def _assign_fluids(self) -> None:
        """A circuit is the streams that carry one fluid; within it, a run of streams shares one composition."""
        circuits, runs = UnionFind(self.streams), UnionFind(self.streams)
        made: dict[str, Fluid] = {}
        for unit in self.units.values():
            sides = defaultdict(list)
            for port in ports_of(unit).values():
                if not port.is_shaft:
                    stream = self.at[Endpoint(unit.name, port.name)].name
                    sides[port.side].append((stream, port.kind))
                    if port.kind.makes:
                        made[stream] = port.kind.makes
            for members in sides.values():
                circuits.union(*(stream for stream, _ in members))
                runs.union(*(stream for stream, kind in members if not kind.own_composition))
        named = {name: stream.fluid for name, stream in self.streams.items() if stream.fluid}
        known = {**made, **named}
        of_circuit: dict[str, Fluid] = {}
        for circuit in map(sorted, circuits.to_sets()):
            sources = [(s, f) for s in circuit for f in (made.get(s), named.get(s)) if f]
            if not sources:
                raise SpecificationError(
                    f"No fluid is named for {_listed(circuit)}. "
                    f"Give one of them a fluid, as in {setting('fluid', 'Water')}."
                )
            _require_alike(sources, family_of)
            self.circuits |= dict.fromkeys(circuit, circuit[0])
            of_circuit |= dict.fromkeys(circuit, max(sources, key=lambda pair: pair[0] in made)[1])
        for run in map(sorted, runs.to_sets()):
            _require_alike([(stream, named[stream]) for stream in run if stream in named], identity_of)
            holder = min(run, key=lambda stream: (stream not in named, stream not in made))
            self.holders |= dict.fromkeys(run, holder)
            self.fluids |= dict.fromkeys(run, known.get(holder, of_circuit[holder]))
            self.naming |= {holder} & named.keys()
        self._require_accepted()

    def _settle_useful(self) -> tuple[set[str], set[str]]:
        """Turn each useful="auto" into True or False, and name those that became the one and the other."""
        at_ports = {end: self.circuits[c.name] for end, c in self.at.items() if not c.is_shaft}
        of_gas = {circuit for stream, circuit in self.circuits.items() if isinstance(self.fluids[stream], Gas)}
        chosen = delivering(self.units, at_ports, of_gas)
        guessed = {name for name, unit in self.units.items() if usefulness(unit) == "auto"}
        for name in guessed:
            self.units[name].set(useful=name in chosen)
        return chosen, guessed - chosen

    def _require_accepted(self) -> None:
        for end, connection in self.at.items():
            takes = ports_of(self.units[end.unit])[end.port].kind.takes
            if not connection.is_shaft and not isinstance(found := self.fluids[connection.name], takes):
                examples = {
                    "Fuel": "wood(...) or 'Natural gas'",
                    "GasFuel": "'Natural gas'",
                    "Gas": "air or flue gas; for another fluid, use a HeatExchanger",
                    "SolidFuel": "wood(...)",
                }
                raise SpecificationError(
                    f"{end} takes a {takes.__name__}, and '{connection.name}' carries {found.name}. "
                    f"Give it {examples.get(takes.__name__, 'one')}."
                )


def layout_of(plant: Blueprint) -> Layout:
    """The plant keeps it, with its models, for as long as only the specifications change."""
    limits = sorted({*plant._controls, *(name for mode in plant._modes.values() for name in mode.controls)})
    shape = plant.name, _shape(plant._units, plant._connections), limits
    if plant._last_layout is None or plant._last_layout[0] != shape:
        plant._last_layout = shape, Layout(plant.name, plant._units, plant._connections, limits)
    layout: Layout = plant._last_layout[1]
    return layout


def _require_alike(sources: list[tuple[str, Fluid]], aspect: Callable[[Fluid], Hashable]) -> None:
    for stream, other in sources[1:]:
        if aspect(other) != aspect(sources[0][1]):
            raise SpecificationError(
                f"'{sources[0][0]}' carries {sources[0][1].name} and '{stream}' carries {other.name}, but the same "
                "fluid flows through both. Name one fluid for the circuit, or check the connections between them."
            )


def _listed(streams: list[str]) -> str:
    return ", ".join(f"'{stream}'" for stream in streams[:8]) + (" and others" if len(streams) > 8 else "")
