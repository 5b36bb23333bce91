from pathlib import Path

from stodola.cases import case
from stodola.studies import reconcile

Path("sensors.csv").write_text(
    """sensor,quantity,value,unit,uncertainty
FT-101,live.m,21.8,t/h,1.5 %
FT-102,feed.m,23.1,t/h,1 %
FT-103,condensate.m,20.9,t/h,1.5 %
FT-104,tank_bleed.m,0.94,t/h,3 %
TT-101,live.T,510.4,°C,2
TT-102,live.T,509.1,°C,3
PT-101,live.p,59.1,barg,0.3
FT-201,water_return.m,89.6,kg/s,1.5 %
TT-201,water_return.T,50.0,°C,0.3
TT-202,water_supply.T,85.1,°C,0.3
JT-301,generator.power,4.86,MW,0.5 %
""",
    encoding="utf-8",
)
design = case("steam-6").solve()
result = reconcile(design, "sensors.csv")
print(result.consistent, result.suspects, *result.warnings, sep="\n")
print(reconcile(design, "sensors.csv", exclude=result.suspects).tables["sensors"])
