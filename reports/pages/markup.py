"""The parts of a report as HTML. Every function takes plain text and escapes it."""

from __future__ import annotations

import io
import math
import numbers
import re
from collections.abc import Iterable, Mapping, Sequence
from html import escape
from typing import TYPE_CHECKING, Any
from xml.etree import ElementTree

from ...flowsheet import Solution
from ...flowsheet.accounts.views import SolutionView
from ...units.parts.stream import STATE
from ..notation import Heading, fixed, heading, notable, rounded, written

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

MOST_ROWS = 1000
_STREAM_DECIMALS = {"m": None, "p": None, "T": 1, "h": 1, "s": 3, "x": 3}  # None: four significant digits


def tag(name: str, text: object, css: str = "") -> str:
    return f"<{name}{(f' class={css!r}' if css else '')}>{escape(str(text))}</{name}>"


def inline_svg(figure: Figure, prefix: str, description: str) -> str:
    """Its text stays text, and its ids start with `prefix`, so that it can stand beside others in a page."""
    import matplotlib

    drawing = io.BytesIO()
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": prefix, "svg.image_inline": True}):
        figure.savefig(drawing, format="svg")
    root = ElementTree.fromstring(drawing.getvalue())
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
        element[:] = [child for child in element if not child.tag.endswith(("}metadata", "}style"))]
        element.attrib = {
            name.rpartition("}")[2]: value.replace("url(#", f"url(#{prefix}-") for name, value in element.items()
        }
        for name, pattern in (("id", "^"), ("href", "(?<=^#)")):
            if name in element.attrib:
                element.set(name, re.sub(pattern, f"{prefix}-", element.attrib[name]))
    root.attrib |= {"class": "chart", "role": "img", "aria-label": description}
    return ElementTree.tostring(root, encoding="unicode")


def key_figures(summary: Mapping[str, Any]) -> str:
    cards = []
    for name, value in summary.items():
        about = heading(name)
        if isinstance(value, numbers.Real) and not isinstance(value, bool):
            scaled = float(value) * about.scale
            value = fixed(scaled, 1) if about.unit == "%" else rounded(scaled)
        shown = f'<span data-figure="{escape(str(name))}">{escape(str(value))}</span> {tag("small", about.unit)}'
        cards.append(f"<div>{tag('dt', about.label)}<dd>{shown}</dd></div>")
    return f'<dl class="figures">{"".join(cards)}</dl>' if cards else ""


def messages(texts: Iterable[str], css: str) -> str:
    items = "".join(tag("li", text) for text in texts)
    return f'<ul class="{css}">{items}</ul>' if items else ""


def grid(headings: Sequence[Heading], rows: Iterable[Sequence[str]], words: Sequence[bool]) -> str:
    """Columns that hold `words` are set flush left, and numbers flush right."""
    styles = [(" class='words'" if of_words else "") for of_words in words]
    head = "".join(
        f"<th{style}>{escape(about.label)}{(tag('small', about.unit) if about.unit else '')}</th>"
        for about, style in zip(headings, styles, strict=True)
    )
    body = "\n".join(
        f"<tr>{''.join(f'<td{style}>{_cell(cell)}</td>' for cell, style in zip(row, styles, strict=True))}</tr>"
        for row in rows
    )
    return f'<div class="table"><table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table></div>'


def _cell(text: str) -> str:
    """Only a long text may wrap."""
    return tag("div", text) if len(text) > 30 else escape(text)


def frame(table: pd.DataFrame) -> str:
    headings, cells, words = written(table.head(MOST_ROWS))
    cut = tag("p", f"The first {MOST_ROWS:,} of {len(table):,} rows.", "note") if len(table) > MOST_ROWS else ""
    return grid(headings, cells, words) + cut


def stream_table(solution: Solution) -> str:
    names = ["Stream", "From", "To", "Fluid"]
    rows = [
        [str(name), row["source"], row["target"], row["fluid"]]
        + [
            _significant(row[q]) if decimals is None else fixed(row[q], decimals)
            for q, decimals in _STREAM_DECIMALS.items()
        ]
        for name, row in solution.streams.iterrows()
    ]
    headings = [*map(Heading, names), *(Heading(q, STATE[q].unit) for q in _STREAM_DECIMALS)]
    return grid(headings, rows, [True] * len(names) + [False] * len(_STREAM_DECIMALS))


def control_table(solution: Solution) -> str:
    """Nothing, for a plant that has no controls."""
    variables = SolutionView(solution).layout.variables

    def amount(value: float, name: str) -> str:
        return f"{rounded(value)} {variables[name].unit}".strip() if math.isfinite(value) else "–"

    rows = [
        [name, state, amount(value, name), amount(limit, name), actuator, amount(position, actuator)]
        for name, state, value, limit, actuator, position in solution.controls.itertuples()
    ]
    headings = [Heading(label) for label in ("Control", "State", "Value", "Limit", "Actuator", "Position")]
    return grid(headings, rows, [True, True, False, False, True, False]) if rows else ""


def _significant(value: float) -> str:
    return f"{value:#.4g}".rstrip(".") if 1e-4 < abs(value) < 1000 else rounded(value)


def unit_table(solution: Solution) -> str:
    rows, values = [], solution.values
    for name, unit in solution.plant.graph.nodes("unit"):
        parts = [
            f'<span title="{escape(variable.description)}">{tag("i", quantity)} '
            f"{escape(f'{rounded(value)} {variable.unit}'.strip())}</span>"
            for quantity, variable, value in notable(unit, values)
        ]
        if parts:
            rows.append(f"<tr>{tag('td', name)}{tag('td', type(unit).__name__)}<td>{' '.join(parts)}</td></tr>")
    head = "".join(tag("th", label) for label in ("Unit", "Type", "Results and settings"))
    body = "\n".join(rows)
    return f'<div class="table units"><table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table></div>'
