"""The wood-fired ORC block at Krosno: a Turboden 14 CHP split unit, as Kalina and Świerzewski (2019) describe it.

The paper gives the two oil loops and the network water, but no state of the MDM or the flue gas. docs/cases/krosno.md
lists what is assumed in their place.
"""

from __future__ import annotations

from ...flowsheet import Design, Flowsheet, LoadCurve
from ...properties import fluid, wood
from ...units import (
    AirPreheater,
    Boiler,
    Condenser,
    Economiser,
    Generator,
    HeatConsumer,
    HeatExchanger,
    Mixer,
    Pump,
    Sink,
    Source,
    Splitter,
    Stack,
    TurbineStage,
)
from ..entries import Case
from .published import figures

OIL = "Therminol 66"
HOT_LOOP, SPLIT_LOOP = 6130.0, 585.0  # kW; the maker's shares of the paper's 6,715 kW
T_OIL, T_OIL_RETURN, T_SPLIT_RETURN = 310.0, 250.0, 130.0
T_RETURN, T_SUPPLY = 60.0, 80.0
MINIMUM_LOAD = 0.3

# Calibrated. With a 10 K pinch in place of this pressure, and 0.96 for the generator, the net power is 16 % too high.
P_LIVE = 8.0  # bar; on the condenser's heat
ETA_GENERATOR = 0.91  # on the net power, so it includes the bearings and all own use but the feed pump
LOSS_FIXED, LOSS_FRACTION = 90.0, 0.0366  # kW; share of the fuel power. On the boiler's efficiency and Eq. 19

# Assumed for the cycle.
ETA_TURBINE, ETA_PUMP = 0.85, 0.75
P_CONDENSING = 0.17  # bar
SUPERHEAT, SUBCOOLING, REGENERATOR_APPROACH = 5.0, 5.0, 15.0  # K
SPLIT_SHARE = 0.12  # of the MDM, which bypasses the regenerator
P_OIL = P_NETWORK = 6.0  # bar

# Assumed for the boiler.
MOISTURE, AIR_RATIO = 0.42, 1.6
T_AMBIENT, T_AFTER_BOILER, T_STACK = 20.0, 420.0, 160.0  # °C
ECONOMISER_APPROACH = 70.0  # K, at the cold end of the hot economiser


def oil_flows(scale: float = 1.0) -> dict[str, float]:
    """The flows that carry the two loops' duties, for a unit of `scale` times the heat input."""
    hot, warm, cool = fluid(OIL).h_pT(P_OIL, [T_OIL, T_OIL_RETURN, T_SPLIT_RETURN])
    return {"oil_supply.m": scale * HOT_LOOP / (hot - warm), "split_supply.m": scale * SPLIT_LOOP / (warm - cool)}


def boiler_house() -> Flowsheet:
    """The furnace with its oil heater, and the flue-gas zones. The oil's way out and its two ways back are open."""
    group = Flowsheet("Boiler house")
    boiler = group.add(Boiler("boiler", air_ratio=AIR_RATIO, loss_fixed=LOSS_FIXED, loss_fraction=LOSS_FRACTION))
    hot = group.add(Economiser("hot_economiser", dt_cold_end=ECONOMISER_APPROACH))
    cold, preheater = group.add(Economiser("split_economiser")), group.add(AirPreheater("air_preheater"))
    join = group.add(Mixer("oil_join", 2))
    yard, intake = group.add(Source("wood_yard")), group.add(Source("air_intake"))
    stack, pit = group.add(Stack("stack")), group.add(Sink("ash_pit"))

    group.connect(yard.outlet, boiler.fuel, "wood", fluid=wood(MOISTURE), T=T_AMBIENT)
    group.connect(intake.outlet, preheater.cold_in, "cold_air", fluid="Air", p=1.01325, T=T_AMBIENT)
    group.connect(preheater.cold_out, boiler.air, "hot_air")
    group.connect(boiler.ash, pit.inlet, "ash")
    group.connect(boiler.flue, hot.hot_in, "flue_1", T=Design(T_AFTER_BOILER))
    group.connect(hot.hot_out, cold.hot_in, "flue_2")
    group.connect(cold.hot_out, preheater.hot_in, "flue_3")
    group.connect(preheater.hot_out, stack.inlet, "flue_gas", T=Design(T_STACK))

    group.connect(cold.cold_out, join.inlets[1], "split_reheated", T=Design(T_OIL_RETURN))
    group.connect(join.outlet, hot.cold_in, "oil_joined")
    group.connect(hot.cold_out, boiler.inlet, "oil_warmed")
    return group


def turbogenerator() -> Flowsheet:
    """The MDM cycle. The oil sides of its three heaters and the condenser's water side are open."""
    group = Flowsheet("Turbogenerator")
    evaporator, heater = group.add(HeatExchanger("evaporator")), group.add(HeatExchanger("preheater"))
    split_heater = group.add(HeatExchanger("split_preheater"))
    turbine = group.add(TurbineStage("turbine", eta_s=ETA_TURBINE))
    generator = group.add(Generator("generator", eta=ETA_GENERATOR))
    regenerator = group.add(HeatExchanger("regenerator", dt_cold_end=REGENERATOR_APPROACH))
    condenser, pump = group.add(Condenser("condenser")), group.add(Pump("pump", eta_s=ETA_PUMP))
    split, join = group.add(Splitter("feed_split", 2, fractions=[None, SPLIT_SHARE])), group.add(Mixer("feed_join", 2))

    group.connect(evaporator.cold_out, turbine.inlet, "live", fluid="MDM", p=Design(P_LIVE), superheat=SUPERHEAT)
    group.connect(turbine.shaft, generator.shaft)
    group.connect(turbine.outlet, regenerator.hot_in, "exhaust", p=Design(P_CONDENSING))
    group.connect(regenerator.hot_out, condenser.hot_in, "desuperheated")
    group.connect(condenser.hot_out, pump.inlet, "condensate")
    group.connect(pump.outlet, split.inlet, "feed")
    group.connect(split.outlets[0], regenerator.cold_in, "main_feed")
    group.connect(split.outlets[1], split_heater.cold_in, "split_feed")
    group.connect(regenerator.cold_out, join.inlets[0], "regenerated")
    group.connect(split_heater.cold_out, join.inlets[1], "split_heated")
    group.connect(join.outlet, heater.cold_in, "feed_joined")
    group.connect(heater.cold_out, evaporator.cold_in, "preheated", subcooling=Design(SUBCOOLING))
    return group


def build(variant: str = "base") -> Flowsheet:
    plant = Flowsheet("Krosno")
    plant.include(boiler_house())
    plant.include(turbogenerator())
    plant.add(Splitter("oil_split", 2))
    plant.add(HeatConsumer("network"))

    plant.connect("boiler.outlet", "evaporator.hot_in", "oil_supply", fluid=OIL, p=P_OIL, T=T_OIL)
    plant.connect("evaporator.hot_out", "preheater.hot_in", "oil_between")
    plant.connect("preheater.hot_out", "oil_split.inlet", "oil_return", T=Design(T_OIL_RETURN))
    plant.connect("oil_split.outlets[0]", "oil_join.inlets[0]", "oil_bypass")
    plant.connect("oil_split.outlets[1]", "split_preheater.hot_in", "split_supply")
    plant.connect("split_preheater.hot_out", "split_economiser.cold_in", "split_return", T=Design(T_SPLIT_RETURN))
    plant.set(oil_flows())

    plant.connect("network.outlet", "condenser.cold_in", "water_return", fluid="Water", p=P_NETWORK, T=T_RETURN)
    plant.connect("condenser.cold_out", "network.inlet", "water_supply", T=T_SUPPLY)
    # The oil pumps keep their flows, and the oil's temperature slides with the load, as in the paper's Eq. 23.
    plant.load_curve = LoadCurve("heat", free=["oil_supply.T"], minimum=MINIMUM_LOAD)
    return plant


CASE = Case(
    "Krosno biomass ORC plant (Kalina and Świerzewski)",
    {"base": "Turboden 14 CHP split, with water at 60/80 °C"},
    build,
    figures,
)
