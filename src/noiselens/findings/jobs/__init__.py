"""The job that reads findings.csv and horizons.nc from the image."""

from noiselens.base.jobs import Cost, Job, Run
from noiselens.base.keys.config import Config


def results(config: Config) -> dict[str, list[str]]:
    return {
        "findings": ["findings.csv"] * bool(config.image),
        "horizons": ["horizons.nc"] * bool(config.image),
    }


def is_correlated(config: Config) -> bool:
    """Whether the run makes the correlations itself. Only then is the phase of their wavelet known."""
    return bool(config.noise or (config.events and config.events.method != "mdd"))


def _cost(run: Run) -> Cost:
    voxels = run.size().depths * run.size().points
    return Cost.of_work(1 + 1e-5 * voxels, 300.0 * voxels)


FIND = Job("findings", "findings.jobs.find:find", _cost)
