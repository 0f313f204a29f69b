"""Where the workflow's own files lie, in a checkout and in an install."""

from pathlib import Path

_PACKAGE = Path(__file__).parent
ROOT = _PACKAGE / "_workflow" if (_PACKAGE / "_workflow").is_dir() else _PACKAGE.parents[1]
SNAKEFILE = ROOT / "Snakefile"
PROFILES = ROOT / "workflow" / "profiles"
EXAMPLES = ROOT / "config"

# Inside an output folder: the archive's index, the run's lock, and other state that is not a result.
STATE = Path(".noiselens")
RUN_LOG = Path("logs/snakemake.log")
SUMMARY = Path("summary.txt")
