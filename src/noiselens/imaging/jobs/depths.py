"""The jobs from correlations.nc to image.nc: the spectra once, two jobs a depth, and the volume."""

import json
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from noiselens.base.files import netcdf
from noiselens.base.layers import Layer
from noiselens.base.log import warn
from noiselens.correlation.files.correlations import read_layout
from noiselens.imaging.files.corrected import corrected_contents
from noiselens.imaging.files.focused import focused_contents
from noiselens.imaging.files.preparing import spectra_contents
from noiselens.imaging.files.spectra import header_of, read_header, read_responses
from noiselens.imaging.files.velocity_scan import scan_contents
from noiselens.imaging.files.volume import read_plane, volume_contents, with_shared
from noiselens.imaging.files.wide import corrected_in_tiles, focused_in_tiles
from noiselens.imaging.method.focusing import focus_depth
from noiselens.imaging.method.scene import Plane
from noiselens.imaging.method.trust import correct_and_judge
from noiselens.imaging.method.velocity_scan import scan_speeds
from noiselens.imaging.settings.image import CorrectionSettings, ScanSettings, SpectraSettings
from noiselens.imaging.settings.limits import tile_side
from noiselens.medium.files.delays import read_statics
from noiselens.medium.files.medium import read_medium


def prepare_spectra(
    correlations: Path,
    spectra: Path,
    settings: SpectraSettings,
    layers: tuple[Layer, ...],
    datum_m: float | None,
    surface: Path | None = None,
    weighted: bool = False,
) -> None:
    speed_m_s = read_medium(surface, layers).layers[0].velocity_m_s
    with netcdf.reading(correlations) as file:
        name = str(correlations.absolute())
        contents = spectra_contents(name, file, read_layout(file), settings, speed_m_s, datum_m, weighted)
    netcdf.write(spectra, *contents)


def redatum(
    plain: Path,
    spectra: Path,
    focused: Path,
    depth_m: float,
    layers: tuple[Layer, ...],
    propagator: str,
    medium: Path | None = None,
    statics: Path | None = None,
    tiles: int | str = "auto",
) -> None:
    """Focus on one depth. `spectra` are `plain`, or the weighted ones."""
    header = read_header(spectra)
    focuser = header.focuser(read_medium(medium, layers, header.datum_m), depth_m, propagator)
    weighted = partial(read_responses, spectra) if spectra != plain else None
    delays = read_statics(statics, header.stations)
    if header.grid.line_m is None and (side := tile_side(header.grid.size, tiles)):
        contents = focused_in_tiles(header, focuser, side, partial(read_responses, plain), weighted, delays)
    else:
        depth = focus_depth(focuser, header.max_lag_s, partial(read_responses, plain), weighted, delays)
        contents = focused_contents(header, depth_m, depth, delays)
    warn(contents.notes)
    netcdf.write(focused, *contents.after(netcdf.read_remarks(medium)[0] if medium else []))


def correct(
    spectra: Path,
    focused: Path,
    corrected: Path,
    depth_m: float,
    layers: tuple[Layer, ...],
    propagator: str,
    settings: CorrectionSettings,
    medium: Path | None = None,
    statics: Path | None = None,
) -> None:
    with netcdf.reading(focused) as file:
        header, notes = header_of(file), json.loads(file.notes)
        tiling = (int(file.tile_side), int(file.tile_margin)) if "tile_side" in file.ncattrs() else None
        if not tiling:
            matrices, floor = netcdf.as_complex(file["focused_matrix"][:]), file["floor"][:].ravel()
        variables = netcdf.read_variables(file, skip=("focused_matrix", "floor"))
    delays = read_statics(statics, header.stations)
    focuser = header.focuser(read_medium(medium, layers, header.datum_m), depth_m, propagator).through(delays)
    if tiling:
        contents = corrected_in_tiles(
            header, focuser, tiling, read_responses(spectra, delays), variables, settings
        )
    else:
        plane = Plane(focuser, header.band, matrices, partial(read_responses, spectra, delays))
        judged = correct_and_judge(plane, floor, settings, "intensity_weighted" in variables)
        contents = corrected_contents(header, plane, judged, variables, settings.false_alarm_rate)
    netcdf.write(corrected, *contents.after(notes))


def gather_image(corrected: Sequence[Path], spectra: Path, image: Path, statics: Path | None = None) -> None:
    header = read_header(spectra)
    volume = volume_contents(header, [read_plane(path) for path in corrected])
    netcdf.write(image, *with_shared(volume, header, spectra, statics))


def scan_velocity(
    spectra: Path,
    scan: Path,
    settings: ScanSettings,
    layers: tuple[Layer, ...],
    depths_m: tuple[float, ...],
    surface: Path | None = None,
    statics: Path | None = None,
) -> None:
    header, layers = read_header(spectra), read_medium(surface, layers).layers
    responses = read_responses(spectra, read_statics(statics, header.stations))
    found = scan_speeds(responses, header.grid, header.datum_m, header.max_lag_s, layers, depths_m, settings)
    netcdf.write(scan, *scan_contents(found))
