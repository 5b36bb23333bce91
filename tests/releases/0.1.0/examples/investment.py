"""Does the Admont plant pay? Its design point for 5,000 hours a year, at prices that are only an illustration."""

from stodola.cases import case
from stodola.studies import Grant, Premium, appraise, levelised_cost

design = case("admont").solve()
hours, investment = 5000, 4_000_000  # EUR
electricity, heat, wood = (design[name] * hours / 1000 for name in ("power_net", "heat", "fuel"))  # MWh a year
flows = {"electricity": 80 * electricity, "heat": 45 * heat, "wood": -22 * wood, "upkeep": -0.02 * investment}

schemes = {
    "no support": [],
    "a grant of 30 %": [Grant(0.3)],
    "60 EUR/MWh for 12 years": [Premium(60, electricity, years=12)],
}
for name, support in schemes.items():
    result = appraise(investment, flows, years=20, discount_rate=0.06, support=support, tax_rate=0.23)
    print(f"With {name}: NPV {result['npv']:,.0f} EUR, IRR {result['irr']:.1%}.", *result.warnings)

net_cost = -(flows["heat"] + flows["wood"] + flows["upkeep"])
cost = levelised_cost(investment, net_cost, electricity, years=20, discount_rate=0.06)
print(f"After the sale of heat, electricity costs {cost:.0f} EUR/MWh.")
