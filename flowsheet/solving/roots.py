"""Which of several solutions is the answer to an off-design question, and what to say when there is none.

The answer lies on the design's branch: it can be reached from the design point without passing a maximum or a minimum
of a given result. Where that branch has none, or none within the user's range for a freed input, the answer is the
solution with that input nearest to its design value, on the design's side of a fold if there is one.
"""

from __future__ import annotations

import contextlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ...core.errors import SpecificationError, StodolaError, UnattainableError
from ...core.wording import worded
from ...solver.system import FINEST, Outcome
from ..compiling.specifications import sizes
from .control_states import acting, fights, why_stuck, wrong_way
from .failures import failure, what_ends
from .off_design import OffDesign, off_design_of
from .point import Point
from .scan import ANY, Range, Sample, Scan, grid

Ranges = Mapping[str, Range]

_MOST_TRADES = 3  # freed inputs that are scanned
_SHORT = 1e-11  # of the way
_SAME = 1e-5  # relative; two roots this close are one


@dataclass(frozen=True)
class Root:
    x: float
    values: np.ndarray
    on_design_side: bool


class Trade:
    """A given result and the input that was freed for it. Its scan gives that input again, and reads the result."""

    def __init__(self, problem: OffDesign, result: str, freed: str) -> None:
        self.problem, self.result, self.freed = problem, result, freed
        self._position = problem.names.index(result)
        others = tuple(name for name in problem.names if name != result)
        self.forward = off_design_of(problem.design, (*others, freed), tuple(n for n in problem.free if n != freed))
        self.at_design = problem.design.value(freed)
        self._scan = lru_cache(maxsize=16)(self._scanned)

    def scan(self, target: np.ndarray, within: Range, precise: bool) -> Scan:
        return self._scan(tuple(np.delete(self.problem.traced(target), self._position).tolist()), within, precise)

    def _scanned(self, held: tuple[float, ...], within: Range, precise: bool) -> Scan:
        forward = self.forward
        points = grid(forward.variables[-1], self.at_design, within)
        return Scan(forward.model, forward.anchor, forward.inputs, np.array(held), self.result, points, precise)

    def roots(self, target: np.ndarray, within: Range, precise: bool) -> list[Root]:
        """The best first. One on the other side of a fold counts only if no limit stands in the way to it."""
        scan, found = self.scan(target, within, precise), []
        for a, b in scan.crossings(target[self._position]):
            root = self._root(scan, a, b, target)
            if root and within[0] <= root.x <= within[1]:
                found.append(root)
        if within == ANY:
            found = [root for root in found if root.on_design_side or scan.is_open(self.at_design, root.x)]
        return sorted(found, key=lambda root: (not root.on_design_side, abs(root.x - self.at_design)))

    def _root(self, scan: Scan, a: Sample, b: Sample, target: np.ndarray) -> Root | None:
        """Start between the two, since either may be the fold itself."""
        problem, system = self.problem, self.problem.model.system
        share = min(max((target[self._position] - a.y) / (b.y - a.y), 0.1), 0.9)
        between = scan.at(a.x + share * (b.x - a.x), b if a.end else a)
        if between is None:
            return None
        with contextlib.suppress(StodolaError):  # a state beyond a fluid's range
            anchor = system.anchor(self.forward.point(between.values).vector_for(problem.model))
            outcome = system.follow(anchor, problem.inputs, problem.traced(target), anywhere=True)
            if outcome.solved:
                return Root(
                    problem.point(outcome.values).value(self.freed), outcome.values, anchor.agrees_with(problem.anchor)
                )
        return None

    def other_state(self, target: np.ndarray, x: float) -> float | None:
        """What the result is when the freed input is given as x, if that is not what was asked for."""
        forward, wanted = self.forward, target[self._position]
        outcome = forward.model.system.follow(
            forward.anchor, forward.inputs, forward.traced(np.append(np.delete(target, self._position), x))
        )
        found = forward.point(outcome.values).value(self.result) if outcome.solved else wanted
        return found if abs(found - wanted) > 100 * _SAME * max(abs(found), abs(wanted), 1e-3) else None

    def reach(self, target: np.ndarray, within: Range) -> tuple[Sample, str, str] | None:
        """The attainable state that comes nearest, in words, and what ends the range there."""
        scan, wanted = self.scan(target, within, True), target[self._position]
        allowed = [sample for sample in scan.samples if sample.feasible and within[0] <= sample.x <= within[1]]
        if not allowed or min(s.y for s in allowed) <= wanted <= max(s.y for s in allowed):
            return None
        best = min(allowed, key=lambda sample: abs(sample.y - wanted))
        others = [
            f"{name} = {round(x, 7):.6g}"
            for name, x in zip(self.problem.names, target, strict=True)
            if name != self.result
        ]
        most, usual = wanted > best.y, self.problem.design.value(self.result)
        unit = self.problem.variables[self._position].unit
        share = (
            f", or {100 * best.y / usual:.3g} % of its design value" if usual > 0 and unit not in ("°C", "K") else ""
        )
        words = (
            f"{'With ' + ', '.join(others) + ', the' if others else 'The'} {'most' if most else 'least'} attainable "
            f"{self.result} is {f'{best.y:.6g} {unit}'.strip()}{share}, at {self.freed} = {best.x:.5g}."
        )
        if best.turns:
            return (
                best,
                words,
                f"That is its {'maximum' if most else 'minimum'}: to either side it {'falls' if most else 'rises'}.",
            )
        if best.end:
            return best, words, what_ends(self.forward.model, best.end)
        if best.x in within:
            return best, words, f"There the range given for {self.freed} ends."
        if best.x in (self.forward.variables[-1].low, self.forward.variables[-1].high):
            return best, words, f"{self.freed} can go no further."
        return best, words, f"To look further, give {self.freed} a range that reaches there."


def trades_of(problem: OffDesign) -> list[Trade]:
    """Each freed input, with a given result that it can take the place of."""
    if problem.trades is None:
        layout = problem.model.layout
        specifications = problem.design.specifications
        inputs = {*specifications.held(layout), *sizes(layout), *sizes(layout).values(), *layout.limits}
        inputs |= {actuator.name for control in specifications.controls for actuator in control.actuators}
        results, trades = [name for name in problem.names if name not in inputs], []
        for freed in problem.free[:_MOST_TRADES]:
            for result in results:
                with contextlib.suppress(SpecificationError):
                    trades.append(Trade(problem, result, freed))
                    results.remove(result)
                    break
        problem.trades = trades
    found: list[Trade] = problem.trades
    return found


def answer(problem: OffDesign, target: np.ndarray, ranges: Ranges, exact: bool = False) -> Point:
    """The solution by the rule above. It depends on nothing but these arguments."""
    point = _answer(problem, target, ranges, exact)
    if problem.model.setup.controls and (moved := acting(point)) and suspects(problem):
        for message in wrong_way(point, [control for control in moved if control.name in suspects(problem)]).values():
            raise SpecificationError(message)
    return point


def suspects(problem: OffDesign) -> dict[str, str]:
    """The controls that act the wrong way at the design point. No point at which one acts is taken on trust."""
    try:
        return off_design_of(problem.design, (), ()).wrong_way if problem.model.setup.controls else {}
    except SpecificationError:  # the plant needs other inputs off-design
        return problem.wrong_way


def control_warnings(point: Point, design: Point) -> list[str]:
    controls = point.model.setup.controls
    if not controls:
        return []
    if not point.model.setup.off_design:
        with contextlib.suppress(SpecificationError):
            return [*off_design_of(design, (), ()).wrong_way.values(), *fights(point, acting(point))]
    spent = [control for control in controls if control.state(point.raw(control.demand)) == "exhausted"]
    return [*wrong_way(point, spent).values(), *(fights(point, acting(point)) if spent else ())]


def _answer(problem: OffDesign, target: np.ndarray, ranges: Ranges, exact: bool) -> Point:
    system, target = problem.model.system, problem.traced(target)
    outcome = system.on_branch(problem.anchor, problem.inputs, target, exact)
    if not outcome.solved and (outcome.reached or 1) > 1 - 10 * FINEST:
        outcome = _just_short(problem, target, exact) or outcome
    if outcome.solved and _within(point := problem.point(outcome.values, exact), ranges):
        return point
    trades = sorted(trades_of(problem), key=lambda trade: trade.freed not in ranges)
    for trade in trades:
        for root in trade.roots(target, ranges.get(trade.freed, ANY), precise=True):
            found = system.follow(system.anchor(root.values), problem.inputs, target, exact=exact)
            if found.solved and _within(point := problem.point(found.values, exact), ranges):
                return point
    if not outcome.solved and not (trades and trades[0].scan(target, ranges.get(trades[0].freed, ANY), True).samples):
        outcome = system.past_a_gap(problem.anchor, problem.inputs, target, outcome, exact)
        if outcome.solved and _within(point := problem.point(outcome.values, exact), ranges):
            return point
    raise _refusal(problem, target, ranges, outcome, trades)


def _just_short(problem: OffDesign, target: np.ndarray, exact: bool) -> Outcome | None:
    """Where the inputs leave some branch exactly no flow, the answer is the limit from the design's side."""
    near = target + _SHORT * (problem.anchor.values[problem.inputs] - target)
    outcome = problem.model.system.follow(problem.anchor, problem.inputs, near, anywhere=True, exact=exact)
    if not (outcome.solved and problem.point(outcome.values).is_idle):
        return None
    outcome.values[problem.inputs] = target
    return outcome


def _within(point: Point, ranges: Ranges) -> bool:
    return all(low <= point.value(name) <= high for name, (low, high) in ranges.items())


def _refusal(
    problem: OffDesign, target: np.ndarray, ranges: Ranges, outcome: Outcome, trades: list[Trade]
) -> StodolaError:
    if (
        outcome.trail is not None
        and outcome.condition is None
        and (fault := next(why_stuck(problem.point(outcome.trail[0])), None))
    ):
        return UnattainableError(fault)
    reach = next(filter(None, (trade.reach(target, ranges.get(trade.freed, ANY)) for trade in trades)), None)
    asked = ", ".join(f"{name} = {round(value, 7):.6g}" for name, value in zip(problem.names, target, strict=True))
    if outcome.solved:
        point = problem.point(outcome.values)
        outside = ", ".join(f"{name} = {point.value(name):.5g}" for name in ranges)
        lead = f"At {asked}, no solution was found in the range given. There is one at {outside}."
        return UnattainableError(" ".join([lead, *(reach[1:] if reach else ())]))
    if reach and (outcome.condition is None or reach[0].turns):
        return UnattainableError(f"The plant cannot reach {asked}. {reach[1]} {reach[2]}")
    ends = zip(problem.anchor.values[problem.inputs].tolist(), target.tolist(), strict=True)
    error = failure(problem.model, outcome, dict(zip(problem.names, ends, strict=True)))
    if reach:
        error.args = (f"{error} {reach[1]}",)
    return error


def is_on_design_side(problem: OffDesign, point: Point) -> bool:
    return problem.anchor.agrees_with(problem.model.system.anchor(point.vector))


def side_warning(problem: OffDesign, point: Point, ranges: Ranges) -> Iterator[str]:
    if problem.free and not ranges and not is_on_design_side(problem, point):
        where = ", ".join(f"{name} = {point.value(name):.5g}" for name in problem.free)
        yield (
            f"{problem.free[0]}: the design's branch has no solution here. This one, at {where}, lies beyond a maximum "
            "or a minimum of what is given, so results jump between it and its neighbours. "
            "To keep to one side, give the freed input a range."
        )


def other_roots(problem: OffDesign, target: np.ndarray, freed: Mapping[str, float], ranges: Ranges) -> Iterator[str]:
    """A warning for each freed input that has a second solution. `freed` holds their values in the first."""
    for trade in trades_of(problem):
        within, x = ranges.get(trade.freed, ANY), freed[trade.freed]
        if len(list(trade.scan(target, within, False).crossings(target[problem.names.index(trade.result)]))) > 1:
            others = [r.x for r in trade.roots(target, within, False) if abs(r.x - x) > _SAME * max(abs(x), abs(r.x))]
            if others:
                yield _second_solution(trade.freed, x, min(others, key=lambda other: abs(other - x)))
        if (other := trade.other_state(target, x)) is not None:
            yield (
                f"{trade.freed}: at {x:.5g} the plant has a second steady state, with {trade.result} = {other:.5g}. "
                f"That is the one that it reaches when {trade.freed} is given."
            )


def _second_solution(name: str, x: float, other: float) -> str:
    middle = next(
        m for digits in range(2, 17) if min(x, other) < (m := float(f"{(x + other) / 2:.{digits}g}")) < max(x, other)
    )
    ends = (f"{middle:g}", "") if other > x else ("", f"{middle:g}")
    way = worded(
        f"free={{{name!r}: ({ends[0] or None}, {ends[1] or None})}}", command=f"--free {name}={':'.join(ends)}"
    )
    return f"{name}: there is a second solution, with {name} = {other:.5g} in place of {x:.5g}. To get it, give {way}."
