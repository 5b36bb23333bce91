"""A user's unit gets from its role and its symbol all that a built-in one gets."""

import pytest
from own_units import Blower, Radiator
from pictured import hasty
from sheets import Sheet, extent
from unit_examples import example_plant
from zoo import alone, heat_pump, ring

from stodola.flowsheet import Design, LoadCurve, SpecificationError
from stodola.flowsheet.accounts.views import SolutionView
from stodola.reports import diagram
from stodola.reports.charts.energy import energy_flows
from stodola.studies import exergy, year
from stodola.units import (
    Compressor,
    DiagramSymbol,
    Generator,
    HeatConsumer,
    Heater,
    Inlet,
    Mixer,
    Option,
    Outlet,
    Parameter,
    Pump,
    Role,
    TurbineStage,
    Unit,
    Valve,
)


def heating(consumer):
    plant = ring(
        [Heater("boiler", dp=1), consumer, Pump("pump", eta_s=0.7)],
        {"name": "supply", "fluid": "Water", "p": 3, "T": 70},
        {"name": "return", "T": 50 if isinstance(consumer, HeatConsumer) else Design(50)},
        {},
    )
    plant.set({"house.heat": 100})
    plant.load_curve = LoadCurve("house.heat")
    return plant.solve()


def test_an_own_consumer_is_treated_as_the_built_in_one():
    own, built_in = heating(Radiator("house")), heating(HeatConsumer("house"))
    assert own.summary == pytest.approx(built_in.summary)
    assert exergy(own).summary == pytest.approx(exergy(built_in).summary, abs=1e-6)
    flows = [{(a, b): kW for a, b, kW in energy_flows(SolutionView(s)).edges(data="kW")} for s in (own, built_in)]
    assert flows[0] == pytest.approx(flows[1])
    found = year(own, load=60, availability=1, T_supply=70, T_return=40, free=["house.heat", "house.UA"])
    assert found["heat_MWh"] == pytest.approx(60 * 8.76)


@pytest.mark.parametrize(("declared", "has_cop"), [(Role.COMPRESSOR, True), (Role.FAN, False)])
def test_a_subclass_can_change_its_role(declared, has_cop):
    class Own(Compressor):
        role = declared

    plant = heat_pump()
    plant.remove("compressor")
    plant.add(Own("compressor", eta_s=0.75))
    plant.connect("evaporator.cold_out", "compressor.inlet", fluid="R134a", superheat=5)
    plant.connect("compressor.outlet", "condenser.hot_in")
    assert ("cop" in plant.solve().summary) == has_cop


@hasty()
def test_an_own_symbol_is_drawn_and_a_borrowed_one_too():
    class Orifice(Unit):
        inlet, outlet = Inlet(), Outlet()
        symbol = Valve.symbol

    def shapes(plant):
        return [shape.tag for shape in Sheet(diagram(plant)).units["unit"] if shape.tag not in ("g", "title")]

    assert shapes(example_plant(Radiator)).count("polyline") == 3
    assert "B" in Sheet(diagram(example_plant(Blower))).texts()
    assert shapes(alone(Orifice("unit"))) == shapes(alone(Valve("unit")))


def casing(width, height, corner=None):
    x, y = corner or (-width / 2, -height / 2)
    return [(x, y), (x + width, y), (x + width, y + height), (x, y + height), (x, y)]


@pytest.mark.parametrize("shaft", [{}, {"shaft": "right"}, {"shaft": "top"}])
def test_an_own_machines_shaft_leaves_at_its_side(shaft):
    class Screw(TurbineStage):
        symbol = DiagramSymbol(casing(48, 40), ports={"inlet": "top", "outlet": "bottom", **shaft}, upright=True)

    plant = alone(Screw("unit"))
    plant.connect("unit.shaft", plant.add(Generator("generator")).shaft)
    sheet = Sheet(diagram(plant))
    (left, top, right, _), path = sheet.symbols["unit"], sheet.lines["unit.shaft"]
    assert list(sheet.faults(plant)) == []
    if shaft == {"shaft": "top"}:
        assert path[0][1] == top
    else:
        assert path[0][0] in (left, right) and len({y for _, y in path}) == 1


@pytest.mark.parametrize("outline", [casing(40, 30, corner=(0, 0)), casing(26, 26), casing(26, 26, corner=(-40, 9))])
@hasty()
def test_lines_meet_a_symbol_that_is_narrow_or_drawn_from_its_corner(outline):
    class Header(Mixer):
        symbol = DiagramSymbol(outline, ports={f"inlets[{i}]": "top" for i in range(3)}, upright=True)

    sheet = Sheet(diagram(alone(Header("unit", 3))))
    left, top, right, _ = extent(sheet.units["unit"].find("polygon"))
    ends = {sheet.lines[f"inlets{i}"][-1] for i in range(3)}
    assert len(ends) == 3 and all(left < x < right and 0 <= top - y <= 12 for x, y in ends)


def test_more_ports_than_a_side_holds_are_refused():
    class Thin(Valve):
        symbol = DiagramSymbol(casing(10, 40), ports={"inlet": "top", "outlet": "top"})

    with pytest.raises(SpecificationError, match="2 ports at the top, and room for 1"):
        diagram(alone(Thin("unit")))


@hasty()
def test_the_names_role_symbol_and_example_stay_free():
    class Tagged(Pump):
        role, symbol, example = Option("duty", "main", ("main", "spare")), Parameter("tag", default=1), "P-101"

    def plant(kind):
        return alone(kind("unit", eta_s=0.8, dp=5), inlet={"fluid": "Water", "m": 1, "p": 1, "T": 20})

    assert str(diagram(plant(Tagged).solve())).replace("Tagged", "Pump") == str(diagram(plant(Pump).solve()))


def test_a_role_or_a_symbol_that_does_not_fit_is_refused_by_name():
    class Tower(Unit):
        role = Role.COOLER

    class Vent(Unit):
        inlet = Inlet()
        symbol = DiagramSymbol([(-9, 0), (9, 0)], ports={"inlett": "left"})

    with pytest.raises(SpecificationError, match="role COOLER, which needs heat"):
        Tower("tower")
    with pytest.raises(SpecificationError, match="port 'inlett'.*Did you mean 'inlet'"):
        diagram(alone(Vent("vent")))
    with pytest.raises(SpecificationError, match="at 'north'.*left, right, top, bottom"):
        DiagramSymbol([(0, 0), (9, 9)], ports={"inlet": "north"})
    for line in ([(0, 0)], [(0, 0), (90, 0)], "M 0 0", [0, 0, 9, 9]):
        with pytest.raises(SpecificationError, match="two or more points"):
            DiagramSymbol(line)
