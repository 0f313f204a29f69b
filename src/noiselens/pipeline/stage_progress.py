"""How far each stage of a run has come, from the jobs that start and end."""

import os
import re
import time
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

# In the order in which they run. A rule that is not listed stands under its own name.
TITLES = {
    "Downloading": "download_stations download_day",
    "Correlating the noise": "correlate_day stack_days",
    "Correlating the events": "correlate_events",
    "Reading the shots": "gather_shots",
    "Reading the correlations": "import_stacks",
    "Inverting the first arrivals": "invert_picks",
    "Appraising the tomography": "tomography_resolution tomography_trade_off tomography_checkerboard "
    "tomography_characteristic tomography_products",
    "Measuring surface waves": "measure_dispersion collect_dispersion",
    "Inverting for shear velocity": "invert_shear export_shear_velocity",
    "Tracing the velocity model": "model_top trace_model merge_shallow_layers",
    "Stacking the section": "make_section",
    "Seeking each station's echoes": "autocorrelate_day autocorrelate_events whiten_stacks find_echoes",
    "Preparing the spectra": "prepare_spectra",
    "Finding the stations' delays": "derive_surface_statics refine_statics guide_statics table_statics",
    "Scanning velocities": "scan_velocity",
    "Imaging the depths": "redatum correct gather_image",
    "Listing the findings": "find",
    "Writing the report": "write_report",
}
TITLE_OF = {rule: title for title, rules in TITLES.items() for rule in rules.split()}
COUNTED = re.compile(r": (\d+) of (\d+), \S+ left\n$")  # as `log.progress` writes it


@dataclass
class StageProgress:
    """`running` holds the log of each job by its number, and `most` the largest share that was seen."""

    title: str
    total: int = 0
    done: int = 0
    running: dict[int, Path | None] = field(default_factory=dict)
    began_s: float | None = None
    ended_s: float | None = None
    most: float = 0.0

    @property
    def elapsed_s(self) -> float:
        return 0.0 if self.began_s is None else (self.ended_s or time.monotonic()) - self.began_s

    def share(self) -> float:
        """Of its work that is done. It never falls, though a job may count several things in turn."""
        within = sum(map(_share_logged, list(self.running.values())))
        self.most = max(self.most, min(1.0, (self.done + within) / self.total))
        return self.most

    def left_s(self) -> float | None:
        """At its pace so far, if it has one."""
        return self.elapsed_s * (1 / share - 1) if 0 < (share := self.share()) < 1 else None


class RunProgress:
    """`counts` are the jobs of each rule."""

    def __init__(self, counts: Mapping[str, int]) -> None:
        self._by_title: dict[str, StageProgress] = {}
        self._by_job: dict[int, StageProgress] = {}
        for rule in [*TITLE_OF, *(rule for rule in counts if rule not in TITLE_OF)]:
            if counts.get(rule) and rule not in ("all", "total"):
                title = TITLE_OF.get(rule, rule)
                self._by_title.setdefault(title, StageProgress(title)).total += counts[rule]
        self.stages = list(self._by_title.values())

    def start(self, job: int, rule: str, log: Path | None) -> None:
        if stage := self._by_title.get(TITLE_OF.get(rule, rule)):
            self._by_job[job], stage.running[job] = stage, log
            stage.began_s = stage.began_s or time.monotonic()

    def finish(self, job: int) -> StageProgress | None:
        """The job's stage, if it is complete now."""
        if stage := self._by_job.pop(job, None):
            del stage.running[job]
            stage.done += 1
            if stage.done == stage.total:
                stage.ended_s = time.monotonic()
                return stage
        return None


def duration(seconds: float) -> str:
    if seconds < 90:
        return f"{max(seconds, 1):.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"


def _share_logged(log: Path | None) -> float:
    if log:
        with suppress(OSError), log.open("rb") as file:
            file.seek(max(0, file.seek(0, os.SEEK_END) - 200))
            if counted := COUNTED.search(file.read().decode("utf-8", "replace")):
                return int(counted[1]) / int(counted[2])
    return 0.0
