"""A year of operation: its series, its two dispatches, and its hours against single solutions."""

import itertools
import runpy

import numpy as np
import pandas as pd
import pytest
from conftest import ROOT
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog

from stodola.cases import case
from stodola.flowsheet import ConvergenceError, Curve, InfeasibleError, LoadCurve, SpecificationError
from stodola.studies import StudyResult, year
from stodola.studies.annual.conditions import gather
from stodola.studies.annual.dispatch import Store, Task
from stodola.studies.annual.optimal import Costs, SearchLimits, optimal
from stodola.studies.annual.rule import by_rule

HOURS = np.arange(72)
SUMMER = {
    "load": 2600 + 1400 * np.sin(HOURS / 3.1),
    "prices": 230 + 150 * np.sin(HOURS / 4.3),
    "weather": 12,
    "availability": 1,
}


@pytest.fixture(scope="module")
def krosno():
    return case("krosno").solve()


@pytest.fixture(scope="module")
def synthetic(krosno):
    return year(krosno, store=500)


def reference(name):
    return runpy.run_path(str(ROOT / "examples" / "reference_plants.py"))[name]()


def dated(values, start):
    return pd.Series(values, pd.date_range(start, periods=len(values), freq="h"), dtype=float)


def assert_balanced(result, minimum=0.3):
    h = result.hourly
    assert np.allclose(h.heat + h.boiler_heat + h.store_discharge - h.store_charge, h.demand, rtol=0, atol=1e-4)
    assert np.allclose((h.store_charge - h.store_discharge - h.store_loss).cumsum(), h.store_level, rtol=0, atol=1e-4)
    assert h.store_level.between(0, 1000 * result["store_capacity_MWh"] + 1e-9).all()
    assert (h.boiler_heat >= 0).all()
    assert h.load[h.running].between(minimum - 1e-8, 1 + 1e-8).all()
    assert not h.loc[~h.running, ["heat", "power_net", "fuel"]].any(axis=None)
    assert not (h.running & ~h.available).any()


def test_the_synthetic_year_fits_the_paper_and_says_that_it_is_synthetic(synthetic):
    assert (synthetic["hours"], synthetic["running_hours"]) == (8760, 8322)
    assert (synthetic["peak_kW"], synthetic.hourly.T_supply.max()) == pytest.approx((30_000, 125))
    for series in ("weather is", "load is", "prices are"):
        assert any(f"{series} synthetic" in note for note in synthetic.notes)
    assert synthetic.warnings == []
    assert_balanced(synthetic)


def test_the_totals_follow_from_the_hours(synthetic):
    h = synthetic.hourly
    cost = (65.6 * h.fuel + 87.3 * h.boiler_heat / 0.835 - h.price * h.power_net).sum() / 1000
    assert synthetic["cost"] == pytest.approx(cost)
    assert synthetic["fuel_cost"] + synthetic["boiler_fuel_cost"] - synthetic["revenue"] == pytest.approx(cost)
    assert synthetic.monthly["heat_MWh"].sum() == pytest.approx(synthetic["heat_MWh"])
    assert h.attrs["units"]["store_level"] == "kWh"
    litres_and_kelvins = 500e3 * 0.972 * (h.T_supply - h.T_return).mean()
    assert synthetic["store_capacity_MWh"] == pytest.approx(litres_and_kelvins * 4.19 / 3.6e6, rel=0.003)


def test_each_hour_is_an_off_design_solution(krosno, synthetic):
    for _, hour in synthetic.hourly.query("running").iloc[::700].iterrows():
        point = krosno.off_design(
            {"heat": hour.heat, "water_supply.T": hour.T_plant, "water_return.T": hour.T_return}, free="oil_supply.T"
        )
        assert (hour.power_net, hour.fuel) == pytest.approx((point["power_net"], point["fuel"]), rel=1e-7)
        if hour.demand > krosno["heat"]:  # in series, it cannot heat more water than the network has
            assert hour.heat / (hour.T_plant - hour.T_return) <= hour.demand / (hour.T_supply - hour.T_return) + 1e-6
        else:
            assert hour.T_plant == pytest.approx(hour.T_supply)


def test_the_real_files(krosno, shared):
    folder = shared / "data" / "as_saved"
    prices = sorted(folder.glob("PL_CENY_RYN_EN_2019*"), key=lambda path: path.name[::-1])
    priced = gather({"prices": prices})
    assert (len(priced.time), round(priced.price.mean(), 3)) == (8760, 229.676)
    prices = pd.Series(priced.price, priced.time)
    both = year(krosno, load=next(folder.glob("district*")), prices=prices, peak="300 MW")
    assert (both["hours"], both["peak_kW"]) == (8784, pytest.approx(300_000))
    assert any("29 February repeats" in warning for warning in both.warnings)
    assert_balanced(both)


@pytest.mark.parametrize("store", [0, 40, 500])
def test_the_optimal_dispatch_beats_the_rule(krosno, store):
    options = SUMMER | {"store": store, "store_rate": 1500, "prices": SUMMER["prices"] - 200}
    rule, best = year(krosno, **options), year(krosno, dispatch="optimal", horizon=36, **options)
    assert best["cost"] < rule["cost"] - 100
    for result in (rule, best):
        assert_balanced(result)
        assert result.hourly[["store_charge", "store_discharge"]].max(axis=None) <= 1500 + 1e-6


def test_a_plan_too_short_sighted_gives_way_to_the_rule(krosno):
    options = SUMMER | {"store": 500, "load": [3000] * 4 + [9000] * 12, "prices": 230}
    blind = year(krosno, dispatch="optimal", horizon=1, **options)
    assert blind["cost"] == year(krosno, **options)["cost"]
    assert any("rule's schedule is kept" in note for note in blind.notes)


def test_a_time_limit_is_never_shown_as_an_optimum(krosno):
    with pytest.raises(ConvergenceError, match=r"time limit of 0 s without a proved optimum.*gap"):
        year(krosno, dispatch="optimal", store=100, time_limit=0, **SUMMER)


@pytest.mark.parametrize("seed", range(3))
def test_the_programme_matches_brute_force(seed):
    random = np.random.default_rng(seed)
    demand, slope, fixed = random.integers(0, 7, 6), random.uniform(-1, 2, 6), random.uniform(0, 2, 6)
    task = Task(demand * 1.0, np.full(6, 2.0), np.full(6, 4.0), Store(3))
    cheapest = {0: 0.0}  # by the store's level; whole numbers suffice, as in any flow problem
    for t in range(6):
        before, cheapest = cheapest, {}
        for (level, cost), heat, after in itertools.product(before.items(), (0, 2, 3, 4), range(4)):
            if 0 <= (boiler := demand[t] + after - level - heat) <= demand[t]:
                total = cost + boiler + (heat > 0) * fixed[t] + slope[t] * heat
                cheapest[after] = min(cheapest.get(after, np.inf), total)
    plan = optimal(task, Costs(fixed + 2 * slope, fixed + task.most * slope, np.ones(6)), SearchLimits(6, 0, 10))
    cost = (demand + plan.flow - plan.heat).sum() + (plan.heat > 0) @ fixed + slope @ plan.heat
    assert cost == pytest.approx(min(cheapest.values()))


@pytest.mark.parametrize("capacity", [2.0, 9.0, 40.0])
def test_the_rule_makes_a_summer_days_heat_in_its_dearest_hours(capacity):
    random = np.random.default_rng(1)
    demand, price = random.uniform(3, 8, 240), random.uniform(50, 300, 240)
    plan = by_rule(Task(demand, np.full(240, 3.0), np.full(240, 10.0), Store(capacity)), price)
    day, sums = slice(216, 240), np.tri(24)  # by then the store has reached its midnight level
    limits = np.r_[capacity / 2 + sums @ demand[day], capacity / 2 - sums @ demand[day]]
    best = linprog(-price[day], np.r_[sums, -sums], limits, np.ones((1, 24)), [demand[day].sum()], (3, 10))
    assert price[day] @ plan.heat[day] == pytest.approx(-best.fun)


@given(st.integers(0, 10**6), st.sampled_from([0, 0.5, 5, 100]), st.floats(0, 1), st.integers(0, 23))
def test_the_rule_keeps_every_limit(seed, capacity, minimum, first_hour):
    random = np.random.default_rng(seed)
    demand = random.uniform(0, 1, 100) * np.repeat(random.uniform(0, 30, 4), 25)
    high, store = 10.0 * (random.random(100) > 0.1), Store(capacity, 0.99, random.uniform(1, 20))
    plan = by_rule(Task(demand, minimum * high, high, store), random.normal(size=100), first_hour)
    boiler = demand + plan.flow - plan.heat
    assert np.all((plan.heat == 0) | ((plan.heat >= minimum * high) & (plan.heat <= high)))
    assert np.all((boiler > -1e-9) & (abs(plan.flow) <= store.rate + 1e-9) & (plan.level >= 0))
    assert np.allclose(plan.level, 0.99 * np.r_[0, plan.level[:-1]] + plan.flow)
    assert plan.level.max() <= capacity
    assert np.all(boiler[(demand >= minimum * high) & (demand <= high)] < 1e-9)


def test_a_steam_plants_back_pressure_follows_the_supply_temperature():
    plant = reference("steam")
    plant.load_curve = LoadCurve("live.m", minimum=0.5)
    result = year(plant, load=[12_000] * 3 + [5000], T_supply=[75, 90, 105, 90], T_return=50, outputs="exhaust.p")
    hours = result.hourly
    assert hours.running.tolist() == [True, True, True, False]
    assert (np.diff(hours["exhaust.p"][:3]) > 0.2).all()
    assert (np.diff(hours.power_net[:3]) < 0).all()
    assert hours.attrs["units"]["exhaust.p"] == "bar"


def test_parallel_boilers_wet_wood_and_outages(krosno):
    options = {"load": [20_000] * 3, "weather": -10, "outages": [("2019-01-01 02:00", "2019-01-02")]}
    series = year(krosno, **options, inputs={"wood.moisture": [0.3, 0.55, 0.4]}).hourly
    parallel = year(krosno, **options, boilers="parallel").hourly
    assert series.running.tolist() == [True, True, False]
    assert series.fuel.iloc[1] > 1.02 * series.fuel.iloc[0]
    assert parallel.T_plant.iloc[0] == parallel.T_supply.iloc[0] > series.T_plant.iloc[0]
    assert parallel.power_net.iloc[0] < 0.9 * series.power_net.iloc[0]


@pytest.mark.parametrize("dispatch", ["rule", "optimal"])
def test_an_hour_without_a_solution_runs_lower_or_stands(dispatch):
    plant = reference("steam")
    plant.set({"lp.eta_s": Curve([(0.1, 0.82), (0.75, 0.82)], over="exhaust.p")})  # refused above 0.75 bar
    design = plant.solve()
    temperatures = {"T_supply": [85, 89, 140], "T_return": 55}
    options = {"load": [design["heat"]] * 3, "minimum_load": 0.4, "free": "live.m", "dispatch": dispatch}
    result = year(design, **options, **temperatures, prices=300)
    assert result.hourly.load.iloc[0] == pytest.approx(1)
    assert 0.4 < result.hourly.load.iloc[1] < 0.95
    assert result.hourly.reason.astype(bool).tolist() == [False, True, True]
    assert result["unsolved_hours"] == 1
    assert any("In 2 hours the flowsheet has no solution" in warning for warning in result.warnings)
    assert_balanced(result, 0.4)


def test_a_plant_that_fails_everywhere_is_refused(krosno):
    with pytest.raises(InfeasibleError, match="no solution in any of 12 hours"):
        year(krosno, inputs={"wood.moisture": 42})


def test_series_of_other_years_are_matched_by_day_and_hour():
    leap, common = dated(np.arange(8784) + 1, "2016"), dated(np.arange(8760), "2019")
    hours = gather({"load": leap, "prices": common})
    march = 59 * 24
    assert hours.price[[0, march, march + 24, -1]].tolist() == [0, march - 24, march, 8759]
    hours = gather({"load": common, "prices": leap})
    assert hours.price[march] == march + 25
    assert "29 February is left out" in hours.warnings[0]


def test_a_zones_clock_changes_lose_no_hour():
    load = pd.Series(np.arange(8760.0), pd.date_range("2019", periods=8760, freq="h", tz="Europe/Warsaw"))
    assert gather({"load": load}).demand.tolist() == load.tolist()


def test_a_summer_month_keeps_a_summer_load():
    hours = gather({"prices": dated(np.ones(744), "2022-08")})
    assert hours.demand.max() < 10_000
    assert "744 hours" in hours.warnings[0]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"load": [1, -1]}, "load is -1 at 2019-01-01 01:00"),
        ({"load": [1, np.nan]}, "no value at position 1"),
        ({"load": [0, 0]}, "zero in every hour"),
        ({"load": []}, "no single column"),
        ({"load": [1, 2], "prices": [1, 2, 3]}, "prices has 3 values, but the load series has 2"),
        ({"load": dated([1, 2], "2019-01"), "prices": dated([1, 2], "2019-02")}, "cover the same days"),
        ({"load": dated([1, 2, 3], "2019").iloc[::2]}, "one value for each hour"),
        ({"weather": 280}, "from -70 to 60 °C"),
        ({"T_supply": 50, "T_return": 60}, "no warmer than its return"),
        ({"heating_curve": [(0, 90)]}, "outdoors, supply, return"),
        ({"outages": [("2020-01-01", "2020-02-01")]}, "Check its year"),
        ({"outages": ("2019-01-01", "2019-02-01")}, "list of \\(start, end\\)"),
        ({"availability": 95}, "write 0.95"),
        ({"dispatch": "best"}, "'rule' or 'optimal'"),
        ({"store": -1}, "store is -1"),
        ({"network": "water_supply"}, "'supply', 'return'"),
        ({"inputs": {"water_supply.T": 90}}, "T_supply"),
        ({"inputs": {"heat": 90}}, "load"),
    ],
)
def test_bad_input_is_named(krosno, options, message):
    with pytest.raises(SpecificationError, match=message):
        year(krosno, **options)


def test_prices_in_another_currency_than_the_assumed_fuels_are_named(krosno):
    prices = dated([50, 60], "2019")
    prices.attrs["unit"] = "EUR/MWh"
    assert any("The prices are in EUR" in line for line in year(krosno, prices=prices).warnings)
    assert not any("EUR" in line for line in year(krosno, prices=prices, fuel_price=15, boiler_fuel_price=20).warnings)
    unfired = year(
        reference("orc"), load=[4000] * 2, prices=prices, boiler_fuel_price=20, free="oil_in.T", minimum_load=0.4
    )
    assert "PLN" not in str(unfired)


def test_water_far_hotter_than_at_design_is_named(krosno):
    options = {"load": [4000] * 2, "weather": [-15, 10]}
    hot, fixed = year(krosno, **options), year(krosno, **options, network="fixed")
    assert any(line.startswith("In 1 hours the plant heats") and "up to 125 °C" in line for line in hot.warnings)
    assert "heating curve" in str(hot)
    assert "heating curve" not in str(fixed) and "heats the water" not in str(fixed)


def test_a_result_shows_itself_briefly_and_its_text_stays_text(synthetic):
    assert len(repr(synthetic)) < 300 and len(str(synthetic).splitlines()) < 40
    assert "<th>running_hours</th><td>8,322</td>" in synthetic._repr_html_()
    page = StudyResult("<i>", {"<i>": 1.0}, {"<i>": pd.DataFrame()}, ["<i>"])._repr_html_()
    assert "<i>" not in page and page.count("&lt;i&gt;") == 4


def test_an_off_design_point_is_no_design(krosno):
    with pytest.raises(SpecificationError, match="not an off-design point"):
        year(krosno.off_design({"wood.moisture": 0.5}))


def test_a_plant_must_say_what_follows_the_load():
    with pytest.raises(SpecificationError, match="load_curve = LoadCurve"):
        year(reference("orc"))


def test_a_consumer_of_steam_keeps_its_temperatures():
    design = case("cgam").solve()
    point = design.curve([0.8]).iloc[0]
    result = year(design, load=[point["heat"]] * 2, weather=[-10, 10], availability=1)
    assert result.hourly.power_net.tolist() == pytest.approx([point["power_net"]] * 2)
    assert any("delivers steam" in note for note in result.notes)
