"""Turn a 3-D velocity model into the medium files that the imaging reads."""

from pathlib import Path

import numpy as np

from noiselens.base.files import netcdf
from noiselens.base.files.axes import read_grid, read_stations
from noiselens.base.layers import Layer
from noiselens.base.log import progress, warn
from noiselens.correlation.files.correlations import read_layout
from noiselens.correlation.method.components import imaged_component
from noiselens.errors import UserError
from noiselens.medium.files.medium import layer_variables, traced_variables
from noiselens.medium.files.surface_delays import surface_statics
from noiselens.medium.files.velocity_model import read_model
from noiselens.medium.method.volume import Volume, excess_times_s, mean_layers, top_speed_m_s
from noiselens.surface_waves.files.dispersion import nothing_inverted
from noiselens.surface_waves.method.profile import merge_layers, tops_around


def trace_model(
    model: Path, spectra: Path, medium: Path, depth_m: float, ratio: float, layers: tuple[Layer, ...]
) -> None:
    """Travel times through a 3-D model to one depth. The config's `layers` take over under the model."""
    with netcdf.reading(spectra) as file:
        stations, grid = read_stations(file, "station_"), read_grid(file)
        datum_m = float(file.datum_m)
    part, points_m = read_model(model).above(depth_m, datum_m), np.vstack([stations.xy_m, grid.xy_m])
    volume, notes = part.as_volume(stations, ratio, layers), list(part.notes)
    if not volume.covers(*points_m.T[::-1]).all():
        notes.append(f"{model}: some stations or image points lie beyond it, where its edge is continued")
    if (bottom_m := part.grid.depth_m[-1]) < depth_m * (1 - 1e-6):
        rest = "velocity.layers take over" if layers else "its deepest velocities are continued"
        notes.append(f"{model}: ends at a depth of {bottom_m:g} m; below that, {rest}")
    warn(notes)

    flat = mean_layers(volume, points_m, depth_m)
    positions = np.array([datum_m - stations.elevation_m, stations.y_m, stations.x_m])
    times = progress(excess_times_s(volume, flat, positions, grid, depth_m), len(stations), "travel times")
    variables = traced_variables(flat, np.array(list(times), np.float32), stations, grid)
    netcdf.write(medium, "The medium above one depth", variables, {"datum_m": datum_m}, notes)


def model_top(model: Path, medium: Path, ratio: float) -> None:
    """One layer with the mean slowness of the model at its own depth zero."""
    top = read_model(model).above(0.0, None)
    speed_m_s = top_speed_m_s(Volume(top.grid, top.velocity_m_s))
    chosen = {"velocity: the model's top speed, from which defaults follow": speed_m_s / ratio}
    netcdf.write(medium, "The model's top", layer_variables([Layer(0.0, speed_m_s / ratio)]), chosen=chosen)


def merge_shallow_layers(
    correlations: Path,
    mean: Path,
    medium: Path,
    layers: tuple[Layer, ...],
    datum_m: float | None,
    component: str = "auto",
) -> None:
    """The mean profile over the config's layers, as P velocities if the vertical component is imaged."""
    with netcdf.reading(correlations) as file:
        layout = read_layout(file)
    with netcdf.reading(mean) as file:
        if "node" not in file.variables:
            raise nothing_inverted("velocity.shallow", mean)
        depth_m, resolved = file["depth"][:], file["shear_resolved"][0].astype(bool)
        ratio = (
            float(file["vp_vs"][0]) if imaged_component(layout.components, component).name == "ZZ" else 1.0
        )
        velocity = ratio * file["shear_velocity"][0][resolved]
    surface_m = 0.0 if datum_m is None else datum_m - float(layout.stations.elevation_m.mean())
    base_m = surface_m + float(depth_m[resolved][-1])
    if base_m <= 0:
        raise UserError(f"velocity.shallow: the inverted profile ends {-base_m:.4g} m above velocity.datum_m")
    variables = layer_variables(
        merge_layers(tops_around(depth_m)[resolved] + surface_m, velocity, base_m, layers)
    )
    kind = "shear velocity" if ratio == 1 else f"shear velocity times {ratio:.2f}, for P waves"
    chosen = {"velocity.shallow": f"{kind}, down to {base_m:.4g} m"}
    netcdf.write(medium, "Layers with the surface waves' profile on top", variables, chosen=chosen)


def derive_surface_statics(
    correlations: Path,
    statics: Path,
    velocity_range_m_s: tuple[float, float] | None,
    top_m_s: float | None,
    component: str = "auto",
    imaged_hz: tuple[float, float] | None = None,
    required: bool = True,
) -> None:
    with netcdf.reading(correlations) as file:
        contents = surface_statics(file, velocity_range_m_s, top_m_s, component, imaged_hz, required)
    netcdf.write(statics, *contents)
