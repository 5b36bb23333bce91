"""Exchangers with no option set, against a fine integration."""

import tomllib

import numpy as np
import pytest
from conftest import ROOT
from exchangers import errors
from reference_plants import orc
from separate import Profile, state
from zoo import alone

from stodola.flowsheet import Design, Flowsheet, SpecificationError, load_plant, load_solution, save_plant
from stodola.flowsheet.accounts.views import SolutionView
from stodola.properties import Gas, fluid
from stodola.units import (
    AirPreheater,
    Boiler,
    Compressor,
    Condenser,
    Cooler,
    Economiser,
    Evaporator,
    FeedWaterHeater,
    FlueGasCondenser,
    Heater,
    HeatExchanger,
    Pump,
    Reheater,
    Sink,
    Source,
    Superheater,
    TurbineStage,
    Valve,
)
from stodola.units.heat_transfer.surface import counterflow_of

FLUE = Gas(mole={"N2": 0.62, "CO2": 0.12, "H2O": 0.22, "O2": 0.04})


def water(**given):
    return {"fluid": "Water", **given}


def agrees_with_coolprop(solution, hot, cold):
    ports = [(hot, "hot_in"), (hot, "hot_out"), (cold, "cold_in"), (cold, "cold_out")]
    profile = Profile(*(state(name, p=solution[f"x.{at}.p"], h=solution[f"x.{at}.h"]) for name, at in ports))
    assert solution["x.UA"] == pytest.approx(profile.conductance(solution["x.heat"]), rel=1e-3)
    assert solution["x.pinch"] == pytest.approx(profile.pinch()[0], abs=2e-3)
    assert solution.warnings == []


def heat_pump(p, UA=15):
    plant = Flowsheet()
    compressor, x = plant.add(Compressor("compressor", eta_s=0.7)), plant.add(HeatExchanger("x", UA=UA, useful=True))
    valve, heater = plant.add(Valve("valve")), plant.add(Heater("heater"))
    plant.connect(heater.outlet, compressor.inlet, fluid="CO2", m=1, p=35, T=10)
    plant.connect(compressor.outlet, x.hot_in, "discharge", p=p)
    plant.connect(x.hot_out, valve.inlet)
    plant.connect(valve.outlet, heater.inlet)
    plant.connect(plant.add(Source("cold")).outlet, x.cold_in, **water(p=3, T=15))
    plant.connect(x.cold_out, plant.add(Sink("warm")).inlet, T=65)
    return plant


@pytest.mark.parametrize(("p", "cop", "T"), [(90, 3.32, 36.6), (100, 3.61, 30.1)])
def test_20_a_gas_cooler(p, cop, T):
    design = heat_pump(p).solve()
    assert design.summary["cop"] == pytest.approx(cop, abs=0.005)
    assert design["x.hot_out.T"] == pytest.approx(T, abs=0.05)
    agrees_with_coolprop(design, "CO2", "Water")


@pytest.mark.parametrize(("p", "UA"), [(70, 10), (73.7, 15), (73.9, 15), (80, 60), (130, 5)])
def test_20_on_both_sides_of_the_critical_pressure(p, UA):
    agrees_with_coolprop(heat_pump(p, UA).solve(), "CO2", "Water")


def test_a_sweep_through_the_critical_pressure_is_smooth_and_has_the_exact_slope():
    design, p = heat_pump(90).solve(), np.linspace(72, 110, 3801)
    heat = design.sweep({"discharge.p": p}, ["x.heat"])["x.heat"].to_numpy()
    assert np.abs(np.diff(heat, 2)).max() < 2e-6 * heat.max()
    around = [design.off_design({"discharge.p": 90 + step})["x.heat"] for step in (-1e-4, 1e-4)]
    slope = design.sensitivity(["x.heat"], ["discharge.p"]).to_numpy().item()
    assert slope == pytest.approx(np.diff(around).item() / 2e-4, rel=1e-6)


def test_21_a_supercritical_orc():
    plant = Flowsheet()
    turbine, cooler = plant.add(TurbineStage("turbine", eta_s=0.85)), plant.add(Cooler("cooler"))
    pump, x = plant.add(Pump("pump", eta_s=0.75)), plant.add(HeatExchanger("x", pinch=5))
    plant.connect(x.cold_out, turbine.inlet, "live", fluid="R134a", p=Design(42), T=130)
    plant.connect(turbine.outlet, cooler.inlet, p=7.7)
    plant.connect(cooler.outlet, pump.inlet, x=0)
    plant.connect(pump.outlet, x.cold_in)
    plant.connect(plant.add(Source("well")).outlet, x.hot_in, "brine", **water(m=60, p=10, T=150))
    plant.connect(x.hot_out, plant.add(Sink("back")).inlet)
    design = plant.solve()
    part = design.off_design({"brine.m": 36})
    assert [design["x.UA"], part["power_net"]] == pytest.approx([2005, 1552], rel=1e-3)
    assert part["live.p"] == pytest.approx(27.9, abs=0.05)
    agrees_with_coolprop(design, "Water", "R134a")
    agrees_with_coolprop(part, "Water", "R134a")


def evaporator(name="Isobutane", p=20, pinch=5, **options):
    streams = {"hot_in": water(m=50, p=10, T=150), "cold_in": {"fluid": name, "p": p, "T": 30}, "cold_out": {"x": 1}}
    return alone(HeatExchanger("x", pinch=pinch, **options), **streams)


def test_22_an_ordinary_evaporator():
    assert evaporator().solve()["x.UA"] == pytest.approx(1154, abs=0.5)
    assert evaporator(sections=1).solve()["x.UA"] == pytest.approx(1079, abs=0.5)


@pytest.mark.parametrize("exact", [False, True])
@pytest.mark.parametrize("arguments", [("Isobutane", 35.5, 5), ("Isobutane", 30, 0.1), ("R134a", 39, 1)], ids=str)
def test_22_closer_to_the_critical_point(arguments, exact):
    agrees_with_coolprop(evaporator(*arguments).solve(exact=exact), "Water", arguments[0])


@pytest.mark.parametrize("kind", [Condenser, FeedWaterHeater])
def test_condensing_steam_at_a_high_pressure(kind):
    streams = {"hot_in": water(p=150, T=520), "cold_in": water(m=10, p=250, T=200)}
    design = alone(kind("x", ttd=2, subcooling=60), **streams).solve()
    agrees_with_coolprop(design, "Water", "Water")
    agrees_with_coolprop(design.off_design({"cold_in.m": 7, "hot_in.p": 120}), "Water", "Water")


@pytest.mark.parametrize("seed", range(12))
def test_random_exchangers(seed):
    assert errors(seed).acceptable()


@pytest.mark.parametrize(
    "kind", [Evaporator, Superheater, Reheater, Economiser, AirPreheater, FlueGasCondenser, Boiler]
)
def test_surfaces_on_gas_against_4000_steps(kind):
    streams = {
        Boiler: {
            "fuel": {"fluid": "Wood", "m": 1, "T": 25},
            "air": {"fluid": "Air", "p": 1.01325, "T": 25},
            "flue": {"T": Design(200)},
            "inlet": water(p=230, T=150),
            "outlet": {"T": 540},
        },
        FlueGasCondenser: {
            "hot_in": {"fluid": FLUE, "m": 10, "p": 1, "T": 170},
            "cold_in": water(m=40, p=6, T=15),
            "hot_out": {"T": Design(22)},
        },
    }.get(kind) or {
        "hot_in": {"fluid": FLUE, "m": 10, "p": 1, "T": 700},
        "hot_out": {"T": Design(250)},
        "cold_in": {"fluid": "Air", "m": 11, "p": 1, "T": 150} if kind is AirPreheater else water(m=2.8, p=190, T=200),
    }
    given, flow = ({"air_ratio": 1.4}, {"fuel.m": 0.6}) if kind is Boiler else ({"dp_hot": 0.02}, {"hot_in.m": 6})
    design = alone(kind("x", **given), **streams).solve()
    for solution in (design, design.off_design(flow)):
        view, share = SolutionView(solution), np.linspace(0, 1, 4001)
        hot, cold, _ = counterflow_of(view.units["x"])
        (differences,) = view.along(lambda at, hot=hot, cold=cold: [hot.T(at) - cold.T(at)], share)
        assert solution["x.UA"] == pytest.approx(solution["x.heat"] * np.trapezoid(1 / differences, share), rel=1e-3)
        assert solution["x.pinch"] == pytest.approx(differences.min(), abs=0.05)


@pytest.mark.parametrize("side", ["hot_in.m", "cold_in.m"])
@pytest.mark.parametrize("exponent", [0, 0.8])
def test_a_gas_cooler_down_to_no_flow_and_up_to_touching_inside(side, exponent):
    streams = {"hot_in": {"fluid": "CO2", "m": 1, "p": 80, "T": 100}, "cold_in": water(m=1, p=3, T=15)}
    design = alone(HeatExchanger("x", UA=Design(15), ua_exponent=exponent), **streams).solve()
    table = design.sweep({side: [1, 0.5, 0.1, 1e-2, 1e-4, 1e-6, 0]}, ["x.heat", "x.pinch"])
    assert table.converged.all()
    assert (np.diff(table["x.heat"]) < 0).all()
    assert table["x.heat"].iloc[-1] == pytest.approx(0, abs=1e-9)
    assert (table["x.pinch"][:-1] >= 0).all() and np.isnan(table["x.pinch"].iloc[-1])

    T = np.linspace(15, 100, 8501)  # the most heat: the streams touch at the temperature that allows the least
    hot, cold = fluid("CO2").h_pT(80, T), fluid("Water").h_pT(3, T)
    most = (hot[-1] - hot + cold - cold[0]).min()
    for UA in (1e4, 1e6, 1e8):
        huge = alone(HeatExchanger("x", UA=UA), **streams).solve()
        assert huge["x.heat"] == pytest.approx(most, rel=1e-4)


def test_the_default_moves_the_reference_orc_little():
    ours, tespy = (orc(sections=sections).solve().off_design({"oil_in.T": 220}) for sections in ("auto", 1))
    assert 1e-4 < abs(ours["turbine.power"] / tespy["turbine.power"] - 1) < 3e-3


@pytest.mark.parametrize("options", [{}, {"sections": "auto"}, {"sections": 1}, {"sections": 7}], ids=str)
def test_a_plant_file_keeps_sections(options, tmp_path):
    plant, path = evaporator(**options), tmp_path / "plant.toml"
    save_plant(plant, path)
    assert tomllib.loads(path.read_text())["units"]["x"].get("sections") == options.get("sections")
    assert load_plant(path).solve()["x.UA"] == plant.solve()["x.UA"]


@pytest.mark.parametrize("value", [0, 51, 2.5, "fine", True])
def test_other_sections_are_refused(value):
    with pytest.raises(SpecificationError, match=r"x\.sections is .* a whole number from 1 to 50 or .auto."):
        HeatExchanger("x", sections=value)


def test_a_solution_saved_with_one_log_mean_is_solved_again_and_says_what_moved():
    path = ROOT / "tests" / "releases" / "0.1.0" / "stored" / "geothermal_orc" / "design.toml"
    with pytest.warns(UserWarning, match=r"Solved again .* most of all, .*\.UA"):
        opened = load_solution(path)
    assert opened.summary == pytest.approx(load_plant(path).solve().summary)
