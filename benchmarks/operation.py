"""What it costs to operate a plant, beside TESPy 0.11.3 in one run: python benchmarks/operation.py

Needs the extra "benchmark".
"""

import os
import tempfile
import time
from pathlib import Path

os.environ |= {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}

import numpy as np  # noqa: E402
import peer  # noqa: E402

from stodola.flowsheet import load_plant  # noqa: E402

PLANT = Path(__file__).resolve().parent.parent / "examples" / "extraction_plant.toml"
ROUNDS = 5


def envelope_seconds() -> float:
    """From a fresh design, so that its off-design model is traced too."""
    design = load_plant(PLANT).solve()
    start = time.process_time()
    edge = design.envelope("heat", "power_net", vary={"live.m": (12, 30), "town.heat": (0, None)})
    seconds = time.process_time() - start
    if edge["corner"].sum() != 4:
        raise SystemExit("The envelope lacks its four corners, so its time says nothing.")
    return seconds


def tespy_seconds(step: peer.Step) -> float:
    """For one point of the reference ORC, at the spacing of the sweep in speed.py."""
    step(310)
    start = time.process_time()
    powers = [step(T) for T in np.linspace(310, 220, 1000)[1:11]]
    if not np.isfinite(powers).all():
        raise SystemExit("TESPy did not solve its points.")
    return (time.process_time() - start) / len(powers)


def envelope() -> None:
    """The aim is at most 20 points."""
    with tempfile.TemporaryDirectory() as folder:
        step = peer.orc(Path(folder))
        ours, theirs = np.min([(envelope_seconds(), tespy_seconds(step)) for _ in range(ROUNDS)], axis=0)
    print(f"The envelope: {ours:.2f} s, as long as {ours / theirs:.1f} TESPy points of {1e3 * theirs:.0f} ms.")


if __name__ == "__main__":
    envelope()
