"""The lines of the public surface that describe units: ports, quantities, options, and what equations may use."""

import operator

from stodola.flowsheet import Flowsheet
from stodola.units import Inlet, Inlets, Mixer, Option, Outlet, Outlets, Shaft, Sink, Source, Unit

Port, Ports = type(Mixer("mixer").outlet), type(Mixer("mixer").inlets)

OF_A_PORT = ("m", "p", "h", "T", "s", "v", "x", "fluid")
BINARY = ("add", "sub", "mul", "truediv", "pow", "eq", "ge", "le", "gt", "lt")


def bounds(name, variable):
    return f"{name} takes {'above ' * variable.positive}{variable.low:g} to {variable.high:g}"


def choices(name, option):
    counts = [choice for choice in option.choices if type(choice) is int]
    words = [f"{name} may be {choice!r}" for choice in option.choices if type(choice) is not int]
    return [f"{name} takes {counts[0]} to {counts[-1]}", *words] if counts else words


def role(declaration):
    if isinstance(declaration, Shaft):
        return f"a shaft that {'gives' if declaration.gives else 'takes'} power"
    roles = {Inlet: "an inlet", Outlet: "an outlet", Inlets: "numbered inlets", Outlets: "numbered outlets"}
    return next((words for kind, words in roles.items() if isinstance(declaration, kind)), None)


def of_unit(name, kind):
    unit = kind("unit")
    for key in (key for key in dir(kind) if not key.startswith("_")):
        declaration, member = getattr(kind, key), getattr(unit, key, None)
        if isinstance(declaration, Option):
            yield f"{name}.{key} = {declaration.default!r}"
            yield from choices(f"{name}.{key}", declaration)
        elif isinstance(member, Port | Ports):
            is_one = isinstance(member, Port)
            yield f"{name}.{key} is {role(declaration) or ('a port' if is_one else 'numbered ports')}"
            yield from (f"{name} port {str(port).removeprefix('unit.')}" for port in ([member] if is_one else member))
    for key, variable in unit.variables().items():
        if not key.startswith("_"):
            yield from (f"{name}.{key} [{variable.unit}]", bounds(f"{name}.{key}", variable))
    yield from (f"{name}.{key} = {value:g}" for key, value in unit.defaults({}).items())


def works(function, *arguments):
    try:
        function(*arguments)
    except (TypeError, AttributeError):
        return False
    return True


def in_equations():
    """A port has its state only while a plant is traced, so a unit looks from within."""
    lines = []

    class Probe(Unit):
        inlet, outlets = Inlet(), Outlets()

        def equations(self):
            a, b = self.inlet, self.outlets[0]
            lines.extend(f"port.{key}" for key in OF_A_PORT if works(getattr, a, key))
            lines.extend(f"numbered ports: {f.__name__}" for f in (len, iter) if works(f, self.outlets))
            for key in BINARY:
                sides = {"value, number": (a.m, 2.0), "number, value": (2.0, a.m), "value, value": (a.m, a.p)}
                function = getattr(operator, key)
                lines.extend(f"symbolic {key}({text})" for text, pair in sides.items() if works(function, *pair))
            lines.extend(f"symbolic {f.__name__}(value)" for f in (abs, operator.neg, operator.pos) if works(f, a.m))
            joins = (f for f in (operator.and_, operator.or_) if works(f, a.m >= 0, a.p >= 0))
            lines.extend(f"symbolic {f.__name__}(condition, condition)" for f in joins)
            yield from {"mass": b.m == a.m, "pressure": b.p == a.p, "energy": b.h == a.h}.items()

    plant = Flowsheet("Probe")
    source, probe, sink = plant.add(Source("source")), plant.add(Probe("probe", 1)), plant.add(Sink("sink"))
    plant.connect(source.outlet, probe.inlet, fluid="Water", m=1, p=2, h=300)
    plant.connect(probe.outlets[0], sink.inlet)
    plant.check()
    return lines
