"""Pictures, reports and studies of points with idle branches and controls."""

import json
import re

import numpy as np
import pytest
from conftest import ROOT
from idle_plants import bypassed_turbine, two_boilers
from openpyxl import load_workbook
from pictured import hasty
from sheets import Sheet
from unit_examples import example_plant

from stodola.flowsheet import SpecificationError, load_plant
from stodola.flowsheet.accounts.views import SolutionView
from stodola.reports import diagram, qt_chart, ts_chart, write_report, write_tables
from stodola.reports.charts.energy import energy_flows
from stodola.reports.heat_balance.media import NO_FLOW
from stodola.reports.heat_balance.placement import Place
from stodola.reports.heat_balance.routing import _Grid, _Tracks
from stodola.studies import exergy, reconcile
from stodola.units import Valve
from stodola.units.parts.shapes import ONCE, THROUGH, circle, poses


@pytest.fixture(scope="module", autouse=True)
def quick_diagrams():
    with hasty():
        yield


@pytest.fixture(scope="module")
def design():
    return load_plant(ROOT / "examples" / "extraction_plant.toml").solve()


@pytest.fixture(scope="module")
def summer(design):
    return design.off_design(mode="summer")


@pytest.mark.parametrize(
    ("build", "mode", "grey", "black"),
    [(bypassed_turbine, "trip", "generator", "bypass"), (two_boilers, "wood alone", "gas boiler", "header")],
)
def test_idle_branches_are_grey_and_carry_no_energy(build, mode, grey, black):
    point = build().solve().off_design(mode=mode)
    sheet = Sheet(diagram(point))
    assert list(sheet.faults(point.plant)) == []
    assert [text for text in sheet.texts() if re.search("–|nan", text)] == []
    assert {name: sheet.colour(name) == NO_FLOW.colour for name in point.streams.index} == dict(point.streams.m == 0)
    assert sheet.units[grey].get("stroke") == NO_FLOW.colour != sheet.units[black].get("stroke")
    assert (exergy(point)["product_kW"] > 0) == (point.summary.get("heat", 0) > 0)
    assert f"{point.plant.name}, {mode}" in sheet.texts()
    assert min(kW for *_, kW in energy_flows(SolutionView(point)).edges(data="kW")) > 0.1
    assert all(np.isfinite(line.get_xydata()).all() for line in ts_chart(point, fluid="Water").axes[0].lines)


def test_the_report_and_the_workbook_show_the_mode_and_the_controls(summer, tmp_path):
    write_report(summer, tmp_path / "summer.html")
    page = (tmp_path / "summer.html").read_text(encoding="utf-8")
    assert "The report lacks" not in page and not re.search(r">\s*nan\b", page, re.IGNORECASE)
    assert "mode summer" in page and "feed.p.at_least" in page and "2.7 bar" in page
    assert "Q-T chart of condenser" in page and "Q-T chart of heater" not in page
    assert qt_chart(summer, "heater").axes[0].texts[0].get_text() == "Idle"
    write_tables(summer, tmp_path / "summer.xlsx")
    book = load_workbook(tmp_path / "summer.xlsx")
    assert ("mode", "summer") in book["summary"].values
    assert {row[0]: row[1] for row in list(book["controls"].values)[1:]} == summer.controls.state.to_dict()


def test_the_slider_greys_a_branch_and_fills_it_in_again(summer, tmp_path):
    write_report(summer, tmp_path / "heat.html", curve=summer.sweep({"town.heat": [0, 10_000]}, "power_net"))
    page = (tmp_path / "heat.html").read_text(encoding="utf-8")
    data = json.loads(re.search('id="loads">(.*?)</script>', page)[1])
    idle, heating = data["points"]
    assert "The report lacks" not in page and "heater" in idle["units"] and "heater" not in heating["units"]
    assert "drain" in idle["lines"] and float(heating["texts"][data["quantities"].index("drain.T")]) > 85


def test_exergy_sensitivity_and_reconciliation_with_no_heat_demand(design, summer):
    balance, nearly = exergy(summer), exergy(summer.off_design({"town.heat": 0.01}))
    assert balance.warnings == [] and abs(balance["imbalance_kW"]) < 1e-3
    assert balance["efficiency"] == pytest.approx(nearly["efficiency"], rel=1e-5)
    assert balance.tables["units"].loc["heater", "destruction_kW"] == 0
    slope = (summer.off_design({"live.m": 30.01})["power_net"] - summer["power_net"]) / 0.01
    assert summer.sensitivity("power_net", "live.m").iloc[0, 0] == pytest.approx(slope, rel=1e-3)
    assert summer.sensitivity("drain.T", "live.m").isna().all(axis=None)
    true = summer.off_design({"live.m": 25})
    readings = {name: (true[name], 0.01 * true[name]) for name in ("live.m", "tail.m", "power_net", "live.p")}
    found = reconcile(summer, readings).tables["sensors"]
    assert found["reconciled"].to_dict() == pytest.approx({name: true[name] for name in readings}, rel=1e-4)


def test_a_reading_on_an_idle_branch_is_named():
    tripped = bypassed_turbine().solve().off_design(mode="trip")
    result = reconcile(tripped, {"live.m": (20, 0.2), "condensate.m": (24.5, 0.2), "exhaust.T": (40, 1)})
    assert any("Nothing flows at exhaust.T" in warning for warning in result.warnings)


def test_a_plant_in_which_nothing_flows(tmp_path):
    point = example_plant(Valve).solve().off_design({"inlet.m": 0})
    write_report(point, tmp_path / "still.html")
    assert "The report lacks" not in (tmp_path / "still.html").read_text(encoding="utf-8")
    with pytest.raises(SpecificationError, match="Nothing flows"):
        ts_chart(point)


def test_a_port_outside_the_grid_has_no_route():
    pose = poses([circle(0, 0, 10)], THROUGH, ONCE)[0]
    grid = _Grid(*(_Tracks({"unit": Place(0, 0, pose)}, axis, 5) for axis in range(2)))
    assert list(grid.stand(pose, 0, 5)) == ["outlet"]
    assert grid.shortest(-1, 0) is None and grid.shortest(0, 10**6) is None and len(grid.shortest(0, 1)) == 2
