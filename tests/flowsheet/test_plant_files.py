"""Plant files: round trips, the format's first version, and the slips that people make."""

import codecs
import math
import os
import pickle
import re
import shutil
from dataclasses import replace

import pytest
from conftest import ROOT
from hypothesis import given, settings
from hypothesis import strategies as st
from zoo import PLANTS, alone

from stodola.cases import case, catalogue
from stodola.core.measures import to_plant_units
from stodola.flowsheet import (
    Curve,
    Design,
    Flowsheet,
    LoadCurve,
    SpecificationError,
    list_variants,
    load_plant,
    save_plant,
)
from stodola.flowsheet.files.plant_reading import library_types
from stodola.properties import Backend, FittedFluid, Gas, GasFuel, SolidFuel, State, air, fluid, wood
from stodola.units import Condenser, Generator, HeatConsumer, Heater, Pump, Sink, Source, TurbineStage, Valve, Variable
from stodola.units.parts.quantities import admits

EXAMPLE = ROOT / "examples" / "backpressure_plant.toml"
FIXTURE = ROOT / "tests" / "data" / "plant_format_1.toml"


class Strainer(Valve):
    pass


class Salt(Backend):
    name, T_range, p_range = "Test salt", (200, 400), (0.5, 50)

    def state(self, p, T, phase):
        return State(T=T, h=1.52 * T + 0.05 * p, s=1.52 * math.log(1 + T / 273.15), v=1 / 2000)


OWN = {"units": [Strainer], "fluids": [Salt()]}


OF_OPERATION = ("operating", "_controls", "_requirements", "_modes", "_ratings")


def contents(plant):
    """All that a solve depends on, compared exactly. Equal contents give equal results, whatever their order."""
    assert set(vars(plant)) == {
        "name",
        "load_curve",
        "positions",
        "_units",
        "_connections",
        "_taken",
        "_figures",
        "_last_layout",
        *OF_OPERATION,
    }
    units = {
        name: (type(unit), {key: value for key, value in vars(unit).items() if key not in ("_ports", "count")})
        for name, unit in plant._units.items()
    }
    ports = {name: list(unit._ports) for name, unit in plant._units.items()}
    streams = {
        name: {**vars(c), "fluid": c.fluid and (type(c.fluid), c.fluid.name, c.fluid._identity)}
        for name, c in plant._connections.items()
    }
    operation = [getattr(plant, name) for name in OF_OPERATION]
    return plant.name, units, ports, streams, operation, plant._figures, plant.load_curve, plant.positions


def again(plant, folder, **own):
    save_plant(plant, folder / "plant.toml", overwrite=True)
    return load_plant(folder / "plant.toml", **own)


def carrying(medium):
    return alone(Valve("valve"), inlet={"fluid": medium})


@pytest.mark.parametrize("name", catalogue())
def test_every_case_and_variant_comes_back_exactly(name, tmp_path):
    variants = {variant: case(name, variant) for variant in catalogue()[name]}
    save_plant(case(name), tmp_path / "case.toml", variants=variants, descriptions=catalogue()[name])
    assert list_variants(tmp_path / "case.toml") == catalogue()[name]
    assert contents(load_plant(tmp_path / "case.toml")) == contents(case(name))
    for variant, plant in variants.items():
        assert contents(load_plant(tmp_path / "case.toml", variant)) == contents(plant)


@pytest.mark.parametrize("name", [name for name in PLANTS if name.split()[0] not in catalogue()])
def test_other_plants_come_back_exactly(name, tmp_path):
    assert contents(again(PLANTS[name](), tmp_path)) == contents(PLANTS[name]())


def test_a_structural_variant_gives_the_same_results_from_its_file(tmp_path):
    original = case("admont", "DM")
    save_plant(case("admont"), tmp_path / "a.toml", variants={"DM": original, "DM PL": case("admont", "DM PL")})
    assert load_plant(tmp_path / "a.toml", "dm").solve().values == original.solve().values
    text = (tmp_path / "a.toml").read_text(encoding="utf-8")
    assert text.endswith('base = "DM"\nstreams.oil_supply.m = "7 kg/s"\n')
    assert 'p = { design = "5 bar" }' in text


def test_every_quantity_and_option_of_every_unit_can_be_stored(tmp_path):
    plant = Flowsheet()
    for name, kind in library_types().items():
        unit = plant.add(kind(name))
        for quantity, variable in unit.variables().items():
            unit.set(**{quantity: next(x for x in (1 / 3, variable.low, variable.high) if admits(variable, x))})
        for option in (key for key in dir(kind) if hasattr(getattr(kind, key), "choices")):
            for i, choice in enumerate(list(getattr(kind, option).choices)[:3]):
                plant.add(kind(f"{name} {option} {i}", **{option: choice}))
    assert len(library_types()) > 30
    assert contents(again(plant, tmp_path)) == contents(plant)


NAMES = st.text(min_size=1, max_size=8).filter(lambda name: name.strip() and name.isprintable()) | st.sampled_from(
    ["remove", "free", "a.b", 'say "x"', "back\\slash", "# [x]", "'''", "=1+1", "type", "from"]
)
NUMBERS = st.floats(min_value=1e-300, max_value=1e300)
SPECS = st.none() | NUMBERS | NUMBERS.map(Design) | st.lists(NUMBERS, min_size=1).map(lambda c: Curve(polynomial=c))


@st.composite
def chains(draw, names):
    plant = Flowsheet(draw(NAMES))
    units = [plant.add(draw(st.sampled_from([Heater, Valve]))(name)) for name in draw(st.permutations(names))[1:]]
    for a, b, name in zip(units, units[1:], draw(st.permutations(names)), strict=False):
        plant.connect(a.outlet, b.inlet, name, **draw(st.dictionaries(st.sampled_from("mpT"), SPECS)))
        a.set(**draw(st.dictionaries(st.just("dp"), SPECS)))
        plant.positions |= draw(st.dictionaries(st.just(a.name), st.tuples(NUMBERS, NUMBERS)))
    plant.load_curve = draw(st.sampled_from([None, LoadCurve("heat"), LoadCurve("fuel", "heat", 0.5)]))
    return plant


@settings(max_examples=15)
@given(st.lists(NAMES, min_size=3, max_size=4, unique=True).flatmap(lambda n: st.tuples(*[chains(n)] * 3)), NAMES)
def test_any_names_numbers_and_differences_come_back_exactly(tmp_path_factory, plants, name):
    path = tmp_path_factory.getbasetemp() / "any.toml"
    save_plant(plants[0], path, variants={name: plants[1], f"{name}2": plants[2]}, overwrite=True)
    loaded = [load_plant(path, variant) for variant in (None, name, f"{name}2")]
    assert list(map(contents, loaded)) == list(map(contents, plants))


def test_the_example_is_the_plant_that_a_script_builds():
    plant = Flowsheet("Back-pressure plant")
    plant.add(Heater("boiler", dp=Curve(polynomial=[0, 0, 6])))
    plant.add(TurbineStage("turbine", eta_s="82 %"))
    plant.add(Pump("pump", eta_s=Curve({0.3: 0.55, 0.6: 0.68, 1: 0.75, 1.1: 0.74})))
    for unit in (Generator("generator", eta=0.97), Condenser("condenser", ttd=4), HeatConsumer("town")):
        plant.add(unit)
    plant.connect("boiler.outlet", "turbine.inlet", "live", fluid="Water", m="28.8 t/h", p=Design("6 MPa"), T=500)
    plant.connect("turbine.outlet", "condenser.hot_in", "exhaust")
    plant.connect("condenser.hot_out", "pump.inlet", "condensate")
    plant.connect("pump.outlet", "boiler.inlet", "feed")
    plant.connect("town.outlet", "condenser.cold_in", "return", fluid="Water", p=6, T=55)
    plant.connect("condenser.cold_out", "town.inlet", "supply", T=85)
    plant.connect("turbine.shaft", "generator.shaft")
    plant.load_curve = LoadCurve("heat", ["live.m"], 0.4)
    assert contents(load_plant(EXAMPLE)) == contents(plant)
    assert load_plant(EXAMPLE, "steam-main").solve()["at_boiler.p"] == pytest.approx(61.5)


def test_the_manuals_file_runs_step_by_step(tmp_path):
    page = (ROOT / "docs" / "plant-files.md").read_text(encoding="utf-8")
    blocks = re.findall(r"```toml\n(.*?)```", page, re.DOTALL)
    text, path = "\n".join(block for block in blocks if not block.startswith("[controls]")), tmp_path / "plant.toml"
    path.write_text(text, encoding="utf-8")
    assert load_plant(path).solve().curve()["converged"].all()
    assert load_plant(path, "steam main").solve()["at_boiler.T"] > 530
    path.write_text(text.replace("eta_s = 0.82", "etas = 0.82"), encoding="utf-8")
    with pytest.raises(SpecificationError) as error:
        load_plant(path)
    assert re.search("> (plant.toml.*)", page)[1] in str(error.value)


# Format version 1.

RECORDED = {
    None: {"fuel": 8449.5, "power_net": 1174.8, "air.T": 15, "hot.p": 6.01325, "fuel.lhv": 9000, "supply.T": 85},
    "dry peat": {"fuel": 7954.1, "fuel.moisture": 0.2},
    "biogas": {"fuel": 10358, "air.mole_O2": 0.13},
    "embedded": {"fuel": 8446.4, "power_net": 1172.5},
    "by path": {"fuel": 8446.4, "hot.m": 51.252},
    "one turbine": {"fuel": 8325.7, "power_net": 1210.2, "live.m": 2.5, "boiler.loss_fraction": 0},
    "own": {"strainer.dp": 0.5, "dirty.p": 21},
}


@pytest.mark.parametrize("variant", RECORDED)
def test_format_1_gives_its_recorded_results(variant, tmp_path):
    plant = load_plant(FIXTURE, variant, **OWN)
    design = plant.solve()
    assert {name: design[name] for name in RECORDED[variant]} == pytest.approx(RECORDED[variant], rel=1e-4)
    assert contents(again(plant, tmp_path, **OWN)) == contents(plant)


def test_format_1_keeps_its_meaning():
    plant, single = load_plant(FIXTURE), load_plant(FIXTURE, "one turbine")
    assert plant.load_curve == LoadCurve("heat", ["power_gross"], 0.6)
    assert plant.positions == {"boiler": (0, 1), "Fernwärme Süd": (5, 2.5)}
    assert plant.given("split.fractions[0]") == Design(0.7)
    assert plant.given("supply.T") == Curve({0.5: 75, 1.1: 87}, over="heat", relative=True)
    assert plant["evaporator"].sections == 2
    assert plant.graph.edges["small", "generator", "second shaft"]["target_port"] == "shafts[1]"
    assert (single.name, single.load_curve, list(single.positions)) == (
        "Every feature one turbine",
        None,
        ["Fernwärme Süd"],
    )
    assert not any(name in single for name in ("small", "to_small", "from_large", "second shaft"))
    assert load_plant(FIXTURE, "dry peat").name == "On dry peat"


@pytest.mark.parametrize(
    "encode",
    [
        lambda text: codecs.BOM_UTF8 + text.encode(),
        lambda text: text.replace("\n", "\r\n").encode(),
        lambda text: text.replace("\n", "\r\n").encode("utf-16"),
        lambda text: text.encode("utf-16-be"),
        lambda text: text.replace(" ", "\xa0").encode(),
        lambda text: text.replace("\n", "\r\n").encode("cp1252"),
    ],
)
def test_files_from_windows_editors_are_the_same_plant(encode, tmp_path):
    (tmp_path / "plant.toml").write_bytes(encode(FIXTURE.read_text(encoding="utf-8")))
    assert contents(load_plant(tmp_path / "plant.toml")) == contents(load_plant(FIXTURE))


# Fluids.


@pytest.mark.parametrize(
    "make",
    [
        *(lambda n=n: fluid(n) for n in ("HEOS::Air", "steam", "T66", "Wood", "Natural gas", "Diphenyl-DiphenylEther")),
        lambda: air("60 %", T=20),
        lambda: wood(0.3),
        lambda: Gas(mass={"N2": "77 %", "O2": 0.231}, name="Water"),
        lambda: GasFuel(mole={"CH4": 0.6, "CO2": 0.4}, name="remove"),
        lambda: SolidFuel(dry_mass={"C": 0.9, "ash": 0.1}, moisture=0.1, lhv="26 MJ/kg", name="a/b.json"),
    ],
)
def test_a_fluid_comes_back_exactly(make, tmp_path):
    assert contents(again(carrying(make()), tmp_path)) == contents(carrying(make()))


def test_a_fluid_that_no_longer_matches_how_it_was_typed_is_stored_as_it_is(tmp_path):
    for changed in (
        wood(0.5)._with_composition({"moisture": 0.2}, "Wood"),
        air()._with_composition({**air().composition, "moisture": 0.2}, "Air"),
        pickle.loads(pickle.dumps(air(0.5))),
    ):
        loaded = again(carrying(changed), tmp_path)._connections["inlet"].fluid
        assert loaded.composition == pytest.approx(changed.composition, rel=1e-14)


def test_a_fitted_working_fluid_is_embedded_with_every_coefficient(tmp_path):
    model = replace(fluid("Diphenyl-DiphenylEther")._model, name="Mine")
    loaded = again(carrying(FittedFluid(model, notes=["a\xa0\x7f\nnote"])), tmp_path)._connections["inlet"].fluid
    assert (loaded._model, loaded.notes) == (model, ["a\xa0\x7f\nnote"])


def test_fluids_of_one_name_stay_apart(tmp_path):
    plant = Flowsheet()
    for i, medium in enumerate([air(0.2), "Air", air(0.9), air(0.2)]):
        plant.connect(plant.add(Source(f"a{i}")).outlet, plant.add(Sink(f"b{i}")).inlet, fluid=medium)
    assert contents(again(plant, tmp_path)) == contents(plant)


def test_a_fluids_path_counts_from_the_plant_file_and_saving_embeds_it(tmp_path, monkeypatch):
    (tmp_path / "plants").mkdir()
    shutil.copy(FIXTURE.with_name("oil_format_1.json"), tmp_path / "oil.json")
    text = FIXTURE.read_text(encoding="utf-8").replace('"oil_format_1.json"', r"'..\oil.json'")
    (tmp_path / "plants" / "p.toml").write_text(text, encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    plant = load_plant("plants/p.toml", "by path")
    (tmp_path / "oil.json").unlink()
    assert contents(again(plant, tmp_path)) == contents(plant)


def test_an_incompressible_liquid_is_not_the_pure_fluid_of_its_name():
    from stodola.properties.sources.coolprop import IncompressibleLiquid

    assert fluid(IncompressibleLiquid("Water", "Water"))._identity != fluid("Water")._identity


@pytest.mark.parametrize("speed", ["50 Hz", "50 1/s", "3000 1/min", "3000 min^-1", f"{100 * math.pi} rad/s"])
def test_a_frequency_counts_revolutions(speed):
    assert to_plant_units(speed, "rpm", "speed") == pytest.approx(3000)
    assert to_plant_units("3000 rpm", "Hz", "speed") == pytest.approx(50)


# Slips. Each replaces some text of the example or the fixture; the message names that line, and has the words.


SLIPS = [
    ('eta_s = "82', 'etas = "82', "units.turbine.etas: .*Did you mean 'eta_s'"),
    ('"TurbineStage"', '"Turbine"', "units.turbine.type: .*Did you mean 'TurbineStage'"),
    ('"TurbineStage"', '"os.system"', "no type of unit 'os.system'"),
    ('"TurbineStage"', '"own.Strainer"', r"never holds.*units=\[...\]"),
    ('{ type = "HeatConsumer" }', '{ Type = "HeatConsumer" }', "Did you mean 'type'"),
    ('{ type = "HeatConsumer" }', '"HeatConsumer"', '{ type = "HeatConsumer" }'),
    ("eta = 0.97", "eta = 97", "write 0.97"),
    ("eta = 0.97", "eta = 1" + "0" * 400, "too large"),
    ("eta = 0.97", "eta = nan", "finite"),
    ("eta = 0.97", "eta = true", "Give a number"),
    ("eta = 0.97", "count = 0", "from 1 to 1000"),
    ('ttd = "4 K"', "T = 4", r"under \[streams\]"),
    ('T = "500 °C"', 't = "500 °C"', "streams.live.t: .*Did you mean 'T'"),
    ('T = "500 °C"', 'T = "500 bar"', "does not fit"),
    ('T = "500 °C"', "T = 500 °C", "in quotes"),
    ('T = "500 °C"', "T = 500,5", "decimal point"),
    ('T = "500 °C"', "T = “500 °C”", "straight quotes"),
    ('T = "500 °C"', "T = Design(500)", "{ design = 60 }"),
    ('T = "500 °C"', "m = 5", "already in use"),
    ('T = "500 °C"', "T = " + "[" * 500, "nested more than 16"),
    ('T = "500 °C"', "T" + ".a" * 5000 + " = 1", "nested more than 16"),
    ('{ design = "6', '{ desing = "6', "Did you mean 'design'"),
    ("{ polynomial = [0, 0, 6] }", "{ polynomial = [1], design = 2 }", "Give one of"),
    ("[0, 0, 6]", '[0, "6 bar"]', "plain numbers"),
    ("[0, 0, 6]", '[0, 6], over = "lve.m"', "Did you mean 'live'"),
    ("[0, 0, 6]", '[0, 6], over = "live.mm"', "Did you mean 'm'"),
    ('from = "boiler"\n', 'form = "boiler"\n', "Did you mean 'from'"),
    ('from = "boiler"\n', 'from = "boyler"\n', "Did you mean 'boiler'"),
    ('"condenser.hot_in"', '"condenser.hotin"', "Did you mean 'hot_in'"),
    ('"condenser.hot_in"', '"condenser"', "condenser.hot_in, condenser.cold_in"),
    ('from = "turbine"', 'from = "turbine.shaft"', r"under \[shafts\]"),
    ('"Water"', '"Watre"', "Did you mean 'Water'"),
    ('"Water"', "Water", "words in quotes"),
    ('"Water"', '"missing.json"', "no file .*missing.json"),
    ('"Water"', "'C:\\oil.json'", "from the plant file's folder"),
    ("[streams.feed]", "[streams.pump.outlet]", '"pump.outlet"'),
    ("[streams.feed]", "[streams.feed water]", "spaces, accents or brackets in quotes"),
    ("[shafts]", "[shaft]", "Did you mean 'shafts'"),
    ('turbine = "generator"', 'boiler = "generator"', "'boiler' has no shaft"),
    ('"heat"', '"haet"', "Did you mean 'heat'"),
    ('["live.m"]', '["live.flow"]', "'live' has no quantity 'flow'"),
    ('"40 %"', "40", "fraction from 0 to 1"),
    ("version = 1", "version = 99\nunheard_of = 1", "newer stodola.*Upgrade"),
    ("version = 1", 'version = "1"', "without quotes"),
    ("version = 1", "verison = 1", "Did you mean 'version'"),
    ('"stodola-plant"', '"other"', '"stodola-plant"'),
]
VARIANT_SLIPS = [
    ("peat", 'streams.fuel.fluid = "peat"', 'streams.feul.fluid = "peat"', "Did you mean 'fuel'"),
    ("peat", 'streams.fuel.fluid = "peat"', 'fuel.fluid = "peat"', "streams.fuel.fluid"),
    ("peat", '.fluid = "peat"', '.fluid = "peet"', "Did you mean 'peat'"),
    ("peat", "lhv_dry =", "lhv_dyr =", "Did you mean 'lhv_dry'"),
    ("peat", "ash = 0.05", "ahs = 0.05", "Did you mean 'ash'"),
    ("dry peat", 'base = "peat"', 'base = "peet"', "Did you mean 'peat'"),
    ("dry peat", 'base = "peat"', 'base = "dry peat"', "circle"),
    ("one turbine", 'small = "remove"', 'smal = "remove"', "Did you mean 'small'"),
    ("embedded", "model.T_range = [0, 330]", "model.T_range = 3", "not a fitted fluid"),
    (None, '"wood"', '"Wood"', "Did you mean 'wood'"),
    (None, "cp = [1.5, 0.004]", "cp = [1500, 4]", "kJ/.kg K."),
    (None, "power_gross = ", "power_gros = ", "Did you mean 'power_gross'"),
    (None, "boiler = [0, 1]", "boilr = [0, 1]", "Did you mean 'boiler'"),
    (None, "boiler = [0, 1]", "boiler = [0]", "column, row"),
]


@pytest.mark.parametrize(
    ("sample", "variant", "old", "new", "words"),
    [*((EXAMPLE, None, *slip) for slip in SLIPS), *((FIXTURE, *slip) for slip in VARIANT_SLIPS)],
    ids=[slip[-2][:24] for slip in SLIPS + VARIANT_SLIPS],
)
def test_a_slip_is_named_with_its_line_and_the_way_out(sample, variant, old, new, words, tmp_path):
    text = sample.read_text(encoding="utf-8")
    line = text[: text.index(old)].count("\n") + 1
    (tmp_path / "p.toml").write_text(text.replace(old, new, 1), encoding="utf-8")
    with pytest.raises(SpecificationError, match=rf"p\.toml, line {line}\b.*{words}"):
        load_plant(tmp_path / "p.toml", variant)


WRONG = ["1", "-1.5", "true", '""', '"remove"', '"free"', "[]", "[[1]]", '["x", {}]', "{}", "{ a = 1 }", "2020-01-01"]


@given(st.data())
def test_a_value_of_the_wrong_kind_is_never_a_crash(tmp_path_factory, data):
    text, path = FIXTURE.read_text(encoding="utf-8"), tmp_path_factory.getbasetemp() / "wrong.toml"
    value = data.draw(st.sampled_from(list(re.finditer(r'(?<== )("[^"]*"|[\d.]+|\{[^{}]*\}|\[[^][]*\])', text))))
    path.write_text(text[: value.start()] + data.draw(st.sampled_from(WRONG)) + text[value.end() :], encoding="utf-8")
    try:
        assert isinstance(load_plant(path, data.draw(st.sampled_from([*RECORDED])), **OWN), Flowsheet)
    except SpecificationError as error:
        assert re.search(r"wrong\.toml, line \d+", str(error))


def test_what_is_missing_is_named(tmp_path):
    (tmp_path / "empty.toml").write_text("")
    for arguments, words in [
        ((tmp_path / "empty.toml",), 'starts with the two lines format = "stodola-plant"'),
        ((tmp_path / "absent.toml",), "Cannot read"),
        ((EXAMPLE, "5 MV"), "Did you mean '5 MW'"),
        ((None,), "not a path"),
    ]:
        with pytest.raises(SpecificationError, match=words):
            load_plant(*arguments)
    with pytest.raises(SpecificationError, match=r"'Test salt' are Python code.*fluids=\[...\]"):
        load_plant(FIXTURE, "own", units=[Strainer])


# Writing.


def test_a_file_is_replaced_only_when_asked_and_never_by_half(tmp_path, monkeypatch):
    path, plant = tmp_path / "plant.toml", load_plant(EXAMPLE)
    path.write_text("mine")
    with pytest.raises(SpecificationError, match="exists already.*overwrite=True"):
        save_plant(plant, path)

    def full(*paths):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "replace", full)
    with pytest.raises(SpecificationError, match="No space left"):
        save_plant(plant, path, overwrite=True)
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("plant.toml", "mine")]
    with pytest.raises(SpecificationError, match="is a folder"):
        save_plant(plant, tmp_path, overwrite=True)


def test_a_class_of_the_users_is_never_taken_for_the_librarys(tmp_path):
    mine = type("Pump", (Pump,), {"wear": Variable("wear", "1/K")})
    plant = Flowsheet()
    plant.add(mine("a", wear=2))
    plant.add(Pump("b"))
    assert contents(again(plant, tmp_path, units=[mine])) == contents(plant)
    with pytest.raises(SpecificationError, match="'Pump' is Python code"):
        load_plant(tmp_path / "plant.toml")


def test_what_a_file_would_lose_is_refused(tmp_path):
    class Sieve(Valve):
        def __init__(self, name, mesh=1):
            super().__init__(name)
            self.mesh = mesh

    class Screen(Valve):
        def __init__(self, name, mesh):
            super().__init__(name)

    stale = load_plant(EXAMPLE)
    stale.load_curve = LoadCurve("gone.m")
    for plant, words in [
        (alone(Sieve("sieve", 3)), "lose the 'mesh'"),
        (alone(Screen("screen", 3)), "from its name alone"),
        (stale, "load_curve.quantity: There is no unit or stream 'gone'"),
    ]:
        with pytest.raises(SpecificationError, match=words):
            save_plant(plant, tmp_path / "plant.toml")
    assert not list(tmp_path.iterdir())
