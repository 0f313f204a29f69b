"""tomography.nc: the model, its appraisal, and what is read off it."""

from pathlib import Path

import numpy as np

from noiselens.base.files import netcdf
from noiselens.base.files.netcdf import Contents, Variable, variable
from noiselens.base.numerics.arrays import Floats, Mask
from noiselens.tomography.files.appraisals import AXES
from noiselens.tomography.files.inversion import Inversion
from noiselens.tomography.method import products
from noiselens.tomography.method.resolution import resolved_nodes
from noiselens.tomography.settings import ProductSettings


def volume_contents(
    result: Inversion,
    settings: ProductSettings,
    resolution: Path,
    trade_offs: tuple[Path, ...],
    checkerboards: tuple[Path, ...],
    characteristic: Path | None,
) -> Contents:
    """All that tomography.nc holds. The paths are the files of the appraisals."""
    medium, grid = result.medium, result.start.grid
    notes, chosen = [], {}
    appraisal = _read(resolution)
    dws_m, diagonal = (appraisal[name].values.reshape(grid.shape) for name in ("dws", "resolution"))
    in_ground = products.in_ground(medium)
    resolved = resolved_nodes(diagonal, settings.min_resolution) & result.solution.free
    if not resolved.any():
        notes.append(
            f"tomography.min_resolution: no node reaches {settings.min_resolution:g}. The picks determine "
            "only features much wider than the nodes; `spread` says how wide"
        )
    basement_m_s = settings.basement_velocity_m_s
    if basement_m_s is None:
        basement_m_s = products.middle_velocity_m_s(medium.velocity_m_s[dws_m > 0])
        chosen["tomography.basement_velocity_m_s"] = basement_m_s

    variables = result.variables() | appraisal
    variables |= {
        "velocity": result.field("depth y x", products.with_water(medium), "m s-1", "velocity"),
        "ground_velocity": variables["velocity"],
        "in_ground": result.field("depth y x", in_ground, "1", "node is under the land surface or sea floor"),
        "resolved": result.field("depth y x", resolved & in_ground, "1", "node is resolved"),
        "offset": variable("pick", result.frame.survey(result.picks).offset_m, "m", "horizontal offset"),
        "section_ends": variable("section end xy", _sections(result, dws_m, settings), "m", "section ends"),
    }
    variables |= _basement(result, basement_m_s, resolved) | _in_time(result)
    variables |= _trade_off(result, trade_offs) | _stacked("checkerboard", checkerboards)
    if characteristic:
        variables |= {f"characteristic_{name}": item for name, item in _read(characteristic).items()}
    attrs = result.attributes() | {"basement_velocity_m_s": basement_m_s}
    return Contents("First-arrival tomography", variables, attrs, notes, chosen)


def _read(path: Path) -> dict[str, Variable]:
    with netcdf.reading(path) as file:
        return netcdf.read_variables(file, AXES)


def _stacked(test: str, paths: tuple[Path, ...]) -> dict[str, Variable]:
    files = [_read(path) for path in paths]
    return {
        f"{test}_{name}": Variable((test, *item.dims), [file[name].values for file in files], item.attrs)
        for name, item in (files[0] if files else {}).items()
    }


def _trade_off(result: Inversion, paths: tuple[Path, ...]) -> dict[str, Variable]:
    """The curve by ascending damping, with the inversion itself as one of its points."""
    solution, curve = result.solution, _stacked("trade_off", paths)
    if not curve:
        return {}
    own = {
        "trade_off_damping": solution.damping,
        "trade_off_data_variance": solution.data_variance_s2[-1],
        "trade_off_model_variance": solution.model_variance_m2_s2[-1],
    }
    order = np.argsort([*curve["trade_off_damping"].values, solution.damping])
    return {name: item._replace(values=np.r_[item.values, own[name]][order]) for name, item in curve.items()}


def _basement(result: Inversion, velocity_m_s: float, resolved: Mask) -> dict[str, Variable]:
    medium = result.medium
    surface_m = products.surface_depth_m(medium)
    depth_m, reached = products.iso_velocity_depth(medium, velocity_m_s)
    trusted = reached & (products.at_depth(medium.grid, resolved.astype(float), depth_m) > 0.5)
    return {
        "surface_depth": result.field("y x", surface_m, "m", "depth of the land surface or sea floor"),
        "basement_depth": result.field("y x", depth_m, "m", "least depth of basement_velocity_m_s"),
        "sediment_thickness": result.field("y x", (depth_m - surface_m).clip(0), "m", "surface to basement"),
        "basement_resolved": result.field("y x", trusted, "1", "the basement is reached, and resolved"),
    }


def _in_time(result: Inversion) -> dict[str, Variable]:
    node_s = products.two_way_time_s(result.medium)
    time_s = np.linspace(0, node_s.max(), 4 * node_s.shape[0])
    velocity_m_s = products.velocity_in_time(result.medium, time_s)
    return {
        "echo_time": variable("echo_time", time_s, "s", "two-way time from the surface or water level"),
        "two_way_time": result.field("depth y x", node_s, "s", "vertical two-way time to the node"),
        "velocity_in_time": result.field("echo_time y x", velocity_m_s, "m s-1", "velocity in two-way time"),
    }


def _sections(result: Inversion, dws_m: Floats, settings: ProductSettings) -> Floats:
    """Ends (section, 2, 2) as x and y."""
    if settings.sections:
        return np.array([[line.from_m, line.to_m] for line in settings.sections], float)
    north_m, east_m = result.columns_m
    columns = np.stack([east_m, north_m], axis=-1)
    if result.frame.is_line:
        return columns.reshape(-1, 2)[None, [0, -1]]
    row, column = dws_m.sum(axis=(0, 2)).argmax(), dws_m.sum(axis=(0, 1)).argmax()
    return np.array([columns[row, [0, -1]], columns[[0, -1], column]])
