"""The jobs that make image.nc."""

from functools import partial
from pathlib import Path
from typing import Any

from noiselens.base.jobs import BYTES_A_SECOND, FLOPS, Cost, Job, Run, Size
from noiselens.base.keys.config import Config
from noiselens.imaging.settings.image import ImageSettings
from noiselens.imaging.settings.limits import tile_side


def results(config: Config) -> dict[str, list[str]]:
    return {name: [f"{name}.nc"] * bool(getattr(config, name)) for name in ("image", "velocity_scan")}


def shared_files(image: ImageSettings) -> dict[str, Any]:
    """The `spectra` that are imaged, and the `statics` or an empty list."""
    kind = (
        image.statics
        if isinstance(image.statics, str)
        else "table"
        if isinstance(image.statics, Path)
        else "guides"
    )
    return {
        "spectra": "spectra/weighted.nc" if kind in ("auto", "surface_waves") else "spectra/plain.nc",
        "statics": [] if kind == "none" else f"statics/{kind}.nc",
    }


def disk_bytes(size: Size) -> dict[str, float]:
    return {
        "spectra/": 2 * _spectra_bytes(size),
        "focused/": size.depths * (40.0 * size.points if _tiles(size)[0] > 1 else 16.0 * size.points**2),
        "corrected/ and image.nc": 200.0 * size.depths * size.points,
    }


def _tiles(size: Size) -> tuple[float, int]:
    """How many matrices a depth takes, and their points. With its margin, a point is in about three tiles."""
    side = tile_side(size.points, size.tile_side)
    return (3 * size.points / side**2, side**2) if side else (1, size.points)


def _spectra_bytes(size: Size) -> float:
    return 16.0 * size.frequencies * size.stations**2


def _spectra_cost(run: Run) -> Cost:
    size = run.size()
    return Cost.of_work(6 * size.stack_bytes / size.components / BYTES_A_SECOND, _spectra_bytes(size) + 4e8)


def _echoes_cost(run: Run) -> Cost:
    """About ten searches for echoes, under at most 150 of the stations."""
    size = run.size()
    flops = size.frequencies * (8e5 * min(size.stations, 150) ** 2 + 3e4 * size.stations**2)
    return Cost.of_work(10 + flops / FLOPS, 2 * _spectra_bytes(size) + 4e8)


def _depth_cost(run: Run, passes: int = 1, more_bytes: float = 0) -> Cost:
    """Of so many redatumings. The skeletons of a dense array keep a few hundred stations and points."""
    size = run.size()
    tiles, points = _tiles(size)
    stations, skeleton = min(size.stations, 300 + size.stations / 5), min(points, 1500 + points / 10)
    flops = (
        size.frequencies
        * stations
        * (8 * size.stations**2 + tiles * (16 * stations + 10 * skeleton) * skeleton)
    )
    held = 1.5 * _spectra_bytes(size) + 56.0 * points**2 + 4e8 + more_bytes
    return Cost.of_work(passes * (flops / FLOPS + tiles * points**2 * 4e-7), held)


def _guides_cost(run: Run) -> Cost:
    guides = len(run.config.image.statics.guide_depths_m)
    return _depth_cost(run, 2 * guides, 4e8 * (guides - 1))


def _volume_cost(run: Run) -> Cost:
    return Cost.of_work(0.05 * run.size().depths, 300.0 * run.size().depths * run.size().points)


def _depth_threads(run: Run) -> int:
    return run.threads_each(len(run.config.image.depths_m))


PREPARE_SPECTRA = Job("spectra", "imaging.jobs.depths:prepare_spectra", _spectra_cost, version=3)
REDATUM = Job("redatum", "imaging.jobs.depths:redatum", _depth_cost, _depth_threads, version=3)
CORRECT = Job(
    "correct", "imaging.jobs.depths:correct", partial(_depth_cost, passes=2), _depth_threads, version=6
)
GATHER_IMAGE = Job("gather_image", "imaging.jobs.depths:gather_image", _volume_cost, version=3)
SCAN_VELOCITY = Job(
    "velocity_scan", "imaging.jobs.depths:scan_velocity", partial(_depth_cost, passes=40), lambda run: 4
)
REFINE_STATICS = Job("auto_statics", "imaging.jobs.statics:refine_statics", _echoes_cost, lambda run: 2)
STATICS_UNDER_MODEL = Job(
    "auto_statics:under_model", "imaging.jobs.statics:under_model", lambda run: Cost(500, 5)
)
GUIDE_STATICS = Job("statics:from_guides", "imaging.jobs.statics:guide_statics", _guides_cost, lambda run: 4)
TABLE_STATICS = Job("statics:from_table", "imaging.jobs.statics:table_statics", lambda run: Cost(500, 5))
