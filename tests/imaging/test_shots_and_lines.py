"""The matrix image of shots over a point and a mirror, under lines at any azimuth and under a patch."""

import numpy as np
import pytest
from conventions import cf_problems
from shot_files import BAND_HZ, SPEED_M_S, gathered_survey, line

from noiselens import api
from noiselens.base.files.axes import read_grid
from noiselens.base.geometry import Stations
from noiselens.cli import main
from noiselens.correlation.method.responses import Band
from noiselens.imaging.figures import focusing, image, stages
from noiselens.imaging.method.conditioning import Conditioning
from noiselens.imaging.method.defaults import image_grid
from noiselens.imaging.method.shot_weights import measure_shots

LAYERS = [(0, SPEED_M_S)]
POINT, EMPTY, MIRROR = DEPTHS_M = 250, 325, 400


def crooked(places):
    return places + np.outer(20 * np.sin(np.hypot(*places[:, :2].T) / 130), (1, 0, 0)).round(2)


def patch(count, step_m, first_m):
    return np.vstack([line(count, step_m, first_m, 90, first_m + step_m * n) for n in range(count)])


LAYOUTS = {
    "at receivers": (line(10, 60), line(20, 30)),
    "between the receivers of a crooked line": (
        crooked(line(10, 60, 15, 150)),
        crooked(line(20, 30, 0, 150)),
    ),
    "off the end of a rolling spread": (
        line(10, 45, -75, 50),
        lambda s: line(16, 30, 0, 50) + s + (60, 50, 0),
    ),
    "in a patch": (patch(3, 100, 25), patch(6, 50, 0)),
}


def imaged(folder, layout, depths_m=DEPTHS_M, **ground):
    spectra = api.prepare_spectra(
        api.load(gathered_survey(folder, *LAYOUTS[layout], **ground)), LAYERS, statics="none"
    )
    return api.gather(
        api.correct(api.redatum(spectra, LAYERS, z), spectra, correction="none") for z in depths_m
    )


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_point_and_a_mirror_are_trusted_at_their_places(tmp_path, layout):
    sources = LAYOUTS[layout][0]
    point = np.r_[sources[[4, 5, 7], :2].mean(axis=0), -POINT]
    volume = imaged(tmp_path, layout, point=point)
    assert (1 in volume.intensity.shape) == (layout != "in a patch")
    brightest = volume.intensity.sel(depth=POINT).values.argmax()
    assert np.hypot(*(read_grid(volume).xy_m[brightest] - point[:2])) < 25
    assert volume.coherent.sel(depth=POINT).values.ravel()[brightest]
    share = volume.trusted.mean(["y", "x"])
    assert share.sel(depth=MIRROR) > 0.25 and share.sel(depth=EMPTY) < 0.02


@pytest.mark.slow
def test_an_oblique_lines_image_is_valid_and_drawn_along_it(tmp_path, capsys):
    volume = imaged(tmp_path, "between the receivers of a crooked line", (EMPTY, MIRROR))
    api.save(volume, path := tmp_path / "image.nc")
    assert cf_problems(path) == [] and volume.intensity.dims == ("depth", "y", "x")
    [picture] = image.section(volume := api.load(path)).pictures
    panel = picture.figure.axes[1]
    assert "along" in panel.get_xlabel() and np.ptp(panel.get_xlim()) == pytest.approx(600, rel=0.03)
    assert focusing.section(volume).pictures and stages.sections(volume.assign(statics=volume.station_x))
    corners = api.draw_slice(volume, MIRROR).axes[0].collections[0].get_coordinates().reshape(-1, 2)
    np.testing.assert_allclose(np.ptp(corners, axis=0), np.ptp(read_grid(volume).xy_m, axis=0) + 30, atol=15)
    assert main(["draw", str(path), str(tmp_path / "a.pdf")]) == 0
    assert main(["export", "vtk", str(path), str(tmp_path / "a.vts")]) == 0
    assert b'type="StructuredGrid"' in (tmp_path / "a.vts").read_bytes()


@pytest.mark.parametrize("azimuth_deg", range(0, 180, 15))
def test_a_line_gets_one_row_of_even_steps_unless_an_axis_is_given(azimuth_deg):
    places = line(30, 100, 5000, azimuth_deg, 700)
    stations = Stations(tuple(map(str, range(30))), *places.T)
    grid = image_grid(stations, 200, (), ())
    assert grid.is_even and min(grid.shape) == 1 and grid.steps_m.min() == pytest.approx(100, rel=0.04)
    assert np.linalg.norm(places[:, None, :2] - grid.xy_m, axis=2).min(axis=1).max() < 51
    assert (np.diff(grid.x_m) > 0).all() and (np.diff(grid.y_m) > 0).all()
    assert image_grid(stations, 200, [0, 100], ()).line_m is None


@pytest.mark.parametrize(("signal", "share"), [(0, 1), (1, 0.5), (10, 0.25)])
def test_reciprocity_tells_how_much_of_a_record_is_noise(signal, share):
    rng, lag_s = np.random.default_rng(0), np.arange(400) / 500
    late, early = signal * rng.normal(size=(200, 400)) + rng.normal(size=(2, 200, 400))
    conditioning, distance_m = Conditioning(lag_s, Band(*BAND_HZ), 1), np.linspace(10, 500, 200)
    weights = measure_shots(np.hstack([early[:, :0:-1], late]), distance_m, conditioning, 0.4)
    measured = weights.noise_scale(distance_m)[:, 50:350] ** 2
    assert share <= measured.mean() + 0.01 < 1.3 * share and measured.min() > 0.6 * share
