"""The folder of one frozen release: what it holds, and which numbers are expected of it today."""

import hashlib
import json
import math
import tomllib
from dataclasses import dataclass
from fnmatch import fnmatchcase
from functools import cached_property
from pathlib import Path

HERE = Path(__file__).resolve().parent
TOLERANCE = 1e-6
NOISE = 1e-5  # a number that is zero but for rounding, such as the subcooling of boiling water, stays below this
LOST = "lost"
EDITABLE = {"checksums.txt", "corrections.toml", "tolerances.toml"}


def read_toml(path):
    return tomllib.loads(path.read_text(encoding="utf-8")) if path.exists() else {}


def quoted(text):
    return json.dumps(text, ensure_ascii=False)


def toml_lines(numbers):
    return "".join(
        f"{quoted(name)} = {quoted(LOST) if number == LOST else f'{number:.9g}'}\n" for name, number in numbers.items()
    )


def agree(expected, found, relative, absolute):
    if LOST in (expected, found):
        return expected == LOST
    if math.isnan(expected):
        return math.isnan(found)
    is_noise = abs(expected) < NOISE and abs(found) < NOISE
    return is_noise or math.isclose(expected, found, rel_tol=relative, abs_tol=absolute)


@dataclass
class Release:
    """A program is named by its path in the folder. A stored file counts as one."""

    folder: Path

    def names(self, *patterns):
        files = (file for pattern in patterns for file in self.folder.glob(pattern))
        return sorted(f.relative_to(self.folder).as_posix() for f in files if f.is_file() and f.suffix != ".pyc")

    def programs(self):
        return self.names("*/*.py", "*/*.sh", "stored/*/*.toml")

    def checksums(self):
        """As `sha256sum` prints them, whatever the checkout's line ends."""
        texts = {name: (self.folder / name).read_text(encoding="utf-8") for name in self.names("**/*")}
        return [
            f"{hashlib.sha256(t.encode()).hexdigest()}  {name}" for name, t in texts.items() if name not in EDITABLE
        ]

    def results_file(self, program):
        return self.folder / "results" / f"{program}.toml"

    def released(self, program):
        """A saved solution holds its own numbers, and a plant file has those of the design beside it."""
        path = self.folder / program
        if path.suffix != ".toml":
            return read_toml(self.results_file(program))
        saved = read_toml(path.with_name("design.toml") if path.name == "plant.toml" else path)
        return saved.get("off_design", saved["design"])["values"]

    @cached_property
    def corrections(self):
        return read_toml(self.folder / "corrections.toml").get("correction", [])

    @cached_property
    def tolerances(self):
        return read_toml(self.folder / "tolerances.toml").get("tolerance", [])

    def expected(self, program):
        numbers = self.released(program)
        for correction in self.corrections:
            numbers |= correction["results"].get(program, {})
        return numbers

    def tolerance(self, program, name):
        """Relative and absolute."""
        wider = [t for t in self.tolerances if any(fnmatchcase(f"{program}: {name}", p) for p in t["results"])]
        return max([TOLERANCE, *(t["relative"] for t in wider)]), max([0, *(t.get("absolute", 0) for t in wider)])

    def changes(self, program, found):
        """(expected, found) for each number that is lost or has changed. New numbers are no change."""
        pairs = {name: (number, found.get(name, LOST)) for name, number in self.expected(program).items()}
        return {name: pair for name, pair in pairs.items() if not agree(*pair, *self.tolerance(program, name))}


def releases():
    return [Release(file.parent) for file in sorted(HERE.glob("*/checksums.txt"))]
