"""Arrays and images of awkward shapes run to a report, and put a scatterer in its place."""

import numpy as np
import pytest
import xarray as xr
from driving import refusal, run
from surveys import DEPTH_M, LAYERS, array, delays, write_echoes

from noiselens.commands.synthetic.crust import Crust

SCATTERER = np.array([[0.0, 2000, DEPTH_M, 1]])
CASES = {
    "a line along north": (array(1, 30, 600), {}),
    "one point": (array(6, 6), {"x_m": [0], "y_m": [2000], "correction": "touma2023", "statics": "none"}),
    "an uneven grid": (array(6, 6), {"x_m": [-4000, -500, 0, 3000], "y_m": [-3000, 1000, 2000, 5000]}),
    "as in 2021": (
        array(6, 6),
        {
            "propagator": "homogeneous",
            "near_diagonal_mask": True,
            "correction": "touma2021",
            "statics": "none",
        },
    ),
}


def config(folder, crust, **image):
    return {
        "correlations": {"files": write_echoes(folder / "echoes.nc", crust)},
        "velocity": {"layers": [{"top_m": 0, "velocity_m_s": 3000}]},
        "image": {"depths_m": [DEPTH_M], **image},
    }


@pytest.mark.parametrize("case", CASES)
@pytest.mark.slow
def test_the_scatterer_is_found(tmp_path, case):
    stations, image = CASES[case]
    run(tmp_path, config(tmp_path, Crust(stations, LAYERS, SCATTERER), **image))
    volume = xr.load_dataset(tmp_path / "results" / "image.nc")
    peak = volume.isel(volume.intensity.argmax(...))
    assert np.hypot(peak.x, peak.y - 2000) < 600 and peak.trusted
    assert "Structure stands above the noise at 9 km" in (tmp_path / "results" / "report.html").read_text()


@pytest.mark.slow
def test_a_table_of_true_delays_restores_the_focus_and_the_scan(tmp_path):
    stations = array(8, 8)
    delay_s = delays(stations, 0.25)
    rows = (f"{name},{delay}" for name, delay in zip(stations.names, delay_s))
    (tmp_path / "delays.csv").write_text("\n".join(["station,delay_s", *rows]))
    settings = config(
        tmp_path, Crust(stations, LAYERS, SCATTERER, delay_s), statics="delays.csv", correction="none"
    )
    run(tmp_path, settings | {"velocity_scan": {}})
    volume = xr.load_dataset(tmp_path / "results" / "image.nc")
    assert volume.intensity.max() > 10 * volume.intensity_raw.max() and volume.gain_statics_db > 5
    assert float(xr.load_dataset(tmp_path / "results" / "velocity_scan.nc").best_velocity) == pytest.approx(
        3000, 0.03
    )


def test_plane_wave_steps_refuse_an_uneven_grid(tmp_path):
    stations, image = CASES["an uneven grid"]
    assert "evenly spaced" in refusal(
        tmp_path,
        config(tmp_path, Crust(stations, LAYERS, SCATTERER), **image, correction="class", statics="none"),
    )
