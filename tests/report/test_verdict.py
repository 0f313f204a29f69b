import numpy as np
import pytest
import xarray as xr
from surveys import array

from noiselens.correlation.method.gathers import BinnedGather
from noiselens.report.verdict import _assumptions, _correction, stands_out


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


@pytest.mark.parametrize(
    ("speed_m_s", "warns"), [(np.inf, True), (20600, True), (6000, False), (1800, False)]
)
def test_echoes_under_sources_from_below_may_be_their_later_arrivals(speed_m_s, warns):
    stations, lag_s = array(5, 5, 500.0), np.arange(-400, 401) / 200
    source, receiver = np.triu_indices(25, 1)
    late_s = abs(lag_s) - stations.distance_m[source, receiver][:, None] / speed_m_s
    gather = BinnedGather(stations, len(lag_s))
    gather.add(source, receiver, np.exp(-((late_s / 0.03) ** 2)) * np.cos(120 * late_s), None)
    image = xr.Dataset(attrs={"split": "windows", "settings": "{}", "chosen": "{}"})
    said = _assumptions(image, None, gather.comes_from_below(lag_s))
    assert any("S after P" in text for text in said) == warns
