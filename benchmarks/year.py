"""A year of flowsheet solutions beside TESPy 0.11.3, and the sizing study, in one run: python benchmarks/year.py

Needs the extra "benchmark". The target is a year for no more than 100 of TESPy's off-design solutions of the reference
ORC. A year solves equal hours once, so the run that counts has a load and temperatures that never repeat.
"""

import tempfile
import time
from pathlib import Path
from typing import Any

from speed import SWEEPS, np, peer, seconds  # also sets one thread

from stodola.cases import case
from stodola.cases.krosno import sizing as krosno_sizing
from stodola.studies import year

TARGET = 100


def tespy_point() -> float:
    """Seconds, over the first 100 points of speed.py's sweep that converge."""
    _, first, last, _ = SWEEPS["orc"]
    with tempfile.TemporaryDirectory() as folder:
        step = peer.orc(Path(folder))
        step(first)
        stamps, powers = np.array([(time.perf_counter(), step(T)) for T in np.linspace(first, last, 1000)[:100]]).T
        return float(np.diff(stamps, append=time.perf_counter())[np.isfinite(powers)].mean())


def year_seconds(repeats: int, **options: Any) -> float:
    """All of it: the design, the series, the dispatch, the solutions and the tables."""
    return seconds(lambda: year(case("krosno"), **options), repeats)


def main() -> None:
    random = np.random.default_rng(0)
    distinct = {"load": random.uniform(1700, 5300, 8760), "weather": random.uniform(-15, 10, 8760), "availability": 1}
    if year(case("krosno"), **distinct).hourly["power_net"].nunique() != 8760:
        raise SystemExit("The year does not have 8,760 distinct solutions.")
    point, worst = tespy_point(), year_seconds(5, **distinct)
    print(f"TESPy: {1e3 * point:.1f} ms a point")
    for label, time_taken in (
        ("8,760 distinct hours", worst),
        ("the synthetic year", year_seconds(5)),
        ("with 500 m³, by rule", year_seconds(5, store=500)),
        ("with 500 m³, optimal", year_seconds(1, store=500, dispatch="optimal")),
    ):
        print(f"Krosno, {label}: {time_taken:.2f} s, or {time_taken / point:.0f} of TESPy's points")
    years = len(krosno_sizing.POWERS) * len(krosno_sizing.STORES)
    print(f"The sizing study, {years} years: {seconds(krosno_sizing.STUDY.run):.1f} s")
    if worst > TARGET * point:
        raise SystemExit(f"A year costs more than {TARGET} of TESPy's points.")


if __name__ == "__main__":
    main()
