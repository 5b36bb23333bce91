"""One made-up weather, written in each publisher's format, must come back the same."""

import gzip
import json

import numpy as np
import pandas as pd
import pytest

from stodola.cases import case
from stodola.flowsheet import SpecificationError
from stodola.studies import read_series, read_weather, solar_year
from stodola.studies.annual.conditions import gather
from stodola.studies.solar.sun import on_plane

HOURS = pd.date_range("2019-01-31", periods=48, freq="h")
HOUR = pd.Timedelta(hours=1)
YEARS = {1: 2011, 2: 2004}  # that the months are taken from
SUN = np.maximum(0, 300 - 75 * abs(HOURS.hour - 11)).to_numpy()
TRUE = pd.DataFrame({"T": np.arange(48) / 4 - 3, "rh": 50 + np.arange(48), "p": 990, "ghi": SUN, "dhi": SUN // 3})
# t starts the hour and e ends it. `before` is the sunlight of the hour before, and `moment` that at t.
ROWS = [
    {**row, "t": t, "e": t + HOUR, "h": t.hour + 1, "y": YEARS[t.month], "bhi": row["ghi"] - row["dhi"]}
    | {"before": int(SUN[i - 1]), "diffuse_before": int(SUN[i - 1] // 3)}
    for i, (t, row) in enumerate(zip(HOURS, TRUE.to_dict("records"), strict=True))
]


def lines(row):
    return "".join(row.format(**cells) + "\n" for cells in ROWS)


EPW_HEAD = (
    "LOCATION,Kemnade,NW,DEU,made up,100000,51.4,7.25,1.0,80.0\nDESIGN CONDITIONS,0\nTYPICAL/EXTREME PERIODS,0\n"
    "GROUND TEMPERATURES,0\nHOLIDAYS/DAYLIGHT SAVINGS,No,0,0,0\nCOMMENTS 1,none\nCOMMENTS 2,\n"
    "DATA PERIODS,1,1,Data,Sunday,1/31,2/1\n"
)
EPW_ROW = "{y},{t.month},{t.day},{h},60,?9?9,{T},-5.5,{rh},{p}00,0,0,9999,{ghi},9999,{dhi}" + ",9" * 19
METEO = "time,temperature_2m (°C),dew_point_2m (°C),relative_humidity_2m (%),surface_pressure (hPa),"
METEO += "shortwave_radiation (W/m²),diffuse_radiation (W/m²)\n"
METEO_ROW = "{t:%Y-%m-%dT%H:%M},{T},-5,{rh},{p},{before},{diffuse_before}"
METEO_JSON = {"latitude": 51.4, "longitude": 7.25, "elevation": 80, "utc_offset_seconds": 3600}
METEO_JSON["hourly_units"] = {"time": "iso8601", "temperature_2m": "°F", "relative_humidity_2m": "%"}
METEO_JSON["hourly"] = {
    "time": list(HOURS.strftime("%Y-%m-%dT%H:%M")),
    "temperature_2m": list(TRUE["T"] * 1.8 + 32),
    "relative_humidity_2m": TRUE["rh"].tolist(),
}
PVGIS = "Latitude (decimal degrees): 51.400\nLongitude (decimal degrees): 7.250\nElevation (m): 80\n"
PVGIS_JSON = {"inputs": {"location": {"latitude": 51.4, "longitude": 7.25, "irradiance_time_offset": 0.5}}}
PVGIS_JSON["outputs"] = {
    "tmy_hourly": [
        {"time(UTC)": "{y}{t:%m%d:%H%M}".format(**row), "T2m": row["T"], "G(h)": row["ghi"], "SP": 99e3} for row in ROWS
    ]
}
ALL = "T_ambient relative_humidity p_ambient ghi dhi"
# The file, its hours from UTC, whether it gives its site, and what it holds.
FILES = {
    "a.epw": (EPW_HEAD + lines(EPW_ROW), 1, True, ALL),
    "pvgis.epw": (EPW_HEAD.replace("2,\n", "2,Irradiance Time Offset (h):-0.5\n") + lines(EPW_ROW), 0, True, ALL),
    "tmy3.csv": (
        '700000,"KEMNADE, LAKE",NW,1.0,51.400,7.250,80\nDate (MM/DD/YYYY),Time (HH:MM),GHI (W/m^2),GHI source,'
        "DHI (W/m^2),Dry-bulb (C),Dry-bulb source,Dew-point (C),RHum (%),Pressure (mbar)\n"
        + lines("{t:%m/%d}/{y},{h:02}:00,{ghi},1,{dhi},{T},A,-9900,{rh},{p}"),
        *(1, True, ALL),
    ),
    "pvgis.csv": (
        f"{PVGIS}Irradiance Time Offset (h): 0.5\nmonth,year\n1,2011\n2,2004\ntime(UTC),T2m,RH,G(h),Gd(h),SP\n"
        + lines("{y}{t:%m%d:%H%M},{T},{rh},{ghi},{dhi},{p}00.0")
        + "\nT2m: the air, in degrees\nSP: pressure (Pa)\n\nMade up, 2001-2025\n",
        *(0, True, ALL),
    ),
    "pvgis-series.csv": (
        f"{PVGIS}Slope: 0 deg.\ntime,P,Gb(i),Gd(i),H_sun,T2m,Int\n" + lines("{t:%Y%m%d:%H}30,7,{bhi},{dhi},9,{T},0"),
        *(0, True, "T_ambient ghi dhi"),
    ),
    "pvgis.json": (json.dumps(PVGIS_JSON), 0, True, "T_ambient p_ambient ghi"),
    "try2015.dat": (  # the place is where EPSG 3034 has 51.4 N and 7.25 E, to a kilometre
        "Rechtswert        : 3815500 Meter\nHochwert          : 2739000 Meter\nHoehenlage        : 80 Meter\n"
        "MM Monat\nt  Luft [GradC]\n\n     RW      HW MM DD HH     t    p  RF    B    D\n*** \n"
        + lines("3815500 2739000 {t.month:2} {t.day:2} {h:2} {T:5} {p:4} {rh:3} {bhi:4} {dhi:4}"),
        *(1, True, ALL),
    ),
    "try2010.dat": (
        "TRY05\nLage: 51°24'N <- B.   7°15'O <- L.    80 Meter über NN\n\nRG IS MM DD HH N t p RF B D\n***\n"
        + lines(" 5 1 {t.month} {t.day} {h} 8 {T} {p}.0 {rh} {bhi} {dhi}"),
        *(1, True, ALL),
    ),
    "fmi2018.csv": (
        "Year,m,d,Time,Time zone,Pressure (msl) (hPa),Air temperature (degC),Dew-point temperature (degC)\n"
        + lines("{t.year},{t.month},{t.day},{t:%H:%M},UTC,1001,{T},-5"),
        *(0, False, "T_ambient"),
    ),
    "fmi.csv": (
        "Havaintoasema,Vuosi,Kuukausi,Päivä,Aika [UTC],Ylin lämpötila [°C],Lämpötilan keskiarvo [°C],"
        "Suhteellisen kosteuden keskiarvo [%],Kokonaissäteily [W/m²]\n"
        + lines("Oulu,{t.year},{t.month},{t.day},{t:%H:%M},20,{T},{rh},{before}"),
        *(0, False, "T_ambient relative_humidity ghi"),
    ),
    "fmi-try.csv": (
        "#Testivuosi\nSTEP;YEAR;MON;DAY;HOUR;TEMP;RH;WS;WDIR;GHI;DHI;DNI\n"
        + lines("{h};{y};{t.month};{t.day};{t.hour};{T};{rh};3;90;{before};{diffuse_before};0"),
        *(2, False, "T_ambient relative_humidity ghi dhi"),
    ),
    "meteo.csv": (
        "latitude,longitude,elevation,utc_offset_seconds,timezone\n51.4,7.25,80.0,3600,Europe/Berlin\n\n"
        + METEO
        + lines(METEO_ROW)
        + "\ntime,temperature_2m_max (°C)\n2019-01-31,3\n2019-02-01,9\n",
        *(1, True, ALL),
    ),
    "meteo.json": (json.dumps(METEO_JSON), 1, True, "T_ambient relative_humidity"),
}
EXPECTED = {"T_ambient": TRUE["T"], "relative_humidity": TRUE["rh"] / 100, "p_ambient": 0.99, **TRUE[["ghi", "dhi"]]}


@pytest.fixture
def saved(tmp_path):
    def save(text, name="weather.csv"):
        (tmp_path / name).write_bytes(text if isinstance(text, bytes) else text.encode())
        return tmp_path / name

    return save


@pytest.mark.parametrize("name", FILES)
def test_each_format_plain_gzipped_and_from_windows(saved, name):
    text, ahead, placed, holds = FILES[name]
    for content in (text, gzip.compress(text.encode()), text.replace("\n", "\r\n").encode("cp1252")):
        series = read_series(saved(content), unit="°C")
        assert list(series.index) == list(HOURS) and series.tolist() == pytest.approx(list(TRUE["T"]))
    weather = read_weather(saved(text))
    assert list(weather.index.tz_convert(None)) == list(HOURS - ahead * HOUR)
    assert [column for column in weather if column in EXPECTED] == holds.split()
    for column in holds.split():
        np.testing.assert_allclose(weather[column], EXPECTED[column], atol=1e-9, err_msg=column)
    site = [weather.attrs.get(part) for part in ("latitude", "longitude")]
    assert site == (pytest.approx([51.4, 7.25], abs=0.02) if placed else [None, None])


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("a.epw", ",", ";"),
        ("tmy3.csv", "\nDate", "\nChecked by the office\n\nDate"),
        ("meteo.csv", "Berlin\n", "Berlin\nChecked by the office\n"),
        ("meteo.csv", " (°C)", "（°C）"),
        ("fmi.csv", "[W/m²]", "[W/M²]"),
        ("pvgis.csv", "\n", ",,\n"),
    ],
)
def test_a_file_that_was_saved_again(saved, name, old, new):
    text = FILES[name][0]
    assert old in text and read_weather(saved(text.replace(old, new))).equals(read_weather(saved(text)))


def test_a_unit_picks_the_quantity(saved):
    path = saved(FILES["a.epw"][0])
    assert [read_series(path, unit=unit).iloc[11] for unit in ("%", "hPa", "W/m2")] == pytest.approx([61, 990, 300])
    assert read_series(path, unit="°C", column="column 8").mean() == -5.5
    with pytest.raises(SpecificationError, match="no column that is known as the air's"):
        read_series(saved(FILES["meteo.csv"][0].replace("temperature_2m (", "soil_temperature (")), unit="°C")


def test_marks_for_missing_values_are_gaps(saved):
    path = saved(FILES["a.epw"][0].replace(",-2.0,", ",99.9,").replace(",60,99000", ",999,99000"))
    with pytest.raises(SpecificationError, match="line 13: there is no value for 1 hour.*'interpolate' or 'hold'"):
        read_series(path, unit="°C")
    weather = read_weather(path, gaps="interpolate")
    assert weather["T_ambient"].iloc[4] == -2 and weather["relative_humidity"].iloc[10] == pytest.approx(0.6)
    assert "dni" not in weather


def test_an_epw_file_of_half_hours(saved):
    halves = EPW_ROW.replace(",60,", ",30,").replace("{T}", "0") + "\n" + EPW_ROW
    series = read_series(saved(EPW_HEAD.replace("PERIODS,1,1", "PERIODS,1,2") + lines(halves)), unit="°C")
    assert list(series.index) == list(HOURS) and series.tolist() == list(TRUE["T"] / 2)


@pytest.mark.parametrize(
    ("name", "old", "new", "words"),
    [
        ("a.epw", "51.4", "north", "LOCATION"),
        ("a.epw", ",-2.0,", ",-2.O,", "line 13: '-2.O'"),
        ("a.epw", "2011,1,31,5,", "2011,1,32,5,", "line 13"),
        ("tmy3.csv", "51.400", "514", "latitude as '514'"),
        ("try2015.dat", " -2.0 ", " ", "line 13, has 9 cells"),
        ("meteo.json", "hourly_units", "daily_units", "not whole hourly weather"),
        ("meteo.csv", "(hPa)", "(Pa)", "comes to 0.0099 bar.*columns="),
    ],
)
def test_damage_is_named(saved, name, old, new, words):
    with pytest.raises(SpecificationError, match=words):
        read_weather(saved(FILES[name][0].replace(old, new)))


def test_gzip_is_checked(saved):
    for content, words in (
        (gzip.compress(b"1" * 999)[:-9], "cut short"),
        (gzip.compress(bytes(21_000_000), 1), "20 MB"),
    ):
        with pytest.raises(SpecificationError, match=words):
            read_series(saved(content))


def test_several_places(saved):
    places = "location_id,latitude,longitude,utc_offset_seconds\n0,60,25,7200\n1,51.4,7.25,3600\n\n"
    as_csv = f"{places}location_id,{METEO}" + lines("0," + METEO_ROW.replace("{T}", "9")) + lines(f"1,{METEO_ROW}")
    for text in (as_csv, json.dumps([{**METEO_JSON, "latitude": 60}, METEO_JSON])):
        with pytest.raises(SpecificationError, match="'location_id' is '0', '1'"):
            read_weather(saved(text))
        weather = read_weather(saved(text), where={"location_id": 1})
        assert (weather.attrs["latitude"], weather.index[0].utcoffset()) == (51.4, HOUR)
        np.testing.assert_allclose(weather["T_ambient"], TRUE["T"], atol=1e-9)
    epw = FILES["a.epw"][0]
    with pytest.raises(SpecificationError, match="different places"):
        read_weather([saved(epw, "a"), saved(epw.replace("51.4", "48"), "b")], duplicates="mean")


def test_any_table_of_weather(saved):
    path = saved("Zeit;Außen [°C];RH\n" + lines("{t};{T};{rh}"))
    weather = read_weather(path, columns={"Außen": "T_ambient"})
    assert weather.iloc[0].to_dict() == {"T_ambient": -3, "relative_humidity": 0.5} and weather.index.tz is None


@pytest.mark.parametrize("hours", [8760, 8784])
def test_a_typical_year_in_a_plain_table(saved, hours):
    times = pd.date_range("2019" if hours == 8760 else "2020", periods=hours, freq="h")
    rows = "".join(f"{2000 + 4 * (t.month % 3)}-{t.month}-{t.day} {t.hour}:00,{t.month}\n" for t in times)
    series = read_series(saved(f"time,T [°C]\n{rows}"), unit="°C")
    assert series.index.equals(times) and (series == times.month).all() and "typical year" in series.attrs["notes"][0]


def test_a_year_takes_the_file_the_table_and_its_columns(saved):
    path = saved(FILES["a.epw"][0])
    load, weather = pd.Series(1.0, HOURS + pd.DateOffset(years=4)), read_weather(path)
    for given, humidity in ((path, path), (weather, weather["relative_humidity"])):
        hours = gather({"load": load, "weather": given, "rh": humidity}, input_units={"rh": ""})
        assert hours.T_outdoor.tolist() == list(TRUE["T"])
        assert hours.inputs["rh"].tolist() == pytest.approx(list(TRUE["rh"] / 100))
        assert not any("different clocks" in warning for warning in hours.warnings)


def test_a_solar_year_takes_its_site_from_the_file(saved):
    path, design = saved(FILES["meteo.csv"][0]), case("solar-desalination").solve()
    by_hand = pd.DataFrame({"ghi": SUN, "dhi": SUN // 3, "T_ambient": list(TRUE["T"])}, HOURS.tz_localize("Etc/GMT-1"))
    expected = solar_year(design, by_hand, latitude=51.4, longitude=7.25, tilt=40).summary
    assert solar_year(design, path, tilt=40).summary == pytest.approx(expected) and expected["sunlight_MWh"] > 0
    with pytest.raises(SpecificationError, match="latitude="):
        solar_year(design, by_hand, tilt=40)


def test_published_files(shared):
    folder = shared / "data" / "as_saved"
    for name, known in json.loads((folder / "expected.json").read_text(encoding="utf-8")).items():
        if known["unit"] == "°C":
            series = read_series(folder / name, unit="°C")
        else:
            series = read_series(folder / name, unit="EUR/MWh", where={"PriceArea": "DK2"})
            known = {key: known[key]["DK2"] for key in ("hours", "mean", "first", "last")}
        found = {"hours": len(series), "mean": series.mean(), "first": series.iloc[0], "last": series.iloc[-1]}
        assert found == pytest.approx({key: known[key] for key in found}, abs=5e-5), name


@pytest.mark.parametrize("name", ["723170TYA.CSV.gz", "tmy_*.epw.gz", "TRY2015_*"])
def test_published_sunlight_keeps_time_with_the_sun(shared, name):
    weather = read_weather(next((shared / "data" / "as_saved").glob(name)))
    plane = {"latitude": None, "longitude": None, "tilt": 30, "azimuth": None, "albedo": 0.2}
    warned = [on_plane(weather.shift(hours, freq="h"), **plane)[1] for hours in (-1, 0, 1)]
    assert ["more than the sun could give" in " ".join(warnings) for warnings in warned] == [True, False, True]
    if name.startswith("TRY"):  # its name holds its place
        assert (weather.attrs["latitude"], weather.attrs["longitude"]) == (50.7931, 6.0546)
