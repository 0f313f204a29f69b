"""The `noiselens` command."""

import argparse
import json
import logging
import os
import shlex
import subprocess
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


def _demo(args: argparse.Namespace) -> int:
    from noiselens.commands.demo import prepare

    status = subprocess.call(snakemake_command(prepare(args.folder), args.snakemake))
    if not status:
        print(f"The demo's report: {args.folder / 'report.html'}")
    return status


def _init(args: argparse.Namespace) -> None:
    from noiselens.commands.init import write_config

    config = args.config or (args.folder if os.access(args.folder, os.W_OK) else Path()) / "config.yaml"
    write_config(args.folder, config)
    name = shlex.quote(str(config))
    print(f"Wrote {config}\nRead it, then: noiselens check {name} && noiselens run {name}")


def _check(args: argparse.Namespace) -> None:
    from noiselens.commands.check import check

    for line in check(args.config):
        print(line)


def _export(args: argparse.Namespace) -> None:
    from noiselens.formats.imports.sac_pairs import write_sac_pairs

    print(f"Wrote {write_sac_pairs(args.source, args.target)} traces to {args.target}")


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

    demo = commands.add_parser("demo", help="generate a small survey and image it")
    demo.add_argument("folder", type=Path, nargs="?", default=Path("results/demo"))
    demo.add_argument("snakemake", nargs=argparse.REMAINDER, help="options for Snakemake")
    demo.set_defaults(action=_demo)

    init = commands.add_parser("init", help="write a commented config from the data in a folder")
    init.add_argument("folder", type=Path)
    init.add_argument(
        "--config", type=Path, help="default: config.yaml in the folder, or here if that is read-only"
    )
    init.set_defaults(action=_init)

    check = commands.add_parser("check", help="check a config and its data, and estimate the run")
    check.add_argument("config", type=Path)
    check.set_defaults(action=_check)

    export = commands.add_parser("export", help="write a result in another tool's format")
    export.add_argument("format", choices=["sac"], help="sac: correlations.nc to one file a pair")
    export.add_argument("source", type=Path)
    export.add_argument("target", type=Path)
    export.set_defaults(action=_export)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    args = _parser().parse_args(argv)
    logging.getLogger("noiselens").addHandler(logging.StreamHandler())
    logging.getLogger("noiselens").setLevel(logging.INFO)
    try:
        return args.action(args) or 0
    except (UserError, OSError) as error:
        print(f"noiselens: error: {error}", file=sys.stderr)
        return 2
