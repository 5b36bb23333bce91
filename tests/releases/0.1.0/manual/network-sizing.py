from stodola.cases import case
from stodola.studies import Substation, InvestmentCost, HeatNetwork, HeatSource, PartLoadPoints, PipePair, size_supply

network = HeatNetwork.from_pipes(
    [
        PipePair("plant", "centre", length=900, diameter="150 mm", loss=0.5),  # W/(m K), for the pair
        PipePair("centre", "school", length=400, diameter="80 mm", loss=0.35),
    ],
    [Substation("centre", space_heating="3 MW", hot_water=400), Substation("school", space_heating=900)],
    T_design=-20,
)
periods = network.periods(T_outdoor=[-18, -8, 0, 8, 17], hours=[100, 900, 2500, 2500, 2760])
periods["price"] = [110, 95, 80, 70, 60]

chp = PartLoadPoints.from_plant(case("steam-1.8"), inputs={"water_supply.T": periods["T_supply"]})
sources = [
    HeatSource("CHP", fuel="wood", part_load=chp, cost=InvestmentCost(per_size=900, years=20, maintenance=0.02)),
    HeatSource(
        "wood boiler", fuel="wood", efficiency=0.86, cost=InvestmentCost(fixed=50_000, per_size=300), largest=5000
    ),
    HeatSource("gas boiler", fuel="gas", efficiency=0.92, cost=InvestmentCost(per_size=90)),
]
best = size_supply(periods, sources, fuel_prices={"wood": 22, "gas": 60}, discount_rate=0.06)
print(best["cost"], best.tables["sources"])
