"""The published plants, from Python and from the command line."""

import json

import pytest

from stodola.cases import case, catalogue
from stodola.cases.ledger import Difference, Figure
from stodola.cases.steam.published import TABLE_11
from stodola.flowsheet import InfeasibleError, SpecificationError
from stodola.properties import fluid

# The steam plants share their changes, so one plant stands for all; and one size of an engine for the others.
VARIANTS = [
    (name, variant)
    for name, variants in catalogue().items()
    for variant in variants
    if not name.startswith("steam") or variant == "base" or (name == "steam-11" and variant[-3:] not in ("-10", "-25"))
]


@pytest.mark.parametrize(
    ("published", "extra", "status"),
    [
        (14.5, {}, "predicted"),
        (14.5, {"calibrates": "a loss"}, "calibrated"),
        (16, {"differs": Difference("A misprint.", 3)}, "differs"),
        (18, {"differs": Difference("A misprint.", 3)}, "failed"),
        (16, {"calibrates": "a loss"}, "failed"),
    ],
)
def test_the_ledgers_verdicts(published, extra, status):
    figure = Figure("BM", "oil flow", published, 1, "a table", "oil_supply.m", **extra)
    assert figure.compare("admont", lambda variant: case("admont", variant).solve())["status"] == status


@pytest.mark.parametrize(("name", "variant"), VARIANTS)
def test_every_curve_converges(command, name, variant):
    status, out, _ = command("curve", name, "--variant", variant, "--json")
    rows = json.loads(out)
    assert status == 0
    assert (rows[0]["load"], rows[-1]["load"]) == (1, case(name, variant).load_curve.minimum)
    assert all(row["converged"] for row in rows)
    assert [row["power_net"] for row in rows] == sorted((row["power_net"] for row in rows), reverse=True)


@pytest.mark.parametrize("name", TABLE_11)
def test_process_changes_move_the_ratio_as_in_table_11(name):
    """The gain over the base, because Tables 10 and 11 disagree on the base itself by as much as most changes bring.

    It may miss by the table's rounding and two fifths of itself, since the changes' data are not all published.
    """
    printed = {variant: row[0] for variant, row in TABLE_11[name].items()}
    ours = {variant: case(name, variant).solve()["power_to_heat"] for variant in printed}
    for variant in list(printed)[1:]:
        gain, published = ours[variant] - ours["base"], printed[variant] - printed["base"]
        assert gain > 0.015, variant
        if "dryer" in variant and printed[variant] <= printed["reheat+preheat"]:  # the report's engine adds nothing
            assert ours[variant] > ours["reheat+preheat"], variant
        else:
            assert gain == pytest.approx(published, abs=0.01 + 0.4 * published), variant


def test_the_reasons_that_the_ledger_gives():
    for variant, (published, *_) in list(TABLE_11["steam-11"].items())[3:]:
        design = case("steam-11", variant).solve()
        assert design["power_net"] / (design["heat"] - design["engine.heat"]) == pytest.approx(published, abs=0.04)
    for name in TABLE_11:
        base = case(name).solve()
        assert base["loss_stack"] / base["fuel"] > 0.10
        assert case(name, "dryer").solve()["eta_total"] > base["eta_total"] + 0.05


@pytest.mark.parametrize("name", TABLE_11)
def test_steam_plants_hold_their_pressure_and_lose_power_faster_at_low_load(name):
    table = case(name).solve().curve(outputs=["power_net", "live.p", "regulating_stage.eta_s"])
    assert table["live.p"].nunique() == 1
    assert table["regulating_stage.eta_s"].iloc[-1] < 0.55
    steps = -table["power_net"].diff()
    assert steps.iloc[-1] > 1.2 * steps.iloc[1]


def test_the_supply_temperature_sets_the_back_pressure():
    table = case("steam-6").solve().sweep({"water_supply.T": [75, 85, 100]}, ["exhaust.p", "power_net"])
    assert (fluid("Water").T_sat(table["exhaust.p"]) - table["water_supply.T"]).between(0.5, 8).all()
    assert table["power_net"].is_monotonic_decreasing


def test_impossible_requests_are_refused_by_name_and_spoil_only_their_point():
    design = case("steam-6").solve()
    table = design.sweep({"heat": [12_000, 900, 10_000]}, "power_net", free="wood.m")
    assert table["converged"].tolist() == [True, False, True]
    with pytest.raises(InfeasibleError, match="tank_bleed: it would flow backwards"):
        case("steam-6").variant({"condensate_pump.eta_s": 0.0005}).solve()
    with pytest.raises(SpecificationError, match="540C and 600C exclude each other"):
        case("steam-6", "540C+600C")


def test_admont_part_load_is_true_off_design():
    design = case("admont").solve()
    part = design.off_design({"oil_supply.m": 7})
    capacity = [point["live.m"] * (point["live.v"] / point["live.p"]) ** 0.5 for point in (design, part)]
    assert capacity[1] == pytest.approx(capacity[0], rel=1e-4)  # as of a choked nozzle, at this pressure ratio
    assert (part["live.T"], part["oil_return.T"]) == (348, 300)
    assert part["exhaust.p"] < 0.02
    assert part["flue_1.T"] < 400


def test_admont_warns_of_its_evaporator_and_the_buildable_one_needs_no_warning():
    (warning,) = case("admont").solve().warnings
    assert "evaporator: the temperatures cross by 19" in warning
    buildable = case("admont", "buildable").solve()
    assert buildable.warnings == []
    assert buildable.units["pinch"].min() > 1
    assert buildable["evaporator.heat"] == pytest.approx(14 * 50 * (1.4745 + 0.003726 * 325), rel=1e-3)
