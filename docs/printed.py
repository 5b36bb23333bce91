"""What the manual's programs and the examples print, and where that is shown.

A page's Python is one program. The output of each block stands below it, in a block marked `output`.
That of an example is in examples/output/.
"""

import math
import re
import shutil
import textwrap
from contextlib import chdir
from decimal import Decimal
from inspect import currentframe
from io import StringIO
from itertools import accumulate
from pathlib import Path
from tempfile import TemporaryDirectory
from traceback import walk_stack
from types import FrameType
from typing import Any

import pandas as pd

ROOT = Path(__file__).resolve().parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
EXAMPLES = sorted((ROOT / "examples").glob("*.py"))

BLOCK = re.compile(r"(?P<source>```python\n(?P<code>.*?)```\n)(?:\n```output\n(?P<output>.*?)```\n)?", re.DOTALL)
NUMBER = re.compile(r"(-?\d+(?:,\d{3})*(?:\.\d+)?(?:e[-+]\d+)?)")
TOLERANCE = 1e-3  # an optimum is flat, so its place repeats no better on another machine
NOISE = 1e-5  # a number that is zero but for rounding stays below this
SHORT_TABLES = {"max_rows": 14, "min_rows": 6, "max_columns": 12, "width": 1000, "float_format": "{:.6g}".format}


class Transcript(list[tuple[int, str]]):
    """Stands in for a program's `print`, and keeps each text with the line of the program that led to it."""

    def __call__(self, *values: Any, **options: Any) -> None:
        text = StringIO()
        line = next(line for frame, line in walk_stack(currentframe()) if _is_the_program(frame))
        with pd.option_context(*(x for key, value in SHORT_TABLES.items() for x in (f"display.{key}", value))):
            has_table = any("\n" in str(value) for value in values)
            print(*values, **{"sep": "\n" if has_table else " "} | options, file=text)
        self.append((line, _readable(text.getvalue())))


def _is_the_program(frame: FrameType) -> bool:
    return frame.f_code.co_name == "<module>" and "print" in frame.f_globals


def _readable(text: str) -> str:
    """A float's 17 digits become 6, and a long line that is no table's is broken."""
    short = re.sub(r"\d+\.\d{9,}(e[-+]\d+)?", lambda number: f"{float(number[0]):.6g}", text)
    lines = [
        line.rstrip() if "  " in line else textwrap.fill(line, 120, break_long_words=False, break_on_hyphens=False)
        for line in short.split("\n")
    ]
    return "\n".join(lines)


def program_of(path: Path) -> str:
    text = path.read_text(encoding="utf-8")
    return text if path.suffix == ".py" else "\n".join(block["code"] for block in BLOCK.finditer(text))


def run(path: Path) -> Transcript:
    """Runs a page or an example in a folder with only the example plant files. It needs examples/ on `sys.path`."""
    transcript = Transcript()
    with TemporaryDirectory() as folder, chdir(folder):
        shutil.copytree(ROOT / "examples", "examples", ignore=shutil.ignore_patterns("*.py", "output", "__pycache__"))
        namespace = {"__name__": "__main__", "__file__": str(path), "print": transcript}
        exec(compile(program_of(path), str(path), "exec"), namespace)
    return transcript


def _same_number(shown: str, found: str) -> bool:
    """Rounding may also tip the last of three or more digits."""
    a, b = (Decimal(text.replace(",", "")) for text in (shown, found))
    _, digits, exponent = a.as_tuple()
    slack = 1.01 * 10.0 ** int(exponent) if len(digits) > 2 else 0
    return max(abs(a), abs(b)) < NOISE or math.isclose(a, b, rel_tol=TOLERANCE, abs_tol=slack)


def agree(shown: str, found: str) -> bool:
    """The same words, however they are spaced, and the same numbers within the tolerance."""
    old, new = NUMBER.split(shown), NUMBER.split(found)
    words = [[part.split() for part in parts[::2]] for parts in (old, new)]
    return words[0] == words[1] and all(map(_same_number, old[1::2], new[1::2]))


def shown_in(path: Path) -> Path:
    return path.parent / "output" / f"{path.stem}.txt" if path.suffix == ".py" else path


def shown(path: Path) -> str:
    return shown_in(path).read_text(encoding="utf-8") if shown_in(path).exists() else ""


def updated(path: Path, transcript: Transcript) -> str:
    """What `shown` should give. An output that still agrees is kept, so rounding changes no file."""

    def current(old: str, new: str) -> str:
        return old if agree(old, new) else new

    text = shown(path)
    if path.suffix == ".py":
        return current(text, "".join(said for _, said in transcript))
    ends = list(accumulate((block["code"].count("\n") + 1 for block in BLOCK.finditer(text)), initial=0))
    spans = zip(ends, ends[1:], strict=False)

    def with_output(block: re.Match[str]) -> str:
        start, end = next(spans)
        output = current(block["output"] or "", "".join(said for line, said in transcript if start < line <= end))
        return block["source"] + (f"\n```output\n{output.rstrip()}\n```\n" if output else "")

    return BLOCK.sub(with_output, text)


def update(path: Path) -> None:
    if (text := updated(path, run(path))) != shown(path):
        shown_in(path).write_text(text, encoding="utf-8")
