"""One station's earthquakes, from its files to levelled spectra of ground motion."""

from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass

import numpy as np

from noiselens.correlation.files.events.archive import Channel, within
from noiselens.correlation.files.events.plan import Plan
from noiselens.correlation.files.events.timing import Event
from noiselens.correlation.files.ground_motion import Windowing, orient, remove_response
from noiselens.correlation.method.events import Cut, level
from noiselens.correlation.method.frame import Frame
from noiselens.correlation.method.normalisation import working_rate_hz
from noiselens.correlation.method.power import power_density
from noiselens.correlation.method.windows import coverage, window_spectra
from noiselens.correlation.settings.events import EventSettings
from noiselens.recordings.method.segments import Segment, mend

SPECTRA_STATIONS = 8  # so many, spread over the array, give the power spectra


@dataclass(frozen=True, eq=False)
class Reader:
    """Reads each station's earthquakes as spectra of ground motion.

    `edges_hz` bound the bands of the power spectra.
    """

    plan: Plan
    settings: EventSettings
    frame: Frame
    letters: str
    edges_hz: np.ndarray

    def stations(self, workers: int) -> Iterator[tuple[np.ndarray, np.ndarray, Counter[str]]]:
        """`station` for each in turn. Short windows keep the interpreter busy, so threads would not help."""
        indices = range(len(self.plan.archive.stations))
        if workers == 1:
            yield from map(self.station, indices)
            return
        with ProcessPoolExecutor(workers) as pool:
            yield from pool.map(self.station, indices, chunksize=1 + len(indices) // (16 * workers))

    def station(self, index: int) -> tuple[np.ndarray, np.ndarray, Counter[str]]:
        """Spectra (letter, event, bin), the raw power (window or before P, event, band), and the faults."""
        events, faults = self.plan.events, Counter[str]()
        spectra = np.zeros((len(self.letters), len(events), len(self.frame.frequency_hz)), "c8")
        power = np.zeros((2, len(events), len(self.edges_hz) - 1))
        sampled = index % (1 + len(self.plan.archive.stations) // SPECTRA_STATIONS) == 0
        for (letters, *_), channels in self.plan.archive.sensors[index].items():
            rows = [self.letters.index(letter) for letter in letters]
            shown = sampled and ("Z" in letters) == (self.settings.components[0][0] == "Z")
            for n in np.flatnonzero(~spectra[rows].any(axis=(0, 2))):
                motion = self._window(
                    events[n], index, letters, channels, power[:, n] if shown else None, faults
                )
                if motion is not None:
                    spectra[rows, n] = motion
        return spectra, power, +faults

    def _window(
        self,
        event: Event,
        index: int,
        letters: str,
        channels: list[Channel],
        power: np.ndarray | None,
        faults: Counter[str],
    ) -> np.ndarray | None:
        """(letter, bin), with time counted from the start of the event's earliest window."""
        settings, frame, (start_s, end_s) = self.settings, self.frame, event.window_s[:, index]
        if end_s - start_s < settings.shortest_s:
            faults["windows too short for the band"] += 1
            return None
        # The noise is taken from as long a time before P, a little clear of it.
        length_s = end_s - start_s
        quiet_s = None
        if power is not None and event.p_s is not None:
            quiet_s = event.p_s - 1.1 * length_s, event.p_s - 0.1 * length_s
        span_s = min(start_s, quiet_s[0]) if quiet_s else start_s, end_s
        read = [channel.read(event.time_s, span_s) for channel in channels]
        raw = [within(segments, (start_s, end_s)) for segments in read]
        sound = [
            mend(segments, 1 / settings.band_hz[0], faults) if _moves(segments) else [] for segments in raw
        ]
        held_s = [sum(part.end_s - part.start_s for part in segments) for segments in sound]
        if max(held_s) < settings.shortest_s:
            fault = "too short for the band" if any(sound) else "flat" if any(raw) else "not recorded"
            faults[f"windows {fault}"] += 1
            return None
        if power is not None:
            best = int(np.argmax(held_s))
            power[0] = power_density(sound[best], self.edges_hz)
            power[1] = power_density(within(read[best], quiet_s) if quiet_s else [], self.edges_hz)

        start_s = min(part.start_s for segments in sound for part in segments)
        end_s = max(part.end_s for segments in sound for part in segments)
        cut = Cut(end_s - start_s, frame.band_hz, frame.max_lag_s, frame.rate_hz, frame.length)
        timed = Windowing(cut, event.time_s, np.array([start_s]), self.plan.archive.responses)
        recorded = np.array(
            [window_spectra(segments, cut, timed.starts_s, 1.0, faults) for segments in sound]
        )
        directions = [remove_response(own, ch.epochs, timed, faults) for own, ch in zip(recorded, channels)]
        motion = orient(recorded, directions, letters)
        if set("RT") & set("".join(settings.components)) and not motion.any(axis=2).all():
            faults["windows that lack a horizontal"] += bool(motion.any())
            return None
        motion = self.levelled(motion, timed, sound)[:, 0]
        return motion * np.exp(-2j * np.pi * frame.frequency_hz * (start_s - event.window_s[0].min()))

    def levelled(self, motion: np.ndarray, timed: Windowing, sound: list[list[Segment]]) -> np.ndarray:
        """One window's spectra (letter, 1, bin) as they are correlated. `sound` is what was recorded."""
        settings, inside = self.settings, None
        if settings.levelling == "one_bit":
            rate_hz = working_rate_hz(self.frame)
            inside = np.max([coverage(own, timed.frame, timed.starts_s, rate_hz) for own in sound], axis=0)
        smoothing_hz = settings.as_noise.smoothing if settings.whitens else None
        return level(motion, self.frame, settings.levelling, smoothing_hz, inside)


def _moves(segments: list[Segment]) -> bool:
    return any((segment.samples != segment.samples[0]).any() for segment in segments)
