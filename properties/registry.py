"""Fluids by name."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterable
from functools import cache, partial
from pathlib import Path

from ..core.errors import SpecificationError, suggestion
from ..core.measures import KELVIN
from ..core.wording import worded
from .backend import Backend
from .base import Fluid
from .gases.fuels import GasFuel, wood
from .gases.gas import air
from .sources.coolprop import HelmholtzFluid, IncompressibleLiquid, pure_fluid_names
from .sources.fitted import FittedFluid, load_fluid
from .sources.gibbs import T_SCALE, Correlation, GibbsModel
from .splines.sampled_fluid import sampled


def linear_liquid(name: str, T_range: tuple[float, float], cp: tuple[float, float], rho: tuple[float, float]) -> Fluid:
    """A liquid whose heat capacity and density are each (value at 0 °C, slope)."""
    cp_line, rho_line = ([value - slope * KELVIN, slope * T_SCALE] for value, slope in (cp, rho))
    liquid = FittedFluid(GibbsModel(name, T_range, (0.01, 100.0), cp_line, Correlation(rho_line, T_range)))
    liquid._recipe = "liquid", {"T_range": T_range, "cp": cp, "rho": rho}
    return liquid


def _oil(name: str, identifier: str) -> Fluid:
    return sampled(IncompressibleLiquid(name, identifier))


# The heat capacity is the line behind the oil enthalpies in chapter 5 of the VTT report, which takes it from the maker.
# The density is a line through the fit of the maker's data in FreeFluidsModelica.
MARLOTHERM_CP, MARLOTHERM_DENSITY = (1.4745, 0.003726), (1058.4, -0.7143)

_OILS = {"Therminol 66": "T66", "Therminol VP-1": "TVP1", "Syltherm 800": "S800", "Dowtherm Q": "DowQ"}

_OWN: dict[str, Callable[[], Fluid]] = {
    **{name: partial(_oil, name, identifier) for name, identifier in _OILS.items()},
    "Marlotherm SH": partial(linear_liquid, "Marlotherm SH", (0.0, 350.0), MARLOTHERM_CP, MARLOTHERM_DENSITY),
    "Diphenyl-DiphenylEther": partial(load_fluid, Path(__file__).with_name("diphenyl.json")),
    "Air": air,
    "Wood": wood,
    "Natural gas": partial(GasFuel, mole={"CH4": 0.98, "C2H6": 0.008, "C3H8": 0.002, "N2": 0.01}, name="Natural gas"),
}
_ALIASES = {"Steam": "Water", **{identifier: name for name, identifier in _OILS.items()}}


def _folded(name: str) -> str:
    return re.sub(r"[\s_-]", "", name).lower()


def fluid(name: str | os.PathLike[str] | Fluid | Backend) -> Fluid:
    """A fluid by its name, by the path of a fitted fluid's file, or from your own back end.

    Names ignore case, spaces and hyphens. "Air" is the ideal mixture; CoolProp's real gas is "HEOS::Air".
    """
    if isinstance(name, Fluid):
        return name
    if isinstance(name, Backend):
        return sampled(name)
    if isinstance(name, os.PathLike) or (isinstance(name, str) and is_path(name)):
        return load_fluid(name)
    if not isinstance(name, str):
        raise SpecificationError(
            f"{name!r} is not a fluid. Give a name such as 'Water', a path, or a Backend instance."
        )
    found = by_name(name)
    if found is None and not os.path.isfile(name.strip()):
        raise unknown_fluid(name.strip())
    return found or load_fluid(name)


def is_path(name: str) -> bool:
    return bool(re.search(r"[/\\]|\.json$", name, re.IGNORECASE))


@cache
def _own(name: str) -> Fluid:
    return _OWN[name]()


def by_name(name: str) -> Fluid | None:
    """One of the fluids that come with stodola, or None."""
    library, _, rest = name.strip().rpartition("::")
    if library.upper() == "INCOMP":
        known = [oil for oil, identifier in _OILS.items() if _folded(identifier) == _folded(rest)]
        if known:
            return _own(known[0])
        liquid = _oil(rest, rest)
        _ = liquid.T_range  # so that a wrong name is refused now
        return liquid
    wanted = _folded(next((target for alias, target in _ALIASES.items() if _folded(alias) == _folded(rest)), rest))
    if not library and (known := [own for own in _OWN if _folded(own) == wanted]):
        return _own(known[0])
    if library.upper() in ("", "HEOS") and (canonical := _pure_by_folded_name().get(wanted)):
        return sampled(HelmholtzFluid(canonical, canonical))
    return None


def unknown_fluid(name: str, others: Iterable[str] = ()) -> SpecificationError:
    names, own = pure_fluid_names(), [*others, *_OWN]
    return SpecificationError(
        f"There is no fluid '{name}'. {suggestion(name, [*own, *names.values(), *names], 0.75)}".rstrip()
        + f" Use any pure CoolProp fluid, one of {', '.join(own)}, or the path of a fitted fluid. "
        "Write a glycol or a brine as 'INCOMP::MEG-30%', or fit it to its data sheet with "
        f"{worded('fit_fluid', file='stodola fit')}. No other mixtures are supported."
    )


def known_name(wanted: Fluid) -> str | None:
    """The name under which `by_name` finds this very fluid, if there is one."""
    if wanted.name in _OWN and type(own := _own(wanted.name)) is type(wanted) and own._identity == wanted._identity:
        return wanted.name
    backend = getattr(wanted, "backend", None)
    if type(backend) is IncompressibleLiquid:
        return f"INCOMP::{backend.identifier}"
    if type(backend) is HelmholtzFluid:
        return ("HEOS::" if backend.identifier in _OWN else "") + backend.identifier
    return None


@cache
def _pure_by_folded_name() -> dict[str, str]:
    return {_folded(alias): name for alias, name in pure_fluid_names().items()}
