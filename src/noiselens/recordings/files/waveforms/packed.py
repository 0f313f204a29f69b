"""Take files out of zip and tar archives and out of compression, into a scratch folder.

What was unpacked last stays while there is room, as a day's job asks for one file many times.
"""

import bz2
import gzip
import lzma
import os
import shutil
import tarfile
import tempfile
import threading
import zipfile
import zlib
from collections import OrderedDict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import lru_cache
from multiprocessing.util import Finalize
from pathlib import Path
from typing import Any

from noiselens.errors import UserError

STREAMS: dict[bytes, Callable[..., Any]] = {
    b"\x1f\x8b\x08": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
UNREAD = {b"\x1f\x9d": "compress", b"7z\xbc\xaf": "7-Zip", b"Rar!": "RAR", b"\x28\xb5\x2f\xfd": "Zstandard"}
# zipfile raises the last two for a password and for a method that it lacks.
DAMAGE = (EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, tarfile.TarError, RuntimeError, OSError)
KEPT_SHARE, MOST_KEPT_BYTES = 0.25, 16 << 30  # of the free scratch space
BLOCK_BYTES = 1 << 20


class Unpacked:
    """A scratch copy of one member, which is removed with this object. `damage` says why it ends early."""

    def __init__(self, path: str, number: int) -> None:
        handle, self.path = tempfile.mkstemp(prefix="noiselens-")
        # Unlike `weakref`, this also runs when a worker process ends, and never in a forked copy.
        Finalize(self, Path(self.path).unlink, kwargs={"missing_ok": True}, exitpriority=0)
        self.damage: str | None = None
        self.scan: Any = None  # the reader keeps its headers here
        self.scanning = threading.Lock()
        with open(handle, "wb", buffering=0) as copy:
            for block in self._blocks(path, number):
                try:
                    copy.write(block)
                except OSError as error:
                    raise UserError(
                        f"{path}: cannot be unpacked in {tempfile.gettempdir()}: {error.strerror}. "
                        "Set TMPDIR to a folder with more room"
                    ) from None
        self.size = os.path.getsize(self.path)

    def _blocks(self, path: str, number: int) -> Iterator[bytes]:
        try:
            with _opened(path, number) as member:
                while block := member.read1(BLOCK_BYTES):
                    yield block
        except DAMAGE as error:
            self.damage = str(error)


_kept: OrderedDict[tuple[str, int, int], Unpacked] = OrderedDict()
_lock = threading.Lock()


def unpack(path: str, number: int) -> Unpacked:
    key = path, os.stat(path).st_mtime_ns, number
    with _lock:
        if key not in _kept:
            room = min(KEPT_SHARE * shutil.disk_usage(tempfile.gettempdir()).free, MOST_KEPT_BYTES)
            while _kept and (len(_kept) > 4096 or sum(own.size for own in _kept.values()) > room):
                _kept.popitem(last=False)
            _kept[key] = Unpacked(path, number)
        _kept.move_to_end(key)
        return _kept[key]


def _packing(path: str) -> Any:
    """The word zip or tar, the function that opens a stream, the name of an unread packer, or None."""
    with open(path, "rb") as file:
        head = file.read(262)
    if head.startswith(b"PK\x03\x04") or head[257:] == b"ustar":
        return "tar" if head[257:] == b"ustar" else "zip"
    return next((how for mark, how in (STREAMS | UNREAD).items() if head.startswith(mark)), None)


@lru_cache(maxsize=256)
def _index(path: str, changed_ns: int, packing: str) -> tuple[list[Any], list[str]]:
    """The plain files in an archive, and what is wrong with it. `changed_ns` keys the cache."""
    items: list[Any] = []
    try:
        if packing == "zip":
            with zipfile.ZipFile(path) as zipped:
                return [item for item in zipped.infolist() if not item.is_dir()], []
        with tarfile.open(path, "r:") as tar:
            for item in tar:
                items += [item] * item.isfile()
    except DAMAGE as error:
        return items, [f"is a damaged {packing} archive: {error}"]
    return items, []


def members(path: str) -> tuple[list[str], list[str]] | None:
    """The names of the files in a packed file, and its problems. None if it is not packed."""
    if (packing := _packing(path)) is None:
        return None
    if callable(packing):
        return [""], []
    if packing in UNREAD.values():
        return [], [f"is packed with {packing}, and is skipped. Unpack it first"]
    items, problems = _index(path, os.stat(path).st_mtime_ns, packing)
    return [item.filename if packing == "zip" else item.name for item in items], problems


@lru_cache(maxsize=32)
def _zip(path: str, changed_ns: int, process: int) -> zipfile.ZipFile:
    """Kept open, since opening reads the whole list of members. Processes must not share its position."""
    return zipfile.ZipFile(path)


@contextmanager
def _opened(path: str, number: int) -> Iterator[Any]:
    packing, changed_ns = _packing(path), os.stat(path).st_mtime_ns
    if packing == "tar":
        with tarfile.open(path, "r:") as tar:
            yield tar.extractfile(_index(path, changed_ns, packing)[0][number])
    elif packing == "zip":
        with _zip(path, changed_ns, os.getpid()).open(_index(path, changed_ns, packing)[0][number]) as member:
            yield member
    else:
        with packing(path) as stream:
            yield stream
