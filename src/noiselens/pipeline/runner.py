"""Run one job in this process."""

import base64
import importlib
import inspect
import json
import logging
import os
import pickle
import resource
import time
from pathlib import Path
from typing import Any

from noiselens.base.log import log, log_to_file, log_to_terminal
from noiselens.errors import UserError


def thread_variables(threads: int) -> dict[str, str]:
    return {f"{name}_NUM_THREADS": str(threads) for name in ("OMP", "OPENBLAS", "MKL", "NUMBA")}


def _call(call: dict[str, Any], files: dict[str, Any], threads: int) -> None:
    from noiselens.base.files.netcdf import provenance

    module, _, name = files["function"].partition(":")
    function = getattr(importlib.import_module(f"noiselens.{module}"), name)
    arguments = pickle.loads(base64.b64decode(files["arguments"]))
    for name, item in (files["input"] | files["output"]).items():
        arguments[name] = Path(item) if isinstance(item, str) else tuple(map(Path, item))
    if "threads" in inspect.signature(function).parameters:
        arguments["threads"] = threads
    inputs = files["input"] | ({"fingerprint": call["watch"]} if call["watch"] else {})
    provenance.update(
        step=f"{call['step']}, version {call['version']}", settings=call["arguments"], inputs=inputs
    )
    function(**arguments)


def run_job(threads: int, log_path: str, lines: list[str]) -> int:
    """`lines` are the two of `calls.Call`. Returns the exit status."""
    # NumPy reads these as it loads, which is why `_call` imports late.
    os.environ.update(thread_variables(threads))
    start_s = time.monotonic()
    call, files = map(json.loads, lines)
    logging.raiseExceptions = False  # a full disk must not bury the message under the logger's own
    log_to_terminal()
    try:
        log_to_file(log_path)
        log.debug("%s: %s", call["step"], json.dumps(call["arguments"])[:2000])
        _call(call, files, threads)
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
    peak_kib = max(
        resource.getrusage(who).ru_maxrss for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)
    )
    log.debug("done in %.1f s, with %d MB of memory at most", time.monotonic() - start_s, peak_kib * 1.024e-3)
    return 0
