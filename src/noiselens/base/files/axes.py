"""Depths, grids and stations as the variables of a NetCDF file."""

from typing import Any

import netCDF4
import numpy as np

from noiselens.base.files.netcdf import Variable, variable
from noiselens.base.geometry import Grid, Stations
from noiselens.base.projection import unproject

# CF knows a horizontal axis by these. Distance is x in the line's own frame.
ALONG_LINE = {"axis": "X", "standard_name": "projection_x_coordinate"}


def echo_time_axis(time_s: Any, long_name: str) -> Variable:
    """CF wants an axis named `time` to count from a date, so the source fires at a nominal one.

    xarray makes dates only of a "since" in lower case, and so leaves these values in seconds.
    """
    units = {
        "units": "seconds SINCE 1970-01-01",
        "units_metadata": "leap_seconds: none",
        "calendar": "standard",
    }
    names = {"standard_name": "time", "long_name": long_name, "comment": "seconds since the source fired"}
    return Variable(("time",), np.asarray(time_s, float), units | names)


def depth_axis(depth_m: Any) -> Variable:
    depth_m = np.asarray(depth_m, float)
    dims = "depth" if depth_m.ndim else ""
    return variable(
        dims, depth_m, "m", "depth below datum_m", standard_name="depth", positive="down", axis="Z"
    )


def grid_axes(grid: Grid, projection: str | None = None) -> dict[str, Variable]:
    """The variables x and y, with latitude and longitude where there is a projection."""
    axes = {
        "x": variable("x", grid.x_m, "m", "east", standard_name="projection_x_coordinate", axis="X"),
        "y": variable("y", grid.y_m, "m", "north", standard_name="projection_y_coordinate", axis="Y"),
    }
    east_m, north_m = grid.xy_m.T.reshape(2, *grid.shape)
    if grid.line_m is not None:
        axes["line_x"] = variable("y x", east_m, "m", "east, of the points that follow the line")
        axes["line_y"] = variable("y x", north_m, "m", "north, of the points that follow the line")
    return axes | degrees("y x", projection, east_m, north_m)


def station_variables(stations: Stations, prefix: str = "") -> dict[str, Variable]:
    """The station axis. Files that have a grid's x and y too use the prefix `station_`."""
    positions = {
        "x": variable("station", stations.x_m, "m", "station east"),
        "y": variable("station", stations.y_m, "m", "station north"),
        "elevation": variable("station", stations.elevation_m, "m", "station elevation"),
    } | degrees("station", stations.projection, stations.x_m, stations.y_m)
    named = {prefix + name: value for name, value in positions.items()}
    return {"station": variable("station", stations.names, "1", "station name"), **named}


def degrees(dims: str, projection: str | None, x_m: np.ndarray, y_m: np.ndarray) -> dict[str, Variable]:
    """Latitude and longitude, where there is a projection."""
    if not projection:
        return {}
    latitude, longitude = unproject(projection, x_m, y_m)
    return {
        "latitude": variable(dims, latitude, "degrees_north", "latitude", standard_name="latitude"),
        "longitude": variable(dims, longitude, "degrees_east", "longitude", standard_name="longitude"),
    }


def read_stations(file: netCDF4.Dataset, prefix: str = "") -> Stations:
    x_m, y_m, elevation_m = (np.asarray(file[prefix + name][:], float) for name in ("x", "y", "elevation"))
    return Stations(
        tuple(file["station"][:].tolist()), x_m, y_m, elevation_m, getattr(file, "projection", None)
    )


def read_grid(file: Any) -> Grid:
    """From an open file or a dataset."""
    x_m, y_m = (np.asarray(file[name][:]) for name in "xy")
    if "line_x" not in file.variables:
        return Grid(x_m, y_m)
    return Grid(x_m, y_m, np.column_stack([np.ravel(file[name][:]) for name in ("line_x", "line_y")]))


def line_variables(xy_m: np.ndarray, projection: str | None) -> dict[str, Variable]:
    """The places (2, distance) of a line's points."""
    east = variable("distance", xy_m[0], "m", "east")
    north = variable("distance", xy_m[1], "m", "north")
    return {"x": east, "y": north} | degrees("distance", projection, *xy_m)
