"""The published plants and studies by name, from every folder beside this file."""

from __future__ import annotations

import pkgutil
import re
from collections.abc import Iterable, Mapping
from functools import cache, partial
from importlib import import_module
from operator import attrgetter
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..core.errors import UnknownNameError, suggestion
from ..flowsheet import Flowsheet
from ..studies import StudyResult
from ..units import Option, Parameter
from .entries import Case, Publication, Study
from .ledger import COLUMNS

if TYPE_CHECKING:
    import pandas as pd


def _publications() -> list[Publication]:
    folders = [folder.name for folder in pkgutil.iter_modules([str(Path(__file__).parent)]) if folder.ispkg]
    found = [import_module(f".{folder}", __package__).PUBLICATION for folder in sorted(folders)]
    return sorted(found, key=attrgetter("place"))


CASES = {name: entry for publication in _publications() for name, entry in publication.cases.items()}
STUDIES = {name: entry for publication in _publications() for name, entry in publication.studies.items()}


def _match(typed: str, names: Iterable[str], what: str) -> str:
    def folded(name: str) -> str:
        return re.sub(r"[\s_-]", "", str(name)).lower()

    for name in names:
        if folded(name) == folded(typed):
            return name
    raise UnknownNameError(f"There is no {what} '{typed}'. {suggestion(str(typed), names)}")


def case_name(typed: str) -> str:
    if str(typed) in STUDIES:
        raise UnknownNameError(f"'{typed}' is a study, not a plant. Run it with study(), or `stodola study {typed}`.")
    return _match(typed, CASES, "case")


def case(name: str, variant: str | None = None) -> Flowsheet:
    """A fresh flowsheet of a published plant, to solve or to change. `catalogue()` lists the names."""
    name = case_name(name)
    entry = CASES[name]
    typed = [next(iter(entry.variants))] if variant is None else variant.split("+") if entry.combinable else [variant]
    chosen = [_match(part, entry.variants, f"variant of {name} called") for part in typed]
    plant = entry.build(*chosen)
    plant.name = name if chosen == ["base"] else f"{name} {' + '.join(chosen)}"
    return plant


def study(name: str, inputs: Mapping[str, Any] | None = None) -> StudyResult:
    """Run a published study, with any of its `inputs` changed."""
    return STUDIES[_match(name, STUDIES, "study")].run(inputs)


def study_inputs(name: str) -> Mapping[str, Parameter | Option]:
    return STUDIES[_match(name, STUDIES, "study")].inputs


def _result(name: str, variant: str) -> Any:
    return case(name, variant).solve() if name in CASES else study(name, STUDIES[name].scenarios[variant])


def catalogue() -> dict[str, dict[str, str]]:
    """For each case, its variants with a line on each. The first variant is the base."""
    return {name: dict(entry.variants) for name, entry in CASES.items()}


def validate(name: str | None = None) -> pd.DataFrame:
    """A row for each published figure of one case, or of all: ours beside it, the tolerance and a status."""
    import pandas as pd

    entries: dict[str, Case | Study] = {**CASES, **STUDIES}
    rows = []
    for chosen in entries if name is None else [_match(name, entries, "case or study")]:
        solve = cache(partial(_result, chosen))
        rows += [figure.compare(chosen, solve) for figure in entries[chosen].figures()]
    return pd.DataFrame(rows, columns=COLUMNS)
