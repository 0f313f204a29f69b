import numpy as np
import pytest
from scipy.signal import hilbert

from noiselens.correlation.method.responses import Band
from noiselens.correlation.method.splitting import SPLITS, split
from noiselens.imaging.method.conditioning import Conditioning

LAG_S = np.arange(201) / 10
RNG = np.random.default_rng(0)


def pulse(time_s):
    return np.exp(-((LAG_S - time_s) ** 2)) * np.cos(2 * np.pi * (LAG_S - time_s))


def level_at(conditioning, trace, distance_m, time_s):
    spectrum = conditioning.spectra(trace[None, None], np.array([distance_m]))[0, 0]
    return spectrum @ np.exp(2j * np.pi * conditioning.frequency_hz * time_s)


def test_the_spectra_sum_to_the_analytic_signal():
    conditioning = Conditioning(LAG_S, Band(0.1, 2.5), 25, taper_band=False)
    assert level_at(conditioning, pulse(8), 0, 8.3) == pytest.approx(hilbert(pulse(8))[83], abs=0.01)


def test_the_mute_takes_the_direct_wave_and_leaves_the_echo():
    conditioning = Conditioning(LAG_S, Band(0.5, 1.5), 25, mute_velocity_m_s=2700)
    plain = abs(level_at(Conditioning(LAG_S, Band(0.5, 1.5), 25), pulse(12), 15000, 12))
    assert abs(level_at(conditioning, pulse(5), 15000, 5)) < 0.05 * plain
    assert abs(level_at(conditioning, pulse(12), 15000, 12)) == pytest.approx(plain, 0.01)


def test_the_mask_fades_near_pairs():
    masked = Conditioning(LAG_S, Band(0.5, 1.5), 25, mask_length_m=3000)
    near, far = (abs(level_at(masked, pulse(9), distance_m, 9)) for distance_m in (3000, 3e5))
    assert near / far == pytest.approx(1 - np.exp(-0.5))


@pytest.mark.parametrize("windows", [(20, 20), (3, 37)])
def test_the_difference_of_halves_has_the_full_stacks_noise(windows):
    counts = np.repeat(np.array(windows)[:, None], 500, axis=1)
    halves = RNG.normal(size=(2, 500, 101)) / np.sqrt(counts[..., None])
    (full, noise), method = split(np.average(halves, 0, windows), halves, counts, np.arange(500))
    assert {SPLITS[n] for n in method} == {"windows"}
    assert noise.std() == pytest.approx(full.std(), 0.03)
    assert abs(np.corrcoef(full.ravel(), noise.ravel())[0, 1]) < 0.03


@pytest.mark.parametrize(
    ("shape", "expected"),
    [
        (lambda a: a, "lag sign"),
        (lambda a: a + a[:, ::-1], "pairs"),
        (lambda a: a * (np.arange(101) > 50), "pairs"),
    ],
    ids=["two-sided", "symmetric", "one-sided"],
)
def test_traces_without_halves_are_split_another_way(shape, expected):
    (full, noise), method = split(shape(RNG.normal(size=(500, 101))), None, None, np.arange(500))
    assert {SPLITS[n] for n in method} == {expected}
    assert noise.std() == pytest.approx(full.std(), 0.05)
    assert abs(np.corrcoef(full.ravel(), noise.ravel())[0, 1]) < 0.1
