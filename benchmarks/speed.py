"""Speed and memory, beside TESPy 0.11.3 in one run: python benchmarks/speed.py [--quick]

Needs the extra "benchmark". Everything runs on one thread unless it says otherwise. --quick gives TESPy the first
100 of the 1,000 points, and leaves out the first runs and the million points.
"""

import gc
import importlib.util
import os
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

HERE = Path(__file__).resolve().parent
os.environ |= {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "PYTHONPATH": str(HERE.parent / "examples")}
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package has its bytecode, as TESPy does
sys.path.insert(0, os.environ["PYTHONPATH"])

if not importlib.util.find_spec("tespy"):
    raise SystemExit('This needs TESPy. Install the extra "benchmark": pip install -e ".[benchmark]"')

import numpy as np  # noqa: E402
import peer  # noqa: E402
import reference_plants  # noqa: E402

from stodola.flowsheet import Design, Flowsheet  # noqa: E402
from stodola.units import Heater, HeatExchanger, Sink, Source, TurbineStage  # noqa: E402

SWEEPS = {"orc": ("oil_in.T", 310, 220, "turbine.power"), "steam": ("live.m", 8, 2.8, "hp.power")}
SOLVE_ORC = "import reference_plants; print(reference_plants.orc(sections=1).solve()['turbine.power'])"
MILLION = """
import resource, numpy as np, reference_plants
design, values = reference_plants.orc().solve(), np.linspace(310, 220, 10**6)
design.sweep({"oil_in.T": values[:100]}, ["turbine.power"])
now = int(open("/proc/self/statm").read().split()[1]) * resource.getpagesize()
open("/proc/self/clear_refs", "w").write("5")
table = design.sweep({"oil_in.T": values}, ["turbine.power"])
peak = next(int(line.split()[1]) for line in open("/proc/self/status") if line.startswith("VmHWM")) * 1024
assert table["converged"].all()
print(peak - now, table.memory_usage().sum())
"""


def seconds(work: Callable[[], Any], repeats: int = 1) -> float:
    """The median."""
    times = []
    for _ in range(repeats):
        gc.collect()
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return float(np.median(times))


def in_turns(*works: Callable[[], Any], repeats: int) -> np.ndarray:
    """The median of each. They take turns, so that a slow spell of the machine meets them alike."""
    return np.median([[seconds(work) for work in works] for _ in range(repeats)], axis=0)


def python(*arguments: Any, **environment: str) -> str:
    command = [sys.executable, *arguments]
    return subprocess.run(command, env=os.environ | environment, capture_output=True, text=True, check=True).stdout


def against_tespy(name: str, peer_points: int) -> None:
    swept, first, last, output = SWEEPS[name]
    values, design = np.linspace(first, last, 1000), getattr(reference_plants, name)(sections=1).solve()
    with tempfile.TemporaryDirectory() as folder:
        step = getattr(peer, name)(Path(folder))
        step(first)
        stamps, theirs = np.array([(time.perf_counter(), step(value)) for value in values[:peer_points]]).T
        times = np.diff(stamps, append=time.perf_counter())
    solved = np.isfinite(theirs)
    slow = times[solved].mean()  # the points that it gives up on do not count against it
    ours = design.sweep({swept: values}, [output])[output].to_numpy()
    gap = np.abs(ours[:peer_points] / theirs - 1)[solved].max()
    if not gap < 5e-3:
        raise SystemExit(f"The two tools disagree on {name} by {gap:.2g}, so their times cannot be compared.")
    sweep = seconds(lambda: design.sweep({swept: values}, [output]), 9) / 1000
    single = seconds(lambda: [design.off_design({swept: value})[output] for value in values], 5) / 1000
    print(f"{name}: TESPy {1e3 * slow:.1f} ms a point, {(~solved).sum()} not converged; results agree within {gap:.0e}")
    print(f"  sweep        {1e6 * sweep:7.1f} µs a point  {slow / sweep:6.0f} times faster")
    print(f"  off_design   {1e6 * single:7.1f} µs a call   {slow / single:6.0f} times faster")


def against_one_section(name: str) -> None:
    """What the default exchangers cost, beside the one log mean for each phase that TESPy takes."""
    swept, first, last, output = SWEEPS[name]
    values = np.linspace(first, last, 1000)
    designs = [getattr(reference_plants, name)(sections=sections).solve() for sections in ("auto", 1)]
    for label, work in {
        "sweep": lambda design: design.sweep({swept: values}, [output]),
        "off_design": lambda design: [design.off_design({swept: value})[output] for value in values],
    }.items():
        default, one = in_turns(*(partial(work, design) for design in designs), repeats=15)
        print(f"  {label:12} {1e3 * default:7.1f} µs with default exchangers, {default / one:.2f} times sections=1")


def train(units: int) -> Flowsheet:
    """A turbine with reheaters, and a row of exchangers in counterflow. Off-design, each is one large block."""
    plant, count = Flowsheet(), (units - 6) // 3
    steam, hot = plant.add(Source("boiler")).outlet, plant.add(Source("oil")).outlet
    exchangers = [plant.add(HeatExchanger(f"x{i}", UA=Design(20 / count))) for i in range(count)]
    for i, exchanger in enumerate(exchangers):
        stage, reheater = plant.add(TurbineStage(f"stage{i}", eta_s=0.85)), plant.add(Heater(f"reheater{i}"))
        plant.connect(steam, stage.inlet, f"steam{i}", p=Design(100 * 0.02 ** (i / count)), T=500)
        plant.connect(stage.outlet, reheater.inlet)
        plant.connect(hot, exchanger.hot_in, f"oil{i}")
        if i:
            plant.connect(exchanger.cold_out, exchangers[i - 1].cold_in)
        steam, hot = reheater.outlet, exchanger.hot_out
    plant.connect(steam, plant.add(Sink("process")).inlet, p=2, T=500)
    plant.connect(hot, plant.add(Sink("oil return")).inlet)
    plant.connect(plant.add(Source("return")).outlet, exchangers[-1].cold_in, fluid="Water", m=4, p=40, T=30)
    plant.connect(exchangers[0].cold_out, plant.add(Sink("supply")).inlet)
    plant.set(
        {"steam0.fluid": "Water", "steam0.m": 10, "oil0.fluid": "Therminol 66", "oil0.m": 5, "oil0.p": 5, "oil0.T": 220}
    )
    return plant


def scaling() -> None:
    """The two sizes take turns, because the larger outgrows the cache and so feels whatever else the host runs."""
    loads = {"steam0.m": np.linspace(10, 6, 200), "oil0.m": np.linspace(5, 3, 200)}
    sizes = (100, 1000)
    set_up = [seconds(lambda n=n: train(n).solve().off_design({"steam0.m": 10, "oil0.m": 5}), 3) for n in sizes]
    designs = [train(units).solve() for units in sizes]
    if not all(design.sweep(loads, "power_gross")["converged"].all() for design in designs):
        raise SystemExit("A large plant did not converge.")
    gc.freeze()
    times = np.array([[seconds(lambda d=d: d.sweep(loads, "power_gross")) / 200 for d in designs] for _ in range(21)])
    best, median = times.min(axis=0), np.median(times, axis=0)
    for i, units in enumerate(sizes):
        print(f"{units} units: set-up {set_up[i]:.2f} s, {1e3 * median[i]:.2f} ms a point")
    print(f"  ten times the units: {set_up[1] / set_up[0]:.1f} times the set-up;", end=" ")
    print(f"a point, {median[1] / median[0]:.1f} times (medians) or {best[1] / best[0]:.1f} times (best runs)")


def threads() -> None:
    design, values = reference_plants.orc().solve(), {"oil_in.T": np.linspace(310, 220, 100_000)}
    one, two = in_turns(*(lambda n=n: design.sweep(values, ["turbine.power"], workers=n) for n in (1, 2)), repeats=9)
    print(f"workers=2: {one / two:.2f} times faster than one")
    for label, hottest in (("solving", 310), ("failing", 60)):
        threading.Timer(1, signal.raise_signal, [signal.SIGINT]).start()
        start = time.perf_counter()
        try:
            design.sweep({"oil_in.T": np.linspace(hottest, hottest - 40, 2 * 10**6)}, ["turbine.power"], workers=2)
        except KeyboardInterrupt:
            print(f"Ctrl-C among {label} points: stopped after {time.perf_counter() - start - 1:.2f} s")


def first_runs() -> None:
    for count in (1, 2):
        with tempfile.TemporaryDirectory() as empty:
            environment, start = os.environ | {"STODOLA_CACHE": empty}, time.perf_counter()
            command = [sys.executable, "-m", "stodola.cli", "run", "admont", "--json"]
            runs = [
                subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
                for _ in range(count)
            ]
            results, elapsed = {run.communicate()[0].decode() for run in runs}, time.perf_counter() - start
            agree = results == {python(*command[1:], STODOLA_CACHE=empty)}
        print(
            f"{count} first run(s) of Admont at once, empty cache: {elapsed:.0f} s; same result as a later run: {agree}"
        )


def main(quick: bool) -> None:
    for name in SWEEPS:
        against_tespy(name, 100 if quick else 1000)
        against_one_section(name)
    ours, theirs = in_turns(lambda: python("-c", SOLVE_ORC), lambda: python(HERE / "peer.py"), repeats=7)
    print(f"whole process, ORC design: {ours:.2f} s against {theirs:.2f} s, {theirs / ours:.1f} times faster")
    scaling()
    threads()
    if not quick:
        first_runs()
        if sys.platform == "linux":
            extra, table = map(int, python("-c", MILLION).split())
            print(f"a million points: {extra / 1e6:.0f} MB above the baseline, {extra / table:.2f} times the table")


if __name__ == "__main__":
    main("--quick" in sys.argv)
