"""The best way to run a plant as built, against optima that are known and against dense sweeps."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from surfaces import surface

from stodola.flowsheet import InfeasibleError, SpecificationError, load_plant
from stodola.units import Check

SQUARE = {"s.u": (-1, 1), "s.v": (-1, 1)}


@pytest.fixture(scope="module")
def extraction(request):
    return load_plant(request.config.rootpath / "examples/extraction_plant.toml").solve()


@pytest.fixture(scope="module")
def plane():
    return surface(lambda u, v, w: u, lambda u, v, w: v)


@settings(max_examples=15)
@given(st.floats(-0.8, 0.8), st.floats(-0.9, 0.9), st.floats(1, 20))
def test_an_optimum_on_a_curved_kink_is_exact(plane, u, bend, steep):
    def loss(r):
        return (r["s.x"] - u) ** 2 + steep * abs(r["s.y"] - bend * r["s.x"] ** 2)

    best = plane.optimize(minimize=loss, vary=SQUARE)
    assert list(best.inputs.values()) == pytest.approx([u, bend * u**2], abs=1e-3) and not best.binding


def test_the_best_supply_temperature_lies_on_a_controls_switch(extraction):
    best = extraction.optimize(maximize="power_net", vary={"water_supply.T": (75, 120)})
    dense = extraction.sweep({"water_supply.T": np.linspace(75, 120, 451)}, "power_net")
    assert 0 <= best.objective - dense["power_net"].max() < 10 and best["power_net"] == pytest.approx(best.objective)
    assert (best["lp_valve.dp"], best["heater_valve.dp"]) == pytest.approx((0, 0), abs=1e-4)
    assert best.design["power_net"] == extraction["power_net"] and best.design is not best


def test_limits_modes_and_earlier_changes_hold(extraction):
    def lead(r):
        return r["first.p"] - r["second.p"]

    start = extraction.off_design({"live.T": 510})
    best = start.optimize(maximize="power_net", vary={"live.m": (12, 30)}, subject_to={lead: (None, 9)}, mode="summer")
    assert best.binding == {"lead": 9} and lead(best) == pytest.approx(9)
    assert (best.mode, best["heat"], best["live.T"]) == ("summer", 0, pytest.approx(510))
    most = extraction.optimize(maximize="heat", vary={"town.heat": (0, None)})
    assert list(most.binding) == ["cooling steam"] and most["tail.m"] == pytest.approx(1.5) and not most.warnings


def test_a_design_takes_a_constraint_as_a_function(plane):
    circle = {lambda r: r["s.x"] ** 2 + r["s.y"] ** 2: (None, 0.5)}
    best = plane.plant.optimize(maximize=lambda r: r["s.x"] + r["s.y"], vary=SQUARE, subject_to=circle)
    assert best.objective == pytest.approx(1, abs=1e-5) and best.binding == {"constraint 1": 0.5}


def test_a_models_range_is_kept_unless_no_point_keeps_it():
    design = surface(lambda u, v, w: u, lambda u, v, w: v, lambda s: [Check(s.u <= 0.5, "too far.", error="range")])
    best = design.optimize(maximize="s.x", vary={"s.u": (0, 1)})
    assert best.objective == pytest.approx(0.5) and "range of s ends" in best.warnings[0]
    beyond = design.optimize(maximize="s.x", vary={"s.u": (0.7, 1)})
    assert beyond.objective == 1 and beyond.warnings == ["s: too far."]


def test_each_row_gets_its_own_optimum(extraction):
    hours = pd.DataFrame({"price": [1, 2.7, 5, 5], "town.heat": [1e4, 3e4, 4e4, 9e4]}, index=list("abcd"))
    table = extraction.optimize_each(
        hours, "fuel", maximize=lambda r: r["price"] * r["power_net"] - r["fuel"], vary={"live.m": (12, 30)}
    )
    assert list(table) == ["price", "town.heat", "objective", "live.m", "fuel", "binding", "converged", "reason"]
    assert list(table.converged) == [True, True, True, False] and "cooling steam" in table.reason["d"]
    for row in table[:3].to_dict("records"):
        flows = np.linspace(max(12, row["town.heat"] / 1800), 30, 100)
        dense = extraction.sweep({"live.m": flows, "town.heat": 0 * flows + row["town.heat"]}, ["power_net", "fuel"])
        assert -1e-3 <= row["objective"] - (row["price"] * dense.power_net - dense.fuel).max() < 300


def test_a_question_without_an_answer_says_why(plane):
    with pytest.raises(SpecificationError, match="no limit stops s.u"):
        plane.optimize(maximize="s.x", vary={"s.u": (0, None)})
    with pytest.raises(InfeasibleError, match="s.x is 1, not at least 2"):
        plane.optimize(maximize="s.y", vary=SQUARE, subject_to={"s.x": (2, None)})
    with pytest.raises(SpecificationError, match="'prize' is no quantity"):
        plane.optimize_each({"prize": [1]}, maximize="s.x", vary=SQUARE)
