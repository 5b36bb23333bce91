"""What a study returns."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from html import escape
from typing import TYPE_CHECKING

from ..core.errors import UnknownNameError, suggestion

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


class Findings:
    """Reads a figure by name, and shows itself briefly in a terminal or a notebook."""

    title: str
    summary: Mapping[str, float]
    warnings: Sequence[str]

    def __getitem__(self, name: str) -> float:
        if name not in self.summary:
            raise UnknownNameError(f"There is no figure '{name}' in the summary. {suggestion(str(name), self.summary)}")
        return self.summary[name]

    def _remarks(self) -> list[str]:
        return [f"Warning: {warning}" for warning in self.warnings]

    def _figures(self) -> dict[str, str]:
        return {name: f"{value:,.0f}" if abs(value) >= 1e5 else f"{value:,.5g}" for name, value in self.summary.items()}

    def __repr__(self) -> str:
        figures = "".join(f", {name}={value:.5g}" for name, value in list(self.summary.items())[:7])
        return f"<{type(self).__name__} {self.title!r}{figures}, {len(self.warnings)} warnings>"

    def __str__(self) -> str:
        width = max(map(len, self.summary), default=0)
        figures = [f"  {name:{width}}  {value}" for name, value in self._figures().items()]
        return "\n".join([self.title, *figures, *self._remarks()])

    def _repr_html_(self) -> str:
        rows = "".join(f"<tr><th>{escape(name)}</th><td>{value}</td></tr>" for name, value in self._figures().items())
        remarks = "".join(f"<p>{escape(remark)}</p>" for remark in self._remarks())
        return f"<p><b>{escape(self.title)}</b></p><table>{rows}</table>{remarks}"


@dataclass(frozen=True, eq=False, repr=False)
class StudyResult(Findings):
    """Key figures and tables, their names ending in their units. Each of `charts` draws a figure when called."""

    title: str
    summary: Mapping[str, float]
    tables: Mapping[str, pd.DataFrame]
    warnings: Sequence[str] = ()
    charts: Mapping[str, Callable[[], Figure]] = field(default_factory=dict)

    def _remarks(self) -> list[str]:
        return ([f"Tables: {', '.join(self.tables)}."] if self.tables else []) + super()._remarks()
