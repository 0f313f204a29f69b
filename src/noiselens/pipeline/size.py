"""How large a run is, as far as that is known before each job."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np

from noiselens.base.files import netcdf
from noiselens.base.jobs import Size
from noiselens.base.keys.config import Config
from noiselens.correlation.files.correlations import Layout, read_layout
from noiselens.correlation.files.survey import Survey
from noiselens.correlation.method.rotation import recorded_components
from noiselens.correlation.settings import array_sections, require_array
from noiselens.correlation.settings.limits import check_correlations
from noiselens.recordings.files.offered import offered_channels, on_day
from noiselens.recordings.files.waveforms.pieces import DAY_S

INVENTORY = "download/stations.xml"


def download_size(settings: Config) -> tuple[int, float] | None:
    """The stations of a download, and the samples of its fullest day. None until its inventory is there."""
    noise, path = settings.noise, settings.output / INVENTORY
    if not noise or not noise.download or not path.exists():
        return None
    letters, days = "".join(noise.letter_groups), tuple(noise.download.days)
    return _offered_size(path, path.stat().st_mtime_ns, letters, 2 * noise.band_hz[1], days)


@cache
def _offered_size(
    path: Path, changed_ns: int, letters: str, lowest_rate_hz: float, days: tuple[str, ...]
) -> tuple[int, float]:
    """Each location counts, as it may be a place of its own. `changed_ns` keys the cache."""
    channels = offered_channels(path, letters, lowest_rate_hz)
    rates_hz = [on_day(channels, day) for day in days]
    sensors = {name.rpartition(".")[0] for name in set().union(*rates_hz)}
    return max(len(sensors), 1), DAY_S * max(sum(day.values()) for day in rates_hz)


def measure(settings: Config, survey: Survey | None, layout: Layout | None = None) -> Size:
    """The size of a run. Refuses what is past the limits, and image settings that do not fit the
    correlations.
    """
    size = Size()
    if noise := settings.noise:
        frame = noise.frame
        if survey:
            stations, samples = len(survey.positions["sites"]), max(survey.samples.values())
        else:
            stations, samples = download_size(settings) or (size.stations, 100.0 * DAY_S * size.stations)
        components = len(recorded_components(noise.components))
        check_correlations("noise", stations, round(2 * noise.max_lag_s * noise.rate) + 1, components)
        seconds = max(map(max, survey.seconds.values())) if survey else DAY_S
        size = Size(
            stations,
            components,
            len(frame.lag_s),
            len(survey.manifests if survey else noise.download.days if noise.download else ()),
            samples,
            int(np.ceil(seconds / noise.window)),
            len(frame.frequency_hz),
            noise.parts,
            terms=noise.basis.terms,
            term_bytes=np.dtype(noise.term_type).itemsize,
            summed=noise.summed * noise.folds,
        )
        if survey and not layout:
            layout = Layout(
                survey.stations, noise.components, np.zeros(0), np.zeros(0), frame.lag_s, True, noise.band_hz
            )
    elif layout:
        size = Size(len(layout.stations), len(layout.components), len(layout.lag_s))
        check_correlations("correlations", size.stations, size.lags, size.components)
    if layout:
        require_array(layout.stations.names, *array_sections(settings))
    if not (image := settings.image) or not settings.velocity:
        return size
    frequencies, points = size.lags // 4, (len(image.x_m) or 50) * (len(image.y_m) or 50)
    if layout and settings.velocity.layers:
        from noiselens.imaging.files.stacks import plan_spectra  # SciPy, which other plans do without
        from noiselens.imaging.method.defaults import wave_counts

        top_m_s = settings.velocity.layers[0].velocity_m_s
        header = plan_spectra(layout, image, top_m_s, None)[0]
        waves = wave_counts(header.stations, header.grid, image.depths_m, top_m_s / header.band.high_hz)
        size = replace(size, station_waves=waves[0], point_waves=waves[1])
        frequencies, points = len(header.frequency_hz), header.grid.size
    return replace(
        size, frequencies=frequencies, points=points, depths=len(image.depths_m), tile_side=image.tile_side
    )


class Sizer:
    """Gives rules the size. Snakemake asks again when a job's inputs exist, and those then tell it."""

    def __init__(self, settings: Config, survey: Survey | None) -> None:
        self._settings, self._survey = settings, survey
        self._planned = measure(settings, survey)
        self._known: dict[Sequence[int], Size] = {}

    def __call__(self) -> Size:
        paths = [self._settings.output / name for name in ("correlations.nc", "spectra/plain.nc", INVENTORY)]
        stamp = tuple(path.stat().st_mtime_ns if path.exists() else 0 for path in paths)
        if stamp not in self._known:
            try:
                self._known[stamp] = self._read(*paths[:2])
            except (
                ValueError,
                OSError,
            ):  # an earlier run's files; the job that replaces them reports any fault
                self._known[stamp] = self._planned
        return self._known[stamp]

    def _read(self, correlations: Path, spectra: Path) -> Size:
        if self._survey and (not self._settings.velocity or self._settings.velocity.layers):
            return self._planned
        if not correlations.exists():
            return measure(self._settings, self._survey)
        with netcdf.reading(correlations) as file:
            size = measure(self._settings, self._survey, read_layout(file))
        if (
            size.depths
            and self._settings.velocity
            and not self._settings.velocity.layers
            and spectra.exists()
        ):
            with netcdf.reading(spectra) as file:
                size = replace(
                    size, frequencies=file["frequency"].size, points=file["x"].size * file["y"].size
                )
        return size
