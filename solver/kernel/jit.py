"""How the kernel is compiled and kept on disk."""

import contextlib
import hashlib
import shutil
import tempfile
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numba.extending import intrinsic

from ...core.cache import announce, cache_folder
from ...core.errors import StodolaError

F = TypeVar("F", bound=Callable[..., Any])

# The kernel allocates nothing, so reference counting is switched off. Division by zero gives inf, as in numpy.
_OPTIONS = {"nogil": True, "error_model": "numpy", "fastmath": {"contract"}, "_nrt": False, "no_cfunc_wrapper": True}

_ANNOUNCEMENT = "Compiling the solver kernel. This happens once and takes about half a minute."

# A cast within the kernel. numba compiles a function anew for each type of integer, and for each plain number.
index: Callable[[Any], int] = np.int64  # type: ignore[assignment]


def compiled(function: F) -> F:
    """Part of the kernel, callable only from within it."""
    return cast(F, numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function))


def inlined(function: F) -> F:
    """The same for a small function on a hot path."""
    return cast(F, numba.njit(no_cpython_wrapper=True, forceinline=True, **_OPTIONS)(function))


@intrinsic
def floats_at(typing_context: Any, address: Any) -> Any:
    """A table by its address, so that any number of tables can be read without being copied together."""
    pointer = numba.types.CPointer(numba.float64)

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.inttoptr(args[0], context.get_value_type(pointer))

    return pointer(address), generate


class _FirstCompile(event.Listener):
    def __init__(self, announcement: str) -> None:
        self._waiting = [announcement]

    def on_start(self, started: Any) -> None:
        if self._waiting:
            announce(self._waiting.pop())

    def on_end(self, ended: Any) -> None:
        pass


class EntryPoint:
    """A compiled function that is loaded from the cache, or else compiled, at its first call."""

    def __init__(self, function: Callable[..., None], announcement: str = _ANNOUNCEMENT) -> None:
        self._function, self._announcement = function, announcement
        self._compiled: Callable[..., None] | None = None
        self._lock = threading.Lock()

    def __call__(self, *args: Any) -> None:
        if self._compiled is None:
            with self._lock, event.install_listener("numba:compile", _FirstCompile(self._announcement)):
                self._compiled = self._compiled or self._load(tuple(map(numba.typeof, args)))
        self._compiled(*args)

    def _load(self, signature: tuple[Any, ...]) -> Callable[..., None]:
        if numba.config.DISABLE_JIT:
            raise StodolaError("The solver kernel runs only when it is compiled. Unset NUMBA_DISABLE_JIT.")
        # numba notices changes to the entry point's own file only, so the folder is named after all the sources.
        here = Path(__file__).parent
        sources = b"".join(
            path.read_bytes() for path in [*sorted(here.glob("*.py")), here.parent / "expressions" / "opcodes.py"]
        )
        folder = cache_folder() / f"kernel-{_digest(sources + numba.__version__.encode())}"
        with contextlib.suppress(Exception):  # whatever is wrong with the cache, compiling without it still works
            _discard_damaged(folder)
            return self._compile(signature, folder)
        return self._compile(signature, None)

    def _compile(self, signature: tuple[Any, ...], folder: Path | None) -> Callable[..., None]:
        usual = numba.config.CACHE_DIR
        numba.config.CACHE_DIR = str(folder or usual)
        try:
            dispatcher = numba.njit(cache=folder is not None, **_OPTIONS)(self._function)
        finally:
            numba.config.CACHE_DIR = usual
        dispatcher.compile(signature)
        dispatcher.disable_compile()
        if folder and dispatcher.stats.cache_misses:
            for path in folder.glob("*/*.nb[ci]"):
                _seal(path).touch()
        return cast(Callable[..., None], dispatcher)


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]


def _seal(path: Path) -> Path:
    """An empty file whose name vouches for the content of a cache file. Damaged machine code must never run."""
    return path.with_name(f"{_digest(path.read_bytes())}.seal")


def _discard_damaged(folder: Path) -> None:
    """Remove what is not sealed. Raises if the folder cannot be written, or numba would write beside the sources."""
    folder.mkdir(parents=True, exist_ok=True)
    tempfile.TemporaryFile(dir=folder).close()
    for installation in folder.iterdir():
        if not all(_seal(path).exists() for path in installation.glob("*.nb[ci]")):
            shutil.rmtree(installation)
