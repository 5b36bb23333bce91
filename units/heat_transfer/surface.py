"""A heat-transfer surface between two streams: its size, its pinch and its behaviour at part load."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property

from ...core.errors import InfeasibleError
from ...core.wording import setting
from ...properties.inside import phase_boundaries
from ...solver.expressions.checks import Check, Checks
from ...solver.expressions.expression import Expr, maximum, minimum, where
from ...solver.kernel.layout import IDLE
from ..parts.idle import NO_SIZE, flows_at_all
from ..parts.ports import Port
from ..parts.quantities import Option, Parameter, Sized, Spec, Variable
from ..parts.unit import Equations, Guesses, Unit
from .counterflow import TOUCHING, Counterflow, End, Side, approach_for, closest_for
from .sections import Sectioned

_SIZE = ("UA", "UA_design", "ua_exponent", "hot_resistance", "_approach")
_ROUGH = 0.08  # of UA
_TRACE, _REVERSED = 1e-10, 0.01  # K


def side(cold: Port, hot: Port, dp: Expr) -> Side:
    """A stream between its ports at the cold and the hot end."""
    return Side(cold.fluid, End(cold.p, cold.h, cold.T), End(cold.p if dp.equals(0) else hot.p, hot.h, hot.T))


class Surface(Unit):
    """The part that exchangers and boilers share. A subclass supplies `sides` and `flows`."""

    heat = Variable("duty", "kW", low=0)
    pinch = Variable("smallest temperature difference", "K", positive=True, sizing=True)
    dt_hot_end = Variable("hot inlet minus cold outlet", "K", positive=True, sizing=True)
    dt_cold_end = Variable("hot outlet minus cold inlet", "K", positive=True, sizing=True)
    UA = Variable("conductance, summed over the zones", "kW/K", low=0, sizing=True)
    UA_design = Sized("conductance at the design flows", "kW/K", low=0, stands_for="UA", shuts=True)
    ua_exponent = Parameter("power of the flow that each side's coefficient follows", low=0, high=2, default=0.8)
    hot_resistance = Parameter("the hot side's share of the resistance at design", low=0, high=1, default=0.5)
    _approach = Variable("a measure of the pinch that stays regular at zero", "K")

    sections = Option("log means in each zone, in place of the integral along it", "auto", ("auto", *range(1, 51)))
    allow_crossing = Option("only match the two duties: no size, and a warning where temperatures cross", False)

    def sides(self) -> tuple[Side, Side]:
        """The hot side and the cold side."""
        raise NotImplementedError

    def flows(self) -> tuple[Expr, Expr]:
        raise NotImplementedError

    @cached_property
    def profile(self) -> Counterflow:
        return Counterflow(*self.sides()) if self.sections == "auto" else Sectioned(*self.sides(), self.sections)

    def variables(self) -> Mapping[str, Variable]:
        variables = super().variables()
        if not self.allow_crossing:
            return variables
        return {
            name: Variable(variable.description, variable.unit) if variable.sizing else variable
            for name, variable in variables.items()
            if name not in _SIZE
        }

    def defaults(self, given: Mapping[str, Spec]) -> Mapping[str, float]:
        """A UA that is given outright stays as it is, unless `ua_exponent` is given too."""
        return {**super().defaults(given), **({"ua_exponent": 0.0} if isinstance(given.get("UA"), float) else {})}

    def equations(self) -> Equations:
        profile = self.profile
        yield "hot end", self.dt_hot_end == profile.hot_end.difference
        yield "cold end", self.dt_cold_end == profile.cold_end.difference
        yield "pinch", self.pinch == profile.pinch
        if self.allow_crossing:
            return
        hot, cold = (self._resistance(name, flow) for name, flow in zip(("hot", "cold"), self.flows(), strict=True))
        yield "conductance", self.UA == self.UA_design / (cold + self.hot_resistance * (hot - cold))
        touch = profile.closest - closest_for(self._approach)
        if self._bound.off_design and self.given("UA_design"):
            off = maximum(profile.closest, 1) - closest_for(self._approach)  # its streams may then cross
            touch = where(self.UA_design < NO_SIZE, off, where(self._stalls() > 0, _TRACE - self._approach, touch))
        yield "approach", touch == 0
        yield "heat transfer", self.heat == self.UA * profile.mean_difference(self._approach)

    def _stalls(self) -> Expr:
        """Positive if it is idle while its hot side is the colder. It then passes no heat, and is no fault."""
        is_idle = minimum(*map(abs, self.flows())) < IDLE
        return where(is_idle, self.profile.cold.cold.T - self.profile.hot.hot.T - _REVERSED, 0)

    def _resistance(self, name: str, flow: Expr) -> Expr:
        """Relative to design. The floor leaves a stagnant side some conduction."""
        return maximum(self.relative(f"{name} flow", flow), 1e-6) ** -self.ua_exponent

    def checks(self) -> Checks:
        yield flows_at_all(maximum(*map(abs, self.flows())))
        for check in self._temperatures_allow_it():
            if self._bound.off_design and not self.allow_crossing and self.given("UA_design"):
                check.margin = where(self.UA_design < NO_SIZE, 1, check.margin)  # it is off, whatever flows
            yield check

    def _temperatures_allow_it(self) -> Checks:
        profile = self.profile
        if not self.allow_crossing:
            yield Check(
                profile.hot.hot.T >= profile.cold.cold.T,
                "heat would flow uphill: the hot side enters at {hot:.5g} °C and the cold side at {cold:.5g} °C. "
                "Check those temperatures, and that the sides are not swapped.",
                hot=profile.hot.hot.T,
                cold=profile.cold.cold.T,
            )
        sectioned = self.sections != "auto" and not self.allow_crossing
        if sectioned:
            yield from self._well_divided()
        labels = [point.label for point in profile.landmarks]
        way_out = (
            f"It cannot be built; {setting('allow_crossing', True)} lets it pass."
            if self.allow_crossing
            else "Change the temperatures or flows given around it, or give its pinch in place of one."
        )

        def crossing(pinch: float, **differences: float) -> str:
            worst, label = min(zip(differences.values(), labels, strict=True), key=lambda pair: round(pair[0], 6))
            if pinch < worst - 0.05 or worst >= 0:
                finer = " If it is sized, leave out its sections as well." if worst >= 0 and sectioned else ""
                return f"the temperatures cross by {-pinch:.3g} K inside a zone. {way_out}{finer}"
            return f"the temperatures cross by {-pinch:.3g} K {label}. {way_out}"

        if not self.allow_crossing:  # an end is often known before the rest, and a crossing there explains all else
            for end in (profile.hot_end, profile.cold_end):
                message = f"the temperatures cross by {{gap:.3g}} K {end.label}. {way_out}"
                yield Check(end.difference >= 0, message, gap=-end.difference)
            for end in (profile.hot_end, profile.cold_end) if self.given("pinch") else ():
                message = (
                    f"its pinch cannot be {{pinch:.4g}} K: the streams are only {{gap:.4g}} K apart {end.label}. "
                    "Give a smaller pinch, or change the temperatures there."
                )
                yield Check(end.difference >= self.pinch - 1e-3, message, pinch=self.pinch, gap=end.difference)
        differences = {f"at{i}": point.difference for i, point in enumerate(profile.landmarks)}
        error = None if self.allow_crossing else InfeasibleError
        yield Check(profile.pinch >= 0, crossing, error=error, pinch=profile.pinch, **differences)
        if not (self.allow_crossing or self.given("UA") or self.given("UA_design")):
            message = "the streams touch, which takes an infinite surface. Give it a larger temperature difference."
            yield Check(profile.closest / TOUCHING >= 0.5, message)

    def _well_divided(self) -> Checks:
        """The measure is costly, so it is taken at design. Off-design, a sized surface gets a quick test alone."""
        profile, way_out = self.profile, f"Leave out {setting('sections', self.sections)}."
        if not (self._bound.off_design and self.given("UA_design")):
            true = Counterflow(profile.hot, profile.cold)
            mean = true.mean_difference(approach_for(maximum(true.pinch, TOUCHING)))
            excess = mean / profile.mean_difference(self._approach) - 1
            yield Check(
                (abs(excess) <= _ROUGH) | (profile.pinch <= 0.01),
                f"its heat capacities vary so much that UA is off by some {{percent:+.0f}} %. {way_out}",
                error=None,
                percent=100 * excess,
            )
            return
        for stream in (profile.hot, profile.cold):
            if stream.fluid.saturation_range and self.sections == 1:
                critical = phase_boundaries(stream.fluid, stream.cold.p)[0].h
                subcritical = stream.cold.p <= stream.fluid.saturation_range[1]
                yield Check(
                    subcritical | (stream.cold.h >= critical) | (stream.hot.h <= critical),
                    f"a supercritical stream passes its peak of heat capacity, so UA is rough. {way_out}",
                    error=None,
                )

    def guesses(self) -> Guesses:
        if not self.allow_crossing:
            yield self._approach == approach_for(maximum(self.profile.closest, 0.5))


def counterflow_of(unit: Unit) -> tuple[Side, Side, Expr] | None:
    """The hot side, the cold side and the duty of a traced surface, or of any unit with an exchanger's four ports."""
    if isinstance(unit, Surface):
        return *unit.sides(), maximum(unit.heat, 0)
    ports = [unit._ports[name] for name in ("hot_out", "hot_in", "cold_in", "cold_out") if name in unit._ports]
    if len(ports) < 4:
        return None
    hot, cold = (Side(a.fluid, End(a.p, a.h, a.T), End(b.p, b.h, b.T)) for a, b in (ports[:2], ports[2:]))
    return hot, cold, ports[2].m * (cold.hot.h - cold.cold.h)


def hot_flow_of(unit: Unit) -> Expr | None:
    """The flow that the hot side's resistance follows, in a traced surface that has a size."""
    return unit.flows()[0] if isinstance(unit, Surface) and not unit.allow_crossing else None
