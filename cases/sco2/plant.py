"""A supercritical CO2 recompression cycle, from Penkuhn and Tsatsaronis (2018). Streams bear their numbers.

Inputs and published states are as the sCO2_exergy repository of F. Witte and others gives them (MIT licence).
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache, partial

from ...core.measures import ATMOSPHERE
from ...flowsheet import Curve, Design, Flowsheet, LoadCurve, Solution
from ...studies import StudyResult, exergy
from ...units import Compressor, Cooler, Heater, HeatExchanger, Mixer, Splitter, TurbineStage
from ..ledger import Figure


def _friction(at_design: float) -> Curve:
    return Curve(polynomial=[0, 0, at_design])


def build(variant: str = "base") -> Flowsheet:
    """The 100 MW are at the shafts. Off-design, the recompressor's flow keeps the two merging streams equally hot."""
    plant = Flowsheet("sCO2 recompression")
    main, recompressor = (plant.add(Compressor(name, eta_s=0.85)) for name in ("compressor", "recompressor"))
    turbine = plant.add(TurbineStage("turbine", eta_s=0.9))
    heater, cooler = plant.add(Heater("heater", dp=_friction(7))), plant.add(Cooler("cooler", dp=_friction(0.15)))
    low, high = (
        plant.add(HeatExchanger(name, dt_cold_end=5, dp_hot=_friction(hot), dp_cold=_friction(cold)))
        for name, hot, cold in (("low_recuperator", 1.79, 0.89), ("high_recuperator", 1.01, 0.51))
    )
    split, join = plant.add(Splitter("split", 2)), plant.add(Mixer("join", 2))

    plant.connect(cooler.outlet, main.inlet, "1", fluid="CO2", p=75, T=35)
    plant.connect(main.outlet, low.cold_in, "2")
    plant.connect(high.cold_out, heater.inlet, "3")
    plant.connect(heater.outlet, turbine.inlet, "4", p=Design(250), T=600)
    plant.connect(turbine.outlet, high.hot_in, "5")
    plant.connect(split.outlets[0], cooler.inlet, "6")
    plant.connect(split.outlets[1], recompressor.inlet, "10")
    plant.connect(recompressor.outlet, join.inlets[0], "11")
    plant.connect(low.cold_out, join.inlets[1], "12", T=Curve(polynomial=[0, 1], over="11.T"))
    plant.connect(join.outlet, high.cold_in, "13")
    plant.connect(high.hot_out, low.hot_in, "14")
    plant.connect(low.hot_out, split.inlet, "15")
    plant.set({"power_net": 100_000})
    plant.load_curve = LoadCurve("power_net", minimum=0.5)
    return plant


# By stream: °C (None where it is an input), thermal exergy and mechanical exergy in kJ/kg, from 15 °C and 1.01325 bar.
# Streams 6 and 10 have the state of 15, and streams 12 and 13 that of 11.
_PUBLISHED = {
    "1": (None, 7.59, 198.46),
    "2": (123.26, 34.86, 218.09),
    "3": (433.63, 231.28, 217.95),
    "4": (None, 362.76, 217.23),
    "5": (456.95, 213.8, 198.8),
    "11": (264.11, 116.43, 218.0),
    "14": (269.11, 95.93, 198.68),
    "15": (128.26, 33.56, 198.48),
}


@lru_cache(maxsize=1)
def _analysed(design: Solution) -> StudyResult:
    return exergy(design, T_ambient=15, p_ambient=ATMOSPHERE)


def _exergy(stream: str, part: str, design: Solution) -> float:
    return float(_analysed(design).tables["streams"].loc[stream, f"{part}_kJ_per_kg"])


def figures() -> Iterator[Figure]:
    source = "Penkuhn and Tsatsaronis"
    for stream, (T, thermal, mechanical) in _PUBLISHED.items():
        if T is not None:
            yield Figure("base", f"{stream}.T", T, 1.0, source, f"{stream}.T")
        for part, value in (("thermal", thermal), ("mechanical", mechanical)):
            read = partial(_exergy, stream, part)
            yield Figure("base", f"{part} exergy of {stream}", value, 0.01 * value, source, read)
