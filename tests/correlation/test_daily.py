"""A day's file holds only the band, and the quick ways to it equal the plain ones."""

import numpy as np
import pytest
from conventions import cf_problems
from noise_days import Jobs, misfit, write_day
from scipy import fft
from scipy.signal.windows import dpss

import noiselens
from noiselens.correlation.files.daily import Daily, creating_daily
from noiselens.correlation.method import band, kernel, products, pruned, tiles
from noiselens.correlation.method.band import Basis, packed
from noiselens.correlation.method.frame import Frame, _smooth
from noiselens.correlation.settings.noise import NoiseSettings


def complex_noise(rng, *shape):
    return rng.standard_normal((*shape[:-1], 2 * shape[-1]), "f4").view("c8")


def error(found, expected):
    return np.linalg.norm(found - expected) / np.linalg.norm(expected)


@pytest.mark.parametrize("seed", range(12))
def test_any_bands_traces_come_back_from_their_terms(seed, monkeypatch):
    """Narrow and wide bands, up to the Nyquist frequency, and from three lags to several blocks of them."""
    rng = np.random.default_rng(seed)
    high_hz = 10 ** rng.uniform(-1, 6)
    rate_hz, lag_s = high_hz * (2, 2.5, 4, 11)[seed % 4], (0.2, 7, 60)[seed % 3] / high_hz
    frame = Frame(500 / high_hz, (high_hz * rng.uniform(0.02, 0.9), high_hz), lag_s, rate_hz)
    monkeypatch.setattr(band, "MOST_CYCLES", 400 if seed < 6 else 9)
    spectra = complex_noise(rng, len(frame.passband), 5) * frame.passband[:, None] ** 2
    plain = 2 * (spectra.T @ np.exp(2j * np.pi * np.outer(frame.frequency_hz, frame.lag_s))).real
    for digits, kind, bound in ((5, "i2", 6e-5), (8, "f4", 2e-6)):
        basis = Basis.of_frame(frame, digits)
        terms = basis.of_spectra(spectra, frame)
        assert error(terms, basis._through_lags(spectra, frame)) < 2e-6
        stored, scale = packed(terms, kind)
        assert stored.dtype == kind and error(basis.to_traces(stored) * scale[:, None], plain) < bound


@pytest.mark.parametrize("rate_hz", [None, 45, 50, 250])
def test_a_pair_of_nodes_takes_under_1400_bytes_a_day_at_any_rate(tmp_path, rate_hz):
    settings = NoiseSettings(("ZZ",), (10, 20), 5, ("*",), rate_hz=rate_hz)
    day = Daily(tmp_path / "day.nc", {f"S{n}": 1 for n in range(40)}, ("ZZ",), 2, {}, [])
    with creating_daily(day, settings) as file:
        for name in ("terms", "scale", "windows"):
            file[name][:] = 1
    assert 1200 < day.path.stat().st_size / (40 * 41 / 2) < 1400


@pytest.mark.parametrize(
    ("keys", "bound"),
    [
        ({}, 1e-4),
        ({"whiten": False}, 2e-6),
        ({"stack": "phase_weighted"}, 1e-4),
        ({"stack": "robust"}, 1e-4),
        ({"components": ["ZZ", "RR", "TT", "ZR"]}, 1e-4),
    ],
    ids=str,
)
def test_the_stack_equals_that_of_format_1s_days_and_of_a_mix(tmp_path, keys, bound):
    for day in range(2):
        config = write_day(tmp_path, day, 4, "ENZ" if "components" in keys else "Z")
    jobs = Jobs(tmp_path / "out", config | {"noise": config["noise"] | {"window_s": 200}}, **keys).correlate()
    new, mixed, old = jobs.stack(), jobs.to_format_1(0).stack(), jobs.to_format_1(1).stack()
    assert 0 < misfit(new, old) < bound and misfit(mixed, old) < bound


def test_a_day_loads_with_its_traces_and_they_follow_the_manuals_formula(tmp_path):
    jobs = Jobs(tmp_path / "out", write_day(tmp_path, 0, 4)).correlate()
    day = noiselens.load(jobs.days[0])
    assert day.correlation.dims == ("part", "component", "pair", "lag") and not cf_problems(jobs.days[0])
    assert error(day.correlation.values, jobs.stack().half_stack.values) < 1e-6

    size, step_s, order = day.block_lags, float(day.lag[1] - day.lag[0]), np.arange(day.sequences)
    sequences = dpss(size, size * step_s * day.width_hz / 2, day.sequences, norm=2)
    sequences *= np.sign(sequences[order, size // 2 + order % 2])[:, None]
    coefficients = (day.terms.values[..., ::2] + 1j * day.terms.values[..., 1::2]) * day.scale.values[
        ..., None
    ]
    traces = (coefficients @ sequences * np.exp(2j * np.pi * day.centre_hz * day.lag.values)).real
    assert error(traces, day.correlation.values) < 1e-6


@pytest.mark.parametrize("seed", range(3))
def test_the_compiled_product_equals_the_plain_one(seed):
    if not kernel.is_ready():
        pytest.skip("this processor uses BLAS")
    rng, multiply = np.random.default_rng(seed), products.Multiplier(np.inf)
    for windows in (0, 1, 30, kernel.RUN, kernel.RUN + 1, 200):
        for rows, columns in ((2, 12), (36, 24), (7, 12), (12, 13)):
            a, b = (complex_noise(rng, 3, windows, count) for count in (rows, columns))
            plain = np.einsum("fws,fwr->fsr", a.conj(), b.astype(complex))
            np.testing.assert_allclose(multiply(a, b), plain, atol=2e-4)
            is_taken = bool(windows) and (rows, columns) in ((2, 12), (36, 24))
            assert kernel.multiply(a, b, np.empty(plain.shape, "c8")) == is_taken


def test_tiles_of_whole_panels_give_the_same_day(tmp_path, monkeypatch):
    jobs = Jobs(tmp_path / "out", write_day(tmp_path, 0, 29), "none")
    plain = jobs.correlate().stack()
    monkeypatch.setattr(tiles, "MOST_IN_TILE", 13)
    monkeypatch.setattr(products, "COMPILED_FROM_FLOPS", 0)
    assert [len(tile) for tile in tiles.split_in_panels(29, 13)] == [12, 12, 5]
    assert misfit(jobs.correlate().stack(), plain) < 2e-5


@pytest.mark.parametrize(
    ("length", "first", "stop"), [(93750, 188, 2250), (36000, 541, 1620), (9000, 1, 40), (9000, 4400, 4600)]
)
def test_the_pruned_transform_equals_the_whole_one_beside_a_loud_hum(length, first, stop):
    rng = np.random.default_rng(length)
    hum = 300 * np.sin(2 * np.pi * rng.uniform(0.1, 0.4, (3, 1)) * np.arange(length))
    windows = (rng.normal(size=hum.shape) + hum * np.hanning(length)).astype("f4")
    exact = fft.rfft(windows.astype(float))[:, first:stop]
    assert pruned._plan(length, first, min(stop, length // 2 + 1)) is not None
    assert error(pruned.band_spectra(windows, slice(first, stop)), exact) < 5e-5


def test_windows_are_padded_to_scipys_fast_lengths():
    assert all(_smooth(count) == fft.next_fast_len(count, True) for count in range(1, 1100))
