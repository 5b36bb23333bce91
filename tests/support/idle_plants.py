"""Whole plants, each with modes in which a part of it is idle."""

from stodola.flowsheet import Curve, Design, Flowsheet
from stodola.units import (
    Boiler,
    BypassStation,
    Combustor,
    Compressor,
    Condenser,
    Economiser,
    Fan,
    FeedWaterHeater,
    Generator,
    HeatConsumer,
    Heater,
    Mixer,
    Pump,
    RegulatingStage,
    Sink,
    Source,
    Splitter,
    Stack,
    Superheater,
    TurbineStage,
    Valve,
    WorkingStage,
)

PART_LOAD = Curve([(0.3, 0.9), (1.2, 0.98)])  # its points do not reach zero load


def _plant(name, *units):
    plant = Flowsheet(name)
    for unit in units:
        plant.add(unit)
    return plant


def _enters(plant, port, name, **given):
    plant.connect(plant.add(Source(f"{name} in")).outlet, port, name, **given)


def _leaves(plant, port, name, **given):
    plant.connect(port, plant.add(Sink(f"{name} out")).inlet, name, **given)


def two_boilers():
    """Each has its own pump and fan, and a fixed loss. They share a stack."""
    plant = _plant(
        "Two boilers", HeatConsumer("town", heat=6000, dp=1), Splitter("returns"), Mixer("header"), Mixer("duct")
    )
    for i, (name, fuel) in enumerate({"wood": {"fluid": "Wood"}, "gas": {"fluid": "Natural gas", "p": 2}}.items()):
        boiler = plant.add(Boiler(f"{name} boiler", air_ratio=1.3, loss_fixed=40, dp=0.5, dp_gas=0.02))
        pump = plant.add(Pump(f"{name} pump", eta_s=Curve(polynomial=[0, 1.5, -0.75])))
        fan = plant.add(Fan(f"{name} fan", eta_s=Curve([(0.3, 0.5), (2, 0.75)])))
        _enters(plant, boiler.fuel, name, T=25, **fuel)
        _enters(plant, fan.inlet, f"{name} air", fluid="Air", p=1, T=15)
        _leaves(plant, boiler.ash, f"{name} ash")
        plant.connect(fan.outlet, boiler.air, f"{name} wind")
        plant.connect(boiler.flue, f"duct.inlets[{i}]", f"{name} flue", T=Design(160))
        plant.connect(f"returns.outlets[{i}]", pump.inlet)
        plant.connect(pump.outlet, boiler.inlet, f"{name} feed")
        plant.connect(boiler.outlet, f"header.inlets[{i}]", f"{name} supply", T=110)
    plant.connect("duct.outlet", plant.add(Stack("stack")).inlet, "flue", p=1)
    plant.connect("header.outlet", "town.inlet", "supply", fluid="Water", p=8)
    plant.connect("town.outlet", "returns.inlet", "return", T=70)
    plant.set({"gas boiler.heat": 2000})
    plant.mode("wood alone", {"town.heat": 3500}, off="gas boiler")
    plant.mode("gas alone", {"town.heat": 1800}, free="gas boiler.heat", off="wood boiler")
    return plant


def bypassed_turbine():
    """Three stages with a bleed for a heater, and a bypass station to the same condenser."""
    plant = _plant(
        "Bypassed turbine",
        Heater("boiler"),
        Splitter("main"),
        RegulatingStage("first", wide_open_flow=22),
        WorkingStage("second"),
        Splitter("tap"),
        TurbineStage("third", eta_s=0.85, baumann=1, exhaust_loss=Curve([(0.3, 10), (1.3, 30)])),
        Generator("generator", 3, eta=PART_LOAD),
        BypassStation("bypass", T_max=160),
        Mixer("neck", 3),
        Condenser("condenser", ttd=5, useful=False),
        Pump("pump", eta_s=0.75),
        Splitter("spray tap"),
        FeedWaterHeater("heater", ttd=3, dp_cold=1),
        Valve("drain valve"),
    )
    plant.connect("boiler.outlet", "main.inlet", "live", fluid="Water", m=20, p=60, T=480)
    plant.connect("main.outlets[0]", "first.inlet", "admitted")
    plant.connect("first.outlet", "second.inlet", "wheel", p=Design(40))
    plant.connect("second.outlet", "tap.inlet", p=Design(5))
    plant.connect("tap.outlets[0]", "third.inlet", "tail")
    plant.connect("third.outlet", "neck.inlets[0]", "exhaust")
    plant.connect("main.outlets[1]", "bypass.inlet", "dumped")
    plant.connect("bypass.outlet", "neck.inlets[1]", "let down")
    plant.connect("tap.outlets[1]", "heater.hot_in", "bleed")
    plant.connect("heater.hot_out", "drain valve.inlet")
    plant.connect("drain valve.outlet", "neck.inlets[2]", "drain")
    plant.connect("neck.outlet", "condenser.hot_in")
    plant.connect("condenser.hot_out", "pump.inlet", "condensate")
    plant.connect("pump.outlet", "spray tap.inlet")
    plant.connect("spray tap.outlets[0]", "heater.cold_in")
    plant.connect("spray tap.outlets[1]", "bypass.spray", "spray")
    plant.connect("heater.cold_out", "boiler.inlet", "feed")
    _enters(plant, "condenser.cold_in", "cooling", fluid="Water", m=600, p=2, T=20)
    _leaves(plant, "condenser.cold_out", "warmed")
    for i, stage in enumerate(("first", "second", "third")):
        plant.connect(f"{stage}.shaft", f"generator.shafts[{i}]")
    plant.control("first.opening", at_most=1, by="dumped.m")
    plant.mode("no heater", off="heater")
    plant.mode("trip", off=["first", "heater"], free="dumped.m")
    return plant


def combined_cycle():
    plant = _plant(
        "Combined cycle",
        Compressor("compressor", eta_s=0.86, pressure_ratio=Design(14)),
        Combustor("combustor"),
        TurbineStage("gas turbine", eta_s=0.88),
        Generator("gas generator", 2, eta=0.98),
        Combustor("duct burner"),
        Superheater("boiler"),
        Economiser("economiser"),
        Stack("stack"),
        Splitter("main"),
        TurbineStage("steam turbine", eta_s=0.85),
        Generator("steam generator", eta=PART_LOAD),
        BypassStation("bypass", T_max=150),
        Mixer("neck"),
        Condenser("condenser", ttd=5, useful=False),
        Pump("pump", eta_s=0.75),
        Splitter("spray tap"),
    )
    _enters(plant, "compressor.inlet", "air", fluid="Air", m=50, p=1.013, T=15)
    _enters(plant, "combustor.fuel", "gas", fluid="Natural gas", p=20, T=25)
    _enters(plant, "duct burner.fuel", "duct gas", fluid="Natural gas", m=0.1, p=2, T=25)
    plant.connect("compressor.outlet", "combustor.air")
    plant.connect("combustor.flue", "gas turbine.inlet", "fired", T=1100)
    plant.connect("gas turbine.outlet", "duct burner.air", "exhaust")
    plant.connect("duct burner.flue", "boiler.hot_in", "refired")
    plant.connect("boiler.hot_out", "economiser.hot_in")
    plant.connect("economiser.hot_out", "stack.inlet", "flue", p=1.013)
    plant.connect("boiler.cold_out", "main.inlet", "live", fluid="Water", m=Design(7), p=Design(40), T=450)
    plant.connect("main.outlets[0]", "steam turbine.inlet")
    plant.connect("main.outlets[1]", "bypass.inlet", "dumped")
    plant.connect("steam turbine.outlet", "neck.inlets[0]")
    plant.connect("bypass.outlet", "neck.inlets[1]")
    plant.connect("neck.outlet", "condenser.hot_in")
    plant.connect("condenser.hot_out", "pump.inlet")
    plant.connect("pump.outlet", "spray tap.inlet")
    plant.connect("spray tap.outlets[0]", "economiser.cold_in")
    plant.connect("spray tap.outlets[1]", "bypass.spray", "spray")
    plant.connect("economiser.cold_out", "boiler.cold_in", "feed", T=Design(190))
    _enters(plant, "condenser.cold_in", "cooling", fluid="Water", m=150, p=2, T=25)
    _leaves(plant, "condenser.cold_out", "warmed")
    plant.connect("gas turbine.shaft", "gas generator.shafts[0]")
    plant.connect("compressor.shaft", "gas generator.shafts[1]")
    plant.connect("steam turbine.shaft", "steam generator.shafts[0]")
    plant.control("live.p", at_most=44, by="dumped.m")
    plant.mode("unfired", off="duct burner")
    plant.mode("trip", off="steam turbine")
    plant.mode("unfired trip", off=["steam turbine", "duct burner"])
    return plant
