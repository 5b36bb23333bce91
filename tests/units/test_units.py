"""Each unit against a value worked out apart from it, at design and off-design."""

import math

import numpy as np
import pytest
from CoolProp.CoolProp import HAPropsSI, PropsSI
from coolprop_states import T_sat, h_of, isentropic_change, of_ph
from scipy.integrate import solve_ivp
from scipy.optimize import brentq
from zoo import alone, flue_gas_condenser, heat_pump, humid_air, steam_line

from stodola.flowsheet import Curve, Design, Flowsheet, InfeasibleError, SpecificationError
from stodola.properties import Gas, GasFuel, SolidFuel, air, wood
from stodola.units import (
    AirPreheater,
    Attemperator,
    Boiler,
    Combustor,
    Compressor,
    Condenser,
    Drum,
    Economiser,
    Evaporator,
    Fan,
    FeedWaterHeater,
    FeedWaterTank,
    FuelDryer,
    Furnace,
    GasEngine,
    Generator,
    HeatExchanger,
    Pipe,
    Pump,
    ReductionValve,
    RegulatingStage,
    Reheater,
    Sink,
    Source,
    Superheater,
    TurbineStage,
    Valve,
    WorkingStage,
)

METHANE = GasFuel(mole={"CH4": 1})
FLUE = {"N2": 0.7, "CO2": 0.12, "O2": 0.03, "H2O": 0.15}
NAMES = {"N2": "Nitrogen", "O2": "Oxygen", "CO2": "CO2", "H2O": "Water", "Ar": "Argon"}


def water(**state):
    return {"fluid": "Water", **state}


def h_steam(p, T):
    return h_of("Water", p, "T", T)


def molar_enthalpy(amounts, T):
    """kJ above 25 °C, for kmol of ideal gases."""
    return sum(
        n * np.diff(PropsSI("Hmolar", "T", [298.15, T + 273.15], "P", 1.0, NAMES[s]))[0] for s, n in amounts.items()
    )


def molar_mass(amounts):
    return sum(n * 1e3 * PropsSI("M", NAMES[species]) for species, n in amounts.items())


def test_wetness_and_exhaust_loss():
    stage = TurbineStage("stage", eta_s=0.85, baumann=1, exhaust_loss=Curve(polynomial=[0, 0, 20]))
    design = alone(stage, inlet=water(m=10, p=Design(5), x=1), outlet={"p": 0.1}).solve()
    h_in = h_of("Water", 5, "Q", 1)
    drop = -isentropic_change("Water", 5, h_in, 0.1)
    h_out = brentq(lambda h: h_in - h - 0.85 * (1 - (1 - of_ph("Q", "Water", 0.1, h)) / 2) * drop + 20, 2000, 2550)
    assert design["stage.power"] == pytest.approx(10 * (h_in - h_out), rel=1e-6)
    part = design.off_design({"inlet.m": 6})
    assert part["stage.exhaust_loss"] == pytest.approx(20 * (0.6 * part["outlet.v"] / design["outlet.v"]) ** 2)


@pytest.mark.parametrize(("volume_flow", "eta"), [(0.1, 0.69538), (1, 0.74954), (30, 0.82954)])
def test_working_stage_follows_the_efficiency_law_and_the_cone_rule(volume_flow, eta):
    """Points of VTT's Eq. 43. The volume is integrated along the isentrope, and the efficiency read off the power."""
    entropy, p = of_ph("S", "Water", 20, h_steam(20, 400)), np.linspace(8e5, 20e5, 201)
    work = np.trapezoid(1 / PropsSI("D", "P", p, "S", entropy, "Water"), p)  # J/kg
    m = volume_flow * 12e5 / work
    design = alone(WorkingStage("stage"), inlet=water(m=m, p=Design(20), T=400), outlet={"p": 8}).solve()
    assert 1e3 * design["stage.power"] / (m * work) == pytest.approx(eta, abs=2e-5)
    slid = design.off_design({"inlet.m": m / 2, "outlet.p": 4})
    assert slid["stage.eta_s"] == pytest.approx(eta, abs=5e-4)  # the report finds that the load leaves it alone
    ellipse = math.sqrt(8**2 + 0.5**2 * (20**2 - 8**2))  # for an ideal gas at one temperature
    assert design.off_design({"inlet.m": m / 2})["inlet.p"] == pytest.approx(ellipse, rel=4e-3)


def test_regulating_stage():
    design = alone(RegulatingStage("stage"), inlet=water(m=10, p=60, T=500), outlet={"p": 40}).solve()
    table = design.sweep({"inlet.m": [10, 9.01, 9, 8.99, 1.0001, 0.8]}, ["stage.eta_s", "inlet.p"])
    assert table["stage.eta_s"][:5].to_numpy() == pytest.approx([0.75, 0.8, 0.8, 0.8, 0], abs=1e-4)
    assert (table["inlet.p"][:5] == 60).all()
    assert "stage: at 8 % of its design flow" in table["reason"][5]
    own = alone(
        RegulatingStage("stage", eta_s=Curve(polynomial=[0, 1.6, -0.85])),
        inlet=water(m=10, p=60, T=500),
        outlet={"p": 40},
    )
    assert own.solve().off_design({"inlet.m": 5})["stage.eta_s"] == pytest.approx(0.5875)


def test_feed_water_tank():
    design = alone(FeedWaterTank("tank", 2), inlets0=water(m=10, T=80), inlets1={"T": 200}, outlet={"p": 3}).solve()
    boiling = h_of("Water", 3, "Q", 0)
    assert design["inlets1.m"] == pytest.approx(10 * (boiling - h_steam(3, 80)) / (h_steam(3, 200) - boiling), rel=1e-6)


@pytest.mark.parametrize("drain", [{}, {"dt_cold_end": 6}])
def test_feed_water_heater(drain):
    heater = FeedWaterHeater("heater", ttd=3, **drain)
    design = alone(heater, hot_in=water(p=10, T=250), cold_in=water(m=20, p=80, T=130)).solve()
    h_drain = h_steam(10, 136) if drain else h_of("Water", 10, "Q", 0)
    duty = 20 * (h_steam(80, T_sat("Water", 10) - 3) - h_steam(80, 130))
    assert design["hot_in.m"] == pytest.approx(duty / (h_steam(10, 250) - h_drain), rel=1e-6)
    part = design.off_design({"cold_in.m": 10})
    assert part["heater.ttd"] < 3
    assert part["hot_out.T"] == pytest.approx(design["hot_out.T"])
    assert "heat" not in design.summary


def test_condensers_in_series_share_the_rise():
    plant = Flowsheet()
    lower, upper = (plant.add(Condenser(name, ttd=4, ua_exponent=0, sections=1)) for name in ("lower", "upper"))
    for condenser in (lower, upper):
        plant.connect(plant.add(Source(f"{condenser.name} bleed")).outlet, condenser.hot_in, **water(m=3, x=1))
        plant.connect(condenser.hot_out, plant.add(Sink(f"{condenser.name} drain")).inlet)
    plant.connect(plant.add(Source("return")).outlet, lower.cold_in, "water", **water(p=6, T=55))
    plant.connect(lower.cold_out, upper.cold_in, "between")
    plant.connect(upper.cold_out, plant.add(Sink("supply")).inlet, "hot", T=85)
    design = plant.solve()
    assert T_sat("Water", design["upper.hot_in.p"]) == pytest.approx(89, abs=1e-4)
    part = design.off_design({"hot.T": 100})
    ntu = design["upper.UA"] * (100 - part["between.T"]) / part["upper.heat"]
    assert T_sat("Water", part["upper.hot_in.p"]) == pytest.approx(
        100 + (100 - part["between.T"]) / math.expm1(ntu), abs=1e-4
    )


def test_drum():
    design = alone(Drum("drum", circulation_ratio=5), feed=water(m=2, p=40, T=200), downcomer={"m": 10}).solve()
    liquid, vapour = (h_of("Water", 40, "Q", x) for x in (0, 1))
    assert design["riser.h"] == pytest.approx(liquid + (vapour - h_steam(40, 200)) / 5, rel=1e-7)
    assert design["steam.m"] == pytest.approx(2)


def test_pipe_separator_and_reduction_valve_on_wet_steam():
    design = steam_line().solve()
    assert design["pipe.loss"] == pytest.approx(0.3 * (T_sat("Water", 20) - 15), rel=1e-3)
    x = of_ph("Q", "Water", 19.5, h_of("Water", 20, "Q", 0.95) - design["pipe.loss"] / 2)
    assert design["drain.m"] == pytest.approx(0.95 * 2 * (1 - x), rel=1e-5)
    assert design["reduced.T"] == pytest.approx(of_ph("T", "Water", 4, design["dried.h"]), abs=1e-4)
    assert design.off_design({"reduced.p": 2})["valve.opening"] == pytest.approx(0.7)  # choked
    with pytest.raises(InfeasibleError, match="valve: it would have to open to 1[0-9][0-9]"):
        design.off_design({"wet.m": 3})


def test_a_valves_kv_is_cubic_metres_an_hour_of_water_at_one_bar():
    design = alone(ReductionValve("valve", opening=1, dp=1), inlet=water(m="10 t/h", p=5, T=4)).solve()
    assert design["valve.Kvs"] == pytest.approx(10, rel=1e-3)


@pytest.mark.parametrize(("state", "Kv"), [({"x": 0}, 4.257), ({"T": 150}, 1.762), ({"T": 20}, 1.268)])
def test_a_liquid_chokes_where_it_flashes(state, Kv):
    """By IEC 60534, from size_control_valve_l of fluids 1.3."""
    design = alone(ReductionValve("valve", opening=1, dp=9), inlet=water(m=1, p=10, **state)).solve()
    assert design["valve.Kvs"] == pytest.approx(Kv, rel=2e-3)


def test_cold_water_above_the_critical_pressure_passes_a_valve_as_a_liquid():
    design = alone(ReductionValve("valve", opening=1, dp=150), inlet=water(m=1, p=250, T=40)).solve()
    assert design["valve.Kvs"] == pytest.approx(3600 / math.sqrt(1000 * 150 * 1002.9), rel=1e-3)


def test_a_steam_pipe_far_beyond_its_design_drop_warns():
    design = alone(Pipe("pipe", dp=1), inlet=water(m=1, p=10, T=250)).solve()
    assert design.off_design({"inlet.m": 1.2}).warnings == []
    assert "several pipes" in design.off_design({"inlet.m": 2}).warnings[0]


def test_pipe_with_water():
    design = alone(Pipe("pipe", dp=1, loss=100, T_ambient=-5), inlet=water(m=5, p=10, T=95)).solve()
    part = design.off_design({"inlet.m": 1})
    assert part["pipe.dp"] == pytest.approx(0.04)
    assert part["outlet.T"] + 5 == pytest.approx(100 * (1 - 100 / (5 * 4.208) / 100) ** 5, rel=2e-3)


@pytest.mark.parametrize(
    "inlet", [water(p=10, T=250), water(p=10, x=1), water(p=3, T=5), {"fluid": "Toluene", "p": 1, "T": 300}]
)
def test_pipe_down_to_a_trickle_against_integration(inlet):
    design = alone(Pipe("pipe", UA=0.2), inlet={"m": 2, **inlet}).solve()
    for m in (0.2, 0.02, 0.004, 1e-5):
        part = design.off_design({"inlet.m": m})
        path = solve_ivp(
            lambda _, h: 15 - of_ph("T", inlet["fluid"], inlet["p"], h[0]),
            (0, min(0.2 / m, 200)),
            [design["inlet.h"]],
            max_step=2,
            rtol=1e-6,
        )
        assert part["pipe.loss"] == pytest.approx(m * (design["inlet.h"] - path.y[0, -1]), rel=0.01)
        assert (part["outlet.T"] - 15) / (design["inlet.T"] - 15) > -1e-9


def test_a_supercritical_exchanger_needs_more_than_one_section():
    streams = {
        "hot_in": {"fluid": "CO2", "m": 1, "p": 90, "T": 110},
        "hot_out": {"T": 25},
        "cold_in": water(p=3, T=15),
        "cold_out": {"T": 55},
    }
    assert "Leave out sections=1" in alone(HeatExchanger("hx", sections=1), **streams).solve().warnings[0]
    design = alone(HeatExchanger("hx", sections=8), **streams).solve()
    hot, cold = (
        np.linspace(design[a], design[b], 200) for a, b in (("hot_out.h", "hot_in.h"), ("cold_in.h", "cold_out.h"))
    )
    resistance = 1 / (of_ph("T", "CO2", 90, hot) - of_ph("T", "Water", 3, cold))
    assert design["hx.UA"] == pytest.approx(design["hx.heat"] * np.trapezoid(resistance, dx=1 / 199), rel=0.01)
    assert design.warnings == []


def test_attemperator_sprays_only_when_it_must():
    design = alone(Attemperator("spray", T_max=500), inlet=water(m=10, p=60, T=530), spray={"p": 70, "T": 120}).solve()
    wanted = 10 * (h_steam(60, 530) - h_steam(60, 500)) / (h_steam(60, 500) - h_steam(70, 120))
    assert design["spray.m"] == pytest.approx(wanted, rel=1e-6)
    cooler = design.off_design({"inlet.T": 480})
    assert (cooler["spray.m"], cooler["outlet.T"]) == pytest.approx((0, 480), abs=1e-9)
    with pytest.raises(InfeasibleError, match="cannot enter"):
        design.off_design({"spray.p": 50})


def test_combustor_against_a_molar_balance():
    design = alone(
        Combustor("burner", air_ratio=2),
        fuel={"fluid": METHANE, "m": 16.0425, "p": 2, "T": 25},
        air={"fluid": Gas(mole={"N2": 0.79, "O2": 0.21}), "p": 1, "T": 25},
    ).solve()
    products = {"CO2": 1, "H2O": 2, "O2": 2, "N2": 4 * 79 / 21}
    assert design["flue.mole_CO2"] == pytest.approx(1 / sum(products.values()), rel=1e-6)
    assert design["flue.dry_mole_O2"] == pytest.approx(2 / (sum(products.values()) - 2), rel=1e-6)
    assert design["flue.dew_point"] == pytest.approx(T_sat("Water", 2 / sum(products.values())), abs=1e-3)
    flame = brentq(lambda T: molar_enthalpy(products, T) - 802_300, 500, 1700)
    assert (design["flue.T"], design["burner.T_adiabatic"]) == pytest.approx((flame, flame), abs=0.1)


def test_boiler_against_an_element_balance():
    fuel = SolidFuel(
        dry_mass={"C": 0.48, "H": 0.06, "O": 0.42, "S": 0.01, "N": 0.01, "ash": 0.02}, moisture=0.4, lhv_dry=18_000
    )
    plant = alone(
        Boiler("boiler", air_ratio=1.4, loss_fraction=0.02),
        fuel={"fluid": fuel, "m": 1, "T": 25},
        air={"fluid": Gas(mole={"N2": 0.79, "O2": 0.21}), "p": 1, "T": 25},
        flue={"T": Design(200)},
        inlet=water(m=50, p=10, T=70),
    )
    design = plant.solve()
    carbon, hydrogen, sulphur = 0.6 * 0.48 / 12.011, 0.6 * 0.06 / 2.016, 0.6 * 0.01 / 32.06
    oxygen = carbon + hydrogen / 2 + sulphur - 0.6 * 0.42 / 31.999
    products = {
        "CO2": carbon + sulphur,
        "H2O": hydrogen + 0.4 / 18.015,
        "O2": 0.4 * oxygen,
        "N2": 1.4 * oxygen * 79 / 21 + 0.006 / 28.013,
    }
    lhv = 0.6 * 18_000 - 0.4 * 2442
    assert design["flue.mass_SO2"] * design["flue.m"] == pytest.approx(sulphur * 64.06, rel=1e-3)
    assert design["ash.m"] == pytest.approx(0.012)
    assert design["boiler.heat"] == pytest.approx(0.98 * lhv - molar_enthalpy(products, 200), rel=1e-4)
    wetter = design.sweep({"fuel.moisture": [0.4, 0.55, 0.9]}, "flue.dew_point")
    assert wetter["flue.dew_point"][1] > wetter["flue.dew_point"][0]
    assert "too wet to burn" in wetter["reason"][2]
    found = plant.variant({"fuel.moisture": None, "flue.dew_point": design["flue.dew_point"]}).solve()
    assert found["fuel.moisture"] == pytest.approx(0.4)


@pytest.mark.parametrize("kind", ["grate", "fluidised bed"])
@pytest.mark.parametrize("fuel", [wood(), METHANE])
def test_furnace_radiates(kind, fuel):
    design = alone(
        Furnace("furnace", kind=kind, air_ratio=1.3, radiant_share=1),
        fuel={"fluid": fuel, "m": 1, "p": 2, "T": 20},
        air={"fluid": "Air", "p": 1, "T": 100},
        flue={"T": Design(900)},
        inlets0=water(p=40, x=0),
        outlets0={"x": 0.2},
    ).solve()

    def flux(solution):
        gas, flame = solution["flue.T"] + 273.15, solution["furnace.T_adiabatic"] + 273.15
        return (gas * flame if kind == "grate" else gas * gas) ** 2 - (T_sat("Water", 40) + 273.15) ** 4

    part = design.off_design({"fuel.m": 0.5})
    assert part["flue.T"] < 850
    assert part["furnace.heat"] / design["furnace.heat"] == pytest.approx(flux(part) / flux(design), rel=1e-6)


@pytest.mark.parametrize(
    ("zone", "gas_share"),
    [(Evaporator, 1), (Superheater, 0.85), (Reheater, 0.75), (Economiser, 0.95), (AirPreheater, 0.5)],
)
def test_flue_gas_zones(zone, gas_share):
    cold = {"fluid": "Air", "m": 8, "p": 1, "T": 20} if zone is AirPreheater else water(m=30, p=100, T=150)
    design = alone(
        zone("zone", sections=1),
        hot_in={"fluid": Gas(mole=FLUE), "m": 10, "p": 1, "T": 600},
        hot_out={"T": Design(400)},
        cold_in=cold,
    ).solve()
    assert design["zone.heat"] == pytest.approx(
        10 * (molar_enthalpy(FLUE, 600) - molar_enthalpy(FLUE, 400)) / molar_mass(FLUE), rel=1e-4
    )
    part = design.off_design({"hot_in.m": 5})
    ends = part["zone.dt_hot_end"], part["zone.dt_cold_end"]
    conductance = part["zone.heat"] * math.log(ends[0] / ends[1]) / (ends[0] - ends[1])
    assert conductance == pytest.approx(design["zone.UA"] / (gas_share / 0.5**0.6 + 1 - gas_share))


def test_flue_gas_condenser():
    design = flue_gas_condenser().solve()
    gas = {"N2": 0.6, "CO2": 0.12, "O2": 0.03, "H2O": 0.25}
    saturation = PropsSI("P", "T", 318.15, "Q", 0, "Water") / 101325
    flow, condensed = 10 / molar_mass(gas), 0.25 - 0.75 * saturation / (1 - saturation)
    assert design["condensate.m"] == pytest.approx(flow * condensed * 18.015, rel=1e-4)
    assert (design["hot_out.T"], design["hot_out.dew_point"], design["condensate.T"]) == pytest.approx(
        (45, 45, 45), abs=0.05
    )
    sensible = flow * (molar_enthalpy(gas, 170) - molar_enthalpy(gas, 45))
    assert design["condenser.heat"] == pytest.approx(sensible + design["condensate.m"] * 2394, rel=2e-3)
    table = design.sweep({"cold_in.T": np.linspace(20, 90, 15)}, "condensate.m")
    assert table["condensate.m"].is_monotonic_decreasing
    assert table["condensate.m"].iloc[-1] == pytest.approx(0, abs=1e-9)


def test_fuel_dryer():
    design = alone(
        FuelDryer("dryer"),
        fuel_in={"fluid": wood(0.55), "m": 1, "T": 25},
        fuel_out={"moisture": Design(0.4)},
        gas_in={"fluid": Gas(mole=FLUE), "p": 1, "T": 250},
        gas_out={"T": Design(100)},
    ).solve()
    assert design["dryer.evaporation"] == pytest.approx(0.25)
    T = design["fuel_out.T"]
    needed = (0.45 * 1.3 + 0.3 * 4.186) * (T - 25) + 0.25 * (h_steam(0.01, 100) - h_steam(1, 25))
    given = (molar_enthalpy(FLUE, 250) - molar_enthalpy(FLUE, 100)) / molar_mass(FLUE)
    assert design["gas_in.m"] == pytest.approx(needed / given, rel=1e-3)
    assert design.off_design({"gas_in.m": 0.3})["dryer.evaporation"] == pytest.approx(0, abs=1e-9)


def test_drying_fuel_sits_at_the_wet_bulb():
    plant = alone(
        FuelDryer("dryer"),
        fuel_in={"fluid": wood(0.5), "m": 1, "T": 10},
        gas_in={"fluid": air(0.5, T=10), "m": 20, "p": 1.01325, "T": 90},
        gas_out={"T": Design(70)},
    )
    design = plant.solve()
    water = design["gas_out.moisture"]
    wet_bulb = HAPropsSI("B", "T", 343.15, "P", 101325, "W", water / (1 - water)) - 273.15
    assert design["fuel_out.T"] == pytest.approx(wet_bulb, abs=0.15)
    with pytest.raises(InfeasibleError, match="below its dew point"):
        plant.variant({"gas_in.m": None, "fuel_out.moisture": Design(0.45), "gas_out.T": 20}).solve()


def test_gas_engine():
    engine = GasEngine("engine", power=1000, eta=Curve({0.5: 0.37, 1: 0.4}), air_ratio=2, loss_fraction=0.05)
    design = alone(
        engine,
        fuel={"fluid": METHANE, "p": 2, "T": 25},
        air={"fluid": Gas(mole={"N2": 0.79, "O2": 0.21}), "p": 1, "T": 25},
        flue={"T": 420},
        coolant_in=water(m=10, p=3, T=70),
    ).solve()
    exhaust = 2500 / 802_300 * molar_enthalpy({"CO2": 1, "H2O": 2, "O2": 2, "N2": 4 * 79 / 21}, 420)
    assert design["engine.heat"] == pytest.approx(2500 * 0.55 - exhaust, rel=1e-3)
    assert design.off_design({"engine.power": 500})["eta_el"] == pytest.approx(0.37)


@pytest.mark.parametrize("machine", [Fan, Compressor])
def test_compression_of_air(machine):
    ratio = 1.03 if machine is Fan else 8
    design = alone(
        machine("machine", eta_s=0.8, pressure_ratio=ratio), inlet={"fluid": "Air", "m": 2, "p": 1, "T": 20}
    ).solve()
    assert design["power_net"] == pytest.approx(
        -2 * isentropic_change("Air", 1, h_of("Air", 1, "T", 20), ratio) / 0.8, rel=2e-3
    )


def test_pump_and_generator_efficiencies_follow_their_load():
    plant = alone(TurbineStage("turbine", eta_s=0.8), inlet=water(m=10, p=Design(40), T=450), outlet={"p": 1})
    pump = plant.add(Pump("pump", eta_s=Curve({0.3: 0.55, 0.5: 0.65, 1: 0.8}), dp=50))
    plant.connect(plant.add(Source("well")).outlet, pump.inlet, "feed", **water(m=10, p=1, T=20))
    plant.connect(pump.outlet, plant.add(Sink("tank")).inlet)
    generator = plant.add(Generator("generator", 2, eta=Curve(polynomial=[0.9, 0.08])))
    plant.connect("turbine.shaft", generator.shafts[0])
    plant.connect(pump.shaft, generator.shafts[1])
    design = plant.solve()
    part = design.off_design({"inlet.m": 5, "feed.m": 5})
    assert part["pump.power"] == pytest.approx(5 * 5000 / 999.3 / 0.65, rel=1e-3)
    shaft = part["turbine.power"] - part["pump.power"]
    assert part["power_net"] == pytest.approx(shaft * (0.9 + 0.08 * shaft / design["generator.shaft_power"]))


def test_heat_pump_against_coolprop():
    design = heat_pump().solve()
    low, high = design["suction.p"], design["discharge.p"]
    suction = h_of("R134a", low, "T", T_sat("R134a", low) + 5)
    work = isentropic_change("R134a", low, suction, high) / 0.75
    liquid = h_of("R134a", high - 0.2, "T", T_sat("R134a", high - 0.2) - 4)
    assert design["heat"] / design["compressor.power"] == pytest.approx((suction + work - liquid) / work, rel=1e-6)


def test_mixing_gases_conserves_their_water():
    design = humid_air().solve()
    assert design["mixed.moisture"] == pytest.approx(1.5 * air(0.9, 60).mass["H2O"] / 2.5)
    assert design["mixed.T"] < design["mixed.dew_point"]


@pytest.mark.parametrize(("fluid", "p"), [("R245fa", 33), ("R134a", 45)])
def test_the_pinch_is_found_inside_a_zone(fluid, p):
    design = alone(
        HeatExchanger("hx", pinch=5),
        hot_in=water(m=10, p=20, T=175),
        cold_in={"fluid": fluid, "p": p, "T": 30},
        cold_out={"T": 160},
    ).solve()
    hot, cold = (
        np.linspace(design[a], design[b], 400) for a, b in (("hot_out.h", "hot_in.h"), ("cold_in.h", "cold_out.h"))
    )
    differences = of_ph("T", "Water", 20, hot) - of_ph("T", fluid, p, cold)
    assert 10 < differences.argmin() < 390
    assert differences.min() == pytest.approx(5, abs=0.01)


@pytest.mark.parametrize(
    ("unit", "streams", "error", "words"),
    [
        (
            Valve("valve"),
            {"inlet": water(m=1, p=2, T=20), "outlet": {"p": 3}},
            InfeasibleError,
            "valve: the pressure would rise",
        ),
        (
            Pump("pump", eta_s=0.8),
            {"inlet": water(m=1, p=3, T=20), "outlet": {"p": 2}},
            InfeasibleError,
            "pump: the pressure would fall",
        ),
        (
            Pump("pump", eta_s=0.8, dp=1),
            {"inlet": {"fluid": "Air", "m": 1, "p": 3, "T": 20}},
            SpecificationError,
            "Fan or a Compressor",
        ),
        (
            TurbineStage("t", eta_s=0.8),
            {"inlet": water(m=1, p=30, T=100), "outlet": {"p": 2}},
            InfeasibleError,
            "t: the inlet is liquid",
        ),
        (
            Condenser("c"),
            {"hot_in": {"fluid": "Air"}, "cold_in": water()},
            SpecificationError,
            "c.hot_out needs a fluid that boils",
        ),
        (Economiser("e"), {"hot_in": water(), "cold_in": water()}, SpecificationError, "e.hot_in takes a Gas"),
        (
            Combustor("b"),
            {"fuel": {"fluid": wood()}, "air": {"fluid": "Air"}},
            SpecificationError,
            "b.fuel takes a GasFuel",
        ),
    ],
)
def test_misuse_is_refused_by_name(unit, streams, error, words):
    with pytest.raises(error, match=words):
        alone(unit, **streams).solve()


@pytest.mark.parametrize(("fluid", "p", "T_in", "T_out"), [("Water", 10, 150, 140), ("Ammonia", 15, 30, -10)])
def test_a_flash_is_given_by_its_temperature(fluid, p, T_in, T_out):
    design = alone(Valve("valve"), inlet={"fluid": fluid, "m": 1, "p": p, "T": T_in}, outlet={"T": T_out}).solve()
    assert design["outlet.p"] == pytest.approx(PropsSI("P", "T", T_out + 273.15, "Q", 0, fluid) / 1e5, rel=1e-6)


@pytest.mark.parametrize(("known", "sought"), [("inlet", "outlet"), ("outlet", "inlet")])
def test_throttled_steam_gives_either_pressure_from_its_temperatures(known, sought):
    p = {"inlet": 40, "outlet": 3}
    streams = {"inlet": {"fluid": "Water", "m": 1, "T": 300}}
    h = PropsSI("H", "P", 40e5, "T", 573.15, "Water")
    streams["outlet"] = {"T": PropsSI("T", "P", 3e5, "H", h, "Water") - 273.15}
    streams[known]["p"] = p[known]
    assert alone(Valve("valve"), **streams).solve()[f"{sought}.p"] == pytest.approx(p[sought], rel=1e-3)


def test_a_compressor_tells_of_mist():
    def warnings(T):
        inlet = {"fluid": "Air", "m": 1, "p": 4, "T": T, "moisture": 0.02}
        found = alone(Compressor("stage", eta_s=0.8, pressure_ratio=2), inlet=inlet).solve().warnings
        return [warning for warning in found if warning.startswith("stage")]

    assert "evaporates in it" in warnings(30)[0]
    assert not warnings(60)


@pytest.mark.parametrize("size", ["UA", "UA_design"])
def test_a_rough_exchanger_says_so_however_its_size_is_given(size):
    plant = alone(
        HeatExchanger("boiler", sections=1, **{size: 80}),
        hot_in={"fluid": "Nitrogen", "m": 10, "p": 1.02, "T": 300},
        cold_in={"fluid": "Cyclopentane", "p": 30, "T": 40},
        cold_out={"superheat": 5},
    )
    assert "Leave out sections=1" in plant.solve().warnings[0]
    assert not plant.variant({"boiler.sections": 8}).solve().warnings
    assert not plant.variant({"boiler.sections": "auto"}).solve().warnings


def test_a_change_in_the_wrong_place_is_refused():
    valve = Valve("valve", dp=1)
    plant = alone(valve, inlet={"fluid": "Water", "m": 1, "p": 5, "T": 20})
    for call in (plant.solve, plant.check):
        with pytest.raises(SpecificationError, match=r"plant\.variant"):
            call({"inlet.m": 2})
    with pytest.raises(SpecificationError, match="True or False"):
        plant.solve().off_design({}, exact="no")
    with pytest.raises(SpecificationError, match=r"plant\.set\(\{'valve.inlet.m'"):
        valve.inlet.m = 2
    with pytest.raises(SpecificationError, match="Did you mean 'dp'"):
        valve.dpp = 2
    valve.dp = 2
    plant.set({"valve.inlet.m": 2})
    assert (plant.solve()["outlet.p"], plant.solve()["outlet.m"]) == (3, 2)
