from stodola.cases import case
from stodola.studies import levelised_cost

design = case("biogas-orc").solve()
added = design["power_net"] - design["engine.power"]
investment = 3755 * added
for hours in (4000, 6000, 7500):
    print(hours, levelised_cost(investment, 0.0165 * investment, added * hours, years=15, discount_rate=0.05))
