"""How a unit is drawn in the heat-balance diagram."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from ...core.errors import SpecificationError, suggestion
from .inside import ports_of
from .shapes import (
    ANY_WAY,
    ONCE,
    TRACK,
    UPRIGHT,
    Pose,
    Stroke,
    fitted,
    letters,
    polygon,
    polyline,
    poses,
    rectangle,
    seats,
)
from .unit import Unit, nearest

_SIDES = {"left": "W", "right": "E", "top": "N", "bottom": "S"}
_LARGEST = 40  # pixels from the centre; the diagram's grid has no room for more


class DiagramSymbol:
    """Declare it in a unit's class, as `symbol = DiagramSymbol(...)`, or borrow one: `symbol = Valve.symbol`.

    Each of `lines` runs through points (x, y), in pixels from the centre with y downwards. One that ends where it
    began is filled. `ports` gives a port's side: "left", "right", "top" or "bottom". The others take any free place.
    `text` stands in the centre. An `upright` symbol may be mirrored, but is never turned.
    """

    def __init__(
        self,
        *lines: Sequence[tuple[float, float]],
        ports: Mapping[str, str] | None = None,
        text: str = "",
        upright: bool = False,
    ) -> None:
        if not lines:
            raise SpecificationError("A DiagramSymbol needs a line, such as [(-15, -10), (15, 0), (-15, 10)].")
        strokes = [*map(_stroke, lines), *([letters(0, 0, str(text), 13)] if text else [])]
        sides = dict(ports or {})
        for port, side in sides.items():
            if side not in _SIDES:
                raise SpecificationError(f"A DiagramSymbol puts {port} at {side!r}. {suggestion(str(side), _SIDES)}")

        def draw(unit: Unit) -> list[Pose]:
            names = ports_of(unit)
            for port in sides.keys() - names.keys():
                raise SpecificationError(
                    f"The symbol of {unit!r} has a port '{port}', and it has none. {suggestion(port, names)}"
                )
            places = {}
            for port, side in sides.items():
                sharing = [other for other in sides if sides[other] == side]
                places[port] = seats(_SIDES[side], [TRACK * (2 * sharing.index(port) + 1 - len(sharing))])
            return poses(strokes, places, UPRIGHT if upright else ANY_WAY)

        self._draw: Callable[[Any], list[Pose]] = draw
        self._minor = False


def drawn(draw: Callable[[Any], list[Pose]], minor: bool = False) -> DiagramSymbol:
    """A symbol whose poses depend on the unit, or are too many to list. A `minor` one gets a modest label."""
    symbol = DiagramSymbol.__new__(DiagramSymbol)
    symbol._draw, symbol._minor = draw, minor
    return symbol


def _stroke(line: Any) -> Stroke:
    try:
        points = np.array(line, dtype=float)
    except (TypeError, ValueError):
        points = np.zeros(0)
    if points.ndim != 2 or points.shape[1] != 2 or len(points) < 2 or not (abs(points) <= _LARGEST).all():
        raise SpecificationError(
            f"A DiagramSymbol has the line {line!r}. Give two or more points (x, y), from -{_LARGEST} to {_LARGEST}."
        )
    closed = (points[0] == points[-1]).all()
    return polygon(*points[:-1].ravel().tolist()) if closed else polyline(*points.ravel().tolist())


def poses_of(unit: Unit, ports: Sequence[str]) -> list[Pose]:
    """The ways to draw a unit with lines at these ports."""
    symbol = nearest(type(unit), DiagramSymbol)
    return (fitted(symbol._draw(unit), ports) if symbol else []) or _box(unit, ports)


def is_minor(unit: Unit) -> bool:
    symbol = nearest(type(unit), DiagramSymbol)
    return symbol is not None and symbol._minor


def _box(unit: Unit, ports: Sequence[str]) -> list[Pose]:
    """For a kind of unit that has no symbol: a box with the capitals of its class."""
    kind = type(unit).__name__
    mark = ("".join(filter(str.isupper, kind)) if sum(map(str.isupper, kind)) > 1 else kind)[:3]
    reach = len(ports) // 8 + 1
    offsets = [TRACK * i for i in range(-reach, reach + 1) if i]
    half = TRACK * reach + 12
    places = seats("WENS") + (seats("WENS", offsets, 4) if len(ports) > 2 else [])
    return poses([rectangle(-half, -half, half, half), letters(0, 0, mark, 13)], dict.fromkeys(ports, places), ONCE)
