import numpy as np
import pytest
import xarray as xr

from noiselens.report.verdict import _correction, stands_out


@pytest.mark.parametrize("step_m", [500, 2000])
@pytest.mark.parametrize(
    ("radius_m", "level_db", "counts"), [(2500, 12, False), (9000, 12, True), (100, 16, True)]
)
def test_one_cell_just_over_the_threshold_is_no_structure_however_fine_the_grid(
    step_m, radius_m, level_db, counts
):
    axis = np.arange(-30000, 30001, step_m)
    image = xr.Dataset(
        {
            "trust_threshold_db": ("depth", np.full(25, 10)),
            "diffraction_limit_m": ("depth", np.full(25, 5500)),
        },
        {"depth": np.arange(25), "y": axis, "x": axis},
        {"false_alarm_rate": 1e-4},
    )
    snr_db = level_db * (image.depth == 3) * (np.hypot(image.y, image.x) < radius_m)
    assert np.flatnonzero(stands_out(image, snr_db)).tolist() == [3] * counts


@pytest.mark.parametrize(("width_m", "holds"), [(800, True), (300, False)])
def test_a_focus_that_is_sharper_than_the_ideal_one_does_not_hold(width_m, holds):
    figures = {
        "gain_db": 10,
        "gain_heldout_db": 10,
        "gain_null_db": 3,
        "rpsf_width_ideal_m": 800,
        "rpsf_width_m": width_m,
    }
    image = xr.Dataset(
        {name: ("depth", [value]) for name, value in figures.items()}, {"depth": [3600], "station": range(30)}
    )
    (text,) = _correction(image, [[{"name": "class", "objection": ""}]], np.array([True]))
    assert ("So it holds" in text) == holds != ("do not interpret" in text)
