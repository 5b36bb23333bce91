"""Seeded plants with random controls and idle branches, against trying every combination of open and closed in turn.

python benchmarks/controlled_plants.py [COUNT [FIRST SEED]]

Each plant has a twin without controls, in which every check valve is a plain valve. A combination gives each actuator
its rest or its end, or frees it and gives the limit; a valve has no drop or no flow. The answer is the combination in
which all of them are on their proper side.
"""

import itertools
import sys
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from roots import generated, inputs_of

from stodola.flowsheet import Design, Flowsheet, Solution, StodolaError
from stodola.units import CheckValve, HeatConsumer, Mixer, Sink, Source, Splitter, TurbineStage, Valve

POINTS = 6  # of each plant
_SLACK = 1e-7


@dataclass
class Law:
    quantity: str
    sign: int  # 1 for at_least
    limit: float
    by: dict[str, tuple[float, float | None]]

    def states(self) -> Iterator[tuple[dict[str, float | None], str | int]]:
        """The values to give, with None to free, and what must hold: a side of the limit, or an actuator's range."""
        names = list(self.by)
        for moved in range(len(names) + 1):
            values = {name: self.by[name][1 if i < moved else 0] for i, name in enumerate(names)}
            if None not in values.values():
                if moved in (0, len(names)):
                    yield values, 1 if moved == 0 else -1
                if moved < len(names):
                    yield {**values, names[moved]: None, self.quantity: self.limit}, names[moved]

    def is_proper(self, solution: Solution, side: str | int) -> bool:
        if isinstance(side, int):
            return bool(side * self.sign * (solution[self.quantity] - self.limit) >= -_SLACK * abs(self.limit))
        rest, end = self.by[side]
        low, high = sorted((rest, np.inf if end is None else end))
        return bool(low - _SLACK <= solution[side] <= high + _SLACK)


@dataclass
class Twins:
    controlled: Flowsheet
    plain: Flowsheet
    laws: list[Law]
    loads: list[dict[str, float]]
    check_valves: dict[str, str] = field(default_factory=dict)  # the stream at each


def headers(rng: np.random.Generator) -> Twins:
    """A turbine whose taps feed process headers through check valves. Live steam is let down to hold each up."""
    count, flow = int(rng.integers(1, 3)), rng.uniform(10, 60)
    pressures = np.sort(rng.uniform(2, 25, count))[::-1] * 0.6 ** np.arange(count)
    demands = rng.uniform(0.05, 0.2, count) * flow
    laws = [Law("live.p", 1, rng.uniform(45, 70), {"throttle.dp": (0, rng.choice([None, rng.uniform(5, 20)]))})]
    for i in range(count):
        most = rng.choice([None, demands[i] * rng.uniform(0.3, 0.6)])
        laws.append(Law(f"header{i}.p", 1, pressures[i] * rng.uniform(0.6, 0.95), {f"let_down{i}.m": (0, most)}))

    def build(valve: type) -> Flowsheet:
        plant = Flowsheet("Headers")
        for unit in (Source("boiler"), Valve("throttle"), Splitter("main", count + 1), Sink("condenser")):
            plant.add(unit)
        plant.connect("boiler.outlet", "main.inlet", "live", fluid="Water", m=flow, p=Design(80), T=500)
        plant.connect(f"main.outlets[{count}]", "throttle.inlet")
        steam = "throttle.outlet"
        for i in range(count):
            units = TurbineStage(f"stage{i}", eta_s=0.85), Splitter(f"tap{i}"), valve(f"check{i}"), Valve(f"station{i}")
            for unit in (*units, Mixer(f"join{i}"), HeatConsumer(f"process{i}"), Sink(f"drain{i}")):
                plant.add(unit)
            plant.connect(steam, f"stage{i}.inlet")
            plant.connect(f"stage{i}.outlet", f"tap{i}.inlet", p=Design(pressures[i]))
            plant.connect(f"tap{i}.outlets[1]", f"check{i}.inlet", f"bleed{i}")
            plant.connect(f"check{i}.outlet", f"join{i}.inlets[0]")
            plant.connect(f"main.outlets[{i}]", f"station{i}.inlet", f"let_down{i}")
            plant.connect(f"station{i}.outlet", f"join{i}.inlets[1]")
            plant.connect(f"join{i}.outlet", f"process{i}.inlet", f"header{i}")
            plant.connect(f"process{i}.outlet", f"drain{i}.inlet", T=60)
            plant.set({f"process{i}.heat": 2600 * demands[i]})
            steam = f"tap{i}.outlets[0]"
        plant.connect(steam, plant.add(TurbineStage("last", eta_s=0.8)).inlet)
        plant.connect("last.outlet", "condenser.inlet", p=0.1)
        return plant

    plain = build(Valve).variant(
        {name: 0 for law in laws for name in law.by} | {f"check{i}.dp": 0 for i in range(count)}
    )
    loads = [
        {"live.m": flow * rng.uniform(0.5, 1.1)}
        | {f"process{i}.heat": 2600 * demands[i] * rng.choice([0, 1, 1]) * rng.uniform(0.3, 1.2) for i in range(count)}
        for _ in range(POINTS)
    ]
    return Twins(build(CheckValve), plain, laws, loads, {f"check{i}": f"bleed{i}" for i in range(count)})


def governed(rng: np.random.Generator, seed: int) -> Twins | None:
    """One of the random plants, with a control that moves one or two of its inputs, while another sets the load."""
    design = generated(seed)
    load, *others = rng.permutation(inputs_of(design)).tolist()
    others = [name for name in others if isinstance(design.plant.given(name), float)]
    results = [name for name in design.values if name.endswith((".p", ".heat")) and design.plant.given(name) is None]
    if not others or not results:
        return None

    def step(name: str, share: float) -> float:
        return design[name] + share * (20 if name.endswith(".T") else design[name])

    quantity, actuators = str(rng.choice(results)), others[: rng.integers(1, 3)]
    slopes = design.off_design().sensitivity(quantity, [load, *actuators]).iloc[0]
    effects = {name: slopes[name] * (step(name, 1) - design[name]) / design[quantity] for name in slopes.index}
    if min(map(abs, effects.values())) < 0.02:
        return None
    sign = int(np.sign(effects[load]))  # against what a falling load does
    by = {a: (design[a], step(a, sign * np.sign(effects[a]) * rng.uniform(0.05, 0.2))) for a in actuators}
    law = Law(quantity, sign, design[quantity] * (1 - effects[load] * rng.uniform(0.03, 0.15)), dict(by))
    loads = [{load: step(load, rng.uniform(-0.45, 0.05))} for _ in range(POINTS)]
    return Twins(design.plant.variant(dict.fromkeys(by)), design.plant, [law], loads)


def by_enumeration(twins: Twins, plain: Solution, load: dict[str, float]) -> list[Solution]:
    valves = [({}, {f"{valve}.dp": None, f"{stream}.m": 0}) for valve, stream in twins.check_valves.items()]
    found = []
    for states in itertools.product(*(law.states() for law in twins.laws)):
        for positions in itertools.product(*valves):
            changes: dict[str, Any] = dict(load)
            for values in (*(values for values, _ in states), *positions):
                changes |= values
            try:
                solution = plain.off_design(changes)
            except StodolaError:
                continue
            shut = [valve for valve, position in zip(twins.check_valves, positions, strict=True) if position]
            if all(law.is_proper(solution, side) for law, (_, side) in zip(twins.laws, states, strict=True)) and all(
                solution[f"{valve}.dp"] <= _SLACK for valve in shut
            ):
                found.append(solution)
    return found


def trial(seed: int) -> list[str]:
    rng = np.random.default_rng(seed)
    twins = next(filter(None, (governed(rng, seed // 2) for _ in range(30))), None) if seed % 2 else headers(rng)
    if twins is None:
        return []
    for law in twins.laws:
        twins.controlled.control(law.quantity, **{"at_least" if law.sign > 0 else "at_most": law.limit}, by=law.by)
    design, plain, verdicts = twins.controlled.solve(), twins.plain.solve(), []
    names = [name for law in twins.laws for name in (law.quantity, *law.by)]
    swept = design.sweep({name: [load[name] for load in twins.loads] for name in twins.loads[0]}, names)
    for load, (_, row) in zip(twins.loads, swept.iterrows(), strict=True):
        expected = [[solution[name] for name in names] for solution in by_enumeration(twins, plain, load)]
        try:
            alone = design.off_design(load)
        except StodolaError as error:
            verdicts.append(f"differs: seed {seed}, {load}: {error}" if expected or row["converged"] else "both refuse")
            continue
        found = [alone[name] for name in names]
        agree = any(np.allclose(found, values, rtol=1e-6, atol=1e-6) for values in expected)
        if agree and np.allclose(found, row[names].to_numpy(float), rtol=1e-6, atol=1e-6):
            verdicts.append(f"agrees, {max(alone.controls.state, key=['resting', 'holding', 'exhausted'].index)}")
        else:
            verdicts.append(
                f"differs: seed {seed}, {load}: {found}, in a sweep {row[names].tolist()}, against {expected}"
            )
    return verdicts


def main(count: int = 200, first: int = 0) -> None:
    with ProcessPoolExecutor() as pool:
        verdicts = [verdict for found in pool.map(trial, range(first, first + count)) for verdict in found]
    print(*(verdict for verdict in verdicts if ":" in verdict), sep="\n")
    for verdict, points in sorted(Counter(verdict.partition(":")[0] for verdict in verdicts).items()):
        print(f"{points:6,} {verdict}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
