"""`noiselens run`: from a config and further arguments to Snakemake."""

import gc
import importlib
import json
import os
import re
import sys
from collections.abc import Sequence
from contextlib import redirect_stderr
from io import StringIO
from itertools import pairwise
from pathlib import Path

from noiselens.base.files.atomic import write_text
from noiselens.base.files.finding import digest
from noiselens.base.keys.config import Config
from noiselens.base.log import log
from noiselens.errors import UserError, optional
from noiselens.layout import PROFILES, SNAKEFILE, STATE
from noiselens.pipeline import outcome, server
from noiselens.pipeline.config import read_config, require_inputs
from noiselens.pipeline.display import say
from noiselens.pipeline.finished import inputs_state, is_finished, record_finished
from noiselens.pipeline.terminal import NOTHING, STOPPED, Terminal

RESULTS = (".nc", ".html", ".sgy", ".csv")
WHOLE_RUN = (
    r"((--cores|--jobs|-c|-j)[ =]?(\d+|all) ?)*"  # arguments that ask for no less and no more than all
)


def run(config: Path, extra: Sequence[str]) -> int:
    """Snakemake runs in this process, which saves a start and leaves no wrapper to die before it."""
    extra, is_verbose = list(extra), "--verbose" in extra
    if is_verbose:
        extra.remove("--verbose")  # a second one is Snakemake's, and adds its debugging
    settings, sys.argv = snakemake_command(config, extra)
    is_whole = re.fullmatch(WHOLE_RUN, " ".join(extra)) and not os.environ.get("SNAKEMAKE_PROFILE")
    inputs, output = inputs_state(settings) if is_whole else None, settings.output
    if inputs and is_finished(output, inputs):
        say(sys.stdout, NOTHING, *outcome.findings(output, is_current=True), *outcome.places(output))
        return 0
    if is_whole:  # their libraries load on other cores, while Snakemake's do on this one
        server.prepare_run(settings)
    try:
        status = _snakemake(output, is_verbose)
    except KeyboardInterrupt:  # while Snakemake loads
        say(sys.stderr, STOPPED)
        raise
    if inputs and not status:
        record_finished(output, inputs)
    return status


def _snakemake(output: Path, is_verbose: bool) -> int:
    """Its own words are shown where they are what was asked for."""
    gc.disable()  # it finds next to nothing in what loads
    cli = importlib.import_module("snakemake.cli")
    gc.freeze()
    gc.enable()
    try:
        with redirect_stderr(said := StringIO()):  # it names the profile
            parser, args = cli.parse_args(None)
    except SystemExit as ending:
        if not ending.code:
            raise
        raise UserError(said.getvalue().rpartition("error: ")[2].strip()) from None
    except Exception as error:
        raise UserError(f"Snakemake's arguments: {error}") from None

    # The limit on the rate of jobs leaves a timer for each that has run, and each timer fires every second.
    if args.executor in (None, "local") and "--max-jobs-per" not in " ".join(sys.argv):
        args.max_jobs_per_timespan = None

    def execute() -> bool:
        try:
            return bool(cli.args_to_api(args, parser))
        except Exception as error:
            cli.print_exception(error)
            return False

    if is_verbose or args.verbose or args.dryrun or args.printshellcmds or args.debug_dag or args.logger:
        return int(not execute())
    return Terminal(output, shows_stages=args.quiet is None).run(execute)


def snakemake_command(config: Path, extra: Sequence[str]) -> tuple[Config, list[str]]:
    """Check a config, and give its settings and the command that runs it."""
    raw, settings = read_config(config)
    if not settings.output.exists():  # so that a config with stale paths leaves no folder behind
        require_inputs(settings, config)
    _warn_of_copy(config, settings.output)
    # Snakemake gets the config as JSON, since its own reader fails on files that ours takes.
    parsed = settings.output / STATE / f"config-{digest(raw)}.json"
    try:
        write_text(parsed, json.dumps(raw))
    except OSError as error:
        raise UserError(f"output: cannot write in {settings.output}: {error.strerror}") from None

    given = [part for item in extra for part in (item.split("=", 1) if item.startswith("--") else [item])]
    arguments = [_resolve(flag, argument, settings.output) for flag, argument in zip(["", *given], given)]
    if any(flag == "--report" and name.startswith("-") for flag, name in pairwise([*given, "-"])):
        raise UserError("--report: give a file's name, such as provenance.html")
    # The workstation's limits are this machine's, and would hold back another executor's jobs.
    if not {"--profile", "--executor", "-e"} & set(given) and not os.environ.get("SNAKEMAKE_PROFILE"):
        arguments += ["--profile", str(PROFILES / "workstation")]
    return settings, ["snakemake", *arguments, "-s", str(SNAKEFILE), "--configfile", str(parsed)]


def _warn_of_copy(config: Path, output: Path) -> None:
    """A project that was copied with absolute paths would still write to the original's results."""
    beside = config.absolute().parent / output.name
    if (beside / STATE).is_dir() and beside.resolve() != output.resolve():
        log.warning("%s: writes to %s, and not to the results beside it, in %s", config, output, beside)


def _resolve(flag: str, argument: str, output: Path) -> str:
    """Snakemake works in the output folder, and does not know where our profiles are."""
    path = Path(os.path.abspath(argument))
    if flag == "--profile" and not os.path.dirname(argument) and (PROFILES / argument).is_dir():
        if argument == "slurm":
            optional("snakemake_executor_plugin_slurm", "slurm")
        return str(PROFILES / argument)
    if flag == "--report":
        if path == output / "report.html":
            raise UserError(f"--report: {argument} is the run's own report. Give another name")
        return str(path)
    if os.sep in argument and path.suffix in RESULTS and output in path.parents:
        return str(path.relative_to(output))
    return argument
