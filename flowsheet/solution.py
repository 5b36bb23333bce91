"""A solved plant."""

from __future__ import annotations

import html
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import Executor
from typing import TYPE_CHECKING, Any

import numpy as np

from ..core.errors import SpecificationError, UnknownNameError
from ..core.wording import worded
from ..units.parts.stream import STATE
from .solving.derivatives import sensitivity
from .solving.off_design import route_from
from .solving.point import Point
from .solving.sweep import sweep

if TYPE_CHECKING:
    import pandas as pd

    from .plant import Flowsheet


def require_flag(value: Any, name: str) -> None:
    if not isinstance(value, int | np.bool_ | None):
        way_out = " To change inputs first, use plant.variant({...})." * isinstance(value, Mapping)
        raise SpecificationError(f"{name} is {value!r}. Give True or False.{way_out}")


def names_of(names: str | Iterable[str] | None) -> tuple[str, ...]:
    return (names,) if isinstance(names, str) else () if names is None else tuple(names)


class Solution:
    """Read any quantity as `solution["turbine.power"]`. Later changes to the plant do not affect it."""

    def __init__(
        self,
        point: Point,
        design: Point,
        plant: Flowsheet,
        changes: Mapping[str, float] | None = None,
        free: tuple[str, ...] = (),
    ) -> None:
        self._point, self._design, self._plant = point, design, plant
        self._changes, self._free = changes or {}, free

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
        tables = pd.DataFrame([self.summary], index=[layout.name]), self.streams, self.units
        parts = [table.rename(columns=headers).to_html(na_rep="", float_format="{:.6g}".format) for table in tables]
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
    def plant(self) -> Flowsheet:
        """A copy of the plant, as it was when its design was solved."""
        return self._plant.variant()

    @property
    def design(self) -> Solution:
        """The design point that sized the plant: this solution itself, unless it is off-design."""
        return self if self._point is self._design else Solution(self._design, self._design, self._plant)

    @property
    def values(self) -> dict[str, float]:
        """Every quantity of every unit and stream that has a value."""
        return {name: value for name, value in self._point.values.items() if math.isfinite(value)}

    @property
    def summary(self) -> dict[str, float]:
        """The plant's fuel, heat and power in kW, and the ratios between them, where it has them."""
        return {name: value for name, value in self._point.summary.items() if math.isfinite(value)}

    @property
    def warnings(self) -> list[str]:
        return self._point.model.warnings(self._point.vector)

    @property
    def streams(self) -> pd.DataFrame:
        """A row for each stream, in plant units."""
        import pandas as pd

        layout, values = self._point.model.layout, self._point.values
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

        values = self._point.values
        rows = [
            {
                "type": type(unit).__name__,
                **{q: values[f"{name}.{q}"] for q in unit.variables() if not q.startswith("_")},
            }
            for name, unit in self._point.model.layout.units.items()
        ]
        return pd.DataFrame(rows, index=pd.Index(self._point.model.layout.units, name="unit"))

    def off_design(
        self, changes: Mapping[str, Any] | None = None, *, free: str | Iterable[str] = (), exact: bool | None = None
    ) -> Solution:
        """The plant as sized, with other inputs. To give a result, name an input in `free`, or set it to None.

        On an off-design solution, the changes add to those that it already has.
        """
        if not isinstance(changes, Mapping | None) and not hasattr(changes, "items"):
            raise SpecificationError(f"off_design takes a mapping, such as {{'oil_in.T': 265}}, not {changes!r}.")
        require_flag(exact, "exact")
        asked = {} if changes is None else dict(changes.items())  # type: ignore[union-attr,unused-ignore]
        free = (*names_of(free), *(name for name, value in asked.items() if value is None))
        asked = {name: value for name, value in asked.items() if value is not None}
        held, freed = self._inherited(asked, free)
        asked |= held
        try:
            route = route_from(self._design, tuple(asked), freed)
        except SpecificationError as error:
            curve = self._plant.load_curve
            if curve and not isinstance(error, UnknownNameError):
                error.args = (f"{error} Its load curve moves {', '.join(curve.free or [curve.quantity])}.",)
            raise
        numbers = [
            variable._number(value, name)
            for variable, (name, value) in zip(route.variables, asked.items(), strict=True)
        ]
        point = route.solve(np.array(numbers), self._point.exact if exact is None else exact)
        return Solution(point, self._design, self._plant, dict(zip(route.names, numbers, strict=True)), freed)

    def _inherited(self, changed: Iterable[str], free: tuple[str, ...]) -> tuple[dict[str, float], tuple[str, ...]]:
        """This solution's own changes and freed inputs, as far as the new ones leave them."""
        if not self._changes and not self._free:
            return {}, free
        resolve = self._design.model.layout.resolve
        now_set, now_free = set(map(resolve, changed)), set(map(resolve, free))
        held = {name: value for name, value in self._changes.items() if name not in now_set | now_free}
        inputs = self._design.specifications.held(self._design.model.layout)
        kept = [name for name in self._free if resolve(name) not in now_set]
        return held, (*kept, *(name for name in free if resolve(name) in inputs or resolve(name) not in self._changes))

    def sweep(
        self,
        inputs: Mapping[str, Any] | pd.DataFrame,
        outputs: str | Iterable[str] | None = None,
        *,
        free: str | Iterable[str] = (),
        workers: int = 1,
        executor: Executor | None = None,
    ) -> pd.DataFrame:
        """An off-design point for each row of `inputs`: the inputs, the `outputs`, `converged` and `reason`.

        `outputs` are the summary's unless named. A failed point is NaN and spoils no other. `workers` is a number
        of threads; `executor` is any `concurrent.futures` executor. The table's `attrs["warnings"]` lists the warnings.
        """
        return self._sweep(inputs, outputs, free, workers, executor)

    def _sweep(
        self,
        inputs: Mapping[str, Any] | pd.DataFrame,
        outputs: str | Iterable[str] | None,
        free: str | Iterable[str],
        workers: int = 1,
        executor: Executor | None = None,
        labels: Mapping[str, np.ndarray] | None = None,
    ) -> pd.DataFrame:
        wanted = list(self._point.model.trace.figures) if outputs is None else names_of(outputs)
        held, freed = self._inherited(inputs if hasattr(inputs, "keys") else (), names_of(free))
        return sweep(self._design, inputs, wanted, held, freed, workers, executor, labels)

    def sensitivity(self, of: str | Iterable[str], to: str | Iterable[str]) -> pd.DataFrame:
        """Exact derivatives in plant units: a row for each result in `of`, and a column for each input in `to`.

        On a design solution the plant is sized anew for the change. Off-design its sizes are held, and are inputs too.
        """
        return sensitivity(self._point, names_of(of), names_of(to))

    def curve(self, loads: Iterable[float] | None = None, outputs: str | Iterable[str] | None = None) -> pd.DataFrame:
        """The part-load curve, as the plant's `load_curve` defines it: a sweep with a first column `load`."""
        definition = self._plant.load_curve
        if definition is None:
            raise SpecificationError(
                "This plant has no load curve. "
                + worded(
                    "Set plant.load_curve = LoadCurve(...), or use sweep().",
                    command="Add a [load_curve] table, or use stodola sweep.",
                )
            )
        fractions = definition.loads() if loads is None else np.array(list(loads), dtype=float)
        inputs = {definition.quantity: fractions * self._design.value(definition.quantity)}
        table = self._sweep(inputs, outputs, definition.free, labels={"load": fractions})
        table.insert(0, "load", fractions)
        return table
