"""The default run on each survey with a known answer, at its worst draw: the table of docs/correction.md."""

import shutil
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import xarray as xr
import yaml
from threadpoolctl import threadpool_limits
from truths import SHARED, TARGETS, figures_of, misses, undelayed_block, write_survey

from benchmarks.measure import RESULTS, ROOT, measured

FOLDER = RESULTS / "truth"
DRAWS = dict.fromkeys(TARGETS, 5) | {"aluminium, 1.2 rad": 10, "rutford": 1}
BASELINE = "02a0e4c"  # release 0.2.0
MORE_IS_BETTER = ("scatterers", "similarity", "picked", "within", "told")


def fresh_survey(name: str, seed: int) -> Path:
    """Its recordings are kept from one benchmark to the next, and its results are not."""
    folder = FOLDER / f"{name.replace(', ', '-').replace(' ', '-')}-{seed}"
    shutil.rmtree(folder / "results", ignore_errors=True)
    with threadpool_limits(1):
        return (
            folder / "config.yaml" if (folder / "config.yaml").exists() else write_survey(name, folder, seed)
        )


def draw(name: str, seed: int, undelayed: xr.DataArray) -> dict[str, float]:
    return figures_of(name, fresh_survey(name, seed), undelayed, "--cores", 1)


def row(name: str, draws: list[dict[str, float]]) -> str:
    worst = {
        key: (min if any(word in key for word in MORE_IS_BETTER) else max)(own[key] for own in draws)
        for key in draws[0]
    }
    figures = "; ".join(f"{key} {value:.3g}" for key, value in worst.items())
    return f"| {name} | {sum(not misses(name, own) for own in draws)} of {len(draws)} | {figures} |"


def timing() -> str:
    """The whole default run on `basins`, beside the baseline release with `statics: surface_waves`."""
    old = ROOT / "results" / "peers" / BASELINE
    old.mkdir(parents=True, exist_ok=True)
    archive = subprocess.run(["git", "archive", BASELINE], cwd=ROOT, capture_output=True)
    if archive.returncode:
        return f"No timing: this checkout's history lacks {BASELINE}"
    subprocess.run(["tar", "-x"], input=archive.stdout, cwd=old, check=True)
    subprocess.run([sys.executable, "-m", "compileall", "-q", "src"], cwd=old, check=True)

    path = fresh_survey("basins", 0)
    config, command = yaml.safe_load(path.read_text()), [sys.executable, "-m", "noiselens", "run"]
    config["output"], config["image"]["statics"] = str(path.parent / "baseline"), "surface_waves"
    shutil.rmtree(config["output"], ignore_errors=True)
    (path.parent / "baseline.yaml").write_text(yaml.safe_dump(config))
    before = measured(["env", f"PYTHONPATH={old / 'src'}", *command, "baseline.yaml", "-c2"], path.parent)
    now = measured([*command, path, "-c2"], path.parent)
    return f"`basins` on two cores: {now}, or {now.wall_s / before.wall_s:.2f} times the baseline's {before}"


def main() -> None:
    if not SHARED.is_dir():
        print("skipped: needs the data sets in ../shared")
        return
    print(timing(), end="\n\n", flush=True)
    undelayed = undelayed_block(FOLDER / "undelayed")
    print("| Survey | Draws on target | The worst of each figure |\n|---|---|---|")
    with ProcessPoolExecutor(2) as pool:
        jobs = {
            name: [pool.submit(draw, name, seed, undelayed) for seed in range(n)] for name, n in DRAWS.items()
        }
        for name, own in jobs.items():
            print(row(name, [job.result() for job in own]), flush=True)
