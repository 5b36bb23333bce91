"""A cycle in the T-s and the log p-h plane."""

from __future__ import annotations

import textwrap
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import product
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ...core.errors import SpecificationError, UnknownNameError, suggestion
from ...flowsheet import Solution
from ...flowsheet.accounts.views import SolutionView
from ...properties import Fluid, Gas
from ...properties.gases.fuels import Fuel, Solid
from ...properties.inside import family_of, with_composition
from ...solver.expressions.expression import Expr, exp, log, maximum, minimum
from ...solver.kernel.layout import IDLE
from ...units import Unit
from ...units.heat_transfer.counterflow import End, Side
from ...units.parts.inside import (
    plays,
    ports_of,
)
from ...units.parts.ports import Port, Shaft
from ...units.parts.roles import Role
from ..style import BLUE, GREEN, GREY, INK, RED, SMALL, legend, new_chart, plain, title
from .callouts import in_points, label_points, shortened

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_AXES = {"p": "Pressure, bar", "h": "Enthalpy, kJ/kg", "T": "Temperature, °C", "s": "Entropy, kJ/(kg K)"}
_STYLES: dict[str, dict[str, Any]] = {
    "Heating": {"color": RED, "zorder": 3},
    "Cooling": {"color": BLUE},
    "Expansion": {"color": GREEN},
    "Compression": {"color": INK},
    "Throttling, mixing, separating": {"color": GREY, "linestyle": "--", "linewidth": 1.0},
}
_DOME = "#aab4be"
_MOST_NAMES = 12  # more states than this are numbered, and named in a key
_KEY_ROWS = 34


class Cycle(NamedTuple):
    """The streams of one working fluid, and the shaft power of its machines."""

    name: str
    fluid: Fluid
    streams: list[str]
    power: float


def ts_chart(solution: Solution, *, fluid: str | Fluid | None = None) -> Figure:
    """Temperature over entropy, for the working fluid. To draw another circuit, `fluid` names its fluid or a stream."""
    return _chart(solution, fluid, "s", "T")


def ph_chart(solution: Solution, *, fluid: str | Fluid | None = None) -> Figure:
    """Pressure, on a log scale, over enthalpy. `fluid` is as for `ts_chart`."""
    return _chart(solution, fluid, "h", "p")


def working_cycles(view: SolutionView) -> list[Cycle]:
    """A cycle for each fluid that passes a turbine or a compressor, or that boils; the most powerful first."""
    found: dict[str, Cycle] = {}
    for cycle in _circuits(view):
        if cycle.power or view.boils(cycle.streams):
            same = found.get(cycle.name, cycle._replace(streams=[], power=0.0))
            found[cycle.name] = same._replace(streams=same.streams + cycle.streams, power=same.power + cycle.power)
    return sorted(found.values(), key=lambda cycle: -cycle.power)


def _circuits(view: SolutionView) -> list[Cycle]:
    fluids, cycles = view.layout.fluids, []
    machines = {
        view.stream(side[0]): abs(view.solution[f"{name}.power"])
        for name, unit in view.units.items()
        if _is_machine(unit) and not plays(unit, Role.PUMP | Role.FAN)
        for side in view.sides(unit)[:1]
        if np.ptp(np.log([view.value(port, "v") for port in side])) > 0.02  # a liquid makes no cycle
    }
    for circuit in view.circuits:
        for family in dict.fromkeys(family_of(fluids[s]) for s in circuit if not isinstance(fluids[s], Fuel | Solid)):
            streams = [stream for stream in circuit if family_of(fluids[stream]) == family]
            if not (streams := [stream for stream in streams if view.solution[f"{stream}.m"]]):
                continue
            name = " and ".join(dict.fromkeys(fluids[stream].name for stream in streams))
            cycles.append(Cycle(name, fluids[streams[0]], streams, sum(machines.get(s, 0.0) for s in streams)))
    return cycles


def _is_machine(unit: Unit) -> bool:
    return any(isinstance(port.kind, Shaft) for port in ports_of(unit).values())


def _chosen(view: SolutionView, wanted: str | Fluid | None) -> Cycle:
    working, circuits, fluids = working_cycles(view), _circuits(view), view.layout.fluids
    names = list(dict.fromkeys(fluids[stream].name for cycle in circuits for stream in cycle.streams))
    if not circuits:
        raise SpecificationError("Nothing flows in this plant, so it has no states to draw. Draw another point.")
    if wanted is None:
        if working or len(circuits) == 1:
            return (working or circuits)[0]
        raise SpecificationError(
            f"No fluid of this plant expands or boils. Name one with fluid=. {suggestion('', names)}"
        )
    name = wanted.name if isinstance(wanted, Fluid) else str(wanted)
    for cycle in [*working, *circuits]:
        if any(_bare(name) in (_bare(fluids[stream].name), _bare(cycle.name)) for stream in cycle.streams):
            return cycle
    for cycle in circuits:
        if name in cycle.streams:
            return cycle
    at_work = " with a flow" if view.point.is_idle else ""
    raise UnknownNameError(
        f"The plant has no circuit of '{name}', and no such stream{at_work}. {suggestion(name, names)}"
    )


def _bare(name: str) -> str:
    return name.casefold().replace(" ", "").replace("-", "")


def _chart(solution: Solution, wanted: str | Fluid | None, x: str, y: str) -> Figure:
    from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

    view = SolutionView(solution)
    cycle = _chosen(view, wanted)
    figure, axes = new_chart(size=(9, 5.6))
    states = {name: (solution[f"{name}.{x}"], solution[f"{name}.{y}"]) for name in _in_order(view, cycle.streams)}
    if cycle.fluid.saturation_range:
        dome = _dome(cycle.fluid, y, min(place[1] for place in states.values()))
        for line in np.split(np.array([dome[x], dome[y]]), 2, axis=1):  # apart where a fluid's data end
            axes.plot(*line, color=_DOME, linewidth=1.2, label="Saturation")
        axes.fill(dome[x], dome[y], color=_DOME, alpha=0.12, linewidth=0)
    legs = [(_kind(view, *leg), leg) for leg in _legs(view) if view.stream(leg[0]) in states]
    for kind, style in _STYLES.items():
        for path in (_path(view, *leg) for its_kind, leg in legs if its_kind == kind):
            axes.plot(path[x], path[y], **{"linewidth": 1.6, **style}, label=kind)
    axes.plot(*zip(*states.values(), strict=True), "o", markersize=4, color=INK, markerfacecolor="white", zorder=4)
    axes.set(xlabel=_AXES[x], ylabel=_AXES[y], xmargin=0.1, ymargin=0.08)
    if y == "p":
        axes.set_yscale("log")
        low, high = axes.get_ylim()
        if high > 3 * low:
            axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
            axes.yaxis.set_minor_formatter(NullFormatter())
        else:
            axes.yaxis.set_minor_formatter(FuncFormatter(lambda p, _: f"{p:g}"))
        axes.yaxis.set_major_formatter(FuncFormatter(lambda p, _: f"{p:g}"))
    title(axes, cycle.name)
    legend(figure, 6)
    _label_states(axes, states, solution)
    return figure


def _legs(view: SolutionView) -> Iterator[tuple[Port, Port, bool]]:
    """Each way from an inlet to an outlet of a unit, and whether the flow branches there."""
    for unit in view.units.values():
        sides = view.sides(unit)
        burnt = [side[0] for side in sides if len(side) == 1 and isinstance(side[0].fluid, Gas)]  # air to flue gas
        for side in [*sides, burnt]:
            for a, b in product(side, side):
                if b.is_outlet and not a.is_outlet:
                    yield a, b, len(side) > 2


def _in_order(view: SolutionView, streams: Sequence[str]) -> list[str]:
    """Along the main flow from the hottest state, and then along the branches."""
    following = defaultdict(list)
    for a, b, _ in _legs(view):
        if view.solution[f"{view.stream(b)}.m"]:
            following[view.stream(a)].append(view.stream(b))
    values, ordered = view.solution.values, {}
    waiting = sorted(streams, key=lambda name: (round(values[f"{name}.T"], 3), values[f"{name}.p"]))
    while waiting:
        if (name := waiting.pop()) not in ordered:
            ordered[name] = True
            waiting += sorted(following[name], key=lambda name: values[f"{name}.m"])
    return list(ordered)


def _kind(view: SolutionView, a: Port, b: Port, branches: bool) -> str | None:
    rise, lift = (view.value(b, quantity) - view.value(a, quantity) for quantity in "hp")
    if (abs(rise) < 1e-7 and abs(lift) < 1e-9) or min(view.value(a, "m"), view.value(b, "m")) < IDLE:
        return None
    if branches or abs(rise) < 1e-7:
        return "Throttling, mixing, separating"
    if _is_machine(a.unit):
        return "Compression" if lift > 0 else "Expansion"
    return "Heating" if rise > 0 else "Cooling"


def _throttled_and_mixed(view: SolutionView, a: Port, b: Port) -> dict[str, np.ndarray]:
    def state(t: Expr) -> list[Expr]:
        p, h = a.p * exp(minimum(2 * t, 1) * log(b.p / a.p)), a.h + maximum(2 * t - 1, 0) * (b.h - a.h)
        return [p, h, a.fluid.T_ph(p, h), a.fluid.s_ph(p, h)]

    return dict(zip(_AXES, view.along(state, np.linspace(0, 1, 161)), strict=True))


def _path(view: SolutionView, a: Port, b: Port, branches: bool) -> dict[str, np.ndarray]:
    """In a machine, entropy is linear in log p. Elsewhere pressure is linear in enthalpy, as exchangers take it."""
    if branches and not _is_machine(a.unit) and view.value(a, "p") > 1.5 * view.value(b, "p"):
        return _throttled_and_mixed(view, a, b)
    if view.value(a, "h") > view.value(b, "h"):
        a, b = b, a
    side, machine = Side(a.fluid, End(a.p, a.h, a.T), End(b.p, b.h, b.T)), _is_machine(a.unit)

    def state(t: Expr) -> list[Expr]:
        shares = {name: share + t * (b.fluid.composition[name] - share) for name, share in a.fluid.composition.items()}
        fluid = with_composition(a.fluid, shares)
        p = a.p * exp(t * log(b.p / a.p)) if machine else side.p(t)
        h = fluid.h_ps(p, a.s + t * (b.s - a.s)) if machine else side.h(t)
        return [p, h, fluid.T_ph(p, h), fluid.s_ph(p, h)]

    return dict(zip(_AXES, view.along(state, view.positions([] if machine else [side], 41)), strict=True))


def _dome(fluid: Fluid, y: str, lowest: float) -> dict[str, np.ndarray]:
    """From below the cycle's lowest pressure or temperature, in steps that close up towards the critical point."""
    assert fluid.saturation_range
    low, high = fluid.saturation_range
    low, high = low * (1 + 1e-6), min(high, fluid.p_range[1]) * (1 - 1e-7)
    if y == "T":
        p = np.geomspace(low, high, 60)
        lowest = np.interp(lowest, fluid.T_sat(p), p)
    low = max(low, min(lowest, high) / 2.5)
    p = high * (low / high) ** np.linspace(1, 0, 80) ** 2
    p = p[fluid.T_sat(p) <= fluid.T_range[1]]
    p, x = np.concatenate([p, p[::-1]]), np.repeat([0.0, 1.0], len(p))
    h = fluid.h_px(p, x)
    return {"p": p, "h": h, "T": fluid.T_px(p, x), "s": fluid.s_ph(p, h)}


def _label_states(axes: Axes, states: dict[str, tuple[float, float]], solution: Solution) -> None:
    """A state has the same number in both planes. States that the eye cannot tell apart share a label."""
    if len(states) > _MOST_NAMES and max(map(len, states)) > 3:
        alike = defaultdict(list)
        for name in states:
            alike[f"{solution[f'{name}.p']:.6g} {solution[f'{name}.h']:.3f}"].append(name)
        _key(axes, list(alike.values()))
        states = {str(i + 1): states[names[0]] for i, names in enumerate(alike.values())}
    axes.autoscale_view()
    places = dict(zip(states, in_points(axes, list(states.values())), strict=True))
    groups: dict[str, list[str]] = {}
    for name, place in places.items():
        first = next((other for other in groups if np.hypot(*(places[other] - place)) < 3), name)
        groups.setdefault(first, []).append(shortened(name, 30))
    between = "\n" if max(map(len, states)) > 3 else ", "
    label_points(axes, [(between.join(names), *states[first], INK) for first, names in groups.items()])


def _key(axes: Axes, groups: list[list[str]]) -> None:
    """The figure grows to hold it."""
    numbers, lines = [], []
    for i, names in enumerate(groups):
        wrapped = textwrap.wrap(", ".join(names), 36, break_on_hyphens=False)
        lines += wrapped
        numbers += [str(i + 1), *[" "] * (len(wrapped) - 1)]
    width, height = axes.figure.get_size_inches()
    axes.figure.set_size_inches(width + 1, height * max(1, len(lines) / _KEY_ROWS))
    for i, (number, line) in enumerate(zip(numbers, lines, strict=True)):
        for text, offset, side in ((number, 22, "right"), (plain(line), 27, "left")):
            place = {"xycoords": "axes fraction", "textcoords": "offset points", "ha": side, "va": "baseline"}
            axes.annotate(text, (1, 1), (offset, -8 - 9.5 * i), size=SMALL - 1, color=INK, **place)
