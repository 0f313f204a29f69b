"""Open a run, and show its warnings and errors as messages."""

import gc
import json
import os
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from noiselens.base.files.atomic import write_text
from noiselens.base.files.finding import digest, fingerprint
from noiselens.base.jobs import Run
from noiselens.base.log import log, log_to_terminal, warn
from noiselens.correlation.files.survey import Survey, plan_survey
from noiselens.correlation.settings import lone_stations
from noiselens.errors import UserError
from noiselens.layout import STATE
from noiselens.pipeline import outcome, server
from noiselens.pipeline.config import placed, to_config
from noiselens.pipeline.display import say
from noiselens.pipeline.lock import lock_output
from noiselens.pipeline.size import Sizer


@contextmanager
def plain_errors() -> Iterator[None]:
    """End the process with a user's error as one message; Snakemake would add a traceback."""
    try:
        yield
    except (UserError, OSError) as error:
        log.error(error)
        os._exit(2)


def will_write(workflow: Any) -> bool:
    """Whether this process leads a run: it is neither a dry run nor a cluster's job."""
    return bool(workflow.is_main_process and not workflow.output_settings.dryrun)


def open_run(config: Mapping[str, Any], workflow: Any) -> tuple[Run, Survey | None]:
    """Make the output folder, lock it if this process will write there, and index any archive of noise."""
    if not log.handlers:  # Snakemake was started by itself
        log_to_terminal()
    with plain_errors():
        settings, survey = to_config(placed(config, next(iter(workflow.configfiles), None))), None
        try:
            (settings.output / STATE).mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise UserError(f"output: cannot make the folder {settings.output}: {error.strerror}") from None
        if will_write(workflow):
            lock_output(settings.output)
            targets = workflow.dag_settings.targets if workflow.dag_settings else ()
            server.prepare_run(settings, targets)
            gc.freeze()  # Snakemake's libraries stay, and the collector need not go through them again
        if settings.noise and settings.noise.waveforms:
            look, lone = workflow.is_main_process, lone_stations(settings)
            survey = plan_survey(settings.output, settings.stations, settings.noise, look, lone)
        return Run(settings, workflow.resource_settings.cores or 4, Sizer(settings, survey)), survey


def start_server(workflow: Any) -> None:
    """For jobs that run on this machine, and in this Python."""
    if workflow.local_exec and os.environ["NOISELENS_PYTHON"] == sys.executable:
        server.start()


def watched(*paths: Any) -> str:
    """The fingerprint of the user's files. None stands for a key that is not given."""
    with plain_errors():
        return fingerprint(paths)


def keep_notes(notes: list[str]) -> Path:
    """Write planning's notes for the report, to a file whose name changes with them, and show new ones."""
    path = STATE / "plan" / f"notes-{digest(notes)}.json"
    if not path.exists():
        write_text(path, json.dumps(notes))
        warn(notes)
    return path


def note_leftovers(results: Mapping[str, list[str]]) -> list[str]:
    """Results of a section that the config no longer has. They are the user's to remove."""
    wanted = {name for own in results.values() for name in own}
    patterns = [*(f"{name}.nc" for name in results), "section-*.nc", "findings.csv"]
    found = {path.name for pattern in patterns for path in Path().glob(pattern)}
    return [
        f"{name}: is left from an earlier config, and is not brought up to date"
        for name in sorted(found - wanted)
    ]


def show_failures() -> None:
    """The failed jobs' messages once more, below Snakemake's own lines."""
    say(sys.stderr, *outcome.failures(Path.cwd()))


def show_outcome(output: Path) -> None:
    say(sys.stderr, *outcome.findings(output), *outcome.warnings(output), *outcome.places(output))
