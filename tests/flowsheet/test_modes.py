"""Zero flow, operating modes, sizes from elsewhere than the design point, and a user's own equations."""

import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from conftest import ROOT
from coolprop_states import T_sat, h_of, isentropic_change
from hypothesis import given
from hypothesis import strategies as st
from zoo import alone, rankine

from stodola.cases import case
from stodola.flowsheet import (
    Curve,
    Design,
    Flowsheet,
    InfeasibleError,
    SpecificationError,
    load_plant,
    load_solution,
    save_plant,
    save_solution,
)
from stodola.flowsheet.building.formulas import formula_of
from stodola.solver.expressions.expression import wrap
from stodola.units import (
    Condenser,
    HeatExchanger,
    Sink,
    Source,
    Splitter,
    TurbineStage,
    Valve,
    exp,
    maximum,
    sqrt,
    where,
)

EXTRACTION = ROOT / "examples" / "extraction_plant.toml"


def water(**state):
    return {"fluid": "Water", **state}


@pytest.mark.parametrize(("flow", "extracted"), [(10, 10), (7, 7), (10, 9.99)])
def test_an_extraction_may_take_all(flow, extracted):
    plant = Flowsheet()
    for unit in (Source("boiler"), Splitter("tap"), Valve("valve"), Sink("process"), Sink("condenser")):
        plant.add(unit)
    first, second = (plant.add(TurbineStage(name, eta_s=0.85)) for name in ("first", "second"))
    plant.connect("boiler.outlet", first.inlet, "live", **water(m=10, p=Design(60), T=500))
    plant.connect(first.outlet, "tap.inlet", p=5)
    plant.connect("tap.outlets[0]", "process.inlet", "extraction", m=4)
    plant.connect("tap.outlets[1]", "valve.inlet")
    plant.connect("valve.outlet", second.inlet, "tail", p=Design(4.5))
    plant.connect(second.outlet, "condenser.inlet", "exhaust", p=0.2)
    design, changes = plant.solve(), {"live.m": flow, "extraction.m": extracted}
    part = design.off_design(changes)
    drop = -isentropic_change("Water", part["live.p"], h_of("Water", part["live.p"], "T", 500), 5)
    assert part["first.power"] == pytest.approx(0.85 * flow * drop, rel=1e-6)
    assert (part["second.power"] == part["tail.m"] == 0) == math.isnan(part["exhaust.T"]) == (flow == extracted)
    row = design.sweep(
        {name: [4, value, 4] for name, value in changes.items()} | {"live.m": [10, flow, 10]}, list(part.values)
    )
    assert row.iloc[1][list(part.values)].to_dict() == pytest.approx(part.values, rel=1e-6, abs=1e-6)
    if flow == extracted == 10:
        assert part["first.power"] == pytest.approx(5511, abs=1)


def test_no_heat_demand_leaves_zeros_and_spoils_nothing():
    design = load_plant(EXTRACTION).solve()
    part, nearly = (design.off_design({"town.heat": heat}) for heat in (0, 0.01))
    idle = ["heat", "town.heat", "heater.heat", "heating_steam.m", "water_supply.m", "drain_pump.power"]
    assert [part[name] for name in idle] == [0] * 6
    assert np.isnan([part[name] for name in ("drain.T", "heater.pinch", "power_to_heat")]).all()
    assert part["water_supply.T"] == 90 and part.warnings == []
    assert part["power_net"] == pytest.approx(nearly["power_net"], rel=1e-6)
    table = design.sweep({"town.heat": [0, 1000, 0]}, ["drain.T", "heating_steam.m", "power_to_heat"])
    assert table.converged.all() and table["drain.T"].isna().tolist() == table["power_to_heat"].isna().tolist() == [
        True,
        False,
        True,
    ]
    assert load_plant(EXTRACTION, None).variant({"town.heat": 0}).solve()["heating_steam.m"] == 0


def test_a_plant_that_cannot_run_is_still_refused():
    with pytest.raises(InfeasibleError):
        case("admont", "buildable").solve().off_design({"oil_supply.T": 60})


def test_a_mode_says_only_what_differs(tmp_path, command):
    design = load_plant(EXTRACTION).solve()
    assert design.plant.modes == ["summer", "back pressure"]
    summer = design.off_design(mode="summer")
    assert (summer.mode, design.mode) == ("summer", None)
    assert summer.values == pytest.approx(design.off_design({"town.heat": 0, "cooling.T": 24}).values)
    less = summer.off_design({"live.m": 20})
    assert (less.mode, less["cooling.T"], less["heat"]) == ("summer", 24, 0)
    with ThreadPoolExecutor(2) as pool:
        table = design.sweep({"live.m": [20, 25]}, "power_net", mode="summer", executor=pool)
    assert table["power_net"][0] == pytest.approx(less["power_net"])
    assert (design.curve(mode="summer")["heat"] == 0).all()

    switched = summer.off_design({"water_supply.T": 80}).off_design(mode="back pressure")
    assert [switched[name] for name in ("cooling.T", "heat", "tail.m", "water_supply.T")] == pytest.approx(
        [15, 30_000, 1.5, 80]
    )
    assert switched.off_design({"live.m": 25}, free="town.heat")["tail.m"] == pytest.approx(1.5)
    save_solution(switched, tmp_path / "point.toml")
    again = load_solution(tmp_path / "point.toml")
    assert (again.mode, again.values) == ("back pressure", switched.values)
    status, out, _ = command("run", str(EXTRACTION), "--mode", "summer")
    assert status == 0 and "Extraction plant: summer" in out and "feed.p.at_least" in out
    assert "Did you mean 'summer'" in command("curve", str(EXTRACTION), "--mode", "sumer")[2]


def test_a_mode_changes_controls_curves_and_requirements():
    plant = load_plant(EXTRACTION)
    plant.mode("no pegging", {"live.m": 18, "town.heat": 10_000}, off="feed.p.at_least")
    plant.mode("fixed pressure", {"live.m": 20, "town.heat": 10_000})
    plant.control("live.p", at_least=95, by="throttle.dp", mode="fixed pressure")
    plant.mode("cool river", {"hp.eta_s": Curve([(0.4, 0.7), (1.2, 0.86)])})
    plant.control("warmed.T", at_most=19, by={"cooling.m": (800, 3000)}, mode="cool river")
    plant.mode("no tail", {"tail.m": 0}, free="town.heat", off="cooling steam")
    design = plant.solve()
    without = design.off_design(mode="no pegging")
    assert without["pegging.m"] == 0 and without["feed.p"] < 2.7 and "feed.p.at_least" not in without.controls.index
    assert design.off_design(mode="fixed pressure")["live.p"] == pytest.approx(95)
    cool = design.off_design({"live.m": 24}, mode="cool river")
    assert (cool["warmed.T"], cool["hp.eta_s"]) == pytest.approx((19, 0.78)) and cool["cooling.m"] > 800
    assert design.off_design(mode="no tail")["lp.power"] == 0
    with pytest.raises(InfeasibleError, match="cooling steam: tail.m >= 1.5 is missed"):
        design.off_design({"tail.m": 1}, free="town.heat")
    with pytest.raises(SpecificationError, match="warmed.T.at_most does not act here"):
        design.off_design({"warmed.T.at_most": 20})


def test_a_heater_out_of_service():
    plant = case("steam-14.7")
    plant.mode("no heater", off="heater_1")
    design = plant.solve()
    part = design.off_design({"wood.m": 0.9 * design["wood.m"]}, mode="no heater")
    assert part["heater_1.heat"] == part["heater_1.hot_in.m"] == 0
    assert part["heater_1.cold_out.h"] == pytest.approx(part["heater_1.cold_in.h"])
    assert part["eta_el"] < design.off_design({"wood.m": 0.9 * design["wood.m"]})["eta_el"]


def with_dump():
    """When the turbine trips, a bypass leads the steam to a condenser that idles at design."""
    plant = Flowsheet("Bypass")
    units = Source("boiler"), Splitter("main"), TurbineStage("turbine", eta_s=0.85), Sink("process"), Valve("bypass")
    for unit in (*units, Condenser("dump", ttd=30, useful=False), Sink("hotwell"), Source("river"), Sink("outfall")):
        plant.add(unit)
    plant.connect("boiler.outlet", "main.inlet", "live", **water(m=10, p=Design(60), T=480))
    plant.connect("main.outlets[0]", "turbine.inlet")
    plant.connect("turbine.outlet", "process.inlet", p=3)
    plant.connect("main.outlets[1]", "bypass.inlet", "dumped")
    plant.connect("bypass.outlet", "dump.hot_in", "let_down")
    plant.connect("dump.hot_out", "hotwell.inlet")
    plant.connect("river.outlet", "dump.cold_in", "cooling", **water(m=500, p=2, T=15))
    plant.connect("dump.cold_out", "outfall.inlet", "warmed")
    plant.control("live.p", at_most=63, by="dumped.m")
    return plant


def test_a_unit_that_idles_at_design_has_no_size_until_it_is_given_one():
    plant = with_dump()
    plant.mode("trip", off="turbine")
    with pytest.raises(SpecificationError, match="dump: it is idle at the design point, so it has no size"):
        plant.solve().off_design(mode="trip")


@pytest.mark.parametrize("sized_by", ["mode", "design value", "rating"])
def test_a_turbine_trips_onto_its_bypass(sized_by, tmp_path):
    plant = with_dump()
    duty = 10 * (h_of("Water", 63, "T", 480) - h_of("Water", 0.2, "Q", 0))
    if sized_by == "mode":
        plant.mode("trip", off="turbine", sizes="dump")
    elif sized_by == "design value":
        plant.set({"dump.ttd": None})
        plant.mode("trip", {"let_down.p": Design(0.2)}, off="turbine", sizes="dump")
    else:
        plant.mode("trip", off="turbine")
        steam = {"hot_in.m": "36 t/h", "hot_in.p": 0.2, "hot_in.h": h_of("Water", 63, "T", 480)}
        plant.rate("dump", {**steam, "ttd": None, "cold_in.m": 500, "cold_in.p": 2, "cold_in.T": 15})
    save_plant(plant, tmp_path / "plant.toml")
    design = load_plant(tmp_path / "plant.toml").solve()
    assert design.values == plant.solve().values
    assert design["dump.heat"] == 0 and 300 < design["dump.UA_design"] < 1500
    tripped = design.off_design(mode="trip")
    assert (tripped["turbine.power"], tripped["dumped.m"], tripped["live.p"]) == (
        0,
        pytest.approx(10),
        pytest.approx(63),
    )
    if sized_by == "mode":
        assert T_sat("Water", tripped["let_down.p"]) - tripped["warmed.T"] == pytest.approx(30, abs=1e-4)
    else:
        assert (tripped["let_down.p"], tripped["dump.heat"]) == pytest.approx((0.2, duty), rel=1e-6)
    assert tripped["dump.UA"] == pytest.approx(design["dump.UA_design"])
    assert tripped.off_design({"live.m": 5})["let_down.p"] < tripped["let_down.p"]


def sized_on_a_hot_day():
    plant = Flowsheet()
    for unit in (Source("boiler"), TurbineStage("turbine", eta_s=0.85), Condenser("condenser", ttd=5, useful=False)):
        plant.add(unit)
    plant.connect("boiler.outlet", "turbine.inlet", "live", **water(m=10, p=Design(60), T=480))
    plant.connect("turbine.outlet", "condenser.hot_in", "exhaust")
    plant.connect("condenser.hot_out", plant.add(Sink("hotwell")).inlet)
    plant.connect(plant.add(Source("river")).outlet, "condenser.cold_in", "cooling", **water(m=500, p=2, T=15))
    plant.connect("condenser.cold_out", plant.add(Sink("outfall")).inlet)
    plant.mode("hot day", {"cooling.T": 28, "live.m": 11}, sizes="condenser")
    return plant


def test_a_size_from_a_mode_follows_the_design_in_derivatives():
    plant = sized_on_a_hot_day()
    of = ["power_net", "condenser.UA_design", "exhaust.p"]
    slopes = plant.solve().sensitivity(of, ["live.T", "cooling.m"])
    for name, value in (("live.T", 480), ("cooling.m", 500)):
        low, high = (plant.variant({name: value + step}).solve() for step in (-0.1, 0.1))
        assert list(slopes[name]) == pytest.approx([(high[result] - low[result]) / 0.2 for result in of], rel=1e-4)


def test_a_size_from_a_mode_follows_the_design_in_an_optimum():
    def profit(r):
        return r["power_net"] - 0.3 * r["condenser.UA_design"] - 0.5 * r["cooling.m"]

    plant = sized_on_a_hot_day()
    best = plant.optimize(maximize=profit, vary={"cooling.m": (200, 3000)})
    less, same, more = (profit(plant.variant({"cooling.m": k * best["cooling.m"]}).solve()) for k in (0.98, 1, 1.02))
    assert max(less, more) < same == pytest.approx(best.objective, rel=1e-8)


def test_a_mode_and_the_design_that_need_each_others_sizes():
    design = sized_on_a_hot_day().solve()
    assert design["live.p"] == 60 and design["condenser.ttd"] != pytest.approx(5, abs=0.05)
    assert design.off_design(mode="hot day")["condenser.ttd"] == pytest.approx(5, abs=1e-7)


def test_a_rated_conductance_says_at_which_flows_it_holds():
    plant = alone(HeatExchanger("hx"), hot_in=water(m=1, p=3, T=90), cold_in=water(m=2, p=3, T=40))
    plant.rate("hx", {"UA": 5, "hot_in.m": 2, "cold_in.m": 4})
    design = plant.solve()
    assert (design["hx.UA_design"], design["hx.UA"]) == pytest.approx((5, 5 * 0.5**0.8))
    assert design.off_design({"hot_in.m": 2, "cold_in.m": 4})["hx.UA"] == pytest.approx(5)
    plant.rate("hx", {"hot_in.m": 2, "heat": 100})
    with pytest.raises(SpecificationError, match="In the rating of hx: There is .* too few"):
        plant.solve()
    with pytest.raises(SpecificationError, match="no port 'hot'"):
        plant.rate("hx", {"hot.m": 2})


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ({"changes": {"live.mm": 1}}, "no quantity 'mm'"),
        ({"changes": {"live.m": -1}}, "at least 0"),
        ({"changes": {"live.p": Design(3)}}, "Give a number"),
        ({"changes": {"live.m": 1}, "free": "boiler.outlet.m"}, "both set and freed"),
        ({"off": "turbin"}, "Did you mean 'turbine'"),
        ({"off": "dump", "sizes": "dump"}, "cannot size dump"),
    ],
)
def test_a_slip_in_a_mode_is_refused_at_once(arguments, said):
    with pytest.raises(SpecificationError, match=said):
        with_dump().mode("trip", **arguments)


@pytest.mark.parametrize(
    "relation",
    [
        "pump.power = 0.01 * turbine.power",
        "'pump.power' / turbine.power == 1e-2",
        lambda r: r["pump.power"] == 0.01 * r["turbine.power"],
    ],
)
def test_an_equation_of_the_users_counts_as_one_given_value(relation, tmp_path):
    plant = rankine().variant({"pump.eta_s": None})
    plant.require(relation)
    save_plant(plant, tmp_path / "plant.toml")
    assert "version = 2" in (tmp_path / "plant.toml").read_text(encoding="utf-8")
    design = load_plant(tmp_path / "plant.toml").solve()
    for solution in (design, design.off_design({"live.m": 8})):
        assert solution["pump.power"] == pytest.approx(0.01 * solution["turbine.power"])
    with pytest.raises(SpecificationError, match="too many.*the formula"):
        plant.variant({"pump.eta_s": 0.8}).solve()


def test_a_limit_of_the_users_ends_the_range_and_binds_an_optimum():
    plant = rankine()
    plant.require(lambda r: r["live.T"] - r["feed.T"] <= 470, "thermal shock")
    with pytest.raises(InfeasibleError, match="thermal shock: .* is missed by"):
        plant.solve().off_design({"live.T": 540})
    best = plant.optimize(maximize="power_net", vary={"live.T": (400, 600)})
    assert best["live.T"] - best["feed.T"] == pytest.approx(470, abs=0.05)


@pytest.mark.parametrize(
    "text",
    [
        "__import__('os').system('true') == 1",
        "live.m.__class__ == 1",
        "[live.m] == 1",
        "(lambda: live.m)() == 1",
        "live.m == 1 == 2",
        "live.m + 1",
        "1 == 1",
        "live.m == 5 kg",
        "live.m == 1e999",
        "(live.m > 1) + 1 == 2",
        "sqrt(live.m, 2) == 1",
        "live.m // 2 == 1",
        "-" * 1500 + "live.m == 1" + "(" * 400,
        "live.m == " + "1+" * 2000 + "1",
        "",
    ],
)
def test_what_is_no_formula_is_refused(text):
    with pytest.raises(SpecificationError):
        rankine().require(text)


@given(st.floats(0.1, 9), st.floats(-9, 9))
def test_a_function_and_its_text_are_the_same_formula(x, y):
    def relation(r):
        a, b = r["return.m"], r["1 o'clock.p"]
        return where(b > -1, sqrt(a) ** -2.5, -exp(b)) - (a - b) / -3 >= maximum(abs(b), 2**-a)

    values = {"return.m": wrap(x), "1 o'clock.p": wrap(y)}
    assert float(formula_of(relation).on(values.get).margin) == pytest.approx(float(relation(values).margin), rel=1e-12)


def test_format_2_opens_and_is_written_back_the_same(tmp_path):
    plant = load_plant(ROOT / "tests" / "data" / "plant_format_2.toml")
    save_plant(
        plant,
        tmp_path / "again.toml",
        variants={"tight": load_plant(ROOT / "tests" / "data" / "plant_format_2.toml", "tight")},
    )
    for variant, limit in ((None, 63), ("tight", 61)):
        tripped = load_plant(tmp_path / "again.toml", variant).solve().off_design(mode="trip")
        assert (tripped["live.p"], tripped["dumped.m"], tripped["warmed.T"]) == pytest.approx((limit, 10, 25))
        assert tripped["cooler.UA_design"] == pytest.approx(5)
        assert tripped["oil.m"] == pytest.approx(0.1 * tripped["live.m"])
