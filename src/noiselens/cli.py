"""The `noiselens` command."""

import argparse
import json
import os
import sys
from collections.abc import Sequence
from pathlib import Path

from noiselens import __version__
from noiselens.errors import UserError
from noiselens.layout import PROFILES, SNAKEFILE, STATE


def snakemake_command(config: Path, extra: Sequence[str]) -> list[str]:
    """Check a config, and give the command that runs it."""
    from noiselens.config import read_config
    from noiselens.formats.atomic import write_text
    from noiselens.formats.files import digest

    raw, settings = read_config(config)
    # Snakemake gets the config as JSON, since its own reader fails on files that ours takes.
    parsed = settings.output / STATE / f"config-{digest(raw)}.json"
    try:
        write_text(parsed, json.dumps(raw))
    except OSError as error:
        raise UserError(f"output: cannot write in {settings.output}: {error.strerror}") from None

    arguments = [part for item in extra for part in (item.split("=", 1) if item.startswith("--") else [item])]
    for index, argument in enumerate(arguments):
        flag, path = arguments[index - 1] if index else "", Path(os.path.abspath(argument))
        if flag == "--profile" and not path.exists() and (PROFILES / argument).is_dir():
            arguments[index] = str(PROFILES / argument)
        elif flag == "--report" and not argument.startswith("-"):
            arguments[index] = str(path)
        elif (
            os.sep in argument and path.suffix in (".nc", ".html", ".sgy") and settings.output in path.parents
        ):
            arguments[index] = str(
                path.relative_to(settings.output)
            )  # rules name files from the output folder
    if "--profile" not in arguments:
        arguments += ["--profile", str(PROFILES / "workstation")]
    return [sys.executable, "-m", "snakemake", *arguments, "-s", str(SNAKEFILE), "--configfile", str(parsed)]


def _run(args: argparse.Namespace) -> None:
    command = snakemake_command(args.config, args.snakemake)
    sys.stdout.flush()
    # Becoming Snakemake leaves no wrapper whose death could orphan a run.
    os.execv(command[0], command)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="noiselens", description="Image the crust with a dense seismic array."
    )
    parser.add_argument("--version", action="version", version=f"noiselens {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    run = commands.add_parser("run", help="run all that a config asks for")
    run.add_argument("config", type=Path)
    run.add_argument("snakemake", nargs=argparse.REMAINDER, help="targets and options for Snakemake")
    run.set_defaults(action=_run)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    args = _parser().parse_args(argv)
    try:
        return args.action(args) or 0
    except (UserError, OSError) as error:
        print(f"noiselens: error: {error}", file=sys.stderr)
        return 2
