"""Bounds and ranges hold for results too. The right values come from CoolProp and separate balances."""

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from coolprop_states import T_sat, h_of, isentropic_change, of_ph
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import brentq
from zoo import alone, flat_plate, leaky_expander, sea_water_membrane

from stodola.flowsheet import Curve, Design, Flowsheet, InfeasibleError, SpecificationError
from stodola.properties import Gas, GasFuel, air, wood
from stodola.units import (
    Boiler,
    Combustor,
    Compressor,
    Cooler,
    Drum,
    FeedWaterTank,
    FuelDryer,
    GasEngine,
    Heater,
    HeatExchanger,
    Pipe,
    Pump,
    ReductionValve,
    RegulatingStage,
    Separator,
    Sink,
    Source,
    Stack,
    TurbineStage,
    Valve,
    Variable,
    WorkingStage,
)

approx = pytest.approx
PIPELINE_GAS = GasFuel(mole={"CH4": 0.9, "C2H6": 0.07, "N2": 0.03})


def water(**state):
    return {"fluid": "Water", **state}


def plant_of(units, *links):
    """A link is (from, to, name, specifications). None stands for a source or a sink."""
    plant = Flowsheet()
    for unit in units:
        plant.add(unit)
    for start, end, name, specifications in links:
        start, end = start or plant.add(Source(f"from_{name}")).outlet, end or plant.add(Sink(f"to_{name}")).inlet
        plant.connect(start, end, name, **specifications)
    return plant


def warned(solution):
    return " ".join(solution.warnings)


@pytest.mark.parametrize(("fluid", "p", "T"), [("Ammonia", 60, 5), ("Ammonia", 100, -30), ("R134a", 30, 0)])
@pytest.mark.parametrize("where", ["steam", "downcomer", "vapour", "liquid"])
def test_19_a_temperature_gives_a_vessels_pressure(fluid, p, T, where):
    def at(name):
        return {"T": T} if name == where else {}

    supply = (None, "valve.inlet", "supply", {"fluid": fluid, "m": 0.2, "p": p, "subcooling": 5})
    if where in ("steam", "downcomer"):
        plant = plant_of(
            [Valve("valve"), Drum("drum", circulation_ratio=10), Heater("heater")],
            supply,
            ("valve.outlet", "drum.feed", "feed", {}),
            ("drum.downcomer", "heater.inlet", "downcomer", at("downcomer")),
            ("heater.outlet", "drum.riser", "riser", {}),
            ("drum.steam", None, "steam", at("steam")),
        )
    else:
        ends = [(f"separator.{name}", None, name, at(name)) for name in ("vapour", "liquid")]
        plant = plant_of(
            [Valve("valve"), Separator("separator")], supply, ("valve.outlet", "separator.inlet", "feed", {}), *ends
        )
    assert T_sat(fluid, plant.solve()["feed.p"]) == approx(T, abs=1e-3)


def test_19_a_temperature_gives_a_tanks_pressure():
    tank = alone(FeedWaterTank("tank"), inlets0=water(m=10, T=60), inlets1={"h": 2800}, outlet={"T": 105})
    assert T_sat("Water", tank.solve()["outlet.p"]) == approx(105, abs=1e-3)


@pytest.mark.parametrize(("p_in", "T", "p_out"), [(60, 500, 0.1), (20, 300, 0.05), (100, 400, 5), (60, 500, 10)])
def test_23_only_the_wet_part_is_charged(p_in, T, p_out):
    stage = alone(TurbineStage("stage", eta_s=0.85, baumann=1), inlet=water(m=10, p=p_in, T=T), outlet={"p": p_out})
    start = h_of("Water", p_in, "T", T)

    def ideal(p):
        return -isentropic_change("Water", p_in, start, p)

    def superheat(p):
        return start - 0.85 * ideal(p) - h_of("Water", p, "Q", 1)

    def excess(drop):
        wet = ideal(p_out) - ideal(brentq(superheat, p_out, p_in))
        return drop - 0.85 * (ideal(p_out) - wet * (1 - of_ph("Q", "Water", p_out, start - drop)) / 2)

    drop = 0.85 * ideal(p_out)
    if superheat(p_out) < 0:
        drop = brentq(excess, start - h_of("Water", p_out, "Q", 1) + 1e-3, drop)
    power = stage.solve()["stage.power"]
    assert power == approx(10 * drop, rel=2e-4)
    if (p_in, p_out) == (60, 0.1):
        assert power == approx(10_429, abs=5)  # 300 steps, each with its own wetness


@pytest.mark.parametrize(
    ("unit", "inlet", "p_out", "words"),
    [
        (TurbineStage("u", eta_s=0.8), {"fluid": "MM", "p": 10, "x": 0.48}, 0.3, "inlet is wet, at x = 0.48"),
        (TurbineStage("u", eta_s=0.8, baumann=1), water(p=10, x=0.7), 5, "inlet is wet"),
        (RegulatingStage("u"), water(p=10, x=0.95), 5, "inlet is wet"),
        (TurbineStage("u", eta_s=0.8), {"fluid": "MM", "p": 25, "T": 230}, 0.3, "as dense as a liquid"),
        (TurbineStage("u", eta_s=0.8), {"fluid": "MM", "p": 22, "T": 252}, 0.3, "deep into the wet region"),
        (TurbineStage("u", eta_s=0.8), {"fluid": "Therminol 66", "p": 10, "T": 100}, 3, "HydraulicTurbine"),
        (WorkingStage("u"), {"fluid": "MM", "p": 10, "x": 1}, 3, "one for steam"),
        (WorkingStage("u"), water(m=0.01, p=60, T=500), 30, "law of efficiency"),
        (Compressor("u", eta_s=0.8), {"fluid": "Isopentane", "p": 2, "x": 1}, 15, "ends wet, at x = 0.748"),
        (Compressor("u", eta_s=0.8), {"fluid": "MM", "p": 1, "superheat": 5}, 5, "ends wet"),
        (Valve("u"), {"fluid": PIPELINE_GAS, "p": 80, "T": 40}, 16, "ideal gas"),
        (Valve("u"), {"fluid": "Air", "p": 100, "T": 20}, 1, "ideal gas"),
        (Compressor("u", eta_s=0.8), {"fluid": Gas(mole={"CO2": 1}), "p": 30, "T": 30}, 60, "ideal gas"),
        (TurbineStage("u", eta_s=0.8), {"fluid": air(0.5, 20, 3), "p": 3, "T": 20}, 1, "Frost"),
        (ReductionValve("u"), water(p=10, x=0.4), 5, "rough"),
        (TurbineStage("u", eta_s=0.8), {"fluid": "MM", "p": 10, "x": 1}, 0.3, ""),
        (TurbineStage("u", eta_s=0.8, baumann=1), water(p=1, x=0.95), 0.3, ""),
        (TurbineStage("u", eta_s=0.9), {"fluid": "CO2", "p": 200, "T": 550}, 78, ""),
        (Compressor("u", eta_s=0.8), {"fluid": "CO2", "p": 78, "T": 32}, 200, ""),
        (Compressor("u", eta_s=0.85), {"fluid": "Air", "p": 1, "T": -20}, 40, ""),
        (Valve("u"), {"fluid": PIPELINE_GAS, "p": 5, "T": 15}, 1.1, ""),
    ],
)
def test_24_25_52_a_machine_outside_its_range_warns(unit, inlet, p_out, words):
    text = warned(alone(unit, inlet={"m": 1, **inlet}, outlet={"p": p_out}).solve())
    assert words in text if words else not text


def test_24_the_fog_of_an_earlier_stage_is_usual():
    design = plant_of(
        [TurbineStage("high", eta_s=0.85), Valve("valve", dp=0.05), TurbineStage("low", eta_s=0.85)],
        (None, "high.inlet", "live", water(m=10, p=30, T=350)),
        ("high.outlet", "valve.inlet", "between", {"p": 1}),
        ("valve.outlet", "low.inlet", "fog", {}),
        ("low.outlet", None, "exhaust", {"p": 0.3}),
    ).solve()
    assert design["fog.x"] < 0.97
    assert not design.warnings


def boiler(fuel, T_air=25, before=None, **given):
    """`before` is a unit that the air passes first."""
    first = [("before.outlet", "boiler.air", "air", {"T": T_air})] if before else []
    return plant_of(
        [Boiler("boiler", **{"air_ratio": 1.4} | given), Stack("stack"), *([before] if before else [])],
        (None, "boiler.fuel", "gas", {"T": 25, **fuel}),
        (
            None,
            "before.inlet" if before else "boiler.air",
            "outside",
            {"fluid": "Air", "p": 1.01325, "T": 25 if before else T_air},
        ),
        *first,
        ("boiler.flue", "stack.inlet", "flue", {"T": Design(150)}),
        ("boiler.ash", None, "ash", {}),
        (None, "boiler.inlet", "cold", water(p=10, T=70)),
        ("boiler.outlet", None, "hot", {"T": 110}),
    )


def test_26_a_solved_composition_has_its_bounds():
    wet = {"fluid": "Wood", "m": 1, "moisture": None}
    with pytest.raises(InfeasibleError, match=r"moisture .* would be -0\.109"):
        boiler(wet, heat=20000).solve()
    design = boiler(wet, heat=10000).solve()
    table = design.sweep({"boiler.heat": [11000, 20000]}, ["gas.moisture"])
    assert list(table["converged"]) == [True, False]
    assert "moisture" in table["reason"].iloc[1]
    lean = {"fluid": "Air", "m": 1, "p": 1, "T": 20, "dry_mass_CO2": None, "v": 0.9}
    with pytest.raises(InfeasibleError, match="dry_mass_CO2"):
        alone(Heater("heater", heat=1), inlet=lean).solve()


def test_a_quantity_that_may_be_undefined_has_its_bounds_where_it_is_defined():
    class Rated(Heater):
        rise = Variable("heat for each kg", high=100, may_be_undefined=True)

        def equations(self):
            yield from super().equations()
            yield "rise", self.rise == self.heat / self.inlet.m

    with pytest.raises(InfeasibleError, match="rise"):
        alone(Rated("heater", heat=200), inlet=water(m=1, p=5, T=20)).solve()


def test_27_nothing_is_sized_by_no_flow():
    idle = water(m=0, p=10, T=80)
    for given_ in ({"dp": 2}, {"loss": 5}):
        with pytest.raises(InfeasibleError, match=r"no flow.*cannot size it"):
            alone(Pipe("pipe", **given_), inlet=idle).solve()
    assert not alone(Pipe("pipe"), inlet=idle).solve().off_design({"inlet.m": 1}).warnings
    shut = alone(Pipe("pipe", dp=2), inlet=water(m=1, p=10, T=80)).solve().off_design({"inlet.m": 0})
    assert shut["outlet.p"] == approx(10)
    with pytest.raises(SpecificationError, match="idle at the design point, so it has no size"):
        alone(ReductionValve("valve"), inlet=idle, outlet={"p": 5}).solve().off_design({"inlet.m": 1})
    standby = alone(Pump("pump", eta_s=Curve([(0, 0.3), (1, 0.8), (2, 0.6)]), dp=3), inlet=idle).solve()
    assert "zero at the design point" in warned(standby.off_design({"inlet.m": 1}))


@pytest.mark.parametrize(("T_air", "before"), [(250, None), (250, Heater("before")), (-20, None), (25, None)])
def test_28_the_heat_in_the_air_is_an_input(T_air, before):
    design = boiler({"fluid": GasFuel(mole={"CH4": 1}), "m": 0.1, "p": 1.2}, T_air, before).solve()
    brought = design["outside.m"] * (h_of("Air", 1e-3, "T", T_air) - h_of("Air", 1e-3, "T", 25))
    assert design["eta_boiler"] == approx(design["boiler.heat"] / (design["fuel"] + brought), abs=1e-4)
    if T_air == 250:
        assert design["eta_boiler"] == approx(0.9384, abs=1e-4)


@pytest.mark.parametrize("by_flue_gas", [True, False])
def test_28_air_heated_by_the_flue_gas_is_none(by_flue_gas):
    hot = [("boiler.flue", "coil.hot_in", "flue", {"T": 250}), ("coil.hot_out", "stack.inlet", "cool", {})]
    if not by_flue_gas:
        hot = [("boiler.flue", "stack.inlet", "flue", {"T": 250}), ("coil.hot_out", None, "drain", {})]
        hot += [(None, "coil.hot_in", "supply", water(m=5, p=20, T=180))]
    design = plant_of(
        [Boiler("boiler", air_ratio=1.4), Stack("stack"), HeatExchanger("coil")],
        (None, "boiler.fuel", "wood", {"fluid": "Wood", "m": 1, "T": 25}),
        (None, "coil.cold_in", "outside", {"fluid": "Air", "p": 1.01325, "T": 25}),
        ("coil.cold_out", "boiler.air", "air", {"T": 120}),
        ("boiler.ash", None, "ash", {}),
        (None, "boiler.inlet", "cold", water(p=10, T=70)),
        ("boiler.outlet", None, "hot", {"T": 110}),
        *hot,
    ).solve()
    supplied = design["fuel"] + (0 if by_flue_gas else design["coil.heat"])
    assert design["eta_boiler"] == approx(design["boiler.heat"] / supplied)


@pytest.mark.parametrize("x", [0.8, 1, 0.3])
def test_29_a_flooded_evaporator(x):
    design = plant_of(
        [Drum("drum"), Heater("heater", heat=500), Compressor("compressor", eta_s=0.75), Cooler("cooler"), Valve("v")],
        ("drum.downcomer", "heater.inlet", "down", {"fluid": "R134a", "p": 3.4966}),
        ("heater.outlet", "drum.riser", "riser", {"x": x}),
        ("drum.steam", "compressor.inlet", "suction", {}),
        ("compressor.outlet", "cooler.inlet", "discharge", {"p": 21.168}),
        ("cooler.outlet", "v.inlet", "liquid", {"x": 0}),
        ("v.outlet", "drum.feed", "feed", {}),
    ).solve()
    assert design["drum.circulation_ratio"] == approx(0.624 * 0.8 / x, rel=1e-3)
    assert design["compressor.power"] == approx(254.8, abs=0.05)
    assert not design.warnings
    dry = alone(Drum("drum", circulation_ratio=0.9), feed=water(m=2, p=40, T=240), downcomer={"m": 1.8}).solve()
    assert "runs dry" in warned(dry)


@given(st.floats(1e-16, 1e-9), st.sampled_from([0, 1]))
def test_30_rounding_past_a_bound_is_the_bound(excess, bound):
    x = bound + excess if bound else -excess
    design = alone(Heater("heater"), inlet=water(m=1, p=10, x=x), outlet={"T": 250}).solve()
    duty = approx(h_of("Water", 10, "T", 250) - h_of("Water", 10, "Q", bound), rel=1e-6)
    assert (design["inlet.x"], design["heater.heat"]) == (bound, duty)
    assert design.off_design({"inlet.x": x})["heater.heat"] == duty
    assert list(design.sweep({"inlet.x": [x, 0.5]}, ["heater.heat"])["heater.heat"])[0] == duty


def test_30_more_than_rounding_is_refused_with_its_digits():
    with pytest.raises(SpecificationError, match=r"x is 1\.000001\. Give a value from 0 to 1\.$"):
        alone(Heater("heater"), inlet=water(x=1.000001))
    with pytest.raises(SpecificationError, match="above 0"):
        Pump("pump", eta_s=-1e-13)
    assert wood(-1e-13).moisture == 0
    assert air(1 + 1e-13).mass == air(1).mass
    assert Gas(mass={"N2": 1, "O2": -1e-16}).mass["O2"] == 0


@pytest.mark.parametrize(
    ("eta_s", "changes", "words"),
    [
        ({}, {"inlet.m": 13}, "130 %"),
        ({"eta_s": 0.75}, {"inlet.m": 30}, "300 %"),
        ({}, {"inlet.p": 45}, "nozzle area"),
        ({}, {"inlet.m": 10.3}, "103 %"),
        ({}, {"inlet.m": 9.9, "inlet.p": 58}, ""),
    ],
)
def test_47_a_regulating_stage_beyond_its_valves(eta_s, changes, words):
    design = alone(RegulatingStage("stage", **eta_s), inlet=water(m=10, p=60, T=500), outlet={"p": 40}).solve()
    text = warned(design.off_design(changes))
    assert words in text if words else not text


@pytest.mark.parametrize("p", [3, 10, 30, 80])
def test_51_the_ideal_gas_is_near_or_warns(p):
    methane = {"fluid": GasFuel(mole={"CH4": 1}), "m": 1, "p": p, "T": 5}
    design = alone(Heater("heater"), inlet=methane, outlet={"T": 40}).solve()
    real = np.diff(PropsSI("H", "P", p * 1e5, "T", [278.15, 313.15], "Methane"))[0] / 1e3
    assert ("ideal gas" in warned(design)) == (design["heater.heat"] != approx(real, rel=0.05))


@pytest.mark.parametrize(("humidity", "T", "frost"), [(0.9, -5, True), (0.3, -5, False), (0.95, 0.5, False)])
def test_53_frost_warns(humidity, T, frost):
    outside = {"fluid": "Air", "m": 10, "p": 1.01325, "T": 2, "relative_humidity": humidity}
    assert ("Frost" in warned(alone(Cooler("cooler"), inlet=outside, outlet={"T": T}).solve())) == frost


def engine(**changes):
    return alone(
        GasEngine("engine", power=1000, eta=0.4, air_ratio=1.8, useful=True),
        fuel={"fluid": "Natural gas", "p": 4, "T": 25},
        air={"fluid": "Air", "p": 1.01325, "T": 25},
        flue={"T": 430},
        coolant_in=water(p=4, T=70),
        coolant_out={"T": 90},
    ).variant(changes)


def combustor(T):
    fuel, compressed = {"fluid": "Natural gas", "p": 40, "T": 25}, {"fluid": "Air", "m": 50, "p": 12, "T": 350}
    return alone(Combustor("combustor"), fuel=fuel, air=compressed, flue={"T": T})


def dryer(moisture):
    fuel, hot = {"fluid": "Wood", "m": 1, "T": 25}, {"fluid": "Air", "m": 20, "p": 1, "T": 170}
    return alone(FuelDryer("dryer"), fuel_in=fuel, gas_in=hot, fuel_out={"moisture": moisture})


@pytest.mark.parametrize(
    ("inside", "outside", "words"),
    [
        (engine, lambda: engine(**{"coolant_out.T": 600}), "hotter than its exhaust"),
        (engine, lambda: engine(**{"flue.T": 10}), "colder than its air"),
        (lambda: combustor(1400), lambda: combustor(1950), "dissociates"),
        (lambda: dryer(0.2), lambda: dryer(0.02), "water is bound"),
        (
            lambda: boiler({"fluid": wood(0.6), "m": 1}),
            lambda: boiler({"fluid": wood(0.7), "m": 1}, air_ratio=3),
            "does not burn out",
        ),
        (flat_plate, lambda: flat_plate(beam=180), "stagnation"),
        (leaky_expander, lambda: leaky_expander(UA=0.2), "casing"),
        (
            sea_water_membrane,
            lambda: sea_water_membrane(salinity=0.003, recovery=0.8).variant({"feed.p": 20}),
            "Use stages",
        ),
    ],
)
def test_a_unit_beyond_what_it_assumes_warns(inside, outside, words):
    assert not inside().solve().warnings
    assert words in warned(outside().solve())
