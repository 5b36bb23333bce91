"""Writing a file so that a failure loses nothing."""

from __future__ import annotations

import errno
import os
import re
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from .errors import SpecificationError

_PARTIAL = re.compile(r"\.partial-[0-9a-f]{16}")
_PARTIAL_FOLDER = re.compile(r"\.partial-[a-z0-9_]{8}")  # as release 0.1.0 made them
_ATTEMPTS = 5
_ACCESS_LIST = "system.posix_acl_access"


@contextmanager
def failing_clearly(name: object) -> Iterator[None]:
    """Every writer tells of a failure in these words."""
    try:
        yield
    except OSError as error:
        full = error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
        way_out = "Make room, or choose another place" if full else "Choose another place, or close it if it is open"
        raise SpecificationError(f"Cannot write {name}: {error.strerror or error}. {way_out}.") from None


def save(path: str | os.PathLike[str], content: bytes) -> None:
    """Write a user's file. A link to it stays a link."""
    if os.path.exists(path) and not os.path.isfile(path):
        raise SpecificationError(f"Cannot write {path}: it is a folder or a device. Choose another name.")
    with failing_clearly(path):
        write_atomically(Path(os.path.realpath(path)), content)


def write_atomically(path: Path, content: bytes) -> None:
    """Replace a file in one step, so that no reader ever sees half of it. It keeps its permissions.

    The new content is an ordinary file beside the old, so it gets what the folder gives to any new file. One made by
    `tempfile` would stay private to its owner, on Windows even after it is moved.
    """
    _clear_leftovers(path)
    for attempt in range(1, _ATTEMPTS + 1):
        partial = path.with_name(f".partial-{os.urandom(8).hex()}")
        try:
            return _write_through(partial, path, content)
        except FileNotFoundError:  # another save took it for a leftover, in an instant when it was not held
            if attempt == _ATTEMPTS:
                raise
        finally:
            with suppress(OSError):
                partial.unlink()
    return None


def _write_through(partial: Path, path: Path, content: bytes) -> None:
    replaces = path.exists()
    mode = 0o600 if replaces else 0o666
    with open(partial, "xb", opener=lambda name, flags: os.open(name, flags, mode)) as file:
        with suppress(OSError):  # not every file system has locks
            _hold(file.fileno())
        file.write(content)
        file.flush()
        os.fsync(file.fileno())  # a full disk may show only now
        if not _on_windows():
            if replaces:
                _copy_permissions(path, partial)
            os.replace(partial, path)
            return
    # Windows moves no open file. ReplaceFile keeps the old file's access list, which os.replace would drop.
    if not (replaces and _replace_file(path, partial)):
        os.replace(partial, path)


def _on_windows() -> bool:
    return sys.platform == "win32"


def _replace_file(path: Path, partial: Path) -> bool:
    """False if it fails, as on some network drives. The new content then still has its own name."""
    import ctypes

    ignore_merge_errors = 2
    kernel = ctypes.WinDLL("kernel32")  # type: ignore[attr-defined,unused-ignore]
    return bool(kernel.ReplaceFileW(str(path), str(partial), None, ignore_merge_errors, None, None))


def _copy_permissions(old: Path, new: Path) -> None:
    """As far as the user's rights and the file system allow."""
    status = old.stat()
    for owner, group in ((-1, status.st_gid), (status.st_uid, -1)):
        with suppress(OSError):
            os.chown(new, owner, group)
    if sys.platform == "linux":
        with suppress(OSError):
            os.removexattr(new, _ACCESS_LIST)  # the folder's default
        with suppress(OSError):
            os.setxattr(new, _ACCESS_LIST, os.getxattr(old, _ACCESS_LIST))
    with suppress(OSError):
        os.chmod(new, stat.S_IMODE(status.st_mode))


def _hold(descriptor: int) -> None:
    """A lock that ends with its process. Windows needs none: it deletes no file that is open."""
    if not _on_windows():
        import fcntl

        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)


def _clear_leftovers(path: Path) -> None:
    """Delete what killed saves left in the folder. A save that is still running holds its file."""
    for leftover in path.parent.glob(".partial-*"):
        with suppress(OSError):
            if leftover.is_symlink():
                continue
            if _PARTIAL.fullmatch(leftover.name) and leftover.is_file():
                with leftover.open("rb") as file:
                    _hold(file.fileno())
                leftover.unlink()
            elif _PARTIAL_FOLDER.fullmatch(leftover.name):
                (leftover / path.name).unlink(missing_ok=True)
                leftover.rmdir()
