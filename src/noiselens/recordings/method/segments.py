"""Make one channel's samples sound: no fill, no spikes, no overlaps."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

SPIKE_STEPS = 22.2  # a step between samples this many times the median one, or 15 sigma, is looked at
SPIKE_SAMPLES = 3
SPIKE_CALM = 20  # samples to each side that must be calm, which an earthquake's are not
BLOCK = 1 << 16  # samples that stay in the processor's cache
PROBE = 4096  # samples enough for a robust scale


class Segment(NamedTuple):
    """Evenly spaced samples without a gap."""

    start_s: float
    rate_hz: float
    samples: np.ndarray

    @property
    def end_s(self) -> float:
        return self.start_s + len(self.samples) / self.rate_hz

    def cut(self, first: int, last: int | None = None) -> "Segment":
        return Segment(self.start_s + first / self.rate_hz, self.rate_hz, self.samples[first:last])

    def between(self, start_s: float, end_s: float) -> "Segment":
        """The samples from one time up to another, if any."""
        places = ((time_s - self.start_s) * self.rate_hz - 1e-3 for time_s in (start_s, end_s))
        return self.cut(*(max(int(np.ceil(place)), 0) for place in places))


def mend(segments: Iterable[Segment], longest_period_s: float, faults: Counter[str]) -> list[Segment]:
    """Sound segments in order of time. What was wrong is counted in `faults`."""
    parts = [part for segment in segments for part in _without_fill(segment, longest_period_s, faults)]
    return [_without_spikes(segment, faults) for segment in _without_overlaps(parts, faults)]


def _runs(mask: np.ndarray, within: int = 1) -> tuple[np.ndarray, np.ndarray]:
    """First and last index of each group of true values that lie `within` samples of each other."""
    index = np.flatnonzero(mask)
    breaks = np.flatnonzero(np.diff(index) > within)
    return (index[np.r_[0, breaks + 1]], index[np.r_[breaks, -1]]) if len(index) else (index, index)


def _without_fill(segment: Segment, longest_period_s: float, faults: Counter[str]) -> list[Segment]:
    """Cut out what stands for a gap: values that are not finite, zeros, and any value that stays."""
    samples = segment.samples
    same = samples[1:] == samples[:-1]
    if samples.dtype.kind != "f" and not (same[2:] & same[1:-1] & same[:-2]).any():
        return [segment]
    first, last = _runs(same)
    repeats = last - first + 1
    stuck = repeats > max(longest_period_s * segment.rate_hz, 50)
    zero = samples[first] == 0
    # Coarse counts repeat by themselves, so a run of zeros must be far longer than chance allows.
    chance = repeats[~stuck & ~zero].sum() / max(len(samples) - repeats[stuck | zero].sum(), 1)
    fill = stuck | (zero & (repeats >= max(3, np.log(1e-18) / np.log(np.clip(chance, 1e-6, 0.99)))))
    holes = list(zip(first[fill], last[fill] + 2))
    if samples.dtype.kind == "f":
        first, last = _runs(~np.isfinite(samples))
        holes += zip(first, last + 1)
    if not holes:
        return [segment]
    faults["stretches of NaN, zero or constant fill taken as gaps"] += len(holes)
    edges = [0, *np.ravel(sorted(holes)), len(samples)]
    return [segment.cut(start, end) for start, end in zip(edges[::2], edges[1::2]) if end > start]


def _without_overlaps(segments: list[Segment], faults: Counter[str]) -> list[Segment]:
    """Where two segments hold the same time, the one that starts first keeps it."""
    groups: list[list[Segment]] = []
    end_s = -np.inf
    for segment in sorted(segments, key=lambda item: (item.start_s, -len(item.samples))):
        repeated = round(max(end_s - segment.start_s, 0) * segment.rate_hz)
        faults["duplicate or overlapping stretches dropped"] += repeated > 2
        if repeated >= len(segment.samples):
            continue
        segment = segment.cut(repeated)
        seamless = groups and segment.rate_hz == groups[-1][0].rate_hz
        if seamless and abs(segment.start_s - end_s) * segment.rate_hz < 0.02:
            groups[-1].append(segment)
            end_s += len(segment.samples) / segment.rate_hz
        else:
            groups.append([segment])
            end_s = segment.end_s
    return [
        group[0]._replace(samples=np.concatenate([part.samples for part in group])) if group[1:] else group[0]
        for group in groups
    ]


def _steps(samples: np.ndarray) -> np.ndarray:
    steps = np.diff(samples.astype("f8" if samples.dtype == "f8" else "f4"))
    return np.abs(steps, out=steps)


def _largest_step(samples: np.ndarray) -> float:
    if samples.dtype != "i4":
        return float(_steps(samples).max())
    steps = samples[1:] - samples[:-1]  # a step that overflows is still vast, unless it is from rail to rail
    return max(int(steps.max()), -int(steps.min()))


def _without_spikes(segment: Segment, faults: Counter[str]) -> Segment:
    """Bridge up to three samples that leave a calm trace and return to it."""
    samples = segment.samples
    if len(samples) < 4 * SPIKE_CALM:
        return segment
    stride = max(1, len(samples) // PROBE)
    usual = np.median(abs(samples[1::stride].astype(float) - samples[:-1:stride]))
    blocks = (samples[first : first + BLOCK + 1] for first in range(0, len(samples) - 1, BLOCK))
    if not usual or all(_largest_step(block) <= SPIKE_STEPS * usual for block in blocks):
        return segment
    steps = _steps(samples)
    mended = samples.copy()
    for first, last in zip(*_runs(steps > SPIKE_STEPS * usual, SPIKE_CALM)):
        around = np.r_[steps[max(first - SPIKE_CALM, 0) : first], steps[last + 1 : last + 1 + SPIKE_CALM]]
        before, after = float(samples[first]), float(samples[last + 1])
        alone = steps[first : last + 1].max() > 5 * max(around.max(), abs(after - before))
        if 0 < last - first <= SPIKE_SAMPLES and alone:
            mended[first : last + 2] = np.linspace(before, after, last - first + 2)
            faults["spikes bridged"] += 1
    return segment._replace(samples=mended)
