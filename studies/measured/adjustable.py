"""Which of a plant's inputs are unknown in a reconciliation, and which are taken as given."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ...core.errors import SpecificationError, suggestion
from ...flowsheet import Curve, Solution
from ...flowsheet.accounts.views import SolutionView
from ...flowsheet.compiling.specifications import sizes
from ...units import Parameter
from ...units.parts.inside import (
    plays,
    stream_ports,
)
from ...units.parts.roles import Role

_OF_THE_DAY = ("air_ratio", "air_fuel_ratio", "pressure_ratio", "fractions", "recovery", "speed")


def is_efficiency(quantity: str) -> bool:
    return quantity == "eta" or quantity.startswith("eta_")


def adjustable(
    base: Solution, measured: Sequence[str], free: Sequence[str], balances_only: bool
) -> tuple[list[str], Solution]:
    """The unknown inputs, and the off-design solution at which the search begins."""
    view = SolutionView(base)
    layout, specifications = view.layout, view.specifications
    origin = base.off_design()
    mode = SolutionView(origin).point.model.setup
    inputs = [*mode.inputs, *(name for name, _ in mode.constants)]
    curves = [name for name, _ in mode.curves]
    names = [layout.resolve(name) for name in free]
    for name in names:
        if name not in (*inputs, *curves):
            raise SpecificationError(
                f"{name} is already a result off-design, so it cannot be freed. {suggestion(name, mode.inputs)}"
            )
    load = view.load_curve
    names += [name for name in map(layout.resolve, load.free if load else ()) if name in inputs]
    names += [name for name in measured if name in inputs]

    # A flow or a pressure that is measured further along a line measures the input too.
    lines = [name for name in mode.inputs if name.endswith((".m", ".p")) and name not in names]
    if lines and (along := [name for name in dict.fromkeys(measured) if name.endswith((".m", ".p"))]):
        slopes = origin.sensitivity(along, lines)
        names += [a for a in lines if any(a[-1] == b[-1] and abs(slopes.loc[b, a] - 1) < 1e-6 for b in along)]

    if balances_only:
        typed = [name for name in (*inputs, *curves) if name not in specifications.defaulted]
        names += [name for name in sizes(layout) if name in inputs and origin[name]]
        names += _machine_efficiencies(origin, typed, measured)
        names += [name for name in typed if _varies(origin, name, specifications.given.get(name))]
    if not names:
        raise SpecificationError(
            "No input of the plant is measured, so nothing can be adjusted. Name the unknown inputs in free."
        )
    return sorted(set(names)), origin


def _machine_efficiencies(origin: Solution, typed: Sequence[str], measured: Sequence[str]) -> Iterator[str]:
    """Also those that a stage computes for itself unless they are given.

    A generator's is taken as known. So is a pump's or a fan's whose power is not measured: it warms its stream too
    little to show, and the plant's net power would be left open.
    """
    for name, unit in SolutionView(origin).layout.units.items():
        minor = plays(unit, Role.PUMP | Role.FAN) and f"{name}.power" not in measured
        if not minor and stream_ports(unit):
            for quantity, variable in unit.variables().items():
                full = f"{name}.{quantity}"
                stated = is_efficiency(quantity) and isinstance(variable, Parameter)
                if stated and (full in typed or _can_be_given(origin, full)):
                    yield full


def _can_be_given(origin: Solution, name: str) -> bool:
    """Not if the plant's other specifications determine it."""
    try:
        origin.off_design({name: origin[name]})
    except SpecificationError:
        return False
    return True


def _varies(origin: Solution, name: str, spec: object) -> bool:
    """Whether a given value says how the plant happens to run. A zero, such as no subcooling, says what it is."""
    owner, _, quantity = name.rpartition(".")
    if "loss" in quantity or quantity in ("T_ambient", "lhv"):
        return False
    if not isinstance(spec, Curve) and not origin[name] and quantity != "T":
        return False
    unit = SolutionView(origin).layout.variables[name].unit
    return not owner or unit in ("kg/s", "°C", "K", "kW", "kJ/kg") or quantity.startswith(_OF_THE_DAY)
