"""The folder for what can be rebuilt: the compiled kernel and the property tables."""

import contextlib
import io
import logging
import os
from collections.abc import Callable
from pathlib import Path

import numpy as np
from platformdirs import user_cache_path

from .writing import write_atomically

Arrays = dict[str, np.ndarray]


def announce(message: str) -> None:
    """Explain a one-off wait. Unless the program configures logging, this goes to standard error."""
    logging.getLogger("stodola").warning(message)


def cache_folder() -> Path:
    """`STODOLA_CACHE`, or the platform's usual place for caches."""
    return Path(os.environ.get("STODOLA_CACHE") or user_cache_path("stodola", appauthor=False))


def cached_arrays(key: str, build: Callable[[], Arrays]) -> Arrays:
    """Load the arrays stored under `key`, or build and store them. A cache that fails only costs time."""
    path = cache_folder() / "tables" / f"{key}.npz"
    # The zip format's checksums turn any damage into an exception, of whatever kind.
    with contextlib.suppress(Exception), np.load(io.BytesIO(path.read_bytes())) as stored:
        arrays = {name: stored[name] for name in stored["names"].tolist()}
        if stored["key"] == key:
            return arrays
    arrays = build()
    content = io.BytesIO()
    np.savez(content, allow_pickle=False, key=key, names=list(arrays), **arrays)
    with contextlib.suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        write_atomically(path, content.getvalue())
    return arrays
