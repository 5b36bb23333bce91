"""The four wood-fired steam CHP plants of the VTT report's chapter 4, and its process changes.

A plant is an `Inputs` record, and a process change replaces some of its fields, so changes combine freely.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

from ...flowsheet import Design, Flowsheet, LoadCurve, SpecificationError
from ...properties import fluid
from ...units import Generator, HeatConsumer
from .boiler import LHV, add_boiler, add_dryer
from .cycle import add_cycle
from .topping import add_gas_engine, add_gas_turbine

# Chapter 4 does not state it; this is what chapter 5's figures imply. It counts as calibrated: with 0.97, the
# largest plant's net power falls 5.2 % short.
ETA_GENERATOR = 0.984
TOPPING_SHARES = (10, 25, 50)  # per cent of a plant's power

# Assumed. docs/cases/steam.md lists all the assumptions.
REHEAT_PRESSURE = 0.25  # of the live steam's; the added feed-water heater is bled there too


@dataclass(frozen=True)
class Inputs:
    """Table 10 and section 4.3.2, in plant units."""

    furnace: str
    fuel: float
    T_furnace: float
    p_live: float
    T_live: float
    T_tank: float
    T_stack: float
    minimum_load: float
    topping_sizes: tuple[float, float, float]  # kW: a tenth, a quarter and half of the plant, as Table 11 rounds them
    p_heater: float | None = None  # the bleed of a feed-water heater that the plant already has
    two_stage: bool = False
    reheat: bool = False
    preheat: bool = False
    dryer: bool = False
    engine: float = 0.0  # kW
    gas_turbine: float = 0.0  # kW


PLANTS = {
    "steam-1.8": Inputs("grate", 11_500, 650, 16.5, 355, 105, 174, 0.45, (180, 450, 900)),
    "steam-6": Inputs("fluidised bed", 26_000, 850, 60, 510, 120, 176, 0.45, (500, 1500, 3000)),
    "steam-11": Inputs("fluidised bed", 42_000, 870, 92, 510, 160, 172, 0.35, (1100, 2750, 5500)),
    # The heater's pressure is calibrated: Table 10's steam flow and fuel need feed water at about 183 °C.
    "steam-14.7": Inputs(
        "fluidised bed", 48_000, 850, 93, 515, 158, 174, 0.35, (1400, 3500, 7000), 12.0, two_stage=True
    ),
}


def _changes(base: Inputs) -> dict[str, tuple[str, dict[str, Any]]]:
    """The process changes of section 4.3.3 that apply to a plant, each with a line on it."""
    changes: dict[str, tuple[str, dict[str, Any]]] = {"base": ("The plant of Table 10", {})}
    if base.furnace != "grate":
        changes["540C"] = "Live steam at 540 °C and 92 bar", {"T_live": 540, "p_live": 92}
        changes["600C"] = "Live steam at 600 °C and 170 bar", {"T_live": 600, "p_live": 170}
    changes["reheat"] = "Reheat to the live steam's temperature", {"reheat": True}
    changes["preheat"] = "A high-pressure feed-water heater", {"preheat": True}
    if not base.two_stage:
        changes["two-stage"] = "District heating in two stages", {"two_stage": True}
    changes["dryer"] = "The flue gas dries the fuel", {"dryer": True}
    for name, field in (("engine", "engine"), ("gas-turbine", "gas_turbine")):
        for percent, power in zip(TOPPING_SHARES, base.topping_sizes, strict=True):
            line = f"A gas {name.removeprefix('gas-')} of {power:g} kW, whose exhaust is combustion air"
            changes[f"{name}-{percent}"] = line, {"engine": 0.0, "gas_turbine": 0.0, field: power}
    return changes


def variants(name: str) -> dict[str, str]:
    return {variant: line for variant, (line, _) in _changes(PLANTS[name]).items()}


def build(name: str, *chosen: str) -> Flowsheet:
    inputs = PLANTS[name]
    changed_by: dict[str, str] = {}
    for variant in dict.fromkeys(chosen):
        fields = _changes(PLANTS[name])[variant][1]
        for field in fields:
            if changed_by.setdefault(field, variant) != variant:
                raise SpecificationError(
                    f"The variants {changed_by[field]} and {variant} exclude each other. Choose one."
                )
        inputs = replace(inputs, **fields)
    return steam_plant(inputs)


def steam_plant(inputs: Inputs) -> Flowsheet:
    plant = Flowsheet("Steam CHP")
    p_reheat = REHEAT_PRESSURE * inputs.p_live
    heaters = [p for p in (inputs.p_heater, p_reheat * inputs.preheat) if p]
    plant.add(HeatConsumer("network"))
    add_boiler(plant, inputs.furnace, inputs.T_furnace, inputs.T_live, inputs.T_stack, inputs.reheat)
    p_tank = fluid("Water").p_sat(inputs.T_tank)
    stages = add_cycle(plant, inputs.p_live, p_tank, heaters, p_reheat if inputs.reheat else None, inputs.two_stage)
    generator = plant.add(Generator("generator", len(stages), eta=ETA_GENERATOR))
    for stage, shaft in zip(stages, generator.shafts, strict=True):
        plant.connect(stage.shaft, shaft)

    if inputs.reheat:
        plant.set({"hot_reheat.T": Design(inputs.T_live)})
    if inputs.engine:
        add_gas_engine(plant, inputs.engine)
    if inputs.gas_turbine:
        add_gas_turbine(plant, inputs.gas_turbine)
    if inputs.dryer:
        add_dryer(plant)
    plant.set({"wood.m": inputs.fuel / LHV})
    plant.load_curve = LoadCurve("heat", free=["wood.m"], minimum=inputs.minimum_load)
    return plant
