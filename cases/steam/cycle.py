"""The steam plants' turbine, district heaters and feed-water train."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise

from ...flowsheet import Curve, Design, Flowsheet
from ...units import (
    Condenser,
    FeedWaterHeater,
    FeedWaterTank,
    Mixer,
    Pump,
    RegulatingStage,
    Splitter,
    Valve,
    WorkingStage,
)
from ...units.parts.ports import Port

P_BACK, P_BACK_LOWER = 0.68, 0.37  # bar; Table 10
T_RETURN, T_BETWEEN, T_SUPPLY = 55.0, 70.0, 85.0  # °C; Table 10

# The report's turbine is a row of modules of one to five stages, and its efficiency law applies to each. This is
# five stages of 1.2. With a single module between bleeds the net power falls 7 % short, so it counts as calibrated.
STAGE_RATIO = 2.5

# Assumed, because the report does not state them.
WHEEL_CHAMBER = 0.65  # pressure after the regulating stage over that before it, at design
EXHAUST_LOSS = 15.0  # kJ/kg at design; it follows the square of the volume flow
FEED_PRESSURE = 1.15  # of the live steam's
ETA_PUMP = 0.75
TTD, DRAIN_APPROACH = 4.0, 8.0  # K, of a feed-water heater
P_NETWORK = 6.0  # bar


def add_cycle(
    plant: Flowsheet, p_live: float, p_tank: float, p_heaters: Sequence[float], p_reheat: float | None, two_stage: bool
) -> list[RegulatingStage | WorkingStage]:
    """Everything from the boiler's live steam back to its feed water. Returns the turbine's stages."""
    tank = plant.add(FeedWaterTank("tank", 2 + len(p_heaters)))
    bleeds: dict[float, list[tuple[str, Port]]] = defaultdict(list)
    bleeds[p_tank].append(("tank_bleed", tank.inlets[1]))

    plant.connect(tank.outlet, plant.add(Pump("feed_pump", eta_s=ETA_PUMP)).inlet, "deaerated")
    plant.connect(
        "feed_pump.outlet", "spray_split.inlet", "feed", p=Curve(polynomial=[0, FEED_PRESSURE], over="live.p")
    )
    for i, p in enumerate(sorted(p_heaters), 1):
        heater = plant.add(FeedWaterHeater(f"heater_{i}", ttd=TTD, dt_cold_end=DRAIN_APPROACH))
        plant.insert("feed", heater.cold_in, heater.cold_out, f"feed_{i}")
        plant.connect(heater.hot_out, plant.add(Valve(f"drain_valve_{i}")).inlet, f"drain_{i}")
        plant.connect(f"drain_valve_{i}.outlet", tank.inlets[1 + i])
        bleeds[p].append((f"heater_{i}_bleed", heater.hot_in))

    condenser, pump = plant.add(Condenser("condenser")), plant.add(Pump("condensate_pump", eta_s=ETA_PUMP))
    plant.connect(condenser.hot_out, pump.inlet, "condensate")
    plant.connect(pump.outlet, tank.inlets[0], "pumped_condensate")
    plant.connect("network.outlet", condenser.cold_in, "water_return", fluid="Water", p=P_NETWORK, T=T_RETURN)
    plant.connect(condenser.cold_out, "network.inlet", "water_supply", T=T_SUPPLY)
    if two_stage:
        bleeds[P_BACK].append(("upper_bleed", _add_upper_condenser(plant)))
    return _add_turbine(plant, p_live, bleeds, p_reheat, P_BACK_LOWER if two_stage else P_BACK)


def _add_upper_condenser(plant: Flowsheet) -> Port:
    upper, pump = plant.add(Condenser("upper_condenser")), plant.add(Pump("upper_pump", eta_s=ETA_PUMP))
    join = plant.add(Mixer("condensate_join", 2))
    plant.insert("water_supply", upper.cold_in, upper.cold_out, "water_between", T=Design(T_BETWEEN))
    plant.insert("pumped_condensate", join.inlets[0], join.outlet)
    plant.connect(upper.hot_out, pump.inlet, "upper_condensate")
    plant.connect(pump.outlet, join.inlets[1])
    return upper.hot_in


def _add_turbine(
    plant: Flowsheet, p_live: float, bleeds: dict[float, list[tuple[str, Port]]], p_reheat: float | None, p_back: float
) -> list[RegulatingStage | WorkingStage]:
    """A regulating stage, then working stages down to each pressure at which steam is bled or reheated."""
    stages: list[RegulatingStage | WorkingStage] = [plant.add(RegulatingStage("regulating_stage"))]
    plant.connect("attemperator.outlet", stages[0].inlet, "live", fluid="Water", p=p_live)
    steam, name, p_before = stages[0].outlet, "wheel_chamber", Design(WHEEL_CHAMBER * p_live)
    for i, p in enumerate(_divided([p_before.value, *sorted({*bleeds, p_reheat or p_back, p_back}, reverse=True)]), 1):
        stages.append(plant.add(WorkingStage(f"stage_{i}")))
        plant.connect(steam, stages[-1].inlet, name, p=p_before)
        steam, name, p_before = stages[-1].outlet, f"stage_{i + 1}_steam", Design(p)
        if p in bleeds:
            extraction = plant.add(Splitter(f"extraction_{i}", 1 + len(bleeds[p])))
            plant.connect(steam, extraction.inlet)
            steam, *others = extraction.outlets
            for outlet, (bleed, port) in zip(others, bleeds[p], strict=True):
                plant.connect(outlet, port, bleed)
        if p == p_reheat:
            plant.connect(steam, "reheater.cold_in", "cold_reheat")
            steam, name = plant["reheater"].cold_out, "hot_reheat"
    plant.connect(steam, "condenser.hot_in", "exhaust", p=p_before)
    stages[-1].set(exhaust_loss=Curve(polynomial=[0, 0, EXHAUST_LOSS]))
    return stages


def _divided(pressures: Sequence[float]) -> Iterator[float]:
    """The pressure after each working stage: those listed, and equal ratios between them."""
    for high, low in pairwise(pressures):
        count = math.ceil(math.log(high / low, STAGE_RATIO))
        yield from (high * (low / high) ** (i / count) for i in range(1, count))
        yield low
