"""`noiselens init`: write a commented config from the data in a folder."""

import os
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from noiselens.base.files.atomic import write_text
from noiselens.base.files.finding import find_files
from noiselens.base.geometry import Stations, misplaced
from noiselens.base.keys.project import DATA
from noiselens.base.log import warn
from noiselens.commands.proposals import for_recordings, for_shots, for_stacks, quoted, widest_band_hz
from noiselens.commands.sampling import neighbours_sample
from noiselens.correlation.files.events.headers import header_catalogue
from noiselens.correlation.files.imports import msnoise, noisepy
from noiselens.correlation.files.imports.placing import open_offer, place
from noiselens.correlation.files.shots.geometry import is_geometry
from noiselens.correlation.files.shots.survey import open_shot_file, open_survey
from noiselens.correlation.settings.imports import ImportSettings
from noiselens.correlation.settings.shots import ShotSettings
from noiselens.errors import UserError
from noiselens.recordings.files.catalogue import read_catalogue
from noiselens.recordings.files.places import Places
from noiselens.recordings.files.stations import Positions, choose_positions, read_positions
from noiselens.recordings.files.waveforms import sac
from noiselens.recordings.files.waveforms.archive import header_positions, index_files, stamp_files
from noiselens.recordings.files.waveforms.pieces import Scan
from noiselens.tomography.files.picks import read_picks

TABLES = (".csv", ".tsv", ".txt", ".dat", ".xml", ".lst", ".sgt", ".xlsx", ".kml", ".kmz")
UNLIKE_SHOTS = tuple(ending for ending in TABLES if ending != ".dat")  # as SEG-2 files often end
HEAD = """# Written by `noiselens init`. config/README.md in noiselens describes every key.
# The paths are absolute. `noiselens init DATA PROJECT` makes a project that can be moved or copied.
"""
PROJECT = """# Written by `noiselens init`. config/README.md in noiselens describes every key.
# Paths start at this file's folder, which can be moved or copied.
project:{}
"""
DATA_PLACES = "\n  data: [{}, {}]  # `data` in the paths below is the first of these that exists"


def write_config(folder: Path, target: Path, is_project: bool = False) -> str:
    """Returns the text. In a project, no path but that of the data depends on where the config lies."""
    if target.exists():
        other = "another project" if is_project else "another file with --config"
        raise UserError(f"{target}: exists already. Remove it, or name {other}")
    if not folder.is_dir():
        raise UserError(f"{folder}: is not a folder")
    folder, output = folder.resolve(), target.resolve().parent / "results"
    if is_project and folder in output.parents:
        raise UserError(f"{target.parent}: lies in the data's folder. Name a project folder apart from it")
    sections = _sections(folder, output, find_files([str(folder)], "init", output))
    if is_project:
        near = os.path.relpath(folder, output.parent)
        is_inside = output.parent in folder.parents
        head = PROJECT.format(" {}" if is_inside else DATA_PLACES.format(quoted(folder), quoted(near)))
        text = f"{head}output: results\n" + sections.replace(
            quoted(folder)[:-1], quoted(near if is_inside else DATA)[:-1]
        )
    else:
        text = f"{HEAD}output: {quoted(output)}\n{sections}"
    write_text(target, text)
    return text


def _sections(folder: Path, output: Path, paths: list[str]) -> str:
    tables = [Path(path) for path in paths if path.lower().endswith(TABLES)]
    if any(noisepy.is_noisepy(path) or msnoise.is_msnoise(path) for path in paths):
        return _stacks(folder, output, tables)
    shots = _shot_files([path for path in paths if not path.lower().endswith(UNLIKE_SHOTS)])
    scans = index_files(stamp_files(sorted(set(paths) - set(shots))))
    recorded = {path: scan for path, scan in scans.items() if scan.pieces}
    if shots and not recorded:
        return _shots(folder, output, shots, paths, tables)
    warn(
        [
            f"{path}: is a shot record. For the shots, run init on a folder of those alone"
            for path in shots[:1]
        ]
    )
    headers = [sac.read_header(path) for path in paths[:: 1 + len(paths) // 50]]
    if any(header and _is_stack(header) for header in headers):
        return _stacks(folder, output, tables)
    if recorded:
        return _recordings(folder, recorded, tables)
    for path in (path for path in paths if path.endswith(".nc")):
        with suppress(UserError):
            return _stacks(Path(path), output, tables)
    for table in tables:
        with suppress(UserError):
            read_picks(table)
            return (
                f"\ntomography:\n  picks: {quoted(table)}  # the grid, start and damping follow from these\n"
            )
    raise UserError(
        f"{folder}: holds no waveforms, shots, stacked correlations or picks that noiselens reads"
    )


def _shot_files(paths: list[str]) -> list[str]:
    """All files of a shot format, if a sample of them look like shots and not like continuous recordings."""
    files = filter(None, map(open_shot_file, paths[:: 1 + len(paths) // 20]))
    return list(filter(open_shot_file, paths)) if any(file.looks_like_shots for file in files) else []


def _shots(folder: Path, output: Path, shots: list[str], paths: list[str], tables: list[Path]) -> str:
    """With the folder's tables of geometry, or else any station list that names the channels."""
    tables = [table for table in tables if str(table) not in shots]
    endings = sorted({Path(path).suffix for path in shots})
    by_ending = all(endings) and shots == [path for path in paths if Path(path).suffix in endings]
    patterns = tuple(f"{folder}/**/*{ending}" for ending in endings) if by_ending else (str(folder),)
    geometry = tuple(str(table) for table in tables if is_geometry(table))
    traces = np.concatenate([file.traces for file in filter(None, map(open_shot_file, shots))])
    settings = ShotSettings(patterns, widest_band_hz(traces), np.inf, geometry)
    for table in (table for table in tables if str(table) not in geometry):
        with suppress(UserError):
            return f"stations: {quoted(table)}\n" + for_shots(settings, open_survey(settings, table, output))
    return for_shots(settings, open_survey(settings, None, output))


def _is_stack(header: Any) -> bool:
    """Lags lie about zero. So may a recording about its P, but that has an earlier origin or a magnitude."""
    is_quake = (header.o or 0) < 0 or bool(header.mag)
    return (header.b or 0) < 0 and abs(header.b + header.e) < 3 * header.delta and not is_quake


def _positions(
    tables: list[Path], names: set[str], headers: Positions, folder: Path
) -> tuple[Path | None, Positions]:
    """The station file that places the most of these stations, or else the headers."""
    best, most, faults = None, min(len(names) - 1, 1), []  # a whole array may have one code
    for table in tables:
        try:
            listed = read_positions(table).names
        except UserError as error:
            faults.append(str(error))
            continue
        if (count := sum(listed.find(name) is not None for name in names)) > most:
            best, most = table, count
    if best is None and len(headers.sites) < min(len(names), 2):
        raise UserError(
            f"{folder}: no file places the stations ({', '.join(sorted(names)[:5])}). Add StationXML, or a "
            "table with the columns station, latitude and longitude, or station, x_m and y_m"
            + "".join(f"\n  {fault}" for fault in faults[:5])
        )
    return best, choose_positions(best, headers, str(folder))


def _stations_lines(table: Path | None, stations: Stations, folder: Path) -> str:
    if len(stations) > 1 and not stations.distance_m.any():
        raise UserError(f"{table or folder}: gives all stations the same position")
    warn(misplaced(stations))
    if table:
        return f"stations: {quoted(table)}\n\n"
    return "# stations: stations.csv  # would override the files' headers\n\n"


def _catalogue(tables: list[Path]) -> Path | None:
    for table in tables:
        with suppress(UserError):
            read_catalogue(table)
            return table
    return None


def _recordings(folder: Path, scans: dict[str, Scan], tables: list[Path]) -> str:
    pieces = [piece for scan in scans.values() for piece in scan.pieces]
    table, positions = _positions(
        tables, {piece.station for piece in pieces}, header_positions(scans), folder
    )
    pieces = [piece for piece in pieces if positions.full_name(piece.station)] or pieces
    places = Places(positions, (0, np.inf))  # the band is not chosen yet
    names = {
        visit.name for scan in scans.values() for item in scan.described for visit in places.visits(*item)
    }
    if not names:
        raise UserError(f"{table or folder}: places no recording. {' '.join(places.notes([])[:3])}")
    stations = places.positions.stations(names)
    catalogue = _catalogue([other for other in tables if other != table])
    in_headers = header_catalogue(scans) if stations.projection else None
    lines = _stations_lines(table, stations, folder)
    sample = neighbours_sample(scans, stations, positions.full_name)
    return lines + for_recordings(folder, stations, pieces, catalogue, in_headers, sample)


def _stacks(source: Path, output: Path, tables: list[Path]) -> str:
    settings = ImportSettings((str(source),))
    offer = open_offer(settings, output)
    table, _ = _positions(tables, set(offer.names), offer.positions, source)
    layout = place(offer, table, settings)[0]
    sample = offer.read(np.arange(0, len(offer.source), 1 + len(offer.source) // 100))[0]
    return _stations_lines(table, layout.stations, source) + for_stacks(source, layout, sample)
