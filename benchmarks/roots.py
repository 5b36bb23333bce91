"""One point, one answer: python benchmarks/roots.py [POINTS [FIRST SEED]]

Each trial draws a shipped or a generated plant, frees a random input, and gives a random result, often beyond what the
plant can reach. Half the trials change a second input too. Every point is solved by a single call and in two shuffled
sweeps, and each solution is confirmed by giving the freed input again.
"""

import sys
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from pathlib import Path

import numpy as np
from random_plants import random_plant

from stodola.cases import case, catalogue
from stodola.flowsheet import Held, Solution, SpecificationError, StodolaError, load_plant

ROWS = 50  # in a trial
EXAMPLES = sorted((Path(__file__).resolve().parent.parent / "examples").glob("*.toml"))
SHIPPED = [*catalogue(), *EXAMPLES]


@cache
def shipped(name: str | Path) -> Solution:
    return (load_plant(name) if isinstance(name, Path) else case(name)).solve()


def generated(seed: int) -> Solution:
    """The inputs that take it to part load stay given off-design."""
    draw = random_plant(seed)[1]
    given = {name: draw.plant.given(name) for name in draw.part_load}
    return draw.plant.variant({name: getattr(spec, "value", spec) or Held() for name, spec in given.items()}).solve()


def inputs_of(design: Solution) -> list[str]:
    """The flows, duties and temperatures that stay given off-design."""
    plant = design.plant
    names = [name for name in design.values if name.endswith((".m", ".T", ".heat", ".power"))]
    return [name for name in names if isinstance(plant.given(name), float | Held) and design[name]]


def spread(design: Solution, name: str, rng: np.random.Generator) -> np.ndarray:
    return (
        design[name] + rng.uniform(-15, 15, ROWS)
        if name.endswith(".T")
        else design[name] * rng.uniform(0.35, 1.4, ROWS)
    )


def question(design: Solution, rng: np.random.Generator) -> tuple[dict[str, np.ndarray], str, str] | None:
    """The columns, the result among them, and the freed input."""
    freed, *others = rng.permutation(inputs_of(design)).tolist()
    results = [*design.summary, *(name for name in design.values if name.endswith((".power", ".heat", ".p", ".T")))]
    weights = np.where(np.arange(len(results)) < len(design.summary), 1 / max(len(design.summary), 1), 1 / len(results))
    result = str(rng.choice(results, p=weights / weights.sum()))
    seen = design.sweep({freed: spread(design, freed, rng)}, [result])[result].dropna()
    if result == freed or len(seen) < 3 or np.ptp(seen) < 1e-3 * abs(design[result]) + 1e-6:
        return None
    columns = {result: rng.uniform(seen.min() - 0.15 * np.ptp(seen), seen.max() + 0.15 * np.ptp(seen), ROWS)}
    columns |= {name: spread(design, name, rng) for name in others[: rng.integers(2)] if name != result}
    try:
        design.sweep({name: [design[name]] for name in columns}, free=freed)
    except SpecificationError:  # that result does not follow that input
        return None
    return columns, result, freed


def verdicts(seed: int) -> Iterator[str]:
    rng = np.random.default_rng(seed)
    design = generated(seed // 2) if seed % 2 else shipped(SHIPPED[seed // 2 % len(SHIPPED)])
    asked = next(filter(None, (question(design, rng) for _ in range(20) if inputs_of(design))), None)
    if asked is None:
        return
    columns, result, freed = asked
    swept = []
    for workers in (1, 2):
        order = rng.permutation(ROWS)
        table = design.sweep(
            {name: column[order] for name, column in columns.items()}, freed, free=freed, workers=workers
        )
        swept.append(table[freed].to_numpy()[np.argsort(order)])
    for row in range(ROWS):
        changes = {name: float(column[row]) for name, column in columns.items()}
        where = f"seed {seed}, {design.plant.name}, {changes}, {freed} free"
        try:
            alone = design.off_design(changes, free=freed)
        except StodolaError:
            alone = None
        found = [np.nan if alone is None else alone[freed], *(column[row] for column in swept)]
        if not np.allclose(found, found[0], rtol=1e-6, atol=1e-6, equal_nan=True):
            yield f"differs: {where}: alone and in sweeps, {found}"
        elif alone is None:
            yield "refused"
        elif np.isclose(again := forward(alone, result, freed), changes[result], rtol=1e-6, atol=1e-6):
            yield "solved"
        else:
            told = any("second steady state" in message for message in alone.warnings)
            yield "with two steady states" if told else f"unconfirmed: {where}: {again}"


def forward(solution: Solution, result: str, freed: str) -> float:
    """The result when the freed input is given. Between liquid and vapour, the enthalpy stands for a temperature."""
    stream = freed.removesuffix(".T")
    given = f"{stream}.h" if f"{stream}.x" in solution and 0 < solution[f"{stream}.x"] < 1 else freed
    try:
        return solution.off_design({given: solution[given], result: None})[result]
    except StodolaError:
        return np.nan


def trial(seed: int) -> list[str]:
    return list(verdicts(seed))


def main(points: int = 20_000, first: int = 0) -> None:
    counts: Counter[str] = Counter()
    with ProcessPoolExecutor() as pool:
        while (lacking := points - counts.total()) > 0:
            seeds = range(first, first := first + -(-lacking // ROWS))
            for verdict in (verdict for found in pool.map(trial, seeds) for verdict in found):
                counts[verdict.partition(":")[0]] += 1
                if ":" in verdict:
                    print(verdict, flush=True)
    print(
        ", ".join(
            f"{counts[kind]:,} {kind}"
            for kind in ("solved", "refused", "with two steady states", "differs", "unconfirmed")
        )
    )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
