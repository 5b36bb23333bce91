"""Hourly series and tables as people save them. Each must give what the clean file gives."""

import datetime as dt
import io
import random
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stodola.core.measures import to_plant_units
from stodola.datafiles import workbook
from stodola.datafiles.cells import split_header
from stodola.datafiles.table import read_sheet, read_table
from stodola.flowsheet import SpecificationError
from stodola.studies import read_series
from stodola.studies.annual.conditions import gather

HOURS = pd.date_range("2020-02-28", periods=72, freq="h")
LOAD = 1000 + 12.25 * (np.arange(72) * 7 % 40)
HOUR = pd.Timedelta(hours=1)


def table(header="time,load [kW]", row="{t:%Y-%m-%d %H:%M},{v}", times=HOURS, values=LOAD):
    """In `row`, t is the start of the hour, e its end, h its number from 1, v the value and c that with a comma."""
    cells = (
        {"t": t, "e": t + HOUR, "h": t.hour + 1, "v": v, "c": str(v).replace(".", ",")}
        for t, v in zip(times, values, strict=False)
    )
    return "".join(f"{line}\n" for line in [header, *(row.format(**cell) for cell in cells)])


CLEAN = table()
LINES = CLEAN.splitlines(True)


@pytest.fixture
def read(tmp_path):
    def from_files(*contents, **options):
        paths = [tmp_path / f"{letter}.csv" for letter, _ in zip("abc", contents, strict=False)]
        for path, content in zip(paths, contents, strict=True):
            path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_series(paths, **{"unit": "kW", **options})

    return from_files


def book(**sheets):
    made, content = openpyxl.Workbook(), io.BytesIO()
    made.remove(made.active)
    for name, rows in sheets.items():
        sheet = made.create_sheet(name)
        for row in rows:
            sheet.append(row)
    made.save(content)
    return content.getvalue()


def assert_clean(series, times=HOURS, values=LOAD):
    assert list(series.index) == list(times)
    np.testing.assert_allclose(series, values, rtol=1e-12)


def notes(series):
    return " ".join(series.attrs["notes"])


@pytest.mark.parametrize(
    "encoding",
    ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "utf-32-le", "cp1252", "cp1250", "cp850", "mac_roman", "gbk"],
)
def test_encodings(read, encoding):
    content = table("Zeit;Wärme [kW];Außen [°C]", "{t:%d.%m.%Y %H:%M};5;{c}").replace("\n", "\r\n")
    assert_clean(read(content.encode(encoding, "replace"), unit="°C"))


def test_a_guessed_code_page_is_said_and_can_be_given(read):
    content = table("czas,Moc źródła [kW]").encode("cp1250")
    assert "encoding='cp1250'" in notes(read(content))
    assert read(content, encoding="cp1250").name == "Moc źródła"


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Works 2;\nExported;2021-05-06\nMeter;4711\n\nDatum;Last in kW", "{t:%d.%m.%y %H:%M};{c}\n;"),
        ("sep=;\n# a comment; of sorts\nDate;Time;Load\ndd/mm/yyyy;hh:mm;kW", "{t:%d/%m/%Y;%H:%M:%S};{c};"),
        ("Date\tLoad (kW)\tT (°C)\tRemark", "{t:%m/%d/%Y %I:%M %p}\t{v:,.2f}\t4\tfine, so far"),
        ("Data;Godzina;Q_kW", "{t:%Y%m%d};{h};{c}"),
        ("Data;Kl.;load_kw", "{t:%d-%m-%Y};{h};{c}"),
        ("day,hour,load", "{t:%d-%b-%y},{t.hour},{v}"),
        ("Date,Hour ending,load", "{t:%Y/%m/%d},{h}:00,{v}"),
        ("Date,Hours,load", "{t:%Y-%m-%d},{t:%H} - {e:%H},{v}"),
        ("Datum;bis;von;load", "{t:%d.%m.%Y};{e:%H:%M};{t:%H:%M};{c}"),
        ("Year,Month,Day,Hour,Minute,load", "{t.year},{t.month},{t.day},{t.hour},0,{v}"),
        ('"MTU (CET/CEST)","load"', '"{t:%d.%m.%Y %H:%M} - {e:%d.%m.%Y %H:%M}","{v}"'),
        ("end,start,load", "{e:%Y-%m-%dT%H:%M},{t:%Y-%m-%dT%H:%M},{v}"),
        ("time,load", "{e:%Y-%m-%d %H:%M},{v}"),
        ("time,load", '"{t:%A, %B %d, %Y %H:%M}",{v:e}'),
        ("time,load", "{t:%Y-%m-%dT%H:%M:%S}.000+01:00,{v}"),
        ("time,load", "{t:%Y%m%d:%H}10,{v}"),
        ("STATION;MESS_DATUM;load [kW];rain [mm]", "on;{t:%Y%m%d%H};{v};0"),
        ("timestamp,load", "{t.value},{v}"),
        (",time,load", "{h},{t},{v}"),
        (",0", "{t},{v}"),
        ("", "{t},{v}"),
        ("date   time   load [kW]", "{t:%Y-%m-%d  %H:%M}   {v}"),
    ],
)
def test_layouts_and_date_spellings(read, header, row):
    assert_clean(read(table(header, row).replace("000000000,", ",")))


def test_rows_backwards_with_totals_notes_and_a_repeated_header(read):
    series = read("".join([LINES[0], *LINES[:30:-1], LINES[0], *LINES[30:0:-1], "Total,99\nSource: the meter\n"]))
    assert_clean(series)
    assert "line 44, 75, 76" in notes(series)


@pytest.mark.parametrize("labels", [range(1, 26), [f"{h}:00" for h in range(24)], [f"H{h}" for h in range(1, 25)]])
def test_a_column_for_each_hour(read, labels):
    days = [
        ";".join(map(str, [day.date(), *values])) for day, values in zip(HOURS[::24], LOAD.reshape(3, 24), strict=True)
    ]
    content = "\n".join(["Load in MW", ";".join(map(str, ["date", *labels])), *days])
    assert_clean(read(content), values=1000 * LOAD)


def test_workbooks(read):
    header, times = ["time", "load [kW]"], HOURS.to_pydatetime()
    rows = [[t - dt.timedelta(milliseconds=3), v] for t, v in zip(times, LOAD, strict=True)]
    assert_clean(read(book(Cover=[["Heat load"]], Data=[["Title"], [], header, *rows])))
    split = [[t.date(), t.time(), str(v).replace(".", ",") if t.hour else v] for t, v in zip(times, LOAD, strict=True)]
    assert_clean(read(book(Data=[["date", *header], *split])))
    ending = [[t.date(), dt.timedelta(hours=t.hour + 1), v] for t, v in zip(times, LOAD, strict=True)]
    assert_clean(read(book(Data=[["date", *header], *ending])))
    assert_clean(read(book(Data=[header, *([43889 + i / 24, v] for i, v in enumerate(LOAD))])))
    two = book(Old=[header, *rows[:5]], New=[header, *rows])
    with pytest.raises(SpecificationError, match=r"'Old', 'New'.*sheet='Old'"):
        read(two)
    assert_clean(read(two, sheet="New"))


@pytest.mark.parametrize(
    ("header", "unit", "factor"),
    [
        ("time,Q [MW_th]", "kW", 1000),
        ("time,HEAT_MW", "kW", 1000),
        ("time,Heat in Megawatts", "kW", 1000),
        ("time,load mw total", "kW", 1000),
        ("time,Heat/MWh", "kW", 1000),
        ("time,Q (GJ/h)", "kW", 1e6 / 3600),
        ("time,Q [Gcal/h]", "kW", 1163),
        ("Heat load in MW\ntime,value", "kW", 1000),
        ("time,Preis [ct/kWh]", "/MWh", 10),
        ("time,price_EUR_per_kWh", "/MWh", 1000),
        ("time,Price (PLN/GJ)", "/MWh", 3.6),
        ("time,Price [€/MWh] day ahead", "EUR/MWh", 1),
    ],
)
def test_units_in_the_header(read, header, unit, factor):
    assert_clean(read(table(header), unit=unit), values=factor * LOAD)


def test_a_unit_that_the_file_lacks_is_said_or_given(read):
    assert "taken to be in kW" in notes(read(table("time,load")))
    assert_clean(read(table("time,load"), file_unit="MW"), values=1000 * LOAD)
    assert_clean(read(table("time,temp_f"), unit="°C"), values=(LOAD - 32) / 1.8)
    assert_clean(read(table("time,data", values=40 * LOAD)), values=40 * LOAD)  # not Excel's dates


def test_quarter_hours_are_averaged_and_their_energies_summed(read):
    quarters = pd.date_range(HOURS[0], periods=288, freq="15min")
    values = np.repeat(LOAD, 4) + np.tile([-3, 1, 0, 2], 72)
    assert_clean(read(table(times=quarters, values=values)))
    assert_clean(read(table(times=quarters + HOUR / 4, values=values)))
    energies = table("time,Q [kWh]", times=quarters, values=values / 4)
    assert_clean(read(energies))
    assert_clean(read(energies, unit=None))
    assert_clean(read(table(times=quarters[96:], values=values[96:]), table(times=HOURS[:24])))


@settings(max_examples=25)
@given(
    zone=st.sampled_from(["Europe/Warsaw", "Europe/London", "Europe/Helsinki", "America/Chicago", "Australia/Sydney"]),
    year=st.integers(2010, 2025),
    which=st.integers(0, 1),
    step=st.sampled_from([1, 4]),
    row=st.sampled_from(["{t:%d.%m.%Y %H:%M},{v}", "{t:%Y-%m-%dT%H:%M%z},{v}", "{t:%Y-%m-%d,%H:%M},{v}"]),
    backwards=st.booleans(),
)
def test_clock_changes_against_the_time_zone_database(tmp_path_factory, zone, year, which, step, row, backwards):
    noons = pd.date_range(f"{year}-01-01 12:00", periods=365, freq="D").tz_localize(zone)
    first = noons[np.flatnonzero(np.diff(noons) != 24 * HOUR)[which]]
    times = pd.date_range(first, periods=30 * step, freq=HOUR / step)
    header = "date,time,load" if ",%" in row else "time,load"
    lines = table(header, row, times, np.repeat(LOAD, step)).splitlines(True)
    path = tmp_path_factory.getbasetemp() / "zone.csv"
    path.write_text("".join([lines[0], *lines[1:][:: -1 if backwards else 1]]))
    assert_clean(read_series(path), pd.date_range(first.tz_localize(None), periods=30, freq="h"), LOAD[:30])


@pytest.mark.parametrize(
    ("day", "hours"),
    [
        ("20190331", [1, *range(3, 25)]),
        ("20190331", [1, 2, *range(4, 25)]),
        ("20190331", range(1, 24)),
        ("20191027", [1, 2, "2A", *range(3, 25)]),
        ("20191027", [1, 2, "3A", "3B", *range(4, 25)]),
        ("20191027", range(1, 26)),
    ],
)
def test_markets_number_the_hours_of_a_clock_change_in_their_own_ways(read, day, hours):
    after = f"{pd.Timestamp(day) + 24 * HOUR:%Y%m%d}"
    stamps = [f"{day};{hour}" for hour in hours] + [f"{after};{hour}" for hour in range(1, 25)]
    series = read("date;hour;load\n" + "".join(f"{stamp};{v}\n" for stamp, v in zip(stamps, LOAD, strict=False)))
    assert_clean(series, pd.date_range(day, periods=len(stamps), freq="h"), LOAD[: len(stamps)])
    assert "clocks changed" in notes(series)


def test_an_empty_row_for_the_hour_that_the_clocks_skip(read):
    times = pd.date_range("2019-03-31", periods=25, freq="h")
    assert_clean(read(table(times=times, values=[*LOAD[:2], "", *LOAD[2:]])), times[:24], LOAD[:24])


def test_a_hole_in_march_is_a_gap_if_october_repeats_nothing(read):
    times = pd.date_range("2019-03-30", "2019-10-28", freq="h").drop(pd.Timestamp("2019-03-31 02:00"))
    with pytest.raises(SpecificationError, match="line 28: there is no value for 1 hour from 2019-03-31 02:00"):
        read("time,load\n" + "".join(times.strftime("%Y-%m-%d %H:%M,1\n")))


def test_a_word_is_a_gap_only_on_request(read):
    faulty = table(values=[*LOAD[:9], "Störung", *LOAD[10:]])
    series = read(faulty, gaps="hold")
    assert series.tolist() == [*LOAD[:9], LOAD[8], *LOAD[10:]]
    assert "line 11: 'Störung' counts as a gap" in notes(series)
    for content, options in ((faulty, {}), (faulty.replace("Störung", "1O50"), {"gaps": "hold"})):
        with pytest.raises(SpecificationError, match="line 11.*not a number"):
            read(content, **options)


def test_gaps_are_filled_only_on_request(read):
    content = table(values=[10, 20, "", "n/a", 50])
    for way, filled in {"interpolate": [30, 40], "hold": [20, 20], "zero": [0, 0]}.items():
        series = read(content, gaps=way)
        assert list(series) == [10, 20, *filled, 50]
        assert "line 4: there is no value for 2 hours" in notes(series)


def test_duplicates_are_resolved_only_on_request(read):
    content = table(times=HOURS[[0, 1, 2, 1]], values=[10, 20, 30, 40])
    for way, kept in {"first": 20, "last": 40, "mean": 30}.items():
        series = read(content, duplicates=way)
        assert list(series) == [10, kept, 30]
        assert "line 5, repeats" in notes(series)


def test_day_or_month_first(read):
    early, late = (table(row="{t:%d/%m/%Y %H:%M},{v}", times=times) for times in (HOURS[48:], HOURS[:48]))
    with pytest.raises(SpecificationError, match=r"a.csv, line 2: '01/03/2020 00:00'.*day_first=True"):
        read(early)
    assert read(early, day_first=True).index[0] == pd.Timestamp("2020-03-01")
    assert read(early, day_first=False).index[0] == pd.Timestamp("2020-01-03")
    assert list(read(early, late).index) == list(HOURS)


@pytest.mark.parametrize(("header", "row"), [("Last [kW]", "{c}"), ("", "{v}"), ("hour;load", "{h};{c}")])
def test_values_with_no_dates_need_a_start(read, header, row):
    with pytest.raises(SpecificationError, match="has no date.*start='2019-01-01'"):
        read(table(header, row))
    assert_clean(read(table(header, row), start="2020-02-28"))


@pytest.mark.parametrize(
    ("contents", "options", "words"),
    [
        (
            ["".join(LINES[:10] + LINES[13:])],
            {},
            "a.csv, line 11: .* 3 hours from 2020-02-28 09:00.*gaps='interpolate'",
        ),
        ([table(values=[1, 2, 3, ""])], {}, "line 5: there is no value for 1 hour"),
        (["".join(LINES[:25] + LINES[49:])], {}, "24 hours from 2020-02-29"),
        ([CLEAN, "".join(LINES[:3])], {}, "b.csv, line 2, repeats .*a.csv, line 2 .*duplicates='first'"),
        ([CLEAN.replace("2020-03-01 23", "2120-03-01 23")], {"gaps": "zero"}, "line 73.*too much to fill"),
        ([table("time,a,b [kW]", "{t},{v},1")], {}, "line 1, has several .*'a', 'b \\[kW\\]'.*column='a'"),
        ([CLEAN], {"column": "laod [kW]"}, "Did you mean 'load \\[kW\\]'"),
        ([table("time,T [°C]")], {}, "does not convert to 'kW'.*file_unit="),
        ([table("time,Q [mW]")], {}, "'mW', which does not convert"),
        ([table("time,p [PLN/MWh]")], {"unit": "EUR/MWh"}, "does not convert"),
        ([table("time,p [PLN/MWh]"), table("time,p [€/MWh]")], {"unit": "/MWh"}, "one currency"),
        ([table("time,Q [MWh]", values=LOAD.cumsum())], {}, "meter's readings"),
        ([table("time;load", "{t};{v}", values=["987", "1.234"])], {}, "line 3: '1.234'.*decimal="),
        ([table(row="{t},{c}")], {}, "line 2, has more cells"),
        ([CLEAN.replace("1085.75", "1O85")], {}, "line 3: '1O85'"),
        ([CLEAN.replace("2020-02-29", "2020-02-30")], {}, "line 26: '2020-02-30 00:00' is no date"),
        ([CLEAN.replace("2020-02-28 00:00", "#REF!")], {}, "line 2, has '#REF!'"),
        ([CLEAN.replace("28 05:00", "28 05:07")], {}, "line 7: .* out of step"),
        ([CLEAN.replace("28 05:00", "28 05:00Z")], {}, "line 7: some times give"),
        ([table("time,load,remark", "{t},{v},ok").replace("ok", '"ok', 1)], {}, "line 2, has a quote"),
        ([table(times=pd.date_range("2020-01-01", periods=9))], {}, "24 hours apart"),
        ([table("", "{t},{v}", values=["off", *LOAD])], {}, "line 2: 'off'"),
        (["".join([",load\n", *LINES[1:9], "meter,changed\n", *LINES[9:]])], {}, "line 10, has 'meter'"),
        ([table("", "{c}")], {"start": "2020-01-01"}, "one number or two.*decimal="),
        ([table("time,load [kW],T [°C]", "{t},{v} kW,1")], {}, "'1000.0 kW' under 'load"),
        ([LINES[0]], {}, "no header with rows"),
        ([b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256))], {}, "not text"),
        ([b"\xd0\xcf\x11\xe0"], {}, "Save it as .xlsx"),
        ([b"PK\x03\x04 cut short"], {}, "damaged"),
        ([CLEAN], {"gaps": "fill"}, "Choose from: 'interpolate'"),
        ([CLEAN], {"encoding": "latin-99"}, "unknown"),
        ([], {}, "No file is named"),
    ],
)
def test_what_is_wrong_or_open_is_named(read, contents, options, words):
    with pytest.raises(SpecificationError, match=words):
        read(*contents, **options)


def test_a_bare_column_with_decimal_commas(read):
    assert_clean(read(table("", "{c}"), start="2020-02-28", decimal=","))


def test_size_limits(read, monkeypatch):
    with pytest.raises(SpecificationError, match="larger than 20 MB"):
        read(b"1" * 20_000_001)
    monkeypatch.setattr(workbook, "LARGEST_UNPACKED", 2_000_000)
    monkeypatch.setattr(workbook, "MOST_CELLS", 100)
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", b" " * 2_000_001)
    with pytest.raises(SpecificationError, match="unpacks to more than 2 MB"):
        read(packed.getvalue())
    with pytest.raises(SpecificationError, match="more than 100 cells"):
        read(book(Data=[[1, 2]] * 51))


@given(st.lists(st.tuples(st.integers(0, 400), st.sampled_from([*'\n",;:. -#09a\t', ""])), min_size=1, max_size=4))
def test_a_damaged_file_gives_hours_or_a_message(tmp_path_factory, slips):
    text = list("".join(LINES[:20]))
    for at, character in slips:
        text[at] = character
    path = tmp_path_factory.getbasetemp() / "damaged.csv"
    path.write_text("".join(text))
    try:
        series = read_series(path)
    except SpecificationError as error:
        assert "damaged.csv" in str(error)
    else:
        assert np.isfinite(series).all() and (np.diff(series.index) == HOUR).all()


def test_real_files(shared):
    folder = shared / "data" / "as_saved"
    months = sorted(folder.glob("PL_CENY_RYN_EN_2019*"))
    prices = read_series(random.Random(1).sample(months, 12), unit="/MWh")
    in_order = pd.concat(pd.read_csv(path, sep=";", decimal=",")["RCE"] for path in months)
    assert_clean(prices, pd.date_range("2019", periods=8760, freq="h"), in_order)
    assert prices.mean() == pytest.approx(229.676, abs=5e-4)
    assert read_series(folder.glob("PL_CENY_RYN_EN_2022*")).iloc[0] == 1049.99
    load = read_series(folder / "district-heating-network-data-flensburg-2016.csv", unit="kW")
    assert (len(load), load.max(), load.attrs["notes"]) == (8784, 383_000, [])
    outdoors = read_series(folder / "TempTimeseries2016.csv", unit="°C", column="T_U")
    assert_clean(outdoors, load.index, pd.read_csv(folder / "TempTimeseries2016.csv", sep=";")["T_U"])


@pytest.mark.parametrize(
    ("header", "parts"),
    [
        ("live.T [°C]", ("live.T", "°C")),
        ("cp (kJ/(kg K))", ("cp", "kJ/(kg K)")),
        ("Feed temperature in °C", ("Feed temperature", "°C")),
        ("oil_in.m_kg_s", ("oil_in.m", "kg/s")),
        ("Load (measured)", ("Load (measured)", None)),
        ("pump_C.power", ("pump_C.power", None)),
        ("live.h", ("live.h", None)),
        ("eta [1]", ("eta", "1")),
    ],
)
def test_headers(header, parts):
    assert split_header(header) == parts


def test_a_table_of_measured_points(tmp_path):
    path = tmp_path / "points.csv"
    content = "Test run\n\npoint;live.T;power\n;°C;kW\n1;250,5;1.250,5\n2;240;\n2a;230;803,2\nTotal;;2053,7\n"
    path.write_bytes(content.encode().replace(b"run", b"r\xfcn"))
    points = read_table(path)
    expected = {"point": ["1", "2", "2a"], "live.T": [250.5, 240, 230], "power": [1250.5, np.nan, 803.2]}
    assert points.equals(pd.DataFrame(expected))
    assert (points.attrs["units"], points.attrs["lines"]) == ({"live.T": "°C", "power": "kW"}, [5, 6, 7])
    assert "line 8" in points.attrs["notes"][0]
    path.write_text(content.replace("Total;;2053,7", "last;68 °F;"), encoding="utf-8")  # not a note
    with pytest.raises(SpecificationError, match="line 8: '68 °F' under 'live.T"):
        read_table(path)


def test_numbers_with_units_are_neither_header_nor_footer(tmp_path):
    path = tmp_path / "sensors.csv"
    path.write_text("tag;value;error\nT1;68 °F;1,8 K\nF1;1800;36\nF2;245;2\nF3;24;2\nF4;9 t/h;2 %\n", encoding="utf-8")
    assert [line for line, _ in read_sheet(path).rows] == [2, 3, 4, 5, 6]


def test_a_workbooks_percentages_are_as_shown(tmp_path):
    made = openpyxl.Workbook()
    for row in (["load [%]", "eta"], [0.5, 0.85]):
        made.active.append(row)
    for cell in made.active[2]:
        cell.number_format = "0%"
    made.save(tmp_path / "points.xlsx")
    assert read_table(tmp_path / "points.xlsx").to_dict("list") == {"load": [50], "eta": [0.85]}


def _peaks_at_six(path, start, end, zone="Europe/Berlin", form="%Y-%m-%d %H:%M", header="time"):
    """A file that is 2 at 18:00 in Berlin, and otherwise 1."""
    times = pd.date_range(start, end, freq="h", tz="Europe/Berlin", inclusive="left")
    values = 1 + (times.hour == 18)
    if form is None:
        return pd.Series(values, times.tz_convert(zone))
    path.write_text(f"{header},x\n" + "".join(map("{},{}\n".format, times.tz_convert(zone).strftime(form), values)))
    return path


ZONED = "%Y-%m-%dT%H:%M%z"
SEASON, JULY, JANUARY = ("2022-10-01", "2023-04-01"), ("2022-07-01", "2022-07-08"), ("2023-01-01", "2023-01-08")
LONGER = ("2022-01-01", "2023-04-02")


@pytest.mark.parametrize(
    ("load", "prices"),
    [
        (SEASON, LONGER),
        (JULY, LONGER),
        (JANUARY, LONGER),
        (JANUARY, SEASON),
        (SEASON, SEASON),
        (SEASON, (*LONGER, "Europe/Berlin", ZONED)),
        ((*SEASON, "Europe/Berlin", ZONED), (*SEASON, "UTC", ZONED)),
        ((*JULY, "Europe/Berlin", ZONED), (*LONGER, "UTC", "%Y-%m-%d %H:%M", "HourUTC")),
        ((*SEASON, "Europe/Berlin", None), (*LONGER, "UTC", None)),
        (JULY, (*LONGER, "Europe/Berlin", None)),
    ],
)
def test_a_year_pairs_the_same_instants(tmp_path, load, prices):
    hours = gather(
        {"load": _peaks_at_six(tmp_path / "a.csv", *load), "prices": _peaks_at_six(tmp_path / "b.csv", *prices)}
    )
    assert hours.price.tolist() == hours.demand.tolist()
    assert not any("different clocks" in warning or "by day and hour" in warning for warning in hours.warnings)


def test_a_year_tells_of_clocks_that_it_cannot_match(tmp_path):
    prices = _peaks_at_six(tmp_path / "b.csv", *LONGER, "UTC", header="HourUTC")
    hours = gather({"load": _peaks_at_six(tmp_path / "a.csv", *JULY), "prices": prices})
    assert any("different clocks" in warning for warning in hours.warnings)


@pytest.mark.parametrize(
    ("header", "bar"),
    [
        *((f"Druck ({unit})", 11.01325) for unit in ("barg", "bar g", "bar(g)", "barü", "bar gauge")),
        *((f"Druck ({unit})", 10) for unit in ("bar", "bar a", "bar(a)", "bar abs")),
        ("p in kPa(g)", 1.11325),
        ("p in bar after the valve", 10),
    ],
)
def test_a_header_tells_gauge_from_absolute(header, bar):
    assert to_plant_units(f"10 {split_header(header)[1]}", "bar", "live.p") == pytest.approx(bar)
