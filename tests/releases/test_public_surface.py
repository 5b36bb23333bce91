"""The public surface only grows."""

import re

import pytest
import surface
from conftest import ROOT
from releases import promises


def test_nothing_public_is_lost_or_changed():
    assert promises.broken(promises.promised(), surface.lines()) == [], "Programs that use these would break."


def test_nothing_becomes_public_unnoticed():
    new = sorted(surface.lines() - promises.promised())
    assert new == [], "Make these private, or promise them for good with python tests/surface.py."


def test_a_correction_gives_its_reason_and_names_listed_lines():
    listed = promises.listed()
    assert [c for c in promises.corrections() if not c["reason"].strip() or set(c["lines"]) - listed] == []


@pytest.mark.parametrize(
    ("old", "new", "is_kept"),
    [
        ("0 to 1", "-inf to 2", True),
        ("above 0 to 1", "0 to 1", True),
        ("0 to 1", "above 0 to 1", False),
        ("0 to 1", "0.1 to 2", False),
        ("-inf to inf", "-inf to 1e+06", False),
    ],
)
def test_a_range_may_grow_but_not_shrink(old, new, is_kept):
    assert (promises.broken({f"eta takes {old}"}, {f"eta takes {new}"}) == []) is is_kept


def test_the_manual_names_everything_that_is_exported():
    manual = " ".join(page.read_text(encoding="utf-8") for page in (ROOT / "docs").rglob("*.md"))
    assert sorted(set(surface.exported()) - set(re.findall(r"\w+", manual))) == []


def test_a_keyword_may_get_a_default_but_not_lose_one():
    needed, optional = {"f(a, b)", "f keyword-only: b"}, {"f(a)", "f keyword-only: b = 1"}
    assert promises.broken(needed, optional) == []
    assert promises.broken(optional, needed) == sorted(optional)
    assert promises.broken(needed, {"f(a)"}) == sorted(needed)
