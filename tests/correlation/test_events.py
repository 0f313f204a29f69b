import numpy as np
import pytest
from pylops_peers import deconvolution
from scipy.signal import welch

from noiselens.base.geometry import Stations
from noiselens.correlation.method import mdd
from noiselens.correlation.method.event_stacks import convergence
from noiselens.correlation.method.events import Correlator, flanking, level
from noiselens.correlation.method.frame import Frame
from noiselens.correlation.method.power import band_edges_hz, power_density
from noiselens.recordings.method.segments import Segment

FRAME = Frame(20, (1, 5), 8, 20)


def random(*shape, seed=0):
    return (np.random.default_rng(seed).normal(size=(*shape, 2)) @ [1, 1j]).astype("c8")


def test_coherence_is_the_papers_equation():
    spectra = random(1, 2, 3, len(FRAME.frequency_hz))
    spectra[0, 1, 2] = 0
    traces, counts = Correlator(FRAME, "Z", ["ZZ"], 0.05).sums(spectra, spectra, np.zeros(4))
    a, b = spectra[0, :, :2]
    size = abs(a) * abs(b)
    summed = (a.conj() * b / (size + 0.05 * size.max(axis=1, keepdims=True))).sum(axis=0)
    waves = np.exp(2j * np.pi * np.outer(FRAME.lag_s, FRAME.frequency_hz))
    expected = (waves @ (summed * FRAME.passband**2)).real / np.sum(FRAME.passband**2)
    np.testing.assert_allclose(traces[0, 1], expected, atol=1e-5)
    assert counts.tolist() == [[3, 2, 2, 2]]


def test_normalisations_give_unit_energy_or_a_unit_peak_in_any_units():
    spectra = random(1, 2, len(FRAME.frequency_hz)) * np.array([[1e-18], [1e12]], "f4")
    waves = np.exp(2j * np.pi * np.outer(FRAME.frequency_hz, np.linspace(0, FRAME.duration_s, 9000)))
    energy, maximum = (
        2 * (level(spectra, FRAME, name, None, None)[0] @ waves).real for name in ("energy", "maximum")
    )
    np.testing.assert_allclose(energy.std(axis=1), 1, rtol=0.01)
    np.testing.assert_allclose(abs(maximum).max(axis=1), 1, rtol=0.05)


def test_neighbours_lie_to_either_side_even_beside_a_crossing_line():
    x_m, y_m = np.array([[0.0, 100, 400, 100, 100], [0, 0, 0, 50, 100]])
    stations = Stations(tuple("ABCDE"), x_m, y_m, np.zeros(5))
    assert flanking(stations.take([0, 1, 2]), 1) == (0, 2, 0.75)
    assert flanking(stations, 3) == (1, 4, 0.5)
    assert flanking(stations, 0) is None


def test_only_the_halves_tell_noise_from_convergence():
    rng = np.random.default_rng(0)
    noise, signal = rng.normal(size=(20, 2, 30, 400)), rng.normal(size=(30, 400))
    for level_, expected in ((0, 0), (np.sqrt(1 / 20), 0.5)):
        _, to_final, of_halves = convergence(noise + level_ * signal, np.arange(30.0))
        np.testing.assert_allclose(to_final[:, -1], 1)
        np.testing.assert_allclose(of_halves[:, -1], expected, atol=0.05)


def test_power_is_welchs():
    samples, edges_hz = np.random.default_rng(0).normal(size=200_000).cumsum(), band_edges_hz(2, 40)
    expected = np.interp(np.sqrt(edges_hz[1:] * edges_hz[:-1]), *welch(samples, 100, nperseg=500))
    np.testing.assert_allclose(power_density([Segment(0, 100, samples)], edges_hz), expected, rtol=0.25)


def test_the_solvers_agree_with_pylops_and_the_pseudoinverse():
    fields, data = random(12, 8, 6), random(12, 8, 8, seed=1)
    spread = fields @ fields.conj().transpose(0, 2, 1) - np.eye(8, dtype="f4")
    damped, truncated = (mdd.solve(spread, data, solver, 0.1)[0] for solver in ("damped", "svd"))
    np.testing.assert_allclose(damped, deconvolution(spread, data, 0.1, 200)(), atol=1e-5)
    np.testing.assert_allclose(truncated, np.linalg.pinv(spread, 0.1) @ data, atol=1e-5)


@pytest.mark.parametrize("solver", ["svd", "damped"])
def test_mdd_undoes_the_blur_and_keeps_each_direction_on_its_own_side(solver):
    """Correlations are spread + spread G + its transpose, for a G that is not reciprocal.

    The butterfly ends 2.5 inverse bandwidths from a direct wave, so it averages the spectrum over a fifth
    of the band to each side. That close to the band's corners, the point-spread function is mixed with the
    band-pass's flanks. Between them the reflections must be right to 10 %; the flanks may double that.
    """
    rng, count, frequency_hz = np.random.default_rng(0), 6, FRAME.frequency_hz[:, None, None]
    distance_m = 1000.0 * abs(np.arange(count) - np.arange(count)[:, None])
    delay_s = (np.arange(count) - np.arange(count)[:, None]) * 0.2
    spread = (0.5 * np.eye(count) + 0.5 * np.exp(-2j * np.pi * frequency_hz * delay_s)) / (1 + frequency_hz)
    time_s = rng.uniform(4, 6, (count, count))
    blurred = spread @ (0.1 * np.exp(-2j * np.pi * frequency_hz * time_s))
    first, second = np.triu_indices(count)

    def in_time(spectra):
        waves = np.exp(2j * np.pi * np.outer(FRAME.frequency_hz, FRAME.lag_s))
        return (spectra[:, first, second].T * FRAME.passband**2 @ waves).real.astype("f4")

    traces = in_time(spread + blurred + blurred.conj().transpose(0, 2, 1))
    truth = 0.1 * np.exp(-2j * np.pi * frequency_hz * time_s)
    expected = in_time(truth + truth.conj().transpose(0, 2, 1)) / np.sum(FRAME.passband**2)
    found = mdd.deconvolve(traces, distance_m, FRAME, 4000, solver, 0.02)[0]
    late = abs(FRAME.lag_s) > 3
    assert np.linalg.norm((found - expected)[:, late]) < 0.2 * np.linalg.norm(expected[:, late])
    frequency_hz = np.fft.rfftfreq(len(FRAME.lag_s), 1 / FRAME.rate_hz)
    error, wanted = (
        np.fft.rfft(a * late)[:, abs(frequency_hz - 3) < 1.2] for a in (found - expected, expected)
    )
    assert np.linalg.norm(error) < 0.1 * np.linalg.norm(wanted)
    assert abs(found[:, ~late]).max() < 0.05  # what the window's edge leaves of a direct wave of one
    assert np.corrcoef(traces[:, late].ravel(), expected[:, late].ravel())[0, 1] < 0.8
