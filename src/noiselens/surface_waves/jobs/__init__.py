"""The jobs that make dispersion.nc."""

from noiselens.base.jobs import Cost, Job, Run
from noiselens.base.keys.config import Config
from noiselens.surface_waves.settings import DispersionSettings, ShearSettings, dispersion_of


def results(config: Config) -> dict[str, list[str]]:
    return {"dispersion": ["dispersion.nc"] * bool(dispersion_of(config))}


def _measure_cost(run: Run) -> Cost:
    return Cost(run.size().surface_wave_mb((run.config.dispersion or DispersionSettings).max_pairs), 20)


def _shear_cost(run: Run) -> Cost:
    shear = run.config.dispersion.shear if run.config.dispersion else ShearSettings()
    return Cost(1000, 5 + shear.max_locations / shear.jobs * shear.models / 10000)


MEASURE = Job("dispersion", "surface_waves.jobs.curves:measure_dispersion", _measure_cost, version=4)
INVERT_SHEAR = Job("shear", "surface_waves.jobs.curves:invert_shear", _shear_cost, version=3)
COLLECT = Job("shear_volume", "surface_waves.jobs.results:collect_dispersion", lambda run: Cost(1000, 5))
EXPORT_MODEL = Job(
    "shear_export:write_model", "surface_waves.jobs.results:export_shear_velocity", lambda run: Cost(1000, 5)
)
