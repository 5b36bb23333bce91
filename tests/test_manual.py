"""The manual and the examples: their output is as shown, their links lead somewhere, and their tables are current."""

import re
import shlex
import shutil

import generate
import printed
import pytest
from conftest import ROOT
from printed import EXAMPLES, PAGES
from release import releases

from stodola.cases.registry import study_inputs
from stodola.cli.parser import build


def frozen_copy(path):
    """A release's program with the same text, and the same neighbours as far as it names them."""

    def whole(file):
        text = printed.program_of(file)
        beside = sorted(file.parent.glob("*.*")) if file.parent.name == "examples" else []
        named = [other for other in beside if f"from {other.stem} " in text or other.name in text]
        return text, [other.read_text(encoding="utf-8") for other in named]

    copies = (copy for release in releases() for copy in release.folder.glob(f"*/{path.stem}.py"))
    return next((copy for copy in copies if whole(copy) == whole(path)), None)


@pytest.mark.parametrize("path", list(filter(printed.program_of, PAGES + EXAMPLES)), ids=lambda path: path.name)
def test_a_program_prints_what_is_shown(path, run_once):
    transcript = run_once(copy)[1] if (copy := frozen_copy(path)) else printed.run(path)
    advice = f"If the new output is right, run python docs/generate.py {path.relative_to(ROOT)}"
    assert printed.shown(path) == printed.updated(path, transcript), advice


@pytest.mark.parametrize(
    ("found", "agrees"),
    [
        ("net  1,440.02 kW at 15.3 %, 12 starts, 3e-12", True),
        ("net 1,450.0 kW at 15.2 %, 12 starts, 0.0", False),
        ("net -1,440.0 kW at 15.2 %, 12 starts, 0.0", False),
        ("net 1,440.0 kW at 15.4 %, 12 starts, 0.0", False),
        ("net 1,440.0 kW at 15.2 %, 13 starts, 0.0", False),
        ("net 1,440.0 kW at 15.2 %, 12 starts, 0.1", False),
        ("net 1,440.0 MW at 15.2 %, 12 starts, 0.0", False),
        ("net nan kW at 15.2 %, 12 starts, 0.0", False),
        ("", False),
    ],
)
def test_outputs_agree_only_within_rounding(found, agrees):
    assert printed.agree("net 1,440.0 kW at 15.2 %, 12 starts, 0.0", found) is agrees


def test_an_output_stands_below_the_block_that_caused_it(tmp_path):
    first, second = "```python\ndef say():\n    print(1 / 3)\n```\n", "```python\nsay()\n```\n"
    page = tmp_path / "page.md"
    page.write_text(f"{first}\n```output\nstale\n```\n\n{second}")
    printed.update(page)
    assert page.read_text() == f"{first}\n{second}\n```output\n0.333333\n```\n"


def commands(page):
    blocks = re.findall(r"```(?:sh|text)\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)
    return [shlex.split(line)[1:] for block in blocks for line in block.splitlines() if line.startswith("stodola ")]


@pytest.mark.parametrize("page", list(filter(commands, PAGES)), ids=lambda page: page.name)
def test_the_manuals_commands_run(page, command, tmp_path, monkeypatch):
    """The ledger runs the studies, and a reader's own files are not here, so of those only the flags are checked."""
    monkeypatch.chdir(tmp_path)
    shutil.copytree(ROOT / "examples", "examples")
    for words in commands(page):
        arguments = build().parse_args(words)
        if arguments.command == "study":
            assert {change.partition("=")[0] for change in arguments.set} <= set(study_inputs(arguments.name))
        elif arguments.command != "year" or not (("load", "") in arguments.series or arguments.plant.endswith(".toml")):
            status, _, err = command(*words)
            assert status == 0, err


def test_every_example_is_listed_and_shows_its_output():
    listing = (ROOT / "examples" / "README.md").read_text(encoding="utf-8")
    assert [example.name for example in EXAMPLES if f"`{example.name}`" not in listing] == []
    assert set((ROOT / "examples" / "output").iterdir()) == set(map(printed.shown_in, EXAMPLES))


def anchors(page):
    titles = re.findall(r"^#+ (.+)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {"", *(re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles)}


def test_the_manuals_links_lead_somewhere_and_reach_every_page():
    links = [
        (page.name, (page.parent / (target or page.name)).resolve(), anchor)
        for page in PAGES
        for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8"))
    ]
    assert [link for link in links if not link[1].exists() or (link[2] and link[2] not in anchors(link[1]))] == []
    assert set(PAGES[1:]) - {target for name, target, _ in links if name == "README.md"} == set()


def test_the_generated_parts_of_the_manual_are_current():
    """All but the ledger, which test_ledger.py compares."""
    stale = [page.name for page in PAGES if generate.filled(page, skip="ledger") != page.read_text(encoding="utf-8")]
    assert stale == [], "Run python docs/generate.py."


def test_the_manual_calls_equal_defaults_by_their_own_names(root):
    text = (root / "docs" / "units.md").read_text(encoding="utf-8")
    assert set(re.findall(r"hot_out\.p = hot_in\.p - (\w+)", text)) == {"dp_hot"}
