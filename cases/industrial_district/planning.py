"""Whether a district should build a heating network, and which boilers and CHP plants with or without it.

This is the mixed-integer programme of Chinese, Meneghetti and Nardin (2004). Their binary for the network switches
constraints through a large constant. Solving both of its values is exact, and shows what the other choice would earn.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ...core.errors import InfeasibleError, SpecificationError, suggestion
from ...studies.arguments import checked
from ...studies.milp.programme import UnboundedError
from ...studies.result import StudyResult
from ...studies.sizing.heat_sources import HeatSource, InvestmentCost
from ...studies.sizing.records import Record, listed, number, per_period
from ...studies.sizing.supply import Supply

if TYPE_CHECKING:
    import pandas as pd

WITH, WITHOUT = "with a network", "without a network"


@dataclass(frozen=True, eq=False)
class CustomerGroup(Record):
    """A group of `count` customers, with their `demand` in kW in each period. A network sells at `price` per MWh.

    Without a network, those on a `site` are heated by that site's sources, and the others are no concern of the plan.
    """

    name: str
    demand: ArrayLike
    _: KW_ONLY
    price: float = number("", 0.0)
    count: float = number("", 1.0)
    site: str | None = None


def plan_district(
    periods: pd.DataFrame | Mapping[str, Any],
    customers: Sequence[CustomerGroup],
    sources: Sequence[HeatSource],
    *,
    fuel_prices: Mapping[str, float],
    discount_rate: float,
    pipe_cost: InvestmentCost,
    length: float,
    substation_cost: InvestmentCost | None = None,
    loss: float = 0.0,
    operating_cost: float = 0.0,
    fuel_limits: Mapping[str, float] | None = None,
    cooling: float | None = None,
    grant: float = 0.0,
    time_limit: float = 60,
) -> StudyResult:
    """The plan with the greatest yearly profit. The table "options" compares the best with a network and without.

    `periods` has the columns `hours` and `price`, and may have the network's `pumping`. The pipes' size is their
    `length` in m, and a substation's its peak in kW. The network loses the share `loss` of the heat fed in, and costs
    `operating_cost` for each MWh of it. The rest is as in `size_supply`; `time_limit` holds for each option.
    """
    import pandas as pd

    customers, substation_cost = listed(customers, CustomerGroup, "customers"), substation_cost or InvestmentCost()
    if not isinstance(pipe_cost, InvestmentCost) or not isinstance(substation_cost, InvestmentCost):
        raise SpecificationError("Give pipe_cost and substation_cost as InvestmentCost(fixed=..., per_size=...).")
    sources = listed(sources, HeatSource, "sources")
    joined, apart = (
        Supply(periods, sources, fuel_prices, fuel_limits, discount_rate, grant, cooling) for _ in range(2)
    )
    demands = {c: per_period(c.demand, f"The demand of {c.name!r}", joined.count, low=0) for c in customers}
    nothing = np.zeros(joined.count)

    fed = sum(demands.values(), nothing) / (1 - checked(loss, "loss", low=0, high=0.9))
    joined.meet(fed, sources)
    joined.invest(pipe_cost, 1, checked(length, "length", "m", low=0))
    for group, demand in demands.items():
        joined.invest(substation_cost, group.count, demand.max())
    joined.other_cost += checked(operating_cost, "operating_cost", low=0) * (fed @ joined.hours) / 1000
    sales = sum(group.price * (demand @ joined.hours) / 1000 for group, demand in demands.items())

    sites = list(dict.fromkeys(source.site for source in sources if source.site is not None))
    for group in customers:
        if group.site is not None and group.site not in sites:
            hint = suggestion(str(group.site), map(str, sites))
            raise SpecificationError(f"No source stands on {group.site!r}, the site of {group.name!r}. {hint}")
    for site in sites:
        own = sum((demand for group, demand in demands.items() if group.site == site), nothing)
        apart.meet(own, [source for source in sources if source.site == site], network=False)
    apart.meet(nothing, [source for source in sources if source.site is None], network=False)

    plans, warnings = {}, []
    for option, supply in ((WITHOUT, apart), (WITH, joined)):
        try:
            plans[option] = supply.solve(time_limit)
        except UnboundedError:
            raise
        except InfeasibleError as error:
            warnings.append(f"There is no plan {option}. {error}")
    if not plans:
        raise InfeasibleError(" ".join(warnings))
    options = {option: _accounts(plan, float(sales) * (option == WITH)) for option, plan in plans.items()}
    best = max(options, key=lambda option: options[option]["profit"])
    tables = {"options": pd.DataFrame.from_dict(options, orient="index").rename_axis("option"), **plans[best].tables}
    tables |= {f"sources {option}": plan.tables["sources"] for option, plan in plans.items()}
    summary = {"network": float(best == WITH), **options[best]}
    if math.isnan(summary["payback_years"]):
        warnings.append(f"The best plan, {best}, earns nothing to pay its investment back.")
    return StudyResult("The district's best plan", summary, tables, [*plans[best].warnings, *warnings])


def _accounts(plan: StudyResult, sales: float) -> dict[str, float]:
    cash_flow = sales - plan["running_cost"] - plan["maintenance"]
    return {
        "profit": sales - plan["cost"],
        "heat_sales": sales,
        "cash_flow": cash_flow,
        "investment": plan["investment"],
        "payback_years": plan["investment"] / cash_flow if cash_flow > 0 else math.nan,
        "power_MWh": plan["power_MWh"],
        "dumped_MWh": plan["dumped_MWh"],
    }
