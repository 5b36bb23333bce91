"""Exergy, against published tables, CoolProp, and the balance of entropy."""

import math

import numpy as np
import pandas as pd
import pytest
from CoolProp.CoolProp import PropsSI
from hypothesis import given, settings
from hypothesis import strategies as st
from reference_plants import orc
from zoo import alone, flue_gas_condenser, heat_pump, rankine, ring

from stodola.cases import case, catalogue
from stodola.flowsheet import SpecificationError
from stodola.properties import Gas, GasFuel, SolidFuel, air, wood
from stodola.studies import exergy
from stodola.units import Compressor, HeatConsumer, Heater, Inlet, Outlet, Parameter, Pipe, Shaft, Unit, Valve, Variable


def of_stream(fluid, ambient=None, **state):
    plant = alone(Valve("valve", dp=0), inlet={"fluid": fluid, "m": 1, "p": 1.01325, "T": 25, **state})
    return exergy(plant.solve(), **(ambient or {"T_ambient": 25})).tables["streams"].loc["inlet"]


def entries(result, kind):
    table = result.tables["balance"]
    return table[table.kind == kind].set_index("item").exergy_kW.to_dict()


def assert_closes(result):
    units = result.tables["units"]
    assert abs(result["imbalance_kW"]) < 1e-8 * result["supplied_kW"]
    assert result["supplied_kW"] == pytest.approx(result["product_kW"] + result["loss_kW"] + result["destruction_kW"])
    assert not [warning for warning in result.warnings if "does not book" in warning or "balance differ" in warning]
    assert units.destruction_kW.min() > -1e-7 * result["supplied_kW"]
    assert units.efficiency.dropna().between(0, 1 + 1e-9).all()


@pytest.mark.parametrize("name", catalogue())
def test_every_case_closes_against_the_entropy_generated(name):
    assert_closes(exergy(case(name).solve()))


@pytest.fixture(scope="module")
def fired():
    return case("steam-6", "engine-25+dryer+preheat").solve()


@settings(max_examples=4)
@given(T=st.floats(-30, 40), p=st.floats(0.8, 1.05), humidity=st.floats(0.05, 1))
def test_the_balance_closes_in_any_weather(fired, T, p, humidity):
    assert_closes(exergy(fired, T_ambient=T, p_ambient=p, relative_humidity=humidity))


def test_the_balance_closes_off_design_and_where_water_condenses():
    assert_closes(exergy(orc().solve().off_design({"oil_in.T": 260})))
    result = exergy(flue_gas_condenser().solve(), T_ambient=25)
    assert_closes(result)
    chemical = result.tables["streams"].chemical_kJ_per_kg
    assert chemical["condensate"] == pytest.approx(900 / 18.015, rel=0.03)  # Szargut's 0.9 MJ/kmol
    assert chemical["cold_in"] == 0


def test_an_evaporator_whose_temperatures_cross_is_reported():
    result = exergy(case("admont", "BM DMT").solve())
    destruction = result.tables["units"].destruction_kW
    assert list(destruction.index[destruction < 0]) == ["evaporator"]
    assert any(warning.startswith("evaporator") and "second law" in warning for warning in result.warnings)


def test_the_sco2_streams_match_the_published_table(shared):
    published = pd.read_csv(shared / "data" / "sco2_published_design.csv", dtype={"stream": str}).set_index("stream")
    streams = exergy(case("sco2-recompression").solve()).tables["streams"].loc[published.index]
    assert list(streams.thermal_kJ_per_kg) == pytest.approx(list(published.e_T_kJ_kg), rel=0.01)
    assert list(streams.mechanical_kJ_per_kg) == pytest.approx(list(published.e_M_kJ_kg), rel=0.01)


def test_cgam_destroys_what_the_entropies_of_ebsilon_imply(shared):
    """The gases' entropies there are absolute, so the combustor tests the fuel's chemical exergy."""
    table = pd.read_csv(shared / "data" / "cgam_ebsilon_design.csv").set_index("stream")
    entropy, design = table.m_kg_s * table.s_kJ_kgK, case("cgam").solve()
    streams, units = design.streams, exergy(design, T_ambient=25).tables["units"]
    for unit in ("compressor", "recuperator", "combustor", "expander", "evaporator", "economiser"):
        generated = entropy[streams.index[streams.source == unit]].sum()
        generated -= entropy[streams.index[streams.target == unit]].sum()
        lost = design["combustor.loss"] if unit == "combustor" else 0
        assert units.destruction_kW[unit] == pytest.approx(298.15 * generated + lost, rel=0.01), unit


def test_physical_exergy_matches_coolprop():
    h, s = (PropsSI(q, "T", np.array([773.15, 288.15]), "P", np.array([60e5, 101325]), "Water") / 1e3 for q in "HS")
    found = of_stream("Water", {"T_ambient": "288.15 K"}, p=60, T=500)
    assert found.physical_kJ_per_kg == pytest.approx(h[0] - h[1] - 288.15 * (s[0] - s[1]), rel=1e-6)


def test_water_stays_liquid_in_frost():
    expected = 4.2 * (30 - 263.15 * math.log(293.15 / 263.15))
    assert of_stream("Water", {"T_ambient": -10}, T=20).physical_kJ_per_kg == pytest.approx(expected, rel=0.01)


def test_chemical_exergies():
    ambient = {"T_ambient": 5, "p_ambient": 0.9, "relative_humidity": 0.4}
    assert of_stream(air(0.4, 5, 0.9), ambient, T=5, p=0.9).exergy_kW == pytest.approx(0, abs=1e-9)
    assert of_stream(Gas(mass={"O2": 1})).chemical_kJ_per_kg == pytest.approx(3970 / 32, rel=0.02)
    # Gibbs energy of combustion, from the standard entropies of the CRC Handbook, and the products' dilution.
    gibbs = 802_300 + 298.15 * (213.8 + 2 * 188.8 - 186.3 - 2 * 205.2)
    x = air(0.7, 25).mole
    methane = gibbs + 8.31446 * 298.15 * math.log(x["O2"] ** 2 / (x["CO2"] * x["H2O"] ** 2))
    assert of_stream(GasFuel(mole={"CH4": 1})).chemical_kJ_per_kg == pytest.approx(methane / 16.043, rel=1e-3)
    dry, wet = (of_stream(wood(moisture)).chemical_kJ_per_kg for moisture in (0, 0.5))
    assert dry / wood(0).lhv == pytest.approx(1.1255, abs=0.002)  # by Szargut's own form of the correlation
    assert wet == pytest.approx((dry + 49) / 2, abs=0.5)
    graphite = SolidFuel(dry_mass={"C": 1}, lhv_dry=32_763)
    assert of_stream(graphite).chemical_kJ_per_kg == pytest.approx(410_260 / 12.011, rel=0.003)


def test_heat_crosses_at_the_streams_mean_temperature_unless_told():
    design = rankine().solve()
    plain, fired = exergy(design), exergy(design, temperatures={"boiler": 1000, "condenser": 15})
    assert plain.tables["units"].destruction_kW["boiler"] == pytest.approx(0, abs=1e-6)
    assert list(entries(plain, "loss")) == ["condenser"]
    assert fired["supplied_kW"] == pytest.approx(design["boiler.heat"] * (1 - 288.15 / 1273.15))
    assert fired.tables["units"].destruction_kW["condenser"] == pytest.approx(plain["loss_kW"])
    assert exergy(design, products="condenser")["product_kW"] == pytest.approx(plain["product_kW"] + plain["loss_kW"])
    assert "second law" in exergy(design, temperatures={"boiler": 100}).warnings[-1]


def test_what_counts_as_a_product():
    plant = orc()
    assert list(entries(exergy(plant.solve()), "product")) == ["electricity", "network_return to network_supply"]
    plant.set({"condenser.useful": False})
    assert list(entries(exergy(plant.solve()), "loss")) == ["network_return to network_supply"]
    assert exergy(plant.solve(), products=["network_supply"])["loss_kW"] == 0
    assert list(entries(exergy(heat_pump().solve()), "supplied")) == ["electricity"]


def test_a_heater_below_ambient_delivers_cold():
    plant = alone(Heater("room"), inlet={"fluid": "R134a", "m": 1, "p": 2, "x": 0.2}, outlet={"x": 0.9})
    design = plant.solve()
    carnot = design["room.heat"] * (288.15 / (design["inlet.T"] + 273.15) - 1)
    assert entries(exergy(design), "product") == pytest.approx({"room": carnot}, rel=1e-5)


def test_the_cold_of_a_heat_pump_is_no_product_unless_it_is_named():
    units = [Heater("outside"), Compressor("compressor", eta_s=0.7), HeatConsumer("house"), Valve("valve")]
    design = ring(units, {"fluid": "R290", "m": 1, "x": 1, "T": -10}, {}, {"x": 0, "T": 45}, {}).solve()
    delivered = design["house.heat"] - 288.15 * (design["house.inlet.s"] - design["house.outlet.s"])
    assert exergy(design)["efficiency"] == pytest.approx(delivered / design["compressor.power"])
    assert entries(exergy(design, products="outside"), "product").keys() == {"house", "outside"}


def test_a_pipe_destroys_the_exergy_of_the_heat_that_it_loses():
    design = alone(Pipe("pipe", loss=50), inlet={"fluid": "Water", "m": 2, "p": 10, "x": 0.9}).solve()
    assert exergy(design)["destruction_kW"] == pytest.approx(50 * (1 - 288.15 / (design["inlet.T"] + 273.15)), rel=1e-5)


class Leaky(Unit):
    """Takes energy from its stream, and says nothing of where it goes."""

    inlet, outlet = Inlet(), Outlet()
    drop = Parameter("of enthalpy", "kJ/kg")
    power = Variable("power", "kW")

    def equations(self):
        a, b = self.inlet, self.outlet
        yield "mass", b.m == a.m
        yield "energy", b.h == a.h - self.drop
        yield "power", self.power == a.m * self.drop


class Motor(Leaky):
    shaft = Shaft(gives=True)


class Alchemist(Unit):
    inlet, outlet = Inlet(side="a"), Outlet(side="b")

    def equations(self):
        yield "mass", self.outlet.m == self.inlet.m
        yield "energy", self.outlet.h == self.inlet.h


def test_a_users_own_unit():
    streams = {"inlet": {"fluid": "Water", "m": 2, "p": 20, "T": 400}, "outlet": {"p": 5}}
    design = alone(Motor("motor", drop=200), **streams).solve()
    row = exergy(design).tables["units"].loc["motor"]
    assert row.destruction_kW == pytest.approx(288.15 * 2 * (design["outlet.s"] - design["inlet.s"]))
    assert row.efficiency == pytest.approx(400 / (400 + row.destruction_kW))
    assert (
        "give up 400 kW that it does not book"
        in exergy(alone(Leaky("leaky", drop=200), **streams).solve()).warnings[-1]
    )


def test_the_balance_fails_where_elements_are_not_conserved():
    streams = {"inlet": {"fluid": "Air", "m": 1, "p": 1, "T": 50}, "outlet": {"fluid": Gas(mass={"CO2": 1}), "p": 1}}
    result = exergy(alone(Alchemist("alchemist"), **streams).solve())
    assert abs(result["imbalance_kW"]) > 100
    assert any("conserve the mass of each element" in warning for warning in result.warnings)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"T_ambient": 288}, "T_ambient is 288"),
        ({"p_ambient": 101325}, "p_ambient is 101325"),
        ({"relative_humidity": 70}, "write 0.7"),
        ({"temperatures": {"boilr": 900}}, "Did you mean 'boiler'"),
        ({"temperatures": 900}, "Give a mapping"),
        ({"products": ["turbine"]}, "no sink or cooler named 'turbine'"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(SpecificationError, match=message):
        exergy(rankine().solve(), **options)


def test_a_plant_must_be_solved_first():
    with pytest.raises(SpecificationError, match=r"plant\.solve"):
        exergy(rankine())


def test_sunlight_and_the_least_work_of_desalination():
    design = case("solar-desalination").solve()
    result = exergy(design, T_ambient=design["membrane.feed.T"])
    petela = 1 - 4 / 3 * (design["membrane.feed.T"] + 273.15) / 5772
    assert entries(result, "supplied")["collector"] == pytest.approx(petela * design["collector.incident"])
    # The feed's osmotic pressure, rising as the water is drawn off.
    feed, recovery = design["membrane.salinity"], design["membrane.recovery"]
    assert feed == 0.035
    osmotic = 2579 / 997 * (design["membrane.feed.T"] + 273.15) / 298.15  # kJ/kg, from TEOS-10's 25.79 bar at 25 °C
    least = -design["membrane.feed.m"] * osmotic * math.log(1 - recovery)
    assert 0.95 * least < entries(result, "product")["membrane"] < least  # a little salt passes
