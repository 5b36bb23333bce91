"""Find the faulty flow meter of a steam plant, and close the balance without it."""

from reference_plants import steam

from stodola.studies import reconcile

# Made-up readings, each with the half-width of its 95 % interval.
READINGS = {
    "live.m": ("24.9 t/h", "1.5 %"),
    "live.p": (49.05, "0.5 %"),
    "live.T": [(510.1, 2), (509.2, 3)],
    "feed_pump.outlet.m": (6.50, "1 %"),
    "bleed.m": (0.285, "3 %"),
    "bleed.p": (1.735, "1 %"),
    "bleed.T": (178.5, 2),
    "exhaust.p": (0.718, "1 %"),
    "condenser.hot_out.m": (6.19, "1.5 %"),
    "water_in.m": (97.6, "1.5 %"),
    "water_in.T": (50.0, 0.3),
    "water_out.T": (84.9, 0.3),
    "power_gross": (4935, "0.5 %"),
}

if __name__ == "__main__":
    result = reconcile(steam(), READINGS)
    print(*result.warnings, sep="\n")
    result = reconcile(steam(), READINGS, exclude=result.suspects)
    print(result.tables["sensors"].drop(columns="quantity").round(3).to_string())
    print(result.tables["results"].loc[["fuel", "power_net", "eta_el", "hp.eta_s"]])
