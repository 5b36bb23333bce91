"""The extraction plant over its whole envelope: python benchmarks/controls.py [POINTS]

Random pairs of heat and power inside the envelope are solved with the steam flow free. Those outside must be refused.
"""

import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.path import Path as Outline

from stodola.flowsheet import Flowsheet, Solution, load_plant

FILE = Path(__file__).resolve().parent.parent / "examples" / "extraction_plant.toml"
FLOWS = (12, 30)
# Each with the room to its limit, and its actuator. One of the two must be zero, and neither negative.
SIDES = {
    "live.p": ("live.p", 50, 1, "throttle.dp"),
    "feed.p": ("feed.p", 2.7, 1, "pegging.m"),
    "heater_valve": ("heater_valve.dp", 0, 1, "lp_valve.dp"),
    "non_return": ("non_return.dp", 0, -1, "bleed.m"),
}
NAMES = ["live.m", *(name for quantity, _, _, actuator in SIDES.values() for name in (quantity, actuator))]


def without_controls() -> Flowsheet:
    text = FILE.read_text(encoding="utf-8").partition("[controls]")[0].replace("CheckValve", "Valve")
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / "plain.toml").write_text(text, encoding="utf-8")
        plant = load_plant(path)
    return plant.variant(dict.fromkeys(["throttle.dp", "lp_valve.dp", "non_return.dp", "pegging.m"], 0))


def swept(design: Solution, points: np.ndarray, names: list[str], free: object = "live.m") -> pd.DataFrame:
    return design.sweep({"town.heat": points[:, 0], "power_net": points[:, 1]}, names, free=free)


def seconds_a_point(design: Solution, points: pd.DataFrame, given: str) -> float:
    start = time.process_time()
    table = design.sweep(points[["town.heat", given]], "fuel", free=() if given == "live.m" else "live.m")
    assert table["converged"].all()
    return (time.process_time() - start) / len(table)


def main(count: int = 10_000) -> None:
    design, plain = load_plant(FILE).solve(), without_controls().solve()
    edge = design.envelope("heat", "power_net", vary={"live.m": FLOWS, "town.heat": (0, None)})
    corners = edge[["heat", "power_net"]].to_numpy()
    drawn = np.random.default_rng(0).uniform([0, 8000], 1.1 * corners.max(axis=0), (8 * count, 2))
    outline = Outline(corners)
    # The outline is straight between its points, so those within 20 kW of it are left out.
    within = np.array([outline.contains_points(drawn, radius=radius) for radius in (-40, 40)])
    inside, outside = drawn[within.all(axis=0)], drawn[~within.any(axis=0)][: count // 50]

    table = swept(design, inside[:count], NAMES)
    print(f"{table['converged'].sum():,} of {len(table):,} points inside solve")
    print(f"{table['live.m'].between(*FLOWS).sum():,} have a steam flow within its range")
    for name, (quantity, limit, sign, actuator) in SIDES.items():
        least = np.minimum(sign * (table[quantity] - limit), table[actuator])
        acts = (table[actuator] > 1e-7).sum()
        print(f"{name}: {(abs(least) < 1e-7).sum():,} on the proper side, and {actuator} is above 0 at {acts:,}")

    refused = swept(design, outside, ["live.m"], {"live.m": FLOWS})
    print(f"{(~refused['converged']).sum()} of {len(outside)} points outside are refused")
    named = ("cooling steam", "live.m")
    print(dict(Counter(next((n for n in named if n in reason), reason) for reason in refused["reason"])))

    # Without controls the plant runs only where the heater's valve has a drop to spare.
    more = swept(design, inside, ["heater_valve.dp", "live.m"])
    spare = more[more["heater_valve.dp"] > 0.2][:count]
    for given in ("power_net", "live.m"):
        runs = [[seconds_a_point(design, table, given), seconds_a_point(plain, spare, given)] for _ in range(5)]
        own, other = 1e6 * np.min(runs, axis=0)
        print(
            f"With {given} given, a point takes {own:.0f} µs, and {other:.0f} without controls: {own / other:.2f} times"
        )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
