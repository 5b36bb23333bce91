"""The reference plants against TESPy 0.11.3's stored results, and against a separate calculation on CoolProp."""

import json
import random
import runpy
from pathlib import Path

import numpy as np
import pytest
import reference_plants
from coolprop_states import T_sat, h_of, isentropic_change, of_ph
from scipy.optimize import brentq

EXPECTED = json.loads((Path(__file__).parents[1] / "data" / "tespy_results.json").read_text())


@pytest.mark.parametrize("expected", EXPECTED, ids=lambda expected: expected["plant"])
def test_matches_tespy_in_any_order(expected):
    design = getattr(reference_plants, expected["plant"])(sections=1).solve()
    assert {name: design[name] for name in expected["design"]} == pytest.approx(expected["design"], rel=2e-5)
    for point in random.Random(0).sample(expected["off_design"], len(expected["off_design"])):
        part = design.off_design(point["set"])
        assert {name: part[name] for name in point["values"]} == pytest.approx(point["values"], rel=2e-5)


def test_the_original_file_runs_unchanged(shared):
    original = runpy.run_path(str(shared / "reference" / "plants.py"))
    for expected in json.loads((shared / "reference" / "expected.json").read_text()):
        design = original[expected["plant"]]().solve()
        assert {name: design[name] for name in expected["design"]} == pytest.approx(expected["design"], rel=2e-4)


ORCS = [
    ("MM", 12.0, 0.6, (290, 220), (50, 70)),
    ("Toluene", 15.0, 0.5, (310, 250), (60, 80)),
    ("R245fa", 20.0, 2.5, (170, 120), (20, 30)),
    ("MDM", 5.0, 0.1, (300, 240), (50, 70)),
]


@pytest.mark.parametrize("arguments", ORCS, ids=lambda arguments: arguments[0])
@pytest.mark.parametrize(("exact", "tolerance"), [(False, 2e-5), (True, 2e-7)])
def test_other_orcs_against_coolprop(arguments, exact, tolerance):
    fluid, high, low, oil, _ = arguments
    live = h_of(fluid, high, "T", T_sat(fluid, high) + 5)
    exhaust = live + 0.85 * isentropic_change(fluid, high, live, low)
    condensate = h_of(fluid, low, "Q", 0)
    feed = condensate + isentropic_change(fluid, low, condensate, high) / 0.75
    recovered = exhaust - h_of(fluid, low, "T", of_ph("T", fluid, high, feed) + 15)
    duty = 40 * (h_of("INCOMP::T66", 6, "T", oil[0]) - h_of("INCOMP::T66", 6, "T", oil[1]))
    m = duty / (live - feed - recovered)

    design = reference_plants.orc(*arguments).solve(exact=exact)
    found = [design[name] for name in ("live.m", "turbine.power", "pump.power", "evaporator.heat")]
    assert found == pytest.approx([m, m * (live - exhaust), m * (feed - condensate), duty], rel=tolerance * 5)
    assert design["turbine.power"] == pytest.approx(m * (live - exhaust), rel=tolerance)


def conductance(hot, cold, heat):
    """UA over the zones between phase boundaries. Each side is (fluid, p, h at the cold end, h at the hot end)."""
    positions = [0.0, 1.0]
    for fluid, p, first, last in (hot, cold):
        if not fluid.startswith("INCOMP"):
            positions += [(h_of(fluid, p, "Q", x) - first) / (last - first) for x in (0, 1)]
    z = np.array([0.0, *sorted(position for position in positions if 1e-6 < position < 1 - 1e-6), 1.0])
    T_hot, T_cold = ([of_ph("T", f, p, first + at * (last - first)) for at in z] for f, p, first, last in (hot, cold))
    dt = np.subtract(T_hot, T_cold)
    return (heat * np.diff(z) * np.diff(np.log(dt)) / np.diff(dt)).sum()


@pytest.mark.parametrize("arguments", ORCS, ids=lambda arguments: arguments[0])
def test_other_orcs_keep_their_size_off_design(arguments):
    fluid = arguments[0]
    design = reference_plants.orc(*arguments, sections=1).solve()

    def size(solution):
        def side(medium, cold, hot):
            return medium, solution[f"{cold}.p"], solution[f"{cold}.h"], solution[f"{hot}.h"]

        media = {"evaporator": ("INCOMP::T66", fluid), "regenerator": (fluid, fluid), "condenser": (fluid, "Water")}
        sizes = [
            conductance(
                side(hot, f"{u}.hot_out", f"{u}.hot_in"),
                side(cold, f"{u}.cold_in", f"{u}.cold_out"),
                solution[f"{u}.heat"],
            )
            for u, (hot, cold) in media.items()
        ]
        p, p_out = solution["live.p"], solution["condensate.p"]
        return [*sizes, solution["live.m"] / np.sqrt((p**2 - p_out**2) * of_ph("D", fluid, p, solution["live.h"]) / p)]

    part = design.off_design({"oil_in.T": arguments[3][0] - 40})
    assert part["turbine.power"] < 0.8 * design["turbine.power"]
    assert size(part) == pytest.approx(size(design), rel=2e-4)


@pytest.mark.parametrize(("p_live", "T_live"), [(15, 350), (40, 450), (110, 530), (180, 560)])
def test_other_steam_plants_against_coolprop(p_live, T_live):
    live = h_of("Water", p_live, "T", T_live)
    bleed = live + 0.8 * isentropic_change("Water", p_live, live, 2)
    exhaust = bleed + 0.82 * isentropic_change("Water", 2, bleed, 0.68)
    condensate = h_of("Water", 0.68, "Q", 0)
    pumped = condensate + isentropic_change("Water", 0.68, condensate, 2) / 0.75
    m_bleed = brentq(lambda m: m * bleed + (8 - m) * pumped - 8 * h_of("Water", 2, "Q", 0), 0, 8)

    design = reference_plants.steam(p_live, T_live).solve()
    found = [design[name] for name in ("hp.power", "lp.power", "bleed.m", "condensate_pump.power")]
    wanted = [8 * (live - bleed), (8 - m_bleed) * (bleed - exhaust), m_bleed, (8 - m_bleed) * (pumped - condensate)]
    assert found == pytest.approx(wanted, rel=1e-4)
    assert design.sweep({"live.m": np.linspace(8, 3, 20)}).converged.all()
