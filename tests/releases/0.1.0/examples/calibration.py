"""Find how worn an ORC's turbine is, and how fouled its evaporator, from eight operating points."""

import numpy as np
from reference_plants import orc

from stodola.studies import calibrate

NOISE = {"turbine.power": 5.0, "live.p": 0.03, "oil_out.T": 0.4}

if __name__ == "__main__":
    # Made-up measurements, of a plant whose true state is known.
    worn = orc().solve().off_design({"turbine.eta_s": 0.79, "evaporator.UA_design": 105})
    points = worn.sweep({"oil_in.T": np.linspace(310, 240, 8)}, list(NOISE))
    points[list(NOISE)] += np.random.default_rng(0).normal(0, list(NOISE.values()), (len(points), len(NOISE)))

    result = calibrate(orc(), points, fit=["turbine.eta_s", "evaporator.UA_design", "pump.eta_s"])
    print(*(result.tables[name].to_string() for name in ("parameters", "errors")), *result.warnings, sep="\n\n")
    print(result.solution.off_design({"oil_in.T": 270}))
