"""The public surface as lines of text. `python tests/surface.py` adds new ones to tests/data/public.txt.

Each argument is a line of its own, so a new option adds a line and any other change loses one.
"""

import dataclasses
import inspect
from argparse import ArgumentParser, _SubParsersAction
from enum import Enum
from functools import cache
from importlib import import_module

from releases import promises, surface_of_results
from releases.surface_of_units import bounds, choices, in_equations, of_unit

from stodola.cases import catalogue
from stodola.cases.registry import STUDIES  # internal
from stodola.cli.parser import build  # internal
from stodola.flowsheet.building.names import SUMMARY  # internal
from stodola.properties import Fluid, air, fluid, wood
from stodola.units import Option, Unit
from stodola.units.parts.stream import stream_variables  # internal

PACKAGES = ("properties", "units", "flowsheet", "studies", "reports", "cases", "cli")

# Users get these from a call, and never create them.
RETURNED = {"Calibration", "FittedFluid", "Optimum", "Reconciliation", "Solution", "Svg", "Year"}

SPECIAL = ("__bool__", "__call__", "__contains__", "__eq__", "__getitem__", "__iter__", "__len__", "__str__")
FOR_NOTEBOOKS = ("_repr_html_", "_repr_svg_")


def arguments(name, function):
    parameters = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    required = [p.name for p in parameters if p.default is p.empty and p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)]
    yield f"{name}({', '.join(required)})"
    for i, p in enumerate(parameters):
        place = f"argument {i + 1}" if p.kind is p.POSITIONAL_OR_KEYWORD else p.kind.description
        plain = isinstance(p.default, str | int | float | tuple | None)
        yield f"{name} {place}: {p.name}" + f" = {p.default!r}" * plain


def members(name, kind):
    yield from (f"{name} is a {base.__name__}" for base in kind.__mro__[1:] if base.__name__ in exported())
    if issubclass(kind, Exception):
        return
    if issubclass(kind, Enum):
        yield from (f"{name}.{key}" for key in kind.__members__)
        return
    if issubclass(kind, Unit) and kind is not Unit:
        yield from of_unit(name, kind)
        return
    if kind.__name__ not in RETURNED:
        yield from arguments(name, kind)
    special = (key for key in (*SPECIAL, *FOR_NOTEBOOKS) if any(vars(base).get(key) for base in kind.__mro__[:-1]))
    yield from (f"{name}.{key}" for key in special)
    inherited = {key for base in kind.__mro__[1:] if base.__name__ in exported() for key in dir(base)}
    fields = [f.name for f in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    for key in sorted({*dir(kind), *inspect.get_annotations(kind), *fields} - inherited):
        if issubclass(kind, Fluid) and key == "defaults":
            continue
        if not key.startswith("_") and not (issubclass(kind, tuple) and hasattr(tuple, key)):
            member = getattr(kind, key, None)
            is_method = inspect.isfunction(member) or inspect.ismethod(member)
            yield from arguments(f"{name}.{key}", member) if is_method else [f"{name}.{key}"]


@cache
def exported():
    modules = {package: import_module(f"stodola.{package}") for package in PACKAGES}
    return {name: (package, getattr(module, name)) for package, module in modules.items() for name in module.__all__}


def commands():
    (parsers,) = (action.choices for action in build()._actions if isinstance(action, _SubParsersAction))
    for name, parser in parsers.items():
        needed = [action for action in parser._actions if action.required]
        yield " ".join(["stodola", name, *(a.option_strings[0] if a.option_strings else a.metavar for a in needed)])
        for action in parser._actions:
            for flag in set(action.option_strings) - {"-h", "--help"}:
                yield from (f"stodola {name} {flag} {choice}".rstrip() for choice in action.choices or [""])


def declared():
    for name, (package, item) in exported().items():
        full = f"{package}.{name}"
        yield full
        yield from (
            members(full, item) if inspect.isclass(item) else arguments(full, item) if inspect.isfunction(item) else ()
        )
    yield from (f"flowsheet.Flowsheet.{key}" for key in ("name", "load_curve", "positions"))
    yield from (f"summary {name} [{variable.unit}]" for name, variable in SUMMARY.items())
    for kind in (Fluid(), air(), wood(), fluid("Natural gas")):
        for key, variable in stream_variables(kind).items():
            name = f"stream of {type(kind).__name__}: {key}"
            yield from (f"{name} [{variable.unit}]", bounds(name, variable))
    yield from commands()
    yield from (f"case {name} {variant}" for name, variants in catalogue().items() for variant in variants)
    for study, entry in STUDIES.items():
        for key, kind in entry.inputs.items():
            name = f"study {study} --set {key}"
            yield from (name, *(choices(name, kind) if isinstance(kind, Option) else [bounds(name, kind)]))


@cache
def lines():
    return frozenset((*declared(), *in_equations(), *surface_of_results.lines()))


if __name__ == "__main__":
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--correct", nargs=2, metavar=("TEXT", "REASON"), help="withdraw lost lines that hold TEXT")
    if correction := parser.parse_args().correct:
        text, reason = correction
        lost = [line for line in promises.broken(promises.promised(), lines()) if text in line]
        if not lost:
            parser.error(f"No lost line holds {text!r}.")
        promises.withdraw(lost, reason)
        print("Withdrawn:", *lost, sep="\n  ")
    promises.add(lines())
