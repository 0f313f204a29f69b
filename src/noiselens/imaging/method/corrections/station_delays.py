"""One delay a station, fitted to brighten the guide points: the brightest echoes near one depth."""

from dataclasses import replace

import numpy as np

from noiselens.base.numerics.interpolation import peak_shift
from noiselens.base.numerics.waves import phasor, power
from noiselens.correlation.method.responses import Mix, Responses
from noiselens.imaging.method.laws import INPUT, Law, delay_phases
from noiselens.imaging.method.redatum import Focuser
from noiselens.imaging.method.scene import Scene, resolution_cell_m
from noiselens.imaging.method.thinning import REACH_PULSES
from noiselens.medium.method.delay_fit import fit_delays

GATES = np.arange(-REACH_PULSES, REACH_PULSES + 1)  # two-way times about the depth's, over the bandwidth
GUIDE_BUDGET = 4e7  # pairs times guide points


def station_delays(scene: Scene, law: Law) -> list[Law]:
    plane = scene.plane

    def fitted() -> np.ndarray:
        return fit_delays(plane.echoes, scene.mix, guide_waves(plane.guide_focuser, plane.echoes, scene.mix))

    delay_s = plane.once_for_all_tiles(("delays", scene.mix.key), fitted)
    return [replace(law, delay_s=delay_s) if delay_s.any() else law]


def delays_under_waves(scene: Scene, law: Law) -> list[Law]:
    """Station delays, fitted on the brightest points as seen through a law of plane waves.

    Delays that are fitted first take up a part of a deep aberrator, and bend the image. These do not.
    """
    plane, waves = scene.plane, scene.plane.waves
    if law.area is not None or law.is_local:  # the stations' delays are the same for all points
        return [law]
    guides, backward = np.argsort(-power(scene.confocal(law)))[: _most_guides(plane.responses)], []
    for hz, forward in zip(plane.responses.frequency_hz, plane.focuser.propagator.matrices()):
        undo = np.ones(1) if law.phases is None else law.phases[INPUT].conj()
        if law.wave_delay_s is not None:
            undo = undo * delay_phases(waves.stretch(plane.band.centre_hz / hz), law.wave_delay_s, hz).conj()
        plain = forward.conj()
        backward.append((plain + waves.synthesise(waves.analyse(plain) * (undo - 1)))[:, guides])
    delay_s = fit_delays(plane.responses, scene.mix, np.array(backward))
    return [replace(law, delay_s=delay_s if delay_s.any() else None)]


def _most_guides(responses: Responses) -> int:
    return int(np.clip(GUIDE_BUDGET / len(responses.stations) ** 2, 24, 192))


def slab(
    focuser: Focuser, responses: Responses, mix: Mix, delay_s: np.ndarray | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """Those `GATES` that lie well below the surface, and their confocal images (gate, point)."""
    propagator, width_hz = focuser.propagator, responses.band.width_hz
    gates = GATES[np.abs(GATES) <= max(1, width_hz * propagator.depth_m / propagator.speed_m_s)]
    return gates, focuser.confocal(focuser.reduce(responses, mix, delay_s), gates / width_hz)


def guide_waves(focuser: Focuser, responses: Responses, mix: Mix) -> np.ndarray:
    """The reversed propagator (frequency, station, guide) to the brightest points of a slab about the depth.

    Fitted to one plane alone, delays would bend a nearby reflector into it. So each guide lies at the time
    of its own echo's peak, where no shift gains anything. Guides lie half a resolution cell or more apart.
    """
    propagator, band = focuser.propagator, responses.band
    gates, images = slab(focuser, responses, mix)
    size = np.abs(images)
    peaks = (size[1:-1] >= size[:-2]) & (size[1:-1] >= size[2:])
    gates = gates[1:-1, None] + peaks * peak_shift(size[:-2], size[1:-1], size[2:])
    weights = np.cos(np.pi / 2 * gates / GATES.max())
    left = np.where(peaks, size[1:-1] * weights, 0)
    xy_m, apart_m = propagator.grid.xy_m, resolution_cell_m(focuser, band) / 2
    most = _most_guides(responses)
    chosen: list[tuple[int, int]] = []
    while not chosen or (len(chosen) < most and left.max() > 0):
        gate, point = divmod(int(left.argmax()), len(xy_m))
        chosen.append((gate, point))
        left[gate, np.hypot(*(xy_m - xy_m[point]).T) < apart_m] = 0
    rows, points = np.transpose(chosen)
    shifts_s, weights = gates[rows, points] / band.width_hz, weights[rows, points]

    # A point a little deeper is reached later by the depth between, seen along the ray.
    offset_m = np.linalg.norm(responses.stations.xy_m[:, None] - xy_m[points], axis=2)
    deeper_m = propagator.depth_m + shifts_s * propagator.speed_m_s / 2
    later_s = (np.hypot(offset_m, deeper_m) - np.hypot(offset_m, propagator.depth_m)) / propagator.speed_m_s
    forward = propagator.matrices(points=points, frequencies=focuser.bins(responses))
    waves = np.conj(list(forward)) * np.sqrt(weights).astype(np.float32)
    return waves * phasor(responses.frequency_hz[:, None, None] * later_s)
