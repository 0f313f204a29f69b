"""Findings for a GIS (RFC 7946): a point for each scatterer, and an outline for each reflector."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pyproj
import xarray as xr
from contourpy import contour_generator

from noiselens.base.files.axes import read_grid
from noiselens.base.geometry import Grid
from noiselens.findings.files.table import DEGREES, Row

Placing = Callable[[np.ndarray, np.ndarray], Sequence[np.ndarray]]


def placing(system: str | None) -> Placing:
    """From a projected system to longitude and latitude on WGS84. Without one, the metres stay."""
    if not system:
        return lambda x_m, y_m: (x_m, y_m)
    return pyproj.Transformer.from_crs(system, "EPSG:4326", always_xy=True).transform


def collection(rows: Sequence[Row], horizons: xr.Dataset | None, placing: Placing) -> dict[str, Any]:
    """`placing` turns east and north into GeoJSON's coordinates. A reflector with no surface is a point."""
    features = []
    for row in rows:
        place = (
            [row[name] for name in DEGREES[::-1]] if "latitude" in row else placing(row["x_m"], row["y_m"])
        )
        geometry = {"type": "Point", "coordinates": [*map(float, place)]}
        if horizons is not None and row.get("name") in horizons.horizon.values.tolist():
            geometry = _outline(horizons.found.sel(horizon=row["name"]).values, read_grid(horizons), placing)
        features.append({"type": "Feature", "geometry": geometry, "properties": row})
    return {"type": "FeatureCollection", "features": features}


def _outline(found: np.ndarray, grid: Grid, placing: Placing) -> dict[str, Any]:
    """Polygons, or under a line of stations the stretches of that line."""

    def placed(points_m: np.ndarray) -> list[list[float]]:
        return np.column_stack(placing(*points_m.T)).tolist()

    if min(found.shape) == 1:
        own = np.flatnonzero(found)
        runs = np.split(own, np.flatnonzero(np.diff(own) > 1) + 1)
        return {
            "type": "MultiLineString",
            "coordinates": [placed(grid.xy_m[np.r_[run, run[-1]]]) for run in runs],
        }
    filled = contour_generator(grid.x_m, grid.y_m, found.astype(float), fill_type="OuterOffset").filled(
        0.5, 2
    )
    polygons = [[placed(ring) for ring in np.split(points_m, ends[1:-1])] for points_m, ends in zip(*filled)]
    return {"type": "MultiPolygon", "coordinates": polygons}
