from stodola.flowsheet import Design, Flowsheet
from stodola.units import Condenser, Heater, Pump, Sink, Source, TurbineStage

plant = Flowsheet("Back-pressure plant")
boiler = plant.add(Heater("boiler"))
turbine = plant.add(TurbineStage("turbine", eta_s=0.82))
condenser = plant.add(Condenser("condenser", ttd=4))
pump = plant.add(Pump("pump", eta_s=0.75))
from_town, to_town = plant.add(Source("from_town")), plant.add(Sink("to_town"))

plant.connect(boiler.outlet, turbine.inlet, "live", fluid="Water", m="28.8 t/h", p=Design(60), T=500)
plant.connect(turbine.outlet, condenser.hot_in, "exhaust")
plant.connect(condenser.hot_out, pump.inlet)
plant.connect(pump.outlet, boiler.inlet)
plant.connect(from_town.outlet, condenser.cold_in, "water_in", fluid="Water", p=6, T=55)
plant.connect(condenser.cold_out, to_town.inlet, "water_out", T=85)

design = plant.solve()
print(design["turbine.power"], design["exhaust.p"], design.summary)
print(design.streams)

five_megawatts = plant.variant({"live.m": None, "power_net": "5 MW"})
print(five_megawatts.solve()["live.m"])

import numpy as np

part = design.off_design({"live.m": 5})
part = design.off_design({"condenser.heat": 10_000}, free=["live.m"])
curve = design.sweep({"live.m": np.linspace(8, 3, 1000)}, outputs=["turbine.power", "live.p"])

from stodola.flowsheet import Curve, LoadCurve

plant.set(
    {
        "pump.eta_s": Curve([(0.3, 0.55), (0.6, 0.68), (1.0, 0.75), (1.1, 0.74)]),
        "boiler.dp": Curve(polynomial=[0, 0, 6]),  # 6 bar at design, with the square of the flow
        "water_out.T": Curve([(0.3, 75), (1.1, 90)], over="heat", relative=True),
    }
)
plant.load_curve = LoadCurve("heat", free=["live.m"], minimum=0.4)
print(plant.solve().curve(outputs=["power_net", "live.p"]))

from stodola.units import Pipe, Valve

steam_main = Flowsheet("Steam main")
steam_main.add(Pipe("pipe", dp=1.5, loss=40))
steam_main.add(Valve("stop_valve", dp=0.5))
steam_main.connect("pipe.outlet", "stop_valve.inlet")

remote = plant.variant(name="With a steam main")
remote.include(steam_main, prefix="main_")
remote.insert("live", "main_pipe.inlet", "main_stop_valve.outlet", "at_boiler")
print(remote.solve()["at_boiler.T"], remote.graph)

from stodola.cases import case

print(case("admont", "BM DMT").variant({"oil_supply.m": 10}).solve().summary)

from stodola.units import Check, Inlet, Outlet, Parameter, Sized, Unit, signed_sqrt


class Strainer(Unit):
    """Loses pressure with the square of the flow."""

    inlet, outlet = Inlet(), Outlet()
    dp = Parameter("pressure drop", "bar", low=0)
    capacity = Sized("flow coefficient")

    def equations(self):
        a, b = self.inlet, self.outlet
        yield "mass", b.m == a.m
        yield "energy", b.h == a.h
        yield "pressure", b.p == a.p - self.dp
        yield "friction", a.m == self.capacity * signed_sqrt(self.dp / a.v)

    def checks(self):
        yield Check(self.dp <= 2, "it would burst at {dp:.3g} bar. Lower the flow.", dp=self.dp)


strainer = plant.add(Strainer("strainer", dp=Design(0.8)))
plant.insert("pump.outlet", strainer.inlet, strainer.outlet)
print(plant.solve().off_design({"live.m": 4})["strainer.dp"])
