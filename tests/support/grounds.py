"""Echoes in closed form under a uniform ground, imaged and searched in memory.

They are what noise correlations hold: minus the time integral of the Green's function exp(-i k R) / R.
"""

import numpy as np
from surveys import array

from noiselens.base.geometry import Grid
from noiselens.base.layers import Layer
from noiselens.correlation.method.responses import Band, Responses
from noiselens.findings.method.search import search
from noiselens.findings.method.volume import Volume
from noiselens.imaging.method.focusing import focus
from noiselens.imaging.method.redatum import Focuser
from noiselens.imaging.method.scene import Plane
from noiselens.imaging.method.trust import correct_and_judge
from noiselens.imaging.settings.image import CorrectionSettings
from noiselens.medium.method.propagator import Medium, Propagator

SPEED_M_S, BAND = 3000.0, Band(0.5, 1.5)
AXIS_M, DEPTHS_M = np.arange(-7, 8) * 1000.0, np.arange(4, 15) * 1000.0
STATIONS = array(8, 8, 2000.0)


def green(hz, range_m):
    return 1j * np.exp(-2j * np.pi * hz * range_m / SPEED_M_S) / range_m


def point(x_m, y_m, depth_m, heavier=1.0, later_s=0.0):
    """By Born's approximation. A body that is `heavier` has the higher impedance."""

    def echo(stations, hz):
        way = green(hz, np.sqrt((stations.x_m - x_m) ** 2 + (stations.y_m - y_m) ** 2 + depth_m**2))
        return -1j * heavier * depth_m**2 * np.outer(way, way) * np.exp(-2j * np.pi * hz * later_s)

    return echo


def mirror(depth_m, harder=0.2, dip_deg=0.0, where=lambda x_m, y_m: True):
    """By its image source. It sinks to the east, and reflects `where` a pair's midpoint lies."""
    normal = np.array([-np.sin(np.radians(dip_deg)), 0, np.cos(np.radians(dip_deg))])

    def echo(stations, hz):
        at_m = np.c_[stations.xy_m, np.zeros(len(stations))]
        images_m = at_m + 2 * (depth_m * normal[2] - at_m @ normal)[:, None] * normal
        middle_m = (stations.xy_m[:, None] + stations.xy_m) / 2
        range_m = np.linalg.norm(images_m[:, None] - at_m, axis=2)
        return -harder * 16000 * green(hz, range_m) * where(*middle_m.T)

    return echo


def imaged(echoes, noise=0.01, seed=0, stations=STATIONS, depths_m=DEPTHS_M, grid=None, band=BAND, **steps):
    grid, place = grid or Grid(AXIS_M, AXIS_M), (np.arange(16) + 0.5) / 16
    frequency_hz, count = band.low_hz + place * band.width_hz, len(stations)
    parts = (
        np.random.default_rng(seed).normal(size=(2, 16, count, count, 2)).view(complex)[..., 0] * noise / 2
    )
    parts = parts + parts.swapaxes(2, 3)
    for echo in echoes:
        parts[0] += [echo(stations, hz) for hz in frequency_hz]
    parts *= (1 - np.eye(count)) * np.sin(np.pi * place[:, None, None]) ** 2
    data, judged, cells_m = Responses(stations, band, frequency_hz, parts.astype("c8")), [], []
    for depth_m in depths_m:
        focuser = Focuser(Propagator(stations, grid, Medium((Layer(0, SPEED_M_S),)), depth_m, frequency_hz))
        focused = focus(data, focuser)
        plane = Plane(focuser, band, focused.matrices, lambda: data)
        settings = CorrectionSettings(**{"correction": "none"} | steps)
        judged.append(correct_and_judge(plane, focused.floor, settings, True))
        cells_m.append(plane.cell_m)
    halves = np.stack([own.halves for own in judged], axis=2).reshape(2, 2, -1, *grid.shape)
    floors = np.stack([[own.floor, own.clutter] for own in judged], axis=1).reshape(2, -1, *grid.shape)
    depths_m = np.asarray(depths_m, float)
    geometry = (
        stations,
        np.array(np.triu_indices(count, 1)),
        grid,
        depths_m,
        2 * depths_m / SPEED_M_S,
        np.array(cells_m),
    )
    return Volume(*geometry, band, halves, floors, lambda offset_m, lag_s: np.ones_like(lag_s))


def searched(*echoes, velocity_error=0.0, **options):
    return search(imaged(echoes, **options), velocity_error, True)
