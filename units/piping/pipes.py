"""Units that carry, divide and join streams."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from ...core.errors import SpecificationError
from ...properties import Gas
from ...properties.gases.gas import IdealMixture
from ...solver.expressions.checks import Check, Checks
from ...solver.expressions.expression import Expr, clip, exp, maximum, minimum, signed_sqrt, sqrt, where, wrap
from ..parts.ports import Inlet, Inlets, Outlet, Outlets, Port
from ..parts.quantities import Parameter, Sized, Spec, Variable
from ..parts.stream import dryness
from ..parts.unit import Equations, Guesses, Unit, roughly

_PIPE_STEPS = 12
_RECOVERY = 0.9  # F_L of IEC 60534


def passage(inlet: Port, outlet: Port, dp: Expr | float = 0.0, side: str = "") -> Equations:
    """One stream through a unit: it keeps its mass and loses `dp` of pressure."""
    yield f"{side} mass".strip(), outlet.m == inlet.m
    yield f"{side} pressure".strip(), outlet.p == inlet.p - dp


def junction(inlets: Sequence[Port], outlets: Sequence[Port]) -> Equations:
    """The mass and energy balances of an adiabatic vessel."""
    yield "mass", sum((b.m for b in outlets), wrap(0)) == sum(a.m for a in inlets)
    # Counted from one outlet's enthalpy, so that a wrong total flow does not spoil the balance while iterating.
    base = outlets[0].h
    yield "energy", sum((a.m * (a.h - base) for a in inlets), wrap(0)) == sum(b.m * (b.h - base) for b in outlets)


def free_of_mist(gas: Port, way_out: str) -> Checks:
    if isinstance(gas.fluid, Gas):
        message = "its gas is at {T:.4g} °C, below its dew point of {dew:.4g} °C, so it carries mist. " + way_out
        dew = gas.fluid.dew_point(gas.p)
        yield Check((gas.T + 0.05 >= dew) | (dew <= -89), message, error=None, T=gas.T, dew=dew)


class Source(Unit):
    """Where a stream enters the plant."""

    outlet = Outlet()

    def checks(self) -> Checks:
        yield from free_of_mist(self.outlet, "Give the stream a relative_humidity, or a lower moisture.")


class Sink(Unit):
    """Where a stream leaves the plant."""

    inlet = Inlet()


class Splitter(Unit):
    """Divides a stream into `count` of the same state. `fractions=[0.3, None]` gives their shares of the flow."""

    inlet, outlets = Inlet(), Outlets()

    def variables(self) -> Mapping[str, Variable]:
        share = Variable("share of the inlet flow", low=0, high=1, may_be_undefined=True)
        return {f"fractions[{i}]": share for i in range(self.count)}

    def set(self, **specifications: Any) -> None:
        if "fractions" in specifications:
            shares = specifications.pop("fractions")
            if not hasattr(shares, "__len__") or isinstance(shares, str) or len(shares) != self.count:
                raise SpecificationError(
                    f"{self.name}.fractions is {shares!r}. Give a list of {self.count}, None where unknown."
                )
            specs = [
                v._spec(share, f"{self.name}.{n}")
                for (n, v), share in zip(self.variables().items(), shares, strict=True)
            ]
            numbers: list[Any] = [getattr(spec, "value", spec) for spec in specs]
            if all(isinstance(number, float) for number in numbers):
                if abs(sum(numbers) - 1) > 1e-6:
                    raise SpecificationError(
                        f"{self.name}.fractions add up to {sum(numbers):g}. Make them add up to 1."
                    )
                specs[-1] = None  # the mass balance gives the last
            specifications |= dict(zip(self.variables(), specs, strict=True))
        super().set(**specifications)

    def equations(self) -> Equations:
        a = self.inlet
        yield "mass", a.m == sum(b.m for b in self.outlets)
        for i, b in enumerate(self.outlets):
            yield f"pressure {i}", b.p == a.p
            yield f"enthalpy {i}", b.h == a.h
            yield f"fraction {i}", b.m == self._value(f"fractions[{i}]") * a.m


class Mixer(Unit):
    """Joins `count` streams at one pressure. Gases may differ in composition."""

    inlets, outlet = Inlets(own_composition=True), Outlet(own_composition=True)

    def equations(self) -> Equations:
        b = self.outlet
        yield from junction(list(self.inlets), [b])
        for i, a in enumerate(self.inlets):
            yield f"pressure {i}", a.p == b.p
        for name, share in b.fluid._shares().items():
            yield name, b.m * share == sum(a.m * a.fluid._shares()[name] for a in self.inlets)

    def guesses(self) -> Guesses:
        first, b = self.inlets[0], self.outlet
        for name, value in b.fluid.composition.items():
            yield value == first.fluid.composition[name]
        yield roughly(b.h == sum(a.h for a in self.inlets) / self.count)


class Valve(Unit):
    """Throttles a stream at constant enthalpy."""

    inlet, outlet = Inlet(), Outlet()
    dp = Variable("pressure drop", "bar", low=0)

    def equations(self) -> Equations:
        yield from passage(self.inlet, self.outlet, self.dp)
        yield "energy", self.outlet.h == self.inlet.h

    def checks(self) -> Checks:
        yield pressure_falls(self.inlet, self.outlet)

    def guesses(self) -> Guesses:
        a, b = self.inlet, self.outlet
        if b.fluid.saturation_range and "T" in b._state.values:  # a liquid cools only by flashing
            yield b.p == _boiling_pressure(b.fluid, b._state.values["T"], a.p)


def _boiling_pressure(fluid: Any, T: Expr, highest: Expr) -> Expr:
    lowest, critical = (fluid.T_sat(wrap(p)) for p in fluid.saturation_range)
    return minimum(fluid.p_sat(clip(T, lowest, critical)), highest)


def gas_share(a: Port) -> Expr:
    """Above the critical pressure, a fluid counts as a gas beyond the critical enthalpy."""
    if a.fluid.saturation_range is None:
        return wrap(isinstance(a.fluid, IdealMixture))
    return dryness(a, where(a.h > a.fluid._boundaries(a.p)[1].h, 1, 0))


def _flashing_drop(a: Port) -> Expr:
    """The drop beyond which a liquid's flow rises no more."""
    if a.fluid.saturation_range is None:
        return _RECOVERY**2 * a.p
    boiling, critical = _boiling_pressure(a.fluid, a.T, a.p), a.fluid.saturation_range[1]
    return _RECOVERY**2 * (a.p - boiling * (0.96 - 0.28 * sqrt(boiling / critical)))


class ReductionValve(Valve):
    """A valve that holds the pressure after it, as long as it need not open beyond its size.

    Its flow follows IEC 60534. A vapour or gas chokes at a pressure ratio of one half. A liquid chokes where it
    flashes, with a globe valve's recovery factor of 0.9. A wet inlet lies between the two, which is rough.
    """

    opening = Variable("flow coefficient in use over that of the open valve", low=0, default=0.7, sizing=True)
    Kvs = Sized("flow coefficient of the open valve", "m³/h", low=0, stands_for="opening")

    def equations(self) -> Equations:
        a = self.inlet
        compressible = gas_share(a)
        dp = minimum(self.dp, compressible * a.p / 2 + (1 - compressible) * _flashing_drop(a))
        expansion = 1 - compressible * 2 * dp / (3 * a.p)
        yield from super().equations()
        yield "capacity", 3600 * a.m == self.opening * self.Kvs * expansion * signed_sqrt(1000 * dp / a.v)

    def checks(self) -> Checks:
        yield from super().checks()
        yield Check(
            self.opening <= 1,
            "it would have to open to {percent:.4g} %. Lower the flow, or size it with a smaller opening.",
            percent=100 * self.opening,
        )


class Pipe(Unit):
    """Loses pressure by friction and heat to its surroundings. Give each loss at the design flow, or give `UA`."""

    inlet, outlet = Inlet(), Outlet()
    dp = Variable("pressure drop", "bar", low=0, default=0, sizing=True)
    dp_design = Sized("pressure drop at the design flow", "bar", low=0, stands_for="dp")
    loss = Variable("heat lost", "kW", sizing=True)
    UA = Sized("conductance to the surroundings", "kW/K", low=0, stands_for="loss")
    T_ambient = Parameter("temperature of the surroundings", "°C", default=15)

    def defaults(self, given: Mapping[str, Spec]) -> Mapping[str, float]:
        insulated = not {"loss", "UA"} & given.keys()
        return {**super().defaults(given), **({"UA": 0.0} if insulated else {})}

    def equations(self) -> Equations:
        a, b = self.inlet, self.outlet
        yield from passage(a, b, self.dp)
        yield "friction", self.dp == self.dp_design * self.relative("dynamic pressure", a.m**2 * a.v)
        yield "cooling", b.h == self._cooled(self.UA / maximum(a.m, 1e-12))
        yield "energy", self.loss == a.m * (a.h - b.h)

    def checks(self) -> Checks:
        a, b = self.inlet, self.outlet
        if self.given("loss"):
            yield Check(
                self.loss * (a.fluid.T_ph(a.p, b.h) - self.T_ambient) >= 0,
                "that loss would take the stream to {T:.4g} °C, past its surroundings' {ambient:.4g} °C. Give less.",
                T=b.T,
                ambient=self.T_ambient,
            )
        yield Check(
            gas_share(self.inlet) * (self.dp - self.dp_design) <= 0.1 * self.inlet.p,
            "its drop of {dp:.3g} bar follows the inlet's density, and a gas that expands so far loses more. "
            "Divide it into several pipes.",
            error=None,
            dp=self.dp,
        )

    def _cooled(self, conductance_per_flow: Expr) -> Expr:
        """Integrate m dh = -(T - T_ambient) dUA by the midpoint rule.

        The variable is the logarithm of the enthalpy above ambient, so no step can pass the ambient temperature.
        """
        fluid, p = self.inlet.fluid, self.inlet.p
        T = clip(self.T_ambient, fluid.T_range[0] + 1, fluid.T_range[1] - 2)  # frost is continued in a straight line
        h_ambient = fluid.h_pT(p, T) + (self.T_ambient - T) * (fluid.h_pT(p, T + 1) - fluid.h_pT(p, T))

        def decay(excess: Expr, share: float) -> Expr:
            slope = where(abs(excess) > 1e-6, (fluid.T_ph(p, h_ambient + excess) - self.T_ambient) / excess, 1)
            return exp(-share * conductance_per_flow * slope)

        excess = self.inlet.h - h_ambient
        for _ in range(_PIPE_STEPS):
            excess = excess * decay(excess * decay(excess, 0.5 / _PIPE_STEPS), 1 / _PIPE_STEPS)
        return h_ambient + excess

    def guesses(self) -> Guesses:
        yield self.UA == self.loss / (self.inlet.T - self.T_ambient)


def flows_at_all(flow: Expr) -> Check:
    """With no flow, any temperatures satisfy the balances. A plant that cannot run has that false solution."""
    return Check(
        1e9 * flow >= 1, "nothing flows through it, so the plant stands still. Give it more load or a hotter source."
    )


def pressure_falls(inlet: Port, outlet: Port) -> Check:
    return Check(
        inlet.p >= outlet.p,
        "the pressure would rise through it, from {p_in:.5g} to {p_out:.5g} bar. "
        "Raise the pressure before it, or lower the one after it.",
        p_in=inlet.p,
        p_out=outlet.p,
    )
