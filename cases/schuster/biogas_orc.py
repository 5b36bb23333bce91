"""A biogas engine whose exhaust drives an R245fa cycle through an oil loop (Schuster, section 4.2 and Fig. 9)."""

from __future__ import annotations

from collections.abc import Iterator

from ...core.measures import ATMOSPHERE
from ...flowsheet import Curve, Design, Flowsheet, LoadCurve, Solution
from ...properties import GasFuel
from ...units import Cooler, GasEngine, Generator, HeatConsumer, HeatExchanger, Pump, Sink, Source, TurbineStage
from ..entries import Case
from ..ledger import Figure
from . import common as schuster
from .common import AROUND, ETA_CIRCULATION, ETA_EXPANDER, ETA_GENERATOR, friction, source

POWER, T_EXHAUST = 537.0, 490.0
DIGESTER_SHARE = 0.225  # of the engine's waste heat; the paper gives 20 to 25 %
SPECIFIC_INVESTMENT, HOURS = 3755.0, 7500.0  # EUR/kW, and at full load in a year

# Assumed, because the paper does not state them.
METHANE, AIR_RATIO, ENGINE_LOSS = 0.6, 1.6, 0.05
ETA_ENGINE = {0.5: 0.365, 0.75: 0.388, 1.0: 0.40, 1.1: 0.402}  # by load
T_STACK, T_OIL, OIL_FLOW = 180.0, 200.0, 2.0
P_LIVE, T_CONDENSING, REGENERATOR_APPROACH = 20.0, 40.0, 10.0
T_COOLING, COOLING_FLOW = 25.0, 6.0


def engine_and_digester() -> Flowsheet:
    """With the exhaust open. The coolant heats the digester, and a radiator takes the rest."""
    group = Flowsheet("Engine and digester")
    engine = group.add(
        GasEngine("engine", power=POWER, eta=Curve(ETA_ENGINE), air_ratio=AIR_RATIO, loss_fraction=ENGINE_LOSS)
    )
    demand = Curve(polynomial=[0, DIGESTER_SHARE * (1 - ETA_ENGINE[1.0])], over="engine.fuel_power")
    digester, radiator = group.add(HeatConsumer("digester", heat=demand)), group.add(Cooler("radiator"))
    biogas = GasFuel(mole={"CH4": METHANE, "CO2": 1 - METHANE}, name="Biogas")
    group.connect(group.add(Source("gas_holder")).outlet, engine.fuel, "biogas", fluid=biogas, p=1.1, T=25)
    group.connect(group.add(Source("air_intake")).outlet, engine.air, "air", fluid="Air", p=ATMOSPHERE, T=25)
    group.connect(engine.coolant_out, digester.inlet, "coolant_hot", fluid="Water", p=3, T=90)
    group.connect(digester.outlet, radiator.inlet, "coolant_warm")
    group.connect(radiator.outlet, engine.coolant_in, "coolant_cold", T=70)
    return group


def build(variant: str = "base") -> Flowsheet:
    """At part load the oil and the cooling water keep their flows, and the live pressure slides."""
    plant = Flowsheet("Biogas ORC")
    plant.include(engine_and_digester())
    plant.include(schuster.simple_cycle(TurbineStage("turbine", eta_s=ETA_EXPANDER), "R245fa", useful=False))
    recovery = plant.add(HeatExchanger("exhaust_cooler", dp_cold=friction(2), hot_resistance=0.9))
    regenerator = plant.add(HeatExchanger("regenerator", dt_cold_end=REGENERATOR_APPROACH))
    oil_pump, water_pump = (plant.add(Pump(name, eta_s=ETA_CIRCULATION)) for name in ("oil_pump", "cooling_pump"))
    tower = plant.add(Cooler("cooling_tower", dp=friction(1.5)))

    plant.connect("engine.flue", recovery.hot_in, "engine_exhaust", T=T_EXHAUST)
    plant.connect(recovery.hot_out, plant.add(Sink("chimney")).inlet, "flue_gas", T=Design(T_STACK))

    plant.connect(
        recovery.cold_out, "evaporator.hot_in", "oil_supply", fluid="Therminol 66", m=OIL_FLOW, p=3, T=Design(T_OIL)
    )
    plant.connect("evaporator.hot_out", oil_pump.inlet, "oil_return")
    plant.connect(oil_pump.outlet, recovery.cold_in, "oil_pumped")

    plant.insert("exhaust", regenerator.hot_in, regenerator.hot_out)
    plant.insert("feed", regenerator.cold_in, regenerator.cold_out)
    plant.connect("turbine.shaft", plant.add(Generator("generator", eta=ETA_GENERATOR)).shaft)
    plant.set({"live.p": Design(P_LIVE), "condensate.T": Design(T_CONDENSING)})

    plant.connect(tower.outlet, water_pump.inlet, "cooling_cold", fluid="Water", m=COOLING_FLOW, p=1.5, T=T_COOLING)
    plant.connect(water_pump.outlet, "condenser.cold_in", "cooling_pumped")
    plant.connect("condenser.cold_out", tower.inlet, "cooling_warm")
    plant.load_curve = LoadCurve("engine.power", minimum=0.5)
    return plant


def added_power(solution: Solution) -> float:
    """What the cycle adds to the engine, less its three pumps, in kW."""
    return solution["power_net"] - solution["engine.power"]


def _added_points(design: Solution) -> float:
    return 100 * added_power(design) / design["fuel"]


def _cost(design: Solution) -> float:
    return schuster.cost_of_electricity(SPECIFIC_INVESTMENT * added_power(design), added_power(design), HOURS)


def figures() -> Iterator[Figure]:
    text = source("section 4.2")
    assumed = "The cycle's states are not published, so this rests on our assumptions."
    yield Figure("base", "added net power, kW", 35, AROUND * 35, text, added_power, note=assumed)
    yield Figure("base", "added points of efficiency", 2.6, AROUND * 2.6, text, _added_points, note=assumed)
    upside_down = "Eq. 12 is printed upside down. At a price for each kW, the cost does not depend on the power."
    yield Figure("base", "cost of electricity, ct/kWh", 5.65, 0.01, text, _cost, note=upside_down)


CASE = Case(
    "Biogas engine with an R245fa cycle on its exhaust (Schuster and others)",
    {"base": "A 537 kW engine"},
    build,
    figures,
)
