"""Say how far a long step has come."""

import logging
import time
from collections.abc import Iterable, Iterator
from datetime import timedelta
from typing import TypeVar

Item = TypeVar("Item")
INTERVAL_S = 15.0


def progress(items: Iterable[Item], total: int, what: str) -> Iterator[Item]:
    """Yield the items, and now and then show the count and the time left."""
    start = shown = time.monotonic()
    for done, item in enumerate(items, 1):
        yield item
        now = time.monotonic()
        if now - shown >= INTERVAL_S and done < total:
            shown, left = now, timedelta(seconds=round((now - start) * (total - done) / done))
            logging.getLogger("noiselens").info(
                f"{what}: {done} of {total}, {left} left", extra={"show": True}
            )
