"""Findings for a GIS (RFC 7946): a point for each scatterer, and an outline for each reflector."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pyproj
import xarray as xr
from contourpy import contour_generator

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
            geometry = _outline(horizons.found.sel(horizon=row["name"]), placing)
        features.append({"type": "Feature", "geometry": geometry, "properties": row})
    return {"type": "FeatureCollection", "features": features}


def _outline(found: xr.DataArray, placing: Placing) -> dict[str, Any]:
    """Polygons, or under a line of stations the stretches of that line."""

    def placed(points_m: np.ndarray) -> list[list[float]]:
        return np.column_stack(placing(*points_m.T)).tolist()

    x_m, y_m = np.meshgrid(found.x, found.y)
    if min(found.shape) == 1:
        points_m, own = np.column_stack([x_m.ravel(), y_m.ravel()]), np.flatnonzero(found)
        runs = np.split(own, np.flatnonzero(np.diff(own) > 1) + 1)
        return {"type": "MultiLineString", "coordinates": [placed(points_m[run[[0, -1]]]) for run in runs]}
    filled = contour_generator(x_m, y_m, found.values.astype(float), fill_type="OuterOffset").filled(0.5, 2)
    polygons = [[placed(ring) for ring in np.split(points_m, ends[1:-1])] for points_m, ends in zip(*filled)]
    return {"type": "MultiPolygon", "coordinates": polygons}
