from stodola.properties import fluid

water = fluid("Water")
print(water.h_pT(60, 510), water.T_sat([1, 10, 100]), water.T_range)

from stodola.properties import Gas, GasFuel, SolidFuel, air, wood

humid = air(relative_humidity=0.6, T=15)
exhaust = Gas(mole={"N2": 0.75, "O2": 0.13, "CO2": 0.04, "H2O": 0.08})
chips = wood(moisture=0.5)
peat = SolidFuel(
    dry_mass={"C": 0.54, "H": 0.056, "O": 0.33, "N": 0.02, "S": 0.004, "ash": 0.05}, moisture=0.45, lhv_dry=21_000
)
biogas = GasFuel(mole={"CH4": 0.6, "CO2": 0.4})
print(humid.mass["H2O"], exhaust.dew_point(1.013), chips.lhv, biogas.lhv)

import pandas as pd

from stodola.properties import fit_fluid

sheet = pd.DataFrame(
    {
        "Temperature [°C]": [20, 100, 200, 300],
        "Density [kg/m3]": [1005, 955, 885, 809],
        "Specific heat [J/(kg K)]": [1562, 1837, 2195, 2569],
    }
)
oil = fit_fluid(sheet, "My oil")
print(oil.report, oil.notes)  # `residuals` has every point
oil.save("my_oil.json")
print(fluid("my_oil.json").h_pT(5, 250))  # a stream takes fluid="my_oil.json" too

import math

from stodola.properties import Backend, State


class SolarSalt(Backend):
    name, T_range, p_range = "Solar salt", (260, 600), (0.5, 50)

    def state(self, p, T, phase):
        v = 1 / 1820  # m³/kg; 100 v p is the work of pumping, in kJ/kg
        return State(T=T, h=1.52 * T + 100 * v * p, s=1.52 * math.log(1 + T / 273.15), v=v)


salt = fluid(SolarSalt())
print(salt.T_ph(2, 700))
