"""Explain the bright echoes first, and keep only what their side lobes, aliases and multiples cannot be."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from noiselens.base.numerics.waves import power
from noiselens.findings.method.echoes import MOST_EXPECTED, Echo
from noiselens.findings.method.spread import Spread

# The ground blurs the focus, so a lobe may be this many times the model's amplitude. Within the main lobe
# that would be too much: there the model errs by at most this share of the peak.
LOBE_MARGIN, MOST_MISFIT = 2.0, 0.08
BOUNCES = (1, 2)
# Along depth, in pulses. The first three let no echo slip through a null, and the last two show a crest.
NEARBY = np.array([0, -0.5, 0.5, -2, 2])


class Standing(NamedTuple):
    """An echo that no other accounts for. Chance is `expected` to give so many like what is left of it."""

    echo: Echo
    expected: float


class Explained(NamedTuple):
    """An echo that was left out, the one that accounts for most of it, and whether as its multiple."""

    echo: Echo
    cause: Echo
    is_multiple: bool


def shadow(spread: Spread, echo: Echo, places_m: np.ndarray) -> np.ndarray:
    """The most amplitude (2, place) that an echo can give elsewhere: by its side lobes, and as a multiple.

    No echo is louder than the wave that made it, so a multiple is taken at that limit. It has the slower
    moveout of its own depth, and the array focuses it badly where it can tell the difference. It accounts
    only for a peak near its own crest.
    """
    volume = spread.volume
    pulse_m = np.interp(places_m[:, 2], volume.depth_m, volume.pulse_m)
    nearby_m = places_m + np.outer(NEARBY, pulse_m)[..., None] * [0, 0, 1]
    nearby_m = nearby_m.clip([-np.inf, -np.inf, volume.depth_m[0] / 2]).reshape(-1, 3)
    modelled = np.abs(spread.image(echo.arrivals(0), echo.probes_m))
    scale = np.abs(echo.amplitude).sum() / (modelled.sum() or np.inf)
    lobes, *multiples = (
        scale * np.abs(spread.image(echo.arrivals(bounces), nearby_m)).reshape(-1, len(places_m))
        for bounces in (0, *BOUNCES)
    )
    most = np.minimum(LOBE_MARGIN * lobes[:3].max(axis=0), lobes[0] + MOST_MISFIT * echo.strength)
    crests = [own[:3].max(axis=0) * (own[0] > own[3:].max(axis=0)) for own in multiples]
    return np.array([most, np.max(crests, axis=0)])


def explain(spread: Spread, echoes: Sequence[Echo]) -> tuple[list[Standing], list[Explained]]:
    """Take the intensity that brighter echoes can give from each fainter one, and test what is left.

    A reflector stands if most of its probes do. A point must also stand above every reflector, since a
    patch of one can be brighter than its mean.
    """

    def expected(echo: Echo, explained: np.ndarray | float = 0.0) -> np.ndarray:
        left = (1 - explained / power(echo.amplitude)).clip(0)
        return spread.volume.expected(np.median(left * echo.standing, axis=1), echo.samples)

    def stands(echo: Echo, explained: np.ndarray | float = 0.0) -> bool:
        return bool((expected(echo, explained) < MOST_EXPECTED[echo.kind]).all())

    echoes = sorted(filter(stands, echoes), key=lambda echo: -echo.strength)
    if not echoes:
        return [], []
    owner = np.concatenate([np.full(len(echo.amplitude), n) for n, echo in enumerate(echoes)])
    places_m = np.concatenate([echo.probes_m for echo in echoes])
    is_point = np.array([echo.surface is None for echo in echoes])[owner]
    shadows = np.zeros((len(echoes), 2, len(owner)))
    for n, echo in enumerate(echoes):
        others = (owner > n) | (is_point & (echo.surface is not None))
        if others.any() and stands(echo, shadows[..., owner == n].sum(axis=(0, 1))):
            shadows[n][:, others] = shadow(spread, echo, places_m[others]) ** 2
    kept, explained = [], []
    for n, echo in enumerate(echoes):
        own = shadows[..., owner == n]
        if stands(echo, total := own.sum(axis=(0, 1))):
            # A neighbour's flank moves a crest by its share of the amplitude, times their distance.
            pulse_m = np.interp(echo.place_m[2], spread.volume.depth_m, spread.volume.pulse_m)
            moved_m = 2 * pulse_m * np.sqrt(own[:, 0, 0].sum()) / echo.strength
            disturbed = replace(echo, scatter_m=np.hypot(echo.scatter_m, [0, 0, moved_m]))
            kept.append(Standing(disturbed, float(expected(echo, total).max())))
        else:
            cause, how = divmod(int(own.sum(axis=2).argmax()), 2)
            explained.append(Explained(echo, echoes[cause], bool(how)))
    return kept, explained
