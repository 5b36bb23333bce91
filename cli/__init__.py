"""The `stodola` command. The simulator is imported only once the arguments are sound, so that help is instant."""

from __future__ import annotations

import argparse
import io
import sys
from collections.abc import Sequence

from ..core.errors import StodolaError
from ..core.wording import Interface, worded_for
from .parser import build
from .streams import one_run, tell

__all__ = ["main"]


def main(argv: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # a console may have no degree sign
    try:
        with one_run(), worded_for(Interface.COMMAND):
            return _dispatch(build().parse_args(argv))
    except StodolaError as error:
        tell("stodola: error", [str(error)])
        return 2 if error.bad_input else 1
    except KeyboardInterrupt:
        return 130


def _dispatch(arguments: argparse.Namespace) -> int:
    from . import commands
    from .writing import check_files

    check_files(arguments)
    status: int = getattr(commands, arguments.command)(arguments)
    return status
