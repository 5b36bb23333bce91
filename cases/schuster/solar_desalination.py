"""Solar collectors drive an R134a cycle, which drives reverse osmosis (Schuster, section 4.1 and Fig. 3)."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import Any

from ...core.measures import ATMOSPHERE
from ...flowsheet import Curve, Design, Flowsheet, LoadCurve, Solution
from ...properties import fluid
from ...units import (
    Cooler,
    Generator,
    Heater,
    HydraulicTurbine,
    Pump,
    ReverseOsmosis,
    Sink,
    SolarCollector,
    Source,
    VolumetricExpander,
)
from ..entries import Case
from ..ledger import Difference, Figure
from . import common as schuster
from .common import AROUND_T, ETA_CIRCULATION, ETA_EXPANDER, ETA_GENERATOR, LEAK_AREA, SPEED, friction, source

VOLUME_RATIO, T_CONDENSING = 3.0, 30.0
CAPACITY = 115.0  # cm³, as a compressor; run backwards, that is the volume after the expansion

# Assumed, because the paper does not state them.
COLLECTOR: dict[str, Any] = {"eta_0": 0.75, "k1": 1.5, "k2": 0.008, "iam_diffuse": 0.95, "capacity": 10.0}
ALONG_THE_TUBES: dict[float, float] = {0: 1.0, 20: 0.99, 40: 0.96, 50: 0.92, 60: 0.84, 70: 0.69, 80: 0.42, 90: 0.0}
ACROSS_THE_TUBES: dict[float, float] = {0: 1.0, 20: 1.02, 40: 1.06, 50: 1.08, 60: 1.06, 70: 0.92, 80: 0.55, 90: 0.0}
WEATHER: dict[str, Any] = {"beam": 850.0, "diffuse": 150.0, "T_ambient": 25.0}
T_COLLECTOR, EVAPORATOR_PINCH = 85.0, 5.0
T_SEA, COOLING_RISE = 20.0, 5.0
MEMBRANE: dict[str, Any] = {
    "water_permeability": 1.2,
    "salt_permeability": 0.06,
    "mass_transfer": 4e-5,
    "flux": 15.0,
    "recovery": 0.2,
}
ETA_PISTONS = 0.85  # of the sea-water pump, and of the motor that recovers the brine's pressure
MINIMUM_LOAD = 0.3


def desalination() -> Flowsheet:
    """Pump, membrane and energy recovery, with both shafts open."""
    group = Flowsheet("Reverse osmosis")
    pump = group.add(Pump("sea_pump", eta_s=ETA_PISTONS))
    membrane = group.add(ReverseOsmosis("membrane", dp=friction(1), **MEMBRANE))
    motor = group.add(HydraulicTurbine("energy_recovery", eta_s=ETA_PISTONS))
    group.connect(group.add(Source("sea")).outlet, pump.inlet, "sea_water", fluid="Water", p=ATMOSPHERE, T=T_SEA)
    group.connect(pump.outlet, membrane.feed, "pressed")
    group.connect(membrane.permeate, group.add(Sink("tank")).inlet, "fresh_water", p=ATMOSPHERE)
    group.connect(membrane.brine, motor.inlet, "brine")
    group.connect(motor.outlet, group.add(Sink("outfall")).inlet, "spent_brine", p=ATMOSPHERE)
    return group


def build(variant: str = "base") -> Flowsheet:
    """The plant stands alone: its net power is zero, and the sea-water pump takes what the other pumps leave.

    At part load the collector's flow is matched to hold its outlet temperature. The expander's speed follows the flow
    of working fluid, and the cooling water keeps its rise in temperature.
    """
    plant = Flowsheet("Solar desalination")
    collector = plant.add(
        SolarCollector(
            "collector",
            iam_longitudinal=Curve(ALONG_THE_TUBES, over="angle_longitudinal"),
            iam_transversal=Curve(ACROSS_THE_TUBES, over="angle_transversal"),
            dp=friction(0.5),
            **COLLECTOR,
            **WEATHER,
        )
    )
    expander = VolumetricExpander(
        "expander",
        volume_ratio=VOLUME_RATIO,
        swept_volume=CAPACITY / VOLUME_RATIO,
        speed=Curve(polynomial=[0, SPEED]),
        mismatch=1,
        eta_s=ETA_EXPANDER,
        leak_area=LEAK_AREA,
    )
    plant.include(schuster.simple_cycle(expander, "R134a", useful=False))
    plant.include(desalination())
    circulation, cooling = (plant.add(Pump(name, eta_s=ETA_CIRCULATION)) for name in ("solar_pump", "cooling_pump"))

    plant.connect(collector.outlet, "evaporator.hot_in", "solar_supply", fluid="Water", p=3, T=T_COLLECTOR)
    plant.connect("evaporator.hot_out", circulation.inlet, "solar_return")
    plant.connect(circulation.outlet, collector.inlet, "solar_pumped")

    intake, outfall = plant.add(Source("cooling_intake")), plant.add(Sink("cooling_outfall"))
    plant.connect(intake.outlet, cooling.inlet, "cooling_cold", fluid="Water", p=ATMOSPHERE, T=T_SEA)
    plant.connect(cooling.outlet, "condenser.cold_in", "cooling_pumped")
    plant.connect("condenser.cold_out", outfall.inlet, "cooling_warm", p=ATMOSPHERE, T=T_SEA + COOLING_RISE)

    driven = ("expander", "energy_recovery", "sea_pump", "cooling_pump")
    for name, shaft in zip(driven, plant.add(Generator("drive", len(driven), eta=ETA_GENERATOR)).shafts, strict=True):
        plant.connect(plant[name].shaft, shaft)
    plant.set(
        {
            "evaporator.pinch": EVAPORATOR_PINCH,
            "condenser.dp_cold": friction(0.5),
            "condensate.T": Design(T_CONDENSING),
            "power_net": 0,
        }
    )
    plant.load_curve = LoadCurve("collector.heat", free=["collector.beam"], minimum=MINIMUM_LOAD)
    return plant


_PROPERTIES = (
    "critical temperature, °C",
    "critical pressure, bar",
    "boiling point at 1 bar, °C",
    "vapour pressure at 20 °C, bar",
)
_TABLE_2 = {
    "R134a": (101.1, 40.6, -26.4, 5.7),
    "R227ea": (101.8, 29.3, -16.6, 3.9),
    "R236fa": (124.9, 32.0, -1.8, 2.3),
    "R245fa": (154.0, 36.5, 14.8, 1.2),
    "R141b": (204.4, 42.1, 31.7, 0.7),
    "R365mfc": (186.9, 32.7, 39.8, 0.5),
    "Cyclohexane": (280.5, 40.8, 80.3, 0.1),
}
_REVISED = Difference(
    "CoolProp's equation of state for R245fa (Akasaka and others, 2015) is newer than the paper, and puts the critical "
    "point 0.14 K lower.",
    0.2,
)


def _property(name: str, column: int, design: Solution) -> float:
    working = fluid(name)
    assert working.saturation_range
    critical = working.saturation_range[1]
    return float((working.T_sat(critical), critical, working.T_sat(1.0), working.p_sat(20.0))[column])


def best_condensing_temperature(working_fluid: str = "R134a") -> float:
    """Where the bare cycle of Fig. 5 is most efficient, its expander always matched; to the nearest 2 K."""
    cycle = Flowsheet("Matched cycle")
    expander = VolumetricExpander("expander", volume_ratio=VOLUME_RATIO, mismatch=1, eta_s=ETA_EXPANDER, speed=SPEED)
    for unit in (Heater("evaporator"), expander, Cooler("condenser"), Pump("pump", eta_s=schuster.ETA_PUMP)):
        cycle.add(unit)
    cycle.connect("evaporator.outlet", "expander.inlet", fluid=working_fluid, m=1, superheat=schuster.SUPERHEAT)
    cycle.connect("expander.outlet", "condenser.inlet")
    cycle.connect("condenser.outlet", "pump.inlet", "condensate", x=0)
    cycle.connect("pump.outlet", "evaporator.inlet")
    return max(range(-20, 42, 2), key=lambda T: cycle.variant({"condensate.T": T}).solve()["eta_el"])


def _peaks_below_10(design: Solution) -> float:
    return -20 < best_condensing_temperature() < 10


def figures() -> Iterator[Figure]:
    text = source("section 4.1")
    yield Figure("base", "live vapour when condensing at 30 °C, °C", 75, AROUND_T, text, "live.T")
    yield Figure("base", "the efficiency peaks when condensing below 10 °C (1 is yes)", 1, 0, text, _peaks_below_10)
    for name, row in _TABLE_2.items():
        for column, (quantity, published) in enumerate(zip(_PROPERTIES, row, strict=True)):
            read, differs = partial(_property, name, column), _REVISED if (name, column) == ("R245fa", 0) else None
            yield Figure("base", f"{name}, {quantity}", published, 0.1, source("Table 2"), read, differs=differs)


CASE = Case(
    "Solar R134a cycle that drives reverse osmosis (Schuster and others)",
    {"base": "At noon, with 1,000 W/m² on the collectors"},
    build,
    figures,
)
