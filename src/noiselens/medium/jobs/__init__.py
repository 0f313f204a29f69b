"""The jobs that turn velocities into the medium above each depth, and what the imaging reads of them."""

from pathlib import Path

from noiselens.base.jobs import Cost, Job, Run, depth_name
from noiselens.base.layers import Layer, layers_above
from noiselens.medium.settings import VelocitySettings
from noiselens.surface_waves.settings import MeasureSettings

# Where `velocity.model` names another stage, that stage's file.
MADE_MODELS = {"tomography": Path("tomography/inversion.nc"), "dispersion": Path("shear_velocity.nc")}


def layers_to(velocity: VelocitySettings, depth_m: float) -> tuple[Layer, ...]:
    """The config's layers above a depth. A job that takes only these does not rerun for a deeper one."""
    return layers_above(velocity.layers, depth_m) if velocity.layers else ()


def medium_file(velocity: VelocitySettings, depth_m: float) -> str | list[str]:
    """The file that replaces those layers at this depth, or an empty list."""
    if velocity.model:
        return f"media/{depth_name(depth_m)}.nc"
    return "shallow_layers.nc" if velocity.shallow else []


def surface_file(velocity: VelocitySettings) -> str | list[str]:
    """The file whose top layer sets the defaults where the config has no layers, or an empty list."""
    return [] if velocity.layers else "model_top.nc"


def _statics_cost(run: Run) -> Cost:
    return Cost(run.size().surface_wave_mb(MeasureSettings.max_pairs), 20)


MODEL_TOP = Job("velocity_model:surface", "medium.jobs.media:model_top", lambda run: Cost(1000, 5))
TRACE_MODEL = Job("velocity_model", "medium.jobs.media:trace_model", lambda run: Cost(1000, 15))
SHALLOW_LAYERS = Job(
    "shear_export:write_layers", "medium.jobs.media:merge_shallow_layers", lambda run: Cost(500, 5)
)
SURFACE_STATICS = Job("surface_statics", "medium.jobs.media:derive_surface_statics", _statics_cost, version=3)
