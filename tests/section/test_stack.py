"""Sections of correlations that are written down from travel times."""

import numpy as np
import pytest
from scipy.signal import hilbert

from noiselens.base.geometry import Stations
from noiselens.base.layers import Layer
from noiselens.correlation.method.stacks import Correlations
from noiselens.errors import UserError
from noiselens.recordings.method.members import members
from noiselens.section.method import multiples, smoothing, velocities
from noiselens.section.method.prestack import sort_line
from noiselens.section.method.profile import migrate_line, stack_line
from noiselens.section.settings import SectionSettings

LAG_S, SPEED_M_S, BAND_HZ = np.arange(-300, 301) / 100, 3000.0, (5.0, 25.0)
X_M = 100.0 * np.arange(31)


def pulse(time_s):
    return np.cos(2 * np.pi * 15 * time_s) * np.exp(-((time_s / 0.03) ** 2))


def survey(x_m=X_M, y_m=None, up_m=None, arrivals=((1.0, SPEED_M_S, 0.2),), westward=1.0, noise=0.003):
    """A direct wave, and hyperbolas (time, speed, size). The stations are named in no order."""
    rng = np.random.default_rng(0)
    order = rng.permutation(len(x_m))
    x_m, y_m, up_m = (np.zeros(len(order)) if part is None else part[order] for part in (x_m, y_m, up_m))
    stations = Stations(tuple(f"S{n:02d}" for n in range(len(x_m))), x_m, y_m, up_m)
    source, receiver = np.triu_indices(len(x_m))
    apart_m, raised_m = stations.distance_m[source, receiver, None], (up_m[source] + up_m[receiver])[:, None]
    traces = pulse(abs(LAG_S) - apart_m / SPEED_M_S)
    for time_s, speed_m_s, size in arrivals:
        traces += size * pulse(abs(LAG_S) - np.hypot(time_s * speed_m_s + raised_m, apart_m) / speed_m_s)
    traces *= np.where((x_m[receiver] - x_m[source])[:, None] * LAG_S < 0, westward, 1)
    traces += noise * rng.normal(size=traces.shape)
    return Correlations(
        stations, ("ZZ",), source, receiver, LAG_S, traces[None].astype("f4"), band_hz=BAND_HZ
    )


def process(stacks, speed_m_s=SPEED_M_S, floor_s=None, **choices):
    layers = [Layer(0, speed_m_s)] if speed_m_s else []
    prestack = sort_line(
        stacks, SectionSettings(**{"mute_velocity_m_s": SPEED_M_S} | choices), speed_m_s, 0.0
    )
    stack = stack_line(prestack, layers)
    return prestack, stack, migrate_line(prestack, stack, layers, floor_s)


def peak(axis, section):
    """Where the mean of the middle traces peaks, and how high."""
    third = section.shape[1] // 3
    envelope = abs(hilbert(section[:, third:-third].mean(axis=1)))
    return axis[envelope.argmax()], envelope.max()


def test_a_crooked_uneven_hilly_line_stacks_as_well_as_a_straight_one():
    x_m = X_M + np.random.default_rng(1).uniform(-45, 45, len(X_M))
    prestack, stack, migrated = process(survey(x_m, 250 * np.sin(x_m / 600), 80 * np.sin(x_m / 300)))
    straight, flat, _ = process(survey())
    time_s, size = peak(prestack.gather.time_s, stack.values)
    assert time_s == pytest.approx(1.0, abs=0.01)
    assert size > 0.85 * peak(straight.gather.time_s, flat.values)[1]
    assert peak(migrated.depth_m, migrated.in_depth)[0] == pytest.approx(1500, abs=20)
    fine_m = np.linspace(x_m.min(), x_m.max(), 1000)
    arc_m = np.hypot(np.diff(fine_m), np.diff(250 * np.sin(fine_m / 600))).sum()
    assert prestack.line.length_m == pytest.approx(arc_m, rel=0.02)


def test_the_fold_of_an_even_line_is_a_triangle():
    prestack, stack, _ = process(survey())
    np.testing.assert_allclose(prestack.distance_m, 50 * np.arange(61))
    np.testing.assert_array_equal(stack.fold, np.minimum(np.arange(61), np.arange(61)[::-1]) // 2 + 1)


@pytest.mark.parametrize(("guide_m_s", "mute_m_s"), [(2650, 3000), (3400, 3000), (None, 2000)])
def test_semblance_corrects_a_wrong_guide(guide_m_s, mute_m_s):
    stack = process(survey(), guide_m_s, mute_velocity_m_s=mute_m_s)[1]
    assert stack.velocity_m_s[200, 30] == pytest.approx(SPEED_M_S, rel=0.02)


def test_neither_noise_nor_a_slow_multiple_is_picked():
    noise = process(survey(arrivals=(), noise=0.05))[1]
    assert not any(len(analysis.picked) for analysis in noise.analyses.values())
    prestack, stack, _ = process(survey(arrivals=((1.0, 3000, 0.2), (1.8, 2600, 0.1))))
    assert prestack.gather.time_s[stack.analyses[30].picked] == pytest.approx([1.0], abs=0.03)


@pytest.mark.parametrize(("westward", "side"), [(0.1, "forward"), (0.8, "both"), (10, "backward")])
def test_the_lit_side_is_found_whatever_the_order_of_the_names(westward, side):
    assert process(survey(westward=westward))[0].recipe.sides == side


def test_the_dark_side_holds_no_reflection():
    lit, dark = (
        process(survey(westward=0), sides=side, moveout="model")[1] for side in ("forward", "backward")
    )
    assert abs(dark.values[190:210, 31]).max() < 0.1 * abs(lit.values[190:210, 31]).max()


def test_the_mute_leaves_no_first_break_and_its_speed_is_measured():
    prestack, stack, _ = process(survey(noise=0), mute_velocity_m_s=None)
    assert 0.85 * SPEED_M_S < prestack.mute_m_s <= SPEED_M_S
    assert abs(stack.values[:160]).max() < 0.15 * abs(stack.values).max()


def test_spiking_shortens_a_ringing_wavelet():
    stacks = survey(noise=0)
    colour = 1 / (1 + ((np.fft.rfftfreq(len(LAG_S), 0.01) - 9) / 3) ** 2)
    stacks.values[:] = np.fft.irfft(np.fft.rfft(stacks.values) * colour, len(LAG_S))
    plain, spiked = (abs(hilbert(process(stacks, spiking=on)[1].values[150:250, 30])) for on in (False, True))
    assert np.sum(spiked > spiked.max() / 2) < 0.75 * np.sum(plain > plain.max() / 2)


def test_the_stretch_mute_ends_at_the_offset_that_geometry_gives():
    gather = process(survey())[0].near(30)
    live = gather.flattened(np.full(len(gather.time_s), SPEED_M_S), 0.2)[1][:, 200]
    np.testing.assert_array_equal(live > 0, gather.offset_m < SPEED_M_S * np.sqrt(1.2**2 - 1))


def test_predictive_deconvolution_removes_multiples_and_spares_primaries():
    time_s = np.arange(800) / 200
    ringing = sum((-0.5) ** n * pulse(time_s - first - 0.4 * n) for first in (0.4, 1.75) for n in range(9))
    cleaned = multiples.without_multiples(ringing[:, None], range(67, 94))[:, 0]
    assert abs(cleaned - pulse(time_s - 0.4) - pulse(time_s - 1.75)).max() < 0.05
    assert multiples.rings(ringing[:, None], range(67, 94))
    assert not multiples.rings((pulse(time_s - 0.4) + pulse(time_s - 0.8))[:, None], range(67, 94))


def test_the_top_layers_multiples_are_removed_by_default():
    stacks = survey(arrivals=[(0.7 * n, SPEED_M_S, (-0.5) ** n) for n in (1, 2, 3, 4)])
    _, stack, migrated = process(stacks, floor_s=0.7)
    assert abs(migrated.deconvolved[270:290, 30]).max() < 0.4 * abs(stack.values[270:290, 30]).max()


def test_smoothing_solves_the_spline_and_cross_validation_follows_the_noise():
    rng = np.random.default_rng(0)
    clean, noise = np.cos(np.arange(60) / 6 + rng.uniform(0, 6, (50, 1))), rng.normal(size=(50, 60))
    first = np.diff(np.eye(60), axis=0)
    penalty = np.linalg.matrix_power(first.T @ first, 2) / (2 * np.sin(np.pi / 8)) ** 4
    np.testing.assert_allclose(smoothing.smoothed(noise, 8), np.linalg.solve(np.eye(60) + penalty, noise.T).T)
    quiet, loud = (smoothing.cross_validated_wavelength(clean + level * noise, 50) for level in (0.02, 1))
    assert loud > 2 * quiet
    assert (smoothing.smoothed(clean + noise, loud) - clean).std() < 0.45


def test_rms_and_interval_speeds_of_two_layers():
    interval = velocities.interval_speeds_m_s([Layer(0, 2000), Layer(1000, 4000)], np.arange(201) / 100)
    rms = velocities.rms_speeds_m_s(interval)
    assert rms[[100, 200]] == pytest.approx([2000, np.sqrt((2000**2 + 4000**2) / 2)])
    np.testing.assert_allclose(velocities.dix_speeds_m_s(rms), interval)


def test_mistakes_name_their_key():
    with pytest.raises(UserError, match=r"section\.lines: the stations form no line"):
        process(survey(100.0 * (np.arange(25) % 5), 100.0 * (np.arange(25) // 5)))
    with pytest.raises(UserError, match=r"section\.mute_velocity_m_s"):
        process(survey(), mute_velocity_m_s=25)
    with pytest.raises(UserError, match=r"section\.band_hz"):
        process(survey(), band_hz=(30, 40))
    with pytest.raises(UserError, match=r"section\.lines\.N: TX\* matches no station"):
        members(["A.TN1", "A.TN2", "A.TN3"], "N", ["tn*", "TX*"])
