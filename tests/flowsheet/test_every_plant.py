"""What must hold for every unit and every case: balances, exact derivatives, and off-design at the design point."""

from collections import Counter

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from zoo import PLANTS

from stodola import units
from stodola.solver.function import Function

# Water as an ideal gas at 25 °C on the steam tables' scale: where gases have their zero.
STEAM_AT_25 = PropsSI("H", "T", 298.15, "P", 1e-3, "Water") / 1e3

# What each kind of unit takes from its surroundings (+) or gives them (-), besides its streams.
EXCHANGES = {
    "Heater": {"heat": 1},
    "Cooler": {"heat": -1},
    "HeatConsumer": {"heat": -1},
    "Pump": {"power": 1},
    "Fan": {"power": 1},
    "Compressor": {"power": 1},
    "TurbineStage": {"power": -1},
    "WorkingStage": {"power": -1},
    "RegulatingStage": {"power": -1},
    "HydraulicTurbine": {"power": -1},
    "VolumetricExpander": {"power": -1, "loss": -1},
    "SolarCollector": {"incident": 1, "loss": -1},
    "GasEngine": {"power": -1, "loss": -1},
    **{kind: {"loss": -1} for kind in ("Boiler", "Furnace", "Combustor", "FuelDryer", "Pipe")},
}


@pytest.fixture(scope="module", params=PLANTS)
def solved(request):
    plant = PLANTS[request.param]()
    return plant, plant.solve()


def points(plant, design):
    """The design point, and the lowest load where the plant has a curve."""
    yield design
    if curve := plant.load_curve:
        yield design.off_design({curve.quantity: curve.minimum * design[curve.quantity]}, free=curve.free)


def test_every_unit_is_in_a_plant():
    used = {type(unit) for build in PLANTS.values() for _, unit in build().graph.nodes(data="unit")}
    exported = {
        kind for kind in map(vars(units).get, units.__all__) if isinstance(kind, type) and issubclass(kind, units.Unit)
    }
    assert exported - used == {units.Unit}


def test_every_unit_conserves_mass_and_energy(solved):
    plant = solved[0]
    for solution in points(*solved):
        mass, energy, size = Counter(), Counter(), Counter()
        streams = solution.streams
        for stream, row in streams.iterrows():
            h = row.h + (solution[f"{stream}.lhv"] if f"{stream}.lhv" in solution else 0)
            h -= STEAM_AT_25 * (row.fluid == "Water")
            for unit, sign in ((row.source, -1), (row.target, 1)):
                mass[unit] += sign * row.m
                energy[unit] += sign * row.m * h
                # Fuel at 25 °C has no enthalpy, and its heating value still leaves round-off in the sum.
                size[unit] = max(size[unit], abs(row.m * row.h), 1e-6 * abs(row.m * h))
        for unit_name, unit in plant.graph.nodes(data="unit"):
            kind = type(unit).__name__
            if kind not in ("Source", "Sink", "Stack"):
                exchanged = sum(sign * solution[f"{unit_name}.{q}"] for q, sign in EXCHANGES.get(kind, {}).items())
                assert abs(mass[unit_name]) < 1e-10 * streams.m.max(), unit_name
                assert abs(energy[unit_name] + exchanged) <= 1e-8 * size[unit_name], unit_name


def test_off_design_at_the_design_inputs_is_the_design(solved):
    design = solved[1]
    assert design.off_design({}).values == pytest.approx(design.values, rel=1e-8, abs=1e-7)


def test_derivatives_match_finite_differences(solved):
    """A little way off the solution, so that no state sits on a saturation line, where a slope has two values."""
    rng = np.random.default_rng(1)
    for solution in (solved[1], solved[1].off_design({})):
        model, vector = solution._point.model, solution._point.vector
        function = Function(model.structure.tape.groups, [equation.item.residual for equation in model.trace.equations])
        x = np.nan_to_num(vector).round(9) * (1 - rng.uniform(1e-3, 2e-3, len(vector)))
        sizes = np.abs(x)[function.reads]  # so an absent species, whose entropy of mixing has no slope, stays absent
        steps = np.diag(1e-6 * sizes)
        up, down = (function.on_tables(x[function.reads] + sign * steps)[0] for sign in (1, -1))
        numeric = (up - down).T / 2e-6
        exact = function.jacobian(x).toarray()[:, function.reads] * sizes
        error = np.abs(exact - numeric).max(axis=1) / np.maximum(np.abs(numeric).max(axis=1), 1e-9)
        assert error.max() < 1e-5, model.trace.equations[error.argmax()]
