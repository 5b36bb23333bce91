"""Inputs that break other simulators, and variations of each. The right values come from CoolProp."""

import itertools
import math
import re

import numpy as np
import pytest
from convergence import attempt
from coolprop_states import T_sat, h_of
from hypothesis import given
from hypothesis import strategies as st
from random_plants import random_plant
from reference_plants import orc, steam
from zoo import alone, branches, rankine, ring

from stodola.flowsheet import (
    ConvergenceError,
    Design,
    Flowsheet,
    InfeasibleError,
    PropertyRangeError,
    SpecificationError,
    StodolaError,
)
from stodola.properties import Gas, air
from stodola.properties.gases.fuels import ASH
from stodola.units import (
    Combustor,
    Condenser,
    Cooler,
    FeedWaterHeater,
    Heater,
    HeatExchanger,
    Inlet,
    Outlet,
    Parameter,
    Pipe,
    Pump,
    Sink,
    Source,
    TurbineStage,
    Unit,
    Valve,
)


def water(**state):
    return {"fluid": "Water", **state}


@pytest.mark.parametrize(("gas", "p"), [("Methane", 80), ("CO2", 30)])
@pytest.mark.parametrize("exponent", [0, 0.8])
def test_1_an_exchanger_far_too_large_for_its_flow(gas, p, exponent):
    design = alone(
        HeatExchanger("hx", dp_hot=0.4, dp_cold=0.3, ua_exponent=exponent),
        hot_in=water(p=2.5, T=55),
        hot_out={"T": Design(35)},
        cold_in={"fluid": gas, "m": 1, "p": p, "T": 5},
        cold_out={"T": 40},
    ).solve()
    duty = h_of(gas, p - 0.3, "T", 40) - h_of(gas, p, "T", 5)
    assert design["hx.heat"] == pytest.approx(100.44 if gas == "Methane" else duty, rel=1e-4)
    for flow in (0.05, 0.01, 1e-4):
        part = design.off_design({"cold_in.m": flow})
        assert part["hx.heat"] == pytest.approx(flow * duty, rel=1e-5)
        assert part["hot_out.T"] >= 5


@pytest.mark.parametrize("starved", ["cold", "hot"])
@pytest.mark.parametrize("off_design", [False, True])
def test_2_down_to_no_flow(starved, off_design):
    streams = {"hot_in": water(m=1, p=3, T=90), "cold_in": water(m=1, p=3, T=40)}
    plant, other = alone(HeatExchanger("hx", UA=5), **streams), {"cold": "hot", "hot": "cold"}[starved]
    gaps = []
    for flow in (0.1, 0.05, 0.01, 0):
        change = {f"{starved}_in.m": flow}
        solution = plant.solve().off_design(change) if off_design else plant.variant(change).solve()
        gaps.append(solution["hx.pinch"])
        if flow == 0.01:
            assert solution["hx.heat"] == pytest.approx(2.094, abs=5e-4)
    assert 0 < gaps[2] <= gaps[0] < 0.01 and np.isnan([gaps[3], solution[f"{starved}_out.T"]]).all()
    assert solution["hx.heat"] == 0
    assert solution[f"{other}_out.T"] == pytest.approx(solution[f"{other}_in.T"], abs=1e-7)


@given(st.floats(-4, 1), st.floats(-3, 4))
def test_2_any_size_matches_the_effectiveness_formula(log_flow, log_UA):
    """Solids of constant heat capacity, so the textbook's formula is exact. Equal flows have equal end differences."""
    flow, UA = 10 ** round(log_flow, 1), 10**log_UA
    design = alone(
        HeatExchanger("hx", UA=UA), hot_in={"fluid": ASH, "m": 1, "T": 400}, cold_in={"fluid": ASH, "m": flow, "T": 100}
    )
    design.set({"hot_in.p": 1, "cold_in.p": 1})
    least, ratio = 0.84 * min(flow, 1), min(flow, 1 / flow)
    decay = math.exp(-UA / least * (1 - ratio))
    effectiveness = UA / (UA + least) if ratio == 1 else (1 - decay) / (1 - ratio * decay)
    assert design.solve()["hx.heat"] == pytest.approx(effectiveness * least * 300, rel=1e-7)


def test_2_equal_end_differences_and_a_starved_condenser():
    equal = alone(
        HeatExchanger("hx", dt_hot_end=10, dt_cold_end=10, sections=1),
        hot_in=water(m=1, p=3, T=90),
        cold_in=water(p=3, T=40),
    ).solve()
    assert equal["hx.UA"] == pytest.approx(equal["hx.heat"] / 10)
    design = alone(Condenser("c", ttd=5), hot_in=water(m=1, x=1), cold_in=water(m=20, p=30, T=40)).solve()
    starved = design.off_design({"cold_in.m": 3})  # the pressure backs up until the water can take the heat
    assert starved["hot_in.p"] > 10 * design["hot_in.p"]
    assert starved["c.heat"] == pytest.approx(3 * (starved["cold_out.h"] - starved["cold_in.h"]))
    assert design.off_design({"hot_in.m": 1e-3})["hot_in.T"] == pytest.approx(41, abs=1)
    with pytest.raises(StodolaError, match="% of the way"):
        design.off_design({"cold_in.m": 0})


def boiler(unit, **oil_out):
    oil = {"fluid": "Therminol 66", "m": 10, "p": 5, "T": 300}
    return alone(unit, hot_in=oil, hot_out=oil_out, cold_in=water(p=20, T=100), cold_out={"x": 1})


def test_3_temperatures_that_cross_inside():
    with pytest.raises(InfeasibleError, match=r"hx: the temperatures cross by 28(\.\d)? K where boiling starts.*pinch"):
        boiler(HeatExchanger("hx"), T=150).solve()
    design = boiler(HeatExchanger("hx", pinch=10)).solve()
    assert (design["cold_in.m"], design["hx.heat"], design["hot_out.T"]) == pytest.approx(
        (0.9944, 2364, 200.7), rel=3e-4
    )


def test_3_crossing_on_the_condensing_side():
    streams = {
        "hot_in": {"fluid": "Toluene", "m": 1, "p": 1, "T": 250},
        "cold_in": water(p=20, T=60),
        "cold_out": {"T": 170},
    }
    with pytest.raises(InfeasibleError, match="c: the temperatures cross by .* where condensation starts"):
        alone(Condenser("c"), **streams).solve()


@pytest.mark.parametrize(
    ("inlet", "words"),
    [
        (water(p=2.69, T=143), "vapour.*boils at 129.8 °C"),
        ({"fluid": "R245fa", "p": 2, "x": 0.1}, r"partly vapour \(x = 0.1\)"),
    ],
)
def test_4_a_pump_fed_vapour(inlet, words):
    with pytest.raises(InfeasibleError, match=f"pump: the inlet is {words}"):
        alone(Pump("pump", eta_s=0.8), inlet={"m": 1, **inlet}, outlet={"p": 10}).solve()


def test_5_closed_loops_need_no_helper():
    design = rankine().solve()
    assert design["boiler.heat"] == pytest.approx(10 * (h_of("Water", 100, "T", 500) - design["feed.h"]), rel=1e-7)
    oil = ring(
        [Heater("heater", heat=100), Cooler("user")], {"fluid": "Therminol 66", "p": 3, "T": 200}, {"T": 150}
    ).solve()
    assert oil["user.heat"] == pytest.approx(100)


def test_6_parallel_branches():
    assert branches().solve()["mixed.p"] == 4.5
    with pytest.raises(SpecificationError, match=r"(?=.*left.dp = 0.5)(?=.*right.dp = 0.7)"):
        branches((0.5, 0.7)).solve()
    with pytest.raises(SpecificationError, match=r"(?=.*left)(?=.*right)"):
        branches((0.5, 0)).solve()
    assert branches((0.5, None)).solve()["right.dp"] == pytest.approx(0.5)


@pytest.mark.parametrize("impossible", [{"oil_in.T": 70}, {"oil_in.T": 500}, {"water_out.T": 40}])
def test_7_a_failure_leaves_no_trace(impossible):
    design = orc().solve()
    good = {name: 0.95 * design[name] for name in impossible}
    first = design.off_design(good).values
    with pytest.raises(StodolaError):
        design.off_design(impossible)
    assert design.off_design(good).values == first
    table = design.sweep({name: [good[name], value, good[name]] for name, value in impossible.items()}, "turbine.power")
    assert table["turbine.power"].tolist() == pytest.approx(
        [first["turbine.power"], np.nan, first["turbine.power"]], rel=1e-9, nan_ok=True
    )


def test_8_order_and_units_do_not_matter():
    def plant(unit_order, stream_order, flow, superheat):
        units = [Heater("boiler"), TurbineStage("turbine", eta_s=0.8), Cooler("condenser"), Pump("pump", eta_s=0.7)]
        streams = [{"fluid": "Toluene", "m": flow, "p": 20, "superheat": superheat}, {"T": 200}, {"x": 0}, {}]
        made = Flowsheet()
        for i in unit_order:
            made.add(units[i])
        for i in stream_order:
            made.connect(units[i].outlet, units[(i + 1) % 4].inlet, **streams[i])
        return made.solve().values

    orders = list(itertools.permutations(range(4)))
    first = plant(orders[0], orders[0], 1, 5)
    assert all(plant(orders[i], orders[-i], 1, 5) == first for i in range(1, 24, 4))
    assert plant(orders[0], orders[0], "3.6 t/h", "5 degC") == pytest.approx(first, rel=1e-12, abs=1e-9)


@pytest.mark.parametrize(("fluid", "p", "T"), [("Water", 56.772, 272), ("R134a", 5, T_sat("R134a", 5))])
def test_9_pressure_and_temperature_on_the_saturation_line(fluid, p, T):
    with pytest.raises(SpecificationError, match="inlet: .*saturation line.*Give x or h"):
        alone(Heater("heater", heat=1), inlet={"fluid": fluid, "m": 1, "p": p, "T": T}).solve()
    assert alone(Heater("heater", heat=1), inlet={"fluid": fluid, "m": 1, "x": 0.5, "T": T}).solve()[
        "inlet.p"
    ] == pytest.approx(p, rel=1e-4)


@pytest.mark.parametrize(("oil", "T", "boiling"), [("Syltherm 800", 360, "9.7"), ("Therminol VP-1", 380, "8.4")])
def test_10_an_oil_that_would_boil(oil, T, boiling):
    with pytest.raises(PropertyRangeError, match=f"outlet: at {T} °C, {oil} boils below {boiling} bar"):
        alone(Heater("heater"), inlet={"fluid": oil, "m": 1, "p": 5, "T": 200}, outlet={"T": T}).solve()


def test_11_compositions_say_their_basis():
    saturated = air(relative_humidity=1, T=15, p=1.01325)
    assert (saturated.mole["H2O"], saturated.mass["H2O"]) == pytest.approx((0.01683, 0.01054), abs=1e-5)
    assert Gas(mass=saturated.mass).mole == pytest.approx(saturated.mole)
    design = alone(
        Heater("heater", heat=1),
        inlet={"fluid": "Air", "m": 1, "p": 1.01325, "T": 20, "moisture": None, "dew_point": 15},
    ).solve()
    assert (design["outlet.mole_H2O"], design["outlet.mass_H2O"]) == pytest.approx((0.01683, 0.01054), abs=1e-5)


@pytest.mark.parametrize(
    ("plant", "changes", "words"),
    [
        (orc, {"live.m": 20}, ["one specification too many", "live.m", "oil_in.m"]),
        (orc, {"live.T": 270}, ["too many", "live.p, live.T, live.superheat"]),
        (orc, {"oil_out.p": 6}, ["too many", "oil_in.p", "oil_out.p", "defaults evaporator.dp_hot"]),
        (steam, {"feed_pump.outlet.m": 8}, ["too many", "live.m", "feed_pump.outlet.m"]),
        (orc, {"water_out.T": None}, ["one specification too few", "water_out.T", "water_in.m"]),
        (orc, {"turbine.eta_s": None}, ["too few. Give one of: turbine.eta_s"]),
        (steam, {"live.m": None}, ["too few", "live.m"]),
        (orc, {"live.T": 270, "water_out.T": None}, ["too many", "live.T", "too few", "water_out.T"]),
    ],
)
def test_12_the_wrong_number_of_specifications(plant, changes, words):
    plant().check(off_design=True)
    for action in (Flowsheet.check, Flowsheet.solve):
        with pytest.raises(SpecificationError) as error:
            action(plant().variant(changes))
        assert [word for word in words if word not in str(error.value)] == []


def test_12_a_forgotten_design_mark_shows_off_design():
    with pytest.raises(SpecificationError, match=r"Off-design .* too many.*live.p.*Design\(...\)"):
        orc().variant({"live.p": 8}).check(off_design=True)


def open_port():
    plant = orc()
    plant.disconnect("oil_out")
    plant.solve()


@pytest.mark.parametrize(
    ("mistake", "words"),
    [
        (lambda: orc("MDMM"), "no fluid 'MDMM'. Did you mean 'MDM'"),
        (lambda: orc()["turbin"], "Did you mean 'turbine'"),
        (lambda: orc()["turbine"].outlt, "Did you mean 'outlet'"),
        (lambda: orc().connect("turbine.outlt", "pump.inlet"), "Did you mean 'outlet'"),
        (lambda: Pump("pump", eta=0.8), "Did you mean 'eta_s'"),
        (lambda: orc().set({"live.superhat": 3}), "Did you mean 'superheat'"),
        (lambda: orc().solve()["turbine.powr"], "Did you mean 'power'"),
        (lambda: orc().solve().off_design({"oil_inn.T": 3}), "Did you mean 'oil_in'"),
        (lambda: orc().solve().sweep({"oil_in.T": [300]}, ["turbin.power"]), "Did you mean 'turbine'"),
        (lambda: orc().set({"live.m": 5, "turbine.inlet.m": 6}), "the same quantity"),
        (open_port, "evaporator.hot_out, oil_return.inlet are not connected"),
        (lambda: orc().connect("turbine.outlet", "pump.inlet"), "already connected"),
        (lambda: orc().connect("pump.inlet", "turbine.outlet"), "an outlet first"),
        (lambda: orc().connect(Source("stray").outlet, Sink("other").inlet), "not in this plant"),
        (lambda: orc().variant({"condensate.fluid": "MM"}).solve(), "'condensate' carries MM and 'live' carries MDM"),
        (lambda: orc().variant({"live.fluid": None}).solve(), "No fluid is named for .*'live'"),
        (
            lambda: TurbineStage("turbine", eta_s=85),
            "turbine.eta_s is 85. Give a value from 0 to 1. For 85 %, write 0.85",
        ),
        (lambda: orc(oil=(783.15, 250)).solve(), "oil_in: 783.15 °C is outside the range of Therminol 66, 0 to 380 °C"),
        (lambda: orc(p_high=math.nan), "live.p is nan"),
        (lambda: orc().solve().off_design({"oil_in.m": -1}), "oil_in.m is -1"),
        (lambda: orc(p_high=20).solve(), "live: MDM has a saturation state only from .* to 14.3"),
        (lambda: orc().variant({"oil_in.x": 0}).solve(), "oil_in.x is given, but Therminol 66 does not boil"),
    ],
)
def test_13_mistakes_are_refused_by_name(mistake, words):
    with pytest.raises((SpecificationError, PropertyRangeError), match=words):
        mistake()


def test_dependent_equations_are_named():
    """Both duties are given, and the flow and a pressure; nothing fixes the loop's temperature."""
    plant = ring(
        [Heater("heater", heat=100), Cooler("user", heat=100)], {"name": "hot", "fluid": "Water", "m": 1, "p": 30}, {}
    )
    with pytest.raises(
        SpecificationError, match=r"do not determine .*hot.h.*heater \(energy\), user \(energy\) are dependent"
    ):
        plant.solve()


def test_a_failed_continuation_says_how_far_it_got():
    with pytest.raises(
        StodolaError,
        match=r"heat = 20000, solutions end [\d.]+ % of the way, at condenser.heat = \d+.*Just beyond, \w+:",
    ):
        orc().solve().off_design({"condenser.heat": 20_000}, free="oil_in.T")


def test_a_plant_with_no_solution_names_its_equations():
    with pytest.raises((ConvergenceError, InfeasibleError), match="hx"):
        boiler(HeatExchanger("hx", pinch=100)).solve()


@pytest.mark.parametrize(
    ("plant", "words"),
    [
        (
            lambda: steam(p_bleed=2).variant({"tank.outlet.x": None, "tank.outlet.T": 70}),
            "bleed: it would flow backwards, at -0.2",
        ),
        (lambda: rankine().variant({"turbine.eta_s": None, "exhaust.x": 0.6}), "turbine: its eta_s .* would be 1.3"),
        (lambda: rankine().variant({"pump.eta_s": None, "feed.T": 45.82}), "pump: its eta_s"),
        (
            lambda: alone(Heater("heater"), inlet=water(m=1, p=1, T=50), outlet={"T": 20}),
            "heater: its heat .* would be -125",
        ),
        (
            lambda: alone(HeatExchanger("hx", UA=1), hot_in=water(m=1, p=1, T=20), cold_in=water(m=1, p=1, T=50)),
            "hx: heat would flow uphill",
        ),
        (lambda: alone(Valve("valve"), inlet=water(m=1, p=1, T=20), outlet={"p": 2}), "valve: the pressure would rise"),
    ],
)
def test_unphysical_results_are_never_returned(plant, words):
    with pytest.raises(InfeasibleError, match=words):
        plant().solve()


@pytest.mark.parametrize("seed", range(30))
def test_random_plants_solve_from_cold(seed):
    assert attempt(seed)[1:] == ("solved", "")


def evaporator(fluid, p, T_hot, **options):
    return alone(
        HeatExchanger("hx", pinch=5, **options),
        hot_in=water(m=50, p=20, T=T_hot),
        cold_in={"fluid": fluid, "p": p, "T": 30},
        cold_out={"superheat": 3},
    ).solve()


def test_a_conductance_that_needs_more_sections_warns_with_its_error():
    rough, fine = evaporator("R245fa", 25, 175, sections=1), evaporator("R245fa", 25, 175)
    assert rough["hx.UA"] / fine["hx.UA"] == pytest.approx(0.89, abs=0.005)
    assert "UA is off by some -11 %" in rough.warnings[0]
    assert fine.warnings == evaporator("R245fa", 8, 150, sections=1).warnings == []


def heater(bleed, **given):
    return alone(FeedWaterHeater("h", **given), hot_in=water(p=40, **bleed), cold_in=water(m=200, p=185, T=205))


@pytest.mark.parametrize("pinch", [1, 3, 5.5])
def test_a_pinch_just_below_the_cold_ends_difference(pinch):
    ttd = heater({"T": 328}, pinch=pinch, dt_cold_end=6).solve()["h.ttd"]
    assert heater({"T": 328}, ttd=ttd, dt_cold_end=6).solve()["h.pinch"] == pytest.approx(pinch)


def test_streams_that_touch_at_design_are_refused():
    with pytest.raises(InfeasibleError, match="infinite surface"):
        heater({"x": 0.9}, ttd=0).solve()


def test_a_fouled_heater_does_what_a_small_one_does():
    design = heater({"T": 328}, ttd=3).solve()
    small = heater({"T": 328}, UA=Design(design["h.UA"] / 10)).solve()
    assert design.off_design({"h.UA_design": design["h.UA"] / 10})["h.heat"] == pytest.approx(small["h.heat"])


@pytest.mark.parametrize("seed", [6, 16, 26, 71, 136, 146, 226, 371])
def test_a_steam_turbine_of_known_size_finds_its_pressures_from_cold(seed):
    design = random_plant(seed)[1].plant.solve()
    sizes = {name: value for name, value in design.values.items() if name.endswith(".swallowing")}
    pressures = [
        name for name in design if re.fullmatch(r"live.p|stage\d.outlet.p|heater\d.cold_out.T|tank.outlet.T", name)
    ]
    last = f"stage{len(sizes) - 1}.outlet.p"
    rated = design.plant.variant(dict.fromkeys(set(pressures) - {last}) | sizes).solve()
    assert rated["power_net"] == pytest.approx(design["power_net"], rel=1e-6)


def test_a_burner_without_fuel_passes_its_air():
    gas = {"fluid": "Air", "m": 10, "p": 1, "T": 500}
    design = alone(Combustor("burner"), air=gas, fuel={"fluid": "Natural gas", "m": 0.05, "p": 3, "T": 25}).solve()
    for flow in (0, 1e-9):
        assert design.off_design({"fuel.m": flow})["flue.T"] == pytest.approx(500, abs=1e-3)
    with pytest.raises(SpecificationError, match=r"Give one of: fuel\.p\.$"):
        design.plant.variant({"fuel.p": None}).solve()


def test_a_users_unit_may_not_destroy_entropy():
    class Throttle(Unit):
        inlet, outlet = Inlet(), Outlet()
        dp = Parameter("pressure drop", "bar")

        def equations(self):
            yield "mass", self.outlet.m == self.inlet.m
            yield "pressure", self.outlet.p == self.inlet.p - self.dp
            yield "energy", self.outlet.h == self.inlet.h

    design = alone(Throttle("throttle", dp=2), inlet=water(m=1, p=5, T=300)).solve()
    with pytest.raises(InfeasibleError, match="throttle: .* entropy"):
        design.off_design({"throttle.dp": -0.1})


def test_network_water_that_boils_off_design_warns():
    design = steam().variant({"water_in.p": 2}).solve()
    assert design.off_design({"water_out.T": 119}).warnings == []
    assert "boils" in design.off_design({"water_out.T": 121}).warnings[0]


def test_equal_inlet_temperatures_give_no_duty():
    plant = alone(HeatExchanger("hx", UA=5), hot_in=water(m=1, p=3, T=50), cold_in=water(m=2, p=3, T=50))
    assert plant.solve()["hx.heat"] == pytest.approx(0, abs=1e-5)


def test_a_limit_of_the_plant_is_named():
    with pytest.raises(InfeasibleError, match="past its surroundings"):
        alone(Pipe("pipe", loss=30), inlet=water(m=1, p=3, T=20)).solve()
    design = orc("R245fa", 36, 2.5, oil=(200, 150), water=(15, 25), sections=1).solve()
    with pytest.raises(StodolaError, match="critical"):
        design.off_design({"oil_in.m": 43})
    pump = alone(Pump("pump", eta_s=0.8, dp=10), inlet={"fluid": "Methane", "m": 1, "p": 50, "T": 20})
    assert "Compressor" in pump.solve().warnings[0]
