"""Investment appraisal, against sums worked out without it."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from stodola.flowsheet import SpecificationError
from stodola.studies import Grant, Premium, annuity_factor, appraise, levelised_cost


def test_a_worked_example_with_support_and_tax():
    """1,000 less a grant of 200 is written off in two years, at 400 a year. Tax is 25 %.

    year  sales  fuel  premium  taxable  tax  cash flow
       1    500  -200      150       50  12.5     437.5
       2    550  -200      150      100  25       475
       3    605  -200        0      405  101.25   303.75
    """
    result = appraise(
        1000,
        {"sales": 500, "fuel": -200},
        years=3,
        discount_rate="10 %",
        support=[Grant(0.2), Premium(15, 10, years=2)],
        escalation={"sales": 0.1},
        tax_rate=0.25,
        depreciation_years=2,
    )
    table = result.tables["cash flows"]
    assert list(table["cash_flow"]) == pytest.approx([-800, 437.5, 475, 303.75])
    assert list(table.loc[:, :"tax"].sum(axis=1)) == pytest.approx(list(table["cash_flow"]))
    assert result["npv"] == pytest.approx(-800 + 397.72727 + 392.56198 + 228.21187, abs=1e-4)
    assert result["payback_years"] == pytest.approx(1 + 362.5 / 475)
    assert result["discounted_payback_years"] == pytest.approx(2 + (800 - 397.72727 - 392.56198) / 228.21187)
    x = 1 + result["irr"]
    assert 437.5 / x + 475 / x**2 + 303.75 / x**3 == pytest.approx(800, abs=1e-9)
    assert not result.warnings


def test_losses_lower_other_tax_or_are_carried_forward():
    def tax(**options):
        result = appraise(0, [-100, 60, 90, -20, 50], years=5, discount_rate=0, tax_rate=0.5, **options)
        return list(-result.tables["cash flows"]["tax"][1:])

    assert tax() == [-50, 30, 45, -10, 25]
    assert tax(carry_losses=True) == [0, 0, 25, 0, 15]


@given(st.floats(-0.3, 0.9).filter(lambda rate: abs(rate) > 1e-4), st.integers(1, 60), st.floats(1, 1e9))
def test_an_annuity_earns_its_own_rate(rate, years, investment):
    factor = annuity_factor(years=years, discount_rate=rate)
    assert factor == pytest.approx(rate / (1 - (1 + rate) ** -years))
    result = appraise(investment, investment * factor, years=years, discount_rate=rate)
    assert result["irr"] == pytest.approx(rate, abs=1e-7)
    assert result["npv"] == pytest.approx(0, abs=1e-9 * investment)
    if (1 + rate) ** -years > 1e-6:  # or else the last year's worth is lost in rounding
        assert result["discounted_payback_years"] == pytest.approx(years)


def test_the_levelised_cost_breaks_even():
    assert annuity_factor(years=20, discount_rate=0) == pytest.approx(0.05)
    assert levelised_cost(1000, 30, 40, years=10, discount_rate=0.05) == pytest.approx((129.50457 + 30) / 40)
    energy, costs = [10, 40, 35], [5, 9, 30]
    price = levelised_cost(100, costs, energy, years=3, discount_rate=0.08)
    flows = [price * e - c for e, c in zip(energy, costs, strict=True)]
    assert appraise(100, flows, years=3, discount_rate=0.08)["npv"] == pytest.approx(0, abs=1e-10)


@pytest.mark.parametrize(
    ("investment", "flows", "words"),
    [
        (100, [230, -132], "zero at 10 % and 20 %"),
        (100, [-5, -5], "negative at every"),
        (100, [230, -140], "negative at every"),
        (0, [5, 5], "positive at every"),
        (0, [0, 0], "zero at every"),
    ],
)
def test_no_irr_or_several_is_said(investment, flows, words):
    result = appraise(investment, flows, years=2, discount_rate=0.05)
    assert math.isnan(result["irr"])
    assert words in result.warnings[0]


def test_payback_is_for_good_or_not_at_all():
    assert appraise(100, [150, -100, 100], years=3, discount_rate=0)["payback_years"] == 2.5
    result = appraise(100, 35, years=3, discount_rate=0.1)
    assert math.isnan(result["discounted_payback_years"])
    assert result.warnings == ["The investment is not paid back with interest within 3 years."]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"discount_rate": 5}, "0.05 or '5 %'"),
        ({"tax_rate": 19}, "from 0 to 1"),
        ({"years": 2.5}, "whole number"),
        ({"investment": -1}, "positive"),
        ({"cash_flows": [1, 2]}, "each of 3 years"),
        ({"cash_flows": {"heat": math.nan}}, "'heat' is not made of finite"),
        ({"cash_flows": {"tax": 1}}, "already has a column"),
        ({"support": [Grant(0.6), Grant(0.6)]}, "grants' sum"),
        ({"support": 0.3}, "Give a Grant"),
        ({"escalation": {"haet": 0.1}}, "Did you mean 'heat'"),
    ],
)
def test_bad_input_is_refused(changes, words):
    with pytest.raises(SpecificationError, match=words):
        appraise(**{"investment": 100, "cash_flows": {"heat": 50}, "years": 3, "discount_rate": 0.05, **changes})
