"""The `stodola` command. The simulator is imported only once the arguments are sound, so that help is instant."""

from __future__ import annotations

import argparse
import io
import sys
from collections.abc import Sequence

from .parser import build

__all__ = ["main"]


def main(argv: Sequence[str] | None = None) -> int:
    arguments = build().parse_args(argv)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # a console may have no degree sign
    try:
        return _dispatch(arguments)
    except KeyboardInterrupt:
        return 130


def _dispatch(arguments: argparse.Namespace) -> int:
    from ..core.errors import StodolaError
    from ..core.wording import Interface, worded_for
    from . import commands
    from .writing import check_files, tell

    try:
        with worded_for(Interface.COMMAND):
            check_files(arguments)
            status: int = getattr(commands, arguments.command)(arguments)
    except StodolaError as error:
        tell("stodola: error", [str(error)])
        return 2 if error.bad_input else 1
    return status
