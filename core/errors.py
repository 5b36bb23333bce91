"""The errors that users catch. They stand in the lowest package so that every layer can raise them."""

import inspect
import warnings
from collections.abc import Iterable
from difflib import get_close_matches


class StodolaError(Exception):
    """Any failure that a user's input can cause."""

    bad_input = False
    """True when the fault is in what was typed, False when a well-formed plant has no solution."""


class SpecificationError(StodolaError):
    """A name, a value, a connection or the set of given quantities is wrong."""

    bad_input = True


class UnknownNameError(SpecificationError, KeyError, AttributeError):
    """A misspelt name. It is also the error that `hasattr` and a mapping's `get` expect."""

    __str__ = Exception.__str__


class InfeasibleError(StodolaError):
    """The equations have a solution, but no real plant can run there."""


class ConvergenceError(StodolaError):
    """The solver found no solution."""


class UnattainableError(InfeasibleError, ConvergenceError):
    """The plant's solutions end before the point that was asked for. It is no real point, and none was found."""


class PropertyRangeError(StodolaError):
    """A state lies outside the range in which a fluid's properties are known."""


def warn(message: str) -> None:
    """A Python warning that points at the user's own line. The command prints it like its other warnings."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").startswith(("stodola.", "contextlib")):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)


def suggestion(name: str, valid: Iterable[str], likeness: float = 0.6) -> str:
    """The way out of a misspelling: the nearest valid name, and all of them when they are few."""
    names = list(dict.fromkeys(valid))
    folded = {candidate.lower(): candidate for candidate in reversed(names)}
    close = get_close_matches(name.lower(), folded, n=1, cutoff=likeness)
    parts = [f"Did you mean '{folded[close[0]]}'?"] if close else []
    if 0 < len(names) <= 24:
        parts.append(f"Choose from: {', '.join(names)}.")
    return " ".join(parts)
