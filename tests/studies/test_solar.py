"""The sun, a solar plant hour by hour, and the part load of Schuster's plants."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import solve_ivp
from zoo import flat_plate, rankine

from stodola.cases.schuster import biogas_orc, micro_chp, solar_desalination
from stodola.cases.schuster.solar_desalination_year import STUDY
from stodola.flowsheet import Curve, InfeasibleError, SpecificationError
from stodola.studies.solar.field import solar_year, warm_up
from stodola.studies.solar.sun import on_plane, solar_weather

WEATHER = solar_weather()
JUNE = WEATHER.loc["2019-06-01":"2019-06-04"]
SITE = {"latitude": 38, "tilt": 30}


def plane(weather, **site):
    return on_plane(weather, **{"longitude": None, "azimuth": None, "albedo": 0.2} | SITE | site)


@pytest.mark.parametrize(
    ("hour", "latitude", "longitude", "azimuth", "beam", "across"),
    [
        ("2019-06-21 07:00", 38, 23.7, 160, 209.49, 35.48),
        ("2019-11-03 14:00", 38, 23.7, 160, 256.24, 78.39),
        ("2019-02-10 01:00", -33.9, 151.2, 20, 208.26, 4.06),
    ],
)
def test_the_plane_gets_what_pvlib_gives(hour, latitude, longitude, azimuth, beam, across):
    """pvlib 0.16.1 with the NREL position algorithm, as the mean of the hour's sixty minutes."""
    time = pd.DatetimeIndex([hour], tz="UTC").tz_convert("Etc/GMT-2")
    weather = pd.DataFrame({"ghi": 300, "dhi": 100, "T_ambient": 10}, index=time)
    ours = plane(weather, latitude=latitude, longitude=longitude, tilt=35, azimuth=azimuth)[0].iloc[0]
    assert ours.beam == pytest.approx(beam, rel=0.02)
    assert ours.diffuse == pytest.approx(96.383, abs=1e-3)
    assert ours.angle_transversal == pytest.approx(across, abs=2)


@settings(max_examples=8)
@given(st.floats(-90, 90), st.floats(0.3, 0.7))
def test_a_level_plane_gets_the_global_irradiance_anywhere(latitude, clearness):
    weather = solar_weather(latitude=latitude, clearness=clearness)
    for columns in (weather, weather.drop(columns="dhi")):
        level, warnings = plane(columns, latitude=latitude, tilt=0)
        assert np.allclose(level.diffuse, weather.dhi)
        assert np.allclose(level.beam + level.diffuse, weather.ghi)
        assert not warnings


def test_the_synthetic_year_has_the_clearness_and_temperature_asked_for():
    equator = solar_weather(latitude=0, clearness=0.5, T_mean=26)
    above_the_air = 1361 / np.pi * 0.959  # the mean of the cosine of the declination
    assert equator.ghi.mean() == pytest.approx(0.5 * above_the_air, rel=0.01)
    assert equator.T_ambient.mean() == pytest.approx(26)
    south = solar_weather(latitude=-30)
    assert (south.loc["2019-01"].mean() > south.loc["2019-07"].mean()).all()


def test_the_warm_up_matches_an_integration():
    def rate(t, T):
        return 3.6 * (250 - 1.5 * (T - 20) - 0.008 * (T - 20) ** 2) / 10

    exact = solve_ivp(rate, (0, 3), [20], events=lambda t, T: T[0] - 80, rtol=1e-9)
    running, T_field = warm_up(np.array([250, 250, 250, 0]), np.full(4, 20), 100, 80, 1.5, 0.008, 10)
    assert running.sum() == pytest.approx(3 - exact.t_events[0][0], abs=0.01)
    assert 40 < T_field[-1] < 55
    assert not warm_up(np.full(5, 250), np.full(5, 20), 200, 80, 1.5, 0.008, 10)[0].any()


def test_a_field_without_heat_capacity_gives_the_sum_of_its_good_hours():
    year = solar_year(flat_plate().solve(), WEATHER, **SITE, minimum_load=0.2)
    light = plane(WEATHER)[0]
    excess = 50 - light.T_ambient
    gain = 20 * (0.8 * (light.beam + light.diffuse) - 3.5 * excess - 0.015 * excess**2)
    good = gain[gain >= 0.2 * 20 * (560 - 105 - 13.5)]
    assert year["solar_heat_MWh"] == pytest.approx(good.sum() / 1e6)
    assert year["running_hours"] == pytest.approx(len(good))


@pytest.fixture(scope="module")
def desalination():
    return solar_desalination.build().solve()


def test_an_hour_is_an_off_design_point(desalination):
    days = solar_year(desalination, JUNE, **SITE, outputs="pressed.p")
    hours = days.tables["hourly"]
    hour = hours[hours.running > 0].iloc[1]
    point = desalination.off_design({f"collector.{name}": hour[name] for name in plane(JUNE)[0]})
    assert (hour["water"], hour["pressed.p"]) == pytest.approx((point["water"], point["pressed.p"]))
    assert hours.running.between(0, 1, inclusive="neither").any()
    assert days["water_m3"] == pytest.approx((hours.water * hours.running).sum())


def test_hours_without_a_solution_are_reported():
    plant = flat_plate(dp=Curve([(0.8, 0.1), (2, 0.4)]))
    days = solar_year(plant.solve(), JUNE, **SITE)
    hours = days.tables["hourly"]
    assert days["unsolved_hours"] == (hours.reason != "").sum() > 0
    assert not hours.running[hours.reason != ""].any()
    assert "the curve of dp" in days.warnings[0]


def test_a_night_alone_gives_nothing(desalination):
    assert solar_year(desalination, JUNE.iloc[:3], **SITE)["water_m3"] == 0


@pytest.mark.parametrize(
    ("weather", "site", "message"),
    [
        (JUNE.drop(columns="ghi"), {}, "columns ghi"),
        (JUNE.iloc[::2], {}, "consecutive hours"),
        (JUNE.reset_index(drop=True), {}, "consecutive hours"),
        (JUNE.assign(ghi=JUNE.ghi.where(JUNE.index.hour != 9)), {}, "ghi is nan at 2019-06-01 09:00"),
        (JUNE.assign(T_ambient=JUNE.T_ambient + 273.15), {}, "from -90 to 70 °C"),
        (JUNE, {"longitude": 23}, "both a time zone and a longitude"),
        (JUNE.tz_localize("UTC"), {}, "both a time zone and a longitude"),
        (JUNE, {"tilt": 120}, "tilt is 120"),
        (JUNE, {"minimum_load": 30}, "write 0.3"),
    ],
)
def test_bad_weather_and_sites_are_refused(desalination, weather, site, message):
    with pytest.raises(SpecificationError, match=message):
        solar_year(desalination, weather, **SITE | site)


def test_doubtful_weather_is_warned_of():
    assert "time zone" in plane(JUNE.shift(2, freq="h"))[1][0]
    assert "kW/m²" in plane(JUNE.assign(ghi=JUNE.ghi / 1e3, dhi=0))[1][0]


def test_the_plant_needs_one_collector_with_whole_optics():
    with pytest.raises(SpecificationError, match="has 0 SolarCollector"):
        solar_year(rankine().solve(), JUNE, **SITE)
    short = flat_plate(iam_transversal=Curve([(0, 1), (60, 0.9)], over="angle_transversal"))
    with pytest.raises(SpecificationError, match="from 0 to 90 degrees"):
        solar_year(short.solve(), JUNE.iloc[:12], **SITE)


def test_the_study_takes_its_inputs_and_draws(monkeypatch):
    monkeypatch.setattr("stodola.cases.schuster.solar_desalination_year.TILTS", ())
    result = STUDY.run({"tilt": 45, "latitude": -30, "month": 1})
    months = result.tables["months"]["tilt_45_m3_per_day"]
    days = pd.date_range("2019-01-01", periods=12, freq="MS").days_in_month
    assert result["water_m3"] == pytest.approx(months.to_numpy() @ days.to_numpy())
    assert result["sunniest_day_m3"] > months["Jan"] > months["Jul"]
    assert [len(draw().axes) for draw in result.charts.values()] == [3, 1]


@pytest.mark.parametrize(
    ("module", "product"), [(biogas_orc, "generator.power"), (micro_chp, "power_net"), (solar_desalination, "water")]
)
def test_each_plant_gives_less_down_to_its_lowest_load(module, product):
    curve = module.build().solve().curve(outputs=[product])
    assert curve.converged.all()
    assert curve[product].is_monotonic_decreasing
    assert 0.2 < curve[product].iloc[-1] / curve[product].iloc[0] < 0.6


def test_a_pinch_wider_than_an_end_is_refused_with_its_cause():
    with pytest.raises(
        InfeasibleError, match="evaporator: its pinch cannot be 5 K: .* only 3.39.* K apart at the hot end"
    ):
        solar_desalination.build().variant({"condensate.T": 35}).solve()
