"""`noiselens export`: a result in another tool's format. Each function returns a line on what it wrote."""

from pathlib import Path

import xarray as xr

from noiselens.base.drawing.planes import AXES
from noiselens.base.files import netcdf
from noiselens.correlation.files.sac_export import write_sac_pairs
from noiselens.errors import UserError
from noiselens.report import exports as volumes
from noiselens.report.publication import field_of


def to_sac(source: Path, target: Path) -> str:
    with netcdf.reading(source) as file:
        if "correlation" not in file.variables:
            raise UserError(f"{source}: holds no correlations. Give a run's correlations.nc")
    return f"Wrote {write_sac_pairs(source, target)} traces to {target}"


def to_vtk(source: Path, target: Path) -> str:
    volume, main = _read(source, None)
    names = [str(name) for name, item in volume.data_vars.items() if item.dims == AXES]
    names.sort(key=lambda name: name != main)  # ParaView colours by the first
    volumes.write_vtk(target, volume, names)
    return f"Wrote {', '.join(names)} to {target}"


def to_geotiff(source: Path, target: Path, variable: str | None, crs: str | None) -> str:
    volume, name = _read(source, variable)
    if target.suffix.lower() not in (".tif", ".tiff"):
        raise UserError(f"{target}: must end in .tif")
    try:
        volumes.write_geotiff(target, volume, name, crs)
    except UserError as error:
        raise UserError(f"{source}: {error}") from None
    unplaced = "" if crs or "projection" in volume.attrs else ". It has no map projection: see --crs"
    return f"Wrote {name} at {volume.sizes['depth']} depths to {target}{unplaced}"


def _read(source: Path, variable: str | None) -> tuple[xr.Dataset, str]:
    volume = netcdf.load(source)
    try:
        return volume, str(field_of(volume, variable).name)
    except UserError as error:
        raise UserError(f"{source}: {error}") from None
