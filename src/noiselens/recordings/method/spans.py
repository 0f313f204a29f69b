"""Spans of time, each a start and an end."""

import numpy as np


def overlapping(spans_s: np.ndarray) -> np.ndarray:
    """Join (span, 2) starts and ends that overlap. The result is sorted."""
    start_s, end_s = spans_s[np.argsort(spans_s[:, 0])].T
    end_s = np.maximum.accumulate(end_s)
    first = np.flatnonzero(np.r_[True, start_s[1:] > end_s[:-1]])
    return np.column_stack([start_s[first], end_s[np.r_[first[1:] - 1, -1]]])


def touching(recordings_s: np.ndarray, span_s: np.ndarray) -> np.ndarray:
    """Indices of the (recording, 2) spans that reach into one more."""
    return np.flatnonzero((recordings_s[:, 0] <= span_s[1]) & (recordings_s[:, 1] >= span_s[0]))
