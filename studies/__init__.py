"""What is done with a plant: years, economics, screening, calibration, reconciliation and exergy."""

from ..datafiles.hourly.series import read_series
from .annual.simulation import Year, year
from .economics import Grant, Premium, annuity_factor, appraise, levelised_cost
from .measured.calibration import Calibration, calibrate
from .measured.reconciliation import Reconciliation, reconcile
from .result import StudyResult
from .screening import screen
from .second_law.plant_balance import exergy
from .sizing.cogeneration import CogenerationPrices, size_cogeneration
from .sizing.district import CustomerGroup, plan_district
from .sizing.duration import raiss_periods
from .sizing.heat_network import HeatNetwork, PipePair, Substation
from .sizing.heat_sources import HeatSource, HeatStore, InvestmentCost, PartLoadPoints
from .sizing.supply import size_supply
from .solar.field import solar_year
from .solar.sun import solar_weather

__all__ = [
    "Calibration",
    "CogenerationPrices",
    "CustomerGroup",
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
    "exergy",
    "levelised_cost",
    "plan_district",
    "raiss_periods",
    "read_series",
    "reconcile",
    "screen",
    "size_cogeneration",
    "size_supply",
    "solar_weather",
    "solar_year",
    "year",
]
