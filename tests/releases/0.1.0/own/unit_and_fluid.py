"""A plant with units and fluids of a user's own: a salt heats a made-up working fluid, which drives an engine."""

import math

from stodola.flowsheet import (
    Curve,
    Design,
    Flowsheet,
    InfeasibleError,
    load_plant,
    load_solution,
    save_plant,
    save_solution,
)
from stodola.properties import Backend, State, fluid
from stodola.units import (
    Check,
    Cooler,
    Generator,
    Inlet,
    Inlets,
    Option,
    Outlet,
    Outlets,
    Parameter,
    Pump,
    Shaft,
    Sink,
    Sized,
    Source,
    Unit,
    Variable,
    between,
    exp,
    log,
    maximum,
    minimum,
    signed_sqrt,
    sqrt,
    where,
)

KELVIN = 273.15


class Salt(Backend):
    name, T_range, p_range = "Own salt", (140, 500), (0.5, 50)

    def state(self, p, T, phase):
        v = 1 / 1900
        return State(T=T, h=1.5 * T + 100 * v * p, s=1.5 * math.log(1 + T / KELVIN), v=v)

    def mu(self, p, state, phase):
        return 0.02 * math.exp(-state.T / 200)

    def k(self, p, state, phase):
        return 0.4 + 2e-4 * state.T


class Spirit(Backend):
    """An ideal vapour over its liquid, with one heat capacity for both and a constant latent heat."""

    name, T_range, p_range = "Own spirit", (0, 300), (0.2, 25)
    phases = ("liquid", "vapour")
    cache_key = "own-spirit-1"
    R, heat_capacity, latent, boils, volume = 0.1, 1.9, 380.0, 350.0, 1.2e-3

    def T_sat(self, p):
        return (self.latent - 100 * self.volume * p) / (self.latent / self.boils - self.R * math.log(p)) - KELVIN

    def state(self, p, T, phase):
        h, s = self.heat_capacity * T, self.heat_capacity * math.log(1 + T / KELVIN)
        if phase == "liquid":
            return State(T=T, h=h + 100 * self.volume * p, s=s, v=self.volume)
        s += self.latent / self.boils - self.R * math.log(p)
        return State(T=T, h=h + self.latent, s=s, v=self.R * (T + KELVIN) / (100 * p))


class Coil(Unit):
    """Two fluids, one told by its ports' names and one by `side`."""

    hot_in, hot_out = Inlet(), Outlet()
    feed, vapour = Inlet(side="cold", phase="liquid"), Outlet(side="cold")
    heat = Variable("duty", "kW", low=0)
    dp = Parameter("pressure drop of the hot side", "bar", low=0, default=0.3)
    dryness = Variable("vapour fraction at the outlet")
    approach = Variable("temperature difference at the hot end", "K")

    def equations(self):
        a, b, c, d = self.hot_in, self.hot_out, self.feed, self.vapour
        yield "hot mass", b.m == a.m
        yield "cold mass", d.m == c.m
        yield "hot pressure", b.p == a.p - self.dp * self.relative("flow", a.m) ** 2
        yield "cold pressure", d.p == c.p
        yield "given off", self.heat == a.m * (a.h - b.h)
        yield "taken up", self.heat == c.m * (d.h - c.h)
        yield "dryness", self.dryness == d.x
        yield "approach", self.approach == a.T - d.T

    def checks(self):
        yield Check((self.approach >= 0) & (self.hot_out.T >= self.feed.T), "its temperatures cross.")

    def accounts(self):
        return {"fuel": self.heat}


class Engine(Unit):
    inlet, outlet, shaft = Inlet(phase="vapour"), Outlet(), Shaft(gives=True)
    law = Option("how the flow follows the pressures", "nozzle", ("nozzle", "orifice"))
    eta = Parameter("isentropic efficiency", positive=True, high=1)
    leak = Parameter("share of the flow that does no work", low=0, high=0.5, default=0)
    area = Sized("flow coefficient")
    power = Variable("shaft power", "kW")
    wear = Variable("a figure of wear")

    def equations(self):
        a, b = self.inlet, self.outlet
        working = 1 - self.leak if self.given("leak") else 1
        yield "mass", b.m == a.m
        yield "expansion", a.h - b.h == working * self.eta * (a.h - a.fluid.h_ps(b.p, a.s))
        yield "power", self.power == a.m * (a.h - b.h)
        if self.law == "nozzle":
            yield "flow", a.m == self.area * sqrt(a.p / a.v)
        else:
            yield "flow", a.m == self.area * signed_sqrt((a.p - b.p) / a.v)
        heat = where((a.T >= 150) | (a.p >= 20), exp(a.T / 400), 1)
        yield "wear", self.wear == heat * maximum(minimum(log(a.p / b.p), 5), abs(-self.leak))

    def checks(self):
        yield Check(self.inlet.p <= 14, "it would burst at {p:.3g} bar.", p=self.inlet.p)
        yield Check(self.power <= 480, "it is overloaded, at {power:.0f} kW.", error=None, power=self.power)

    def guesses(self):
        yield self.outlet.p == self.inlet.p / between(2, 10)


class Stirrer(Unit):
    inlet, outlet, shaft = Inlet(), Outlet(), Shaft(gives=False)
    power = Parameter("shaft power", "kW", low=0)

    def equations(self):
        a, b = self.inlet, self.outlet
        yield "mass", b.m == a.m
        yield "pressure", b.p == a.p
        yield "energy", b.h == a.h + self.power / a.m


class Header(Unit):
    """Mixes what comes in, and sends it out in equal parts."""

    inlets, outlets = Inlets(), Outlets()
    tracing = Parameter("electric heating", "kW", default=2)

    def equations(self):
        flow = sum(port.m for port in self.inlets)
        h = (sum(port.m * port.h for port in self.inlets) + self.tracing) / flow
        for i, port in enumerate(self.outlets):
            yield f"mass {i}", port.m == flow / len(self.outlets)
            yield f"energy {i}", port.h == h
            yield f"pressure {i}", port.p == self.inlets[0].p

    def accounts(self):
        return {"own_use": self.tracing}


salt, spirit = fluid(Salt()), fluid(Spirit())
print(salt.h_pT(3, 300), salt.mu_pT(3, 300), salt.k_pT(3, 300), salt.cp_pT(3, [200, 400]))
print(spirit.T_sat(5), spirit.p_sat(120), spirit.h_px(5, 0.5), spirit.v_px(5, 1), spirit.x_ph(5, 500))

plant = Flowsheet("Own plant")
header, coil = plant.add(Header("header", 2)), plant.add(Coil("coil"))
engine, stirrer = plant.add(Engine("engine", eta=0.75, leak=0.02)), plant.add(Stirrer("stirrer", power=5))
cooler, pump = plant.add(Cooler("cooler")), plant.add(Pump("pump", eta_s=0.7))
generator = plant.add(Generator("generator", eta=0.96))
for unit in (Source("field"), Source("tank"), Sink("back"), Sink("spare")):
    plant.add(unit)
plant.connect("field.outlet", header.inlets[0], "field_salt", fluid=salt, m=30, p=4, T=340)
plant.connect("tank.outlet", header.inlets[1], m=20, p=5, T=300)
plant.connect(header.outlets[0], coil.hot_in)
plant.connect("header.outlets[1]", stirrer.inlet)
plant.connect(stirrer.outlet, "spare.inlet")
plant.connect(coil.hot_out, "back.inlet", "cold_salt")
plant.connect(coil.vapour, engine.inlet, "live", fluid=spirit, m=7, p=Design("1 MPa"), T=220)
plant.connect(engine.outlet, cooler.inlet, "exhaust", p=0.8)
plant.connect(cooler.outlet, pump.inlet, x=0)
plant.connect(pump.outlet, coil.feed)
plant.connect(engine.shaft, generator.shaft)
plant.set({"engine.eta": Curve([(0.3, 0.6), (1.0, 0.75), (1.6, 0.7)])})

design = plant.solve()
part = design.off_design({"live.m": 5, "field_salt.m": 20})
orifice = plant.variant({"engine.law": "orifice"}).solve().off_design({"live.m": 5})
for solution in (design, part, orifice):
    print([solution[f"engine.{name}"] for name in ("power", "area", "wear", "inlet.p", "inlet.v", "outlet.s")])
    print([solution[f"coil.{name}"] for name in ("heat", "dryness", "approach", "hot_out.p")], len(solution.warnings))
print(design.units, design.streams, "engine.wear" in design, "engine.speed" in design)
print(design.sensitivity("power_net", ["live.p", "engine.leak"]))
print(design.sweep({"live.m": [4, 6, 8, 11]}, ["power_net", "live.p"]))

try:
    design.off_design({"live.m": 11})
except InfeasibleError as error:
    print("burst" in str(error))

own = {"units": [Coil, Engine, Header, Stirrer], "fluids": [salt, spirit]}
save_plant(plant, "plant.toml")
save_solution(part, "part.toml")
print(load_plant("plant.toml", **own).solve()["power_net"], load_solution("part.toml", **own)["power_net"])
