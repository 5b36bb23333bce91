"""The guesses behind a cold start, from the most trusted to the least.

Pressures and temperatures are guessed before flows: once they are plausible, the balances are linear in the flows.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

from ...properties.inside import typical_state
from ...solver.expressions.expression import Equation, between, minimum, sqrt, wrap
from ...solver.structure.starts import Guess
from ...units.parts.inside import (
    plays,
    stream_ports,
    value_of,
)
from ...units.parts.roles import Role
from ...units.parts.unit import Rough
from .trace import Trace

_PHASE, _UNIT, _ROUGH, _PRESSURE, _UNCHANGED, _TEMPERATURE, _FLOW = range(7)


def guesses(trace: Trace) -> list[Guess]:
    return [Guess(rank, equation.residual) for rank, equation in _ranked(trace)]


def _ranked(trace: Trace) -> Iterator[tuple[int, Equation]]:
    for control in trace.setup.controls:  # at rest, to begin with
        yield _PHASE, trace.expression(control.demand) == between(-1.2, 0.8)
    yield from ((_UNIT, guess) for guess in _before_turbines_of_known_size(trace))
    # A phase guessed for a mixer's outlet would set the ratio of its flows, and may put that far off.
    mixed = {
        port.stream.name
        for unit in trace.units.values()
        if plays(unit, Role.MIXER)
        for port in stream_ports(unit)
        if port.is_outlet
    }
    for unit in trace.units.values():
        for guess in unit.guesses():
            yield _ROUGH if isinstance(guess, Rough) else _UNIT, guess
        ports = stream_ports(unit)
        first = {port.side: port for port in reversed(ports)}
        for port in ports:
            if port.kind.phase and port.stream.name not in mixed:
                yield from ((_PHASE, guess) for guess in port.stream.guess_phase(port.kind.phase))
            if port is not (other := first[port.side]):
                yield _ROUGH, port.p == other.p
                yield _UNCHANGED, port.h == other.h
                yield _FLOW, port.m == other.m * between(0.1, 0.9)
    for name, stream in trace.streams.items():
        p, T = typical_state(stream.fluid)
        yield _PRESSURE, stream.p == p * between(0.1, 10)
        yield _TEMPERATURE, stream.h == stream.fluid.h_pT(stream.p, T + between(-60, 60))
        yield _FLOW + 1, stream.m == between(0.1, 100)
        for key, value in trace.layout.fluids[name].composition.items():
            yield _ROUGH, stream.quantity(key) == (value or 1e-3) * between(0.5, 1.5)


def _before_turbines_of_known_size(trace: Trace) -> Iterator[Equation]:
    """The cone rule gives the pressures, if all the stages of a circuit are taken to pass about one flow."""
    circuits, stages = trace.layout.circuits, defaultdict(list)
    for unit in trace.units.values():
        if plays(unit, Role.TURBINE) and "swallowing" in unit.variables() and unit.given("swallowing"):
            inlet = stream_ports(unit)[0]
            stages[circuits[inlet.stream.name]].append((inlet, value_of(unit, "swallowing")))
    given = {circuits[name]: stream.m for name, stream in trace.streams.items() if f"{name}.m" in trace.specified}
    for circuit, sized in stages.items():
        fluid = trace.layout.fluids[circuit]
        p, T = map(wrap, typical_state(fluid))
        root_pv = sqrt(p * fluid.v_ph(p, fluid.h_px(p, 1) if fluid.saturation_range else fluid.h_pT(p, T)))
        flow = given.get(circuit, minimum(*(size for _, size in sized)) * p / root_pv * between(0.5, 8))
        for inlet, size in sized:
            yield inlet.p == flow / size * root_pv * between(0.8, 1.5)
