"""A solar plant hour by hour: the field warms up with no flow, and then the flowsheet runs off-design."""

from __future__ import annotations

import math
import os
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np

from ...core.errors import SpecificationError
from ...datafiles.hourly.weather_table import read_weather
from ...flowsheet import Curve, Flowsheet, Solution
from ...flowsheet.building.names import names_of
from ...units import Sink, SolarCollector, Source
from ...units.heat_transfer.solar import loss_coefficient
from ...units.parts.inside import (
    plays,
)
from ...units.parts.roles import Role
from ..arguments import checked, design_of
from ..result import StudyResult
from .sun import on_plane

if TYPE_CHECKING:
    import pandas as pd

_STEPS = 12  # in an hour with no flow
_OPTICS = ("eta_0", "iam_longitudinal", "iam_transversal", "iam_diffuse")
_TOTALS = {"power_net": ("power_net_MWh", 1e-3), "heat": ("heat_MWh", 1e-3), "water": ("water_m3", 1.0)}


def solar_year(
    plant: Flowsheet | Solution,
    weather: pd.DataFrame | str | os.PathLike[str],
    *,
    latitude: float | str | None = None,
    tilt: float | str,
    azimuth: float | str | None = None,
    longitude: float | str | None = None,
    albedo: float | str = 0.2,
    minimum_load: float | str | None = None,
    outputs: str | Iterable[str] = (),
) -> StudyResult:
    """Run a plant with one SolarCollector through any run of hours of `weather`.

    That is a file, or a table as `read_weather` and `solar_weather` give. A file's site is the default for `latitude`
    and `longitude`.

    The plant runs once the field has reached its design temperature, in each hour in which it could give
    `minimum_load` of its design heat there; by default the load curve's minimum, or 0.1. In the table "hourly",
    `running` is the share of the hour, and the summary's figures and the `outputs` are those while it runs.
    """
    design = design_of(plant, "solar_year")
    flowsheet = design.plant
    name = _collector(flowsheet)
    if minimum_load is None:
        minimum_load = (flowsheet.load_curve and flowsheet.load_curve.minimum) or 0.1
    least = checked(minimum_load, "minimum_load", positive=True, high=1)
    weather = read_weather(weather) if isinstance(weather, str | os.PathLike) else weather
    hours, warnings = on_plane(
        weather, latitude=latitude, longitude=longitude, tilt=tilt, azimuth=azimuth, albedo=albedo
    )
    inputs = hours.add_prefix(f"{name}.")
    area, heat, *field = (design[f"{name}.{q}"] for q in ("area", "heat", "T_mean", "k1", "k2", "capacity"))
    absorbed = _absorbed(design, name, inputs)
    running, T_field = warm_up(absorbed, hours["T_ambient"].to_numpy(), 1000 * least * heat / area, *field)

    totals = {figure: total for figure, total in _TOTALS.items() if figure in design.summary}
    wanted = [f"{name}.heat", *totals, *names_of(outputs)]
    points = design.sweep(inputs[running > 0], wanted)
    failed = points.index[~points["converged"]]
    if len(failed):
        warnings.append(
            f"In {len(failed)} of {len(points)} sunny hours the plant has no solution, and is counted as standing "
            f"still. The first is {failed[0]}: {points['reason'][failed[0]]}"
        )
    hours = hours.assign(T_field=T_field, running=np.where(hours.index.isin(failed), 0.0, running))
    hours = hours.join(points[list(dict.fromkeys(wanted))]).assign(reason=points["reason"])
    hours["reason"] = hours["reason"].fillna("")

    def total(column: str) -> float:
        return float((hours[column] * hours["running"]).sum())

    summary = {
        "hours": float(len(hours)),
        "running_hours": float(hours["running"].sum()),
        "unsolved_hours": float(len(failed)),
        "sunlight_MWh": float(area * (hours["beam"] + hours["diffuse"]).sum() / 1e6),
        "solar_heat_MWh": total(f"{name}.heat") / 1e3,
        **{key: factor * total(figure) for figure, (key, factor) in totals.items()},
    }
    return StudyResult(f"{flowsheet.name}, hour by hour", summary, {"hourly": hours}, warnings)


def _collector(plant: Flowsheet) -> str:
    names = [name for name, unit in plant.graph.nodes(data="unit") if plays(unit, Role.COLLECTOR)]
    if len(names) != 1:
        raise SpecificationError(
            f"The plant '{plant.name}' has {len(names)} SolarCollector units. Give it one, for the whole field."
        )
    return str(names[0])


def _absorbed(design: Solution, name: str, inputs: pd.DataFrame) -> np.ndarray:
    """W/m² in each hour, from the collector's optics alone: a stream of water stands in for the rest of the plant."""
    plant, bench = design.plant, Flowsheet("The collector alone")
    optics: dict[str, Any] = {
        q: given if isinstance(given := plant.given(f"{name}.{q}"), Curve) else design[f"{name}.{q}"] for q in _OPTICS
    }
    collector = bench.add(SolarCollector(name, area=1, k1=0, beam=1000, **optics))
    bench.connect(bench.add(Source(f"before {name}")).outlet, collector.inlet, fluid="Water", m=1, p=2, T=20)
    bench.connect(collector.outlet, bench.add(Sink(f"after {name}")).inlet)
    lit = (inputs[f"{name}.beam"] + inputs[f"{name}.diffuse"] > 0).to_numpy()
    points = bench.solve().sweep(inputs[lit], [f"{name}.absorbed"])
    if not points["converged"].all():
        raise SpecificationError(
            f"The optics of {name} must hold for every position of the sun, from 0 to 90 degrees. "
            f"{points['reason'][~points['converged']].iloc[0]}"
        )
    absorbed = np.zeros(len(inputs))
    absorbed[lit] = 1000 * points[f"{name}.absorbed"]
    return absorbed


def warm_up(
    absorbed: np.ndarray, T_ambient: np.ndarray, least: float, T_design: float, k1: float, k2: float, capacity: float
) -> tuple[np.ndarray, np.ndarray]:
    """The share of each hour in which the plant runs, and the field's temperature at its end.

    With no flow, what the field gains goes into its own heat capacity. It starts at the ambient temperature, and never
    passes `T_design`: heat that is too little to run on is lost. `absorbed` and `least` are in W/m².
    """
    excess = T_design - T_ambient
    enough = absorbed - loss_coefficient(k1, k2, excess) * excess >= least
    running, T_field, T = np.zeros(len(absorbed)), np.empty(len(absorbed)), min(float(T_ambient[0]), T_design)
    lag = max(capacity, 1e-9) / 3.6  # W h/(m² K)
    for hour, (light, air, runs) in enumerate(zip(absorbed.tolist(), T_ambient.tolist(), enough.tolist(), strict=True)):
        left, step = 1.0, 0
        while step < _STEPS and not (runs and T_design <= T):
            # Exact for the losses of the step's start, so that it is stable however small the capacity.
            loss = max(loss_coefficient(k1, k2, T - air), 1e-3)
            stagnation = air + light / loss
            after = stagnation + (T - stagnation) * math.exp(-loss / lag / _STEPS)
            if runs and after >= T_design:
                left -= lag / loss * math.log((stagnation - T) / (stagnation - T_design))
            else:
                left -= 1 / _STEPS
            T, step = min(after, T_design), step + 1
        running[hour], T_field[hour] = max(left, 0.0) if runs and T_design <= T else 0.0, T
    return running, T_field
