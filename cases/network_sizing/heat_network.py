"""A small district-heating network: its temperatures, losses and pumping at each outdoor temperature.

The model is that of the VTT report's sections 3.2.3 and 3.2.4. Every consumer has the same kind of substation, and the
water does not cool on its way there.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import networkx as nx
import numpy as np
from numpy.typing import ArrayLike

from ...core.errors import InfeasibleError, SpecificationError, suggestion
from ...flowsheet import Flowsheet, Solution
from ...studies.sizing.records import Record, listed, number, per_period
from ...units import HeatExchanger, Sink, Source

if TYPE_CHECKING:
    import pandas as pd

CP, DENSITY, VISCOSITY = 4.19, 975.0, 3.8e-4  # kJ/(kg K), kg/m³ and Pa s: water at 75 °C
T_TAP_COLD, T_TAP_HOT = 10.0, 55.0
APPROACH = 5.0  # K, the least at either end of a substation's exchanger


@dataclass(frozen=True)
class Substation(Record):
    """A consumer at the node `name`. Its `space_heating` is that at the network's design temperature."""

    name: str
    space_heating: float = number("kW")
    hot_water: float = number("kW", 0.0)


@dataclass(frozen=True)
class PipePair(Record):
    """The supply and return pipes between two nodes. `loss` is for both, per kelvin of their mean above the soil."""

    start: str
    end: str
    length: float = number("m", positive=True)
    diameter: float = number("m", positive=True, high=2)
    loss: float = number("W/(m*K)")
    roughness: float = number("m", 1e-4, high=0.01)

    def _pressure_drop(self, flow: float) -> float:
        """Of one pipe, in bar: Darcy and Weisbach, with the friction factor of Swamee and Jain."""
        reynolds = max(4 * flow / (math.pi * VISCOSITY * self.diameter), 4000)
        friction = 0.25 / math.log10(5.74 / reynolds**0.9 + self.roughness / (3.71 * self.diameter)) ** 2
        return 8e-5 * friction * self.length * flow**2 / (math.pi**2 * DENSITY * self.diameter**5)


@dataclass(frozen=True)
class HeatNetwork(Record):
    """A network by its totals. `from_pipes` works them out from pipes and substations."""

    space_heating: float = number("kW", positive=True)  # at T_design; it falls in a line to nothing at T_room
    hot_water: float = number("kW", 0.0)
    heat_loss: float = number("kW/K", 0.0)
    resistance: float = number("", 0.0)  # bar/(kg/s)² of the whole flow, one way to the farthest consumer
    dp_substation: float = number("bar", 0.6)
    eta_pump: float = number("", 1.0, positive=True, high=1)
    T_design: float = number("°C", -30.0, low=-70, high=15)
    T_room: float = number("°C", 20.0, low=16, high=30)
    T_soil: float = number("°C", 5.0, low=-20, high=30)
    T_supply_min: float = number("°C", 70.0, low=T_TAP_HOT + APPROACH, high=150)
    T_supply_max: float = number("°C", 115.0, low=T_TAP_HOT + APPROACH, high=150)
    T_radiator_supply: float = number("°C", 70.0, high=140)
    T_radiator_return: float = number("°C", 40.0, high=140)
    flow_limit: float = number("", 1.15, low=1)  # of the flow at T_design and T_supply_max

    def __post_init__(self) -> None:
        super().__post_init__()
        if not self.T_room < self.T_radiator_return < self.T_radiator_supply <= self.T_supply_max - APPROACH:
            raise SpecificationError(
                "T_room, T_radiator_return and T_radiator_supply must rise in that order, "
                f"and end at least {APPROACH:g} K below T_supply_max."
            )
        if self.T_supply_min > self.T_supply_max:
            raise SpecificationError("T_supply_min is above T_supply_max. Lower it.")

    @classmethod
    def from_pipes(cls, pipes: Sequence[PipePair], substations: Sequence[Substation], **others: Any) -> HeatNetwork:
        """A tree of pipes, fed at the start of the first. `others` are the remaining fields."""
        pipes, substations = listed(pipes, PipePair, "pipes"), listed(substations, Substation, "substations")
        graph = nx.MultiGraph([(pipe.start, pipe.end, {"pipe": pipe}) for pipe in pipes])
        if not nx.is_tree(graph):
            raise SpecificationError("The pipes form a loop, or fall into separate parts. Give one tree of pipes.")
        for substation in substations:
            if substation.name not in graph:
                hint = suggestion(str(substation.name), map(str, graph))
                raise SpecificationError(f"No pipe leads to the substation {substation.name!r}. {hint}")
        totals = {
            "space_heating": sum(substation.space_heating for substation in substations),
            "hot_water": sum(substation.hot_water for substation in substations),
            "heat_loss": sum(pipe.loss * pipe.length for pipe in pipes) / 1000,
        }
        network = cls(**totals | others)

        # The substations share the design flow as they share the load.
        paths = nx.shortest_path(graph, pipes[0].start)
        routes = [[graph.edges[*step, 0]["pipe"] for step in nx.utils.pairwise(paths[s.name])] for s in substations]
        per_kW = network._design_flow / (network.space_heating + network.hot_water)
        flows = dict.fromkeys(pipes, 0.0)
        for substation, route in zip(substations, routes, strict=True):
            for pipe in route:
                flows[pipe] += per_kW * (substation.space_heating + substation.hot_water)
        drop = max(sum(pipe._pressure_drop(flows[pipe]) for pipe in route) for route in routes)
        return cls(**totals | {"resistance": drop / network._design_flow**2} | others)

    def periods(self, T_outdoor: ArrayLike, *, hours: ArrayLike = 1.0) -> pd.DataFrame:
        """The network at each outdoor temperature, with the coolest supply that its substations and pipes allow.

        `load` is what the plants must deliver: `demand` plus `loss`, less the `pumping`, which ends as heat. All in kW.
        """
        import pandas as pd

        outdoor = per_period(T_outdoor, "T_outdoor")
        levels, back = np.unique(np.minimum(outdoor, self.T_room), return_inverse=True)
        share = (self.T_room - levels) / (self.T_room - self.T_design)
        supply = self._coolest_supply(share, levels)
        flow, demand = self._flow(share, supply), share * self.space_heating + self.hot_water
        cooling = np.divide(demand, CP * flow, out=np.zeros_like(flow), where=flow > 0)
        loss = self.heat_loss * (supply - cooling / 2 - self.T_soil)
        pumping = 100 * (2 * self.resistance * flow**2 + self.dp_substation) * flow / (DENSITY * self.eta_pump)
        columns = {"demand": demand, "loss": loss, "pumping": pumping, "load": np.maximum(demand + loss - pumping, 0)}
        columns |= {"T_supply": supply, "T_return": supply - cooling, "flow": flow}
        table = pd.DataFrame({name: values[back] for name, values in columns.items()})
        table.insert(0, "T_outdoor", outdoor)
        table.insert(0, "hours", per_period(hours, "hours", outdoor.size, low=0))
        return table

    def _coolest_supply(self, share: np.ndarray, outdoor: np.ndarray) -> np.ndarray:
        limit = self.flow_limit * self._design_flow * (1 + 1e-9)
        low = np.maximum(self._radiators(share)[0] + APPROACH, self.T_supply_min)
        high = np.full_like(low, self.T_supply_max)
        if (beyond := (low > high) | (self._flow(share, high) > limit)).any():
            raise InfeasibleError(
                f"At {outdoor[beyond].max():g} °C outdoors the network cannot carry the demand, even at T_supply_max. "
                "Lower T_design, or raise flow_limit."
            )
        tight = self._flow(share, low) > limit
        high[~tight] = low[~tight]
        while (high - low).max() > 1e-3:
            middle = (low[tight] + high[tight]) / 2
            enough = self._flow(share[tight], middle) <= limit
            low[tight], high[tight] = np.where(enough, low[tight], middle), np.where(enough, middle, high[tight])
        return high

    def _radiators(self, share: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return (
            self.T_room + share * (self.T_radiator_supply - self.T_room),
            self.T_room + share * (self.T_radiator_return - self.T_room),
        )

    def _flow(self, share: np.ndarray, supply: np.ndarray) -> np.ndarray:
        """Through two-stage substations: the water that leaves the radiators' exchanger preheats the tap water."""
        leaving = self._radiators(share)[1] + APPROACH
        working = share > 0.01  # below that, the exchanger is far larger than its approach needs
        if working.any():
            hot, cold = self._radiators(share[working])
            inputs = {"supply.T": supply[working], "to_radiators.T": hot, "from_radiators.T": cold}
            needed = self._exchanger.sweep(inputs, "return.T")["return.T"].to_numpy()
            leaving[working] = np.maximum(leaving[working], needed)
        preheated = np.clip(leaving - APPROACH, T_TAP_COLD, T_TAP_HOT)
        after_heater = self.hot_water * (T_TAP_HOT - preheated) / (T_TAP_HOT - T_TAP_COLD)
        heating = share * self.space_heating
        flow = np.maximum(
            (heating + after_heater) / (CP * (supply - leaving)),
            (heating + self.hot_water) / (CP * (supply - T_TAP_COLD - APPROACH)),
        )
        return np.where(np.isnan(flow), math.inf, flow)  # no flow can make the exchanger do it

    @cached_property
    def _design_flow(self) -> float:
        return float(self._flow(np.ones(1), np.full(1, self.T_supply_max))[0])

    @cached_property
    def _exchanger(self) -> Solution:
        """All the radiator circuits' exchangers as one. The circuits keep their flow."""
        plant = Flowsheet("Substation")
        exchanger = plant.add(HeatExchanger("exchanger", dt_cold_end=APPROACH))
        main, radiators = plant.add(Source("supply_main")), plant.add(Source("radiator_return"))
        water = {"fluid": "Water", "p": 10}
        plant.connect(main.outlet, exchanger.hot_in, "supply", T=self.T_supply_max, **water)
        plant.connect(exchanger.hot_out, plant.add(Sink("return_main")).inlet, "return")
        plant.connect(radiators.outlet, exchanger.cold_in, "from_radiators", m=1, T=self.T_radiator_return, **water)
        plant.connect(exchanger.cold_out, plant.add(Sink("radiators")).inlet, "to_radiators", T=self.T_radiator_supply)
        return plant.solve()
