"""Share all pairs of stations out in tiles whose spectra fit in memory."""

import numpy as np

IN_MEMORY_BYTES = 1 << 30  # spectra beyond this wait on disk
TILE_BYTES = 400 << 20  # one tile's spectra
PRODUCT_BYTES = 64 << 20  # two tiles' cross-spectra
MOST_IN_TILE = 128
PANEL = 12  # stations that the compiled product takes in one step


def fits_in_memory(count_bytes: int) -> bool:
    return count_bytes <= IN_MEMORY_BYTES


def tile_size(station_bytes: int, pair_bytes: int) -> int:
    """Stations in a tile, from the size of one station's spectra and of one pair's product."""
    most = min(TILE_BYTES / max(station_bytes, 1), np.sqrt(PRODUCT_BYTES / pair_bytes))
    return int(np.clip(most, 2, MOST_IN_TILE))


def split_stations(count: int, size: int) -> list[np.ndarray]:
    return np.array_split(np.arange(count), -(-count // size)) if count else []


def split_in_panels(count: int, size: int) -> list[np.ndarray]:
    """Whole panels in all tiles but the last, unless there are so few that they had better be equal."""
    if size < PANEL or count <= 2 * size:
        return split_stations(count, size)
    size -= size % PANEL
    return np.split(np.arange(count), range(size, count, size))


def pair_number(count: int, source: np.ndarray | int, receiver: np.ndarray | int) -> np.ndarray:
    """A pair's place in `np.triu_indices(count)`."""
    return np.asarray(source * count - source * (source + 1) // 2 + receiver)


def pairs_from(tile: np.ndarray, count: int) -> slice:
    """The places of the pairs whose source is in a tile, which are one run."""
    return slice(int(pair_number(count, tile[0], tile[0])), int(pair_number(count, tile[-1], count)))


def pairs_between(sources: np.ndarray, receivers: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Every source with every receiver. The receiver runs fastest."""
    return np.repeat(sources, len(receivers)), np.tile(receivers, len(sources))
