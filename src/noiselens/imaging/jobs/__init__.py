"""The jobs that make image.nc."""

from functools import partial
from pathlib import Path
from typing import Any

from noiselens.base.jobs import Cost, Job, Run, Size
from noiselens.base.keys.config import Config
from noiselens.imaging.settings import costs
from noiselens.imaging.settings.image import ImageSettings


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
    work = costs.DepthWork(size)
    return {
        "spectra/": 2 * work.spectra_bytes,
        "focused/": size.depths * (40.0 * size.points if work.tiles > 1 else 16.0 * size.points**2),
        "corrected/ and image.nc": 200.0 * size.depths * size.points,
    }


def _depth_threads(run: Run) -> int:
    return run.threads_each(len(run.config.image.depths_m))


PREPARE_SPECTRA = Job("spectra", "imaging.jobs.depths:prepare_spectra", costs.of_spectra, version=3)
REDATUM = Job("redatum", "imaging.jobs.depths:redatum", costs.of_redatuming, _depth_threads, version=3)
CORRECT = Job("correct", "imaging.jobs.depths:correct", costs.of_correction, _depth_threads, version=6)
GATHER_IMAGE = Job("gather_image", "imaging.jobs.depths:gather_image", costs.of_volume, version=3)
SCAN_VELOCITY = Job(
    "velocity_scan",
    "imaging.jobs.depths:scan_velocity",
    partial(costs.of_redatuming, passes=40),
    lambda run: 4,
)
REFINE_STATICS = Job("auto_statics", "imaging.jobs.statics:refine_statics", costs.of_echoes, lambda run: 2)
STATICS_UNDER_MODEL = Job(
    "auto_statics:under_model", "imaging.jobs.statics:under_model", lambda run: Cost(500, 5)
)
GUIDE_STATICS = Job(
    "statics:from_guides", "imaging.jobs.statics:guide_statics", costs.of_guides, lambda run: 4
)
TABLE_STATICS = Job("statics:from_table", "imaging.jobs.statics:table_statics", lambda run: Cost(500, 5))
