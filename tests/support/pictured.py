"""What the tests of the diagram, the charts and the reports share."""

from functools import cache
from unittest import mock

from zoo import PLANTS

from stodola.cases import case
from stodola.reports.heat_balance import placement


@cache
def solved(name, variant=None):
    return (PLANTS[name]() if name in PLANTS else case(name, variant)).solve()


def hasty():
    """A poor placement is quick, and harder to keep legible. A decorator, or a context."""
    return mock.patch.object(placement, "_MOVES", 30)
