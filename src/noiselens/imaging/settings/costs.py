"""What the imaging's jobs take, from counts of their operations. `benchmarks/survey.py` checks these."""

from dataclasses import dataclass, replace

from noiselens.base.jobs import BYTES_A_SECOND, FLOPS, Cost, Run, Size
from noiselens.imaging.settings.limits import tile_side

PRODUCT_FLOPS, READ_BYTES_A_SECOND = 2 * FLOPS, 4 * BYTES_A_SECOND  # single precision, and plain arrays
CACHE_BYTES = 4e8
THINNED = 25  # frequencies, about, on which a depth is corrected
KEPT_SLOWER = 3  # a depth that keeps a correction fits it to several more data sets


@dataclass(frozen=True)
class DepthWork:
    size: Size

    @property
    def tiles(self) -> float:
        """With its margin, a point is in about three."""
        side = tile_side(self.size.points, self.size.tile_side)
        return 3 * self.size.points / side**2 if side else 1

    @property
    def points(self) -> int:
        """Of one matrix."""
        side = tile_side(self.size.points, self.size.tile_side)
        return side**2 if side else self.size.points

    @property
    def spectra_bytes(self) -> float:
        return 16.0 * self.size.frequencies * self.size.stations**2

    @property
    def ranks(self) -> tuple[float, float]:
        """The stations and the points in the skeletons: the waves that cross them, and a rim."""
        size = self.size
        waves = size.station_waves, size.point_waves * self.points / max(size.points, 1)
        stations, points = ((count**0.5 + 2.5) ** 2 for count in waves)
        return min(stations, size.stations), min(points, self.points)

    @property
    def reduce_s(self) -> float:
        count, rank = self.size.stations, self.ranks[0]
        flops = 100 * count**2 + (rank < count) * (2.4 * count + 4 * rank) * rank * count
        return self.size.frequencies * (flops / PRODUCT_FLOPS + 2e-4)

    @property
    def matrix_s(self) -> float:
        stations, points = self.ranks
        flops = self.size.frequencies * stations * points * (8 * stations + 5 * points + 2000)
        return (flops + 4 * points * self.points * (self.points + points)) / PRODUCT_FLOPS

    @property
    def fit_s(self) -> float:
        """Of one set of station delays."""
        count = self.size.stations
        guides = min(max(4e7 / count**2, 24), 192)
        return (
            16
            * min(self.size.frequencies, THINNED)
            * count
            * guides
            * (8 * min(count, 400) + 400)
            / PRODUCT_FLOPS
        )

    @property
    def redatum_s(self) -> float:
        in_tiles_s = self.tiles * (3 * self.matrix_s + 4e-7 * self.points**2)
        return 2 * self.spectra_bytes / READ_BYTES_A_SECOND + 4 * self.reduce_s + in_tiles_s

    @property
    def correct_s(self) -> float:
        in_tiles_s = self.tiles * (4 * self.matrix_s + 6e-7 * self.points**2)
        return self.spectra_bytes / READ_BYTES_A_SECOND + 4 * self.reduce_s + 3 * self.fit_s + in_tiles_s

    def held_bytes(self, spectra: float, matrices: int) -> float:
        """With so many times the spectra, so many focused matrices, and the propagator."""
        propagator = min(8.0 * self.size.frequencies * self.ranks[0] * self.points, CACHE_BYTES)
        return spectra * self.spectra_bytes + 8.0 * matrices * self.points**2 + propagator


def of_spectra(run: Run) -> Cost:
    size = run.size()
    held = DepthWork(size).spectra_bytes + min(16 * size.stack_bytes, 2e8)
    return Cost.of_work(6 * size.stack_bytes / size.components / BYTES_A_SECOND, held)


def of_echoes(run: Run) -> Cost:
    """About ten searches for echoes, under at most 150 of the stations."""
    size = run.size()
    flops = size.frequencies * (8e5 * min(size.stations, 150) ** 2 + 3e4 * size.stations**2)
    return Cost.of_work(2 + flops / PRODUCT_FLOPS, 1.3 * DepthWork(size).spectra_bytes + 1e8)


def of_redatuming(run: Run, passes: int = 1, depths_held: int = 1) -> Cost:
    work = DepthWork(run.size())
    return Cost.of_work(
        passes * work.redatum_s, work.held_bytes(1.1, 7) + (depths_held - 1) * work.held_bytes(0, 0)
    )


def of_correction(run: Run) -> Cost:
    """The seconds are for a depth that keeps no correction of its own. The request allows for one."""
    work = DepthWork(run.size())
    cost = Cost.of_work(KEPT_SLOWER * work.correct_s, work.held_bytes(1.5, 22))
    return replace(cost, seconds=Cost.of_work(work.correct_s, 0).seconds)


def of_guides(run: Run) -> Cost:
    guides = len(run.config.image.statics.guide_depths_m)
    return of_redatuming(run, 4 * guides, guides)


def of_volume(run: Run) -> Cost:
    return Cost.of_work(0.03 * run.size().depths, 300.0 * run.size().depths * run.size().points)
