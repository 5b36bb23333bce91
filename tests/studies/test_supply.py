"""The network, the sizing of its supply and the district's plan, against separate calculations."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import brentq

from stodola.cases import case
from stodola.cases.industrial_district import study as industrial_district
from stodola.cases.network_sizing import study as network_sizing
from stodola.flowsheet import ConvergenceError, InfeasibleError, SpecificationError
from stodola.studies import (
    CustomerGroup,
    HeatNetwork,
    HeatSource,
    HeatStore,
    InvestmentCost,
    PartLoadPoints,
    PipePair,
    Substation,
    plan_district,
    size_supply,
)

PRICES = {"wood": 15, "gas": 50}
WOOD = HeatSource("wood", fuel="wood", efficiency=1, cost=InvestmentCost(per_size=700, years=10))
PLANT = HeatSource("wood", fuel="wood", cost=WOOD.cost)
GAS = HeatSource("gas", fuel="gas", efficiency=1, cost=InvestmentCost(per_size=100, years=10))
YEAR = {"hours": [1000, 2000, 5760], "load": [900, 500, 200], "price": 80}


def size(periods=YEAR, sources=(WOOD, GAS), **options):
    return size_supply(periods, sources, **{"fuel_prices": PRICES, "discount_rate": 0} | options)


def test_two_boilers_divide_the_load_where_their_costs_cross():
    """At (70 - 10) / (0.050 - 0.015) = 1,714 hours, so wood takes the load that lasts longer, and only that."""
    for peak_hours, wood in ((1700, 500), (1730, 900)):
        periods = YEAR | {"hours": [peak_hours, 3000 - peak_hours, 5760]}
        assert size(periods).tables["sources"].at["wood", "size_kW"] == pytest.approx(wood)
    result = size()
    assert result.tables["sources"]["size_kW"].tolist() == pytest.approx([500, 400])
    assert result["cost"] == pytest.approx(500 * 70 + 400 * 10 + 15 * (1500 + 1152) + 50 * 400)
    assert result.tables["heat"].sum(axis=1).tolist() == pytest.approx(YEAR["load"])


def test_a_fuel_limit_and_dumped_heat_balance():
    chp = replace(WOOD, power_to_heat=0.5, efficiency=0.9)
    result = size(sources=[chp, GAS], cooling=0.02, fuel_limits={"wood": 10_000})
    sources = result.tables["sources"]
    assert sources.at["wood", "fuel_MWh"] == pytest.approx(10_000)
    assert result["dumped_MWh"] == pytest.approx(sources["heat_MWh"].sum() - 3052)
    assert result["power_MWh"] == pytest.approx(3000 - 0.02 * result["dumped_MWh"])
    with pytest.raises(InfeasibleError, match="unbounded"):
        size(sources=[chp, GAS], cooling=0.02)


@pytest.mark.parametrize(
    "periods", [{"hours": 12, "load": [100, 300] * 365}, {"hours": 4380, "load": [100, 300], "day": 1}]
)
def test_a_store_flattens_a_day(periods):
    result = size(periods, [WOOD], store=HeatStore(cost=InvestmentCost(per_size=1), loss=0))
    assert (result.tables["sources"].at["wood", "size_kW"], result["store_kWh"]) == pytest.approx((200, 1200))
    leaky = size(periods, [WOOD], store=HeatStore(cost=InvestmentCost(per_size=1), loss=0.19))  # 10 % in half a day
    assert leaky.tables["sources"].at["wood", "size_kW"] == pytest.approx((300 + 0.9 * 100) / 1.9)


def test_a_store_carries_nothing_from_one_typical_day_to_another():
    periods = {"hours": 2190, "load": [100, 100, 300, 300], "day": ["summer", "summer", "winter", "winter"]}
    assert size(periods, [WOOD], store=HeatStore(cost=InvestmentCost(per_size=0.01)))["store_kWh"] == pytest.approx(0)


def test_a_plant_that_is_always_on_fits_the_lowest_load():
    plant = replace(PLANT, part_load=PartLoadPoints([1, 0.5], 0, [1, 0.5]), always_on=True)
    assert size(sources=[plant, GAS]).tables["sources"].at["wood", "size_kW"] == pytest.approx(400)


def test_a_flowsheets_part_load_is_its_off_design():
    design = case("krosno").solve()
    points = PartLoadPoints.from_plant(design, inputs={"water_supply.T": [80, 90, 70]})
    part = design.off_design({"heat": 0.5 * design["heat"], "water_supply.T": 90}, free=["oil_supply.T"])
    assert (points.power[10, 1], points.fuel[10, 1]) == pytest.approx(
        np.array([part["power_net"], part["fuel"]]) / design["heat"]
    )


def test_a_plant_is_not_run_where_it_has_no_solution():
    points = PartLoadPoints([[1, 1, 1]], [[0, 0, math.nan]], [[1, 1, 1]])
    result = size(sources=[replace(PLANT, part_load=points), GAS])
    assert result.tables["heat"]["wood"].tolist() == pytest.approx([500, 500, 0])
    assert "no solution at 1 of its 3 points" in result.warnings[0]


# Each source of the small district: site, fuel, efficiency, power over heat, smallest and largest size.
SMALL = {
    "boiler": ("mill", "wood", 0.75, 0, 0, 400),
    "ORC": ("mill", "wood", 0.73, 0.22, 200, 400),
    "central": (None, "wood", 0.73, 0.22, 300, 600),
    "gas": (None, "gas", 0.92, 0, 0, 800),
}


def brute_force(hours, price, own, others, heat_price, costs, length):
    """Every choice of network and of sizes in steps of 100 kW, each run by merit order. No solver takes part.

    All loads and limits are multiples of that step, so the best sizes are too.
    """
    yearly = 0.8 * 0.06 / (1 - 1.06**-20) + 0.05
    per_kWh = {n: (PRICES[f] * (1 + ratio) / eta - price * ratio) / 1000 for n, (_, f, eta, ratio, *_) in SMALL.items()}
    plans = []
    steps = [sorted({0, *range(low, high + 1, 100)}) for *_, low, high in SMALL.values()]
    for network, *chosen in itertools.product((0, 1), *steps):
        sizes = dict(zip(SMALL, chosen, strict=True))
        if sizes["boiler"] + sizes["ORC"] > 400:
            continue
        left, profit = own + network * others, 0.0
        investment = network * (200 * length + 4 * 3000 + 8 * (own.max() + others.max()))
        for name in sorted(SMALL, key=per_kWh.get):
            heat = np.minimum(left, sizes[name] * bool(network or SMALL[name][0]))
            left, profit = left - heat, profit - per_kWh[name] * heat @ hours
            investment += (sizes[name] > 0) * (costs[name].fixed + network * 5000) + sizes[name] * costs[name].per_size
        profit += network * (heat_price * others - 3 * (own + others)) @ hours / 1000 - yearly * investment
        if not left.any():
            plans.append((profit, network, chosen))
    return max(plans)


def small_district(seed, pumping=0, **options):
    rng = np.random.default_rng(seed)
    hours, price, heat_price = np.array([500, 3000, 5260]), (30, 600)[seed % 2], rng.uniform(50, 80)
    own, others = 100.0 * rng.integers(1, 5, 3), 100.0 * rng.integers(0, 9, 3)
    costs = {
        name: InvestmentCost(fixed=rng.uniform(1e4, 3e4) + 3e6 * ratio, per_size=rng.uniform(20, 300), maintenance=0.05)
        for name, (_, _, _, ratio, *_) in SMALL.items()
    }
    length = (500, 50_000)[seed // 2 % 2]
    link = InvestmentCost(fixed=5000, maintenance=0.05)
    keys = ("site", "fuel", "efficiency", "power_to_heat", "smallest", "largest")
    plan = plan_district(
        {"hours": hours, "price": price, "pumping": pumping},
        [CustomerGroup("mill", own, site="mill"), CustomerGroup("others", others, price=heat_price, count=3)],
        [
            HeatSource(n, cost=costs[n], connection=link, **dict(zip(keys, row, strict=True)))
            for n, row in SMALL.items()
        ],
        **{
            "fuel_prices": PRICES,
            "discount_rate": 0.06,
            "grant": 0.2,
            "pipe_cost": InvestmentCost(per_size=200, maintenance=0.05),
            "length": length,
            "substation_cost": InvestmentCost(fixed=3000, per_size=8, maintenance=0.05),
            "operating_cost": 3,
        }
        | options,
    )
    return plan, (hours, price, own, others, heat_price, costs, length)


def test_the_mixed_integer_optimum_equals_brute_force():
    decisions = set()
    for seed in range(8):
        plan, inputs = small_district(seed)
        profit, network, sizes = brute_force(*inputs)
        assert (plan["profit"], plan["network"]) == pytest.approx((profit, network), rel=1e-7)
        assert plan.tables["sources"]["size_kW"].tolist() == pytest.approx(sizes, abs=1e-3)
        decisions.add((network, sizes[1] + sizes[2] > 0))
    assert len(decisions) == 4  # with and without a network, each with and without ORC


def test_the_network_is_fed_its_loss_too():
    plan, (hours, _, own, others, *_) = small_district(0, loss=0.1)
    assert 0.9 * plan.tables["sources with a network"]["heat_MWh"].sum() == pytest.approx((own + others) @ hours / 1000)


def test_only_a_network_pays_for_pumping():
    (free, _), (pumped, (hours, price, *_)) = small_district(0), small_district(0, pumping=10)
    lost = free.tables["options"]["profit"] - pumped.tables["options"]["profit"]
    assert lost.to_dict() == pytest.approx(
        {"without a network": 0, "with a network": 10 * hours.sum() * price / 1000}, abs=1e-3
    )


def test_no_plan_is_shown_without_a_proved_optimum():
    with pytest.raises(InfeasibleError, match=r"no plan without a network.*no plan with a network.*infeasible"):
        small_district(0, fuel_limits={"wood": 0, "gas": 0})
    plan, _ = small_district(0, fuel_limits={"gas": 0}, loss=0.9)
    assert not plan["network"] and "There is no plan with a network" in plan.warnings[0]
    with pytest.raises(ConvergenceError, match="time limit of 0 s"):
        industrial_district.STUDY.run({"time_limit": 0})


NETWORK = HeatNetwork(space_heating=4000, heat_loss=1, resistance=2e-4)


@pytest.mark.parametrize("outdoor", [-30, -20, -8])
def test_the_radiators_exchanger_follows_the_reports_equations(outdoor):
    row = NETWORK.periods([outdoor]).iloc[0]
    hot, cold, design_flow = 40 - outdoor, 28 - 0.4 * outdoor, 4000 / (4.19 * 70)

    def shortfall(leaving):
        flow = row.demand / (4.19 * (row.T_supply - leaving))
        UA = 4000 * math.log(45 / 5) / 40 * 2 / (1 + (flow / design_flow) ** -0.8)
        a, b = row.T_supply - hot, leaving - cold
        return row.demand - UA * (a - b) / math.log(a / b)

    assert row.T_return == pytest.approx(max(brentq(shortfall, cold + 1e-3, row.T_supply - 1), cold + 5), abs=0.1)
    assert row.flow == pytest.approx(1.15 * design_flow, rel=1e-4)


@settings(max_examples=5)
@given(st.floats(0, 3000), st.lists(st.floats(-30, 40), min_size=1, max_size=5))
def test_a_network_balances_within_its_limits(hot_water, outdoor):
    table = replace(NETWORK, hot_water=hot_water).periods(outdoor)
    assert np.allclose(table.demand, hot_water + 80 * np.maximum(20 - np.array(outdoor), 0))
    assert np.allclose(table.load + table.pumping - table.loss, 4.19 * table.flow * (table.T_supply - table.T_return))
    assert table.T_supply.between(70, 115).all() and (table.T_return >= 15 - 1e-9).all()


PIPES = [
    PipePair("plant", "cross", length="1 km", diameter="100 mm", loss=0.5),
    PipePair("school", "cross", length=200, diameter=0.05, loss=0.3),
    PipePair("cross", "flats", length=50, diameter=0.1, loss=0.3),
]
SUBSTATIONS = [Substation("school", space_heating=500), Substation("flats", space_heating="1.5 MW")]


def test_pipes_add_up_along_the_critical_route():
    def colebrook(flow, length, d):
        speed = flow / (975 * math.pi * d**2 / 4)
        reynolds = 975 * speed * d / 3.8e-4
        f = brentq(lambda f: f**-0.5 + 2 * math.log10(1e-4 / (3.71 * d) + 2.51 / (reynolds * f**0.5)), 1e-3, 0.1)
        return f * length / d * 975 * speed**2 / 2e5

    network, flow = HeatNetwork.from_pipes(PIPES, SUBSTATIONS), 2000 / (4.19 * 70)
    assert network.heat_loss == pytest.approx(0.575)
    drop = colebrook(flow, 1000, 0.1) + colebrook(flow / 4, 200, 0.05)
    assert network.resistance * flow**2 == pytest.approx(drop, rel=0.01)


@pytest.mark.parametrize(
    "mistake, message",
    [
        (lambda: size({"hours": 8760, "lod": 5}), "no column 'load'. Did you mean 'lod'"),
        (lambda: size({"hours": [1, 2, 3], "load": [1, 2]}), "'load' has 2 values"),
        (lambda: size({"hours": 8760, "load": math.nan}), "finite numbers"),
        (lambda: size({"hours": 8760, "load": 5}, [replace(WOOD, power_to_heat=0.2)]), "no column 'price'"),
        (lambda: size(sources=[WOOD, WOOD]), "Two sources are called 'wood'"),
        (lambda: size(fuel_prices={"wod": 1, "gas": 1}), "has no 'wood'"),
        (lambda: size(fuel_limits={"wod": 1}), "Did you mean 'wood'"),
        (lambda: size(discount_rate=5), "discount_rate is 5"),
        (lambda: size(store=HeatStore()), "time order"),
        (lambda: size(sources=[replace(PLANT, part_load=PartLoadPoints([1, 0.5], 0, [1, 2, 3]))]), "does not fit"),
        (lambda: replace(WOOD, part_load=PartLoadPoints(1, 0, 1)), "Leave out efficiency"),
        (lambda: replace(WOOD, efficiency=85), "efficiency of 'wood' is 85"),
        (lambda: replace(WOOD, cost=InvestmentCost(fixed=1)), "Give its largest"),
        (lambda: HeatNetwork.from_pipes([*PIPES, PIPES[0]], SUBSTATIONS), "loop"),
        (lambda: HeatNetwork.from_pipes(PIPES, [Substation("scool", space_heating=1)]), "Did you mean 'school'"),
        (lambda: network_sizing.STUDY.run({"annual_demand": 100}), "Give between 13277 and 39727 MWh"),
    ],
)
def test_bad_input_is_named(mistake, message):
    with pytest.raises(SpecificationError, match=message):
        mistake()


def test_weather_beyond_the_networks_reach_is_refused():
    with pytest.raises(InfeasibleError, match="At -50 °C outdoors"):
        NETWORK.periods([0, -50])
