from stodola.cases import case
from stodola.reports import write_report

design = case("cgam").solve()
write_report(design, "cgam.html", title="The gas turbine at full load")

from stodola.reports import qt_chart, ts_chart

ts_chart(design, fluid="Water").savefig("steam.png", dpi=200)
figure = qt_chart(design, "evaporator")
figure.axes[0].set_ylim(150, 600)
figure.savefig("evaporator.pdf")
