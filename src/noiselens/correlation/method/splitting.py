"""Fold correlations to positive lags, and find for each a trace of its noise alone."""

import numpy as np

SPLITS = ("windows", "lag sign", "pairs")


def fold(traces: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The even and the odd part of (..., lag), at lags from zero up."""
    zero = traces.shape[-1] // 2
    late, early = traces[..., zero:], traces[..., zero::-1]
    return (late + early) / 2, (late - early) / 2


def split(
    traces: np.ndarray, halves: np.ndarray | None, windows: np.ndarray | None, pair_ids: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Signal and noise as (part, pair, lag >= 0), and each pair's index in `SPLITS`.

    The noise is the difference of the half stacks. A pair without two uses that of its lag signs, unless
    it is already symmetric or one-sided. Then it goes whole to one half, chosen by a coin that is fixed
    by its id: its noise is plus or minus itself.
    """
    signal, odd = fold(traces.astype(float))
    noise = signal * _coin(pair_ids)[:, None]
    method = np.full(len(signal), SPLITS.index("pairs"))

    late, early = _energy(signal + odd), _energy(signal - odd)
    two_sided = (_energy(odd) > 0.01 * _energy(signal)) & (np.minimum(late, early) > 0.05 * (late + early))
    noise[two_sided], method[two_sided] = odd[two_sided], SPLITS.index("lag sign")

    if halves is not None and windows is not None:
        difference = fold(half_difference(halves, windows))[0]
        usable = _energy(difference) > 1e-10 * _energy(signal)
        noise[usable], method[usable] = difference[usable], SPLITS.index("windows")
    return np.stack([signal, noise]), method


def half_difference(halves: np.ndarray, windows: np.ndarray) -> np.ndarray:
    """The stack's noise alone: the difference of (half, pair, lag), at the full stack's variance."""
    weight = np.sqrt(windows.prod(axis=0, dtype=float)) / windows.sum(axis=0).clip(1)
    return (halves[0] - halves[1]) * weight[:, None]


def pair_signs(count: int, draw: int = 0) -> np.ndarray:
    """Random signs, as a symmetric matrix over an array's stations. Draw 0 has the coins of `split`."""
    upper = np.triu(_coin(np.arange(count**2) + draw * count**2).reshape(count, count), 1)
    return (upper + upper.T).astype("f4")


def _energy(traces: np.ndarray) -> np.ndarray:
    return np.einsum("pl,pl->p", traces, traces)


def _coin(ids: np.ndarray) -> np.ndarray:
    """Plus or minus one, from the top bit of the SplitMix64 hash."""
    bits = (ids.astype(np.uint64) + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        bits = (bits ^ (bits >> np.uint64(shift))) * np.uint64(factor)
    return 1.0 - 2.0 * (bits >> np.uint64(63))
