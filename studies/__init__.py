"""What is done with a plant: years, economics, screening, calibration, reconciliation and exergy."""

from importlib import import_module
from typing import Any

from ..datafiles.hourly.series import read_series
from ..datafiles.hourly.weather_table import read_weather
from .annual.simulation import Year, year
from .economics import Grant, Premium, annuity_factor, appraise, levelised_cost
from .measured.calibration import Calibration, calibrate
from .measured.reconciliation import Reconciliation, reconcile
from .operation.corrections import Corrections, correction_curves
from .operation.linear_model import DispatchModel, dispatch_model
from .result import StudyResult
from .screening import screen
from .second_law.plant_balance import exergy
from .sizing.heat_sources import HeatSource, HeatStore, InvestmentCost, PartLoadPoints
from .sizing.supply import size_supply
from .solar.field import solar_year
from .solar.sun import solar_weather

__all__ = [
    "Calibration",
    "CogenerationPrices",
    "Corrections",
    "CustomerGroup",
    "DispatchModel",
    "Grant",
    "HeatNetwork",
    "HeatSource",
    "HeatStore",
    "InvestmentCost",
    "PartLoadPoints",
    "PipePair",
    "Premium",
    "Reconciliation",
    "StudyResult",
    "Substation",
    "Year",
    "annuity_factor",
    "appraise",
    "calibrate",
    "correction_curves",
    "dispatch_model",
    "exergy",
    "levelised_cost",
    "plan_district",
    "raiss_periods",
    "read_series",
    "read_weather",
    "reconcile",
    "screen",
    "size_cogeneration",
    "size_supply",
    "solar_weather",
    "solar_year",
    "year",
]


# Released from here, but each serves one publication and stands beside its case. Nothing in the project asks here.
_BESIDE_A_CASE = {
    "CogenerationPrices": "cofiring.sizing",
    "size_cogeneration": "cofiring.sizing",
    "raiss_periods": "cofiring.duration",
    "CustomerGroup": "industrial_district.planning",
    "plan_district": "industrial_district.planning",
    "HeatNetwork": "network_sizing.heat_network",
    "PipePair": "network_sizing.heat_network",
    "Substation": "network_sizing.heat_network",
}


def __getattr__(name: str) -> Any:
    if name not in _BESIDE_A_CASE:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"..cases.{_BESIDE_A_CASE[name]}", __name__), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
