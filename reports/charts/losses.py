"""Where a plant's exergy goes."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ...core.errors import SpecificationError
from ...flowsheet import Solution
from ...studies import StudyResult, exergy
from ..notation import rounded
from ..style import GREEN, INK, LOSS, RED, SMALL, legend, new_chart, plain, title
from .callouts import shortened

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_KINDS = {
    "product": ("Delivered", GREEN),
    "loss": ("Lost to the surroundings", LOSS),
    "destruction": ("Destroyed", RED),
}
_MOST_BARS = 12  # of one kind; the smaller ones are summed


def is_exergy(result: object) -> bool:
    return isinstance(result, StudyResult) and "supplied_kW" in result.summary and "balance" in result.tables


def exergy_chart(result: Solution | StudyResult) -> Figure:
    """What becomes of the exergy supplied. Give a solution, or for other surroundings what `studies.exergy` returns."""
    result = exergy(result) if isinstance(result, Solution) else result
    if not is_exergy(result):
        raise SpecificationError("exergy_chart takes a solution, or what studies.exergy(solution) returns.")
    balance, supplied = result.tables["balance"], result["supplied_kW"]
    if not supplied > 0:
        raise SpecificationError("No exergy is supplied to this plant, so it has no exergy chart.")
    bars = {}
    for kind in _KINDS:
        rows = balance[balance["kind"] == kind].sort_values("exergy_kW", key=abs, ascending=False)
        items = [item for item in zip(rows["item"], rows["exergy_kW"], strict=True) if abs(item[1]) > 1e-5 * supplied]
        if len(items) > _MOST_BARS:
            items, rest = items[: _MOST_BARS - 1], items[_MOST_BARS - 1 :]
            items.append((f"{len(rest)} others", sum(kW for _, kW in rest)))
        bars[kind] = items
    names = [plain(shortened(name, 40)) for items in bars.values() for name, _ in items]
    figure, axes = new_chart(size=(8, 1.4 + 0.23 * len(names)))
    first = 0
    for kind, (label, colour) in _KINDS.items():
        if amounts := [kW for _, kW in bars[kind]]:
            rows = range(first, first := first + len(amounts))
            axes.barh(rows, [100 * kW / supplied for kW in amounts], color=colour, alpha=0.8, label=label)
            for row, kW in zip(rows, amounts, strict=True):
                text, end = f"{rounded(kW, 3)} kW, {100 * kW / supplied:z.1f} %", max(100 * kW / supplied, 0)
                axes.annotate(text, (end, row), (4, 0), textcoords="offset points", va="center", size=SMALL, color=INK)
    axes.set_yticks(range(len(names)), names)
    axes.set(xlabel="Share of the exergy supplied, %", ylim=(len(names) - 0.4, -0.6))
    shares = [0, *(100 * kW / supplied for items in bars.values() for _, kW in items)]
    axes.set_xlim(1.1 * min(shares), 1.3 * max(shares))
    axes.grid(False, axis="y")
    title(axes, f"{rounded(supplied)} kW of exergy supplied")
    legend(figure)
    return figure
