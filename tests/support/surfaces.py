"""A plant whose results are any formulas of its inputs, so that its envelope and its optimum are known exactly."""

from stodola.flowsheet import Flowsheet
from stodola.units import Inlet, Outlet, Parameter, Sink, Source, Unit, Variable


def surface(x, y, checks=lambda unit: (), start=(0.1, 0.1, 0.1)):
    """The solved design. `x` and `y` are functions of the inputs "s.u", "s.v" and "s.w", and give "s.x" and "s.y"."""
    formulas, conditions = {"x": x, "y": y}, checks

    class Surface(Unit):
        inlet, outlet = Inlet(), Outlet()
        u, v, w = Parameter("first input"), Parameter("second input"), Parameter("third input")
        x, y = Variable("first result"), Variable("second result")

        def equations(self):
            a, b = self.inlet, self.outlet
            yield from (("mass", b.m == a.m), ("pressure", b.p == a.p), ("energy", b.h == a.h))
            for name, formula in formulas.items():
                yield name, getattr(self, name) == formula(self.u, self.v, self.w)

        def checks(self):
            yield from conditions(self)

    plant = Flowsheet("Surface")
    unit = plant.add(Surface("s", **dict(zip("uvw", start, strict=True))))
    plant.connect(plant.add(Source("source")).outlet, unit.inlet, fluid="Water", m=1, p=1, T=20)
    plant.connect(unit.outlet, plant.add(Sink("sink")).inlet)
    return plant.solve()
