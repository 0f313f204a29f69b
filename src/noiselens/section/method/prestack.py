"""From a line's correlations to muted traces, sorted to common midpoints."""

from dataclasses import dataclass, replace

import numpy as np

from noiselens.base.wording import three_digits
from noiselens.correlation.method import shots
from noiselens.correlation.method.first_breaks import (
    butterfly,
    find_onset,
    first_break_speed_m_s,
)
from noiselens.correlation.method.power import occupied_band_hz
from noiselens.correlation.method.stacks import Correlations
from noiselens.errors import UserError
from noiselens.recordings.method.members import FEWEST_STATIONS
from noiselens.section.method import wavelet
from noiselens.section.method.gathers import Gather, balanced, forward_share, lit_side
from noiselens.section.method.line import Line, first_midpoint_m, midpoint_step_m
from noiselens.section.settings import SectionSettings

WIDEST = 0.2  # of the line's length: stations farther from it are no line
MOST_BINS = 20_000


@dataclass(frozen=True, eq=False)
class Prestack:
    """A line's traces, muted and sorted to common midpoints.

    `bins` holds each trace's index in `distance_m`. `example` is the gather (station, time) of a source
    mid-line: its positive and negative lags band-passed, and then as it is stacked. `recipe` has the defaults
    filled in, which `band_hz`, `bin_m` and `mute_m_s` repeat.
    """

    line: Line
    station_distance_m: np.ndarray
    distance_m: np.ndarray
    gather: Gather
    bins: np.ndarray
    example: np.ndarray
    example_source: int
    forward_share: float
    notes: list[str]
    recipe: SectionSettings
    band_hz: tuple[float, float]
    bin_m: float
    mute_m_s: float
    of_shots: bool

    def near(self, index: int, reach: int = 0) -> Gather:
        """The gather of one midpoint, with `reach` more to each side."""
        return self.gather.take(np.flatnonzero(abs(self.bins - index) <= reach))


def sort_line(
    stacks: Correlations, recipe: SectionSettings, top_m_s: float | None, datum_m: float
) -> Prestack:
    """Condition a line's correlations, and sort them to common midpoints.

    `stacks` has one line's stations and one component. `top_m_s` is the speed under the stations.
    """
    has = stacks.values[0].any(axis=1)
    traces, source, receiver = stacks.values[0, has], stacks.source[has], stacks.receiver[has]
    stations, lag_s, offset_m = stacks.stations, stacks.lag_s, stacks.distance_m[has]
    if (
        len(np.unique(stations.xy_m[np.union1d(source, receiver)], axis=0)) < FEWEST_STATIONS
        or not offset_m.any()
    ):
        raise UserError(
            f"section: fewer than {FEWEST_STATIONS} sites have {stacks.components[0]} correlations"
        )
    line = Line.through(stations.xy_m)
    along_m, aside_m = line.locate(stations.xy_m)
    if aside_m.max() > WIDEST * line.length_m:
        raise UserError(
            f"section.lines: the stations form no line: {stations.names[aside_m.argmax()]} is "
            f"{three_digits(aside_m.max())} m from one of {three_digits(line.length_m)} m. "
            "Name each line's stations"
        )
    band_hz = recipe.band_hz or stacks.band_hz or occupied_band_hz(traces, lag_s[1] - lag_s[0])
    _check_band(band_hz, stacks)
    onset = find_onset(traces, lag_s, offset_m, band_hz, top_m_s)
    of_shots = bool(onset and onset.after_silence) if stacks.of_shots is None else stacks.of_shots
    mute_m_s = recipe.mute_velocity_m_s or (None if not of_shots else onset.speed_m_s if onset else top_m_s)
    mute_m_s = mute_m_s or first_break_speed_m_s(traces, lag_s, offset_m)
    speed_m_s = top_m_s or mute_m_s

    spiking = recipe.spiking is not False
    spectra = wavelet.source_spectra(traces, source, receiver, lag_s, band_hz, of_shots) if spiking else None
    sides, time_s = wavelet.condition(
        traces, lag_s, band_hz, None if spectra is None else (spectra, source, receiver)
    )
    if of_shots:  # a pair's two directions are two records, and each becomes a trace of its own
        held = shots.directions(traces, may_mirror=not stacks.of_shots)
        held[1] &= (source != receiver) | ~held[0]
        sign, pair = np.nonzero(held)
        source, receiver = np.where(sign, [receiver[pair], source[pair]], [source[pair], receiver[pair]])
        traces, offset_m = np.where(sign[:, None], traces[pair, ::-1], traces[pair]), offset_m[pair]
        traces[:, : len(lag_s) // 2] = 0
        sides = np.array([sides[sign, pair], np.zeros_like(sides[0, pair])])
    against = along_m[receiver] < along_m[source]
    sides[:, against] = sides[::-1, against]
    early, apart = butterfly(time_s, offset_m, mute_m_s, band_hz), offset_m > 0
    share = forward_share(sides[0, apart], sides[1, apart], early[apart])
    side = recipe.sides if recipe.sides != "auto" else "both" if of_shots else lit_side(share)
    muted = sides.sum(axis=0) / (1 if of_shots else 2) if side == "both" else sides[int(side == "backward")]
    window_s = recipe.gain_window_s
    if window_s == "auto":
        window_s = shots.GAIN_PULSES / (band_hz[1] - band_hz[0]) if of_shots else "none"
    if window_s != "none":
        muted = muted * shots.gain(muted.astype(float) ** 2, 1 - early, round(window_s / time_s[1])).astype(
            "f4"
        )
    muted = muted * (1 - early)
    if not muted[apart].any():
        raise UserError(
            f"section.mute_velocity_m_s: at {mute_m_s:g} m/s the mute takes all {lag_s[-1]:g} s of the lags"
        )
    static_s = (stations.elevation_m[source] + stations.elevation_m[receiver] - 2 * datum_m) / speed_m_s
    gather = Gather(balanced(muted, 1 - early), 1 - early, time_s, offset_m, static_s)

    bin_m = recipe.bin_m or midpoint_step_m(along_m[np.unique(receiver)] if of_shots else along_m)
    if not 2 <= (last := round(line.length_m / bin_m)) <= MOST_BINS:
        raise UserError(f"section.bin_m: {bin_m:g} m makes {last + 1:,} midpoints of {line.length_m:,.0f} m")
    fresnel_m = speed_m_s / 2 * np.sqrt(lag_s[-1] / sum(band_hz))
    reach_m = recipe.max_crossline_m or float(fresnel_m)
    middle_m, crossline_m = line.locate((stations.xy_m[source] + stations.xy_m[receiver]) / 2)
    near, heard = crossline_m <= reach_m, gather.traces.any(axis=1)
    if not (used := np.flatnonzero(near & heard)).size:
        raise UserError(f"section.max_crossline_m: no midpoint lies within {reach_m:g} m of the line")
    kind = "traces" if of_shots else "pairs"
    notes = [
        f"{np.count_nonzero(left)} of {len(traces)} {kind} are left out, as {cause}"
        for left, cause in (
            (~near, "their midpoints are far from the line"),
            (~heard, "the mute takes them whole" + " or they travel the other way" * (side != "both")),
        )
        if left.any()
    ]

    sources = np.unique(source) if of_shots else np.union1d(source, receiver)
    centre = int(min(sources, key=lambda n: abs(along_m[n] - line.length_m / 2)))
    rows = np.flatnonzero((source == centre) | ((receiver == centre) & (not of_shots)))
    raw = wavelet.condition(traces[rows], lag_s, band_hz)[0]
    example = np.zeros((3, len(stations), len(time_s)), "f4")
    example[:, source[rows] + receiver[rows] - centre] = [
        *np.where((source[rows] == centre)[:, None], raw, raw[::-1]),
        gather.traces[rows],
    ]
    first_m = first_midpoint_m(middle_m[used], bin_m) if of_shots else 0.0
    bins = np.rint((middle_m[used] - first_m) / bin_m).astype(int).clip(0, last)
    filled = replace(recipe, mute_velocity_m_s=mute_m_s, band_hz=band_hz, sides=side, spiking=spiking)
    filled = replace(filled, bin_m=bin_m, max_crossline_m=reach_m, gain_window_s=window_s)
    distance_m = first_m + bin_m * np.arange(last + 1)
    return Prestack(
        line,
        along_m,
        distance_m,
        gather.take(used),
        bins,
        example,
        centre,
        share,
        notes,
        filled,
        band_hz,
        bin_m,
        mute_m_s,
        of_shots,
    )


def _check_band(band_hz: tuple[float, float], stacks: Correlations) -> None:
    nyquist_hz = 0.5 / (stacks.lag_s[1] - stacks.lag_s[0])
    low, high = stacks.band_hz or (0, nyquist_hz)
    if band_hz[1] > nyquist_hz * (1 + 1e-6) or band_hz[0] >= high or band_hz[1] <= low:
        raise UserError(f"section.band_hz: the correlations hold only {low:g} to {high:g} Hz")
    if (band_hz[1] - band_hz[0]) * stacks.lag_s[-1] < 3:
        raise UserError(f"section.band_hz: lags of {stacks.lag_s[-1]:g} s are too short for so narrow a band")
