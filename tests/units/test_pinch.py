"""A pinch inside a zone, against a dense scan of both streams' temperatures."""

import numpy as np
import pytest
from zoo import alone

from stodola.properties import Gas, fluid
from stodola.units import HeatExchanger

FLUE = Gas(mole={"N2": 0.62, "CO2": 0.12, "H2O": 0.22, "O2": 0.04})
# The two fluids, the range of the cold side's pressure and inlet, and the largest ratio of the sides' changes in T.
PAIRS = {
    "gas heats water": (FLUE, "Water", (20, 212), (30, 200), 1.1),
    "gas heats MDM": (FLUE, "MDM", (5, 13.8), (30, 150), 1.1),
    "oil heats MDM": ("Therminol 66", "MDM", (5, 13.8), (30, 150), 1.1),
    "gas heats air": (FLUE, "Air", (1, 10), (20, 300), 1.0),
}


@pytest.mark.parametrize("pair", PAIRS)
@pytest.mark.parametrize(("sections", "tolerance"), [("auto", 1e-7), (1, 0.01)])
def test_the_pinch_is_the_smallest_difference_anywhere(pair, sections, tolerance, count=40):
    hot, cold, pressures, inlets, steepest = PAIRS[pair]
    hot, cold, rng, share = fluid(hot), fluid(cold), np.random.default_rng(0), np.linspace(0, 1, 2001)
    plant = alone(
        HeatExchanger("x", allow_crossing=True, sections=sections),
        hot_in={"fluid": hot, "m": 1, "p": 5},
        cold_in={"fluid": cold, "p": 1},
    )
    inside = 0
    for _ in range(count):
        p, T_in = rng.uniform(*pressures), rng.uniform(*inlets)
        T_out = cold.T_sat(p) - rng.uniform(0.1, 10) if cold.saturation_range else rng.uniform(500, 1200)
        top = T_out + rng.uniform(20, 60)
        bottom = top - (T_out - T_in) * rng.uniform(0.2 if cold.saturation_range else 0.93, steepest)
        plant.set(
            {"x.cold_in.p": p, "x.cold_in.T": T_in, "x.cold_out.T": T_out, "x.hot_in.T": top, "x.hot_out.T": bottom}
        )
        design = plant.solve()
        h_hot, h_cold = (
            design[f"x.{a}.h"] + share * (design[f"x.{b}.h"] - design[f"x.{a}.h"])
            for a, b in (("hot_out", "hot_in"), ("cold_in", "cold_out"))
        )
        differences = hot.T_ph(5, h_hot) - cold.T_ph(p, h_cold)
        inside += 0 < differences.argmin() < len(share) - 1
        missed = np.abs(np.diff(differences)).max()  # by the scan, at a kink such as the dew point
        assert differences.min() - missed <= design["x.pinch"] <= differences.min() + tolerance
    assert inside or not cold.saturation_range
