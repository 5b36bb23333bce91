"""A TOML file as entries that know their place, so that every fault is reported with its key and its line."""

from __future__ import annotations

import math
import os
import re
import tomllib
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias

from ...core.errors import SpecificationError, StodolaError, suggestion
from ...datafiles.textfile import read_text
from .toml_writing import dotted

DEEPEST = 16  # brackets within brackets, and parts of a dotted key

Keys: TypeAlias = tuple[str, ...]

# A string or a comment. One that is left open ends with its line or with the file, so nothing is scanned twice.
_OPAQUE = re.compile(
    r'''"""(?:[^"\\]|\\.?|"(?!""))*+"{0,5}|"(?:[^"\\\n]|\\[^\n])*+"?'''
    r"""|'''(?:[^']|'(?!''))*+'{0,5}|'[^'\n]*+'?|#[^\n]*+""",
    re.DOTALL,
)
_SLIPS = {
    r"[“”„‘’]": 'Use straight quotes, as in "Water".',
    r"=\s*[-+]?\d+,\d+\s*(?:$|[#,}]|[^\W\d]|°)": "Write numbers with a decimal point, and no separators.",
    r"=\s*[-+]?(?:\.\d|\d+\.(?!\d)|0\d)": "Write a number as 0.5 or 5, not as .5, 5. or 05.",
    r"=\s*[-+]?\d[\d.]*\s*(?![eE][-+\d])(?:[^\W\d_]|[°%])": 'Put a number with a unit in quotes: "6 MPa".',
    r"=\s*(?:True|False|TRUE|FALSE)\b": "Write true and false in small letters.",
    r"=\s*None\b": 'Write "free" to make a quantity a result.',
    r"=\s*Design\(": "Write a value that holds at design only as { design = 60 }.",
    r"=\s*(?!true|false)[^\W\d]": 'Put words in quotes, as in "Water".',
    r'"[^"]*\\': "Write a path with forward slashes.",
    r"\{[^}]*$": "Close the { on the same line.",
    r"^\s*\[?[\w.-]*(?:[^\x00-\x7f]|\w +\w|\w\[)": "Put a name with spaces, accents or brackets in quotes.",
}


@dataclass(frozen=True)
class TomlText:
    name: str
    text: str
    folder: Path

    def line_of(self, keys: Keys) -> int | None:
        """The first line that writes this key. tomllib keeps no places, so it is shown one statement at a time."""
        table: Keys = ()
        for line, statement in self.statements():
            content = tomllib.loads(statement)
            if statement.lstrip().startswith("["):
                table, content = _only_keys(content), {}
            if table[: len(keys)] == keys[: len(table)] and _holds(content, keys[len(table) :]):
                return line
        return None

    def statements(self) -> Iterator[tuple[int, str]]:
        """Each header, assignment or blank line, with its number. Refuses nesting that would exhaust the parser."""
        skeleton = _OPAQUE.sub(lambda match: "_" * len(match[0]), self.text) + "\n"
        start, line, depth, dots = 0, 1, 0, 0
        for mark in re.finditer(r"[\[\]{}\n.,=]", skeleton):
            depth += (mark[0] in "[{") - (mark[0] in "]}")
            dots = dots + 1 if mark[0] == "." else 0
            if depth > DEEPEST or dots >= DEEPEST:
                raise SpecificationError(
                    f"{self.name}, line {line}: this is nested more than {DEEPEST} deep, the limit. "
                    "Look for a bracket that is not closed."
                )
            if mark[0] == "\n" and depth <= 0:
                statement = self.text[start : mark.end()]
                yield line, statement
                start, line, depth = mark.end(), line + statement.count("\n"), 0


def _only_keys(content: Any) -> Keys:
    keys = []
    while isinstance(content, dict) and content:
        ((key, content),) = content.items()
        keys.append(key)
    return tuple(keys)


def _holds(content: Any, keys: Keys) -> bool:
    return not keys or (isinstance(content, dict) and keys[0] in content and _holds(content[keys[0]], keys[1:]))


@dataclass(frozen=True)
class Entry:
    """A value, and where it was written. The value of a table is a dict of entries."""

    value: Any
    keys: Keys
    source: TomlText

    @property
    def place(self) -> str:
        if not self.keys:
            return self.source.name
        return f"{self.source.name}, line {self.source.line_of(self.keys)}, {dotted(self.keys)}"

    @property
    def is_table(self) -> bool:
        return isinstance(self.value, dict)

    @property
    def plain(self) -> Any:
        return {key: entry.plain for key, entry in self.value.items()} if self.is_table else self.value

    def holding(self, value: Any) -> Entry:
        """Another value at the same place."""
        if isinstance(value, dict):
            value = {
                key: item if isinstance(item, Entry) else Entry(None, (*self.keys, key), self.source).holding(item)
                for key, item in value.items()
            }
        elif _too_large(value):
            raise self.error("This number is too large. Check it.")
        return Entry(value, self.keys, self.source)

    def error(self, message: str) -> SpecificationError:
        return SpecificationError(f"{self.place}: {message.strip()}")

    def expected(self, what: str) -> SpecificationError:
        shown = "a table" if self.is_table else _shortened(repr(self.value))
        return self.error(f"This is {shown}. Give {what}.")

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Put this place before any error that is raised within."""
        try:
            yield
        except StodolaError as error:
            raise self.error(str(error)) from None

    def table(self, valid: Collection[str] | None = None) -> dict[str, Entry]:
        if not self.is_table:
            raise self.expected(f"a table: a line [{dotted(self.keys)}], with its keys below it")
        for key, entry in self.value.items():
            if valid is not None and key not in valid:
                raise entry.error(f"There is no key '{key}' here. {suggestion(key, valid)}")
        return dict(self.value)

    def part(self, key: str, valid: Collection[str] | None = None) -> dict[str, Entry]:
        """A table within this one, empty if it is left out."""
        return self.value[key].table(valid) if key in self.value else {}

    def need(self, key: str, example: str) -> Entry:
        if key not in self.table():
            raise self.error(f"The key '{key}' is missing. Add a line such as {key} = {example}.")
        found: Entry = self.value[key]
        return found

    def text(self) -> str:
        if not isinstance(self.value, str):
            raise self.expected("text in quotes")
        return self.value

    def texts(self) -> list[str]:
        """A list of names, or one alone."""
        names = self.value if isinstance(self.value, list) else [self.value]
        if not all(isinstance(name, str) for name in names):
            raise self.expected('a list of names in quotes, such as ["live.m"]')
        return names

    def flag(self) -> bool:
        if not isinstance(self.value, bool):
            raise self.expected("true or false, without quotes")
        return self.value

    def numbers(self, what: str, count: int | None = None) -> list[float]:
        values = self.value
        if not (
            isinstance(values, list) and all(map(is_number, values)) and len(values) == (count or len(values) or 1)
        ):
            raise self.expected(what)
        return [float(value) for value in values]


def is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and math.isfinite(value)


def _too_large(value: Any) -> bool:
    """TOML's whole numbers have no limit in Python, and a float's have."""
    if isinstance(value, list | dict):
        return any(map(_too_large, value.values() if isinstance(value, dict) else value))
    return isinstance(value, int) and value.bit_length() > 64


def _shortened(text: str) -> str:
    return text if len(text) <= 80 else f"{text[:77]}..."


def read_toml(path: str | os.PathLike[str]) -> Entry:
    if not isinstance(path, str | os.PathLike):
        raise SpecificationError(f"{path!r} is not a path. Give the name of a file, such as 'plant.toml'.")
    text = read_text(path).replace("\xa0", " ")  # text pasted from a web page has spaces that do not break
    return parse_toml(TomlText(str(path), text, Path(path).parent))


def parse_toml(source: TomlText) -> Entry:
    for _ in source.statements():
        pass
    try:
        content = tomllib.loads(source.text)
    except ValueError as error:
        raise _syntax_error(source, str(error)) from None
    return Entry(None, (), source).holding(content)


def _syntax_error(source: TomlText, message: str) -> SpecificationError:
    lines = source.text.rstrip().split("\n")
    fault, _, where = message.rpartition(" (at ")
    if not fault:
        return SpecificationError(f"{source.name} holds a number that is too large. Check it.")
    number = min(int(found[1]), len(lines)) if (found := re.match(r"line (\d+)", where)) else len(lines)
    whole = lines[number - 1]
    column = int(found[1]) if (found := re.search(r"column (\d+)", where)) else 0
    line = _shortened(whole.strip() if column < 60 else f"...{whole[column - 40 :].strip()}")
    bare = _OPAQUE.sub(lambda match: match[0] if "\\" in match[0] else '""', whole[:2000].strip())
    if re.match("Cannot (?:overwrite|declare|mutate|redefine)|Duplicate", fault):
        way_out = "This name is already in use above. Give each key and each [table] once."
    else:
        slips = (hint for slip, hint in _SLIPS.items() if re.search(slip, bare))
        way_out = next(slips, "A line is a [table], a key = value, or a # comment.")
    return SpecificationError(f"{source.name}, line {number}: {line!r} is not valid TOML ({fault}). {way_out}")
