"""Data reconciliation in the manner of VDI 2048: the nearest state to the measurements that keeps the balances."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from ...core.errors import SpecificationError, StodolaError, UnknownNameError, suggestion
from ...flowsheet import Flowsheet, Solution
from ...flowsheet.accounts.views import SolutionView
from ...flowsheet.building.names import names_of
from ...flowsheet.solving.derivatives import Derivatives
from ..arguments import solution_of
from ..result import StudyResult
from .adjustable import adjustable, is_efficiency
from .least_squares import Z_95, Evaluation, Minimum, Spread, Unknowns, minimise
from .measurements import Sensor, read_sensors

if TYPE_CHECKING:
    import pandas as pd

# An unknown is taken to lie within a few times its size of its design value, or a few times this many kelvin.
# That only settles what no sensor sees.
_PULL = 0.3
_LEAST_REDUNDANCY = 1e-4  # below it, a sensor would have to be off by a hundred uncertainties to show
_GROSS = 400.0  # chi-square; a fault of twenty standard deviations may bend the balances
_TEMPERATURE_SCALE = 30.0  # K
_RESULT_COLUMNS = ["unit", "value", "uncertainty"]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Reconciliation(StudyResult):
    """`consistent` is the chi-square test at 95 %. If it fails, `suspects` names sensors, the likeliest first.

    No other sensor checks those in `not_redundant`. The measurements do not determine the quantities in `unobservable`,
    and `solution` holds only a possible value for them.
    """

    consistent: bool
    suspects: Sequence[str]
    not_redundant: Sequence[str]
    unobservable: Sequence[str]
    solution: Solution


def reconcile(
    plant: Flowsheet | Solution,
    measurements: Any,
    *,
    free: str | Iterable[str] = (),
    exclude: str | Iterable[str] = (),
    balances_only: bool = True,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Reconciliation:
    """Correct the measurements of one steady point as little as possible, so that they fit the plant's balances.

    `measurements` maps quantities to (value, uncertainty), or to a list of such pairs. Or it is a DataFrame, or a CSV
    or Excel file, with the columns quantity, value and uncertainty, and perhaps unit and sensor. Every uncertainty,
    given or returned, is the half-width of a 95 % interval. The sensors in `exclude` are compared but not used.

    With `balances_only`, sizes, machine efficiencies, flows and temperatures are unknown unless measured. Without it,
    the plant's model is trusted, and only measured inputs move. `free` names more inputs that are unknown.
    """
    import pandas as pd
    from scipy.special import chdtrc, chdtri

    base = solution_of(plant, "reconcile")
    layout = SolutionView(base).layout
    every, notes = read_sensors(measurements, layout, sheet=sheet, decimal=decimal, encoding=encoding)
    sensors = _chosen(every, names_of(exclude))
    names, origin = adjustable(base, [sensor.quantity for sensor in sensors], names_of(free), balances_only)
    best, unknowns, solution = _nearest(origin, names, sensors)

    moving = ~best.at_limit  # an unknown that rests on a bound can no longer make up for anything
    spread = Spread(best.jacobian[:, moving], unknowns.scale[moving], _PULL)
    wanted = list(dict.fromkeys([*(sensor.quantity for sensor in every), *_reported(solution)]))
    gradients = _derivatives(solution, wanted, names)(SolutionView(solution).point.vector)
    unbounded = Spread(best.jacobian, unknowns.scale, _PULL)
    widths = Z_95 * unbounded.deviations(np.nan_to_num(gradients))
    widths[~np.isfinite(gradients).all(axis=1)] = np.nan
    unobservable = [name for name, width in zip(wanted, widths, strict=True) if math.isinf(width)]
    known = dict(zip(wanted, zip(SolutionView(solution).point.read(wanted), widths.tolist(), strict=True), strict=True))
    known |= dict.fromkeys(unobservable, (math.nan, math.nan))

    chi_square, freedom = float(best.residuals @ best.residuals), len(sensors) - spread.rank
    limit = float(chdtri(freedom, 0.05)) if freedom else math.nan
    consistent = not chi_square > (limit if freedom else 1.0)
    faults = [] if consistent else list(_faults(best.residuals, spread.seen))
    errors: dict[int, float] = {}
    if not consistent and freedom > 1 and (len(faults) != 1 or chi_square > _GROSS):
        errors = _sole_faults(origin, names, sensors, freedom)
        faults = [list(errors)] if errors else faults
    suspects = list(dict.fromkeys(sensors[i].name for group in faults for i in group))
    checked = spread.redundancy > _LEAST_REDUNDANCY
    not_redundant = [sensor.name for sensor, has in zip(sensors, checked, strict=True) if not has]

    shares = dict(zip(sensors, spread.redundancy.tolist(), strict=True))
    rows = {
        sensor.name: _row(sensor, layout.variables[sensor.quantity].unit, *known[sensor.quantity], shares.get(sensor))
        | ({"status": "suspect"} if sensor.name in suspects else {})
        for sensor in every
    }
    for i, error in errors.items():
        rows[sensors[i].name]["likely_error"] = error
    results = {name: (layout.variables[name].unit, *known[name]) for name in wanted if name not in unobservable}
    tables = {
        "sensors": pd.DataFrame.from_dict(rows, orient="index").rename_axis("sensor"),
        "results": pd.DataFrame(list(results.values()), pd.Index(results, name="quantity"), _RESULT_COLUMNS),
        "assumed": _assumed(solution, names, sensors),
    }
    summary = {"sensors": len(sensors), "degrees_of_freedom": freedom, "chi_square": chi_square}
    if freedom:
        summary |= {"chi_square_limit": limit, "p_value": float(chdtrc(freedom, chi_square))}
    warnings = [*notes, *_verdict(summary, consistent, [[sensors[i] for i in group] for group in faults], rows)]
    if best.stopped_short:
        warnings.append(f"The balance could not follow the measurements all the way. {best.stopped_short}")
    if best.at_limit.any() and np.linalg.norm(unbounded.seen.T @ best.residuals) > Z_95:
        resting = ", ".join(np.array(names)[best.at_limit])
        warnings.append(f"The measurements would take {resting} beyond what is possible; it rests on its bound.")
    if not_redundant and freedom:
        warnings.append(f"No other sensor checks {_listed(not_redundant)}, so a fault there would go unnoticed.")
    if stagnant := [sensor.name for sensor in sensors if math.isnan(solution[sensor.quantity])]:
        warnings.append(f"Nothing flows at {_listed(stagnant)}, so a reading there has no meaning. Exclude it.")
    if unobservable:
        warnings.append(f"The measurements do not determine {_listed(unobservable)}.")
    return Reconciliation(
        f"Reconciliation of {layout.name}",
        summary,
        tables,
        warnings,
        consistent=consistent,
        suspects=suspects,
        not_redundant=not_redundant,
        unobservable=unobservable,
        solution=solution,
    )


def _listed(names: Sequence[str], most: int = 12) -> str:
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")


def _chosen(sensors: list[Sensor], exclude: Sequence[str]) -> list[Sensor]:
    known = [sensor.name for sensor in sensors]
    for name in exclude:
        if name not in known:
            raise UnknownNameError(f"There is no sensor '{name}' to exclude. {suggestion(str(name), known)}")
    if set(known) <= set(exclude):
        raise SpecificationError("Every sensor is excluded. Keep at least one.")
    return [sensor for sensor in sensors if sensor.name not in exclude]


def _derivatives(solution: Solution, of: Sequence[str], to: Sequence[str]) -> Derivatives:
    model, key = SolutionView(solution).point.model, (tuple(of), tuple(to))
    if key not in model.derivatives:
        model.derivatives[key] = Derivatives(model, [*map(model.trace.expression, of)], [model.slots[n] for n in to])
    found: Derivatives = model.derivatives[key]
    return found


def _unknowns(origin: Solution, names: list[str], sensors: list[Sensor]) -> Unknowns:
    """Each is centred on its reading, if it has one."""
    view, readings = SolutionView(origin), {sensor.quantity: sensor.value for sensor in sensors}
    rows = []
    for name, nominal in zip(names, view.point.evaluate(names), strict=True):
        variable, (owner, _, quantity) = view.layout.variables[name], name.rpartition(".")
        of_fluid = quantity == "T" and owner in view.layout.streams
        low, high = view.layout.fluids[owner].T_range if of_fluid else (variable.low, variable.high)
        centre = min(max(readings.get(name, nominal), low), high)
        scale = _TEMPERATURE_SCALE if variable.unit in ("°C", "K") else max(abs(nominal), abs(centre)) or 1.0
        rows.append((centre, scale, low, high))
    return Unknowns(*np.array(rows).T)


def _nearest(origin: Solution, names: list[str], sensors: list[Sensor]) -> tuple[Minimum, Unknowns, Solution]:
    """The unknown inputs at which the plant comes nearest to the sensors."""
    quantities = [sensor.quantity for sensor in sensors]
    measured = np.array([sensor.value for sensor in sensors])
    sigma = np.array([sensor.uncertainty for sensor in sensors]) / Z_95
    at_origin = SolutionView(origin).point.evaluate
    for name, value in zip(quantities, at_origin(quantities), strict=True):
        if not math.isfinite(value):
            raise SpecificationError(f"{name} has no meaning in this plant, so it cannot be measured. Leave it out.")
    unknowns = _unknowns(origin, names, sensors)
    nominal = np.array(at_origin(names))

    def solved(values: np.ndarray) -> Solution:
        return origin.off_design(dict(zip(names, values.tolist(), strict=True)))

    def evaluate(values: np.ndarray) -> Evaluation:
        solution = solved(values)
        slopes = _derivatives(solution, quantities, names)
        residuals = (SolutionView(solution).point.evaluate(quantities) - measured) / sigma
        return residuals, lambda: slopes(SolutionView(solution).point.vector) / sigma[:, None]

    best = None
    for start in (unknowns.centre, nominal):
        try:
            found = minimise(evaluate, start, unknowns, _PULL)
        except StodolaError:  # the readings, taken as they are, may have no solution
            if start is nominal and best is None:
                raise
            continue
        if best is None or found.residuals @ found.residuals < best.residuals @ best.residuals:
            best = found
        if not best.stopped_short:
            break
    assert best is not None
    return best, unknowns, solved(best.values)


def _reported(solution: Solution) -> list[str]:
    """The figures of the plant, the main ones of each unit, and each stream's state."""
    layout, values = SolutionView(solution).layout, solution.values
    of_units = [
        f"{name}.{quantity}"
        for name, unit in layout.units.items()
        for quantity in unit.variables()
        if quantity in ("power", "heat", "UA", "efficiency") or is_efficiency(quantity)
    ]
    of_streams = [f"{name}.{quantity}" for name in layout.streams for quantity in "mpT"]
    return [*solution.summary, *(name for name in (*of_units, *of_streams) if name in values)]


def _row(sensor: Sensor, unit: str, value: float, width: float, redundancy: float | None) -> dict[str, Any]:
    """`redundancy` is the share of the sensor's own error that shows in its correction; None if it was not used."""
    gap = sensor.value - value
    if redundancy is None:
        status, error, allowed = "excluded", gap, math.hypot(sensor.uncertainty, width)
    elif redundancy > _LEAST_REDUNDANCY:
        status, error, allowed = "ok", gap / redundancy, sensor.uncertainty * math.sqrt(redundancy)
    else:
        status, error, allowed = "not redundant", math.nan, math.nan
    return {
        "quantity": sensor.quantity,
        "unit": unit,
        "measured": sensor.value,
        "uncertainty": sensor.uncertainty,
        "reconciled": value,
        "reconciled_uncertainty": width,
        "deviation": Z_95 * gap / allowed,
        "likely_error": error,
        "status": status,
    }


def _assumed(solution: Solution, names: Sequence[str], sensors: Sequence[Sensor]) -> pd.DataFrame:
    """The given values that were taken as exact, as far as any sensor notices them. Zeros and defaults are left out."""
    import pandas as pd

    model = SolutionView(solution).point.model
    held = [name for name in model.setup.inputs if name not in names and solution[name]]
    effects = np.zeros(len(held))
    if held:
        slopes = _derivatives(solution, [sensor.quantity for sensor in sensors], held)(
            SolutionView(solution).point.vector
        )
        effects = np.nan_to_num(np.abs(slopes.T) / [sensor.uncertainty for sensor in sensors]).max(axis=1)
    rows = [
        (name, model.layout.variables[name].unit, solution[name])
        for name, effect in zip(held, effects, strict=True)
        if effect * abs(solution[name]) > 1e-3
    ]
    return pd.DataFrame(rows, columns=["quantity", "unit", "value"]).set_index("quantity")


def _faults(residuals: np.ndarray, seen: np.ndarray) -> Iterator[list[int]]:
    """For each fault, the sensors that could have it. The likeliest is taken out, until the rest agree.

    Taking a sensor out lowers chi-square by its deviation squared. Two cannot be told apart if those differ by less
    than one sensor's limit. A further fault must show at 99 %, or noise would often add suspects to the true one.
    """
    from scipy.special import chdtri

    left = np.eye(len(residuals)) - seen @ seen.T  # projects on what no change of the unknowns explains
    for number, freedom in enumerate(range(len(residuals) - seen.shape[1], 0, -1)):
        rest, shares = left @ residuals, np.diag(left)
        gains = np.where(shares > _LEAST_REDUNDANCY, rest**2 / np.maximum(shares, _LEAST_REDUNDANCY), 0)
        if rest @ rest <= chdtri(freedom, 0.01 if number else 0.05) or gains.max() <= Z_95**2:
            return
        order = np.argsort(-gains.round(6), kind="stable")
        yield [int(i) for i in order if gains[i] >= gains.max() - Z_95**2]
        left = left - np.outer(left[order[0]], left[order[0]]) / shares[order[0]]


def _sole_faults(origin: Solution, names: list[str], sensors: list[Sensor], freedom: int) -> dict[int, float]:
    """The sensors without which all others agree, the likeliest first, each with its error.

    A dead or misread meter drags the balance so far that its slopes blame others, so each is left out and solved for.
    """
    from scipy.special import chdtri

    found = []
    for i, sensor in enumerate(sensors):
        with contextlib.suppress(StodolaError):
            best, _, solution = _nearest(origin, names, [*sensors[:i], *sensors[i + 1 :]])
            found.append(
                (round(float(best.residuals @ best.residuals), 6), i, sensor.value - solution[sensor.quantity])
            )
    least = min(found, default=(math.inf,))[0]
    if least > chdtri(freedom - 1, 0.01):
        return {}
    return {i: error for chi_square, i, error in sorted(found) if chi_square <= least + Z_95**2}


def _verdict(
    summary: dict[str, Any], consistent: bool, faults: list[list[Sensor]], rows: dict[str, dict[str, Any]]
) -> Iterator[str]:
    if not summary["degrees_of_freedom"]:
        yield "No measurement is redundant, so nothing was tested. Add sensors, or give balances_only=False."
    if consistent:
        return
    limit = f", above its limit of {summary['chi_square_limit']:.4g}" if "chi_square_limit" in summary else ""
    yield (
        f"The measurements contradict each other: chi-square is {summary['chi_square']:.4g}{limit}. "
        "Do not rely on the reconciled values."
    )
    if not faults:
        yield "No one sensor stands out. Check the uncertainties, the assumed values, and that the plant was steady."
    for number, group in enumerate(faults):
        lead, row = "Even without that one, suspect" if number else "Suspect", rows[group[0].name]
        if len(group) > 1:
            names = _listed([sensor.name for sensor in group])
            yield f"{lead} one of {names}. The balances cannot tell them apart; check each, or add a sensor."
            continue
        amount = f"{abs(row['likely_error']):.3g} {row['unit'].replace('°C', 'K')}".strip()
        error = (
            f", which reads about {amount} too {'high' if row['likely_error'] > 0 else 'low'}"
            if len(faults) == 1
            else ""
        )
        yield f"{lead} {group[0].name}{error}. Check it, and reconcile again with it in exclude."
    if len(faults) > 1:
        yield "Several faults at once may also mean that an assumed value or the flowsheet is wrong."
