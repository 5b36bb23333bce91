"""How a plant is run through a year."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ...core.errors import SpecificationError
from ...core.measures import to_plant_units
from ...units.parts.quantities import Variable, checked_number
from .names import names_of

WEATHER = "weather"

_EXAMPLES = {"inputs": "{'air.T': 'weather'}", "vary": "{'live.m': (12, 30)}", "subject_to": "{'tail.m': (1.5, None)}"}
_HOURS = Variable("", "h", low=0, high=8784)
_NUMBERS = {"start_cost": Variable("", "", low=0), "minimum_up_time": _HOURS, "minimum_down_time": _HOURS}


@dataclass(frozen=True, kw_only=True)
class Operating:
    """What `year` takes from the plant, as `plant.operating`. Each field is the default of its keyword there.

    Each of the `inputs` is "weather", points of (outdoors, value), or one number. `modes` are names, or map each
    name to the periods in which it is the only one, or to None.
    """

    inputs: Mapping[str, Any] = field(default_factory=dict)
    vary: Mapping[str, Any] = field(default_factory=dict)
    subject_to: Mapping[str, Any] = field(default_factory=dict)
    modes: Any = ()
    start_cost: float = 0.0
    minimum_up_time: float = 0.0
    minimum_down_time: float = 0.0

    def __post_init__(self) -> None:
        for name, example in _EXAMPLES.items():
            if not isinstance(given := getattr(self, name), Mapping):
                raise SpecificationError(f"{name} is {given!r}. Give a mapping, such as {example}.")
            object.__setattr__(self, name, dict(given))
        modes = dict(self.modes) if isinstance(self.modes, Mapping) else dict.fromkeys(names_of(self.modes))
        object.__setattr__(self, "modes", modes)
        for name, variable in _NUMBERS.items():
            object.__setattr__(self, name, checked_number(variable, getattr(self, name), name))


def overridden(own: Operating, resolve: Callable[[str], str], **given: Any) -> Operating:
    """With what is `given` in place of its own, name by name. None for a name takes it out."""
    asked = replace(own, **{keyword: value for keyword, value in given.items() if value is not None})
    merged: dict[str, Any] = {}
    for keyword in _EXAMPLES:
        new = getattr(asked, keyword)
        kept = {name: x for name, x in getattr(own, keyword).items() if resolve(name) not in map(resolve, new)}
        merged[keyword] = {name: value for name, value in (kept | new).items() if value is not None}
    return replace(asked, **merged)


def of_weather(given: Any, name: str, unit: str) -> Callable[[np.ndarray], np.ndarray] | None:
    """An input as a function of the outdoor temperature, if it is given as one. Points stay level beyond their ends."""
    if isinstance(given, str) and given == WEATHER:
        if unit != "°C":
            raise SpecificationError(
                f"{name} is no temperature, so it cannot be the weather's. Give points of (outdoors, value)."
            )
        return np.copy
    if not (isinstance(given, list | tuple) and given and all(isinstance(point, list | tuple) for point in given)):
        return None
    if any(len(point) != 2 for point in given):
        raise SpecificationError(
            f"{name} is {given!r}. Give points of (outdoors, value), such as [(-10, 4), (25, 18)]."
        )
    points = sorted((to_plant_units(T, "°C", name), to_plant_units(value, unit, name)) for T, value in given)
    return lambda outdoors: np.asarray(np.interp(outdoors, *np.array(points).T))
