"""`noiselens init`: write a commented config from the data in a folder."""

import json
from collections import Counter
from contextlib import suppress
from pathlib import Path

import numpy as np

from noiselens.errors import UserError
from noiselens.formats.atomic import write_text
from noiselens.formats.files import find_files
from noiselens.formats.imports import msnoise, noisepy
from noiselens.formats.picks import read_picks
from noiselens.formats.recordings import sac
from noiselens.formats.recordings.archive import header_positions, index_files, stamp_files
from noiselens.formats.recordings.pieces import Scan
from noiselens.formats.stations import Positions, choose_positions, read_positions
from noiselens.geometry import Stations
from noiselens.inputs.stacks import open_offer, place
from noiselens.rounding import round_up, significant, three_digits
from noiselens.settings.correlations import ImportSettings
from noiselens.settings.noise import ROUND_WINDOWS_S

TABLES = (".csv", ".tsv", ".txt", ".dat", ".xml", ".lst", ".sgt")
LEAST_WINDOWS = 8

IMAGE = """
velocity:
  # A GUESS from the array's size. Put your own model here: depths and focus depend on it.
  layers: [{{top_m: 0, velocity_m_s: {speed}}}]

image:
  depths_m: {{start: {step}, stop: {deepest}, step: {step}}}  # as deep as the lags and the aperture reach
  band_hz: {band}
  # correction: auto         # or none, touma2021, touma2023, a list of steps
  # statics: surface_waves   # delays under each station, from the surface waves

# dispersion:                # surface-wave speeds, to replace the guess above
#   frequencies_hz: {band}
#   velocity_range_m_s: [{slow}, {fast}]
"""


def write_config(folder: Path, target: Path) -> None:
    if target.exists():
        raise UserError(f"{target}: exists already. Remove it, or name another file with --config")
    if not folder.is_dir():
        raise UserError(f"{folder}: is not a folder")
    folder, output = folder.resolve(), target.resolve().parent / "results"
    paths = find_files([str(folder)], "init", output)
    head = "# Written by `noiselens init`. config/README.md in noiselens describes every key.\n"
    write_text(target, f"{head}output: {_quoted(output)}\n{_sections(folder, output, paths)}")


def _quoted(path: Path | str) -> str:
    return json.dumps(str(path), ensure_ascii=False)


def _number(value: float) -> str:
    return three_digits(significant(value, 2))


def _sections(folder: Path, output: Path, paths: list[str]) -> str:
    tables = [Path(path) for path in paths if path.lower().endswith(TABLES)]
    if any(noisepy.is_noisepy(path) or msnoise.is_msnoise(path) for path in paths):
        return _stacks(folder, output, tables)
    scans = index_files(stamp_files(paths))
    recorded = {path: scan for path, scan in scans.items() if scan.pieces}
    headers = [sac.read_header(path) for path in paths[:: 1 + len(paths) // 50]]
    if any(
        header and (header.b or 0) < 0 and abs(header.b + header.e) < 3 * header.delta for header in headers
    ):
        return _stacks(folder, output, tables)
    if recorded:
        return _noise(folder, recorded, tables)
    for path in (path for path in paths if path.endswith(".nc")):
        with suppress(UserError):
            return _stacks(Path(path), output, tables)
    for table in tables:
        with suppress(UserError):
            read_picks(table)
            return (
                f"\ntomography:\n  picks: {_quoted(table)}  # the grid, start and damping follow from these\n"
            )
    raise UserError(f"{folder}: holds no waveforms, stacked correlations or picks that noiselens reads")


def _positions(
    tables: list[Path], names: set[str], headers: Positions, folder: Path
) -> tuple[Path | None, Positions]:
    """The station file that places the most of these stations, or else the headers."""
    best, most, faults = None, 1, []
    for table in tables:
        try:
            listed = read_positions(table).names
        except UserError as error:
            faults.append(str(error))
            continue
        if (count := sum(listed.find(name) is not None for name in names)) > most:
            best, most = table, count
    if best is None and len(headers.sites) < 2:
        raise UserError(
            f"{folder}: no file places the stations ({', '.join(sorted(names)[:5])}). Add StationXML, or a "
            "table with the columns station, latitude and longitude, or station, x_m and y_m"
            + "".join(f"\n  {fault}" for fault in faults[:5])
        )
    return best, choose_positions(best, headers, str(folder))


def _stations_line(table: Path | None) -> str:
    return (
        f"stations: {_quoted(table)}\n"
        if table
        else "# stations: stations.csv  # would override the files' headers\n"
    )


def _guess(stations: Stations, rate_hz: float) -> tuple[float, list[float]]:
    """A shear speed, as larger arrays see faster ground, and a band that the spacing samples."""
    speed_m_s = float(np.interp(np.log10(stations.aperture_m), [2, 3, 4, 5], [300, 1200, 2800, 3200]))
    high_hz = min(speed_m_s / stations.spacing_m, 0.35 * rate_hz)
    return round(speed_m_s, -1), [significant(high_hz / 5, 2), significant(high_hz, 2)]


def _image(stations: Stations, speed_m_s: float, band_hz: list[float], max_lag_s: float) -> str:
    deepest_m = min(0.75 * stations.aperture_m, 0.4 * max_lag_s * speed_m_s)
    step_m = round_up(deepest_m / 12)
    deepest = f"{step_m * (deepest_m // step_m):.6g}"
    values = {"speed": speed_m_s, "step": step_m, "slow": speed_m_s / 3, "fast": 1.6 * speed_m_s}
    return IMAGE.format(band=band_hz, deepest=deepest, **{key: three_digits(v) for key, v in values.items()})


def _noise(folder: Path, scans: dict[str, Scan], tables: list[Path]) -> str:
    pieces = [piece for scan in scans.values() for piece in scan.pieces]
    table, positions = _positions(
        tables, {piece.station for piece in pieces}, header_positions(scans), folder
    )
    pieces = [piece for piece in pieces if positions.full_name(piece.station)]
    stations = positions.stations({positions.full_name(piece.station) or "" for piece in pieces})
    letters = {piece.channel[-1:].upper() for piece in pieces}
    letter = next((letter for letter in "ZEN" if letter in letters), "E" if "1" in letters else "Z")
    fastest_hz = {piece.station: piece.rate_hz for piece in sorted(pieces, key=lambda piece: piece.rate_hz)}
    speed_m_s, band_hz = _guess(stations, min(fastest_hz.values()))

    seconds: Counter[tuple[str, int]] = Counter()
    for piece in pieces:
        seconds[piece.channel, piece.day] += int(piece.seconds)
    longest_s = max(float(np.median([*seconds.values()])) / LEAST_WINDOWS, 1)
    lag_s = max(2 * stations.distance_m.max() / speed_m_s, 5 / band_hz[0])
    fitting = [s for s in ROUND_WINDOWS_S if s <= min(longest_s, max(40 * lag_s, 400 / band_hz[0]), 7200)]
    lag_s = min(lag_s, fitting[-1] / 2.2)
    days, endings = len({day for _, day in seconds}), ", ".join(sorted(filter(str.isalnum, letters)))
    text = f"""{_stations_line(table)}
# {len(stations)} stations, about {_number(stations.spacing_m)} m apart, on {days} days.
noise:
  waveforms: {_quoted(folder)}
  components: [{letter * 2}]  # the first is imaged; the channels end in {endings}
  band_hz: {band_hz}  # up to a wavelength as short as the spacing
  max_lag_s: {_number(lag_s)}
  window_s: {fitting[-1]}
  # normalisation: one_bit  # or clip, running_mean: for records with many earthquakes
"""
    return text + _image(stations, speed_m_s, band_hz, lag_s)


def _stacks(source: Path, output: Path, tables: list[Path]) -> str:
    settings = ImportSettings((str(source),))
    offer = open_offer(settings, output)
    table, _ = _positions(tables, set(offer.names), offer.positions, source)
    layout = place(offer, table, settings)[0]
    speed_m_s, band_hz = _guess(layout.stations, 1 / offer.step_s)
    text = f"""{_stations_line(table)}
# {len(layout.stations)} stations and {len(layout.source)} pairs, with {", ".join(layout.components)}.
correlations:
  files: {_quoted(source)}
"""
    return text + _image(layout.stations, speed_m_s, list(layout.band_hz or band_hz), layout.lag_s[-1])
