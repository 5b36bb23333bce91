"""A progress bar for long work, on a terminal only."""

from __future__ import annotations

import contextlib
import sys
from collections.abc import Callable, Iterator
from typing import Any

_QUIET = 2.0  # seconds before the bar appears


@contextlib.contextmanager
def progress(total: int, unit: str = "points") -> Iterator[Callable[[int], Any]]:
    """Gives a function to call with how many more are done."""
    if not (sys.stderr and sys.stderr.isatty()):
        yield lambda done: None
        return
    from tqdm import tqdm

    with tqdm(total=total, unit=f" {unit}", unit_scale=total > 9999, delay=_QUIET, leave=False) as bar:
        yield bar.update
