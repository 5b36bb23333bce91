from stodola.flowsheet import Design, Flowsheet
from stodola.units import Cooler, Heater, Pump, TurbineStage

plant = Flowsheet("Rankine cycle")
boiler, turbine = plant.add(Heater("boiler")), plant.add(TurbineStage("turbine", eta_s=0.85))
condenser, pump = plant.add(Cooler("condenser")), plant.add(Pump("pump", eta_s=0.8))
plant.connect(boiler.outlet, turbine.inlet, "live", fluid="Water", m=10, p=Design(60), T=500)
plant.connect(turbine.outlet, condenser.inlet, p="10 kPa")
plant.connect(condenser.outlet, pump.inlet, x=0)
plant.connect(pump.outlet, boiler.inlet)
print(plant.solve().sweep({"live.m": [10 - 0.006 * i for i in range(1000)]}, ["power_net", "live.p"]))
