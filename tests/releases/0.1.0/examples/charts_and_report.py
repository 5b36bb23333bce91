"""Draw the Admont plant's cycle and its evaporator, then write a part-load report with a load slider."""

from stodola.cases import case
from stodola.reports import qt_chart, ts_chart, write_report

design = case("admont", "buildable").solve()
ts_chart(design).savefig("cycle.png")
qt_chart(design, "evaporator").savefig("evaporator.png")

write_report(design, "part_load.html", curve=design.curve([1.0, 0.8, 0.6, 0.4]), title="Admont at part load")
print("Wrote cycle.png, evaporator.png and part_load.html")
