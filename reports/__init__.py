"""Diagrams, charts, HTML reports and spreadsheets."""

from .charts.curves import curve_chart, sizing_map
from .charts.cycles import ph_chart, ts_chart
from .charts.envelopes import envelope_chart
from .charts.exchangers import qt_chart
from .charts.losses import exergy_chart
from .charts.sankey import sankey_chart
from .charts.years import dispatch_chart, duration_chart
from .heat_balance.sheet import diagram
from .heat_balance.svg import Svg
from .pages.report import write_report
from .spreadsheet import write_tables

__all__ = [
    "Svg",
    "curve_chart",
    "diagram",
    "dispatch_chart",
    "duration_chart",
    "envelope_chart",
    "exergy_chart",
    "ph_chart",
    "qt_chart",
    "sankey_chart",
    "sizing_map",
    "ts_chart",
    "write_report",
    "write_tables",
]
