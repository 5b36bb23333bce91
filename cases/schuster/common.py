"""What the three plants of Schuster, Karellas, Kakaras and Spliethoff (2009) share."""

from __future__ import annotations

from ...flowsheet import Curve, Flowsheet
from ...studies import levelised_cost
from ...units import Condenser, HeatExchanger, Pump, Unit

ETA_EXPANDER, ETA_PUMP = 0.75, 0.85  # of section 4.1, and taken for all three
LIFE, INTEREST, MAINTENANCE, INSURANCE = 15, 0.05, 0.015, 0.0015  # of Table 3 and Fig. 11; yearly shares

# Assumed, because the paper does not state them.
SUPERHEAT = 5.0  # K; "a few"
SPEED, LEAK_AREA = 3000.0, 2.0  # rpm and mm², of a scroll expander
ETA_GENERATOR, ETA_CIRCULATION = 0.95, 0.6

AROUND_T, AROUND = 3.0, 0.1  # the tolerances of a temperature, in K, and of any other figure given as "around"


def source(where: str) -> str:
    return f"Schuster, {where}"


def friction(at_design: float) -> Curve:
    return Curve(polynomial=[0, 0, at_design])


def simple_cycle(expander: Unit, working_fluid: str, *, useful: bool) -> Flowsheet:
    """Evaporator, expander, condenser and pump. The heating and cooling sides are open."""
    group = Flowsheet("Organic Rankine cycle")
    group.add(HeatExchanger("evaporator"))
    group.add(expander)
    group.add(Condenser("condenser", useful=useful))
    group.add(Pump("feed_pump", eta_s=ETA_PUMP))
    group.connect("evaporator.cold_out", f"{expander.name}.inlet", "live", fluid=working_fluid, superheat=SUPERHEAT)
    group.connect(f"{expander.name}.outlet", "condenser.hot_in", "exhaust")
    group.connect("condenser.hot_out", "feed_pump.inlet", "condensate")
    group.connect("feed_pump.outlet", "evaporator.cold_in", "feed")
    return group


def cost_of_electricity(investment: float, power: float, hours: float, other_costs: float = 0.0) -> float:
    """Eqs. 12 and 13, in ct/kWh, from EUR, kW, full-load hours and EUR a year. Eq. 12 is printed upside down."""
    yearly = (MAINTENANCE + INSURANCE) * investment + other_costs
    return 100 * levelised_cost(investment, yearly, power * hours, years=LIFE, discount_rate=INTEREST)
