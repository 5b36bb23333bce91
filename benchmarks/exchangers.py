"""Seeded random exchangers with no option set, at design and off-design, against a fine integration on CoolProp.

python benchmarks/exchangers.py [COUNT [FIRST SEED]]

Every third one has a stream at 0.9 to 1.6 times its critical pressure, which passes the critical temperature.
"""

import random
import sys
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
from separate import Profile, State, eos, state

from stodola.flowsheet import Design, Flowsheet, StodolaError
from stodola.units import HeatExchanger, Sink, Source

FLUIDS = ("CO2", "R134a", "R245fa", "Isobutane", "MM", "Toluene", "Ammonia", "Water")
BRACKETS = (1e-4, 3e-4, 1e-3, 3e-3)  # of the duty
UA_LIMIT, PINCH_LIMIT = 3e-3, 0.05


class Errors(NamedTuple):
    """The design's UA, the narrowest bracket that holds the true duty off-design, and the worse of the two pinches."""

    UA: float
    duty: float
    pinch: float

    def acceptable(self) -> bool:
        return max(self.UA, self.duty) <= UA_LIMIT and self.pinch <= PINCH_LIMIT


def _working_stream(rng: random.Random, fluid: str, critical: bool) -> tuple[float, float, float]:
    """A pressure, and the temperatures at the cold and the hot end."""
    p_critical, T_critical = eos(fluid).p_critical() / 1e5, eos(fluid).T_critical() - 273.15
    if critical:
        p, middle = p_critical * (1 + rng.choice([-0.1, 0.1, 0.6]) * rng.uniform(0.01, 1)), T_critical
    else:
        p = p_critical * rng.uniform(0.03, 0.9)
        middle = state(fluid, p=p, x=0).T + rng.choice([0, 0, 0, -50, 50])
    return p, middle - rng.uniform(2, 120), middle + rng.uniform(2, 120)


def _ends(rng: random.Random, critical: bool) -> list[State] | None:
    """A working fluid against water, oil, nitrogen or itself, with a pinch of 0.3 to 30 K; None if out of range."""
    fluid, sign = rng.choice(FLUIDS), rng.choice([-1, 1])
    p, low, high = _working_stream(rng, fluid, critical)
    other = rng.choice(["Water", "Therminol 66", "Nitrogen", fluid])
    p_other = p * rng.uniform(0.3, 2.5) if other == fluid else {"Water": 40, "Therminol 66": 10, "Nitrogen": 2}[other]
    drops = [rng.choice([0, rng.uniform(0, 0.03)]) for _ in range(2)]
    pinch, shift, tilt = 0.3 * 100 ** rng.random(), sign * 30.0, rng.uniform(-0.2, 0.45) * (high - low)
    for _ in range(2):
        streams = [(fluid, p, low, high), (other, p_other, low + tilt + shift, high - tilt + shift)][::-sign]
        if not all(eos(name).Tmin() + 10 < T + 273.15 < eos(name).Tmax() - 10 for name, _, *Ts in streams for T in Ts):
            return None
        (hot, p_hot, hot_out, hot_in), (cold, p_cold, cold_in, cold_out) = streams
        if cold_in + 273.15 < eos(hot).Tmin() + 1:  # off-design, the hot side might freeze
            return None
        ends = [
            state(hot, p=p_hot, T=hot_in),
            state(hot, p=p_hot * (1 - drops[0]), T=hot_out),
            state(cold, p=p_cold, T=cold_in),
            state(cold, p=p_cold * (1 - drops[1]), T=cold_out),
        ]
        profile = Profile(*ends)
        found = profile.differences(np.union1d(profile.zones, np.linspace(0, 1, 13))).min()
        shift += sign * (pinch - found)
    return ends if 0.2 < found < 40 and Profile(*ends).pinch()[0] > 0.1 else None


def random_exchanger(seed: int) -> tuple[Flowsheet, dict[str, float]]:
    """A plant of one exchanger, and its flows off-design."""
    rng, ends = random.Random(seed), None
    while ends is None:
        with suppress(ValueError):  # CoolProp has no such state
            ends = _ends(rng, critical=seed % 3 == 0)
    hot_in, hot_out, cold_in, cold_out = ends
    plant, m = Flowsheet(), 1000 / (hot_in.h - hot_out.h)
    unit = plant.add(HeatExchanger("x", dp_hot=hot_in.p - hot_out.p, dp_cold=cold_in.p - cold_out.p))
    m_cold = 1000 / (cold_out.h - cold_in.h)
    for name, inlet, flow in (("hot", hot_in, m), ("cold", cold_in, m_cold)):
        given = {"fluid": inlet.fluid, "m": flow, "p": inlet.p, "h": inlet.h}
        plant.connect(plant.add(Source(f"{name} supply")).outlet, getattr(unit, f"{name}_in"), f"{name}_in", **given)
        plant.connect(getattr(unit, f"{name}_out"), plant.add(Sink(f"{name} return")).inlet, f"{name}_out")
    plant.set({"hot_out.h": Design(hot_out.h)})
    return plant, {"hot_in.m": m * rng.uniform(0.3, 1.3), "cold_in.m": m_cold * rng.uniform(0.3, 1.3)}


def profile_at(solution: Any, heat: float) -> Profile:
    """From the inlets, the outlets' pressures and a duty."""
    ends = []
    for name, sign in (("hot", -1), ("cold", 1)):
        inlet = solution.streams.loc[f"{name}_in"]
        outlet = {"p": solution[f"{name}_out.p"], "h": inlet.h + sign * heat / inlet.m}
        ends += [state(inlet.fluid, p=inlet.p, h=inlet.h), state(inlet.fluid, **outlet)]
    return Profile(*ends)


def errors(seed: int) -> Errors:
    plant, flows = random_exchanger(seed)
    design = plant.solve()
    part = design.off_design(flows)
    at_design, at_part = (profile_at(solution, solution["x.heat"]) for solution in (design, part))

    def holds(bracket: float) -> bool:
        less, more = (
            profile_at(part, heat).conductance(heat) for heat in part["x.heat"] * (1 + bracket * np.array([-1, 1]))
        )
        return bool(less <= part["x.UA"] <= more)

    return Errors(
        abs(design["x.UA"] / at_design.conductance(design["x.heat"]) - 1),
        next(filter(holds, BRACKETS), np.inf),
        max(abs(design["x.pinch"] - at_design.pinch()[0]), abs(part["x.pinch"] - at_part.pinch()[0])),
    )


def main(count: int = 500, first: int = 0) -> None:
    found = {}
    for seed in range(first, first + count):
        try:
            found[seed] = errors(seed)
        except (StodolaError, ValueError) as error:
            print(f"seed {seed}: {type(error).__name__}: {error}", flush=True)
        else:
            if not found[seed].acceptable():
                print(f"seed {seed}: {found[seed]}", flush=True)
    for label, critical in (("near or above the critical pressure", True), ("others", False)):
        table = np.array([row for seed, row in found.items() if (seed % 3 == 0) == critical]).reshape(-1, 3)
        UA, duty, pinch = table.max(axis=0, initial=0)
        print(f"{len(table)} {label}: UA within {100 * UA:.3f} %, duty {100 * duty:.2f} %, pinch {pinch:.4f} K")
    print(f"{sum(row.acceptable() for row in found.values())} of {count} are within 0.3 % and 0.05 K")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
