"""Echoes of a point scatterer from the 3-D wave equation, which share no code with the imaging."""

import numpy as np

from noiselens.base.geometry import Stations
from noiselens.correlation.method.stacks import Correlations

SPONGE_CELLS = 14


def echoes(velocity_m_s, stations: Stations, scatterer_m, peak_hz, step_m, duration_s) -> Correlations:
    """Born responses between all stations, in a medium given as a function of points (depth, y, x).

    By reciprocity one solution, from the scatterer, gives both legs of every echo. The stations and
    the scatterer must lie on multiples of `step_m`.
    """
    places = np.array([-stations.elevation_m, stations.y_m, stations.x_m])
    cells = np.rint(np.column_stack([places, scatterer_m]) / step_m).astype(int)
    low, high = cells.min(axis=1) - SPONGE_CELLS - 2, cells.max(axis=1) + SPONGE_CELLS + 2
    index = np.array(np.meshgrid(*map(np.arange, low, high + 1), indexing="ij"))
    inner = index.clip(*(bound.reshape(3, 1, 1, 1) for bound in (low + SPONGE_CELLS, high - SPONGE_CELLS)))
    speed_m_s = velocity_m_s(inner * step_m)
    step_s = 0.45 * step_m / speed_m_s.max()
    courant = speed_m_s * step_s / step_m
    loss = 0.6 * courant * (((index - inner) / SPONGE_CELLS) ** 2).sum(axis=0)

    time_s, delay_s = np.arange(0, duration_s, step_s), 1.2 / peak_hz
    phase = (np.pi * peak_hz * (time_s - delay_s)) ** 2
    wavelet = (1 - 2 * phase) * np.exp(-phase)
    traces = _march(courant, loss, wavelet, cells - low[:, None])

    size = 2 * time_s.size
    # Dividing by the wavelet leaves a flat spectrum, as whitening leaves that of noise.
    emitted = np.fft.rfft(wavelet, size)
    legs = np.fft.rfft(traces, size) * emitted.conj() / (abs(emitted) ** 2 + 0.01 * abs(emitted).max() ** 2)
    source, receiver = np.triu_indices(len(stations))
    # Every fourth sample is still many to a period. What wrapped round to the end is dropped.
    causal = np.fft.irfft(legs[source] * legs[receiver], size)[:, : size - 2 * round(delay_s / step_s) : 4]
    values = np.hstack([causal[:, :0:-1], causal]) / np.abs(causal).max()
    lag_s = 4 * step_s * np.arange(1 - causal.shape[1], causal.shape[1])
    return Correlations(stations, ("ZZ",), source, receiver, lag_s, values[None].astype(np.float32))


def _march(courant, loss, wavelet, cells):
    """Second order in time and fourth in space. The last of the cells (3, n) emits, and the rest record."""
    shape = courant.shape
    strides, at = (shape[1] * shape[2], shape[2], 1), np.ravel_multi_index(cells, shape)
    # On flat arrays the sides wrap round, which the sponge hides.
    edge = 2 * strides[0]
    body = slice(edge, courant.size - edge)
    gain, keep = ((a / (1 + loss)).ravel()[body].astype(np.float32) for a in (courant**2, 1 - loss))
    before, now = np.zeros((2, courant.size), np.float32)
    traces = []
    for push in wavelet:
        traces.append(now[at[:-1]])
        near, far = (
            sum(now[body.start + n * s : body.stop + n * s] for s in strides for n in (-reach, reach))
            for reach in (1, 2)
        )
        laplacian = near * (4 / 3) - far / 12 - 7.5 * now[body]
        before[body] = now[body] + keep * (now[body] - before[body]) + gain * laplacian
        before[at[-1]] += push
        before, now = now, before
    return np.transpose(traces)
