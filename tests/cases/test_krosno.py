"""The Krosno plant, and the parts of its sizing study. The ledger holds the published figures."""

import numpy as np
import pytest

from stodola.cases import case
from stodola.cases.krosno import sizing as krosno_sizing
from stodola.cases.krosno.published import characteristic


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


def test_a_row_of_the_sizing_study_matches_a_separate_calculation(monkeypatch):
    from stodola.studies import year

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
