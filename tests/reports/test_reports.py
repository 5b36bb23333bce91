"""Reports as files, and in a headless Chromium."""

import logging
import os
import re
import shutil
from collections import Counter
from functools import partial

import numpy as np
import pandas as pd
import pytest
from pictured import hasty, solved
from zoo import alone

from stodola.flowsheet import Design, Flowsheet, LoadCurve, SpecificationError
from stodola.reports import Svg, dispatch_chart, duration_chart, write_report, write_tables
from stodola.reports.pages.large_sheets import sheet_figure
from stodola.reports.pages.page import Page
from stodola.reports.pages.stops import Stops
from stodola.reports.style import legend, new_chart, plain
from stodola.studies import StudyResult, exergy, year
from stodola.units import Condenser, HeatConsumer, Heater, Pump, TurbineStage, Valve

TITLE = "</title><script>window.ran=1</script> R&D"
NAMES = {
    "turbine": '<img src=x onerror="window.ran=1">',
    "condenser": r"$\frac$ <b>&amp;",
    "live": "</script><!-- '\"",
    "exhaust": "_排気 $x$",
}
LOADS = [1, 0.8, 0.5, 0.1]  # the last has no solution


@pytest.fixture(scope="module", autouse=True)
def quick_diagrams():
    with hasty():
        yield


@pytest.fixture(scope="module")
def design():
    plant = Flowsheet(TITLE)
    boiler, pump = plant.add(Heater("boiler")), plant.add(Pump("pump", eta_s=0.8))
    turbine = plant.add(TurbineStage(NAMES["turbine"], eta_s=0.8))
    condenser, town = plant.add(Condenser(NAMES["condenser"], ttd=4)), plant.add(HeatConsumer("town"))
    plant.connect(boiler.outlet, turbine.inlet, NAMES["live"], fluid="Water", m=8, p=Design(60), T=500)
    plant.connect(turbine.outlet, condenser.hot_in, NAMES["exhaust"])
    plant.connect(condenser.hot_out, pump.inlet, "condensate")
    plant.connect(pump.outlet, boiler.inlet, "feed")
    plant.connect(town.outlet, condenser.cold_in, "water_in", fluid="Water", p=6, T=55)
    plant.connect(condenser.cold_out, town.inlet, "water_out", T=85)
    plant.require("town.heat >= 4000")
    plant.load_curve = LoadCurve("heat", free=[f"{NAMES['live']}.m"])
    return plant.solve()


@pytest.fixture(scope="module")
def curve_report(design, tmp_path_factory):
    path = tmp_path_factory.mktemp("report") / "curve.html"
    write_report(design, path, curve=design.curve(LOADS))
    return path


@pytest.fixture(scope="module")
def weeks(design):
    hours = pd.date_range("2024-01-01", periods=40 * 24, freq="h")
    wave = np.sin(np.arange(len(hours)) * 2 * np.pi / 24)
    load = pd.Series(15_000 + 6000 * wave + np.linspace(4000, -4000, len(hours)), hours)
    return year(design, load=load, prices=pd.Series(200 - 80 * wave, hours), network="fixed", store=500)


@pytest.fixture(scope="module")
def browser():
    playwright = pytest.importorskip("playwright.sync_api", reason="the browser tests need playwright")
    program = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if program is None:
        pytest.skip("the browser tests need chromium on PATH")
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=program, args=["--disable-gpu", "--disable-quic"])


@pytest.fixture
def opened(browser):
    """Opens a file offline. The test fails on any message in the console, and on any request for another file."""
    context, noise = browser.new_context(offline=True), []

    def open_file(path):
        page = context.new_page()
        page.on("console", lambda message: noise.append(message.text))
        page.on("pageerror", lambda error: noise.append(error))
        page.on("request", lambda request: request.url == path.as_uri() or noise.append(request.url))
        page.goto(path.as_uri())
        return page

    yield open_file
    context.close()
    assert noise == []


def number(text):
    return float(text.replace(",", "").replace("−", "-"))


def headings(path):
    return re.findall("<h2>(.*?)</h2>", path.read_text(encoding="utf-8"))


def test_the_slider_shows_the_off_design_solutions(design, curve_report, opened):
    page = opened(curve_report)
    assert page.inner_text("#load-shown") == "100 %"
    page.focus("#load")
    for load in (0.8, 0.5):
        page.keyboard.press("ArrowLeft")
        part = design.off_design({"heat": load * design["heat"]}, free=[f"{NAMES['live']}.m"])
        assert page.inner_text("#load-shown") == f"{100 * load:g} %"
        assert page.inner_text("section:has(#sheet) .note") == f"At {100 * load:g} % load."
        shown = page.eval_on_selector_all("[data-quantity]", "all => all.map(e => [e.dataset.quantity, e.textContent])")
        assert {f"{NAMES['live']}.p", f"{NAMES['turbine']}.power"} <= dict(shown).keys()
        for name, text in shown:
            last_digit = 10.0 ** -len(text.partition(".")[2])
            assert number(text) == pytest.approx(part[name] * (100 if name[:4] == "eta_" else 1), abs=0.51 * last_digit)
        card = page.inner_text("[data-figure=power_net]:visible")
        assert number(card) == pytest.approx(part["power_net"], abs=0.51)
        row = page.locator("tr:visible", has=page.locator("td:first-child", has_text="feed")).inner_text().split("\t")
        assert number(row[5]) == pytest.approx(part["feed.p"], abs=0.0051)


def test_a_load_without_a_solution_shows_its_reason_and_no_numbers(design, curve_report, opened):
    page = opened(curve_report)
    page.focus("#load")
    page.keyboard.press("Home")
    assert page.inner_text("#load-shown") == "10 %, no solution"
    assert design.curve(LOADS).reason[3] in page.inner_text(".slider")
    assert set(page.locator("[data-quantity], [data-figure]:visible").all_text_contents()) == {"–"}
    page.keyboard.press("ArrowRight")
    assert "–" not in page.locator("[data-quantity]").all_text_contents()


def test_names_stay_text(curve_report, opened):
    page = opened(curve_report)
    assert page.title() == page.inner_text("h1") == TITLE
    assert page.locator("img, b, .faults").count() == 0
    assert page.locator("script").count() == 2
    assert page.evaluate("window.ran") is None
    assert set(NAMES.values()) <= set(page.locator("td").all_text_contents())
    in_charts = "\n".join(page.locator(".chart text").all_text_contents())
    assert [name for name in NAMES.values() if name not in in_charts] == []


def test_ids_are_unique_and_each_chart_refers_only_to_its_own(curve_report):
    html = curve_report.read_text(encoding="utf-8")
    assert max(Counter(re.findall(r' id="([^"]+)"', html)).values()) == 1
    charts = re.findall(r'<svg[^>]* class="chart".*?</svg>', html, re.DOTALL)
    assert len(charts) == 6
    for chart in charts:
        assert set() < set(re.findall(r'(?:href="|url\()#([^")]+)', chart)) <= set(re.findall(r' id="([^"]+)"', chart))


def test_admont_has_every_picture_and_its_warning(tmp_path, opened):
    design = solved("admont")
    write_report(design, tmp_path / "admont.html")
    page = opened(tmp_path / "admont.html")
    assert page.locator(".faults").count() == 0
    # The diagram, energy, two of the cycle, six exchangers and exergy.
    assert page.locator("figure > svg:visible").count() == 11
    assert page.locator(".warnings li").all_text_contents() == design.warnings
    assert number(page.inner_text("[data-figure=eta_el]")) == round(100 * design["eta_el"], 1)


def test_pictures_that_do_not_apply_are_left_out(tmp_path, caplog):
    design = alone(Valve("valve"), inlet={"fluid": "Water", "m": 1, "p": 5, "T": 20}, outlet={"p": 2}).solve()
    write_report(design.off_design({"inlet.m": 2}), tmp_path / "valve.html")
    assert headings(tmp_path / "valve.html") == ["Heat balance", "Exergy", "Streams", "Units"]
    assert "Off-design, inlet.m = 2 kg/s" in (tmp_path / "valve.html").read_text(encoding="utf-8")
    assert not caplog.records


def test_a_wide_sheet_stays_legible_on_screen_and_on_paper(tmp_path, opened):
    sheet = '<svg xmlns="http://www.w3.org/2000/svg" width="3000" height="1400" viewBox="0 0 3000 1400"></svg>'
    report = Page("Wide", "")
    report.add("Heat balance", sheet_figure(Svg(sheet)))
    (tmp_path / "wide.html").write_text(report.html(), encoding="utf-8")
    page = opened(tmp_path / "wide.html")
    assert page.locator("#sheet").bounding_box()["width"] > 0.8 * 3000
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    assert page.locator(".part:visible").count() == 0
    page.check("#fit")
    assert page.locator("#sheet").bounding_box()["width"] < page.viewport_size["width"]
    page.emulate_media(media="print")
    covered = np.zeros((1400, 3000), bool)
    for part in page.locator(".part:visible > svg").all():
        x, y, width, height = map(int, part.get_attribute("viewBox").split())
        covered[y : y + height, x : x + width] = True
        assert width < 1700
    assert covered.all()


def test_the_slider_of_a_sweep_from_an_off_design_point(design):
    start = design.off_design({"heat": 0.8 * design["heat"]}, free=f"{NAMES['live']}.m")
    table = start.sweep({"water_in.T": [60, 50, 54, 60, 50, 54], "water_out.T": [85] * 3 + [90] * 3})
    stops = Stops(start, table)
    control, data = stops.slider('<tspan data-quantity="power_net">')
    assert ">54 °C, 85 °C</output>" in control
    expected = table.sort_values(["water_in.T", "water_out.T"]).power_net
    assert [number(point["texts"][0]) for point in data["points"]] == pytest.approx(list(expected), abs=0.51)
    assert [(held, len(rows)) for held, rows in stops.curves()] == [("", 6)]


def test_the_report_of_exergy_has_its_chart(design, tmp_path):
    write_report(exergy(design), tmp_path / "exergy.html")
    assert "kW of exergy supplied</text>" in (tmp_path / "exergy.html").read_text(encoding="utf-8")


def test_the_charts_of_a_year_keep_its_energy(weeks):
    assert min(weeks[f"{name}_MWh"] for name in ("heat", "boiler_heat", "store_discharge")) > 0
    for figure, hours_in_a_step in ((duration_chart(weeks), 1), (dispatch_chart(weeks), 24)):
        areas = {}
        for patch in figure.axes[0].patches:
            values, edges, baseline = patch.get_data()
            areas[patch.get_label()] = (
                (values - (0 if baseline is None else baseline)) @ np.diff(edges) * hours_in_a_step / 1000
            )
        assert areas["Plant"] == pytest.approx(weeks["heat_MWh"])
        assert areas["Boilers"] == pytest.approx(weeks["boiler_heat_MWh"])
        assert sum(areas.values()) - areas.get("Demand", 0) == pytest.approx(weeks["demand_MWh"])
    with pytest.raises(SpecificationError, match="Give dates from '2024-01-01' to '2024-02-09'"):
        dispatch_chart(weeks, start="2025-01-01")


def test_the_report_of_a_year(weeks, tmp_path, opened):
    write_report(weeks, tmp_path / "year.html")
    page = opened(tmp_path / "year.html")
    assert (page.locator(".faults").count(), page.locator("figure > svg:visible").count()) == (0, 4)
    assert number(page.inner_text("[data-figure=demand_MWh]")) == pytest.approx(weeks["demand_MWh"], abs=0.51)
    assert set(weeks.notes) <= set(page.locator(".notes li").all_text_contents())


def test_a_study_keeps_its_other_parts_when_a_picture_fails(tmp_path, caplog):
    def sound():
        figure, axes = new_chart()
        axes.plot([1, 2], label=plain("_first\a $a$"))
        legend(figure)
        return figure

    table = pd.DataFrame({"cost_EUR": [1234.5, np.nan], "<u>": ["<i>", None], "built": [True, False]}, ["a", "b"])
    charts = {"sound": sound, "broken": lambda: 1 / 0}
    with caplog.at_level(logging.WARNING, "stodola"):
        write_report(StudyResult("Study", {"irr": 0.081}, {"costs": table}, ["<s>"], charts), tmp_path / "study.html")
    html = (tmp_path / "study.html").read_text(encoding="utf-8")
    assert headings(tmp_path / "study.html") == ["Key figures", "Warnings", "Sound", "Broken", "Costs"]
    assert caplog.messages == ["The report lacks 'broken'. ZeroDivisionError: division by zero"]
    assert html.count("ZeroDivisionError") == 2
    for part in (
        "_first\ufffd $a$</text>",
        ">8.1</span> <small>%",
        "Cost<small>EUR",
        ">1,234<",
        ">–<",
        ">yes<",
        "&lt;u&gt;",
    ):
        assert part in html
    assert not re.search("<[uis]>", html)


def test_a_slip_is_named_and_replaces_nothing(design, tmp_path):
    old = tmp_path / "old.html"
    old.write_text("kept")
    other = design.curve([1]).assign(power_net=1.0)
    slips = {
        "not a DataFrame": lambda: write_report(other, old),
        "not that of this solution": lambda: write_report(design, old, curve=other),
        "For any other table": lambda: write_report(design, old, curve=design.streams),
        "goes with a design": lambda: write_report(StudyResult("Study", {}, {}), old, curve=other),
    }
    for message, slip in slips.items():
        with pytest.raises(SpecificationError, match=message):
            slip()
    assert old.read_text() == "kept"


WRITERS = {
    ".svg": Svg("<svg/>").save,
    ".html": partial(write_report, StudyResult("Study", {}, {})),
    ".csv": partial(write_tables, StudyResult("Study", {}, {})),
}


@pytest.mark.parametrize("ending", WRITERS)
def test_every_kind_of_file_is_written_alike(ending, tmp_path, monkeypatch):
    write, (old, link, folder) = WRITERS[ending], (tmp_path / f"{name}{ending}" for name in ("old", "link", "folder"))
    for path in (old, tmp_path / "plant.toml"):
        path.write_text("kept")
    folder.mkdir()
    link.symlink_to(old)
    for path, message in [
        (tmp_path / "plant.toml", f"ends in .*{ending}"),
        (None, "Give a file name"),
        (tmp_path / "absent" / old.name, "there is no folder"),
        (folder, "it is a folder"),
    ]:
        with pytest.raises(SpecificationError, match=message):
            write(path)

    def full(*_):
        raise OSError(28, "No space left on device")

    with monkeypatch.context() as patch, pytest.raises(SpecificationError, match="No space left"):
        patch.setattr(os, "replace", full)
        write(old)
    assert [path.read_text() for path in tmp_path.iterdir() if path != folder] == ["kept"] * 3
    write(link)
    assert link.is_symlink()
    assert old.read_bytes() != b"kept"
