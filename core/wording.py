"""A message's way out is typed differently in Python, in a plant file and on the command line.

A message is put together from parts that know each wording. Whoever takes a user's input says which one applies.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from enum import IntEnum


class Interface(IntEnum):
    """Each reaches stodola through those before it, and falls back on their words."""

    PYTHON, FILE, COMMAND = range(3)


_interface = ContextVar("interface", default=Interface.PYTHON)


@contextmanager
def worded_for(interface: Interface) -> Iterator[None]:
    """A plant file that the command reads is still worded for the command."""
    token = _interface.set(max(interface, _interface.get()))
    try:
        yield
    finally:
        _interface.reset(token)


def worded(python: str, *, file: str | None = None, command: str | None = None) -> str:
    return next(words for words in reversed([python, file, command][: _interface.get() + 1]) if words is not None)


def is_printable(text: str) -> bool:
    """Whether it is one line that can be shown. Persian, Indic scripts, Hebrew and emoji need some invisible marks."""
    return re.sub("[\u00a0\u00ad\u061c\u200c-\u200f\u202f\u3000\U000e0020-\U000e007f]", "", text).isprintable()


def flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def argument(name: str) -> str:
    """A keyword of a function, and the flag that stands for it."""
    return worded(f"{name}=", command=flag(name))


def option(name: str, value: object) -> str:
    """The same with a value."""
    if isinstance(value, bool):
        return worded(f"{name}={value}", command=flag(name if value else f"no_{name}"))
    typed = value if re.fullmatch(r"\w[\w./-]*", str(value)) else f'"{value}"'
    return worded(f"{name}={value!r}", command=f"{flag(name)} {typed}")


def literal(value: object) -> str:
    """A value of a unit's option or of a stream's fluid."""
    in_file = str(value).lower() if isinstance(value, bool) else f'"{value}"' if isinstance(value, str) else None
    return worded(repr(value), file=in_file)


def setting(name: str, value: object) -> str:
    """What is given to a unit or a stream."""
    return f"{name}{worded('=', file=' = ')}{literal(value)}"


def renaming(header: str, name: str | None) -> str:
    """How a column of a table is given another name, or with None is left out."""
    return worded(f"columns={{{header!r}: {name!r}}}", command=f'--column "{header}={name or "none"}"')


def choosing(header: str, label: str) -> str:
    """How the rows with one label are chosen from a file."""
    typed = f"{header}={label}"
    return worded(
        f"where={{{header!r}: {label!r}}}",
        command=f"--where {typed}" if re.fullmatch(r"[\w.=-]+", typed) else f'--where "{typed}"',
    )


def freeing() -> str:
    """What a quantity is set to, to free it."""
    return worded("None", file='"free"', command='"free" (with --set, to none)')
