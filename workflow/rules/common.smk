"""What every stage uses: the settings, and the way a job starts."""

import os
import sys
from pathlib import Path

import noiselens
from noiselens.correlation.settings import source_of
from noiselens.correlation.settings.events import borrowed
from noiselens.surface_waves.settings import shear_key
from noiselens.layout import ROOT, STATE
from noiselens.pipeline.calls import call
from noiselens.pipeline.calls import depth_name
from noiselens.pipeline.calls import depth_of
from noiselens.pipeline.calls import files
from noiselens.pipeline.calls import growing
from noiselens.pipeline.session import open_run
from noiselens.pipeline.session import plain_errors
from noiselens.pipeline.session import repeat_errors
from noiselens.pipeline.session import show_outcome

SETTINGS = open_run(config, workflow)
ENVIRONMENT = str(ROOT / "envs" / "conda.yaml")

# printf is built into the shell, so a list of thousands of files passes no limit on arguments.
# The interpreter is not in the command's text, so moving the install reruns nothing.
STEP = (
    r"printf '%s\n' {params.call:q} {params.files:q}"
    ' | "$NOISELENS_PYTHON" -m noiselens.steps {threads} {log:q}'
)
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
