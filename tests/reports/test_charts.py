"""Each chart shows the solution's own numbers, and its labels stay clear of each other."""

import sys
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from CoolProp.CoolProp import PropsSI
from hypothesis import given
from hypothesis import strategies as st
from pictured import solved
from zoo import alone

from stodola.cases import case
from stodola.flowsheet import SpecificationError
from stodola.flowsheet.accounts.views import SolutionView
from stodola.reports import curve_chart, exergy_chart, ph_chart, qt_chart, sankey_chart, sizing_map, ts_chart
from stodola.reports.charts.energy import energy_flows
from stodola.reports.notation import heading, rounded
from stodola.studies import exergy
from stodola.units import Inlet, Outlet, Unit

MIXED = "steam-14.7", "engine-25+reheat+dryer"


def lines(figure, label):
    return [line.get_xydata() for axes in figure.axes for line in axes.lines if line.get_label().startswith(label)]


def texts(figure):
    return [text.get_text() for text in figure.axes[0].texts if text.get_text()]


def assert_labels_apart(figure):
    from matplotlib.text import Text

    figure.draw_without_rendering()
    boxes = [(t.get_text(), Text.get_window_extent(t)) for t in figure.axes[0].texts if t.get_text().strip()]
    assert boxes
    assert [(a, b) for (a, one), (b, other) in combinations(boxes, 2) if one.overlaps(other)] == []
    assert all(figure.bbox.contains(*corner) for _, box in boxes for corner in box.corners())


def test_the_ts_chart_follows_coolprop_and_encloses_the_net_work():
    design = solved("rankine")
    figure = ts_chart(design)
    s, T = lines(figure, "Heating")[0].T
    assert T + 273.15 == pytest.approx(PropsSI("T", "P", 100e5, "S", 1e3 * s, "Water"), abs=0.01)
    assert all(np.abs(s - PropsSI("S", "P", 100e5, "Q", x, "Water") / 1e3).min() < 1e-5 for x in (0, 1))
    taken, given_up = (
        np.trapezoid(path[:, 1] + 273.15, path[:, 0])
        for path in (lines(figure, kind)[0] for kind in ("Heating", "Cooling"))
    )
    assert design["live.m"] * (taken - given_up) == pytest.approx(design.summary["power_net"], rel=1e-3)
    assert max(line[:, 1].max() for line in lines(figure, "Saturation")) == pytest.approx(373.946, abs=0.05)
    assert {"live", "exhaust"} <= set(texts(figure))


@pytest.mark.parametrize(
    ("name", "fluid", "title"),
    [
        ("admont", None, "Diphenyl-DiphenylEther"),
        ("sco2-recompression", None, "CarbonDioxide"),
        ("cgam", None, "Air and Flue gas"),
        ("cgam", "water", "Water"),
        ("heat pump", "lake_in", "Water"),
    ],
)
def test_every_path_runs_from_one_state_to_another(name, fluid, title):
    design = solved(name)
    figure = ph_chart(design, fluid=fluid)
    assert figure.axes[0].get_title("left") == title
    states = design.streams[["h", "p"]].to_numpy()
    paths = [path for kind in ("Heating", "Cooling", "Expansion", "Compression") for path in lines(figure, kind)]
    assert paths
    assert all(np.isclose(states, path[end], atol=1e-4).all(axis=1).any() for path in paths for end in (0, -1))


def test_many_states_are_numbered_and_all_named_in_a_key():
    design = solved(*MIXED)
    figure = ts_chart(design)
    assert_labels_apart(figure)
    named = set(" ".join(texts(figure)).replace(",", " ").split())
    assert {"live", "hot_reheat", "exhaust", "downcomer"} <= named
    assert "water_supply" not in named


@pytest.mark.parametrize(
    ("name", "exchanger", "note"),
    [
        ("admont", "evaporator", "Temperatures cross by 19.8 K"),
        ("admont", "boiler", "Pinch 100.0 K"),
        ("flue-gas condenser", "condenser", "Pinch 5.0 K"),
        ("heat pump", "condenser", "Pinch 3.0 K"),
    ],
)
def test_the_qt_chart_has_the_solutions_duty_ends_and_pinch(name, exchanger, note):
    design = solved(name)
    figure = qt_chart(design, exchanger)
    (Q, hot), (_, cold) = lines(figure, "Hot")[0].T, lines(figure, "Cold")[0].T
    drawn = Q[-1], (hot - cold)[0], (hot - cold)[-1], (hot - cold).min()
    expected = [design[f"{exchanger}.{quantity}"] for quantity in ("heat", "dt_cold_end", "dt_hot_end", "pinch")]
    assert drawn == pytest.approx(expected, abs=1e-3)
    assert note in texts(figure)
    assert_labels_apart(figure)


def test_a_users_own_exchanger_has_a_qt_chart():
    class Plate(Unit):
        hot_in, hot_out, cold_in, cold_out = Inlet(), Outlet(), Inlet(), Outlet()

        def equations(self):
            for side, a, b, gain in (
                ("hot", self.hot_in, self.hot_out, -80),
                ("cold", self.cold_in, self.cold_out, 80),
            ):
                yield f"{side} mass", b.m == a.m
                yield f"{side} pressure", b.p == a.p
                yield f"{side} energy", a.m * (b.h - a.h) == gain

    water = {"fluid": "Water", "m": 1, "p": 3}
    design = alone(Plate("plate"), hot_in={**water, "T": 90}, cold_in={**water, "T": 20}).solve()
    assert lines(qt_chart(design, "plate"), "Cold")[0][-1] == pytest.approx([80, design["cold_out.T"]])


@pytest.mark.parametrize("plant", [("admont",), MIXED, ("cgam",), ("sco2-recompression",), ("rankine",)], ids=str)
def test_the_energy_flows_balance_and_are_those_of_the_summary(plant):
    design = solved(*plant)
    flows, summary, values = energy_flows(SolutionView(design)), design.summary, design.values
    entering = {node.label: flows.out_degree(node, "kW") for node in flows if not flows.in_degree(node)}
    leaving = {node.label: flows.in_degree(node, "kW") for node in flows if not flows.out_degree(node)}
    for node in flows:
        if flows.in_degree(node) and flows.out_degree(node):
            assert flows.in_degree(node, "kW") == pytest.approx(flows.out_degree(node, "kW"), rel=1e-7)

    def total(amounts, *starts):
        return sum(kW for label, kW in amounts.items() if label.startswith(starts))

    assert total(entering, "Fuel", "boiler", "heater") == pytest.approx(summary["fuel"])
    assert total(leaving, "Net power", "Power") == pytest.approx(summary["power_net"])
    assert total(leaving, "Heat") == pytest.approx(summary.get("heat", 0))
    assert total(leaving, "Flue gas") == pytest.approx(summary.get("loss_stack", 0))
    for label, kW in leaving.items():  # a loss is found as a remainder, so it must be one that its unit states
        kind, _, unit = label.partition(": ")
        if kind in ("Loss", "Rejected"):
            stated = values.get(f"{unit}.loss" if kind == "Loss" else f"{unit}.heat")
            assert kW == pytest.approx(stated or values[f"{unit}.shaft_power"] - values[f"{unit}.power"], rel=1e-5)


def test_condensing_flue_gas_gives_its_latent_heat():
    design = solved("flue-gas condenser")
    flows = energy_flows(SolutionView(design))
    latent = next(flows.out_degree(node, "kW") for node in flows if node.label.startswith("Latent heat"))
    vapour, liquid = PropsSI("H", "T", 298.15, "P", 1, "Water"), PropsSI("H", "T", 318.15, "Q", 0, "Water")
    assert latent == pytest.approx(design["condensate.m"] * (vapour - liquid) / 1e3, rel=1e-3)


def test_the_sankey_charts_labels_are_apart():
    figure = sankey_chart(solved(*MIXED))
    assert_labels_apart(figure)
    assert any(f"Net power\n{solved(*MIXED).summary['power_net']:,.0f} kW" in text for text in texts(figure))


def test_the_exergy_bars_add_up_to_what_is_supplied():
    design = solved(*MIXED)
    shares = [bar.get_width() for bar in exergy_chart(design).axes[0].patches]
    assert sum(shares) == pytest.approx(100, abs=0.01)
    assert pytest.approx(100 * design["power_net"] / exergy(design)["supplied_kW"]) in shares


def test_a_curve_is_drawn_in_per_cent_with_its_failures_marked():
    table = solved("admont").curve([1, 0.5, 0, 0.75])
    figure = curve_chart(table, outputs=["eta_el", "power_net"])
    drawn = lines(figure, "Electrical efficiency")[0]
    assert drawn[:, 0] == pytest.approx([0, 50, 75, 100])
    assert drawn[:, 1] == pytest.approx(100 * table.eta_el[[2, 1, 3, 0]].to_numpy(), nan_ok=True)
    assert [line.get_xdata().tolist() for line in figure.axes[0].lines if line.get_marker() == "x"] == [[0]]


SIZES = pd.DataFrame(
    [
        (power, store, 3 - abs(power - 1500) / 200 - store / 1000)
        for power in (500, 1500, 2000)
        for store in (0, 200, 5000)
    ],
    columns=["power_kW", "store_m3", "npv_MPLN"],
)


def test_the_sizing_map_marks_the_best_design():
    table = SIZES.sample(frac=1, random_state=1)
    table.loc[2, "npv_MPLN"] = np.nan
    figure = sizing_map(table, x="power_kW", y="store_m3", value="npv_MPLN")
    assert figure.axes[0].get_title("left") == "Highest: 3 MPLN at 1,500 kW, 0 m³"
    assert lines(figure, "No solution")[0].tolist() == [[500, 5000]]
    line = sizing_map(table[table.store_m3 == 200], x="power_kW", y="store_m3", value="npv_MPLN", best="lowest")
    assert line.axes[0].get_title("left") == "Lowest: -2.2 MPLN at 500 kW"


@pytest.mark.parametrize(
    ("draw", "message"),
    [
        (lambda: ts_chart(case("admont")), "takes a solution, not a Flowsheet"),
        (lambda: ts_chart(solved("admont"), fluid="Watr"), "Did you mean 'Water'"),
        (lambda: ts_chart(solved("flue-gas condenser")), "Name one with fluid="),
        (lambda: qt_chart(solved("admont"), "condensor"), "Did you mean 'condenser'"),
        (lambda: qt_chart(solved("admont"), "turbine"), "not a counterflow exchanger"),
        (lambda: exergy_chart(SIZES), "takes a solution"),
        (lambda: curve_chart(solved("admont")), "takes a table"),
        (lambda: curve_chart(SIZES, outputs="npv_PLN"), "Did you mean 'npv_MPLN'"),
        (lambda: sizing_map(SIZES, x="power_kW", value="npv_MPLN"), "one row for each power_kW"),
    ],
)
def test_a_slip_is_named(draw, message):
    with pytest.raises(SpecificationError, match=message):
        draw()


def test_a_chart_shows_in_a_notebook_without_pyplot_and_changes_no_setting(monkeypatch):
    import matplotlib

    monkeypatch.setitem(sys.modules, "matplotlib.pyplot", None)  # importing it now fails
    before = dict(dict.items(matplotlib.rcParams))
    assert qt_chart(solved("admont"), "condenser")._repr_png_().startswith(b"\x89PNG")
    assert dict(dict.items(matplotlib.rcParams)) == before


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("power_net", ("Net power", "kW", 1)),
        ("eta_el", ("Electrical efficiency, net", "%", 100)),
        ("power_net_MWh", ("Net power", "MWh", 1)),
        ("heat_cost_EUR_per_MWh", ("Heat cost", "EUR/MWh", 1)),
        ("T_supply_C", ("T supply", "°C", 1)),
        ("eta_s", ("Eta s", "%", 100)),
        ("eta_m", ("Eta m", "%", 100)),
        ("flow_kg_s", ("Flow kg s", "", 1)),
        ("co2_saved_t_per_year", ("CO2 saved", "t/year", 1)),
        ("efficiency_percent", ("Efficiency", "%", 1)),
        ("live.h", ("live.h", "", 1)),
    ],
)
def test_a_name_tells_its_unit(name, expected):
    assert heading(name) == expected


@given(st.floats(1e-8, 1e12), st.sampled_from([-1, 1]))
def test_a_rounded_number_keeps_four_digits(size, sign):
    assert float(rounded(sign * size).replace(",", "")) == pytest.approx(sign * size, rel=5.1e-4, abs=0)
