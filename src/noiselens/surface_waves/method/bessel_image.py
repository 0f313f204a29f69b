"""The dispersion image: how well each wavenumber's Bessel shape fits all pairs at once.

The exact shapes hold at any distance, so one estimator serves pairs far shorter than a wavelength
(where it is extended SPAC) and pairs that span many (where it is beamforming).
"""

from dataclasses import dataclass

import numpy as np

from noiselens.base.numerics.arrays import Floats, Integers
from noiselens.surface_waves.method.gather import Pairs
from noiselens.surface_waves.method.shapes import focal_shape

MAX_WAVENUMBERS = 3000
COHERENT_WAVELENGTHS = 6.0


def trial_wavenumbers(low: float, high: float, aperture_m: float) -> Floats:
    """Wavenumbers in rad/m, in steps of 2 % or of 0.4 rad across the aperture, whichever is finer."""
    even = max(0.4 / aperture_m, (high - low) / MAX_WAVENUMBERS)
    values = [low / 1.02]
    while len(values) < 3 or values[-2] < high:
        values.append(values[-1] + min(0.02 * values[-1], even))
    return np.array(values)


@dataclass(frozen=True)
class Sums:
    """The inner products that a least-squares fit needs, over some rows. They subtract like the rows."""

    shape_data: Floats
    shape_shape: Floats
    shape_other: Floats
    data_data: Floats
    data_other: Floats
    other_other: Floats

    def __sub__(self, part: "Sums") -> "Sums":
        return Sums(
            *(mine - theirs for mine, theirs in zip(vars(self).values(), vars(part).values(), strict=True))
        )

    def coherence(self) -> Floats:
        """Cosine (wavenumber, frequency) between shape and data, once the other wave is taken from both."""
        inverse = 1 / np.where(self.other_other > 0, self.other_other, np.inf)
        product = self.shape_data - self.shape_other * self.data_other * inverse
        shape_energy = self.shape_shape - self.shape_other**2 * inverse
        data_energy = self.data_data - self.data_other**2 * inverse
        energy = np.maximum(shape_energy, 1e-9 * self.shape_shape) * data_energy
        return np.asarray(np.clip(product / np.sqrt(np.where(energy > 0, energy, np.inf)), -1, 1))


class BesselFit:
    """Fits A(f) shape(k r) to zero-lag amplitudes, given as (pair, frequency) for each component.

    Rows are weighted by r^(1/4), lest the nearest pairs, where body waves correlate too, decide alone.
    Shapes fade beyond a few wavelengths, as real correlations do by attenuation and lateral change.

    `other_wavenumber` (frequency) is that of the Rayleigh wave when the Love wave is sought. Its
    shape is then fitted alongside, since both waves reach RR and TT within a wavelength.
    """

    def __init__(
        self,
        pairs: Pairs,
        amplitudes: dict[str, Floats],
        kind: str,
        wavenumber: Floats,
        other_wavenumber: Floats | None = None,
    ) -> None:
        distance_m = pairs.distance_m
        weight = ((distance_m / distance_m.max()) ** 0.25)[:, None]

        def shapes(wave: str, wavenumbers: Floats) -> Floats:
            kr = np.outer(distance_m, wavenumbers)
            fading = weight / np.hypot(1, kr / (2 * np.pi * COHERENT_WAVELENGTHS))
            return np.concatenate([fading * focal_shape(name, wave, kr) for name in amplitudes])

        self.pairs = pairs
        self.data = np.concatenate([weight * values for values in amplitudes.values()])
        self.shapes = shapes(kind, wavenumber)
        self.other = (
            np.zeros_like(self.data) if other_wavenumber is None else shapes("rayleigh", other_wavenumber)
        )
        self.total = self._sums(slice(None))

    def image(self) -> Floats:
        """Coherence (wavenumber, frequency), from -1 to 1."""
        return self.total.coherence()

    def image_without(self, stations: Integers) -> Floats:
        """The image from the pairs that involve none of these stations."""
        gone = np.isin(self.pairs.source, stations) | np.isin(self.pairs.receiver, stations)
        return (self.total - self._sums(np.flatnonzero(np.resize(gone, len(self.data))))).coherence()

    def significance(self, peak: Integers) -> Floats:
        """Fitted amplitude over its standard error, at one wavenumber index for each frequency.

        The error is taken from each row's own residual, since noise grows with the window's length.
        """
        inverse = 1 / np.where(self.total.other_other > 0, self.total.other_other, np.inf)
        shape, data = (
            rows - self.other * (rows * self.other).sum(axis=0) * inverse
            for rows in (self.shapes[:, peak], self.data)
        )
        product, energy = (shape * data).sum(axis=0), np.maximum((shape**2).sum(axis=0), 1e-30)
        # A row that dominates the fit leaves itself no residual: its leverage restores that.
        residual = (data - shape * product / energy) / np.maximum(1 - shape**2 / energy, 1e-3)
        return np.asarray(product / np.sqrt(np.maximum(((shape * residual) ** 2).sum(axis=0), 1e-30)))

    def _sums(self, rows: slice | Integers) -> Sums:
        shapes, data, other = self.shapes[rows], self.data[rows], self.other[rows]
        return Sums(
            shape_data=shapes.T @ data,
            shape_shape=np.einsum("rk,rk->k", shapes, shapes)[:, None],
            shape_other=shapes.T @ other,
            data_data=(data**2).sum(axis=0),
            data_other=(data * other).sum(axis=0),
            other_other=(other**2).sum(axis=0),
        )
