"""What the report of each kind of result holds."""

from __future__ import annotations

import math
import os
from functools import partial
from typing import TYPE_CHECKING

from ...core.errors import SpecificationError
from ...flowsheet import Optimum, Solution
from ...flowsheet.accounts.views import SolutionView
from ...flowsheet.plant import findings_table
from ...studies import DispatchModel, StudyResult, Year, exergy
from ...studies.operation.interior import outline_of
from ..charts.curves import curve_chart
from ..charts.cycles import ph_chart, ts_chart, working_cycles
from ..charts.energy import energy_flows
from ..charts.envelopes import envelope_chart
from ..charts.exchangers import exchangers, qt_chart
from ..charts.losses import exergy_chart, is_exergy
from ..charts.sankey import sankey_chart
from ..charts.years import busiest_week, dispatch_chart, duration_chart
from ..files import Target
from ..notation import capitalised, rounded
from .markup import control_table, frame, key_figures, messages, stream_table, tag, unit_table
from .page import Page
from .stops import Stops

if TYPE_CHECKING:
    import pandas as pd

_MOST_EXCHANGERS, _MOST_CURVES = 24, 6


def write_report(
    result: Solution | Year | StudyResult,
    path: str | os.PathLike[str],
    *,
    curve: pd.DataFrame | None = None,
    envelope: pd.DataFrame | None = None,
    title: str | None = None,
) -> None:
    """Write one HTML page that opens offline. With `curve=design.curve()`, or a sweep, it has a slider.

    With `envelope=design.envelope(...)`, it is the page of that envelope.

    A picture that cannot be drawn is named, with the reason, on the page and on standard error.
    """
    target = Target(path, ".html", ".htm")
    if curve is not None and not isinstance(result, Solution):
        raise SpecificationError("curve= goes with a design: write_report(design, path, curve=design.curve()).")
    if envelope is not None:
        if curve is not None or not isinstance(result, Solution):
            raise SpecificationError("envelope= goes with a solution alone: write_report(design, path, envelope=edge).")
        page = _of_envelope(result, envelope, title)
    elif isinstance(result, Solution):
        page = _of_point(result, title) if curve is None else _of_curve(result, curve, title)
    elif isinstance(result, Year):
        page = _of_year(result, title)
    elif isinstance(result, StudyResult):
        page = _of_study(result, title)
    else:
        raise SpecificationError(
            f"write_report takes a solution, a year or a study's result, not a {type(result).__name__}. "
            "For a part-load curve: write_report(design, path, curve=design.curve())."
        )
    target.write(page.html().encode(errors="replace"))


def _state(view: SolutionView) -> str:
    variables = view.layout.variables
    changes = [
        f"{name} = {rounded(value)} {variables[name].unit}".strip() for name, value in view.departure.changes.items()
    ]
    mode = [f"mode {view.departure.mode}"] if view.departure.mode else []
    return "Design point" if view.is_design else ", ".join(["Off-design", *mode, *changes])


def _of_point(solution: Solution, title: str | None) -> Page:
    view = SolutionView(solution)
    page = Page(title or view.layout.name, _state(view))
    page.add("Key figures", key_figures(solution.summary), messages(solution.notes, "notes"))
    page.add("Optimum", frame(findings_table(solution)) if isinstance(solution, Optimum) else "")
    page.add("Warnings", messages(solution.warnings, "warnings"))
    page.add("Heat balance", page.diagram(solution))
    page.add("Controls", control_table(solution))
    _add_charts(page, solution)
    page.add("Streams", stream_table(solution))
    page.add("Units", unit_table(solution))
    return page


def _of_curve(design: Solution, table: pd.DataFrame, title: str | None) -> Page:
    stops, view = Stops(design, table), SolutionView(design)
    at_design = design.design is design
    start = "" if at_design else f" The starting point: {_state(view)}."
    if (mode := table.attrs.get("mode")) and mode != design.mode:
        start = f" Mode: {mode}.{start}"
    page = Page(title or view.layout.name, f"{stops.meaning}{start}")
    blank = key_figures(dict.fromkeys(design.summary, math.nan))
    page.add("Key figures", stops.each(lambda point: key_figures(point.summary), lambda _: blank))
    page.add("Heat balance", stops.caption(), drawn := page.diagram(design, for_slider=True))
    page.slider = stops.slider(drawn)
    page.add("Warnings", messages(stops.warnings(), "warnings"))
    page.add("Controls", stops.each(control_table) if view.layout.limits else "")
    curves = stops.curves()
    charts = [page.chart("Curves", partial(curve_chart, rows), caption) for caption, rows in curves[:_MOST_CURVES]]
    cut = (
        tag("p", f"The first {_MOST_CURVES} of {len(curves)} sets of curves.", "note")
        if len(curves) > len(charts)
        else ""
    )
    page.add("Curves", *charts, cut, frame(table.drop(columns=["converged", "reason"])))
    page.add("Streams", stops.each(stream_table))
    page.add("Units", stops.each(unit_table))
    _add_charts(page, design, " at design" if at_design else " at the starting point")
    return page


def _of_envelope(solution: Solution, edge: pd.DataFrame, title: str | None) -> Page:
    view = SolutionView(solution)
    outline_of(solution, edge)
    start = "" if view.is_design else f". The starting point: {_state(view)}"
    mode = f" in the mode {edge.attrs['mode']}" if "mode" in edge.attrs else ""
    page = Page(title or view.layout.name, f"Operating envelope{mode}, over {', '.join(edge.attrs['inputs'])}{start}.")
    page.add("Envelope", page.chart("Envelope", partial(envelope_chart, solution, edge)))
    page.add("Warnings", messages(edge.attrs["warnings"], "warnings"))
    page.add("Corners", frame(edge[edge["corner"]].drop(columns="corner")) if edge["corner"].any() else "")
    page.add("Outline", frame(edge))
    return page


def _add_charts(page: Page, solution: Solution, where: str = "") -> None:
    """Those that apply to the plant."""
    view = SolutionView(solution)
    caption = "Fuel counts by its lower heating value. Heat and power that a circuit recovers for itself are not shown."
    sankey = partial(page.chart, "Energy flows", partial(sankey_chart, solution), caption)
    page.add(f"Energy{where}", page.attempt("Energy flows", lambda: sankey() if energy_flows(view) else ""))
    cycles = [
        page.chart(f"{plane} chart of {cycle.name}", partial(draw, solution, fluid=cycle.name))
        for cycle in working_cycles(view)
        for plane, draw in (("T-s", ts_chart), ("log p-h", ph_chart))
        if draw is ts_chart or (cycle.power and cycle.fluid.saturation_range)
    ]
    page.add(f"Cycle{where}", *cycles)
    if names := exchangers(view):
        charts = [
            page.chart(f"Q-T chart of {name}", partial(qt_chart, solution, name)) for name in names[:_MOST_EXCHANGERS]
        ]
        cut = f"The first {_MOST_EXCHANGERS} of {len(names)} exchangers. qt_chart draws any other."
        page.add(
            f"Exchangers{where}",
            f'<div class="several">{"".join(charts)}</div>',
            (tag("p", cut, "note") if len(names) > len(charts) else ""),
        )
    page.add(f"Exergy{where}", page.attempt("Exergy", partial(_exergy, page, solution)))


def _exergy(page: Page, solution: Solution) -> str:
    result = exergy(solution)
    if not result["supplied_kW"] > 0:
        return ""
    units = result.tables["units"].drop(columns=["entropy_generated_kW_per_K", "loss_kW"])  # the chart has all losses
    units = units[units["destruction_kW"].abs() > 1e-6 * result["supplied_kW"]]
    known = solution.warnings
    return (
        messages([warning for warning in result.warnings if warning not in known], "warnings")
        + page.chart("Exergy", partial(exergy_chart, result), result.title)
        + (frame(units.sort_values("destruction_kW", ascending=False)) if not units.empty else "")
    )


def _of_year(year: Year, title: str | None) -> Page:
    hours = year.hourly.index
    page = Page(title or year.title, f"{len(hours):,} hours, {hours[0]:%Y-%m-%d} to {hours[-1]:%Y-%m-%d}")
    notes = [
        *year.notes,
        "Heat, power and fuel are the plant's own, without the boilers. Cost is that of both, less the revenue."
        if "demand" in year.hourly
        else "Cost is that of running the plant, less the revenue.",
        "Money is in the currency of the prices, which are for each MWh.",
    ]
    page.add("Key figures", key_figures(year.summary), messages(notes, "notes"))
    page.add("Warnings", messages(year.warnings, "warnings"))
    page.add("Duration curve", page.chart("Duration curve", partial(duration_chart, year)))
    charts = [page.chart("Dispatch", partial(dispatch_chart, year))]
    if week := busiest_week(year):
        draw = partial(dispatch_chart, year, start=week[0], end=week[1])
        charts.append(page.chart("Dispatch of one week", draw, "The week in which the plant's output changes most."))
    page.add("Dispatch", *charts)
    page.add("Months", frame(year.monthly))
    page.add("The plant at design", messages(year.design.warnings, "warnings"), page.diagram(year.design))
    return page


def _of_study(study: StudyResult, title: str | None) -> Page:
    page = Page(title or study.title, "")
    page.add("Key figures", key_figures(study.summary))
    page.add("Warnings", messages(study.warnings, "warnings"))
    charts = dict(study.charts)
    if is_exergy(study) and study["supplied_kW"] > 0:
        charts.setdefault("balance", partial(exergy_chart, study))
    if isinstance(study, DispatchModel):
        charts["corners"] = partial(envelope_chart, study)
    charts |= {name: partial(curve_chart, table) for name, table in study.tables.items() if "drawn" in table.attrs}
    for name in dict.fromkeys([*charts, *study.tables]):
        chart = page.chart(str(name), charts[name]) if name in charts else ""
        table = frame(study.tables[name]) if name in study.tables else ""
        page.add(str(name) if "." in str(name) else capitalised(str(name)), chart, table)
    return page
