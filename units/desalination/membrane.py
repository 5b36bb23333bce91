"""Desalination through a membrane."""

from __future__ import annotations

from collections.abc import Mapping

from ...core.errors import SpecificationError
from ...core.measures import GAS_CONSTANT, KELVIN
from ...properties.gases.gas import IdealMixture
from ...solver.expressions.checks import Check, Checks
from ...solver.expressions.expression import Expr, between, exp, log, maximum
from ..parts.example import Example
from ..parts.ports import Inlet, Outlet
from ..parts.quantities import Parameter, Sized, Variable
from ..parts.stream import dryness
from ..parts.unit import Equations, Guesses, Unit, roughly
from . import symbols

_LITRES_AN_HOUR = 3.6e6  # in a m³/s
_SEA_SALT = 31.4  # kg/kmol, the mean of its ions
# Sea water's osmotic coefficient is a + b r², with r the salt for each kg of water. Fitted to TEOS-10 at 25 °C.
_DILUTE, _CONCENTRATED, _FITTED_UP_TO = 0.9, 6.2, 0.12
_ONE_STAGE = 0.65  # at this recovery, the mean of the ends is 20 % above the mean along the channel


def _active_salt(salinity: Expr) -> Expr:
    """The salt for each kg of water, times the osmotic coefficient."""
    ratio = salinity / maximum(1 - salinity, 0.5)
    return ratio * (_DILUTE + _CONCENTRATED * ratio**2)


def _potential(salinity: Expr) -> Expr:
    """The Gibbs energy of mixing for each kmol of ions, over RT, from which `_active_salt` follows."""
    ratio = maximum(salinity / (1 - salinity), 1e-30)
    return _DILUTE * log(ratio) + _CONCENTRATED * ratio**2 / 2


class ReverseOsmosis(Unit):
    """Parts salt water into permeate and brine, by solution and diffusion with concentration polarisation.

    Give the permeate's pressure and `recovery`. Give `area`, or size it with `flux` or with the feed's pressure as
    `Design(...)`. Off-design, the feed's pressure follows its flow. The summary counts `production` as `water`.

    Limits: the salt is a quantity of this unit, and the streams have the properties of their fluid, such as Water.
    The osmotic pressure is fitted to TEOS-10's for sea water at 25 °C, within 1.5 % from 5 to 120 g/kg. The
    coefficients do not change with temperature, flow or fouling, unless you give them as Curves. One mean
    concentration stands for the whole channel.
    For a high recovery use stages, and pass the salt on with `salinity=Curve(polynomial=[0, 1], over=...)`, over the
    `salinity_brine` of the stage before.
    """

    symbol = symbols.MEMBRANE

    feed, permeate, brine = Inlet(phase="liquid"), Outlet(), Outlet()
    area = Sized("membrane area", "m²", positive=True, shuts=True)
    water_permeability = Parameter("flux for each bar of net driving pressure", "L/(m²·h·bar)", positive=True)
    salt_permeability = Parameter("salt flux over the difference in concentration", "L/(m²·h)", low=0)
    mass_transfer = Parameter("coefficient of the salt's diffusion away from the membrane", "m/s", positive=True)
    salinity = Parameter("mass fraction of salt in the feed", low=0, high=0.26, default=0.035)
    molar_mass = Parameter("mean of the dissolved ions; 29.2 for NaCl", "kg/kmol", positive=True, default=_SEA_SALT)
    recovery = Parameter("permeate over feed, by mass", positive=True, high=0.99)
    dp = Parameter("pressure drop from the feed to the brine", "bar", low=0, default=0)
    flux = Variable("permeate through each m²", "L/(m²·h)", positive=True, sizing=True)
    production = Variable("volume flow of permeate", "m³/h")
    salinity_permeate = Variable("mass fraction of salt in the permeate")
    salinity_brine = Variable("mass fraction of salt in the brine")
    salinity_membrane = Variable("mass fraction of salt at the membrane")
    dp_osmotic = Variable("osmotic pressure across the membrane", "bar")

    def _osmotic(self, salinity: Expr) -> Expr:
        """Against the permeate, in bar."""
        ions = (_active_salt(salinity) - _active_salt(self.salinity_permeate)) / (self.molar_mass * self.permeate.v)
        return ions * GAS_CONSTANT * (self.feed.T + KELVIN) / 100

    def _unmixing(self) -> Expr:
        """The entropy that the salt gains, in kW/K, which is negative. It is on no stream, so it is booked here."""
        parts = (self.permeate.m, self.salinity_permeate), (self.brine.m, self.salinity_brine)
        ordered = sum(m * salt * (_potential(salt) - _potential(self.salinity)) for m, salt in parts)
        return -GAS_CONSTANT / self.molar_mass * ordered

    def equations(self) -> Equations:
        feed, permeate, brine = self.feed, self.permeate, self.brine
        fresh, wall = self.salinity_permeate, self.salinity_membrane
        bulk = (self.salinity + self.salinity_brine) / 2
        applied = (feed.p + brine.p) / 2 - permeate.p

        yield "mass", feed.m == permeate.m + brine.m
        yield "recovery", permeate.m == self.recovery * feed.m
        yield "salt", self.salinity == self.recovery * fresh + (1 - self.recovery) * self.salinity_brine
        yield "pressure", brine.p == feed.p - self.dp
        yield "permeate energy", permeate.h == feed.h
        yield "brine energy", brine.h == feed.h
        yield "production", self.production == 3600 * permeate.m * permeate.v
        yield "flux", 1000 * self.production == self.flux * self.area
        yield "osmotic pressure", self.dp_osmotic == self._osmotic(wall)
        yield "water transport", self.flux * (1 - fresh) == self.water_permeability * (applied - self.dp_osmotic)
        yield "salt transport", self.flux * fresh == self.salt_permeability * (wall - fresh)
        yield "polarisation", wall == fresh + (bulk - fresh) * exp(self.flux / _LITRES_AN_HOUR / self.mass_transfer)

    def checks(self) -> Checks:
        feed, permeate, brine = self.feed, self.permeate, self.brine
        if isinstance(feed.fluid, IdealMixture):
            raise SpecificationError(f"{self.name}: a ReverseOsmosis cannot take {feed.fluid.name}. Give it Water.")
        if feed.fluid.saturation_range:
            yield Check(dryness(feed, 0) <= 1e-6, "the feed is not liquid, at {T:.5g} °C. Cool it.", T=feed.T)
        yield Check(
            brine.p - permeate.p >= self._osmotic(self.salinity_brine),
            "the brine's osmotic pressure, {osmotic:.4g} bar, would exceed the {applied:.4g} bar across the membrane. "
            "Raise the pressure or the flux, or lower the recovery.",
            osmotic=self._osmotic(self.salinity_brine),
            applied=brine.p - permeate.p,
        )
        yield Check(
            self.salinity_membrane <= 0.26,
            "salt would crystallise on the membrane, at a mass fraction of {wall:.3g}. Lower the flux or the recovery.",
            wall=self.salinity_membrane,
        )
        yield Check(
            self.salinity_membrane <= _FITTED_UP_TO,
            "at {salt:.3g} g/kg of salt on the membrane, the osmotic pressure is extrapolated.",
            error="range",
            salt=1000 * self.salinity_membrane,
        )
        yield Check(
            self.recovery <= _ONE_STAGE,
            "at a recovery of {recovery:.3g}, one mean concentration overrates the salt in the channel. Use stages.",
            error="range",
            recovery=self.recovery,
        )
        yield Check(
            1000 * self.salinity_permeate <= 1,
            "the permeate holds {salt:.3g} g/kg of salt, and is not fresh above 1 g/kg.",
            error=None,
            salt=1000 * self.salinity_permeate,
        )

    def guesses(self) -> Guesses:
        yield self.salinity_permeate == self.salinity * between(0.002, 0.02)
        yield self.flux == between(5, 25)
        yield self.recovery == between(0.1, 0.5)
        yield roughly(self.feed.p == self.permeate.p + between(5, 25) + self.salinity * between(800, 1300))

    def accounts(self) -> Mapping[str, Expr]:
        return {"water": self.production, "unmixing": self._unmixing()}

    example = Example(
        area=37,
        water_permeability=1.2,
        salt_permeability=0.06,
        mass_transfer=4e-5,
        recovery=0.3,
        dp=1,
        feed={"fluid": "Water", "p": 55, "T": 25},
        permeate={"p": 1},
        part_load={"feed.p": 50},
    )
