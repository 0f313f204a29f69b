"""Bring traces to lags that are symmetric about a sample at zero."""

import numpy as np

ON_GRID = 0.01  # of a sample; headers in single precision are no better


def reach(first: float, length: int) -> int:
    """The largest lag, in samples, that a trace from lag `first` has on both sides or by symmetry."""
    last = first + length - 1
    return int(np.floor((last if abs(first) < 0.5 else min(-first, last)) + ON_GRID))


def centre_lags(traces: np.ndarray, first: float, half: int) -> np.ndarray:
    """Lags -half to half of (..., lag) traces that start at lag `first`. One-sided ones are mirrored."""
    if abs(first) < 0.5:
        traces, first = np.concatenate([traces[..., :0:-1], traces], axis=-1), first + 1 - traces.shape[-1]
    zero = round(-first)
    if abs(first + zero) > ON_GRID:
        length = 2 * traces.shape[-1]
        shift = np.exp(-2j * np.pi * np.fft.rfftfreq(length) * (first + zero))
        traces = np.fft.irfft(np.fft.rfft(traces, length) * shift, length)
    return traces[..., zero - half : zero + half + 1]
