"""A solution in a file: its plant, and its values by name.

Loading solves the plant again and compares. So the file knows nothing of the solver, and what is returned always
satisfies the equations of the release that reads it.
"""

from __future__ import annotations

import contextlib
import hashlib
import json
import math
import os
import tomllib
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from importlib import metadata
from typing import Any

import numpy as np

from ...core.errors import SpecificationError, StodolaError
from ...properties import Backend, Fluid
from ...solver.program import slots_array
from ...units import Unit
from ..plant import Flowsheet, Solution
from ..solving.design import design_model
from ..solving.modes import in_mode
from ..solving.point import Point
from .plant_reading import SOLUTION, checked_document, read_plant
from .plant_writing import plant_text
from .toml_reading import Entry, is_number, read_toml
from .toml_writing import Remarked, table_lines, write_text, written

TOLERANCE = 1e-6  # of a value, or of its floor if that is larger
_FLOORS = {"°C": 100.0, "K": 100.0, "kJ/kg": 100.0, "kJ/(kg K)": 1.0, "kW": 1.0}
_FLOOR = 1e-3
_ENDS = ("low", "high")
_SAME_ROOT = 0.1  # of a freed input; a corrected model moves it less, and another root lies further off


def save_solution(solution: Solution, path: str | os.PathLike[str], *, overwrite: bool = False) -> None:
    """Write a design or an off-design solution, with its plant. `load_solution` opens it in any later release."""
    if not isinstance(solution, Solution):
        raise SpecificationError(
            f"save_solution stores what solve() or off_design() returns, not {solution!r}. For a plant, use save_plant."
        )
    design, point, departure = solution._design, solution._point, solution._departure
    lines = [*table_lines(("design",), {"exact": bool(design.exact)})]
    if point is not design:
        dropped = [name for name in in_mode(design, departure.mode).changes if name not in departure.changes]
        asked = {"exact": bool(point.exact), "free": list(dict.fromkeys([*departure.free, *dropped]))}
        lines += table_lines(("off_design",), asked if departure.mode is None else {**asked, "mode": departure.mode})
        lines += table_lines(("off_design", "changes"), _with_units(departure.changes, point))
        if departure.ranges:
            lines += table_lines(
                ("off_design", "ranges"), {name: _ends(span) for name, span in departure.ranges.items()}
            )
        lines += table_lines(("off_design", "values"), _with_units(_values(point), point))
    lines += table_lines(("design", "values"), _with_units(_values(design), design))
    version, plant = plant_text(solution._plant, {}, {})
    start = f'format = "{SOLUTION}"\nversion = {2 if departure.ranges else version}\nsaved_by = {written(_release())}\n'
    rest = plant + "\n".join(lines) + "\n"
    checksum = _checksum(tomllib.loads(start + rest))
    notice = "# A solved plant. Once edited, it opens only as a plant file.\n"
    write_text(path, f'{notice}{start}checksum = "{checksum}"\n{rest}', overwrite)


def load_solution(
    path: str | os.PathLike[str], *, units: Iterable[type[Unit]] = (), fluids: Iterable[Backend | Fluid] = ()
) -> Solution:
    """A saved solution, ready to run off-design. `units` and `fluids` are as for `load_plant`.

    An edited file is refused. If this release computes other values than were saved, a `UserWarning` says so.
    """
    document = checked_document(read_toml(path))
    if document.value["format"].value != SOLUTION:
        raise document.error("This is a plant file, which holds no results. Use load_plant(path).solve().")
    if not _is_intact(document):
        raise document.error(
            "The file was edited or damaged after it was saved, so its values may not belong to its plant. "
            "To solve that plant afresh, use load_plant(path).solve()."
        )
    plant = read_plant(document, None, units, fluids)
    saved_by = document.need("saved_by", '"stodola"').text()
    at_design = _Saved.read(document.need("design", "{ ... }"), "at design")
    off_design = document.value.get("off_design")
    elsewhere = off_design and _Saved.read(off_design, "off-design")
    try:
        solution = _design(plant, at_design)
        changes = at_design.changes_in(solution._point)
        if elsewhere:
            solution = _off_design(solution, elsewhere)
            changes += elsewhere.changes_in(solution._point)
    except StodolaError as error:
        error.args = (f"{path} was solved by {saved_by}, and does not solve now. Its values are in the file. {error}",)
        raise
    if changes:
        warnings.warn(
            f"{path} was saved by {saved_by}. Solved again by {_release()}, {len(changes)} of its values differ by "
            f"more than {TOLERANCE:g}; most of all, {max(changes)[1]}. The new values are returned. Either a "
            "release, a fluid's properties or a unit of your own has changed. Save it again to accept them.",
            stacklevel=2,
        )
    return solution


def holds_solution(path: str | os.PathLike[str]) -> bool:
    """Whether a file is a saved solution that has not been edited."""
    return _is_intact(checked_document(read_toml(path)))


def holds_off_design(path: str | os.PathLike[str]) -> bool:
    return "off_design" in checked_document(read_toml(path)).value


def _is_intact(document: Entry) -> bool:
    return "checksum" in document.value and document.value["checksum"].value == _checksum(document.plain)


@dataclass(frozen=True)
class _Saved:
    """One point as the file has it."""

    where: str
    exact: bool
    values: Mapping[str, float]
    changes: Mapping[str, float]
    free: Mapping[str, tuple[float | None, float | None]]
    mode: str | None

    @classmethod
    def read(cls, table: Entry, where: str) -> _Saved:
        given = table.table(("exact", "values", "changes", "free", "ranges", "mode"))
        for entry in (*table.part("values").values(), *table.part("changes").values()):
            if not is_number(entry.value):
                raise entry.expected("a plain number")
        values, changes = ({name: float(e.value) for name, e in table.part(p).items()} for p in ("values", "changes"))
        free: dict[str, Any] = dict.fromkeys(given["free"].texts() if "free" in given else [], (None, None))
        for name, span in table.part("ranges").items():
            ends = span.table(_ENDS)
            free[name] = tuple(ends[end].plain if end in ends else None for end in _ENDS)
        return cls(
            where,
            table.need("exact", "false").flag(),
            values,
            changes,
            free,
            given["mode"].text() if "mode" in given else None,
        )

    def changes_in(self, point: Point) -> list[tuple[float, str]]:
        """Each saved value that a point does not repeat: by how much, and in words."""
        computed, variables, found = _values(point), point.model.layout.variables, []
        for name, old in self.values.items():
            if name not in computed:
                found.append((TOLERANCE, f"{name} {self.where} was {old:.8g} and has no value now"))
                continue
            new, unit = computed[name], variables[name].unit
            size = abs(new - old) / max(abs(new), abs(old), _FLOORS.get(unit, _FLOOR))
            if size > TOLERANCE:
                found.append((size, f"{name} {self.where} was {old:.8g} and is {new:.8g} {unit}".rstrip()))
        return found


def _design(plant: Flowsheet, saved: _Saved) -> Solution:
    """From cold, which repeats every digit. Should that fail or find another root, from the saved values."""
    try:
        cold = plant.solve(saved.exact)
    except StodolaError:
        if (warm := _from_values(plant, saved)) is None:
            raise
        return warm
    if not saved.changes_in(cold._point):
        return cold
    return _from_values(plant, saved) or cold


def _off_design(design: Solution, saved: _Saved) -> Solution:
    """Release 0.1.0 could store another root than today's rule gives. Such a file keeps its own."""
    known = {
        name: saved.values[name]
        for name in map(design._design.model.layout.resolve, saved.free)
        if name in saved.values
    }
    near = {
        name: (x - _SAME_ROOT * max(abs(x), _FLOOR), x + _SAME_ROOT * max(abs(x), _FLOOR)) for name, x in known.items()
    }

    def solved(free: Mapping[str, Any]) -> Solution:
        return design.off_design(saved.changes, free=free, mode=saved.mode, exact=saved.exact)

    try:
        usual = solved(saved.free)
    except StodolaError as error:
        with contextlib.suppress(StodolaError):
            return solved(near)
        raise error
    if all(low <= usual[name] <= high for name, (low, high) in near.items()):
        return usual
    with contextlib.suppress(StodolaError):
        return solved(near)
    return usual


def _ends(span: tuple[float, float]) -> dict[str, float]:
    return {name: end for name, end in zip(_ENDS, span, strict=True) if math.isfinite(end)}


def _from_values(plant: Flowsheet, saved: _Saved) -> Solution | None:
    """An unknown that the file does not name, being private or new, starts from its typical value."""
    model, specifications = design_model(plant)
    given = model.vector(specifications.numbers())
    start = np.array(
        [
            next((saved.values[symbol.name] for symbol in group if symbol.name in saved.values), group[0].typical)
            for group in model.structure.tape.groups
        ]
    )
    inputs = slots_array(sorted(model.structure.given))
    start[inputs] = given[inputs]
    outcome = model.system.continued(start, inputs, given[inputs], saved.exact)
    if not outcome.solved:
        return None
    point = Point(model, specifications, outcome.values, saved.exact)
    return Solution(point, point, plant.variant())


def _values(point: Point) -> dict[str, float]:
    return {name: value for name, value in {**point.summary, **point.shown}.items() if math.isfinite(value)}


def _with_units(values: Mapping[str, float], point: Point) -> dict[str, Remarked]:
    return {name: Remarked(value, point.model.layout.variables[name].unit) for name, value in values.items()}


def _checksum(content: Mapping[str, Any]) -> str:
    """Of the data alone, so that an encoding, line ends and comments do not count. It finds slips, not forgery."""
    data = {key: value for key, value in content.items() if key != "checksum"}
    return hashlib.sha256(json.dumps(data, sort_keys=True, default=str).encode()).hexdigest()


def _release() -> str:
    try:
        return f"stodola {metadata.version('stodola')}"
    except metadata.PackageNotFoundError:
        return "stodola"
