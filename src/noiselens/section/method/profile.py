"""From sorted traces to the stack, and on to the migrated section in time and in depth."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from noiselens.base.layers import Layer
from noiselens.base.numerics.interpolation import linear_weights
from noiselens.base.wording import round_up
from noiselens.correlation.method.stacks import Correlations
from noiselens.section.method import migration, multiples, smoothing, velocities
from noiselens.section.method.prestack import Prestack, sort_line
from noiselens.section.settings import SectionSettings

NEAR_MODEL = np.geomspace(0.8, 1.25, 31)
# The first breaks may be surface waves, at half the speed of P, or steep waves far faster than the ground.
NEAR_FIRST_BREAKS = np.geomspace(0.4, 3.0, 81)
MOST_ANALYSES = 7


@dataclass(frozen=True, eq=False)
class Stack:
    """The common-midpoint stack, and the velocities that it was made with.

    `values`, `live_fold` and `velocity_m_s` are (time, distance). `analyses` are keyed by their bin.
    """

    values: np.ndarray
    live_fold: np.ndarray
    fold: np.ndarray
    velocity_m_s: np.ndarray
    guide_m_s: np.ndarray
    factors: np.ndarray
    analyses: dict[int, velocities.Analysis]


@dataclass(frozen=True, eq=False)
class Migrated:
    """The stack after deconvolution and migration.

    `deconvolved` and `in_time` are (time, distance), and `in_depth` is (depth, distance).
    """

    deconvolved: np.ndarray
    in_time: np.ndarray
    in_depth: np.ndarray
    depth_m: np.ndarray
    rms_m_s: np.ndarray
    recipe: SectionSettings


def process_line(
    stacks: Correlations,
    recipe: SectionSettings,
    layers: Sequence[Layer],
    datum_m: float,
    floor_s: float | None,
) -> tuple[Prestack, Stack, Migrated]:
    """Sort, stack and migrate one line's correlations."""
    prestack = sort_line(stacks, recipe, layers[0].velocity_m_s if layers else None, datum_m)
    stack = stack_line(prestack, layers)
    return prestack, stack, migrate_line(prestack, stack, layers, floor_s)


def stack_line(prestack: Prestack, layers: Sequence[Layer]) -> Stack:
    """Pick velocities, and stack. Without layers, the first breaks' speed guides a wider scan."""
    time_s, recipe, count = prestack.gather.time_s, prestack.recipe, len(prestack.distance_m)
    interval_m_s = velocities.interval_speeds_m_s(layers or [Layer(0, prestack.mute_m_s)], time_s)
    guide_m_s, factors = velocities.rms_speeds_m_s(interval_m_s), NEAR_MODEL if layers else NEAR_FIRST_BREAKS
    fold = np.bincount(prestack.bins, minlength=count)
    full = np.flatnonzero(fold >= fold.max() / 2)
    places = np.unique(full[np.linspace(0, len(full) - 1, MOST_ANALYSES).round().astype(int)]).tolist()
    window = round(3 / sum(prestack.band_hz) / time_s[1])  # a period and a half
    analyses = {
        n: velocities.analyse(prestack.near(n, 1), guide_m_s, factors, recipe.max_stretch, window)
        for n in places
    }
    factor = np.ones((len(time_s), count))
    if recipe.moveout == "picks" and (picked := [n for n in places if len(analyses[n].picked)]):
        shares = linear_weights(np.arange(count), np.array(picked)).T
        factor = np.column_stack([analyses[n].factor for n in picked]) @ shares
    velocity_m_s = factor * guide_m_s[:, None]
    # After the gain, a lone trace beside the mute would be as loud as a reflector that all traces share.
    fewest = 1 if recipe.gain_window_s == "none" else max(1, recipe.min_fold // 2)
    traces = [prestack.near(n).stacked(velocity_m_s[:, n], recipe.max_stretch, fewest) for n in range(count)]
    values, live_fold = np.transpose(traces, (1, 2, 0))
    return Stack(values, live_fold, fold, velocity_m_s, guide_m_s, factors, analyses)


def migrate_line(
    prestack: Prestack, stack: Stack, layers: Sequence[Layer], floor_s: float | None
) -> Migrated:
    """Remove multiples from the stack, smooth it and migrate it.

    `floor_s` is the two-way time of the interface whose multiples are looked for. The model migrates where
    there is one, as picks over a dipping reflector are too fast.
    """
    time_s, recipe, period_s = prestack.gather.time_s, prestack.recipe, 2 / sum(prestack.band_hz)
    rms_m_s = stack.guide_m_s if layers else np.median(stack.velocity_m_s, axis=1)
    interval_m_s = (
        velocities.interval_speeds_m_s(layers, time_s) if layers else velocities.dix_speeds_m_s(rms_m_s)
    )

    # Thinly covered midpoints fade, so that their noise and the line's ends are not swung over the image.
    cover = np.minimum(stack.fold / min(recipe.min_fold, stack.fold.max()), 1)
    deconvolved, wanted = stack.values, recipe.multiple_period_s
    multiple_s = floor_s if wanted == "auto" else None if wanted == "none" else wanted
    if multiple_s:
        # A gap shorter than the wavelet would eat the primaries.
        first_s = max(multiple_s - period_s, min(multiple_s, 2 * period_s))
        lags = range(max(1, round(first_s / time_s[1])), round((multiple_s + period_s) / time_s[1]) + 1)
        if wanted != "auto" or (multiple_s > 2 * period_s and multiples.rings(stack.values, lags)):
            deconvolved = multiples.without_multiples(stack.values, lags)
        else:
            multiple_s = None
    curves = migration.diffraction_curves(time_s, prestack.bin_m, len(cover), rms_m_s, recipe.max_dip_deg)
    image = migration.migrate(_bridged(deconvolved * cover, stack.live_fold > 0), curves, time_s[1])

    smoothing_m = recipe.smoothing_m
    if smoothing_m == "auto":
        # A reflector dipping at 30 degrees repeats laterally after one wavelength, and must survive.
        longest = max(rms_m_s.mean() * period_s / prestack.bin_m, 4)
        smoothing_m = prestack.bin_m * smoothing.cross_validated_wavelength(image, longest)
    if smoothing_m != "none":
        image = smoothing.smoothed(image, smoothing_m / prestack.bin_m)

    reached_m = np.r_[0, np.cumsum(interval_m_s[1:])] * time_s[1] / 2
    step_m = round_up(max(interval_m_s.min(), np.median(interval_m_s) / 4) * time_s[1] / 2)
    depth_m = np.arange(int(reached_m[-1] / step_m) + 1) * step_m
    in_depth = np.column_stack([np.interp(depth_m, reached_m, trace) for trace in image.T])
    filled = replace(recipe, multiple_period_s=multiple_s or "none", smoothing_m=smoothing_m)
    return Migrated(deconvolved, image, in_depth, depth_m, rms_m_s, filled)


def _bridged(section: np.ndarray, live: np.ndarray) -> np.ndarray:
    """An empty sample beside live ones takes their mean: to a migration a hole is a diffractor."""
    values, count = (np.pad(part.astype(float), ((0, 0), (1, 1))) for part in (section, live))
    return np.where(live, section, (values[:, :-2] + values[:, 2:]) / (count[:, :-2] + count[:, 2:]).clip(1))
