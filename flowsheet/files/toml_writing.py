"""TOML laid out for people: a remark beside a value, short tables on one line, and every digit kept."""

from __future__ import annotations

import json
import os
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from ...core.errors import SpecificationError
from ...core.wording import is_printable, worded
from ...core.writing import save
from ...datafiles.textfile import LARGEST_FILE

WIDTH = 110


@dataclass(frozen=True)
class Remarked:
    """A value with a comment beside it."""

    value: Any
    remark: str = field(compare=False)


def dotted(keys: Iterable[str]) -> str:
    return ".".join(key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else written(key) for key in keys)


def written(value: Any) -> str:
    """A value on one line. A number reads back as exactly the same float."""
    if isinstance(value, Remarked):
        return written(value.value)
    if isinstance(value, str | bool):
        text = json.dumps(value, ensure_ascii=False)  # the reader takes a bare \xa0 for a space
        return "".join(c if is_printable(c) and c != "\xa0" else f"\\U{ord(c):08x}" for c in text)
    if isinstance(value, Mapping):
        pairs = ", ".join(f"{dotted([key])} = {written(item)}" for key, item in value.items())
        return f"{{ {pairs} }}" if pairs else "{}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(written, value))}]"
    return repr(float(value)).removesuffix(".0")


def with_unit(number: float, unit: str) -> Any:
    """Text such as "60 bar"; or the bare number, where the unit would run into it, as 1/K would."""
    return f"{written(number)} {unit}" if re.match(r"[^\W\d]|°", unit) else number


def assignments(keys: tuple[str, ...], value: Any) -> Iterator[str]:
    """One line, or a line for each key of a table that is too long for one."""
    line = f"{dotted(keys)} = {written(value)}"
    if len(line) > WIDTH and isinstance(value, Mapping) and value:
        for key, item in value.items():
            yield from assignments((*keys, key), item)
    elif isinstance(value, Remarked) and (remark := "".join(filter(is_printable, value.remark))):
        yield f"{line}  # {remark}"
    else:
        yield line


def table_lines(keys: tuple[str, ...], table: Mapping[str, Any]) -> Iterator[str]:
    yield from ("", f"[{dotted(keys)}]")
    for key, value in table.items():
        yield from assignments((key,), value)


def write_text(path: str | os.PathLike[str], text: str, overwrite: bool) -> None:
    """In one step, so that a failure leaves any old file as it was."""
    if not isinstance(path, str | os.PathLike):
        raise SpecificationError(f"{path!r} is not a path. Give the name of a file, such as 'plant.toml'.")
    content = text.encode()
    if len(content) > LARGEST_FILE:
        raise SpecificationError(
            f"{path} would be larger than {LARGEST_FILE // 10**6} MB, the limit. Split the plant or its variants."
        )
    if os.path.exists(path) and not os.path.isfile(path):
        raise SpecificationError(f"{path} is a folder or a device. Give the name of a file, such as 'plant.toml'.")
    if os.path.lexists(path) and not overwrite:
        raise SpecificationError(
            f"{path} exists already. Choose another name, or replace it with "
            f"{worded('overwrite=True', command='--force')}."
        )
    save(path, content)
