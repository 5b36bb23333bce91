"""What a hot-water store is worth at Krosno, in the synthetic year, with wetter wood in winter."""

import numpy as np

from stodola.cases import case
from stodola.studies import appraise, year

design = case("krosno").solve()
moisture = np.repeat(0.42 + 0.08 * np.cos(np.linspace(0, 2 * np.pi, 365)), 24)

plain, stored = (year(design, store=volume, inputs={"wood.moisture": moisture}) for volume in (0, 500))
print(*stored.notes, sep="\n")
print(stored.monthly[["demand_MWh", "heat_MWh", "power_net_MWh", "running_hours"]].round())

saving = plain["cost"] - stored["cost"]
print(f"The store saves {saving:,.0f} PLN a year and {plain['starts'] - stored['starts']} starts.")
print(f"At 3 million PLN, its NPV is {appraise(3e6, saving, years=15, discount_rate=0.05)['npv']:,.0f} PLN.")
