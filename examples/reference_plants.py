"""The two plants that the tests and benchmarks compare with TESPy, whose exchangers are those of `sections=1`."""

from stodola.flowsheet import Design, Flowsheet
from stodola.units import Condenser, Heater, HeatExchanger, Mixer, Pump, Sink, Source, Splitter, TurbineStage


def orc(
    fluid: str = "MDM",
    p_high: float = 8.0,
    p_low: float = 0.17,
    oil: tuple[float, float] = (310, 250),
    water: tuple[float, float] = (60, 80),
    sections: int | str = "auto",
) -> Flowsheet:
    """A regenerative ORC between a thermal-oil supply and a district-heating network."""
    plant = Flowsheet("ORC")
    turbine = plant.add(TurbineStage("turbine", eta_s=0.85))
    pump = plant.add(Pump("pump", eta_s=0.75))
    evaporator = plant.add(HeatExchanger("evaporator", ua_exponent=0, sections=sections))
    regenerator = plant.add(HeatExchanger("regenerator", dt_cold_end=15, ua_exponent=0, sections=sections))
    condenser = plant.add(Condenser("condenser", ua_exponent=0, sections=sections))
    oil_supply, oil_return = plant.add(Source("oil_supply")), plant.add(Sink("oil_return"))
    network_return, network_supply = plant.add(Source("network_return")), plant.add(Sink("network_supply"))

    plant.connect(evaporator.cold_out, turbine.inlet, "live", fluid=fluid, p=Design(p_high), superheat=5)
    plant.connect(turbine.outlet, regenerator.hot_in)
    plant.connect(regenerator.hot_out, condenser.hot_in)
    plant.connect(condenser.hot_out, pump.inlet, "condensate", p=Design(p_low))
    plant.connect(pump.outlet, regenerator.cold_in)
    plant.connect(regenerator.cold_out, evaporator.cold_in)

    plant.connect(oil_supply.outlet, evaporator.hot_in, "oil_in", fluid="Therminol 66", m=40, p=6, T=oil[0])
    plant.connect(evaporator.hot_out, oil_return.inlet, "oil_out", T=Design(oil[1]))
    plant.connect(network_return.outlet, condenser.cold_in, "water_in", fluid="Water", p=6, T=water[0])
    plant.connect(condenser.cold_out, network_supply.inlet, "water_out", T=water[1])
    return plant


def steam(
    p_live: float = 60.0,
    T_live: float = 510.0,
    p_bleed: float = 2.0,
    p_back: float = 0.68,
    sections: int | str = "auto",
) -> Flowsheet:
    """A sliding-pressure back-pressure plant with one bleed to the feed-water tank."""
    plant = Flowsheet("Steam CHP")
    boiler = plant.add(Heater("boiler"))
    hp, lp = plant.add(TurbineStage("hp", eta_s=0.8)), plant.add(TurbineStage("lp", eta_s=0.82))
    extraction, tank = plant.add(Splitter("extraction", 2)), plant.add(Mixer("tank", 2))
    condenser = plant.add(Condenser("condenser", ua_exponent=0, sections=sections))
    condensate_pump = plant.add(Pump("condensate_pump", eta_s=0.75))
    feed_pump = plant.add(Pump("feed_pump", eta_s=0.75))
    network_return, network_supply = plant.add(Source("network_return")), plant.add(Sink("network_supply"))

    plant.connect(boiler.outlet, hp.inlet, "live", fluid="Water", m=8, p=Design(p_live), T=T_live)
    plant.connect(hp.outlet, extraction.inlet)
    plant.connect(extraction.outlets[0], lp.inlet)
    plant.connect(extraction.outlets[1], tank.inlets[1], "bleed", p=Design(p_bleed))
    plant.connect(lp.outlet, condenser.hot_in, "exhaust", p=Design(p_back))
    plant.connect(condenser.hot_out, condensate_pump.inlet)
    plant.connect(condensate_pump.outlet, tank.inlets[0])
    plant.connect(tank.outlet, feed_pump.inlet, x=0)
    plant.connect(feed_pump.outlet, boiler.inlet)

    plant.connect(network_return.outlet, condenser.cold_in, "water_in", fluid="Water", p=6, T=55)
    plant.connect(condenser.cold_out, network_supply.inlet, "water_out", T=85)
    return plant


if __name__ == "__main__":
    print(orc().solve().off_design({"oil_in.T": 265}))
    print(steam().solve().sweep({"live.m": [8, 6, 4]}, outputs=["power_net", "live.p"]))
