"""One delay for each direction of the waves, which holds across a wide band where a phase does not."""

from dataclasses import replace

import numpy as np

from noiselens.imaging.method.antidiagonals import departures, reflectivity, scaled, strengths
from noiselens.imaging.method.corrections.closed_loop import closed_loop
from noiselens.imaging.method.laws import Law, delay_phases, unit
from noiselens.imaging.method.scene import Scene
from noiselens.imaging.method.tilt import best_plane, unwrapped

ROUNDS = 3  # more gain little, and begin to bend the law to the scatterers
STRIDE = 0.7  # both sides move at once, and under a mirror a whole step would overshoot


def wave_delays(scene: Scene, law: Law) -> list[Law]:
    """Unwrap the law's phases into delays, and refine those by CLASS over all parts of the band at once.

    By reciprocity, the same delays serve output and input.
    """
    waves, centre_hz = scene.plane.waves, scene.plane.band.centre_hz
    if law.is_local:  # delays serve a whole patch, and no window of it
        return [law]
    if not law.has_waves:
        law = closed_loop(scene, law)[0]
    weights = scene.emphasis(law)
    delay_s = np.zeros(len(waves.orders)) if law.wave_delay_s is None else law.wave_delay_s
    if law.phases is not None:
        strength = strengths(waves, scene.far_field(law).far(law), weights)
        output, incoming = (side[0] for side in law.phases)
        phase = unit(output + incoming * unit(np.array((output * incoming.conj()) @ strength)))
        delay_s = delay_s - unwrapped(waves, phase, strength) / (2 * np.pi * centre_hz)

    hertz, parts = zip(*((hz, waves.to_far(part)) for hz, part in scene.band_parts(law.delay_s)))
    fars, stretches = scaled(np.array(parts)), [waves.stretch(centre_hz / hz) for hz in hertz]
    for _ in range(ROUNDS):
        undo = np.array([delay_phases(own, delay_s, hz) for own, hz in zip(stretches, hertz)]).conj()
        sums = reflectivity(waves, np.einsum("bij,bi,bj->ij", fars, undo, undo), weights)
        fronts = undo * departures(waves, fars * undo[:, None], sums)
        front = waves.pooled(np.sum([own.T @ part for own, part in zip(stretches, fronts)], axis=0))
        delay_s = delay_s - STRIDE * np.angle(front) / (2 * np.pi * centre_hz)
    delay_s -= best_plane(waves, delay_s, scaled(np.abs(front)))
    return [replace(law, phases=None, wave_delay_s=delay_s)]
