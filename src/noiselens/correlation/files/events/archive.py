"""Which files hold each station's recordings of earthquakes, and when."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from noiselens.base.geometry import Stations
from noiselens.correlation.files.archive import open_recordings, stamp_recordings
from noiselens.correlation.files.events.headers import header_catalogue
from noiselens.correlation.settings import Lone
from noiselens.correlation.settings.events import EventSettings
from noiselens.recordings.files.catalogue import Catalogue
from noiselens.recordings.files.instruments import Epoch
from noiselens.recordings.files.waveforms.narrowing import narrowed
from noiselens.recordings.files.waveforms.pieces import Piece
from noiselens.recordings.files.waveforms.reader import read_piece
from noiselens.recordings.method.segments import Segment
from noiselens.recordings.method.spans import overlapping


@dataclass(eq=False)
class Channel:
    """One channel's recordings of earthquakes.

    `pieces` are (path, kind, piece). Times are POSIX seconds.
    """

    pieces: list[tuple[str, str, Piece]] = field(default_factory=list)
    epochs: list[Epoch] = field(default_factory=list)

    def add_day(self, entry: dict[str, Any]) -> None:
        self.pieces += [item[:3] for item in entry["pieces"]]
        for epoch in entry["epochs"]:
            last = self.epochs[-1] if self.epochs else None
            if last and last.end_s == epoch.start_s and last[2:] == epoch[2:]:
                self.epochs[-1] = last._replace(end_s=epoch.end_s)  # so that a window may span midnight
            else:
                self.epochs.append(epoch)

    @cached_property
    def _spans_s(self) -> np.ndarray:
        return np.array([(piece.start_s, piece.end_s) for *_, piece in self.pieces])

    def read(self, origin_s: float, span_s: tuple[float, float]) -> list[Segment]:
        """The samples within a span. It and their times count from `origin_s`."""
        first_s, last_s = (self._spans_s - origin_s).T
        touched = [self.pieces[n] for n in np.flatnonzero((first_s < span_s[1]) & (last_s > span_s[0]))]
        ranges = {
            (path, piece.offset, piece.length): (
                path,
                kind,
                narrowed(path, piece) if kind == "miniseed" else piece,
            )
            for path, kind, piece in touched
        }
        return within([s for item in ranges.values() for s in read_piece(*item, origin_s, span_s)], span_s)

    def runs_s(self) -> Iterator[np.ndarray]:
        """The first and last sample's time of each trace, for each file."""
        by_file: dict[str, list[tuple[float, float]]] = defaultdict(list)
        for path, kind, piece in self.pieces:
            whole = piece.end_s - piece.start_s - piece.seconds < 2 / piece.rate_hz
            parts = [] if whole else read_piece(path, kind, piece, piece.start_s, None)
            spans = [(piece.start_s + part.start_s, piece.start_s + part.end_s) for part in parts]
            by_file[path] += spans or [(piece.start_s, piece.end_s)]
        step_s = 1 / min(piece.rate_hz for *_, piece in self.pieces)
        for spans in by_file.values():
            # Within a file, what midnight or the index has parted is one trace.
            yield overlapping(np.add(spans, (0, step_s / 2))) - (0, 1.5 * step_s)


def within(segments: list[Segment], span_s: tuple[float, float]) -> list[Segment]:
    return [part for segment in segments if len((part := segment.between(*span_s)).samples)]


# A station's sensors, best first: the directions that each supplies and its channels' codes, to its channels.
Sensors = dict[tuple[str, ...], list[Channel]]


@dataclass(frozen=True, eq=False)
class Archive:
    stations: Stations
    sensors: list[Sensors]  # for each station
    responses: dict[str, list[list[float]]]
    notes: list[str]
    in_headers: Catalogue | None = None

    @cached_property
    def channels(self) -> list[Channel]:
        return [channel for own in self.sensors for channels in own.values() for channel in channels]

    @cached_property
    def recordings_s(self) -> np.ndarray:
        """The first and last sample's time (recording, 2) of each group of traces that overlap."""
        return overlapping(np.concatenate([runs for channel in self.channels for runs in channel.runs_s()]))

    @cached_property
    def rates_hz(self) -> tuple[float, float]:
        rates = [piece.rate_hz for channel in self.channels for *_, piece in channel.pieces]
        return min(rates), max(rates)


def open_archive(
    output: Path, table: Path | None, settings: EventSettings, index: Path | None, lone: Lone = "refuse"
) -> Archive:
    """Sensors are chosen as for noise, a day at a time. `index` keeps the files' headers between runs."""
    beside = [table, settings.response, settings.catalogue_file, settings.picks]
    stamps = stamp_recordings(settings.waveforms, "events.waveforms", output, beside)
    opened = open_recordings(
        stamps, index, table, replace(settings.as_noise, response=settings.response), "events", lone
    )
    sensors: dict[str, Sensors] = defaultdict(dict)
    for manifest in opened.days.manifests.values():
        for name, sensor in ((name, item) for name, own in manifest["stations"].items() for item in own):
            codes = sensor["channels"]
            channels = sensors[name].setdefault((sensor["letters"], *codes), [Channel() for _ in codes])
            for channel, entry in zip(channels, codes.values()):
                channel.add_day(entry)
    stations = opened.positions.stations(sensors)
    in_headers = None if settings.catalogue else header_catalogue(opened.scans)
    return Archive(
        stations, [sensors[name] for name in stations.names], opened.responses, opened.notes, in_headers
    )
