"""How strongly correlations line up along each speed."""

import numpy as np
import scipy.fft


def folded_envelopes(traces: np.ndarray) -> np.ndarray:
    """The envelopes of (trace, lag) at lags from zero up, with the two signs of lag added."""
    count = traces.shape[1]
    envelopes = abs(scipy.fft.ifft(scipy.fft.rfft(traces.astype(float)), count))
    return envelopes[:, count // 2 :] + envelopes[:, count // 2 :: -1]


def slant_stack(
    envelopes: np.ndarray,
    time_s: np.ndarray,
    distance_m: np.ndarray,
    slowness_s_m: np.ndarray,
    beyond: np.ndarray,
) -> np.ndarray:
    """The mean along each line through the origin. Past its last time, a trace counts as its `beyond`."""
    traces = zip(distance_m, envelopes, beyond)
    return np.mean([np.interp(slowness_s_m * m, time_s, own, right=rest) for m, own, rest in traces], axis=0)
