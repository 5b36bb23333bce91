"""Saved solutions: they repeat every digit, open in later releases, and never change in silence."""

import json
import subprocess
import sys
import tomllib

import pytest
from conftest import ROOT
from zoo import rankine

from stodola.cases import case
from stodola.flowsheet import (
    ConvergenceError,
    Flowsheet,
    InfeasibleError,
    SpecificationError,
    StodolaError,
    load_plant,
    load_solution,
    save_plant,
    save_solution,
)
from stodola.units import Check, Inlet, Outlet, Parameter, Unit, Variable

FIXTURE = ROOT / "tests" / "data" / "solution_format_1.toml"

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@pytest.fixture(scope="module")
def design():
    return case("admont", "buildable").solve()


def again(solution, folder, **own):
    save_solution(solution, folder / "solution.toml", overwrite=True)
    return load_solution(folder / "solution.toml", **own)


def test_a_design_gives_the_same_off_design_results_in_a_new_process(design, tmp_path):
    save_solution(design, tmp_path / "design.toml")
    script = (
        "import json; from stodola.flowsheet import load_solution; "
        "print(json.dumps(load_solution('design.toml').off_design({'heat': '1.5 MW'}, free='oil_supply.m').values))"
    )
    result = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True, check=True)
    assert json.loads(result.stdout) == design.off_design({"heat": 1500}, free="oil_supply.m").values
    assert result.stderr == ""


def test_an_off_design_point_keeps_its_changes_and_its_design(design, tmp_path):
    part = design.off_design({"heat": 1500}, free="oil_supply.m").off_design({"network.outlet.T": 45})
    loaded = again(part, tmp_path)
    assert (loaded.values, loaded.warnings, repr(loaded)) == (part.values, part.warnings, repr(part))
    assert loaded.off_design({"heat": 1400}).values == part.off_design({"heat": 1400}).values
    assert repr(again(design.off_design(), tmp_path)).startswith("<off-design")


def test_exact_is_kept_for_each_point(tmp_path):
    exact, tables = rankine().solve(exact=True), rankine().solve()
    assert exact.values != tables.values
    for solution in (exact, exact.off_design({"live.m": 8}, exact=False), tables.off_design({"live.m": 8}, exact=True)):
        assert again(solution, tmp_path).values == solution.values


def test_an_optimum_is_saved_like_any_design(tmp_path):
    best = rankine().optimize(maximize="eta_el", vary={"live.p": (20, 150), "boiler.dp": (0, 5)})
    assert again(best, tmp_path).off_design({"live.m": 8}).values == pytest.approx(
        best.off_design({"live.m": 8}).values, rel=1e-9, abs=1e-8
    )


def test_format_1_opens_and_repeats_its_values():
    with pytest.warns(UserWarning, match="condenser.UA off-design was 845.05685 and is 845.679"):
        opened = load_solution(FIXTURE)
    assert (opened["heat"], opened["supply.T"]) == (10_000, 80)
    saved, plant = tomllib.loads(FIXTURE.read_text(encoding="utf-8")), opened.plant
    plant["condenser"].set(sections=1)  # the default of the release that saved it
    solution = plant.solve().off_design(saved["off_design"]["changes"], free=saved["off_design"]["free"])
    assert {**solution.values, **solution.summary} | saved["off_design"]["values"] == pytest.approx(
        {**solution.values, **solution.summary}, rel=1e-6, abs=1e-4
    )
    assert solution["turbine.swallowing"] == pytest.approx(saved["design"]["values"]["turbine.swallowing"])
    assert not [name for name in saved["design"]["values"] if "._" in name]


def test_encodings_and_comments_are_no_edit(tmp_path):
    text = FIXTURE.read_text(encoding="utf-8").replace("[design]", "# A note\n[design]")
    (tmp_path / "s.toml").write_bytes(text.replace("\n", "\r\n").encode("utf-16"))
    with pytest.warns(UserWarning, match="condenser.UA off-design was"):
        assert load_solution(tmp_path / "s.toml").values == load_solution(FIXTURE).values


@pytest.mark.parametrize(
    "edit",
    [
        lambda text: text.replace('T = "500 °C"', 'T = "510 °C"'),
        lambda text: text.replace('"live.T" = 500', '"live.T" = 510'),
        lambda text: text[: text.index("[off_design]")],
        lambda text: text.replace("checksum =", "# "),
    ],
)
def test_an_edited_solution_is_refused_but_its_plant_opens(edit, tmp_path):
    (tmp_path / "s.toml").write_text(edit(FIXTURE.read_text(encoding="utf-8")), encoding="utf-8")
    with pytest.raises(SpecificationError, match="edited or damaged.*load_plant"):
        load_solution(tmp_path / "s.toml")
    assert load_plant(tmp_path / "s.toml").given("live.m") == pytest.approx(8)


def release(factor=1.0, limit=100.0, private="_helper"):
    """One unit, as different releases might have it."""

    class Loss(Unit):
        inlet, outlet = Inlet(), Outlet()
        k = Parameter("coefficient")

        def variables(self):
            return {**super().variables(), private: Variable("helper")}

        def equations(self):
            a, b, helper = self.inlet, self.outlet, self._value(private)
            yield "mass", b.m == a.m
            yield "energy", b.h == a.h
            yield "helper", helper + helper**3 == a.m
            yield "pressure", b.p == a.p - factor * self.k * helper

        def checks(self):
            yield Check(self.inlet.m <= limit, "it is too small.")

    return Loss


def test_a_later_release_says_what_it_computes_differently(tmp_path):
    plant = rankine()
    loss = plant.add(release()("loss", k=2))
    plant.insert("feed", loss.inlet, loss.outlet, "pumped")
    path = tmp_path / "s.toml"
    save_solution(plant.solve(), path)
    assert load_solution(path, units=[release(1 + 1e-9, private="_renamed")])["pumped.p"] == pytest.approx(104)
    with pytest.warns(UserWarning, match=r"differ by more than 1e-06; most of all, .* at design was \d"):
        assert load_solution(path, units=[release(1.5)])["pumped.p"] == pytest.approx(106)
    with pytest.raises(InfeasibleError, match="does not solve now.*too small"):
        load_solution(path, units=[release(limit=5)])


def test_the_saved_values_lead_back_where_a_cold_start_fails(design, tmp_path, monkeypatch):
    from stodola.solver.system import System

    save_solution(design, tmp_path / "s.toml")

    def lost(*arguments, **options):
        raise ConvergenceError("No solution was found.")

    monkeypatch.setattr(Flowsheet, "solve", lost)
    monkeypatch.setattr(System, "solve", lost)
    assert load_solution(tmp_path / "s.toml").values == pytest.approx(design.values, rel=1e-9, abs=1e-8)


def test_the_saved_root_is_kept_where_a_cold_start_finds_another(tmp_path):
    def unit(lowest, highest):
        class Square(Unit):
            x = Variable("a root")

            def equations(self):
                yield "roots", self.x * self.x - 4 * self.x == 12

            def guesses(self):
                yield self.x == (lowest + highest) / 2

        return Square

    early, late = Flowsheet(), Flowsheet()
    early.add(unit(-5, -3)("square"))
    late.add(unit(7, 9)("square"))
    assert (early.solve()["square.x"], late.solve()["square.x"]) == pytest.approx((-2, 6))
    assert again(early.solve(), tmp_path, units=[type(late["square"])])["square.x"] == pytest.approx(-2)


def test_plants_and_solutions_are_not_mistaken_for_each_other(design, tmp_path):
    for slip, words in [
        (lambda: save_solution(rankine(), tmp_path / "s.toml"), "use save_plant"),
        (lambda: save_plant(design, tmp_path / "s.toml"), "use save_solution"),
        (lambda: load_solution(ROOT / "examples" / "backpressure_plant.toml"), "holds no results"),
        (lambda: save_solution(design, tmp_path), "is a folder"),
        (lambda: save_solution(design, tmp_path / "no" / "s.toml"), "Cannot write"),
    ]:
        with pytest.raises(StodolaError, match=words):
            slip()
