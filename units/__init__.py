"""The units that plants are built from, and what you need to write your own."""

from ..solver.expressions.checks import Check, Checks
from ..solver.expressions.expression import between, exp, log, maximum, minimum, signed_sqrt, sqrt, where
from .desalination.membrane import ReverseOsmosis
from .firing.boiler import Boiler
from .firing.dryer import FuelDryer
from .firing.engines import Combustor, GasEngine
from .firing.fuel_mixer import FuelMixer
from .firing.furnace import Furnace
from .heat_transfer.exchangers import Condenser, FeedWaterHeater, HeatExchanger
from .heat_transfer.flue_gas import AirPreheater, Economiser, Evaporator, FlueGasCondenser, Reheater, Stack, Superheater
from .heat_transfer.heaters import Cooler, HeatConsumer, Heater
from .heat_transfer.solar import SolarCollector
from .machines.expander import VolumetricExpander
from .machines.generator import Generator
from .machines.pumps import Compressor, Fan, Pump
from .machines.turbines import HydraulicTurbine, RegulatingStage, TurbineStage, WorkingStage
from .parts.ports import Inlet, Inlets, Outlet, Outlets, Shaft
from .parts.quantities import Option, Parameter, Sized, Variable
from .parts.roles import Role
from .parts.symbol import DiagramSymbol
from .parts.unit import Equations, Guesses, Unit
from .piping.junctions import Mixer, Splitter
from .piping.pipes import Pipe
from .piping.terminals import Sink, Source
from .piping.valves import CheckValve, ReductionValve, Valve
from .piping.vessels import Attemperator, BypassStation, Drum, FeedWaterTank, Separator

__all__ = [
    "AirPreheater",
    "Attemperator",
    "Boiler",
    "BypassStation",
    "Check",
    "CheckValve",
    "Checks",
    "Combustor",
    "Compressor",
    "Condenser",
    "Cooler",
    "DiagramSymbol",
    "Drum",
    "Economiser",
    "Equations",
    "Evaporator",
    "Fan",
    "FeedWaterHeater",
    "FeedWaterTank",
    "FlueGasCondenser",
    "FuelDryer",
    "FuelMixer",
    "Furnace",
    "GasEngine",
    "Generator",
    "Guesses",
    "HeatConsumer",
    "HeatExchanger",
    "Heater",
    "HydraulicTurbine",
    "Inlet",
    "Inlets",
    "Mixer",
    "Option",
    "Outlet",
    "Outlets",
    "Parameter",
    "Pipe",
    "Pump",
    "ReductionValve",
    "RegulatingStage",
    "Reheater",
    "ReverseOsmosis",
    "Role",
    "Separator",
    "Shaft",
    "Sink",
    "Sized",
    "SolarCollector",
    "Source",
    "Splitter",
    "Stack",
    "Superheater",
    "TurbineStage",
    "Unit",
    "Valve",
    "Variable",
    "VolumetricExpander",
    "WorkingStage",
    "between",
    "exp",
    "log",
    "maximum",
    "minimum",
    "signed_sqrt",
    "sqrt",
    "where",
]
