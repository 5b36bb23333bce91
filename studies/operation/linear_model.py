"""A plant as dispatch tools take it: a few convex pieces of its envelope, with the fuel linear on each."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from ...core.errors import SpecificationError
from ...flowsheet import Solution
from ...flowsheet.accounts.views import SolutionView
from ...flowsheet.optimisation.outline import beyond
from ...units.parts.quantities import Variable, checked_number
from ..result import StudyResult
from . import dispatch_tools
from .interior import extent_of, inside, on_outline, outline_of
from .pieces import Piece, in_pieces

if TYPE_CHECKING:
    import pandas as pd

_FITTED, _CHECKED = 17, 12  # points along each side of a grid
_MOST_PIECES = 24
_SPARE = 0.9  # of the tolerance; the rest is for the points between those that are fitted


@dataclass(frozen=True, eq=False, repr=False)
class DispatchModel(StudyResult):
    """The plant is off, or runs in one piece, at any mix of that piece's rows in `tables["corners"]`."""

    solution: Solution = field(kw_only=True)
    envelope: pd.DataFrame = field(kw_only=True)

    def add_to_oemof(self, system: Any, buses: Mapping[str, Any], name: str = "plant") -> None:
        """To an `EnergySystem` of oemof.solph, in MW. `buses` has a `Bus` for x, y and "fuel", by their names."""
        dispatch_tools.add_to_oemof(system, self._flows(buses), buses, name, self.solution.plant.operating)

    def add_to_pypsa(self, network: Any, buses: Mapping[str, str], name: str = "plant") -> None:
        """To a `Network` of PyPSA, in MW. `buses` has the name of a bus for x, y and "fuel"."""
        dispatch_tools.add_to_pypsa(network, self._flows(buses), buses, name, self.solution.plant.operating)

    def _flows(self, buses: Mapping[str, Any]) -> pd.DataFrame:
        """What each corner gives to each bus."""
        flows = self.tables["corners"].set_index("piece") / 1000
        if not isinstance(buses, Mapping) or set(buses) != set(flows):
            raise SpecificationError(f"Give a bus for each of {', '.join(flows)}, in a mapping by those names.")
        return flows * [-1 if name == "fuel" else 1 for name in flows]


def dispatch_model(
    solution: Solution, envelope: pd.DataFrame, *, tolerance: Any = 0.01, pieces: int = 8
) -> DispatchModel:
    """From `solution.envelope(...)`, in as few `pieces` as keep the errors within `tolerance`. One piece is linear.

    The error in fuel is a share of the most fuel, and that of the outline a share of the envelope's extent.
    """
    import pandas as pd

    x, y, outline = outline_of(solution, envelope)
    tolerance = checked_number(Variable("tolerance", low=1e-3, high=0.5), tolerance, "tolerance")
    if isinstance(pieces, bool) or not isinstance(pieces, int) or not 1 <= pieces <= _MOST_PIECES:
        raise SpecificationError(f"pieces is {pieces!r}. Give a whole number from 1 to {_MOST_PIECES}.")
    if wrong := [name for name in (x, y) if envelope.attrs["units"][name] != "kW"]:
        raise SpecificationError(f"{wrong[0]} is no power or heat. Trace the envelope of 'heat' and 'power_net'.")
    burns = bool(solution.design.summary.get("fuel")) and "fuel" not in (x, y)
    fitted, checked = np.column_stack([outline, np.zeros(len(outline))]), np.zeros((0, 3))
    warnings = list(envelope.attrs["warnings"])
    if burns:
        fitted = np.vstack([on_outline(solution, envelope, "fuel"), inside(solution, envelope, "fuel", _FITTED)])
        checked = inside(solution, envelope, "fuel", _CHECKED)
        if len(holes := fitted[np.isnan(fitted[:, 2])]):
            warnings.append(
                f"Inside the outline, no way to run the plant was found at {len(holes)} of {len(fitted)} points, as at "
                f"{x} = {holes[0, 0]:.5g} and {y} = {holes[0, 1]:.5g}. The model allows them."
            )
        fitted, checked = (points[np.isfinite(points[:, 2])] for points in (fitted, checked))
    scale = np.array([*extent_of(outline), abs(fitted[:, 2]).max() or 1.0])
    parts = in_pieces(outline / scale[:2], fitted / scale, _SPARE * tolerance, pieces)

    points = np.vstack([fitted, checked])
    errors = np.array([_piece_of(parts, point).errors(point[None])[0] for point in points / scale])
    worst, outline_error = int(abs(errors).argmax()), max(part.outline_error for part in parts)
    summary = {"pieces": len(parts), "worst_outline_error_percent": 100 * outline_error}
    corners = pd.DataFrame(
        [
            (number, *(scale * (*corner, part.plane @ (1, *corner))))
            for number, part in enumerate(parts, 1)
            for corner in part.corners
        ],
        columns=["piece", x, y, "fuel" if burns else None],
    ).iloc[:, : 4 if burns else 3]
    tables = {"corners": corners, "limits": _limits(parts, scale, x, y)}
    if burns:
        summary["worst_fuel_error_kW"] = float(abs(errors[worst]) * scale[2])
        summary["worst_fuel_error_percent"] = float(100 * abs(errors[worst]))
        summary["points_compared"] = len(points)
        planes = [(n, *(part.plane * scale[2] / (1, *scale[:2]))) for n, part in enumerate(parts, 1)]
        tables["fuel"] = pd.DataFrame(planes, columns=["piece", "constant_kW", f"per {x}", f"per {y}"])
    corners.attrs["units"] = dict.fromkeys(corners.columns[1:], "kW")
    if (error := max(abs(errors[worst]), outline_error)) > tolerance and pieces > 1:
        warnings.append(
            f"With {len(parts)} pieces the worst error is {100 * error:.3g} %, not the {100 * tolerance:g} % asked for."
        )
    title = f"{SolutionView(solution).layout.name}: model for dispatch"
    return DispatchModel(title, summary, tables, warnings, solution=solution, envelope=envelope)


def _piece_of(parts: list[Piece], point: np.ndarray) -> Piece:
    return min(parts, key=lambda part: beyond(part.region, point[:2]))


def _limits(parts: list[Piece], scale: np.ndarray, x: str, y: str) -> pd.DataFrame:
    """Each side of each piece, as a x + b y <= c. A piece that is a line has two more, at its ends."""
    import pandas as pd

    rows = []
    for number, part in enumerate(parts, 1):
        corners = part.corners * scale[:2]
        for corner, side in zip(corners, np.roll(corners, -1, axis=0) - corners, strict=True):
            for normal in (side[::-1] * (-1, 1), *([-side] if len(corners) == 2 else [])):
                normal = normal / (abs(normal).max() or 1.0)
                rows.append((number, *normal, normal @ corner))
    return pd.DataFrame(rows, columns=["piece", f"times {x}", f"times {y}", "at_most_kW"])
