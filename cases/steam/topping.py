"""A gas engine or a gas turbine whose exhaust is part of a boiler's combustion air (VTT, section 4.3.3.2).

As in the report, gas and wood are turned down at the same rate.
"""

from __future__ import annotations

from ...flowsheet import Curve, Design, Flowsheet
from ...units import Combustor, Compressor, GasEngine, Generator, Mixer, Sink, Source, TurbineStage
from .boiler import T_AMBIENT

O2_ENGINE, O2_TURBINE = 0.125, 0.15  # in the exhaust; taken as by mole of dry gas, as analysers show it

# Assumed, because the report does not state them.
ETA_ENGINE, T_ENGINE_EXHAUST, ENGINE_LOSS = 0.40, 400.0, 0.05
PRESSURE_RATIO, ETA_COMPRESSOR, ETA_EXPANDER, ETA_GENERATOR = 10.0, 0.83, 0.87, 0.96
T_AFTER_ECONOMISER = 300.0  # °C of gas; less air is left to preheat, so the stack gets hotter


def _with_the_wood(at_design: float) -> Curve:
    return Curve(polynomial=[0, at_design], over="wood.m", relative=True)


def _feed_exhaust(plant: Flowsheet, exhaust: str, **specifications: float) -> None:
    join = plant.add(Mixer("air_join", 2))
    plant.insert("hot_air", join.inlets[0], join.outlet, "fresh_air", T=plant.given("hot_air.T"))
    plant.connect(exhaust, join.inlets[1], "topping_exhaust", **specifications)
    plant.set({"hot_air.T": None, "flue_gas.T": None, "economiser_gas.T": Design(T_AFTER_ECONOMISER)})


def add_gas_engine(plant: Flowsheet, power: float) -> None:
    """Its coolant is the network's return water."""
    engine = plant.add(GasEngine("engine", power=_with_the_wood(power), eta=ETA_ENGINE, loss_fraction=ENGINE_LOSS))
    plant.connect(plant.add(Source("gas_supply")).outlet, engine.fuel, "gas", fluid="Natural gas", p=4, T=T_AMBIENT)
    plant.connect(plant.add(Source("engine_intake")).outlet, engine.air, "engine_air", fluid="Air", T=T_AMBIENT)
    plant.insert("water_return", engine.coolant_in, engine.coolant_out, "cold_return", T=plant.given("water_return.T"))
    plant.set({"water_return.T": None})
    _feed_exhaust(plant, "engine.flue", T=T_ENGINE_EXHAUST, dry_mole_O2=O2_ENGINE)


def gas_turbine() -> Flowsheet:
    """With its exhaust open. Guide vanes hold the air ratio, so the pressure ratio slides with the load."""
    group = Flowsheet("Gas turbine")
    compressor = group.add(Compressor("compressor", eta_s=ETA_COMPRESSOR, pressure_ratio=Design(PRESSURE_RATIO)))
    combustor, expander = group.add(Combustor("combustor")), group.add(TurbineStage("expander", eta_s=ETA_EXPANDER))
    generator = group.add(Generator("gas_generator", 2, eta=ETA_GENERATOR))
    group.connect(group.add(Source("gas_supply")).outlet, combustor.fuel, "gas", fluid="Natural gas", p=20, T=T_AMBIENT)
    group.connect(
        group.add(Source("turbine_intake")).outlet, compressor.inlet, "turbine_air", fluid="Air", p=1.01325, T=T_AMBIENT
    )
    group.connect(compressor.outlet, combustor.air, "compressed_air")
    group.connect(combustor.flue, expander.inlet, "hot_gas", dry_mole_O2=O2_TURBINE)
    group.connect(expander.shaft, generator.shafts[0])
    group.connect(compressor.shaft, generator.shafts[1])
    return group


def add_gas_turbine(plant: Flowsheet, power: float) -> None:
    alone = gas_turbine().variant({"gas_generator.power": power})
    alone.connect("expander.outlet", alone.add(Sink("stack")).inlet, p=1.01325)
    plant.include(gas_turbine().variant({"gas.m": _with_the_wood(alone.solve()["gas.m"])}))
    _feed_exhaust(plant, "expander.outlet")
