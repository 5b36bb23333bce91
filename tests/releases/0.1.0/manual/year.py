from stodola.cases import case
from stodola.studies import year

design = case("krosno").solve()
result = year(design, store=500)
print(result["power_net_MWh"], result["running_hours"], *result.notes, sep="\n")
print(result.hourly[["demand", "heat", "store_level", "power_net"]])

wet = year(design, peak="20 MW", inputs={"wood.moisture": 0.55}, outputs=["oil_supply.T"])
print(wet["eta_total"], wet.hourly["oil_supply.T"].max())
