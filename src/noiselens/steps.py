"""`python -m noiselens.steps THREADS LOG` runs one job, with the two lines of `calls.Call` on stdin.

Snakemake reruns a job whose command has changed. So this name stays, or users' correlations are redone.
"""

import sys

from noiselens.pipeline.client import ask_server


def main() -> int:
    lines = sys.stdin.readlines()
    if (status := ask_server(lines)) is not None:
        return status
    from noiselens.pipeline.runner import run_job

    return run_job(int(sys.argv[1]), sys.argv[2], lines)


if __name__ == "__main__":
    sys.exit(main())
