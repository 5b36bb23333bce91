"""Read text as editors and spreadsheets save it. Every file that a user brings comes through here."""

from __future__ import annotations

import codecs
import gzip
import io
import os
import re
import zlib
from pathlib import Path

from ..core.errors import SpecificationError

LARGEST_FILE = 20_000_000  # bytes

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ("cp1252", "cp850", "mac_roman", "cp932", "gbk", "cp949")


def read_bytes(path: str | os.PathLike[str]) -> bytes:
    """A gzipped file is unpacked, and the limit holds for what it unpacks to."""
    try:
        with Path(path).open("rb") as file:
            content = file.read(LARGEST_FILE + 1)
    except (OSError, ValueError) as error:
        raise SpecificationError(f"Cannot read {path}: {getattr(error, 'strerror', error)}. Check the path.") from None
    if content.startswith(b"\x1f\x8b") and len(content) <= LARGEST_FILE:
        try:
            content = gzip.GzipFile(fileobj=io.BytesIO(content)).read(LARGEST_FILE + 1)
        except (OSError, EOFError, zlib.error):
            raise SpecificationError(f"{path} is gzipped, but damaged or cut short. Fetch it again.") from None
    if len(content) > LARGEST_FILE:
        raise SpecificationError(
            f"{path} is larger than {LARGEST_FILE // 10**6} MB, the limit. Check that it is the right file."
        )
    return content


def read_text(path: str | os.PathLike[str]) -> str:
    """UTF-8, -16 or -32, with or without a byte-order mark; failing those, a code page, as a rule Windows-1252."""
    return decode(read_bytes(path), str(path))[0]


def decode(content: bytes, source: str, encoding: str | None = None) -> tuple[str, str | None]:
    """The text with plain line ends, and the code page if one had to be guessed."""
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise SpecificationError(
            f"{source} is an .xls workbook, or one with a password. Save it as .xlsx or CSV, with no password."
        )
    if content.startswith((b"PK\x03\x04", b"\x1f\x8b")):
        raise SpecificationError(f"{source} is a workbook or an archive, not text. Unpack it, or save it as text.")
    marked, guessed = _unicode(content), None
    try:
        text = content.decode(marked or encoding or "utf-8")
    except LookupError:
        raise SpecificationError(f"The encoding '{encoding}' is unknown. Give one such as 'cp1250'.") from None
    except UnicodeError:
        if (marked or encoding or "utf-8") != "utf-8":
            raise SpecificationError(f"{source} is not valid {marked or encoding}. Save it again as UTF-8.") from None
        text, guessed = _guess(content)
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n").replace("\ufeff", "").rstrip("\x1a\0")
    if "\0" in text:
        raise SpecificationError(f"{source} is not text. Check that it is the right file.")
    return text, guessed


def _unicode(content: bytes) -> str | None:
    """What the byte-order mark says, or the zero bytes that wide encodings give to plain characters."""
    for mark, name in (*_MARKS, (codecs.BOM_UTF8, "utf-8")):
        if content.startswith(mark):
            return name
    start = content[:4000].rstrip(b"\0")
    if 8 * start.count(0) <= len(start):
        return None
    width = 32 if 5 * start.count(0) > 3 * len(start) else 16
    return (
        f"utf-{width}-{'be' if start[:: width // 8].count(0) > start[width // 8 - 1 :: width // 8].count(0) else 'le'}"
    )


def _guess(content: bytes) -> tuple[str, str]:
    """No file names its code page, but a degree sign gives some away. UTF-8 with a few stray bytes stays UTF-8."""
    start = content[:100_000]
    valid = start.decode("utf-8", "ignore")
    if (
        "°" in valid
        or valid.startswith("\ufeff")
        or len(re.findall("[^\0-\x7f]", valid)) > len(start) - len(valid.encode())
    ):
        strays = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
        return content.decode("utf-8", "surrogateescape").translate(strays), "UTF-8 mixed with cp1252"
    page = next((page for page in _CODE_PAGES if re.search(r"°[CF]\b|℃", start.decode(page, "replace"))), "cp1252")
    return content.decode(page, "replace"), page
