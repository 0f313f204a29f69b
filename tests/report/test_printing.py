"""Figures for a paper, judged by the values that they draw and where they put them."""

import numpy as np
import pytest
import xarray as xr
from landmarks import QUAKE_M
from matplotlib.backends.backend_agg import FigureCanvasAgg
from overprints import overprints, written

import noiselens
from noiselens.base.drawing.colours import FADED
from noiselens.base.projection import unproject
from noiselens.cli import main
from noiselens.findings.files.table import read_rows
from noiselens.report import explorer
from noiselens.report.overlays import add_overlays
from noiselens.report.printing.sampling import between

SPOT_M = {"x": 430.0, "y": -270.0, "depth": 5200.0}
SOUTH = "+proj=aeqd +lat_0=-78.1469 +lon_0=-83.9 +datum=WGS84 +units=m"


def amplitude(x, y, depth):
    return np.exp(
        -((x - SPOT_M["x"]) ** 2 + (y - SPOT_M["y"]) ** 2 + (depth - SPOT_M["depth"]) ** 2) / 800**2
    )


def spot(x=range(-3000, 3001, 500), y=range(-2000, 2001, 500), depth=range(3000, 8001, 500), **attrs):
    """An echo between the voxels, which is trusted down to 10 dB under its peak. The pulse is 1,500 m."""
    image = xr.Dataset(
        coords={"depth": np.array(depth, float), "y": np.array(y, float), "x": np.array(x, float)}
    )
    power = amplitude(image.x, image.y, image.depth).transpose("depth", "y", "x") ** 2 + 1e-9
    level_db, by_depth = 20 + 10 * np.log10(power), 0 * image.depth
    return image.assign(
        intensity=power,
        intensity_raw=power / 2,
        snr_db=level_db,
        trusted=level_db > 10,
        trust_threshold_db=by_depth + 10,
        diffraction_limit_m=by_depth + 1000,
        two_way_time=image.depth / 1000,
    ).assign_attrs(band_hz=[1, 2], **attrs)


def shown(axes):
    """The picture's values and opacity, and its pixels' places in metres (across, up)."""
    picture = axes.images[0]
    values, ends = picture.get_array(), 1e3 * np.reshape(picture.get_extent(), (2, 2))
    places = [
        low + (np.arange(n) + 0.5) / n * (high - low) for (low, high), n in zip(ends, values.shape[::-1])
    ]
    return values, picture.get_alpha(), np.meshgrid(*places)


def labelled(axes, label):
    return [own for own in axes.get_children() if own.get_label() == label]


def texts_of(figure):
    with written() as drawn:
        FigureCanvasAgg(figure).draw()
    assert overprints(drawn) == []
    return [text for text, _ in drawn[figure]]


@pytest.fixture(scope="module")
def image(results):
    return noiselens.load(results / "image.nc")


def test_an_oblique_section_restores_an_echo_that_lies_between_the_voxels():
    volume, start, end = spot(), np.array([-1570, -1270]), np.array([2430, 730])
    values, _, (distance, depth) = shown(noiselens.draw_profile(volume, [start, end], linear=True).axes[0])
    x, y = (a + (b - a) * distance / np.hypot(*(end - start)) for a, b in zip(start, end))
    assert volume.intensity.max() < 0.8  # so a straight line between voxels would miss by a fifth
    np.testing.assert_allclose(values * float(volume.intensity.max()), amplitude(x, y, depth) ** 2, atol=0.03)


@pytest.mark.parametrize("seed", range(3))
def test_interpolation_keeps_the_voxels_and_adds_no_side_lobe(seed):
    rng, axis = np.random.default_rng(seed), np.arange(40.0)
    values, wanted = rng.random(40) * (rng.random(40) < 0.3), np.arange(0, 39.01, 0.125)
    fine = between(values.__getitem__, axis, wanted, "band")
    np.testing.assert_allclose(fine[::8], values, atol=1e-12)
    assert fine.min() >= 0 and not fine[np.interp(wanted, axis, values) == 0].round(12).any()


def test_doubt_fades_where_the_threshold_is_crossed():
    _, opacity, (x, y) = shown(noiselens.draw_slice(spot(), 5000).axes[0])
    level_db = 20 + 20 * np.log10(amplitude(x, y, 5000))
    assert (opacity[level_db > 11] == 1).all() and (opacity[level_db < 5] == FADED).all()
    assert (shown(noiselens.draw_slice(spot(), 5000, grey=False).axes[0])[1] == 1).all()


@pytest.mark.parametrize("mask", [None, "trusted"])
def test_blocks_are_the_voxels_and_the_default_mask_is_the_stricter(image, mask):
    style = {"smooth": False, "mask": mask, "normalise": False}
    values, opacity, (x, y) = shown(noiselens.draw_slice(image, 8200, **style).axes[0])
    voxels = image.sel(depth=8000).sel(x=x[0], y=y[:, 0], method="nearest")
    np.testing.assert_allclose(values, 10 * np.log10(voxels.intensity / image.intensity.max()), atol=1e-4)
    np.testing.assert_array_equal(opacity == 1, voxels[mask or "coherent"])


@pytest.mark.parametrize(
    ("clutter", "scale"), [([0, 0], (False, 20)), ([1e4, 0], (True, 20)), ([1e4, 20], (True, 30))]
)
def test_bright_clutter_hides_no_echo_in_a_figure_or_in_the_explorer(clutter, scale):
    volume = spot()
    volume.intensity.loc[{"depth": [3000, 5000], "x": -3000, "y": 2000}] = clutter
    picture = noiselens.draw_slice(volume, 5000).axes[0].images[0]
    assert explorer.section(volume).explorer["scale"] == scale and picture.get_clim() == (-scale[1], 0)
    assert picture.get_array()[150:330, 200:].max() > 10 - scale[1]


def test_depths_between_two_pulses_are_left_blank():
    axes = noiselens.draw_profile(spot(depth=[2000, 5000, 8000]), [(-3000, 0), (3000, 0)]).axes[0]
    values, _, (_, depth) = shown(axes)
    apart_m = abs(depth[..., None] - [2000, 5000, 8000]).min(axis=-1)
    assert values.mask[apart_m > 800].all() and not values.mask[apart_m < 700].any()
    assert labelled(axes, "not imaged")


def test_a_map_has_its_degrees_its_scale_and_its_resolution():
    figure = noiselens.draw_slice(spot(projection=SOUTH), 5000, width_mm=85)
    axes, texts = figure.axes[0], texts_of(figure)
    top, right = axes.child_axes
    for label in top.get_xticklabels():
        longitude = unproject(SOUTH, 1e3 * label.get_position()[0], 2250)[1]
        assert float(label.get_text().removesuffix("°W")) == pytest.approx(-longitude, abs=1e-5)
    for label in right.get_yticklabels():
        latitude = unproject(SOUTH, 3250, 1e3 * label.get_position()[1])[0]
        assert float(label.get_text().removesuffix("°S")) == pytest.approx(-latitude, abs=1e-5)
    assert min(sum(side in text for text in texts) for side in ("°W", "°S")) >= 2
    assert "1 km" in texts and np.ptp(axes.lines[0].get_xdata()) == pytest.approx(1)
    assert labelled(axes, "resolution")[0].width == 1


def test_a_bent_profile_shows_each_thing_at_its_distance(survey, results, image):
    overlaid = add_overlays(image, survey[0] / "faults.geojson", survey[0] / "catalogue.csv")[0]
    points = [(-3000, 3000), (-3000, -1000), (4000, -1000)]
    axes = noiselens.draw_profile(overlaid, points, findings=results / "findings.csv").axes[0]
    values, _, places = shown(axes)
    found_km = read_rows(results / "findings.csv")[0]["depth_m"] / 1000
    np.testing.assert_allclose([own.flat[values.argmax()] for own in places], (5000, 6000), atol=300)
    np.testing.assert_allclose(labelled(axes, "fault")[0].get_segments()[0][0, 0], 8.5, atol=1e-3)
    np.testing.assert_allclose(
        labelled(axes, "hypocentre")[0].get_offsets(), [(1, QUAKE_M[2] / 1000)], atol=1e-3
    )
    np.testing.assert_allclose(labelled(axes, "scatterer")[0].get_offsets(), [(5, found_km)], atol=0.1)
    assert axes.yaxis_inverted() and axes.get_ylabel() == "depth (km)"


def test_a_fence_draws_an_echo_where_it_marks_it(tmp_path):
    (tmp_path / "found.csv").write_text("name,kind,x_m,y_m,depth_m\npoint 1,point,430,-270,5200\n")
    figure = noiselens.draw_fence(spot(), findings=tmp_path / "found.csv", width_mm=100)
    assert {"depth (km)", "1"} < {*texts_of(figure)}
    axes, pixels = figure.axes[0], np.asarray(figure.canvas.buffer_rgba())[::-1, :, :3].astype(int)
    purple = (pixels[..., 2] > pixels[..., 1] + 60) & (pixels[..., 0] > pixels[..., 1] + 30)
    purple[: int(axes.bbox.y0)] = False
    ring = axes.transData.transform(labelled(axes, "scatterer")[0].get_offsets()[0])
    np.testing.assert_allclose(
        np.argwhere(purple).mean(axis=0)[::-1], ring, atol=8
    )  # near panes hide a little


@pytest.mark.parametrize(
    ("grid", "width_mm", "titles"),
    [
        ({}, None, ["(a) Depth 5 km", "(b) Section"]),
        ({"x": range(612_000, 612_401, 50), "y": range(4_512_000, 4_512_401, 50)}, 85, ["(a)", "(b)"]),
        ({"y": [-250]}, 85, ["From (-3,"]),
        ({"depth": [5000]}, None, ["Depth 5 km"]),
        ({"x": [500], "y": [0]}, None, ["From"]),
    ],
)
def test_any_grid_is_drawn_with_no_option(grid, width_mm, titles):
    figure = noiselens.draw_overview(spot(**grid), width_mm=width_mm)
    texts_of(figure)
    assert len(figure.axes) == len(titles) + 1
    assert all(axes.get_title("left").startswith(title) for axes, title in zip(figure.axes, titles))


def test_the_command_marks_the_runs_findings_and_keeps_text_as_text(results, tmp_path):
    assert main(["draw", str(results / "image.nc"), str(tmp_path / "a.svg")]) == 0
    drawing = (tmp_path / "a.svg").read_text()
    assert all(f">{words}</text>" in drawing for words in ("scatterer", "station", "(a) Depth 6 km"))
    assert 'width="510.2' in drawing  # 180 mm
