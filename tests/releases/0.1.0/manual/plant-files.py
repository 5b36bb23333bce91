from stodola.cases import case
from stodola.flowsheet import list_variants, load_plant, save_plant

plant = case("admont", "buildable")
save_plant(plant, "admont.toml", variants={"small": plant.variant({"oil_supply.m": 10})})
print(list_variants("admont.toml"), load_plant("admont.toml", "small").solve().summary)

from stodola.flowsheet import load_solution, save_solution

save_solution(plant.solve(), "design.toml")
design = load_solution("design.toml")
print(design.off_design({"heat": "1.5 MW"}, free=["oil_supply.m"]).summary)
