"""What a unit is for, as far as the rest of a plant needs to know."""

from __future__ import annotations

from enum import Flag, auto


class Role(Flag):
    """Declare it in a unit's class, as `role = Role.COOLER`, and join several with |. A subclass inherits it.

    A source or a sink needs none: it is a unit with only outlets, or only inlets.
    """

    NONE = 0
    TURBINE = auto()
    """Expands a vapour or a gas. The diagram puts it at the top, in a row with the next stage."""
    COMPRESSOR = auto()
    """Drives a heat pump, so a plant that neither burns nor generates has a `cop`."""
    PUMP = auto()
    """Moves a liquid. It makes no cycle in a T-s chart, and reconciliation takes its efficiency as known."""
    FAN = auto()
    """The same for a gas."""
    BOILER = auto()
    """Burns a fuel to heat a stream, so a plant with a stack has an `eta_boiler`."""
    ENGINE = auto()
    """Heats a coolant, which is taken to be a network if its option `useful` is "auto"."""
    HEATER = auto()
    """Takes heat from outside the plant. The diagram starts from it, as from a boiler."""
    COLLECTOR = auto()
    """Its heat from outside is sunlight."""
    COOLER = auto()
    """Its `heat` leaves the plant."""
    CONSUMER = auto()
    """A year joins the heat network at its `inlet` and `outlet`."""
    EXCHANGER = auto()
    """Passes heat from its hot side to its cold side."""
    CONDENSER = auto()
    """An exchanger whose cold side is taken to be a network, if its option `useful` is "auto"."""
    EVAPORATOR = auto()
    """The diagram puts it below the drum."""
    DRUM = auto()
    """The diagram puts it above the boiler and the evaporators."""
    STACK = auto()
    """What leaves through it is flue gas, and lost."""
    MIXER = auto()
    """The state at its outlet follows from the ratio of its inflows."""
    SPLITTER = auto()
    """Between two turbine stages, it is drawn as an extraction."""


_SIDES = ("hot_in", "hot_out", "cold_in", "cold_out")
NEEDS = {
    Role.ENGINE: ("coolant_in", "coolant_out"),
    Role.COOLER: ("heat",),
    Role.CONSUMER: ("inlet", "outlet"),
    Role.EXCHANGER: _SIDES,
    Role.CONDENSER: _SIDES,
}
"""The ports and quantities by which others find their way in a unit of each role."""
