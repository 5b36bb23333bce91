"""Building, varying and reading a plant."""

import math
import pickle

import networkx as nx
import numpy as np
import pytest
import reference_plants
import zoo
from CoolProp.CoolProp import HAPropsSI
from reference_plants import orc, steam
from zoo import alone, rankine

from stodola.flowsheet import (
    Curve,
    Design,
    Flowsheet,
    Held,
    InfeasibleError,
    LoadCurve,
    SpecificationError,
    StodolaError,
    load_plant,
    save_plant,
)
from stodola.properties import air
from stodola.solver.kernel.drive import kernel
from stodola.studies.heat_following import network_of
from stodola.units import (
    Check,
    Cooler,
    GasEngine,
    Heater,
    HeatExchanger,
    Inlet,
    Outlet,
    Parameter,
    Pump,
    Sink,
    Sized,
    Source,
    Unit,
    Valve,
    signed_sqrt,
)


def test_the_graph_has_units_as_nodes_and_streams_as_edges():
    plant = orc()
    graph = plant.graph
    assert isinstance(graph, nx.MultiDiGraph)
    assert (len(graph), graph.number_of_edges()) == (9, 10)
    assert graph.nodes["turbine"]["unit"] is plant["turbine"]
    assert graph.has_edge("evaporator", "turbine", "live")


def test_tables_and_summary():
    design = steam().solve()
    assert design.streams.loc["live", ["m", "p", "T"]].tolist() == [8, 60, 510]
    assert design.units.loc["hp", "power"] == design["hp.power"] == design.values["hp.power"]
    assert design["hp.inlet.h"] == design["live.h"]
    net = design["hp.power"] + design["lp.power"] - design["feed_pump.power"] - design["condensate_pump.power"]
    assert design.summary["eta_el"] == pytest.approx(net / design["boiler.heat"])
    assert design.summary["eta_total"] == pytest.approx(1)
    assert "fuel" not in orc().solve().summary
    assert math.isnan(orc().solve()["oil_in.x"])


@pytest.mark.parametrize("quantity", ["T", "h", "s", "v", "superheat"])
def test_any_quantity_fixes_a_state(quantity):
    design = rankine().solve()
    again = rankine().variant({"live.T": None, f"live.{quantity}": design[f"live.{quantity}"]}).solve()
    assert again["turbine.power"] == pytest.approx(design["turbine.power"], rel=1e-9)


@pytest.mark.parametrize(
    ("give", "free"),
    [
        ("turbine.power", "live.m"),
        ("exhaust.T", "exhaust.p"),
        ("exhaust.x", "turbine.eta_s"),
        ("power_net", "live.m"),
        ("eta_el", "live.T"),
        ("pump.dp", "live.p"),
    ],
)
def test_any_result_can_take_the_place_of_an_input(give, free):
    design = rankine().solve()
    assert rankine().variant({free: None, give: design[give]}).solve()[free] == pytest.approx(design[free], rel=1e-7)


def test_off_design_gives_a_result_and_frees_an_input():
    design = orc().solve()
    part = design.off_design({"condenser.heat": "3 MW"}, free=["oil_in.T"])
    assert design.off_design({"oil_in.T": part["oil_in.T"]})["condenser.heat"] == pytest.approx(3000)
    with pytest.raises(SpecificationError, match=r"too many.*condenser.heat.*oil_in.T.*free="):
        design.off_design({"condenser.heat": 3000})
    with pytest.raises(SpecificationError, match="live.p is already a result"):
        design.off_design({}, free="live.p")


def test_changes_add_up_from_an_off_design_point():
    design = orc().solve()
    stepwise = design.off_design({"condenser.heat": 3000}, free="oil_in.T").off_design({"water_in.T": 50})
    at_once = design.off_design({"condenser.heat": 3000, "water_in.T": 50}, free="oil_in.T")
    assert stepwise.values == pytest.approx(at_once.values, abs=1e-7)
    back = stepwise.off_design({"oil_in.T": 310, "water_in.T": 60}, free="condenser.heat")
    assert back["turbine.power"] == pytest.approx(design["turbine.power"])


def test_exact_stays_exact_off_design():
    design = orc().solve(exact=True)
    assert design.off_design({})["turbine.power"] == pytest.approx(design["turbine.power"], rel=1e-10)
    assert design["turbine.power"] != orc().solve()["turbine.power"]


def test_a_solution_outlives_changes_to_its_plant_and_pickles():
    plant = orc()
    design = plant.solve()
    before = design.off_design({"oil_in.T": 280})["turbine.power"]
    plant["turbine"].eta_s = 0.5
    plant.set({"live.fluid": "Toluene", "condensate.p": Design(0.5)})
    assert plant.solve()["turbine.eta_s"] == 0.5
    assert pickle.loads(pickle.dumps(plant)).solve().values == plant.solve().values
    for solution in (design, pickle.loads(pickle.dumps(design))):
        assert solution.off_design({"oil_in.T": 280})["turbine.power"] == before


def test_a_refused_change_changes_nothing():
    plant = orc()
    with pytest.raises(SpecificationError):
        plant.set({"live.superheat": 20, "turbine.eta_s": 0.5, "pump.eta_s": 75})
    assert (plant.given("live.superheat"), plant.given("turbine.eta_s"), plant.given("live.p")) == (5, 0.85, Design(8))


def test_a_variant_is_independent_of_its_base():
    base = rankine()
    throttled = base.variant({"turbine.eta_s": 0.8})
    valve = throttled.add(Valve("valve", dp=10))
    throttled.insert("live", valve.inlet, valve.outlet, "raw")
    assert throttled.solve()["raw.p"] == 110
    assert "valve" not in base
    assert base.solve().values == rankine().solve().values


def test_a_group_can_be_included_twice():
    group = Flowsheet("stage")
    group.add(Pump("pump", eta_s=0.8, dp=5))
    group.add(Heater("heater", heat=Curve(polynomial=[0, 10], over="between.p")))
    group.connect("pump.outlet", "heater.inlet", "between")
    plant = Flowsheet()
    plant.include(group, "first_")
    plant.include(group, "second_")
    plant.connect(plant.add(Source("source")).outlet, "first_pump.inlet", fluid="Water", m=1, p=1, T=20)
    plant.connect("first_heater.outlet", "second_pump.inlet")
    plant.connect("second_heater.outlet", plant.add(Sink("sink")).inlet)
    design = plant.solve()
    assert (design["first_heater.heat"], design["second_heater.heat"]) == pytest.approx((60, 110))
    with pytest.raises(SpecificationError, match="already has a unit named 'first_pump'"):
        plant.include(group, "first_")


def water_exchanger(**given):
    hot, cold = {"fluid": "Water", "m": 2, "p": 3, "T": 90}, {"fluid": "Water", "m": 3, "p": 3, "T": 40}
    return alone(HeatExchanger("hx", **given), hot_in=hot, cold_in=cold).solve()


@pytest.mark.parametrize(
    ("given", "ratio"),
    [
        ({"pinch": 10}, 0.5**0.8),
        ({"pinch": 10, "ua_exponent": 0}, 1),
        ({"UA": 5}, 1),
        ({"UA": Design(5)}, 0.5**0.8),
        ({"UA": 5, "ua_exponent": 0.5}, 0.5**0.5),
    ],
)
def test_conductance_follows_the_flows(given, ratio):
    design = water_exchanger(**given, sections=1)
    part = design.off_design({"hot_in.m": 1, "cold_in.m": 1.5})
    hot_end, cold_end = part["hx.dt_hot_end"], part["hx.dt_cold_end"]
    assert part["hx.heat"] * math.log(hot_end / cold_end) / (hot_end - cold_end) == pytest.approx(
        ratio * design["hx.UA"]
    )
    assert part["hx.UA"] == pytest.approx(ratio * design["hx.UA"])


def test_conductance_can_be_set_or_found_off_design():
    design = water_exchanger(UA=5)
    fouled = design.off_design({"hx.UA": 4})
    assert fouled["hx.heat"] == pytest.approx(water_exchanger(UA=4)["hx.heat"])
    assert design.off_design({"hx.heat": fouled["hx.heat"]}, free="hx.UA")["hx.UA"] == pytest.approx(4)


def test_parameters_follow_curves():
    plant = rankine().variant(
        {"turbine.eta_s": Curve({0.4: 0.7, 0.7: 0.8, 1: 0.85}), "boiler.dp": Curve(polynomial=[0, 0, 8])}
    )
    design = plant.solve()
    part = design.off_design({"live.m": 7})
    assert (design["turbine.eta_s"], part["turbine.eta_s"], part["boiler.dp"]) == pytest.approx((0.85, 0.8, 8 * 0.49))
    with pytest.raises(InfeasibleError, match="turbine: the curve of eta_s runs from 0.4 to 1, and load is at 0.3"):
        design.off_design({"live.m": 3})


def test_a_load_curve():
    plant = steam()
    plant.load_curve = LoadCurve("heat", free="live.m", minimum=0.62)
    design = plant.solve()
    table = design.curve()
    assert table["load"].tolist() == [1, 0.95, 0.9, 0.85, 0.8, 0.75, 0.7, 0.65, 0.62]
    assert table["heat"].to_numpy() == pytest.approx(table["load"] * design["condenser.heat"])


class Orifice(Unit):
    inlet, outlet = Inlet(), Outlet()
    dp = Parameter("pressure drop", "bar", low=0)
    area = Sized("flow coefficient")

    def equations(self):
        a, b = self.inlet, self.outlet
        yield "mass", b.m == a.m
        yield "energy", b.h == a.h
        yield "pressure", b.p == a.p - self.dp
        yield "Bernoulli", a.m == self.area * signed_sqrt(self.dp / a.v)

    def checks(self):
        yield Check(self.dp <= 3, "it cavitates at {dp:.3g} bar. Lower the flow.", dp=self.dp)


def test_a_users_unit_runs_off_design_and_compiles_nothing():
    design = alone(Orifice("orifice", dp=Design(1)), inlet={"fluid": "Water", "m": 2, "p": 10, "T": 20}).solve()
    table = design.sweep({"inlet.m": [1, 3, 4]}, ["orifice.dp"])
    assert table["orifice.dp"].to_numpy() == pytest.approx([0.25, 2.25, np.nan], nan_ok=True)
    assert table["reason"][2] == "orifice: it cavitates at 4 bar. Lower the flow."
    assert len(kernel._compiled.signatures) == 1


@pytest.mark.parametrize(
    ("method", "mistake", "words"),
    [
        ("equations", lambda unit: unit.outlet.m == unit.inlet.m, "Yield a name and an equation"),
        ("equations", lambda unit: unit.inlet.P, "Did you mean 'p'"),
        ("equations", lambda unit: unit.given("dq"), "no quantity 'dq'"),
        ("checks", lambda unit: unit.heat <= 1, "must yield Check"),
        ("checks", lambda unit: Check(unit.heat <= 1, "at {heat}"), "as a keyword"),
        ("checks", lambda unit: Check(unit.heat <= 1, f"at {unit.heat:.2f}"), "f-string"),
    ],
)
def test_a_users_mistake_in_a_unit_names_the_unit(method, mistake, words):
    faulty = type("Faulty", (Cooler,), {method: lambda unit: [mistake(unit)]})
    with pytest.raises(SpecificationError, match=f"mine.*{words}"):
        alone(faulty("mine"), inlet={"fluid": "Water"}).solve()


def test_extrapolated_properties_are_a_warning():
    design = alone(Heater("heater"), inlet={"fluid": "MDM", "m": 1, "p": 5, "T": 100}, outlet={"T": 320}).solve()
    assert design.warnings == [
        "outlet: 320 °C is above the stated range of MDM, 301.85 °C; its properties are extrapolated."
    ]


def air_cooled(**air):
    plant = reference_plants.orc()
    plant.set({"water_in.fluid": air.pop("fluid", "Air"), "water_in.p": 1, "water_in.T": 20, "water_out.T": Design(50)})
    plant.set({f"water_in.{quantity}": value for quantity, value in air.items()})
    return plant


def test_a_held_result_keeps_its_design_value_and_is_stored(tmp_path):
    plant = air_cooled(m=Held())
    design = plant.solve()
    hot = design.off_design({"water_in.T": 35})
    assert hot["water_in.m"] == design["water_in.m"]
    same = air_cooled().solve().off_design({"water_in.T": 35, "water_in.m": design["water_in.m"]})
    assert hot.values == pytest.approx(same.values)
    assert hot.off_design({"water_out.T": 60}, free="water_in.m")["water_in.m"] > design["water_in.m"]
    save_plant(plant, tmp_path / "plant.toml")
    assert load_plant(tmp_path / "plant.toml").given("water_in.m") == Held()


def test_a_held_conductance_takes_the_place_of_its_size():
    design = reference_plants.orc().variant({"evaporator.UA": Held(), "evaporator.ua_exponent": 0.8}).solve()
    assert design.off_design({"oil_in.m": 25})["evaporator.UA"] == pytest.approx(design["evaporator.UA"])


def test_heat_given_to_air_is_not_delivered_unless_said():
    assert "heat" not in air_cooled().solve().summary
    assert "heat" in air_cooled().variant({"condenser.useful": True}).solve().summary


def test_every_exchanger_that_heats_the_network_counts():
    plant = zoo.heat_pump().variant({"condenser.subcooling": 0})
    subcooler = plant.add(HeatExchanger("subcooler", dt_cold_end=3))
    plant.insert("liquid", subcooler.hot_in, subcooler.hot_out)
    plant.insert("water_in", subcooler.cold_in, subcooler.cold_out, "water_return", fluid="Water", T=40)
    plant.set({"water_in.T": None})
    design = plant.solve()
    assert design["heat"] == pytest.approx(2 * (design["water_out.h"] - design["water_return.h"]))
    assert network_of(design, "") == ("condenser.cold_out", "subcooler.cold_in")
    assert plant.variant({"subcooler.useful": False}).solve()["heat"] == pytest.approx(design["condenser.heat"])


def test_a_condenser_that_boils_another_working_fluid_delivers_nothing():
    plant = zoo.heat_pump()
    plant.include(zoo.heat_pump("R1234ze(E)"), "top ")
    for unit in ("return", "supply", "top lake", "top drain", "top evaporator"):
        plant.remove(unit)
    plant.connect("top valve.outlet", "condenser.cold_in")
    plant.connect("condenser.cold_out", "top compressor.inlet", fluid="R1234ze(E)", superheat=5)
    plant.set({"discharge.p": 8, "top water_out.T": 75})
    design = plant.solve()
    assert design["heat"] == pytest.approx(design["top condenser.heat"])


def engine_behind_a_plate_exchanger(water_side):
    plant = alone(
        GasEngine("engine", power=1000, eta=0.4, air_ratio=2),
        fuel={"fluid": "Natural gas", "p": 2, "T": 25},
        air={"fluid": "Air", "p": 1, "T": 25},
        flue={"T": 120},
    )
    for end in ("from_coolant_in", "to_coolant_out"):
        plant.remove(end)
    plant.include(alone(HeatExchanger("plate"), cold_in={"p": 6, "T": 30, **water_side}, cold_out={"T": 60}))
    for end in ("from_hot_in", "to_hot_out"):
        plant.remove(end)
    exhaust = plant.add(HeatExchanger("exhaust"))
    plant.connect("engine.coolant_out", "plate.hot_in", fluid="Water", p=3, T=90)
    plant.connect("plate.hot_out", "engine.coolant_in", T=78)
    plant.insert("flue", exhaust.hot_in, exhaust.hot_out, T=450)
    plant.insert("cold_out", exhaust.cold_in, exhaust.cold_out)
    return plant


@pytest.mark.parametrize("useful", ["auto", True])
def test_heat_that_a_loop_hands_on_counts_once(useful):
    design = engine_behind_a_plate_exchanger({"fluid": "Water"}).variant({"plate.useful": useful}).solve()
    assert design["heat"] == pytest.approx(design["cold_in.m"] * (design["cold_out.h"] - design["cold_in.h"]))
    assert network_of(design, "") == ("exhaust.cold_out", "plate.cold_in")


def test_heat_that_a_loop_hands_to_air_does_not_count():
    assert "heat" not in engine_behind_a_plate_exchanger({"fluid": "Air"}).solve().summary


def test_a_condenser_on_cooling_water_asks_whether_its_heat_is_sold():
    cold = steam(p_back=0.05).variant({"water_in.T": 15, "water_out.T": 25})
    assert any("useful=False" in warning for warning in cold.solve().warnings)
    for said in (False, True):
        design = cold.variant({"condenser.useful": said}).solve()
        assert ("heat" in design.summary) == said and not any("useful" in warning for warning in design.warnings)


def test_a_relative_humidity_follows_the_temperature():
    design = air_cooled(m=Held(), relative_humidity=0.6).solve()
    table = design.sweep({"water_in.T": [5, 30]}, "water_in.moisture")
    ratios = [HAPropsSI("W", "T", T + 273.15, "P", 1e5 * design["water_in.p"], "R", 0.6) for T in (5, 30)]
    assert list(table["water_in.moisture"]) == pytest.approx([w / (1 + w) for w in ratios], rel=6e-3)
    assert not any("mist" in warning for warning in table.attrs["warnings"])
    once = air_cooled(m=Held(), relative_humidity=Design(0.6)).solve()
    assert once.off_design({"water_in.T": 30})["water_in.moisture"] == pytest.approx(design["water_in.moisture"])


def test_a_source_of_mist_warns():
    design = air_cooled(m=Held(), fluid=air(0.6, T=20)).solve()
    assert not any("mist" in warning for warning in design.warnings)
    assert any("mist" in warning for warning in design.off_design({"water_in.T": 0}).warnings)


def test_a_heat_pump_has_a_cop():
    design = zoo.heat_pump().solve()
    assert design["cop"] == pytest.approx(design["condenser.heat"] / design["compressor.power"])
    assert "cop" not in reference_plants.orc().solve().summary


def test_a_power_that_is_booked_nowhere_warns():
    class Stirrer(Unit):
        inlet, outlet = Inlet(), Outlet()
        power = Parameter("power", "kW")

        def equations(self):
            yield "mass", self.outlet.m == self.inlet.m
            yield "pressure", self.outlet.p == self.inlet.p
            yield "energy", self.power == self.inlet.m * (self.outlet.h - self.inlet.h)

    class Booked(Stirrer):
        def accounts(self):
            yield "own_use", self.power

    water = {"fluid": "Water", "m": 1, "p": 1, "T": 20}
    assert "in no figure" in zoo.alone(Stirrer("s", power=5), inlet=water).solve().warnings[0]
    booked = zoo.alone(Booked("s", power=5), inlet=water).solve()
    assert (booked.warnings, booked["power_net"]) == ([], -5)


def test_a_failure_points_to_its_likely_cause():
    with pytest.raises(SpecificationError, match=r"Look first at .*live\.p"):
        reference_plants.orc().variant({"live.p": 8}).solve().off_design({"oil_in.T": 300})
    with pytest.raises(StodolaError, match="'water_in' enters as steam"):
        reference_plants.orc().variant({"water_in.p": 0.1, "water_out.T": 50}).solve()
