"""Where results go: JSON and files."""

from __future__ import annotations

import json
import math
import os
from argparse import Namespace
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ..flowsheet import SpecificationError
from ..flowsheet.files.stored_solution import holds_solution
from .streams import show


def show_json(content: Any) -> None:
    def plain(item: Any) -> Any:
        if isinstance(item, list | tuple):
            return [plain(entry) for entry in item]
        if isinstance(item, Mapping):
            return {str(key): plain(value) for key, value in item.items()}
        item = item.item() if isinstance(item, np.generic) else item
        return None if isinstance(item, float) and not math.isfinite(item) else item

    show(json.dumps(plain(content), indent=1, default=str))


def check_files(arguments: Namespace) -> None:
    """Before the work starts: refuse a file that could not be written, or that the command itself reads."""
    read = [getattr(arguments, name, None) or [] for name in ("measurements", "check")]
    read += (getattr(arguments, "series", None) or {}).values()
    inputs = {os.path.realpath(path) for paths in read for path in ([paths] if isinstance(paths, str) else paths)}
    whole = arguments.command == "export" and not (arguments.variant or arguments.set)  # so nothing is lost
    if os.path.isfile(getattr(arguments, "plant", "")) and (not whole or holds_solution(arguments.plant)):
        inputs.add(os.path.realpath(arguments.plant))
    written = {"report": (".html", ".htm"), "tables": (".xlsx", ".csv"), "save": (".toml",)}
    for option, endings in {**written, "file": ((".json",) if arguments.command == "fit" else ())}.items():
        if (name := getattr(arguments, option, None)) is None:
            continue
        path, typed = Path(os.path.realpath(name)), name if option == "file" else f"--{option} {name}"
        if endings and Path(name).suffix.lower() not in endings:
            raise SpecificationError(f"{typed}: give a file name that ends in {' or '.join(endings)}.")
        if not path.parent.is_dir():
            raise SpecificationError(f"{typed}: there is no folder {path.parent}. Choose another place.")
        if str(path) in inputs:
            raise SpecificationError(f"{typed} would replace a file that is read. Choose another name.")
        if option in ("save", "file") and path.exists() and not arguments.force:
            raise SpecificationError(f"{name} exists. Choose another name, or replace it with --force.")


def write_files(arguments: Namespace, result: Any, curve: Any = None, envelope: Any = None) -> None:
    if arguments.tables:
        from ..reports import write_tables

        write_tables(next(tables for tables in (curve, envelope, result) if tables is not None), arguments.tables)
    if arguments.report:
        from ..reports import write_report

        write_report(result, arguments.report, curve=curve, envelope=envelope)
