"""Between degrees and metres. pyproj loads late, since most jobs need none of this."""

from collections.abc import Sequence

import numpy as np


def local_projection(latitude: np.ndarray, longitude: np.ndarray) -> str:
    """An azimuthal equidistant projection about the points' centre, valid across the date line too."""
    centre = np.degrees(np.angle(np.exp(1j * np.radians(longitude)).mean()))
    return f"+proj=aeqd +lat_0={np.mean(latitude):.4f} +lon_0={centre:.4f} +datum=WGS84 +units=m"


def project(projection: str, latitude: np.ndarray, longitude: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Degrees to (x_m, y_m)."""
    import pyproj

    x_m, y_m = pyproj.Proj(projection)(np.asarray(longitude, float), np.asarray(latitude, float))
    return np.asarray(x_m), np.asarray(y_m)


def unproject(projection: str, x_m: np.ndarray, y_m: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """(x_m, y_m) to (latitude, longitude)."""
    import pyproj

    longitude, latitude = pyproj.Proj(projection)(
        np.asarray(x_m, float), np.asarray(y_m, float), inverse=True
    )
    return np.asarray(latitude), np.asarray(longitude)


def apart_m(first: Sequence[float], second: Sequence[float]) -> float:
    """Between two points that start with longitude and latitude; NaN if a latitude is out of range."""
    import pyproj

    return float(pyproj.Geod(ellps="WGS84").inv(first[0], first[1], second[0], second[1])[2])
