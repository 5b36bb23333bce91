"""The published plants by name."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from functools import cache, partial
from typing import TYPE_CHECKING, Any

from ..core.errors import UnknownNameError, suggestion
from ..flowsheet import Flowsheet
from ..studies import StudyResult
from ..units import Option, Parameter
from .admont import plant as admont
from .admont import published as admont_published
from .cgam import plant as cgam
from .cofiring import plant as cofiring_plant
from .cofiring import study as cogeneration_share
from .entries import Case, Study
from .industrial_district import study as industrial_district
from .krosno import plant as krosno
from .krosno import sizing as krosno_sizing
from .ledger import COLUMNS
from .network_sizing import study as network_sizing
from .schuster import biogas_orc, micro_chp, solar_desalination, solar_desalination_year
from .sco2 import plant as sco2
from .steam import plant as steam
from .steam import process_changes_published
from .steam import published as steam_published

if TYPE_CHECKING:
    import pandas as pd


CASES = {
    "admont": Case(
        "Admont biomass ORC plant (VTT, chapter 5)",
        {name: variant.description for name, variant in admont.VARIANTS.items()},
        admont.build,
        admont_published.figures,
    ),
    "krosno": krosno.CASE,
    **{
        name: Case(
            f"Wood-fired steam CHP plant of {name.removeprefix('steam-')} MW (VTT, chapter 4)",
            steam.variants(name),
            partial(steam.build, name),
            partial(steam_published.figures, name),
            combinable=True,
        )
        for name in steam.PLANTS
    },
    "cofiring": cofiring_plant.CASE,
    "biogas-orc": biogas_orc.CASE,
    "micro-chp": micro_chp.CASE,
    "solar-desalination": solar_desalination.CASE,
    "cgam": Case(
        "CGAM gas-turbine cogeneration benchmark", {"base": "30 MW and 14 kg/s of steam"}, cgam.build, cgam.figures
    ),
    "sco2-recompression": Case(
        "Supercritical CO2 recompression cycle (Penkuhn and Tsatsaronis)", {"base": "100 MW"}, sco2.build, sco2.figures
    ),
}

STUDIES = {
    "krosno-sizing": krosno_sizing.STUDY,
    "process-changes": process_changes_published.STUDY,
    "network-sizing": network_sizing.STUDY,
    "cogeneration-share": cogeneration_share.STUDY,
    "industrial-district": industrial_district.STUDY,
    "solar-desalination-year": solar_desalination_year.STUDY,
}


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
