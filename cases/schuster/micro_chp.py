"""A wood-fired R141b unit that heats a block of flats (Schuster, section 4.3 and Fig. 12)."""

from __future__ import annotations

from collections.abc import Iterator

from ...core.measures import ATMOSPHERE
from ...flowsheet import Design, Flowsheet, LoadCurve, Solution
from ...properties import wood
from ...units import Boiler, Generator, HeatConsumer, Pump, Sink, Source, Stack, VolumetricExpander
from ..entries import Case
from ..ledger import Difference, Figure
from . import common as schuster
from .common import AROUND, AROUND_T, ETA_CIRCULATION, ETA_EXPANDER, ETA_GENERATOR, LEAK_AREA, SPEED, friction, source

HEAT, T_LIVE, PRESSURE_RATIO = 50.0, 150.0, 3.0
HEAT_PRICE, HOURS = 90.0, 5500.0  # EUR/MWh, and at full load in a year

# Assumed, because the paper does not state them.
MOISTURE, AIR_RATIO, BOILER_LOSS, T_FLUE = 0.08, 1.6, 0.02, 220.0
T_OIL, OIL_FLOW = 180.0, 1.0
T_SUPPLY, T_RETURN = 80.0, 60.0
FUEL_PRICE = 40.0  # EUR/MWh

INVESTMENT = 117_250.0  # EUR; calibrated on the cost of electricity


def build(variant: str = "base") -> Flowsheet:
    """At part load the expander slows down to hold the live vapour's state, and the oil keeps its flow."""
    plant = Flowsheet("Micro-CHP")
    boiler = plant.add(Boiler("boiler", air_ratio=AIR_RATIO, loss_fraction=BOILER_LOSS, dp=friction(0.5)))
    expander = VolumetricExpander(
        "expander",
        speed=Design(SPEED),
        pressure_ratio=Design(PRESSURE_RATIO),
        mismatch=1,
        eta_s=ETA_EXPANDER,
        leak_area=LEAK_AREA,
    )
    plant.include(schuster.simple_cycle(expander, "R141b", useful=True))
    oil_pump, house = plant.add(Pump("oil_pump", eta_s=ETA_CIRCULATION)), plant.add(HeatConsumer("house", heat=HEAT))

    plant.connect(plant.add(Source("silo")).outlet, boiler.fuel, "pellets", fluid=wood(MOISTURE), T=20)
    plant.connect(plant.add(Source("air_intake")).outlet, boiler.air, "air", fluid="Air", p=ATMOSPHERE, T=20)
    plant.connect(boiler.flue, plant.add(Stack("stack")).inlet, "flue_gas", T=Design(T_FLUE))
    plant.connect(boiler.ash, plant.add(Sink("ash_bin")).inlet, "ash")

    plant.connect(
        boiler.outlet, "evaporator.hot_in", "oil_supply", fluid="Therminol 66", m=OIL_FLOW, p=2, T=Design(T_OIL)
    )
    plant.connect("evaporator.hot_out", oil_pump.inlet, "oil_return")
    plant.connect(oil_pump.outlet, boiler.inlet, "oil_pumped")

    plant.connect("expander.shaft", plant.add(Generator("generator", eta=ETA_GENERATOR)).shaft)
    plant.set({"live.T": T_LIVE})

    plant.connect(house.outlet, "condenser.cold_in", "water_return", fluid="Water", p=3, T=T_RETURN)
    plant.connect("condenser.cold_out", house.inlet, "water_supply", T=T_SUPPLY)
    plant.load_curve = LoadCurve("house.heat", minimum=0.3)
    return plant


def cycle_efficiency(solution: Solution) -> float:
    """The expander's work less the feed pump's, over the heat that the cycle takes up."""
    return (solution["expander.power"] - solution["feed_pump.power"]) / solution["evaporator.heat"]


def _cost(design: Solution) -> float:
    fuel_less_heat = HOURS * (FUEL_PRICE * design["fuel"] - HEAT_PRICE * design["heat"]) / 1000
    return schuster.cost_of_electricity(INVESTMENT, design["power_net"], HOURS, fuel_less_heat)


def figures() -> Iterator[Figure]:
    text = source("section 4.3")
    yield Figure("base", "condensing temperature, °C", 91, AROUND_T, text, "condensate.T")
    yield Figure("base", "cycle efficiency", 0.08, AROUND * 0.08, text, cycle_efficiency)
    rounded = Difference(
        "5 kW from 50 kW of heat is an efficiency of 9.1 %. The paper's own 8 % gives 4.35 kW, 0.65 kW less.", 0.7
    )
    yield Figure("base", "gross power at 50 kW of heat, kW", 5, AROUND * 5, text, "power_gross", differs=rounded)
    unpublished = "Neither the investment nor the fuel's price is published, so this row confirms nothing."
    yield Figure(
        "base", "cost of electricity, ct/kWh", 10.7, 0.1, text, _cost, calibrates="the investment", note=unpublished
    )


CASE = Case(
    "Wood-fired R141b micro-CHP unit with a scroll expander (Schuster and others)",
    {"base": "50 kW of heat"},
    build,
    figures,
)
