"""Who delivers the heat in each hour: the plant, the store or the peak boilers. Heat is in kW, and a step is 1 h."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

STANDS = -1  # in place of a way to run


@dataclass(frozen=True)
class Store:
    """It starts empty, and only the plant charges it."""

    capacity: float = 0.0  # kWh
    keeps: float = 1.0  # share of its content, from one hour to the next
    rate: float = math.inf  # kW, in or out


@dataclass(frozen=True, eq=False)
class Task:
    """In each hour the plant stands, or delivers from `low` to `high`. They may have a row for each way to run."""

    demand: np.ndarray
    low: np.ndarray
    high: np.ndarray
    store: Store

    @property
    def fits(self) -> np.ndarray:
        """Whether the least heat has somewhere to go."""
        return np.asarray(self._room >= self.low)

    @property
    def most(self) -> np.ndarray:
        """The most heat that has somewhere to go; zero where that is less than the least."""
        return np.where(self.fits, self._room, 0.0)

    @property
    def _room(self) -> np.ndarray:
        return np.asarray(np.minimum(self.high, self.demand + min(self.store.capacity, self.store.rate)))


@dataclass(frozen=True, eq=False)
class Plan:
    heat: np.ndarray
    flow: np.ndarray  # into the store; negative out of it
    level: np.ndarray  # kWh at the hour's end
    way: np.ndarray  # the number of the way in which the plant runs, or STANDS


@dataclass(frozen=True)
class Starts:
    """What a start costs, and for how many hours the plant must then run, or stand once it has stopped.

    The first hour is neither a start nor a stop, and the last may cut a run short.
    """

    cost: float = 0.0
    up: int = 1
    down: int = 1

    @property
    def matter(self) -> bool:
        return self.cost > 0 or max(self.up, self.down) > 1

    def allow(self, running: np.ndarray) -> bool:
        changes = np.flatnonzero(np.diff(running)) + 1
        return bool((np.diff(changes) >= np.where(running[changes[:-1]], self.up, self.down)).all())


def started(running: np.ndarray) -> np.ndarray:
    return np.append(False, running[1:] & ~running[:-1])
