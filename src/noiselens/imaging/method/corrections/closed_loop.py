"""CLASS, the closed-loop accumulation of single scattering: one law for the whole image."""

import numpy as np

from noiselens.imaging.method.plane_waves import INPUT, OUTPUT, Law
from noiselens.imaging.method.scene import Scene


def closed_loop(scene: Scene, law: Law, rounds: int = 10) -> list[Law]:
    """Echoes with one sum of input and output wavenumber should agree (Touma et al. 2023, eqs. 26 to 28).

    The phase of each wave is that by which its echoes depart from those sums.
    """
    waves = scene.plane.waves
    far = scene.far_field(law).far(law)
    far = far / (np.abs(far).max() or 1)
    total = waves.place(waves.orders[:, None] + waves.orders)
    for _ in range(rounds):
        for side in (OUTPUT, INPUT):
            real, imaginary = (np.bincount(total.ravel(), part.ravel()) for part in (far.real, far.imag))
            sums = (real - 1j * imaginary).astype(np.complex64)
            phase = waves.level(np.einsum("ij,ij->i", far, sums[total])[None])
            law, far = law.turned(side, phase), (far * phase.T.conj()).T
    return [law]
