"""The table [operating] of a plant file: what a year takes from the plant."""

from __future__ import annotations

import math
from dataclasses import fields
from numbers import Real
from typing import Any

from ...core.errors import SpecificationError
from ...core.measures import is_quantity
from ...units.parts.quantities import checked_number
from ..building.operating import WEATHER, Operating, of_weather
from ..plant import Flowsheet
from ..solving.departure import checked_range
from .stored_operation import named_entries
from .toml_reading import Entry

_NONE = "none"


def read_operating(plant: Flowsheet, table: Entry) -> None:
    given: dict[str, Any] = {}
    for key, part in table.table([field.name for field in fields(Operating)]).items():
        if key in ("inputs", "vary", "subject_to"):
            given[key] = {}
            for name, entry in named_entries(part.table(), set()):
                with entry.blamed():
                    given[key][name] = (_input if key == "inputs" else _range)(plant, name, entry.plain)
        elif key == "modes":
            modes = part.plain if part.is_table else dict.fromkeys(part.texts(), _NONE)
            given[key] = {mode: None if periods == _NONE else periods for mode, periods in modes.items()}
            for mode in modes.keys() - set(plant.modes):
                raise part.error(f"There is no mode '{mode}'. Add it to [modes].")
        else:
            given[key] = part.plain
        with part.blamed():
            plant.operating = Operating(**given)


def _input(plant: Flowsheet, name: str, given: Any) -> Any:
    variable = plant._quantity(name)[1]
    if of_weather(given, name, variable.unit):
        return given if given == WEATHER else [tuple(point) for point in given]
    if not (isinstance(given, Real) or is_quantity(given) or (isinstance(given, str) and given[:1] in "+-.0123456789")):
        raise SpecificationError(
            f'A plant file holds no series for {name}. Give "{WEATHER}", points of [outdoors, value] or one number, '
            "and give a series to the year itself."
        )
    return checked_number(variable, given, name)


def _range(plant: Flowsheet, name: str, pair: Any) -> tuple[float | None, ...]:
    if not isinstance(pair, list | tuple) or len(pair) != 2:
        raise SpecificationError(f'The range of {name} is {pair!r}. Give [low, high], with "{_NONE}" for an open end.')
    ends = [None if isinstance(end, str) and end.lower() == _NONE else end for end in pair]
    return tuple(x if math.isfinite(x) else None for x in checked_range(ends, plant._quantity(name)[1].unit, name))


def operating_table(plant: Flowsheet) -> dict[str, Any]:
    own = plant.operating

    def written(value: Any) -> Any:
        if isinstance(value, list | tuple):
            return list(map(written, value))
        return _NONE if value is None else float(value) if isinstance(value, Real) else str(value)

    seasonal = any(periods is not None for periods in own.modes.values())
    table = {field.name: getattr(own, field.name) for field in fields(own)} | {
        "inputs": {name: written(_input(plant, name, given)) for name, given in own.inputs.items()},
        "vary": {name: written(_range(plant, name, pair)) for name, pair in own.vary.items()},
        "subject_to": {name: written(_range(plant, name, pair)) for name, pair in own.subject_to.items()},
        "modes": {mode: written(periods) for mode, periods in own.modes.items()} if seasonal else list(own.modes),
    }
    return {key: value for key, value in table.items() if value}
