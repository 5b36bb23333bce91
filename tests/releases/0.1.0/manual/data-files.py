from pathlib import Path

from stodola.studies import read_series

rows = "".join(f"15.01.2024;{hour};{20 + hour},5\n" for hour in range(1, 25))
Path("heat.csv").write_text(f"North works\n\nDatum;Stunde;Wärme [MW]\n{rows}", encoding="cp1252")

load = read_series("heat.csv", unit="kW")  # or a list of files, in any order
print(load.head(3), load.attrs["notes"])

from stodola.properties import read_table

table = read_table("heat.csv")  # a DataFrame; it takes sheet=, decimal= and encoding=
print(table["Wärme"].max(), table.attrs["units"])

from stodola.cases import case
from stodola.reports import write_tables

design = case("admont").solve()
write_tables(design, "admont.xlsx")
write_tables(design, "streams.csv", table="streams", decimal=",")  # semicolons and decimal commas
write_tables(design.curve(), "curve.csv")
