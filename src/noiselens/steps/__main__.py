"""Run one job: `python -m noiselens.steps THREADS LOG`, with its call and its files as JSON lines on stdin.

The call names a function in this package. Its arguments are the rule's named inputs and outputs and
the call's settings, each converted to the type that the function's signature asks for.
"""

import json
import logging
import os
import sys
from typing import Any

from noiselens.base.log import log, log_to_file, log_to_terminal
from noiselens.errors import UserError

THREAD_VARIABLES = ("OMP", "OPENBLAS", "MKL", "NUMBA")
MOVED = {
    "report": "report.jobs",
    "spectra": "imaging.jobs.spectra",
    "redatum": "imaging.jobs.redatum",
    "correct": "imaging.jobs.correct",
    "gather_image": "imaging.jobs.volume",
    "statics": "imaging.jobs.statics",
    "auto_statics": "imaging.jobs.auto_statics",
    "surface_statics": "imaging.jobs.surface_statics",
    "velocity_scan": "imaging.jobs.scan",
    "section": "section.jobs.line",
    "velocity_model": "medium.jobs.media",
    "dispersion": "surface_waves.jobs.measure",
    "shear": "surface_waves.jobs.invert",
    "shear_volume": "surface_waves.jobs.collect",
    "shear_export": "surface_waves.jobs.export",
    "tomography": "tomography.jobs.invert",
    "tomography_appraisal": "tomography.jobs.appraise",
    "tomography_products": "tomography.jobs.collect",
    "correlate_day": "correlation.jobs.days",
    "stack_days": "correlation.jobs.stack",
    "events": "correlation.jobs.events",
    "import_stacks": "correlation.jobs.imports",
    "download": "recordings.jobs.download",
    "__main__": "steps.__main__",
}


def _call(call: dict[str, Any], files: dict[str, Any], threads: int) -> None:
    import importlib
    import typing

    from noiselens.base.convert import to_typed
    from noiselens.base.files.netcdf import provenance

    module, _, name = (
        call["step"]
        .replace("shear_export:write_layers", "velocity_model:shallow_layers")
        .replace("download:correlate_day", "correlate_day:run_downloaded")
        .partition(":")
    )
    function = getattr(
        importlib.import_module("noiselens." + MOVED.get(module, f"steps.{module}")), name or "run"
    )
    hints = typing.get_type_hints(function)
    arguments = files["input"] | files["output"] | call["arguments"]
    if "threads" in hints:
        arguments["threads"] = threads
    inputs = files["input"] | ({"fingerprint": call["watch"]} if call["watch"] else {})
    provenance.update(
        step=f"{call['step']}, version {call['version']}", settings=call["arguments"], inputs=inputs
    )
    function(**{key: to_typed(hints.get(key, Any), value) for key, value in arguments.items()})


def main() -> int:
    threads, log_path = sys.argv[1:]
    # NumPy reads these as it loads, which is why `_call` imports late.
    os.environ.update({f"{name}_NUM_THREADS": threads for name in THREAD_VARIABLES})
    call, files = (json.loads(line) for line in sys.stdin)
    log_to_terminal()
    try:
        log_to_file(log_path)
        log.debug("%s: %s", call["step"], json.dumps(call["arguments"])[:2000])
        _call(call, files, int(threads))
    except (UserError, OSError) as error:
        log.error(error)
        return 1
    except KeyboardInterrupt:
        log.warning("interrupted. The same command carries on from the jobs that are done")
        return 130
    except MemoryError as error:
        log.error("%s ran out of memory. %s", call["step"], error)
        return 1
    except Exception:
        log.exception("%s failed; this is a fault in noiselens", call["step"])
        return 1
    log.debug("done")
    return 0


if __name__ == "__main__":
    logging.raiseExceptions = False  # a full disk must not bury the message under the logger's own
    sys.exit(main())
