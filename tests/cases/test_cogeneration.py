"""Fuel blends, the cofiring plant, Raiss's curve and the best share of cogeneration."""

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import quad
from zoo import COAL, alone, ring, three_fuels

from stodola.cases.cofiring import plant as cofiring_plant
from stodola.cases.cofiring import study as cogeneration_share
from stodola.flowsheet import Curve, InfeasibleError, LoadCurve, SpecificationError
from stodola.flowsheet.files.plant_reading import load_plant
from stodola.flowsheet.files.plant_writing import save_plant
from stodola.properties import wood
from stodola.studies import CogenerationPrices, raiss_periods, size_cogeneration
from stodola.units import Boiler, FuelDryer, FuelMixer, HeatConsumer, Heater, Pump, RegulatingStage, Source

AIR = {"fluid": "Air", "p": 1.01325, "T": 25}


def behind_a_mixer(plant, port, flows):
    plant.remove(f"from_{port.name}")
    mixer = plant.add(FuelMixer("mixer", len(flows)))
    for i, (fuel, m) in enumerate(flows):
        plant.connect(plant.add(Source(f"yard_{i}")).outlet, mixer.inlets[i], fluid=fuel, m=m, T=25)
    plant.connect(mixer.outlet, port, "blend")
    return plant.solve()


def test_a_blend_burns_as_its_fuels_do_apart():
    def boiler(**fuel):
        water = {"inlet": {"fluid": "Water", "p": 20, "T": 60}, "outlet": {"T": 120}}
        return alone(Boiler("boiler", air_ratio=1.3), fuel=fuel, air=AIR, flue={"T": 200}, **water)

    flows = [(COAL, 2), (wood(0.45), 1.5)]
    plant = boiler()
    together = behind_a_mixer(plant, plant["boiler"].fuel, flows)
    apart = [boiler(fluid=fuel, m=m, T=25).solve() for fuel, m in flows]
    for name in ("fuel", "boiler.heat", "air.m", "flue.m", "ash.m"):
        assert together[name] == pytest.approx(sum(one[name] for one in apart), rel=1e-8), name
    assert together["mixer.shares[1]"] == pytest.approx(apart[1]["fuel"] / together["fuel"])


def test_a_fuel_is_given_by_flow_mass_or_energy():
    design = three_fuels().solve()
    m, lhv = (np.array([design[f"inlets{i}.{name}"] for i in range(3)]) for name in ("m", "lhv"))
    assert (m[0], m[1] / m.sum(), m[2] * lhv[2] / (m @ lhv)) == pytest.approx((6, 0.2, 0.1))
    with pytest.raises(InfeasibleError, match="flow backwards"):
        design.off_design({"mixer.fractions[1]": 0.95})


def test_a_blend_can_be_dried():
    def dryer(**fuel):
        return alone(FuelDryer("dryer"), fuel_in=fuel, gas_in={**AIR, "m": 20, "T": 180}, gas_out={"T": 90})

    plant = dryer()
    blended = behind_a_mixer(plant, plant["dryer"].fuel_in, [(wood(0.6), 1), (wood(0.4), 1)])
    single = dryer(fluid=wood(0.5), m=2, T=25).solve()
    assert blended["fuel_out.lhv"] == pytest.approx(single["fuel_out.lhv"])
    assert blended["fuel_out.lhv"] > 1.1 * blended["blend.lhv"]


@pytest.fixture(scope="module")
def plant():
    built = cofiring_plant.build()
    built.check()
    return built


def test_the_plant_balances_on_coolprop_with_a_full_boiler_in_summer(plant):
    design = plant.solve()
    changes = {"heat": 30_000, "fuel": design["fuel"], "water_supply.T": 70, "water_return.T": 45}
    summer = design.off_design(changes, free=["network.heat", "cooling_steam.m"])
    h_live, h_feed = PropsSI("H", "P", [130e5, 155e5], "T", [808.15, summer["after_RH1.T"] + 273.15], "Water") / 1e3
    taken_up = summer["live.m"] * (h_live - h_feed)
    assert taken_up / summer["fuel"] == pytest.approx(0.9 * (1 - 0.1515 * 0.1), rel=1e-5)
    pumps = summer["power_gross"] - summer["power_net"]
    assert taken_up + pumps == pytest.approx(summer["generator.shaft_power"] + 30_000 + summer["condenser.heat"], 1e-5)
    assert summer["power_net"] > 1.2 * design["power_net"]
    assert summer["extraction.p"] == pytest.approx(design["extraction.p"])


def test_the_plant_comes_back_from_a_file(plant, tmp_path):
    save_plant(plant, tmp_path / "plant.toml")
    assert load_plant(tmp_path / "plant.toml").solve().summary == pytest.approx(plant.solve().summary)


def equation_12(x, m, T_design=-20):
    """The load over its peak, with the hot water."""
    cold = 1 - x ** (1 / 3) + x**2 * (1 - x**0.5)
    return (m + (20 - 12 + (12 - T_design) * cold) / (20 - T_design)) / (1 + m)


@settings(max_examples=15)
@given(st.floats(0, 1), st.floats(1000, 8760), st.floats(-40, 0))
def test_raiss_periods_hold_the_integral_of_the_curve(m, season, T_design):
    table = raiss_periods("2 MW", hot_water_ratio=m, season=season, T_design=T_design)
    exact = season * quad(equation_12, 0, 1, (m, T_design))[0] + (8760 - season) * m / (1 + m)
    assert table["load"] @ table["hours"] == pytest.approx(2000 * exact, rel=2e-3)
    assert table["hours"].sum() == pytest.approx(8760)
    assert (table["load"] + table["spread"] / 2).max() == pytest.approx(2000)


@pytest.fixture(scope="module")
def steady():
    """A back-pressure plant whose power and fuel are in proportion to its heat."""
    built = ring(
        [Heater("boiler"), RegulatingStage("turbine", eta_s=0.8), HeatConsumer("town"), Pump("pump", eta_s=0.8)],
        {"name": "live", "fluid": "Water", "m": 10, "p": 60, "T": 480},
        {"p": 1},
        {"x": 0},
        {},
    )
    built.load_curve = LoadCurve("live.m", minimum=0.5)
    built.check()
    return built


YEAR = {"hot_water_ratio": 0.15, "season": 5000, "T_design": -20}
PRICES = CogenerationPrices(power=50, fuel=25, peak_heat=80)


@pytest.mark.parametrize("cost", [100, 250, 450])
def test_the_last_kilowatt_just_pays_at_the_best_share(steady, cost):
    """With a linear cost the optimum is known: the screening curve's break-even hours, read off Eq. 12."""
    rated = steady.solve()
    margin = 80 + (50 * rated["power_net"] - 25 * rated["fuel"]) / rated["heat"]
    hours = 1000 * cost * rated["power_to_heat_gross"] / margin
    best = size_cogeneration(raiss_periods(9000, **YEAR), steady, prices=PRICES, capital_cost=lambda kW: cost * kW)
    assert best["share"] == pytest.approx(equation_12(hours / 5000, 0.15), abs=2e-3)
    assert not best.warnings


def test_only_efficient_cogeneration_earns_its_premium(steady):
    def result(**references):
        prices = CogenerationPrices(power=50, fuel=25, peak_heat=80, cogeneration_premium=10, **references)
        return size_cogeneration({"hours": 1000, "load": 500}, steady, prices=prices, capital_cost=lambda kW: 0)

    paid, unpaid = result(), result(eta_el_reference=0.95, eta_heat_reference=1)
    assert paid["cogeneration_premium"] == pytest.approx(10 * 500 * steady.solve()["power_to_heat_gross"])
    assert unpaid["primary_energy_saving"] < 0.1 and unpaid["cogeneration_premium"] == 0
    assert paid.warnings == [
        "The periods last 1000 h, but carry the fixed costs of a whole year.",
        "The best share, 1, is at the end of the range searched.",
    ]


def test_a_plant_that_loses_money_stops_and_says_so(steady):
    prices = CogenerationPrices(power=0, fuel=100, peak_heat=80)
    best = size_cogeneration(raiss_periods(9000, **YEAR), steady, prices=prices, capital_cost=lambda kW: 10 * kW)
    assert best["heat_MWh"] == 0 and "does not pay" in best.warnings[-1]


def test_shares_at_which_the_plant_cannot_run_are_named(steady):
    def run(largest):
        narrow = steady.variant({"pump.eta_s": Curve([(0.9, 0.8), (1.1, 0.8)])})
        periods, cost = raiss_periods(9000, **YEAR), lambda kW: 250 * kW
        return size_cogeneration(periods, lambda s: narrow if s > largest else steady, prices=PRICES, capital_cost=cost)

    (warning,) = run(0.95).warnings
    assert warning.startswith("Left out of the search: At a share of 1: pump")
    with pytest.raises(InfeasibleError, match="too few shares"):
        run(0)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"periods": {"load": [1, 2]}}, "no column 'hours'"),
        ({"periods": {"hours": 1, "load": [0, 0]}}, "no load"),
        ({"periods": {"hours": 1, "load": [1, np.nan]}}, "'load'.*finite"),
        ({"periods": {"hours": 1, "load": 5, "T_supply": 80}}, "both T_supply and T_return"),
        ({"plant": "cofiring"}, "takes a Flowsheet"),
        ({"plant": alone(Heater("boiler"), inlet={**AIR, "m": 1}, outlet={"T": 90})}, "load_curve"),
        ({"shares": (0.8, 0.2)}, "the lowest and the highest"),
        ({"capital_cost": 5}, "function of the power"),
        ({"own_use": 4}, "write 0.04"),
    ],
)
def test_bad_input_is_refused(steady, changes, message):
    good = {"periods": {"hours": 1, "load": 5}, "plant": steady, "prices": PRICES, "capital_cost": lambda kW: kW}
    with pytest.raises(SpecificationError, match=message):
        size_cogeneration(**good | changes)


@pytest.mark.parametrize(("power_price", "condenses"), [(200, True), (100, False)])
def test_the_studys_profit_is_eq_17_summed_over_the_year(plant, power_price, condenses):
    """In 200 equal steps of Eq. 12, and in the paper's own units. Cheap power is not worth condensing."""
    inputs = {name: declared.default for name, declared in cogeneration_share.INPUTS.items()}
    inputs |= {"power_price": power_price, "season": 8760}
    ours = cogeneration_share.system(inputs, plant).year(0.65, *cogeneration_share.terms(inputs))[0]

    design, load = plant.solve(), 280e3 * equation_12((np.arange(200) + 0.5) / 200, 0.2)
    cold = (load * 1.2 / 280e3 - 0.4) / 0.8
    heat, hot, back = np.minimum(load, 182e3), 70 + 65 * cold, 45 + 20 * cold
    points = {"heat": heat, "water_supply.T": back + (hot - back) * heat / load, "water_return.T": back}
    year = design.sweep(points, free="network.heat")
    most = {**points, "fuel": np.maximum(year["fuel"], design["fuel"])}
    full = design.sweep(most, free=["network.heat", "cooling_steam.m"])
    gross, net, fuel = (full if condenses else year)[["power_gross", "power_net", "fuel"]].mean() * 8.76
    red = 24 * min(gross, design["power_to_heat_gross"] * heat.mean() * 8.76)
    fuels = 3.6 * (fuel * (0.9 * 12 + 0.1 * 29) + 58 * (load - heat).mean() * 8.76 / 0.9)
    operating = (net - 0.04 * gross) * (power_price + 0.1 * 270) + red - 1.1 * fuels
    assert ours["profit"] + ours["capital_cost"] == pytest.approx(operating, abs=2e-3 * fuels)
    investment = 4.12 * 12_902_395 * (full["power_gross"].max() / 1000) ** 0.6354
    assert ours["capital_cost"] == pytest.approx(0.14 * investment, rel=0.01)  # its mildest step is coarser
