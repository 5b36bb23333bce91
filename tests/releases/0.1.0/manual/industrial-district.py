from stodola.studies import InvestmentCost, CustomerGroup, HeatSource, plan_district

periods = {"hours": [800, 3000, 4960], "price": 130}
customers = [
    CustomerGroup("sawmill", [1200, 900, 500], site="sawmill"),  # kW in each period
    CustomerGroup("village", [3000, 1700, 400], price=75, count=60),
]
wood = {"fuel": "wood", "efficiency": 0.8, "site": "sawmill", "largest": 3000}
sources = [
    HeatSource("boiler", cost=InvestmentCost(fixed=80_000, per_size=120, maintenance=0.05), **wood),
    HeatSource(
        "ORC",
        cost=InvestmentCost(fixed=800_000, per_size=300, maintenance=0.05),
        power_to_heat=0.22,
        smallest=1200,
        **wood,
    ),
    HeatSource("gas boiler", fuel="gas", cost=InvestmentCost(fixed=25_000, per_size=45), largest=5000),
]
plan = plan_district(
    periods,
    customers,
    sources,
    fuel_prices={"wood": 15, "gas": 55},
    fuel_limits={"wood": 25_000},  # MWh a year
    discount_rate=0.06,
    pipe_cost=InvestmentCost(per_size=350, years=30),
    length=3000,
    substation_cost=InvestmentCost(fixed=4000, per_size=10, years=15),
    loss=0.12,
)
print(plan.tables["options"], plan.tables["sources"])
