"""The final model's rays, as tomography/inversion.nc keeps them for its appraisal."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from noiselens.base.files.netcdf import Variable, variable
from noiselens.base.numerics.arrays import Floats
from noiselens.tomography.method.forward import Rays
from noiselens.tomography.method.grid import NodeGrid


def ray_variables(rays: Rays, grid: NodeGrid) -> dict[str, Variable]:
    """The bundles end to end. Measured from the grid's corner, they need only single precision."""
    picks, bundles = zip(*rays.bundles, strict=True)
    points_m = np.hstack([(own.reshape(3, -1) - _corner_m(grid)).astype(np.float32) for own in bundles])
    shapes = np.array([own.shape[1:] for own in bundles], np.int32)
    return {
        "ray_points": variable("zyx ray_point", points_m, "m", "vertex of a ray, from the first node"),
        "ray_bundles": variable("bundle vertices_rays", shapes, "1", "numbers of vertices and rays"),
        "ray_picks": variable(
            "ray", np.concatenate(picks).astype(np.int32), "1", "number among the used picks"
        ),
        "by_water": variable(
            "used_pick", rays.by_water, "1", "the direct wave through the water comes first"
        ),
    }


def read_rays(data: Mapping[str, Any], grid: NodeGrid, time_s: Floats) -> Rays | None:
    """None for a file that has not kept them."""
    if "ray_points" not in data:
        return None
    shapes = data["ray_bundles"].astype(np.intp)
    picks = np.split(data["ray_picks"].astype(np.intp), shapes[:-1, 1].cumsum())
    points = np.split(data["ray_points"], shapes[:-1].prod(axis=1).cumsum(), axis=1)
    bundles = [(own + _corner_m(grid)).reshape(3, *shape) for own, shape in zip(points, shapes, strict=True)]
    return Rays(list(zip(picks, bundles, strict=True)), time_s, data["by_water"].astype(bool))


def _corner_m(grid: NodeGrid) -> Floats:
    return np.array([axis[:1] for axis in grid.axes], float)
