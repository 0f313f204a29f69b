"""From a volume to its findings, each with its errors and, where that can be told, its sign."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from noiselens.findings.method.echoes import TUNING, Echo, Surface
from noiselens.findings.method.explaining import Explained, Standing, explain
from noiselens.findings.method.horizons import find_reflectors
from noiselens.findings.method.planes import stack_planes
from noiselens.findings.method.points import find_peaks, footprints
from noiselens.findings.method.spread import Spread
from noiselens.findings.method.volume import Volume

MOST_POINTS = 300
# Chance may be expected to have made so many findings: with one alone, and more for each further one.
STRAYS_ALONE, STRAYS_EACH = 0.02, 1 / 3
SIGN_TOLERANCE_RAD = np.pi / 3


@dataclass(frozen=True, eq=False)
class Finding:
    """An echo that stands. Chance is `expected` to give so many like it. `sign` is 0 if it is not told.

    `error_m` and the surface's errors include that of the velocities.
    """

    name: str
    echo: Echo
    expected: float
    sign: int
    error_m: np.ndarray
    surface: Surface | None


@dataclass(frozen=True, eq=False)
class Search:
    """`outside` holds the echoes that peak at the image's edge. `untested` counts peaks beyond the most."""

    findings: list[Finding]
    explained: list[Explained]
    outside: list[Echo]
    untested: int


def search(volume: Volume, velocity_error: float, has_zero_phase: bool) -> Search:
    """Reflectors come first, from the top down, and then points from the surest.

    Signs are told only if the source `has_zero_phase`, as a correlation has.
    """
    spread, planes = Spread(volume), stack_planes(volume)
    peaks = sorted(find_peaks(volume, spread), key=lambda peak: -peak.echo.standing.min())
    tested = peaks[:MOST_POINTS]
    reflectors = find_reflectors(volume, planes, spread, footprints(volume, tested))
    whole = [own for own in reflectors if not own.is_outside]
    points = [peak.echo for peak in tested if not any(peak.is_part_of(own, volume) for own in whole)]
    standing, explained = explain(spread, reflectors + points)
    kept = _surest([own for own in standing if not own.echo.is_outside])
    kept.sort(key=lambda own: own.echo.place_m[2] if own.echo.surface else np.inf)
    findings, counts = [], Counter[str]()
    for echo, expected in kept:
        counts[echo.kind] += 1
        name, sign = f"{echo.kind} {counts[echo.kind]}", _sign(spread, echo) if has_zero_phase else 0
        findings.append(Finding(name, echo, expected, sign, *_errors(volume, echo, velocity_error)))
    outside = [echo for echo, _ in standing if echo.is_outside]
    return Search(findings, explained, outside, len(peaks[MOST_POINTS:]))


def _surest(standing: list[Standing]) -> list[Standing]:
    """The longest list, from the surest down, that holds no more than its share of strays.

    As in Benjamini and Hochberg (1995), a faint point counts among real ones, and not alone.
    """
    ranked = sorted(standing, key=lambda own: own.expected)
    passing = (
        rank for rank, own in enumerate(ranked, 1) if own.expected <= STRAYS_ALONE + STRAYS_EACH * (rank - 1)
    )
    return ranked[: max(passing, default=0)]


def _errors(volume: Volume, echo: Echo, velocity_error: float) -> tuple[np.ndarray, Surface | None]:
    """A wrong mean velocity stretches depth. The same error from side to side turns a ray by as much."""
    depth_m, surface = echo.place_m[2], echo.surface
    range_m = np.hypot(np.linalg.norm(echo.place_m[:2] - volume.stations.xy_m.mean(axis=0)), depth_m)
    by_velocity_m = velocity_error * np.array([range_m, range_m, depth_m])
    if surface:
        surface = surface._replace(error_m=np.hypot(surface.error_m, velocity_error * surface.depth_m))
    return np.linalg.norm([echo.scatter_m, echo.extent_m, by_velocity_m], axis=0), surface


def _sign(spread: Spread, echo: Echo) -> int:
    """+1 where the impedance is higher than around or above, from the phase at the pulse's crest.

    A correlation is minus the integral of the Green's function, and each propagator turns by a quarter. So a
    heavy point shows at -90 degrees from its model. A harder floor inverts ground motion, and shows at +90.
    The phase turns with depth, so the crest must be placed to well within an eighth of a wavelength.
    """
    volume = spread.volume
    modelled = spread.image(echo.arrivals(0), echo.probes_m)
    contrast = (echo.amplitude * modelled.conj()).sum() * (-1j if echo.surface else 1j)
    speed_m_s, pulse_m = (
        np.interp(echo.place_m[2], volume.depth_m, own) for own in (volume.speed_m_s, volume.pulse_m)
    )
    error_rad = 4 * np.pi * volume.band.centre_hz / speed_m_s * np.hypot(echo.scatter_m[2], TUNING * pulse_m)
    off_rad = np.arctan2(abs(contrast.imag), abs(contrast.real))
    # The other sign lies at pi less that angle, and must be two standard errors away.
    is_told = off_rad < SIGN_TOLERANCE_RAD and np.pi - off_rad > 2 * error_rad
    return int(np.sign(contrast.real)) * int(is_told)
