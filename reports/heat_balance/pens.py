"""The type and the lines of a heat-balance sheet, as SVG elements."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Mapping, Sequence

from ...units.parts.shapes import Point
from .media import Medium
from .svg import element, escaped, text_width

Values = Mapping[str, float]  # by name; empty for a plant that is not solved

GREY, RULE = "#59636e", "#aab2bb"
NAME, NUMBER, CAPTION = 11.5, 11.0, 9.5  # sizes of type
ROW, CAPTION_ROW = 14, 12


def formatted(name: str, value: float) -> str:
    """The number that the diagram shows for a quantity, such as "live.T". Efficiencies are in per cent."""
    if not math.isfinite(value):
        return "–"
    quantity = name.rpartition(".")[2]
    if quantity.startswith("eta"):
        value, decimals = 100 * value, 1
    elif quantity in ("T", "h"):
        decimals = 1 if abs(value) < 9999.95 else 0
    else:  # four digits, and at least two that are not zero
        size = math.floor(math.log10(float(f"{abs(value):.3e}"))) if abs(value) >= 5e-6 else 0
        decimals = max(3 - size, 0) if size >= 0 else min(max(3, 1 - size), 5)
        decimals = decimals if quantity in ("p", "m", "power_to_heat") else max(decimals - 1, 0)
    return f"{round(value, decimals) + 0:.{decimals}f}"


def wrapped(name: str, size: float, width: float, most: int = 3) -> list[str]:
    """A name in a few lines, broken between words where it can be. An ellipsis stands for any more."""
    lines = [""]
    for word in re.findall(r"[^ _-]*[ _-]?", name[:400]):
        for piece in [word] if text_width(word, size) <= width else word:
            if lines[-1] and text_width(lines[-1] + piece.rstrip(), size) > width:
                lines.append("")
            lines[-1] += piece
    lines = [line.strip() for line in lines if line.strip()]
    return lines if len(lines) <= most else [*lines[: most - 1], lines[most - 1][:-1] + "…"]


def room(quantity: str, values: Values) -> float:
    """For a number, with a digit to spare for other loads."""
    return text_width(formatted(quantity, values.get(quantity, math.nan)) + "0", NUMBER)


def text(x: float, y: float, words: str, size: float, anchor: str = "start", **style: str | None) -> str:
    """`y` is the middle of the line of text."""
    return element("text", escaped(words), x=x, y=y + 0.35 * size, font_size=size, text_anchor=anchor, **style)


def number(x: float, y: float, quantity: str, values: Values, unit: str, anchor: str, **style: str) -> str:
    digits = element("tspan", formatted(quantity, values.get(quantity, math.nan)), data_quantity=quantity)
    return element("text", digits + unit, x=x, y=y + 0.35 * NUMBER, font_size=NUMBER, text_anchor=anchor, **style)


def coordinates(points: Iterable[Sequence[float]]) -> str:
    return " ".join(f"{round(x, 1) + 0:g},{round(y, 1) + 0:g}" for x, y in points)


def rule(*points: Point, colour: str = RULE, kind: str | None = None, width: float = 0.8) -> str:
    return element("polyline", class_=kind, points=coordinates(points), fill="none", stroke=colour, stroke_width=width)


def cross(left: float, top: float, width: float, caption: float, colour: str) -> str:
    """The frame for four values, under `caption` of room for a name."""
    start, height = top + caption, caption + 2 * ROW
    frame = {"x": left, "y": top, "width": width}
    parts = [element("rect", **frame, height=caption, fill=tint(colour))] if caption else []
    parts.append(element("rect", **frame, height=height, fill="none", stroke=colour, stroke_width=0.8))
    parts.append(rule((left, start + ROW), (left + width, start + ROW)))
    return "".join([*parts, rule((left + width / 2, start), (left + width / 2, top + height))])


def tint(colour: str) -> str:
    return "#" + "".join(f"{255 - (255 - int(colour[i : i + 2], 16)) // 6:02x}" for i in (1, 3, 5))


def pipe(points: Iterable[Sequence[float]], medium: Medium, kind: str | None = None) -> str:
    style = {"stroke": medium.colour, "stroke_width": medium.width, "stroke_dasharray": medium.dashes}
    return element("polyline", class_=kind, points=coordinates(points), fill="none", **style)
