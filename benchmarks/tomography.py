"""First-arrival tomography: a real line beside pyGIMLi, and two large simulations against their truth."""

import shutil
import sys
import tempfile

import numpy as np
import xarray as xr
import yaml
from first_arrivals import LinearMedium, MarineTrough, linear_survey, write_picks, write_surface
from matplotlib.figure import Figure
from scipy.interpolate import griddata

from benchmarks.measure import RESULTS, ROOT, Usage, measured, peer
from noiselens.tomography.method.recovery import agreement

FOLDER = RESULTS / "tomography"
KOENIGSEE = ROOT.parent / "shared" / "data" / "koenigsee_picks" / "koenigsee.sgt"
PEER = "pygimli==1.6.1"
PEER_SCRIPT = """
import sys
import numpy as np
from pygimli.physics import traveltime

data = traveltime.load(sys.argv[1])
data["err"] = np.full(data.size(), 5e-4)
manager = traveltime.TravelTimeManager(data)
velocity = manager.invert(verbose=False)
np.savez(
    sys.argv[2],
    centres=np.array(manager.paraDomain.cellCenters()),
    velocity=np.array(velocity),
    covered=np.array(manager.standardizedCoverage()) > 0,
    predicted=np.array(manager.inv.response),
)
"""


def inversion_cost(name: str, *prefix: str) -> Usage:
    """The whole command, from the picks to the inversion's file, in a new folder."""
    shutil.rmtree(FOLDER / name, ignore_errors=True)
    command = [sys.executable, "-m", "noiselens", "run", f"{name}.yaml", "tomography/inversion.nc"]
    return measured([*prefix, *command, "--cores", 2], FOLDER)


def invert(name: str, **section: object) -> xr.Dataset:
    """Time one inversion through the command, then appraise it."""
    config = FOLDER / f"{name}.yaml"
    section = {"trade_off": [], "checkerboards": [], "characteristic_model": False} | section
    config.write_text(yaml.safe_dump({"output": name, "tomography": section}))
    command = [sys.executable, "-m", "noiselens", "run", config]
    print(f"{name}: one inversion, {inversion_cost(name)}")
    print(f"  appraisal and report, {measured([*command, '--cores', 1], FOLDER)}")
    return xr.load_dataset(FOLDER / name / "tomography.nc", decode_timedelta=False)


def rms(values: object) -> float:
    return float(np.sqrt(np.nanmean(np.square(values))))


def default_board(found: xr.Dataset) -> None:
    size_m, put, got = (found[f"checkerboard_{name}"].values[0] for name in ("size", "input", "recovered"))
    scores = np.round(agreement(put, got, found.resolved.values), 2)
    print(f"  default checkerboard, {size_m} m and {put.max():.0%}: correlation and amplitude {scores}")


def koenigsee() -> None:
    if not KOENIGSEE.exists():
        print(f"koenigsee: skipped, as {KOENIGSEE} is absent")
        return
    ours = invert("koenigsee", picks=str(KOENIGSEE), checkerboards=[{}])
    default_board(ours)
    print(f"  rms residual {1e3 * rms(ours.observed - ours.predicted):.3f} ms")

    with tempfile.TemporaryDirectory() as empty:
        print(
            f"  with nothing compiled yet, {inversion_cost('koenigsee', 'env', f'NUMBA_CACHE_DIR={empty}')}"
        )

    command = [peer("pygimli", PEER), "-c", PEER_SCRIPT, KOENIGSEE, "pygimli.npz"]
    turns = [(inversion_cost("koenigsee"), measured(command, FOLDER)) for _ in range(3)]
    own_cost, cost = (Usage(*median) for median in np.median(turns, axis=0))
    print(
        f"  the median of three turns with pyGIMLi, {own_cost}: {own_cost.wall_s / cost.wall_s:.2f} of its "
        f"time, and {own_cost.cpu_s / cost.cpu_s:.2f} of its CPU time (must reach 1.0, aim 0.2)"
    )
    theirs = np.load(FOLDER / "pygimli.npz")
    print(f"{PEER}: {cost}, rms residual {1e3 * rms(ours.observed - theirs['predicted']):.3f} ms")
    print(f"  the two sets of times differ by {1e3 * rms(ours.predicted - theirs['predicted']):.3f} ms rms")

    x_m, height_m, _ = theirs["centres"].T
    at = {"x": xr.DataArray(x_m), "depth": xr.DataArray(ours.datum_m - height_m)}
    section = ours.isel(y=0)
    both = theirs["covered"] & (section.resolved.astype(float).interp(at).values > 0.5)
    own, other = np.log(section.velocity.interp(at).values[both]), np.log(theirs["velocity"][both])
    print(
        f"  over the {both.sum()} cells that both resolve, the velocities differ by a median of "
        f"{100 * np.median(np.abs(own - other)):.0f} %, and their logarithms correlate at "
        f"{np.corrcoef(own, other)[0, 1]:.2f}"
    )
    nodes = tuple(np.meshgrid(section.x, ours.datum_m - section.depth))
    fields = np.log(section.velocity.values), griddata((x_m, height_m), np.log(theirs["velocity"]), nodes)
    steps = [100 * np.nanmedian(np.abs(np.diff(a))[section.resolved.values[:, 1:]]) for a in fields]
    print(f"  median change between resolved columns: {steps[0]:.1f} % here, {steps[1]:.1f} % in pyGIMLi")
    figure = Figure(figsize=(9, 5), layout="constrained")
    for axis, title, values in zip(figure.subplots(2), ("noiselens", PEER), (own, other)):
        dots = axis.scatter(x_m[both], height_m[both], c=np.exp(values), vmin=300, vmax=3500, cmap="viridis")
        axis.set(title=title, xlabel="x (m)", ylabel="elevation (m)")
    figure.colorbar(dots, ax=figure.axes, label="velocity (m/s)")
    figure.savefig(FOLDER / "koenigsee.png")


def gradient() -> None:
    """The forward times alone: the start is the truth, and the inversion may not move it."""
    truth, bottom_m = LinearMedium(3000.0, (0.2, 0, 0)), 24e3
    rng = np.random.default_rng(1)
    sources_m, receivers_m = (
        rng.uniform([0, 0, -depth_m], [6e4, 2e4, 0], (n, 3)) for n, depth_m in ((8, 3e3), (200, 0))
    )
    write_picks(FOLDER / "gradient.csv", truth.picks(sources_m, receivers_m, noise_s=0, seed=0))
    top_m_s, base_m_s = truth.velocity_m_s(np.array([[0, bottom_m], [0, 0], [0, 0]])).tolist()
    found = invert(
        "gradient",
        picks="gradient.csv",
        start=[{"velocity_m_s": top_m_s, "base_velocity_m_s": base_m_s}],
        depth_step_m=1000,
        max_depth_m=bottom_m,
        iterations=1,
        max_step_percent=1e-9,
    )
    error = 100 * (found.predicted / found.observed - 1).values
    print(f"  times are off the closed form by {rms(error):.3f} % rms, {np.abs(error).max():.3f} % at most")


def linear() -> None:
    truth, picks = linear_survey(seed=1)
    write_picks(FOLDER / "linear.csv", picks)
    found = invert("linear", picks="linear.csv", checkerboards=[{}])
    default_board(found)
    found = found.sel(depth=slice(1e3, 1e4), y=slice(0, 4e4), x=slice(0, 12e4))
    true_m_s = truth.velocity_m_s(np.array(np.meshgrid(found.depth, found.y, found.x, indexing="ij")))
    before, after = (100 * rms(found[name] / true_m_s - 1) for name in ("start_velocity", "velocity"))
    print(f"  from 1 to 10 km, velocity is off by {after:.2f} % rms; the 1-D start by {before:.1f} %")


def marmara() -> None:
    truth = MarineTrough(seed=1)
    write_picks(FOLDER / "marmara.csv", truth.picks())
    write_surface(FOLDER / "bathymetry.csv", truth.bathymetry_m())
    found = invert(
        "marmara",
        picks="marmara.csv",
        surface="bathymetry.csv",
        water={},
        basement_velocity_m_s=truth.basement_m_s,
        checkerboards=[{"size_m": [12e3, 12e3, 6e3], "top_m": 1e3}],
    )
    error_m = (found.basement_depth - truth.basement_m(found.node_y.values, found.node_x.values)).values
    error_m = error_m[found.basement_resolved.values]
    print(
        f"  basement resolved under {float(found.basement_resolved.mean()):.0%} of the map: "
        f"off by {rms(error_m):.0f} m rms, {np.abs(error_m).max():.0f} m at most"
    )
    put, got = found.checkerboard_input.values[0], found.checkerboard_recovered.values[0]
    tier = (put != 0) & found.resolved.values
    dense = tier & (found.dws.values > np.median(found.dws.values[tier]))
    for name, own in (("resolved nodes", tier), ("better sampled half of them", dense)):
        a, b = put[own], got[own]
        print(
            f"  checkerboard over the {name}: correlation {np.corrcoef(a, b)[0, 1]:.2f}, "
            f"amplitude {a @ b / (a @ a):.0%}, right sign {np.mean(a * b > 0):.0%}"
        )


def main() -> None:
    FOLDER.mkdir(parents=True, exist_ok=True)
    koenigsee()
    gradient()
    linear()
    marmara()
