"""The study of process changes, against the plain variants and sums by hand. The ledger runs it whole."""

import numpy as np
import pytest

from stodola.cases import case
from stodola.cases.steam import process_changes as study

INPUTS = {name: declared.default for name, declared in study.INPUTS.items()}


def change(*changes):
    return study.Change(case("steam-1.8").solve(), study._flowsheet("steam-1.8", changes), changes, INPUTS)


def test_the_profit_follows_appendix_a():
    one = change("two-stage", "dryer", "engine-50")
    plain, base = case("steam-1.8", "two-stage+dryer+engine-50").solve(), case("steam-1.8").solve()
    investment = 8000 + 100 * plain["upper_condenser.UA"] / 4 + 300_000 + 900 * 514.2 * 0.9**-0.076
    hourly = 30 * (plain["power_net"] - base["power_net"]) - 17 * 900 / 0.4
    expected = (INPUTS["hours"] * hourly / 1000 - 0.0963423 * investment) / 1000
    assert study._row(one, free=False)["profit_kEUR_per_year"] == pytest.approx(expected, rel=1e-5)


def test_the_free_extraction_beats_every_pressure_on_a_grid():
    one = change("reheat", "preheat")
    fixed, free = one.best(free=False), one.best(free=True)
    name = study._added_extraction(one.plant, free)[0]
    rivals = [one.figures(free.plant.variant({name: p}).solve()) for p in np.linspace(3, 8, 11)]
    assert free.objective >= max(study.profit(rival, INPUTS) for rival in rivals) > fixed.objective


def test_the_live_pressure_of_a_steam_plant_can_be_changed_alone():
    design = case("steam-6").variant({"live.p": 80}).solve()
    assert design["feed.p"] == pytest.approx(92) and design["power_net"] > case("steam-6").solve()["power_net"]
