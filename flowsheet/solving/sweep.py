"""Many off-design points at once, solved inside the kernel in batches."""

from __future__ import annotations

import contextlib
import threading
import uuid
from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import CancelledError, Executor, Future, ThreadPoolExecutor, wait
from contextvars import copy_context
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from ...core.errors import SpecificationError, StodolaError
from ...core.measures import convert, is_quantity, to_plant_units
from ...core.progress import progress
from ...solver.program import slots_array
from ...units.parts.quantities import Variable, admits, checked_number, rounded_in
from .control_states import takeovers
from .departure import Departure
from .off_design import OffDesign, off_design_of
from .point import Point
from .roots import Ranges, answer, other_roots, side_warning, suspects
from .sweep_warnings import SweepWarnings

if TYPE_CHECKING:
    import pandas as pd

MOST_VALUES = 500_000_000  # points times columns: 4 GB of results

_BATCH_COST = 20_000_000  # points times instructions: about a tenth of a second, so that Ctrl-C is prompt
_REMOTE_TASKS = 32  # a task on another process first rebuilds the model, so there are few
_IN_FLIGHT = 64
_MOST_TELLING = 3  # inputs
_JUMP_KELVIN, _JUMP_SHARE = 2.0, 0.15  # of a freed input, from one point to the next

Batch = tuple[
    np.ndarray, dict[int, str], SweepWarnings
]  # the outputs, the reason for each point that failed, the warnings


@dataclass(frozen=True)
class Job:
    """What a worker needs, in this process or another."""

    design: Point
    names: tuple[str, ...]
    free: tuple[str, ...]
    outputs: tuple[str, ...]
    ranges: Ranges = field(default_factory=dict)
    token: str = field(default_factory=lambda: uuid.uuid4().hex)

    def __dask_tokenize__(self) -> str:
        """To name each task, Dask would otherwise pickle the job and load it back, which rebuilds the model."""
        return self.token

    def __call__(self, points: np.ndarray, stop: threading.Event | None = None) -> Batch:
        problem = off_design_of(self.design, self.names, self.free)
        model, function = problem.model, problem.model.function(self.outputs)
        results, reasons, warnings = np.full((len(points), len(self.outputs)), np.nan), {}, SweepWarnings()
        slots = sorted({*function.reads, *model.warning_slots, *model.watched[0]})

        def singly(rows: np.ndarray) -> None:
            """What the kernel could not settle gets every means that a single call has, and its message."""
            for row in rows.tolist():
                if stop and stop.is_set():
                    raise CancelledError
                try:
                    for variable, name, value in zip(problem.variables, self.names, points[row], strict=True):
                        checked_number(variable, value, name)
                    point = answer(problem, points[row], self.ranges)
                    results[row] = point.read(self.outputs)
                    warnings.note(model, np.array([row]), slots, point.vector[None, slots])
                    for message in side_warning(problem, point, self.ranges):
                        warnings.note_other_branch(row, message)
                except StodolaError as error:
                    results[row], reasons[row] = np.nan, str(error)

        usable = np.isfinite(points).all(axis=1)
        for variable, column in zip(problem.variables, points.T, strict=True):
            usable &= admits(variable, column)
        singly(np.flatnonzero(~usable))
        order = np.flatnonzero(usable)[_tour(points[usable])]
        left, wanted = problem.traced(points[order]), slots_array(slots)
        while len(order):
            states, flags = model.system.sweep(problem.anchor, problem.inputs, left, wanted)
            found, off_table = function.on_tables(states[:, np.searchsorted(slots, function.reads)])
            freed = found[: len(found) - bool(flags[-1]), [self.outputs.index(name) for name in problem.free]]
            kept = _first_astray(problem, points[order[: len(freed)]], freed) or len(states)
            rows, order, left = order[:kept], order[kept:], left[kept:]
            results[rows], off_table, states, flags = found[:kept], off_table[:kept], states[:kept], flags[:kept]
            if (idle := model.is_idle(states[:, np.searchsorted(slots, model.watched[0])])).any():
                shown = model.shown_function(self.outputs)
                results[rows[idle]] = shown.on_tables(states[idle][:, np.searchsorted(slots, shown.reads)])[0]
            settled = (flags == 0) & ~off_table
            for control in model.setup.controls:
                if control.name in suspects(problem) and control.demand in self.outputs:
                    settled &= results[rows, self.outputs.index(control.demand)] <= 0
            for name, (low, high) in self.ranges.items():
                column = results[rows, self.outputs.index(name)]
                settled &= (low <= column) & (column <= high)
            warnings.note(model, rows[settled], slots, states[settled])
            singly(rows[~settled])
        return results, reasons, warnings


def _first_astray(problem: OffDesign, points: np.ndarray, freed: np.ndarray) -> int | None:
    """A long stride can pass two folds unnoticed. So where a freed input jumps, the point is solved alone as well."""
    if not problem.free or len(points) < 2:
        return None
    in_kelvin = np.array([problem.model.layout.variables[name].unit == "°C" for name in problem.free])
    longest = np.where(in_kelvin, _JUMP_KELVIN, _JUMP_SHARE * np.abs(freed).max(axis=0))
    for row in (np.flatnonzero((np.abs(np.diff(freed, axis=0)) > longest).any(axis=1)) + 1).tolist():
        try:
            alone = answer(problem, points[row], {}).evaluate(problem.free)
        except StodolaError:
            return int(row)
        if not np.allclose(alone, freed[row], rtol=1e-6, atol=1e-6):
            return int(row)
    return None


def _tour(points: np.ndarray) -> np.ndarray:
    """An order that puts each point beside a near one: as given, or along a Z-order curve if that is much shorter."""
    as_given = np.arange(len(points))
    if len(points) < 3:
        return as_given
    scaled = (points - points.min(axis=0)) / np.maximum(np.ptp(points, axis=0), 1e-300)
    varied = scaled[:, scaled.any(axis=0)][:, :16]
    bits = min(52 // max(varied.shape[1], 1), 20)
    cells, key = (varied * (2**bits - 1)).astype(np.int64), np.zeros(len(points), dtype=np.int64)
    for bit in reversed(range(bits)):
        for column in cells.T:
            key = key << 1 | (column >> bit) & 1
    curve = np.argsort(key, kind="stable")
    given_length, curve_length = (np.abs(np.diff(scaled[order], axis=0)).sum() for order in (as_given, curve))
    return curve if 2 * curve_length < given_length else as_given


def column_of(values: Any, variable: Variable, name: str) -> np.ndarray:
    values = getattr(getattr(values, "values", None), "quantity", values)  # a pint column of a DataFrame
    if is_quantity(values):
        values = convert(np.asarray(values.magnitude, dtype=float), format(values.units, "D"), variable.unit, name)
    if isinstance(values, list | tuple) and any(is_quantity(value) or isinstance(value, str) for value in values):
        column = np.empty(len(values), dtype=object)
        column[:] = values
    else:
        column = np.asarray(values)
    if column.ndim != 1:
        raise SpecificationError(f"A sweep needs a column of values for {name}, such as a list or np.linspace(...).")
    if column.dtype.kind not in "fiu":
        missing = (type(None), float)
        numbers = [v if isinstance(v, missing) else to_plant_units(v, variable.unit, name) for v in column.tolist()]
        column = np.array(numbers, dtype=float)
    return np.asarray(rounded_in(variable, column))


def sweep(
    design: Point,
    inputs: Mapping[str, Any] | pd.DataFrame,
    outputs: Sequence[str],
    shared: Departure,
    workers: int,
    executor: Executor | None,
    labels: Mapping[str, np.ndarray] | None = None,
    *,
    second_solutions: bool = True,
) -> pd.DataFrame:
    """`shared` is what all the points have in common. `labels` name a point in a warning, in place of its inputs.

    The search for `second_solutions` only adds a warning, so a caller that reads none can spare it.
    """
    import pandas as pd

    if not isinstance(inputs, Mapping | pd.DataFrame) or not len(names := list(inputs)):
        raise SpecificationError("A sweep needs columns of inputs, such as {'oil_in.T': [310, 300, 290]}.")
    if isinstance(workers, bool) or not isinstance(workers, int | np.integer) or not 1 <= workers <= 1024:
        raise SpecificationError(f"workers is {workers!r}. Give a whole number from 1 to 1024.")
    if executor is not None and not isinstance(executor, Executor):
        raise SpecificationError(
            f"executor is {executor!r}. Give a concurrent.futures executor, such as Dask's client.get_executor()."
        )
    layout = design.model.layout
    swept = {layout.resolve(name) for name in names}
    held = {name: value for name, value in shared.changes.items() if name not in swept}
    outputs = [name for name in dict.fromkeys(outputs) if name not in names]
    problem = off_design_of(design, (*names, *held), shared.free)
    demands = [control.demand for control in problem.model.setup.controls]
    wanted = (*map(layout.resolve, outputs), *dict.fromkeys([*problem.free, *shared.ranges]), *demands)
    job = Job(design, (*names, *held), shared.free, wanted, shared.ranges)
    problem.model.function(job.outputs)

    longest = max(len(inputs[name]) if hasattr(inputs[name], "__len__") else 0 for name in names)
    if longest * (len(names) + len(outputs)) > MOST_VALUES:
        raise SpecificationError(f"A sweep may hold {MOST_VALUES:,} values, points times columns. Sweep in parts.")
    columns = [
        column_of(inputs[name], variable, name) for name, variable in zip(names, problem.variables, strict=False)
    ]
    if len({len(column) for column in columns}) > 1:
        lengths = ", ".join(f"{name} has {len(column)}" for name, column in zip(names, columns, strict=True))
        raise SpecificationError(
            f"The columns of a sweep must be equally long: {lengths}. For a grid, use np.meshgrid."
        )

    indexes = {name: inputs[name].index for name in names if isinstance(inputs[name], pd.Series)}
    index = next(iter(indexes.values()), None)
    if not all(other.equals(index) for other in indexes.values()):
        raise SpecificationError(
            f"The Series for {', '.join(indexes)} have different indexes, so their rows may not belong together. "
            "Put them in one DataFrame, which aligns them, or give their .to_numpy()."
        )

    count, warned = len(columns[0]), SweepWarnings()
    table, more = np.empty((len(names) + len(outputs), count)), np.empty((count, len(wanted) - len(outputs)))
    for i, column in enumerate(columns):
        table[i] = column
    converged, reasons = np.ones(count, dtype=bool), np.empty(count, dtype=object)
    reasons.fill("")

    def points(start: int) -> np.ndarray:
        batch = table[: len(names), start : start + size].T
        return np.hstack([batch, np.tile(list(held.values()), (len(batch), 1))])

    size = max(_BATCH_COST // len(problem.model.system.program.code.instructions), 1)
    size = max(-(-count // _REMOTE_TASKS), 64) if executor else max(min(size, -(-count // workers)), 1)
    starts = range(0, count, size)
    with (
        progress(count) as advance,
        contextlib.closing(_results(job, map(points, starts), workers, executor)) as batches,
    ):
        for start, (results, failures, warnings) in zip(starts, batches, strict=True):
            table[len(names) :, start : start + size] = results.T[: len(outputs)]
            more[start : start + size] = results[:, len(outputs) :]
            for row, reason in failures.items():
                converged[start + row], reasons[start + row] = False, reason
            warned.merge(warnings, start)
            advance(len(results))

    for row in _telling_rows(table[: len(names)].T, converged) if problem.free and second_solutions else ():
        target, found = (
            np.array([*table[: len(names), row], *held.values()]),
            dict(zip(problem.free, more[row], strict=False)),
        )
        if message := next(other_roots(problem, target, found, shared.ranges), None):
            warned.note_second_solution(row, message + (" Other points may have one too." if count > 1 else ""))
            break

    frame = pd.DataFrame(table.T, columns=[*names, *outputs], index=index, copy=False)
    frame.attrs["units"] = {name: layout.variables[layout.resolve(name)].unit for name in frame}
    frame.attrs |= {"inputs": list(names), "free": list(shared.free), "ranges": dict(shared.ranges)}
    frame.attrs["warnings"] = warned.messages(labels or dict(zip(names, columns, strict=True)))
    if demands:
        swept_inputs = dict(zip(names, table, strict=False))
        frame.attrs["controls"] = takeovers(problem.model.setup.controls, more[:, -len(demands) :], swept_inputs)
    if shared.mode is not None:
        frame.attrs["mode"] = shared.mode
    frame["converged"] = converged
    frame["reason"] = pd.Series(reasons, index=frame.index, dtype=object, copy=False)
    return frame


def _telling_rows(points: np.ndarray, converged: np.ndarray) -> list[int]:
    """Where to look for a second solution: at each input's lowest, highest and middle value, whatever the order."""
    solved = np.flatnonzero(converged)
    rows = []
    for column in points[solved].T[:_MOST_TELLING] if len(solved) else ():
        for value in (column.max(), column.min(), np.partition(column, len(column) // 2)[len(column) // 2]):
            among = solved[column == value]
            rows.append(int(among[np.lexsort(points[among].T)[0]]))
    return list(dict.fromkeys(rows))


def _results(job: Job, batches: Iterator[np.ndarray], workers: int, executor: Executor | None) -> Any:
    """In the order of the batches. Closing it cancels the rest; on an executor, those that have not started."""
    if executor is None and workers == 1:
        yield from map(job, batches)
        return
    pending: deque[Future[Batch]] = deque()
    stop = threading.Event()
    with contextlib.nullcontext(executor) if executor else ThreadPoolExecutor(workers) as pool:
        try:
            for batch in batches:
                pending.append(
                    pool.submit(job, batch) if executor else pool.submit(copy_context().run, job, batch, stop)
                )
                if len(pending) >= (_IN_FLIGHT if executor else 2 * workers):
                    yield _awaited(pending.popleft())
            while pending:
                yield _awaited(pending.popleft())
        finally:
            stop.set()
            for future in pending:
                future.cancel()


def _awaited(future: Future[Batch]) -> Batch:
    """In short waits: Ctrl-C does not end a long one on Windows, nor if the signal reaches another thread."""
    while not future.done():
        wait([future], timeout=0.1)
    return future.result()
