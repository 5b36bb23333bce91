"""A dispatch model in the parts of oemof.solph and PyPSA, with no constraint of its own.

A source gives 1 while the plant runs, and nothing while it is off. A switch passes all of that to one piece. There the
corners share it, and each gives its share of its own power and heat and takes its share of its fuel.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from ...core.errors import SpecificationError
from ...flowsheet import Operating

if TYPE_CHECKING:
    import pandas as pd

_NOTHING = 1e-9  # MW


def add_to_oemof(system: Any, flows: pd.DataFrame, buses: Mapping[str, Any], name: str, operating: Operating) -> None:
    """`flows` has a row for each corner, by its piece, with what it gives to each of the `buses`."""
    try:
        from oemof import solph
    except ImportError:
        raise SpecificationError('oemof.solph is not installed. Run pip install "stodola[oemof]".') from None
    if not isinstance(system, solph.EnergySystem) or not all(isinstance(bus, solph.Bus) for bus in buses.values()):
        raise SpecificationError("Give an EnergySystem of oemof.solph, and a Bus for each flow.")

    def all_or_nothing(**commitment: Any) -> Any:
        return solph.Flow(nominal_capacity=1, minimum=1, nonconvex=solph.NonConvex(**commitment))

    step = float(system.timeincrement[0])
    running = solph.Bus(label=f"{name} running")
    on = all_or_nothing(
        startup_costs=operating.start_cost or None,
        minimum_uptime=math.ceil(operating.minimum_up_time / step),
        minimum_downtime=math.ceil(operating.minimum_down_time / step),
    )
    system.add(running, solph.components.Source(label=name, outputs={running: on}))
    for number, corners in flows.groupby(level=0):
        piece = solph.Bus(label=f"{name} piece {number}")
        switch = {"inputs": {running: solph.Flow()}, "outputs": {piece: all_or_nothing()}}
        system.add(piece, solph.components.Converter(label=f"{name} switch {number}", **switch))
        for i, corner in enumerate(corners.to_dict("records"), 1):
            given = {buses[flow]: MW for flow, MW in corner.items() if abs(MW) > _NOTHING}
            system.add(
                solph.components.Converter(
                    label=f"{name} corner {number}.{i}",
                    inputs={piece: solph.Flow(), **{bus: solph.Flow() for bus, MW in given.items() if MW < 0}},
                    outputs={bus: solph.Flow() for bus, MW in given.items() if MW > 0},
                    conversion_factors={bus: abs(MW) for bus, MW in given.items()},
                )
            )


def add_to_pypsa(network: Any, flows: pd.DataFrame, buses: Mapping[str, str], name: str, operating: Operating) -> None:
    if not hasattr(network, "snapshot_weightings"):
        raise SpecificationError('Give a Network of PyPSA. To install that, run pip install "stodola[pypsa]".')
    if lacking := [bus for bus in buses.values() if bus not in network.buses.index]:
        raise SpecificationError(f"The network has no bus {lacking[0]!r}. Add it first.")
    running, step = f"{name} running", float(network.snapshot_weightings["objective"].iloc[0])
    if running in network.buses.index:
        raise SpecificationError(f"The network already has a plant '{name}'. Give this one another name.")
    all_or_nothing = {"committable": True, "p_nom": 1, "p_min_pu": 1, "up_time_before": 0}
    network.add("Bus", running)
    network.add(
        "Generator",
        name,
        bus=running,
        start_up_cost=operating.start_cost,
        min_up_time=math.ceil(operating.minimum_up_time / step),
        min_down_time=math.ceil(operating.minimum_down_time / step),
        **all_or_nothing,
    )
    for number, corners in flows.groupby(level=0):
        piece = f"{name} piece {number}"
        network.add("Bus", piece)
        network.add("Link", f"{name} switch {number}", bus0=running, bus1=piece, **all_or_nothing)
        ends: dict[str, Any] = {}
        for i, flow in enumerate(flows, 1):
            ends |= {f"bus{i}": buses[flow], f"efficiency{i if i > 1 else ''}": corners[flow].to_list()}
        names = [f"{name} corner {number}.{i + 1}" for i in range(len(corners))]
        network.add("Link", names, bus0=piece, p_nom=1, **ends)
