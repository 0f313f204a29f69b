"""CLASS, the closed-loop accumulation of single scattering: one law for the whole image."""

import numpy as np

from noiselens.base.numerics.waves import power
from noiselens.imaging.method.antidiagonals import departures, reflectivity, scaled, strengths
from noiselens.imaging.method.laws import INPUT, OUTPUT, Law, unit
from noiselens.imaging.method.scene import Scene
from noiselens.imaging.method.tilt import levelled

MOST_ROUNDS = 40
SETTLED = 1e-3  # a round that adds less than this share of the intensity is the last


def closed_loop(scene: Scene, law: Law) -> list[Law]:
    """Turn each wave into line with its antidiagonals, at output and then input (Touma et al. 2023, eqs. 25
    to 28). Every round raises the confocal intensity, and they go on until it settles.
    """
    waves, weights = scene.plane.waves, scene.emphasis(law)
    far, before = scaled(scene.far_field(law).far(law)), 0.0
    for _ in range(MOST_ROUNDS):
        for side in (OUTPUT, INPUT):
            sums = reflectivity(waves, far, weights)
            phase = unit(waves.pooled(departures(waves, far, sums)))
            law, far = law.turned(side, phase), np.ascontiguousarray((far * phase.conj()[:, None]).T)
        if (intensity := power(sums).sum(dtype=float)) <= before * (1 + SETTLED):
            break
        before = intensity
    return [levelled(waves, law, strengths(waves, far, weights))]
