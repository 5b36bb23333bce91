from stodola.cases import case
from stodola.studies import CogenerationPrices, annuity_factor, raiss_periods, size_cogeneration

periods = raiss_periods("25 MW", hot_water_ratio=0.15, season=5800, T_design=-18)
yearly = annuity_factor(years=20, discount_rate=0.06) + 0.02  # with maintenance
best = size_cogeneration(
    periods,
    case("steam-6"),
    prices=CogenerationPrices(power=90, fuel=24, peak_heat=85),
    capital_cost=lambda kW: yearly * 4.5e6 * (kW / 1000) ** 0.75,
)
print(best["share"], best["saving"], best.tables["shares"]["profit"])
