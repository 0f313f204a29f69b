"""The search, on echoes in closed form. The pulse's intensity is 900 m long, as a standard deviation."""

from dataclasses import replace

import numpy as np
import pytest
from grounds import AXIS_M, DEPTHS_M, imaged, mirror, point, searched
from surveys import array

from noiselens.base.geometry import Grid, Stations
from noiselens.correlation.method.responses import Band
from noiselens.findings.method.explaining import Standing
from noiselens.findings.method.frame import Frame
from noiselens.findings.method.peaks import crest
from noiselens.findings.method.search import _surest, search
from noiselens.findings.method.spread import Spread

BODY_M = (1300, -2200, 7400)


def listed(found):
    return [(own.echo.kind, own.sign) for own in found.findings]


def assert_within_errors(finding, place_m):
    assert (np.abs(finding.echo.place_m - place_m) < finding.error_m).all(), finding.echo.place_m


@pytest.fixture(scope="module")
def one_point():
    return imaged([point(*BODY_M)])


def test_the_modelled_spread_is_the_wave_propagators(one_point):
    spread, (at, row, column) = Spread(one_point), np.indices(one_point.image.shape).reshape(3, -1)
    places_m = np.c_[AXIS_M[column], AXIS_M[row], DEPTHS_M[at]]
    model = spread.image(spread.of_point(np.array(BODY_M, float)), places_m)
    overlap = (
        np.vdot(model, one_point.image.ravel()) / np.linalg.norm(model) / np.linalg.norm(one_point.image)
    )
    assert abs(overlap + 1j) < 0.15


def test_points_are_placed_between_the_voxels_with_their_signs_and_without_their_side_lobes():
    found = searched(point(*BODY_M, -1), point(-3000, 3000, 10200, 0.15))
    assert listed(found) == [("point", -1), ("point", 1)]
    for finding, place_m in zip(found.findings, (BODY_M, (-3000, 3000, 10200))):
        assert_within_errors(finding, place_m)
        assert np.abs(finding.echo.place_m - place_m)[:2].max() < 100
    assert found.explained and not any(own.is_multiple for own in found.explained)


@pytest.mark.parametrize("echo", [point(3000, -2000, 7400), mirror(9000)])
def test_the_aliases_of_a_regular_array_are_explained(echo):
    regular = Stations(
        tuple(map(str, range(49))), *Grid(*(np.arange(-3, 4) * 3000.0,) * 2).xy_m.T, np.zeros(49)
    )
    found = searched(echo, stations=regular, band=Band(1.2, 1.6), noise=1e-3)
    assert len(found.findings) == 1 and len(found.explained) > 3
    assert found.findings[0].sign == 0  # so narrow a band cannot count the cycles to the crest


@pytest.mark.parametrize(
    ("echoes", "depths_m"),
    [
        ((mirror(6000, 0.5), mirror(12000, -0.25)), [6000]),
        ((mirror(6000, 0.5), mirror(10000, -0.15)), [6000, 10000]),
        ((point(1300, -2200, 6000), point(1300, -2200, 6000, 0.4, later_s=4)), [6000]),
        ((point(1300, -2200, 6000), point(1300, -2200, 12000, 0.6)), [6000, 12000]),
    ],
)
def test_a_surface_multiple_is_left_out_and_a_real_echo_below_is_not(echoes, depths_m):
    found = searched(*echoes)
    assert sorted(own.echo.place_m[2] for own in found.findings) == pytest.approx(depths_m, abs=500)
    assert any(own.is_multiple for own in found.explained) == (len(depths_m) == 1)


@pytest.mark.parametrize(("dip_deg", "harder"), [(0, 0.3), (8, -0.3), (20, 0.3)])
def test_a_dipping_reflector_is_one_surface_with_its_sign(dip_deg, harder):
    found = searched(mirror(9000, harder, dip_deg))
    assert listed(found) == [("reflector", np.sign(harder))]
    depth_m, error_m, is_found = found.findings[0].surface
    off_m = np.abs(depth_m - 9000 - np.tan(np.radians(dip_deg)) * AXIS_M)
    assert is_found[3:-3, 1:8].all() and (off_m < 2 * error_m)[is_found].mean() > 0.8


@pytest.mark.parametrize("throw_m", [1500, 3000, None])
def test_a_surface_ends_where_the_reflector_steps_or_ends(throw_m):
    west = mirror(8000, 0.3, where=lambda x_m, _: x_m < 0)
    east = [mirror(8000 + throw_m, 0.3, where=lambda x_m, _: x_m >= 0)] if throw_m else []
    surfaces = [own.surface for own in searched(west, *east).findings]
    assert len(surfaces) == 1 + len(east)
    for surface, side, depth_m in zip(surfaces, (-1, 1), (8000, 8000 + (throw_m or 0))):
        assert (
            surface.found[2:-2, side * AXIS_M > 2000].all()
            and not surface.found[:, side * AXIS_M < -3000].any()
        )
        assert np.abs(surface.depth_m - depth_m)[surface.found].max() < 750


def test_a_bright_point_on_a_reflector_is_told_from_it():
    reflector, body = searched(mirror(8000, 0.1), point(1000, 1000, 8000)).findings
    assert reflector.surface.found.mean() > 0.5
    assert_within_errors(body, (1000, 1000, 8000))


def test_on_a_coarse_grid_a_point_is_still_no_reflector():
    coarse = Grid(AXIS_M[::3], AXIS_M[::3])
    assert [own.echo.kind for own in searched(point(500, -1000, 7000), grid=coarse).findings] == ["point"]
    assert [own.echo.kind for own in searched(mirror(7000), grid=coarse).findings] == ["reflector"]


def test_a_faint_point_counts_among_sure_findings_and_not_alone():
    sure, faint, stray = (Standing(None, expected) for expected in (1e-6, 0.5, 1.9))
    assert _surest([faint]) == [] and _surest([stray, faint, sure, sure]) == [sure, sure, faint]


def test_noise_and_silence_give_nothing():
    for noise, seed in ((0, 0), (1, 0), (1, 1), (1, 2)):
        assert searched(noise=noise, seed=seed).findings == []


@pytest.mark.parametrize(("over_db", "count"), [((10, 30), 0), ((14, 30), 1), ((30, 7), 0)])
def test_a_point_must_stand_above_the_noise_and_above_the_clutter(one_point, over_db, count):
    """Its crest lies between voxels, and about 1 dB over the brightest."""
    floors = np.abs(one_point.image).max() ** 2 / 10 ** (np.array(over_db) / 10)
    floors = np.ones_like(one_point.floors) * floors[:, None, None, None]
    apart = np.sqrt(floors) * np.exp(2j * np.pi * np.random.default_rng(0).random(floors.shape))
    faint = replace(one_point, floors=floors, halves=one_point.halves + np.stack([apart, -apart], axis=1))
    assert len(search(faint, 0, False).findings) == count


def test_a_law_fitted_to_noise_gives_nothing():
    assert searched(noise=1, depths_m=[9000], correction=("class", "local")).findings == []


def test_the_errors_follow_the_scatter_over_draws_and_grow_with_the_velocities():
    near = {"depths_m": DEPTHS_M[2:6], "grid": Grid(AXIS_M[5:12], AXIS_M[2:9])}
    volumes = [imaged([point(*BODY_M)], 10, seed, **near) for seed in range(10)]
    echoes = [search(volume, 0, False).findings[0].echo for volume in volumes]
    stated_m = np.mean([echo.scatter_m for echo in echoes], axis=0)
    ratio = np.std([echo.place_m for echo in echoes], axis=0, ddof=1) / stated_m
    assert ((ratio > 0.3) & (ratio < 1.5)).all(), ratio
    exact, rough = (search(volumes[0], error, False).findings[0] for error in (0, 0.1))
    assert rough.error_m[2] == pytest.approx(np.hypot(exact.error_m[2], 0.1 * exact.echo.place_m[2]))
    assert exact.sign == 0


def test_halves_that_disagree_widen_the_error(one_point):
    apart = one_point.halves.copy()
    apart[0] = np.roll(apart[0, 0], 1, axis=-1), np.roll(apart[0, 1], -1, axis=-1)
    agreed, split = (
        search(own, 0, False).findings[0] for own in (one_point, replace(one_point, halves=apart))
    )
    assert agreed.echo.scatter_m[0] < 50 and split.echo.scatter_m[0] > 400


def test_an_echo_at_the_edge_is_set_aside_and_a_lone_depth_is_as_uncertain_as_the_pulse_is_long():
    cut = searched(point(*BODY_M), depths_m=DEPTHS_M[4:])
    assert cut.findings == [] and [own.kind for own in cut.outside] == ["point"]
    (lone,) = searched(point(*BODY_M), depths_m=[8000]).findings
    assert lone.echo.place_m[2] == 8000 and 900 < lone.error_m[2] < 1500 and lone.sign == 0


@pytest.mark.parametrize("azimuth_deg", [60, 160])
def test_a_line_at_an_angle_places_a_point_along_itself_only(azimuth_deg):
    way = np.array([np.sin(np.radians(azimuth_deg)), np.cos(np.radians(azimuth_deg))])
    way *= np.sign(way[np.abs(way).argmax()])
    line, start_m = array(30, 1, 500.0), np.array([5e5, 4e6])
    x_m, y_m = (start_m + np.outer(line.x_m, way)).T
    stations, grid = replace(line, x_m=x_m, y_m=y_m), Grid.along(start_m + np.outer(AXIS_M / 2, way))
    body_m, frame = np.r_[start_m + 2000 * way, 7000], Frame(grid)
    volume = imaged([point(*body_m)], stations=stations, grid=grid)
    turned, along = frame.turned(stations)
    (finding,) = search(replace(volume, stations=turned, grid=along), 0, True).findings
    np.testing.assert_allclose(frame.place_m(finding.echo.place_m), body_m, atol=400)
    error_m = frame.error_m(finding.error_m)
    assert (
        error_m[0] / error_m[1] == pytest.approx(abs(way[1] / way[0]), 0.1) and np.hypot(*error_m[:2]) > 4000
    )


def test_a_gaussian_is_placed_exactly_on_any_axis():
    rng = np.random.default_rng(0)
    for _ in range(50):
        axis_m, width_m = np.cumsum(rng.uniform(0.5, 1.5, rng.integers(2, 7))), rng.uniform(0.8, 2)
        centre_m = rng.uniform(axis_m[0], axis_m[-1])
        level = np.exp(-0.5 * ((axis_m - centre_m) / width_m) ** 2)
        found = crest(level, (np.array([level.argmax()]),), 0, axis_m, np.array([width_m]))
        assert (found.place_m[0], found.gain[0] * level.max()) == pytest.approx((centre_m, 1))
