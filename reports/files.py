"""How every picture, page and spreadsheet is written to its file."""

from __future__ import annotations

import os
from pathlib import Path

from ..core.errors import SpecificationError
from ..core.writing import save


class Target:
    """A file to write, checked before the work starts. By its ending, a slip never replaces a file of another kind."""

    def __init__(self, path: str | os.PathLike[str], *endings: str) -> None:
        self._name = path
        self.ending = Path(path).suffix.lower() if isinstance(path, str | os.PathLike) else ""
        if self.ending not in endings:
            raise SpecificationError(f"Cannot write {path}. Give a file name that ends in {' or '.join(endings)}.")
        self._path = Path(os.path.realpath(path))
        if not os.path.isdir(self._path.parent):
            raise self._refusal(f"there is no folder {self._path.parent}", "Choose another place.")
        if os.path.exists(self._path) and not os.path.isfile(self._path):
            raise self._refusal("it is a folder or a device", "Choose another name.")

    def write(self, content: bytes) -> None:
        """In one step, so that a failure leaves any old file as it was. A link to the file stays a link."""
        save(self._name, content)

    def _refusal(self, reason: str | None, way_out: str) -> SpecificationError:
        return SpecificationError(f"Cannot write {self._name}: {reason}. {way_out}")
