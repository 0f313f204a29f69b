"""Plan a noise survey: index the archive, and write down what each day's job reads."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from noiselens import __version__
from noiselens.base.files.atomic import write_text
from noiselens.base.files.finding import digest, fingerprint
from noiselens.base.geometry import Stations
from noiselens.base.keys.declare import to_plain
from noiselens.correlation.files.archive import open_recordings, stamp_recordings
from noiselens.correlation.settings import Lone
from noiselens.correlation.settings.noise import NoiseSettings
from noiselens.layout import STATE
from noiselens.recordings.files.places import Places
from noiselens.recordings.files.stations import Positions, read_positions
from noiselens.recordings.files.waveforms.archive import INDEX_VERSION, Stamps


@dataclass(frozen=True)
class Survey:
    """Files are named from the output folder, and by their content: a changed name is a changed input."""

    manifests: dict[str, str]
    seconds: dict[str, list[float]]  # on each day, for each of `positions`' sites
    samples: dict[str, float]
    positions: dict[str, Any]
    sites_file: str
    notes: list[str]

    @property
    def stations(self) -> Stations:
        return Positions(**self.positions).stations(self.positions["sites"])


def plan_survey(
    output: Path, table: Path | None, settings: NoiseSettings, look: bool = True, lone: Lone = "refuse"
) -> Survey:
    """The saved plan while nothing has changed. A cluster's job does not `look`, and takes it as it is."""
    saved = output / STATE / f"survey-{digest([str(table), to_plain(settings), lone])}.json"
    try:
        state, fields = json.loads(saved.read_bytes())
    except (OSError, ValueError):
        state, fields = None, None
    if fields and not look:
        return Survey(**fields)
    stamps = stamp_recordings(settings.waveforms, "noise.waveforms", output, [table, settings.response])
    metadata = fingerprint([table, settings.response_file])
    now = digest([__version__, INDEX_VERSION, stamps, metadata])
    if state == now and all(
        (output / name).exists() for name in [fields["sites_file"], *fields["manifests"].values()]
    ):
        return Survey(**fields)
    survey = _plan(output, table, settings, stamps, lone)
    write_text(saved, json.dumps([now, vars(survey)]))
    return survey


def read_sites(sites: Path, band_hz: tuple[float, float]) -> Positions:
    """From the plan's record of the positions, or a station file."""
    if sites.suffix == ".json":
        return Positions(**json.loads(sites.read_bytes()))
    return Places(read_positions(sites), band_hz).with_all_listed().positions


def _plan(output: Path, table: Path | None, settings: NoiseSettings, stamps: Stamps, lone: Lone) -> Survey:
    opened = open_recordings(stamps, output / STATE / "index.json", table, settings, "noise", lone)
    positions, days = opened.positions, opened.days
    used: dict[str, Any] = {
        "origin": "",
        "sites": positions.sites,
        "geographic": positions.geographic,
        "notes": [],
    }
    used["projection"] = positions.projection

    def store(name: str, content: Any) -> str:
        path = STATE / "plan" / f"{name}-{digest(content)}.json"
        if not (output / path).exists():
            write_text(output / path, json.dumps(content))
        return str(path)

    return Survey(
        {date: store(date, manifest) for date, manifest in days.manifests.items()},
        {date: [round(day.get(name, 0)) for name in positions.sites] for date, day in days.seconds.items()},
        days.samples,
        used,
        store("sites", used),
        opened.notes,
    )
