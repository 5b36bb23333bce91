from stodola.studies import Grant, Premium, appraise

electricity = 7000  # MWh a year
result = appraise(
    6_000_000,
    {"electricity": 80 * electricity, "heat": 900_000, "wood": -850_000, "upkeep": -120_000},
    years=15,
    discount_rate=0.05,
    support=[Grant(0.3), Premium(30, electricity, years=10, name="certificates")],
    escalation={"electricity": 0.02},
    tax_rate=0.19,
)
print(result["npv"], result["irr"], result["discounted_payback_years"], result.warnings)
print(result.tables["cash flows"])

from stodola.studies import annuity_factor, levelised_cost

print(annuity_factor(years=15, discount_rate=0.05))
print(levelised_cost(6_000_000, 70_000, electricity, years=15, discount_rate=0.05))  # for each MWh, net of heat sales
