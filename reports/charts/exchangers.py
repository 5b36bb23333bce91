"""An exchanger's temperatures over the heat that it transfers."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ...core.errors import SpecificationError, UnknownNameError, suggestion
from ...flowsheet import Solution
from ...flowsheet.accounts.views import SolutionView
from ...units import Unit
from ...units.heat_transfer.surface import counterflow_of
from ...units.parts.idle import NO_POWER
from ..notation import rounded
from ..style import AMBER, BLUE, INK, RED, legend, new_chart, plain, title
from .callouts import label_points, shortened

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def exchangers(view: SolutionView) -> list[str]:
    """The units at work that have a counterflow profile: the library's, and any with a `HeatExchanger`'s ports."""
    duties = {name: sides[2] for name, unit in view.units.items() if (sides := counterflow_of(unit))}
    if not view.point.is_idle:
        return list(duties)
    return [name for name, kW in zip(duties, view.numbers(list(duties.values())), strict=True) if kW >= NO_POWER]


def _of_idle(name: str) -> Figure:
    figure, axes = new_chart(size=(4.8, 3.6))
    axes.set(xlabel="Heat transferred, kW", ylabel="Temperature, °C", xticks=[], yticks=[])
    axes.text(0.5, 0.5, "Idle", color=INK, ha="center", va="center", transform=axes.transAxes)
    title(axes, f"{shortened(name, 28)}: 0 kW")
    return figure


def qt_chart(solution: Solution, exchanger: str | Unit) -> Figure:
    """Both sides' temperatures from the cold end to the hot end, with the pinch."""
    view = SolutionView(solution)
    name = exchanger.name if isinstance(exchanger, Unit) else str(exchanger)
    known = [other for other, unit in view.units.items() if counterflow_of(unit)]
    if not (sides := name in known and counterflow_of(view.units[name])):
        way_out = suggestion(name, known) or "Name a unit with a hot and a cold side."
        if name in view.units:
            raise SpecificationError(f"{view.units[name]!r} is not a counterflow exchanger. {way_out}")
        raise UnknownNameError(f"There is no exchanger '{name}'. {way_out}")
    hot, cold, duty = sides
    (heat,) = view.numbers([duty])
    if view.point.is_idle and heat < NO_POWER:
        return _of_idle(name)

    def temperatures(positions: np.ndarray) -> np.ndarray:
        return view.along(lambda position: [hot.T(position), cold.T(position)], positions)

    positions = view.positions([hot, cold], 201)
    T_hot, T_cold = temperatures(positions)
    Q = positions * heat

    figure, axes = new_chart(size=(4.8, 3.6))
    axes.plot(Q, T_hot, color=RED, linewidth=1.8, label=plain(f"Hot: {hot.fluid.name}"))
    axes.plot(Q, T_cold, color=BLUE, linewidth=1.8, label=plain(f"Cold: {cold.fluid.name}"))
    at = int(np.argmin(T_hot - T_cold))
    pinch = T_hot[at] - T_cold[at]
    if crossing := pinch < -1e-3:
        axes.fill_between(
            Q, T_hot, T_cold, where=T_hot < T_cold, interpolate=True, color=AMBER, alpha=0.35, linewidth=0
        )
    axes.plot([Q[at]] * 2, [T_cold[at], T_hot[at]], color=INK, linewidth=1, marker="o", markersize=3.5)
    axes.set(xlabel="Heat transferred, kW", ylabel="Temperature, °C", xmargin=0.14, ymargin=0.14)
    axes.locator_params("x", nbins=6)
    axes.set_xticks([tick for tick in axes.get_xticks() if 0 <= tick <= axes.get_xlim()[1]])
    axes.ticklabel_format(useOffset=False, style="plain")
    axes.xaxis.set_major_formatter("{x:,.10g}")
    title(axes, f"{shortened(name, 28)}: {rounded(heat, 3)} kW")
    legend(figure, 2 if len(hot.fluid.name + cold.fluid.name) < 38 else 1)
    note = f"Temperatures cross by {-pinch:.1f} K" if crossing else f"Pinch {pinch:z.1f} K"
    ends = [
        (f"{T[end]:z.1f}", Q[end], T[end], colour) for T, colour in ((T_hot, RED), (T_cold, BLUE)) for end in (0, -1)
    ]
    label_points(axes, [*ends, (note, Q[at], (T_hot[at] + T_cold[at]) / 2, INK)])
    return figure
