from pathlib import Path

from stodola.cases import case
from stodola.studies import calibrate

Path("points.csv").write_text(
    """oil_supply.m [kg/s],generator.power [kW],live.p [bar],flue_1.T [°C]
14.0,440.1,2.87,439.7
12.5,417.1,2.75,427.7
11.0,393.6,2.62,412.3
9.5,359.0,2.45,398.2
8.0,323.0,2.27,377.0
""",
    encoding="utf-8",
)
plant = case("admont", "buildable")
result = calibrate(plant, "points.csv", fit=["turbine.eta_s", "turbine.swallowing", "boiler.UA_design"])
print(result.tables["parameters"], result.warnings)
print(result.solution.off_design({"oil_supply.m": 10}))
