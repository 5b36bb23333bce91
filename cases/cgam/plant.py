"""The CGAM cogeneration benchmark (Valero and others, 1994): a recuperated gas turbine with a heat-recovery boiler.

It is compared with a solution in EBSILON that the TESPy project publishes (MIT licence). Streams bear its numbers.
"""

from __future__ import annotations

from collections.abc import Iterator

from ...core.measures import KELVIN
from ...flowsheet import Design, Flowsheet, LoadCurve
from ...properties import Gas, GasFuel
from ...units import (
    AirPreheater,
    Combustor,
    Compressor,
    Economiser,
    Evaporator,
    Generator,
    HeatConsumer,
    Source,
    Stack,
    TurbineStage,
)
from ..ledger import Figure


def build(variant: str = "base") -> Flowsheet:
    plant = Flowsheet("CGAM")
    compressor = plant.add(Compressor("compressor", eta_s=0.86, pressure_ratio=Design(10)))
    recuperator = plant.add(AirPreheater("recuperator", dp_cold=0.507, dp_hot=0.033))
    combustor = plant.add(Combustor("combustor", dp_gas=0.481, loss_fraction=0.02))
    expander = plant.add(TurbineStage("expander", eta_s=0.86))
    evaporator, economiser = (
        plant.add(Evaporator("evaporator", dp_hot=0.0265)),
        plant.add(Economiser("economiser", dp_hot=0.0265)),
    )
    generator, process = plant.add(Generator("generator", 2, eta=1, power=30_000)), plant.add(HeatConsumer("process"))

    air = Gas(mole={"N2": 0.7748, "O2": 0.2059, "CO2": 0.0003, "H2O": 0.019}, name="Air")
    methane = GasFuel(mole={"CH4": 1}, name="Methane")
    plant.connect(plant.add(Source("intake")).outlet, compressor.inlet, "1", fluid=air, p=1.013, T=25)
    plant.connect(compressor.outlet, recuperator.cold_in, "2")
    plant.connect(recuperator.cold_out, combustor.air, "3", T=Design(850 - KELVIN))
    plant.connect(combustor.flue, expander.inlet, "4", T=1520 - KELVIN)
    plant.connect(expander.outlet, recuperator.hot_in, "5")
    plant.connect(recuperator.hot_out, evaporator.hot_in, "6")
    plant.connect(evaporator.hot_out, economiser.hot_in, "6p")
    plant.connect(economiser.hot_out, plant.add(Stack("stack")).inlet, "7", p=1.013)
    plant.connect(process.outlet, economiser.cold_in, "8", fluid="Water", m=Design(14), p=20, T=25)
    plant.connect(economiser.cold_out, evaporator.cold_in, "8p", subcooling=Design(15))
    plant.connect(evaporator.cold_out, process.inlet, "9", x=1)
    plant.connect(plant.add(Source("gas_supply")).outlet, combustor.fuel, "10", fluid=methane, p=12, T=25)
    plant.connect(expander.shaft, generator.shafts[0])
    plant.connect(compressor.shaft, generator.shafts[1])
    plant.load_curve = LoadCurve("generator.power", minimum=0.5)
    return plant


_FLOWS = {"1.m": 90.956, "4.m": 92.600, "10.m": 1.6443, "compressor.power": 29_660, "expander.power": 59_660}
_KELVIN = {"2": 611.00, "5": 1010.99, "6": 794.25, "6p": 532.40, "7": 430.04, "8p": 470.53, "9": 485.53}
_EXHAUST = {"N2": 0.75057, "O2": 0.13691, "CO2": 0.03157, "H2O": 0.08095}


def figures() -> Iterator[Figure]:
    source = "EBSILON, from TESPy"
    for name, value in _FLOWS.items():
        yield Figure("base", name, value, 0.005 * value, source, name)
    for stream, T in _KELVIN.items():
        yield Figure("base", f"{stream}.T", round(T - KELVIN, 2), 3.0, source, f"{stream}.T")
    for species, share in _EXHAUST.items():
        yield Figure("base", f"4.mole_{species}", share, 0.005 * share, source, f"4.mole_{species}")
