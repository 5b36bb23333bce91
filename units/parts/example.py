"""A unit at work on its own, for the reference and for the test that every unit must pass."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any


class Example:
    """The unit between sources and sinks. A keyword that names a port gives the stream there, as `connect` does.

    The other keywords are the unit's own. `part_load` holds the changes of an off-design point, with None to free.
    """

    def __init__(self, *, part_load: Mapping[str, float | None], **given: Any) -> None:
        self.part_load, self.given = part_load, given
