"""Whole surveys with a known answer, and what the default run must show on each.

The slow tests take two draws of a survey, and `make benchmark ONLY=truth` takes them all.
"""

import importlib
import sys
from pathlib import Path

import numpy as np
import xarray as xr
import yaml
from driving import noiselens, write_config

from noiselens import api
from noiselens.findings.files.table import ERRORS, PLACE, read_rows
from noiselens.findings.jobs.find import find
from noiselens.findings.settings import FindingsSettings
from noiselens.pipeline.config import read_config

SHARED = Path(__file__).parents[3] / "shared"
DATA, DAYS = SHARED / "data", 4
FOUND_M, FOUND_DB, LISTED_M, PICKED_M, STEP_M = 3200, 8, 4000, 2000, 8000
MODELS = {
    "layered": "fullwave_crust/layered.npz",
    "lenses": "fullwave_crust/lenses.npz",
    "basins": "fullwave_crust/basins.npz",
    "elastic": "elastic_crust/rough.npz",
    "storm": "elastic_crust/rough.npz",
    "no signal": "fullwave_crust/layered.npz",
}
DELAYS_RAD = {"aluminium": 0, "aluminium, 1.2 rad": 1.2, "aluminium, 2.5 rad": 2.5}

# Each figure's bounds, ends included.
MOHO = {"Moho error (km)": (0, 2)}
RESTORED = {"similarity": (0.9, 1), "peak's error (dB)": (0, 1.5)}
FINDINGS = {
    "scatterers listed": (3, 4),
    "false points": (0, 2),
    "Moho picked (%)": (70, 100),
    "wrong signs": (0, 0),
}
ALL_FINDINGS = FINDINGS | {"scatterers listed": (4, 4), "Moho picked (%)": (90, 100)}
HONEST = {"truths within two errors (%)": (80, 100)}
TARGETS = {
    "layered": {"scatterers found": (4, 4), "contrast lost (dB)": (-np.inf, 2)} | ALL_FINDINGS | HONEST,
    "lenses": {"scatterers found": (4, 4)} | MOHO | FINDINGS,
    "basins": {"scatterers found": (4, 4)} | MOHO | FINDINGS | HONEST,
    "elastic": {"scatterers found": (3, 4)} | MOHO | FINDINGS | HONEST,
    "storm": {"scatterers found": (2, 4)} | MOHO,
    "no signal": {"stations delayed": (0, 0), "claims": (0, 0), "findings": (0, 0)},
    "aluminium, 1.2 rad": RESTORED,
    "aluminium, 2.5 rad": RESTORED,
    "rutford": {"coherent voxels": (0, 2), "claims": (0, 0), "findings": (0, 0)},
}


def tool(name):
    """A module of the shared tools, which import each other."""
    if str(SHARED / "tools") not in sys.path:
        sys.path.append(str(SHARED / "tools"))
    return importlib.import_module(name)


def write_survey(name, folder, seed=0):
    """Returns the config's path. No key is set beyond what the tools write."""
    if name in DELAYS_RAD:
        capture = next((DATA / "fmc_2d_aluminium").glob("*.mat"))
        return tool("known_truth").write_ultrasound(capture, folder, DELAYS_RAD[name], seed)
    if name in ("elastic", "storm"):
        return tool("elastic_truth").write_noise(
            DATA / MODELS[name], folder, DAYS, 3 * (name == "storm"), seed
        )
    if name in MODELS:
        return tool("known_truth").write_noise(DATA / MODELS[name], folder, DAYS, name != "no signal", seed)
    axis = {"start": -400, "stop": 400, "step": 50}
    config = {
        "correlations": {"files": str(DATA / "rutford_pairs" / "correlations.nc")},
        "velocity": {"layers": [{"top_m": 0, "velocity_m_s": 3840}]},
        "image": {"depths_m": {"start": 400, "stop": 2800, "step": 600}, "x_m": axis, "y_m": axis},
    }
    return write_config(folder, config)


def image_of(config, *arguments):
    result = noiselens("run", config, *arguments, cwd=config.parent)
    assert result.returncode == 0, result.stdout[-4000:]
    return xr.load_dataset(config.parent / "results" / "image.nc")


def image_in_memory(config, correction="auto", **options):
    """The same image through the Python API, which saves starting two processes a depth."""
    assert noiselens("run", config, "correlations.nc", cwd=config.parent).returncode == 0
    raw, settings = read_config(config)
    layers, grid = raw["velocity"]["layers"], {axis: raw["image"][axis] for axis in ("x_m", "y_m")}
    spectra = api.prepare_spectra(api.load(settings.output / "correlations.nc"), layers, **grid, **options)
    focused = (api.redatum(spectra, layers, depth_m) for depth_m in settings.image.depths_m)
    return api.gather(api.correct(one, spectra, correction=correction) for one in focused)


def with_findings(image, folder):
    """Write the findings of an image in memory, as a run in this folder would."""
    paths = [folder / "results" / name for name in ("image.nc", "findings.csv", "horizons.nc")]
    api.save(image, paths[0])
    find(*paths, FindingsSettings(), correlated=True)
    return image


def undelayed_block(folder):
    """The aluminium block's image with no delays added and no correction."""
    config = yaml.safe_load(write_survey("aluminium", folder).read_text())
    config["image"]["correction"] = "none"
    return image_of(write_config(folder, config), "image.nc").intensity_raw


def crust_figures(name, image):
    truth, model = tool("known_truth"), DATA / MODELS[name]
    raw, final = (truth.score(model, image[kind]) for kind in ("intensity_raw", "intensity"))
    offset_m, contrast_db = np.array(final["scatterer_offset_m"]), np.array(final["scatterer_contrast_db"])
    trusted = [
        image.trusted.sel(depth=z, method="nearest")
        .where(np.hypot(image.x - x, image.y - y) <= FOUND_M)
        .max()
        for x, y, z in truth.truth_of(model)["scatterers_xyz_m"]
    ]
    return {
        "scatterers found": int(((offset_m <= FOUND_M) & (contrast_db >= FOUND_DB)).sum()),
        "scatterers trusted": int(sum(trusted)),
        "Moho error (km)": np.abs(final["moho_error_m"]).max() / 1e3,
        "contrast lost (dB)": float((raw["scatterer_contrast_db"] - contrast_db).max()),
        "raw: scatterers found": sum(
            m <= FOUND_M and db >= FOUND_DB
            for m, db in zip(raw["scatterer_offset_m"], raw["scatterer_contrast_db"])
        ),
        "raw: Moho error (km)": np.abs(raw["moho_error_m"]).max() / 1e3,
    }


def findings_figures(name, results):
    """The scalar crusts have one stiffness throughout, so slow bodies are heavy and the mantle is light."""
    truth, rows = tool("known_truth").truth_of(DATA / MODELS[name]), read_rows(results / "findings.csv")
    bodies_m, step_m = np.array(truth["scatterers_xyz_m"]), truth["moho_step_y_m"]
    harder = 1 if name in ("elastic", "storm") else -1
    listed, false, within, wrong = set(), 0, [], 0
    for row in rows:
        place_m, error_m = (np.array([row[key] for key in keys]) for keys in (PLACE, ERRORS))
        nearest = np.linalg.norm(bodies_m - place_m, axis=1).argmin()
        true_m = np.r_[place_m[:2], truth["moho_south_north_m"][int(place_m[1] > step_m)]]
        is_point = row["kind"] == "point"
        off_m = np.abs((bodies_m[nearest] if is_point else true_m) - place_m)
        is_true = np.linalg.norm(off_m) <= LISTED_M
        listed |= {nearest} if is_point and is_true else set()
        false += is_point and not is_true
        wrong += is_true and row["sign"] == (harder if is_point else -harder)
        within.append((off_m <= 2 * error_m).all())
    horizons, sites_m = xr.load_dataset(results / "horizons.nc"), np.load(DATA / MODELS[name])["xy_m"][:66]
    moho_m = xr.where(horizons.y < step_m, *truth["moho_south_north_m"])
    picked = (horizons.found & (abs(horizons.horizon_depth - moho_m) <= PICKED_M)).any("horizon")
    under = {axis: slice(own.min(), own.max()) for axis, own in zip("xy", sites_m.T)}
    return {
        "scatterers listed": len(listed),
        "false points": int(false),
        "Moho picked (%)": 100 * float(picked.sel(under).where(abs(horizons.y - step_m) > STEP_M).mean()),
        "truths within two errors (%)": 100 * float(np.mean(within)),
        "signs told": sum(row["sign"] is not None for row in rows),
        "wrong signs": int(wrong),
    }


def block_figures(image, undelayed):
    """Those of the worst depth."""
    peaks = (image.intensity.max(["y", "x"]) / undelayed.max(["y", "x"])).values
    return {
        "similarity": min(map(tool("known_truth").similarity, image.intensity, undelayed)),
        "peak's error (dB)": np.abs(10 * np.log10(peaks)).max(),
    }


def null_figures(image, folder):
    """A claim is a sentence of the verdict that finds structure, or upholds a correction."""
    page = (folder / "results" / "report.html").read_text()
    return {
        "stations delayed": int(((image.statics != 0) | (image.station_delay != 0).any("depth")).sum()),
        "coherent voxels": int(image.coherent.sum()),
        "findings": len(read_rows(folder / "results" / "findings.csv")),
        "claims": ("No depth holds structure" not in page) + ("So it holds" in page),
    }


def figures_of(name, config, undelayed=None, *arguments):
    """Run a survey, and measure it. The aluminium block is compared with `undelayed`."""
    if name in ("no signal", "rutford"):
        return null_figures(image_of(config, *arguments), config.parent)
    image = image_of(config, "findings.csv", *arguments)
    if name in DELAYS_RAD:
        return block_figures(image, undelayed)
    return crust_figures(name, image) | findings_figures(name, config.parent / "results")


def misses(name, figures):
    return {
        key: figures[key] for key, (low, high) in TARGETS[name].items() if not low <= figures[key] <= high
    }
