"""Simulated annealing of units on a grid of cells, with a sketch of every line. Compiled, and in whole numbers only,
so that every machine finds the same arrangement.

A cell is four points wide. Its unit covers three, and the fourth is a channel for lines.
"""

from __future__ import annotations

from typing import Any, NamedTuple

from ...solver.kernel.jit import EntryPoint, index, inlined

PITCH = 4
STEP, BEND, CROSSING, ALONGSIDE, THROUGH = 3, 12, 64, 3, 32  # what a line costs; THROUGH is for each point of a unit
_NEVER = 1 << 40


class Problem(NamedTuple):
    columns: int
    rows: int
    poses: Any  # unit: where its poses begin in the next two
    pose_cost: Any
    ports: Any  # pose, end: the port's point from the cell's middle, and the step that leads away from it
    degree: Any
    incident: Any  # unit, end: a line
    lines: Any  # line: unit and end at its source, the same at its target, and the weights of its length and its bends
    pull: Any  # unit: the cost of each column and of each row
    customs: Any  # a unit, one that should come after it, the axis, and the cost of each cell by which it does not
    group: Any  # unit: the next one in a ring of those that move as one
    pinned: Any
    slack: Any  # a sample of the exponential distribution, times 1024


class Arrangement(NamedTuple):
    at: Any  # unit: column, row and pose
    other: Any  # the same for a move on trial
    occupant: Any  # of each cell, or -1
    solid: Any  # for each point, whether a unit covers it
    traffic: Any  # the lines at each point: twice its number for those that run across, and one more for the others
    paths: Any  # two rows for each line: own cost, count, and indices of `traffic`
    current: Any  # line: which of its two rows holds
    moved: Any
    touched: Any
    seen: Any  # the last move that took up each unit, and then each line
    seed: Any


@inlined
def _draw(seed: Any, count: int) -> int:
    seed[0] = (seed[0] * 1103515245 + 12345) & 0x7FFFFFFF
    return (seed[0] * count) >> 31


@inlined
def _cost(s: Arrangement, row: int) -> int:
    """Of a sketched line that has not been put down."""
    cost = s.paths[row, 0]
    for k in range(s.paths[row, 1]):
        spot = s.paths[row, 2 + k]
        cost += THROUGH * s.solid[spot >> 1] + CROSSING * s.traffic[spot ^ 1] + ALONGSIDE * s.traffic[spot]
    return cost


@inlined
def _sketch(p: Problem, s: Arrangement, line: int, row: int, way: int) -> int:
    """Write one of six ways between a line's ports: two with one corner, and four along a channel. Return its cost."""
    a, i, b, j = p.lines[line, 0], p.lines[line, 1], p.lines[line, 2], p.lines[line, 3]
    pa, pb, width = s.at[a, 2], s.at[b, 2], PITCH * p.columns + 1
    dx, dy = p.ports[pa, i, 2], p.ports[pa, i, 3]
    x, y = PITCH * s.at[a, 0] + 2 + p.ports[pa, i, 0], PITCH * s.at[a, 1] + 2 + p.ports[pa, i, 1]
    x5, y5 = PITCH * s.at[b, 0] + 2 + p.ports[pb, j, 0], PITCH * s.at[b, 1] + 2 + p.ports[pb, j, 1]
    x1, y1, x4, y4 = x + dx, y + dy, x5 + p.ports[pb, j, 2], y5 + p.ports[pb, j, 3]
    if way & 1:
        y2 = y3 = y4 if way < 2 else PITCH * (s.at[a, 1] + (way >> 2))
        x2, x3 = x1, x4
    else:
        x2 = x3 = x4 if way < 2 else PITCH * (s.at[a, 0] + (way >> 2))
        y2, y3 = y1, y4
    count, steps, bends = 0, 0, 0
    for to_x, to_y in ((x1, y1), (x2, y2), (x3, y3), (x4, y4), (x5, y5)):
        length = abs(to_x - x) + abs(to_y - y)
        if length == 0:
            continue
        ex, ey = (to_x > x) - (to_x < x), (to_y > y) - (to_y < y)
        turn = 1 - ex * dx - ey * dy
        bends += turn * turn
        spot, stride = 2 * (y * width + x) + abs(ey), 2 * (ey * width + ex)
        for k in range(0 if turn else 1, length + 1):
            s.paths[row, 2 + count] = spot + k * stride
            count += 1
        x, y, dx, dy, steps = to_x, to_y, ex, ey, steps + length * (STEP + abs(ey))  # sheets are wider than high
    count -= 1  # the last point is the port
    offset = abs(y4 - y1) if dx else abs(x4 - x1)
    jog = bends == 2 and offset == 1 and dx == p.ports[pa, i, 2] and dy == p.ports[pa, i, 3]  # often straightened later
    own = steps * p.lines[line, 4] + (BEND * bends - jog * BEND // 2) * p.lines[line, 5]
    s.paths[row, 0], s.paths[row, 1] = own, count
    return _cost(s, row)


@inlined
def _lay(s: Arrangement, row: int, sign: int) -> None:
    """Put down a sketched line, or take it up."""
    for k in range(s.paths[row, 1]):
        s.traffic[s.paths[row, 2 + k]] += sign


@inlined
def _stand(p: Problem, s: Arrangement, count: int, sign: int) -> int:
    """Put down the moved units, or take them up. Return their cost, with that of all the customs."""
    cost, width = 0, PITCH * p.columns + 1
    for k in range(len(p.customs)):
        before, after, axis = p.customs[k, 0], p.customs[k, 1], p.customs[k, 2]
        cost += p.customs[k, 3] * max(0, s.at[before, axis] + 1 - s.at[after, axis])
    for k in range(count):
        unit = s.moved[k]
        column, row = s.at[unit, 0], s.at[unit, 1]
        s.occupant[column, row] = unit if sign > 0 else -1
        cost += p.pose_cost[s.at[unit, 2]] + p.pull[unit, 0] * column + p.pull[unit, 1] * row
        for down in range(1, 4):
            for across in range(1, 4):
                point = (PITCH * row + down) * width + PITCH * column + across
                s.solid[point] += sign
                cost += THROUGH * (s.traffic[2 * point] + s.traffic[2 * point + 1])
    return cost


@inlined
def _exchange(s: Arrangement, count: int) -> None:
    for k in range(count):
        unit = s.moved[k]
        for field in range(3):
            s.at[unit, field], s.other[unit, field] = s.other[unit, field], s.at[unit, field]


@inlined
def _turn(p: Problem, s: Arrangement, unit: int, tries: int) -> None:
    """Of some poses drawn by lot, give a unit the one whose ports best face its neighbours."""
    best, first = _NEVER, p.poses[unit]
    choices = p.poses[unit + 1] - first
    for _ in range(min(tries, 2 * choices)):
        pose = first + _draw(s.seed, choices)
        cost = p.pose_cost[pose]
        for end in range(p.degree[unit]):
            line = p.incident[unit, end]
            far = 2 if p.lines[line, 0] == unit else 0
            there, port = p.lines[line, far], p.lines[line, far + 1]
            for axis in range(2):
                gap = PITCH * (s.at[there, axis] - s.at[unit, axis]) - p.ports[pose, end, axis]
                gap += p.ports[s.at[there, 2], port, axis] + p.ports[s.at[there, 2], port, axis + 2]
                cost += 2 * STEP * abs(gap - p.ports[pose, end, axis + 2])
        if cost < best:
            best, s.at[unit, 2] = cost, pose


@inlined
def _take(s: Arrangement, unit: int, count: int, move: int) -> int:
    if unit < 0 or s.seen[unit] == move:
        return count
    s.seen[unit], s.moved[count] = move, unit
    return count + 1


@inlined
def _propose(p: Problem, s: Arrangement, move: int) -> int:
    """Fill `moved` and `other` with a move, and return the number of its units; 0 if it cannot be made."""
    unit, kind = _draw(s.seed, len(p.degree)), _draw(s.seed, index(100))
    count = _take(s, unit, index(0), move)
    column, row = s.at[unit, 0], s.at[unit, 1]
    heading = _draw(s.seed, index(4))
    dx, dy = (heading == 0) - (heading == 1), (heading == 2) - (heading == 3)
    if kind < 15 or p.pinned[unit] or (p.group[unit] != unit and kind < 90):  # only a new pose
        s.other[unit, 0], s.other[unit, 1], s.other[unit, 2] = column, row, s.at[unit, 2]
        return count
    if kind < 72 and p.degree[unit]:  # jump to a neighbour's side, or close by
        line = p.incident[unit, _draw(s.seed, p.degree[unit])]
        near = unit if kind < 30 else p.lines[line, 0] + p.lines[line, 2] - unit
        sideways = _draw(s.seed, index(3)) - 1 if kind % 2 else 0
        reach = 2 if kind % 5 == 0 else 1
        dx, dy = s.at[near, 0] + reach * dx + sideways * dy - column, s.at[near, 1] + reach * dy + sideways * dx - row
    if kind >= 62:  # take neighbours along
        for _ in range(1 + _draw(s.seed, index(8 if kind >= 90 else 3))):
            member = s.moved[_draw(s.seed, count)]
            if p.degree[member]:
                line = p.incident[member, _draw(s.seed, p.degree[member])]
                count = _take(s, p.lines[line, 0] + p.lines[line, 2] - member, count, move)
    k = 0
    while k < count:
        member = s.moved[k]
        x, y = s.at[member, 0] + dx, s.at[member, 1] + dy
        if p.pinned[member] or x < 0 or y < 0 or x >= p.columns or y >= p.rows:
            return 0
        s.other[member, 0], s.other[member, 1], s.other[member, 2] = x, y, s.at[member, 2]
        there = s.occupant[x, y]
        if kind < 62 and there >= 0 and there != unit:  # swap
            s.other[there, 0], s.other[there, 1], s.other[there, 2] = column, row, s.at[there, 2]
            return 0 if p.pinned[there] or p.group[there] != there else _take(s, there, count, move)
        count = _take(s, p.group[member], _take(s, there, count, move), move)  # push whatever is in the way
        k += 1
    if count <= 2 and kind % 3 == 0 and p.degree[unit]:  # let a neighbour turn to the newcomer
        line = p.incident[unit, _draw(s.seed, p.degree[unit])]
        near = p.lines[line, 0] + p.lines[line, 2] - unit
        if s.seen[near] != move:
            s.other[near, 0], s.other[near, 1], s.other[near, 2] = s.at[near, 0], s.at[near, 1], s.at[near, 2]
            count = _take(s, near, count, move)
    return count


def _anneal(p: Problem, s: Arrangement, temperatures: Any, moves: int, energy: Any) -> None:
    """Make `moves` moves at each temperature. The first move puts everything down. `energy` gets the final cost."""
    units = len(p.degree)
    for move in range(len(temperatures) * moves):
        count = units if move == 0 else _propose(p, s, move)
        if count == 0:
            continue
        allowed = (temperatures[move // moves] * p.slack[_draw(s.seed, len(p.slack))]) >> 10 if move else _NEVER
        change, touched, laid = 0, 0, 0
        for k in range(count):
            for end in range(p.degree[s.moved[k]]):
                line = p.incident[s.moved[k], end]
                if s.seen[units + line] != move:
                    s.seen[units + line], s.touched[touched] = move, line
                    _lay(s, 2 * line + s.current[line], index(-1))
                    change -= _cost(s, 2 * line + s.current[line])
                    touched += 1
        if move:
            change -= _stand(p, s, count, index(-1))
        _exchange(s, count)
        if count <= 3 and (count == 1 or move & 1):
            for k in range(count):
                _turn(p, s, s.moved[k], 2 + _draw(s.seed, index(20)))
        change += _stand(p, s, count, index(1))
        while laid < touched and change <= allowed:
            line = s.touched[laid]
            row = 2 * line + 1 - s.current[line]
            best, chosen, last, plain = _NEVER, index(0), index(0), False
            for way in range(6):
                cost, last = _sketch(p, s, line, row, way), way
                if cost < best:
                    best, chosen = cost, way
                    plain = cost - s.paths[row, 0] < CROSSING
                if plain and (way >= 1 or s.paths[row, 1] <= 1):
                    break
            if chosen != last:
                _sketch(p, s, line, row, chosen)
            _lay(s, row, index(1))
            change, laid = change + best, laid + 1
        if change <= allowed:
            energy[0] += change
            for k in range(touched):
                s.current[s.touched[k]] ^= 1
            continue
        for k in range(laid):
            _lay(s, 2 * s.touched[k] + 1 - s.current[s.touched[k]], index(-1))
        _stand(p, s, count, index(-1))
        _exchange(s, count)
        _stand(p, s, count, index(1))
        for k in range(touched):
            _lay(s, 2 * s.touched[k] + s.current[s.touched[k]], index(1))


anneal = EntryPoint(_anneal, "Compiling the diagram layout. This happens once and takes a few seconds.")
