from stodola.cases import case

design = case("krosno").solve()
hard = {"heat": 3000, "water_supply.T": 95, "wood.moisture": 0.55}
print(design.off_design(hard, free="oil_supply.T").summary)
