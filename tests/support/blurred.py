"""The shared tool's scenes behind a plane-wave aberration, and what each correction must show on them."""

import shutil

import numpy as np
import yaml
from driving import write_config
from truths import image_of, tool

BLUR_RAD, MOST_SHIFT, MOST_ERROR_DB = 1.5, 2, 3.5
# For each scene: the paper's chain, the least similarity, and the number of patches.
SCENES = {"mirror": ("touma2023", 0.9, 1), "speckle": ("touma2023", 0.8, 1), "patches": ("touma2021", 0.8, 2)}


def imaged(scene, folder, seed, blur_rad, corrections, *arguments):
    """The image under each correction, through `noiselens run`."""
    shutil.rmtree(folder, ignore_errors=True)
    config = yaml.safe_load(tool("blurred_truth").write_blurred(scene, folder, blur_rad, seed).read_text())
    for correction in corrections:
        config["image"]["correction"] = correction
        yield image_of(write_config(folder, config), *arguments).isel(depth=0)


def likeness(image, sharp, part):
    """The best similarity in a part of the plane, over shifts by whole cells."""
    shifts = range(-MOST_SHIFT, MOST_SHIFT + 1)
    moved = (image.shift(y=north, x=east, fill_value=0) for north in shifts for east in shifts)
    return max(tool("known_truth").similarity(own.sel(x=part), sharp.sel(x=part)) for own in moved)


def figures(scene, image, sharp):
    """The similarity to the intensity without blur (of the worse half for `patches`), the error of the total
    intensity, and the patches counted.
    """
    parts = [slice(None, -1), slice(1, None)] if scene == "patches" else [slice(None)]
    error_db = 10 * np.log10(float(image.intensity.sum() / sharp.sum()))
    return min(likeness(image.intensity, sharp, part) for part in parts), error_db, int(image.patches)


def on_target(scene, similarity, error_db, patches):
    return similarity >= SCENES[scene][1] and abs(error_db) <= MOST_ERROR_DB and patches == SCENES[scene][2]
