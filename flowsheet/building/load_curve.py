"""What part load means for a plant."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...core.errors import SpecificationError


@dataclass(frozen=True)
class LoadCurve:
    """`quantity` falls from its design value to `minimum` times that, while the inputs in `free` follow."""

    quantity: str
    free: Sequence[str] = ()
    minimum: float = 0.4

    def __post_init__(self) -> None:
        object.__setattr__(self, "free", (self.free,) if isinstance(self.free, str) else tuple(self.free))
        if not isinstance(self.minimum, int | float) or not 0 <= self.minimum <= 1:
            raise SpecificationError(f"The minimum of a LoadCurve is {self.minimum!r}. Give a fraction from 0 to 1.")

    def loads(self) -> np.ndarray:
        """From full load down, in steps of 0.05."""
        steps = math.ceil((1 - self.minimum) / 0.05 - 1e-9)
        return np.maximum((20 - np.arange(steps + 1)) / 20, self.minimum)
