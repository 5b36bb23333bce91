"""The Krosno plant, and the parts of its sizing study. The ledger holds the published figures."""

import numpy as np
import pytest

from stodola.cases import case
from stodola.cases.krosno import sizing as krosno_sizing
from stodola.cases.krosno.published import characteristic
from stodola.studies import year
from stodola.studies.annual.conditions import gather


@pytest.fixture(scope="module")
def design():
    return case("krosno").solve()


def test_the_oil_loops_carry_their_rated_duties(design):
    assert design["evaporator.heat"] + design["preheater.heat"] == pytest.approx(6130)
    assert design["split_preheater.heat"] == pytest.approx(585)
    assert design["heat"] + design["turbine.power"] - design["pump.power"] == pytest.approx(6715)
    assert design.warnings == []


def test_every_pinch_is_positive_over_loads_temperatures_and_moisture(design):
    load, supply, moisture = (x.ravel() for x in np.meshgrid([1, 0.6, 0.3], [70, 90, 110], [0.3, 0.55]))
    pinches = [f"{unit}.pinch" for unit in design.units["pinch"].dropna().index]
    points = {"heat": load * design["heat"], "water_supply.T": supply, "wood.moisture": moisture}
    table = design.sweep(points, pinches, free="oil_supply.T")
    assert len(pinches) == 9
    assert (table[pinches] > 0).all(axis=None)


def test_the_characteristic_reaches_30_per_cent(design):
    table = characteristic(design)
    assert table["load"].iloc[-1] == 0.3
    assert (np.diff(table["power_gross"] / table["heat"]) < 0).all()
    assert table["Eq. 21"].iloc[[0, -1]].tolist() == pytest.approx([1440, 581], abs=0.5)


def test_coal_boilers_follow_equation_18():
    efficiency = krosno_sizing.coal_boilers(np.array([100, 960, 2400, 4800, 14_800]))
    assert efficiency / 0.835 == pytest.approx([0.376896, 0.376896, 0.7764, 1, 1])


def test_a_row_of_the_sizing_study_matches_a_calculation_by_hand(monkeypatch):
    """On a year of two seasons, which needs no dispatch: the unit carries the winter's load, and stands in summer."""
    winter = np.arange(8760) < 4380
    series = {"load": np.where(winter, 8000, 500), "prices": np.where(winter, 30, 16), "T_supply": 80, "T_return": 60}
    monkeypatch.setattr(krosno_sizing, "gather", lambda *_, **__: gather(series))
    monkeypatch.setattr(krosno_sizing, "POWERS", (2400,))
    monkeypatch.setattr(krosno_sizing, "STORES", (0,))
    row = krosno_sizing.STUDY.run().tables["sizes"].iloc[0]

    point = next(krosno_sizing.designs())[1].off_design({"heat": 8000}, free="oil_supply.T")
    gross, net, wood = (4.38 * point[name] for name in ("power_gross", "power_net", "fuel"))  # MWh
    coal = 3.6 * 4.38 * 8000 / (0.835 * 0.976896)  # GJ, in a boiler of 10 MW at 80 %, by Eq. 18
    own = 4.38 * 200
    income = 300 * (net - own) + 370 * own + 14.5 * coal - 3.6 * 18.22 * wood  # the prices' mean is scaled to 230
    support, cost = 130 * gross + 103.2 * 0.0946 * coal, 2400 * 4424.27 * 4.3  # Eq. 8

    def npv(yearly, paid):
        return (sum((0.81 * yearly + 0.19 * paid / 15) / 1.05**year for year in range(1, 16)) - paid) / 1e6

    assert (row["running_hours"], row["power_net_MWh"]) == pytest.approx((4380, net))
    assert row[["npv_supported_MPLN", "npv_no_grant_MPLN", "npv_unsupported_MPLN"]].tolist() == pytest.approx(
        [npv(income + support, 0.7 * cost), npv(income + support, cost), npv(income, cost)], abs=1e-3
    )


def test_a_row_with_a_store_agrees_with_the_year_that_a_user_would_run(monkeypatch):
    monkeypatch.setattr(krosno_sizing, "POWERS", (2400,))
    monkeypatch.setattr(krosno_sizing, "STORES", (0, 500))
    row = krosno_sizing.STUDY.run().tables["sizes"].iloc[1]
    _, design = next(krosno_sizing.designs())
    oil = sum(design[f"{unit}.heat"] for unit in ("evaporator", "preheater", "split_preheater"))
    assert (design["power_gross"], 2400 / oil) == pytest.approx((2400, 0.195355), rel=1e-5)

    after = year(design, store=500, boiler_efficiency=krosno_sizing.coal_boilers)
    before = year(design, availability=0, boiler_efficiency=krosno_sizing.coal_boilers)
    coal = 3.6 * (before["boiler_fuel_MWh"] - after["boiler_fuel_MWh"])
    running = after.hourly.query("running")
    income = after["revenue"] + 0.2 * (370 - running.price).sum() + 130 * after["power_gross_MWh"]
    income += coal * (14.5 + 0.0946 * 103.2) - 3.6 * 18.22 * after["fuel_MWh"]
    paid = 0.7 * (2400 * 4424.27 * 4.3 + 500 * 6040.62)
    npv = 10.379658 * (income - 0.19 * (income - paid / 15)) - paid
    assert row["npv_supported_MPLN"] == pytest.approx(npv / 1e6, rel=1e-4)
