"""What each kind of job needs, from the problem's size.

The rates are those of one ordinary core. A rule asks for several times the expected time, and Snakemake
doubles both requests on a retry.
"""

from dataclasses import dataclass

from noiselens.correlation.method.tiles import IN_MEMORY_BYTES, MOST_IN_TILE, PRODUCT_BYTES, TILE_BYTES
from noiselens.pipeline.size import Size

FLOPS = 3e10
SAMPLES_A_SECOND = 3e7  # decoded and transformed
BYTES_A_SECOND = 2e8  # read, worked on and written
START_S, START_BYTES = 1.0, 400e6


@dataclass(frozen=True)
class Cost:
    work_s: float
    work_bytes: float

    @property
    def seconds(self) -> float:
        return START_S + self.work_s

    @property
    def mem_mb(self) -> float:
        return (START_BYTES + 1.2 * self.work_bytes) / 1e6

    @property
    def runtime(self) -> float:
        """Minutes."""
        return 3 + 4 * self.seconds / 60


def day(size: Size, threads: int = 1) -> Cost:
    spectra_bytes = 8.0 * size.stations * size.windows_a_day * size.bins * size.components**0.5
    pair_bins = size.stations**2 / 2 * size.components * size.bins
    seconds = size.samples_a_day / SAMPLES_A_SECOND + size.parts * size.stack_bytes / BYTES_A_SECOND
    seconds += pair_bins * (8 * size.windows_a_day + 400 * size.parts) / FLOPS
    held = min(spectra_bytes, IN_MEMORY_BYTES) + 2 * min(spectra_bytes, TILE_BYTES)
    held += min(size.stack_bytes, 4.0 * MOST_IN_TILE * size.stations * size.lags)
    return Cost(seconds, held + threads * (40 * size.samples_a_day / size.stations + 3 * PRODUCT_BYTES))


def stack(size: Size) -> Cost:
    return Cost(
        (3 + size.days * size.parts) * size.stack_bytes / BYTES_A_SECOND, min(16 * size.stack_bytes, 1.2e9)
    )


def spectra_bytes(size: Size) -> float:
    return 16.0 * size.frequencies * size.stations**2


def spectra(size: Size) -> Cost:
    return Cost(6 * size.stack_bytes / size.components / BYTES_A_SECOND, spectra_bytes(size) + 4e8)


def statics(size: Size) -> Cost:
    """The surface waves' maps, and about ten searches for echoes under at most 150 of the stations."""
    flops = size.frequencies * (8e5 * min(size.stations, 150) ** 2 + 3e4 * size.stations**2)
    return Cost(10 + flops / FLOPS, 2 * spectra_bytes(size) + 4e8)


def redatum(size: Size) -> Cost:
    """The skeletons of a dense array keep a few hundred stations and points."""
    stations, points = min(size.stations, 300 + size.stations / 5), min(size.points, 1500 + size.points / 10)
    flops = size.frequencies * stations * (8 * size.stations**2 + 16 * stations * points + 10 * points**2)
    reduced = 8.0 * size.frequencies * size.stations**2
    return Cost(
        flops / FLOPS + size.points**2 * 4e-7, spectra_bytes(size) + reduced + 56.0 * size.points**2 + 4e8
    )


def correct(size: Size, times: int = 1) -> Cost:
    once = redatum(size)
    return Cost(2 * times * once.work_s, once.work_bytes + 4e8 * (times - 1))


def volume(size: Size) -> Cost:
    return Cost(0.05 * size.depths, 300.0 * size.depths * size.points)


def disk_bytes(size: Size) -> dict[str, float]:
    return {
        "daily/": size.days * size.parts * size.stack_bytes,
        "correlations.nc": 3 * size.stack_bytes,
        "spectra/": 2 * spectra_bytes(size),
        "focused/": 16.0 * size.depths * size.points**2,
        "corrected/ and image.nc": 130.0 * size.depths * size.points,
    }
