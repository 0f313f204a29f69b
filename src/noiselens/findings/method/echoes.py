"""What points and reflectors share: how one is placed, and how high it must stand."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from noiselens.base.numerics.waves import phasor, power
from noiselens.findings.method.peaks import Crest, Index, crest
from noiselens.findings.method.spread import Arrivals
from noiselens.findings.method.volume import Volume

# The most peaks as high that noise, and clutter, may be expected to give in the whole volume. Stray points
# are then thinned by their share of all findings. Stray planes are not: leaked surface waves favour them.
MOST_EXPECTED = {"point": np.array([0.005, 2.0]), "reflector": np.array([0.005, 0.005])}
TUNING = 0.25  # of a pulse: how far the wavelet, the weights and the focus may move a crest from its cause


class Surface(NamedTuple):
    """A reflector's depth and its error, on (y, x). Both count only where it is `found`."""

    depth_m: np.ndarray
    error_m: np.ndarray
    found: np.ndarray


@dataclass(frozen=True, eq=False)
class Echo:
    """A point, or with `surface` a reflector. Places and errors are east, north and depth.

    It is tested at `probes_m`, of which the first is its place. There it has the complex `amplitude`, and its
    intensity is `standing` (halving, probe) times those of noise and of clutter, which rest on `samples`
    values. `scatter_m` is what the data's noise leaves open of its place, and `extent_m` what the resolution
    does. `arrivals` models it at the pairs, after so many further trips to the surface.
    """

    probes_m: np.ndarray
    amplitude: np.ndarray
    standing: np.ndarray
    samples: float
    scatter_m: np.ndarray
    extent_m: np.ndarray
    is_outside: bool
    arrivals: Callable[[int], Arrivals]
    surface: Surface | None = None

    @property
    def place_m(self) -> np.ndarray:
        return self.probes_m[0]

    @property
    def strength(self) -> float:
        return float(np.abs(self.amplitude[0]))

    @property
    def kind(self) -> str:
        return "reflector" if self.surface else "point"


def depth_crest(volume: Volume, level: np.ndarray, index: Index) -> Crest:
    found = crest(level, index, 0, volume.depth_m, volume.pulse_m[index[0]], volume.joined)
    return found._replace(place_m=found.place_m.clip(volume.depth_m[0] / 2))


def at_crest(volume: Volume, image: np.ndarray, index: Index, depth_m: np.ndarray) -> np.ndarray:
    """The phasor of a complex image at depths that lie between the voxels `index` and their neighbours."""
    at = index[0]
    toward = (at + np.sign(depth_m - volume.depth_m[at]).astype(int)).clip(0, len(volume.depth_m) - 1)
    cycles = volume.band.centre_hz * (volume.time_s[toward] - volume.time_s[at])
    rest = np.angle(image[(toward, *index[1:])] * image[index].conj() * phasor(-cycles)) / (2 * np.pi)
    step_m = volume.depth_m[toward] - volume.depth_m[at]
    share = np.divide(depth_m - volume.depth_m[at], step_m, out=np.zeros(len(at)), where=step_m != 0)
    return phasor(np.angle(image[index]) / (2 * np.pi) + share * (cycles + rest))


def scatter_m(
    halves: np.ndarray, place: Callable[[np.ndarray], Crest], width_m: np.ndarray, standing: np.ndarray
) -> np.ndarray:
    """The standard error of peaks along one axis, from how far apart the halves `place` them.

    Two halves can agree by chance, so it is at least the Cramer-Rao bound, width / sqrt(standing). A peak
    with no neighbour along the axis may lie anywhere within its width.
    """
    crests = [[place(power(half)) for half in halving] for halving in halves]
    apart_m = np.sqrt(
        np.mean([(first.place_m - second.place_m) ** 2 / 4 for first, second in crests], axis=0)
    )
    return np.where(crests[0][0].is_placed, np.maximum(apart_m, width_m / np.sqrt(standing)), width_m)
