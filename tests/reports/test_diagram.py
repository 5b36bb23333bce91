"""The heat-balance diagram, judged from its SVG text alone."""

import math
import os
import subprocess
import sys
from functools import cache
from pathlib import Path
from xml.etree import ElementTree

import pytest
import zoo
from hypothesis import given
from hypothesis import strategies as st
from pictured import hasty, solved
from random_plants import random_plant
from sheets import Sheet, extent

from stodola import units
from stodola.flowsheet import Flowsheet, SpecificationError
from stodola.reports import diagram
from stodola.reports.heat_balance.pens import formatted
from stodola.reports.heat_balance.sheet import MOST_UNITS
from stodola.units import Generator, Heater, Inlet, Inlets, Mixer, Outlet, Pump, Shaft, Splitter, Unit, Valve

CASES = {"admont DM": 2, "krosno": 2, "steam-14.7": 3}  # the most crossings


@cache
def drawn(name):
    solution = solved("admont", "DM") if name == "admont DM" else solved(name)
    return solution, Sheet(diagram(solution))


@pytest.mark.parametrize("name", CASES)
def test_a_case_is_legible(name):
    solution, sheet = drawn(name)
    assert list(sheet.faults(solution.plant)) == []
    assert sheet.crossings() <= CASES[name]
    assert sum(len(path) - 2 for path in sheet.lines.values()) <= 1.2 * len(sheet.lines)


@pytest.mark.parametrize("name", ["rankine", "heat pump", "branches", "humid air", "steam line", "flue-gas condenser"])
def test_a_small_plant_is_legible_and_has_no_crossing(name):
    solution, sheet = drawn(name)
    assert list(sheet.faults(solution.plant)) == []
    assert sheet.crossings() == 0


@pytest.mark.parametrize("seed", [0, 2, 4])
@hasty()
def test_a_random_plant_is_legible(seed):
    plant = random_plant(seed)[1].plant
    assert list(Sheet(diagram(plant.solve())).faults(plant)) == []


@hasty()
def test_combined_variants_are_legible():
    solution = solved("everything at once")
    assert list(Sheet(diagram(solution)).faults(solution.plant)) == []


def test_the_judge_sees_faults():
    solution, sheet = drawn("rankine")
    spoilt = Sheet(ElementTree.tostring(sheet.root, encoding="unicode"))
    left, top, right, bottom = spoilt.symbols["pump"]
    spoilt.pieces.append(("stray", (left - 9, top + 5, right + 9, top + 5)))
    spoilt.labels[0] = spoilt.labels[0][0], spoilt.labels[-1][1]
    spoilt.lines["live"].reverse()
    faults = set(spoilt.faults(solution.plant))
    assert {"stray runs through pump", "label boiler touches label feed", "live misses a port"} <= faults


def test_every_number_names_its_quantity_and_is_right():
    solution, sheet = drawn("admont DM")
    shown = {e.get("data-quantity"): e.text for e in sheet.root.iter() if e.get("data-quantity")}
    assert {f"{stream}.{q}" for stream in solution.streams.index for q in "pThm"} <= set(shown)
    assert {"turbine.power", "condenser.heat", "generator.power", "power_net", "eta_el"} <= set(shown)
    for name, text in shown.items():
        value = solution[name] * (100 if name.startswith("eta") else 1)
        assert abs(float(text) - value) <= 0.5001 * 10 ** -len(text.partition(".")[2])


def test_a_part_load_sheet_says_so():
    design = drawn("rankine")[0]
    assert "Plant, off-design" in Sheet(diagram(design.off_design({"live.m": 7}))).texts()
    assert "Plant" in drawn("rankine")[1].texts()


def test_a_cross_has_room_for_another_digit():
    for g, box in drawn("steam-14.7")[1].labels:
        for text in g.findall("text[tspan]") if g.get("data-stream") else ():
            left, _, right, _ = extent(text)
            assert right - left + 0.556 * float(text.get("font-size")) < (box[2] - box[0]) / 2 - 3


@given(st.floats(1e-3, 1e7), st.sampled_from(["a.p", "a.m", "a.heat"]))
def test_a_number_keeps_two_digits_at_least(value, name):
    assert float(formatted(name, value)) == pytest.approx(value, rel=0.05 if value < 1 else 0.005)


def test_numbers_at_the_edges():
    values = [("a.T", -0.01), ("a.m", 1e-14), ("a.p", 9.9996), ("a.h", math.nan), ("eta_el", 0.2153)]
    assert [formatted(*pair) for pair in values] == ["0.0", "0.000", "10.00", "–", "21.5"]


def test_lines_are_coloured_by_medium():
    sheet = drawn("steam-14.7")[1]
    streams = ["live", "feed", "water_supply", "hot_air", "flue_gas", "wood", "ash"]
    assert len({sheet.colour(stream) for stream in streams}) == len(streams)
    assert (sheet.colour("exhaust"), sheet.colour("condensate")) == (sheet.colour("live"), sheet.colour("feed"))
    assert {"Steam", "Water", "Heating water", "Air", "Flue gas", "Shaft"} <= set(sheet.texts())


def test_a_turbine_stands_on_one_shaft_in_the_order_of_its_steam():
    sheet = drawn("steam-14.7")[1]
    train = ["regulating_stage", *(f"stage_{i}" for i in range(1, 8)), "generator"]
    assert sorted(train, key=lambda unit: sheet.symbols[unit][0]) == train
    assert len({y for unit in train[:-1] for _, y in sheet.lines[f"{unit}.shaft"]}) == 1


class MembraneStack(Unit):
    feeds, outlet, shaft = Inlets(), Outlet(), Shaft(gives=True)


class SealedPump(Pump):
    seal_water = Inlet()


@pytest.mark.parametrize("unit", [MembraneStack("u", 6), SealedPump("u"), Mixer("u", 6), units.FeedWaterTank("u", 6)])
@hasty()
def test_own_units_and_many_ports(unit):
    plant = zoo.alone(unit)
    if "shaft" in unit._ports:
        plant.connect(unit.shaft, plant.add(Generator("generator")).shaft)
    sheet = Sheet(diagram(plant))
    assert list(sheet.faults(plant)) == []
    assert ("MS" in sheet.texts()) == isinstance(unit, MembraneStack)


@hasty()
def test_an_unsolved_plant_has_names_and_no_values():
    plant = zoo.rankine()
    picture = diagram(plant)
    assert "data-quantity" not in str(picture)
    assert {"turbine", "live", "Water"} <= set(Sheet(picture).texts())
    plant.disconnect("exhaust")
    plant.add(Splitter("unused"))
    loop = plant.add(Valve("loop"))
    plant.connect(loop.outlet, loop.inlet)
    assert list(Sheet(diagram(plant)).faults(plant)) == []


@hasty()
def test_names_stay_text():
    names = ["<script>alert(1)</script>", "a\"b' & ]]> &amp;", "汽轮机高压缸第一级组", "Подогреватель " + "W" * 300]
    plant = zoo.ring(
        [Heater(names[0], heat=50), units.Cooler(names[1], heat=50), Valve(names[2], dp=1), Pump(names[3], eta_s=0.8)],
        *({"name": f"{name}!"} for name in names),
    )
    plant.name = "</title><img src=x onerror=alert(1)>"
    plant.set({f"{names[0]}!.{q}": v for q, v in {"fluid": "Water", "m": 1, "p": 5, "T": 80}.items()})
    plant.set({f"{names[1]}.heat": None})
    sheet = Sheet(diagram(plant.solve()))
    assert list(sheet.faults(plant)) == []
    assert plant.name in sheet.texts()
    tags = {"svg", "g", "title", "rect", "circle", "polygon", "polyline", "text", "tspan"}
    assert {e.tag for e in sheet.root.iter()} <= tags
    assert not [key for e in sheet.root.iter() for key in e.attrib if key == "id" or key.startswith(("on", "href"))]


@hasty()
def test_pins_fix_order_and_alignment():
    plant = zoo.rankine()
    plant.positions = {"pump": (-1, 0), "condenser": (2.5, 0), "boiler": (-1, 3), "turbine": (1000, 3)}
    sheet = Sheet(diagram(plant))
    assert list(sheet.faults(plant)) == []
    pump, boiler, condenser, turbine = (sheet.symbols[unit] for unit in ("pump", "boiler", "condenser", "turbine"))
    assert pump[2] < condenser[0] < condenser[2] < turbine[0]
    assert max(pump[3], condenser[3]) < min(boiler[1], turbine[1])
    assert boiler[0] < (pump[0] + pump[2]) / 2 < boiler[2]


@pytest.mark.parametrize(
    ("positions", "message"),
    [
        ({"turbin": (0, 0)}, "Did you mean 'turbine'"),
        ({"turbine": (0, math.nan)}, "a column and a row"),
        ({"turbine": "12"}, "a column and a row"),
        ({"turbine": (1, 2, 3)}, "a column and a row"),
        ({"turbine": (1, 2), "pump": [1.0, 2]}, "'turbine' and 'pump' both"),
        ([("turbine", (1, 2))], "Give a mapping"),
    ],
)
def test_bad_pins(positions, message):
    plant = zoo.rankine()
    plant.positions = positions
    with pytest.raises(SpecificationError, match=message):
        diagram(plant)


def test_what_cannot_be_drawn():
    huge = zoo.ring([Valve(f"v{i}") for i in range(MOST_UNITS + 1)], *[{}] * (MOST_UNITS + 1))
    things = huge, zoo.alone(Mixer("header", 40)), Flowsheet(), "admont"
    for thing, message in zip(things, (f"holds {MOST_UNITS}", "41 connections", "no units", "use case"), strict=True):
        with pytest.raises(SpecificationError, match=message):
            diagram(thing)


def test_saving_and_notebooks(tmp_path):
    picture = diagram(zoo.alone(Valve("zawór")))
    picture.save(tmp_path / "plant.svg")
    assert (tmp_path / "plant.svg").read_text(encoding="utf-8") == str(picture) == picture._repr_svg_()


def test_another_process_draws_the_same():
    here = str(diagram(zoo.heat_pump()))
    script = "import zoo; from stodola.reports import diagram; print(ascii(str(diagram(zoo.heat_pump()))))"
    paths = os.pathsep.join(str(Path(zoo.__file__).parents[2] / folder) for folder in ("tests/support", "examples"))
    environment = {**os.environ, "PYTHONHASHSEED": "7", "PYTHONPATH": paths}
    there = subprocess.run([sys.executable, "-c", script], env=environment, capture_output=True, text=True, check=True)
    assert there.stdout.strip() == ascii(here)
