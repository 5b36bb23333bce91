"""A condition that a solution must meet, with the words for when it does not."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from typing import Literal, TypeAlias

from ...core.errors import InfeasibleError, SpecificationError, StodolaError
from .expression import Inequality, Value, wrap


class Check:
    """`message` is a format string over the named `values`, or a function of them. It ends with the way out.

    A violated check raises `error`. With `error=None` it only adds a warning to the solution. With
    `error="range"` that warning says that the model is outside its range, and an optimum stays inside it.
    """

    def __init__(
        self,
        holds: Inequality,
        message: str | Callable[..., str],
        *,
        error: type[StodolaError] | Literal["range"] | None = InfeasibleError,
        **values: Value,
    ) -> None:
        if not isinstance(holds, Inequality):
            raise SpecificationError(
                f"A Check needs a comparison of symbolic values, such as a.p >= b.p, not {holds!r}."
            )
        if isinstance(error, str) and error != "range":
            raise SpecificationError(f"A Check has error={error!r}. Give an error class, 'range' or None.")
        if isinstance(message, str):
            try:
                message.format(**dict.fromkeys(values, 1.0))
            except (LookupError, ValueError) as fault:
                raise SpecificationError(
                    f"The message {message!r} cannot be filled in ({fault}). Pass each name in it as a keyword, and "
                    "format it as a float."
                ) from None
        self.margin = holds.margin
        self.message = message
        self.error = None if isinstance(error, str) else error
        self.ends_range = error == "range"
        self.values = {name: wrap(value) for name, value in values.items()}


def explained(check: Check, numbers: Mapping[str, float]) -> str:
    return check.message.format(**numbers) if isinstance(check.message, str) else check.message(**numbers)


Checks: TypeAlias = Iterator[Check]


def verbatim(text: str) -> str:
    """A name made safe to stand in a check's format string."""
    return text.replace("{", "{{").replace("}", "}}")
