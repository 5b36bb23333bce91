"""Each unit's example as a plant, for the reference and for the conformance test."""

from typing import Any

from stodola import units
from stodola.flowsheet import Flowsheet
from stodola.flowsheet.files.plant_reading import library_types
from stodola.units.parts.example import Example
from stodola.units.parts.inside import ports_of
from stodola.units.parts.unit import nearest

LIBRARY = list(library_types().values())


def example_of(kind: type[units.Unit]) -> Example:
    example = nearest(kind, Example)
    if example is None:
        raise LookupError(f"{kind.__name__} has no example. Give its class one: example = Example(...).")
    return example


def example_plant(kind: type[units.Unit]) -> Flowsheet:
    """The unit is named "unit", and each stream after its port. A turbine drives each shaft with the given power."""
    given, plant = dict(example_of(kind).given), Flowsheet(kind.__name__)
    at_ports: dict[str, Any] = {}
    for port in ports_of(kind("unit")):
        name, _, number = port.rstrip("]").partition("[")
        if name in given:
            at_ports[port] = given[name][int(number)] if number else given[name]
    names = {port.partition("[")[0] for port in at_ports}
    unit = plant.add(kind("unit", **{key: value for key, value in given.items() if key not in names}))
    for name, port in ports_of(unit).items():
        if not port.is_shaft:
            _lead(plant, port, name, at_ports.get(name, {}))
        elif not port.is_outlet:
            turbine = plant.add(units.HydraulicTurbine(f"turbine of {name}", eta_s=0.9, power=at_ports[name]))
            _lead(plant, turbine.inlet, f"penstock of {name}", {"fluid": "Water", "p": 20, "T": 10})
            _lead(plant, turbine.outlet, f"tailrace of {name}", {"p": 1})
            plant.connect(turbine.shaft, port)
    return plant


def _lead(plant: Flowsheet, port: Any, name: str, given: dict[str, Any]) -> None:
    if port.is_outlet:
        plant.connect(port, plant.add(units.Sink(f"to {name}")).inlet, name, **given)
    else:
        plant.connect(plant.add(units.Source(f"from {name}")).outlet, port, name, **given)


def part_load_of(kind: type[units.Unit]) -> dict[str, float | None]:
    """The example's changes, by their names in its plant."""
    return {name if "." in name else f"unit.{name}": value for name, value in example_of(kind).part_load.items()}
