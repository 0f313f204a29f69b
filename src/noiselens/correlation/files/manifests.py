"""Decide, from headers alone, which bytes each day's job reads and as which station."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from typing import Any

from noiselens.base.wording import some_days
from noiselens.correlation.settings.noise import NoiseSettings
from noiselens.recordings.files.instruments import Epoch, Instruments
from noiselens.recordings.files.stations import Positions
from noiselens.recordings.files.waveforms.archive import Stamps
from noiselens.recordings.files.waveforms.pieces import DAY_S, Piece, Scan, date_of
from noiselens.recordings.method.orientation import NOMINAL_DEG, channel_weights

ACCELEROMETERS = "NLG"

Held = list[tuple[str, Piece]]


@dataclass
class Days:
    """A manifest for each day that has work, and the seconds that each station has on it.

    A manifest's `stations` lists each station's sensors, best first. A sensor has the `letters` that
    it supplies, and `channels`, each with its `pieces` (path, kind, piece, stamp) and `epochs`.
    """

    manifests: dict[str, dict[str, Any]] = field(default_factory=dict)
    seconds: dict[str, dict[str, float]] = field(default_factory=dict)
    samples: dict[str, float] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


def plan_days(
    scans: Mapping[str, Scan],
    stamps: Stamps,
    positions: Positions,
    instruments: Instruments,
    settings: NoiseSettings,
    section: str = "noise",
) -> Days:
    days, remarks = Days(), defaultdict(list)
    for day, stations in sorted(_by_day(scans, positions, settings, section, days.notes).items()):
        date, span_s = date_of(day), (day * DAY_S, (day + 1) * DAY_S)
        entries: dict[str, list[dict[str, Any]]] = {}
        seconds: dict[str, float] = {}
        samples, keys = 0.0, set()
        for name, channels in sorted(stations.items()):
            said: list[str] = []
            epochs = {
                code: _epochs(instruments, name, code, span_s, scans[held[0][0]], said)
                for code, held in channels.items()
            }
            for group in settings.letter_groups:
                for codes in _sensors(channels, epochs, group, settings, said):
                    sensor = {
                        code: {
                            "pieces": [
                                (path, scans[path].kind, piece, stamps[path])
                                for path, piece in channels[code]
                            ],
                            "epochs": epochs[code],
                        }
                        for code in codes
                    }
                    entries.setdefault(name, []).append({"letters": group, "channels": sensor})
                    seconds[name] = max(seconds.get(name, 0), *(_seconds(channels[code]) for code in codes))
                    samples += sum(_seconds(channels[code]) * channels[code][0][1].rate_hz for code in codes)
                    keys |= {epoch.response for code in codes for epoch in epochs[code] if epoch.response}
            for remark in dict.fromkeys(said):
                remarks[f"{name}: {remark}"].append(date)
        if len(entries) >= 2:
            responses = {key: instruments.responses[key] for key in sorted(keys)}
            days.manifests[date] = {"day": day, "stations": entries, "responses": responses}
            days.seconds[date], days.samples[date] = seconds, samples
        for name in entries if len(entries) < 2 else ():
            path = next(iter(stations[name].values()))[0][0]
            days.notes.append(
                f"{path}: no other station records on {date}, so it is skipped. Is its date right?"
            )
    days.notes += [f"{remark} ({some_days(dates)})" for remark, dates in sorted(remarks.items())]
    return days


def _by_day(
    scans: Mapping[str, Scan], positions: Positions, settings: NoiseSettings, section: str, notes: list[str]
) -> dict[int, dict[str, dict[str, Held]]]:
    """Pieces by day, station and LOC.CHA, less those that can be of no use."""
    channels: dict[str, Held] = defaultdict(list)
    for path, scan in scans.items():
        notes += [f"{path}: {problem}" for problem in scan.problems]
        for piece in scan.pieces:
            channels[piece.channel].append((path, piece))
    usable: dict[str, Held] = defaultdict(list)
    for channel, held in sorted(channels.items()):
        path, piece = held[0]
        name = positions.full_name(piece.station)
        fast = [item for item in held if item[1].rate_hz >= 2 * settings.band_hz[1] * (1 - 1e-4)]
        if name is None:
            notes.append(f"{piece.station or path}: has no position in {positions.origin}, and is left out")
        elif _preference(piece.code, settings.channels) is None:
            notes.append(f"{channel}: is not among {section}.channels, and is not used")
        else:
            usable[name] += fast
            if len(fast) < len(held):
                slowest = min(item[1].rate_hz for item in held)
                notes.append(
                    f"{channel}: what is sampled at {slowest:g} Hz cannot hold band_hz, and is not used"
                )
    days: dict[int, dict[str, dict[str, Held]]] = defaultdict(lambda: defaultdict(lambda: defaultdict(list)))
    for name, held in usable.items():
        # Without its response an accelerometer is a quarter cycle out, so it never stands in for a day.
        others = {p.code for _, p in held if p.code[-2:-1] and p.code[-2] in ACCELEROMETERS}
        if settings.channels or len(others) == len({piece.code for _, piece in held}):
            others = set()
        notes += [f"{name}.{code}: is not used, as the station has a seismometer" for code in sorted(others)]
        for path, piece in held:
            if piece.code not in others:
                days[piece.day][name][piece.code].append((path, piece))
    return days


def _preference(code: str, patterns: tuple[str, ...]) -> int | None:
    for rank, pattern in enumerate(patterns or ("*",)):
        if fnmatchcase((code if "." in pattern else code.partition(".")[2]).upper(), pattern.upper()):
            return rank
    return None


def _seconds(held: Held) -> float:
    """The time that pieces cover, counting overlaps once."""
    total, end_s = 0.0, float("-inf")
    for piece in sorted((piece for _, piece in held), key=lambda piece: piece.start_s):
        total += min(piece.seconds, max(piece.end_s - max(end_s, piece.start_s), 0))
        end_s = max(end_s, piece.end_s)
    return total


def _epochs(
    instruments: Instruments, name: str, code: str, span_s: tuple[float, float], scan: Scan, said: list[str]
) -> list[Epoch]:
    """The channel's epochs in which both its direction and, if any is removed, its response are known."""
    direction = scan.azimuth_dip_deg or NOMINAL_DEG.get(code[-1:].upper())
    epochs = instruments.during(name, code, span_s, direction)
    if not all(epoch.azimuth_dip_deg for epoch in epochs):
        said.append(f"{code} is not used: its direction is unknown without StationXML")
    elif instruments.responses and not all(epoch.response for epoch in epochs):
        said.append(f"{code} is not used: it has no response, and the other channels' are removed")
    return [e for e in epochs if e.azimuth_dip_deg and (e.response or not instruments.responses)]


def _sensors(
    channels: dict[str, Held],
    epochs: dict[str, list[Epoch]],
    group: str,
    settings: NoiseSettings,
    said: list[str],
) -> list[list[str]]:
    """The channels that give a group of letters: the best sensor's, then any that record at other times."""
    least_s = (1 - settings.max_gap_fraction) * settings.window - 2 / settings.rate
    ranked, supplied = [], set()
    for prefix in sorted({code[:-1] for code in channels if epochs[code]}):
        codes = sorted(code for code in channels if code[:-1] == prefix and epochs[code])
        needed, letters = set(), set()
        for turn in range(max(len(epochs[code]) for code in codes)):
            directions = [epochs[code][min(turn, len(epochs[code]) - 1)].azimuth_dip_deg for code in codes]
            for letter in group:
                weights = channel_weights([direction for direction in directions if direction], letter)
                if weights is not None:
                    needed |= {code for code, weight in zip(codes, weights) if weight}
                    letters.add(letter)
        seconds = max((_seconds(channels[code]) for code in needed), default=0)
        supplied |= letters
        if needed and seconds < least_s:
            said.append(f"{prefix}? is not used: it holds less than one window")
        elif needed:
            first = min(needed)
            rank = _preference(first, settings.channels), -len(letters), -round(seconds / settings.window)
            ranked.append(((*rank, channels[first][0][1].rate_hz), prefix, sorted(needed)))
    said += [f"has no {letter} component" for letter in group if letter not in supplied]
    chosen: list[list[str]] = []
    for _, prefix, codes in sorted(ranked):
        before = [item for sensor in chosen for item in channels[sensor[0]]]
        if not chosen or _seconds(before + channels[codes[0]]) - _seconds(before) >= least_s:
            chosen.append(codes)
        else:
            said.append(f"{prefix}? is not used, in favour of {chosen[0][0][:-1]}?")
    return chosen
