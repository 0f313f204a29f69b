"""The explorer in headless Chromium, driven by the mouse and the keys and judged by its pixels.

Each test leaves a screenshot in its temporary folder.
"""

import re
import shutil

import matplotlib
import numpy as np
import pytest
import xarray as xr
from landmarks import BODY_M, MARKUP, QUAKE_M
from playwright.sync_api import sync_playwright

from noiselens.report import explorer
from noiselens.report.page import render

pytestmark = pytest.mark.slow

VIEWS = {"slice": ("x", "y"), "east-west": ("x", "depth"), "north-south": ("y", "depth")}
SPANS_M = {"x": (-5500, 5500), "y": (-4500, 4500), "depth": (3000, 9000)}
BODY = dict(zip(("x", "y", "depth"), BODY_M))
PIXELS = "(c) => [c.width, [...c.getContext('2d').getImageData(0, 0, c.width, c.height).data].join()]"


@pytest.fixture(scope="module")
def browser():
    names = ("chromium", "chromium-browser", "google-chrome")
    if not (path := next(filter(None, map(shutil.which, names)), None)):
        pytest.skip("no Chromium is on the path, and `make test-slow` can install one only as root with apt")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=["--disable-gpu", "--disable-quic"])


@pytest.fixture(scope="module")
def image(results):
    return xr.load_dataset(results / "image.nc")


@pytest.fixture
def page(browser, results, tmp_path):
    page, errors = browser.new_page(viewport={"width": 1100, "height": 900}, offline=True), []
    page.on("pageerror", lambda error: errors.append(error))
    page.goto((results / "report.html").as_uri())
    page.get_by_role("link", name="Explore the image").click()
    yield page
    page.locator("#explorer").screenshot(path=tmp_path / "explorer.png")
    page.close()
    assert not errors


def pixels(page, view):
    width, values = page.locator(f"#{view}").evaluate(PIXELS)
    return np.array(values.split(","), int).reshape(-1, width, 4)


def position(page, view, point):
    """Where a point in metres is drawn. The picture's frame is found as the canvas's opaque block."""
    opaque = pixels(page, view)[..., 3] == 255
    columns, rows = (np.flatnonzero(opaque.mean(axis) > 0.45)[[0, -1]] for axis in (0, 1))
    across, up = VIEWS[view]
    x = np.interp(point[across], SPANS_M[across], columns)
    return {"x": x, "y": np.interp(point[up], SPANS_M[up], rows[::-1] if up == "y" else rows)}


def colour(page, view, point, shift=12):
    """By default off the voxel's centre, through which the cursor's lines run."""
    at = position(page, view, point)
    return pixels(page, view)[int(at["y"]) + shift, int(at["x"]) + shift, :3]


def assert_shows(page, view, point, share):
    expected = matplotlib.colormaps["magma"](float(share), bytes=True)[:3]
    np.testing.assert_allclose(colour(page, view, point), expected, atol=4)


def plain(page):
    for box in ("findings", "stations", "faults", "hypocentres", "grey"):
        page.uncheck(f"#{box}")


def test_dragging_the_slider_changes_the_slice(page, image):
    plain(page)
    assert page.inner_text("#depth-value") == "6 km"
    assert_shows(page, "slice", BODY, 1)
    box = page.locator("#depth").bounding_box()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    page.mouse.down()
    page.mouse.move(box["x"] + box["width"], box["y"] + box["height"] / 2, steps=4)
    page.mouse.up()
    assert page.inner_text("#depth-value") == "8 km"
    deep = {"x": 1000, "y": 3000, "depth": 8000}
    assert_shows(page, "slice", deep, 1 + np.log10(image.intensity.sel(deep) / image.intensity.max()) / 2)
    page.keyboard.press("Home")
    assert page.inner_text("#depth-value") == "4 km"


def test_a_click_moves_the_other_views_through_its_point(page, image):
    plain(page)
    point = {"x": 3000, "y": 1000, "depth": 6000}
    page.click("#slice", position=position(page, "slice", point))
    text = page.inner_text("#readout")
    voxel = image.sel(point)
    assert f"east 3 km, north 1 km, depth 6 km; {float(voxel.latitude):.4f}°N" in text
    shown = [float(re.search(rf"{word} (\S+)", text)[1]) for word in ("corrected", "raw", "SNR")]
    np.testing.assert_allclose(shown, [voxel.intensity, voxel.intensity_raw, voxel.snr_db], rtol=0.01)
    for view in ("east-west", "north-south"):
        assert_shows(page, view, point, 1 + np.log10(voxel.intensity / image.intensity.max()) / 2)
    page.click("#north-south", position=position(page, "north-south", {"y": 3000, "depth": 8000}))
    assert page.inner_text("#depth-value") == "8 km" and page.input_value("#depth") == "2"
    assert "east 3 km, north 3 km, depth 8 km" in page.inner_text("#readout")


def test_each_control_changes_the_colours_as_it_says(page, image):
    plain(page)
    page.check("#linear")
    page.check("#raw")
    share = image.intensity_raw.sel(BODY) / image.intensity.max()
    assert share < 0.8
    assert_shows(page, "slice", BODY, share)
    page.check("#final")
    page.press("#depth", "End")
    deep = image.intensity.sel(depth=8000)
    peak = deep.isel(deep.argmax(...))
    point = {name: float(peak[name]) for name in ("x", "y", "depth")}
    assert_shows(page, "slice", point, peak / image.intensity.max())
    page.check("#normalise")
    assert_shows(page, "slice", point, peak / max(peak, image.intensity_raw.sel(depth=8000).max()))

    for box, name in (("grey", "trusted"), ("incoherent", "coherent")):
        page.check(f"#{box}")
        canvas, mask = pixels(page, "slice"), image[name].sel(depth=8000).values
        first, last = (position(page, "slice", image.isel(x=n, y=n)) for n in (0, -1))
        rows, columns = (np.linspace(first[n], last[n], image.sizes[n]).astype(int) + 12 for n in "yx")
        assert mask.any() and not mask.all()
        np.testing.assert_array_equal(np.ptp(canvas[np.ix_(rows, columns)][..., :3], axis=2) > 0, mask)
    assert (image.trusted != image.coherent).sel(depth=8000).any()


def test_findings_are_drawn_and_their_names_lead_to_them(page):
    def marked(view):
        return np.argwhere((pixels(page, view)[..., :3] == [0, 0xFF, 0xD5]).all(axis=2))

    page.get_by_role("heading", name="Findings").click()
    page.get_by_role("button", name="point 3").click()
    assert re.match("east 1 km, north 3 km, depth 8 km.*; point 3$", page.inner_text("#readout"), re.S)
    assert page.input_value("#jump") == "point 3"
    at = position(page, "east-west", {"x": 1000, "depth": 8000})
    np.testing.assert_allclose(marked("east-west").mean(axis=0), [at["y"], at["x"]], atol=25)
    page.select_option("#jump", "point 1")
    assert page.inner_text("#depth-value") == "6 km" and len(marked("slice"))
    page.uncheck("#findings")
    assert not len(marked("slice"))


def test_an_echo_under_bright_clutter_does_not_open_black(page, image, tmp_path):
    assert not page.is_checked("#normalise") and page.input_value("#range") == "20"
    clutter = float(image.intensity.max()) * xr.DataArray([1e4, 10**1.5, 0], dims="depth")
    section = explorer.section(image.assign(intensity_raw=0 * image.intensity_raw + clutter))
    (tmp_path / "dark.html").write_text(render([section], [], {}, {}, {}))
    page.goto((tmp_path / "dark.html").as_uri() + "#explorer")
    page.uncheck("#stations")
    assert page.is_checked("#normalise") and page.input_value("#range") == "30"
    assert_shows(page, "slice", BODY, 0.5)


def test_overlays_are_in_place_and_their_names_stay_text(page, image):
    page.press("#depth", "End")
    quake, fault = dict(zip(("x", "y", "depth"), QUAKE_M)), {"x": 2000, "y": 0}
    station = {"x": float(image.station_x[24]), "y": float(image.station_y[24])}
    assert colour(page, "slice", quake, 0).tolist() == [0x4F, 0xD5, 0xFF]
    for point, name in ((quake, "near"), (fault, f"Fault{MARKUP}"), (station, f"XX.S024{MARKUP}")):
        page.hover("#slice", position=position(page, "slice", point))
        assert page.inner_text("#readout").endswith(f"; {name}")
    assert page.evaluate("window.ran") is None and page.locator("b, img[src=x]").count() == 0
    page.uncheck("#hypocentres")
    assert colour(page, "slice", quake, 0).tolist() != [0x4F, 0xD5, 0xFF]
    page.check("#hypocentres")
