"""Isoplanatic patches, the parts of an image that share one law (Touma et al. 2021)."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from noiselens.base.numerics.waves import power
from noiselens.imaging.method.antidiagonals import scaled, strengths
from noiselens.imaging.method.corrections import distortion
from noiselens.imaging.method.corrections.distortion import each_side, first_mode, normalised_mode
from noiselens.imaging.method.laws import OUTPUT, Law
from noiselens.imaging.method.resolution import smooth
from noiselens.imaging.method.scene import Plane, Scene
from noiselens.imaging.method.tilt import levelled

BRIGHTER = 2.0  # two laws that differ by 0.6 rad rms differ by this factor in confocal intensity
LEAST_SHARE = 0.05  # of the image's intensity: two rough fits of one law can differ by less
FOCUS_CELLS = 1.5  # the radius of a focus, with its first side lobe
MOST_MISSES = 2


def full_field(scene: Scene, law: Law) -> list[Law]:
    """One law for each patch, and the area that it serves.

    The singular values' entropy bounds the number of patches. An eigenstate is a patch of its own if it
    focuses a part of the image that the others do not (the paper's section S2).
    """
    plane, field = scene.plane, scene.far_field(law)
    rank = distortion.entropy_bits(distortion.singular_values(field.distortion(law, OUTPUT)))
    laws, levels, misses = [], [], 0
    for patch in islice(_eigenstates(plane, field.far(law), law), int(rank) + 1):
        laws.append(patch)
        levels.append(smooth(power(law.confined(field.confocal(patch))), plane.grid, plane.cell_m))
        if len(laws) > 1 and _own_shares(levels)[-1] < LEAST_SHARE and (misses := misses + 1) == MOST_MISSES:
            break
    while len(laws) > 1 and (shares := _own_shares(levels)).min() < LEAST_SHARE:
        weakest = np.lexsort((np.sum(levels, axis=1), shares))[0]
        del laws[weakest], levels[weakest]
    if len(laws) == 1:
        return laws
    sharp = (levels / np.max(levels, axis=0).clip(1e-300)) ** 2
    areas = (sharp / sharp.sum(axis=0).clip(1)).astype(np.float32)
    return [replace(patch, area=law.confined(area)) for patch, area in zip(laws, areas)]


def normalised(scene: Scene, law: Law) -> list[Law]:
    """What is left in a patch, from the phases of its correlation matrix (eqs. 31 to 36)."""
    waves, far, weights = scene.plane.waves, scene.far_field(law).far(law), law.area
    phases = each_side(waves, far, normalised_mode, weights)
    strength = strengths(waves, far * np.outer(*phases).conj(), weights)
    return [levelled(waves, law.both_turned(*phases), strength)]


def patches(scene: Scene, law: Law) -> list[Law]:
    """Several patches in place of one law for the whole image, if there are several."""
    found = full_field(scene, replace(law, phases=None))
    return [law] if len(found) == 1 else [normalised(scene, patch)[0] for patch in found]


def _eigenstates(plane: Plane, far: np.ndarray, law: Law) -> Iterator[Law]:
    """The first eigenstate's law, again and again, each time with the echoes that it focused taken out.

    Under strong blur a bright patch spreads over many singular vectors, and hides a weak one among them.
    """
    waves, far = plane.waves, scaled(far)
    north, east = (
        np.exp(-(((axis[:, None] - axis) / (FOCUS_CELLS * plane.cell_m)) ** 4)).astype(np.float32)
        for axis in plane.grid.lengths_m
    )
    unseen = np.ones(plane.grid.size, np.float32)
    while True:
        phases = each_side(waves, far, first_mode, unseen)
        phases *= each_side(waves, far * np.outer(*phases).conj(), normalised_mode, unseen)
        screen = np.outer(*phases)
        sharp = far * screen.conj()
        yield levelled(waves, law.both_turned(*phases), strengths(waves, sharp))
        focused = waves.to_focused(sharp)
        bright = scaled(smooth(power(focused.diagonal()), plane.grid, plane.cell_m)).astype(np.float32)
        far = far - waves.to_far(focused * np.kron(north, east) * np.sqrt(np.outer(bright, bright))) * screen
        unseen *= (1 - 2 * bright).clip(0)  # nor are the points above half the brightest looked at again


def _own_shares(levels: list[np.ndarray]) -> np.ndarray:
    """For each law's intensity, the share of the image by which it is `BRIGHTER` than all the others."""
    own = [
        (level - BRIGHTER * np.delete(levels, index, axis=0).max(axis=0)).clip(0).sum()
        for index, level in enumerate(levels)
    ]
    return np.array(own) / (np.max(levels, axis=0).sum() or 1)
