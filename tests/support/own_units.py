"""Units as a user writes them, outside the project."""

from stodola.flowsheet import Design
from stodola.units import DiagramSymbol, Inlet, Outlet, Parameter, Role, Shaft, Sized, Unit, Variable
from stodola.units.parts.example import Example


class Radiator(Unit):
    """Heats a room."""

    role = Role.COOLER | Role.CONSUMER
    symbol = DiagramSymbol(
        [(-20, -14), (20, -14), (20, 14), (-20, 14), (-20, -14)],
        *([(x, -14), (x, 14)] for x in (-10, 0, 10)),
        ports={"inlet": "left", "outlet": "right"},
    )

    inlet, outlet = Inlet(), Outlet()
    heat = Variable("duty", "kW", low=0)
    T_room = Parameter("temperature of the room", "°C", default=20)
    UA = Sized("conductance", "kW/K")

    def equations(self):
        a, b = self.inlet, self.outlet
        yield "mass", b.m == a.m
        yield "pressure", b.p == a.p
        yield "energy", self.heat == a.m * (a.h - b.h)
        yield "heat transfer", self.heat == self.UA * ((a.T + b.T) / 2 - self.T_room)

    def accounts(self):
        return {"heat": self.heat}

    example = Example(
        inlet={"fluid": "Water", "m": 1, "p": 3, "T": 70}, outlet={"T": Design(50)}, part_load={"inlet.T": 50}
    )


class Blower(Unit):
    """Raises a gas's pressure, with a polytropic efficiency and little compression."""

    role = Role.FAN
    symbol = DiagramSymbol([(-14, -14), (14, 0), (-14, 14), (-14, -14)], text="B")

    inlet, outlet, shaft = Inlet(), Outlet(), Shaft(gives=False)
    dp = Parameter("pressure rise", "bar")
    eta = Parameter("efficiency")
    power = Variable("shaft power", "kW")

    def equations(self):
        a, b = self.inlet, self.outlet
        yield "mass", b.m == a.m
        yield "pressure", b.p == a.p + self.dp
        yield "work", b.h - a.h == 100 * a.v * self.dp / self.eta
        yield "power", self.power == a.m * (b.h - a.h)

    example = Example(dp=0.02, eta=0.7, inlet={"fluid": "Air", "m": 2, "p": 1, "T": 20}, part_load={"inlet.m": 1})
