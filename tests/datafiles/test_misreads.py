"""Files that could be misread in silence, and advice that must not lead to a misread."""

import ast
import re
import shlex

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from stodola.cli import parser, reading
from stodola.core.wording import Interface, worded_for
from stodola.flowsheet import Flowsheet, SpecificationError
from stodola.properties import read_table
from stodola.studies import read_series, reconcile
from stodola.studies.annual.conditions import gather
from stodola.units import Sink, Source, Valve

HOURS = pd.date_range("2023-01-10", periods=48, freq="h")


@pytest.fixture
def saved(tmp_path):
    def save(header, rows, name="a.csv"):
        (tmp_path / name).write_text("\n".join([header, *(",".join(map(str, row)) for row in rows)]), encoding="utf-8")
        return tmp_path / name

    return save


def workbook(path, rows, formats=None, epoch=None):
    book = openpyxl.Workbook()
    book.epoch = epoch or book.epoch
    for row in rows:
        book.active.append(row)
    for cell, number_format in (formats or {}).items():
        book.active[cell].number_format = number_format
    book.save(path)
    return path


def refusal(paths, **options):
    with pytest.raises(SpecificationError) as caught:
        read_series(paths, **options)
    return str(caught.value)


def advice(message):
    """The options that a message shows, ready to be used."""
    return [{name: ast.literal_eval(value)} for name, value in re.findall(r"(\w+)=(\{.*?\}|'.*?'|True|False)", message)]


def notes(series):
    return " ".join(series.attrs["notes"])


LABELLED = [r"0.0\%", '0.0" %"', '0.0"%"', r"0.0\ \%", r"0.0\%_)"]
SCALED = ["0.0%", "0.0%_)", "0.0 %", "0.0%;[Red]-0.0%", '0.0%" wet"', "0%_);(0%)"]


@pytest.mark.parametrize("number_format", LABELLED + SCALED)
def test_a_per_cent_is_what_the_cell_shows(tmp_path, number_format):
    scale = 1 if number_format in LABELLED else 100
    rows = [["moisture [%]", "share", "plain"], [45 / scale, 45 / scale, 45]]
    path = workbook(tmp_path / "a.xlsx", rows, {"A2": number_format, "B2": number_format, "C2": "0.0_%"})
    assert read_table(path).iloc[0].tolist() == [45, 0.45, 45]

    plant = Flowsheet("pipe")
    valve = plant.add(Valve("valve"))
    plant.connect(plant.add(Source("a")).outlet, valve.inlet, "in", fluid="Water", m=10, p=5, T=20)
    plant.connect(valve.outlet, plant.add(Sink("b")).inlet, "out", p=2)
    rows = [["quantity", "value", "uncertainty"], ["in.m", 10, 2 / scale], ["out.m", 10.2, 0.2]]
    result = reconcile(plant, workbook(tmp_path / "b.xlsx", rows, {"C2": number_format}))
    assert result.solution["in.m"] == pytest.approx(10.1)  # halfway, so the first is also ±0.2 kg/s


def test_a_series_of_per_cent_cells(tmp_path):
    path = workbook(tmp_path / "a.xlsx", [["time", "rh"], [HOURS[0], 0.45], [HOURS[1], 45]], {"B2": "0%", "B3": r"0\%"})
    assert read_series(path, unit="%").tolist() == [45, 45]
    assert read_series(path, unit="", file_unit="%").tolist() == pytest.approx([0.45, 0.45])


def test_dates_from_1904(tmp_path):
    days = (HOURS - pd.Timestamp("1904-01-01")) / pd.Timedelta(days=1)
    ending = [[t.date(), (t.hour + 1) / 24, 1] for t in HOURS]
    for rows, formats in (
        ([["time", "kW"], *([day, 1] for day in days)], {}),
        ([["time", "kW"], *([t, 1] for t in HOURS)], {}),
        ([["date", "time", "kW"], *ending], {f"B{i}": "h:mm" for i in range(2, 50)}),
    ):
        assert read_series(workbook(tmp_path / "a.xlsx", rows, formats, CALENDAR_MAC_1904)).index.equals(HOURS)


def test_formulas_with_no_saved_results(tmp_path):
    header = ["time", "load [kW]", "other"]
    for rows in (
        [[t, "=C2*2", None] for t in HOURS],
        [[t, "=1+1" if t.hour == 5 else 2, None] for t in HOURS],
        [[t if t == HOURS[0] else "=A2+1/24", 2, None] for t in HOURS],
    ):
        path = workbook(tmp_path / "a.xlsx", [header, *rows])
        assert "no saved result. Open the workbook" in refusal(path, unit="kW", gaps="zero")
    path = workbook(tmp_path / "a.xlsx", [header, *([t, 2, "=B2"] for t in HOURS), ["Total", "=SUM(B2:B49)"]])
    assert read_series(path, column="load").tolist() == [2] * 48


@pytest.mark.parametrize(
    ("header", "labels"),
    [("area", ("DK1", "DK2")), ("Station ID", (101, 102)), ("x", ("SE3", "SE4")), ("Bidding zone", ("a b", "c"))],
)
def test_areas_side_by_side_in_turn_and_in_two_files(saved, header, labels):
    one, other = ([(t, label, price) for t in HOURS] for label, price in zip(labels, (50, 90), strict=True))
    head = f"time,{header},Price [EUR/MWh]"
    for paths in (
        [saved(head, [row for i, pair in enumerate(zip(one, other, strict=True)) for row in pair[:: (-1) ** i]])],
        [saved(head, one[:24] + other[24:], "b.csv")],
        [saved(head, one[:24], "c.csv"), saved(head, other[24:], "d.csv")],
    ):
        message = refusal(paths, unit="/MWh", duplicates="mean")
        assert f"'{header}' is '{labels[0]}', '{labels[1]}'" in message
        (option,) = advice(message)
        assert set(read_series(paths, unit="/MWh", **option)) == {50}
        assert set(read_series(paths, unit="/MWh", where={header: labels[1]})) == {90}
        with worded_for(Interface.COMMAND):
            flags = shlex.split(refusal(paths, unit="/MWh").partition("such as ")[2].rstrip("."))
        typed = parser.build().parse_args(["year", "krosno", "--prices", *map(str, paths), *flags])
        assert set(reading.series(typed)["prices"]) == {50}
    assert read_series(paths, where={header: labels}).tolist() == [50] * 24 + [90] * 24
    assert "has no 'DK9'" in refusal(paths, where={header: "DK9"})


@pytest.mark.parametrize("labels", [("north", "south", "west"), (1, 2, 3)])
def test_a_column_of_any_name_that_explains_repeated_times(saved, labels):
    path = saved("time,kind,load", [(t, label, 10.5 * i + t.hour) for t in HOURS for i, label in enumerate(labels)])
    (option,) = advice(refusal(path, unit="kW"))
    assert read_series(path, unit="kW", **option).tolist() == list(HOURS.hour)
    assert "They were merged" in notes(read_series(path, column="load", duplicates="last"))


def test_labels_that_are_no_places(saved):
    rows = [(t, "CET", "peak" if 8 <= t.hour < 20 else "base", "final" if t.day == 10 else "draft", 5) for t in HOURS]
    series = read_series(saved("time,time zone,tariff zone,status,load of the area", rows))
    assert (
        len(series) == 48
        and "'status' is 'draft', 'final' in turn" in notes(series)
        and "turns under 'tariff zone'" in notes(series)
    )


def test_no_option_is_offered_that_would_mix_series(saved):
    twelve_hours = saved("time,load", [(f"{t:%Y-%m-%d %I:%M}", t.hour) for t in HOURS])
    two_files = [saved("time,load", [(t, value) for t in HOURS], f"{value}.csv") for value in (1, 2)]
    for paths in (twelve_hours, two_files):
        assert "several series" in (message := refusal(paths)) and advice(message) == []


def test_a_year_says_where_an_option_goes(saved):
    path = saved("time,a,b", [(t, 1, 2) for t in HOURS])
    with pytest.raises(SpecificationError, match=r"column='b'. Give the option to read_series\(unit='kW'\)"):
        gather({"load": path})


def test_advice_on_columns_and_units(saved):
    many = saved("time,a,b,c,d,e", [(t, 1, 2, 3, 4, 5) for t in HOURS])
    assert advice(refusal(many, unit="kW")) == [{"column": "NAME"}]
    zloty = refusal(saved("time,p [PLN/MWh]", [(t, 1) for t in HOURS]), unit="EUR/MWh")
    assert "keeps the file's currency" in zloty and advice(zloty) == []
    both = saved("time,PriceDKK,PriceEUR", [(t, 745, 100) for t in HOURS])
    found = [read_series(both, unit="/MWh", **option) for option in advice(refusal(both, unit="/MWh"))]
    assert [(series.iloc[0], series.attrs["unit"]) for series in found] == [(745, "DKK/MWh"), (100, "EUR/MWh")]
    assert "does not convert" in refusal(both, unit="EUR/MWh", column="PriceDKK")
    newest_first = saved("time,Q [MWh]", [(HOURS[0] - pd.Timedelta(hours=i), 900 - i) for i in range(60)])
    assert "meter's readings" in refusal(newest_first, unit="kW")


def test_zero_is_offered_for_a_gap_only_in_a_load(saved):
    for unit, offered in (("kW", True), ("°C", False), ("EUR/MWh", False)):
        path = saved(f"time,x [{unit}]", [(t, 5) for t in HOURS.delete(7)])
        assert ("'zero'" in refusal(path, unit=unit)) == offered
    marked = saved("time,x [°C]", [(t, -999 if t.hour == 7 else 5) for t in HOURS])
    assert set(read_series(marked, unit="°C", **advice(refusal(marked, unit="°C"))[0])) == {5}


def test_a_start_does_not_turn_other_rows_into_hours(saved):
    quarters = pd.date_range(HOURS[0], periods=192, freq="15min")
    path = saved("time,load", [(f"{t:%H:%M}", t.hour) for t in quarters])
    assert read_series(path, **advice(refusal(path))[0]).tolist() == list(HOURS.hour)
    assert "no value for 2 hours" in refusal(
        saved("hour,load", [(t.hour, 1) for t in HOURS.delete([9, 10])]), start="2023-01-10"
    )
    assert "Add a column of dates" in refusal(
        saved("hour,load", [(t.hour, 1) for t in HOURS[::-1]]), start="2023-01-10"
    )


def local_file(path, times, kept):
    rows = zip(times[kept].tz_localize(None).astype(str), np.flatnonzero(kept), strict=True)
    path.write_text("time,load [kW]\n" + "".join(f"{t},{i}\n" for t, i in rows))
    return path


@pytest.mark.parametrize("day", ["2023-03-26", "2023-10-29"])
def test_a_gap_over_a_clock_change_in_berlin(tmp_path, day):
    times = pd.date_range("2023", periods=8760, freq="h", tz="Europe/Berlin")
    kept = ~((times.tz_localize(None).normalize() == day) & (times.hour <= 5))
    series = read_series(local_file(tmp_path / "a.csv", times, kept), unit="kW", gaps="interpolate")
    assert series.tolist() == pytest.approx(list(range(8760)))


@settings(max_examples=8)
@given(
    zone=st.sampled_from(["Europe/London", "Europe/Helsinki", "America/Chicago", "Australia/Sydney"]),
    which=st.integers(0, 1),
    before=st.integers(1, 30),
    after=st.integers(1, 30),
)
def test_any_gap_over_a_clock_change(tmp_path_factory, zone, which, before, after):
    times = pd.date_range("2023-03-08", "2023-11-09", freq="h", tz=zone)
    change = 1 + np.flatnonzero(np.diff(times.tz_localize(None)) != pd.Timedelta(hours=1))[which]
    kept = ~np.isin(np.arange(len(times)), np.arange(change - before, change + after))
    series = read_series(local_file(tmp_path_factory.getbasetemp() / "gap.csv", times, kept), gaps="interpolate")
    np.testing.assert_allclose(series, np.arange(len(times)))


def test_a_change_that_nothing_shows_is_told_of(tmp_path):
    times = pd.date_range("2023-10-27", periods=120, freq="h", tz="Europe/Berlin")
    path = local_file(tmp_path / "a.csv", times, ~((times.day == 29) & (times.hour <= 5)))
    assert "an hour off" in refusal(path) and "an hour off" in notes(read_series(path, gaps="hold"))
    times = pd.date_range("2023-04-01", periods=72, freq="h", tz="America/Santiago")
    assert "If the clocks went back" in refusal(local_file(path, times, np.ones(72, bool)))


@pytest.mark.parametrize("steps", [(60, 15), (15, 60), (30, 15), (60, 5)])
@pytest.mark.parametrize(("unit", "ends"), [("EUR/MWh", False), ("kWh", False), ("kWh", True)])
def test_a_step_that_changes_within_a_file(saved, steps, unit, ends):
    rows = [
        (
            t + pd.Timedelta(minutes=step * ends),
            (t.hour + (t.minute - 30 + step / 2)) * (step / 60 if unit == "kWh" else 1),
        )
        for day, step in zip(("2025-09-30", "2025-10-01"), steps, strict=True)
        for t in pd.date_range(day, periods=1440 // step, freq=f"{step}min")
    ]
    series = read_series(saved(f"time,x [{unit}]", rows), unit="kW" if unit == "kWh" else "/MWh")
    assert series.index.equals(pd.date_range("2025-09-30", periods=48, freq="h"))
    assert series.tolist() == pytest.approx(list(HOURS.hour)) and f"from {steps[0]} to {steps[1]} min" in notes(series)


def test_missing_quarters_are_still_gaps(saved):
    times = HOURS[:24].append(pd.date_range(HOURS[24], periods=96, freq="15min").delete([9, 10, 11]))
    assert "no value for 45 minutes" in refusal(saved("time,x", [(t, 1) for t in times]))
