"""Kirchhoff post-stack time migration, and its adjoint. Sections are (time, trace), evenly sampled."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import scipy.fft
from scipy.ndimage import convolve1d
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
    curve_s = np.sqrt(time_s**2 + across_s**2).clip(time_s[1] / 2)
    move_s = across_s / curve_s * 2 * step_m / rms_m_s
    edge = (5 * (1 - np.degrees(np.arctan2(across_s, time_s)) / max_dip_deg)).clip(0, 1)
    weight = (
        time_s / curve_s * step_m / rms_m_s * np.sqrt(2 / (np.pi * curve_s)) * np.sin(np.pi / 2 * edge) ** 2
    )
    # Four widths to an octave are enough, and keep the smoothed copies of the section few.
    width = np.rint(2 ** (np.rint(4 * np.log2((move_s / time_s[1]).clip(1))) / 4))
    return Curves(curve_s / time_s[1], width, weight)


def migrate(section: np.ndarray, curves: Curves, step_s: float) -> np.ndarray:
    return gather_along(half_derivative(section, step_s), curves)


def demigrate(image: np.ndarray, curves: Curves, step_s: float) -> np.ndarray:
    """The adjoint of `migrate`: the stack that an image would give."""
    return half_derivative(spread_along(image, curves), step_s, adjoint=True)


def half_derivative(section: np.ndarray, step_s: float, adjoint: bool = False) -> np.ndarray:
    """sqrt(-i omega), which undoes what a sum along a hyperbola does to the wavelet."""
    length = scipy.fft.next_fast_len(2 * len(section), True)
    gain = np.sqrt((2j if adjoint else -2j) * np.pi * scipy.fft.rfftfreq(length, step_s))
    spectra = scipy.fft.rfft(section.T, length)
    spectra *= gain
    return scipy.fft.irfft(spectra, length)[:, : len(section)].T


def gather_along(section: np.ndarray, curves: Curves) -> np.ndarray:
    """Sum along the curves. The speed depends on time alone, so one sparse product serves all traces."""
    traces, widths = section.shape[1], np.unique(curves.width)
    bank = np.concatenate([_triangle(section, width) for width in widths])
    image = np.zeros(section.shape, section.dtype)
    for apart, rows, matrix in _readers(curves, widths, section.dtype):
        read = matrix @ bank
        image[rows, apart:] += read[:, : traces - apart]
        if apart:
            image[rows, :-apart] += read[:, apart:]
    return image


def spread_along(image: np.ndarray, curves: Curves) -> np.ndarray:
    """The adjoint of `gather_along`."""
    traces, widths = image.shape[1], np.unique(curves.width)
    bank = np.zeros((len(widths) * len(image), traces), image.dtype)
    for apart, rows, matrix in _readers(curves, widths, image.dtype):
        both = np.zeros_like(image[rows])
        both[:, : traces - apart] = image[rows, apart:]
        if apart:
            both[:, apart:] += image[rows, :-apart]
        bank += matrix.T @ both
    return np.sum(
        [_triangle(part, width) for part, width in zip(np.split(bank, len(widths)), widths)], axis=0
    )


def _triangle(section: np.ndarray, width: float) -> np.ndarray:
    weights = (width - abs(np.arange(1 - width, width))) / width**2
    return np.ascontiguousarray(convolve1d(section, weights, axis=0, mode="constant"))


def _readers(curves: Curves, widths: np.ndarray, dtype: np.dtype) -> Iterator[tuple[int, slice, csr_array]]:
    """For each distance in traces, the apex times that reach that far, and the matrix that reads for them.

    It reads from copies of the section, one under another, each smoothed by one of the `widths`.
    """
    count = curves.sample.shape[1]
    weights, starts = curves.weight * (curves.sample < count - 1), 2 * np.arange(count + 1, dtype="i4")
    for apart in np.flatnonzero(weights.any(axis=1)):
        live = np.flatnonzero(weights[apart])
        rows = slice(live[0], live[-1] + 1)
        sample, weight = curves.sample[apart, rows], weights[apart, rows]
        before = np.minimum(sample, count - 2).astype("i4")
        after = weight * (sample - before)
        before += count * np.searchsorted(widths, curves.width[apart, rows])
        values, index = np.column_stack([weight - after, after]), np.column_stack([before, before + 1])
        parts = values.ravel().astype(dtype), index.ravel(), starts[: len(sample) + 1]
        yield int(apart), rows, csr_array(parts, (len(sample), len(widths) * count))
