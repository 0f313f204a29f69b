"""The demo's crust: three small bodies over a stepped reflector, under stations with unknown delays."""

import numpy as np

from noiselens.base.geometry import Grid, Stations
from noiselens.base.layers import Layer
from noiselens.commands.synthetic.crust import Crust

LAYERS = (Layer(0, 2500), Layer(1500, 3200))
BODIES_M = ((-4000, -3000, 6000), (3000, 2500, 6000), (-1500, 3500, 8000))
REFLECTOR_M = (11000, 14000)  # west and east of the step
DELAY_RMS_S = 0.2


def demo_crust(seed: int = 0) -> Crust:
    rng = np.random.default_rng(seed)
    sites = Grid(np.arange(-5, 6) * 2000.0, np.arange(-4, 5) * 2000.0).xy_m
    x_m, y_m = (sites + rng.uniform(-400, 400, sites.shape)).round().T
    stations = Stations(tuple(f"XX.D{n + 1:02d}" for n in range(len(sites))), x_m, y_m, np.zeros(len(sites)))
    # A plane of delays only moves the image, and no method can tell it from a moved crust.
    plane, delay_s = np.column_stack([np.ones(len(sites)), x_m, y_m]), rng.normal(size=len(sites))
    delay_s -= plane @ np.linalg.lstsq(plane, delay_s)[0]

    facets = Grid(*(np.arange(-16, 17) * 750.0,) * 2).xy_m
    depth_m = np.where(facets[:, 0] < 0, *REFLECTOR_M)
    fade = np.cos(np.pi / 2 * ((np.abs(facets) - 8000) / 5000).clip(0, 1)).prod(axis=1)
    reflector = np.column_stack([facets, depth_m, 0.05 * fade])
    bodies = np.column_stack([BODIES_M, np.full(len(BODIES_M), 0.7)])
    return Crust(stations, LAYERS, np.vstack([bodies, reflector]), delay_s * DELAY_RMS_S / delay_s.std())


def true_reflectivity(crust: Crust, grid: Grid, depths_m: np.ndarray) -> np.ndarray:
    """(depth, y, x): 1 in each voxel that holds a body or a piece of the reflector."""
    axes, points = (depths_m, grid.y_m, grid.x_m), crust.scatterers[:, 2::-1].T
    nearest = tuple(np.abs(along[:, None] - axis).argmin(axis=1) for along, axis in zip(points, axes))
    volume = np.zeros([len(axis) for axis in axes], np.float32)
    volume[nearest] = 1
    return volume
