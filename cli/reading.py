"""From what was typed to plants, values and hourly series."""

from __future__ import annotations

import math
import os
import re
from argparse import Namespace
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from ..cases.registry import CASES, case, case_name
from ..core.measures import NUMBER, to_plant_units
from ..flowsheet import Design, Flowsheet, Held, Solution, SpecificationError, list_variants, load_plant, load_solution
from ..flowsheet.accounts.views import PlantView, SolutionView
from ..flowsheet.building.operating import WEATHER
from ..flowsheet.files.plant_reading import FREE, HELD
from ..flowsheet.files.stored_solution import holds_off_design, holds_solution
from .parser import SERIES
from .streams import tell

MOST_POINTS = 1_000_000


def assignments(typed: Iterable[str], flag: str, example: str) -> dict[str, str]:
    """A name may hold "=" itself, so the last one parts it from the value."""
    found = {}
    for assignment in typed:
        name, equals, value = (part.strip() for part in assignment.rpartition("="))
        if not (name and equals and value):
            raise SpecificationError(f"{flag} {assignment} is not NAME=VALUE. Write it as {flag} {example}.")
        if name in found:
            raise SpecificationError(f"{flag} gives {name} twice. Give it once.")
        found[name] = value
    return found


def or_none(assigned: Mapping[str, str]) -> dict[str, str | None]:
    return {name: None if value.lower() == "none" else value for name, value in assigned.items()}


def columns(typed: Iterable[str], example: str) -> dict[str, str | None]:
    return or_none(assignments(typed, "--column", example))


def _with_one_unit(parts: Iterable[str]) -> list[str]:
    """In "4:5 MW" the unit is that of both numbers. Numbers without one take the last that is written."""
    parts = [part.strip() for part in parts]
    units = [match[1] for part in parts if (match := re.fullmatch(rf"(?>{NUMBER})\s*(\S.*)", part))]
    return [f"{part} {units[-1]}" if units and re.fullmatch(NUMBER, part) else part for part in parts]


def bounds(typed: Iterable[str], flag: str) -> dict[str, tuple[Any, Any]]:
    found = {}
    for name, value in assignments(typed, flag, "live.p=4:12").items():
        if value.count(":") != 1:
            raise SpecificationError(f"{flag} {name}={value} has no range. Write it as LOW:HIGH, LOW: or :HIGH.")
        low, high = (end or None for end in _with_one_unit(value.split(":")))
        found[name] = low, high
    return found


def freed(typed: Iterable[str]) -> dict[str, Any]:
    """Each is a name, or NAME=LOW:HIGH. A name may hold "=" itself, but its quantity holds no colon."""
    ranged = [text for text in typed if re.search(r"=[^=]*:[^=]*$", text) and not re.search(r"\.[a-zA-Z_]\w*$", text)]
    return dict.fromkeys(text for text in typed if text not in ranged) | bounds(ranged, "--free")


def _is_file(name: str) -> bool:
    return name not in CASES and (os.path.exists(name) or name.lower().endswith(".toml"))


def variant_of(name: str, variant: str | None) -> Flowsheet:
    if name not in CASES and not os.path.exists(name) and os.path.isfile(f"{name}.toml"):
        raise SpecificationError(f"There is no case or file '{name}'. Did you mean '{name}.toml'?")
    return load_plant(name, variant) if _is_file(name) else case(name, variant)


def variants(name: str) -> dict[str, str]:
    """Of a case or a file, each with its description."""
    return list_variants(name) if _is_file(name) else dict(CASES[case_name(name)].variants)


def plant(arguments: Namespace) -> Flowsheet:
    found = variant_of(arguments.plant, arguments.variant)
    if _is_file(arguments.plant) and holds_off_design(arguments.plant):
        tell(
            "warning", [f"{arguments.plant} holds an off-design point, which is left out: this starts from its design."]
        )

    def spec(name: str, value: str) -> Any:
        """A value that held at design only still does, so the plant keeps its off-design behaviour."""
        words = {"none": None, FREE: None, HELD: Held()}
        return words.get(value.lower(), Design(value) if isinstance(found.given(name), Design) else value)

    found.set({name: spec(name, value) for name, value in assignments(arguments.set, "--set", "live.p=8").items()})
    return found


def solution(arguments: Namespace) -> Solution:
    """A saved solution stays the point that it was, unless its design is changed."""
    unchanged = not (arguments.variant or arguments.set)
    if unchanged and _is_file(arguments.plant) and holds_solution(arguments.plant):
        return load_solution(arguments.plant)
    return plant(arguments).solve()


def series(arguments: Namespace) -> dict[str, Any]:
    """The hourly series, by the keywords of `year`."""
    found: dict[str, Any] = {}
    if len({bool(name) for keyword, name in arguments.series if keyword == "load"}) > 1:
        raise SpecificationError("One --load names its consumer, and one does not. Write each as --load town=FILE.")
    for (keyword, name), paths in arguments.series.items():
        if keyword == "inputs":
            layout = PlantView(plant(arguments)).layout
            flag, unit = f"--input {name}", layout.variables[layout.resolve(name)].unit
        else:
            flag, unit = f"{SERIES[keyword][0]} {name}".strip(), SERIES[keyword][1]
        options = {
            option: value
            for whose in ([(keyword, name)] if keyword == "inputs" and _is_value(paths) else [None, (keyword, name)])
            for (series, option), value in arguments.reading.items()
            if series == whose
        }
        try:
            values = _one_series(paths, flag, unit, options)
        except SpecificationError as error:
            if re.search(r" --\w", str(error)) and arguments.last_series != (keyword, name):
                error.args = (f"{error} Put the option right after the files of {flag}.",)
            raise
        found[keyword] = {**found.get(keyword, {}), name: values} if name else values
    if arguments.reading and not found:
        raise SpecificationError("An option for reading is given, but no file. Name one, as in --load heat.csv.")
    return found


def modes(typed: Iterable[str]) -> dict[str, Any] | None:
    """Each is a name, or NAME=START/END. A name that stands twice has both periods."""
    found: dict[str, Any] = {}
    for text in typed:
        if dated := re.fullmatch(r"(.+)=([^=/]+)/([^=/]+)", text):
            found[dated[1]] = [*(found.get(dated[1]) or ()), (dated[2], dated[3])]
        else:
            found[text] = None
    return found or None


def _is_value(typed: list[str]) -> bool:
    """One number, the word "weather" or "none", or points over the weather; and no file."""
    number = rf"(?>{NUMBER}) ?(?:[a-zA-Z°%][\w/]*)?"
    pattern = rf"{number}|{WEATHER}|none|{number}:{number}(?:, ?{number}:{number})*"
    return len(typed) == 1 and bool(re.fullmatch(pattern, typed[0])) and not os.path.exists(typed[0])


def _one_series(typed: list[str], flag: str, unit: str, options: Mapping[str, Any]) -> Any:
    from ..studies import read_series

    is_input = flag.startswith("--input")
    if not _is_value(typed) or (not is_input and (":" in typed[0] or typed[0].isalpha())):
        return read_series(typed, unit=unit, **options)
    if options:
        raise SpecificationError(f"{flag} {typed[0]} is one value, so it takes no option for reading.")
    if ":" in typed[0]:
        return [tuple(point.strip().split(":")) for point in typed[0].split(",")]
    if typed[0] in (WEATHER, "none"):
        return WEATHER if typed[0] == WEATHER else None
    return to_plant_units(typed[0], "" if unit == SERIES["prices"][1] else unit, flag)


def steps(typed: Iterable[str], design: Solution) -> dict[str, Any]:
    """The columns of a sweep. Each is FROM:TO:COUNT or a list of values, and several make a grid."""
    layout, axes = SolutionView(design).layout, {}
    for name, text in assignments(typed, "--over", "air.T=-10:40:11").items():
        unit, parts = layout.variables[layout.resolve(name)].unit, text.split(":")
        if len(parts) == 3 and parts[2].strip().isdecimal() and 0 < int(parts[2]) <= MOST_POINTS:
            first, last = (to_plant_units(part, unit, name) for part in _with_one_unit(parts[:2]))
            axes[name] = np.linspace(first, last, int(parts[2]))
        elif len(parts) == 1:
            axes[name] = np.array([to_plant_units(part, unit, name) for part in _with_one_unit(text.split(","))])
            if len(set(axes[name])) < len(axes[name]):
                raise SpecificationError(f"--over {name}={text} holds a value twice. Write decimals with a point.")
        else:
            raise SpecificationError(
                f"--over {name}={text} is no range. Write FROM:TO:COUNT, with 1 to {MOST_POINTS:,} points, or A,B,C."
            )
    if math.prod(map(len, axes.values())) > MOST_POINTS:
        raise SpecificationError(f"The grid has more than {MOST_POINTS:,} points. Take fewer, or sweep from Python.")
    return {name: grid.ravel() for name, grid in zip(axes, np.meshgrid(*axes.values(), indexing="ij"), strict=True)}
