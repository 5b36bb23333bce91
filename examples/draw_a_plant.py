"""Draw the heat balance of the Admont plant, at design and at part load."""

from stodola.cases import case
from stodola.reports import diagram

design = case("admont").solve()
diagram(design).save("admont.svg")
diagram(design.off_design({"oil_supply.m": 8})).save("admont-part-load.svg")
print("Wrote admont.svg and admont-part-load.svg")
