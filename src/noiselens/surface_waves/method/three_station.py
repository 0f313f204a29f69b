"""Phase velocity between neighbours by the three-station method (Hillers and Campillo 2018, section 2.3).

A wave from a third station S, in line with A and B, reaches B later than A by the time it takes
between them. The source's own phase cancels, so every component and lag side gives an estimate.
"""

import numpy as np

from noiselens.base.numerics.arrays import Complexes, Floats, Integers
from noiselens.base.numerics.statistics import robust_deviation
from noiselens.surface_waves.method.gather import Pairs
from noiselens.surface_waves.method.local import Velocities
from noiselens.surface_waves.method.mean_curve import MeanCurve

ALIGNMENT = np.cos(np.radians(20))
FILTER_WIDTH = 0.1
MIN_SIMILARITY = 0.7
FEWEST_ESTIMATES = 4
FARTHEST_WAVELENGTHS = 12.0


def outgoing_waves(spectra: dict[str, Complexes], pairs: Pairs, source: Integers, station: int) -> Complexes:
    """Spectra (estimate, source, frequency) of the waves from each source to a station; zero if not recorded.

    A pair stored the other way round has its lag sides swapped and its components transposed, and R
    then points backwards, which turns the sign of ZR and RZ.
    """
    rows = pairs.of_station(station)
    row_of = np.full(len(pairs.xy_m), -1)
    row_of[pairs.source[rows] + pairs.receiver[rows] - station] = rows
    row = row_of[source]
    forward = (pairs.receiver[row] == station)[:, None]
    waves = []
    for name, spectrum in spectra.items():
        if name[::-1] in spectra:
            backward = spectra[name[::-1]][::-1, row] * (1 if name[0] == name[1] else -1)
        else:
            backward = np.zeros_like(spectrum[:, row])
        waves.append(np.where(forward, spectrum[:, row], backward) * (row >= 0)[:, None])
    return np.concatenate(waves)


def segment_velocities(
    segments: Pairs,
    pairs: Pairs,
    spectra: dict[str, Complexes],
    mean: MeanCurve,
    expected_s_m: Floats,
    velocity_range_m_s: tuple[float, float],
    min_wavelengths: float = 1.0,
) -> Velocities:
    """Phase velocity (frequency, segment): c = (r_SB - r_SA) / dt, the median over all estimates.

    `spectra` are (side, pair, frequency) at the frequencies of `mean`. dt is the delay at which the
    narrow-band waveforms SA and SB correlate best, on the cycle nearest to `expected_s_m`
    (frequency, segment). Estimates whose waveforms are unlike, or too near the source, are dropped.
    """
    frequency_hz, xy_m = mean.frequency_hz, pairs.xy_m
    narrow = np.exp(-((np.log(frequency_hz / frequency_hz[:, None]) / FILTER_WIDTH) ** 2))
    omega = 2 * np.pi * frequency_hz
    result = Velocities.unmeasured(frequency_hz, mean.phase_m_s, len(segments.source))

    for column, (a, b) in enumerate(zip(segments.source, segments.receiver, strict=True)):
        to_a, to_b = (np.linalg.norm(xy_m - xy_m[end], axis=1) for end in (a, b))
        sources = np.flatnonzero(np.abs(to_b - to_a) >= ALIGNMENT * segments.distance_m[column])
        extra_m = (to_b - to_a)[sources, None]
        at_a, at_b = (outgoing_waves(spectra, pairs, sources, end).astype(complex) for end in (a, b))

        cross = (at_b * at_a.conj() * np.exp(1j * omega * extra_m * expected_s_m[:, column])) @ narrow
        energy = (np.abs(at_a) ** 2 @ narrow) * (np.abs(at_b) ** 2 @ narrow)
        slowness = expected_s_m[:, column] - np.angle(cross) / (omega * extra_m)
        wavelengths = (to_a + to_b)[sources, None] / 2 / mean.wavelength_m
        good = np.abs(cross) > MIN_SIMILARITY * np.sqrt(energy)
        good &= (wavelengths > min_wavelengths) & (wavelengths < FARTHEST_WAVELENGTHS)
        good &= (slowness > 1 / velocity_range_m_s[1]) & (slowness < 1 / velocity_range_m_s[0])

        for row in np.flatnonzero(good.sum(axis=(0, 1)) >= FEWEST_ESTIMATES):
            values = slowness[..., row][good[..., row]]
            middle = np.median(values)
            scatter = robust_deviation(values - middle)
            result.velocity_m_s[row, column] = 1 / middle
            result.error_m_s[row, column] = 1.25 * scatter / np.sqrt(len(values)) / middle**2
            result.count[row, column] = len(values)
            # Unrelated waveforms pass the similarity test by chance, but their delays fill the cycle.
            agree = scatter * omega[row] * segments.distance_m[column] < 0.8
            result.resolved[row, column] = agree and result.error_m_s[row, column] * middle < 0.25
    return result
