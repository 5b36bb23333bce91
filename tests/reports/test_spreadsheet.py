"""Results as Excel and CSV, read back by other programs' readers and by our own."""

import csv
import math
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from reference_plants import orc

from stodola.datafiles.table import read_table
from stodola.flowsheet import SpecificationError
from stodola.reports import write_tables
from stodola.studies import StudyResult, Year, read_series
from stodola.studies.annual.accounts import ENERGIES

both = pytest.mark.parametrize("name", ["out.csv", "out.xlsx"])
NAMES = ["=1+1", "+A1", "-2+3", "@SUM(A1)", '=HYPERLINK("x","y")', "'=quoted", "Łódź; 1,5"]


@pytest.fixture(scope="module")
def design():
    return orc().solve()


def test_a_solution_has_its_units_in_the_headers(design, tmp_path):
    write_tables(design, tmp_path / "out.xlsx")
    sheets = pd.read_excel(tmp_path / "out.xlsx", sheet_name=None, index_col=0)
    assert list(sheets)[:4] == ["summary", "streams", "units", "values"]
    assert sheets["summary"].loc["power_net [kW]", "value"] == pytest.approx(design["power_net"], rel=1e-14)
    assert sheets["streams"].loc["live", "T [°C]"] == pytest.approx(design["live.T"], rel=1e-14)
    assert sheets["units"].loc["evaporator", "UA [kW/K]"] == pytest.approx(design["evaporator.UA"], rel=1e-14)

    write_tables(design, tmp_path / "out.csv")
    table = read_table(tmp_path / "out.csv")
    values = dict(zip(table["quantity"], table["value"], strict=True))
    assert values["live.p [bar]"] == design["live.p"]
    assert {name.split(" [")[0]: value for name, value in values.items()} == design.values | design.summary

    write_tables(design, tmp_path / "out.csv", table="streams")
    assert list(read_table(tmp_path / "out.csv")["h"]) == list(design.streams["h"])


@both
@pytest.mark.parametrize("decimal", ".,")
def test_a_sweep_reads_back_with_its_failed_point(design, tmp_path, name, decimal):
    sweep = design.sweep({"oil_in.T": [300, 20, 260]}, ["turbine.power"])
    write_tables(sweep, tmp_path / name, decimal=decimal)
    back = read_table(tmp_path / name)
    assert back.attrs["units"] == {"oil_in.T": "°C", "turbine.power": "kW"}
    np.testing.assert_allclose(back["turbine.power"], sweep["turbine.power"], rtol=1e-14)
    assert list(back["converged"]) == ["True", "False", "True"]
    assert back["reason"][1] == sweep["reason"][1]


@both
def test_a_year_reads_back_as_a_series(design, tmp_path, name):
    columns = {**dict.fromkeys([*ENERGIES, "running", "cost"], 0.0), "heat": np.arange(72) / 7, "price": -1.5}
    hourly = pd.DataFrame(columns, pd.date_range("2020-02-28", periods=72, freq="h"))
    hourly.attrs["units"] = {"heat": "kW", "price": "/MWh"}
    write_tables(Year("Days", design, {"hours": 72, "eta_el": math.nan}, hourly), tmp_path / name)
    back = read_series(tmp_path / name, column="heat", unit="MW")
    assert list(back.index) == list(hourly.index)
    np.testing.assert_allclose(1000 * back, hourly["heat"], rtol=1e-14)
    assert set(read_series(tmp_path / name, column="price", unit="/MWh")) == {-1.5}


@both
def test_names_stay_text(tmp_path, name):
    frame = pd.DataFrame({"=head": -np.arange(len(NAMES)) - 0.5}, pd.Index(NAMES, name="@name"))
    write_tables(frame, tmp_path / name)
    if name.endswith("csv"):
        header, *rows = csv.reader((tmp_path / name).read_text(encoding="utf-8-sig").splitlines())
        assert not [cell for cell in header + [row[0] for row in rows] if cell[0] in "=+-@"]
        assert rows[0][1] == "-0.5"
    else:
        assert b"<f>" not in zipfile.ZipFile(tmp_path / name).read("xl/worksheets/sheet1.xml")
        column = openpyxl.load_workbook(tmp_path / name).active["A"]
        assert [(cell.value, cell.data_type) for cell in column[1:]] == [(text, "s") for text in NAMES]
    back = read_table(tmp_path / name)
    assert (list(back), list(back["@name"])) == (["@name", "=head"], NAMES)


def test_a_study_keeps_every_table_whatever_its_name(tmp_path, caplog):
    frame = pd.DataFrame({"a": [math.inf, 1], "b": ["bell\a", None]})
    names = ["Summary", "a/b: [c]?", "x" * 40, "x" * 41]
    study = StudyResult("Study", {"npv": 2.5}, dict.fromkeys(names, frame), ["=careful"])
    write_tables(study, tmp_path / "out.xlsx")
    book = openpyxl.load_workbook(tmp_path / "out.xlsx")
    first, *tables, last = (list(sheet.values) for sheet in book)
    assert (first[1], last[1]) == (("npv", 2.5), ("=careful",))
    assert tables == 4 * [[("a", "b"), ("inf", "bell\ufffd"), (1, None)]]
    assert max(map(len, book.sheetnames)) <= 31
    write_tables(study, tmp_path / "out.csv")
    assert "only the table 'Summary'" in caplog.text


def test_bad_requests_are_refused(design, tmp_path):
    for result, name, options, words in [
        (design, "out.csv", {"table": "stream"}, "Did you mean 'streams'"),
        (orc(), "out.csv", {}, "has no tables"),
    ]:
        with pytest.raises(SpecificationError, match=words):
            write_tables(result, tmp_path / name, **options)
