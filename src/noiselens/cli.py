"""The `noiselens` command."""

import argparse
import os
import shlex
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

from noiselens import __version__
from noiselens.base.log import log, log_to_terminal
from noiselens.errors import UserError


def _config(word: str) -> Path:
    return Path(word, "config.yaml") if os.path.isdir(word) else Path(word)


def _run(args: argparse.Namespace) -> int:
    from noiselens.commands.run import run

    return run(args.config, args.snakemake)


def _demo(args: argparse.Namespace) -> int:
    from noiselens.commands.demo import prepare

    config = prepare(args.folder)
    if args.survey_only or "--survey-only" in args.snakemake:  # all that follows the folder lands there
        return 0
    status = subprocess.call([sys.executable, "-m", "noiselens", "run", config, *args.snakemake])
    if not status and (args.folder / "report.html").exists():
        print(f"The demo's report: {args.folder / 'report.html'}")
    return status


def _init(args: argparse.Namespace) -> None:
    from noiselens.commands.init import write_config

    config = args.config or (args.folder if os.access(args.folder, os.W_OK) else Path()) / "config.yaml"
    if args.project:
        config = args.project / "config.yaml"
    lines = write_config(args.folder, config, bool(args.project)).splitlines()
    guesses = [line.strip().removeprefix("# ") for line in lines if "GUESS" in line]
    name = shlex.quote(str(config))
    print(f"Wrote {config}" + ". Check its guesses:" * bool(guesses), *guesses, sep="\n  ")
    print(f"Then: noiselens check {name} && noiselens run {name}")


def _check(args: argparse.Namespace) -> None:
    from noiselens.commands.check import check

    for line in check(args.config):
        print(line)


def _draw(args: argparse.Namespace) -> None:
    from noiselens.commands.draw import Cut, draw
    from noiselens.report.printing.field import Style

    scale = args.variable, args.linear, args.range_db, args.normalise
    style = Style(*scale, not args.no_fade, args.width_mm, args.mask, not args.blocks, args.colours)
    cut = Cut(args.depth, args.profile, args.fence, args.degrees)
    draw(
        args.volume,
        args.figure,
        cut,
        style,
        args.faults,
        args.hypocentres,
        args.findings or not args.no_findings,
    )
    print(f"Wrote {args.figure}")


def _export(args: argparse.Namespace) -> None:
    from noiselens.commands import export

    if args.format == "geotiff":
        print(export.to_geotiff(args.source, args.target, args.variable, args.crs))
    elif args.format == "geojson":
        print(export.to_geojson(args.source, args.target, args.crs))
    else:
        print((export.to_sac if args.format == "sac" else export.to_vtk)(args.source, args.target))


def _add_draw(draw: argparse.ArgumentParser) -> None:
    draw.add_argument(
        "volume", type=Path, help="image.nc, tomography.nc, shear_velocity.nc, section.nc, zero_offset.nc"
    )
    draw.add_argument("figure", type=Path, help="a .png, .pdf or .svg to write")
    where = draw.add_mutually_exclusive_group()
    where.add_argument("--depth", type=float, metavar="METRES", help="a map at the nearest depth")
    where.add_argument(
        "--profile", type=float, nargs="+", metavar="X Y", help="a section through these points"
    )
    where.add_argument(
        "--fence",
        type=float,
        nargs="*",
        metavar="X Y",
        help="sections in 3-D that cross at these points, or at the surest finding",
    )
    draw.add_argument("--degrees", action="store_true", help="the points are longitude and latitude")
    draw.add_argument("--variable", help="default: intensity, or the file's velocity")
    draw.add_argument("--linear", action="store_true", help="show intensity as it is, not in dB")
    draw.add_argument(
        "--range-db", type=float, metavar="DB", help="default: 20, or more if the echoes need it"
    )
    draw.add_argument(
        "--normalise",
        action=argparse.BooleanOptionalAction,
        help="scale each depth by its own largest intensity; default: if the echoes need it",
    )
    draw.add_argument(
        "--no-fade", "--no-grey", action="store_true", help="give what is in doubt its full colour"
    )
    draw.add_argument("--mask", help="what is not faded, such as trusted; default: coherent, or resolved")
    draw.add_argument("--blocks", action="store_true", help="show the voxels, with no interpolation")
    draw.add_argument("--colours", metavar="NAME", help="a colour map of Matplotlib")
    listed = draw.add_mutually_exclusive_group()
    listed.add_argument("--findings", type=Path, metavar="CSV", help="default: findings.csv beside image.nc")
    listed.add_argument("--no-findings", action="store_true", help="mark no findings")
    draw.add_argument("--faults", type=Path, metavar="GEOJSON")
    draw.add_argument("--hypocentres", type=Path, metavar="CATALOGUE")
    draw.add_argument(
        "--width-mm", type=float, metavar="MM", help="default: 140, or 180 for a map with a section"
    )
    draw.set_defaults(action=_draw)


def _add_export(export: argparse.ArgumentParser) -> None:
    formats = export.add_subparsers(required=True, dest="format", metavar="FORMAT")
    sac = formats.add_parser("sac", help="correlations.nc to a folder with one file a pair")
    vtk = formats.add_parser("vtk", help="a volume to a .vtr for ParaView")
    geotiff = formats.add_parser("geotiff", help="a volume to a .tif with one band a depth")
    geojson = formats.add_parser("geojson", help="findings.csv to points, and outlines of the reflectors")
    for parser in (sac, vtk, geotiff, geojson):
        parser.add_argument("source", type=Path)
        parser.add_argument("target", type=Path)
    geotiff.add_argument("--variable", help="default: intensity, or the file's velocity")
    for parser in (geotiff, geojson):
        parser.add_argument("--crs", help="the system of stations given in metres, such as EPSG:32636")
    export.set_defaults(action=_export)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="noiselens", description="Image the crust with a dense seismic array."
    )
    parser.add_argument("--version", action="version", version=f"noiselens {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    run = commands.add_parser(
        "run",
        help="run all that a config asks for",
        epilog="Common options: --cores N (default: all), --dry-run, --verbose, --profile slurm.",
    )
    run.add_argument("config", type=_config, help="a config, or a project's folder")
    run.add_argument("snakemake", nargs=argparse.REMAINDER, help="targets and options for Snakemake")
    run.set_defaults(action=_run)

    demo = commands.add_parser("demo", help="generate a small survey and image it")
    demo.add_argument("--survey-only", action="store_true", help="write the recordings, and stop")
    demo.add_argument("folder", type=Path, nargs="?", default=Path("results/demo"))
    demo.add_argument("snakemake", nargs=argparse.REMAINDER, help="options for Snakemake")
    demo.set_defaults(action=_demo)

    init = commands.add_parser("init", help="write a commented config from the data in a folder")
    init.add_argument("folder", type=Path, help="of the data")
    where = init.add_mutually_exclusive_group()
    where.add_argument(
        "project",
        type=Path,
        nargs="?",
        help="a movable folder to make for the config and the results",
    )
    where.add_argument(
        "--config", type=Path, help="default: config.yaml in the folder, or here if that is read-only"
    )
    init.set_defaults(action=_init)

    check = commands.add_parser("check", help="check a config and its data, and estimate the run")
    check.add_argument("config", type=_config, help="a config, or a project's folder")
    check.set_defaults(action=_check)

    _add_draw(commands.add_parser("draw", help="draw a result as a figure for a paper"))
    _add_export(commands.add_parser("export", help="write a result in another tool's format"))
    return parser


def _config_first(words: list[str]) -> list[str]:
    """`run --cores 4 CONFIG` as `run CONFIG --cores 4`, since argparse passes on only what follows."""
    if words[:1] == ["run"] and words[1:] and words[1].startswith("-"):
        files = (n for n, word in enumerate(words) if word.endswith((".yaml", ".yml")))
        # A profile is a folder with a config.yaml too.
        places = (n for n in range(1, len(words)) if "profile" not in words[n - 1])
        projects = (n for n in places if Path(words[n], "config.yaml").is_file())
        if n := next(files, 0) or next(projects, 0):
            return ["run", words[n], *words[1:n], *words[n + 1 :]]
    return words


def _leave_ascii() -> None:
    """Start again in Python's UTF-8 mode, which the jobs inherit, if the locale cannot hold an accent."""
    if sys.getfilesystemencoding() == "ascii" and os.environ.get("PYTHONUTF8") != "1":
        os.execve(
            sys.executable,
            [sys.executable, "-m", "noiselens", *sys.argv[1:]],
            os.environ | {"PYTHONUTF8": "1"},
        )


def main(argv: Sequence[str] | None = None) -> int:
    if argv is None:
        _leave_ascii()
    args = _parser().parse_args(_config_first([*(sys.argv[1:] if argv is None else argv)]))
    log_to_terminal()
    try:
        return args.action(args) or 0
    except (UserError, OSError) as error:
        log.error(error)
        return 2
    except KeyboardInterrupt:
        return 130
