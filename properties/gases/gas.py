"""Air and flue gas: ideal mixtures whose water condenses below the dew point."""

from __future__ import annotations

import copy
import math
from collections.abc import Callable, Hashable, Iterable, Mapping
from functools import cached_property, partial
from typing import Any

from ...core.errors import SpecificationError, suggestion
from ...core.measures import ATMOSPHERE, GAS_CONSTANT, KELVIN, T_REFERENCE, to_plant_units
from ...core.rounding import snapped
from ...solver.expressions.checks import Check, Checks
from ...solver.expressions.expression import Expr, Value, clip, exp, log, maximum, root, where, wrap
from ...solver.function import number
from ..base import Boundary, Fluid
from ..numeric import state_function
from .species import MOLAR_MASS, T_TABLES, T_WATER, curve

DRY_SPECIES = ("N2", "O2", "Ar", "CO2", "SO2")
GAS_SPECIES = (*DRY_SPECIES, "H2O")

DRY_AIR = {"N2": 0.78084, "O2": 0.20946, "Ar": 0.00934, "CO2": 0.00036}  # by mole

_TRACE = 1e-30


def fractions(given: Mapping[str, Any], allowed: Iterable[str], what: str) -> dict[str, float]:
    """A composition, checked and scaled to add up to exactly 1."""
    allowed = list(allowed)
    if not isinstance(given, Mapping):
        raise SpecificationError(f"{what} is {given!r}. Give a mapping such as {{'{allowed[0]}': 0.8, ...}}.")
    numbers = dict.fromkeys(allowed, 0.0)
    for name, value in given.items():
        if name not in numbers:
            raise SpecificationError(f"{what} cannot hold '{name}'. {suggestion(str(name), allowed)}")
        numbers[name] = snapped(to_plant_units(value, "", f"{name} in {what}"), 0, 1)
    total = sum(numbers.values())
    if min(numbers.values()) < 0 or abs(total - 1) > 2e-3:
        raise SpecificationError(
            f"The fractions of {what} add up to {total:.6g}. Give fractions from 0 to 1, not per cent, "
            "that add up to 1."
        )
    return {name: value / total for name, value in numbers.items()}


def mass_fractions(
    mass: Mapping[str, Any] | None, mole: Mapping[str, Any] | None, allowed: Iterable[str], name: str
) -> dict[str, float]:
    if mass is not None and mole is None:
        return fractions(mass, allowed, name)
    if mole is None or mass is not None:
        raise SpecificationError(f"Give the composition of {name} either as mass={{...}} or as mole={{...}}.")
    masses = {species: share * MOLAR_MASS[species] for species, share in fractions(mole, allowed, name).items()}
    return {species: part / sum(masses.values()) for species, part in masses.items()}


class IdealMixture(Fluid):
    """What gases and gaseous fuels share. `mass` holds the mass fraction of each species."""

    mass: Mapping[str, Any]
    p_range = (1e-3, 200.0)

    def _sum(self, quantity: str, T: Expr) -> Expr:
        return sum((share * curve(f"{quantity} {name}")(T) for name, share in self.mass.items()), wrap(0.0))

    @cached_property
    def _amounts(self) -> dict[str, Any]:
        """kmol of each species in a kg."""
        return {name: share / MOLAR_MASS[name] for name, share in self.mass.items()}

    @cached_property
    def _amount(self) -> Any:
        return sum(self._amounts.values())

    @property
    def mole(self) -> dict[str, Any]:
        """The mole fraction of each species."""
        return {name: amount / self._amount for name, amount in self._amounts.items()}

    def _in_gas_phase(self, p: Expr, T: Expr) -> Mapping[str, Any]:
        return self._amounts

    def _h_pT(self, p: Expr, T: Expr) -> Expr:
        return self._sum("h", T)

    def _s_pT(self, p: Expr, T: Expr) -> Expr:
        """Zero for each pure species at 25 °C and one atmosphere; mixing adds to it."""
        amounts = self._in_gas_phase(p, T)
        per_amount = p / ATMOSPHERE / sum(amounts.values())
        mixing = sum(self._amounts[name] * log(maximum(n * per_amount, _TRACE)) for name, n in amounts.items())
        return self._sum("s", T) - GAS_CONSTANT * mixing

    def _temperature(self, residual: Callable[[Expr], Expr], guess: Value, key: str, *uses: Expr) -> Expr:
        return root(residual, guess, T_TABLES, (self._family, key), *uses, *self.composition.values())

    def _T_ph(self, p: Expr, h: Expr) -> Expr:
        return self._temperature(lambda T: self._h_pT(p, T) - h, T_REFERENCE + h / 1.15, "h", p, h)

    def _h_ps(self, p: Expr, s: Expr) -> Expr:
        return self._h_pT(p, self._temperature(lambda T: self._s_pT(p, T) - s, 300.0, "s", p, s))

    def _s_ph(self, p: Expr, h: Expr) -> Expr:
        return self._s_pT(p, self._T_ph(p, h))

    def _v_ph(self, p: Expr, h: Expr) -> Expr:
        T = self._T_ph(p, h)
        return sum(self._in_gas_phase(p, T).values()) * GAS_CONSTANT * (T + KELVIN) / (100 * p)

    def _extra(self, name: str, p: Expr, h: Expr) -> Expr:
        if name != "cp":
            self._lacks(name)
        T = self._T_ph(p, h)
        return (self._sum("h", T + 0.01) - self._sum("h", T - 0.01)) / 0.02


class Gas(IdealMixture):
    """A mixture of N2, O2, Ar, CO2, H2O and SO2. Say whether the fractions are by `mass` or by `mole`.

    Enthalpy is zero at 25 °C with the water as vapour. Condensed water stays in the stream as a mist.
    """

    T_range = (-70.0, 2000.0)

    def __init__(
        self,
        *unnamed: Any,
        mass: Mapping[str, Any] | None = None,
        mole: Mapping[str, Any] | None = None,
        name: str = "Gas",
    ) -> None:
        if unnamed:
            raise SpecificationError("Say what the fractions are: Gas(mass={...}) or Gas(mole={...}).")
        self.name = name
        shares = mass_fractions(mass, mole, GAS_SPECIES, name)
        self._recipe = "Gas", {"mass": copy.copy(mass), "mole": copy.copy(mole)}
        dry = max(1 - shares["H2O"], _TRACE)
        # Nitrogen is the rest of the dry gas, so that any one of these can vary alone.
        self.composition = {"moisture": shares["H2O"], **{f"dry_mass_{s}": shares[s] / dry for s in DRY_SPECIES[1:]}}

    def __getstate__(self) -> dict[str, Any]:
        return {"name": self.name, "composition": self.composition}

    @property
    def _family(self) -> Hashable:
        return "gas"

    def _with_composition(self, composition: Mapping[str, Value], name: str) -> Gas:
        other = copy.copy(self)
        other.name, other.composition = name, composition
        return other

    @cached_property
    def mass(self) -> dict[str, Any]:  # type: ignore[override]
        """The mass fraction of each species."""
        moisture = self.composition["moisture"]
        others = {name: (1 - moisture) * self.composition[f"dry_mass_{name}"] for name in DRY_SPECIES[1:]}
        return {"N2": 1 - moisture - sum(others.values()), **others, "H2O": moisture}

    def _shares(self) -> Mapping[str, Value]:
        return {"moisture": self.mass["H2O"], **{f"dry_mass_{name}": self.mass[name] for name in DRY_SPECIES[1:]}}

    @state_function(lambda gas, T, p: gas._range_checks(p, wrap(T_REFERENCE)))
    def dew_point(self, p: Any) -> Any:
        """°C; -90 for a gas that is drier than that."""
        return _condensing_at(p * self._amounts["H2O"] / self._amount)

    def _dew_point_when_sprayed(self, p: Expr, h: Expr, T: Expr) -> Expr:
        """The dew point once water has evaporated into the gas and so cooled it to T. At the wet bulb, that is T."""
        water = maximum(h - self._sum("h", T), 0) / curve("latent heat")(clip(T, *T_WATER)) / MOLAR_MASS["H2O"]
        return _condensing_at(p * (self._amounts["H2O"] + water) / (self._amount + water))

    def _dew(self, p: Expr) -> Expr:
        known = vars(self).setdefault("_dew_points", {})
        if p not in known:
            known[p] = self.dew_point(p)
        return known[p]

    def _mist(self, p: Expr, T: Expr, per_kg: Callable[[Expr], Value] = lambda T: 1.0) -> Expr:
        """The condensed share of the mass, times a property of the condensate at T."""
        condenses = T < self._dew(p)
        T = clip(T, T_WATER[0], self._dew(p))
        saturation = exp(curve("ln p_sat")(T))
        vapour = (self._amount - self._amounts["H2O"]) * saturation / (p - saturation)
        return where(condenses, (self.mass["H2O"] - vapour * MOLAR_MASS["H2O"]) * per_kg(T), 0)

    def _in_gas_phase(self, p: Expr, T: Expr) -> Mapping[str, Any]:
        return {**self._amounts, "H2O": self._amounts["H2O"] - self._mist(p, T) / MOLAR_MASS["H2O"]}

    def _h_pT(self, p: Expr, T: Expr) -> Expr:
        return super()._h_pT(p, T) - self._mist(p, T, curve("latent heat"))

    def _s_pT(self, p: Expr, T: Expr) -> Expr:
        return super()._s_pT(p, T) - self._mist(p, T, lambda T: curve("latent heat")(T) / (T + KELVIN))

    def _temperature(self, residual: Callable[[Expr], Expr], guess: Value, key: str, *uses: Expr) -> Expr:
        self._dew(uses[0])  # written before the iteration, so that it is computed outside it
        return super()._temperature(residual, guess, key, *uses)

    def _boundaries(self, p: Expr) -> list[Boundary]:
        return [Boundary(self._sum("h", self._dew(p)), "where the mist has dried", "at the dew point")]

    def _extra_quantities(self, p: Expr, T: Expr) -> Mapping[str, tuple[str, Callable[[], Expr]]]:
        def share(basis: str, name: str) -> Expr:
            return wrap(getattr(self, basis)[name])

        shares = {f"{b}_{name}": ("", partial(share, b, name)) for b in ("mass", "mole") for name in GAS_SPECIES}
        dry_O2 = "", lambda: wrap(self._amounts["O2"] / (self._amount - self._amounts["H2O"]))
        humidity = {"dew_point": ("°C", lambda: self._dew(p)), "relative_humidity": ("", lambda: self._humidity(p, T))}
        return {**shares, "dry_mole_O2": dry_O2, **humidity}

    def _humidity(self, p: Expr, T: Expr) -> Expr:
        """Over liquid water. It counts a mist too, and is then above 1. It has no value above 300 °C."""
        saturation = exp(curve("ln p_sat")(clip(T, *T_WATER)))
        return where(T < T_WATER[1] + 0.01, p * self._amounts["H2O"] / self._amount / saturation, math.nan)

    def _range_checks(self, p: Expr, T: Expr) -> Checks:
        yield from super()._range_checks(p, T)
        message = "its fractions leave {N2:.3g} for nitrogen. Lower the others, so that they add up to at most 1."
        yield Check(wrap(self.mass["N2"]) >= 0, message, N2=self.mass["N2"])

    def _typical_state(self) -> tuple[float, float]:
        return ATMOSPHERE, 300.0

    def _h_bounds(self) -> tuple[float, float]:
        return -2600.0, 5000.0


def _condensing_at(partial_pressure: Expr) -> Expr:
    line = curve("ln p_sat")
    lowest, highest = map(line, T_WATER)
    return line.inverse(clip(log(maximum(partial_pressure, _TRACE)), lowest, highest))


def air(relative_humidity: Any = 0.0, T: Any = 15.0, p: Any = ATMOSPHERE) -> Gas:
    """Air with the water that it holds at this relative humidity (a fraction), `T` in °C and `p` in bar."""
    humidity = snapped(to_plant_units(relative_humidity, "", "relative_humidity"), 0, 1)
    if not 0 <= humidity <= 1:
        raise SpecificationError(f"relative_humidity is {humidity:g}. Give a fraction from 0 to 1, not per cent.")
    water = 0.0
    if humidity:
        T, p = to_plant_units(T, "°C", "T of the air"), to_plant_units(p, "bar", "p of the air")
        water = (
            humidity * number(exp(curve("ln p_sat")(T))) / p if T_WATER[0] <= T <= T_WATER[1] and p > 0 else math.inf
        )
        if water >= 1:
            raise SpecificationError(
                f"Air at {T:g} °C and {p:g} bar cannot have that humidity. Check T (°C) and p (bar)."
            )
    gas = Gas(mole={**{name: share * (1 - water) for name, share in DRY_AIR.items()}, "H2O": water}, name="Air")
    gas._recipe = "air", {"relative_humidity": humidity, "T": T, "p": p} if humidity else {}
    return gas
