"""The jobs that make tomography.nc."""

from functools import partial

from noiselens.base.jobs import Cost, Job, Run
from noiselens.base.keys.config import Config


def results(config: Config) -> dict[str, list[str]]:
    return {"tomography": ["tomography.nc"] * bool(config.tomography)}


def _rays_cost(run: Run, more_mb: float = 0) -> Cost:
    """A pick takes at least 12 bytes of a .sgt file, or 40 of a table, and 25 kB as a ray."""
    path = run.config.tomography.picks
    picks = path.stat().st_size / (12 if path.suffix.lower() == ".sgt" else 40)
    return Cost(600 + more_mb + picks / 40, 15 + picks / 2000)


INVERT_PICKS = Job("tomography", "tomography.jobs.model:invert_picks", _rays_cost, version=3)
RESOLUTION = Job(
    "tomography_appraisal:resolution", "tomography.jobs.model:resolution", partial(_rays_cost, more_mb=600)
)
TRADE_OFF = Job("tomography_appraisal:trade_off", "tomography.jobs.model:trade_off", _rays_cost)
CHECKERBOARD = Job(
    "tomography_appraisal:checkerboard", "tomography.jobs.model:checkerboard", _rays_cost, version=2
)
CHARACTERISTIC = Job(
    "tomography_appraisal:characteristic", "tomography.jobs.model:characteristic", _rays_cost
)
COLLECT = Job("tomography_products", "tomography.jobs.model:collect", lambda run: Cost(1000, 10))
