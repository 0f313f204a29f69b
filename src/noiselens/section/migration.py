"""Kirchhoff post-stack time migration, and its adjoint. Sections are (time, trace), evenly sampled."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import scipy.fft
from scipy.sparse import csr_array


class Curves(NamedTuple):
    """Diffraction curves, each (traces from the apex, apex time).

    `sample` is where the curve crosses that trace, and `width` the half-width in samples of the triangle
    through which the trace is read there. A width of one is linear interpolation.
    """

    sample: np.ndarray
    width: np.ndarray
    weight: np.ndarray


def diffraction_curves(
    time_s: np.ndarray, step_m: float, traces: int, rms_m_s: np.ndarray, max_dip_deg: float = 90.0
) -> Curves:
    """t = sqrt(t0^2 + 4 x^2 / v^2), with obliquity and 2-D spreading, so flat reflectors keep their size.

    The triangle spans the curve's move from one trace to the next, which keeps steep flanks from aliasing.
    """
    across_s = 2 * step_m * np.arange(traces)[:, None] / rms_m_s
    curve_s = np.hypot(time_s, across_s).clip(time_s[1] / 2)
    move_s = across_s / curve_s * 2 * step_m / rms_m_s
    edge = (5 * (1 - np.degrees(np.arctan2(across_s, time_s)) / max_dip_deg)).clip(0, 1)
    weight = (
        time_s / curve_s * step_m / rms_m_s * np.sqrt(2 / (np.pi * curve_s)) * np.sin(np.pi / 2 * edge) ** 2
    )
    return Curves(curve_s / time_s[1], np.rint(move_s / time_s[1]).clip(1), weight)


def migrate(section: np.ndarray, curves: Curves, step_s: float) -> np.ndarray:
    return gather_along(half_derivative(section, step_s), curves)


def demigrate(image: np.ndarray, curves: Curves, step_s: float) -> np.ndarray:
    """The adjoint of `migrate`: the stack that an image would give."""
    return half_derivative(spread_along(image, curves), step_s, adjoint=True)


def half_derivative(section: np.ndarray, step_s: float, adjoint: bool = False) -> np.ndarray:
    """sqrt(-i omega), which undoes what a sum along a hyperbola does to the wavelet."""
    length = scipy.fft.next_fast_len(2 * len(section), True)
    gain = np.sqrt((2j if adjoint else -2j) * np.pi * scipy.fft.rfftfreq(length, step_s))
    return scipy.fft.irfft(scipy.fft.rfft(section.T, length) * gain, length)[:, : len(section)].T


def gather_along(section: np.ndarray, curves: Curves) -> np.ndarray:
    """Sum along the curves. The speed depends on time alone, so one sparse product serves all traces."""
    count, traces = section.shape
    integral = np.zeros((_integral_length(curves), traces))
    integral[1 : count + 1] = section
    integral = integral.cumsum(axis=0).cumsum(axis=0)
    image = np.zeros((count, traces))
    for apart, rows, matrix in _readers(curves):
        read = matrix @ integral
        image[rows, apart:] += read[:, : traces - apart]
        if apart:
            image[rows, :-apart] += read[:, apart:]
    return image


def spread_along(image: np.ndarray, curves: Curves) -> np.ndarray:
    """The adjoint of `gather_along`."""
    count, traces = image.shape
    integral = np.zeros((_integral_length(curves), traces))
    for apart, rows, matrix in _readers(curves):
        both = np.zeros_like(image[rows], float)
        both[:, : traces - apart] = image[rows, apart:]
        if apart:
            both[:, apart:] += image[rows, :-apart]
        integral += matrix.T @ both
    return integral[::-1].cumsum(axis=0).cumsum(axis=0)[::-1][1 : count + 1]


def _integral_length(curves: Curves) -> int:
    return curves.sample.shape[1] + int(curves.width.max()) + 2


def _readers(curves: Curves) -> Iterator[tuple[int, slice, csr_array]]:
    """For each distance in traces, the apex times that reach that far, and the matrix that reads for them.

    A triangle of any width is a second difference of the trace's double integral, so it takes six taps.
    """
    length, count = _integral_length(curves), curves.sample.shape[1]
    weights = curves.weight * (curves.sample < count - 1)
    for apart in np.flatnonzero(weights.any(axis=1)):
        live = np.flatnonzero(weights[apart])
        rows = slice(live[0], live[-1] + 1)
        sample, width = curves.sample[apart, rows].clip(0, count - 1), curves.width[apart, rows]
        before = sample.astype(int)
        taps = (before + np.outer([-1, 0, 1], width).astype(int)).T
        index = np.stack([taps, taps + 1], axis=2).clip(0).ravel()
        scale = weights[apart, rows] / width**2
        after = scale * (sample - before)
        values = np.column_stack([scale - after, after])[:, None] * np.array([[1], [-2], [1]])
        starts = np.arange(0, len(index) + 1, 6)
        yield int(apart), rows, csr_array((values.ravel(), index, starts), (len(sample), length))
