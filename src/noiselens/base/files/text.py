"""Decode a text file, however it was saved."""

import codecs
from pathlib import Path

from noiselens.base.numerics.arrays import Mask
from noiselens.errors import UserError

MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: Path, notes: list[str] | None = None) -> str:
    """The text with plain line ends. Bytes that are not Unicode are read as Windows-1252, with a note."""
    try:
        data = path.read_bytes()
    except OSError as error:
        raise UserError(f"{path}: cannot be read: {error.strerror}") from None
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b")):
        raise UserError(
            f"{path}: is an archive or a workbook, not text. Save it as text, a table as CSV or .xlsx"
        )
    encoding = next((name for mark, name in MARKS if data.startswith(mark)), "utf-8")
    if encoding == "utf-8" and data.count(0) > len(data) // 4:
        encoding = "utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        text = data.decode("cp1252", errors="replace")
        if notes is not None:
            notes.append(f"{path}: is not Unicode, and is read as Windows-1252. UTF-8 is safer")
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a\x00")
    if "\x00" in text:
        raise UserError(f"{path}: is not a text file")
    return text.replace("\ufeff", "").replace("\u200b", "").replace("\xa0", " ").replace("\u202f", " ")


def require_lines(path: Path, lines: list[int], good: Mask, rule: str) -> None:
    """Name the first of the `lines` that is not `good`."""
    if not good.all():
        raise UserError(f"{path}: line {lines[int(good.argmin())]}: {rule}")
