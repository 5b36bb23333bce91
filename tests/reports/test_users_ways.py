"""A user's settings stay out of a report, and a user's names stay as they are."""

import matplotlib
import pandas as pd
import pytest

from stodola.flowsheet import Flowsheet, SpecificationError, load_plant, save_plant
from stodola.properties import read_table
from stodola.reports import write_report, write_tables
from stodola.units import Heater, Sink, Source


def heater(name):
    plant = Flowsheet(name)
    unit = plant.add(Heater(f"{name}2"))
    plant.connect(plant.add(Source("a")).outlet, unit.inlet, name, fluid="Water", m=1, p=5, x=0.1)
    plant.connect(unit.outlet, plant.add(Sink("b")).inlet, "out", T=200)
    return plant


def test_matplotlibs_settings_do_not_reach_a_report(tmp_path):
    design = heater("in").solve()
    write_report(design, tmp_path / "a.html")
    own = {"axes.facecolor": "#123456", "text.color": "#abcdef", "text.usetex": True, "font.size": 30}
    with matplotlib.rc_context(own | {"savefig.bbox": "tight", "savefig.transparent": True}):
        write_report(design, tmp_path / "b.html")
        assert {name: matplotlib.rcParams[name] for name in own} == own
    page = (tmp_path / "a.html").read_bytes()
    assert b'class="chart"' in page and page == (tmp_path / "b.html").read_bytes()


@pytest.mark.parametrize(
    "name", ["دیگ\u200cبخار", "👩\u200d🔧", "K [kW]s", "K [kW]", "K [kW] s", "old (MW) line", "5 bar steam"]
)
def test_names_come_back_from_files(tmp_path, name):
    save_plant(heater(name), tmp_path / "p.toml")
    plant = load_plant(tmp_path / "p.toml")
    units = {f"{name}.m": "kg/s", f"{name}.x": "-", f"{name}2.heat": "kW", f"{name}.h": "kJ/kg"}
    write_tables(plant.solve().sweep({f"{name}.m": [1, 2]}, list(units)[1:]), tmp_path / "s.csv")
    table = read_table(tmp_path / "s.csv")
    assert plant.name == name and {column: table.attrs["units"].get(column, "-") for column in units} == units
    assert set(units) <= set(table)


def test_brackets_within_a_name_are_no_unit(tmp_path):
    write_tables(pd.DataFrame({"K [kW]s": [1.0], "split.fractions[0]": [0.5]}), tmp_path / "t.csv")
    table = read_table(tmp_path / "t.csv")
    assert (list(table), table.attrs["units"]) == (["K [kW]s", "split.fractions[0]"], {})


@pytest.mark.parametrize("name", ["\u200c", " \u200d ", "a\nb", "a\u202eb", "a\0"])
def test_a_name_is_still_one_visible_line(name):
    with pytest.raises(SpecificationError, match="line of text"):
        Heater(name)
