"""The extraction-condensing plant of the cofiring paper's Fig. 2 and Table 1, without its peak boiler.

The paper gives the layout, the live steam and Eq. 22. docs/cases/cogeneration-share.md lists what is assumed.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

from ...core.measures import ATMOSPHERE
from ...flowsheet import Curve, Design, Flowsheet, LoadCurve, Solution
from ...properties import SolidFuel, fluid, wood
from ...units import (
    AirPreheater,
    Boiler,
    Condenser,
    Cooler,
    FeedWaterHeater,
    FeedWaterTank,
    FuelMixer,
    Generator,
    HeatConsumer,
    Mixer,
    Pump,
    RegulatingStage,
    Sink,
    Source,
    Splitter,
    Stack,
    TurbineStage,
    Valve,
)
from ..entries import Case
from ..ledger import Figure

PEAK, T_SUPPLY, T_RETURN, P_LIVE, T_LIVE = 280_000.0, 135.0, 65.0, 130.0, 535.0  # Table 1
COFIRING_LOSS = 0.1515  # Eq. 22

# Assumed, because the paper does not state them.
SHARE = 0.65  # of the peak, for the case; the study finds its own
COAL = {"C": 0.66, "H": 0.042, "O": 0.078, "N": 0.012, "S": 0.008, "ash": 0.2}
COAL_MOISTURE, COAL_LHV, WOOD_MOISTURE = 0.1, 23_000.0, 0.4
ETA_BOILER, AIR_RATIO, T_AMBIENT, T_BOILER_GAS, T_STACK = 0.9, 1.25, 25.0, 350.0, 140.0
P_WHEEL_CHAMBER, P_RH1, P_RH2, P_TANK, P_RH3, P_CONDENSER = 90.0, 33.0, 18.0, 8.0, 4.5, 0.05
P_EXTRACTION_LOWEST, EXTRACTION_MARGIN = 1.2, 1.05  # bar, and over the pressure in the district heater
COOLING_STEAM = 6e-5  # kg/s for each kW of rated heat: about a tenth of the live steam always passes the last stages
DIAPHRAGM = 0.11  # share of the extraction's pressure that drives the cooling steam through them
ETA_STAGE, ETA_PUMP, ETA_GENERATOR = 0.86, 0.78, 0.975
TTD, TTD_DISTRICT, DRAIN_APPROACH = 4.0, 5.0, 8.0  # K
P_FEED, P_NETWORK, MINIMUM_LOAD = 155.0, 16.0, 0.4

BIOMASS_SHARES = {"base": 0.1, "coal": 0.0, "biomass-20": 0.2}


def build(variant: str = "base") -> Flowsheet:
    """At part load the fuel follows the heat. To condense more, give the fuel and free `cooling_steam.m`."""
    plant = Flowsheet("Cofiring")
    _add_boiler(plant)
    _add_turbine(plant)
    _add_feed_train(plant)
    plant.set({"blender.shares[1]": BIOMASS_SHARES[variant], **rating(SHARE * PEAK, SHARE, T_SUPPLY, T_RETURN)})
    plant.load_curve = LoadCurve("heat", free=["network.heat"], minimum=MINIMUM_LOAD)
    return plant


def rating(heat: float, share: float, T_supply: float, T_return: float) -> dict[str, float | Design]:
    """The design for the coldest day, when the plant gives `share` of the water's rise and the peak boiler the rest."""
    T_out = T_return + share * (T_supply - T_return)
    p_extraction = max(P_EXTRACTION_LOWEST, EXTRACTION_MARGIN * float(fluid("Water").p_sat(T_out + TTD_DISTRICT)))
    p_last = math.hypot(P_CONDENSER, DIAPHRAGM * p_extraction)
    return {
        "network.heat": heat,
        "water_supply.T": T_out,
        "water_return.T": T_return,
        "extraction.p": p_extraction,
        "RH3_bleed.p": Design(max(P_RH3, 1.2 * p_extraction)),
        "cooling_steam.m": COOLING_STEAM * heat,
        "throttled.p": Design(p_last),
        "RH5_bleed.p": Design(math.sqrt(p_last * P_CONDENSER)),
    }


def _add_boiler(plant: Flowsheet) -> None:
    """Eq. 22 sets the efficiency. What the flue gas does not carry off is the boiler's other loss."""
    blender, boiler = plant.add(FuelMixer("blender", 2)), plant.add(Boiler("boiler", air_ratio=AIR_RATIO))
    preheater = plant.add(AirPreheater("air_preheater"))
    coal = SolidFuel(dry_mass=COAL, moisture=COAL_MOISTURE, lhv=COAL_LHV, name="Hard coal")
    for inlet, name, fuel in zip(blender.inlets, ("coal", "biomass"), (coal, wood(WOOD_MOISTURE)), strict=True):
        plant.connect(plant.add(Source(f"{name}_yard")).outlet, inlet, name, fluid=fuel, T=T_AMBIENT)
    plant.connect(blender.outlet, boiler.fuel, "blend")
    intake = plant.add(Source("air_intake"))
    plant.connect(intake.outlet, preheater.cold_in, "cold_air", fluid="Air", p=ATMOSPHERE, T=T_AMBIENT)
    plant.connect(preheater.cold_out, boiler.air, "hot_air")
    plant.connect(boiler.flue, preheater.hot_in, "boiler_gas", T=Design(T_BOILER_GAS))
    plant.connect(preheater.hot_out, plant.add(Stack("stack")).inlet, "flue_gas", T=Design(T_STACK))
    plant.connect(boiler.ash, plant.add(Sink("ash_pit")).inlet, "ash")
    efficiency = Curve(polynomial=[ETA_BOILER, -COFIRING_LOSS * ETA_BOILER], over="blender.shares[1]")
    plant.set({"boiler.loss_fraction": None, "eta_boiler": efficiency})


def _add_turbine(plant: Flowsheet) -> None:
    """A diaphragm holds the extraction's pressure, and passes what the district heater leaves to the last stages."""
    first = plant.add(RegulatingStage("regulating_stage"))
    stages = [plant.add(TurbineStage(f"stage_{i}", eta_s=ETA_STAGE, baumann=1)) for i in range(1, 8)]
    generator = plant.add(Generator("generator", 8, eta=ETA_GENERATOR))
    for stage, shaft in zip((first, *stages), generator.shafts, strict=True):
        plant.connect(stage.shaft, shaft)
    plant.connect("boiler.outlet", first.inlet, "live", fluid="Water", p=P_LIVE, T=T_LIVE)
    plant.connect(first.outlet, stages[0].inlet, "wheel_chamber", p=Design(P_WHEEL_CHAMBER))
    for i, stage in enumerate(stages[:-1], 1):
        split = plant.add(Splitter(f"split_{i}", 3 if i == 5 else 2))
        plant.connect(stage.outlet, split.inlet, "extraction" if i == 5 else f"stage_{i}_steam")
        plant.connect(split.outlets[0], stages[i].inlet, "throttled" if i == 5 else None)
    diaphragm = plant.add(Valve("diaphragm"))
    plant.insert("throttled", diaphragm.inlet, diaphragm.outlet, "cooling_steam")

    valve, network = plant.add(Valve("heater_valve")), plant.add(HeatConsumer("network"))
    heater = plant.add(Condenser("district_heater", ttd=TTD_DISTRICT))
    plant.connect("split_5.outlets[2]", valve.inlet, "heating_bleed")
    plant.connect(valve.outlet, heater.hot_in, "heating_steam")
    plant.connect(network.outlet, heater.cold_in, "water_return", fluid="Water", p=P_NETWORK)
    plant.connect(heater.cold_out, network.inlet, "water_supply")

    hood, condenser = plant.add(Mixer("exhaust_hood", 2)), plant.add(Cooler("condenser"))
    plant.connect(stages[-1].outlet, hood.inlets[0], "exhaust", p=P_CONDENSER)
    plant.connect(hood.outlet, condenser.inlet)


def _add_feed_train(plant: Flowsheet) -> None:
    """Five heaters and the deaerator. The drains cascade, and the district heater's condensate joins before RH3."""
    heaters = {i: plant.add(FeedWaterHeater(f"RH{i}", ttd=TTD)) for i in range(1, 6)}
    tank, join = plant.add(FeedWaterTank("deaerator", 3)), plant.add(Mixer("condensate_join", 3))

    def through(unit: Pump | Valve, source: str, target: str, name: str, **given: float) -> None:
        plant.connect(source, plant.add(unit).inlet, name, **given)
        plant.connect(unit.outlet, target)

    def pumped(name: str, source: str, target: str, **given: float) -> None:
        through(Pump(f"{name}_pump", eta_s=ETA_PUMP), source, target, name, **given)

    plant.connect("split_1.outlets[1]", heaters[1].hot_in, "RH1_bleed", p=Design(P_RH1))
    plant.connect("split_3.outlets[1]", tank.inlets[1], "deaerator_bleed", p=Design(P_TANK))
    plant.connect("split_4.outlets[1]", heaters[3].hot_in, "RH3_bleed")
    plant.connect("split_6.outlets[1]", heaters[5].hot_in, "RH5_bleed")
    for i, split in ((2, 2), (4, 5)):
        shell = plant.add(Mixer(f"RH{i}_shell", 2))
        plant.connect(f"split_{split}.outlets[1]", shell.inlets[0], f"RH{i}_bleed")
        through(Valve(f"RH{i - 1}_valve"), f"RH{i - 1}.hot_out", f"RH{i}_shell.inlets[1]", f"RH{i - 1}_drain")
        plant.connect(shell.outlet, heaters[i].hot_in)
    through(Valve("RH2_valve"), "RH2.hot_out", "deaerator.inlets[2]", "RH2_drain")
    through(Valve("RH5_valve"), "RH5.hot_out", "exhaust_hood.inlets[1]", "RH5_drain")

    pumped("condensate", "condenser.outlet", "RH5.cold_in", x=0)
    plant.connect(heaters[5].cold_out, heaters[4].cold_in, "after_RH5")
    plant.connect(heaters[4].cold_out, join.inlets[0], "after_RH4")
    pumped("RH4_drain", "RH4.hot_out", "condensate_join.inlets[1]")
    pumped("heating_condensate", "district_heater.hot_out", "condensate_join.inlets[2]")
    plant.connect(join.outlet, heaters[3].cold_in, "before_RH3")
    plant.connect(heaters[3].cold_out, tank.inlets[0], "after_RH3")
    pumped("feed", "deaerator.outlet", "RH2.cold_in")
    plant.connect(heaters[2].cold_out, heaters[1].cold_in, "after_RH2")
    through(Valve("feed_valve"), "RH1.cold_out", "boiler.inlet", "after_RH1", p=P_FEED)
    plant.set({"RH2_bleed.p": Design(P_RH2), "RH1.dt_cold_end": DRAIN_APPROACH, "RH2.dt_cold_end": DRAIN_APPROACH})


def _relative_efficiency(design: Solution) -> float:
    """The heat that the steam takes up over the fuel, against the same for coal alone."""
    on_coal = design.off_design({"blender.shares[1]": 0})
    return design["boiler.efficiency"] / on_coal["boiler.efficiency"]


def figures() -> Iterator[Figure]:
    yield Figure(
        "biomass-20",
        "boiler efficiency over that on coal",
        0.9697,
        0.0005,
        "Cofiring paper, Eq. 22",
        _relative_efficiency,
        calibrates="the boiler's other losses",
        note="The paper prints no state or output of the plant.",
    )


CASE = Case(
    "Extraction-condensing plant that fires biomass with hard coal",
    {name: f"{100 * share:g} % of the fuel is biomass" for name, share in BIOMASS_SHARES.items()},
    build,
    figures,
)
