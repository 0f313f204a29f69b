"""Surveys of first arrivals through known media, the size of that of Bayrakci et al. (2013)."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from noiselens.base.files.atomic import atomic
from noiselens.base.numerics.arrays import Floats
from noiselens.tomography.files.picks import AXES, COLUMNS
from noiselens.tomography.method.forward import trace
from noiselens.tomography.method.grid import NodeGrid
from noiselens.tomography.method.ground import Ground, Medium, Water
from noiselens.tomography.method.survey import Frame, Picks


@dataclass(frozen=True)
class LinearMedium:
    """v = v0 + g . (depth, y, x), in which rays are circles. Points are (3, ...)."""

    origin_m_s: float
    gradient_per_s: tuple[float, float, float]

    def velocity_m_s(self, points: Floats) -> Floats:
        return np.asarray(self.origin_m_s + np.tensordot(self.gradient_per_s, points, axes=1))

    def time_s(self, a: Floats, b: Floats) -> Floats:
        """arccosh(1 + g^2 r^2 / (2 v_a v_b)) / g, exactly."""
        g = np.linalg.norm(self.gradient_per_s)
        squared_m2 = ((a - b) ** 2).sum(axis=0)
        return np.asarray(
            np.arccosh(1 + g**2 * squared_m2 / (2 * self.velocity_m_s(a) * self.velocity_m_s(b))) / g
        )

    def picks(self, sources_m: Floats, receivers_m: Floats, noise_s: float, seed: int) -> Picks:
        """Every source to every receiver; both are (n, 3) as x, y and elevation."""
        source_m, receiver_m = all_pairs(sources_m, receivers_m)
        time_s = self.time_s(Frame(0).from_map(source_m), Frame(0).from_map(receiver_m))
        return Picks(source_m, receiver_m, np.abs(np.random.default_rng(seed).normal(time_s, noise_s)))


def all_pairs(sources_m: Floats, receivers_m: Floats) -> tuple[Floats, Floats]:
    return np.repeat(sources_m, len(receivers_m), axis=0), np.tile(receivers_m, (len(sources_m), 1))


def linear_survey(seed: int) -> tuple[LinearMedium, Picks]:
    """400 shots and 40 receivers at random over 120 x 40 km, with 30 ms of noise."""
    rng = np.random.default_rng(seed)
    medium = LinearMedium(
        3000.0, (rng.uniform(0.15, 0.3), rng.uniform(-0.01, 0.01), rng.uniform(0.003, 0.008))
    )
    sources_m, receivers_m = (rng.uniform(0, [120e3, 40e3, 0], (count, 3)) for count in (400, 40))
    return medium, medium.picks(sources_m, receivers_m, 0.03, seed)


@dataclass(frozen=True)
class MarineTrough:
    """Three basins under as much as 1,200 m of water, in a trough of 160 x 50 km."""

    seed: int
    water = Water(1500.0, 0.0)
    basement_m_s = 4200.0

    def sea_floor_m(self, y_m: Floats, x_m: Floats) -> Floats:
        return 100 + 1100 * self._basins(y_m, x_m)

    def bathymetry_m(self) -> Floats:
        """Soundings (n, 3) as x, y and elevation, a kilometre apart."""
        x_m, y_m = (a.ravel() for a in np.meshgrid(np.arange(-5e3, 166e3, 1e3), np.arange(-5e3, 56e3, 1e3)))
        return np.column_stack([x_m, y_m, -self.sea_floor_m(y_m, x_m)])

    def basement_m(self, y_m: Floats, x_m: Floats) -> Floats:
        """Its own relief comes on top of the basins, so that the sea floor does not give it away."""
        ridges_m = 700 * np.sin(x_m / 7e3 + self.seed) * np.cos(y_m / 9e3)
        return 2000 + 4000 * self._basins(y_m, x_m) + ridges_m

    def velocity_m_s(self, points: Floats) -> Floats:
        """Sediments of 1.6 to 3.9 km/s, a step to 4.5 km/s at the basement, and crust that nears 6.7 km/s."""
        depth_m, y_m, x_m = points
        floor_m, basement_m = self.sea_floor_m(y_m, x_m), self.basement_m(y_m, x_m)
        sediment = 1600 + 2300 * ((depth_m - floor_m) / (basement_m - floor_m)).clip(min=0)
        crust = 4500 + 1300 * (1 - np.exp(-(depth_m - basement_m).clip(min=0) / 1500))
        return np.where(depth_m < basement_m, sediment, crust + 45e-3 * (depth_m - basement_m))

    def medium(self) -> Medium:
        """Sampled several times finer than any grid that the picks can support."""
        grid = NodeGrid(np.arange(0, 20e3, 200.0), np.arange(-2e3, 53e3, 1e3), np.arange(-2e3, 163e3, 1e3))
        ground = Ground(grid.y_m, grid.x_m, self.sea_floor_m(grid.y_m[:, None], grid.x_m), self.water)
        return Medium(grid, self.velocity_m_s(grid.points()), ground)

    def picks(self) -> Picks:
        """16,000 picks to 80 km, from 4 long and 13 cross lines to 40 sea-floor receivers.

        The errors are the paper's 25, 50 and 100 ms, and grow with offset.
        """
        rng = np.random.default_rng(self.seed)
        long = [(x, y) for y in (10e3, 20e3, 30e3, 40e3) for x in np.arange(0, 160e3, 1500)]
        cross = [
            (x + 0.2 * (y - 25e3), y) for x in np.linspace(10e3, 150e3, 13) for y in np.arange(0, 50e3, 1500)
        ]
        shots_m = np.c_[long + cross, np.full(len(long + cross), -10.0)]
        sites = [(x, y) for y in (10e3, 20e3, 30e3, 40e3) for x in np.linspace(20e3, 140e3, 10)]
        x_m, y_m = (sites + rng.uniform(-2e3, 2e3, (40, 2))).T
        source_m, receiver_m = all_pairs(shots_m, np.c_[x_m, y_m, -self.sea_floor_m(y_m, x_m)])
        offset_m = np.hypot(*(source_m - receiver_m)[:, :2].T)
        keep = np.sort(rng.choice(np.flatnonzero(offset_m < 80e3), 16_000, replace=False))
        error_s = np.array([0.025, 0.05, 0.1])[np.digitize(offset_m[keep], [30e3, 60e3])]
        blank = Picks(source_m[keep], receiver_m[keep], np.ones(keep.size), error_s)
        time_s = rng.normal(trace(Frame(0).survey(blank), self.medium()).time_s, error_s)
        return Picks(blank.source_m, blank.receiver_m, np.abs(time_s), error_s)

    def _basins(self, y_m: Floats, x_m: Floats) -> Floats:
        centres_m = np.random.default_rng(self.seed).normal([[35e3, 25e3], [75e3, 27e3], [125e3, 22e3]], 2e3)
        return np.asarray(
            sum(np.exp(-(((x_m - x) / 16e3) ** 2 + ((y_m - y) / 11e3) ** 2)) for x, y in centres_m)
        )


def write_picks(path: Path, picks: Picks) -> None:
    columns = [picks.source_m, picks.receiver_m, picks.time_s]
    _write_table(path, list(COLUMNS), columns if picks.error_s is None else [*columns, picks.error_s])


def write_surface(path: Path, points_m: Floats) -> None:
    _write_table(path, list(AXES), [points_m])


def _write_table(path: Path, names: list[str], columns: list[Floats]) -> None:
    rows = np.column_stack(columns)
    with atomic(path) as scratch:
        np.savetxt(scratch, rows, "%.10g", ",", header=",".join(names[: rows.shape[1]]), comments="")
