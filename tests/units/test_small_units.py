"""The volumetric expander, the solar collector, reverse osmosis and the hydraulic turbine, against separate sums."""

import math

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import brentq
from zoo import alone, flat_plate, leaky_expander, sea_water_membrane, water_turbine

from stodola.flowsheet import Curve, Design, InfeasibleError, SpecificationError
from stodola.units import ReverseOsmosis, Sink, VolumetricExpander

LOSSLESS = {"leak_area": 0, "inlet_resistance": 0, "friction_torque": 0, "UA": 0, "eta_internal": 1}


def r245fa(what, *state):
    return PropsSI(what, *state, "R245fa")


def test_an_expander_with_every_loss_matches_coolprop():
    """In SI units, and with the leak's throat at the true peak of its flux."""
    h, rho = (r245fa(what, "P", 10e5, "T", 397.15) for what in "HD")

    def charge(m):
        p = 10e5 - 0.5e8 * m**2 / (2 * rho)
        density, s = (r245fa(what, "P", p, "H", h) for what in "DS")
        throat = np.linspace(0.5, 0.7, 21) * p
        leak = 15e-6 * max(r245fa("D", "P", throat, "S", s) * np.sqrt(2 * (h - r245fa("H", "P", throat, "S", s))))
        return density, s, leak

    m = brentq(lambda m: charge(m)[0] * 120e-6 * 2000 / 60 + charge(m)[2] - m, 0.1, 0.4, xtol=1e-7)
    density, s, leak = charge(m)
    p_end, h_end = (r245fa(what, "D", density / 5, "S", s) for what in "PH")
    power = 0.8 * (m - leak) * (h - h_end + (p_end - 1.5e5) * 5 / density) - 2 * 2 * math.pi * 2000 / 60

    design = leaky_expander().solve()
    assert design["expander.leakage"] == pytest.approx(leak, rel=5e-3)
    assert design["inlet.m"] == pytest.approx(m, rel=1e-3)
    assert design["expander.power"] == pytest.approx(power / 1e3, rel=1e-3)
    assert design["expander.mismatch"] == pytest.approx(p_end / 1.5e5, rel=1e-3)
    assert design["expander.loss"] == pytest.approx(0.005 * ((124 + design["outlet.T"]) / 2 - 20))


@pytest.fixture(scope="module")
def matched():
    plant = leaky_expander(**LOSSLESS).variant({"outlet.p": None, "expander.mismatch": 1})
    design = plant.solve()
    return leaky_expander(**LOSSLESS).variant({"outlet.p": design["outlet.p"]}).solve()


@given(st.floats(0.3, 4))
def test_a_mismatch_either_way_costs_efficiency(matched, p_out):
    part = matched.off_design({"outlet.p": p_out})
    assert matched["expander.eta_s"] == pytest.approx(1, abs=1e-5)
    assert part["inlet.m"] == pytest.approx(matched["inlet.m"])
    assert (part["expander.mismatch"] > 1) == (p_out < matched["outlet.p"])
    assert part["expander.eta_s"] <= 1 + 1e-5 - 0.05 * math.log(part["expander.mismatch"]) ** 2


def test_an_expander_is_sized_and_then_swallows_its_volume():
    expander = VolumetricExpander("expander", speed=3000, mismatch=1, eta_s=0.7)
    plant = alone(expander, inlet={"fluid": "R245fa", "m": 0.3, "p": Design(10), "T": 124}, outlet={"p": 2})
    design = plant.solve()
    assert design["expander.eta_internal"] == pytest.approx(0.7, abs=1e-5)
    assert design["expander.swept_volume"] == pytest.approx(0.3e6 / 50 / r245fa("D", "P", 10e5, "T", 397.15), rel=1e-5)
    slid = design.off_design({"inlet.m": 0.2})
    assert slid["inlet.v"] == pytest.approx(1.5 * design["inlet.v"])
    assert slid["expander.eta_s"] < 0.69
    slowed = design.off_design({"inlet.m": 0.2, "inlet.p": 10}, free="expander.speed")
    assert slowed["expander.speed"] == pytest.approx(2000)


def test_an_expanders_efficiency_can_follow_a_curve():
    expander = VolumetricExpander("expander", speed=3000, volume_ratio=4, eta_s=Curve([(0.5, 0.55), (1, 0.75)]))
    design = alone(expander, inlet={"fluid": "R245fa", "m": 0.3, "p": Design(10), "T": 124}, outlet={"p": 2}).solve()
    part = design.off_design({"inlet.m": 0.225})
    assert part["expander.eta_s"] == pytest.approx(0.65)


def test_a_collector_follows_its_test_report():
    across = Curve([(0, 1), (50, 1.1), (90, 0)], over="angle_transversal")
    plant = flat_plate(diffuse=100, iam_diffuse=0.9, iam_longitudinal=0.95, iam_transversal=across, capacity=9)
    design = plant.variant({"collector.angle_transversal": 50, "collector.warming": 4}).solve()
    heat = 20 * (0.8 * (0.95 * 1.1 * 700 + 0.9 * 100) - 3.5 * 30 - 0.015 * 30**2 - 9000 * 4 / 3600)
    rise = PropsSI("H", "P", 3e5, "T", 333.15, "Water") - PropsSI("H", "P", 3e5, "T", 313.15, "Water")
    assert design["collector.heat"] == pytest.approx(heat / 1e3)
    assert design["inlet.m"] == pytest.approx(heat / rise, rel=1e-5)
    assert design.summary["fuel"] == pytest.approx(16)


def test_a_collector_is_sized_by_its_duty_and_cools_its_stream_at_night():
    design = flat_plate(area=None, heat=Design(10)).solve()
    assert design["collector.area"] == pytest.approx(10_000 / (0.8 * 700 - 3.5 * 30 - 0.015 * 30**2))
    night = design.off_design({"collector.beam": 0, "inlet.m": 0.1}, free="outlet.T")
    assert night["outlet.T"] < 40
    assert "it cools the stream" in night.warnings[0]


def test_a_membrane_matches_a_separate_iteration():
    design = sea_water_membrane().solve()
    rho = PropsSI("D", "P", 1e5, "H", PropsSI("H", "P", 55e5, "T", 298.15, "Water"), "Water")

    def at(flux):  # m/s. For a given flux the salt balances are linear.
        e, B = math.exp(flux / 4e-5), 0.06 / 3.6e6
        fresh, _, wall = np.linalg.solve(
            [[0.3, 0.7, 0], [flux + B, 0, -B], [e - 1, -e / 2, 1]], [0.035, 0, e * 0.035 / 2]
        )
        molal = [w / (1 - w) / 0.0314 * (0.9 + 6.2 * (w / (1 - w)) ** 2) for w in (wall, fresh)]
        osmotic = (molal[0] - molal[1]) * rho * 8.314462618 * 298.15
        return flux * (1 - fresh) - 1.2 / 3.6e11 * (53.5e5 - osmotic), fresh

    flux = brentq(lambda flux: at(flux)[0], 1e-7, 2e-5, xtol=1e-16)
    assert design.summary["water"] == pytest.approx(3600 * 37 * flux, rel=1e-5)
    assert design["membrane.salinity_permeate"] == pytest.approx(at(flux)[1], rel=1e-5)


@pytest.mark.parametrize(("salinity", "bar"), [(0.01, 7.17), (0.035, 25.79), (0.07, 55.43), (0.12, 108.76)])
def test_the_osmotic_pressure_is_that_of_sea_water(salinity, bar):
    """TEOS-10 at 25 °C, from gsw 3.6: the pressure at which the water's chemical potential is pure water's."""
    tight = sea_water_membrane(salinity=salinity, salt_permeability=1e-4, mass_transfer=10, recovery=1e-4)
    design = tight.variant({"feed.p": bar + 10}).solve()
    assert design["membrane.dp_osmotic"] == pytest.approx(bar, rel=0.015)
    assert any("extrapolated" in warning for warning in design.warnings) == (salinity == 0.12)


def test_a_membrane_is_sized_by_its_pressure_and_slides_with_its_flow():
    design = sea_water_membrane(area=None).variant({"feed.p": Design(55), "feed.m": 1}).solve()
    assert design["membrane.flux"] == pytest.approx(sea_water_membrane().solve()["membrane.flux"])
    part = design.off_design({"feed.m": 0.6})
    assert part["feed.p"] < 50
    assert part["membrane.salinity_permeate"] > 1.4 * design["membrane.salinity_permeate"]


def test_a_second_stage_takes_the_salt_of_the_first():
    plant = sea_water_membrane(recovery=0.2)
    passed_on = Curve(polynomial=[0, 1], over="membrane.salinity_brine")
    coefficients = {"water_permeability": 1.2, "salt_permeability": 0.06, "mass_transfer": 4e-5}
    second = plant.add(ReverseOsmosis("second", area=37, salinity=passed_on, **coefficients))
    plant.insert("brine", second.feed, second.brine)
    plant.connect(second.permeate, plant.add(Sink("tank")).inlet, "more", p=1)
    design = plant.solve()
    leaving = {
        "permeate": "membrane.salinity_permeate",
        "more": "second.salinity_permeate",
        "brine": "second.salinity_brine",
    }
    assert sum(design[f"{s}.m"] * design[salt] for s, salt in leaving.items()) == pytest.approx(
        0.035 * design["feed.m"]
    )
    assert design["second.flux"] < design["membrane.flux"]


def test_a_hydraulic_turbine_gives_volume_times_pressure():
    assert water_turbine().solve()["power_net"] == pytest.approx(0.9 * 50 / 1000.6 * 4000, rel=1e-3)


@pytest.mark.parametrize(
    ("plant", "changes", "error", "message"),
    [
        (leaky_expander, {"outlet.p": 7}, InfeasibleError, "would have to be driven"),
        (leaky_expander, {"outlet.p": 12}, InfeasibleError, "pressure would rise"),
        (leaky_expander, {"inlet.T": 60}, InfeasibleError, "the inlet is liquid"),
        (flat_plate, {"collector.beam": 100}, InfeasibleError, "the sun is too weak"),
        (sea_water_membrane, {"membrane.recovery": 0.55}, InfeasibleError, "brine's osmotic pressure"),
        (sea_water_membrane, {"feed.p": 20}, InfeasibleError, "osmotic pressure"),
        (sea_water_membrane, {"feed.fluid": "Air"}, SpecificationError, "cannot take Air"),
        (water_turbine, {"inlet.T": 150}, InfeasibleError, "not all liquid"),
        (water_turbine, {"inlet.fluid": "Air"}, SpecificationError, "cannot take Air"),
    ],
)
def test_what_cannot_work_is_refused_with_its_cause(plant, changes, error, message):
    with pytest.raises(error, match=message):
        plant().variant(changes).solve()
