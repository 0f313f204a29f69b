"""From image.nc to findings.csv and horizons.nc."""

from pathlib import Path

from noiselens.base.files import netcdf
from noiselens.base.files.axes import read_grid
from noiselens.findings.files.horizons import horizons_contents
from noiselens.findings.files.image import is_one_direction, read_volume
from noiselens.findings.files.table import rows_of, write_rows
from noiselens.findings.method.frame import Frame
from noiselens.findings.method.search import search
from noiselens.findings.settings import FindingsSettings


def find(image: Path, findings: Path, horizons: Path, settings: FindingsSettings, correlated: bool) -> None:
    with netcdf.reading(image) as file:
        (volume, unit), frame, datum_m = read_volume(file), Frame(read_grid(file)), float(file.datum_m)
        found = search(volume, settings.velocity_error, correlated and is_one_direction(file))
    projection = volume.stations.projection
    netcdf.write(horizons, *horizons_contents(found, frame, projection, datum_m, settings.velocity_error))
    write_rows(findings, rows_of(found.findings, frame, projection, datum_m, unit), bool(projection))
