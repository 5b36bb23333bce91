"""A sized plant on a heat network: its flowsheet's solution in any hour, at any heat."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Literal

import numpy as np

from ...core.errors import InfeasibleError, SpecificationError, StodolaError
from ...core.wording import argument, option, worded
from ...flowsheet import Flowsheet, Solution
from ...flowsheet.accounts.views import SolutionView
from ...flowsheet.solving.off_design import off_design_of
from ..heat_following import freed_by_heat, freed_by_temperatures, network_of
from .conditions import Conditions

FIGURES = ("power_gross", "power_net", "fuel")

_FAR_ABOVE = 20.0  # K over the design's supply temperature
_SAMPLE = 12  # points that are tried first, because a point without a solution costs a thousand with one


def _keep_it_fixed() -> str:
    return f"keep the design's temperatures with {option('network', 'fixed')}."


class Operation:
    """Solves hours in sweeps, and each distinct point once."""

    def __init__(
        self,
        design: Solution,
        conditions: Conditions,
        *,
        network: Sequence[str] | Literal["fixed"] | None = None,
        free: Iterable[str] | None = None,
        outputs: Iterable[str] = (),
        series: bool = True,
        workers: int = 1,
    ) -> None:
        plant, summary = design.plant, design.summary
        if not summary.get("heat", 0) > 0:
            raise SpecificationError(
                f"{plant.name} delivers no heat, so it cannot follow a heat load. Give it a HeatConsumer."
            )
        self.design, self.capacity, self._time, self._workers = design, summary["heat"], conditions.time, workers
        self.outputs = list(dict.fromkeys([*(name for name in FIGURES if name in summary), *outputs]))
        if free is None:
            if plant.load_curve is None:
                way_out = worded(
                    "Set its load curve, as plant.load_curve = LoadCurve('heat', free=['live.m'], minimum=0.4)",
                    file="Add a [load_curve] table",
                )
                raise SpecificationError(
                    f"{plant.name} does not say which input follows the load. {way_out}, or give {argument('free')}."
                )
            free = freed_by_heat(plant, plant.load_curve)
        self._free = list(free)
        self._inputs = dict(conditions.inputs)
        self._solved: dict[tuple[float, ...], tuple[list[float], str]] = {}
        self.T_plant, self._T_design = np.full(len(conditions.time), np.nan), np.nan
        if "heat" in self._inputs:
            raise SpecificationError("The dispatch sets heat, so it cannot be among the inputs. Give it as load.")
        self.notes: list[str] = []
        if network is None:
            network = network_of(
                design, f"Name its streams in Python, as network=('supply', 'return'), or {_keep_it_fixed()}"
            )
            if design[f"{network[0]}.x"] > 0:
                network = "fixed"
                self.notes.append("The plant delivers steam, so it keeps the temperatures of its design.")
        self.joined = network != "fixed"
        if self.joined:
            self._join(plant, network, conditions, series)

    def _join(self, plant: Flowsheet, network: Sequence[str], conditions: Conditions, series: bool) -> None:
        if isinstance(network, str) or len(network) != 2:
            raise SpecificationError(f"network is {network!r}. Give the streams as ('supply', 'return'), or 'fixed'.")
        supply, back = network
        resolve = SolutionView(self.design).layout.resolve
        for stream, keyword in ((supply, "T_supply"), (back, "T_return")):
            if resolve(f"{stream}.T") in map(resolve, self._inputs):
                raise SpecificationError(f"inputs holds a temperature of the network. Give it as {keyword}.")
        rise = conditions.T_supply - conditions.T_return
        if series:
            # The boilers after it finish the heating, so it takes its design flow, or all the water if that is less.
            whole_flow = rise * self.capacity / np.maximum(conditions.demand, self.capacity)
            needed = np.maximum(np.ceil(10 * whole_flow) / 10, self.design[f"{supply}.T"] - self.design[f"{back}.T"])
            rise = np.minimum(rise, needed)
        self.T_plant, self._T_design = conditions.T_return + rise, self.design[f"{supply}.T"]
        self._inputs |= {f"{supply}.T": self.T_plant, f"{back}.T": conditions.T_return}
        self._free += freed_by_temperatures(plant, network)
        try:
            off_design_of(SolutionView(self.design).design, ("heat", *self._inputs), tuple(self._free))
        except SpecificationError as error:
            raise SpecificationError(
                f"If the plant cannot follow the network's temperatures, {_keep_it_fixed()} {error}"
            ) from None

    def at(self, heat: np.ndarray) -> tuple[dict[str, np.ndarray], np.ndarray]:
        """Each output in each hour, and the reason where there is no solution. With no heat, the plant stands."""
        hours = np.flatnonzero(heat > 0)
        points = np.column_stack([heat, *self._inputs.values()])[hours]
        keys = list(map(tuple, points.round(8).tolist()))
        new = {key: row for row, key in enumerate(keys) if key not in self._solved}
        rows = np.array(list(new.values()), dtype=int)
        if len(rows) and not self._solved:
            sample = np.unique(rows[np.linspace(0, len(rows) - 1, _SAMPLE).astype(int)])
            reasons = self._solve(points[sample], [keys[row] for row in sample])
            if all(reasons) and len(sample) == _SAMPLE:
                raise InfeasibleError(
                    f"The plant has no solution in any of {_SAMPLE} hours across the year. Check the network's "
                    f"temperatures and the minimum load. At {self._time[hours[sample[0]]]}: {reasons[0]}"
                )
            rows = np.setdiff1d(rows, sample)
        if len(rows):
            self._solve(points[rows], [keys[row] for row in rows])

        table, why = np.full((len(heat), len(self.outputs)), np.nan), np.full(len(heat), "", dtype=object)
        if keys:
            table[hours], why[hours] = zip(*map(self._solved.__getitem__, keys), strict=True)
        results = dict(zip(self.outputs, table.T, strict=True))
        return results | {name: np.where(heat > 0, results.get(name, 0.0), 0.0) for name in FIGURES}, why

    def _solve(self, points: np.ndarray, keys: Sequence[tuple[float, ...]]) -> list[str]:
        columns = dict(zip(["heat", *self._inputs], points.T, strict=True))
        table = self.design.sweep(columns, self.outputs, free=self._free, workers=self._workers)
        reasons: list[str] = table["reason"].tolist()
        self._solved.update(zip(keys, zip(table[self.outputs].to_numpy().tolist(), reasons, strict=True), strict=True))
        return reasons

    def warnings(self, heat: np.ndarray) -> list[str]:
        """One for each unit, from the hours at the extremes of each input. The sweeps' own include mere trials."""
        hours, columns = np.flatnonzero(heat > 0), {"heat": heat, **self._inputs}
        found = {message.partition(":")[0]: message for message in self.design.warnings}
        extremes = {hours[pick(c[hours])] for c in columns.values() for pick in (np.argmin, np.argmax) if len(hours)}
        for hour in sorted(extremes):
            try:
                messages = self.design.off_design({n: c[hour] for n, c in columns.items()}, free=self._free).warnings
            except StodolaError as error:  # the sweep came to it from a neighbour
                messages = [f"it was solved from a neighbouring hour, but not from the design point. {error}"]
            for message in messages:
                found.setdefault(message.partition(":")[0], f"At {self._time[hour]:%Y-%m-%d %H:%M}, {message}")
        return [*self._too_hot(hours), *found.values()]

    def _too_hot(self, running: np.ndarray) -> list[str]:
        """The flowsheet may solve there, but it knows few of its equipment's limits."""
        T = self.T_plant[running]
        if not (far := self._T_design + _FAR_ABOVE < T).any():
            return []
        return [
            f"In {far.sum():,} hours the plant heats the water more than {_FAR_ABOVE:g} K above its design's "
            f"{self._T_design:.4g} °C, up to {T.max():.4g} °C. Check that it can. Give your network's temperatures, "
            f"or {_keep_it_fixed()}"
        ]
