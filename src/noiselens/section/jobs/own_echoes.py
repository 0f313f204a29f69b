"""From noise, earthquakes or imported autocorrelations to zero_offset.nc."""

import json
from collections.abc import Sequence
from pathlib import Path

from noiselens.base.files import netcdf
from noiselens.correlation.files.archive import downloaded_manifest
from noiselens.correlation.files.events.plan import plan_events
from noiselens.correlation.files.survey import read_sites
from noiselens.correlation.settings.events import Borrowed, EventSettings
from noiselens.correlation.settings.noise import NoiseSettings
from noiselens.errors import UserError
from noiselens.layout import STATE
from noiselens.medium.settings import VelocitySettings
from noiselens.section.files.autocorrelations import (
    of_day,
    of_events,
    of_stacks,
    read_total,
    write_autocorrelations,
)
from noiselens.section.method.echoes import find_all
from noiselens.section.settings import ZeroOffsetSettings


def autocorrelate_day(manifest: Path, sums: Path, settings: NoiseSettings) -> None:
    write_autocorrelations(sums, of_day(json.loads(manifest.read_bytes()), settings))


def autocorrelate_download(
    receipt: Path, inventory: Path, sums: Path, stations: Path | None, settings: NoiseSettings
) -> None:
    manifest = downloaded_manifest(receipt, inventory, stations, settings, fewest=1)[0]
    write_autocorrelations(sums, of_day(manifest, settings))


def autocorrelate_events(
    sums: Path, stations: Path | None, settings: EventSettings, taken: Borrowed, threads: int = 1
) -> None:
    plan = plan_events(Path.cwd(), stations, settings, taken, STATE / "index.json", "keep")
    write_autocorrelations(sums, of_events(plan, settings, threads))


def whiten_stacks(correlations: Path, sums: Path) -> None:
    write_autocorrelations(sums, of_stacks(correlations))


def find_echoes(
    sums: Sequence[Path],
    echoes: Path,
    settings: ZeroOffsetSettings,
    sites: tuple[Path, tuple[float, float]] | None = None,
    velocity: VelocitySettings | None = None,
    model: Path | None = None,
) -> None:
    """`sites` places the stations of noise, as `read_sites` takes it. `model` is as for a line's section."""
    from noiselens.section.files.zero_offset import echo_depths, zero_offset_contents  # no day needs these

    own = read_total(sums)
    if not own.sums.windows.any():
        raise UserError(f"zero_offset: no station has a usable window of {', '.join(own.components)}")
    stations = read_sites(*sites).stations(own.names) if sites else own.stations
    assert stations
    search_s = own.recipe.search_s(settings.search_s)
    responses, found = find_all(own.sums, own.recipe, search_s, 1 if own.source == "correlations" else 2)
    depths = echo_depths(own, stations, found, velocity, model) if velocity else None
    contents = zero_offset_contents(own, stations, responses, found, search_s, depths)
    netcdf.write(echoes, *contents)
