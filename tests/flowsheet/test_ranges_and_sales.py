"""An optimum stays within the models' ranges, and the guess of which heat is sold is shown."""

import json

import pytest
from zoo import alone, heat_pump

from stodola.cli import main
from stodola.flowsheet import Design, Flowsheet, InfeasibleError, SpecificationError, save_plant
from stodola.flowsheet.accounts.views import SolutionView
from stodola.reports.charts.energy import energy_flows
from stodola.studies import screen
from stodola.units import (
    Check,
    Condenser,
    Cooler,
    HeatConsumer,
    Heater,
    HeatExchanger,
    Pump,
    Sink,
    Source,
    TurbineStage,
)


def orc(T_water=25, after=None, **condenser):
    """`after` is a unit that the condenser's water passes next."""
    plant = Flowsheet()
    for unit in (
        HeatExchanger("evaporator", pinch=8),
        TurbineStage("turbine", eta_s=0.82),
        Condenser("condenser", pinch=5, **condenser),
        Pump("pump", eta_s=0.7),
        *map(Source, ("well", "river")),
        *map(Sink, ("injection", "outfall")),
    ):
        plant.add(unit)
    plant.connect("well.outlet", "evaporator.hot_in", "brine", fluid="Water", m=50, p=12, T=150)
    plant.connect("evaporator.hot_out", "injection.inlet", "spent")
    plant.connect("evaporator.cold_out", "turbine.inlet", "live", fluid="R245fa", p=Design(12), x=1)
    plant.connect("turbine.outlet", "condenser.hot_in")
    plant.connect("condenser.hot_out", "pump.inlet")
    plant.connect("pump.outlet", "evaporator.cold_in")
    plant.connect("river.outlet", "condenser.cold_in", "cooling", fluid="Water", p=2, T=15)
    plant.connect("condenser.cold_out", plant.add(after).inlet if after else "outfall.inlet", "warm", T=T_water)
    if after:
        plant.connect(after.outlet, "outfall.inlet")
    return plant


@pytest.mark.parametrize("start", [1, 0.5])
@pytest.mark.parametrize("points", [None, {"brine.T": [150, 140]}])
def test_an_optimum_has_no_wet_turbine_inlet(start, points):
    plant, pressures = orc(useful=False).variant({"live.x": start}), {"live.p": (4, 25)}
    best = plant.optimize(maximize="power_net", vary={**pressures, "live.x": (0.05, 1)}, points=points)
    edge = plant.variant({"live.x": 0.999}).optimize(maximize="power_net", vary=pressures, points=points)
    assert best.objective == pytest.approx(edge.objective, rel=1e-5)
    assert "range of turbine" in best.binding
    assert all(warning.startswith("The optimum lies where the range of turbine") for warning in best.warnings)
    assert plant.variant(best.inputs | {"live.x": 0.5}).solve()["power_net"] > best["power_net"]


def test_a_range_that_cannot_be_kept_is_refused_unless_the_inputs_do_not_move_it():
    plant = orc(useful=False).variant({"live.x": 0.5})
    with pytest.raises(InfeasibleError, match=r"range of turbine is left.*inlet is wet, at x = 0\.6"):
        plant.optimize(maximize="power_net", vary={"live.x": (0.3, 0.6)})
    best = plant.optimize(maximize="power_net", vary={"pump.eta_s": (0.5, 0.8)})
    assert best.binding == {"pump.eta_s": 0.8}
    assert "inlet is wet" in best.warnings[0]


@pytest.mark.parametrize(("error", "T"), [("range", 80), (None, 120)])
def test_a_users_range_binds_and_advice_does_not(error, T):
    class Fitted(Heater):
        def checks(self):
            yield Check(self.outlet.T <= 80, "it was fitted up to 80 °C.", error=error)

    plant = alone(Fitted("heater"), inlet={"fluid": "Water", "m": 1, "p": 5, "T": 20}, outlet={"T": 50})
    best = plant.optimize(maximize="heater.heat", vary={"outlet.T": (30, 120)})
    assert best["outlet.T"] == pytest.approx(T, abs=1e-3)
    assert "fitted up to 80" in best.warnings[0]


def test_an_unknown_kind_of_check_is_refused():
    class Misspelt(Heater):
        def checks(self):
            yield Check(self.heat <= 1, "too much.", error="rnage")

    with pytest.raises(SpecificationError, match="'range'"):
        alone(Misspelt("heater", heat=1), inlet={"fluid": "Water", "m": 1, "p": 5, "T": 20}).solve()


def test_screening_ranks_a_fluid_outside_the_range_after_the_others():
    plant = orc(useful=False).variant({"live.x": None, "live.h": 440})
    table = screen(plant, "live", ["R245fa", "R134a"], maximize="power_net")
    assert table["objective"]["R245fa"] > table["objective"]["R134a"]
    assert list(table.index) == ["R134a", "R245fa"]
    assert "turbine is outside its range" in table["reason"]["R245fa"]
    vary = {"live.p": (4, 25), "live.x": (0.1, 1)}
    table = screen(orc(useful=False), "live", ["R245fa"], maximize="power_net", vary=vary, starts=1)
    assert table["binding"]["R245fa"] == "range of turbine"


@pytest.mark.parametrize(
    ("plant", "doubt"),
    [
        (lambda: orc(60), ""),
        (heat_pump, ""),
        (lambda: orc(38), "only 38 °C"),
        (lambda: orc(60, Cooler("tower", heat=100)), "tower rejects heat"),
        (lambda: orc(60, Heater("peak", heat=100)), "that of peak"),
    ],
)
def test_the_guess_of_sold_heat_is_shown_and_doubted(plant, doubt):
    design = plant().solve()
    assert f"condenser ({design['heat']:.5g} kW) counts as sold" in design.notes[0]
    assert doubt in design.warnings[0] if doubt else not design.warnings


def test_heat_that_is_left_out_is_shown_and_doubted():
    plant = Flowsheet()
    for unit in (
        Heater("boiler", heat=500),
        HeatExchanger("hx", pinch=10),
        Source("a"),
        Source("b"),
        Sink("c"),
        Sink("d"),
    ):
        plant.add(unit)
    plant.connect("a.outlet", "boiler.inlet", fluid="Water", m=2, p=5, T=40)
    plant.connect("boiler.outlet", "hx.hot_in")
    plant.connect("hx.hot_out", "c.inlet")
    plant.connect("b.outlet", "hx.cold_in", fluid="Water", p=5, T=30)
    plant.connect("hx.cold_out", "d.inlet", T=70)
    design = plant.solve()
    assert "counts as waste" in design.notes[0]
    assert "does not count" in design.warnings[0]


def test_nothing_is_said_where_nothing_is_guessed():
    for plant in (orc(useful=False), orc(useful=True), orc(60, HeatConsumer("town", heat=100))):
        design = plant.solve()
        assert design.notes == design.warnings == []


def test_the_guess_reaches_the_command_and_the_report(tmp_path, capsys):
    path, page = str(tmp_path / "orc.toml"), tmp_path / "orc.html"
    save_plant(orc(60), path)
    main(["run", path, "--json"])
    assert "counts as sold" in json.loads(capsys.readouterr().out)["notes"][0]
    main(["run", path, "--report", str(page)])
    assert "counts as sold" in capsys.readouterr().out
    assert "counts as sold" in page.read_text(encoding="utf-8")


@pytest.mark.parametrize(
    "plant",
    [
        lambda: orc(useful=False),
        lambda: orc(60),
        lambda: orc(60, HeatConsumer("town", heat=1000)),
        lambda: orc(60, Heater("peak", heat=100)),
        heat_pump,
    ],
)
def test_the_sankey_chart_colours_as_sold_what_the_summary_counts(plant):
    design = plant().solve()
    flows = energy_flows(SolutionView(design))
    sold = sum(flows.in_degree(node, "kW") for node in flows if node.kind == "heat")
    assert sold == pytest.approx(design.summary.get("heat", 0))
