"""The Admont biomass ORC plant, as Sipilä et al. model it in chapter 5 of their VTT report.

Two things in that model are not physical. Both are reproduced by name: `oil_as_reported`, and an evaporator with
`allow_crossing`. The variant "buildable" does without them. docs/cases/admont.md has the reasoning.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from ...flowsheet import Design, Flowsheet, LoadCurve
from ...properties import Fluid, wood
from ...properties.registry import MARLOTHERM_CP, MARLOTHERM_DENSITY, linear_liquid
from ...units import (
    AirPreheater,
    Boiler,
    Condenser,
    Economiser,
    Generator,
    HeatConsumer,
    HeatExchanger,
    Pump,
    Sink,
    Source,
    Stack,
    TurbineStage,
)

ETA_TURBINE, ETA_PUMP = 0.85, 0.75

# Calibrated on Figures 58 and 59, because the report does not state them. All variants share them.
LOSS_FIXED, LOSS_FRACTION = 270.0, 0.0314  # kW; share of the fuel power
ETA_GENERATOR = 0.984
LHV, AIR, SLAG = 13_420.0, 4.62, 0.133  # kJ, kg and kg for each kg of fuel
ECONOMISER_APPROACH = 2.0  # K

# Assumed: the moisture at which typical wood, with that much slag, has that heating value.
MOISTURE = 0.15


@cache
def oil_as_reported() -> Fluid:
    """The report takes the oil's enthalpy as cp(T) T, not as the integral of cp. That doubles the slope of cp."""
    at_zero, slope = MARLOTHERM_CP
    return linear_liquid("Marlotherm SH as reported", (0.0, 350.0), (at_zero, 2 * slope), MARLOTHERM_DENSITY)


def boiler_house() -> Flowsheet:
    """The wood-fired boiler and its flue-gas zones. The oil's ports and the economiser's water ports are open."""
    group = Flowsheet("Boiler house")
    boiler = group.add(Boiler("boiler", air_fuel_ratio=AIR, loss_fixed=LOSS_FIXED, loss_fraction=LOSS_FRACTION))
    preheater = group.add(AirPreheater("air_preheater", ua_exponent=0.8))
    economiser = group.add(Economiser("economiser", dt_cold_end=ECONOMISER_APPROACH))
    store, intake = group.add(Source("fuel_store")), group.add(Source("air_intake"))
    stack, slag_pit = group.add(Stack("stack")), group.add(Sink("slag_pit"))

    group.connect(
        store.outlet, boiler.fuel, "fuel", fluid=wood(MOISTURE, ash=SLAG / (1 - MOISTURE), lhv=LHV), p=1, T=10
    )
    group.connect(intake.outlet, preheater.cold_in, "cold_air", fluid="Air", p=1, T=20)
    group.connect(preheater.cold_out, boiler.air, "hot_air", T=Design(300))
    group.connect(boiler.flue, preheater.hot_in, "flue_1", T=Design(400))
    group.connect(preheater.hot_out, economiser.hot_in, "flue_2")
    group.connect(economiser.hot_out, stack.inlet, "flue_3")
    group.connect(boiler.ash, slag_pit.inlet, "slag")
    return group


def expansion_and_return(p_condensing: float) -> Flowsheet:
    """Turbine, regenerator, condenser and pump in a row. The cold sides and both ends are open."""
    group = Flowsheet("Expansion and return")
    turbine, regenerator = (
        group.add(TurbineStage("turbine", eta_s=ETA_TURBINE)),
        group.add(HeatExchanger("regenerator")),
    )
    condenser, pump = group.add(Condenser("condenser")), group.add(Pump("pump", eta_s=ETA_PUMP))
    group.connect(turbine.outlet, regenerator.hot_in, "exhaust", p=Design(p_condensing))
    group.connect(regenerator.hot_out, condenser.hot_in, "desuperheated")
    group.connect(condenser.hot_out, pump.inlet, "condensate")
    return group


def basic_model() -> Flowsheet:
    plant = Flowsheet("Admont")
    plant.include(boiler_house())
    plant.add(HeatExchanger("evaporator", allow_crossing=True))
    plant.include(expansion_and_return(p_condensing=0.02))
    plant.add(Generator("generator", eta=ETA_GENERATOR))
    plant.add(HeatConsumer("network"))

    plant.connect("boiler.outlet", "evaporator.hot_in", "oil_supply", fluid=oil_as_reported(), m=14, p=6, T=350)
    plant.connect("evaporator.hot_out", "boiler.inlet", "oil_return", T=300)

    plant.connect("pump.outlet", "regenerator.cold_in", "feed")
    plant.connect("regenerator.cold_out", "evaporator.cold_in", "preheated")
    plant.connect("evaporator.cold_out", "turbine.inlet", "live", fluid="Diphenyl-DiphenylEther", p=Design(5), T=348)
    plant.connect("turbine.shaft", "generator.shaft")
    plant.set({"desuperheated.T": Design(132)})

    plant.connect("network.outlet", "condenser.cold_in", "water_return", fluid="Water", p=6, T=50)
    plant.connect("condenser.cold_out", "economiser.cold_in", "water_warmed")
    plant.connect("economiser.cold_out", "network.inlet", "water_supply", T=115)
    plant.load_curve = LoadCurve("heat", free=["oil_supply.m"], minimum=0.4)
    return plant


def without_air_preheater(plant: Flowsheet) -> None:
    plant.remove("air_preheater")
    plant.connect("air_intake.outlet", "boiler.air", "cold_air", fluid="Air", p=1, T=20)
    plant.connect("boiler.flue", "economiser.hot_in", "flue_1", T=Design(400))


def with_second_cycle(plant: Flowsheet) -> None:
    """The live vapour first passes a new turbine, is condensed, and boils again at 2 bar for the old turbine.

    The report numbers its units differently: the new turbine is its turbine 1, the other new units its number 2.
    """
    plant.include(expansion_and_return(p_condensing=0.08), prefix="hp_")
    plant.add(HeatExchanger("lp_evaporator", allow_crossing=True))
    plant.insert("oil_return", "lp_evaporator.hot_in", "lp_evaporator.hot_out", "oil_between", T=300)
    plant.insert("preheated", "hp_regenerator.cold_in", "hp_regenerator.cold_out", "half_preheated")
    plant.insert("water_warmed", "hp_condenser.cold_in", "hp_condenser.cold_out", "water_between")
    plant.disconnect("live")
    plant.connect("evaporator.cold_out", "hp_turbine.inlet", "live", fluid="Diphenyl-DiphenylEther", p=Design(5), T=348)
    plant.connect("hp_pump.outlet", "lp_evaporator.cold_in", "lp_feed")
    plant.connect("lp_evaporator.cold_out", "turbine.inlet", "lp_live", p=Design(2), T=295)

    plant.remove("generator")
    generator = plant.add(Generator("generator", 2, eta=ETA_GENERATOR))
    for turbine, shaft in zip(("hp_turbine", "turbine"), generator.shafts, strict=True):
        plant.connect(plant[turbine].shaft, shaft)
    # The regenerators' settings are calibrated on Figure 59.
    plant.set({"oil_return.T": None, "desuperheated.T": Design(138.2), "hp_regenerator.dt_cold_end": 0.3})


def _with_narrower_range(plant: Flowsheet) -> None:
    """At 40 % of a smaller design load, the flue gas would reach the economiser colder than the water."""
    plant.load_curve = LoadCurve("heat", free=["oil_supply.m"], minimum=0.45)


@dataclass(frozen=True)
class Variant:
    """A change to `base`: first to its units and streams, then to its specifications."""

    description: str
    base: str | None = "BM"
    specifications: Mapping[str, Any] = field(default_factory=dict)
    rebuild: Callable[[Flowsheet], None] | None = None


def _part_load(base: str) -> Variant:
    return Variant(f"{base}, designed for half the oil flow", base, {"oil_supply.m": 7})


VARIANTS = {
    "BM": Variant("The basic model", None),
    "BM PL": _part_load("BM"),
    "BM FG 500": Variant("Flue gas leaves the boiler at 500 °C", "BM", {"flue_1.T": Design(500)}),
    "BM PH 200": Variant("Air preheated to 200 °C", "BM", {"hot_air.T": Design(200)}),
    "BM PH 100": Variant("Air preheated to 100 °C", "BM", {"hot_air.T": Design(100)}),
    "BM PH OFF": Variant("No air preheater", rebuild=without_air_preheater),
    "BM 2B": Variant(
        "Live vapour at 2 bar, oil at 300/250 °C", "BM 2B SH", {"live.T": 296, "oil_supply.T": 300, "oil_return.T": 250}
    ),
    "BM 2B SH": Variant("Live vapour at 2 bar, superheated to 348 °C", "BM", {"live.p": Design(2)}),
    "BM 2B SH PL": _part_load("BM 2B SH"),
    "DM": Variant("The double cycle, with two turbines", rebuild=with_second_cycle),
    "DM PL": _part_load("DM"),
    "BM DMT": Variant("Oil returns at 225 °C, as in the double cycle", "BM", {"oil_return.T": 225}),
    "BM DMT PL": _part_load("BM DMT"),
    "buildable": Variant(
        "The real Marlotherm SH, and a real evaporator with a 10 K pinch",
        "BM",
        {
            "oil_supply.fluid": "Marlotherm SH",
            "oil_return.T": Design(300),
            "evaporator.allow_crossing": False,
            "evaporator.pinch": 10,
            "live.p": None,
            "live.T": None,
            "live.superheat": 4,
        },
        _with_narrower_range,
    ),
}


def build(name: str) -> Flowsheet:
    variant = VARIANTS[name]
    plant = basic_model() if variant.base is None else build(variant.base)
    if variant.rebuild:
        variant.rebuild(plant)
    plant.set(variant.specifications)
    return plant
