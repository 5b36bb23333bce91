"""The model for dispatch tools, against the flowsheet, and a day of it in oemof.solph and PyPSA."""

import numpy as np
import pandas as pd
import pytest
import zoo

from stodola.flowsheet import Operating, SpecificationError, load_plant
from stodola.studies import dispatch_model

HOURS = np.arange(24)
HEAT = 27 + 25 * np.cos(HOURS / 24 * 2 * np.pi)  # MW
PRICES = 55 - 50 * np.cos(HOURS / 12 * 2 * np.pi)
FUEL_PRICE, BOILER_PRICE, START_COST = 20, 30, 400


@pytest.fixture(scope="module")
def model(request):
    plant = load_plant(request.config.rootpath / "examples/extraction_plant.toml")
    plant.operating = Operating(vary={"live.m": (12, 30), "town.heat": (0, None)}, start_cost=START_COST)
    design = plant.solve()
    return dispatch_model(design, design.envelope("heat", "power_net"), tolerance="1.5 %")


def test_the_stated_errors_hold_at_other_points(model):
    rng = np.random.default_rng(0)
    flows = rng.uniform(12, 30, 300)
    points = model.solution.sweep({"live.m": flows, "town.heat": 1820 * flows * rng.random(300)})
    limits, planes = (model.tables[name].set_index("piece") for name in ("limits", "fuel"))
    errors = []
    for heat, power, fuel in points[["heat", "power_net", "fuel"]].to_numpy():
        excess = (limits @ [heat, power, -1]).groupby("piece").max()
        assert excess.min() < 0.01 * model["worst_outline_error_percent"] * 30_000
        errors.append(abs(planes.loc[excess.idxmin()] @ [1, heat, power] - fuel))
    assert 0.5 < max(errors) / model["worst_fuel_error_kW"] < 1.1
    assert 1 < model["pieces"] and model["worst_fuel_error_percent"] < 1.5 and not model.warnings


def test_a_heat_pump_has_a_region_and_no_fuel():
    design = zoo.heat_pump().solve()
    found = dispatch_model(design, design.envelope("heat", "power_net", vary={"water_in.m": (0.5, 3)}))
    corners = found.tables["corners"]
    assert list(corners) == ["piece", "heat", "power_net"]
    exact = design.sweep({"heat": corners["heat"]}, "power_net", free="water_in.m")["power_net"]
    assert corners["power_net"].to_numpy() == pytest.approx(exact, rel=2e-3)


def test_bad_input_is_named(model):
    with pytest.raises(SpecificationError, match="whole table"):
        dispatch_model(model.solution, model.envelope[:5])
    with pytest.raises(SpecificationError, match="not that of this solution"):
        dispatch_model(model.solution.off_design({"live.T": 480}), model.envelope)
    with pytest.raises(SpecificationError, match="a bus for each of heat, power_net, fuel"):
        model.add_to_pypsa(None, {"heat": "heat"})


def least_cost(model):
    """Without either tool: each hour's best mix of two corners of a piece, and then the best hours to run."""
    off, on = 0.0, np.inf
    for demand, price in zip(HEAT, PRICES, strict=True):
        costs = []
        for _, piece in model.tables["corners"].groupby("piece"):
            corners = piece[["heat", "power_net", "fuel"]].to_numpy() / 1000
            sides = zip(corners, np.roll(corners, 1, axis=0), strict=True)
            cut = [
                a + (demand - a[0]) / (b - a)[0] * (b - a) for a, b in sides if (a[0] - demand) * (b[0] - demand) < 0
            ]
            costs += [
                point @ (-BOILER_PRICE, -price, FUEL_PRICE) for point in (*corners[corners[:, 0] <= demand], *cut)
            ]
        off, on = min(off, on), min(off + START_COST, on) + min(costs)
    return min(off, on) + BOILER_PRICE * HEAT.sum()


def assert_is_the_plants_day(model, cost, heat, power, fuel):
    assert cost == pytest.approx(least_cost(model), rel=1e-3)
    runs = power > 1
    assert 4 < runs.sum() < 24 and fuel[~runs] == pytest.approx(0, abs=1e-4)
    asked = {"power_net": 1000 * power[runs], "town.heat": 999 * heat[runs].round(6)}
    exact = model.solution.sweep(asked, "fuel", free="live.m")["fuel"].to_numpy()
    assert np.nanmax(abs(exact - 1000 * fuel[runs])) < 1.2 * model["worst_fuel_error_kW"]


@pytest.mark.filterwarnings("ignore")
def test_a_day_in_oemof(model):
    solph = pytest.importorskip("oemof.solph", reason='needs the extra "oemof"')
    system = solph.EnergySystem(timeindex=pd.date_range("2025-01-01", periods=25, freq="h"), infer_last_interval=False)
    buses = {name: solph.Bus(label=name) for name in ("heat", "power_net", "fuel")}
    source, sink = solph.components.Source, solph.components.Sink
    yard = source(label="yard", outputs={buses["fuel"]: solph.Flow(variable_costs=FUEL_PRICE)})
    boiler = source(label="boiler", outputs={buses["heat"]: solph.Flow(variable_costs=BOILER_PRICE)})
    grid = sink(label="grid", inputs={buses["power_net"]: solph.Flow(variable_costs=-PRICES)})
    town = sink(label="town", inputs={buses["heat"]: solph.Flow(nominal_capacity=1, fix=HEAT)})
    system.add(*buses.values(), yard, boiler, grid, town)
    model.add_to_oemof(system, buses)
    day = solph.Model(system)
    day.solve(solver="highs")

    def flow(a, b):
        return np.array([day.flow[a, b, hour].value for hour in HOURS])

    flows = HEAT - flow(boiler, buses["heat"]), flow(buses["power_net"], grid), flow(yard, buses["fuel"])
    assert_is_the_plants_day(model, day.objective(), *flows)


@pytest.mark.filterwarnings("ignore")
def test_a_day_in_pypsa(model):
    network = pytest.importorskip("pypsa", reason='needs the extra "pypsa"').Network(snapshots=HOURS)
    network.add("Bus", ["heat", "power_net", "fuel"])
    network.add("Generator", "yard", bus="fuel", p_nom=200, marginal_cost=FUEL_PRICE)
    network.add("Generator", "boiler", bus="heat", p_nom=200, marginal_cost=BOILER_PRICE)
    network.add("Generator", "grid", bus="power_net", p_nom=200, p_min_pu=-1, p_max_pu=0, marginal_cost=PRICES)
    network.add("Load", "town", bus="heat", p_set=HEAT)
    model.add_to_pypsa(network, {name: name for name in ("heat", "power_net", "fuel")})
    assert network.optimize(solver_name="highs")[1] == "optimal"
    boiler, grid, yard = network.generators_t.p[["boiler", "grid", "yard"]].to_numpy().T
    assert_is_the_plants_day(model, network.objective, HEAT - boiler, -grid, yard)
