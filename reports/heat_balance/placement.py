"""Gives each unit a cell of a grid and a pose, so that lines are short and straight and seldom cross."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import count, cycle, islice, pairwise
from numbers import Real
from typing import Any, NamedTuple, cast

import networkx as nx
import numpy as np

from ...core.errors import SpecificationError, UnknownNameError, suggestion
from ...units.parts.inside import (
    plays,
    ports_of,
)
from ...units.parts.roles import Role
from ...units.parts.shapes import SHAFT_IN, SHAFT_OUT, Pose
from ...units.parts.symbol import poses_of
from .annealing import PITCH, Arrangement, Problem, anneal

Cell = tuple[int, int]

# By custom, the fire is on the left, the turbine at the top and the consumer on the right.
_FIRES = Role.BOILER | Role.HEATER
_PULL = {Role.TURBINE: (0, 30), Role.CONSUMER: (-4, 0), Role.STACK: (0, 3), Role.PUMP: (0, -2)}
# The first unit of some roles, the first few of others, the axis along which these follow it, and the cost.
_CUSTOMS = (
    (_FIRES, Role.TURBINE, 0, 25),
    (_FIRES, Role.CONSUMER | Role.CONDENSER, 0, 25),
    (Role.TURBINE, Role.CONDENSER | Role.PUMP, 1, 25),
    (Role.DRUM, Role.BOILER | Role.EVAPORATOR, 1, 20),
)
# Several arrangements cool side by side, and after each round the better half go on: how many, from which
# temperature to which, and their share of all moves.
_ROUNDS = ((4, 110, 45, 0.4), (4, 45, 25, 0.3), (4, 25, 15, 0.2), (2, 15, 3, 0.1))
_MOVES = 1400  # for each pair of units, in a small plant
_WIDEST_GAP = 6  # cells between pins


class Line(NamedTuple):
    """A stream, or the piece of a shaft between two machines."""

    name: str
    source: str
    source_port: str
    target: str
    target_port: str

    @property
    def is_shaft(self) -> bool:
        return self.source_port == SHAFT_OUT


class Place(NamedTuple):
    column: int
    row: int
    pose: Pose


def lines_of(graph: nx.MultiDiGraph) -> list[Line]:
    """The streams, and for each generator one shaft that passes through its machines."""
    streams, seat = [], {}
    trains: dict[str, dict[str, str]] = {}
    for source, target, name, edge in graph.edges(keys=True, data=True):
        if edge["kind"] == "stream":
            streams.append(Line(name, source, edge["source_port"], target, edge["target_port"]))
        else:
            trains.setdefault(target, {})[source] = name
            seat[source] = list(ports_of(graph.nodes[target]["unit"])).index(edge["target_port"])
    following = {unit: _next_stage(graph, unit) for machines in trains.values() for unit in machines}
    later = {path[-1] for path in following.values() if path}
    shafts = []
    for generator, machines in trains.items():
        order: list[str] = []
        # Compressors come first, and stages in the order of their steam, or else in that of the generator's shafts.
        for unit in sorted(machines, key=lambda unit: (_expands(graph, unit), unit in later, seat[unit])):
            while unit in machines and unit not in order:
                order.append(unit)
                unit = following[unit][-1] if following[unit] else ""
        shafts += [Line(machines[a], a, SHAFT_OUT, b, SHAFT_IN) for a, b in pairwise([*order, generator])]
    return streams + shafts


def _expands(graph: nx.MultiDiGraph, unit: str) -> bool:
    return plays(graph.nodes[unit]["unit"], Role.TURBINE)


def _next_stage(graph: nx.MultiDiGraph, unit: str) -> list[str]:
    """The stage that a stage feeds, after the extraction between them if there is one."""
    for after in graph.successors(unit) if _expands(graph, unit) else ():
        if _expands(graph, after):
            return [after]
        if plays(graph.nodes[after]["unit"], Role.SPLITTER) and graph.nodes[after]["unit"].count <= 3:
            for stage in graph.successors(after):
                if _expands(graph, stage):
                    return [after, stage]
    return []


def _casings(graph: nx.MultiDiGraph, lines: Sequence[Line]) -> list[list[str]]:
    """Rows of units that stay side by side: stages with their extractions, and their generator."""
    links = nx.DiGraph()
    driven = {line.source: line.target for line in lines if line.is_shaft}
    for unit in graph:
        path = _next_stage(graph, unit)
        if path and driven.get(unit) == (path[-1] if unit in driven else None):
            nx.add_path(links, [unit, *path])
        elif unit in driven and driven[unit] not in driven:
            links.add_edge(unit, driven[unit])
    rows = []
    for first in (unit for unit in links if not links.in_degree(unit)):
        row = [first]
        while (after := next(links.successors(row[-1]), None)) and links.in_degree(after) == 1:
            row.append(after)
        rows.append(row)
    return rows


def checked_pins(positions: Any, units: Sequence[str]) -> dict[str, Cell]:
    """The cell of each pinned unit. Pins keep their order, and wide gaps between them are narrowed."""
    if not isinstance(positions, Mapping):
        raise SpecificationError(f"plant.positions is {positions!r}. Give a mapping, such as {{'turbine': (3, 0)}}.")
    taken: dict[tuple[float, ...], str] = {}
    for unit, position in positions.items():
        if unit not in units:
            raise UnknownNameError(
                f"A position is given for '{unit}', which is no unit. {suggestion(str(unit), units)}"
            )
        pair = tuple(position) if isinstance(position, tuple | list | np.ndarray) else ()
        if len(pair) != 2 or not all(
            isinstance(c, Real) and not isinstance(c, bool) and abs(cast(float, c)) < 1e9 for c in pair
        ):
            raise SpecificationError(
                f"The position of '{unit}' is {position!r}. Give a column and a row, as in (3, 0)."
            )
        if taken.setdefault(pair, unit) != unit:
            raise SpecificationError(f"'{taken[pair]}' and '{unit}' both have the position {position!r}. Move one.")
    scales = []
    for axis in range(2):
        values = sorted({pair[axis] for pair in taken})
        gaps = [min(math.ceil(b - a), _WIDEST_GAP) for a, b in pairwise(values)]
        scales.append({value: sum(gaps[:i]) for i, value in enumerate(values)})
    return {unit: (scales[0][column], scales[1][row]) for (column, row), unit in taken.items()}


def _start(
    units: Sequence[str], casings: list[list[str]], pins: Mapping[str, Cell]
) -> tuple[Cell, dict[str, Cell], set[str], list[list[str]]]:
    """The size of the grid, a first cell for each unit, the units that cannot move, and the casings that hold."""
    cells, free = dict(pins), []
    for casing in casings:
        if held := [unit for unit in casing if unit in pins]:
            column, row = pins[held[0]]
            wanted = {unit: (column + i - casing.index(held[0]), row) for i, unit in enumerate(casing)}
            if all(
                cells[unit] == cell if unit in cells else cell not in cells.values() for unit, cell in wanted.items()
            ):
                cells |= wanted
        else:
            free.append(casing)
    longest = sum(len(casing) + 1 for casing in free)
    rows = math.ceil(math.sqrt(1.2 * len(units))) + 1
    columns = max(math.ceil(math.sqrt(3.5 * len(units))) + 1, min(longest, 40) + 2)
    if cells:  # in the middle, with room on every side
        low, high = np.min(list(cells.values()), axis=0), np.max(list(cells.values()), axis=0)
        margin = np.maximum(2, (np.array([columns, rows]) - (high - low)) * 2 // 3)
        columns, rows = (high - low + 1 + 2 * margin).tolist()
        cells = {unit: tuple((cell - low + margin).tolist()) for unit, cell in cells.items()}
    pinned = set(cells)
    if not pins and longest < columns:  # the casings in one row, so that no two must change places
        row_of_casings = [unit for casing in free for unit in [*casing, ""]]
        cells = {unit: (columns - longest - 1 + i, 0) for i, unit in enumerate(row_of_casings) if unit}
    for group in [*free, *([unit] for unit in units)]:
        taken, row = set(cells.values()), 0
        while group[0] not in cells:
            last = columns - len(group)
            for first in sorted(range(last + 1), key=lambda first: abs(first - 0.6 * last)):
                if taken.isdisjoint(spots := [(first + i, row) for i in range(len(group))]):
                    cells |= zip(group, spots, strict=True)
                    break
            row += 1
            rows = max(rows, row)
    return (columns, rows), cells, pinned, free


def place(graph: nx.MultiDiGraph, lines: Sequence[Line], pins: Mapping[str, Cell]) -> dict[str, Place]:
    units = list(graph)
    number = {unit: i for i, unit in enumerate(units)}
    ports: dict[str, list[str]] = {unit: [] for unit in units}
    for line in lines:
        ports[line.source].append(line.source_port)
        ports[line.target].append(line.target_port)
    options = [poses_of(graph.nodes[unit]["unit"], ports[unit]) for unit in units]
    casings = _casings(graph, lines)
    (columns, rows), cells, pinned, free = _start(units, casings, pins)

    # A shaft that passes over an extraction is straight already, and the coarse grid would see a collision.
    spans = {(a, b) for casing in casings for a, b in zip(casing, casing[2:], strict=False)}
    ends: list[list[tuple[int, str]]] = [[] for _ in units]
    table: list[list[int]] = []
    for line in lines:
        if not (line.is_shaft and (line.source, line.target) in spans):
            row = []
            for unit, port in ((line.source, line.source_port), (line.target, line.target_port)):
                row += [number[unit], len(ends[number[unit]])]
                ends[number[unit]].append((len(table), port))
            loose = min(len(ports[line.source]), len(ports[line.target])) == 1
            table.append([*row, 1 + loose, 8 if line.is_shaft else 1])

    widest = max(1, *map(len, ends))
    every = [(pose, ends[i]) for i in range(len(units)) for pose in options[i]]
    nozzles = [[pose.nozzles[port] for _, port in own] + [(0, 0, 0, 0)] * (widest - len(own)) for pose, own in every]
    group = np.arange(len(units))
    for casing in free:
        group[[number[unit] for unit in casing]] = [number[unit] for unit in [*casing[1:], casing[0]]]
    pulls = [next((_PULL[role] for role in _PULL if plays(unit, role)), (0, 0)) for _, unit in graph.nodes("unit")]
    problem = Problem(
        columns,
        rows,
        _whole(np.cumsum([0, *map(len, options)])),
        _whole([pose.cost for pose, _ in every]),
        _whole(np.sign(nozzles)),
        _whole([len(own) for own in ends]),
        _whole([[line for line, _ in own] + [0] * (widest - len(own)) for own in ends]),
        _whole(table).reshape(-1, 6),
        _whole(pulls),
        _whole(_customs(graph)).reshape(-1, 4),
        _whole(group),
        _whole([unit in pinned for unit in units]),
        _whole(-1024 * np.log((np.arange(1024) + 0.5) / 1024)),
    )
    start = _whole([[*cells[unit], problem.poses[i]] for i, unit in enumerate(units)])
    best = _search(problem, start).tolist()
    places = {unit: Place(column, row, every[pose][0]) for unit, (column, row, pose) in zip(units, best, strict=True)}
    for unit in units:
        if any(port.is_interchangeable for port in ports_of(graph.nodes[unit]["unit"]).values()):
            places[unit] = _combed(unit, places, lines)
    return places


def _combed(unit: str, places: Mapping[str, Place], lines: Sequence[Line]) -> Place:
    """A header's branches on each side, in the order of the units that they lead to."""
    far = {line.source_port: places[line.target] for line in lines if line.source == unit}
    far |= {line.target_port: places[line.source] for line in lines if line.target == unit}
    here = places[unit]
    nozzles = dict(here.pose.nozzles)
    for step in ((0, -1), (0, 1), (-1, 0), (1, 0)):
        along = abs(step[0])
        order = {}
        for port in (port for port in far if port.endswith("]") and nozzles[port][2:] == step):
            offset = far[port].column - here.column, far[port].row - here.row
            order[port] = math.atan2(offset[along], offset[1 - along] * sum(step))
        nozzles |= zip(sorted(order, key=order.__getitem__), sorted(nozzles[port] for port in order), strict=True)
    return here._replace(pose=replace(here.pose, nozzles=nozzles))


def _customs(graph: nx.MultiDiGraph) -> list[tuple[int, int, int, int]]:
    def first(wanted: Role, most: int) -> list[int]:
        return [i for i, (_, unit) in enumerate(graph.nodes("unit")) if plays(unit, wanted)][:most]

    return [
        (a, b, axis, cost) for before, after, axis, cost in _CUSTOMS for a in first(before, 1) for b in first(after, 3)
    ]


def _whole(values: Any) -> np.ndarray:
    return np.array(values).astype(np.int64)


def _search(problem: Problem, start: np.ndarray) -> np.ndarray:
    moves = _MOVES * len(start) * min(len(start), 15)
    field, seeds = [start], count(1)
    for runs, hot, cold, share in _ROUNDS:
        temperatures = _whole(np.geomspace(hot, cold, 20).round())
        leaders = islice(cycle(field[: runs // 2]), runs)
        cooled = [_run(problem, at, next(seeds), int(moves * share / runs), temperatures) for at in leaders]
        field = [at for _, at in sorted(cooled, key=lambda run: run[0])]
    return field[0]


def _run(
    problem: Problem, start: np.ndarray, seed: int, moves: int, temperatures: np.ndarray
) -> tuple[int, np.ndarray]:
    """The cost of one annealed arrangement, and each unit's column, row and pose in it."""
    units, lines = len(start), len(problem.lines)
    points = (PITCH * problem.columns + 1) * (PITCH * problem.rows + 1)
    state = Arrangement(
        at=start.copy(),
        other=start.copy(),
        occupant=np.full((problem.columns, problem.rows), -1, np.int64),
        solid=np.zeros(points, np.int64),
        traffic=np.zeros(2 * points, np.int64),
        paths=np.zeros((2 * lines, PITCH * (problem.columns + problem.rows) + 32), np.int64),
        current=np.zeros(lines, np.int64),
        moved=np.arange(units, dtype=np.int64),
        touched=np.zeros(lines, np.int64),
        seen=np.full(units + lines, -1, np.int64),
        seed=_whole([7919 * seed]),
    )
    energy = _whole([0])
    anneal(problem, state, temperatures, moves // len(temperatures), energy)
    return int(energy[0]), state.at
