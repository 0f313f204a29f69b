import numpy as np
import pytest
from surface_waves import DESERT, Band, gather_of, uniform_field

from noiselens.surface_waves.method.gather import Pairs, choose_pairs
from noiselens.surface_waves.method.mean_curve import Doubt
from noiselens.surface_waves.method.spectra import dense_frequencies, flatten
from noiselens.surface_waves.method.survey import find_velocity_range, measure_means

BAND = Band(2.0, 8.0, 6.0)
FREQUENCY_HZ = dense_frequencies(2.0, 8.0)


def scattered(side_m, noise=0.1, signal=1.0, seed=0):
    xy_m = np.random.default_rng(seed).uniform(0, side_m, (14, 2))
    field = uniform_field(xy_m, BAND.frequency_hz, DESERT.curve(BAND.frequency_hz))
    return flatten(gather_of(BAND.correlations(xy_m, {"ZZ": field}, noise, seed, signal)))


def mean_of(gather, limits=(300, 2500)):
    return measure_means(gather, FREQUENCY_HZ, limits)["rayleigh"].mean


@pytest.mark.parametrize(("side_m", "least", "most"), [(150, 0.2, 1.0), (1500, 5, 25)])
def test_pairs_shorter_than_a_wavelength_and_pairs_that_span_many(side_m, least, most):
    gather = scattered(side_m)
    mean = mean_of(gather)
    spans = gather.pairs.aperture_m / mean.wavelength_m
    chosen = mean.resolved & (spans > least) & (spans < most)
    assert chosen.sum() > 20
    np.testing.assert_allclose(mean.phase_m_s[chosen], DESERT.curve(FREQUENCY_HZ)[chosen], rtol=0.02)
    group_error = mean.group_m_s / DESERT.curve(FREQUENCY_HZ, velocity="group") - 1
    assert np.median(np.abs(group_error[chosen])) < 0.03


def test_the_errors_are_as_large_as_the_mistakes():
    means = [mean_of(scattered(400, noise=1.0, seed=seed)) for seed in range(4)]
    truth = DESERT.curve(FREQUENCY_HZ)
    scores = np.concatenate([((m.phase_m_s - truth) / m.phase_error_m_s)[m.resolved] for m in means])
    assert len(scores) > 150
    assert 0.4 < np.sqrt(np.mean(scores**2)) < 1.5


@pytest.mark.parametrize("seed", range(3))
def test_noise_alone_resolves_nothing(seed):
    assert not mean_of(scattered(400, noise=1.0, signal=0.0, seed=seed)).resolved.any()


def test_waves_much_longer_than_the_array_are_flagged():
    gather = scattered(50, noise=0.001)
    doubt = mean_of(gather).doubt
    apertures = DESERT.curve(FREQUENCY_HZ) / FREQUENCY_HZ / gather.pairs.aperture_m
    assert (apertures > 4).any() and doubt[apertures > 4].all()
    assert (apertures < 2.5).any() and not (doubt[apertures < 2.5] & Doubt.WAVELENGTH_TOO_LONG).any()


def test_a_wave_outside_the_velocity_range_is_not_resolved():
    mean = mean_of(scattered(400), (300, 800))
    too_fast = DESERT.curve(FREQUENCY_HZ) > 830
    assert too_fast.any() and not mean.resolved[too_fast].any()


def test_the_default_range_holds_the_curve():
    low, high = find_velocity_range(scattered(400), FREQUENCY_HZ)
    truth = DESERT.curve(FREQUENCY_HZ)
    assert truth.min() / 3 < low < DESERT.curve(FREQUENCY_HZ, velocity="group").min()
    assert truth.max() < high < 3 * truth.max()


def test_a_large_array_keeps_near_pairs_at_every_station_and_some_far_ones():
    xy_m = np.random.default_rng(0).uniform(0, 1000, (200, 2))
    every = Pairs(xy_m, *np.triu_indices(200))
    kept = every.take(choose_pairs(every, 2000))
    assert len(kept.source) == 2000 and kept.distance_m.min() > 0 and kept.aperture_m > 1000
    for station in range(200):
        nearest_m = np.sort(every.distance_m[every.of_station(station)])[1:11]
        np.testing.assert_array_equal(np.sort(kept.distance_m[kept.of_station(station)])[:10], nearest_m)
