"""What must hold for any solved plant, checked from its tables alone."""

from collections import Counter

import numpy as np
from CoolProp.CoolProp import PropsSI

from stodola.flowsheet.accounts.views import SolutionView
from stodola.solver.function import Function
from stodola.studies import exergy
from stodola.units import Role
from stodola.units.parts.inside import is_sink, is_source, plays, stream_ports

# Water as an ideal gas at 25 °C on the steam tables' scale: where gases have their zero.
STEAM_AT_25 = PropsSI("H", "T", 298.15, "P", 1e-3, "Water") / 1e3


def from_outside(unit, books):
    """The energy that a unit says it takes from its surroundings, besides its streams."""
    cooled = books["duty"] if plays(unit, Role.COOLER) else 0
    return books["work_in"] - books["work_out"] + books["heat_input"] - cooled - books["loss"]


def assert_balances_close(solution):
    mass, energy, size = Counter(), Counter(), Counter()
    streams, view = solution.streams, SolutionView(solution)
    for stream, row in streams[streams.m > 0].iterrows():
        h = row.h + (solution[f"{stream}.lhv"] if f"{stream}.lhv" in solution else 0)
        h -= STEAM_AT_25 if row.fluid == "Water" else 0
        for unit, sign in ((row.source, -1), (row.target, 1)):
            mass[unit] += sign * row.m
            energy[unit] += sign * row.m * h
            # Fuel at 25 °C has no enthalpy, and its heating value still leaves round-off in the sum.
            size[unit] = max(size[unit], abs(row.m * row.h), 1e-6 * abs(row.m * h))
    for name, unit in view.units.items():
        taken = from_outside(unit, Counter(view.books[name]))
        if not stream_ports(unit):  # a generator: what it does not deliver, it loses
            assert taken >= -1e-12 * view.books[name]["work_out"] - 1e-4 * (streams.m == 0).any(), name
        elif not (is_source(unit) or is_sink(unit)):
            assert abs(mass[name]) < 1e-10 * streams.m.max() + 1e-8 * (streams.m == 0).any(), name
            assert abs(energy[name] + taken) <= 1e-8 * size[name] + 1e-4 * (streams.m == 0).any(), name


def assert_idles_cleanly(solution):
    """No warning, no trace and no absurd number; and where nothing flows, no state, duty, power or given drop."""
    values, streams, view = solution.values, solution.streams, SolutionView(solution)
    assert not (warnings := exergy(solution).warnings), warnings  # they hold the solution's own
    assert_balances_close(solution)
    variables, given = view.layout.variables, view.point.model.trace.specified
    amounts = {name: v for name, v in values.items() if variables[name].unit in ("kg/s", "kW", "kW/K", "bar", "m³/s")}
    assert {name: v for name, v in amounts.items() if v and not 1e-6 < abs(v) < 1e7} == {}
    of_units = {name: v for name, v in values.items() if name.rpartition(".")[0] not in streams.index}
    assert [n for n, v in of_units.items() if not variables[n].low - 1e-6 <= v <= variables[n].high + 1e-6] == []
    assert streams[streams.m == 0].s.isna().all() and streams[streams.m > 0]["T"].notna().all()
    for name, unit in view.units.items():
        if (ports := stream_ports(unit)) and not any(values[f"{view.stream(port)}.m"] for port in ports):
            drops = [f"{name}.{q}" for q in ("dp", "dp_hot", "dp_cold", "dp_gas") if f"{name}.{q}" in given]
            moved = set(solution.controls.actuator)
            for quantity in {*drops, f"{name}.heat", f"{name}.power", f"{name}.fuel_power"} - moved:
                assert not values.get(quantity), quantity


def assert_derivatives_match_differences(solution, rng):
    """A little way off the solution, so that no state sits on a saturation line, where a slope has two values."""
    point = SolutionView(solution).point
    model, vector = point.model, point.vector
    function = Function(model.structure.tape.groups, [equation.item.residual for equation in model.trace.equations])
    x = np.nan_to_num(vector).round(9) * (1 - rng.uniform(1e-3, 2e-3, len(vector)))
    sizes = np.abs(x)[function.reads]  # so an absent species, whose entropy of mixing has no slope, stays absent
    steps = np.diag(3e-7 * sizes)
    up, down = (function.on_tables(x[function.reads] + sign * steps)[0] for sign in (1, -1))
    numeric = (up - down).T / 6e-7
    exact = function.jacobian(x).toarray()[:, function.reads] * sizes
    error = np.abs(exact - numeric).max(axis=1) / np.maximum(np.abs(numeric).max(axis=1), 1e-9)
    assert error.max() < 1e-5, model.trace.equations[error.argmax()]
