"""The promised lines of the public surface, their corrections, and whether the present lines keep them."""

import json
import re
import tomllib
from pathlib import Path

LIST = Path(__file__).parent.parent / "data" / "public.txt"
CORRECTIONS = Path(__file__).parent / "surface_corrections.toml"

RANGE = re.compile(r"(.+) takes (above )?(\S+) to (\S+)")


def listed():
    return set(LIST.read_text(encoding="utf-8").splitlines())


def corrections():
    return tomllib.loads(CORRECTIONS.read_text(encoding="utf-8")).get("correction", [])


def promised():
    return listed() - {line for correction in corrections() for line in correction["lines"]}


def limits(match):
    return (float(match[3]), bool(match[2])), float(match[4])


def broken(promises, lines):
    """A line must still be there, except that a range may have grown, and a keyword may have got a default."""
    ranges = {match[1]: limits(match) for match in map(RANGE.fullmatch, lines) if match}

    def has_grown(promise):
        match = RANGE.fullmatch(promise)
        if not match or match[1] not in ranges:
            return False
        (low, high), (new_low, new_high) = limits(match), ranges[match[1]]
        return new_low <= low and new_high >= high

    def has_a_default_now(promise):
        def optional(keyword):
            return any(line.startswith(f"{keyword} = ") for line in lines)

        if call := re.fullmatch(r"([\w.]+)\((.*)\)", promise):
            needed = [name for name in call[2].split(", ") if not optional(f"{call[1]} keyword-only: {name}")]
            return f"{call[1]}({', '.join(needed)})" in lines
        return " keyword-only: " in promise and optional(promise)

    return sorted(promise for promise in promises - lines if not (has_grown(promise) or has_a_default_now(promise)))


def add(lines):
    LIST.write_text("\n".join(sorted(listed() | lines)) + "\n", encoding="utf-8")


def withdraw(lines, reason):
    reason, *lines = (json.dumps(text, ensure_ascii=False) for text in (reason, *lines))
    rows = "".join(f"    {line},\n" for line in lines)
    with CORRECTIONS.open("a", encoding="utf-8") as file:
        file.write(f"\n[[correction]]\nreason = {reason}\nlines = [\n{rows}]\n")
