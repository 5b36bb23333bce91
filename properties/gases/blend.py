"""A mixture of solid fuels, whose analysis and heating value are unknowns like its moisture."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping
from typing import Any

from ...solver.expressions.expression import Expr, Value, wrap
from .fuels import Solid, SolidFuel, wood

_BESIDE_CARBON = ("H", "O", "N", "S", "ash")


def dry_composition(fuel: SolidFuel) -> dict[str, Any]:
    """What describes a fuel's dry matter. Each entry mixes in proportion to the dry mass."""
    return {**{f"dry_mass_{name}": fuel.dry_mass[name] for name in _BESIDE_CARBON}, "lhv_dry": fuel.lhv_dry}


class Blend(SolidFuel):
    """What leaves a FuelMixer. It starts as wood, which is only where a cold start begins."""

    def __init__(self) -> None:
        typical = wood(0.2)
        Solid.__init__(self, "Fuel blend", typical._cp_dry, typical._density)
        self.composition = {**typical.composition, **dry_composition(typical)}

    @property
    def _family(self) -> Hashable:
        return "fuel blend"

    def _with_composition(self, composition: Mapping[str, Value], name: str) -> SolidFuel:
        return super()._with_composition({**self.composition, **composition}, name)

    @property
    def dry_mass(self) -> dict[str, Any]:  # type: ignore[override]
        others: dict[str, Any] = {name: self.composition[f"dry_mass_{name}"] for name in _BESIDE_CARBON}
        return {"C": 1 - sum(others.values()), **others}

    @property
    def lhv_dry(self) -> Any:  # type: ignore[override]
        return self.composition["lhv_dry"]

    def _shares(self) -> Mapping[str, Value]:
        dry = {name: (1 - self.moisture) * value for name, value in dry_composition(self).items()}
        return {"moisture": self.moisture, **dry}

    def _extra_quantities(self, p: Expr, T: Expr) -> Mapping[str, tuple[str, Callable[[], Expr]]]:
        return {**super()._extra_quantities(p, T), "lhv_dry": ("kJ/kg", lambda: wrap(self.lhv_dry))}
