from stodola.flowsheet import Design, Flowsheet
from stodola.units import Condenser, HeatExchanger, Pump, Sink, Source, TurbineStage

plant = Flowsheet("Geothermal ORC")
for unit in (
    HeatExchanger("evaporator", pinch=8),
    TurbineStage("turbine", eta_s=0.82),
    Condenser("condenser", pinch=5, useful=False),
    Pump("pump", eta_s=0.7),
    *map(Source, ("well", "river")),
    *map(Sink, ("injection", "outfall")),
):
    plant.add(unit)
plant.connect("well.outlet", "evaporator.hot_in", "brine", fluid="Water", m=50, p=12, T=150)
plant.connect("evaporator.hot_out", "injection.inlet", "spent")
plant.connect("evaporator.cold_out", "turbine.inlet", "live", fluid="R245fa", p=Design(8), superheat=3)
plant.connect("turbine.outlet", "condenser.hot_in")
plant.connect("condenser.hot_out", "pump.inlet")
plant.connect("pump.outlet", "evaporator.cold_in")
plant.connect("river.outlet", "condenser.cold_in", "cooling", fluid="Water", p=2, T=15)
plant.connect("condenser.cold_out", "outfall.inlet", T=25)
design = plant.solve()

print(design.sensitivity(of=["power_net", "spent.T"], to=["live.p", "evaporator.pinch"]))
print(design.off_design({"brine.T": 140}).sensitivity("power_net", ["brine.T", "evaporator.UA_design"]))

best = plant.optimize(maximize="power_net", vary={"live.p": (4, 25)}, subject_to={"spent.T": (75, None)})
print(best.objective, best.inputs, best.binding)
print(best.off_design({"brine.T": 140}))

def yearly_profit(results):
    area = results["evaporator.UA_design"] + results["condenser.UA_design"]
    return 8000 * 0.1 * results["power_net"] - 400 * area**0.8


vary = {"live.p": (4, 25), "evaporator.pinch": (1, 30), "condenser.pinch": (1, 30)}
best = plant.optimize(maximize=yearly_profit, vary=vary, points={"brine.T": [150, 135]}, weights=[3000, 5000])
print(best.inputs)

from stodola.studies import screen

fluids = ["R245fa", "Isobutane", "CO2"]
print(screen(plant, "live", fluids, maximize="power_net", vary={"live.p": (1, 40)}, outputs=["live.T"]))
