"""The example configs of three papers, unchanged, on simulations with those papers' geometry."""

import sys
from dataclasses import replace

import numpy as np
import paper_surveys
import xarray as xr
from earthquakes import reflectors, two_way_times_s
from surface_waves import DESERT, slow_zone

from benchmarks.measure import RESULTS, ROOT, measured
from noiselens.tomography.files.inversion import read_inversion
from noiselens.tomography.method.products import iso_velocity_depth
from noiselens.tomography.method.recovery import agreement

FOLDER = RESULTS / "velocity_papers"


def run(name: str, *files: str) -> list[xr.Dataset]:
    command = [sys.executable, "-m", "noiselens", "run", ROOT / "config" / f"{name}.yaml", "--cores", 1]
    print(f"{name}: {measured(command, FOLDER)}")
    return [xr.load_dataset(FOLDER / "results" / name / file, decode_timedelta=False) for file in files]


def marmara(seed: int = 1) -> None:
    truth = paper_surveys.write_marmara(FOLDER, seed)
    [found] = run("marmara", "tomography.nc")
    y_m, x_m, own = found.node_y.values, found.node_x.values, found.basement_resolved.values
    start = read_inversion(FOLDER / "results" / "marmara" / "tomography" / "inversion.nc").start
    exact = replace(start, velocity_m_s=truth.velocity_m_s(start.grid.points()))
    print(
        f"  rms residual {np.sqrt(found.data_variance.values[[0, -1]]).round(3)} s; resolved {own.mean():.0%}"
    )
    for name, depth_m in (
        ("the start", iso_velocity_depth(start, truth.basement_m_s)[0]),
        ("the result", found.basement_depth.values),
        ("the truth on these nodes", iso_velocity_depth(exact, truth.basement_m_s)[0]),
    ):
        error_m = (depth_m - truth.basement_m(y_m, x_m))[own]
        print(
            f"  basement, {name}: {np.sqrt(np.mean(error_m**2)):.0f} m rms, {abs(error_m).max():.0f} at most"
        )
    for size_m, put, got in zip(*(found[f"checkerboard_{n}"].values for n in ("size", "input", "recovered"))):
        scores = np.round(agreement(put, got, found.resolved.values), 2)
        print(f"  blocks of {size_m} m and {put.max():.0%}: correlation and amplitude {scores}")


def landers(seed: int = 1) -> None:
    paper_surveys.write_landers(FOLDER, seed)
    [found] = run("landers", "dispersion.nc")
    depth_m = np.linspace(0, 100, 21)
    section = found.shear_velocity.interp(depth=depth_m).mean("depth").values
    west, east, contrast = slow_zone(found.x.values, section)
    print(f"  the zone runs from {west:.0f} to {east:.0f} m, {contrast:.0%} slow; truly 10 to 160 m, 30%")
    host, true_m_s = (found.x.values < -50) | (found.x.values > 220), DESERT.shear_at(depth_m).mean()
    print(f"  top 100 m beside it: {np.median(section[host]):.0f} m/s; truly {true_m_s:.0f}")
    ratio = found.local_group_velocity / DESERT.curve(found.frequency.values, velocity="group")[:, None]
    error = abs(ratio - 1).where(found.local_group_resolved)[:, host]
    print(f"  group velocity there: off by a median of {float(error.median()):.1%}")


def malargue(seed: int = 1) -> None:
    paper_surveys.write_malargue(FOLDER, seed)
    for section in run("malargue", "section-TN.nc", "section-TE.nc"):
        for name in ("migrated_by_correlation", "migrated_by_coherence", "migrated"):
            error_s, height = reflectors(section, name, two_way_times_s(paper_surveys.ANDES))
            print(f"  {section.line}, {name}: off by {error_s.round(2)} s, heights {height.round(1)}")


def main() -> None:
    marmara()
    landers()
    malargue()
