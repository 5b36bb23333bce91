"""Values that rounding has carried just past a bound."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

_ROUNDING = 1e-8  # of the bound, or of 1 if that is more


def snapped(value: Any, low: float, high: float) -> Any:
    """A number or an array, with the bound in place of whatever lies just past it."""
    for bound, outward in ((low, -1), (high, 1)):
        if math.isfinite(bound):
            excess = outward * (value - float(bound))
            near = (excess > 0) & (excess <= _ROUNDING * max(abs(bound), 1))
            if np.ndim(near):
                value = np.where(near, bound, value) if near.any() else value
            elif near:
                value = float(bound)
    return value


def told_apart(value: float, *bounds: float, digits: int = 6) -> str:
    """A number with so many digits, or with more if it would then read as one of the bounds."""
    while digits < 17 and value not in bounds and float(f"{value:.{digits}g}") in bounds:
        digits += 1
    return f"{value:.{digits}g}"
