"""The steam plants' boiler, zone by zone."""

from __future__ import annotations

from itertools import pairwise

from ...flowsheet import Design, Flowsheet
from ...properties import wood
from ...units import (
    AirPreheater,
    Attemperator,
    Drum,
    Economiser,
    Evaporator,
    FuelDryer,
    Furnace,
    HeatExchanger,
    Reheater,
    Sink,
    Source,
    Splitter,
    Stack,
    Superheater,
    Valve,
)

LHV, AIR_RATIO = 6240.0, 1.1  # kJ/kg; section 4.3.2

# Assumed, because the report does not state them.
MOISTURE = 0.595  # at which typical wood has that heating value
T_AMBIENT, T_AIR = 20.0, 250.0  # °C; the report preheats to between 200 and 300 °C
LOSS_FRACTION = 0.005
T_AFTER_BANK = 550.0  # °C of gas, between a fluidised bed's evaporator bank and its economiser
SPRAY_MARGIN = 20.0  # K by which the superheater overshoots at design
CIRCULATION_RATIO = 8.0
T_AFTER_DRYER = 100.0  # °C of gas


def add_boiler(plant: Flowsheet, kind: str, T_furnace: float, T_live: float, T_stack: float, reheat: bool) -> None:
    """Left open are spray_split.inlet for the feed water, attemperator.outlet, and the reheater's steam side.

    As in the report, a grate's furnace only evaporates, and a fluidised bed holds the superheater too.
    """
    in_bed = kind == "fluidised bed"
    furnace = plant.add(
        Furnace("furnace", 2 if in_bed else 1, kind=kind, air_ratio=AIR_RATIO, loss_fraction=LOSS_FRACTION)
    )
    zones: list[HeatExchanger] = [] if in_bed else [Superheater("superheater")]
    zones += ([Reheater("reheater")] if reheat else []) + ([Evaporator("evaporator")] if in_bed else [])
    zones += [Economiser("economiser"), AirPreheater("air_preheater")]
    drum, attemperator = Drum("drum", circulation_ratio=CIRCULATION_RATIO), Attemperator("attemperator", T_max=T_live)
    for unit in (*zones, drum, attemperator, Splitter("spray_split", 2), Valve("feed_valve")):
        plant.add(unit)
    for unit in (Source("wood_yard"), Source("air_intake"), Stack("stack"), Sink("ash_pit")):
        plant.add(unit)

    plant.connect("wood_yard.outlet", furnace.fuel, "wood", fluid=wood(MOISTURE, lhv=LHV), T=T_AMBIENT)
    plant.connect("air_intake.outlet", "air_preheater.cold_in", "cold_air", fluid="Air", p=1.01325, T=T_AMBIENT)
    plant.connect("air_preheater.cold_out", furnace.air, "hot_air", T=Design(T_AIR))
    plant.connect(furnace.ash, "ash_pit.inlet", "ash")
    plant.connect(furnace.flue, zones[0].hot_in, "furnace_gas", T=Design(T_furnace))
    for zone, following in pairwise(zones):
        plant.connect(zone.hot_out, following.hot_in, f"{zone.name}_gas")
    plant.connect("air_preheater.hot_out", "stack.inlet", "flue_gas", T=Design(T_stack))

    plant.connect("spray_split.outlets[0]", "feed_valve.inlet")
    plant.connect("spray_split.outlets[1]", attemperator.spray, "spray")
    plant.connect("feed_valve.outlet", "economiser.cold_in", "boiler_feed")
    plant.connect("economiser.cold_out", drum.feed, "drum_feed")
    plant.connect(drum.downcomer, furnace.inlets[0], "downcomer")
    plant.connect(furnace.outlets[0], drum.riser, "riser")
    superheater = (furnace.inlets[1], furnace.outlets[1]) if in_bed else (zones[0].cold_in, zones[0].cold_out)
    plant.connect(drum.steam, superheater[0], "saturated")
    plant.connect(superheater[1], attemperator.inlet, "superheated", T=Design(T_live + SPRAY_MARGIN))
    if in_bed:
        plant.insert("riser", "evaporator.cold_in", "evaporator.cold_out", "wall_riser")
        plant.set({"evaporator_gas.T": Design(T_AFTER_BANK)})


def add_dryer(plant: Flowsheet) -> None:
    dryer = plant.add(FuelDryer("dryer"))
    plant.disconnect("wood")
    plant.connect("wood_yard.outlet", dryer.fuel_in, "wood", fluid=wood(MOISTURE, lhv=LHV), T=T_AMBIENT)
    plant.connect(dryer.fuel_out, "furnace.fuel", "dried_wood")
    plant.insert("flue_gas", dryer.gas_in, dryer.gas_out, "drying_gas", T=plant.given("flue_gas.T"))
    plant.set({"flue_gas.T": Design(T_AFTER_DRYER)})
