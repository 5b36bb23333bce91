"""What the cofiring paper finds. Nothing here enters the search for the best share."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

from ...studies import StudyResult
from ..ledger import Difference, Figure

BY_RATIO, BY_PRICE = "Best share against hot water and biomass", "Best share with each price 10 % lower and higher"

# The paper's range of b. Its range of m is in the lost Fig. 3; these lie about its example of 0.2.
HOT_WATER_RATIOS, BIOMASS_SHARES = (0.1, 0.2, 0.3), (0.0, 0.1, 0.2)
RISE_WITH_M, RISE_WITH_B, INTERCEPT = 0.2818, 0.2888, 0.6058


def equation_24(m: float, b: float) -> float:
    return RISE_WITH_M * m + RISE_WITH_B * b + INTERCEPT


_LEVEL = (
    "Ours is 0.05 below Eq. 24 on coal alone, and rises less with b. The paper does not say which power enters Eq. 23. "
    "With that at design (rating=design), ours is 0.11 to 0.14 higher at m = 0.2, and 0.04 to 0.06 above Eq. 24."
)
_RISE = (
    "The rise is a small difference of large sums: at b = 0.2, green certificates add 54 PLN to a MWh made by "
    "condensing, and the fuel adds 41. At m = 0.2 the slope is 0.18 with rating=design, 0.09 with the certificates "
    "on gross power, and the paper's with certificates at 360 PLN/MWh. The paper's own cause cannot be told."
)


def _best(result: StudyResult) -> Any:
    return result.tables[BY_RATIO].pivot(index="hot_water_ratio", columns="biomass_share", values="best_share")


def _effects(result: StudyResult) -> Any:
    """The largest change of the best share that each price makes, the greatest first."""
    return (result.tables[BY_PRICE] - result["share"]).abs().max(axis=1).sort_values(ascending=False)


def _cell(m: float, b: float) -> Callable[[StudyResult], float]:
    return lambda result: _best(result).at[m, b]


def figures() -> Iterator[Figure]:
    """A share may miss by 0.1, and a slope by a third."""
    equation, text = "Cofiring paper, Eq. 24", "Cofiring paper, section 5"
    for m in HOT_WATER_RATIOS:
        for b in BIOMASS_SHARES:
            what, differs = f"best share at m = {m:g} and b = {b:g}", Difference(_LEVEL, 0.11) if b == 0.2 else None
            yield Figure("base", what, round(equation_24(m, b), 4), 0.1, equation, _cell(m, b), differs=differs)
    yield Figure("base", "best share at m = b = 0, by the fitted plane", INTERCEPT, 0.1, equation, "intercept")
    yield Figure("base", "slope with m", RISE_WITH_M, 0.094, equation, "hot_water_slope")
    yield Figure("base", "slope with b", RISE_WITH_B, 0.096, equation, "biomass_slope", differs=Difference(_RISE, 0.26))
    yield Figure(
        "base",
        "rise for 0.1 more of b",
        0.03,
        0.01,
        text,
        lambda result: 0.1 * result["biomass_slope"],
        differs=Difference("It is a tenth of the slope with b, and has the same cause.", 0.027),
    )
    findings: dict[str, Callable[[StudyResult], float]] = {
        "rises with m at every b": lambda result: (_best(result).diff().iloc[1:] > 0).all(axis=None),
        "rises with b at every m": lambda result: (_best(result).T.diff().iloc[1:] > 0).all(axis=None),
        "moves most with the power price": lambda result: _effects(result).index[0] == "power_price",
        "moves next most with coal and the investment": lambda result: (
            set(_effects(result).index[1:3]) == {"coal_price", "investment"}
        ),
        "moves by under 0.005 with the red certificates": lambda result: _effects(result)["red_certificate"] < 0.005,
    }
    for what, read in findings.items():
        yield Figure("base", f"the best share {what}", 1, 0, text, read, note="1 is yes, 0 is no.")
