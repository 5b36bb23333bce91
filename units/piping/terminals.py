"""Where streams enter and leave a plant."""

from __future__ import annotations

from ...solver.expressions.checks import Checks
from ..parts.example import Example
from ..parts.ports import Inlet, Outlet
from ..parts.relations import free_of_mist
from ..parts.unit import Unit
from . import symbols


class Source(Unit):
    """Where a stream enters the plant."""

    symbol = symbols.SOURCE

    outlet = Outlet()

    def checks(self) -> Checks:
        yield from free_of_mist(self.outlet, "Give the stream a relative_humidity, or a lower moisture.")

    example = Example(outlet={"fluid": "Water", "m": 10, "p": 6, "T": 50}, part_load={"outlet.m": 5})


class Sink(Unit):
    """Where a stream leaves the plant."""

    symbol = symbols.SINK

    inlet = Inlet()

    example = Example(inlet={"fluid": "Water", "m": 10, "p": 6, "T": 50}, part_load={"inlet.m": 5})
