"""The look that all charts share."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from .notation import storable

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

INK, GREY, FAINT = "#1f2933", "#7b8794", "#e4e7eb"
BLUE, RED, GREEN, AMBER, PURPLE, TEAL, BROWN = (
    "#1f6fb2", "#c8402f", "#2e8b57", "#e39b17", "#7d5ba6", "#2aa3b5", "#8a6240",
)  # fmt: skip
PALETTE = (BLUE, RED, GREEN, AMBER, PURPLE, TEAL, BROWN, GREY)
POWER, HEAT, FUEL, LOSS = BLUE, RED, BROWN, GREY
SMALL = 8.5  # points, for ticks, legends and labels inside the axes


def new_chart(
    rows: int = 1, columns: int = 1, *, size: tuple[float, float] = (7.5, 4.5), **options: Any
) -> tuple[Figure, Any]:
    """A figure of `size` inches and its axes, as `pyplot.subplots` returns them. It touches no global state."""
    from .figure import Chart

    figure = Chart(*size)
    made = figure.subplots(rows, columns, **options)
    for axes in figure.axes:
        axes.set_prop_cycle(color=PALETTE)
        axes.set_axisbelow(True)
        axes.grid(color=FAINT, linewidth=0.7)
        axes.spines[["top", "right"]].set_visible(False)
        axes.spines[["left", "bottom"]].set_color(GREY)
        axes.tick_params(which="both", color=GREY, labelcolor=INK, labelsize=SMALL)
        for label in (axes.xaxis.label, axes.yaxis.label):
            label.set(color=INK, fontsize=9.5)
    return figure, made


@contextmanager
def default_settings() -> Iterator[None]:
    """matplotlib as it comes, whatever the user's rcParams, style or matplotlibrc say."""
    import matplotlib

    with matplotlib.rc_context():
        matplotlib.rcdefaults()
        matplotlib.rcParams["timezone"] = "UTC"  # which rcdefaults leaves
        yield


def plain(name: object) -> str:
    """A name that matplotlib shows as typed: `$` starts no formula, and a leading `_` hides no legend entry."""
    text = storable(str(name)).replace("$", r"\$")
    return f"\N{ZERO WIDTH SPACE}{text}" if text.startswith("_") else text


def title(axes: Axes, text: str) -> None:
    axes.set_title(plain(text), loc="left", fontsize=10.5, fontweight="bold", color=INK)


def legend(figure: Figure, columns: int = 4) -> None:
    """One legend under the figure, where it covers nothing, with each label of its axes once."""
    entries: dict[str, Any] = {}
    for axes in figure.axes:
        for handle, label in zip(*axes.get_legend_handles_labels(), strict=True):
            entries.setdefault(label, handle)
    if entries:
        figure.legend(
            list(entries.values()),
            list(entries),
            loc="outside lower center",
            ncols=columns,
            frameon=False,
            fontsize=SMALL,
        )
