from stodola.cases import case
from stodola.studies import exergy

result = exergy(case("cgam").solve(), T_ambient=25)
print(result["efficiency"], result["destruction_kW"])
print(result.tables["units"][["destruction_kW", "efficiency"]])

print(exergy(case("sco2-recompression").solve(), temperatures={"heater": 900, "cooler": 20}).summary)
