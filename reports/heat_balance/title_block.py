"""The foot of a heat-balance sheet: its title, the plant's figures, the key to the crosses, and the legend."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from ...flowsheet.building.names import SUMMARY
from .media import Medium
from .pens import CAPTION, CAPTION_ROW, GREY, NUMBER, ROW, cross, number, pipe, room, text, wrapped
from .svg import element, text_width

LEAST_WIDTH = 560
_AMOUNTS = {"fuel": "Fuel", "heat": "Heat", "power_gross": "Gross power", "power_net": "Net power", "water": "Water"}
_RATIOS = {
    "eta_el": "Electrical efficiency, net",
    "eta_total": "Total efficiency, net",
    "power_to_heat": "Power to heat, net",
    "cop": "COP",
    "eta_boiler": "Boiler efficiency",
}
_LINE, _GAP = 16, 32


def title_block(title: str, values: Mapping[str, float], legend: Sequence[Medium], width: float) -> tuple[str, float]:
    """Its markup, from the origin, and its height."""
    parts = [text(0, 8, wrapped(title, 20, width, 1)[0], 16, font_weight="bold")]  # 20 allows for the bold
    top, x, rows = 26, 0.0, 0
    for words in (_AMOUNTS, _RATIOS):
        if shown := {name: words[name] for name in words if name in values}:
            x = _figures(parts, x, top, shown, values) + _GAP
            rows = max(rows, len(shown))
    if values:
        parts += [cross(x, top + 2, 112, CAPTION_ROW, GREY), text(x + 56, top + 8, "stream", CAPTION, "middle")]
        for i, name in enumerate(("p, bar", "T, °C", "h, kJ/kg", "m, kg/s")):
            parts.append(text(x + 28 + 56 * (i % 2), top + 21 + ROW * (i // 2), name, NUMBER, "middle"))
        x, rows = x + 112 + _GAP, max(rows, 3)

    names = [wrapped(medium.name, NUMBER, 240, 1)[0] for medium in legend]
    widths = [34 + round(text_width(name, NUMBER)) + 20 for name in names]
    places = _in_columns(widths, x, top, max(rows, 1))
    if any(left + needed > width + 20 for (left, _), needed in zip(places, widths, strict=True)):
        places = _in_rows(widths, top + _LINE * rows + 8 * bool(rows), width + 20)
    for medium, name, (left, y) in zip(legend, names, places, strict=True):
        parts += [pipe([(left, y + 8), (left + 27, y + 8)], medium), text(left + 34, y + 8, name, NUMBER)]
    height = max([top + _LINE * rows, *(y + _LINE for _, y in places)])
    return element("g", "\n".join(parts), class_="title-block"), height


def _figures(parts: list[str], x: float, top: float, words: Mapping[str, str], values: Mapping[str, float]) -> float:
    """Add a column of figures, and return its right edge."""
    edge = x + round(max(text_width(words[name], NUMBER) + room(name, values) for name in words)) + 16
    units = {name: "%" if name.startswith("eta") else SUMMARY[name].unit for name in words}
    for i, name in enumerate(words):
        y = top + _LINE * (i + 0.5)
        parts += [text(x, y, words[name], NUMBER), number(edge, y, name, values, "", "end", font_weight="bold")]
        parts += [text(edge + 4, y, units[name], NUMBER)] if units[name] else []
    return edge + 4 + round(max(text_width(unit, NUMBER) for unit in units.values()))


def _in_columns(widths: Sequence[int], x: float, top: float, rows: int) -> list[tuple[float, float]]:
    columns = [max(widths[first : first + rows]) for first in range(0, len(widths), rows)]
    return [(x + sum(columns[: i // rows]), top + _LINE * (i % rows)) for i in range(len(widths))]


def _in_rows(widths: Sequence[int], y: float, most: float) -> list[tuple[float, float]]:
    places, x = [], 0.0
    for width in widths:
        if x + width > most:
            x, y = 0, y + _LINE
        places.append((x, y))
        x += width
    return places
