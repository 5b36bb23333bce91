"""Optima against grids, and against conditions that an optimum must meet."""

import itertools
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from reference_plants import orc, steam

from stodola.flowsheet import Design, InfeasibleError, LoadCurve, Solution, SpecificationError, StodolaError
from stodola.studies import screen

PINCHES = {"evaporator.pinch": (10, None), "condenser.pinch": (5, None)}
TWO = {"live.p": (4, 13), "oil_out.T": (190, 280)}


def on_grid(plant, vary, steps):
    """Every design of the grid that has a solution, from cold."""
    for values in itertools.product(*(np.linspace(*bounds, steps) for bounds in vary.values())):
        try:
            yield plant.variant({name: Design(value) for name, value in zip(vary, values, strict=True)}).solve()
        except StodolaError:
            continue


@pytest.fixture(scope="module")
def grid():
    plant = orc()
    plant.solve()
    return list(on_grid(plant, TWO, 25))


@settings(max_examples=10)
@given(pinch=st.floats(2, 40))
def test_the_optimum_beats_a_dense_grid_and_meets_its_constraints(grid, pinch):
    best = grid[0].plant.optimize(maximize="turbine.power", vary=TWO, subject_to={"evaporator.pinch": (pinch, None)})
    again = best.plant.solve()
    assert again["turbine.power"] == pytest.approx(best.objective, rel=1e-9)
    assert again["evaporator.pinch"] >= pinch * (1 - 1e-9)
    assert best.objective >= max(design["turbine.power"] for design in grid if design["evaporator.pinch"] >= pinch)
    assert best.binding["evaporator.pinch"] == pinch


def test_an_optimum_is_a_solution_like_any_other():
    plant = orc()
    best = plant.optimize(maximize="turbine.power", vary={"live.p": (4, "1.2 MPa")}, subject_to=PINCHES)
    assert isinstance(best, Solution) and best.binding == best.inputs == {"live.p": 12}
    assert plant.given("live.p") == Design(8)
    assert best.off_design({"oil_in.T": 280})["live.p"] == pytest.approx(
        orc(p_high=12).solve().off_design({"oil_in.T": 280})["live.p"], rel=1e-8
    )
    assert pickle.loads(pickle.dumps(best)).objective == best.objective


def test_an_inner_optimum_of_a_users_function_is_level():
    def cost(results):
        return 1.5 * (results["evaporator.UA"] + results["condenser.UA"]) ** 0.95 - results["power_net"]

    best = orc().optimize(minimize=cost, vary={"live.p": (4, 13), "condensate.p": (0.1, 0.5)})
    assert best.binding == {} and best.objective == pytest.approx(cost(best))
    for name, factor in itertools.product(best.inputs, (0.998, 1.002)):
        assert cost(best.plant.variant({name: factor * best[name]}).solve()) > best.objective


def test_the_search_follows_the_edge_of_what_can_be_solved(grid):
    best = orc().optimize(maximize="turbine.power", vary=TWO)
    assert best.objective >= max(design["turbine.power"] for design in grid)
    assert 0 < best["evaporator.pinch"] < 0.1
    assert "solutions end" in best.warnings[0] and "evaporator: the temperatures cross" in best.warnings[0]


def test_a_start_with_no_solution_is_left_behind():
    with pytest.raises(StodolaError):
        orc(p_high=30).solve()
    found, expected = (
        orc(p_high=p).optimize(maximize="power_net", vary={"live.p": (1, 40)}, subject_to=PINCHES) for p in (30, 8)
    )
    assert found["live.p"] == pytest.approx(expected["live.p"], rel=1e-5)


def test_a_result_can_be_pinned_and_a_default_varied():
    vary = {"live.p": (20, 200), "condenser.dp_cold": (0, 1)}
    best = steam().optimize(minimize="water_out.p", vary=vary, subject_to={"exhaust.x": (0.95, 0.95)})
    assert best["exhaust.x"] == pytest.approx(0.95, abs=1e-8) and best["water_out.p"] == 5


def test_over_load_points_the_optimum_beats_a_grid_of_designs():
    plant = orc()
    plant.load_curve = LoadCurve("heat", free="oil_in.T")
    loads, hours = [1, 0.7, 0.4], [1000, 3000, 2000]

    def judged(design):
        curve = design.curve(loads, ["power_to_heat", "oil_in.T"])
        return np.average(curve["power_to_heat"], weights=hours), curve["oil_in.T"].min()

    vary = {"live.p": (4, 12), "oil_out.T": (220, 280)}
    best = plant.optimize(
        maximize="power_to_heat",
        vary=vary,
        subject_to=PINCHES,
        points={"load": loads},
        weights=hours,
        subject_to_points={"oil_in.T": (250, None)},
    )
    assert judged(best)[0] == pytest.approx(best.objective, rel=1e-8) and judged(best)[1] >= 250 - 1e-6
    rivals = [judged(design) for design in on_grid(best.plant, vary, 6) if design["evaporator.pinch"] >= 10]
    assert best.objective >= max(value for value, coldest in rivals if coldest >= 250) - 1e-9


def test_an_impossible_problem_names_its_constraints():
    with pytest.raises(InfeasibleError, match=r"power_net is 2\d+.*not at least 5000"):
        orc().optimize(maximize="heat", vary=TWO, subject_to={**PINCHES, "power_net": (5000, None)})
    with pytest.raises(InfeasibleError, match="None of .* At live.p = 20: live: MDM has a saturation state only"):
        orc().optimize(maximize="heat", vary={"live.p": (20, 30)})


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"minimize": "heat"}, "either maximize= or minimize="),
        ({"maximize": lambda results: 3}, "The objective gives 3"),
        ({"vary": {}}, "one or more inputs"),
        ({"vary": {"live.p": 4}}, r"Give \(low, high\)"),
        ({"vary": {"live.p": (12, 4)}}, "the low one first"),
        ({"vary": {"live.m": (1, 4)}}, "live.m is a result"),
        ({"vary": {"pump.eta_s": (70, 80)}}, "cannot lie from 70 to 80"),
        ({"subject_to": {"evaporator.pinc": (1, None)}}, "Did you mean 'pinch'"),
        ({"weights": [1]}, "Give points="),
        ({"points": {"load": [1]}}, "no load curve"),
        ({"points": {"oil_in.T": [300, 280]}, "weights": [1]}, "equally long"),
    ],
)
def test_bad_problems_are_refused(changes, message):
    with pytest.raises(SpecificationError, match=message):
        orc().optimize(**{"maximize": "heat", "vary": {"live.p": (4, 12)}, **changes})


def test_screening_ranks_fluids_and_says_why_one_does_not_fit():
    plant = orc().variant({"condensate.p": None, "condenser.pinch": 5})
    problem = {"maximize": "power_net", "vary": {"live.p": (1, 40)}, "subject_to": {"evaporator.pinch": (10, None)}}
    table = screen(plant, "turbine.outlet", ["CO2", "Toluene", "MDM"], outputs="condensate.p", starts=1, **problem)
    assert table["converged"].tolist() == [True, True, False] and table["objective"][:2].is_monotonic_decreasing
    alone = plant.variant({"live.fluid": "Toluene"}).optimize(**problem)
    assert table.loc["Toluene", ["objective", "condensate.p"]].tolist() == pytest.approx(
        [alone.objective, alone["condensate.p"]]
    )
    assert table.iloc[2]["reason"].startswith("None of") and np.isnan(table.iloc[2]["objective"])
    with pytest.raises(SpecificationError, match="live.m is a result"):
        screen(plant, "live", ["MDM", "Toluene"], maximize="heat", vary={"live.m": (1, 2)})


def test_screening_with_nothing_to_vary_solves_each_fluid():
    plant = orc().variant({"condensate.p": None, "condenser.pinch": 5})
    table = screen(plant, "live", ["CO2", "MDM"])
    assert table["converged"].tolist() == [True, False] and table.index[0] == "MDM"
    assert table.at["MDM", "power_net"] == pytest.approx(plant.solve()["power_net"])
    assert screen(plant, "live", "MDM", maximize="heat").at["MDM", "objective"] == pytest.approx(
        table.at["MDM", "heat"]
    )
    with pytest.raises(SpecificationError, match="Without vary"):
        screen(plant, "live", "MDM", maximize="heat", subject_to={"live.T": (None, 300)})
