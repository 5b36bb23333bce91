"""Results as text for a terminal."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from ..flowsheet import Optimum, Solution
from ..flowsheet.building.names import SUMMARY
from ..flowsheet.plant import findings_table
from ..reports.notation import heading, notable, rounded, written
from ..units import Option, Parameter

if TYPE_CHECKING:
    import pandas as pd

_STREAM_COLUMNS = {
    "m": ("kg/s", 4),
    "p": ("bar", 4),
    "T": ("°C", 1),
    "h": ("kJ/kg", 1),
    "s": ("kJ/(kg K)", 3),
    "x": ("", 3),
}
_DESIGN_ONLY = ("eta_el_gross", "eta_total_gross", "power_to_heat_gross", "loss_stack", "loss_firing")
_SIGNIFICANT = ("m", "p")
_MOST_ROWS = 60


def number(value: float | None, digits: int = 5) -> str:
    """So many significant digits, with no exponent in the usual range."""
    if value is None or not math.isfinite(value):
        return ""
    if abs(value) < 1e-9:
        return "0"
    if not 1e-4 <= abs(value) < 1e9:
        return f"{value:.{digits - 1}e}"
    text = f"{value:.{max(digits - 1 - math.floor(math.log10(abs(value))), 0)}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def _fixed(value: float, decimals: int) -> str:
    return f"{value:z.{decimals}f}" if math.isfinite(value) else ""


def table(rows: Sequence[Sequence[str]], left: Sequence[int] = (0,)) -> str:
    """Columns are set flush right, except those in `left`."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = (
        "  ".join(
            cell.ljust(width) if i in left else cell.rjust(width)
            for i, (cell, width) in enumerate(zip(row, widths, strict=True))
        )
        for row in rows
    )
    return "\n".join(f"  {line}".rstrip() for line in lines)


def _figure(name: str, value: float) -> tuple[str, str]:
    if name.startswith("eta"):
        return _fixed(100 * value, 1), "%"
    return _fixed(value, 1 if SUMMARY[name].unit == "kW" else 3), SUMMARY[name].unit


def heat_balance(kind: str, solution: Solution) -> str:
    plant = solution.plant
    title, units = f"{plant.name}: {kind}", dict(plant.graph.nodes(data="unit"))
    figures = [
        (SUMMARY[name].description.capitalize(), *_figure(name, value)) for name, value in solution.summary.items()
    ]
    streams = [["", "fluid", *_STREAM_COLUMNS], ["", "", *(unit for unit, _ in _STREAM_COLUMNS.values())]]
    for name, row in solution.streams.iterrows():
        cells = [
            (number if q in _SIGNIFICANT else _fixed)(row[q], digits) for q, (_, digits) in _STREAM_COLUMNS.items()
        ]
        streams.append([str(name), row["fluid"], *cells])
    sections = {
        "Key figures": table(figures, (0, 2)),
        "Streams": table(streams, (0, 1)),
        "Units": _units(solution, units),
        "Controls": table(
            [
                [
                    name,
                    row.state,
                    f"{number(row.value)} against {number(row.limit)}",
                    f"{row.actuator} = {number(row.position)}",
                ]
                for name, row in solution.controls.iterrows()
            ],
            (0, 1, 2, 3),
        ),
    }
    sections["Notes"] = "\n".join(
        textwrap.fill(note, 110, initial_indent="  ", subsequent_indent="    ") for note in solution.notes
    )
    if warnings := solution.warnings:
        sections["Warnings"] = f"  {len(warnings)}, on standard error"
    return "\n\n".join([title, *(f"{heading}\n{body}" for heading, body in sections.items() if body)])


def _units(solution: Solution, units: Mapping[str, Any]) -> str:
    rows, values = [], solution.values
    for name, unit in units.items():
        parts = [
            f"{quantity}\0{number(value, 4 if variable.unit != 'kW' else 5)}\0{variable.unit}".strip("\0")
            for quantity, variable, value in notable(unit, values)
        ]
        for i, line in enumerate(textwrap.wrap(", ".join(parts), 76)):
            rows.append([(name if i == 0 else ""), (type(unit).__name__ if i == 0 else ""), line.replace("\0", " ")])
    return table(rows, (0, 1, 2))


def brief(figures: Iterable[str]) -> list[str]:
    """Those of the plant's figures that a table of points shows."""
    return [name for name in figures if name in SUMMARY and name not in _DESIGN_ONLY]


def part_load(title: str, curve: pd.DataFrame) -> str:
    rows, swept = curve.to_dict("records"), curve.columns[1]
    names = brief(name for name in SUMMARY if name in curve)
    lines = [["load", *names], ["%", *(_figure(name, 0)[1] for name in names)]]
    lines += [[number(100 * row["load"]), *(_figure(name, row[name])[0] or "-" for name in names)] for row in rows]
    if swept not in SUMMARY:
        for line, cell in zip(lines, [swept, curve.attrs["units"][swept], *map(number, curve[swept])], strict=True):
            line.insert(1, cell)
    return f"{title}\n\n{table(lines, ())}"


def ledger(rows: Sequence[Mapping[str, Any]]) -> str:
    notes: dict[str, int] = {}
    lines = [["case", "quantity", "published", "computed", "tolerance", "status", "source", "note"]]
    for row in rows:
        note = f"[{notes.setdefault(row['note'], len(notes) + 1)}]" if row["note"] else ""
        numbers = number(row["published"]), number(row["computed"]), number(row["tolerance"], 3)
        lines.append([row["case"], row["quantity"], *numbers, row["status"], row["source"], note])
    footnotes = [
        textwrap.fill(f"[{i}] {note}", 110, initial_indent="  ", subsequent_indent="      ")
        for note, i in notes.items()
    ]
    statuses = [row["status"] for row in rows]
    counts = ", ".join(
        f"{statuses.count(status)} {status}" for status in ("predicted", "calibrated", "differs", "failed")
    )
    return "\n\n".join([table(lines, (0, 1, 5, 6, 7)), "\n".join(footnotes), counts])


def _frame(frame: pd.DataFrame) -> str:
    headings, cells, words = written(frame.head(_MOST_ROWS))
    rows = [[about.label for about in headings], [about.unit for about in headings], *cells]
    cut = f"\n  ... {len(frame):,} rows in all; --tables writes them." if len(frame) > _MOST_ROWS else ""
    return table([row for row in rows if any(row)], [i for i, of_words in enumerate(words) if of_words]) + cut


def results(title: str, summary: Mapping[str, float], tables: Mapping[str, pd.DataFrame]) -> str:
    heads = map(heading, summary)
    figures = [(h.label, rounded(value * h.scale), h.unit) for h, value in zip(heads, summary.values(), strict=True)]
    sections = [f"{name[:1].upper()}{name[1:]}\n{_frame(frame)}" for name, frame in tables.items() if len(frame)]
    return "\n\n".join([title, *([f"Key figures\n{table(figures, (0, 2))}"] if figures else []), *sections])


def optimum(best: Optimum) -> str:
    (goal, value, unit, _), *others = findings_table(best).itertuples()
    rows = [(name, number(x), of, role.removeprefix("varied").lstrip(", ")) for name, x, of, role in others]
    return f"Optimum: {goal} = {number(value)} {unit}".rstrip() + f"\n{table(rows, (0, 2, 3))}"


def _choices(choices: Sequence[Any]) -> str:
    return f"{choices[0]} to {choices[-1]}" if isinstance(choices, range) else " or ".join(map(str, choices))


def study_inputs(inputs: Mapping[str, Parameter | Option]) -> str:
    rows = [
        (name, str(one.default), "", f"{one.description}: {_choices(one.choices)}")
        if isinstance(one, Option)
        else (name, number(one.default), one.unit, one.description)
        for name, one in inputs.items()
    ]
    return table(rows, (0, 2, 3))
