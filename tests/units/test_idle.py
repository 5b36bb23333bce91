"""Units at no flow in whole plants, and the units that open, shut and bypass."""

import numpy as np
import pytest
from conformance import assert_idles_cleanly
from coolprop_states import h_of
from idle_plants import bypassed_turbine, combined_cycle, two_boilers
from unit_examples import example_plant
from zoo import alone

from stodola.flowsheet import Design, Flowsheet, InfeasibleError, load_plant, save_plant
from stodola.units import (
    Boiler,
    BypassStation,
    Cooler,
    FuelDryer,
    Furnace,
    HeatExchanger,
    Mixer,
    ReductionValve,
    RegulatingStage,
    ReverseOsmosis,
    Sink,
    SolarCollector,
    Source,
    TurbineStage,
)


def water(**state):
    return {"fluid": "Water", **state}


def reopened(plant, tmp_path):
    save_plant(plant, tmp_path / "plant.toml")
    return load_plant(tmp_path / "plant.toml")


@pytest.mark.parametrize(("mode", "off", "on"), [("wood alone", "gas", "wood"), ("gas alone", "wood", "gas")])
def test_one_of_two_boilers_is_off(mode, off, on):
    part = two_boilers().solve().off_design(mode=mode)
    assert_idles_cleanly(part)
    nothing = [f"{off}.m", f"{off} flue.m", f"{off} boiler.loss", f"{off} boiler.dp", f"{off} pump.power"]
    assert [part[name] for name in nothing] == [0] * 5
    assert (part[f"{off} feed.p"], part[f"{off} pump.dp"], part[f"{on} pump.dp"]) == pytest.approx((8, 1, 1.5))
    assert (part["fuel"], part["loss_firing"]) == pytest.approx((part[f"{on} boiler.fuel_power"], 40))
    assert part["flue.T"] == pytest.approx(part[f"{on} flue.T"])


def test_a_turbine_with_a_heater_trips_onto_its_bypass(tmp_path):
    plant = reopened(bypassed_turbine(), tmp_path)
    plant.mode("heater left on", off="first", free="dumped.m")
    design = plant.solve()
    for mode in ("trip", "heater left on"):
        part = design.off_design(mode=mode)
        assert_idles_cleanly(part)
        assert (part["power_gross"], part["eta_el_gross"], part["bleed.m"], part["first.opening"]) == (0, 0, 0, 0)
        assert part["dumped.m"] == pytest.approx(20) and np.isnan([part["first.eta_s"], part["generator.eta"]]).all()
        assert part["condenser.heat"] == pytest.approx(part["boiler.heat"] + part["pump.power"])
    assert_idles_cleanly(design.off_design(mode="no heater"))
    table = design.sweep({"live.m": [21, 25]}, ["admitted.m", "dumped.m"])
    assert table[["admitted.m", "dumped.m"]].to_numpy() == pytest.approx(np.array([[21, 0], [22, 3]]))


def test_a_combined_cycle_without_its_duct_firing_or_its_steam_turbine():
    design = combined_cycle().solve()
    parts = {mode: design.off_design(mode=mode) for mode in design.plant.modes}
    for part in parts.values():
        assert_idles_cleanly(part)
    assert parts["unfired"]["refired.T"] == pytest.approx(design["exhaust.T"])
    assert parts["unfired"]["fuel"] == pytest.approx(design["combustor.fuel_power"])
    assert parts["trip"]["power_gross"] == pytest.approx(design["gas generator.power"])


@pytest.mark.parametrize(
    ("kind", "changes", "stops"),
    [
        (Boiler, {"unit.loss_fixed": 100}, "fuel.m"),
        (Furnace, {"unit.loss_fixed": 100}, "fuel.m"),
        (FuelDryer, {"unit.loss": 20}, "gas_in.m"),
        (FuelDryer, {"unit.loss": 20}, "fuel_in.m"),
    ],
)
def test_a_fixed_loss_ends_with_the_flow_and_never_fades_in_silence(kind, changes, stops):
    design = example_plant(kind).variant(changes).solve()
    idle = design.off_design({stops: 0})
    assert_idles_cleanly(idle)
    assert idle["unit.loss"] == 0
    with pytest.raises(InfeasibleError):
        design.off_design({stops: 1e-3})


def test_a_dryer_that_is_off_lets_the_fuel_and_the_gas_pass():
    plant = example_plant(FuelDryer).variant({"unit.loss": 20})
    plant.mode("off", off="unit")
    off = plant.solve().off_design(mode="off")
    assert_idles_cleanly(off)
    assert (off["unit.loss"], off["unit.evaporation"]) == (0, 0)
    assert (off["fuel_out.m"], off["fuel_out.T"], off["gas_out.T"]) == pytest.approx((1, 25, 170))


@pytest.mark.parametrize(
    ("kind", "changes", "stops"),
    [
        (ReverseOsmosis, {"feed.p": Design(55)}, "feed.m"),
        (SolarCollector, {"outlet.T": Design(60), "unit.beam": 300}, "inlet.m"),
    ],
)
def test_a_flow_that_the_example_leaves_free_can_stop_too(kind, changes, stops):
    idle = example_plant(kind).variant(changes).solve().off_design({stops: 0})
    assert_idles_cleanly(idle)
    assert not idle.values.get("unit.heat") and not idle.values.get("unit.production")


def test_an_idle_exchanger_may_have_its_hot_side_the_colder():
    sides = {"hot_in": water(m=1, p=3, T=90), "cold_in": water(m=2, p=3, T=40)}
    plant = alone(HeatExchanger("hx", pinch=5), **sides)
    plant.mode("off", {"hot_in.T": 20}, off="hx")
    design = plant.solve()
    for idle in (design.off_design({"hot_in.m": 0, "hot_in.T": 20}), design.off_design(mode="off")):
        assert_idles_cleanly(idle)
        assert (idle["hx.heat"], idle["cold_out.T"]) == (0, pytest.approx(40))
    with pytest.raises(InfeasibleError):
        design.off_design({"hot_in.T": 20})


@pytest.mark.parametrize(("given", "expected"), [("a", [6, 6, 6]), ("c", [3, 3, 3])])
def test_given_drops_vanish_with_the_flow(given, expected):
    plant = Flowsheet()
    for unit in (Source("in"), Cooler("one", dp=1, heat=0), Cooler("two", dp=2, heat=0), Sink("out")):
        plant.add(unit)
    plant.connect("in.outlet", "one.inlet", "a", **water(m=1, T=50))
    plant.connect("one.outlet", "two.inlet", "b")
    plant.connect("two.outlet", "out.inlet", "c")
    design, names = plant.variant({f"{given}.p": expected[0]}).solve(), ["a.p", "b.p", "c.p", "one.dp", "two.dp"]
    table = design.sweep({"a.m": [0, 1]}, names)
    assert table[names].to_numpy().tolist() == [[*expected, 0, 0], [6, 5, 3, 1, 2]]
    assert [design.off_design({"a.m": 0})[name] for name in names] == [*expected, 0, 0]


@pytest.mark.parametrize(("T", "sprays"), [(480, True), (290, False)])
def test_a_bypass_station_against_a_balance(T, sprays):
    station = BypassStation("station", T_max=250)
    point = alone(station, inlet=water(m=10, p=60, T=T), spray={"p": 8, "T": 100}, outlet={"p": 5}).solve()
    steam, spray, wanted = (h_of("Water", p, "T", T) for p, T in ((60, T), (8, 100), (5, 250)))
    assert point["spray.m"] == pytest.approx(10 * (steam - wanted) / (wanted - spray) if sprays else 0, rel=1e-6)
    assert (point["outlet.h"], point["station.dp"]) == pytest.approx((min(steam, wanted), 55), rel=1e-6)
    with pytest.raises(InfeasibleError, match="cannot enter"):
        point.off_design({"spray.p": 4})


def test_a_regulating_stage_passes_no_more_than_its_wide_open_flow(tmp_path):
    plant = example_plant(RegulatingStage)
    assert "103 % of the design flow" in plant.solve().off_design({"inlet.m": 10.3}).warnings[0]
    design = reopened(plant.variant({"unit.wide_open_flow": 12, "unit.eta_s": 0.75}), tmp_path).solve()
    part = design.off_design({"inlet.m": 11.4})
    assert (design["unit.opening"], part["unit.opening"], part.warnings) == (
        pytest.approx(10 / 12),
        pytest.approx(0.95),
        [],
    )
    with pytest.raises(InfeasibleError, match="wide open at 12 kg/s.*flow is 13 kg/s"):
        design.off_design({"inlet.m": 13})
    edge = design.envelope("inlet.m", "unit.power", vary={"inlet.m": (5, 14), "outlet.p": (30, 40)})
    assert edge["inlet.m"][edge.binding.str.contains("unit")].to_numpy() == pytest.approx(12)
    thin = design.off_design({"unit.opening": 1, "inlet.p": 50}, free="inlet.m")
    assert thin["inlet.m"] == pytest.approx(12 * np.sqrt(50 / thin["inlet.v"] * design["inlet.v"] / 60))


def test_a_reduction_valve_stays_wide_open_and_the_pressure_gives_way(tmp_path):
    plant = alone(ReductionValve("valve", p_set=9), inlet=water(m=5, p=10, T=20))
    design = reopened(plant, tmp_path).solve()
    flows = np.array([1, 5, 7.14, 7.15, 10, 0])
    table = design.sweep({"inlet.m": flows}, ["outlet.p", "valve.opening"])
    needed = 0.7 * flows / 5  # a liquid's drop goes with the square of its flow
    assert table["valve.opening"].to_numpy() == pytest.approx(np.minimum(needed, 1))
    assert table["outlet.p"].to_numpy() == pytest.approx(10 - np.maximum(needed, 1) ** 2)
    steam = alone(ReductionValve("valve", p_set=4), inlet=water(m=2, p=20, T=300)).solve()
    with pytest.raises(InfeasibleError, match="wide open and choked"):
        steam.off_design({"inlet.m": 3.5})
    with pytest.raises(InfeasibleError, match="give it as p_set"):
        plant.variant({"valve.p_set": None, "outlet.p": 9}).solve().off_design({"inlet.m": 10})


def test_a_reduction_valve_that_makes_up_a_header_shuts_holds_and_gives_way():
    plant = Flowsheet()
    for unit in (Source("boiler"), Source("other"), ReductionValve("valve", p_set=5), Mixer("header"), Sink("out")):
        plant.add(unit)
    plant.add(TurbineStage("user", eta_s=0.8))
    plant.connect("boiler.outlet", "valve.inlet", "make-up", **water(m=Design(2), p=20, T=300))
    plant.connect("valve.outlet", "header.inlets[0]")
    plant.connect("other.outlet", "header.inlets[1]", "supply", m=8, T=280)
    plant.connect("header.outlet", "user.inlet", "steam")
    plant.connect("user.outlet", "out.inlet", p=1)
    design = plant.solve()
    shut, holding, wide = (design.off_design({"supply.m": m}) for m in (12, 9, 3))
    assert shut["make-up.m"] == 0 and shut["steam.p"] > 5.5
    assert holding["steam.p"] == pytest.approx(5) and 0 < holding["valve.opening"] < 0.7
    assert (wide["valve.opening"], wide["make-up.m"]) == pytest.approx((1, 2 / 0.7)) and wide["steam.p"] < 4
