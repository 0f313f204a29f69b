"""The whole measurement: each wave's mean curve, its local velocities, and the curves to invert."""

from dataclasses import dataclass

import numpy as np

from noiselens.base.wording import significant
from noiselens.errors import UserError
from noiselens.surface_waves.method import survey
from noiselens.surface_waves.method.curves import Curves
from noiselens.surface_waves.method.gather import Gather, Pairs
from noiselens.surface_waves.method.least_squares import SlownessInversion
from noiselens.surface_waves.method.local import Velocities
from noiselens.surface_waves.method.mean_curve import MeanCurve
from noiselens.surface_waves.method.spectra import dense_frequencies, flatten
from noiselens.surface_waves.settings import MeasureSettings

DEFAULT_FREQUENCIES = 20
INVERTED_FREQUENCIES = 14
MARGIN = 1.3
"""Curves are followed this factor beyond the chosen frequencies, so that their ends have a slope too."""


@dataclass(frozen=True)
class Dispersion:
    """All that is measured of the surface waves.

    `frequency_hz` are those of the results, and `dense_hz` those on which the curves were followed.
    """

    pairs: Pairs
    frequency_hz: np.ndarray
    dense_hz: np.ndarray
    limits_m_s: tuple[float, float]
    inversion: SlownessInversion
    waves: dict[str, survey.Measured]
    local: dict[str, survey.Local]

    def curves(self) -> Curves:
        """Phase and group velocity of each wave, at every node and then as the array's mean."""
        inverted_hz = _inverted_frequencies([found.mean for found in self.waves.values()], self.frequency_hz)
        velocities = {}
        for name, found in self.waves.items():
            mean = found.mean.at(inverted_hz)
            for measure, by_node, velocity, error in (
                ("phase", self.local[name].phase, mean.phase_m_s, mean.phase_error_m_s),
                ("group", self.local[name].group, mean.group_m_s, mean.group_error_m_s),
            ):
                at = by_node.at(inverted_hz)
                velocities[f"{found.wave.kind}_{measure}"] = Velocities(
                    inverted_hz,
                    np.c_[at.velocity_m_s, velocity],
                    np.c_[at.error_m_s, error],
                    np.c_[at.count, mean.resolved],
                    np.c_[at.resolved, mean.resolved],
                )
        return Curves(self.inversion.mesh, velocities)


def measure_waves(
    gather: Gather, band_hz: tuple[float, float] | None, settings: MeasureSettings
) -> Dispersion:
    """Measure each wave that the gather holds. `band_hz` is that of the correlations, if they state one."""
    frequency_hz, dense_hz = _frequencies(gather, band_hz, settings)
    gather = flatten(gather)
    limits_m_s = settings.velocity_range_m_s or survey.find_velocity_range(gather, dense_hz)
    waves = survey.measure_means(gather, dense_hz, limits_m_s)
    inversion = _inversion(gather.pairs, settings)
    local = {
        name: survey.measure_local(found, inversion, limits_m_s, settings) for name, found in waves.items()
    }
    return Dispersion(gather.pairs, frequency_hz, dense_hz, limits_m_s, inversion, waves, local)


def _frequencies(
    gather: Gather, band_hz: tuple[float, float] | None, settings: MeasureSettings
) -> tuple[np.ndarray, np.ndarray]:
    """The frequencies of the results, and the closely spaced ones on which curves are followed."""
    wanted = np.array(settings.frequencies_hz)
    if not len(wanted):
        spaced = np.geomspace(*(band_hz or gather.occupied_hz), DEFAULT_FREQUENCIES)
        wanted = np.unique([significant(value, 3) for value in spaced])
    low, high = band_hz or (1 / gather.lag_s[-1], 0.45 / gather.step_s)
    if not np.any((wanted > 0.999 * low) & (wanted < 1.001 * high)):
        raise UserError(
            f"dispersion.frequencies_hz: none lies in the correlations' band, {low:.3g} to {high:.3g} Hz"
        )
    return wanted, dense_frequencies(max(wanted[0] / MARGIN, low), min(wanted[-1] * MARGIN, high))


def _inversion(pairs: Pairs, settings: MeasureSettings) -> SlownessInversion:
    line = {"line": True, "map": False}.get(settings.geometry)
    xy_m = pairs.xy_m[pairs.stations]
    if line is False and np.linalg.matrix_rank(xy_m - xy_m.mean(axis=0), 1e-3 * pairs.aperture_m) < 2:
        raise UserError("dispersion.geometry: the stations lie on a straight line, which gives no map")
    return SlownessInversion.under(
        pairs, line, settings.step_m, settings.correlation_length_m, settings.deviation
    )


def _inverted_frequencies(means: list[MeanCurve], wanted_hz: np.ndarray) -> np.ndarray:
    """Evenly across what is wanted and resolved; across the margins too if that is under half an octave."""
    dense_hz = means[0].frequency_hz
    usable = dense_hz[np.any([mean.resolved for mean in means], axis=0)]
    low, high = (usable if len(usable) else dense_hz)[[0, -1]]
    if min(high, wanted_hz[-1]) > 1.4 * max(low, wanted_hz[0]):
        low, high = max(low, wanted_hz[0]), min(high, wanted_hz[-1])
    return np.geomspace(low, high, INVERTED_FREQUENCIES)
