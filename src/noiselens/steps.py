"""`python -m noiselens.steps` runs one job.

Snakemake reruns a job whose command has changed. So this name stays, or users' correlations are redone.
"""

import sys

from noiselens.pipeline.runner import main

if __name__ == "__main__":
    sys.exit(main())
