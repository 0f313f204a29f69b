"""Arrays that wait in memory, or on disk when there are too many."""

import tempfile
from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from noiselens.base.files.atomic import PARTIAL


class Shelf:
    def __init__(self, folder: Path | None) -> None:
        self._folder = folder
        self._items: dict[Hashable, np.ndarray | Path] = {}

    def __setitem__(self, key: Hashable, values: np.ndarray) -> None:
        if self._folder is None:
            self._items[key] = values
        else:
            self._items[key] = path = self._folder / f"{len(self._items)}.npy"
            np.save(path, values)

    def __getitem__(self, key: Hashable) -> np.ndarray:
        item = self._items[key]
        return np.load(item) if isinstance(item, Path) else item


@contextmanager
def shelf(beside: Path, on_disk: bool) -> Iterator[Shelf]:
    """On disk it lies beside a result: a node's own temporary folder is often small, or in memory."""
    beside.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(PARTIAL, f".{beside.name}.", beside.parent) as folder:
        yield Shelf(Path(folder) if on_disk else None)
