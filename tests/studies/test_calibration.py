"""Calibration: exact data give the true values back, noisy data honest intervals, and real data a good prediction."""

import re

import numpy as np
import pandas as pd
import pint
import pytest
from intervals import calibration_coverage
from reference_plants import orc, steam
from scipy.stats import linregress, t
from zoo import alone

from stodola.flowsheet import Curve, InfeasibleError, SpecificationError
from stodola.studies import calibrate
from stodola.studies.measured import calibration
from stodola.studies.measured.prediction import Predictor
from stodola.units import Check, Inlet, Outlet, Parameter, Unit, Variable, VolumetricExpander

ORC = orc()
LOADS = {"oil_in.T": [310, 295, 280, 265, 250]}
MEASURED = ["turbine.power", "live.p", "oil_out.T"]


class Line(Unit):
    """y = a + b x, which cannot run where y exceeds `most`."""

    inlet, outlet = Inlet(), Outlet()
    a, b, x = Parameter("intercept"), Parameter("slope"), Parameter("argument")
    most = Parameter("largest y", default=1e9)
    y = Variable("result")

    def equations(self):
        yield from (("mass", self.outlet.m == self.inlet.m), ("energy", self.outlet.h == self.inlet.h))
        yield from (("pressure", self.outlet.p == self.inlet.p), ("line", self.y == self.law()))

    def law(self):
        return self.a + self.b * self.x

    def checks(self):
        yield Check(self.y <= self.most, "it bursts.")


class Steep(Line):
    def law(self):
        return self.a**8 * self.x


def line(kind=Line, **given):
    return alone(kind("line", **{"a": 1, "b": 1, "x": 1, **given}), inlet={"fluid": "Water", "m": 1, "p": 1, "T": 20})


def test_intervals_are_those_of_linear_regression():
    x = np.arange(8.0)
    y = 2 + 0.5 * x + np.random.default_rng(3).normal(0, 0.2, 8)
    table, reference = (
        calibrate(line(), {"line.x": x, "line.y": y}, fit=["line.a", "line.b"]).tables["parameters"],
        linregress(x, y),
    )
    assert list(table.value) == pytest.approx([reference.intercept, reference.slope], rel=1e-5)
    widths = t.ppf(0.975, 6) * np.array([reference.intercept_stderr, reference.stderr])
    assert list(table.high_95 - table.value) == pytest.approx(widths, rel=1e-4)


def test_known_noise_gives_the_intervals_of_the_normal_equations():
    x = np.arange(8.0)
    result = calibrate(
        line(), {"line.x": x, "line.y": 2 + x / 2}, fit=["line.a", "line.b"], uncertainty={"line.y": 0.4}
    )
    table, basis = result.tables["parameters"], np.vander(x, 2, increasing=True)
    widths = 0.4 * np.sqrt(np.diag(np.linalg.inv(basis.T @ basis)))
    assert list(table.high_95 - table.value) == pytest.approx(widths, rel=1e-3)


@pytest.mark.parametrize("known_noise", [True, False])
def test_intervals_hold_the_truth_about_as_often_as_they_should(known_noise):
    """24 intervals each, so this catches only a gross error; benchmarks/intervals.py counts more."""
    assert calibration_coverage(8, known_noise) >= 0.8


def test_an_error_that_is_all_bias_is_named():
    x = np.arange(-4.0, 5)
    points = {"line.x": x, "line.y": 20 + 2 * x + np.random.default_rng(0).normal(0, 0.05, 9)}
    (warning,) = calibrate(line(a=21), points, fit="line.b").warnings
    assert re.match(r"line.y is predicted about 0.9\d* too high at every point", warning)
    assert calibrate(line(a=21), points, fit=["line.a", "line.b"]).warnings == []


def test_a_flowsheet_is_designed_anew_and_left_unchanged():
    plant, true = orc(), {"turbine.eta_s": 0.8, "regenerator.dt_cold_end": 25, "evaporator.dp_cold": 0.4}
    data = plant.variant(true).solve().sweep(LOADS, [*MEASURED, "pump.power"])
    result = calibrate(plant, data, fit=list(true))
    assert result.values == pytest.approx(true, rel=1e-5)
    assert result.warnings == result.undetermined == []
    assert result.plant.given("turbine.eta_s") == result.values["turbine.eta_s"]
    assert plant.given("turbine.eta_s") == 0.85


def test_sizes_are_fitted_with_the_rest_held_and_the_flowsheet_follows():
    plant = orc().variant({"evaporator.ua_exponent": 0.8, "pump.eta_s": Curve([(0.2, 0.5), (1.2, 0.8)])})
    true = {"evaporator.UA_design": 95, "turbine.swallowing": 1.0, "turbine.eta_s": 0.8}
    data = plant.solve().off_design(true).sweep(LOADS, [*MEASURED, "pump.power"])
    result = calibrate(plant, data, fit=list(true), uncertainty=dict.fromkeys([*MEASURED, "pump.power"], "1 %"))
    assert result.values == pytest.approx(true, rel=1e-5)
    for calibrated, tolerance in ((result.solution, 1e-6), (result.plant.solve(), 1e-6)):
        again = calibrated.sweep(LOADS, ["turbine.power", "pump.power"])
        for name in ("turbine.power", "pump.power"):
            assert list(again[name]) == pytest.approx(list(data[name]), rel=tolerance)


def test_the_points_of_a_curve():
    data = orc().variant({"turbine.eta_s": Curve([(0.3, 0.6), (0.7, 0.8), (1.1, 0.83)])}).solve().sweep(LOADS, MEASURED)
    result = calibrate(orc(), data, fit={"turbine.eta_s": Curve([(0.3, 0.8), (0.7, 0.8), (1.1, 0.8)])})
    assert [y for _, y in result.plant.given("turbine.eta_s").points] == pytest.approx([0.6, 0.8, 0.83], rel=1e-4)


def test_one_coefficient_of_a_polynomial_with_a_result_as_the_input():
    plant = steam().variant({"boiler.dp": Curve(polynomial=[0, 0, 2])})
    true = plant.variant({"boiler.dp": Curve(polynomial=[0, 0, 7])}).solve()
    data = true.sweep({"heat": [9000, 12000, 15000]}, ["feed_pump.outlet.p", "live.m"], free="live.m")
    result = calibrate(plant, data, fit="boiler.dp[2]", inputs="heat", free="live.m")
    assert result.plant.given("boiler.dp").polynomial == pytest.approx((0, 0, 7))


@pytest.mark.parametrize("as_sized", [False, True])
def test_gradients_match_central_differences(as_sized):
    curves = {"turbine.eta_s": Curve([(0.2, 0.6), (0.7, 0.8), (1.2, 0.83)])}
    curves["evaporator.dp_cold"] = Curve(polynomial=[0.1, 0.01], over="live.m")
    plant = orc().variant({**curves, "condenser.ua_exponent": 0.6})
    names = ["turbine.eta_s[1]", "evaporator.dp_cold[1]", "pump.eta_s", "condenser.UA_design" if as_sized else "live.p"]
    base, fitted, held = calibration._prepared(plant, names, {})
    predictor = Predictor(base, fitted, held, ["oil_in.T"], [*MEASURED, "pump.power"], ())
    start, row = np.array([entry.start for entry in fitted]), np.array([275.0])

    def predicted(values):
        return np.array(predictor.predictions(predictor.solve(predictor.trial(values).base, row)))

    trial = predictor.trial(start)
    exact = predictor.jacobians(trial, [predictor.solve(trial.base, row)])[0] * start
    numeric = np.array([predicted(start + step) - predicted(start - step) for step in np.diag(1e-4 * start)]).T / 2e-4
    assert held == as_sized
    assert exact == pytest.approx(numeric, rel=1e-4, abs=1e-6)


def test_what_the_data_cannot_determine_is_named():
    close_together = {"line.x": [0, 0.01, 0.02, 0.03], "line.y": [5.0, 5.1, 4.9, 5.05]}
    assert calibrate(line(), close_together, fit=["line.a", "line.b"]).undetermined == ["line.b"]

    result = calibrate(
        line(), {"line.x": [2, 2, 2, 2], "line.y": [4.9, 5, 5.1, 5]}, fit=["line.a", "line.b", "line.most"]
    )
    assert result.undetermined == ["line.a", "line.b", "line.most"]
    assert result.values["line.a"] + 2 * result.values["line.b"] == pytest.approx(5)
    assert "no measured value depends on line.most" in result.warnings[0]
    assert "line.a, line.b can make up for each other" in result.warnings[1]


def test_a_trial_with_no_solution_does_not_end_the_fit(monkeypatch):
    tried, trial = [], Predictor.trial
    monkeypatch.setattr(Predictor, "trial", lambda self, values: tried.append(values[0]) or trial(self, values))
    result = calibrate(line(Steep, most=30), {"line.x": [1, 2], "line.y": [10, 20]}, fit="line.a")
    assert 2 * max(tried) ** 8 > 30
    assert result.values["line.a"] == pytest.approx(10 ** (1 / 8))
    assert result.warnings == []


def test_a_fit_that_the_plant_cannot_follow_says_so():
    result = calibrate(line(most=4), {"line.x": [1, 1, 1], "line.y": [6, 6.1, 5.9]}, fit="line.a")
    assert "stopped short" in result.warnings[0]
    assert "it bursts" in result.warnings[0]


def test_points_out_of_reach_join_in_later_or_are_named():
    data = {"line.x": [1, 2, 20, 500, np.nan], "line.y": [1.1, 1.2, 3, 51, 1]}
    result = calibrate(line(most=10), data, fit="line.b")
    assert result["points"] == 3
    assert [warning[:17] for warning in result.warnings] == ["Row 3 is left out", "Row 4 is left out"]
    with pytest.raises(InfeasibleError, match="No point can be solved"):
        calibrate(line(most=10), {"line.x": [500], "line.y": [1]}, fit="line.b")


def test_uncertainties_that_are_too_small_outliers_and_bounds():
    x = np.arange(30.0)
    data = {"line.x": x, "line.y": 2 + x + np.random.default_rng(1).normal(0, 0.1, 30)}
    honest, tight = (calibrate(line(), data, fit="line.a", uncertainty={"line.y": width}) for width in (0.2, 0.02))
    assert honest.warnings == []
    assert "widened" in tight.warnings[0]
    assert tight.tables["parameters"].high_95.item() == pytest.approx(
        honest.tables["parameters"].high_95.item(), abs=0.01
    )
    bounded = calibrate(line(), data, fit="line.a", bounds={"line.a": (None, 1.5)})
    assert (bounded.values["line.a"], bounded.tables["parameters"].status.item()) == (pytest.approx(1.5), "at a bound")
    data["line.y"][7] += 3
    assert calibrate(line(), data, fit="line.a").warnings[0].startswith("Row 7: line.y")


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_a_file_in_other_units_with_a_flow_measured_further_along(tmp_path, suffix):
    data = steam().variant({"hp.eta_s": 0.75}).solve().sweep({"live.m": [8, 6, 5]}, ["hp.power"])
    table = pd.DataFrame({"Day": ["Mon", "Tue", "Wed"], "feed_pump.outlet.m [t/h]": 3.6 * data["live.m"]})
    table["P (MW)"], path = data["hp.power"] / 1000, tmp_path / f"points.{suffix}"
    table.to_csv(path, index=False, sep=";", decimal=",") if suffix == "csv" else table.to_excel(path, index=False)
    result = calibrate(steam(), path, fit="hp.eta_s", columns={"P": "hp.power"})
    assert result.values["hp.eta_s"] == pytest.approx(0.75)
    assert list(result.tables["residuals"].index) == [2, 3, 4]
    assert result.warnings[0].endswith("left out: Day.")


def test_a_column_keeps_its_unit_and_a_wrong_one_shows():
    watts = np.array([1.20e6, 1.21e6])
    right = calibrate(ORC, {"turbine.power": pint.Quantity(watts, "W")}, fit="turbine.eta_s")
    assert right.solution["turbine.power"] == pytest.approx(1205)
    assert "Check the unit" in calibrate(ORC, {"turbine.power": watts}, fit="turbine.eta_s").warnings[-1]


def test_an_off_design_solution_keeps_its_changes():
    part = ORC.solve().off_design({"condenser.heat": 3000}, free="oil_in.T")
    result = calibrate(part, {"turbine.power": [700, 702]}, fit="turbine.eta_s")
    assert result.warnings == []
    assert [result.plant.solve()[name] for name in ("heat", "turbine.power")] == pytest.approx([3000, 701])


def test_an_expander_calibrated_on_half_of_its_measurements_predicts_the_rest(shared):
    """Alternate rows. The prediction is made again from the pressures, the temperature and the speed alone."""
    data = pd.read_csv(shared / "data" / "orc_r245fa_expander_measured.csv")
    expander = VolumetricExpander("expander", speed=2000, swept_volume=120, volume_ratio=3, eta_internal=0.7)
    rig = alone(expander, inlet={"fluid": "R245fa", "p": 10, "T": 125}, outlet={"p": 1.5})
    columns = {"p_in_Pa": "inlet.p", "p_out_Pa": "outlet.p", "T_in_C": "inlet.T", "speed_rpm": "expander.speed"}
    columns |= {"P_el_W": "expander.power", "m_kg_s": "inlet.m", "T_out_C": "outlet.T"}
    fit = "swept_volume", "volume_ratio", "eta_internal", "leak_area", "inlet_resistance", "friction_torque", "UA"
    result = calibrate(rig, data[::2], fit=[f"expander.{name}" for name in fit], columns=columns, check=data[1::2])

    rest = data[1::2]
    inputs = {"inlet.p": rest.p_in_Pa / 1e5, "outlet.p": rest.p_out_Pa / 1e5, "inlet.T": rest.T_in_C}
    power = result.plant.solve().sweep({**inputs, "expander.speed": rest.speed_rpm}, "expander.power")["expander.power"]
    error = 100 * np.abs(1000 * power.to_numpy() / rest.P_el_W.to_numpy() - 1).mean()
    assert error < 5
    assert result.tables["check errors"].mean_error_percent["expander.power"] == pytest.approx(error)


POINT = {"oil_in.T": [300, 280], "turbine.power": [1100, 900]}


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (POINT, {"fit": []}, "Name what to fit"),
        (POINT, {"fit": "turbine.eta"}, "Did you mean 'eta_s'"),
        (POINT, {"fit": "evaporator.UA"}, "Fit evaporator.UA_design"),
        (POINT, {"fit": ["live.p", "turbine.swallowing"]}, "live.p holds at the design point only"),
        (POINT, {"fit": "turbine.eta_s[1]"}, "follows no Curve"),
        (POINT, {"fit": {"turbine.eta_s": 85}}, "starts at 85"),
        (POINT, {"bounds": {"pump.eta_s": (0, 1)}}, "is not fitted"),
        (POINT, {"inputs": "heat"}, "has no column"),
        (POINT, {"uncertainty": {"oil_in.T": 1}}, "counts as exact"),
        (POINT, {"uncertainty": {"turbine.power": 0}}, "above zero"),
        (POINT, {"columns": {"P": "turbine.power"}}, "no column 'P'"),
        (POINT, {"check": {"turbine.power": [1]}}, "no column for the input oil_in.T"),
        ({"oil_in.T": [300]}, {}, "nothing to match"),
        ({"oil_in.T": [300], "turbin.power": [1]}, {}, "Did you mean 'turbine'"),
        ({"oil_in.T": [300], "turbine.power [bar]": [1]}, {}, "does not fit"),
        ({"oil_in.T": [300], "turbine.power": [np.nan]}, {}, "no measured value"),
        ({"oil_in.T": [300], "turbine.power": ["n/a?"]}, {}, "turbine.power"),
        ({"oil_in.T": [300], "turbine.power": [1, 2]}, {}, "not a table"),
        ({"T": [300], "P": [1]}, {}, "no column named like a quantity"),
        ("no such file.csv", {}, "Cannot read"),
    ],
)
def test_bad_input(data, options, message):
    with pytest.raises(SpecificationError, match=message):
        calibrate(ORC, data, **{"fit": "turbine.eta_s", **options})
