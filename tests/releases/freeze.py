"""Freezes the installed release in a folder named after it. Programs already in its `own/` are frozen with it."""

import re
import shutil
from argparse import ArgumentParser
from importlib.metadata import version
from pathlib import Path

from release import HERE, Release, toml_lines
from running import run

from stodola.cases import case
from stodola.cli import main
from stodola.flowsheet import load_plant, save_solution

STORED_CASES = ("admont", "krosno", "steam-6", "biogas-orc", "micro-chp", "cgam", "sco2-recompression")
PART_LOAD = 0.7
LEFT_OUT = re.compile(r"stodola study | --load ")  # the ledger runs the studies, and a reader's files are not here


def write(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8")


def copy_examples(source, folder):
    for example in (*source.glob("examples/*.py"), *source.glob("examples/*.toml")):
        write(folder / example.name, example.read_text(encoding="utf-8"))


def copy_manual(source, folder):
    for page in (source / "README.md", *source.glob("docs/**/*.md")):
        text = page.read_text(encoding="utf-8")
        program = "\n".join(re.findall(r"```python\n(.*?)```", text, re.DOTALL))
        shown = "".join(re.findall(r"```(?:sh|text)\n(.*?)```", text, re.DOTALL)).splitlines(keepends=True)
        commands = "".join(line for line in shown if line.startswith("stodola ") and not LEFT_OUT.search(line))
        for ending, content in {".py": program, ".sh": commands}.items():
            if content:
                write(folder / f"{page.stem}{ending}", content)


def store(name, plant, folder):
    """The plant file with all its variants, the design, and a point of the load curve."""
    folder.mkdir(parents=True)
    if main(["export", name, str(folder / "plant.toml")]):
        raise SystemExit(f"{name} was not exported.")
    design = plant.solve()
    save_solution(design, folder / "design.toml")
    if curve := plant.load_curve:
        part = design.off_design({curve.quantity: PART_LOAD * design[curve.quantity]}, free=curve.free)
        save_solution(part, folder / "part-load.toml")


def freeze(source, release):
    folder = release.folder
    if (folder / "checksums.txt").exists():
        raise SystemExit(f"{folder.name} is frozen already.")
    for unfinished in ("examples", "manual", "stored", "results"):
        shutil.rmtree(folder / unfinished, ignore_errors=True)
    copy_examples(source, folder / "examples")
    copy_manual(source, folder / "manual")
    for name in STORED_CASES:
        store(name, case(name), folder / "stored" / name)
    for file in folder.glob("examples/*.toml"):
        store(str(file), load_plant(file), folder / "stored" / file.stem)
    for program in release.programs():
        if not program.startswith("stored/"):
            write(release.results_file(program), toml_lines(run(folder / program, sample=True)))
    write(folder / "checksums.txt", "\n".join(release.checksums()) + "\n")


if __name__ == "__main__":
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("source", type=Path, help="a checkout of the installed release, for its examples and manual")
    freeze(parser.parse_args().source.resolve(), Release(HERE / version("stodola")))
