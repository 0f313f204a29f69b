"""Refine the surface waves' delays on the brightest echoes, where pairs that were not fitted agree."""

from dataclasses import dataclass, replace

import numpy as np

from noiselens.base.numerics.waves import phasor, power
from noiselens.correlation.method.responses import FULL, Mix, Responses
from noiselens.medium.method.delay_fit import fit_delays
from noiselens.medium.method.delay_map import DelayMap
from noiselens.medium.method.echo_search import Echoes, EchoSearch
from noiselens.medium.method.neighbours import neighbour_delays

COHERENT = 12.0  # clutter reaches this about once in a search of 100,000 cells
LEAST_GAIN_DB = 1.0  # the delays' own errors cost about as much as a smaller gain would win
STANDARD_ERRORS = 4.0
ROUNDS = 3
CLEARLY = 2.0  # times the focus, for the echoes to overrule the start that they were given
SAME_FOCUS = 0.8


@dataclass(frozen=True, eq=False)
class Refined:
    """The delays that the echoes support.

    `ground` is the map that was given, or None if it blurs the echoes. `local_s` adds to it at each station.
    `objection` says why that is zero, if it is.
    """

    ground: DelayMap | None
    local_s: np.ndarray
    heldout_db: float
    objection: str


def refine(responses: Responses, max_lag_s: float, top_m_s: float, ground: DelayMap | None) -> Refined:
    nothing_s = np.zeros(len(responses.stations))
    search = EchoSearch(responses, max_lag_s, top_m_s, top_m_s, ground, nothing_s)
    echoes = search.find()
    if not len(echoes):
        return Refined(ground, nothing_s, 0.0, "the lags are too short to hold an echo")
    if ground:
        search, echoes = _better(search, echoes, replace(search, ground=None), FULL)
    if _focus(echoes):
        search = search.at_speed_of(echoes)

    heldout_db, objection = _judge(search)
    if not objection:
        search, echoes = _fit(search, FULL, ROUNDS)
        search = _settle_bowl(search, echoes)
    return Refined(search.ground, search.local_s, heldout_db, objection)


def _focus(echoes: Echoes) -> float:
    """The coherence beyond what clutter reaches."""
    return float((echoes.coherence - COHERENT).clip(0).sum())


def _better(search: EchoSearch, echoes: Echoes, rival: EchoSearch, mix: Mix) -> tuple[EchoSearch, Echoes]:
    """The rival and its echoes if they are clearly more coherent, by more than a few chance peaks."""
    others = rival.find(mix)
    return (rival, others) if _focus(others) > CLEARLY * _focus(echoes) + 4 * COHERENT else (search, echoes)


def _fit(search: EchoSearch, mix: Mix, rounds: int) -> tuple[EchoSearch, Echoes]:
    """The search with its fitted delays, and the echoes on which the last round fitted them."""
    known_s = search.ground.vertical_s(search.responses.stations.xy_m) if search.ground else search.local_s
    rough = replace(search, local_s=neighbour_delays(search.responses, mix, known_s))
    search, echoes = _better(search, search.find(mix), rough, mix)
    for done in range(1, rounds + 1):
        if not len(echoes):
            break
        more_s = fit_delays(search.responses, mix, search.backward(echoes), free_focus=True)
        search = replace(search, local_s=search.local_s + more_s)
        if done == rounds or not more_s.any():
            break
        echoes = search.find(mix)
    return search, echoes


def _judge(search: EchoSearch) -> tuple[float, str]:
    """Fit on the near pairs and judge on the far ones, and back. Returns the lesser gain and any objection.

    Noise does not carry over from one pair to another. Nor do surface waves, which at one time lie at
    particular offsets, where an echo from below lies at all.
    """
    responses = search.responses
    distance_m, energy = responses.stations.distance_m, sum(map(power, responses.spectra[0]))
    near = distance_m < np.median(distance_m[np.asarray(energy) > 0])
    gains_db, added, variance = [], 0.0, 0.0
    for fitted, judged in ((near, ~near), (~near, near)):
        trial, echoes = _fit(search, FULL._replace(pairs=fitted), 1)
        before, after = (own.coherence_of(echoes, FULL._replace(pairs=judged)) for own in (search, trial))
        gains_db.append(
            float(10 * np.log10(after.sum() / before.sum())) if before.any() and after.any() else 0.0
        )
        if gains_db[-1] <= 0:
            break
        # Delays draw the clutter afresh, but for the share of it that they leave in phase.
        unchanged = abs(phasor(responses.band.centre_hz * trial.local_s).mean()) ** 2
        added += float((after - before).sum())
        variance += 2 * (1 - unchanged) * float((after + before).sum())
    if min(gains_db) < LEAST_GAIN_DB:
        return min(gains_db), f"pairs that they were not fitted to gain less than {LEAST_GAIN_DB:g} dB"
    if added < STANDARD_ERRORS * np.sqrt(variance):
        return min(gains_db), "their gain on pairs that they were not fitted to could be chance"
    return min(gains_db), ""


def _settle_bowl(search: EchoSearch, echoes: Echoes) -> EchoSearch:
    """Give the delays back their bowl, if that focuses the echoes at the top layer's speed.

    A bowl of delays and a change of speed bend a wavefront alike, so the fit leaves the bowl out. But n
    unrelated delays hold one by chance, of 1 / sqrt(n) of their size, and nothing larger is tried here.
    """
    stations = search.responses.stations
    level = np.column_stack([np.ones(len(stations)), stations.xy_m - stations.xy_m.mean(axis=0)])
    level[:, 1:] /= stations.extents_m[0]
    bowl = (level[:, 1:] ** 2).sum(axis=1)
    bowl -= level @ np.linalg.lstsq(level, bowl, rcond=0.02)[0]
    bowl *= STANDARD_ERRORS * search.local_s.std() / (np.linalg.norm(bowl) or 1)
    # An echo keeps its direction at the array's centre, so it moves sideways as its focus moves.
    centre_m, focus_m = stations.xy_m.mean(axis=0), search.top_m_s * echoes.time_s / 2
    stretch = search.top_m_s * focus_m / (search.speed_m_s * echoes.focus_m)
    uniform = replace(echoes, focus_m=focus_m, xy_m=centre_m + (echoes.xy_m - centre_m) * stretch[:, None])
    trials = [
        replace(search, speed_m_s=search.top_m_s, local_s=search.local_s + size * bowl)
        for size in np.linspace(-1, 1, 17)
    ]
    focus = [trial.coherence_of(uniform).sum() for trial in trials]
    best = int(np.argmax(focus))
    is_found = 0 < best < len(trials) - 1 and focus[best] > SAME_FOCUS * search.coherence_of(echoes).sum()
    if not is_found:
        return search
    search = trials[best]
    return replace(
        search, local_s=search.local_s + fit_delays(search.responses, FULL, search.backward(uniform))
    )
