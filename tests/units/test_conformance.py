"""The test that every unit inherits. It runs on the unit's own example, and on two units of a user's."""

import importlib
import inspect
import itertools
import pkgutil

import generate
import numpy as np
import pytest
from conformance import assert_balances_close, assert_derivatives_match_differences, assert_idles_cleanly
from own_units import Blower, Radiator
from pictured import hasty
from sheets import Sheet
from unit_examples import LIBRARY, example_plant, part_load_of

from stodola import units
from stodola.flowsheet import StodolaError, load_plant, load_solution, save_plant, save_solution
from stodola.flowsheet.accounts.views import SolutionView
from stodola.reports import diagram
from stodola.reports.charts.energy import energy_flows
from stodola.studies import exergy
from stodola.units.parts.inside import stream_ports
from stodola.units.parts.unit import nearest

OWN = [Radiator, Blower]


@pytest.fixture(scope="module", params=[*LIBRARY, *OWN], ids=lambda kind: kind.__name__)
def kind(request):
    return request.param


@pytest.fixture(scope="module")
def design(kind):
    return example_plant(kind).solve()


@pytest.fixture(scope="module")
def part(kind, design):
    return design.off_design(part_load_of(kind))


def test_no_unit_is_left_out():
    """A class that no other derives from is a unit for users, so it must be exported."""
    modules = [importlib.import_module(found.name) for found in pkgutil.walk_packages(units.__path__, "stodola.units.")]
    classes = {kind for module in modules for _, kind in inspect.getmembers(module, inspect.isclass)}
    kinds = {kind for kind in classes if issubclass(kind, units.Unit)}
    bases = {base for kind in kinds for base in kind.__mro__[1:]}
    assert len(LIBRARY) > 40
    assert kinds - bases - set(LIBRARY) == set()


def test_its_example_runs_without_a_warning(design, part):
    assert design.warnings + part.warnings == []


def test_mass_and_energy_balances(design, part):
    assert_balances_close(design)
    assert_balances_close(part)


def test_the_second_law(design, part):
    """The exergy study warns of energy that is not booked, of a balance that does not close, and of exergy created."""
    for solution in (design, part):
        balance = exergy(solution)
        assert [message for message in balance.warnings if message.startswith("unit:")] == []
        assert all(balance.tables["units"].get("destruction_kW", [0]) >= np.float64(-1e-6 * balance["supplied_kW"]))


def test_derivatives_against_differences(design, part):
    rng = np.random.default_rng(1)
    if SolutionView(design).point.model.trace.equations:
        assert_derivatives_match_differences(design, rng)
        assert_derivatives_match_differences(part, rng)


def test_off_design_repeats_the_design(design):
    assert design.off_design({}).values == pytest.approx(design.values, rel=1e-8, abs=1e-7)


def test_part_load_is_the_same_in_a_sweep_and_leads_back(kind, design, part):
    changes = part_load_of(kind)
    assert part.values != pytest.approx(design.values, rel=1e-3)
    columns = {name: np.linspace(design[name], value, 5) for name, value in changes.items()}
    table = design.sweep(columns, list(part.values))
    assert table.converged.all()
    for row, expected in ((0, design), (-1, part)):
        assert table.iloc[row][list(part.values)].to_dict() == pytest.approx(expected.values, rel=1e-7, abs=1e-7)


# A flow that cannot stop alone, because something else is forced through the unit.
FORCED = {"Condenser": {"cold_in.m"}, "Cooler": {"inlet.m"}, "Heater": {"inlet.m"}}


def test_each_flow_and_duty_falls_to_zero_alone_and_together(kind, design):
    view = SolutionView(design)
    held = view.specifications.held(view.layout)
    inputs = [name for name in held if name.endswith((".m", ".heat", ".power")) and design[name]]
    if kind is Radiator:  # its arithmetic mean temperature has no limit at zero flow, so it is refused
        with pytest.raises(StodolaError, match="too cold"):
            design.off_design({"inlet.m": 0})
        return
    for names in (names for n in range(len(inputs)) for names in itertools.combinations(inputs, n + 1)):
        if set(names) == FORCED.get(kind.__name__):
            with pytest.raises(StodolaError, match="solutions end"):
                design.off_design(dict.fromkeys(names, 0))
            continue
        idle = design.off_design(dict.fromkeys(names, 0))
        assert_idles_cleanly(idle)
        table = design.sweep({name: design[name] * np.array([1, 0, 1]) for name in names}, list(design.values))
        assert table.converged.all()
        for row, expected in ((1, idle), (2, design)):
            found = table.iloc[row][list(design.values)].dropna().to_dict()
            assert found == pytest.approx(
                {n: v for n, v in expected.values.items() if n in design.values}, rel=1e-6, abs=1e-6
            )


@pytest.mark.parametrize("unit", [*LIBRARY, Blower], ids=lambda kind: kind.__name__)
def test_it_is_off_in_a_mode(unit):
    plant = example_plant(unit)
    plant.mode("off", off="unit", free=[f"{name}.power" for name in plant.graph if name.startswith("turbine of")])
    off = plant.solve().off_design(mode="off")
    assert_idles_cleanly(off)
    assert not any(off.values.get(f"unit.{name}") for name in ("heat", "power", "fuel_power", "loss", "production"))
    assert any(off.values.get(f"unit.{q}") == 0 for q in ("heat", "power", "evaporation")) or (off.streams.m == 0).any()


def test_a_round_trip_through_files(design, part, tmp_path):
    save_plant(design.plant, tmp_path / "plant.toml")
    save_solution(part, tmp_path / "part.toml")
    assert load_plant(tmp_path / "plant.toml", units=OWN).solve().values == design.values
    assert load_solution(tmp_path / "part.toml", units=OWN).values == part.values


@hasty()
def test_its_picture(kind, design):
    sheet = Sheet(diagram(design))
    assert list(sheet.faults(design.plant)) == []
    drawn = {group.get("data-port") for group in sheet.units["unit"].iter("g")}
    assert drawn >= {port.name for port in stream_ports(design.plant["unit"])}
    assert nearest(kind, units.DiagramSymbol), "Give its class a symbol."
    letters = [text.text for text in sheet.units["unit"].iter("text")]
    assert all(len(text) == 1 for text in letters)  # more are in the box that stands in for a symbol that does not fit


def test_its_energy_flows_balance(design):
    flows = energy_flows(SolutionView(design))
    for node in (node for node in flows if node.kind == "circuit"):
        assert flows.in_degree(node, "kW") == pytest.approx(flows.out_degree(node, "kW"), rel=1e-6)


def test_its_page_in_the_reference(kind, design):
    page = generate.reference_of(kind)
    assert page.startswith(f"## {kind.__name__}\n\n{inspect.getdoc(kind)}")
    assert all(f"`{name}`" in page for name in design.plant["unit"].variables() if not name.startswith("_"))
