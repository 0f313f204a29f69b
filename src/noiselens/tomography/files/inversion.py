"""tomography/inversion.nc: the model, and all that its appraisal needs to solve the problem again.

A line is inverted along its own direction. On disk it lies along x or y, whichever changes more, and the
other axis has one value. `node_x` and `node_y` give each column's place on the map.
"""

import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, fields, replace
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from noiselens.base.files import netcdf
from noiselens.base.files.axes import depth_axis, grid_axes
from noiselens.base.files.netcdf import Variable, variable
from noiselens.base.geometry import Grid
from noiselens.base.numerics.arrays import Floats, Mask
from noiselens.tomography.files.rays import ray_variables, read_rays
from noiselens.tomography.method.grid import NodeGrid
from noiselens.tomography.method.ground import Ground, Medium, Water
from noiselens.tomography.method.inversion import OUTLIER_WEIGHT, Solution
from noiselens.tomography.method.smoothing import Penalty, Weights
from noiselens.tomography.method.survey import Frame, Picks, Survey
from noiselens.tomography.settings import Controls, InversionSettings

POSITIONS = ("x", "y", "elevation")


@dataclass(frozen=True)
class Inversion:
    """A finished inversion, with all that it started from.

    `picks` and `predicted_s` cover every pick, and `solution` those that are `used`.
    """

    picks: Picks
    used: Mask
    predicted_s: Floats
    frame: Frame
    start: Medium
    controls: Controls
    solution: Solution

    @property
    def survey(self) -> Survey:
        return self.frame.survey(self.picks).select(self.used)

    @property
    def medium(self) -> Medium:
        return replace(self.start, velocity_m_s=self.solution.velocity_m_s)

    @property
    def penalty(self) -> sparse.csr_array:
        """The matrix of the last step's penalty, over the free nodes."""
        penalty = Penalty.over(self.start, self.solution.free, self.controls)
        return penalty.matrix(self.solution.weights)

    @property
    def columns_m(self) -> tuple[Floats, Floats]:
        """Northings and eastings of the columns of nodes, both (y, x) as on disk."""
        north_m, east_m = self.frame.to_map(*self.start.grid.points()[1:, 0])
        return (north_m.T, east_m.T) if self.frame.runs_north else (north_m, east_m)

    def field(self, dims: str, values: Any, units: str, long_name: str) -> Variable:
        """A variable from an array whose last two axes are the inversion's y and x."""
        return variable(
            dims, np.swapaxes(values, -1, -2) if self.frame.runs_north else values, units, long_name
        )

    @property
    def doubts(self) -> list[str]:
        outliers, notes = int((self.solution.weight < OUTLIER_WEIGHT).sum()), []
        if outliers:
            notes.append(
                f"tomography: outliers keep under a quarter of their weight: "
                f"{outliers} of {self.used.sum()} picks"
            )
        if not self.solution.converged:
            notes.append(f"tomography.iterations: the fit had not settled after {self.controls.iterations}")
        return notes

    def derived(self, settings: InversionSettings) -> dict[str, Any]:
        """The values that stood in for the keys which the config left open."""
        grid = self.start.grid
        values = {
            "datum_m": self.frame.datum_m,
            "spacing_m": grid.spacing_m,
            "depth_step_m": float(np.diff(grid.depth_m)[0]),
            "max_depth_m": float(grid.depth_m[-1]),
            "damping": self.solution.damping,
            "surface_roughness": self.solution.weights.surface_roughness,
            "start": "the 1-D model that fits the picks best",
            "surface": "drawn through the sources and receivers",
        }
        return {name: value for name, value in values.items() if getattr(settings, name) in (None, ())}

    def attributes(self) -> dict[str, Any]:
        azimuth = (90 - np.degrees(self.frame.angle_rad)) % 360 if self.frame.is_line else None
        return {
            "datum_m": self.frame.datum_m,
            "line_azimuth_deg": azimuth,
            "damping": self.solution.damping,
            "converged": np.int32(self.solution.converged),
        }

    def variables(self) -> dict[str, Variable]:
        """What tomography.nc shares with this file."""
        north_m, east_m = self.columns_m
        solution, picks, nodes = self.solution, self.picks, "depth y x"
        weight = np.zeros(self.used.size)
        weight[self.used] = solution.weight
        ends = {
            f"{end}_{name}": variable("pick", values, "m", f"{end} {name}")
            for end, positions_m in (("source", picks.source_m), ("receiver", picks.receiver_m))
            for name, values in zip(POSITIONS, positions_m.T)
        }
        return {
            "depth": depth_axis(self.start.grid.depth_m),
            **grid_axes(Grid(east_m.mean(axis=0), north_m.mean(axis=1))),
            "node_x": variable("y x", east_m, "m", "east of each column of nodes"),
            "node_y": variable("y x", north_m, "m", "north of each column of nodes"),
            "velocity": self.field(nodes, solution.velocity_m_s, "m s-1", "velocity of the ground"),
            "start_velocity": self.field(nodes, self.start.velocity_m_s, "m s-1", "starting velocity"),
            "inverted": self.field(nodes, solution.free, "1", "node was free to change"),
            **ends,
            "observed": variable("pick", picks.time_s, "s", "picked travel time"),
            "predicted": variable("pick", self.predicted_s, "s", "travel time through the model"),
            "error": variable("pick", picks.error_s, "s", "standard error of the pick"),
            "used": variable("pick", self.used, "1", "pick was inverted"),
            "weight": variable("pick", weight, "1", "robust weight, near 0 for an outlier"),
            "data_variance": variable("iteration", solution.data_variance_s2, "s2", "mean squared residual"),
            "model_variance": variable(
                "iteration", solution.model_variance_m2_s2, "m2 s-2", "mean squared change from the start"
            ),
        }


def write_inversion(path: Path, result: Inversion, notes: Sequence[str], chosen: Mapping[str, Any]) -> None:
    grid, ground = result.start.grid, result.start.ground
    axes = {"frame_y": grid.y_m, "frame_x": grid.x_m, "ground_y": ground.y_m, "ground_x": ground.x_m}
    own = {name: variable(name, axis, "m", "axis in the inversion's frame") for name, axis in axes.items()}
    own["ground"] = variable("ground_y ground_x", ground.depth_m, "m", "depth of the surface")
    own |= ray_variables(result.solution.rays, grid) if result.solution.rays else {}
    setup = {
        "frame": asdict(result.frame),
        "controls": asdict(result.controls),
        "surface_roughness": result.solution.weights.surface_roughness,
        "water": asdict(ground.water) if ground.water else None,
    }
    attrs = result.attributes() | {"setup": json.dumps(setup)}
    netcdf.write(path, "First-arrival inversion", result.variables() | own, attrs, notes, chosen)


def read_inversion(path: Path) -> Inversion:
    with netcdf.reading(path) as file:
        data = {name: item[:] for name, item in file.variables.items()}
        setup, damping, converged = json.loads(file.setup), float(file.damping), bool(file.converged)
    grid = NodeGrid(data["depth"], data["frame_y"], data["frame_x"])
    water = Water(**setup["water"]) if setup["water"] else None
    ground = Ground(data["ground_y"], data["ground_x"], data["ground"], water)
    ends = (np.column_stack([data[f"{end}_{name}"] for name in POSITIONS]) for end in ("source", "receiver"))
    # Files from before these two keys were inverted with these values.
    controls = {"smoothing_by_volume": False, "surface_roughness": 1.0} | setup["controls"]
    used = data["used"].astype(bool)
    solution = Solution(
        data["velocity"].reshape(grid.shape),
        data["predicted"][used],
        data["weight"][used],
        data["inverted"].reshape(grid.shape).astype(bool),
        Weights(damping, setup.get("surface_roughness", 1.0)),
        converged,
        data["data_variance"],
        data["model_variance"],
        read_rays(data, grid, data["predicted"][used]),
    )
    return Inversion(
        Picks(next(ends), next(ends), data["observed"], data["error"]),
        used,
        data["predicted"],
        Frame(**setup["frame"]),
        Medium(grid, data["start_velocity"].reshape(grid.shape), ground),
        Controls(**{item.name: controls[item.name] for item in fields(Controls)}),
        solution,
    )
