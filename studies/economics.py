"""Appraise an investment from its yearly cash flows.

Money is in any one currency. The investment is paid in year 0, and each year's cash flow at that year's end.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, TypeAlias

import numpy as np

from ..core.errors import SpecificationError, suggestion
from ..core.measures import to_plant_units
from .arguments import checked
from .result import StudyResult

Yearly: TypeAlias = float | Sequence[float] | np.ndarray
"""One amount for every year, or one for each."""

LONGEST_LIFE = 200  # years
_TOTALS = ("year", "investment", "grant", "depreciation", "tax", "cash_flow", "discounted", "npv")


@dataclass(frozen=True)
class Grant:
    """A share of the investment, paid in year 0. It is not taxed, and the part that it pays for is not depreciated."""

    share: float | str


@dataclass(frozen=True)
class Premium:
    """A feed-in premium or certificates: `price` for each unit of the yearly `energy`, in the first `years` or all."""

    price: Yearly
    energy: Yearly
    _: KW_ONLY
    years: int | None = None
    name: str = "premium"


def annuity_factor(*, years: int, discount_rate: float | str) -> float:
    """The equal yearly payment that repays an investment of 1 with interest."""
    return float(1 / _discount_factors(discount_rate, _whole(years, "years"))[1:].sum())


def levelised_cost(
    investment: float, yearly_cost: Yearly, energy: Yearly, *, years: int, discount_rate: float | str
) -> float:
    """The price for each unit of the yearly `energy` at which the NPV before tax is zero."""
    years = _whole(years, "years")
    factors = _discount_factors(discount_rate, years)[1:]
    delivered = _yearly(energy, years, "energy")
    if delivered.min() < 0 or not delivered.any():
        raise SpecificationError("energy is zero or negative, so it has no cost. Give what is delivered in a year.")
    costs = _investment(investment) + factors @ _yearly(yearly_cost, years, "yearly_cost")
    return float(costs / (factors @ delivered))


def appraise(
    investment: float,
    cash_flows: Yearly | Mapping[str, Yearly],
    *,
    years: int,
    discount_rate: float | str,
    support: Grant | Premium | Iterable[Grant | Premium] = (),
    escalation: Mapping[str, float | str] | None = None,
    tax_rate: float | str = 0.0,
    depreciation_years: int | None = None,
    carry_losses: bool = False,
) -> StudyResult:
    """The figures `npv`, `irr`, `payback_years` and `discounted_payback_years`, and the table "cash flows".

    `cash_flows` are what the project changes before tax, by name: incomes and savings positive, costs negative.
    `escalation` gives some of them a yearly growth, from year 2. Tax is due on their sum less straight-line
    depreciation. A loss lowers the owner's other tax in the same year, or with `carry_losses` the project's later tax.
    A figure that does not exist is NaN, and a warning says why.
    """
    import pandas as pd

    years, investment = _whole(years, "years"), _investment(investment)
    grants, premiums = _schemes(support)
    shares = [checked(grant.share, "A grant's share", low=0, high=1) for grant in grants]
    grant = investment * checked(sum(shares), "The grants' sum", low=0, high=1)
    items = _items(cash_flows, premiums, escalation or {}, years)
    before_tax = sum(items.values(), np.zeros(years))
    life = years if depreciation_years is None else _whole(depreciation_years, "depreciation_years")
    depreciation = np.where(np.arange(years) < life, (investment - grant) / life, 0.0)
    tax = checked(tax_rate, "tax_rate", low=0, high=1) * _taxable(before_tax - depreciation, carry_losses)
    flows = np.r_[grant - investment, before_tax - tax]
    discounted = flows * _discount_factors(discount_rate, years)

    rates = _internal_rates(flows)
    summary = {
        "npv": float(discounted.sum()),
        "irr": rates[0] if len(rates) == 1 else math.nan,
        "payback_years": _payback(flows),
        "discounted_payback_years": _payback(discounted),
    }
    columns = {
        "investment": np.r_[-investment, np.zeros(years)],
        "grant": np.r_[grant, np.zeros(years)],
        **{name: np.r_[0.0, amounts] for name, amounts in items.items()},
        "tax": np.r_[0.0, 0.0 - tax],
        "cash_flow": flows,
        "discounted": discounted,
        "npv": discounted.cumsum(),
        "depreciation": np.r_[0.0, depreciation],
    }
    table = pd.DataFrame(columns, index=pd.RangeIndex(years + 1, name="year"))
    return StudyResult("Investment appraisal", summary, {"cash flows": table}, _warnings(summary, rates, flows))


def _schemes(support: Any) -> tuple[list[Grant], list[Premium]]:
    schemes = list(support) if isinstance(support, Iterable) else [support]
    if not all(isinstance(scheme, Grant | Premium) for scheme in schemes):
        raise SpecificationError(f"support is {support!r}. Give a Grant, a Premium or a list of them.")
    return [s for s in schemes if isinstance(s, Grant)], [s for s in schemes if isinstance(s, Premium)]


def _items(
    cash_flows: Any, premiums: list[Premium], escalation: Mapping[str, float | str], years: int
) -> dict[str, np.ndarray]:
    """Each income and cost, for the years from 1."""
    named = cash_flows if isinstance(cash_flows, Mapping) else {"operation": cash_flows}
    pairs = [(name, _yearly(amounts, years, f"The cash flow '{name}'")) for name, amounts in named.items()]
    for premium in premiums:
        paid = years if premium.years is None else _whole(premium.years, f"years of '{premium.name}'")
        price = _yearly(premium.price, years, f"The price of '{premium.name}'")
        energy = _yearly(premium.energy, years, f"The energy of '{premium.name}'")
        pairs.append((premium.name, np.where(np.arange(years) < paid, price * energy, 0.0)))
    items: dict[str, np.ndarray] = {}
    for name, amounts in pairs:
        if name in items or name in _TOTALS:
            raise SpecificationError(f"The table of cash flows already has a column '{name}'. Choose another name.")
        items[name] = amounts
    if not isinstance(escalation, Mapping):
        raise SpecificationError(f"escalation is {escalation!r}. Give a rate by name, such as {{'fuel': 0.02}}.")
    for name, rate in escalation.items():
        if name not in items:
            raise SpecificationError(f"escalation names '{name}', which is no cash flow. {suggestion(name, items)}")
        items[name] = items[name] * (1 + _rate(rate, f"The escalation of '{name}'")) ** np.arange(years)
    return items


def _taxable(profit: np.ndarray, carry_losses: bool) -> np.ndarray:
    if not carry_losses:
        return profit
    # With losses carried forward, tax is due only when the profit so far reaches a new high.
    return np.diff(np.maximum.accumulate(np.r_[0.0, profit.cumsum()]))


def _discount_factors(discount_rate: float | str, years: int) -> np.ndarray:
    return (1 + _rate(discount_rate, "discount_rate")) ** -np.arange(years + 1.0)


def _internal_rates(flows: np.ndarray) -> list[float]:
    """Every rate above -100 % at which the NPV is zero. The NPV is a polynomial in 1 + rate."""
    significant = np.where(abs(flows) > 1e-13 * abs(flows).max(), flows, 0.0)
    # Rounding splits a double root by about 1e-8, along either axis.
    roots = sorted(z.real for z in np.roots(significant) if z.real > 0 and abs(z.imag) < 1e-6 * z.real)
    return [float(z - 1) for i, z in enumerate(roots) if i == 0 or z - roots[i - 1] > 1e-6 * z]


def _payback(flows: np.ndarray) -> float:
    """When the running sum turns positive for good, with the last year's flow spread evenly over it."""
    total = flows.cumsum()
    owing = np.flatnonzero(total < -1e-12 * abs(flows).max())
    if not owing.size:
        return 0.0
    last = owing[-1]
    return math.nan if last == len(flows) - 1 else float(last - total[last] / flows[last + 1])


def _warnings(summary: Mapping[str, float], rates: list[float], flows: np.ndarray) -> list[str]:
    found = []
    if not rates:
        sign = "positive" if flows.sum() > 0 else "negative" if flows.any() else "zero"
        found.append(f"There is no IRR: the NPV is {sign} at every discount rate.")
    elif len(rates) > 1:
        listed = " and ".join(f"{100 * rate:.4g} %" for rate in rates)
        found.append(f"There is no single IRR: the NPV is zero at {listed}. Judge by the NPV.")
    elif flows[np.flatnonzero(flows)[0]] > 0:
        found.append("The money comes in before it goes out, so the IRR is a cost of borrowing. Judge by the NPV.")
    for figure, how in (("payback_years", ""), ("discounted_payback_years", " with interest")):
        if math.isnan(summary[figure]):
            found.append(f"The investment is not paid back{how} within {len(flows) - 1} years.")
    return found


def _yearly(amounts: Any, years: int, name: str) -> np.ndarray:
    try:
        values = np.asarray(amounts, dtype=float)
    except (TypeError, ValueError):
        values = np.array(math.nan)
    if not np.isfinite(values).all():
        raise SpecificationError(f"{name} is not made of finite numbers. Give one number, or one for each year.")
    if values.shape not in ((), (years,)):
        raise SpecificationError(f"{name} has {values.size} values. Give one number, or one for each of {years} years.")
    return np.broadcast_to(values, years)


def _investment(value: float) -> float:
    amount = to_plant_units(value, "", "investment")
    if amount < 0:
        raise SpecificationError(f"investment is {amount:g}. Give what is paid as a positive number.")
    return amount


def _whole(value: Any, name: str) -> int:
    number = to_plant_units(value, "", name)
    if not number.is_integer() or not 1 <= number <= LONGEST_LIFE:
        raise SpecificationError(f"{name} is {number:g}. Give a whole number from 1 to {LONGEST_LIFE}.")
    return int(number)


def _rate(value: float | str, name: str) -> float:
    rate = to_plant_units(value, "", name)
    if not -0.9 < rate < 1:
        raise SpecificationError(f"{name} is {rate:g}. Give a fraction between -0.9 and 1, such as 0.05 or '5 %'.")
    return rate
