"""Figures, exports, the CF conventions and provenance."""

import json
import os
import re
import sys

import numpy as np
import pytest
import rasterio
import rasterio.warp
import xarray as xr
from conventions import cf_problems
from driving import run
from landmarks import BODY_M, MARKUP
from manual import blocks, shell
from PIL import Image

import noiselens
from noiselens.cli import main
from noiselens.errors import UserError
from noiselens.report import explorer, verdict
from noiselens.report.overlays import add_overlays
from noiselens.report.page import render


@pytest.fixture(scope="module")
def image(results):
    return noiselens.load(results / "image.nc")


def command(*arguments):
    return main([*map(str, arguments)])


def test_the_volume_passes_the_cf_checker(results):
    assert cf_problems(results / "image.nc") == []


def test_every_file_records_what_made_it(results, image):
    for path in results.rglob("*.nc"):
        attrs = xr.open_dataset(path).attrs
        assert json.loads(attrs["settings"]) and json.loads(attrs["inputs"]), path
        assert json.loads(attrs["versions"])["numpy"] == np.__version__
    assert json.loads(image.settings)["depths"]["layers"][1] == {"top_m": 1500, "velocity_m_s": 3200}


def test_the_page_is_in_order_offline_and_keeps_markup_as_text(results):
    page = (results / "report.html").read_text()
    assert re.findall("<h2>(.*)</h2>", page)[:4] == ["Findings", "Verdict", "Explorer", "Slices and sections"]
    assert not re.search(r'(src|href)="(?!data:|#)', page)
    assert MARKUP not in page and "<b>survey" not in page and "&lt;b&gt;survey" in page
    assert "1 of 2 hypocentres lie outside" in page


def test_a_huge_volume_is_thinned_to_a_page_that_can_be_mailed(image):
    picks = {name: np.arange(200) % image.sizes[name] for name in ("depth", "y", "x")}
    huge = image[["intensity", "intensity_raw", "snr_db", "trusted"]].isel(picks)
    huge = huge.assign_coords({name: np.arange(1, 201) * 100.0 for name in picks})
    page = render([explorer.section(huge)], [], {}, {}, {})
    assert len(page) < 8e6 and "of the 200 x 200 x 200 voxels" in page


def test_the_verdict_tells_echoes_from_what_only_repeats_and_from_noise(image):
    def opening(**levels):
        return " ".join(verdict.section(image.assign(levels)).paragraphs[:2])

    shallow = image.coherence_db.where(image.depth > 4000, 0)
    assert "At 4 km, much may be clutter" in opening(coherence_db=shallow)
    assert opening(coherence_db=0 * shallow).startswith("No depth holds a coherent echo")
    assert opening(snr_db=0 * shallow).startswith("No depth holds structure")


def test_the_verdict_warns_of_an_unmuted_wave_and_of_structure_in_the_dark(image):
    def text(volume, strongest_m_s=None):
        return " ".join(verdict.section(volume, strongest_m_s).paragraphs)

    assert "faster than 2250 m/s" in text(image, 1500) and "mute" not in text(image, 2200)
    dimmed = image.assign(intensity=image.intensity.where(~image.coherent, 1e-3 * image.intensity.min()))
    assert "weak parts" in text(dimmed) and "weak parts" not in text(image)


def test_a_figure_has_its_size_and_origin_and_repeats_exactly(results, image, tmp_path):
    ends = [float(image[name][3, n]) for n in (0, -1) for name in ("longitude", "latitude")]
    for name in ("a.png", "a.pdf", "b.pdf"):
        assert command("draw", results / "image.nc", tmp_path / name, "--degrees", "--profile", *ends) == 0
    assert (tmp_path / "a.pdf").read_bytes() == (tmp_path / "b.pdf").read_bytes()
    with Image.open(tmp_path / "a.png") as figure:
        assert figure.width == int(140 / 25.4 * 300)
        assert json.loads(figure.text["Description"])["settings"] == image.settings


def test_the_geotiff_puts_the_body_at_its_latitude_and_longitude(results, image, tmp_path):
    assert command("export", "geotiff", results / "image.nc", tmp_path / "a.tif") == 0
    body = image.sel(dict(zip(("x", "y", "depth"), BODY_M)))
    with rasterio.open(tmp_path / "a.tif") as file:
        band, row, column = np.unravel_index(file.read().argmax(), image.intensity.shape)
        place = rasterio.warp.transform(file.crs, "EPSG:4326", *file.xy([row], [column]))
        assert file.descriptions[band] == "intensity at 6000 m" and file.tags()["versions"] == image.versions
    np.testing.assert_allclose(np.ravel(place), [body.longitude, body.latitude], rtol=0, atol=1e-6)


def test_the_vtk_file_puts_the_body_at_its_elevation(results, tmp_path):
    assert command("export", "vtk", results / "image.nc", tmp_path / "a.vtr") == 0
    head, data = (tmp_path / "a.vtr").read_bytes().split(b'<AppendedData encoding="raw">\n_')

    def array(name):
        start = int(re.search(rb'Name="%s"[^>]*offset="(\d+)"' % name.encode(), head)[1])
        return np.frombuffer(data, "f8", int.from_bytes(data[start : start + 8], "little") // 8, start + 8)

    x_m, y_m, z_m = (array(f"{name}_coordinates") for name in "xyz")
    k, j, i = np.unravel_index(array("intensity").argmax(), (len(z_m), len(y_m), len(x_m)))
    assert (x_m[i], y_m[j], 500 - z_m[k]) == BODY_M and (np.diff(z_m) > 0).all()
    assert [path.name for path in tmp_path.iterdir()] == ["a.vtr"]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("draw {}/image.nc a.png --depth 6", "spans 4000 to 8000 m"),
        ("draw {}/image.nc a.jpg --depth 6000", "a.jpg: must end in"),
        ("draw {}/image.nc a.png --profile 0 0 1", "in pairs"),
        ("draw {}/image.nc a.png --profile -4 0 4 0", "kilometres or degrees"),
        ("draw {}/image.nc a.png --fence 9e4 0", "within the volume"),
        ("draw {}/image.nc a.png --colours pinkish", "not a colour map"),
        ("draw {}/image.nc a.png --findings absent.csv", "absent.csv"),
        ("draw {}/image.nc a.png --profile 0 0", "two or more"),
        ("draw {}/image.nc a.png --profile 9e4 0 9e4 100", "misses the volume"),
        ("draw {}/image.nc a.png --depth 6000 --variable snr", "snr_db"),
        (
            "draw {}/image.nc a.png --depth 6000 --faults {}/report.html",
            "report.html: line 1: is not GeoJSON",
        ),
        ("draw {}/correlations.nc a.png --depth 6000", "correlations.nc: the volume has no variable"),
        ("draw {}/image.nc a.png --depth 6000 --mask snr_db", "It has trusted, coherent"),
        ("export vtk absent.nc a.vtr", "absent.nc: cannot be read"),
        ("export vtk {}/image.nc a.vtk", "must end in .vtr"),
        ("export geotiff {}/image.nc a.tif --crs EPSG:32636", "its own projection"),
        ("export sac {}/image.nc pairs", "holds no correlations"),
    ],
)
def test_a_mistake_is_named_and_writes_nothing(results, tmp_path, monkeypatch, capsys, line, words):
    monkeypatch.chdir(tmp_path)
    assert command(*(word.format(results) for word in line.split())) == 2
    assert words in capsys.readouterr().err and not list(tmp_path.iterdir())


def test_a_missing_extra_gives_its_command(results, tmp_path, monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "pyevtk.hl", None)
    assert command("export", "vtk", results / "image.nc", tmp_path / "a.vtr") == 2
    assert 'pip install ".[export]"' in capsys.readouterr().err


def test_overlays_in_degrees_are_refused_for_stations_in_metres(survey, image):
    local = image.drop_attrs(deep=False)
    for files in ((survey[0] / "faults.geojson", None), (None, survey[0] / "catalogue.csv")):
        with pytest.raises(UserError, match="degrees, but the stations are not"):
            add_overlays(local, *files)


@pytest.mark.slow
def test_two_runs_give_the_same_numbers(survey, results, tmp_path):
    run(
        tmp_path, survey[1], tmp_path / "results" / "image.nc", "--cores", 1, env=os.environ
    )  # new hash seeds
    files = list((tmp_path / "results").rglob("*.nc"))
    assert len(files) == 12
    for path in files:
        twin = results / path.relative_to(tmp_path / "results")
        xr.testing.assert_identical(xr.load_dataset(path), xr.load_dataset(twin))


@pytest.mark.slow
def test_the_manuals_commands_and_snakemakes_report(survey, tmp_path):
    folder = survey[0]
    for name in ("results", "config.yaml", "faults.geojson", "catalogue.csv"):
        (tmp_path / name).symlink_to(folder / name)
    lines = "".join(text for language, text in blocks("report.md") if language == "sh").splitlines()
    # The station with markup does not fit a SAC header. tests/formats covers that export.
    # This survey is no line. tests/workflow/test_section.py runs the command for one.
    lines = [line for line in lines if "export sac" not in line and "section.nc" not in line]
    shell("\n".join(lines), tmp_path)
    assert {"slice.pdf", "section.png", "image.vtr", "snr.tif"} < {path.name for path in tmp_path.iterdir()}
    page = (tmp_path / "provenance.html").read_text()
    assert all(word in page for word in ("gather_image", "redatum", "report.html"))
