"""The values and tables of a solved point."""

from __future__ import annotations

import html
import math
from collections import defaultdict
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from ...core.errors import UnknownNameError
from ...units.parts.stream import STATE
from ..building.blueprint import Blueprint
from ..solving.departure import Departure
from ..solving.point import Point
from ..solving.roots import control_warnings, other_roots, side_warning

if TYPE_CHECKING:
    import pandas as pd


class Results:
    """The half of a `Solution` that is read. It solves nothing."""

    def __init__(
        self,
        point: Point,
        design: Point,
        plant: Blueprint,
        departure: Departure | None = None,
    ) -> None:
        self._point, self._design, self._plant = point, design, plant
        self._departure = departure or Departure()

    def __repr__(self) -> str:
        figures = "".join(f", {name}={value:.5g}" for name, value in list(self.summary.items())[:7])
        return (
            f"<{'design' if self._point is self._design else 'off-design'} of "
            f"{self._point.model.layout.name!r}{figures}>"
        )

    def _repr_html_(self) -> str:
        """For a notebook: the summary, the streams, the units and the warnings."""
        import pandas as pd

        layout = self._point.model.layout
        units: dict[str, set[str]] = defaultdict(set)
        for name, variable in layout.variables.items():
            units[name.rpartition(".")[2]].add(variable.unit)
        headers = {name: f"{name} [{unit}]" for name, (unit, *others) in units.items() if unit and not others}
        tables = [pd.DataFrame([self.summary], index=[layout.name]), self.streams, self.units]
        tables += [self.controls] if self._point.model.setup.controls else []
        parts = [table.rename(columns=headers).to_html(na_rep="", float_format="{:.6g}".format) for table in tables]
        parts += [f"<p><b>Note:</b> {html.escape(message)}</p>" for message in self.notes]
        return "".join([*parts, *(f"<p><b>Warning:</b> {html.escape(message)}</p>" for message in self.warnings)])

    def __getitem__(self, name: str) -> float:
        """NaN where a quantity has no meaning, as x has none for an oil."""
        if not isinstance(name, str):
            raise UnknownNameError(f"Read one quantity at a time, as solution['live.T'], not {name!r}.")
        return self._point.value(name)

    def __contains__(self, name: str) -> bool:
        try:
            self[name]
        except UnknownNameError:
            return False
        return True

    def __iter__(self) -> Iterator[str]:
        return iter(self.values)

    @property
    def values(self) -> dict[str, float]:
        """Every quantity of every unit and stream that has a value."""
        return {name: value for name, value in self._point.shown.items() if math.isfinite(value)}

    @property
    def summary(self) -> dict[str, float]:
        """The plant's fuel, heat and power in kW, and the ratios between them, where it has them."""
        return {name: value for name, value in self._point.summary.items() if math.isfinite(value)}

    @property
    def warnings(self) -> list[str]:
        point, departure = self._point, self._departure
        found = point.model.warnings(point.vector)
        found += control_warnings(point, departure.base(self._design))
        if departure.free and departure.changes:
            problem, target = departure.problem(self._design), np.array(list(departure.changes.values()))
            freed = {name: point.value(name) for name in problem.free}
            if problem.model is point.model:
                found += side_warning(problem, point, departure.ranges)
            found += other_roots(problem, target, freed, departure.ranges)
        return found

    @property
    def mode(self) -> str | None:
        """The operating mode of an off-design solution, if it is in one."""
        return self._departure.mode

    @property
    def controls(self) -> pd.DataFrame:
        """A row for each control. Its `state` is "resting", "holding" or "exhausted".

        `actuator` is the one that moves, or that moved last or is the first to, and `position` is where that stands.
        """
        import pandas as pd

        point, rows = self._point, {}
        for control in point.model.setup.controls:
            demand = point.raw(control.demand)
            actuator = control.moving(demand).name
            values = point.read([control.quantity, control.name, actuator])
            rows[control.name] = control.state(demand), *values[:2], actuator, values[2]
        columns = ["state", "value", "limit", "actuator", "position"]
        return pd.DataFrame.from_dict(rows, orient="index", columns=columns).rename_axis("control")

    @property
    def notes(self) -> list[str]:
        """What had to be guessed: whose heat is sold, in a plant that does not say."""
        sale = self._point.model.trace.sale
        return sale.notes({name: self[f"{name}.heat"] for name in sale.guessed if f"{name}.heat" in self})

    @property
    def streams(self) -> pd.DataFrame:
        """A row for each stream, in plant units."""
        import pandas as pd

        layout, values = self._point.model.layout, self._point.shown
        rows = {
            name: {
                "source": stream.source.unit,
                "target": stream.target.unit,
                "fluid": layout.fluids[name].name,
                **{quantity: values[f"{name}.{quantity}"] for quantity in STATE},
            }
            for name, stream in layout.streams.items()
        }
        return pd.DataFrame.from_dict(rows, orient="index").rename_axis("stream")

    @property
    def units(self) -> pd.DataFrame:
        """A row for each unit, in plant units, with NaN for the quantities that it does not have."""
        import pandas as pd

        values = self._point.shown
        rows = [
            {
                "type": type(unit).__name__,
                **{q: values[f"{name}.{q}"] for q in unit.variables() if not q.startswith("_")},
            }
            for name, unit in self._point.model.layout.units.items()
        ]
        return pd.DataFrame(rows, index=pd.Index(self._point.model.layout.units, name="unit"))
