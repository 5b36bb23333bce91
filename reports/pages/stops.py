"""The points of a part-load curve or a sweep, as the stops of a report's slider."""

from __future__ import annotations

import html
import re
from collections import defaultdict
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from ...core.errors import SpecificationError, StodolaError
from ...flowsheet import Solution
from ..heat_balance.idle import idle_parts
from ..heat_balance.pens import formatted
from ..notation import heading, rounded
from .markup import tag

if TYPE_CHECKING:
    import pandas as pd

MOST_STOPS = 41


class Stops:
    """The table holds a few outputs, and a report needs them all, so each stop of the slider is solved again."""

    def __init__(self, design: Solution, table: pd.DataFrame) -> None:
        import pandas as pd

        inputs = table.attrs.get("inputs") if isinstance(table, pd.DataFrame) else None
        if not (inputs and len(table) and {*inputs, "converged", "reason"} <= set(table)):
            raise SpecificationError(
                "curve= takes the table that design.curve() or design.sweep() returns. "
                "For any other table, use curve_chart(table)."
            )
        rows, units = table.loc[:, ~table.columns.duplicated()], table.attrs.get("units")
        is_curve = table.columns[0] == "load"
        swept = ["load"] if is_curve else inputs
        rows = rows.sort_values(swept)
        rows = rows.iloc[np.unique(np.linspace(0, len(rows) - 1, MOST_STOPS).round().astype(int))]
        free = dict.fromkeys(table.attrs["free"]) | table.attrs.get("ranges", {})
        self._points = [_solved(design, row, inputs, free, table.attrs.get("mode")) for _, row in rows.iterrows()]
        """A solution, or the reason why there is none."""

        self._table, self._swept = table, swept
        self._name = ", ".join(heading(name, units).label for name in swept)
        self._labels = [", ".join(map(self._amount, swept, values)) for values in rows[swept].to_numpy()]
        if is_curve:
            quantity, start = inputs[0], [1.0]
            full = self._amount(quantity, design.design[quantity], 4)
            self.meaning = f"Part load. {heading(quantity, units).label} is {full} at 100 %."
            self._places = [f"{label} load" for label in self._labels]
            self._table = table if quantity in design.summary else table.drop(columns=quantity)
        else:
            start, self.meaning = [design[name] for name in swept], f"Off-design, over {self._name}."
            self._places = [f"{self._name} = {label}" for label in self._labels]
        away = np.nan_to_num(np.abs(rows[swept].to_numpy(dtype=float) - start), nan=np.inf)
        self._first = int(np.argmin(away.sum(axis=1)))

    def curves(self) -> list[tuple[str, pd.DataFrame]]:
        """Tables to draw over their first column, with captions. Inputs beyond the third part the table."""
        first, others = self._swept[0], self._swept[3:]
        table = self._table.loc[:, ~self._table.columns.duplicated()]
        table = table[[first, *table.columns.drop(first)]]
        if not (others and table[first].duplicated().any()):
            return [("", table)]
        curves = []
        for values, rows in table.groupby(others):
            held = ", ".join(
                f"{name} = {self._amount(name, value)}" for name, value in zip(others, values, strict=True)
            )
            curves.append((held, rows.drop(columns=others)))
        return curves

    def _amount(self, name: str, value: float, digits: int = 5) -> str:
        about = heading(name, self._table.attrs.get("units"))
        return f"{rounded(value * about.scale, 4 if about.scale != 1 else digits)} {about.unit}".strip()

    def each(self, solved: Callable[[Solution], str], failed: Callable[[str], str] | None = None) -> str:
        """A copy of one part of the page for each stop, from its solution or its reason. All but one are hidden."""
        failed = failed or (lambda _: tag("p", "No solution here.", "note"))
        return "\n".join(
            f'<div data-point="{i}"{(" hidden" if i != self._first else "")}>'
            f"{failed(point) if isinstance(point, str) else solved(point)}</div>"
            for i, point in enumerate(self._points)
        )

    def caption(self) -> str:
        """Says which stop the diagram shows. Without the script, it keeps the numbers that it was drawn with."""
        stops = "".join(
            f'<span data-point="{i}" hidden>At {html.escape(place)}.</span>' for i, place in enumerate(self._places)
        )
        return f'<p class="note">{stops}<noscript>Scripts are off, so this is the unchanged plant.</noscript></p>'

    def warnings(self) -> list[str]:
        """Messages that differ only in their numbers are given once, for the last stop that has them."""
        found = defaultdict(list)
        for place, label, point in reversed([*zip(self._places, self._labels, self._points, strict=True)]):
            for message in [f"No solution. {point}"] if isinstance(point, str) else point.warnings:
                owner, _, text = message.partition(":")
                found[owner, re.sub(r"[-\d.e+]*\d", "", text)].append((place, label, message))
        return [
            f"At {place}: {message}" + (f" Likewise at {'; '.join(at for _, at, _ in others)}." if others else "")
            for (place, _, message), *others in found.values()
        ]

    def slider(self, diagram: str) -> tuple[str, Any]:
        """The control, and the text at each stop of every number in the markup of a diagram."""
        names = list(dict.fromkeys(map(html.unescape, re.findall(r'<[^<>]* data-quantity="([^"]*)"', diagram))))
        points: list[dict[str, Any]] = [
            {"label": f"{label}, no solution", "texts": None}
            if isinstance(point, str)
            else {"label": label, "texts": [formatted(name, point[name]) for name in names], **_idle(point)}
            for label, point in zip(self._labels, self._points, strict=True)
        ]
        control = (
            f'<div class="slider"><label for="load">{html.escape(self._name)}</label>'
            f'<input id="load" type="range" min="0" max="{len(points) - 1}" value="{self._first}">'
            f'<output id="load-shown" for="load">{html.escape(str(points[self._first]["label"]))}</output>'
            f"{self.each(lambda _: '', html.escape)}</div>"
        )
        return control, {"quantities": names, "points": points}


def _idle(point: Solution) -> dict[str, list[str]]:
    return {kind: sorted(names) for kind, names in idle_parts(point)._asdict().items() if names}


def _solved(
    design: Solution, row: pd.Series, inputs: list[str], free: dict[str, Any], mode: str | None
) -> Solution | str:
    if not row["converged"]:
        return str(row["reason"])
    try:
        point = design.off_design({name: row[name] for name in inputs}, free=free, mode=mode)
    except StodolaError as error:
        return str(error)
    if not all(np.isclose(point[name], row[name], 1e-3, 1e-3, True) for name in row.index if name in point):
        raise SpecificationError("The curve is not that of this solution. Give curve=design.curve().")
    return point
