"""The report in headless Chromium, driven by the mouse and the keys and judged by its pixels.

Each test leaves a screenshot in its temporary folder.
"""

import re
import shutil

import numpy as np
import pytest
import xarray as xr
from landmarks import BODY_M, MARKUP, QUAKE_M
from matplotlib.colors import to_rgb
from playwright.sync_api import sync_playwright

from noiselens.base.drawing.colours import FADED, FINDING, INTENSITY, QUAKE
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
    expected = INTENSITY(float(share), bytes=True)[:3]
    np.testing.assert_allclose(colour(page, view, point), expected, atol=4)


def ink(name):
    return [round(255 * part) for part in to_rgb(name)]


def plain(page):
    page.select_option("#range", "20")
    for box in ("findings", "stations", "faults", "hypocentres", "grey", "incoherent"):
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
    assert_shows(page, "slice", point, 1)
    page.check("#decibels")
    page.select_option("#range", "60")
    full = pixels(page, "slice")

    for box, name in (("grey", "trusted"), ("incoherent", "coherent")):
        page.check(f"#{box}")
        canvas, mask = pixels(page, "slice"), image[name].sel(depth=8000).values
        first, last = (position(page, "slice", image.isel(x=n, y=n)) for n in (0, -1))
        rows, columns = (np.linspace(first[n], last[n], image.sizes[n]).astype(int) + 12 for n in "yx")
        assert mask.any() and not mask.all()
        before, after = (own[np.ix_(rows, columns)][..., :3] for own in (full, canvas))
        np.testing.assert_allclose(255 - after, (255 - before) * np.where(mask, 1, FADED)[..., None], atol=1)
    assert (image.trusted != image.coherent).sel(depth=8000).any()


def test_findings_are_drawn_and_their_names_lead_to_them(page):
    def marked(view):
        return np.argwhere((pixels(page, view)[..., :3] == ink(FINDING)).all(axis=2))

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


def test_an_echo_under_bright_clutter_does_not_open_blank(page, image, tmp_path):
    assert not page.is_checked("#normalise") and page.input_value("#range") == "30"  # for point 3
    clutter = float(image.intensity.max()) * xr.DataArray([1e4, 10**1.5, 0], dims="depth")
    section = explorer.section(image.assign(intensity=image.intensity + clutter * (image.x == 5000)))
    (tmp_path / "dark.html").write_text(render([section], [], {}, {}, {}))
    page.goto((tmp_path / "dark.html").as_uri() + "#explorer")
    page.uncheck("#stations")
    assert page.is_checked("#normalise") and page.input_value("#range") == "30"
    assert_shows(page, "slice", BODY, 0.5)


@pytest.mark.parametrize("size", [(1366, 768), (390, 844)], ids=["laptop", "phone"])
def test_the_first_screen_tells_the_result_and_nothing_scrolls_sideways(browser, results, tmp_path, size):
    page = browser.new_page(viewport=dict(zip(("width", "height"), size)), offline=True)
    page.goto((results / "report.html").as_uri())
    page.screenshot(path=tmp_path / "first.png")
    assert page.inner_text("h1") == "Found 3 point scatterers" and not page.locator("details[open]").count()
    words, picture = (page.locator(name).bounding_box() for name in ("#opening ol", "#best img"))
    assert words["y"] + words["height"] < size[1] and picture["width"] > 350
    if size[0] > 1000:
        assert picture["x"] > words["x"] + words["width"] and picture["y"] + picture["height"] < size[1]
    else:
        assert picture["y"] > words["y"]
    for fold in page.locator("summary").all():
        fold.click()
    page.locator(".pictures img").first.click()
    assert page.evaluate("document.documentElement.scrollWidth") == size[0]
    canvas = page.locator("#slice")
    assert pixels(page, "slice").shape[1] == pytest.approx(canvas.bounding_box()["width"], abs=1)
    assert canvas.bounding_box()["width"] > 350 and (pixels(page, "slice")[..., 3] == 255).mean() > 0.3
    page.close()


def test_links_and_printing_open_what_is_folded(browser, results):
    page = browser.new_page(offline=True)
    page.goto((results / "report.html").as_uri() + "#settings")
    assert page.locator("#settings pre").is_visible() and not page.locator("#warnings ul").first.is_visible()
    for _ in range(2):  # the second time, the address does not change
        page.get_by_role("link", name="warning").click()
        assert page.locator("#warnings ul").first.is_visible()
        page.click("#warnings summary")
    pages = len(re.findall(rb"/Type /Page\b", page.pdf()))
    assert pages > 5 and page.locator("details[open]").count() == 1
    assert (pixels(page, "slice")[..., 3] == 255).any()
    page.close()


def test_the_pointer_names_the_hemispheres(page, image, tmp_path):
    south = image.assign_coords(latitude=0 * image.latitude - 78.1469, longitude=0 * image.longitude - 83.9)
    (tmp_path / "south.html").write_text(render([explorer.section(south)], [], {}, {}, {}))
    page.goto((tmp_path / "south.html").as_uri() + "#explorer")
    assert "; 78.1469°S 83.9000°W" in page.inner_text("#readout")


def test_overlays_are_in_place_and_their_names_stay_text(page, image):
    page.press("#depth", "End")
    quake, fault = dict(zip(("x", "y", "depth"), QUAKE_M)), {"x": 2000, "y": 0}
    station = {"x": float(image.station_x[24]), "y": float(image.station_y[24])}
    assert colour(page, "slice", quake, 0).tolist() == ink(QUAKE)
    for point, name in ((quake, "near"), (fault, f"Fault{MARKUP}"), (station, f"XX.S024{MARKUP}")):
        page.hover("#slice", position=position(page, "slice", point))
        assert page.inner_text("#readout").endswith(f"; {name}")
    assert page.evaluate("window.ran") is None and page.locator("b, img[src=x]").count() == 0
    page.uncheck("#hypocentres")
    assert colour(page, "slice", quake, 0).tolist() != ink(QUAKE)
    page.check("#hypocentres")
