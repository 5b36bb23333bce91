"""Years of plants that do not simply follow one heat load, against single solutions."""

import itertools
import json
import runpy

import numpy as np
import pandas as pd
import pytest
import zoo
from conftest import ROOT

from stodola.cases import case
from stodola.cli import main
from stodola.flowsheet import (
    Design,
    Flowsheet,
    InfeasibleError,
    LoadCurve,
    Operating,
    SpecificationError,
    load_plant,
    save_plant,
)
from stodola.reports import dispatch_chart, duration_chart, write_tables
from stodola.studies import year
from stodola.units import Condenser, HeatConsumer, Heater, Pump, Sink, Source, Splitter, TurbineStage

WATER = {"T_supply": 90, "T_return": 50, "availability": 1}
ON_THE_WEATHER = {"inputs": {"air.T": "weather"}, "availability": 1}


@pytest.fixture(scope="module")
def orc():
    return load_plant(ROOT / "examples" / "geothermal_orc.toml").solve()


@pytest.fixture(scope="module")
def two():
    """A back-pressure turbine whose exhaust serves a process and a town."""
    plant = Flowsheet("Two consumers")
    for unit in (
        *(Source("feed"), Heater("boiler"), TurbineStage("turbine", eta_s=0.8), Splitter("split", 2)),
        *(HeatConsumer("process"), Sink("process_drain"), Condenser("condenser", ttd=5), Sink("drain")),
        *(HeatConsumer("town", dp=1), Pump("pump", eta_s=0.8)),
    ):
        plant.add(unit)
    plant.connect("feed.outlet", "boiler.inlet", fluid="Water", T=105)
    plant.connect("boiler.outlet", "turbine.inlet", "live", m=10, p=Design(60), T=480)
    plant.connect("turbine.outlet", "split.inlet")
    plant.connect("split.outlets[0]", "process.inlet", "steam", m=2)
    plant.connect("process.outlet", "process_drain.inlet", x=0)
    plant.connect("split.outlets[1]", "condenser.hot_in")
    plant.connect("condenser.hot_out", "drain.inlet")
    plant.connect("condenser.cold_out", "town.inlet", "supply", fluid="Water", p=6, T=90)
    plant.connect("town.outlet", "pump.inlet", "return", T=50)
    plant.connect("pump.outlet", "condenser.cold_in")
    plant.load_curve = LoadCurve("heat", free=["live.m"], minimum=0.4)
    return plant.solve()


@pytest.fixture(scope="module")
def heat_pump():
    plant = zoo.heat_pump()
    plant.load_curve = LoadCurve("heat", minimum=0.3)
    plant.operating = Operating(inputs={"lake_in.T": [(-10, 12), (20, 18)]})
    return plant.solve()


def labels(figure):
    return {text.get_text() for legend in figure.legends for text in legend.texts} | {
        axes.get_ylabel() for axes in figure.axes
    }


def test_a_power_plant_follows_the_weather(orc, tmp_path):
    weather, prices = [-10, 15, 30], [80, -5, 60]
    result = year(orc, weather=weather, prices=prices, **ON_THE_WEATHER)
    power = [orc.off_design({"air.T": T})["power_net"] for T in weather]
    assert result.hourly.power_net.tolist() == pytest.approx(power)
    assert result["revenue"] == pytest.approx(np.dot(power, prices) / 1000)
    assert result["cost"] == pytest.approx(-result["revenue"])
    assert "demand" not in result.hourly and "heat_MWh" not in result.summary and "PLN" not in str(result)
    assert result.monthly["power_net_MWh"].sum() == pytest.approx(sum(power) / 1000)
    assert {"Net power", "At design"} <= labels(duration_chart(result))
    assert labels(dispatch_chart(result)) == {"Net power, kW", "Price per MWh", "Outdoors, °C"}
    write_tables(result, tmp_path / "year.csv")
    assert pd.read_csv(tmp_path / "year.csv")["air.T [°C]"].tolist() == weather


def test_a_power_plant_that_follows_nothing_says_so(orc):
    result = year(orc, weather=[0, 20], inputs={"air.T": None}, availability=1)
    assert result.hourly.power_net.tolist() == pytest.approx([orc["power_net"]] * 2)
    assert any("No input follows the weather" in warning for warning in result.warnings)


def test_a_rating_holds_the_power_in_the_cold(orc):
    rating = 1.05 * orc["power_gross"]
    hours = year(orc, weather=[-10, 25], subject_to={"power_gross": (None, rating)}, **ON_THE_WEATHER).hourly
    assert hours.power_gross.tolist() == pytest.approx([rating, orc.off_design({"air.T": 25})["power_gross"]])
    assert orc.off_design({"air.T": -10, "brine.m": hours["brine.m"].iloc[0]})["power_gross"] == pytest.approx(rating)


@pytest.mark.parametrize(("start_cost", "up"), [(0, 1), (60, 1), (10, 3)])
def test_a_power_plants_starts_match_brute_force(orc, start_cost, up):
    weather, prices = np.linspace(0, 21, 8), np.array([40, -30, -60, 25, -90, -80, 50, -10])
    options = {"dispatch": "optimal", "gap": 0, "start_cost": start_cost, "minimum_up_time": up}
    result = year(orc, weather=weather, prices=prices, **options, **ON_THE_WEATHER)
    powers = [orc.sweep({"air.T": weather, "brine.m": [m] * 8})["power_net"] for m in range(40, 101, 10)]
    hour = (-prices * np.array(powers) / 1000).min(axis=0)
    costs = []
    for on in itertools.product((0, 1), repeat=8):
        stretches = [(state, len(list(hours))) for state, hours in itertools.groupby(on)]
        if all(length >= up for state, length in stretches[1:-1] if state):
            costs.append(hour @ on + start_cost * sum(state for state, _ in stretches[1:]))
    assert result["cost"] == pytest.approx(min(costs))
    assert result.summary.get("start_cost", 0) == start_cost * result["starts"]


def test_the_rule_says_when_it_breaks_a_minimum_time(two):
    options = {"load": {"town": [0, 15_000, 0, 15_000]}, "minimum_up_time": 2, "boiler_fuel_price": 300, **WATER}
    assert any("does not keep the minimum up" in warning for warning in year(two, **options).warnings)
    assert year(two, dispatch="optimal", **options).hourly.running.tolist() == [False, False, False, True]


def test_a_store_spares_a_summer_its_starts():
    hours = np.arange(200)
    options = {"load": 1100 + 500 * np.sin(hours / 3.8), "weather": 15, "store": 300, "availability": 1}
    design = case("krosno").solve()
    rule = year(design, start_cost=200, **options)
    best = year(design, start_cost=200, minimum_up_time=12, dispatch="optimal", **options)
    runs = [len(list(run)) for on, run in itertools.groupby(best.hourly.running) if on]
    assert best["cost"] < rule["cost"] and min(runs[1:-1]) >= 12
    assert any("No gap is proved" in note for note in best.notes)


def test_a_heat_pump_buys_its_power_and_stands_when_that_is_dear(heat_pump):
    options = {"load": [100, 100, 200], "weather": [-20, 5, 20], "prices": [100, 900, 50], "availability": 1}
    result = year(heat_pump, T_supply=55, T_return=40, dispatch="optimal", boiler_fuel_price=60, **options)
    full, lake = heat_pump["heat"], [12, 15, 18]
    power = [
        heat_pump.off_design({"heat": heat, "lake_in.T": T}, free="water_in.m")["compressor.power"]
        for heat, T in ((100, 12), (full, 18))
    ]
    assert result.hourly["lake_in.T"].tolist() == pytest.approx(lake)
    assert result.hourly.boiler_heat.tolist() == pytest.approx([0, 100, 200 - full])
    assert result["cost"] == pytest.approx((100 * power[0] + 50 * power[1] + 60 * (300 - full) / 0.835) / 1000)
    assert result["cop"] == pytest.approx((100 + full) / sum(power))
    assert "Power bought, kW" in labels(dispatch_chart(result))


def test_a_heat_pumps_motor_limits_its_heat(heat_pump):
    motor = heat_pump["compressor.power"]
    options = {"load": [heat_pump["heat"]] * 2, "weather": [-10, 20], "T_supply": [60, 50], "T_return": 40}
    hours = year(heat_pump, subject_to={"compressor.power": (None, motor)}, boilers="parallel", **options).hourly
    point = {"heat": hours.heat.iloc[0], "lake_in.T": 12, "water_out.T": 60}
    assert heat_pump.off_design(point, free="water_in.m")["compressor.power"] == pytest.approx(motor)
    assert hours.boiler_heat.iloc[0] > 5 and hours.boiler_heat.iloc[1] == 0


@pytest.mark.parametrize(
    "asked", [{"load": [15_000], "network": ("supply", "return")}, {"load": {"town": [15_000]}}], ids=str
)
def test_process_steam_comes_on_top_of_the_towns_load(two, asked):
    result = year(two, outputs=["town.heat", "process.heat", "steam.m"], **asked, **WATER)
    hour, point = result.hourly.iloc[0], two.off_design({"town.heat": 15_000}, free="live.m")
    assert (hour["town.heat"], hour.heat, hour.boiler_heat, hour["steam.m"]) == pytest.approx((15_000, 15_000, 0, 2))
    assert (hour.other_heat, hour.fuel) == pytest.approx((point["process.heat"], point["fuel"]))
    assert result["eta_total"] == pytest.approx(point["eta_total"])
    assert any("comes on top" in note for note in result.notes)


def test_a_second_condenser_on_other_water_comes_on_top_too(two):
    plant = two.plant
    for name in ("process", "town", "pump"):
        plant.remove(name)
    dryer = plant.add(Condenser("dryer", ttd=10))
    plant.connect("split.outlets[0]", dryer.hot_in, m=2)
    plant.connect(dryer.hot_out, "process_drain.inlet")
    for unit, hot, cold, T in (("dryer", "hot", "cold", None), ("condenser", "supply", "return", 90)):
        plant.connect(plant.add(Source(f"to_{unit}")).outlet, f"{unit}.cold_in", cold, fluid="Water", p=6, T=50)
        plant.connect(f"{unit}.cold_out", plant.add(Sink(f"from_{unit}")).inlet, hot, T=T)
    hour = year(plant, load=[15_000], network=("supply", "return"), outputs="condenser.heat", **WATER).hourly.iloc[0]
    assert hour["condenser.heat"] == pytest.approx(15_000) and hour.other_heat > 4000


@pytest.mark.parametrize("dispatch", ["rule", "optimal"])
def test_each_consumer_has_its_own_load(two, dispatch):
    loads = pd.DataFrame({"process": [3000, 9000, 4000, 1000], "town": [12_000, 30_000, 5500, 2000]})
    result = year(two, load=loads, dispatch=dispatch, prices=400, boilers="parallel", **WATER)
    hours, most = result.hourly, two["process.heat"]
    assert hours["process.heat"].tolist() == pytest.approx([3000, most, 4000, 0])
    assert hours["town.heat"].tolist() == pytest.approx([12_000, two["town.heat"], 5500, 0])
    assert hours["process.boiler_heat"].tolist() == pytest.approx([0, 9000 - most, 0, 1000])
    assert (hours.heat + hours.boiler_heat).tolist() == pytest.approx(loads.sum(axis=1).tolist())
    point = two.off_design({"town.heat": 12_000, "process.heat": 3000}, free=["live.m", "steam.m"])
    assert (hours.power_net.iloc[0], hours.fuel.iloc[0]) == pytest.approx((point["power_net"], point["fuel"]))
    assert result["process.demand_MWh"] == result.monthly["process.demand_MWh"].sum() == 17
    assert "Demand of process" in labels(dispatch_chart(result))


@pytest.mark.parametrize(("start", "lengths"), [("2021-01-01", [438] * 3), ("2019-10-01", [439, 438, 438])])
def test_each_year_has_its_overhaul(start, lengths):
    time = pd.date_range(start, pd.Timestamp(start) + pd.DateOffset(years=3), freq="h", inclusive="left")
    load = pd.Series(12_000 + 8000 * np.cos(2 * np.pi * (time.day_of_year - 15) / 365), time)
    result = year(case("krosno"), load=load, network="fixed")
    out = result.hourly.index[~result.hourly.available]
    assert out.year.value_counts().sort_index().tolist() == lengths
    assert set(out.month) == {7} and result["starts"] == 3


def test_the_command_takes_inputs_limits_and_several_loads(two, tmp_path, capsys):
    save_plant(two.plant, plant := tmp_path / "two.toml")
    (town := tmp_path / "town.csv").write_text("time,a,b\n2019-01-01 00:00,1,9000\n2019-01-01 01:00,1,17000\n")
    loads = ["--load", f"town={town}", "--column", "b", "--file-unit", "kW", "--load", "process=3 MW"]
    more = ["--input", "live.T=-10:470,10:490", "--weather", "5", "--subject-to", "live.m=:8", "--start-cost", "9"]
    assert main(["year", str(plant), *loads, *more, "--tables", str(tmp_path / "hours.csv")]) == 0
    hours = pd.read_csv(tmp_path / "hours.csv")
    assert hours["process.heat [kW]"].tolist() == [3000] * 2 and hours["live.T [°C]"].tolist() == [485] * 2
    assert hours["town.heat [kW]"][0] == 9000 and hours["live.m [kg/s]"][1] == pytest.approx(8)
    assert main(["year", str(plant), "--load", "town=5000", "--load", "6000"]) == 2
    assert "--load town=FILE" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("plant", "options", "message"),
    [
        ("orc", {"load": 500}, "delivers no heat.*leave out load="),
        ("orc", {"store": 500}, "leave out store="),
        ("orc", {"inputs": {"air.m": "weather"}}, "air.m is no temperature"),
        ("orc", {"inputs": {"air.T": [(0, 1, 2)]}}, "outdoors, value"),
        ("orc", {"inputs": {"air.m": 2000}, "vary": {"air.m": (1000, 3000)}}, "cannot also vary"),
        ("orc", {"vary": {"air.m": 5}}, "range of air.m"),
        ("orc", {"vary": ["air.m"]}, "Give a mapping"),
        ("orc", {"vary": {"live.p": (10, 20)}}, "live.p is a result off-design.*subject_to"),
        ("orc", {"start_cost": -1}, "start_cost is -1"),
        ("orc", {"minimum_up_time": "3 kg"}, "minimum_up_time"),
        ("two", {"load": 5000}, "Say whose each load is"),
        ("two", {"load": {}}, "names no consumer"),
        ("two", {"load": {"twon": 5000}}, "no HeatConsumer.*town"),
        ("two", {"load": {"town": 5000, "process": None}}, "process load is None"),
        ("two", {"load": {"town": 5000, "process": -1}}, "process load is -1"),
        ("two", {"load": {"town": 5000}, "inputs": {"town.heat": 1}}, "Give it as load"),
    ],
)
def test_bad_input_is_named(request, plant, options, message):
    with pytest.raises(SpecificationError, match=message):
        year(request.getfixturevalue(plant), weather=[5, 6], **options)


def test_limits_that_never_hold_are_refused(orc):
    with pytest.raises(InfeasibleError, match="within its limits in no hour"):
        year(orc, weather=[5, 6], subject_to={"spent.T": (140, None)}, **ON_THE_WEATHER)


ENVELOPE = {"vary": {"live.m": (12, 30), "town.heat": (0, None)}, "network": "fixed", "availability": 1}


@pytest.fixture(scope="module")
def extraction():
    return load_plant(ROOT / "examples" / "extraction_plant.toml").solve()


def test_the_hours_reach_the_corners_of_the_reference_envelope(shared):
    reference = runpy.run_path(str(shared / "reference" / "extraction.py"))
    corners = json.loads((shared / "reference" / "extraction.json").read_text())["corners"]
    options = ENVELOPE | {key: reference["ENVELOPE"][key] for key in ("vary", "subject_to")}
    load = [100, 0, 90_000, corners[3]["heat"]]
    hours = year(reference["extraction_plant"](), load=load, prices=[0, 400, 400, 0], **options).hourly
    assert hours.heat.tolist() == pytest.approx([100, *(corner["heat"] for corner in corners[1:])], rel=1e-3)
    assert hours.power_net.tolist() == pytest.approx([corner["power_net"] for corner in corners], rel=1e-3)


@pytest.mark.parametrize("dispatch", ["rule", "optimal"])
def test_an_extraction_plant_chooses_its_power_by_the_price(extraction, dispatch):
    load, prices, supply = [10_000, 10_000, 40_000, 40_000], [60, 300, 60, 300], [80, 85, 100, 95]
    options = ENVELOPE | {"network": None, "T_supply": supply, "T_return": 55, "boiler_fuel_price": 300}
    hours = year(extraction, load=load, prices=prices, dispatch=dispatch, **options).hourly
    assert hours.way.tolist() == ["live.m = 12", "live.m = 30", "tail.m = 1.5", "live.m = 30"]
    for (_, hour), heat, T in zip(hours.iterrows(), load, supply, strict=True):
        flows = np.linspace(hours["live.m"].iloc[0 if heat < 20_000 else 2], 30, 25)
        grid = extraction.sweep(
            {"live.m": [hour["live.m"], *flows], "town.heat": [heat] * 26, "water_supply.T": [T] * 26}
        )
        costs = (65.6 * grid.fuel - hour.price * grid.power_net) / 1000
        assert hour.cost == pytest.approx(costs[0]) and hour.cost == pytest.approx(costs.min())


def test_a_store_moves_an_extraction_plants_heat_out_of_the_dear_hours(extraction):
    options = ENVELOPE | {"load": [30_000] * 12, "prices": [210] * 6 + [600] * 6, "boiler_fuel_price": 300}
    plain, stored = (year(extraction, dispatch="optimal", store=volume, **options) for volume in (0, 3000))
    hours = stored.hourly
    shifts = np.arange(0, 15_000, 500.0)  # of heat, into each of the cheap hours
    cheap, dear = (extraction.sweep({"town.heat": 30_000 + sign * shifts}) for sign in (1, -1))
    costs = 6 * (65.6 * (cheap.fuel + dear.fuel) - 210 * cheap.power_net - 600 * dear.power_net) / 1000
    assert plain["cost"] == pytest.approx(costs[0])
    assert stored["cost"] <= costs.min() < plain["cost"] - 100
    again = extraction.sweep({"live.m": hours["live.m"], "town.heat": hours.heat}, ["power_net", "tail.m"])
    assert again.power_net.tolist() == pytest.approx(hours.power_net.tolist()) and again["tail.m"].min() > 1.4999


@pytest.mark.parametrize("dispatch", ["rule", "optimal"])
def test_a_mode_is_a_choice_or_has_its_own_hours(extraction, dispatch):
    plant = extraction.plant
    plant.mode("no cooling steam", {"tail.m": 0.5}, free="live.m", off="cooling steam")
    modes = {"no cooling steam": None, "summer": [("2019-01-01 02:00", "2019-01-01 03:00")]}
    design = plant.solve()
    options = ENVELOPE | {"load": [40_000] * 3, "prices": [60, 400, 400], "boiler_fuel_price": 300}
    hours = year(design, modes=modes, dispatch=dispatch, **options).hourly
    assert hours.way.tolist() == ["no cooling steam", "live.m = 30", "summer, live.m = 30"]
    points = [design.off_design({"town.heat": 40_000}, mode=mode) for mode in ("no cooling steam", None)]
    points.append(design.off_design(mode="summer"))
    assert hours.power_net.tolist() == pytest.approx([point["power_net"] for point in points])
    assert hours.boiler_heat.tolist() == pytest.approx([0, 0, 40_000])


def test_a_load_curve_and_a_requirement_are_an_envelope_too(extraction):
    plant = extraction.plant
    plant.operating = Operating()
    hours = year(plant.solve(), load=[5000, 90_000], prices=0, network="fixed", availability=1).hourly
    assert hours["live.m"].tolist() == pytest.approx([0.55 * 30, 30])
    assert hours["tail.m"].iloc[1] == pytest.approx(1.5)


def test_a_plant_file_keeps_how_the_plant_is_operated(extraction, tmp_path):
    plant, path = extraction.plant, tmp_path / "plant.toml"
    plant.operating = Operating(
        inputs={"cooling.T": [(-10, 4), (25, 22)], "cooling.m": 700},
        vary={"live.m": (12, 30)},
        subject_to={"power_net": (None, 28_000)},
        modes={"back pressure": None, "summer": [["2019-06-01", "2019-09-01"]]},
        start_cost=4000,
        minimum_up_time="1 day",
    )
    save_plant(plant, path)
    assert load_plant(path).operating == plant.operating
    options = ["--load", "30000", "--prices", "500", "--weather", "25", "--network", "fixed", "--mode", "back pressure"]
    assert main(["year", str(path), *options, "--tables", str(tmp_path / "hours.csv")]) == 0
    hour = pd.read_csv(tmp_path / "hours.csv").iloc[-1]
    assert (hour["cooling.T [°C]"], hour["power_net [kW]"]) == pytest.approx((22, 28_000))
    for right, wrong, message in (("cooling.T", "colling.T", "cooling"), ("[12,", '["12 bar",', "live.m")):
        text = path.read_text(encoding="utf-8")
        before, table, after = text.partition("[operating")
        (tmp_path / "bad.toml").write_text(before + table + after.replace(right, wrong, 1), "utf-8")
        with pytest.raises(SpecificationError, match=f"bad.toml, line .*{message}"):
            load_plant(tmp_path / "bad.toml")
    plant.operating = Operating(inputs={"cooling.T": [10, 11, 12]})
    with pytest.raises(SpecificationError, match="holds no series"):
        save_plant(plant, tmp_path / "series.toml")
