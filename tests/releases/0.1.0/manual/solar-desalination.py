from stodola.cases import case
from stodola.studies import solar_weather, solar_year

design = case("solar-desalination").variant({"membrane.recovery": 0.25}).solve()
weather = solar_weather(latitude=28, clearness=0.6, T_mean=21)
year = solar_year(design, weather, latitude=28, tilt=25, outputs=["pressed.p"])
print(year.summary, year.warnings)
print(year.tables["hourly"].loc["2019-03-21"])
