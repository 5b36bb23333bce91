"""Every published figure, of every case and study."""

import re

import pytest
from conftest import ROOT

from stodola.cases import validate
from stodola.cases.registry import CASES, STUDIES


def in_the_manual(name):
    """The quantity, computed value and status of each row."""
    page = (ROOT / "docs" / "validation.md").read_text(encoding="utf-8")
    section = page.split(f"\n## {name}\n")[1].split("\n## ")[0]
    rows = [line.split(" | ") for line in re.findall(r"^\| (.*) \|$", section, re.MULTILINE)][2:]
    return [(row[0], float(row[2] or "nan"), row[4]) for row in rows], section


@pytest.mark.parametrize("name", [*STUDIES, *CASES])
def test_no_published_figure_fails_and_the_manual_shows_them_all(name):
    table = validate(name)
    assert len(table)
    assert table.query("status == 'failed'").to_dict("records") == []
    assert table["source"].all()
    assert table.query("status != 'predicted'")["note"].all()

    rows, section = in_the_manual(name)
    close = [pytest.approx(row.computed, rel=2e-3, abs=0.02 * row.tolerance + 1e-9) for row in table.itertuples()]
    assert rows == list(zip(table["quantity"], close, table["status"], strict=True)), "Run python docs/generate.py."
    assert all(note in section for note in table["note"])


def test_the_readme_counts_the_ledger():
    statuses = [status for name in [*STUDIES, *CASES] for *_, status in in_the_manual(name)[0]]
    predicted, calibrated, differs = map(statuses.count, ("predicted", "calibrated", "differs"))
    counts = f"{len(statuses)} compared: {predicted} predicted, {calibrated} calibrated, and {differs} that differ"
    assert counts in (ROOT / "README.md").read_text(encoding="utf-8")
