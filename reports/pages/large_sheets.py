"""The diagram in a page. A large sheet is never shrunk until it cannot be read: it scrolls, and prints in parts."""

from __future__ import annotations

import math
from itertools import product
from xml.etree import ElementTree

from ..heat_balance.svg import Svg
from .markup import tag

# In pixels of the sheet.
_COLUMN = 1200  # the width of the page's text
_UPRIGHT = 900  # a wider sheet is printed across the paper
_PAPER = 1650, 1020  # the most that is printed on one page; its numbers are then about 5 points on A4
_OVERLAP = 160
_FIT = '<input type="checkbox" id="fit"><label for="fit" class="note">Fit to the window, without scrolling</label>'


def sheet_figure(picture: Svg) -> str:
    """The parts refer to the one sheet, so they follow the slider."""
    root = ElementTree.fromstring(str(picture))
    width, height = float(root.attrib["width"]), float(root.attrib["height"])
    sheet = str(picture).replace("<svg ", '<svg id="sheet" ', 1)
    kind = "diagram" + (" wide" if width > _UPRIGHT else "")
    whole = (_FIT if width > _COLUMN else "") + f'<figure class="{kind}" style="--width:{width:g}px">{sheet}</figure>'
    views = list(product(_spans(height, _PAPER[1]), _spans(width, _PAPER[0])))
    parts = [
        f'<figure class="part"><svg viewBox="{x} {y} {w} {h}"><svg x="{x}" y="{y}" width="{w}" height="{h}">'
        f'<use href="#sheet" x="{-x}" y="{-y}" width="{width:g}" height="{height:g}"/></svg></svg>'
        f"{tag('figcaption', f'Part {i} of {len(views)}, enlarged')}</figure>"
        for i, ((y, h), (x, w)) in enumerate(views, 1)
    ]
    return whole + ("".join(parts) if len(parts) > 1 else "")


def _spans(length: float, most: int) -> list[tuple[int, int]]:
    """The start and the length of each of the fewest equal, overlapping pieces that cover a length."""
    count = max(math.ceil((length - _OVERLAP) / (most - _OVERLAP)), 1)
    step = math.ceil((length - _OVERLAP) / count)
    return [(i * step, step + _OVERLAP) for i in range(count)]
