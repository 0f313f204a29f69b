"""Focusing through a 3-D model, on echoes from finite differences."""

import numpy as np
import pytest
import xarray as xr
from driving import run
from finite_differences import echoes
from first_arrivals import LinearMedium, write_picks
from stack_files import write_correlations

from noiselens.base.geometry import Stations

SCATTERER_M = np.array([3600.0, -200, 400])
STEP_M = 100
AXES = {"depth": np.arange(0, 5001, 100.0), "y": np.arange(-4e3, 4001, 200), "x": np.arange(-4e3, 4001, 200)}
NODES = np.array(np.meshgrid(*AXES.values(), indexing="ij"))
ACROSS_M = {"start": -1100, "stop": 1100, "step": STEP_M}
P_OVER_S = 1.73


def basin_m_s(points):
    """Slow sediments whose floor drops by 1.5 km across the array, over rock with a gradient."""
    depth_m, y_m, x_m = points
    floor_m = 1100 + 800 * np.tanh((x_m + 0.4 * y_m) / 1500)
    return 1900 + (1500 + 0.1 * depth_m) * (1 + np.tanh((depth_m - floor_m) / 150)) / 2


def survey(folder, velocity_m_s, depths_m):
    """Write the echoes at 7 x 7 stations, and give all of a config but its `velocity`."""
    x_m, y_m = (a.ravel() for a in np.meshgrid(*[np.arange(-2400.0, 2401, 800)] * 2))
    stations = Stations(tuple(f"XX.S{n:02d}" for n in range(x_m.size)), x_m, y_m, np.zeros(x_m.size))
    write_correlations(folder / "echoes.nc", echoes(velocity_m_s, stations, SCATTERER_M, 3.5, 200 / 3, 2.6))
    image = {
        "depths_m": depths_m,
        "x_m": ACROSS_M,
        "y_m": ACROSS_M,
        "band_hz": [0.5, 7],
        "correction": "none",
    }
    return {"correlations": {"files": "echoes.nc"}, "image": image}


def save_model(folder, velocity_m_s):
    xr.Dataset({"velocity": (tuple(AXES), velocity_m_s)}, AXES).to_netcdf(folder / "model.nc")


def flattened(velocity_m_s):
    """The best that layers can do: the true mean slowness under the array, every 100 m."""
    slowness = (1 / velocity_m_s(NODES + np.reshape([50, 0, 0], (3, 1, 1, 1))))[:, 8:-8, 8:-8].mean((1, 2))
    return {
        "layers": [{"top_m": float(z), "velocity_m_s": float(1 / s)} for z, s in zip(AXES["depth"], slowness)]
    }


def focus(folder, config, velocity):
    """How far the brightest point lies from the scatterer, and its intensity."""
    run(folder, config | {"velocity": velocity}, "image.nc", "--cores", 1)
    intensity = xr.load_dataset(folder / "results" / "image.nc").intensity
    peak = intensity.isel(intensity.argmax(...))
    miss_m = np.array([float(peak[axis]) for axis in AXES]) - SCATTERER_M
    print(f"{velocity.get('model', 'layers')}: off by {miss_m} m in depth, y, x; peak {float(peak):.3g}")
    return float(np.linalg.norm(miss_m)), float(peak)


@pytest.mark.slow
def test_a_users_model_puts_a_scatterer_in_place_and_an_edit_reruns_the_depths_under_it(tmp_path):
    config = survey(tmp_path, basin_m_s, [3400, 3600, 3800])
    model_m_s = basin_m_s(NODES)
    save_model(tmp_path, model_m_s)
    miss_m, peak = focus(tmp_path, config, {"model": "model.nc"})
    assert miss_m <= STEP_M

    def rewritten():
        save_model(tmp_path, model_m_s)
        dates = {path: path.stat().st_mtime_ns for path in (tmp_path / "results").glob("[fs]*/*.nc")}
        focus(tmp_path, config, {"model": "model.nc"})
        return sorted(path.stem for path, date in dates.items() if path.stat().st_mtime_ns != date)

    assert rewritten() == []
    model_m_s[AXES["depth"] > 3650, :, 20:] *= 1.05
    assert rewritten() == ["3800m"]

    layered_m, layered = focus(tmp_path, config, flattened(basin_m_s))
    assert layered_m >= 4 * STEP_M and layered < peak


@pytest.mark.slow
def test_p_wave_picks_give_the_model_that_focuses_shear_waves(tmp_path):
    shear = LinearMedium(2200.0, (0.5, -0.08, 0.17))
    pressure = LinearMedium(P_OVER_S * shear.origin_m_s, tuple(P_OVER_S * np.array(shear.gradient_per_s)))
    ends_m = (np.random.default_rng(n).uniform([-6e3, -6e3, 0], [6e3, 6e3, 0], (n, 3)) for n in (12, 100))
    write_picks(tmp_path / "picks.csv", pressure.picks(*ends_m, noise_s=0.005, seed=0))
    config = survey(tmp_path, shear.velocity_m_s, [3400, 3600, 3800]) | {"tomography": {"picks": "picks.csv"}}
    layered_m, _ = focus(tmp_path, config, flattened(shear.velocity_m_s))
    miss_m, _ = focus(tmp_path, config, {"model": "tomography", "model_ratio": P_OVER_S})
    assert miss_m <= STEP_M and layered_m >= 4 * STEP_M
