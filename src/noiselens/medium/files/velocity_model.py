"""A 3-D velocity model in NetCDF: the workflow's own, or a user's."""

import hashlib
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from scipy.ndimage import distance_transform_edt

from noiselens.base.files import netcdf
from noiselens.base.geometry import Stations
from noiselens.base.layers import SLOWEST_M_S, Layer
from noiselens.base.numerics.arrays import Floats
from noiselens.base.projection import project, unproject
from noiselens.errors import UserError
from noiselens.medium.method.volume import Chart, Volume, levels_above
from noiselens.tomography.method.grid import NodeGrid

LENGTHS = dict.fromkeys(("m", "meter", "meters", "metre", "metres"), 1.0) | dict.fromkeys(
    ("km", "kilometer", "kilometers", "kilometre", "kilometres"), 1e3
)
SPEEDS = {
    length + per: scale
    for length, scale in LENGTHS.items()
    for per in ("/s", "s-1", ".s-1", "s^-1", "s**-1", "/sec", "/second", "persecond")
}
MAP_AXES = (("y", "x"), ("latitude", "longitude"), ("lat", "lon"))


@dataclass(frozen=True)
class ModelFile:
    """A model in SI units on ascending axes. With `in_degrees`, y and x are latitude and longitude.

    A line's model has one node in y, and x is the distance along `line_azimuth_deg`.
    """

    path: Path
    grid: NodeGrid
    velocity_m_s: Floats
    datum_m: float | None
    in_degrees: bool
    projection: str | None
    line_azimuth_deg: float | None
    notes: list[str]

    def above(self, depth_m: float, datum_m: float | None) -> "ModelFile":
        """The levels that matter down to a depth, with depths counted from `datum_m`."""
        shift_m = 0.0 if datum_m is None or self.datum_m is None else datum_m - self.datum_m
        depths_m = self.grid.depth_m + shift_m
        count = levels_above(depths_m, depth_m)
        grid = replace(self.grid, depth_m=depths_m[:count])
        return replace(self, grid=grid, velocity_m_s=self.velocity_m_s[:count], datum_m=datum_m)

    def as_volume(self, stations: Stations, ratio: float, layers: tuple[Layer, ...]) -> Volume:
        """The model in the stations' coordinates, with its speeds divided by `ratio`, over the config's
        `layers`.
        """
        volume = Volume(self.grid, self.velocity_m_s / ratio, self.chart(stations.projection), layers)
        if not volume.covers(stations.y_m, stations.x_m).any():
            raise UserError(
                f"{self.path}: lies under none of the stations. Give both in the same coordinates and units"
            )
        return volume

    def digest(self) -> str:
        """Changes with the values and their places, and not with the file's date or layout."""
        state = hashlib.sha256(repr((self.in_degrees, self.projection, self.line_azimuth_deg)).encode())
        for values in (*self.grid.axes, self.velocity_m_s):
            state.update(np.ascontiguousarray(values).data)
        return state.hexdigest()[:16]

    def chart(self, projection: str | None) -> Chart:
        """From y and x of a survey with this projection to the model's axes."""
        if self.in_degrees and not projection:
            raise UserError(
                f"{self.path}: has latitude and longitude, but the stations have x_m and y_m. "
                "Give the model on x and y, or the stations in degrees"
            )

        def place(y_m: Floats, x_m: Floats) -> tuple[Floats, Floats]:
            if self.in_degrees and projection:
                latitude, longitude = unproject(projection, x_m, y_m)
                middle = self.grid.x_m.mean()
                return latitude, (longitude - middle + 180) % 360 - 180 + middle
            if projection and self.projection not in (None, projection):
                x_m, y_m = project(str(self.projection), *unproject(projection, x_m, y_m))
            if self.line_azimuth_deg is None:
                return y_m, x_m
            return np.zeros_like(y_m), _along(self.line_azimuth_deg, y_m, x_m)

        return place


def read_model(path: Path) -> ModelFile:
    """Read and check a 3-D velocity model.

    `velocity` on depth, y and x in any order and direction. A value without units is in SI.
    """
    with netcdf.reading(path) as file:
        if "velocity" not in file.variables:
            raise UserError(f"{path}: has no variable `velocity` (found: {', '.join(file.variables)})")
        # Beside it, tomography.nc's `velocity` has the water's speed above the sea floor.
        stored = file["ground_velocity" if "ground_velocity" in file.variables else "velocity"]
        names = next((("depth", *two) for two in MAP_AXES if {"depth", *two} == set(stored.dimensions)), None)
        if names is None or stored.ndim != 3:
            raise UserError(
                f"{path}: velocity is on ({', '.join(stored.dimensions)}). "
                "It must be on (depth, y, x) or (depth, latitude, longitude)"
            )
        velocity = _values(path, stored, SPEEDS).transpose([stored.dimensions.index(name) for name in names])
        axes = [_axis(path, file, name) for name in names]
        datum_m, azimuth_deg = (_number(path, file, name) for name in ("datum_m", "line_azimuth_deg"))
        if azimuth_deg is not None and {"node_x", "node_y"} <= set(file.variables):
            axes[1:] = np.zeros(1), _along(azimuth_deg, file["node_y"][:], file["node_x"][:]).ravel()
            velocity = velocity.reshape(len(velocity), 1, -1)
        else:
            azimuth_deg = None
        projection = getattr(file, "projection", None)

    velocity = velocity[np.ix_(*(axis.argsort() for axis in axes))]
    depth_m, y, x = (np.sort(axis) for axis in axes)
    known = np.isfinite(velocity)
    if not known.any():
        raise UserError(f"{path}: velocity has no values")
    if velocity[known].min() < SLOWEST_M_S:
        raise UserError(
            f"{path}: velocity goes down to {velocity[known].min():g} m/s. If it is in km/s, set its "
            "`units` attribute; mark air and gaps as missing values"
        )
    notes = (
        [] if known.all() else [f"{path}: {(~known).sum()} missing velocities take their neighbours' values"]
    )
    levels = known.any(axis=(1, 2))
    grid, in_degrees = NodeGrid(depth_m[levels], y, x), names[1] != "y"
    return ModelFile(
        path, grid, _filled(velocity[levels]), datum_m, in_degrees, projection, azimuth_deg, notes
    )


def _along(azimuth_deg: float, y_m: Floats, x_m: Floats) -> Floats:
    return np.asarray(np.cos(np.radians(azimuth_deg)) * y_m + np.sin(np.radians(azimuth_deg)) * x_m)


def _number(path: Path, file: Any, name: str) -> float | None:
    if name not in file.ncattrs():
        return None
    try:
        return float(np.asarray_chkfinite(file.getncattr(name), float).item())
    except ValueError:
        raise UserError(
            f"{path}: the attribute {name} must be a number, not {file.getncattr(name)!r}"
        ) from None


def _values(path: Path, item: Any, scales: dict[str, float] | None) -> Floats:
    """In SI units, with NaN for what is missing."""
    units = str(getattr(item, "units", "")).lower().replace(" ", "").replace("_", "")
    if scales and units and units not in scales:
        raise UserError(
            f"{path}: {item.name} has units {item.units!r}. Use {next(iter(scales))}, or km for m"
        )
    if np.dtype(item.dtype).kind not in "fiu":
        raise UserError(f"{path}: {item.name} must hold numbers")
    return np.asarray(np.ma.filled(item[:].astype(float), np.nan) * (scales or {}).get(units, 1.0))


def _axis(path: Path, file: Any, name: str) -> Floats:
    if name not in file.variables:
        raise UserError(f"{path}: the axis {name} has no coordinate values")
    values = _values(path, file[name], LENGTHS if name in ("depth", "y", "x") else None)
    if values.ndim != 1 or not np.isfinite(values).all() or np.unique(values).size < values.size:
        raise UserError(f"{path}: the values of {name} must be finite and distinct")
    if name == "depth" and str(getattr(file[name], "positive", "")).lower() == "up":
        return -values
    if name == "depth" and values.size > 1 and values.max() <= 0:
        raise UserError(f"{path}: depth is nowhere positive. It counts downward, unless `positive` is `up`")
    return values


def _filled(velocity: Floats) -> Floats:
    """Gaps at the top of a column (air) take the value under them, and others the nearest on their level."""
    known = np.isfinite(velocity)
    if known.all():
        return velocity
    first = known.argmax(axis=0)
    velocity = np.take_along_axis(velocity, np.maximum(np.arange(len(velocity))[:, None, None], first), 0)
    for level in velocity:
        level[:] = level[tuple(distance_transform_edt(~np.isfinite(level), return_indices=True)[1])]
    return velocity


def digest_above(model: ModelFile, depth_m: float, spectra: Path) -> str | None:
    """Changes with the part of a model that the image of one depth sees.

    The image's datum is known once the spectra exist. Snakemake asks again before the job runs.
    """
    if not spectra.exists():
        return None
    with netcdf.reading(spectra) as file:
        return model.above(depth_m, float(file.datum_m)).digest()
