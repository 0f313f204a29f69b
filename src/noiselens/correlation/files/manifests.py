"""Decide, from headers alone, which bytes each day's job reads and as which station."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from typing import Any, NamedTuple

import numpy as np

from noiselens.base.wording import listed, some_days
from noiselens.correlation.settings.noise import NoiseSettings
from noiselens.recordings.files.instruments import Epoch, Instruments, response_frequencies_hz
from noiselens.recordings.files.places import Places, Visit
from noiselens.recordings.files.responses import Stated
from noiselens.recordings.files.waveforms.archive import Stamps
from noiselens.recordings.files.waveforms.pieces import DAY_S, Header, Piece, Scan, date_of
from noiselens.recordings.method.codes import ACCELEROMETERS, NOT_GROUND_MOTION, direction_letter, split_code
from noiselens.recordings.method.epochs import FOREVER_S
from noiselens.recordings.method.orientation import channel_weights, reconciled
from noiselens.recordings.method.spans import overlapping

ACCELERATION = "acceleration"  # the key of an accelerometer's response where no metadata give one


class Item(NamedTuple):
    """A piece of a file, with its station's name in the metadata and the letter of its direction."""

    path: str
    piece: Piece
    header: Header
    station: str
    letter: str
    visit: Visit


Held = list[Item]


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
    places: Places,
    instruments: Instruments,
    settings: NoiseSettings,
    section: str = "noise",
    fewest: int = 2,
) -> Days:
    """The days on which at least `fewest` stations record."""
    days, remarks = Days(), defaultdict(list)
    by_day = _by_day(scans, places, settings, section, days.notes)
    integrated = set() if instruments.responses else _accelerometers_among_others(by_day, days.notes)
    omega = 2 * np.pi * response_frequencies_hz(settings.band_hz)
    known = instruments.responses or {ACCELERATION: [[0.0] * len(omega), (omega / omega.mean()).tolist()]}
    for day, stations in sorted(by_day.items()):
        date, span_s = date_of(day), (day * DAY_S, (day + 1) * DAY_S)
        entries: dict[str, list[dict[str, Any]]] = {}
        seconds: dict[str, float] = {}
        samples, keys = 0.0, set()
        for name, channels in sorted(stations.items()):
            said: list[str] = []
            epochs = _epochs(instruments, channels, span_s, said)
            for code in (code for code in epochs if (name, code) in integrated):
                epochs[code] = [epoch._replace(response=ACCELERATION) for epoch in epochs[code]]
            for group in settings.letter_groups:
                for codes in _sensors(channels, epochs, group, settings, said):
                    sensor = {
                        code: {
                            "pieces": [
                                (path, scans[path].kind, piece, stamps[path])
                                for path, piece, *_ in channels[code]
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
        if len(entries) >= fewest:
            responses = {key: known[key] for key in sorted(keys)}
            days.manifests[date] = {"day": day, "stations": entries, "responses": responses}
            days.seconds[date], days.samples[date] = seconds, samples
        for name in entries if len(entries) < fewest else ():
            path = next(iter(stations[name].values()))[0][0]
            days.notes.append(
                f"{path}: no other station records on {date}, so it is skipped. Is its date right?"
            )
    days.notes += places.notes(name for day in days.seconds.values() for name in day)
    days.notes += [f"{remark} ({some_days(dates)})" for remark, dates in sorted(remarks.items())]
    return days


def _by_day(
    scans: Mapping[str, Scan], places: Places, settings: NoiseSettings, section: str, notes: list[str]
) -> dict[int, dict[str, dict[str, Held]]]:
    """Pieces by day, station and LOC.CHA, less those that can be of no use."""
    channels: dict[str, list[tuple[str, Piece, Header]]] = defaultdict(list)
    for path, scan in scans.items():
        notes += [f"{path}: {problem}" for problem in scan.problems]
        for piece, header in scan.described:
            channels[piece.channel].append((path, piece, header))
    codes = defaultdict(set)
    for (_, piece, _), *_ in channels.values():
        codes[piece.station].add(piece.code)
    wanted = []
    for channel, held in sorted(channels.items()):
        piece = held[0][1]
        if cause := unwanted(piece.code, settings.channels, section):
            notes.append(f"{channel}: {cause}")
            continue
        fast = [item for item in held if item[1].rate_hz >= 2 * settings.band_hz[1] * (1 - 1e-4)]
        if len(fast) < len(held):
            slowest = min(item[1].rate_hz for item in held)
            notes.append(f"{channel}: what is sampled at {slowest:g} Hz cannot hold band_hz, and is not used")
        station = places.listed.full_name(piece.station) or piece.station
        wanted += [(*item, station, direction_letter(piece.code, codes[piece.station])) for item in fast]
    # In order of time, so that days added later rename no station.
    order = sorted(
        range(len(wanted)), key=lambda n: (wanted[n][1].day, wanted[n][2].numbered * wanted[n][1].start_s)
    )
    visits = {n: places.visits(*wanted[n][1:3]) for n in order}
    usable: dict[str, Held] = defaultdict(list)
    for n, (path, piece, header, station, letter) in enumerate(wanted):
        if not visits[n] and not places.listed.names.find(piece.station):
            notes.append(
                f"{piece.station or path}: has no position in {places.listed.origin}, and is left out"
            )
        for visit in visits[n]:
            usable[visit.name].append(Item(path, piece, header, station, letter, visit))
    days: dict[int, dict[str, dict[str, Held]]] = defaultdict(lambda: defaultdict(lambda: defaultdict(list)))
    for name, items in usable.items():
        # An accelerometer is the noisier sensor, so it never stands in for a day.
        own = {item.piece.code for item in items}
        others = {code for code in own if split_code(code)[1] in ACCELEROMETERS}
        if settings.channels or others == own:
            others = set()
        notes += [f"{name}.{code}: is not used, as the station has a seismometer" for code in sorted(others)]
        for item in (item for item in items if item.piece.code not in others):
            days[item.piece.day][name][item.piece.code].append(item)
    notes[:] = dict.fromkeys(notes)
    return days


def unwanted(code: str, patterns: tuple[str, ...], section: str) -> str | None:
    """Why a channel is not used, whatever it holds. Only a pattern with its instrument's letter overrules."""
    if _preference(code, patterns) is None:
        return f"is not among {section}.channels, and is not used"
    letter = split_code(code)[1]
    named = tuple(own for own in patterns if own.rpartition(".")[2][1:2].upper() == letter)
    if letter in NOT_GROUND_MOTION and (not named or _preference(code, named) is None):
        return (
            f"by its code it records {NOT_GROUND_MOTION[letter]}, and is not used. "
            f"If it is a seismometer, name it in {section}.channels"
        )
    return None


def _accelerometers_among_others(
    days: dict[int, dict[str, dict[str, Held]]], notes: list[str]
) -> set[tuple[str, str]]:
    """Without their responses they would be a quarter cycle ahead of the seismometers."""
    channels = {(name, code) for stations in days.values() for name, own in stations.items() for code in own}
    found = {(name, code) for name, code in channels if split_code(code)[1] in ACCELEROMETERS}
    if not found or found == channels:
        return set()
    names = listed(sorted({name for name, _ in found}), 20)
    notes.append(f"{names}: accelerometers without responses are integrated, to match the seismometers")
    return found


def _preference(code: str, patterns: tuple[str, ...]) -> int | None:
    for rank, pattern in enumerate(patterns or ("*",)):
        if fnmatchcase((code if "." in pattern else code.partition(".")[2]).upper(), pattern.upper()):
            return rank
    return None


def _seconds(held: Held) -> float:
    """The time that pieces cover, counting overlaps once."""
    total, end_s = 0.0, float("-inf")
    for piece in sorted((item.piece for item in held), key=lambda piece: piece.start_s):
        total += min(piece.seconds, max(piece.end_s - max(end_s, piece.start_s), 0))
        end_s = max(end_s, piece.end_s)
    return total


def _epochs(
    instruments: Instruments, channels: dict[str, Held], span_s: tuple[float, float], said: list[str]
) -> dict[str, list[Epoch]]:
    """Each channel's epochs here in which its direction and, if any is removed, its response are known."""
    stated = {}
    for code, held in channels.items():
        epochs = instruments.during(held[0].station, code, held[0].letter, span_s, _headers(held), said)
        if not all(epoch.azimuth_dip_deg for epoch in epochs):
            said.append(f"{code} is not used: its direction is unknown without StationXML")
        elif instruments.responses and not all(epoch.response for epoch in epochs):
            said.append(f"{code} is not used: it has no response, and the other channels' are removed")
        if any(item.visit != Visit(item.visit.name) for item in held):
            spans_s = [
                (max(i.visit.start_s, i.piece.start_s), min(i.visit.end_s, i.piece.end_s)) for i in held
            ]
            epochs = [
                epoch._replace(start_s=max(epoch.start_s, first_s), end_s=min(epoch.end_s, last_s))
                for epoch in epochs
                for first_s, last_s in overlapping(np.add(spans_s, (-1e-3, 1e-3))).tolist()
                if first_s < epoch.end_s and last_s > epoch.start_s
            ]
        stated[code] = epochs
    usable: dict[str, list[Epoch]] = {code: [] for code in channels}
    for code, epoch in ((code, epoch) for code, own in stated.items() for epoch in own):
        others = [
            other.azimuth_dip_deg
            for sibling, own in stated.items()
            if sibling != code and split_code(sibling)[0] == split_code(code)[0]
            for other in own
            if other.azimuth_dip_deg and other.start_s < epoch.end_s and other.end_s > epoch.start_s
        ]
        if epoch.azimuth_dip_deg and (epoch.response or not instruments.responses):
            direction, doubt = reconciled(channels[code][0].letter, epoch.azimuth_dip_deg, others)
            said += [f"{code} {doubt}"] if doubt else []
            usable[code] += [epoch._replace(azimuth_dip_deg=direction)] if direction else []
    return usable


def _headers(held: Held) -> list[Stated]:
    """The directions that a channel's files give, each until a file gives another."""
    turns: list[Stated] = []
    for item in sorted(held, key=lambda item: item.piece.start_s):
        angles = item.header.azimuth_deg, item.header.dip_deg
        if not turns:
            turns.append(Stated(-FOREVER_S, FOREVER_S, *angles))
        elif turns[-1][2:4] != angles:
            turns[-1:] = (
                turns[-1]._replace(end_s=item.piece.start_s),
                Stated(item.piece.start_s, FOREVER_S, *angles),
            )
    return turns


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
    for prefix in sorted({split_code(code)[0] for code in channels if epochs[code]}):
        codes = sorted(code for code in channels if split_code(code)[0] == prefix and epochs[code])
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
            said.append(f"{prefix}? is not used, in favour of {split_code(chosen[0][0])[0]}?")
    return chosen
