import numpy as np
import pytest
import xarray as xr

from noiselens.report.verdict import stands_out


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
