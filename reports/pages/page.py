"""One HTML page that needs no other file."""

from __future__ import annotations

import base64
import hashlib
import json
import logging
import re
import warnings
from collections.abc import Callable
from functools import partial
from html import escape
from importlib import metadata, resources
from typing import TYPE_CHECKING, Any

from ...core.errors import StodolaError
from ...flowsheet import Solution
from ..heat_balance.sheet import diagram, sheet_of
from ..style import default_settings
from .large_sheets import sheet_figure
from .markup import inline_svg, messages, tag

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def _asset(name: str) -> str:
    return resources.files(__package__).joinpath(name).read_text(encoding="utf-8")


class Page:
    def __init__(self, title: str, subtitle: str) -> None:
        self._title, self._subtitle = title, subtitle
        self._sections: list[tuple[str, str]] = []
        self._charts = 0
        self.faults: list[str] = []
        self.slider: tuple[str, Any] | None = None
        """The control's markup, and the data for its script."""

    def add(self, heading: str, *parts: str) -> None:
        """A section with nothing in it is left out."""
        if body := "\n".join(filter(None, parts)):
            self._sections.append((heading, body))

    def attempt(self, what: str, make: Callable[[], str]) -> str:
        """A part that fails costs only itself. The page says so in its place and at the top, and so does the log."""
        try:
            return make()
        except Exception as error:
            reason = str(error) if isinstance(error, StodolaError) else f"{type(error).__name__}: {error}"
            self.faults.append(f"The report lacks '{what}'. {reason}")
            logging.getLogger("stodola").warning("%s", self.faults[-1])
            return messages(self.faults[-1:], "faults")

    def chart(self, what: str, draw: Callable[[], Figure], caption: str = "") -> str:
        def make() -> str:
            self._charts += 1
            with default_settings(), warnings.catch_warnings():
                # The browser has fonts for the letters that matplotlib lacks.
                warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
                picture = inline_svg(draw(), f"chart{self._charts}", what)
            return f"<figure>{picture}{(tag('figcaption', caption) if caption else '')}</figure>"

        return self.attempt(what, make)

    def diagram(self, solution: Solution, for_slider: bool = False) -> str:
        draw = partial(sheet_of, greyed=False) if for_slider else diagram
        return self.attempt("Heat-balance diagram", lambda: sheet_figure(draw(solution)))

    def html(self) -> str:
        policy, control, scripts = "default-src 'none'; style-src 'unsafe-inline'; img-src data:", "", ""
        if self.slider:
            control, script = self.slider[0], _asset("slider.js")
            data = re.sub("[<>&]", lambda found: f"\\u{ord(found[0]):04x}", json.dumps(self.slider[1]))
            scripts = f'<script type="application/json" id="loads">{data}</script>\n<script>{script}</script>'
            policy += f"; script-src 'sha256-{base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()}'"
        links = "".join(f'<a href="#part{i}">{escape(name)}</a>' for i, (name, _) in enumerate(self._sections))
        sections = "\n".join(
            f'<section id="part{i}">{tag("h2", name)}\n{body}</section>'
            for i, (name, body) in enumerate(self._sections)
        )
        return f"""<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="{policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
{tag("title", self._title)}
<style>{_asset("report.css")}</style>
</head>
<body>
<header>{tag("h1", self._title)}{(tag("p", self._subtitle) if self._subtitle else "")}<nav>{links}</nav></header>
<main>
{messages(self.faults, "faults")}{control}
{sections}
</main>
<footer>Computed with stodola {_version()}. Pressures are absolute.</footer>
{scripts}
</body>
</html>
"""


def _version() -> str:
    try:
        return metadata.version("stodola")
    except metadata.PackageNotFoundError:
        return "from source"
