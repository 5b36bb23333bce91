"""Standard output and standard error. It imports nothing heavy, so that help is instant."""

from __future__ import annotations

import errno
import os
import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import TextIO

from ..core.writing import failing_clearly

_told: set[str] = set()


def _write(text: str, stream: TextIO | None) -> None:
    """If the reader, such as `head`, has seen enough, the command still goes on to write its files."""
    if stream is None:
        return
    with failing_clearly("the output"):
        try:
            stream.write(text)
            stream.flush()
        except OSError as error:
            with suppress(OSError), open(os.devnull, "wb") as nowhere:  # or Python would try again as it exits
                os.dup2(nowhere.fileno(), stream.fileno())
            closed = isinstance(error, ConnectionError) or error.errno == errno.EINVAL  # as Windows reports it
            if not closed and stream is not sys.stderr:
                raise


def show(text: str = "") -> None:
    _write(f"{text}\n", sys.stdout)


def tell(kind: str, messages: Iterable[str]) -> None:
    """Each message once in a run."""
    for message in messages:
        if message not in _told:
            _told.add(message)
            _write(f"{kind}: {message}\n", sys.stderr)


@contextmanager
def one_run() -> Iterator[None]:
    """Python's warnings are told like any other, with no line of source."""
    _told.clear()
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("always", category=UserWarning)
            warnings.showwarning = lambda message, *_, **__: tell("warning", [str(message)])
            yield
    finally:
        for stream in (sys.stdout, sys.stderr):  # what argparse and logging left
            _write("", stream)
