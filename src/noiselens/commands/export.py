"""`noiselens export`: a result in another tool's format. Each function returns a line on what it wrote."""

import json
from pathlib import Path

import xarray as xr

from noiselens.base.drawing.planes import AXES
from noiselens.base.files import netcdf
from noiselens.base.files.atomic import write_text
from noiselens.correlation.files.sac_export import write_sac_pairs
from noiselens.errors import UserError
from noiselens.findings.files.geojson import collection, placing
from noiselens.findings.files.table import read_rows
from noiselens.report import exports as volumes
from noiselens.report.printing.field import field_of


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


def to_geojson(source: Path, target: Path, crs: str | None) -> str:
    """The reflectors' outlines come from the horizons.nc beside the table."""
    if source.suffix == ".nc":
        raise UserError(f"{source}: is not a table of findings. Give the run's findings.csv")
    if target.suffix.lower() not in (".geojson", ".json"):
        raise UserError(f"{target}: must end in .geojson")
    rows, beside = read_rows(source), source.with_name("horizons.nc")
    horizons = netcdf.load(beside) if beside.exists() else None
    projection = None if horizons is None else horizons.attrs.get("projection")
    has_degrees = bool(projection or (rows and "latitude" in rows[0]))
    if crs and has_degrees:
        raise UserError(
            f"{source}: --crs: the findings were made from degrees, and have their own projection"
        )
    found = collection(rows, horizons, placing(volumes.metric_system(crs) if crs else projection))
    write_text(target, json.dumps(found, indent=1))
    remarks = ". They are in metres, with no map projection: see --crs" * (not crs and not has_degrees)
    if horizons is None and any(row["kind"] == "reflector" for row in rows):
        remarks += f". Reflectors are points, since {beside} is not there"
    return f"Wrote {len(rows)} findings to {target}{remarks}"


def _read(source: Path, variable: str | None) -> tuple[xr.Dataset, str]:
    volume = netcdf.load(source)
    try:
        return volume, str(field_of(volume, variable).name)
    except UserError as error:
        raise UserError(f"{source}: {error}") from None
