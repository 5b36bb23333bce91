"""Thermodynamics on CoolProp alone, in plant units: to lay out plants, and to check what stodola returns."""

from functools import cache, cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from CoolProp import CoolProp
from scipy.interpolate import make_interp_spline

_KEYS = {"p": CoolProp.iP, "T": CoolProp.iT, "h": CoolProp.iHmass, "s": CoolProp.iSmass, "x": CoolProp.iQ}
_TO_SI = {"p": (1e5, 0), "T": (1, 273.15), "h": (1e3, 0), "s": (1e3, 0), "x": (1, 0)}


class State(NamedTuple):
    fluid: str
    p: float
    T: float
    h: float
    s: float
    v: float


@cache
def eos(fluid: str) -> Any:
    return CoolProp.AbstractState(*(("INCOMP", "T66") if fluid == "Therminol 66" else ("HEOS", fluid)))


def state(fluid: str, **two: float) -> State:
    pairs = [part for name, value in two.items() for part in (_KEYS[name], value * _TO_SI[name][0] + _TO_SI[name][1])]
    medium = eos(fluid)
    medium.update(*CoolProp.generate_update_pair(*pairs))
    p = two.get("p", medium.p() / 1e5)
    return State(fluid, p, medium.T() - 273.15, medium.hmass() / 1e3, medium.smass() / 1e3, 1 / medium.rhomass())


def boils(fluid: str, p: float) -> bool:
    return fluid != "Therminol 66" and p < eos(fluid).p_critical() / 1e5


def expanded(inlet: State, p: float, eta: float) -> State:
    return state(inlet.fluid, p=p, h=inlet.h - eta * (inlet.h - state(inlet.fluid, p=p, s=inlet.s).h))


def compressed(inlet: State, p: float, eta: float) -> State:
    return expanded(inlet, p, 1 / eta)


class Profile:
    """A counterflow exchanger. Positions run from the cold end, 0, to the hot end, 1, and pressures fall with them."""

    def __init__(self, hot_in: State, hot_out: State, cold_in: State, cold_out: State) -> None:
        self.sides = (hot_out, hot_in), (cold_in, cold_out)
        inner = [z for a, b in self.sides if boils(a.fluid, max(a.p, b.p)) for z in _phase_changes(a, b)]
        self.zones = np.array([0, *sorted(z for z in inner if 1e-6 < z < 1 - 1e-6), 1])
        self.at_zones = self.differences(self.zones)

    def differences(self, positions: np.ndarray) -> np.ndarray:
        hot, cold = (
            [state(a.fluid, p=a.p + z * (b.p - a.p), h=a.h + z * (b.h - a.h)).T for z in positions]
            for a, b in self.sides
        )
        return np.subtract(hot, cold)

    @cached_property
    def _fine(self) -> tuple[np.ndarray, np.ndarray]:
        """4,000 steps in each zone, finest at its ends, on a spline whose knots double until it is within 2e-4 K."""
        positions, differences, steps = [], [], np.linspace(0, 1, 4001)
        for (start, end), ends in zip(pairwise(self.zones), pairwise(self.at_zones), strict=True):
            knots, values, error = np.array([0.0, 1.0]), np.array(ends), np.inf
            while len(knots) < 9 or (error > 2e-4 and len(knots) < 257):
                middles, places = (knots[1:] + knots[:-1]) / 2, np.arange(1, len(knots))
                found = self.differences(start + (end - start) * middles)
                error = np.abs(make_interp_spline(knots, values, k=min(len(knots) - 1, 5))(middles) - found).max() / 16
                knots, values = np.insert(knots, places, middles), np.insert(values, places, found)
            shares = np.sin(np.pi / 2 * steps) ** 2
            positions.append(start + (end - start) * shares)
            differences.append(make_interp_spline(knots, values, k=5)(shares))
        return np.concatenate(positions), np.concatenate(differences)

    def pinch(self) -> tuple[float, float]:
        """The smallest difference, and where it is."""
        positions, differences = self._fine
        return float(differences.min()), float(positions[differences.argmin()])

    def conductance(self, heat: float) -> float:
        """Infinite where the streams touch or cross."""
        positions, differences = self._fine
        if differences.min() <= 0:
            return np.inf
        return float(heat * np.sum(np.diff(positions) / np.sqrt(differences[1:] * differences[:-1])))


def _phase_changes(a: State, b: State) -> list[float]:
    """Where a stream is saturated, on its way from one state to the other."""
    positions = []
    for x in (0, 1):
        z = 0.5
        for _ in range(1 if a.p == b.p else 8):
            z = (state(a.fluid, p=a.p + min(max(z, 0), 1) * (b.p - a.p), x=x).h - a.h) / (b.h - a.h)
        positions.append(z)
    return positions


def faults(plant: Any, solution: Any, design: Any = None) -> list[str]:
    """Where a solution breaks a unit's law, judged from its flows, pressures and enthalpies alone."""
    streams, found = solution.streams, []
    states = {name: state(row.fluid, p=row.p, h=row.h) for name, row in streams.iterrows()}

    def require(what: str, ours: float, theirs: float, tolerance: float) -> None:
        if not abs(ours - theirs) <= tolerance:
            found.append(f"{what}: {ours:.8g} against {theirs:.8g}")

    for name, row in streams.iterrows():
        require(f"{name}.T", row["T"], states[name].T, 2e-3)
        require(f"{name}.m", row.m, abs(row.m), 1e-6)
    graph = plant.graph
    for name, unit in graph.nodes(data="unit"):
        kind = type(unit).__name__
        at = {edge["target_port"]: key for *_, key, edge in graph.in_edges(name, keys=True, data=True)}
        at |= {edge["source_port"]: key for *_, key, edge in graph.out_edges(name, keys=True, data=True)}
        flows = streams.m[list(at.values())] * np.where(streams.target[list(at.values())] == name, 1, -1)
        energy = flows * streams.h[flows.index]
        if kind not in ("Source", "Sink"):
            sign = {"Heater": 1, "Pump": 1, "Compressor": 1, "TurbineStage": -1}.get(kind, 0)
            duty = sign and sign * solution[f"{name}.{'heat' if kind == 'Heater' else 'power'}"]
            require(f"{name} mass", flows.sum(), 0, 1e-8 * flows.abs().max())
            require(f"{name} energy", energy.sum() + duty, 0, 1e-8 * energy.abs().max())
        if kind in ("TurbineStage", "Pump", "Compressor"):
            a, b = states[at["inlet"]], states[at["outlet"]]
            h = (expanded if kind == "TurbineStage" else compressed)(a, b.p, solution[f"{name}.eta_s"]).h
            require(f"{name} efficiency", b.h, h, 2e-3 + 1e-5 * abs(b.h - a.h))
            if kind == "TurbineStage":
                flow = solution[f"{name}.swallowing"] * np.sqrt((a.p**2 - b.p**2) / (a.p * a.v))
                require(f"{name} cone rule", flows.abs().max(), flow, 1e-4 * flow)
        if "hot_in" in at:
            profile = Profile(*(states[at[port]] for port in ("hot_in", "hot_out", "cold_in", "cold_out")))
            pinch, heat = profile.pinch()[0], solution[f"{name}.heat"]
            require(f"{name}.pinch", solution[f"{name}.pinch"], pinch, 0.05)
            require(f"{name} crossing", pinch, abs(pinch), 0.02)
            if pinch > 0.05:
                require(f"{name}.UA", solution[f"{name}.UA"], profile.conductance(heat), 3e-3 * solution[f"{name}.UA"])
            if design:
                loads = [solution[f"{name}.{port}.m"] / design[f"{name}.{port}.m"] for port in ("hot_in", "cold_in")]
                shares = (0, 1) if type(unit).__name__ == "FeedWaterHeater" else (0.5, 0.5)
                size = design[f"{name}.UA"] / np.dot(shares, np.array(loads) ** -solution[f"{name}.ua_exponent"])
                require(f"{name} size", solution[f"{name}.UA"], size, 1e-6 * size)
    return found
