from stodola.cases import case
from stodola.reports import diagram

plant = case("admont")
diagram(plant.solve()).save("admont.svg")

plant.positions = {"boiler": (0, 1), "turbine": (3, 0), "condenser": (3, 2), "network": (5, 2)}
diagram(plant.solve()).save("pinned.svg")
