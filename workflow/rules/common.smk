"""What every stage uses: the settings, and the one rule from which all others inherit."""

import os
import sys
from dataclasses import replace
from pathlib import Path

import noiselens
from noiselens.base.jobs import depth_name, depth_of
from noiselens.base.keys.declare import part_of, to_plain
from noiselens.layout import ROOT, STATE
from noiselens.pipeline.calls import call, name_logs, needs
from noiselens.pipeline.session import (
    open_run,
    plain_errors,
    show_failures,
    show_outcome,
    start_server,
    watched,
)
from noiselens.pipeline.stages import STAGES

RUN, SURVEY = open_run(config, workflow)
SETTINGS, VELOCITY, IMAGE = RUN.config, RUN.config.velocity, RUN.config.image
RESOURCES = {"mem_mb": needs(workflow, RUN, "mem_mb"), "runtime": needs(workflow, RUN, "minutes")}


wildcard_constraints:
    day=r"\d{4}-\d\d-\d\d",
    depth=r"[\d.]+m",


# printf is built into the shell, so a list of thousands of files passes no limit on arguments.
# The interpreter is not in the command's text, so moving the install reruns nothing.
rule job:
    log:
        [],  # the Snakefile names each rule's log after its output
    conda:
        str(ROOT / "envs" / "conda.yaml")
    threads: needs(workflow, RUN, "threads")
    resources:
        **RESOURCES,
    shell:
        r"printf '%s\n' {params.call:q} {params.files:q}"
        ' | "$NOISELENS_PYTHON" -m noiselens.steps {threads} {log:q}'


os.environ.update(NOISELENS_PYTHON=sys.executable)

if any(method.name == "CONDA" for method in workflow.deployment_settings.deployment_method):
    # The environment holds the dependencies. A link lends it this noiselens and no other package.
    LINK = SETTINGS.output / STATE / "package" / "noiselens"
    if workflow.is_main_process:
        LINK.parent.mkdir(exist_ok=True)
        LINK.unlink(missing_ok=True)
        LINK.symlink_to(Path(noiselens.__file__).parent)
    os.environ.update(NOISELENS_PYTHON="python")
    shell.prefix(f'set -euo pipefail; export PYTHONPATH="$PWD/{STATE}/package"; ')
