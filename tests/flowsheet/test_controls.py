"""Controls and check valves: exact on each side of a switch, by every route, and with the rest of the tool."""

import json
import pickle
import runpy
from functools import cache

import controlled_plants
import numpy as np
import pytest
from conformance import assert_balances_close
from conftest import ROOT
from coolprop_states import h_of
from zoo import alone, rankine

from stodola.flowsheet import Curve, Design, Flowsheet, InfeasibleError, SpecificationError, StodolaError, load_plant
from stodola.studies import calibrate
from stodola.units import CheckValve, Heater, Mixer, Sink, Source, Splitter, Valve


@cache
def extraction():
    return load_plant(ROOT / "examples" / "extraction_plant.toml").solve()


def test_the_reference_plant_gives_its_results_alone_and_in_sweeps(shared):
    design = runpy.run_path(str(shared / "reference" / "extraction.py"))["extraction_plant"]().solve()
    points = json.loads((shared / "reference" / "extraction.json").read_text())["points"]
    for point in points:
        part = design.off_design(point["changes"], free=point["free"])
        assert {name: part[name] for name in point["expected"]} == pytest.approx(point["expected"], rel=1e-3, abs=0.005)
        assert part.warnings == []
    plain = [point for point in points if not point["free"]]
    for seed in range(4):
        order = [plain[i] for i in np.random.default_rng(seed).permutation(len(plain))]
        columns = {name: [point["changes"].get(name, design[name]) for point in order] for name in plain[0]["changes"]}
        rows = design.sweep(columns, list(plain[0]["expected"]), workers=1 + seed % 2).to_dict("records")
        for row, point in zip(rows, order, strict=True):
            assert {name: row[name] for name in point["expected"]} == pytest.approx(
                point["expected"], rel=1e-3, abs=0.005
            )


def test_a_root_beyond_the_limit_that_stopped_the_way_is_no_answer(tmp_path):
    text = (ROOT / "examples" / "extraction_plant.toml").read_text(encoding="utf-8")
    (tmp_path / "plain.toml").write_text(text.partition("[controls]")[0].replace("CheckValve", "Valve"), "utf-8")
    plain = load_plant(tmp_path / "plain.toml")
    plain.set(dict.fromkeys(["throttle.dp", "lp_valve.dp", "non_return.dp", "pegging.m"], 0))
    with pytest.raises(InfeasibleError, match="heater_valve"):
        plain.solve().off_design({"power_net": 15_000, "town.heat": 20_000}, free="live.m")


@pytest.mark.parametrize("flow", [0.003, 3, 3000])
@pytest.mark.parametrize("at_design", [5, 3])
def test_the_whole_flow_jumps_to_the_supply_with_the_higher_pressure(flow, at_design):
    plant = Flowsheet()
    for unit in (Source("A"), Source("B"), CheckValve("from_a"), CheckValve("from_b"), Mixer("header"), Sink("user")):
        plant.add(unit)
    plant.connect("A.outlet", "from_a.inlet", "a", fluid="Water", p=at_design, T=20)
    plant.connect("B.outlet", "from_b.inlet", "b", p=4, T=50)
    plant.connect("from_a.outlet", "header.inlets[0]")
    plant.connect("from_b.outlet", "header.inlets[1]")
    plant.connect("header.outlet", "user.inlet", "used", m=flow)
    pressures = np.array([6, 3.999, 4.001, 2, 5])
    table = plant.solve().sweep({"a.p": pressures}, ["a.m", "used.p"])
    assert list(table["a.m"]) == pytest.approx(flow * (pressures > 4), rel=1e-9)
    assert list(table["used.p"]) == pytest.approx(np.maximum(pressures, 4), rel=1e-12)


def test_a_control_holds_at_design_once_a_check_valve_has_shut():
    design = extraction().plant.variant({"feed.p.at_least": 5}).solve()
    assert (design["bleed.m"], design["second.p"], design["feed.p"]) == (0, 4, pytest.approx(5, rel=1e-12))
    assert_balances_close(design)
    with pytest.raises(SpecificationError, match="live.p is given as 90, so throttle.dp does not move it"):
        extraction().plant.variant({"feed.p.at_least": 5, "live.p.at_least": 100}).solve()


def test_every_control_is_exactly_on_its_proper_side():
    rng = np.random.default_rng(0)
    flow = rng.uniform(12, 30, 400)
    names = [
        "live.p",
        "throttle.dp",
        "feed.p",
        "pegging.m",
        "heater_valve.dp",
        "lp_valve.dp",
        "non_return.dp",
        "bleed.m",
    ]
    table = extraction().sweep({"live.m": flow, "town.heat": rng.uniform(0, 1800, 400) * flow}, names)
    assert table.converged.all()
    rooms = table["live.p"] - 50, table["feed.p"] - 2.7, table["heater_valve.dp"], -table["non_return.dp"]
    for room, moved in zip(rooms, ("throttle.dp", "pegging.m", "lp_valve.dp", "bleed.m"), strict=True):
        assert min(room.min(), table[moved].min()) > -1e-10
        assert np.minimum(room, table[moved]).max() < 1e-10
        assert min((room > 1e-3).sum(), (table[moved] > 1e-3).sum()) > 10


@pytest.mark.parametrize("seed", [1, 5, 6, 7])
def test_random_controls_agree_with_trying_every_combination(seed, monkeypatch):
    monkeypatch.setattr(controlled_plants, "POINTS", 4)
    verdicts = controlled_plants.trial(seed)
    assert any(verdict.startswith("agrees") for verdict in verdicts)
    assert [verdict for verdict in verdicts if ":" in verdict] == []


def tempering(**control):
    """Hot water is tempered with cold water, and then with still colder."""
    plant = alone(
        Mixer("mix", 3),
        inlets0={"fluid": "Water", "m": 1, "p": 5, "T": 60},
        inlets1={"T": 30},
        inlets2={"T": 10},
    )
    plant.control("outlet.T", **{"at_most": 70, "by": {"inlets1.m": (0, 0.2), "inlets2.m": (0, "0.36 t/h")}} | control)
    return plant


def h(T):
    return h_of("Water", 5, "T", T)


@pytest.mark.parametrize("at_design", [False, True])
@pytest.mark.parametrize(
    ("T", "state", "flows"),
    [
        (65, "resting", (0, 0)),
        (74, "holding", ((h(74) - h(70)) / (h(70) - h(30)), 0)),
        (81, "holding", (0.2, (h(81) - h(70) - 0.2 * (h(70) - h(30))) / (h(70) - h(10)))),
        (95, "exhausted", (0.2, 0.1)),
    ],
)
def test_actuators_move_one_after_the_other_and_then_the_limit_gives_way(T, state, flows, at_design):
    plant, change = tempering(), {"inlets0.T": T}
    part = plant.variant(change).solve() if at_design else plant.solve().off_design(change)
    assert (part["inlets1.m"], part["inlets2.m"]) == pytest.approx(flows, abs=1e-7)
    row = part.controls.loc["outlet.T.at_most"]
    assert (row.state, row.limit, row.value) == (state, 70, part["outlet.T"])
    assert (row.value == pytest.approx(70, abs=1e-9)) == (state == "holding")
    assert row.actuator == ("inlets2.m" if T > 80 else "inlets1.m")
    assert_balances_close(part)


def test_a_limit_is_an_input_like_any_other():
    design = tempering().variant({"inlets0.T": 74, "mix.outlet.T.at_most": "160 degF"}).solve()
    assert design["outlet.T"] == pytest.approx(71.1111, abs=1e-4)
    table = design.sweep({"outlet.T.at_most": [80, 72, 68, 40]}, "outlet.T")
    assert table["outlet.T"][:3].tolist() == pytest.approx([74, 72, 68]) and table["outlet.T"][3] > 60
    assert [event["event"] for event in table.attrs["controls"]] == [
        "inlets1.m takes over",
        "inlets2.m takes over",
        "runs out",
    ]
    slope = design.sensitivity("inlets1.m", "outlet.T.at_most").iloc[0, 0]
    assert slope == pytest.approx(
        (design.off_design({"outlet.T.at_most": design["outlet.T"] + 1e-4})["inlets1.m"] - design["inlets1.m"]) / 1e-4,
        rel=1e-4,
    )
    assert design.off_design({"inlets1.m": 0.1}, free=[])["inlets2.m"] == 0
    found = design.off_design({"outlet.m": 1.15}, free="outlet.T.at_most")
    assert found["outlet.h"] == pytest.approx((h(74) + 0.15 * h(30)) / 1.15)


def test_a_limit_follows_a_curve():
    design = tempering(at_most=Curve([(50, 66), (100, 76)], over="inlets0.T")).solve()
    assert design.off_design({"inlets0.T": 75})["outlet.T"] == pytest.approx(71)


def test_a_generators_rating_turns_the_boiler_down():
    plant = rankine().variant({"live.m": None})
    plant.control("power_net", at_most="10 MW", by={"live.m": (10, 4)})
    design = plant.variant({"live.T": 400}).solve()
    assert (design["live.m"], design.controls.state.tolist()) == (10, ["resting"])
    hotter = design.off_design({"live.T": 540})
    assert hotter["power_net"] == pytest.approx(10_000) and 4 < hotter["live.m"] < 10


def test_the_best_design_and_a_calibration_see_through_a_control():
    plant = tempering().variant({"inlets0.T": 74})
    best = plant.optimize(maximize="outlet.m", vary={"inlets0.T": (50, 100)}, subject_to={"inlets2.m": (None, 0.05)})
    assert best["outlet.m"] == pytest.approx(1.25, abs=1e-5)
    truth = plant.variant({"outlet.T.at_most": 71.5}).solve()
    measured = truth.sweep({"inlets0.T": [60, 73, 76, 79]}, "outlet.m")[["inlets0.T", "outlet.m"]]
    assert calibrate(plant, measured, fit=["outlet.T.at_most"]).plant.solve()["outlet.T"] == pytest.approx(
        71.5, abs=1e-4
    )


@pytest.mark.parametrize("end", [None, 0.5])
def test_a_control_that_acts_the_wrong_way_is_named(end):
    plant = alone(Mixer("mix"), inlets0={"fluid": "Water", "m": 1, "p": 5, "T": 60}, inlets1={"T": 90})
    plant.control("outlet.T", at_most=70, by={"inlets1.m": (0, end)})
    said = "outlet.T.at_most acts the wrong way: as inlets1.m rises, outlet.T rises"
    design = plant.solve()
    assert said in design.warnings[0]
    with pytest.raises(StodolaError, match=said):
        design.off_design({"inlets0.T": 75})
    with pytest.raises(StodolaError, match=said):
        plant.variant({"inlets0.T": 75}).solve()
    table = design.sweep({"inlets0.T": [65, 75, 80, 69]}, "inlets1.m")
    assert table.converged.tolist() == [True, False, False, True] and said in table.reason[1]
    assert table["inlets1.m"][3] == 0


@pytest.mark.parametrize("end", [None, 0.5])
def test_two_controls_that_fight_are_named(end):
    plant = alone(
        Mixer("mix", 3), inlets0={"fluid": "Water", "m": 1, "p": 5, "T": 60}, inlets1={"T": 20}, inlets2={"T": 95}
    )
    plant.control("outlet.T", at_most=70, by={"inlets1.m": (0, end)})
    plant.control("outlet.T", at_least=50, by={"inlets2.m": (0, end)})
    try:
        (message,) = plant.solve().off_design({"outlet.T.at_least": 75}).warnings
    except InfeasibleError as error:
        message = str(error)
    assert "outlet.T.at_least and outlet.T.at_most fight" in message
    with pytest.raises(SpecificationError, match="would fight over inlets1.m"):
        plant.control("outlet.m", at_least=1, by="inlets1.m")


def test_a_control_without_effect_is_named():
    plant = alone(Heater("heater", dp=None), inlet={"fluid": "Water", "m": 1, "p": 5, "T": 20}, outlet={"T": 60})
    plant.control("inlet.v", at_most=0.00101, by="heater.dp")
    with pytest.raises(StodolaError, match="heater.dp does not move inlet.v"):
        plant.solve().off_design({"inlet.T": 55})


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ({"quantity": "outlet.Tt"}, "no quantity 'Tt'"),
        ({"at_least": 20}, "either at_least or at_most"),
        ({"at_most": Design(70)}, "design and off-design alike"),
        ({"at_most": "3 bar"}, "outlet.T.at_most"),
        ({"by": "inlet1.m"}, "Did you mean 'inlets1'"),
        ({"by": {}}, "Name an actuator"),
        ({"by": {"inlets1.m": 3}}, r"Give \(rest, end\)"),
        ({"by": {"inlets1.m": (1, 1)}}, "cannot move"),
        ({"by": {"inlets1.m": (-1, 1)}}, "rest of inlets1.m is -1"),
        ({"by": ["inlets1.m", "inlets2.m"]}, "would never move"),
        ({"by": "outlet.T"}, "names a quantity twice"),
        ({"mode": "winter"}, "no mode 'winter'"),
    ],
)
def test_a_slip_in_a_control_is_refused_at_once(arguments, said):
    with pytest.raises(SpecificationError, match=said):
        tempering().control(**{"quantity": "outlet.T", "at_most": 70, "by": "inlets1.m"} | arguments)


def test_an_actuator_counts_as_one_given_value():
    with pytest.raises(SpecificationError, match="inlets1.m is given, and outlet.T.at_most moves it too"):
        tempering().variant({"inlets1.m": 0}).solve()
    with pytest.raises(SpecificationError, match="one specification too many.*inlets1.m"):
        tempering().variant({"outlet.m": 1}).solve()
    plant = tempering()
    plant.remove("outlet.T.at_most")
    with pytest.raises(SpecificationError, match="too few"):
        plant.solve()


def test_a_group_brings_its_controls_and_a_pickle_keeps_them():
    plant = Flowsheet()
    for prefix, T in (("a_", 74), ("b_", 60)):
        plant.include(tempering().variant({"inlets0.T": T}), prefix)
    design = pickle.loads(pickle.dumps(plant.solve()))
    assert design.controls.state.to_dict() == {"a_outlet.T.at_most": "holding", "b_outlet.T.at_most": "resting"}
    assert design.off_design({"b_inlets0.T": 74})["b_inlets1.m"] == pytest.approx(design["a_inlets1.m"])


def test_a_bypass_opens_and_then_takes_all():
    plant = Flowsheet()
    for unit in (Source("from"), Splitter("split"), Heater("heater"), Valve("bypass"), Mixer("join"), Sink("to")):
        plant.add(unit)
    plant.connect("from.outlet", "split.inlet", "cold", fluid="Water", m=2, p=5, T=20)
    plant.connect("split.outlets[0]", "heater.inlet", "through")
    plant.connect("heater.outlet", "join.inlets[0]", "hot", T=90)
    plant.connect("split.outlets[1]", "bypass.inlet", "around")
    plant.connect("bypass.outlet", "join.inlets[1]")
    plant.connect("join.outlet", "to.inlet", "mixed")
    plant.control("mixed.T", at_most=60, by={"around.m": (0, 2)})
    design = plant.solve()
    assert design["around.m"] == pytest.approx(2 * (h(90) - h(60)) / (h(90) - h(20)))
    spent = design.off_design({"cold.T": 70})
    assert (spent["through.m"], spent["heater.heat"], spent["mixed.T"]) == (0, 0, pytest.approx(70))
    assert spent.controls.state.tolist() == ["exhausted"]
