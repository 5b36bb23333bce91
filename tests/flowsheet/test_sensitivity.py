"""Exact derivatives against central differences of whole solves."""

import numpy as np
import pytest
from reference_plants import orc, steam

from stodola.cases import case
from stodola.flowsheet import Curve, Design, Flowsheet, SpecificationError
from stodola.units import Heater, Sink, Source

PLANTS = {
    "orc": (
        orc,
        ["turbine.power", "evaporator.pinch", "evaporator.UA", "live.T"],
        ["live.p", "oil_in.T", "turbine.eta_s", "regenerator.dt_cold_end"],
        {"oil_in.T": 270},
        ["oil_in.T", "oil_in.m", "water_in.T", "evaporator.UA_design"],
    ),
    "steam": (
        steam,
        ["power_net", "bleed.m", "exhaust.x"],
        ["live.p", "live.T", "bleed.p"],
        {"live.m": 5},
        ["live.m", "hp.eta_s"],
    ),
    "admont": (
        lambda: case("admont"),
        ["eta_total", "fuel", "flue_3.T", "power_net"],
        ["live.p", "oil_supply.m", "hot_air.T", "fuel.moisture"],
        {"oil_supply.m": 10},
        ["oil_supply.m", "water_return.T", "cold_air.T"],
    ),
    "steam-6": (
        lambda: case("steam-6"),
        ["power_net", "heat", "eta_total"],
        ["live.p", "attemperator.T_max", "wood.moisture"],
        None,
        ["heat", "attemperator.T_max", "water_supply.T"],
    ),
}


def agree(table, solve, base):
    for name in table.columns:
        step = 1e-4 * abs(base[name])
        up, down = solve(name, base[name] + step), solve(name, base[name] - step)
        for result in table.index:
            expected = (up[result] - down[result]) / (2 * step)
            noise = 1e-7 * abs(base[result] / base[name])
            assert table.loc[result, name] == pytest.approx(expected, rel=1e-4, abs=noise), (result, name)


@pytest.mark.parametrize("name", PLANTS)
def test_sensitivities_match_central_differences(name):
    build, results, at_design, changes, off_design = PLANTS[name]
    plant = build()
    design = plant.solve()
    agree(design.sensitivity(of=results, to=at_design), lambda n, value: plant.variant({n: value}).solve(), design)
    if changes:
        part = design.off_design(changes)
    else:
        part = design.off_design({"heat": 0.7 * design["heat"]}, free=plant.load_curve.free)
    agree(part.sensitivity(of=results, to=off_design), lambda n, value: part.off_design({n: value}), part)


def test_a_default_of_zero_has_its_one_sided_derivative():
    design = orc().solve()
    changed = orc().variant({"regenerator.dp_hot": 1e-7}).solve()
    slope = design.sensitivity("turbine.power", "regenerator.dp_hot").iloc[0, 0]
    assert slope == pytest.approx((changed["turbine.power"] - design["turbine.power"]) / 1e-7, rel=1e-4)


def test_beyond_the_tables_the_slope_is_the_back_ends():
    from CoolProp.CoolProp import PropsSI

    plant = Flowsheet()
    source, heater, sink = plant.add(Source("a")), plant.add(Heater("heater")), plant.add(Sink("b"))
    plant.connect(source.outlet, heater.inlet, fluid="Water", m=2, p=5000, T=100)
    plant.connect(heater.outlet, sink.inlet, "hot", T=700)
    slope = plant.solve().sensitivity("heater.heat", "hot.T").iloc[0, 0]
    assert slope == pytest.approx(2e-3 * PropsSI("C", "P", 5e8, "T", 973.15, "Water"), rel=1e-5)


def test_what_has_no_value_has_no_derivative_and_spoils_no_other():
    table = orc().solve().sensitivity(["oil_in.x", "turbine.power", "live.p"], "live.p")["live.p"]
    assert np.isnan(table["oil_in.x"]) and table["turbine.power"] > 0 and table["live.p"] == 1


def test_only_inputs_can_be_varied():
    design = orc().variant({"pump.eta_s": Curve([(0, 0.5), (1, 0.75)]), "oil_in.m": Design(40)}).solve()
    with pytest.raises(SpecificationError, match="live.m is a result at design"):
        design.sensitivity("turbine.power", "live.m")
    with pytest.raises(SpecificationError, match="follows a Curve"):
        design.sensitivity("turbine.power", "pump.eta_s")
    with pytest.raises(SpecificationError, match="Use evaporator.UA_design"):
        orc().solve().off_design().sensitivity("turbine.power", "evaporator.UA")


def test_a_notebook_shows_tables_in_which_names_stay_text():
    page = orc().variant(name="<script>x</script>").solve()._repr_html_()
    assert page.count("<table") == 3 and "T [°C]" in page and "<script>" not in page
