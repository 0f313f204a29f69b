"""Our deconvolution's and migration's problems, posed to PyLops."""

import warnings

import numpy as np
import pylops


def deconvolution(spread, data, damping, iterations):
    """PyLops's MDD of (frequency, station, station) spectra, by LSQR in time. Returns spectra.

    It has one damping for all frequencies, so each is first scaled to a largest singular value of one.
    """
    count, length = len(spread), 2 * len(spread) + 3
    largest = np.linalg.norm(spread, 2, axis=(1, 2))[:, None, None]
    kernel, right = (
        np.fft.irfft(np.pad(part / largest, ((1, 1), (0, 0), (0, 0))), length, axis=0).transpose(1, 2, 0)
        for part in (spread.astype(complex), data.astype(complex))
    )

    def solve():
        options = {"damp": damping * np.sqrt(length), "iter_lim": iterations, "atol": 0, "btol": 0}
        found = pylops.waveeqprocessing.MDD(
            kernel, right, dt=1, dr=1, nfmax=count + 1, twosided=False, **options
        )
        return np.fft.rfft(found).transpose(2, 0, 1)[1 : count + 1] * np.sqrt(length)

    return solve


def summation(time_s, step_m, traces, speed_m_s, engine):
    """PyLops's Kirchhoff summation of a zero-offset section (time, trace), with its own travel times.

    At half the speed, a one-way time is the two-way time, and the source's leg is zero.
    """
    x_m, z_m = step_m * np.arange(traces), time_s * speed_m_s / 2
    receivers, kirchhoff = np.array([x_m, 0 * x_m]), pylops.waveeqprocessing.Kirchhoff
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        tables = kirchhoff._traveltime_table(
            z_m, x_m, receivers[:, :1], receivers, speed_m_s / 2, mode="analytic"
        )
        times = 0 * tables[0], tables[1]
        operator = kirchhoff(
            z_m, x_m, time_s, receivers[:, :1], receivers, speed_m_s, np.ones(1), 0,
            mode="byot", trav=times, engine=engine,
        )  # fmt: skip
    return lambda section: (operator.H @ section.T.ravel()).reshape(traces, -1).T
