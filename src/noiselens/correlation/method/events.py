"""Level earthquakes' windows, fill in missing ones, and correlate them.

Spectra are on a `Frame`'s bins, and zero where a window is missing.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy.fft

from noiselens.base.geometry import Stations
from noiselens.correlation.method import normalisation
from noiselens.correlation.method.frame import Frame
from noiselens.correlation.method.products import cross_spectra, to_lags
from noiselens.correlation.method.rotation import recorded_components, rotate

OPPOSITE = np.cos(np.radians(135))  # two neighbours flank a station if they are this far round it
FARTHEST_NEIGHBOUR = 3.0  # times the distance of the nearest


@dataclass(frozen=True)
class Cut(Frame):
    """A window of its own length, padded to `samples` so that it has the frequencies of all the others."""

    samples: int

    @property
    def length(self) -> int:
        return self.samples


def level(
    spectra: np.ndarray, frame: Frame, method: str, smoothing_hz: float | None, inside: np.ndarray | None
) -> np.ndarray:
    """Whiten if there is a `smoothing_hz`, normalise and band-pass (channel, event, bin).

    `one_bit` follows Hillers and Campillo (2018), and needs the tapers `inside`. `energy` and `maximum`
    follow Nishitsuji et al. (2016). The channels share their weights, so they can be rotated afterwards.
    """
    if smoothing_hz is not None:
        spectra = normalisation.whiten(spectra, round(smoothing_hz * frame.duration_s))
    if inside is not None:
        spectra = normalisation.normalise_in_time(spectra, frame, "one_bit", 0, 0, inside)
    spectra = spectra * frame.passband
    if method == "none":
        return spectra / np.float32(np.sqrt(frame.duration_s))
    if method == "maximum":
        padded = np.pad(spectra, ((0, 0), (0, 0), (frame.bins.start, 0)))
        traces = scipy.fft.irfft(padded, 2 * frame.length, norm="forward")
        size = np.hypot.reduce(abs(traces), axis=0).max(axis=-1).astype(float)
    else:
        size = np.sqrt(2 * (abs(spectra).astype(float) ** 2).mean(axis=0).sum(axis=-1))
    return (spectra / np.where(size > 0, size, 1)[:, None]).astype("c8")


def flanking(stations: Stations, index: int) -> tuple[int, int, float] | None:
    """A station's neighbours to either side, and the first one's weight in a linear interpolation."""
    distance_m = stations.distance_m[index]
    order = [n for n in np.argsort(distance_m, kind="stable") if distance_m[n] > 0]
    near = [n for n in order if distance_m[n] <= FARTHEST_NEIGHBOUR * distance_m[order[0]]]
    direction = (stations.xy_m[near] - stations.xy_m[index]) / distance_m[near, None]
    for second, first in np.argwhere(np.tril(direction @ direction.T <= OPPOSITE)):
        a, b = near[first], near[second]
        return int(a), int(b), float(distance_m[b] / (distance_m[a] + distance_m[b]))
    return None


def fill(own: np.ndarray, first: np.ndarray, second: np.ndarray, weight: float) -> np.ndarray:
    """Interpolate a station's missing windows (letter, event, bin), where both its neighbours have them."""
    has, *sides = (np.any(spectra, axis=-1, keepdims=True) for spectra in (own, first, second))
    recorded = np.any(has, axis=1, keepdims=True)  # a direction that the station never has stays absent
    between = np.float32(weight) * first + np.float32(1 - weight) * second
    return np.where(~has & sides[0] & sides[1] & recorded, between, own)


@dataclass(frozen=True, eq=False)
class Correlator:
    """Sums over events of correlations, or with a `stabilisation` of coherences.

    These are equations 3 and 4 of Nishitsuji et al. (2016), without the sign of the first.
    """

    frame: Frame
    letters: str
    components: Sequence[str]
    stabilisation: float | None = None

    def sums(
        self, sources: np.ndarray, receivers: np.ndarray, azimuth_rad: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """From (letter, station, event, bin) twice, to traces (component, pair, lag) and their events.

        The pairs are every source with every receiver, and the receiver runs fastest.
        """
        recorded = recorded_components(self.components)
        traces = np.array([to_lags(self._spectra(sources, receivers, name), self.frame) for name in recorded])
        held = [side.any(axis=-1).astype("f4") for side in (sources, receivers)]
        counts = [
            (held[0][self.letters.index(a)] @ held[1][self.letters.index(b)].T).ravel()
            for a, b in (tuple(recorded_components([name])[0]) for name in self.components)
        ]
        return rotate(traces, recorded, self.components, azimuth_rad), np.array(counts, "i4")

    def _spectra(self, sources: np.ndarray, receivers: np.ndarray, component: str) -> np.ndarray:
        first, second = (side[self.letters.index(c)] for side, c in zip((sources, receivers), component))
        if self.stabilisation is None:
            a, b = (np.ascontiguousarray(side.T) for side in (first, second))
            return cross_spectra(a, b).reshape(len(a), -1)
        source_size, receiver_size = map(self._amplitude, (sources, receivers), component)
        rows = []
        for source, size in zip(first.conj(), source_size):
            product = size * receiver_size
            peak = product.max(axis=-1, keepdims=True, initial=0)
            product += np.where(peak > 0, np.float32(self.stabilisation) * peak, np.float32(1))
            rows.append(np.einsum("eb,reb->rb", source, second * np.reciprocal(product, out=product)))
        shape = self.frame.passband**2
        return (np.concatenate(rows) * (shape / (2 * shape.sum()))).T

    def _amplitude(self, spectra: np.ndarray, letter: str) -> np.ndarray:
        """The horizontals share theirs."""
        group = [n for n, other in enumerate(self.letters) if (other == "Z") == (letter == "Z")]
        return np.hypot.reduce(abs(spectra[group]), axis=0) / np.float32(np.sqrt(len(group)))
