import numpy as np
import pytest
import xarray as xr

from noiselens.base.projection import local_projection, project
from noiselens.errors import UserError
from noiselens.medium.files.velocity_model import read_model


@pytest.fixture
def model():
    axes = {"depth": [0.0, 1000, 2000, 3000], "y": [0.0, 500], "x": [0.0, 500, 1500]}
    values = 2000 + 125.0 * np.arange(24).reshape(4, 2, 3)
    return xr.Dataset({"velocity": (tuple(axes), values)}, axes)


def read(tmp_path, dataset):
    dataset.to_netcdf(tmp_path / "model.nc")
    return read_model(tmp_path / "model.nc")


def test_units_order_and_direction_do_not_matter(tmp_path, model):
    other = model.transpose("x", "depth", "y").isel(y=[1, 0]) / 1000
    other.velocity.attrs["units"] = "km s-1"
    other["depth"] = ("depth", -model.depth.values / 1000, {"units": "km", "positive": "up"})
    first, second = read(tmp_path, model), read(tmp_path, other)
    np.testing.assert_array_equal(second.velocity_m_s, model.velocity)
    np.testing.assert_array_equal(second.grid.depth_m, first.grid.depth_m)


def test_an_edit_changes_the_digest_only_below_the_level_above_it(tmp_path, model):
    model.attrs["datum_m"] = 500.0
    before = read(tmp_path, model)
    model.velocity[2, 0, 0] += 1
    after = read(tmp_path, model)
    same = [
        before.above(depth, 0).digest() == after.above(depth, 0).digest() for depth in (100, 500, 600, 9e3)
    ]
    assert same == [True, True, False, False]


def test_gaps_are_filled_and_noted(tmp_path, model):
    model.velocity[0, 0, 0] = model.velocity[3, :, 1:] = np.nan
    file = read(tmp_path, model)
    assert file.velocity_m_s[0, 0, 0] == model.velocity[1, 0, 0] and "5 missing" in file.notes[0]
    assert file.velocity_m_s[3, 1, 2] == model.velocity[3, 1, 0]


def test_a_model_in_degrees_is_found_from_projected_stations(tmp_path, model):
    degrees = model.assign_coords(y=[40, 41], x=[239, 240, 241]).rename(y="latitude", x="longitude")
    file, site = read(tmp_path, degrees), (np.array([40.3]), np.array([-120.2]))
    projection = local_projection(np.array([40.0]), np.array([-120.0]))
    np.testing.assert_allclose(file.chart(projection)(*project(projection, *site)[::-1]), [[40.3], [239.8]])
    with pytest.raises(UserError, match="the stations have x_m and y_m"):
        file.chart(None)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda m: m.rename(velocity="vs"), "no variable `velocity` .*vs"),
        (lambda m: m.isel(y=0), "must be on"),
        (lambda m: m / 1000, "If it is in km/s"),
        (lambda m: m * np.nan, "has no values"),
        (lambda m: m.drop_vars("x"), "x has no coordinate values"),
        (lambda m: m.assign_coords(y=[1, 1]), "finite and distinct"),
        (lambda m: m.assign_coords(depth=-m.depth), "nowhere positive"),
        (lambda m: m.assign(velocity=m.velocity.assign_attrs(units="ft/s")), "has units 'ft/s'"),
        (lambda m: m.assign_attrs(datum_m="sea"), "datum_m must be a number"),
    ],
)
def test_faults_name_the_file_and_the_cause(tmp_path, model, spoil, message):
    with pytest.raises(UserError, match=f"model.nc: .*{message}"):
        read(tmp_path, spoil(model))
