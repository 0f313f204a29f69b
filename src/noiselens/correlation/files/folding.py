"""Where days are folded into one sum as they finish, under `noise.keep_daily: false`. Planning loads this."""

import shutil
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path

from noiselens.base.files import netcdf
from noiselens.base.files.finding import digest
from noiselens.base.keys.declare import to_plain
from noiselens.correlation.settings.faults import FaultSettings
from noiselens.correlation.settings.noise import NoiseSettings


@dataclass(frozen=True)
class Folding:
    """What a day's job needs to fold its day. `searched` says whether station faults will be looked for."""

    folder: Path
    sites: Path
    settings: NoiseSettings
    searched: bool

    def mark(self, source: Path) -> Path:
        """An empty file, which says that the sum may hold the day of this manifest or receipt."""
        return self.folder / f"{source.stem}.day"


def plan_folding(settings: NoiseSettings, sites: Path, faults: FaultSettings | None) -> Folding | None:
    """The folder is named by all that the sum depends on, but for its days."""
    if not settings.folds:
        return None
    searched = (faults or FaultSettings()).action != "none"
    shared = replace(settings.for_days(), stack=settings.stack, channels=settings.channels)
    name = digest([to_plain(shared), str(settings.response), str(sites), searched])
    return Folding(Path("daily") / f"folded-{name}", sites, settings, searched)


def clear_stale_sums(output: Path, folding: Folding | None, sources: Iterable[str]) -> None:
    """Remove what an unfinished run folded with other settings, or of days that have changed since.

    The days' own files go too, so that Snakemake makes them again, side by side.
    """
    for folder in output.glob("daily/folded-*"):
        wanted = {output / folding.mark(Path(source)) for source in sources} if folding else set()
        if folding and folder == output / folding.folder and set(folder.glob("*.day")) <= wanted:
            continue
        for mark in folder.glob("*.day"):
            path = folder.with_name(f"{mark.name[:10]}.nc")
            if path.exists():
                with netcdf.reading(path) as file:
                    is_folded = "folded" in file.ncattrs()
                if is_folded:
                    path.unlink()
        shutil.rmtree(folder)
