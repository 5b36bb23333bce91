"""What can be built to supply heat: boilers, CHP plants and stores, with their costs. Money is in any one currency."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...core.errors import InfeasibleError, SpecificationError
from ...flowsheet import Flowsheet, Solution
from ..arguments import design_of
from ..economics import annuity_factor
from .records import Record, number, per_period

_EFFICIENCY = 0.9


@dataclass(frozen=True)
class InvestmentCost(Record):
    """An investment of `fixed` plus `per_size` times the size. Yearly `maintenance` is a share of it."""

    fixed: float = number("", 0.0)
    per_size: float = number("", 0.0)
    years: int = number("", 20, low=1)
    maintenance: float = number("", 0.0, high=1)

    def _investment(self, count: Any, size: Any) -> Any:
        return self.fixed * count + self.per_size * size

    def _yearly_share(self, discount_rate: float, grant: float) -> float:
        return (1 - grant) * annuity_factor(years=self.years, discount_rate=discount_rate) + self.maintenance


@dataclass(frozen=True, eq=False)
class PartLoadPoints:
    """The points at which a plant can run: its heat, net power and fuel, each over its rated heat.

    Each is a list over the points, or an array with a row for each point and a column for each period.
    A plant may share a period between points.
    """

    heat: ArrayLike
    power: ArrayLike
    fuel: ArrayLike

    @classmethod
    def from_plant(
        cls, plant: Flowsheet | Solution, *, inputs: Mapping[str, ArrayLike] | None = None
    ) -> PartLoadPoints:
        """From a flowsheet's load curve. `inputs` gives some of its inputs a value for each period.

        A point at which the flowsheet has no solution is NaN, and the plant is not run there.
        """
        design = design_of(plant, "PartLoadPoints.from_plant")
        if (curve := design.plant.load_curve) is None or not design.summary.get("heat", 0) > 0:
            raise SpecificationError(f"{design.plant.name} needs heat to deliver, and a load_curve. Give it both.")
        loads = curve.loads()
        count = max((np.size(values) for values in (inputs or {}).values()), default=1)
        columns = {curve.quantity: np.repeat(loads * design[curve.quantity], count)}
        for name, values in (inputs or {}).items():
            columns[name] = np.tile(per_period(values, name, count), loads.size)
        outputs = [name for name in ("heat", "power_net", "fuel") if name != "power_net" or name in design.summary]
        table = design.sweep(columns, outputs, free=curve.free)
        if not table["converged"].any():
            raise InfeasibleError(f"The plant runs at no load in any period. {table['reason'].iloc[0]}")
        points = table.reindex(columns=["heat", "power_net", "fuel"], fill_value=0.0).to_numpy(float) / design["heat"]
        return cls(*points.T.reshape(3, loads.size, count))


def point_arrays(points: PartLoadPoints, count: int, owner: str) -> np.ndarray:
    """Heat, power and fuel, each by point and period."""
    try:
        columns = [np.atleast_1d(np.asarray(values, float)) for values in (points.heat, points.power, points.fuel)]
        return np.array(np.broadcast_arrays(*(c.reshape(len(c), -1) for c in columns), np.empty(count))[:3])
    except (TypeError, ValueError):
        raise SpecificationError(
            f"The part load of {owner!r} does not fit. Give heat, power and fuel a number for each point, "
            f"or a row for each point with a column for each of the {count} periods."
        ) from None


@dataclass(frozen=True)
class HeatSource(Record):
    """A boiler or a CHP plant that may be built, at nothing or from `smallest` to `largest` kW of heat.

    It turns its `fuel` into heat and power with the total `efficiency`, or as its `part_load` says. It starts and stops
    freely, unless it is `always_on`. Sources on one `site` share its room: each takes its size over its `largest`.
    `connection` is a further cost of feeding a network.
    """

    name: str
    _: KW_ONLY
    fuel: str
    cost: InvestmentCost = InvestmentCost()
    connection: InvestmentCost = InvestmentCost()
    efficiency: float = number("", _EFFICIENCY, positive=True, high=10)
    power_to_heat: float = number("", 0.0)
    part_load: PartLoadPoints | None = None
    always_on: bool = False
    smallest: float = number("kW", 0.0)
    largest: float = number("kW", math.inf, positive=True)
    site: str | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if not isinstance(self.cost, InvestmentCost) or not isinstance(self.connection, InvestmentCost):
            raise SpecificationError(f"Give the costs of {self.name!r} as InvestmentCost(fixed=..., per_size=...).")
        if not isinstance(self.part_load, PartLoadPoints | None):
            raise SpecificationError(f"The part_load of {self.name!r} is not a PartLoadPoints. See its from_plant.")
        if self.part_load and (self.power_to_heat or self.efficiency != _EFFICIENCY):
            raise SpecificationError(
                f"The part_load of {self.name!r} sets its power and its fuel. Leave out efficiency and power_to_heat."
            )
        if self.smallest > self.largest:
            raise SpecificationError(f"The smallest size of {self.name!r} is above its largest. Lower it.")
        if math.isinf(self.largest) and (self._discrete or self.site is not None):
            raise SpecificationError(f"{self.name!r} has a fixed cost, a smallest size or a site. Give its largest.")

    @property
    def _discrete(self) -> bool:
        """Whether building it at all is a decision of its own."""
        return bool(self.smallest or self.cost.fixed or self.connection.fixed)

    def _points(self, count: int) -> np.ndarray:
        loads = np.array([1.0, 0.0][: 1 + self.always_on])
        steady = PartLoadPoints(loads, loads * self.power_to_heat, loads * (1 + self.power_to_heat) / self.efficiency)
        return point_arrays(self.part_load or steady, count, self.name)


@dataclass(frozen=True)
class HeatStore(Record):
    """A store that may be built. Its size is in kWh, and it loses the share `loss` of its content a day."""

    _: KW_ONLY
    cost: InvestmentCost = InvestmentCost()
    loss: float = number("", 0.01, high=1)
    largest: float = number("kWh", math.inf, positive=True)

    def __post_init__(self) -> None:
        super().__post_init__()
        if not isinstance(self.cost, InvestmentCost):
            raise SpecificationError("Give the cost of a HeatStore as InvestmentCost(fixed=..., per_size=...).")
        if self.cost.fixed and math.isinf(self.largest):
            raise SpecificationError("The store has a fixed cost. Give its largest size.")
