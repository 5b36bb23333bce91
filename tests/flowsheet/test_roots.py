"""One point, one answer: which root is returned, by every route, and what is said of the others and of the limits."""

import re
import shutil
from functools import cache

import numpy as np
import pytest
import roots
from conftest import ROOT
from scipy.optimize import brentq, minimize_scalar
from zoo import alone

from stodola.cases import case
from stodola.flowsheet import (
    ConvergenceError,
    InfeasibleError,
    SpecificationError,
    load_plant,
    load_solution,
    save_solution,
)
from stodola.studies import year
from stodola.units import Inlet, Outlet, Parameter, Unit, Variable, exp

GEOTHERMAL = ROOT / "examples" / "geothermal_orc.toml"


@cache
def solved(name):
    return (load_plant(GEOTHERMAL) if name == "geothermal" else case(name)).solve()


def forward_root(design, result, value, freed, low, high, **others):
    """By bisection on the plant with the input given, which has one solution."""
    return brentq(lambda x: design.off_design({**others, freed: x})[result] - value, low, high, xtol=1e-9)


def number_after(words, text):
    return float(re.search(rf"{words} (-?[\d.]+\d)", str(text))[1])


@pytest.mark.parametrize("temperatures", [[25, 20], [20], [20, 25, 0, 10], list(np.linspace(26, -10, 37))])
@pytest.mark.parametrize("workers", [1, 2])
def test_every_sweep_keeps_to_the_designs_side_of_a_maximum(temperatures, workers):
    design = solved("geothermal")
    columns = {"air.T": temperatures, "power_net": [2500] * len(temperatures)}
    table = design.sweep(columns, "air.m", free="air.m", workers=workers).set_index("air.T").sort_index()
    assert table["air.m"].is_monotonic_increasing and table["air.m"].max() < 2600
    assert table["air.m"][20] == pytest.approx(
        forward_root(design, "power_net", 2500, "air.m", 500, 3000, **{"air.T": 20})
    )
    assert sum("second solution" in message for message in table.attrs["warnings"]) == 1


@pytest.mark.parametrize("T", [20, 25])
def test_the_other_root_is_named_and_the_advice_leads_to_it(T, tmp_path):
    design, changes = solved("geothermal"), {"power_net": 2500, "air.T": T}
    far = forward_root(design, "power_net", 2500, "air.m", 4000, 13_000, **{"air.T": T})
    (warning,) = design.off_design(changes, free="air.m").warnings
    assert number_after("with air.m =", warning) == pytest.approx(far, rel=1e-4)
    advice = eval(re.search(r"free=(\{.*\})", warning)[1])
    chosen = design.off_design(changes, free=advice)
    assert (chosen["air.m"], chosen.warnings) == (pytest.approx(far), [])
    assert design.sweep({name: [x] for name, x in changes.items()}, "air.m", free=advice)["air.m"][0] == pytest.approx(
        far
    )
    assert chosen.off_design({"air.T": T - 1})["air.m"] > far
    save_solution(chosen, tmp_path / "far.toml")
    assert load_solution(tmp_path / "far.toml").values == chosen.values


def test_the_command_takes_a_range(command):
    words = "run", str(GEOTHERMAL), "--off-design", "power_net=2500", "--off-design", "air.T=20", "--json"
    _, out, err = command(*words, "--free", "air.m")
    flag, value = re.search(r"give (--free) (\S+)\.", err).groups()
    near, far = (number_after('"air.m":', text) for text in (out, command(*words, flag, value)[1]))
    assert near < 2600 < 5000 < far


def test_a_stored_range_opens():
    stored = load_solution(ROOT / "tests" / "data" / "solution_format_2.toml")
    assert stored["air.m"] > 4000 and stored["power_net"] == pytest.approx(2500)
    assert stored.off_design({"air.T": 22})["air.m"] > 4000


@pytest.mark.filterwarnings("ignore:.*Solved again")
def test_a_file_of_the_first_release_keeps_the_root_that_it_stored(tmp_path):
    """At 25 °C that release gave the far root."""
    stored = load_solution(shutil.copy(ROOT / "tests" / "data" / "far_root_format_1.toml", tmp_path))
    assert stored["air.m"] == pytest.approx(6289, rel=0.05)


def test_past_a_fold_the_most_attainable_value_is_given():
    design = solved("geothermal")
    best = minimize_scalar(lambda m: -design.off_design({"air.m": m, "air.T": 25})["power_net"], bounds=(2000, 6000))
    with pytest.raises(InfeasibleError, match="its maximum") as refusal:
        design.off_design({"power_net": 3000, "air.T": 25}, free="air.m")
    assert isinstance(refusal.value, ConvergenceError)
    assert number_after("most attainable power_net is", refusal.value) == pytest.approx(-best.fun, rel=1e-5)
    assert number_after("at air.m =", refusal.value) == pytest.approx(best.x, rel=1e-3)
    just_short = design.off_design({"power_net": -best.fun * (1 - 1e-7), "air.T": 25}, free="air.m")
    assert 0.99 * best.x < just_short["air.m"] < best.x


def test_a_range_without_a_root_says_where_one_is():
    with pytest.raises(InfeasibleError, match=r"in the range given. There is one at air.m = 1\d\d\d"):
        solved("geothermal").off_design({"power_net": 2500, "air.T": 20}, free={"air.m": (2000, "18000 t/h")})
    for bad in ((3, 2), (1, 2, 3), ("1 bar", None)):
        with pytest.raises(SpecificationError, match="air.m"):
            solved("geothermal").off_design({"power_net": 2500}, free={"air.m": bad})
    with pytest.raises(SpecificationError, match="only off_design and sweep take"):
        year(solved("krosno"), free={"oil_supply.T": (200, 320)})


def test_a_sweep_over_an_efficiency_gives_each_point_as_it_is_alone():
    design = solved("steam-6")
    wanted = np.linspace(0.9, 1.005, 21) * design["eta_el"]
    singles = [design.off_design({"eta_el": eta}, free="wood.m") for eta in wanted]
    for order in (slice(None), slice(None, None, -1), np.random.default_rng(0).permutation(21)):
        table = design.sweep({"eta_el": wanted[order]}, "wood.m", free="wood.m")
        assert table["wood.m"].to_numpy() == pytest.approx(np.array([one["wood.m"] for one in singles])[order])
    for one in singles[::5]:
        told = any("design's branch has no solution" in message for message in one.warnings)
        assert told == (one["wood.m"] < 0.6 * design["wood.m"])


@pytest.mark.parametrize(("eta", "T"), [(0.15082884578084138, 73.2436345920865), (0.1508, 73.2), (0.148, 80)])
def test_where_the_designs_branch_ends_the_other_one_answers(eta, T):
    design, low = solved("steam-1.8"), 0.3 * solved("steam-1.8")["wood.m"]
    part = design.off_design({"eta_el": eta, "water_supply.T": T}, free="wood.m")
    assert part["wood.m"] == pytest.approx(
        forward_root(design, "eta_el", eta, "wood.m", low, 1.2, **{"water_supply.T": T})
    )


def test_the_end_of_a_plants_range_is_named_with_its_cause():
    design = solved("steam-14.7")
    with pytest.raises(InfeasibleError, match="upper_bleed: it would flow backwards, at -") as refusal:
        design.off_design({"heat": 0.2 * design["heat"], "water_supply.T": 100}, free="wood.m")
    least = number_after("least attainable heat is", refusal.value)
    assert 0.2 < least / design["heat"] < 0.27
    assert 0 <= design.off_design({"heat": least * 1.001, "water_supply.T": 100}, free="wood.m")["upper_bleed.m"] < 0.01
    assert "No solution was found" not in str(refusal.value)


class Hump(Unit):
    """Its result falls, rises and falls again as x rises from zero."""

    inlet, outlet = Inlet(), Outlet()
    x, y = Parameter("input", low=0), Variable("result")

    def equations(self):
        yield from {"mass": self.outlet.m == self.inlet.m, "p": self.outlet.p == self.inlet.p}.items()
        yield "energy", self.outlet.h == self.inlet.h
        yield "hump", self.y == hump(self.x, exp)


def hump(x, exp=np.exp):
    return 10 - x + 3 * exp(-((x - 5) ** 2))


@pytest.mark.parametrize("y", [9.5, 7.5, 7, 6.9, 6, 3, 1])
def test_of_three_roots_the_designs_own_branch_comes_first(y):
    design = alone(Hump("unit", x=2), inlet={"fluid": "Water", "m": 1, "p": 1, "T": 20}).solve()
    x = np.linspace(0, 10, 100_001)
    every = x[1:][np.diff(hump(x) > y)]
    order = [y, 8, 1, 9.9, y]
    assert design.off_design({"unit.y": y}, free="unit.x")["unit.x"] == pytest.approx(every[0], abs=1e-3)
    assert design.sweep({"unit.y": order}, "unit.x", free="unit.x")["unit.x"][[0, 4]].tolist() == pytest.approx(
        [every[0]] * 2, abs=1e-3
    )
    assert design.off_design({"unit.y": y}, free={"unit.x": (every[-1] - 0.1, None)})["unit.x"] == pytest.approx(
        every[-1], abs=1e-3
    )


@pytest.mark.parametrize("seed", [116, 135])
def test_a_sweep_does_not_leap_over_two_folds(seed):
    assert [verdict for verdict in roots.trial(seed) if ":" in verdict] == []


@pytest.mark.parametrize("seed", [0, 1, 2, 3, 5, 7, 9, 16, 24])
def test_random_questions_have_one_answer_by_every_route(seed, monkeypatch):
    monkeypatch.setattr(roots, "ROWS", 12)
    verdicts = roots.trial(seed)
    assert "solved" in verdicts
    assert [verdict for verdict in verdicts if ":" in verdict] == []
