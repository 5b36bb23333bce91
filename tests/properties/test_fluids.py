"""Fluids against CoolProp."""

import math
import pickle

import numpy as np
import pint
import pytest
from CoolProp import CoolProp
from CoolProp.CoolProp import PropsSI
from hypothesis import given
from hypothesis import strategies as st
from zoo import alone

from stodola.core.measures import to_plant_units
from stodola.flowsheet import PropertyRangeError, SpecificationError
from stodola.properties import Backend, Gas, GasFuel, SolidFuel, State, air, fluid, wood
from stodola.properties.sources.coolprop import HelmholtzFluid
from stodola.units import Heater, HeatExchanger

PURE = ["Water", "MDM", "MM", "Toluene", "R245fa", "CO2", "R134a", "HEOS::Air"]


def states(name, count=400):
    """(p, h, T, v, s) from CoolProp: anywhere, beside the saturation lines, and around the critical point."""
    eos, rng, rows = CoolProp.AbstractState("HEOS", name.removeprefix("HEOS::")), np.random.default_rng(0), []
    critical, triple = eos.p_critical(), eos.keyed_output(CoolProp.iP_triple)
    for i in range(count):
        p = [
            math.exp(rng.uniform(math.log(max(1.2 * triple, 100)), math.log(critical))),
            critical * rng.uniform(0.7, 2),
        ][i % 2]
        try:
            T = rng.uniform(eos.Tmin() + 5, eos.Tmax()) if i % 4 else eos.T_critical() * rng.uniform(0.99, 1.05)
            if p < 0.97 * critical and i % 3:
                eos.update(CoolProp.PQ_INPUTS, p, i % 3 - 1)
                T = eos.T() + (-1) ** (i % 3) * 10 ** rng.uniform(-3, 0)
            eos.update(CoolProp.PT_INPUTS, p, T)
        except ValueError:
            continue
        rows.append((p / 1e5, eos.hmass() / 1e3, T - 273.15, 1 / eos.rhomass(), eos.smass() / 1e3))
    return np.array(rows).T


@pytest.mark.parametrize("name", PURE)
def test_tables_agree_with_coolprop(name):
    medium, (p, h, T, v, s) = fluid(name), states(name)
    assert len(p) > 300
    assert medium.T_ph(p, h) == pytest.approx(T, abs=3e-4)
    assert medium.v_ph(p, h) == pytest.approx(v, rel=3e-5)
    assert medium.s_ph(p, h) == pytest.approx(s, abs=1e-6)
    assert medium.h_ps(p, s) == pytest.approx(h, abs=1e-3)
    assert medium.T_ph(p, medium.h_pT(p, T)) == pytest.approx(T, abs=1e-8)
    # They came from the tables, not from CoolProp standing in for them.
    compiled = next(entry for method, entry in medium._compiled.items() if method.__name__ == "T_ph")
    assert compiled.function.on_tables(np.column_stack([p, h]))[1].mean() < 0.02


@pytest.mark.parametrize("name", PURE[:-1])
def test_inside_the_dome(name):
    medium = fluid(name)
    p = np.geomspace(max(1.05 * medium.saturation_range[0], 1e-3), 0.9995 * medium.saturation_range[1], 60)
    x = np.resize([0, 0.3, 1, 1e-4], 60)
    h, T, density = (PropsSI(wanted, "P", p * 1e5, "Q", x, name) for wanted in "HTD")
    assert medium.h_px(p, x) == pytest.approx(h / 1e3, abs=1e-3)
    assert medium.T_sat(p) == pytest.approx(T - 273.15, abs=1e-4)
    assert medium.p_sat(T - 273.15) == pytest.approx(p, rel=1e-5)
    assert medium.v_px(p, x) == pytest.approx(1 / density, rel=3e-5)
    assert medium.x_ph(p, h / 1e3) == pytest.approx(x, abs=1e-5)


def test_a_reference_state_set_in_coolprop_is_neither_used_nor_lost():
    def enthalpy():
        return PropsSI("H", "P", 5e5, "T", 323.15, "R134a") / 1e3

    default = enthalpy()
    CoolProp.set_reference_state("R134a", "ASHRAE")
    try:
        chosen = enthalpy()
        assert abs(chosen - default) > 100
        assert HelmholtzFluid("R134a", "R134a").state(5, 50, "vapour").h == pytest.approx(default)
        assert enthalpy() == pytest.approx(chosen, rel=1e-12)
    finally:
        CoolProp.set_reference_state("R134a", "DEF")


def test_states_beyond_the_tables_come_from_coolprop():
    assert fluid("Water").h_pT(3000, 400) == pytest.approx(
        PropsSI("H", "P", 3000e5, "T", 673.15, "Water") / 1e3, rel=1e-8
    )
    plant = alone(Heater("heater", heat=500), inlet={"fluid": "Water", "m": 1, "p": 3000, "T": 100})
    h = PropsSI("H", "P", 3000e5, "T", 373.15, "Water") + 500e3
    assert plant.solve()["outlet.T"] == pytest.approx(PropsSI("T", "P", 3000e5, "H", h, "Water") - 273.15, abs=1e-5)


def test_transport_properties():
    toluene = fluid("Toluene")
    for T in (60, 250):
        found = [1e3 * toluene.cp_pT(2, T), toluene.mu_pT(2, T)]
        assert found == pytest.approx([PropsSI(q, "P", 2e5, "T", T + 273.15, "Toluene") for q in "CV"], rel=5e-4)
    with pytest.raises(PropertyRangeError, match="no viscosity for MDM"):
        fluid("MDM").mu_pT(1, 100)


@pytest.mark.parametrize(
    ("name", "identifier"),
    [
        ("Therminol 66", "T66"),
        ("therminol vp1", "TVP1"),
        ("SYLTHERM-800", "S800"),
        ("Dowtherm Q", "DowQ"),
        ("INCOMP::MEG-30%", "MEG-30%"),
        ("INCOMP::AEG[0.3]", "AEG[0.3]"),  # by volume
        ("INCOMP::LiBr-50%", "LiBr-50%"),  # with no freezing curve
    ],
)
def test_liquids_agree_with_coolprop_and_keep_their_range(name, identifier):
    oil = fluid(name)
    low, high = oil.T_range
    T = np.linspace(low + 0.01, high - 0.01, 30)
    assert oil.h_pT(20, T) == pytest.approx(
        PropsSI("H", "P", 20e5, "T", T + 273.15, f"INCOMP::{identifier}") / 1e3, abs=1e-4
    )
    with pytest.raises(PropertyRangeError, match=f"{high:g} °C"):
        oil.h_pT(20, high + 1)


def test_marlotherm_is_the_integral_of_its_heat_capacity(shared):
    T, rho, cp = np.loadtxt(shared / "data" / "marlotherm_sh_evaluated_from_fit.csv", delimiter=",", skiprows=1).T[:3]
    oil = fluid("Marlotherm SH")
    assert oil.h_pT(1, T[-1]) - oil.h_pT(1, T[0]) == pytest.approx(np.trapezoid(cp, T) / 1e3, rel=2e-3)
    assert 1 / oil.v_pT(1, T) == pytest.approx(rho, rel=1e-3)


def test_floats_arrays_and_units():
    water = fluid("steam")
    assert isinstance(water.h_pT(1, 20), float)
    assert water.h_pT([[1], [2]], [20, 30, 40]).shape == (2, 3)
    assert water.h_pT("0.1 MPa", T="293.15 K") == pytest.approx(water.h_pT(1, 20))
    assert pickle.loads(pickle.dumps(water)) is water is fluid("H2O")


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: fluid("Water").T_sat(300), "220.64 bar"),
        (lambda: fluid("Water").p_sat(400), "saturation"),
        (lambda: fluid("Water").h_pT(1, [20, -50]), "-50 °C"),
        (lambda: fluid("Water").h_pT(-1, 20), "-1 bar"),
        (lambda: fluid("Water").T_ph(1, 1e6), "Water"),
        (lambda: fluid("Water").h_px(1, 50), "0 to 1"),
        (lambda: fluid("Therminol 66").T_sat(1), "no saturation"),
        (lambda: air().h_pT(1, 2500), "2000 °C"),
    ],
)
def test_states_out_of_range_are_refused(call, words):
    with pytest.raises(PropertyRangeError, match=words):
        call()


def test_air_against_coolprops_real_air():
    T = np.array([-40.0, 100, 600, 1500])
    real = (PropsSI("H", "P", 1e4, "T", T + 273.15, "Air") - PropsSI("H", "P", 1e4, "T", 298.15, "Air")) / 1e3
    assert air().h_pT(0.1, T) == pytest.approx(real, rel=1e-3)
    assert air().v_pT(0.1, T) == pytest.approx(1 / PropsSI("D", "P", 1e4, "T", T + 273.15, "Air"), rel=1e-3)


def test_cooling_below_the_dew_point_against_humid_air():
    humid = air(0.8, 50)
    ratio = humid.mass["H2O"] / (1 - humid.mass["H2O"])
    assert humid.dew_point(1.01325) == pytest.approx(
        CoolProp.HAPropsSI("D", "T", 323.15, "P", 101325, "R", 0.8) - 273.15, abs=0.05
    )
    saturated = CoolProp.HAPropsSI("W", "T", 293.15, "P", 101325, "R", 1)
    before = CoolProp.HAPropsSI("H", "T", 323.15, "P", 101325, "W", ratio)
    after = CoolProp.HAPropsSI("H", "T", 293.15, "P", 101325, "R", 1) + (ratio - saturated) * 84.0e3
    assert (humid.h_pT(1.01325, 50) - humid.h_pT(1.01325, 20)) * (1 + ratio) == pytest.approx(
        (before - after) / 1e3, rel=3e-3
    )


@given(st.floats(0, 0.6), st.floats(0.5, 20), st.floats(-30, 1900))
def test_gas_inverses_round_trip_and_obey_gibbs(water, p, T):
    gas = Gas(mole={"N2": 0.8 * (1 - water), "CO2": 0.2 * (1 - water), "H2O": water})
    h = gas.h_pT(p, T)
    assert gas.T_ph(p, h) == pytest.approx(T, abs=1e-7)
    assert gas.h_ps(p, gas.s_ph(p, h)) == pytest.approx(h, abs=1e-6)
    if max(gas.dew_point(p), 80) == 80 or T > gas.dew_point(p) + 1:  # steam is no ideal gas at high pressure
        assert (gas.s_ph(p, h + 0.01) - gas.s_ph(p, h - 0.01)) * (T + 273.15) / 0.02 == pytest.approx(1, abs=3e-3)


def test_heating_values():
    assert GasFuel(mole={"CH4": 1}).lhv == pytest.approx(50_020, rel=1e-3)
    assert GasFuel(mass={"H2": 1}).lhv == pytest.approx(119_960, rel=1e-3)
    assert wood(0.5, ash=0).lhv == pytest.approx(0.5 * 19_200 - 0.5 * 2442)
    assert wood(0.55, lhv="6.24 MJ/kg").lhv == pytest.approx(6240)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: Gas(), "mass=.*mole="),
        (lambda: Gas(mole={"N2": 79, "O2": 21}), "not per cent"),
        (lambda: Gas(mass={"CO": 1}), "Did you mean 'CO2'"),
        (lambda: wood(55), "not per cent"),
        (lambda: wood(lhv=13.42), "kJ/kg"),
        (lambda: SolidFuel(dry_mass={"C": 1}), "one heating value"),
        (lambda: fluid("Tolune"), "Did you mean 'Toluene'"),
        (lambda: fluid("INCOMP::nothing"), "nothing"),
        (lambda: fluid("INCOMP::MEG"), "needs its concentration"),
        (lambda: fluid("INCOMP::T66-30%"), "has no concentration"),
    ],
)
def test_bad_fluids_are_refused(make, words):
    with pytest.raises(SpecificationError, match=words):
        make()


class SolarSalt(Backend):
    name, T_range, p_range = "Solar salt", (260, 600), (0.5, 50)
    calls = 0

    def state(self, p, T, phase):
        self.calls += 1
        kelvin = T + 273.15
        s = (1.443 - 0.000172 * 273.15) * math.log(kelvin / 273.15) + 0.000172 * T
        return State(T, 1.443 * T + 0.000086 * T**2, s, 1 / (2090 - 0.636 * T))


def test_a_users_back_end_runs_on_the_compiled_path():
    salt = SolarSalt()
    design = alone(
        HeatExchanger("boiler", pinch=10),
        hot_in={"fluid": salt, "m": 10, "p": 5, "T": 565},
        cold_in={"fluid": "Water", "p": 100, "T": 270},
        cold_out={"T": 540},
    ).solve()
    T_out = design["hot_out.T"]
    assert design["boiler.heat"] == pytest.approx(
        10 * (1.443 * (565 - T_out) + 0.000086 * (565**2 - T_out**2)), rel=1e-7
    )
    sampled = salt.calls
    assert design.sweep({"hot_in.m": np.linspace(10, 5, 200)}, "boiler.heat").converged.all()
    assert salt.calls == sampled


@pytest.mark.parametrize(
    ("typed", "unit", "value"),
    [
        ("6 MPa", "bar", 60),
        ("28.8 t/h", "kg/s", 8),
        ("6 Mpa", "bar", 60),
        ("1 kg/cm2", "bar", 0.980665),
        ("36 tph", "kg/s", 10),
        ("2 barg", "bar", 3.01325),
        ("300 K", "°C", 26.85),
        ("212 °F", "°C", 100),
        ("20C", "°C", 20),
        ("9 degF", "K", 5),
        ("85 %", "", 0.85),
        ("4.2 kJ/kgK", "kJ/(kg K)", 4.2),
        ("1e-3 m3/kg", "m³/kg", 0.001),
        ("500 W/K", "kW/K", 0.5),
        ("1.5 MWth", "kW", 1500),
        (pint.UnitRegistry().Quantity(5, "degC"), "K", 5),
        (pint.UnitRegistry().Quantity(3.6, "t/h"), "kg/s", 1),
    ],
)
def test_units(typed, unit, value):
    assert to_plant_units(typed, unit, "x") == pytest.approx(value)


@pytest.mark.parametrize(
    "typed", ["6 kg", "6,5 bar", "1 000 bar", "bar", "nan", "1 bar**9**9**9", True, [1], float("inf")]
)
def test_bad_values_name_the_quantity(typed):
    with pytest.raises(SpecificationError, match="live.p"):
        to_plant_units(typed, "bar", "live.p")


@pytest.mark.parametrize(
    ("typed", "unit", "name"), [("0.5 barg", "bar", "pipe.dp"), ("36 ton/h", "kg/s", "live.m"), ("5 mW", "kW", "heat")]
)
def test_units_that_are_easily_misread_are_refused(typed, unit, name):
    with pytest.raises(SpecificationError, match=name):
        to_plant_units(typed, unit, name)


@pytest.mark.parametrize(
    ("slip", "words"),
    [
        (lambda s: s._replace(h=1e3 * s.h), "dh = T ds"),
        (lambda s: s._replace(v=1 / s.v), "not a density"),
        (tuple, "must return State"),
    ],
)
def test_slips_in_a_back_end_are_caught(slip, words):
    class Slipped(SolarSalt):
        def state(self, p, T, phase):
            return slip(super().state(p, T, phase))

    with pytest.raises(SpecificationError, match=words):
        fluid(Slipped()).h_pT(1, 300)
