"""The table of units, against the units' definitions."""

import warnings

import pytest

from stodola.core.measures import to_plant_units
from stodola.core.spellings import USUAL
from stodola.datafiles.cells import split_header
from stodola.flowsheet import SpecificationError, load_plant
from stodola.studies import read_series

BTU, LB, FT, GALLON, G = 1.05505585262, 0.45359237, 0.3048, 3.785411784e-3, 9.80665  # kJ, kg, m, m³, m/s²
PSI = LB * G / 0.0254**2 / 1e5

CLEAR = {
    "kW": {
        **dict.fromkeys(["MMBtu/h", "mmBtu/hr", "MMBTU/HR", "MMBH", "Dth/h"], 1e6 * BTU / 3600),
        **dict.fromkeys(["kBtu/h", "MBH", "kbtu/hr"], 1e3 * BTU / 3600),
        **dict.fromkeys(["Btu/h", "BTUH"], BTU / 3600),
        **dict.fromkeys(["Gcal/h", "GCal/h", "gcal/hr"], 1163),
        **dict.fromkeys(["MWth", "MW_el", "MWt", "MW(th)", "MW th", "Megawatts", "MWh/h"], 1000),
        **dict.fromkeys(["TR", "RT"], 12_000 * BTU / 3600),
        **{"kcal/h": 1.163e-3, "Mcal/h": 1.163, "therm/h": 1e5 * BTU / 3600, "PS": 75 * G / 1000, "gj/h": 1e6 / 3600},
    },
    "kg/s": {
        **dict.fromkeys(["klb/h", "kpph", "klbs/hr"], 1000 * LB / 3600),
        **dict.fromkeys(["lb/h", "lbm/hr", "pph"], LB / 3600),
        **dict.fromkeys(["t/h", "T/h", "tph", "metric ton/h", "tonne/h"], 1 / 3.6),
        **{"short ton/h": 2000 * LB / 3600, "MMlb/h": 1e6 * LB / 3600},
    },
    "kJ/kg": {
        **dict.fromkeys(["GJ/ton", "GJ/tons", "GJ/t", "GJ/MT", "GJ/mt", "GJ / ton", "MJ/kg"], 1000),
        **{"MWh/ton": 3600, "Gcal/ton": 4186.8, "kcal/kg": 4.1868, "Btu/lb": 2.326, "GJ/short ton": 500 / LB},
    },
    "kJ/(kg K)": {
        **dict.fromkeys(["Btu/lb-F", "Btu/(lb °F)", "Btu/lb°F", "Btu/lbF", "kcal/kg°C", "kcal/(kg K)"], 4.1868),
        **dict.fromkeys(["kJ/kgK", "kJ/kg K", "kJ/kg.K", "kJ/kg/K", "kJ/kg-K", "kJ/kg C", "J/gK"], 1),
    },
    "bar": {
        **dict.fromkeys(["psig", "PSIG", "psi (g)"], PSI + 1.01325),
        **dict.fromkeys(["psia", "PSI"], PSI),
        **dict.fromkeys(["ata", "kg/cm2", "kg/cm²(a)"], G / 10),
        **dict.fromkeys(["atü", "kg/cm2 g"], G / 10 + 1.01325),
        **{"mmH2O": G / 1e5, "mWS": G / 100, "inH2O": 25.4 * G / 1e5, "BARG": 2.01325, "hPa": 1e-3},
    },
    "m³/s": {"gpm": GALLON / 60, "cfm": FT**3 / 60, "ft3/s": FT**3, "m3/h": 1 / 3600, "UKgal/s": 4.54609e-3},
    "°C": {**dict.fromkeys(["F", "°F", "deg F", "degrees F", "Fahrenheit"], -31 / 1.8), "Grad C": 1, "K": -272.15},
    "W/(m² K)": {"Btu/hr-ft2-F": 1000 * BTU / 3600 / FT**2 * 1.8, "W/m2K": 1},
    "W/(m K)": {"mW/(m K)": 1e-3},
    "Pa s": {"mPa s": 1e-3, "cP": 1e-3},
}


def load_file(folder, header):
    (folder / "load.csv").write_text(f"time,{header}\n2023-01-01 00:00,10\n2023-01-01 01:00,10\n", encoding="utf-8")
    return folder / "load.csv"


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("unit", CLEAR)
def test_the_trades_units_typed_and_in_a_header(unit, tmp_path):
    for typed, worth in CLEAR[unit].items():
        assert to_plant_units(f"1 {typed}", unit, "x") == pytest.approx(worth, rel=2e-7), typed
        in_file = read_series(load_file(tmp_path, f"x [{typed}]"), unit=unit).iloc[0]
        assert in_file == pytest.approx(to_plant_units(f"10 {typed}", unit, "x")), typed


@pytest.mark.parametrize("quantity", sorted(USUAL.keys() - {"others", "volume", "irradiance"}))
def test_every_usual_unit_is_found_in_a_header_and_converts(quantity):
    for unit in USUAL[quantity]:
        for header in (f"x ({unit})", f"x in {unit}"):
            assert split_header(header) == ("x", unit)
        with warnings.catch_warnings(action="ignore"):
            assert to_plant_units(f"500 {unit}", USUAL[quantity][0], "x") > 0


@pytest.mark.parametrize(
    ("header", "kW"),
    [
        *((f"Load{unit}", 2930.7) for unit in (" [MMBtu/h]", " [MMBtu]", " (mmbtu)", "_MMBtu_hr", " in Dth")),
        *((f"Load{unit}", 11_630) for unit in (" [Gcal]", " (Gcal/h)", "_GCAL")),
        ("Load (therms)", 293.07),
        ("Q[MW]total", 10_000),
        ("Load (MBH)", 2.9307),
        ("Load (TR)", 35.169),
    ],
)
def test_load_files(tmp_path, header, kW):
    assert read_series(load_file(tmp_path, header), unit="kW").tolist() == pytest.approx([kW, kW], rel=2e-5)


@pytest.mark.parametrize(
    ("typed", "unit", "taken", "other"),
    [
        ("Mlb/h", "kg/s", 126.0, 0.126),
        ("MBtu/h", "kW", 293.1, 0.2931),
        ("MBTU/hr", "kW", 293.1, 0.2931),
        ("Btu/ton", "kJ/kg", 0.001163, 0.001055),
        ("gal/min", "l/min", 3.785, 4.546),
        ("mPa", "bar", 1e-8, 10),
        ("mJ/kg", "kJ/kg", 1e-6, 1000),
        ("mW/K", "kW/K", 1e-6, 1000),
    ],
)
def test_an_ambiguous_unit_is_read_as_it_was_and_its_warning_leads_to_both_readings(typed, unit, taken, other):
    with pytest.warns(UserWarning) as caught:
        assert to_plant_units(f"1 {typed}", unit, "x") == pytest.approx(taken, rel=5e-4)
    (warning,) = caught
    message = str(warning.message)
    assert warning.filename == __file__ and f"{taken:g} {unit}" in message and f"{other:g} {unit}" in message
    with warnings.catch_warnings(action="error"):
        advised = [to_plant_units(f"1 {spelt}", unit, "x") for spelt in message.split("'")[-4::2]]
    assert advised == pytest.approx([taken, other], rel=5e-4)


@pytest.mark.parametrize("header", ["Load [MBtu/h]", "Load (MBtu)", "load_MBtu_h"])
def test_an_ambiguous_header(tmp_path, header):
    with pytest.warns(UserWarning, match="293.1 kW.* 0.2931 kW") as caught:
        load = read_series(load_file(tmp_path, header), unit="kW")
    assert load.iloc[0] == pytest.approx(2930.7, rel=1e-5) and load.attrs["notes"] == [str(caught[0].message)]


@pytest.mark.parametrize("typed", ["ton/h", "Tons", "MT/h", "mW", "bhp", "MBtuh", "Nm3/h", "scfm", "MMSCFD"])
def test_other_ambiguous_units_are_refused(typed):
    with pytest.raises(SpecificationError, match="easily misread. Write"):
        to_plant_units(f"1 {typed}", "kW", "x")


def test_a_plant_file_and_the_command_warn_once(tmp_path, command):
    (tmp_path / "p.toml").write_text(
        'format = "stodola-plant"\nversion = 1\nname = "p"\n[units.a]\ntype = "Source"\n[units.b]\ntype = "Sink"\n'
        '[streams.s]\nfrom = "a.outlet"\nto = "b.inlet"\nfluid = "Water"\nm = "1 Mlb/h"\np = "30 psig"\nT = "68 F"\n'
    )
    with pytest.warns(UserWarning, match="126 kg/s.*0.126 kg/s"):
        assert load_plant(tmp_path / "p.toml").solve()["s.m"] == pytest.approx(126, rel=1e-4)
    status, _, errors = command("run", str(tmp_path / "p.toml"))
    (line,) = [line for line in errors.splitlines() if "Mlb" in line]
    assert status == 0 and line.startswith("warning: s.m is given in 'Mlb/h'") and ".py" not in errors
