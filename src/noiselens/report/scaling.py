"""The scale on which an image is first shown. The explorer and the figures for print share it."""

import numpy as np
import xarray as xr

from noiselens.base.drawing.parts import decibels
from noiselens.base.drawing.planes import AXES
from noiselens.imaging.figures.image import standing_db

RANGES_DB = (20, 30, 40, 60)
HEADROOM_DB = 10  # over the scale's low end, for an echo to show with its flanks


def anchors(image: xr.Dataset) -> np.ndarray:
    """The voxels (n, 3) that must show, clearest first: the sure findings, or else the one clearest."""
    level = (standing_db(image) if "snr_db" in image else image.intensity).values
    if "finding_sure" in image and image.finding_sure.any():
        places = (image[f"finding_{axis}"].values[image.finding_sure.values] for axis in AXES)
        voxels = np.array(
            [abs(image[axis].values - own[:, None]).argmin(axis=1) for axis, own in zip(AXES, places)]
        )
        return np.asarray(voxels.T[np.argsort(-level[tuple(voxels)])])
    return np.array([np.unravel_index(level.argmax(), level.shape)])


def tops(image: xr.Dataset, name: str, normalise: bool) -> np.ndarray:
    """What 0 dB stands for at each depth. An earlier stage shares the final one's, unless it is brighter."""
    top = np.maximum(*(image[own].values.max(axis=(1, 2)) for own in ("intensity", name)))
    top = top if normalise else np.full_like(top, top.max())
    return np.asarray(np.where(top > 0, top, 1))


def opening_scale(image: xr.Dataset, normalise: bool | None = None) -> tuple[bool, int]:
    """Whether to scale each depth by itself, and the range in dB.

    Shallow clutter can far outshine the echoes, which one scale for the whole volume would then hide.
    """
    depth, y, x = anchors(image).T

    def below_db(each_depth: bool) -> np.ndarray:
        return np.asarray(
            -decibels(image.intensity.values[depth, y, x] / tops(image, "intensity", each_depth)[depth])
        )

    if normalise is None:
        normalise = bool(
            below_db(False).max() > RANGES_DB[1] - HEADROOM_DB or below_db(False).min() > HEADROOM_DB
        )
    needed_db = below_db(normalise).max() + HEADROOM_DB
    return normalise, next((own for own in RANGES_DB if own >= needed_db), RANGES_DB[-1])
