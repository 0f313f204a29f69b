"""Whether the files that a config names are there."""

from pathlib import Path

from noiselens.base.files.finding import find_files, fingerprint
from noiselens.base.keys.config import Config
from noiselens.base.keys.declare import to_plain
from noiselens.errors import UserError


def require_inputs(settings: Config, config: Path) -> None:
    """Refuse a config that names a missing file. `config` is the file that the settings came from."""
    patterns = {
        "noise.waveforms": settings.noise and settings.noise.waveforms,
        "events.waveforms": settings.events and settings.events.waveforms,
        "correlations.files": settings.correlations and settings.correlations.files,
    }
    try:
        fingerprint([settings.stations, *to_plain(settings.report).values()])
        fingerprint(settings.tomography.files if settings.tomography else [])
        for key, given in patterns.items():
            find_files(given or (), key, settings.output)
    except UserError as error:
        if config.resolve().parent == Path.cwd() or str(Path.cwd()) not in str(error):
            raise
        raise UserError(f"{error}. Relative paths start at the working folder, not the config's") from None
