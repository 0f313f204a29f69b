"""The findings of a whole run: the table, the surfaces, the page and the export."""

import csv
import json

import numpy as np
import pytest
import xarray as xr
from conventions import cf_problems
from grounds import imaged, mirror, point
from landmarks import BODY_M, PROJECTION
from matplotlib.path import Path as Outline

from noiselens.base.files import netcdf
from noiselens.base.projection import project
from noiselens.cli import main
from noiselens.findings.files.horizons import horizons_contents
from noiselens.findings.files.table import ERRORS, PLACE, read_rows, rows_of, write_rows
from noiselens.findings.method.frame import Frame
from noiselens.findings.method.search import search


def exported(table, *options):
    assert main(["export", "geojson", str(table), str(table.with_name("out.geojson")), *options]) == 0
    return json.loads(table.with_name("out.geojson").read_text())["features"]


@pytest.fixture(scope="module")
def in_metres(tmp_path_factory):
    """The two files of a reflector under the west, and a point."""
    folder, volume = (
        tmp_path_factory.mktemp("findings"),
        imaged([mirror(11000, where=lambda x, _: x < 0), point(0, 3000, 6000)]),
    )
    found, frame = search(volume, 0.03, True), Frame(volume.grid)
    netcdf.write(folder / "horizons.nc", *horizons_contents(found, frame, None, 0.0, 0.03))
    write_rows(folder / "findings.csv", rows_of(found.findings, frame, None, 0.0, 1.0), False)
    return folder


def test_a_run_lists_its_bodies_with_their_degrees(results):
    rows = list(csv.DictReader((results / "findings.csv").open()))
    assert [row["name"] for row in rows] == ["point 1", "point 2", "point 3"]
    places_m = np.array([[float(row[name]) for name in PLACE] for row in rows])
    off_m = abs(places_m - [BODY_M, (3000, 1000, 6000), (1000, 3000, 8000)])
    assert (off_m < [[float(row[name]) for name in ERRORS] for row in rows]).all() and off_m[
        :, :2
    ].max() < 250
    degrees = (np.array([float(row[name]) for row in rows]) for name in ("latitude", "longitude"))
    np.testing.assert_allclose(np.transpose(project(PROJECTION, *degrees)), places_m[:, :2], atol=1)
    assert float(rows[0]["elevation_m"]) == 500 - places_m[0, 2]
    assert {row["sign"] for row in rows} == {""}  # nothing says how imported stacks were made
    assert "Found 3 point scatterers" in (results / "report.html").read_text()


def test_horizons_follow_the_conventions_with_or_without_a_reflector(results, in_metres):
    for folder, count in ((results, 0), (in_metres, 1)):
        horizons = xr.load_dataset(folder / "horizons.nc")
        assert cf_problems(folder / "horizons.nc") == [] and horizons.sizes["horizon"] == count
        assert horizons.found.dtype == bool and horizons.horizon_depth_error.dims == ("horizon", "y", "x")


def test_geojson_has_longitude_first_and_outlines_the_reflectors(results, in_metres, tmp_path, capsys):
    (tmp_path / "findings.csv").write_bytes((results / "findings.csv").read_bytes())
    first = exported(tmp_path / "findings.csv")[0]
    assert first["geometry"]["coordinates"] == [
        first["properties"][name] for name in ("longitude", "latitude")
    ]
    reflector, body = exported(in_metres / "findings.csv")
    assert "see --crs" in capsys.readouterr().out and body["properties"]["sign"] == 1
    [[ring]] = reflector["geometry"]["coordinates"]
    assert ring[0] == ring[-1] and Outline(ring).contains_points([(-4000, 0), (5000, 0)]).tolist() == [
        True,
        False,
    ]
    x_m, y_m = np.transpose(ring)
    assert x_m[:-1] @ y_m[1:] > x_m[1:] @ y_m[:-1]  # anticlockwise
    placed = exported(in_metres / "findings.csv", "--crs", "EPSG:32636")[1]["geometry"]["coordinates"]
    assert placed == pytest.approx([28.511, 0.027], abs=0.002)


def test_a_table_reads_back_as_a_spreadsheet_saves_it(in_metres, tmp_path):
    text, rows = (in_metres / "findings.csv").read_text(), read_rows(in_metres / "findings.csv")
    (tmp_path / "saved.csv").write_text(text.replace(",", ";").replace(".", ","), "utf-8-sig", newline="\r\n")
    assert read_rows(tmp_path / "saved.csv") == rows and len(rows) == 2
    write_rows(tmp_path / "none.csv", [], True)
    assert read_rows(tmp_path / "none.csv") == exported(tmp_path / "none.csv") == []


@pytest.mark.parametrize(
    ("source", "target", "options", "words"),
    [
        ("image.nc", "a.geojson", [], "Give the run's findings.csv"),
        ("../catalogue.csv", "a.geojson", [], "is not a table of findings"),
        ("findings.csv", "a.txt", [], "must end in .geojson"),
        ("findings.csv", "a.geojson", ["--crs", "EPSG:32636"], "have their own projection"),
    ],
)
def test_a_wrong_export_is_refused(results, tmp_path, caplog, source, target, options, words):
    assert main(["export", "geojson", str(results / source), str(tmp_path / target), *options]) == 2
    assert words in caplog.text and not (tmp_path / target).exists()
