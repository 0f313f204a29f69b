import numpy as np
import pytest
from scipy import spatial
from surface_waves import DESERT, Ground, surf96_velocity

from noiselens.base.layers import Layer
from noiselens.surface_waves.method.forward import Curve, Observations
from noiselens.surface_waves.method.linearised import sensitivity
from noiselens.surface_waves.method.neighbourhood import draw_in_cells, search
from noiselens.surface_waves.method.profile import (
    density,
    density_edges,
    depth_nodes,
    invert_location,
    merge_layers,
)
from noiselens.surface_waves.settings import ShearSettings

CRUST = Ground((0, 500, 2000, 5000), (1500, 2400, 3100, 3500), 1.73)
BURIED_CLAY = Ground((0, 10, 25, 60), (400, 280, 550, 900), 1.9)


def observe(ground, band_hz, wave="rayleigh", velocity="phase"):
    frequency_hz = np.geomspace(*band_hz, 14)
    values = ground.curve(frequency_hz, wave, velocity, surf96_velocity)
    return Observations((Curve(wave, velocity == "group", frequency_hz, values, 0.02 * values),))


@pytest.mark.parametrize("wave", ["rayleigh", "love"])
@pytest.mark.parametrize("velocity", ["phase", "group"])
def test_the_forward_model_agrees_with_surf96(wave, velocity):
    observed = observe(DESERT, (1.5, 20), wave, velocity)
    predicted = observed.predict(np.array(DESERT.top_m, float), np.array(DESERT.shear_m_s, float), 1.8)
    np.testing.assert_allclose(predicted, observed.velocity_m_s, rtol=0.003)


@pytest.mark.parametrize(
    ("ground", "band_hz", "wave", "velocity"),
    [
        (DESERT, (1.5, 20), "rayleigh", "phase"),
        (CRUST, (0.15, 3), "love", "phase"),
        (CRUST, (0.15, 3), "rayleigh", "group"),
        (BURIED_CLAY, (2, 30), "rayleigh", "phase"),
    ],
)
def test_a_layered_model_is_recovered_within_the_spread(ground, band_hz, wave, velocity):
    """A curve fixes the mean slowness down to each depth, so that is within 10 % under any preference.

    So is the velocity at each depth, unless the search is told to prefer a kind of ground that this is not.
    """
    observed = observe(ground, band_hz, wave, velocity)
    depth_m = depth_nodes(observed.wavelength_m)
    found = invert_location(observed, ShearSettings(), depth_m)
    resolved = depth_m <= found.resolved_depth_m
    models, truth = found.models_m_s[:, resolved], ground.shear_at(depth_m[resolved])
    assert len(models) == 500
    assert np.all((models.min(axis=0) <= truth) & (truth <= models.max(axis=0)))
    assert np.mean(np.abs(models.mean(axis=0) - truth) < 2 * models.std(axis=0)) > 0.8
    assert np.median(models.std(axis=0) / truth) < 0.2
    assert found.linearised.misfit < min(1, found.ensemble.misfit[0])
    for profile in (models.mean(axis=0), found.linearised.shear_m_s[resolved]):
        own_s, true_s = (np.cumsum(np.gradient(depth_m)[resolved] / speed) for speed in (profile, truth))
        assert np.median(np.abs(true_s / own_s - 1)) < 0.1
    if ground is BURIED_CLAY:
        found = invert_location(observed, ShearSettings(prefer_rising=False), depth_m)
        models = found.models_m_s[:, resolved]
    for profile in (models.mean(axis=0), found.linearised.shear_m_s[resolved]):
        assert np.median(np.abs(profile / truth - 1)) < 0.1
    shares = density(models, edges_m_s := density_edges(observed))
    np.testing.assert_allclose(
        shares @ np.sqrt(edges_m_s[1:] * edges_m_s[:-1]), models.mean(axis=0), rtol=0.02
    )


@pytest.mark.parametrize("wave", ["rayleigh", "love"])
def test_kernels_sum_to_phase_over_group_velocity(wave):
    """Scaling all speeds is the same as scaling frequency, so d ln c / d ln vs = c / U."""
    phase, group = (observe(DESERT, (1.5, 20), wave, velocity) for velocity in ("phase", "group"))
    kernels = sensitivity(phase, np.array(DESERT.top_m, float), np.array(DESERT.shear_m_s, float), 1.8)
    np.testing.assert_allclose(kernels.sum(axis=1), phase.velocity_m_s / group.velocity_m_s, rtol=0.03)
    assert kernels[0].argmax() == 3 and kernels[-1].argmax() == 0


def test_draws_fall_in_their_voronoi_cells():
    rng = np.random.default_rng(0)
    points, cells = rng.random((200, 5)), np.arange(100)
    drawn = draw_in_cells(points, cells, np.ones(5), rng)
    distance, nearest = spatial.KDTree(points).query(drawn)
    np.testing.assert_array_equal(nearest, cells)
    assert distance.min() > 0 and drawn.min() >= 0 and drawn.max() <= 1


def test_the_search_beats_uniform_sampling():
    def misfit(point):
        return np.linalg.norm(point - 0.3, axis=-1)

    rng = np.random.default_rng(0)
    assert search(misfit, 6, 2500, rng)[1].min() < misfit(rng.random((2500, 6))).min() / 5


def test_shallow_layers_replace_the_users_down_to_their_base():
    deep = [Layer(0, 2000), Layer(50, 2500), Layer(900, 3000)]
    merged = merge_layers(np.array([0, 40.0]), np.array([500, 800.0]), 100, deep)
    assert merged == [Layer(0, 500), Layer(40, 800), Layer(100, 2500), Layer(900, 3000)]
