"""Reconciliation, against the closed form for linear balances, and with faults planted in steam plants."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from intervals import TRUE_STEAM, readings, reconciliation_rates
from reference_plants import steam
from zoo import alone

from stodola.cases import case
from stodola.flowsheet import SpecificationError
from stodola.studies import reconcile
from stodola.studies.measured.measurements import read_sensors
from stodola.units import Splitter

FLOWS = ["inlet.m", "outlets0.m", "outlets1.m"]


@pytest.fixture(scope="module")
def split():
    return alone(Splitter("split", fractions=[0.5, None]), inlet={"fluid": "Water", "m": 500, "p": 5, "T": 20}).solve()


@pytest.fixture(scope="module")
def design():
    return steam().solve()


def exact(design, **faults):
    """Readings with no noise, but for faults in uncertainties."""

    class Quiet:
        def normal(self):
            return 0.0

    found = readings(design.off_design(TRUE_STEAM), Quiet())
    return {name: (value + faults.get(name, 0) * width, width) for name, (value, width) in found.items()}


@settings(max_examples=10)
@given(
    values=st.tuples(st.floats(450, 550), st.floats(200, 300), st.floats(200, 300)),
    widths=st.tuples(*[st.floats(2, 25)] * 3),
)
def test_a_splitter_matches_the_closed_form(split, values, widths):
    result = reconcile(split, dict(zip(FLOWS, zip(values, widths, strict=True), strict=True)))
    balance, variance = np.array([1, -1, -1]), (np.array(widths) / 1.959964) ** 2
    gap, table = balance @ values, result.tables["sensors"]
    assert list(table.reconciled) == pytest.approx(values - variance * balance * gap / variance.sum(), abs=0.02)
    assert list(table.reconciled_uncertainty) == pytest.approx(
        widths * np.sqrt(1 - variance / variance.sum()), rel=1e-3
    )
    assert result["chi_square"] == pytest.approx(gap**2 / variance.sum(), abs=1e-3, rel=1e-4)
    assert result["degrees_of_freedom"] == 1
    assert sorted(result.suspects) == ([] if result.consistent else FLOWS)


def test_two_sensors_on_one_quantity_give_their_weighted_mean(split):
    result = reconcile(split, {"inlet.m": [(500, 10), ("1836 t/h", "72 t/h")]})
    assert list(result.tables["sensors"].index) == ["inlet.m", "inlet.m #2"]
    assert result.solution["inlet.m"] == pytest.approx(502, abs=1e-3)
    assert result.tables["results"].uncertainty["outlets0.p"] == 0
    assert {"outlets0.m", "outlets1.m", "inlet.T"} <= set(result.unobservable)
    assert not set(result.unobservable) & set(result.tables["results"].index)


def test_nothing_is_tested_without_redundancy(split):
    result = reconcile(split, {"inlet.m": (480, 10), "outlets0.m": (200, 10)})
    assert result.not_redundant == FLOWS[:2]
    assert "nothing was tested" in result.warnings[0]
    assert tuple(result.tables["results"].loc["outlets1.m"])[1:] == pytest.approx((280, 200**0.5), rel=1e-3)


def test_a_worn_plant_is_consistent_unless_the_model_is_trusted(design):
    result = reconcile(design, exact(design))
    assert result["chi_square"] < 1e-3
    for name, value in TRUE_STEAM.items():
        assert result.solution[name] == pytest.approx(value, rel=1e-3)
    assert result.not_redundant == ["live.p"]
    assert list(result.tables["assumed"].index) == ["condensate_pump.eta_s", "feed_pump.eta_s", "water_in.p"]
    assert not reconcile(design, exact(design), balances_only=False).consistent
    trusted = reconcile(design, exact(design), balances_only=False, free=["hp.eta_s", "condenser.UA_design"])
    assert trusted.consistent
    assert trusted["degrees_of_freedom"] > result["degrees_of_freedom"]


def test_a_planted_fault_is_named_sized_and_can_be_excluded(design):
    measured = exact(design, **{"live.m": 4})
    result = reconcile(design, measured)
    assert (result.consistent, result.suspects) == (False, ["live.m"])
    assert "Suspect live.m, which reads about 0.39 kg/s too high" in result.warnings[1]
    mended = reconcile(design, measured, exclude=result.suspects)
    assert mended.consistent
    assert mended.solution["live.m"] == pytest.approx(6.5, rel=1e-4)
    assert mended.tables["sensors"].loc["live.m", ["status", "likely_error"]].tolist() == [
        "excluded",
        pytest.approx(0.39, rel=1e-3),
    ]


def test_sensors_that_cannot_be_told_apart_are_all_named(design):
    result = reconcile(design, exact(design, **{"water_in.m": 5}))
    assert {"water_in.m", "water_in.T", "water_out.T"} <= set(result.suspects)
    assert "live.m" not in result.suspects
    assert "cannot tell them apart" in result.warnings[1]


def test_two_faults_are_found_in_turn(design):
    result = reconcile(design, exact(design, **{"live.m": 8, "condenser.hot_out.T": -4}))
    assert result.suspects[0] == "live.m"
    assert "condenser.hot_out.T" in result.suspects


def test_noise_alone_seldom_raises_an_alarm():
    rates = reconciliation_rates(20)
    assert rates["alarms"] <= 0.2
    assert 0.9 < rates["intervals that hold"] < 0.99


def test_a_faulty_feed_meter_in_a_wood_fired_plant_at_part_load():
    plant = case("steam-6").solve()
    truth, rng = plant.off_design({"wood.m": 3.2, "water_return.T": 50}), np.random.default_rng(2)
    shares = {"wood.m": 3, "live.m": 1.5, "feed.m": 1, "condensate.m": 1.5, "water_return.m": 1.5, "live.p": 0.5}
    shares |= {"deaerated.p": 1, "exhaust.p": 1, "generator.power": 0.5, "tank_bleed.m": 3}
    widths = {name: share / 100 * truth[name] for name, share in shares.items()}
    widths |= {"live.T": 2, "water_return.T": 0.3, "water_supply.T": 0.3, "flue_gas.T": 3, "cold_air.T": 1}
    measured = {name: (truth[name] + rng.normal() * width / 1.96, width) for name, width in widths.items()}
    assert reconcile(plant, measured).consistent
    measured["feed.m"] = 1.05 * measured["feed.m"][0], widths["feed.m"]
    result = reconcile(plant, measured)
    assert result.suspects == ["feed.m"]
    assert "stage_1.eta_s" in result.unobservable


def test_a_reading_that_no_plant_could_give_is_not_passed(design):
    measured = {name: exact(design)[name] for name in ("live.m", "live.p", "live.T", "bleed.p")}
    result = reconcile(design, {**measured, "hp.power": (9000, 20)})
    assert not result.consistent
    assert any("hp.eta_s beyond what is possible" in warning for warning in result.warnings)


def test_tables_and_files_with_units_and_tags(split, tmp_path):
    text = "Tag;Quantity;Value;Unit;Uncertainty (95 %)\nF1;inlet.m;1800;t/h;36\nF2;outlets0.m;245,5;;2 %\n"
    text += "F3;outlets1.m;;;5\nP1;inlet.p;4;barg;±0,1\nT1;inlet.T;68 °F;;1,8 °F\n"
    (tmp_path / "sensors.csv").write_text(text, encoding="cp1252")
    result = reconcile(split, tmp_path / "sensors.csv")
    table = result.tables["sensors"]
    assert table.measured.to_dict() == pytest.approx({"F1": 500, "F2": 245.5, "P1": 5.01325, "T1": 20})
    assert list(table.uncertainty) == pytest.approx([10, 4.91, 0.1, 1])
    assert "line 4: outlets1.m has no value" in result.warnings[0]

    frame = pd.DataFrame({"quantity": ["inlet.m [t/h]", "outlets0.m"], "value": [1800, 250], "uncertainty [%]": [2, 1]})
    frame.to_excel(tmp_path / "sensors.xlsx", index=False)
    for data in (frame, frame.set_index("quantity"), tmp_path / "sensors.xlsx"):
        assert list(reconcile(split, data).tables["sensors"].uncertainty) == pytest.approx([10, 2.5])


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        ({}, {}, "no measurements"),
        ({"inlet.m": 500}, {}, r"Give \(value, uncertainty\)"),
        ({"inlet.m": (500, 0)}, {}, "above zero"),
        ({"inlet.m": (0, "1 %")}, {}, "not in per cent"),
        ({"inlet.m": (500, None)}, {}, "has no uncertainty"),
        ({"inlt.m": (500, 1)}, {}, "Did you mean 'inlet'"),
        ({"inlet.m": (500, 1)}, {"exclude": "F1"}, "no sensor 'F1'"),
        ({"inlet.m": (500, 1)}, {"exclude": "inlet.m"}, "Every sensor"),
        ({"inlet.m": (500, 1)}, {"free": "outlets0.m"}, "already a result"),
        ({"outlets0.m": (250, 1)}, {"balances_only": False}, "nothing can be adjusted"),
        (pd.DataFrame({"inlet.m": [500]}), {}, "needs one column 'quantity'"),
    ],
)
def test_bad_input(split, data, options, message):
    with pytest.raises(SpecificationError, match=message):
        reconcile(split, data, **options)


def test_a_per_cent_is_of_the_reading_on_its_own_scale(design):
    given = {"bleed.p": ("0.5 barg", "2 %"), "live.T": ("773 K", "1 %"), "water_in.T": (55, "1 %")}
    sensors = read_sensors(given, design._design.model.layout)[0]
    assert [sensor.uncertainty for sensor in sensors] == pytest.approx([0.01, 7.73, 0.55])


@pytest.mark.parametrize(("sensor", "factor"), [("live.m", 0.7), ("live.T", 0.8), ("power_gross", 0.001)])
def test_a_grossly_wrong_sensor_is_not_blamed_on_healthy_ones(design, sensor, factor):
    given = exact(design)
    true, width = given[sensor]
    result = reconcile(design, given | {sensor: (factor * true, width)})
    assert result.suspects[0] == sensor and not any("Even without" in warning for warning in result.warnings)
    assert result.tables["sensors"].at[sensor, "likely_error"] == pytest.approx((factor - 1) * true, rel=0.02)


def test_no_column_is_left_out_in_silence(split, tmp_path):
    frame = pd.DataFrame({"quantity": FLOWS, "value": [1800, 900, 900], "Einheit": "t/h", "uncertainty": 9})
    frame.to_csv(path := tmp_path / "sensors.csv", index=False)
    for data in (frame, path):
        with pytest.raises(SpecificationError, match="'Einheit' holds units"):
            reconcile(split, data)
    result = reconcile(split, frame.rename(columns={"Einheit": "unit"}).assign(place="hall"))
    assert "The table: these columns were left out: place." in result.warnings
