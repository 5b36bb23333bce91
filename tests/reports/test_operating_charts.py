"""Families of curves, correction curves and the envelope, as charts, pages, workbooks and commands."""

import json

import numpy as np
import openpyxl
import pytest

from stodola.flowsheet import SpecificationError, load_plant
from stodola.reports import curve_chart, envelope_chart
from stodola.studies import correction_curves

REGION = ("--vary", "live.m=12:30", "--vary", "town.heat=0:")


@pytest.fixture(scope="module")
def file(request):
    return str(request.config.rootpath / "examples/extraction_plant.toml")


@pytest.fixture(scope="module")
def design(file):
    return load_plant(file).solve()


def grid(design, axes):
    columns = {name: axis.ravel() for name, axis in zip(axes, np.meshgrid(*axes.values()), strict=True)}
    return design.sweep(columns, ["power_net"])


def lines(axes):
    return {line.get_label(): line.get_xydata() for line in axes.lines}


def test_a_grid_is_a_family_with_its_takeovers(design):
    table = grid(design, {"live.m": np.linspace(16, 30, 57), "town.heat": [0, 15_000], "cooling.T": [15, 25]})
    cold, warm = curve_chart(table).axes
    assert "cooling.T = 25" in warm.get_title("left")
    drawn = lines(cold)
    assert drawn["town.heat = 15,000 kW"][20] == pytest.approx([21, 21014.3], rel=1e-3)
    assert (np.diff(drawn["town.heat = 0 kW"], axis=0) > 0).all()
    flow, power = drawn["live.p: throttle.dp takes over"][0]  # on the last line
    there = design.off_design({"live.m": flow, "town.heat": 15_000})
    assert (there["live.p"], there["throttle.dp"], there["power_net"]) == pytest.approx((50, 0, power), 1e-3, 0.1)
    turned = lines(curve_chart(table[table["cooling.T"] == 15], x="town.heat").axes[0])
    assert turned["live.m = 30 kg/s"][:, 0] == pytest.approx([0, 15_000])


def test_contours_lie_where_the_plant_gives_their_value(design):
    rng = np.random.default_rng(0)
    table = design.sweep({"live.m": rng.uniform(22, 30, 200), "cooling.T": rng.uniform(5, 30, 200)}, "power_net")
    contours = curve_chart(table).axes[0].collections[1]
    path = contours.get_paths()[4].vertices
    flow, T = path[len(path) // 3]
    assert design.off_design({"live.m": flow, "cooling.T": T})["power_net"] == pytest.approx(contours.levels[4], 2e-3)


def test_inputs_that_move_together_stay_one_line(design):
    table = design.sweep({"live.m": [24, 26, 28, 30], "cooling.T": [20, 18, 18, 10]}, "power_net")
    assert len(curve_chart(table).axes[0].lines[0].get_xdata()) == 4
    with pytest.raises(SpecificationError, match="two or three inputs"):
        curve_chart(table, contours=True)


def test_corrections_bring_a_test_back_to_the_reference(design):
    curves = correction_curves(design, {"cooling.T": (5, 30), "live.T": [500, 510, "803.15 K"]})
    assert curves.factors({"cooling.T": 15, "live.T": 520}) == pytest.approx(dict.fromkeys(curves.summary, 1))
    conditions = {"cooling.T": 21, "live.T": 508}
    measured = design.off_design(conditions)["power_net"]
    assert measured < 0.98 * design["power_net"]
    assert measured / curves.factors(conditions)["power_net"] == pytest.approx(design["power_net"], rel=5e-4)
    with pytest.raises(SpecificationError, match="runs from 5 to 30"):
        curves.factors({"cooling.T": 35})
    held = correction_curves(design, {"cooling.T": [25]}, ["fuel"], hold="power_net", free="live.m")
    exact = design.off_design({"cooling.T": 25, "power_net": design["power_net"]}, free="live.m")
    assert held.factors({"cooling.T": 25})["fuel"] == pytest.approx(exact["fuel"] / design["fuel"])


def test_the_envelopes_lines_are_those_of_equal_fuel(design):
    edge = design.envelope("heat", "power_net", vary={"live.m": (12, 30), "town.heat": (0, None)})
    axes = envelope_chart(design, edge).axes[0]
    assert {"live.m ≤ 30", "live.m ≥ 12", "town.heat ≥ 0", "cooling steam"} < set(lines(axes))
    contours = axes.collections[0]
    path = contours.get_paths()[6].vertices
    heat, power = path[np.abs(path[:, 0] - 12_000).argmin()]
    there = design.off_design({"town.heat": heat, "power_net": power}, free="live.m")
    assert there["fuel"] == pytest.approx(contours.levels[6], rel=2e-3)


@pytest.mark.parametrize(
    ("arguments", "sheet", "words"),
    [
        (("envelope", *REGION), "table", "cooling steam"),
        (("dispatch", "--vary", "live.m=22:30", "--pieces", "1"), "limits", "Worst fuel error"),
        (("corrections", "--over", "cooling.T=5:30:3", "--output", "heat"), "cooling.T", "Heat delivered factor"),
        (("operate", "--minimize", "fuel", *REGION[:2], "--over", "town.heat=0,30000"), "optima", "cooling steam"),
    ],
)
def test_each_command_writes_its_page_and_workbook(command, file, tmp_path, arguments, sheet, words):
    page, book = tmp_path / "page.html", tmp_path / "book.xlsx"
    status, shown, errors = command(arguments[0], file, *arguments[1:], "--report", str(page), "--tables", str(book))
    assert (status, errors) == (0, "") and words in shown
    assert words in (html := page.read_text()) and "<svg" in html and "The report lacks" not in html
    assert sheet in openpyxl.load_workbook(book).sheetnames


def test_the_best_way_to_run_is_saved_and_read_back(command, file, tmp_path):
    saved = str(tmp_path / "best.toml")
    best = json.loads(command("operate", file, "--maximize", "heat", *REGION, "--json", "--save", saved)[1])
    assert best["binding"] == {"live.m": 30, "cooling steam": 0}
    assert json.loads(command("run", saved, "--json")[1])["summary"]["heat"] == pytest.approx(55714.2, rel=1e-3)
