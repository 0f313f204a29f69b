"""Tables that say where the shots and the receivers stood. They override the headers."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from noiselens.base.files import coordinates
from noiselens.base.files.tables import Table, read_table
from noiselens.base.wording import listed
from noiselens.errors import UserError
from noiselens.recordings.files.stations import read_positions

ENDS = {
    "source": ("source", "shot", "src", "s"),
    "receiver": ("receiver", "rec", "geophone", "group", "r", "g"),
}
AXES = {
    "x_m": ("x", "east", "easting"),
    "y_m": ("y", "north", "northing"),
    "elevation_m": ("elevation", "elev", "z"),
    "latitude": ("latitude", "lat"),
    "longitude": ("longitude", "lon"),
}
KEYS = {
    "file": ("filename", "path"),
    "record": ("shot", "ffid", "fldr", "field_record", "record_number", "shot_number", "shot_id"),
    "channel": ("trace", "chan", "tracf", "channel_number", "trace_number"),
}
VALUES = {
    "depth_m": ("source_depth", "shot_depth", "hole_depth", "sdepth"),
    "uphole_s": ("uphole_time",),
    "delay_s": ("recording_delay",),
}
COLUMNS = KEYS | VALUES | coordinates.COLUMNS | {"elevation_m": AXES["elevation_m"]}
COLUMNS |= {
    f"{end}_{axis}": tuple(f"{prefix}_{name}" for prefix in prefixes for name in names)
    for end, prefixes in ENDS.items()
    for axis, names in AXES.items()
}


def is_geometry(path: Path) -> bool:
    """Whether a file is a table with a column that names traces, and one that says something of them."""
    try:
        names = set(read_table(path, COLUMNS).cells)
    except UserError:
        return False
    return bool(names & set(KEYS) and names - set(KEYS))


def apply_table(path: Path, traces: np.ndarray, files: Sequence[str], notes: list[str]) -> str | None:
    """Write a table's values into the traces that its rows name. Returns any map projection that it has."""
    table = read_table(path, COLUMNS)
    row = _rows(table, traces, files)
    projection, given = None, [name for name in VALUES if table.has(name)]
    for name in given:
        traces[name] = table.numbers(name, 0.0)[row]
    if (traces["depth_m"] < 0).any() or (traces["uphole_s"] < 0).any():
        raise UserError(f"{path}: a shot's depth or uphole time is negative; depth is positive down")
    for end in ENDS:
        # A table of channels is one of receivers, and a table of shots one of sources.
        is_own = table.has("channel") == (end == "receiver")
        places = _prefixed(table, end)
        if not places and is_own and table.has("x_m") and not table.has("y_m"):
            places = coordinates.Places(table.numbers("x_m"), table.numbers("y_m", 0.0), False)
        elif not places and is_own and coordinates.has_places(table):
            places = coordinates.read_places(table)
        if places:
            traces[end][:, :2] = np.column_stack(places[:2])[row]
            traces[f"{end}_in_degrees"], traces["offset_m"] = places.geographic, 0
            projection = projection or places.projection
        heights = [name for name in (f"{end}_elevation_m", *["elevation_m"] * is_own) if table.has(name)]
        if heights:
            traces[end][:, 2] = table.numbers(heights[0], 0.0)[row]
        given += [end] * bool(places or heights)
    if not given:
        raise UserError(f"{path}: has no position, depth or time (recognised: {', '.join(table.cells)})")
    if unused := sorted(set(range(len(table.lines))) - set(row.tolist())):
        notes.append(f"{path}: no live trace goes with lines {listed([str(table.lines[n]) for n in unused])}")
    notes += table.notes
    return projection


def _prefixed(table: Table, end: str) -> coordinates.Places | None:
    if table.has(f"{end}_x_m"):
        return coordinates.Places(table.numbers(f"{end}_x_m"), table.numbers(f"{end}_y_m", 0.0), False)
    if any(table.has(f"{end}_{axis}") for axis in ("y_m", "latitude", "longitude")):
        if table.has(f"{end}_y_m"):
            raise UserError(f"{table.path}: has {end}_y_m, but no {end}_x_m")
        return coordinates.Places(table.numbers(f"{end}_longitude"), table.numbers(f"{end}_latitude"), True)
    return None


def _rows(table: Table, traces: np.ndarray, files: Sequence[str]) -> np.ndarray:
    """Each trace's row. Every trace must have one, and only one."""
    if not (keys := [key for key in KEYS if table.has(key)]):
        raise UserError(
            f"{table.path}: needs a column file, record or channel, to say which traces a row is for"
        )
    listed_as, held_as = [], []
    for key in keys:
        if key == "file":
            cells = [cell.replace("\\", "/").lower().removeprefix("./") for cell in table.text(key)]
            names = [_name_in(set(cells), path) for path in files]
            listed_as.append(cells)
            held_as.append([names[n] for n in traces[key]])
        else:
            listed_as.append([f"{number:.15g}" for number in table.numbers(key)])
            held_as.append([str(number) for number in traces[key]])
    rows: dict[tuple[str, ...], int] = {}
    for index, values in enumerate(zip(*listed_as)):
        if rows.setdefault(values, index) != index:
            raise UserError(f"{table.path}: line {table.lines[index]} repeats {_said(keys, values)}")
    for file, values in zip(traces["file"], zip(*held_as)):
        if values not in rows:
            raise UserError(f"{table.path}: has no row for {_said(keys, values)}, which {files[file]} holds")
    return np.array([rows[values] for values in zip(*held_as)])


def _name_in(cells: set[str], path: str) -> str:
    """A table may name a file with its folders, or without its ending."""
    parts = path.lower().split("/")
    names = [*("/".join(parts[n:]) for n in range(len(parts))), Path(parts[-1]).stem]
    elsewhere = (cell for cell in cells if cell.endswith(f"/{parts[-1]}"))
    return next((name for name in names if name in cells), None) or min(elsewhere, default=parts[-1])


def _said(keys: Sequence[str], values: Sequence[str]) -> str:
    return ", ".join(f"{key} {value}" for key, value in zip(keys, values))


def apply_stations(path: Path, traces: np.ndarray, notes: list[str]) -> tuple[dict[int, str], str | None]:
    """Place the receivers of a fixed spread by a station list that names them by their channel numbers.

    Returns each channel's name, and the list's map projection if it has one.
    """
    positions, names = read_positions(path), {}
    for channel in np.unique(traces["channel"]).tolist():
        own = traces["channel"] == channel
        if len(np.unique(traces["receiver"][own, :2], axis=0)) > 1:
            raise UserError(
                f"stations: channel {channel} moves from shot to shot, so {path} cannot place it. Remove "
                "`stations`, or give shots.geometry by record and channel"
            )
        if (name := positions.names.find(str(channel))) is None:
            raise UserError(
                f"{path}: has no station {channel}. For shots, name the stations by their channels"
            )
        traces["receiver"][own], names[channel] = positions.sites[name], name
    traces["receiver_in_degrees"], traces["offset_m"] = positions.geographic, 0
    notes += positions.notes
    return names, positions.projection
