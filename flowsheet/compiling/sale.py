"""What a user is told about the guess of which heat is sold: the guess itself, and where it is doubtful."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from functools import reduce

from ...core.wording import setting
from ...properties import Fluid, Gas
from ...solver.expressions.checks import Check, verbatim
from ...solver.expressions.expression import Expr, maximum, wrap
from ...units import Unit
from ...units.parts.inside import heated_ports, plays, ports_of, stream_ports
from ...units.parts.ports import Port
from ...units.parts.roles import Role

_LUKEWARM = 32.0  # °C; floor heating takes 35
_COOLING_WATER = 45.0  # °C; a power plant's may be this warm


class Sale:
    """`useful` and `useless` name the units whose option was guessed. A plant with a consumer needs no guess."""

    def __init__(
        self,
        units: Mapping[str, Unit],
        circuits: Mapping[str, str],
        useful: Collection[str],
        useless: Collection[str],
        figures: Mapping[str, Expr],
    ) -> None:
        self._units, self._circuits = units, circuits
        self._generates = "power_gross" in figures and not figures["power_gross"].equals(0)
        has_consumer = any("heat" in dict(unit.accounts()) for unit in units.values())
        has_ratios = self._generates or "fuel" in figures or self._playing(Role.COMPRESSOR)
        self._counted = [] if has_consumer else sorted(useful)
        self._left_out = [] if has_consumer or not has_ratios else sorted(filter(self._gives_heat_away, useless))
        self.guessed = [*self._counted, *self._left_out]

    def _playing(self, roles: Role) -> list[Unit]:
        return [unit for unit in self._units.values() if plays(unit, roles)]

    def _circuit(self, port: Port) -> str:
        return self._circuits[port.stream.name]

    def _heated(self, name: str) -> Port:
        return ports_of(self._units[name])[heated_ports(self._units[name])[1]]

    def _gives_heat_away(self, name: str) -> bool:
        """Whether no unit of the plant makes use of the stream that this one heats."""
        heated = self._heated(name)
        return not any(
            self._circuit(port) == self._circuit(heated)
            and (port.kind.phase == "vapour" or port.name == "hot_in" or port.kind.takes is not Fluid)
            for unit in self._units.values()
            if not plays(unit, Role.FAN)
            for port in stream_ports(unit)
        )

    def notes(self, duties: Mapping[str, float]) -> list[str]:
        def listed(names: list[str]) -> str:
            return ", ".join(f"{name} ({duties[name]:.5g} kW)" if name in duties else name for name in names)

        guesses = [f"the heat of {listed(self._counted)} counts as sold"] if self._counted else []
        guesses += [f"the heat of {listed(self._left_out)} counts as waste"] if self._left_out else []
        way_out = f"To settle it, give {setting('useful', True)} or {setting('useful', False)}, or add a HeatConsumer."
        return [f"By a guess, {', and '.join(guesses)}. {way_out}"] if guesses else []

    def doubts(self) -> Iterator[tuple[str, Check]]:
        settle = f"Give it {setting('useful', False)} if that is waste heat, or {setting('useful', True)} if not."
        warmest = _COOLING_WATER if self._generates else _LUKEWARM
        for name in self._counted:
            heated = self._heated(name)
            # Of several heaters in a row, the last tells what the water is for.
            row = [port.T for port in map(self._heated, self._counted) if self._circuit(port) == self._circuit(heated)]
            T = reduce(maximum, row)
            message = f"its duty counts as delivered heat, though it warms its water to only {{T:.3g}} °C. {settle}"
            yield name, Check(T >= warmest, message, error=None, T=T)
            if coolers := self._beside(heated, Role.COOLER):
                message = f"its duty counts as delivered heat, though {coolers} rejects heat from that circuit. "
                yield name, Check(wrap(0) >= 1, message + settle, error=None)
            if heaters := self._beside(heated, Role.HEATER | Role.BOILER):
                message = f"its duty counts as delivered heat, but that of {heaters} in the same circuit does not. "
                yield name, Check(wrap(0) >= 1, message + "Add a HeatConsumer to count both.", error=None)
        for name in self._left_out:
            heated = self._heated(name)
            if not isinstance(heated.fluid, Gas):
                message = (
                    f"its duty does not count as delivered heat, though it heats a stream to {{T:.3g}} °C. {settle}"
                )
                yield name, Check(heated.T <= warmest, message, error=None, T=heated.T)

    def _beside(self, heated: Port, roles: Role) -> str:
        """The units with one of these roles in the same circuit, for a message."""
        circuit = self._circuit(heated)
        names = [unit.name for unit in self._playing(roles) if circuit in map(self._circuit, stream_ports(unit))]
        return verbatim(", ".join(names))
