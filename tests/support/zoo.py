"""Small plants for the tests."""

from functools import partial

from reference_plants import orc, steam

from stodola.cases import case, catalogue
from stodola.flowsheet import Design, Flowsheet
from stodola.properties import Gas, SolidFuel, air, wood
from stodola.units import (
    Compressor,
    Condenser,
    Cooler,
    Fan,
    FlueGasCondenser,
    FuelMixer,
    Heater,
    HeatExchanger,
    HydraulicTurbine,
    Mixer,
    Pipe,
    Pump,
    ReductionValve,
    ReverseOsmosis,
    Separator,
    Sink,
    SolarCollector,
    Source,
    Splitter,
    TurbineStage,
    Valve,
    VolumetricExpander,
)


def alone(unit, **streams):
    """One unit, with a source or sink at each port. Streams are named after the ports: inlet={...}."""
    plant = Flowsheet()
    plant.add(unit)
    for name, port in unit._ports.items():
        label = name.replace("[", "").replace("]", "")
        if port.is_shaft:
            continue
        if port.is_outlet:
            plant.connect(port, plant.add(Sink(f"to_{label}")).inlet, label, **streams.get(label, {}))
        else:
            plant.connect(plant.add(Source(f"from_{label}")).outlet, port, label, **streams.get(label, {}))
    return plant


def ring(units, *streams):
    """A closed loop. Stream i leaves unit i."""
    plant = Flowsheet()
    for unit in units:
        plant.add(unit)
    for i, (unit, specifications) in enumerate(zip(units, streams, strict=True)):
        plant.connect(unit.outlet, units[(i + 1) % len(units)].inlet, **specifications)
    return plant


def rankine():
    return ring(
        [Heater("boiler"), TurbineStage("turbine", eta_s=0.85), Cooler("condenser"), Pump("pump", eta_s=0.8)],
        {"name": "live", "fluid": "Water", "m": 10, "p": Design(100), "T": 500},
        {"name": "exhaust", "p": 0.1},
        {"name": "condensate", "x": 0},
        {"name": "feed"},
    )


def heat_pump(fluid="R134a"):
    plant = Flowsheet()
    compressor, valve = plant.add(Compressor("compressor", eta_s=0.75)), plant.add(Valve("valve"))
    condenser = plant.add(Condenser("condenser", pinch=3, subcooling=4, dp_hot=0.2))
    evaporator = plant.add(HeatExchanger("evaporator", pinch=2, dp_cold=0.1))
    plant.connect(evaporator.cold_out, compressor.inlet, "suction", fluid=fluid, superheat=5)
    plant.connect(compressor.outlet, condenser.hot_in, "discharge")
    plant.connect(condenser.hot_out, valve.inlet, "liquid")
    plant.connect(valve.outlet, evaporator.cold_in, "flash")
    plant.connect(plant.add(Source("lake")).outlet, evaporator.hot_in, "lake_in", fluid="Water", p=2, T=15)
    plant.connect(evaporator.hot_out, plant.add(Sink("drain")).inlet, "lake_out", T=10)
    plant.connect(plant.add(Source("return")).outlet, condenser.cold_in, "water_in", fluid="Water", m=2, p=3, T=40)
    plant.connect(condenser.cold_out, plant.add(Sink("supply")).inlet, "water_out", T=55)
    return plant


def branches(drops=(0.5, 0.5)):
    plant = Flowsheet()
    split, join = plant.add(Splitter("split", 2, fractions=[0.5, 0.5])), plant.add(Mixer("join", 2))
    plant.connect(plant.add(Source("source")).outlet, split.inlet, "feed", fluid="Water", m=2, p=5, T=20)
    for i, (name, dp) in enumerate(zip(("left", "right"), drops, strict=True)):
        branch = plant.add(Heater(name, heat=50 * (i + 1), dp=dp))
        plant.connect(split.outlets[i], branch.inlet)
        plant.connect(branch.outlet, join.inlets[i])
    plant.connect(join.outlet, plant.add(Sink("sink")).inlet, "mixed")
    return plant


def humid_air():
    """Warm wet air meets cold dry air, and a mist forms."""
    plant = Flowsheet()
    fan, join = plant.add(Fan("fan", eta_s=0.7, dp=0.02)), plant.add(Mixer("join", 2))
    plant.connect(plant.add(Source("outside")).outlet, fan.inlet, "cold", fluid="Air", m=1, p=1, T=-5)
    plant.connect(fan.outlet, join.inlets[0])
    plant.connect(plant.add(Source("kiln")).outlet, join.inlets[1], "wet", fluid=air(0.9, 60), m=1.5, T=60)
    plant.connect(join.outlet, plant.add(Sink("sink")).inlet, "mixed")
    return plant


def steam_line():
    """Wet steam is piped, dried and let down."""
    plant = Flowsheet()
    pipe, separator = plant.add(Pipe("pipe", dp=0.5, UA=0.3)), plant.add(Separator("separator", efficiency=0.95))
    valve = plant.add(ReductionValve("valve"))
    plant.connect(plant.add(Source("boiler")).outlet, pipe.inlet, "wet", fluid="Water", m=2, p=20, x=0.95)
    plant.connect(pipe.outlet, separator.inlet, "piped")
    plant.connect(separator.liquid, plant.add(Sink("trap")).inlet, "drain")
    plant.connect(separator.vapour, valve.inlet, "dried")
    plant.connect(valve.outlet, plant.add(Sink("process")).inlet, "reduced", p=4)
    return plant


def flue_gas_condenser(T_water=40):
    gas = Gas(mole={"N2": 0.6, "CO2": 0.12, "O2": 0.03, "H2O": 0.25})
    return alone(
        FlueGasCondenser("condenser", dt_cold_end=5),
        hot_in={"fluid": gas, "m": 10, "p": 1.01325, "T": 170},
        cold_in={"fluid": "Water", "m": 80, "p": 6, "T": T_water},
    )


def leaky_expander(**changes):
    """A screw machine with every loss."""
    machine = {"volume_ratio": 5, "swept_volume": 120, "speed": 2000, "eta_internal": 0.8}
    losses = {"leak_area": 15, "inlet_resistance": 0.5, "friction_torque": 2, "UA": 0.005}
    return alone(
        VolumetricExpander("expander", **machine | losses | changes),
        inlet={"fluid": "R245fa", "p": 10, "T": 124},
        outlet={"p": 1.5},
    )


def flat_plate(**changes):
    return alone(
        SolarCollector("collector", **{"area": 20, "eta_0": 0.8, "k1": 3.5, "k2": 0.015, "beam": 700} | changes),
        inlet={"fluid": "Water", "p": 3, "T": 40},
        outlet={"T": 60},
    )


def sea_water_membrane(**changes):
    membrane = {"area": 37, "water_permeability": 1.2, "salt_permeability": 0.06, "mass_transfer": 4e-5}
    return alone(
        ReverseOsmosis("membrane", **membrane | {"recovery": 0.3, "dp": 1} | changes),
        feed={"fluid": "Water", "p": 55, "T": 25},
        permeate={"p": 1},
    )


def water_turbine():
    return alone(
        HydraulicTurbine("turbine", eta_s=0.9), inlet={"fluid": "Water", "m": 50, "p": 41, "T": 10}, outlet={"p": 1}
    )


COAL = SolidFuel(dry_mass={"C": 0.7, "H": 0.05, "O": 0.08, "N": 0.01, "S": 0.01, "ash": 0.15}, moisture=0.1, lhv=25_000)


def three_fuels():
    """One is given by its flow, one by its share of the mass, and one by its share of the fuel power."""
    return alone(
        FuelMixer("mixer", 3, **{"fractions[1]": 0.2, "shares[2]": 0.1}),
        inlets0={"fluid": COAL, "m": 6, "T": 10},
        inlets1={"fluid": wood(0.5), "T": 5},
        inlets2={"fluid": wood(0.1, ash=0.06), "T": 40},
    )


def cases():
    """Every case; of the steam plants' variants, those of one plant and one combination."""
    for name, variants in catalogue().items():
        for variant in variants if name in ("admont", "steam-6") else list(variants)[:1]:
            if not variant.endswith(("-25", "-50")):  # another size of the same engine or turbine
                yield f"{name} {variant}", partial(case, name, variant)
    yield "everything at once", partial(case, "steam-14.7", "600C+engine-25+reheat+preheat+dryer")


PLANTS = {
    "orc": orc,
    "steam": steam,
    "rankine": rankine,
    "heat pump": heat_pump,
    "branches": branches,
    "humid air": humid_air,
    "steam line": steam_line,
    "flue-gas condenser": flue_gas_condenser,
    "leaky expander": leaky_expander,
    "flat plate": flat_plate,
    "sea-water membrane": sea_water_membrane,
    "water turbine": water_turbine,
    "three fuels": three_fuels,
    **dict(cases()),
}
